//! Runs a tape on [series](super::series), which bounds its derivatives over a region.

use super::ranges::{Branch, Range, enclose_inside, is_switch};
use super::series::{LARGE_EXPONENT, Series};
use super::{Extent, Interval};
use crate::Enclosure;
use crate::expression::Function;
use crate::graph::{Node, Operation, Tape, Variables};

/// Encloses each root inside `extent`, with its Taylor coefficients along `directions`.
pub fn enclosures(
    tape: &Tape,
    extent: &Extent,
    directions: &[Extent],
    order: usize,
) -> Vec<Enclosure> {
    let expansion = Expansion::new(tape, extent);
    let may_switch = expansion.may_switch();
    let enclosure = |&root: &usize| {
        let values = expansion.values[root].term(0).intersection(expansion.ranges[root].values);
        Enclosure { may_switch, ..Enclosure::of_range([values.lower, values.upper]) }
    };
    let mut enclosures: Vec<Enclosure> = tape.roots.iter().map(enclosure).collect();
    for direction in directions {
        for (enclosure, series) in enclosures.iter_mut().zip(expansion.along(direction, order)) {
            enclosure.coefficients.push((1..=order).map(|k| series.term(k).largest()).collect());
        }
    }
    enclosures
}

/// What a tape does inside a region, whatever the direction.
struct Expansion<'a> {
    tape: &'a Tape,
    ranges: Vec<Range>,
    /// Each node to order 0.
    values: Vec<Series>,
}

impl<'a> Expansion<'a> {
    fn new(tape: &'a Tape, extent: &Extent) -> Self {
        let mut ranges = vec![Range::default(); tape.nodes.len()];
        enclose_inside(tape, extent, &mut ranges);
        let needs_scale = tape.nodes.iter().any(|node| {
            matches!(
                node.operation,
                Operation::Call(Function::Exp | Function::Sinh | Function::Cosh)
            ) && ranges[node.operands[0]].values.largest() > LARGE_EXPONENT
        });
        let mut values: Vec<Series> = Vec::with_capacity(ranges.len());
        for (node, range) in tape.nodes.iter().zip(&ranges) {
            values.push(if needs_scale && !node.used().is_empty() {
                step(node, range.branch, node.operands.map(|operand| &values[operand]), 0)
            } else {
                Series::new(vec![range.values])
            });
        }
        Self { tape, ranges, values }
    }

    /// Whether a switch is undecided, outside the branches that are not taken.
    fn may_switch(&self) -> bool {
        let mut is_used = vec![false; self.ranges.len()];
        self.tape.roots.iter().for_each(|&root| is_used[root] = true);
        for (id, node) in self.tape.nodes.iter().enumerate().rev() {
            let used = match (node.operation, self.ranges[id].branch) {
                _ if !is_used[id] => continue,
                (_, Branch::Either) if is_switch(node) => return true,
                (Operation::If(_), Branch::First) => &node.operands[1..2],
                (Operation::If(_), Branch::Second) => &node.operands[2..],
                _ => node.used(),
            };
            used.iter().for_each(|&operand| is_used[operand] = true);
        }
        false
    }

    /// The series of each root.
    fn along(&self, direction: &Extent, order: usize) -> Vec<Series> {
        let moves = |&axis: &usize| order > 0 && direction.0[axis] != [0.0; 2];
        let moving: Variables = (0..4).filter(moves).map(Variables::only).collect();
        let mut moved: Vec<Option<Series>> = Vec::with_capacity(self.values.len());
        for (node, range) in self.tape.nodes.iter().zip(&self.ranges) {
            let series = |id: usize| moved[id].as_ref().unwrap_or(&self.values[id]);
            moved.push(node.variables.meets(moving).then(|| match node.operation {
                Operation::Variable(axis) => {
                    Series::new(vec![range.values, direction.0[axis].into()])
                }
                _ => step(node, range.branch, node.operands.map(series), order),
            }));
        }
        let root = |&id: &usize| moved[id].as_ref().unwrap_or(&self.values[id]).clone();
        self.tape.roots.iter().map(root).collect()
    }
}

/// The series of a node, from those of its operands.
fn step(node: &Node, branch: Branch, [a, b, c]: [&Series; 3], order: usize) -> Series {
    match (node.operation, branch) {
        (Operation::Add, _) => a.zip(b, |a, b| a + b),
        (Operation::Multiply, _) => a.multiply(b, order),
        (Operation::Power(exponent), _) => a.power(exponent, order),
        (Operation::Call(Function::Abs), Branch::First) => a.times(-Interval::ONE),
        (Operation::Call(Function::Abs), Branch::Second) | (Operation::Min, Branch::First) => {
            a.clone()
        }
        (Operation::Call(function), _) => a.call(function, order),
        (Operation::Min, Branch::Second) | (Operation::If(_), Branch::First) => b.clone(),
        (Operation::If(_), Branch::Second) => c.clone(),
        (Operation::Min, _) if a.is_constant() && b.is_constant() => {
            Series::new(vec![a.term(0).min(b.term(0))])
        }
        // A kink leaves a slope almost everywhere, and a jump none.
        (Operation::Min, _) => {
            Series::rough(vec![a.term(0).min(b.term(0)), a.term(1).hull(b.term(1))], order)
        }
        (Operation::If(_), _) if a.is_constant() => b.zip(c, Interval::hull),
        (Operation::If(_), _) => Series::rough(vec![b.term(0).hull(c.term(0))], order),
        (Operation::Constant(_) | Operation::Variable(_) | Operation::Derivative(_), _) => {
            Series::rough(Vec::new(), order)
        }
    }
}
