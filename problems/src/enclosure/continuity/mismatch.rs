//! Compares the two branches of an `if` where its gap vanishes.
//!
//! Intervals cannot tell that y·t − y·(1 − t) is zero at t = 1/2. So the branches are expanded
//! into polynomials, whose unknowns are the other nodes, and are reduced modulo the gap.

use std::collections::{BTreeMap, BTreeSet};

use super::jumps::{Survey, slope};
use super::polynomial::Polynomial;
use crate::enclosure::{Interval, ranges::Branch};
use crate::expression::Function;
use crate::graph::{Id, Node, Operation, Variables};

/// A higher power stays an unknown, since its expansion would lose the digits.
const HIGHEST_POWER: f64 = 8.0;

/// What one term of a polynomial costs, in steps of the budget.
const TERM_STEPS: usize = 2;

/// How many times the error of one rounding per operation two branches may differ by. Intervals
/// allow 4 ε for each, and an expansion repeats some. Beyond that it has lost digits of its own.
const ROUNDINGS: f64 = 32.0;

/// An unknown that equals 1. It keeps a remainder apart, where it can hide no other term.
const REMAINDER: Id = Id::MAX;

/// A bound of the difference of the branches of `test` on its switch, if rounding can explain all
/// of it, and the steps taken.
pub fn mismatch(survey: &Survey, test: &Node) -> (Option<f64>, usize) {
    let mut steps = 0;
    // A factor that the gap has nothing to do with keeps its digits if it stays whole.
    let tested = survey.tape.nodes[test.operands[0]].variables;
    let all = (test.variables != tested).then_some(test.variables);
    let bound = [tested].into_iter().chain(all).find_map(|variables| {
        let mut expansion = Expansion { survey, variables, gap: None, calls: Vec::new(), steps };
        let bound = expansion.compare(test.operands);
        steps = expansion.steps;
        bound
    });
    (bound, steps)
}

struct Expansion<'a> {
    survey: &'a Survey<'a>,
    /// A node that has none of these is not expanded, unless it is a product.
    variables: Variables,
    /// A polynomial that is zero.
    gap: Option<Polynomial>,
    /// The powers and functions that are unknowns, with their arguments.
    calls: Vec<(Id, Polynomial)>,
    steps: usize,
}

impl<'a> Expansion<'a> {
    fn compare(&mut self, [gap, then, otherwise]: [Id; 3]) -> Option<f64> {
        // A gap that jumps may change its sign without a zero.
        if self.survey.findings[gap].jump.is_zero() {
            let [gap] = self.expand([gap]);
            (self.gap, self.calls) = (Some(gap), Vec::new());
        }
        let [a, b] = self.expand([then, otherwise]);
        let bound = self.distance(&a, &b)?;
        (bound <= ROUNDINGS * self.rounding([then, otherwise])).then_some(bound)
    }

    fn expand<const N: usize>(&mut self, roots: [Id; N]) -> [Polynomial; N] {
        let mut known = BTreeMap::new();
        for id in self.needed(&roots) {
            let operands: Vec<_> = self.operands(id).iter().map(|own| &known[own]).collect();
            let unknown = || Polynomial::unknown(id);
            let expanded = self.step(id, &operands).unwrap_or_else(unknown);
            known.insert(id, self.reduce(expanded).unwrap_or_else(unknown));
        }
        roots.map(|root| known[&root].clone())
    }

    /// How far one rounding in each input and operation may move the sum of `roots` on the box.
    fn rounding(&self, roots: [Id; 2]) -> f64 {
        let values = |id: Id| self.survey.findings[id].values;
        let mut errors: BTreeMap<Id, f64> = BTreeMap::new();
        for id in self.needed(&roots) {
            let passed = match (self.survey.tape.nodes[id].operation, self.operands(id)) {
                (_, []) if self.survey.is_fenced(id) => values(id).width(),
                (Operation::Multiply, &[a, b]) => {
                    errors[&a] * values(b).largest() + errors[&b] * values(a).largest()
                }
                (own @ (Operation::Power(_) | Operation::Call(_)), &[a]) if errors[&a] > 0.0 => {
                    errors[&a] * slope(own, values(a))
                }
                (_, operands) => operands.iter().map(|own| errors[own]).sum(),
            };
            errors.insert(id, passed + f64::EPSILON * values(id).largest());
        }
        roots.iter().map(|root| errors[root]).sum()
    }

    /// The nodes from which `roots` are expanded, in order.
    fn needed(&self, roots: &[Id]) -> Vec<Id> {
        let (mut waiting, mut found): (BTreeSet<_>, _) = (roots.iter().copied().collect(), vec![]);
        while let Some(id) = waiting.pop_last() {
            found.push(id);
            waiting.extend(self.operands(id));
        }
        found.reverse();
        found
    }

