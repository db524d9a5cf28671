//! Prints the lowered form of a case in each language.

mod c;
pub mod catalogue;
pub mod claims;
mod comment;
#[cfg(test)]
mod erf_test;
mod expression;
mod formula;
mod fortran;
mod language;
mod latex;
mod python;
mod rust;
mod statement;

use heatproof_problems::tree::{self, Definition, Domain, Function, Place};
use heatproof_problems::{Face, Feature};

use crate::lowered::{Datum, Kind, Node, Quantity};
use expression::variable;

pub use language::Language;

/// What goes into one file.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub case: &'a Definition,
    /// Those that [`kinds`] asks for.
    pub quantities: &'a [Quantity],
    /// What every name starts with that another file could have too.
    pub prefix: &'a str,
}

impl Unit<'_> {
    fn name(self, kind: Kind) -> String {
        self.prefix.to_owned() + kind.name(self.case).as_str()
    }

    fn uses_pi(self) -> bool {
        self.quantities.iter().any(|quantity| quantity.uses(Node::Pi))
    }
}

/// The functions in an emitted file.
pub fn kinds(case: &Definition) -> Vec<Kind> {
    if let Some(system) = &case.system {
        return system
            .data
            .iter()
            .zip(0..)
            .map(|(datum, at)| Kind::Derived(datum.role, at))
            .collect();
    }
    kinds_with(case, &[Kind::Exact, Kind::Gradient], |part| match case.boundary[part].kind {
        tree::Kind::Dirichlet { .. } => &[Datum::Value],
        tree::Kind::Natural { robin: None, .. } => &[Datum::Flux],
        tree::Kind::Natural { .. } => &[Datum::Flux, Datum::Transfer, Datum::Ambient],
    })
}

/// The functions that a case has, with those for u and for each boundary part as given.
fn kinds_with(
    case: &Definition,
    solution: &[Kind],
    data: impl Fn(usize) -> &'static [Datum],
) -> Vec<Kind> {
    let has = |feature| case.features().contains(&feature);
    let of_part = |part| data(part).iter().map(move |&datum| Kind::Boundary(datum, part));
    let rest = case.boundary.len() - 1;
    (solution.iter().copied().filter(|_| case.has_exact()))
        .chain([Kind::Source])
        .chain((!has(Feature::Steady)).then_some(Kind::Initial))
        .chain(of_part(rest))
        .chain([Kind::Diffusion, Kind::Reaction])
        .chain(has(Feature::Capacity).then_some(Kind::Capacity))
        .chain(has(Feature::Advection).then_some(Kind::Advection))
        .chain((0..rest).flat_map(of_part))
        .collect()
}

/// Variables as a list, with each put through `declare`.
fn list(variables: &[Node], declare: impl Fn(Node) -> String) -> String {
    Vec::from_iter(variables.iter().copied().map(declare)).join(", ")
}

/// The same with their bare names.
fn names(variables: &[Node]) -> String {
    list(variables, |node| variable(node).to_owned())
}

/// Whether any of the quantities calls `erf` or `erfc`.
fn calls_erf(quantities: &[Quantity]) -> bool {
    let is_erf = |node| matches!(node, Node::Call(Function::Erf | Function::Erfc, _));
    quantities.iter().any(|quantity| quantity.uses_any(is_erf))
}

/// The faces that `neumann` chooses among. A mesh has none, nor has a case with its own equations.
fn faces(case: &Definition) -> impl Iterator<Item = Face> {
    let is_box = matches!(case.domain, Domain::Box(_)) && case.system.is_none();
    let axes = if is_box { case.dimension() } else { 0 };
    (0..axes).flat_map(|axis| [false, true].map(|upper| Face { axis, upper }))
}

/// The Neumann faces, each with the name of its function.
fn neumann_faces(case: &Definition) -> Vec<(Face, String)> {
    let each = case.boundary.iter().enumerate().filter_map(|(number, part)| {
        let (Place::Face(face), tree::Kind::Natural { robin: None, .. }) =
            (&part.place, &part.kind)
        else {
            return None;
        };
        Some((*face, Kind::Boundary(Datum::Flux, number).name(case)))
    });
    each.collect()
}

/// The function `neumann`, which chooses among the faces of a box.
struct Dispatch {
    name: String,
    /// What it takes before the face.
    arguments: Vec<Node>,
    /// The faces that have a flux, each with the name of its function.
    fluxes: Vec<(Face, String)>,
    /// What a comment calls one of the other faces.
    other: &'static str,
}

impl Dispatch {
    fn of(Unit { case, prefix, .. }: Unit) -> Option<Self> {
        let is_plain = statement::has_plain_boundary(case);
        let fluxes = neumann_faces(case).into_iter();
        faces(case).next().map(|_| Self {
            name: format!("{prefix}neumann"),
            arguments: Kind::Source.arguments(case),
            fluxes: fluxes.map(|(face, name)| (face, format!("{prefix}{name}"))).collect(),
            other: if is_plain { "a Dirichlet face" } else { "any other face" },
        })
    }
}
