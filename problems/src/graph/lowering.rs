//! From a syntax tree to the graph.

use std::collections::{BTreeMap, HashMap};

use super::{Graph, Id, ONE, Operation, TIME, Variables, ZERO, needed};
use crate::enclosure::Interval;
use crate::expression::{Comparison, Expr, Function, Test};

/// A product as a number, and the exponent of each distinct factor.
struct Factors {
    number: f64,
    /// Encloses the true value of `number`.
    bounds: Interval,
    exponents: BTreeMap<(Variables, Id), f64>,
}

impl Graph {
    pub fn lower(&mut self, expr: &Expr, parameters: &[f64]) -> Id {
        if let Expr::Product(_) | Expr::Negation(_) | Expr::Reciprocal(_) = expr {
            return self.lower_product(expr, parameters);
        }
        if let Expr::If(comparison, parts) = expr {
            let branches = |graph: &mut Self| [2, 3].map(|n| graph.lower(&parts[n], parameters));
            return self.lower_if(*comparison, &parts[..2], branches, parameters);
        }
        let operands: Vec<_> =
            expr.children().iter().map(|child| self.lower(child, parameters)).collect();
        match *expr {
            Expr::Coordinate(axis) => self.insert(Operation::Variable(axis), &[]),
            Expr::Time => self.insert(Operation::Variable(TIME), &[]),
            Expr::Sum(_) => self.sum(operands),
            Expr::Call(function, _) => self.call(function, operands[0]),
            Expr::Power(_) => self.lower_power(operands[0], operands[1]),
            Expr::Atan2(_) => self.insert(Operation::Atan2, &operands),
            Expr::Derivative(axis, order, _) => {
                (0..order).fold(operands[0], |own, _| self.derivative(own, axis))
            }
            Expr::Min(_) => self.least(1.0, operands),
            Expr::Max(_) => self.least(-1.0, operands),
            Expr::Pi | Expr::E => {
                let value = expr.value([0.0; 3], 0.0, parameters);
                self.rounded(value, Interval::new(value.next_down(), value.next_up()))
            }
            _ => self.constant(expr.value([0.0; 3], 0.0, parameters)),
        }
    }

    /// `then` where a test holds, and `otherwise` elsewhere.
    pub fn lower_test(
        &mut self,
        test: &Test,
        [then, otherwise]: [Id; 2],
        parameters: &[f64],
    ) -> Id {
        match test {
            _ if then == otherwise => then,
            Test::Compare(comparison, sides) => {
                let root =
                    self.lower_if(*comparison, &sides[..], |_| [then, otherwise], parameters);
                self.without_repeated_test(root)
            }
            Test::All(tests) => tests
                .iter()
                .rfold(then, |rest, test| self.lower_test(test, [rest, otherwise], parameters)),
            Test::Any(tests) => tests
                .iter()
                .rfold(otherwise, |rest, test| self.lower_test(test, [then, rest], parameters)),
        }
    }

    /// An `if` whose branches do not ask its test again. Each interface is then one switch between
    /// the two materials beside it, which the proof of continuity can compare.
    fn without_repeated_test(&mut self, root: Id) -> Id {
        let (Operation::If, [gap, ..]) = (self[root].operation, self[root].operands) else {
            return root;
        };
        let branches = [1, 2].map(|taken| {
            let branch = self[root].operands[taken];
            let is_leaf = |id: Id| id < gap || self[id].operation != Operation::If;
            let mut switches = needed(self.nodes(), &[branch], is_leaf);
            switches.retain(|&id| !is_leaf(id));
            let mut images = HashMap::new();
            for id in switches {
                let own =
                    self[id].operands.map(|operand| *images.get(&operand).unwrap_or(&operand));
                images.insert(
                    id,
                    if own[0] == gap { own[taken] } else { self.insert(Operation::If, &own) },
                );
            }
            *images.get(&branch).unwrap_or(&branch)
        });
        self.switch(gap, branches)
    }

    /// A test of a `max` or a `min` becomes one test for each of its terms, so that each side of a
    /// rectangle is a jump of its own. Branches that vary with the test keep it whole, since they
    /// may meet on it, and so does a term whose NaN another test could hide.
    fn lower_if(
        &mut self,
        comparison: Comparison,
        parts: &[Expr],
        branches: impl FnOnce(&mut Self) -> [Id; 2],
        parameters: &[f64],
    ) -> Id {
        let side = usize::from(!matches!(parts[0], Expr::Min(_) | Expr::Max(_)));
        let (sign, terms) = match &parts[side] {
            Expr::Min(terms) => (1.0, &terms[..]),
            Expr::Max(terms) => (-1.0, &terms[..]),
            single => (1.0, std::slice::from_ref(single)),
        };
        let mut terms: Vec<Id> = terms.iter().map(|term| self.lower(term, parameters)).collect();
        let (other, [then, otherwise]) = (self.lower(&parts[1 - side], parameters), branches(self));
        let tested: Variables = terms.iter().map(|&term| self[term].variables).collect();
        let branches_vary =
            [then, otherwise].iter().any(|&branch| self[branch].variables.meets(tested));
        if terms.len() > 1 && (branches_vary || self.may_be_undefined(&terms)) {
            terms = vec![self.least(sign, terms)];
        }
        let needs_all = (sign < 0.0) == (side == 0);
        terms.into_iter().fold(if needs_all { then } else { otherwise }, |rest, term| {
            let sides = if side == 0 { [term, other] } else { [other, term] };
            self.choose(comparison, sides, if needs_all { [rest, otherwise] } else { [then, rest] })
        })
    }

