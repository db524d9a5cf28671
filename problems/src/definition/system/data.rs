//! Lists what a solver of a system needs, each as a formula in the exact solutions.

use super::{Datum, Named, Role};
use crate::definition::{Part, Place};
use crate::error::{CaseErrorKind::Limit, Fault};
use crate::expression::{Expansion, Expr, Operator};
use crate::graph::TIME;
use crate::limits;

/// The parts of a case that its data comes from.
pub struct Statement<'a> {
    pub unknowns: &'a [Named],
    pub equations: &'a [Named],
    pub boundary: &'a [Part],
    pub has_time: bool,
}

impl Statement<'_> {
    pub fn data(&self, mut expansion: Expansion) -> Result<Vec<Datum>, Fault> {
        let datum = |(role, origin, expr): (Role, &Named, Expr)| {
            let components = expansion.of(&expr).ok_or_else(|| too_large(origin))?;
            Ok(Datum { role, origin: origin.clone(), components })
        };
        self.formulas().into_iter().map(datum).collect()
    }

    fn formulas(&self) -> Vec<(Role, &Named, Expr)> {
        let orders = self.equations.iter().map(|own| order_in_time(&own.entry.expr));
        let rates = (1..orders.max().unwrap_or(0).min(limits::ORDER)).map(Role::Rate);
        let roles = [Role::Exact, Role::Gradient].into_iter().chain(rates);
        let mut all = Vec::from_iter(roles.flat_map(|role| self.of_unknowns(role)));
        all.extend(self.equations.iter().map(|own| (Role::Source, own, own.entry.expr.clone())));
        all.extend(self.of_unknowns(Role::Initial).filter(|_| self.has_time));
        let rest = self.boundary.len() - 1;
        for number in [rest].into_iter().chain(0..rest) {
            let Part { conditions, place, .. } = &self.boundary[number];
            all.extend(self.of_unknowns(Role::Value(number)).filter(|_| conditions.is_empty()));
            let role = Role::Condition(number);
            all.extend(conditions.iter().map(|own| (role, own, on(place, &own.entry.expr))));
        }
        all
    }

    fn of_unknowns(&self, role: Role) -> impl Iterator<Item = (Role, &Named, Expr)> {
        self.unknowns.iter().enumerate().map(move |(index, own)| {
            let unknown = Expr::Unknown(index);
            let expr = match role {
                Role::Gradient => Expr::Operator(Operator::Gradient, vec![unknown]),
                Role::Rate(order) => Expr::Derivative(TIME, order, unknown.into()),
                _ => unknown,
            };
            (role, own, expr)
        })
    }
}

/// A face knows its normal.
fn on(place: &Place, condition: &Expr) -> Expr {
    let Place::Face(face) = place else { return condition.clone() };
    let mut normal = [0.0; 3];
    normal[face.axis] = if face.upper { 1.0 } else { -1.0 };
    condition.with_normal(normal)
}

fn order_in_time(expr: &Expr) -> usize {
    let own = if let Expr::Derivative(TIME, order, _) = *expr { order } else { 0 };
    own + expr.children().iter().map(order_in_time).max().unwrap_or(0)
}

fn too_large(origin: &Named) -> Fault {
    let message = format!(
        "the equations and conditions may have at most {} operations, once their operators and \
         unknowns are written out",
        limits::OPERATIONS
    );
    Limit.at(origin.entry.span.clone(), message)
}
