//! Proves where a formula jumps in a small box, and what it is on either side.

use super::ranges::{Branch, Range, enclose, enclose_inside};
use super::taylor::Expansion;
use super::{Extent, Interval};
use crate::graph::{Id, Operation, Place, TIME, Tape};
use crate::{Front, Model};

/// The front of the first root inside `extent`, with sides of at most `degree` in time.
pub fn front(tape: &Tape, extent: &Extent, degree: usize) -> Option<Front> {
    let mut ranges = vec![Range::default(); tape.nodes.len()];
    enclose_inside(tape, extent, &mut ranges);
    let (test, frame) = (open_test(tape, &ranges)?, Frame::new(tape, extent));
    let side = |branch: Branch| {
        let mut ranges = ranges.clone();
        for (node, range) in tape.nodes.iter().zip(&mut ranges) {
            if (node.operation, node.operands[0]) == (Operation::If, test) {
                range.branch = branch;
            }
        }
        enclose_inside(tape, extent, &mut ranges);
        frame.uniform(&ranges, tape.roots[0], degree)
    };
    Some(Front {
        test: frame.affine(&ranges, test)?,
        sides: [side(Branch::First)?, side(Branch::Second)?],
        centre: frame.centre,
        radii: frame.radii,
    })
}

/// The test of the outermost `if` that may go either way, outside the branches that are not taken.
/// Any other such test leaves a side without a bounded slope, and so without a model.
fn open_test(tape: &Tape, ranges: &[Range]) -> Option<Id> {
    let mut is_used = vec![false; tape.nodes.len()];
    is_used[tape.roots[0]] = true;
    for (id, node) in tape.nodes.iter().enumerate().rev() {
        let used = match (node.operation, ranges[id].branch) {
            _ if !is_used[id] => continue,
            (Operation::If, Branch::Either) => return Some(node.operands[0]),
            (Operation::If, Branch::First) => &node.operands[1..2],
            (Operation::If, Branch::Second) => &node.operands[2..],
            _ => node.used(),
        };
        used.iter().for_each(|&operand| is_used[operand] = true);
    }
    None
}

/// A box, as the places within `radii` of `centre`.
struct Frame<'a> {
    tape: &'a Tape,
    centre: Place,
    radii: Place,
}

impl<'a> Frame<'a> {
    fn new(tape: &'a Tape, extent: &Extent) -> Self {
        let sides = extent.0.map(|side| split(side.into()));
        Self { tape, centre: sides.map(|side| side.0), radii: sides.map(|side| side.1.largest()) }
    }

    /// The ranges at the centre, with each switch going as it does in `ranges`.
    fn at_centre(&self, ranges: &[Range]) -> Vec<Range> {
        let mut ranges = ranges.to_vec();
        enclose(self.tape, &Extent::point(self.centre), &mut ranges);
        ranges
    }

    /// The vector from the centre to the end of an axis.
    fn along(&self, axis: usize) -> Extent {
        Extent::point([0.0; 4]).with(axis, [self.radii[axis]; 2])
    }

    /// A node's tangent at the centre, with Lagrange's remainder. That is even in the vector from
    /// the centre, so half the orthants will do. On each, a square keeps its sign.
    fn affine(&self, ranges: &[Range], node: Id) -> Option<Model> {
        let centre = self.at_centre(ranges);
        let [centre, whole] = [&centre[..], ranges].map(|own| Expansion::new(self.tape, own));
        let bend = |direction: &Extent| whole.series(node, direction, 2).term(2);
        let variables = self.tape.nodes[node].variables;
        let mut offsets = Extent::point([0.0; 4]);
        for (n, axis) in variables.axes().enumerate() {
            let radius = self.radii[axis];
            offsets = offsets.with(axis, [if n == 0 { radius } else { -radius }, radius]);
        }
        let orthants = offsets.corners().map(|corner| bend(&Extent::between([0.0; 4], corner)));
        let remainder = orthants.fold(Interval::ZERO, Interval::hull);
        let (value, mut error) = split(centre.range(node) + remainder);
        let mut slopes = [0.0; 4];
        for axis in variables.axes() {
            let (slope, rest) = split(centre.series(node, &self.along(axis), 1).term(1));
            (slopes[axis], error) = (slope, error + rest.abs() * Interval::UNIT);
        }
        let [x, y, z, rate] = slopes;
        error.is_bounded().then(|| Model {
            in_time: vec![value, rate],
            slopes: [x, y, z],
            error: error.largest(),
            error_of_duration: (0.5 * bend(&self.along(TIME)).largest()).min(error.largest()),
        })
    }

    /// A node's Taylor polynomial in time at the centre, of the degree that errs least. The mean
    /// value theorem takes it from there to the rest of the box.
    fn uniform(&self, ranges: &[Range], node: Id, degree: usize) -> Option<Model> {
        let centre = self.at_centre(ranges);
        let [centre, whole] = [&centre[..], ranges].map(|own| Expansion::new(self.tape, own));
        let across = Extent(self.radii.map(|radius| [-radius, radius])).with(TIME, [0.0; 2]);
        let in_space = whole.series(node, &across, 1).term(1).abs();
        let terms = centre.series(node, &self.along(TIME), degree);
        let remainders = whole.series(node, &self.along(TIME), degree + 1);
        let errors = (0..=degree).scan(Interval::ZERO, |rounding, k| {
            *rounding = *rounding + split(terms.term(k)).1.abs();
            Some((k, *rounding + remainders.term(k + 1).abs()))
        });
        let (degree, in_time) = errors
            .take_while(|(_, error)| error.is_bounded())
            .min_by(|a, b| a.1.upper.total_cmp(&b.1.upper))?;
        let error = in_space + in_time;
        (error.is_bounded() && whole.range(node).is_bounded()).then(|| Model {
            in_time: (0..=degree).map(|k| split(terms.term(k)).0).collect(),
            slopes: [0.0; 3],
            error: error.upper,
            error_of_duration: in_time.upper,
        })
    }
}

/// An interval as its middle and the rest. The rest of an unbounded one is unbounded.
fn split(interval: Interval) -> (f64, Interval) {
    let middle = if interval.is_bounded() { interval.lower.midpoint(interval.upper) } else { 0.0 };
    (middle, interval - Interval::exactly(middle))
}
