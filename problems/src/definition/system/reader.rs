//! The keys `equation` and `coordinates`, and the tables `[exact]` and `[equation]`.

use std::ops::Range;

use super::data::Statement;
use super::standard::Standard;
use super::{Named, System};
use crate::definition::entries::Reader;
use crate::definition::reader::{KEYS, identifier, misplaced};
use crate::definition::table::{Keys, Value, recognise, scalar};
use crate::definition::{Entry, Kind, Material, Part, boundary, materials};
use crate::error::{CaseErrorKind::*, Fault};
use crate::expression::{self, Expansion, Expr, spell_name};
use crate::{Coordinates, limits};

/// Each with the most dimensions that it has.
const COORDINATES: [(&str, Coordinates, usize); 3] = [
    ("cartesian", Coordinates::Cartesian, 3),
    ("cylindrical", Coordinates::Cylindrical, 2),
    ("spherical", Coordinates::Spherical, 1),
];

/// Whether a case states more than the theorems cover.
pub fn is_stated(reader: &Reader, top: &Keys) -> Result<bool, Fault> {
    Ok(top.get("equation").is_some()
        || top.get("exact").is_some_and(is_table)
        || coordinates(reader, top)? != Coordinates::Cartesian
        || boundary::has_condition(reader, top)?)
}

fn is_table(value: &Value) -> bool {
    value.get_ref().is_table()
}

fn coordinates(reader: &Reader, top: &Keys) -> Result<Coordinates, Fault> {
    let Some(value) = top.get("coordinates") else { return Ok(Coordinates::Cartesian) };
    let word = scalar(reader.text, value).unwrap_or_default();
    let found = recognise("coordinates", &word, value.span(), &COORDINATES.map(|own| own.0))?;
    let (name, coordinates, most) = COORDINATES[found];
    if reader.dimension > most {
        let axes = ["the radius x alone", "the radius x and the height y"][most - 1];
        let message =
            format!("{name} coordinates have {axes}, but this case is {}D", reader.dimension);
        return Err(IllPosed.at(value.span(), message));
    }
    Ok(coordinates)
}

/// The formula of a key, or those of its table.
pub fn formulas(reader: &Reader, key: &str, value: &Value) -> Result<Vec<Named>, Fault> {
    let Some(table) = value.get_ref().as_table() else {
        return Ok(vec![Named { name: String::new(), entry: formula(reader, key, value)? }]);
    };
    if !(1..=limits::UNKNOWNS).contains(&table.len()) {
        let message = format!("[{key}] needs 1 to {} lines of name = formula", limits::UNKNOWNS);
        return Err(Limit.at(value.span(), message));
    }
    let each = table.iter().map(|(name, value)| {
        let entry = formula(reader, &format!("{key}.{}", name.get_ref().escape_debug()), value);
        let entry = entry.map_err(|fault| match fault.kind {
            UnknownName | Syntax if !is_formula(reader, value) => misplaced(name).unwrap_or(fault),
            _ => fault,
        })?;
        Ok(Named { name: spell_name(name.get_ref()), entry })
    });
    each.collect()
}

/// Whether it is meant as one, since it has an operator or a call.
fn is_formula(reader: &Reader, value: &Value) -> bool {
    reader.calculus.is_some() && scalar(reader.text, value).is_some_and(|own| own.contains('('))
}

fn formula(reader: &Reader, key: &str, value: &Value) -> Result<Entry, Fault> {
    let entry = reader.entry(key, value, true)?;
    if reader.calculus.is_some() && !entry.expr.contains(&|own| matches!(own, Expr::Unknown(_))) {
        let message = format!(
            "`{key}` has no unknown; write the side that has them, and the other is derived"
        );
        return Err(IllPosed.at(entry.span, message));
    }
    Ok(entry)
}

fn unknowns(reader: &Reader, top: &Keys) -> Result<Vec<Named>, Fault> {
    let Some(value) = top.get("exact") else { return Ok(Vec::new()) };
    let mut unknowns = formulas(reader, "exact", value)?;
    let mut taken = Vec::from_iter(reader.parameters.iter().map(|&own| own.to_owned()));
    for (unknown, (key, _)) in
        unknowns.iter_mut().zip(value.get_ref().as_table().into_iter().flatten())
    {
        // A mixed method has an unknown flux.
        if let Some(fault) = misplaced(key).filter(|_| key.get_ref() != "flux") {
            return Err(fault);
        }
        unknown.name = identifier("unknown", key, &taken)?;
        taken.push(unknown.name.clone());
    }
    if !is_table(value) && reader.parameters.contains(&"u") {
        return Err(Syntax.at(value.span(), "the parameter `u` would hide this unknown; rename it"));
    }
    Ok(unknowns)
}

