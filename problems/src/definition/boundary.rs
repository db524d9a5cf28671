//! The parts of the boundary: the tables `[boundary.NAME]`, and `neumann` with its `[flux]`.

use std::ops::Range;

use super::entries::Reader;
use super::table::{Keys, Value, array, named_tables, recognise, scalar, table};
use super::{Entry, Kind, Named, Part, Place, reader, system};
use crate::error::{CaseErrorKind::*, Fault};
use crate::{Face, limits};

pub const FACES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
const KEYS: [&str; 7] = ["where", "condition", "type", "value", "flux", "transfer", "ambient"];
const TYPES: [&str; 3] = ["dirichlet", "neumann", "robin"];
/// The keys that each type takes.
const DATA: [&[&str]; 3] = [&["value"], &["flux"], &["flux", "transfer", "ambient"]];

pub fn read(reader: &Reader, top: &Keys, has_exact: bool) -> Result<Vec<Part>, Fault> {
    let zero = |key: &str| (!has_exact).then(|| Entry::default_of(key, 0));
    let value = reader.optional(top, "dirichlet", true)?.or(zero("dirichlet"));
    let mut parts = neumann_faces(reader, top, has_exact)?;
    for (name, span, keys) in named_tables(top, "boundary", &KEYS, limits::PARTS)? {
        let conditions = conditions(reader, &keys)?;
        let mut kind = match conditions[..] {
            [] => kind(reader, &keys, span.clone())?,
            _ => Kind::Dirichlet { value: None },
        };
        match &mut kind {
            _ if !conditions.is_empty() => {}
            Kind::Dirichlet { value: own } => *own = own.take().or(value.clone()),
            Kind::Natural { flux, .. } => *flux = flux.take().or(zero(&keys.path("flux"))),
        }
        let (place, span) = match reader.test(&keys)? {
            Some(found) => found,
            None => (named_place(reader, &name, span.clone())?, span),
        };
        let name = if let Place::Face(face) = place { face.to_string() } else { name };
        if parts.iter().any(|part| part.name == name) {
            let message = format!(
                "the boundary part `{}` is named twice; give it one condition",
                name.escape_debug()
            );
            return Err(Syntax.at(span, message));
        }
        parts.push(Part { name, place, kind, conditions, span });
    }
    parts.sort_by_key(|part| if let Place::Face(face) = part.place { Ok(face) } else { Err(()) });
    parts.push(Part {
        name: String::new(),
        place: Place::Rest,
        kind: Kind::Dirichlet { value },
        conditions: Vec::new(),
        span: 0..0,
    });
    Ok(parts)
}

/// A `condition` that only names a type was meant as `type`.
pub fn has_condition(reader: &Reader, top: &Keys) -> Result<bool, Fault> {
    let tables = named_tables(top, "boundary", &KEYS, limits::PARTS)?;
    let mut conditions = tables.iter().filter_map(|own| own.2.get("condition"));
    let is_type = |value: &&Value| {
        scalar(reader.text, value).is_some_and(|word| recognise("", &word, 0..0, &TYPES).is_ok())
    };
    match conditions.clone().find(is_type) {
        Some(value) => {
            Err(Syntax.at(value.span(), "`condition` is a formula; did you mean `type`?"))
        }
        None => Ok(conditions.next().is_some()),
    }
}

fn conditions(reader: &Reader, keys: &Keys) -> Result<Vec<Named>, Fault> {
    let Some(value) = keys.get("condition") else { return Ok(Vec::new()) };
    if let Some((key, other)) = KEYS[2..].iter().find_map(|key| Some((key, keys.get(key)?))) {
        let message =
            format!("`{key}` stands beside `condition`, which would override it; leave one out");
        return Err(Syntax.at(other.span(), message));
    }
    system::formulas(&reader.with_calculus(true), &keys.path("condition"), value)
}

fn kind(reader: &Reader, keys: &Keys, span: Range<usize>) -> Result<Kind, Fault> {
    let Some((value, word)) =
        keys.get("type").and_then(|value| Some((value, scalar(reader.text, value)?)))
    else {
        return Err(Syntax.at(
            span,
            format!(
                "`{}` is missing; it is dirichlet, neumann or robin, unless there is a `condition`",
                keys.path("type")
            ),
        ));
    };
    let index = recognise("type", &word, value.span(), &TYPES)?;
    let mut foreign = KEYS[3..].iter().filter(|key| !DATA[index].contains(key));
    if let Some((key, value)) = foreign.find_map(|key| Some((key, keys.get(key)?))) {
        let (name, own) = (TYPES[index], DATA[index].join("`, `"));
        return Err(
            Syntax.at(value.span(), format!("a {name} part has no `{key}`; it takes `{own}`"))
        );
    }
    let entry = |key: &str, time: bool| reader.optional(keys, key, time);
    let robin = match (TYPES[index], entry("transfer", false)?) {
        ("dirichlet", _) => return Ok(Kind::Dirichlet { value: entry("value", true)? }),
        ("neumann", _) => None,
        (_, Some(transfer)) => {
            let ambient =
                entry("ambient", true)?.unwrap_or(Entry::default_of(&keys.path("ambient"), 0));
            Some(Box::new([transfer, ambient]))
        }
        (_, None) => {
            let message = format!(
                "`{}` is missing; a robin part needs its heat transfer coefficient",
                keys.path("transfer")
            );
            return Err(Syntax.at(span, message));
        }
    };
    Ok(Kind::Natural { flux: entry("flux", true)?, robin })
}

