//! The tables `[output.NAME]`.

use std::ops::Range;

use super::entries::Reader;
use super::table::{Keys, Value, array, named_tables, recognise, scalar};
use super::{Entry, Material, Part, boundary};
use crate::error::{CaseErrorKind::*, Fault, suggestion};
use crate::{Face, limits};

const KEYS: [&str; 3] = ["over", "weight", "time"];
const TIMES: [&str; 2] = ["final", "mean"];

/// The mean of weight · u over a region.
#[derive(Debug, Clone)]
pub(crate) struct Output {
    pub name: String,
    pub over: Over,
    pub weight: Entry,
    /// Whether it is taken at T, and not over (0, T). That of a steady case is not.
    pub is_final: bool,
    /// The bytes of the file that say where it is taken.
    pub span: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Over {
    Domain,
    Box(Vec<[Entry; 2]>),
    Face(Face),
    /// By their places in the definition.
    Material(usize),
    Part(usize),
}

pub fn read(
    reader: &Reader,
    top: &Keys,
    materials: &[Material],
    parts: &[Part],
) -> Result<Vec<Output>, Fault> {
    let output = |(name, span, keys): (String, Range<usize>, Keys)| {
        let (over, span) = match keys.get("over") {
            Some(value) if array(value).is_some() => (sides(reader, &keys, value)?, value.span()),
            Some(value) => (named(reader, value, materials, parts)?, value.span()),
            None => (Over::Domain, span),
        };
        let weight = reader.optional(&keys, "weight", true)?;
        let weight = weight.unwrap_or(Entry::default_of(&keys.path("weight"), 1));
        Ok(Output { name, over, weight, is_final: is_final(reader, &keys)?, span })
    };
    named_tables(top, "output", &KEYS, limits::OUTPUTS)?.into_iter().map(output).collect()
}

fn is_final(reader: &Reader, keys: &Keys) -> Result<bool, Fault> {
    let Some(value) = keys.get("time") else { return Ok(reader.time) };
    let word = scalar(reader.text, value).unwrap_or_default();
    let index = recognise("time", &word, value.span(), &TIMES).map_err(|_| {
        let message = format!(
            "`{}` must be \"final\" or \"mean\"; for another instant, make that the `final_time`",
            keys.path("time")
        );
        Syntax.at(value.span(), message)
    })?;
    Ok(reader.time && TIMES[index] == "final")
}

/// A list of numbers is a point, but for two of them in 1D.
fn sides(reader: &Reader, keys: &Keys, value: &Value) -> Result<Over, Fault> {
    let (key, items) = (keys.path("over"), array(value).unwrap_or_default());
    let is_interval = reader.dimension == 1 && items.len() == 2 && array(&items[0]).is_none();
    let items = if is_interval { std::slice::from_ref(value) } else { items };
    let shape = || {
        let (size, example) = (reader.dimension, ["[0, 0.1]"; 3][..reader.dimension].join(", "));
        let message = format!(
            "`{key}` must have an interval for each axis of this {size}D case, such as [{example}]"
        );
        Syntax.at(value.span(), message)
    };
    let constants = Reader { dimension: 0, ..*reader };
    let end = |value| constants.entry(&key, value, false);
    let side = |item| match array(item) {
        Some([lower, upper]) => Ok([end(lower)?, end(upper)?]),
        Some([only]) => Ok([end(only)?, end(only)?]),
        None => Ok([end(item)?, end(item)?]),
        _ => Err(shape()),
    };
    if items.len() != reader.dimension {
        return Err(shape());
    }
    items.iter().map(side).collect::<Result<_, _>>().map(Over::Box)
}

fn named(
    reader: &Reader,
    value: &Value,
    materials: &[Material],
    parts: &[Part],
) -> Result<Over, Fault> {
    let name = scalar(reader.text, value).unwrap_or_default();
    let is_named = |own: &String| !own.is_empty() && *own == name;
    let (shown, refuse) = (name.escape_debug(), |cause| Err(UnknownName.at(value.span(), cause)));
    let material = materials.iter().position(|own| is_named(&own.name));
    match (material, parts.iter().position(|own| is_named(&own.name))) {
        (Some(_), Some(_)) => refuse(format!("`{shown}` is both a material and a boundary part")),
        (Some(material), None) => Ok(Over::Material(material)),
        (None, Some(part)) => Ok(Over::Part(part)),
        _ if reader.mesh.is_some_and(|mesh| mesh.has_group(&name)) => refuse(format!(
            "the group `{shown}` of the mesh has no table; add [material.NAME] or [boundary.NAME] for it"
        )),
        _ if let Ok(index) = recognise("face", &name, 0..0, &boundary::FACES) => {
            boundary::face(reader, index, value.span()).map(Over::Face)
        }
        _ if name.trim().parse::<f64>().is_ok() => Err(Syntax.at(
            value.span(),
            format!("a value at a point has no bound; give a small box around it, as in over = [[{shown} - 1e-3, {shown} + 1e-3]]"),
        )),
        _ => {
            let names = materials.iter().map(|own| &own.name).chain(parts.iter().map(|own| &own.name));
            let names = names.map(String::as_str).filter(|own| !own.is_empty());
            let faces = boundary::FACES.into_iter().take(2 * reader.dimension);
            let mut known = Vec::from_iter(names.chain(faces));
            known.sort_unstable();
            known.dedup();
            let hint = suggestion(&name, known);
            refuse(format!("`{shown}` is no box, material, boundary part or face; {hint}"))
        }
    }
}
