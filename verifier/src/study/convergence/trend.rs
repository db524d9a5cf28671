//! Reads an order from a sequence of errors, or the trap that hides it.

use serde::Serialize;

/// An order is read to within this.
const DOUBT: f64 = 0.1;
/// An error that moves by this share when the fixed size is halved has an order off by about 0.1.
const HIDDEN_SHARE: f64 = 0.05;
/// Below this order an error does not fall. Even a jump in the initial value leaves ¼.
const STALLED: f64 = 0.2;
/// An order that sinks below this is heading for 0, since no method in use has less than 1.
const SINKING: f64 = 0.75;
/// Orders that still move by more than this have not settled.
const SETTLED: f64 = 0.25;

/// The orders of the error in one norm. It has either an `order` or a `trap`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trend {
    /// The order between each level and the next, or `None` where it has no meaning.
    pub pairwise: Vec<Option<f64>>,
    /// The order between the two finest levels.
    pub order: Option<f64>,
    /// Why there is no order to report.
    pub trap: Option<Trap>,
}

/// Why a study shows no order. Its `Display` gives the cause and the remedy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Trap {
    /// The elements and the steps represent u exactly.
    InElementSpace,
    /// The error of the finest levels is rounding.
    Rounding,
    /// Time alone was refined, and the error in space is too large a part.
    SpaceHidesTime,
    /// Space alone was refined, and the error in time is too large a part.
    TimeHidesSpace,
    /// The error does not fall.
    Stalled,
    /// The last two orders differ by more than 0.25, or by more than 0.1 in a change that grows.
    NotAsymptotic,
    /// The bounds leave the order open by more than 0.1.
    WideBounds,
    /// The solution is constant on each cell, so its error has no energy norm.
    NoGradient,
}

impl std::fmt::Display for Trap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::InElementSpace => {
                "the solution lies in the element space, so there is no order to measure; \
                 choose one that is not a polynomial"
            }
            Self::Rounding => {
                "the error is zero to rounding on the finest levels; use coarser ones, \
                 or a solution that is harder to approximate"
            }
            Self::SpaceHidesTime => {
                "the error in space hides the error in time; \
                 use a finer mesh or a higher degree, or refine both"
            }
            Self::TimeHidesSpace => {
                "the error in time hides the error in space; use more steps, or refine both"
            }
            Self::Stalled => {
                "the error does not fall; either the solver solves another problem, \
                 or no level resolves this one"
            }
            Self::NotAsymptotic => {
                "the orders have not settled, so the levels are not yet asymptotic; add finer ones"
            }
            Self::NoGradient => {
                "values that are constant on each cell have no gradient; use --norm l2"
            }
            Self::WideBounds => {
                "the bounds are too far apart to fix an order; \
                 use the bracket, with a smaller tolerance or a larger budget"
            }
        })
    }
}

/// What is known of one error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub lower: f64,
    pub upper: f64,
    pub is_noise: bool,
}

impl Sample {
    fn middle(self) -> f64 {
        self.lower.sqrt() * self.upper.sqrt()
    }
}

/// What tells whether the size that a study holds fixed hides the one that it refines.
#[derive(Clone, Copy)]
pub(super) struct Control {
    pub trap: Trap,
    /// The error of the finest level with the fixed size halved, if that could be run.
    pub error: Option<Sample>,
}

impl Trend {
    /// Whether there is an order, and it is at least `order − tolerance`.
    pub fn reaches(&self, order: f64, tolerance: f64) -> bool {
        self.order.is_some_and(|own| own >= order - tolerance)
    }

    pub(super) fn trapped(pairwise: Vec<Option<f64>>, trap: Trap) -> Self {
        Self { pairwise, order: None, trap: Some(trap) }
    }

    pub(super) fn read(sizes: &[f64], errors: &[Sample], control: Option<Control>) -> Self {
        let between =
            |(sizes, errors): (&[f64], &[Sample])| order(sizes[0] / sizes[1], errors[0], errors[1]);
        let mut pairwise: Vec<_> = sizes.windows(2).zip(errors.windows(2)).map(between).collect();
        let Some(last) = pairwise[pairwise.len() - 1] else {
            let is_noise = errors.iter().rev().take(2).any(|error| error.is_noise);
            return Self::trapped(
                pairwise,
                if is_noise { Trap::Rounding } else { Trap::WideBounds },
            );
        };
        let before = pairwise.iter().rev().nth(1).copied().flatten();

        if let Some(Control { trap, error }) = control {
            let shift = error.map(|error| distance(error, errors[errors.len() - 1]));
            let sinks =
                last < STALLED || last < SINKING && before.is_some_and(|o| o > last + DOUBT);
            let is_hidden = |order: f64, finer: &Sample| match shift {
                Some(shift) => shift > HIDDEN_SHARE * finer.middle(),
                None => sinks && order < SINKING,
            };
            if is_hidden(last, &errors[errors.len() - 1]) {
                for (order, finer) in pairwise.iter_mut().zip(&errors[1..]) {
                    *order = order.filter(|&order| !is_hidden(order, finer));
                }
                return Self::trapped(pairwise, trap);
            }
        }
        if last < STALLED {
            return Self::trapped(pairwise, Trap::Stalled);
        }
        if is_moving(&pairwise) {
            return Self::trapped(pairwise, Trap::NotAsymptotic);
        }
        Self { pairwise, order: Some(last), trap: None }
    }
}

/// The order between two errors whose sizes differ by `ratio`, if they fix one.
fn order(ratio: f64, coarse: Sample, fine: Sample) -> Option<f64> {
    let least = (coarse.lower / fine.upper).log(ratio);
    let most = (coarse.upper / fine.lower).log(ratio);
    let is_fixed = most - least <= 2.0 * DOUBT && !coarse.is_noise && !fine.is_noise;
    is_fixed.then(|| least.midpoint(most))
}

/// A change that grows is the start of another order, as when the slower of two errors begins
/// to show.
fn is_moving(orders: &[Option<f64>]) -> bool {
    let mut changes = orders.windows(2).rev().map_while(|pair| Some(pair[1]? - pair[0]?));
    let Some(last) = changes.next() else { return false };
    let grows = changes.next().is_some_and(|before| (0.0..1.0).contains(&(before / last)));
    last.abs() > if grows { DOUBT } else { SETTLED }
}

/// The least that two errors can differ by.
fn distance(a: Sample, b: Sample) -> f64 {
    (a.lower - b.upper).max(b.lower - a.upper).max(0.0)
}
