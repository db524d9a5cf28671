//! How far each node would travel across a region if it kept its steepest slope.
//!
//! Ranges alone miss what nesting does: g ↦ exp(3·(g − 1)) keeps the range of g, and narrows
//! its peak threefold each time.

use super::ranges::{Branch, Range};
use super::steepness::slope;
use crate::graph::{Operation, Tape};

pub fn travel(tape: &Tape, ranges: &[Range], travels: &mut Vec<f64>) {
    travels.clear();
    for (node, range) in tape.nodes.iter().zip(ranges) {
        let [a, b, c] = node.operands;
        let either = |first: usize, second: usize| match range.branch {
            Branch::First => travels[first],
            Branch::Second => travels[second],
            Branch::Either => travels[first].max(travels[second]),
        };
        let distance = match node.operation {
            Operation::Constant(_) | Operation::Variable(_) | Operation::Derivative(_) => {
                range.values.width()
            }
            Operation::Add => travels[a] + travels[b],
            Operation::Multiply => {
                travels[a] * ranges[b].values.largest() + travels[b] * ranges[a].values.largest()
            }
            Operation::Min => either(a, b),
            Operation::If => either(b, c),
            operation => travels[a] * slope(operation, ranges[a].values, range.values),
        };
        // An unbounded slope is a singularity, which is counted as such.
        travels.push(if distance.is_finite() { distance } else { range.values.width() });
    }
}
