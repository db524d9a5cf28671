//! Finds the values whose digits have cancelled, close to where a divisor vanishes.
//!
//! The second derivative of sin(x)/x is all rounding error at x = 1e-8, and quadrature rules
//! go that close. Intervals show where this happens, and enclose the value that was lost.

use crate::enclosure::{Extent, Interval, is_switch, range};
use crate::graph::{Node, Operation, Place, TIME, Tape};

/// How many times its usual rounding error a value may have.
const LOSS: f64 = 1e5;

/// A divisor is near its zero below this share of its usual size.
const NEAR: f64 = 1e-2;

pub struct Cancellation {
    /// The components, with no derivative left to dual numbers.
    tape: Tape,
    /// The rounding error that each may have.
    allowed: Vec<f64>,
    /// The divisors that may vanish.
    divisors: Tape,
    /// Those whose losses neither a typical time nor a typical point would show.
    moving: Tape,
    /// The size below which each of those is near its zero.
    near: Vec<f64>,
}

impl Cancellation {
    pub fn new(tape: Tape, whole: &Extent) -> Self {
        let moving = moving_divisors(&tape, whole);
        Self {
            divisors: vanishing_divisors(&tape, whole, |_| true),
            allowed: medians(&tape, whole, |values| LOSS * values.width()),
            near: medians(&moving, whole, |values| NEAR * values.largest()),
            moving,
            tape,
        }
    }

    /// The enclosure of each component at `place`, and whether it has lost its digits.
    pub fn inspect(&self, place: Place) -> impl Iterator<Item = (Interval, bool)> {
        let enclosures = range(&self.tape, &Extent::point(place)).into_iter();
        enclosures.zip(&self.allowed).map(|(values, allowed)| {
            (values, values.width() > allowed.max(LOSS * 1e-15 * values.smallest()))
        })
    }

    /// Whether `place` needs an inspection, and so do those that differ from it only in what the
    /// divisors do not depend on. A factor may hide a loss there, but not a divisor's zero.
    pub fn is_suspect(&self, place: Place) -> bool {
        let divisors = range(&self.divisors, &Extent::point(place));
        divisors.iter().any(|values| values.smallest() == 0.0)
            || self.inspect(place).any(|(_, is_lost)| is_lost)
    }

    /// Whether a divisor such as x − t is near its zero. This is far cheaper than an inspection.
    pub fn is_near_moving(&self, place: Place, scratch: &mut Vec<f64>) -> bool {
        self.moving.evaluate(place, scratch);
        self.moving.roots.iter().zip(&self.near).any(|(&root, &near)| scratch[root].abs() <= near)
    }
}

/// The divisors that may vanish and depend on both x and t. A switch may hide any other too, if it
/// depends on what that divisor does not.
fn moving_divisors(tape: &Tape, whole: &Extent) -> Tape {
    let hides = |switch: &Node, divisor: &Node| match divisor.variables.has(TIME) {
        true => switch.variables.has_space(),
        false => switch.variables.has(TIME),
    };
    let switches: Vec<_> = tape.nodes.iter().filter(|node| is_switch(node)).collect();
    let moves = |node: &Node| {
        node.variables.is_mixed() || switches.iter().any(|switch| hides(switch, node))
    };
    vanishing_divisors(tape, whole, moves)
}

/// The divisors of the `chosen` divisions that may be zero somewhere.
fn vanishing_divisors(tape: &Tape, whole: &Extent, chosen: impl Fn(&Node) -> bool) -> Tape {
    let divides = |node: &&Node| matches!(node.operation, Operation::Power(..0.0)) && chosen(node);
    let all: Vec<_> = tape.nodes.iter().filter(divides).map(|node| node.operands[0]).collect();
    let ranges = range(&Tape::new(&tape.nodes, &all), whole);
    let vanishing = all.into_iter().zip(ranges).filter(|(_, values)| values.smallest() == 0.0);
    Tape::new(&tape.nodes, &vanishing.map(|(id, _)| id).collect::<Vec<_>>())
}

/// For each root, the median of `measure` at places all over the box.
fn medians(tape: &Tape, whole: &Extent, measure: impl Fn(Interval) -> f64) -> Vec<f64> {
    let samples: Vec<_> =
        (0..15).map(|index| range(tape, &Extent::point(whole.scattered(index)))).collect();
    let median = |root: usize| {
        let mut all: Vec<_> = samples.iter().map(|sample| measure(sample[root])).collect();
        *all.select_nth_unstable_by(samples.len() / 2, f64::total_cmp).1
    };
    (0..tape.roots.len()).map(median).collect()
}
