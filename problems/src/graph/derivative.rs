//! Forward-mode automatic differentiation.
//!
//! Each function of one variable is left to `num-dual`, as an [`Operation::Derivative`].
//! Where variables meet, the product and chain rules are recorded as further operations, so
//! that they can be staged and run over whole arrays like any others.

use std::collections::HashMap;
use std::f64::consts::FRAC_2_SQRT_PI;

use super::tape::needed;
use super::{Graph, Id, ONE, Operation, ZERO};
use crate::enclosure::Interval;
use crate::expression::Function;

/// How far into a tangent the chain rule looks for branches. That covers a ramp clamped on both
/// sides, and bounds the growth of the graph.
const CHAIN_DEPTH: usize = 8;

impl Graph {
    /// The derivative of `root` along `axis`. With duals, no node may be differentiated more than twice.
    pub fn derivative(&mut self, root: Id, axis: usize) -> Id {
        if let Some(&known) = self.derivatives.get(&(root, axis)) {
            return known;
        }
        // The case is refused for its size, so any node will do.
        if self.is_too_large() {
            return root;
        }
        let is_leaf =
            |graph: &Self, id: Id| !graph[id].variables.has(axis) || graph.is_for_duals(id);
        let mut tangents = HashMap::new();
        for id in needed(&self.nodes, &[root], |id| is_leaf(self, id)) {
            let node = self[id];
            let [a, b, _] = node.operands;
            let [da, db, dc] =
                node.operands.map(|operand| *tangents.get(&operand).unwrap_or(&ZERO));
            let tangent = match node.operation {
                _ if !node.variables.has(axis) => ZERO,
                Operation::Derivative(order) => self.insert(Operation::Derivative(order + 1), &[a]),
                _ if self.is_for_duals(id) => self.insert(Operation::Derivative(1), &[id]),
                Operation::Constant(_) => ZERO,
                Operation::Variable(_) => ONE,
                Operation::Add => self.add(da, db),
                Operation::Multiply => {
                    let terms = [self.multiply(da, b), self.multiply(a, db)];
                    self.sum(terms)
                }
                Operation::Power(exponent) => {
                    let lowered = self.power(a, exponent - 1.0);
                    let scaled = self.scale(exponent, da);
                    if exponent < 1.0 {
                        self.chain(lowered, scaled, CHAIN_DEPTH)
                    } else {
                        self.multiply(lowered, scaled)
                    }
                }
                Operation::Call(function) => {
                    let slope = self.slope(function, a, id);
                    self.multiply(slope, da)
                }
                Operation::Min => {
                    let gap = self.subtract(a, b);
                    self.insert(Operation::If, &[gap, da, db])
                }
                Operation::Atan2 => self.turning([a, b], [da, db]),
                Operation::If => self.insert(Operation::If, &[a, db, dc]),
            };
            tangents.insert(id, tangent);
        }
        self.derivatives.insert((root, axis), tangents[&root]);
        tangents[&root]
    }

    /// The product of a slope that may be infinite and a tangent. It is zero on a branch where the
    /// tangent is, as in the derivative of √max(t, 0) for t < 0.
    fn chain(&mut self, slope: Id, tangent: Id, depth: usize) -> Id {
        let (operation, [a, b, c]) = (self[tangent].operation, self[tangent].operands);
        match operation {
            Operation::If if depth > 0 => {
                let [then, otherwise] = [b, c].map(|branch| self.chain(slope, branch, depth - 1));
                self.insert(operation, &[a, then, otherwise])
            }
            Operation::Multiply
                if depth > 0 && self[a].constant().or(self[b].constant()).is_some() =>
            {
                let (number, rest) = if self[a].constant().is_some() { (a, b) } else { (b, a) };
                let product = self.chain(slope, rest, depth - 1);
                self.multiply(number, product)
            }
            _ => self.multiply(slope, tangent),
        }
    }

    /// Whether this is a function of one variable. Sums and multiples are taken apart
    /// instead, which shows the derivative of a linear function to be a constant.
    fn is_for_duals(&self, id: Id) -> bool {
        let node = &self[id];
        let nonlinear = match node.operation {
            Operation::Derivative(_) => return true,
            Operation::Constant(_) | Operation::Variable(_) | Operation::Add => false,
            Operation::Multiply => {
                node.used().iter().all(|&factor| self[factor].constant().is_none())
            }
            _ => true,
        };
        self.uses_duals && nonlinear && node.variables.count() == 1 && !node.derived
    }

    /// f′(a), given a and f(a).
    fn slope(&mut self, function: Function, argument: Id, value: Id) -> Id {
        match function {
            Function::Exp => value,
            Function::Sqrt => {
                let reciprocal = self.power(value, -1.0);
                self.scale(0.5, reciprocal)
            }
            Function::Log => self.power(argument, -1.0),
            Function::Sin => self.call(Function::Cos, argument),
            Function::Cos => {
                let sine = self.call(Function::Sin, argument);
                self.scale(-1.0, sine)
            }
            Function::Sinh => self.call(Function::Cosh, argument),
            Function::Cosh => self.call(Function::Sinh, argument),
            Function::Tan => self.quadratic(1.0, value, 1.0),
            Function::Tanh => self.quadratic(-1.0, value, 1.0),
            Function::Atan => self.quadratic(1.0, argument, -1.0),
            Function::Asin => self.quadratic(-1.0, argument, -0.5),
            Function::Acos => {
                let opposite = self.quadratic(-1.0, argument, -0.5);
                self.scale(-1.0, opposite)
            }
            Function::Asinh => self.quadratic(1.0, argument, -0.5),
            Function::Erf | Function::Erfc => {
                let peak = if function == Function::Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI };
                let (peak, square) =
                    (self.rounded(peak, Interval::around(peak, peak)), self.power(argument, 2.0));
                let exponent = self.scale(-1.0, square);
                let bell = self.call(Function::Exp, exponent);
                self.multiply(peak, bell)
            }
            Function::Abs => {
                let minus_one = self.constant(-1.0);
                self.insert(Operation::If, &[argument, minus_one, ONE])
            }
        }
    }

    /// The tangent of an angle: (x·dy − y·dx)/(x² + y²).
    fn turning(&mut self, [y, x]: [Id; 2], [dy, dx]: [Id; 2]) -> Id {
        let [first, second, xx, yy] =
            [[x, dy], [y, dx], [x, x], [y, y]].map(|[a, b]| self.multiply(a, b));
        let (across, square) = (self.subtract(first, second), self.add(xx, yy));
        let reciprocal = self.power(square, -1.0);
        self.multiply(across, reciprocal)
    }

    /// (1 + sign·a²)^exponent.
    fn quadratic(&mut self, sign: f64, a: Id, exponent: f64) -> Id {
        let square = self.power(a, 2.0);
        let signed = self.scale(sign, square);
        let base = self.add(ONE, signed);
        self.power(base, exponent)
    }
}
