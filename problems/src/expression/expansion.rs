//! Writes out an equation's vector calculus as partial derivatives of the exact solutions.
//!
//! With the radius x, and m = 1 in cylindrical and 2 in spherical coordinates,
//!
//! ```text
//! grad a = (∂ₓa, ∂ᵧa, …),   div F = ∂ₓFₓ + m Fₓ/x + ∂ᵧFᵧ + …,   laplacian a = div grad a.
//! ```

use super::{Expr, Operator};
use crate::Coordinates;

pub struct Expansion<'a> {
    /// That of each unknown.
    pub exact: Vec<&'a Expr>,
    pub dimension: usize,
    pub coordinates: Coordinates,
    /// The nodes that may still be copied. Each nested operator multiplies them.
    pub budget: usize,
}

impl Expansion<'_> {
    /// The components, row by row, unless the budget runs out.
    pub fn of(&mut self, expr: &Expr) -> Option<Vec<Expr>> {
        let operands = expr.children().iter().map(|child| self.of(child));
        let mut operands: Vec<Vec<Expr>> = operands.collect::<Option<_>>()?;
        match *expr {
            Expr::Unknown(index) => Some(vec![self.copy(self.exact[index])?]),
            Expr::Vector(_) => Some(operands.into_iter().flatten().collect()),
            Expr::Operator(Operator::Gradient, _) => self.gradient(&operands[0][0]),
            Expr::Operator(Operator::Divergence, _) => self.divergence(operands.remove(0)),
            Expr::Operator(Operator::Laplacian, _) => {
                let gradient = self.gradient(&operands[0][0])?;
                self.divergence(gradient)
            }
            Expr::Operator(Operator::Dot, _) => {
                operands[0].chunks(self.dimension).map(|row| self.dot(row, &operands[1])).collect()
            }
            _ => self.componentwise(expr, operands),
        }
    }

    /// A scalar operand goes into each component.
    fn componentwise(&mut self, expr: &Expr, operands: Vec<Vec<Expr>>) -> Option<Vec<Expr>> {
        let count = operands.iter().map(Vec::len).max().unwrap_or(1);
        if count == 1 {
            return Some(vec![expr.with_children(operands.into_iter().flatten().collect())]);
        }
        let component = |at: usize| {
            let children = operands.iter().map(|own| self.copy(&own[at % own.len()]));
            Some(expr.with_children(children.collect::<Option<_>>()?))
        };
        (0..count).map(component).collect()
    }

    fn gradient(&mut self, scalar: &Expr) -> Option<Vec<Expr>> {
        let axes = 0..self.dimension;
        axes.map(|axis| Some(Expr::Derivative(axis, 1, self.copy(scalar)?.into()))).collect()
    }

    fn divergence(&mut self, vector: Vec<Expr>) -> Option<Vec<Expr>> {
        let mut terms = Vec::new();
        if let power @ 1.. = self.coordinates.radial_power() {
            let over_radius = Expr::Reciprocal(Expr::Coordinate(0).into());
            terms.push(Expr::Product(vec![
                Expr::whole(power),
                self.copy(&vector[0])?,
                over_radius,
            ]));
        }
        terms.extend((0..).zip(vector).map(|(axis, own)| Expr::Derivative(axis, 1, own.into())));
        Some(vec![Expr::Sum(terms)])
    }

    fn dot(&mut self, a: &[Expr], b: &[Expr]) -> Option<Expr> {
        let term = |(a, b)| Some(Expr::Product(vec![self.copy(a)?, self.copy(b)?]));
        a.iter().zip(b).map(term).collect::<Option<_>>().map(Expr::Sum)
    }

    fn copy(&mut self, expr: &Expr) -> Option<Expr> {
        self.budget = self.budget.checked_sub(expr.size())?;
        Some(expr.clone())
    }
}
