//! The data of a case with equations of its own: derives it, and checks that it exists.

use std::collections::HashSet;

use super::equation::Equation;
use super::recipe::Recipe;
use super::smoothness::{SMOOTH_FORM, find_inner_jump};
use super::{finiteness, staged::Staged};
use crate::definition::{Datum, Definition, Role, System};
use crate::enclosure::{Extent, Gauge};
use crate::error::{CaseErrorKind::IllPosed, Fault, Figure};
use crate::expression::Expr;
use crate::graph::{Id, TIME};
use crate::layout::{Support, slack};
use crate::{Coordinates, Point};

pub const OBSTACLE: &str =
    "no theorem here covers this case's own equation, coordinates or conditions";

/// A condition is tried on so many facets of a part, where their normals differ.
const FACETS: usize = 8;

/// The name of its function, with the case's own words as they are.
pub fn name(definition: &Definition, datum: &Datum) -> String {
    let part = datum.role.part().map_or("", |part| &definition.boundary[part].name);
    let words = [part, &datum.origin.name].into_iter().filter(|word| !word.is_empty());
    words.fold(datum.role.stem(), |name, word| format!("{name}_{word}"))
}

/// A datum, with this normal where it has one.
pub fn formula(equation: &mut Equation, datum: &Datum, normal: Point) -> Staged {
    let extent = if datum.role == Role::Initial { equation.whole.start() } else { equation.whole };
    staged(equation, &components(datum, normal), extent)
}

fn components(datum: &Datum, normal: Point) -> Vec<Expr> {
    datum.components.iter().map(|own| own.with_normal(normal)).collect()
}

fn lower(equation: &mut Equation, components: &[Expr]) -> Vec<Id> {
    components.iter().map(|own| equation.graph.lower(own, equation.parameters)).collect()
}

fn staged(equation: &mut Equation, components: &[Expr], extent: Extent) -> Staged {
    let recipe = |own: &mut Equation| {
        let components = lower(own, components);
        Recipe { written: components.clone(), components, extent, is_collected: false }
    };
    equation.formula(recipe, None)
}

/// Comes before any work that grows with the size.
pub fn check_size(equation: &mut Equation, system: &System) -> Result<(), Fault> {
    system.data.iter().try_for_each(|datum| {
        lower(equation, &components(datum, [0.5; 3]));
        equation
            .check_size()
            .map_err(|fault| Fault { span: datum.origin.entry.span.clone(), ..fault })
    })
}

pub fn check(equation: &mut Equation, system: &System) -> Result<(), Fault> {
    let least = equation.whole.0[0][0];
    if system.coordinates != Coordinates::Cartesian && least < -slack(&equation.whole, 0) {
        let message = format!(
            "x is the radius in these `coordinates`, but the domain starts at x = {}",
            Figure(least)
        );
        return Err(IllPosed.at(0..0, message));
    }
    for datum in &system.data {
        let entry = &datum.origin.entry;
        let refuse = |cause: String| Err(IllPosed.at(entry.span.clone(), cause));
        for (support, normal) in trials(equation, datum.role) {
            if datum.role == Role::Source
                && let Some(place) =
                    jump(equation, &datum.components[0], &support, &mut HashSet::new())
            {
                return refuse(format!(
                    "`{}` differentiates something that jumps {place}. The derivative has a point mass \
                     there, so no source exists as a function. {SMOOTH_FORM}",
                    entry.key
                ));
            }
            let (formula, is_exact) = (formula(equation, datum, normal), datum.role == Role::Exact);
            if let Some((_, flaw)) = finiteness::flaw(equation, &formula, 1, &support, !is_exact) {
                let applied = if is_exact { "" } else { ", applied to `exact`," };
                return refuse(format!("`{}`{applied} {flaw}", entry.key));
            }
        }
    }
    Ok(())
}

/// Where a datum is checked, each with the normal there.
fn trials(equation: &Equation, role: Role) -> Vec<(Support, Point)> {
    let (layout, time) = (equation.layout, equation.whole.0[TIME]);
    match role {
        Role::Exact | Role::Source => vec![(layout.zones[0].support.clone(), [0.0; 3])],
        Role::Condition(part) => {
            let facets = Vec::from_iter(layout.facets(|own| own == part));
            let some = facets.iter().step_by(facets.len().div_ceil(FACETS).max(1));
            some.filter_map(|own| Some((Support::of(vec![own.corners.clone()], time)?, own.normal)))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Where an operand jumps along the variable of its derivative. Those in `seen` do not.
fn jump(
    equation: &mut Equation,
    expr: &Expr,
    support: &Support,
    seen: &mut HashSet<(Id, usize)>,
) -> Option<String> {
    let inner = expr.children().iter().find_map(|child| jump(equation, child, support, seen));
    let (None, Expr::Derivative(axis, order, operand)) = (&inner, expr) else { return inner };
    (0..*order).find_map(|lower| {
        let operand = Expr::Derivative(*axis, lower, operand.clone());
        let root = equation.graph.lower(&operand, equation.parameters);
        let tape = seen.insert((root, *axis)).then(|| equation.graph.tape(&[root]))?;
        let (variables, roughness) =
            (tape.variables(), Gauge::new(tape, equation.whole).roughness(&equation.whole));
        let formula = (roughness.breaks + roughness.singularities > 0)
            .then(|| staged(equation, &[operand], equation.whole))?;
        let place = find_inner_jump(*axis, &formula, support)?;
        Some(equation.whole.describe(place, variables))
    })
}
