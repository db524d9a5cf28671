//! Regroups a formula as Σ X(x)·T(t)·M(x, t), with few terms and with M = 1 where possible.
//!
//! A product of two sums is never multiplied out: that could cancel digits.

use std::collections::HashMap;

use super::tape::needed;
use super::{Graph, Id, ONE, Operation, TIME, ZERO};

/// A longer sum is treated as a whole, which keeps the regrouping linear in the formula's size.
const MOST_TERMS: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct Term {
    /// X. It carries any constant factor.
    pub space: Id,
    pub time: Id,
    pub mixed: Id,
}

const UNIT: Term = Term { space: ONE, time: ONE, mixed: ONE };

impl Graph {
    pub fn separate(&mut self, root: Id) -> Vec<Term> {
        let mut sums: HashMap<Id, Vec<Term>> = HashMap::new();
        for id in needed(&self.nodes, &[root], |id| !self[id].variables.is_mixed()) {
            let node = self[id];
            if !node.variables.is_mixed() {
                sums.insert(id, vec![self.term(id)]);
                continue;
            }
            let operands: Vec<_> = node.used().iter().map(|operand| &sums[operand][..]).collect();
            let terms = match (node.operation, &operands[..]) {
                // A sum with zero is there to turn −0 into 0, and must stay.
                (Operation::Add, [a, b])
                    if node.operands[0] != ZERO && a.len() + b.len() <= MOST_TERMS =>
                {
                    self.merge(a, b)
                }
                (Operation::Multiply, &[&[factor], sum] | &[sum, &[factor]]) => {
                    sum.iter().map(|&term| self.multiply_terms(factor, term)).collect()
                }
                (Operation::Power(exponent), &[&[term]])
                    if exponent.fract() == 0.0 && exponent.abs() <= 4.0 =>
                {
                    let [space, time, mixed] =
                        [term.space, term.time, term.mixed].map(|id| self.power(id, exponent));
                    vec![Term { space, time, mixed }]
                }
                (operation, _) => {
                    let operands: Vec<_> =
                        operands.iter().map(|terms| self.assemble(terms)).collect();
                    let whole = self.insert(operation, &operands);
                    vec![self.term(whole)]
                }
            };
            sums.insert(id, terms);
        }
        sums.remove(&root).unwrap_or_default()
    }

    /// The sum of `terms` as one node, with those in x alone or t alone added up first.
    pub fn assemble(&mut self, terms: &[Term]) -> Id {
        let mut groups = [Vec::new(), Vec::new(), Vec::new()];
        for term in terms {
            let separable = self.multiply(term.space, term.time);
            let product = self.multiply(separable, term.mixed);
            let variables = self[product].variables;
            groups[usize::from(variables.has(TIME)) + usize::from(variables.is_mixed())]
                .push(product);
        }
        let sums = groups.map(|group| self.sum(group));
        self.sum(sums)
    }

    fn term(&self, id: Id) -> Term {
        match self[id].variables {
            variables if variables.is_mixed() => Term { mixed: id, ..UNIT },
            variables if variables.has(TIME) => Term { time: id, ..UNIT },
            _ => Term { space: id, ..UNIT },
        }
    }

    fn multiply_terms(&mut self, a: Term, b: Term) -> Term {
        Term {
            space: self.multiply(a.space, b.space),
            time: self.multiply(a.time, b.time),
            mixed: self.multiply(a.mixed, b.mixed),
        }
    }

    /// Joins two sums. Terms that differ only in X, or only in T, become one.
    fn merge(&mut self, first: &[Term], second: &[Term]) -> Vec<Term> {
        let mut terms = first.to_vec();
        for &new in second {
            if let Some(old) =
                terms.iter_mut().find(|old| (old.time, old.mixed) == (new.time, new.mixed))
            {
                old.space = self.add(old.space, new.space);
            } else if let Some(old) =
                terms.iter_mut().find(|old| (old.space, old.mixed) == (new.space, new.mixed))
            {
                old.time = self.add(old.time, new.time);
            } else {
                terms.push(new);
            }
        }
        terms
    }
}