/// A physical group of the mesh, or else a face of the box.
fn named_place(reader: &Reader, name: &str, span: Range<usize>) -> Result<Place, Fault> {
    let group = reader.mesh.map(|mesh| mesh.group(name, mesh.dimension - 1));
    match (group, recognise("face", name, span.clone(), &FACES)) {
        (Some(Ok(group)), _) => Ok(Place::Group(group)),
        (Some(Err(cause)), _) if reader.mesh.is_some_and(|mesh| mesh.has_group(name)) => {
            Err(UnknownName.at(span, cause))
        }
        (_, Ok(index)) => face(reader, index, span).map(Place::Face),
        (Some(Err(cause)), _) => Err(UnknownName.at(span, cause)),
        (None, Err(fault)) => Err(UnknownName
            .at(span, format!("{} (a part of any other name needs a `where`)", fault.message))),
    }
}

pub fn face(reader: &Reader, index: usize, span: Range<usize>) -> Result<Face, Fault> {
    let face = Face { axis: index / 2, upper: index % 2 == 1 };
    if face.axis >= reader.dimension {
        return Err(
            UnknownName.at(span, format!("this {}D case has no face {face}", reader.dimension))
        );
    }
    Ok(face)
}

/// The faces that `neumann` lists, each with its `[flux]`.
fn neumann_faces(reader: &Reader, top: &Keys, has_exact: bool) -> Result<Vec<Part>, Fault> {
    let listed = top.get("neumann").map_or(Ok(Vec::new()), |value| listed_faces(reader, value))?;
    let mut fluxes =
        top.get("flux").map_or(Ok(Vec::new()), |value| fluxes(reader, value, &listed))?;
    let part = |(face, span): (Face, Range<usize>)| {
        let flux = fluxes.extract_if(.., |own| own.0 == face).next().map(|own| own.1);
        if flux.is_none() && !has_exact {
            let message = format!(
                "the Neumann face {face} has no data; add a [flux] table with a line such as {face} = 0"
            );
            return Err(Syntax.at(top.get("neumann").map_or(0..0, Value::span), message));
        }
        Ok(Part {
            name: face.to_string(),
            place: Place::Face(face),
            kind: Kind::Natural { flux, robin: None },
            conditions: Vec::new(),
            span,
        })
    };
    listed.into_iter().map(part).collect()
}

fn listed_faces(reader: &Reader, value: &Value) -> Result<Vec<(Face, Range<usize>)>, Fault> {
    let mut faces: Vec<(Face, Range<usize>)> = Vec::new();
    for item in array(value).unwrap_or(std::slice::from_ref(value)) {
        let Some(word) = scalar(reader.text, item) else {
            return Err(
                Syntax.at(item.span(), r#"`neumann` must list faces, such as ["xmin", "xmax"]"#)
            );
        };
        if reader.mesh.is_some() {
            let message = "`neumann` lists faces of a box; with `mesh`, write a table [boundary.NAME] with type = \"neumann\"";
            return Err(Syntax.at(item.span(), message));
        }
        let face = face(reader, recognise("face", &word, item.span(), &FACES)?, item.span())?;
        if faces.iter().any(|own| own.0 == face) {
            return Err(Syntax.at(item.span(), format!("the face {face} is listed twice")));
        }
        faces.push((face, item.span()));
    }
    faces.sort_by_key(|own| own.0);
    Ok(faces)
}

fn fluxes(
    reader: &Reader,
    value: &Value,
    neumann: &[(Face, Range<usize>)],
) -> Result<Vec<(Face, Entry)>, Fault> {
    let table = table("flux", value)?;
    if let Some(fault) = table.keys().find_map(reader::misplaced) {
        return Err(fault);
    }
    let (keys, mut fluxes) = (Keys::of("face", "flux", table, &FACES)?, Vec::new());
    for (index, name) in FACES.into_iter().enumerate() {
        let Some(value) = keys.get(name) else { continue };
        let face = face(reader, index, value.span())?;
        if !neumann.iter().any(|own| own.0 == face) {
            let message = format!("{face} has a flux but is a Dirichlet face; add it to `neumann`");
            return Err(Syntax.at(value.span(), message));
        }
        fluxes.push((face, reader.entry(&keys.path(name), value, true)?));
    }
    Ok(fluxes)
}
