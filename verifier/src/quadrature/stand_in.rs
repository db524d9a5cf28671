//! What a rule takes for a function that jumps inside a piece: about its mean over the piece, as a
//! polynomial in time. `docs/remainders.md` derives what that misses.
//!
//! Times here are those of the [`Front`], which run from −1 to 1 over the leaf.

use std::sync::LazyLock;

use heatproof_problems::{Formula, Front, Model, Point};

use super::clipping::Clipping;
use super::outline::blur;
use super::{Site, TIME, gauss};
use crate::algebra::arrays::{add, dot};
use crate::element::legendre;

/// The highest degree in time. Beyond it, a shorter span gains more.
const MOST_DEGREE: usize = 6;

/// Entry k is the Gauss rule for the square of a polynomial of degree k. A share of a volume adds
/// up to three degrees to a side's.
static RULES: LazyLock<Vec<Vec<(f64, f64)>>> =
    LazyLock::new(|| (0..=MOST_DEGREE + 3).map(|degree| gauss(degree + 1, 0)).collect());

#[derive(Debug)]
pub(crate) struct StandIn {
    front: Front,
    /// The test's part in space.
    clipping: Clipping,
    /// The test's error, with the rounding of corners and times.
    slack: f64,
    /// Its coefficients in Legendre's polynomials.
    modes: Vec<f64>,
    /// What it misses on its whole leaf.
    pub missed: Mismatch,
}

/// Root mean squares of the function less its stand-in, over a piece and some time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mismatch {
    /// Of its mean over the piece at each time, and of the rest.
    pub mean: f64,
    pub oscillation: f64,
    /// About how much of `mean` a shorter time would save.
    pub mean_of_duration: f64,
}

/// What is proven at one time, up to the errors of the sides.
struct Section {
    /// The least and the largest share of the piece that the first side may have.
    shares: [f64; 2],
    /// The first side less the second.
    jump: f64,
    /// The middle of the means that those allow.
    mean: f64,
}

impl StandIn {
    /// One of at most `degree`, if the site is a single piece on which the formula has a front.
    pub fn new(formula: &dyn Formula, site: &Site, degree: usize) -> Option<Self> {
        let (corners, degree) = (site.corners()?, degree.min(MOST_DEGREE));
        let front = formula.front(&site.region, degree)?;
        let place = |corner: &Point| std::array::from_fn(|i| scaled(&front, i, corner[i]));
        let clipping =
            Clipping::new(&Vec::from_iter(corners.iter().map(place)), front.test.slopes)?;
        let slack = front.test.error + rounding(&front, site);
        let mut this =
            Self { front, clipping, slack, modes: Vec::new(), missed: Mismatch::default() };
        this.modes = this.projection(degree);
        this.missed = this.mismatch([-1.0, 1.0]);
        (this.missed.mean + this.missed.oscillation).is_finite().then_some(this)
    }

    /// Its value at a true time.
    pub fn value(&self, time: f64) -> f64 {
        self.at(scaled(&self.front, TIME, time))
    }

    /// What it misses between two true times.
    pub fn missed_between(&self, times: [f64; 2]) -> Mismatch {
        self.mismatch(times.map(|time| scaled(&self.front, TIME, time)))
    }

    /// The shares of its leaf's time after which the front passes each corner, if it moves.
    pub(super) fn passages(&self) -> impl Iterator<Item = f64> {
        let [level, rate] = [0, 1].map(|power| self.front.test.in_time[power]);
        let corners = self.clipping.levels.iter().filter(|_| self.moves());
        corners.map(move |corner| 0.5 - 0.5 * (level + corner) / rate)
    }

    fn at(&self, time: f64) -> f64 {
        dot(&self.modes, &legendre(0.5 * (time + 1.0), self.modes.len()))
    }