/// With the one material and the boundary parts that stand for its first unknown.
pub fn read(reader: &Reader, top: &Keys) -> Result<(System, Material, Vec<Part>), Fault> {
    let unknowns = &unknowns(reader, top)?;
    let names = Vec::from_iter(unknowns.iter().map(Named::unknown));
    let reader = &Reader { unknowns: &names, ..*reader };
    let of_equations = reader.with_calculus(false);
    let stated = top.get("equation").map(|own| formulas(&of_equations, "equation", own));
    let stated = stated.transpose()?;
    let Some(first) = unknowns.first() else {
        let message =
            "`exact` is missing; with `coordinates` or a `condition`, the data is derived from it";
        return Err(Syntax.at(0..0, message));
    };
    check_keys(top)?;
    let material = materials::of_system(reader, top, &first.entry)?;
    let mut boundary = boundary::read(reader, top, true)?;
    check_parts(top, &boundary)?;
    let equations = match stated {
        Some(equations) => equations,
        None => vec![standard(reader, top, &material, &mut boundary)?],
    };
    let (coordinates, exact) =
        (coordinates(reader, top)?, unknowns.iter().map(|own| &own.entry.expr));
    let (dimension, budget) = (reader.dimension, limits::OPERATIONS);
    let data =
        Statement { unknowns, equations: &equations, boundary: &boundary, has_time: reader.time }
            .data(Expansion { exact: exact.collect(), dimension, coordinates, budget })?;
    let chosen = (unknowns.len() == 1).then_some(0);
    let system = System { coordinates, unknowns: unknowns.to_vec(), chosen, data };
    Ok((system, materials::of_norm(reader, material)?, boundary))
}

/// Refuses the keys that would be passed over.
fn check_keys(top: &Keys) -> Result<(), Fault> {
    let (has_equation, is_system) = (top.get("equation").is_some(), is_system(top));
    for (key, value) in KEYS.into_iter().filter_map(|key| Some((key, top.get(key)?))) {
        let cause = match key {
            "exact" if is_system && !has_equation => {
                "is a table, so the case needs an [equation] for its unknowns"
            }
            "capacity" | "diffusion" | "advection" | "reaction" if has_equation => {
                "stands beside `equation`, which would override it; write its term into the equation"
            }
            "material" => {
                "needs one `exact` for each material, which a case with `equation`, `coordinates` or a `condition` cannot have; use a smooth coefficient"
            }
            "output" => {
                "asks for bounds, which a case with `equation`, `coordinates` or a `condition` does not have"
            }
            "source" | "initial" | "dirichlet" if is_system => {
                "is derived for each line of a system; leave it out"
            }
            _ => continue,
        };
        return Err(Syntax.at(value.span(), format!("`{key}` {cause}")));
    }
    Ok(())
}

fn is_system(top: &Keys) -> bool {
    ["exact", "equation"].into_iter().filter_map(|key| top.get(key)).any(is_table)
}

fn check_parts(top: &Keys, boundary: &[Part]) -> Result<(), Fault> {
    for Part { name, kind, span, .. } in boundary {
        let claim = match kind {
            Kind::Natural { .. } if top.get("equation").is_some() => {
                let message = format!(
                    "`equation` does not say what flows through `{0}`; give [boundary.{0}] only a line \
                     such as condition = \"dot(grad(u), n)\"",
                    name.escape_debug()
                );
                return Err(Syntax.at(span.clone(), message));
            }
            Kind::Natural { flux, .. } => flux.as_ref(),
            Kind::Dirichlet { value } => value.as_ref().filter(|_| is_system(top)),
        };
        if let Some(Entry { key, span, .. }) = claim {
            return Err(Syntax.at(
                span.clone(),
                format!("`{key}` is derived from `exact` in this case; leave it out"),
            ));
        }
    }
    Ok(())
}

/// The equation that the coefficients state. Each Neumann or Robin part gets its condition.
fn standard(
    reader: &Reader,
    top: &Keys,
    material: &Material,
    boundary: &mut [Part],
) -> Result<Named, Fault> {
    let advection = top.get("advection").map_or(Ok(Vec::new()), |own| reader.advection(own))?;
    let (standard, reader) = (Standard { top, material, advection }, reader.with_calculus(true));
    let parse = |key: &str, text: String, span: Range<usize>| {
        let expr = expression::parse(&text, reader.scope(key, true));
        let expr = expr.map_err(|fault| Fault { span: span.clone(), ..fault })?;
        Ok::<_, Fault>(Named {
            name: String::new(),
            entry: Entry { expr, text, key: key.into(), span },
        })
    };
    for part in boundary {
        let Kind::Natural { robin, .. } = &part.kind else { continue };
        let condition =
            parse("condition", standard.condition(robin.as_deref()), part.span.clone())?;
        (part.conditions, part.kind) = (vec![condition], Kind::Dirichlet { value: None });
    }
    parse("equation", standard.equation(reader.time), 0..0)
}
