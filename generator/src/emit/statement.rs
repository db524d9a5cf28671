//! The problem in words, for the top of a file. These hold the case's own text, not yet made safe.

use heatproof_problems::tree::{Definition, Domain, Kind, Part, Place, Role};
use heatproof_problems::{Coordinates, Feature};

use super::{expression::AXES, neumann_faces};
use crate::identifier;

/// The equation, from a notation's c, u_t, div(A∇u), b·∇u and λu.
pub fn equation(case: &Definition, terms: [&str; 5]) -> String {
    let [capacity, rate, diffusion, advection, reaction] = terms;
    let has = |feature| case.features().contains(&feature);
    let start = match (has(Feature::Steady), has(Feature::Capacity)) {
        (true, _) => "-".to_owned(),
        (_, true) => format!("{capacity} {rate} - "),
        (_, false) => format!("{rate} - "),
    };
    let advection = if has(Feature::Advection) { format!(" + {advection}") } else { String::new() };
    format!("{start}{diffusion}{advection} + {reaction} = f")
}

/// The equation in plain text, or each of the case's own equations and conditions.
pub fn equations(case: &Definition) -> Vec<String> {
    let Some(system) = &case.system else {
        return vec![equation(case, ["c", "u_t", "div(A grad(u))", "b . grad(u)", "reaction * u"])];
    };
    let stated = system
        .data
        .iter()
        .enumerate()
        .filter(|own| matches!(own.1.role, Role::Source | Role::Condition(_)));
    stated
        .map(|(at, own)| format!("{} = {}", own.origin.entry.text, identifier::datum(case, at)))
        .collect()
}

/// What the coordinates stand for, unless they are Cartesian.
pub fn coordinates(case: &Definition) -> Option<&'static str> {
    match (case.system.as_ref()?.coordinates, case.dimension()) {
        (Coordinates::Cylindrical, 1) => Some("The coordinates are cylindrical: x is the radius."),
        (Coordinates::Cylindrical, _) => {
            Some("The coordinates are cylindrical: x is the radius, and y the height.")
        }
        (Coordinates::Spherical, _) => Some("The coordinates are spherical: x is the radius."),
        _ => None,
    }
}

/// Where it holds. `symbol` sets a variable, and `text` the case's own words.
pub fn extent(case: &Definition, symbol: fn(&str) -> String, text: fn(&str) -> String) -> String {
    let interval = |name, from, to| format!("{} in [{}, {}]", symbol(name), text(from), text(to));
    let mut all: Vec<_> = match &case.domain {
        Domain::Mesh(mesh) => vec![format!("points of the mesh {}", text(&mesh.name))],
        Domain::Box(sides) => {
            let sides = sides.iter().zip(AXES);
            sides.map(|([from, to], axis)| interval(axis, &from.text, &to.text)).collect()
        }
    };
    all.extend(case.final_time.iter().map(|end| interval("t", "0", &end.text)));
    format!("for {}.", all.join(", "))
}

/// Whether Ω is a box with nothing but Neumann faces and one Dirichlet value.
pub fn has_plain_boundary(case: &Definition) -> bool {
    matches!(case.domain, Domain::Box(_)) && neumann_faces(case).len() + 1 == case.boundary.len()
}

/// Sentences on what holds where on the boundary.
pub fn boundary(case: &Definition) -> Vec<String> {
    let names = identifier::parts(case);
    match (has_plain_boundary(case), &names[..]) {
        (true, []) => vec!["All faces are Dirichlet.".to_owned()],
        (true, _) => {
            vec![format!("Neumann faces: {}. Any others are Dirichlet.", names.join(", "))]
        }
        (false, []) => vec!["All of the boundary is Dirichlet.".to_owned()],
        (false, _) => {
            let parts = case.boundary.iter().zip(&names).map(|(part, name)| {
                let place = place(&part.name, &part.place);
                format!("Boundary part {name}: {}, {place}.", condition(part))
            });
            parts.chain(["Any rest of the boundary is Dirichlet.".to_owned()]).collect()
        }
    }
}

/// A sentence for each material that has a name.
pub fn materials(case: &Definition) -> Vec<String> {
    let mut constants = identifier::materials(case).into_iter();
    let sentences = case.materials.iter().filter_map(|material| {
        let name = match material.place {
            Place::Rest => return None,
            Place::Group(_) => constants.next()?,
            _ => material.name.clone(),
        };
        Some(format!("Material {name}: {}.", place(&material.name, &material.place)))
    });
    let sentences: Vec<_> = sentences.collect();
    let rest = constants.map(|name| format!("Material {name}: the cells in none of those groups."));
    sentences.into_iter().chain(rest).collect()
}

fn condition(part: &Part) -> &'static str {
    match part.kind {
        _ if !part.conditions.is_empty() => "a condition of its own",
        Kind::Dirichlet { .. } => "Dirichlet",
        Kind::Natural { robin: None, .. } => "Neumann",
        Kind::Natural { robin: Some(_), .. } => "Robin",
    }
}

fn place(name: &str, place: &Place) -> String {
    match place {
        Place::Where(_, test) => format!("where {test}"),
        Place::Group(_) => format!("the group \"{name}\""),
        Place::Face(_) | Place::Rest => "a face of the box".to_owned(),
    }
}
