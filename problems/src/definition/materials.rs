//! The tables `[material.NAME]`, and the top-level keys that they inherit.

use std::ops::Range;

use super::entries::Reader;
use super::table::{Keys, named_tables};
use super::{Entry, Material, Place};
use crate::error::{CaseErrorKind::*, Fault};
use crate::limits;

const KEYS: [&str; 7] =
    ["where", "exact", "capacity", "diffusion", "reaction", "source", "initial"];

/// The materials, and the keys that the top level leaves to them.
pub fn read(reader: &Reader, top: &Keys) -> Result<(Vec<Material>, Vec<&'static str>), Fault> {
    let tables = named_tables(top, "material", &KEYS, limits::MATERIALS)?;
    let mut materials = Vec::new();
    for (name, span, keys) in &tables {
        let (place, span) = match reader.test(keys)? {
            Some(found) => found,
            None => (group(reader, name, span.clone())?, span.clone()),
        };
        materials.push(Material { name: name.clone(), place, span, ..data(reader, [keys, top])? });
    }
    let is_manufactured =
        top.get("exact").is_some() || materials.iter().any(|own| own.exact.is_some());
    let needed: &[_] = if is_manufactured {
        &["exact"]
    } else {
        &["source", "initial"][..1 + usize::from(reader.time)]
    };
    let mut left_out: Vec<_> =
        needed.iter().copied().filter(|key| top.get(key).is_none()).collect();
    for key in &left_out {
        check_given(key, &tables, reader.time)?;
    }
    // A single `where` needs something around it, so the defaults are meant there.
    if !matches!(materials[..], [] | [Material { place: Place::Where(..), .. }]) {
        let is_left = |key: &&str| {
            top.get(key).is_none() && tables.iter().all(|own| own.2.get(key).is_some())
        };
        left_out.extend(
            ["diffusion", "capacity"][..1 + usize::from(reader.time)]
                .iter()
                .copied()
                .filter(is_left),
        );
    }
    let rest = data(reader, [top; 2])?;
    materials.extend(left_out.is_empty().then_some(rest));
    Ok((materials, left_out))
}

/// Refuses unless every material gives a key.
fn check_given(
    key: &str,
    tables: &[(String, Range<usize>, Keys)],
    has_time: bool,
) -> Result<(), Fault> {
    let data = if has_time { "`source` and `initial`" } else { "`source`" };
    if tables.iter().all(|own| own.2.get(key).is_none()) {
        return Err(
            Syntax.at(0..0, format!("`{key}` is missing; a case needs `exact`, or else {data}"))
        );
    }
    let Some((name, span, _)) = tables.iter().find(|own| own.2.get(key).is_none()) else {
        return Ok(());
    };
    let message = format!(
        "the material `{}` has no `{key}`; give it one, or give one at the top level",
        name.escape_debug()
    );
    Err(Syntax.at(span.clone(), message))
}

fn group(reader: &Reader, name: &str, span: Range<usize>) -> Result<Place, Fault> {
    let Some(mesh) = reader.mesh else {
        let message = format!(
            "the material `{}` needs a `where`, such as where = \"x < 0.5\"",
            name.escape_debug()
        );
        return Err(Syntax.at(span, message));
    };
    mesh.group(name, mesh.dimension).map(Place::Group).map_err(|cause| UnknownName.at(span, cause))
}

/// The top level of a case with a [`System`](super::System), for one of its unknowns.
pub fn of_system(reader: &Reader, top: &Keys, exact: &Entry) -> Result<Material, Fault> {
    Ok(Material { exact: Some(exact.clone()), ..data(reader, [&top.without("exact"); 2])? })
}

/// The same with the c = 1, A = I and λ = 0 of such a case's norm.
pub fn of_norm(reader: &Reader, material: Material) -> Result<Material, Fault> {
    let (diffusion, reaction) =
        (reader.diffusion("diffusion", None)?, Entry::default_of("reaction", 0));
    Ok(Material { capacity: None, diffusion, reaction, ..material })
}

/// Each key from the first of two tables that has it.
fn data(reader: &Reader, tables: [&Keys; 2]) -> Result<Material, Fault> {
    let table = |key: &str| tables[usize::from(tables[0].get(key).is_none())];
    let entry = |key: &str, time: bool| reader.optional(table(key), key, time);
    if let Some(value) = table("initial").get("initial").filter(|_| !reader.time) {
        return Err(Syntax.at(
            value.span(),
            "`initial` stands beside `steady = true`; a steady case has no start, so leave one out",
        ));
    }
    let of_diffusion = table("diffusion");
    Ok(Material {
        name: String::new(),
        place: Place::Rest,
        exact: entry("exact", true)?,
        capacity: entry("capacity", false)?,
        diffusion: reader
            .diffusion(&of_diffusion.path("diffusion"), of_diffusion.get("diffusion"))?,
        reaction: entry("reaction", true)?.unwrap_or(Entry::default_of("reaction", 0)),
        source: entry("source", true)?,
        initial: entry("initial", false)?,
        span: 0..0,
    })
}