    fn projection(&self, degree: usize) -> Vec<f64> {
        let count = 1 + if self.moves() { degree } else { self.degree_of_sides() };
        let mut modes = vec![0.0; count];
        for (time, weight) in self.rule([-1.0, 1.0], count - 1) {
            add(&mut modes, weight * self.section(time).mean, &legendre(0.5 * (time + 1.0), count));
        }
        modes
    }

    fn mismatch(&self, times: [f64; 2]) -> Mismatch {
        let mut squares = [0.0; 4];
        for (time, weight) in self.rule(times, self.modes.len() - 1) {
            let Section { shares: [least, most], jump, mean } = self.section(time);
            let spread = (most * (1.0 - least)).sqrt();
            let terms =
                [mean - self.at(time), 0.5 * (most - least) * jump, spread * jump, 0.5 * jump];
            add(&mut squares, weight, &terms.map(|term| term * term));
        }
        let [misfit, doubt, spread, half_jump] = squares.map(f64::sqrt);
        let Front { test, sides: [first, second], .. } = &self.front;
        let of_sides = first.error.max(second.error);
        Mismatch {
            mean: misfit + doubt + of_sides,
            oscillation: spread.min(half_jump) + of_sides,
            mean_of_duration: misfit
                + doubt * test.error_of_duration / self.slack.max(f64::MIN_POSITIVE)
                + first.error_of_duration.max(second.error_of_duration),
        }
    }

    fn section(&self, time: f64) -> Section {
        let level = in_time(&self.front.test, time);
        let shares =
            [-self.slack, self.slack].map(|slack| self.clipping.share_below(slack - level));
        let [first, second] = self.front.sides.each_ref().map(|side| in_time(side, time));
        let jump = first - second;
        Section { shares, jump, mean: second + shares[0].midpoint(shares[1]) * jump }
    }

    /// A rule for the mean between two times. It is exact for the squares of a section's terms and
    /// of polynomials of `degree`, since it is cut wherever a plane passes a corner.
    fn rule(&self, [start, end]: [f64; 2], degree: usize) -> Vec<(f64, f64)> {
        let [first, last] = [start, end].map(|time| in_time(&self.front.test, time));
        let passes = |level: &f64| {
            [-self.slack, self.slack].map(|slack| (slack - level - first) / (last - first))
        };
        let mut ends = vec![0.0, 1.0];
        ends.extend(
            self.clipping.levels.iter().flat_map(passes).filter(|&at| 0.0 < at && at < 1.0),
        );
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let of_shares = if self.moves() { self.clipping.degree() } else { 0 };
        let gauss = &RULES[degree.max(of_shares + self.degree_of_sides())];
        let on = |ends: &[f64]| {
            let (from, length) = (ends[0], ends[1] - ends[0]);
            gauss
                .iter()
                .map(move |(s, w)| (start + (from + s * length) * (end - start), w * length))
        };
        ends.windows(2).flat_map(on).collect()
    }

    fn moves(&self) -> bool {
        self.front.test.in_time[1] != 0.0
    }

    fn degree_of_sides(&self) -> usize {
        self.front.sides[0].in_time.len().max(self.front.sides[1].in_time.len()) - 1
    }
}

/// A coordinate as a front counts it.
fn scaled(front: &Front, axis: usize, coordinate: f64) -> f64 {
    if front.radii[axis] > 0.0 {
        (coordinate - front.centre[axis]) / front.radii[axis]
    } else {
        0.0
    }
}

/// How far the rounding of a corner and of a time may move the test.
fn rounding(front: &Front, site: &Site) -> f64 {
    let ([x, y, z], [a, b, c]) = (site.region.space, front.test.slopes);
    let sides = [(x, a), (y, b), (z, c), (site.region.time, front.test.in_time[1])];
    let each = sides.into_iter().zip(front.radii).filter(|(_, radius)| *radius > 0.0);
    each.map(|((side, slope), radius)| slope.abs() * blur(side) / radius).sum()
}

fn in_time(model: &Model, time: f64) -> f64 {
    model.in_time.iter().rev().fold(0.0, |sum, coefficient| sum * time + coefficient)
}