    /// Those from which `id` is expanded. Algebra does not hold at a pole, where 0·∞ is no zero.
    fn operands(&self, id: Id) -> &'a [Id] {
        let (node, finding) = (&self.survey.tape.nodes[id], self.survey.findings[id]);
        match (node.operation, finding.branch) {
            _ if finding.poles.is_some() => &[],
            (Operation::Multiply, _) => node.used(),
            _ if !node.variables.meets(self.variables) && !self.survey.is_fenced(id) => &[],
            (Operation::If | Operation::Min, Branch::Either) => &[],
            (Operation::Min, Branch::First) => &node.operands[..1],
            (Operation::Min, Branch::Second) | (Operation::If, Branch::First) => {
                &node.operands[1..2]
            }
            (Operation::If, Branch::Second) => &node.operands[2..],
            _ => node.used(),
        }
    }

    /// The polynomial of `id` from those of its operands, unless it is an unknown.
    fn step(&mut self, id: Id, operands: &[&Polynomial]) -> Option<Polynomial> {
        let finding = self.survey.findings[id];
        let operation = self.survey.tape.nodes[id].operation;
        self.steps += TERM_STEPS * operands.iter().map(|own| own.terms()).product::<usize>();
        match (operation, finding.branch, operands) {
            (Operation::Constant(value), ..) => Some(written(value, finding.values).into()),
            (_, _, []) => self.survey.is_fenced(id).then(|| finding.values.into()),
            (Operation::Add, _, [a, b]) => Some(a.plus(b)),
            (Operation::Multiply, _, [a, b]) => Some(a.times(b)),
            (Operation::Call(Function::Abs), Branch::First, [a]) => Some(a.negated()),
            (_, Branch::First | Branch::Second, [a]) => Some((*a).clone()),
            (_, _, [a]) => self.call(id, a),
            _ => None,
        }
    }

    /// A power or a function of `argument`.
    fn call(&mut self, id: Id, argument: &Polynomial) -> Option<Polynomial> {
        let node = self.survey.tape.nodes[id];
        let (constant, rest) = argument.without_constant();
        if let Some(distance) = self.distance(&rest, &Polynomial::default()) {
            let between = constant + Interval::new(-distance, distance);
            let value = Polynomial::from(node.operation.enclose([constant; 3]));
            return Some(value.plus(&remainder(node.operation, between, distance)));
        }
        match node.operation {
            Operation::Power(exponent @ 2.0..=HIGHEST_POWER) if exponent.fract() == 0.0 => {
                (1..exponent as usize).try_fold(argument.clone(), |power, _| {
                    self.steps += TERM_STEPS * power.terms() * argument.terms();
                    self.reduce(power.times(argument))
                })
            }
            _ => {
                self.steps += TERM_STEPS * argument.terms() * self.calls.len();
                let twin = self.calls.iter().find_map(|other| self.twin(id, argument, other));
                if twin.is_none() {
                    self.calls.push((id, argument.clone()));
                }
                twin
            }
        }
    }

    /// `id` in terms of `other`, if that is the same function of nearly the same argument.
    fn twin(
        &self,
        id: Id,
        own: &Polynomial,
        (other, its): &(Id, Polynomial),
    ) -> Option<Polynomial> {
        let [a, b] = [id, *other].map(|id| &self.survey.tape.nodes[id]);
        let distance = (a.operation == b.operation).then(|| self.distance(own, its))??;
        let [first, second] = [a, b].map(|node| self.survey.findings[node.operands[0]].values);
        Some(Polynomial::unknown(*other).plus(&remainder(
            a.operation,
            first.hull(second),
            distance,
        )))
    }

    fn reduce(&mut self, polynomial: Polynomial) -> Option<Polynomial> {
        let (remainder, terms) = polynomial.modulo(self.gap.as_ref());
        self.steps += TERM_STEPS * terms;
        remainder
    }

    /// Bounds |a − b|, if no coefficient of it can be told from zero.
    fn distance(&self, a: &Polynomial, b: &Polynomial) -> Option<f64> {
        let difference = a.plus(&b.negated());
        let values = |id| match id {
            REMAINDER => Interval::ONE,
            _ => self.survey.findings[id].values,
        };
        difference.may_be_zero().then(|| difference.range(values).largest())
    }
}

/// By the mean value theorem, what `operation` changes by over a `distance` within `between`.
fn remainder(operation: Operation, between: Interval, distance: f64) -> Polynomial {
    if distance == 0.0 {
        return Polynomial::default();
    }
    let change = Interval::new(-distance, distance) * Interval::new(0.0, slope(operation, between));
    Polynomial::unknown(REMAINDER).times(&change.into())
}

/// The `bounds` of a constant, with room for a decimal that was rounded to `value`. One that fits
/// single precision was not.
fn written(value: f64, bounds: Interval) -> Interval {
    if f64::from(value as f32) == value {
        bounds
    } else {
        bounds.hull(Interval::new(value.next_down(), value.next_up()))
    }
}
