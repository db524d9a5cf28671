//! The data of a case with equations of its own, from their partial derivatives.

use std::collections::HashMap;

use heatproof_problems::tree::{Datum, Expr, Role};
use symbolica::prelude::Atom;

use super::{Algebra, size};
use crate::error::Obstacle;

impl Algebra<'_> {
    pub(super) fn datum(&self, datum: &Datum) -> Result<Vec<Atom>, Obstacle> {
        if datum.role == Role::Initial {
            return Ok(vec![self.at_start(&datum.origin.entry)]);
        }
        let mut derivation = Derivation { algebra: self, known: HashMap::new(), left: size::LIMIT };
        datum.components.iter().map(|own| derivation.of(own)).collect()
    }
}

struct Derivation<'a> {
    algebra: &'a Algebra<'a>,
    /// The derivatives so far. Nested operators repeat them.
    known: HashMap<&'a Expr, Atom>,
    /// The operations that further ones may have together.
    left: usize,
}

impl<'a> Derivation<'a> {
    fn of(&mut self, expr: &'a Expr) -> Result<Atom, Obstacle> {
        let instance = self.algebra.instance;
        let Expr::Derivative(axis, order, operand) = expr else {
            let operands = expr.children().iter().map(|child| self.of(child));
            let operands = operands.collect::<Result<_, _>>()?;
            return Ok(self.algebra.node(expr, operands, &instance.time.into()));
        };
        if !self.known.contains_key(expr) {
            let variable = instance.coordinates.get(*axis).copied().unwrap_or(instance.time);
            let derivative = (0..*order).try_fold(self.of(operand)?, |own, _| {
                size::derivative_within(&mut self.left, &own, variable)
            })?;
            self.known.insert(expr, derivative);
        }
        Ok(self.known[expr].clone())
    }
}
