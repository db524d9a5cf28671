//! How far a file's digits allow a coordinate or a time to be moved.

use super::{Digits, ROOM};
use crate::Result;
use crate::exchange::fault;
use crate::mesh::divide;

/// What a few operations in double precision lose, relative to their largest number. A mesh that
/// misses a face by no more than this fits the box as it is.
const ARITHMETIC: f64 = 4.0 * f64::EPSILON;

/// What adding up a million steps in double precision can lose, relative to their sum. A series
/// may show only a few of the steps that were taken.
const SUMMATION: f64 = 1e6 * f64::EPSILON / 2.0;

/// The part of its step by which the end of a line may move. A line that lacks its last point has
/// not been rounded, however fine it is.
const END_ROOM: f64 = 0.25;

/// How far six significant digits or six decimals can move a number in an interval.
pub fn rounding([start, end]: [f64; 2]) -> f64 {
    (5.1e-6 * largest([start, end, 0.1])).min(1e-3 * (end - start))
}

/// The largest magnitude.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}

/// Whether two copies of a number, among numbers as large as `scale`, differ by rounding alone.
pub fn agree(a: f64, b: f64, scale: f64) -> bool {
    let gap = (a - b).abs();
    gap <= 1e-8 * scale || (gap <= 1.1e-5 * scale && looks_rounded(a) && looks_rounded(b))
}

/// Whether a number fits in single precision, or in the nine digits that print one.
fn looks_rounded(value: f64) -> bool {
    f64::from(value as f32) == value || format!("{value:.8e}").parse() == Ok(value)
}

/// One axis of a file, or its times: the digits that it shows, and the case's interval.
#[derive(Debug, Clone, Copy)]
pub struct Precision {
    pub digits: Digits,
    pub side: [f64; 2],
}

impl Precision {
    /// The difference that double precision itself leaves between two ways to compute a number.
    pub fn noise(&self) -> f64 {
        ARITHMETIC * largest(self.side)
    }

    /// How far the file's `value` may lie from the number that its writer meant.
    pub fn doubt(&self, value: f64) -> f64 {
        self.limited(self.digits.printing_error(value) + self.single_error(value))
    }

    /// Whether writing `wanted` gives `found`.
    fn explains(&self, found: f64, wanted: f64) -> bool {
        let printed = |stored: f64| {
            (found - stored).abs() <= self.digits.printing_error(found) + self.noise()
        };
        let single = wanted as f32;
        let as_single =
            self.digits.is_single() && (found as f32 == single || printed(single.into()));
        (found - wanted).abs() <= self.limited(f64::INFINITY) && (printed(wanted) || as_single)
    }

    /// `wanted` if `found` is a rounding of it, and else `found`. Noise is not worth a move.
    pub(super) fn restored(&self, found: f64, wanted: f64) -> f64 {
        let is_noise = (found - wanted).abs() <= self.noise();
        if !is_noise && self.explains(found, wanted) { wanted } else { found }
    }

    /// The evenly spaced numbers that the rising `line` is a rounding of, if there are such.
    pub(super) fn evened(&self, line: &[f64]) -> Option<Vec<f64>> {
        let &[first, .., last] = line else { return None };
        let even = divide([first, last], line.len() - 1);
        let room = ROOM * (even[1] - even[0]);
        let restore = |(&found, wanted): (&f64, f64)| {
            let fits = (found - wanted).abs() <= room && self.explains(found, wanted);
            fits.then(|| self.restored(found, wanted))
        };
        line.iter().zip(even).map(restore).collect()
    }

    /// Half a unit in the last place of a single, if the numbers were singles.
    fn single_error(&self, value: f64) -> f64 {
        if !self.digits.is_single() {
            return 0.0;
        }
        value.abs().log2().floor().exp2() * f64::from(f32::EPSILON) / 2.0
    }

    /// However few the digits, no more is put down to them than to six.
    fn limited(&self, error: f64) -> f64 {
        error.min(rounding(self.side)) + self.noise()
    }
}

/// Moves the ends of a rising line onto those of the case, and evens it out, within rounding.
pub fn snap_line(line: &mut [f64], precision: &Precision) {
    snap(line, precision, |found, wanted| precision.restored(found, wanted));
}

fn snap(line: &mut [f64], precision: &Precision, end_for: impl Fn(f64, f64) -> f64) {
    let (count, [start, finish]) = (line.len(), precision.side);
    if count < 2 {
        return;
    }
    for (end, next, wanted) in [(0, 1, start), (count - 1, count - 2, finish)] {
        if (line[end] - wanted).abs() <= END_ROOM * (line[end] - line[next]).abs() {
            line[end] = end_for(line[end], wanted);
        }
    }
    if let Some(even) = precision.evened(line) {
        line.copy_from_slice(&even);
    }
}

/// Snaps rising times, which must then run exactly from 0 to the final time.
pub fn snap_times(times: &mut [f64], precision: &Precision) -> Result<()> {
    let (steps, final_time) = (times.len().saturating_sub(1) as f64, precision.side[1]);
    snap(times, precision, |found, wanted| {
        // Most solvers reach their last time by adding steps, and each sum is rounded.
        let summing = (SUMMATION * wanted).max(steps * precision.single_error(wanted));
        let allowed = precision.doubt(found) + summing;
        if (found - wanted).abs() <= precision.limited(allowed) { wanted } else { found }
    });
    Err(fault(match *times {
        [] => "there are no time levels".into(),
        [first, ..] if first > 0.0 => {
            format!("the time level t = 0 is missing: the series starts at t = {first:?}")
        }
        [first, ..] if first < 0.0 => format!("the series starts at t = {first:?}, before t = 0"),
        [.., last] if last < final_time => format!(
            "the time level at the case's final time {final_time:?} is missing: \
             the series ends at t = {last:?}"
        ),
        [.., last] if last > final_time => {
            format!("the series ends at t = {last:?}, after the case's final time {final_time:?}")
        }
        _ => return Ok(()),
    }))
}
