//! How far a file's digits allow a coordinate or a time to be moved.

use super::ROOM;
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::Digits;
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

/// Copies of a value may differ by the first share of the largest, and in single precision by the second.
const COPIES: [f64; 2] = [1e-8, 5e-7];
/// The fewest significant digits that values are taken to have, and those that print a single.
const FEWEST_DIGITS: usize = 6;
const SINGLE_DIGITS: usize = 9;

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
    is_rounded_jump((a - b).abs(), scale, &[a, b])
}

/// The same for a difference that was computed from some values.
pub fn is_rounded_jump(jump: f64, scale: f64, values: &[f64]) -> bool {
    jump <= COPIES[0] * scale
        || values.iter().all(|&value| jump <= share_of_rounding(value) * scale)
}

/// A little more than a unit of a number's last digit, as a share of the number at most.
fn share_of_rounding(value: f64) -> f64 {
    let is_single = f64::from(value as f32) == value;
    let shortest = if is_single { format!("{:e}", value as f32) } else { format!("{value:e}") };
    match shortest
        .bytes()
        .take_while(|&letter| letter != b'e')
        .filter(u8::is_ascii_digit)
        .count()
        .max(FEWEST_DIGITS)
    {
        digits @ ..=SINGLE_DIGITS => (11.0 * 0.1_f64.powi(digits as i32)).max(COPIES[1]),
        _ => COPIES[0],
    }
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

/// Snaps rising times, and puts 0 before them if they start later. They must end by the final time.
pub fn snap_times(times: &mut Vec<f64>, precision: &Precision) -> Result<()> {
    let (steps, final_time) = (times.len() as f64, precision.side[1]);
    let end_for = |found: f64, wanted: f64| {
        // Most solvers reach their last time by adding steps, and each sum is rounded.
        let summing = (SUMMATION * wanted).max(steps * precision.single_error(wanted));
        let allowed = precision.doubt(found) + summing;
        if (found - wanted).abs() <= precision.limited(allowed) { wanted } else { found }
    };
    let is_start = |first: f64| {
        end_for(first, 0.0) <= 0.0
            && times.get(1).is_none_or(|next| first <= END_ROOM * (next - first))
    };
    if !is_start(times[0]) {
        times.insert(0, 0.0);
    }
    snap(times, precision, end_for);
    Err(fault(match times[..] {
        [first, ..] if first < 0.0 => format!("the series starts at t = {first:?}, before t = 0"),
        [_] => "there is no time level after t = 0".into(),
        [.., last] if last > final_time => format!(
            "the series ends at t = {last:?}, after the case's final time {final_time:?}; check \
             `final_time`, or give the true times with --times or --dt"
        ),
        _ => return Ok(()),
    }))
}