    fn may_be_undefined(&self, roots: &[Id]) -> bool {
        self.tape(roots).nodes.iter().any(|node| match node.operation {
            Operation::Power(exponent) => exponent < 0.0 || exponent.fract() != 0.0,
            Operation::Call(function) => {
                matches!(function, Function::Log | Function::Asin | Function::Acos)
            }
            _ => false,
        })
    }

    /// a ≤ b is taken as the opposite of b < a, so that x < 1 and x ≥ 1 are seen to be one test.
    fn choose(
        &mut self,
        comparison: Comparison,
        [left, right]: [Id; 2],
        [then, otherwise]: [Id; 2],
    ) -> Id {
        if comparison == Comparison::LessOrEqual {
            return self.choose(Comparison::Less, [right, left], [otherwise, then]);
        }
        let gap = self.subtract(left, right);
        match self[gap].constant() {
            Some(gap) if gap.is_nan() => self.constant(gap),
            Some(..0.0) => then,
            Some(_) => otherwise,
            None => self.insert(Operation::If, &[gap, then, otherwise]),
        }
    }

    fn lower_power(&mut self, base: Id, exponent: Id) -> Id {
        if let Some(value) = self[exponent].constant().filter(|value| value.is_finite()) {
            let power = self.power(base, value);
            let Some(error) = Interval::error_of_power(value, self[exponent].error) else {
                return power;
            };
            let factor = self.rounded(1.0, error);
            return self.multiply(factor, power);
        }
        let logarithm = self.call(Function::Log, base);
        let product = self.multiply(exponent, logarithm);
        self.call(Function::Exp, product)
    }

    /// The minimum for a `sign` of 1, the maximum for −1.
    fn least(&mut self, sign: f64, operands: Vec<Id>) -> Id {
        let signed: Vec<_> = operands.into_iter().map(|id| self.scale(sign, id)).collect();
        let least =
            signed.into_iter().reduce(|a, b| self.insert(Operation::Min, &[a.min(b), a.max(b)]));
        let extreme = self.scale(sign, least.unwrap_or(ZERO));
        // Adding zero turns −0 into 0, so that 1/max(x, 0) is not −∞.
        if sign < 0.0 { self.insert(Operation::Add, &[ZERO, extreme]) } else { extreme }
    }

    /// Repeated factors become powers, whose intervals are tight. Factors in the same
    /// variables are multiplied first, so that they can be staged together.
    fn lower_product(&mut self, expr: &Expr, parameters: &[f64]) -> Id {
        let mut factors =
            Factors { number: 1.0, bounds: Interval::ONE, exponents: BTreeMap::new() };
        self.gather(expr, 1.0, parameters, &mut factors);
        let mut groups = BTreeMap::new();
        for ((variables, base), exponent) in factors.exponents {
            let power = self.power(base, exponent);
            let group = groups.entry(variables).or_insert(ONE);
            *group = self.multiply(*group, power);
        }
        let number = self.rounded(factors.number, factors.bounds);
        groups.into_values().fold(number, |product, group| self.multiply(product, group))
    }

    fn gather(&mut self, expr: &Expr, exponent: f64, parameters: &[f64], factors: &mut Factors) {
        match expr {
            Expr::Product(all) => {
                all.iter().for_each(|factor| self.gather(factor, exponent, parameters, factors))
            }
            Expr::Reciprocal(divisor) => self.gather(divisor, -exponent, parameters, factors),
            Expr::Negation(operand) => {
                (factors.number, factors.bounds) = (-factors.number, -factors.bounds);
                self.gather(operand, exponent, parameters, factors);
            }
            _ => {
                let id = self.lower(expr, parameters);
                match self[id].constant().zip(self[id].bounds()) {
                    Some((number, bounds)) if exponent < 0.0 => {
                        factors.number /= number;
                        factors.bounds = factors.bounds / bounds;
                    }
                    Some((number, bounds)) => {
                        factors.number *= number;
                        factors.bounds = factors.bounds * bounds;
                    }
                    None => {
                        *factors.exponents.entry((self[id].variables, id)).or_default() += exponent
                    }
                }
            }
        }
    }
}
