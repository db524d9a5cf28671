//! From the keys of a case file to a [`Definition`].

use std::{path::Path, sync::Arc};

use toml::Spanned;
use toml::de::{DeString, DeTable};

use super::entries::Reader;
use super::table::{Keys, Value, scalar, table};
use super::{Definition, Domain, Entry, boundary, materials, outputs, shadow, system};
use crate::error::{CaseErrorKind::*, Fault};
use crate::expression::{self, is_reserved, spell_name};
use crate::geometry::GroupedMesh;
use crate::limits;

pub const KEYS: [&str; 21] = [
    "description",
    "parameters",
    "domain",
    "final_time",
    "exact",
    "diffusion",
    "reaction",
    "neumann",
    "source",
    "initial",
    "dirichlet",
    "flux",
    "mesh",
    "steady",
    "capacity",
    "advection",
    "material",
    "boundary",
    "output",
    "equation",
    "coordinates",
];
/// The keys of format 1. A parameter may have the name of a later one.
const FIRST_KEYS: usize = 12;
/// Those after these have words for values, so no parameter can be mistaken for them.
const PLAIN_KEYS: usize = 19;

/// Where the file that `mesh` names comes from.
#[derive(Clone, Copy)]
pub enum MeshSource<'a> {
    Folder(&'a Path),
    #[cfg(feature = "catalogue")]
    Compiled(&'a [u8]),
}

pub fn read(name: &str, origin: &str, text: &str, mesh: MeshSource) -> Result<Definition, Fault> {
    let shadow = shadow::cast(text);
    let document = DeTable::parse(&shadow).map_err(|error| toml_fault(text, &error))?;
    let keys = Keys::new("", document.get_ref(), &KEYS)?;
    let parameters =
        keys.get("parameters").map_or(Ok(Vec::new()), |value| parameters(text, value))?;
    let names: Vec<_> = parameters.iter().map(|(name, _)| name.as_str()).collect();
    let mut reader = Reader { text, parameters: &names, ..Reader::default() };
    let domain = domain(&reader, &keys, mesh)?;
    let final_time = final_time(&reader, &keys)?;
    (reader.dimension, reader.time) = (domain.dimension(), final_time.is_some());
    if let Domain::Mesh(mesh) = &domain {
        reader.mesh = Some(mesh);
    }
    check_misplaced(&keys, text)?;
    let (system, (materials, left_out), boundary) = if system::is_stated(&reader, &keys)? {
        let (system, material, boundary) = system::read(&reader, &keys)?;
        (Some(system), (vec![material], Vec::new()), boundary)
    } else {
        let materials = materials::read(&reader, &keys)?;
        let boundary = boundary::read(&reader, &keys, materials.0[0].exact.is_some())?;
        (None, materials, boundary)
    };
    let advection = keys.get("advection").filter(|_| system.is_none());
    Ok(Definition {
        name: name.to_owned(),
        description: keys.get("description").map(|value| description(text, value)).transpose()?,
        advection: advection.map_or(Ok(Vec::new()), |value| reader.advection(value))?,
        outputs: outputs::read(&reader, &keys, &materials, &boundary)?,
        boundary,
        parameters,
        domain,
        final_time,
        materials,
        left_out,
        system,
        origin: origin.to_owned(),
        text: text.to_owned(),
    })
}

fn toml_fault(text: &str, error: &toml::de::Error) -> Fault {
    let span = error.span().unwrap_or(0..0);
    match text.get(span.clone()).filter(|_| error.message() == "duplicate key") {
        Some(key) => {
            Syntax.at(span, format!("duplicate key: `{}` is given twice", key.escape_debug()))
        }
        None => Syntax.at(span, error.message()),
    }
}

fn missing(key: &str, example: &str) -> Fault {
    Syntax.at(0..0, format!("`{key}` is missing; add a line such as {key} = {example}"))
}

fn domain(reader: &Reader, keys: &Keys, source: MeshSource) -> Result<Domain, Fault> {
    let value = match (keys.get("domain"), keys.get("mesh")) {
        (Some(value), None) => return reader.sides(value).map(Domain::Box),
        (None, Some(value)) => value,
        (None, None) => return Err(missing("domain", r#"[[0, 1]], or mesh = "plate.msh""#)),
        (Some(value), Some(_)) => {
            return Err(
                Syntax.at(value.span(), "`domain` stands beside `mesh`; give only one of them")
            );
        }
    };
    let Some(name) = scalar(reader.text, value) else {
        return Err(Syntax.at(value.span(), "`mesh` must be the name of a Gmsh file, in quotes"));
    };
    let mesh = match source {
        MeshSource::Folder(folder) => GroupedMesh::load(folder, &name),
        #[cfg(feature = "catalogue")]
        MeshSource::Compiled(bytes) => GroupedMesh::parse(&name, bytes),
    };
    mesh.map(|mesh| Domain::Mesh(Arc::new(mesh)))
        .map_err(|fault| Fault { span: value.span(), ..fault })
}

fn final_time(reader: &Reader, keys: &Keys) -> Result<Option<Entry>, Fault> {
    let is_steady = keys.get("steady").map_or(Ok(false), |value| reader.truth("steady", value))?;
    match (is_steady, keys.get("final_time")) {
        (true, None) => Ok(None),
        (true, Some(value)) => {
            Err(Syntax.at(value.span(), "`final_time` stands beside `steady = true`; a steady case has no time, so leave one out"))
        }
        (false, Some(value)) => reader.entry("final_time", value, false).map(Some),
        (false, None) => Err(missing("final_time", "1, or steady = true")),
    }
}

/// A later key that has slipped under [parameters] would be passed over in silence. In a file of
/// format 1 it is a parameter like any other, and so it is if a formula uses it.
fn check_misplaced(keys: &Keys, text: &str) -> Result<(), Fault> {
    let later = &KEYS[FIRST_KEYS..PLAIN_KEYS];
    let Some(value) =
        keys.get("parameters").filter(|_| later.iter().any(|key| keys.get(key).is_some()))
    else {
        return Ok(());
    };
    let code = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let is_unused = |name: &str| words.clone().filter(|word| *word == name).count() == 1;
    let names = table("parameters", value)?.keys();
    let mut slipped =
        names.filter(|name| later.contains(&name.get_ref().as_ref()) && is_unused(name.get_ref()));
    slipped.find_map(misplaced).map_or(Ok(()), Err)
}

/// The fault of a line that has slipped under a table, if it has a key of the case.
pub fn misplaced(key: &Spanned<DeString>) -> Option<Fault> {
    let message = || format!("`{key}` is a key of the case; move its line above the first [table]");
    KEYS.contains(&key.get_ref().as_ref()).then(|| Syntax.at(key.span(), message()))
}

/// The name of a parameter or an unknown, as a formula reads it.
pub fn identifier(what: &str, key: &Spanned<DeString>, taken: &[String]) -> Result<String, Fault> {
    let name = spell_name(key.get_ref());
    let cause = if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        "must start with a letter, and have only letters, digits and `_`"
    } else if is_reserved(&name) {
        "needs another name: x, y, z, t, pi and e are taken"
    } else if taken.contains(&name) {
        "is given twice"
    } else {
        return Ok(name);
    };
    Err(Syntax.at(key.span(), format!("the {what} `{}` {cause}", name.escape_debug())))
}

fn description(text: &str, value: &Value) -> Result<String, Fault> {
    scalar(text, value).ok_or(Syntax.at(value.span(), "`description` must be text in quotes"))
}

fn parameters(text: &str, value: &Value) -> Result<Vec<(String, f64)>, Fault> {
    let (reader, mut parameters) = (Reader { text, ..Reader::default() }, Vec::new());
    let mut names = Vec::new();
    for (key, value) in table("parameters", value)? {
        let name = identifier("parameter", key, &names)?;
        if let Some(fault) = misplaced(key).filter(|_| KEYS[..FIRST_KEYS].contains(&name.as_str()))
        {
            return Err(fault);
        }
        if parameters.len() == limits::PARAMETERS {
            let message = format!("a case may have at most {} parameters", limits::PARAMETERS);
            return Err(Limit.at(key.span(), message));
        }
        let subject = format!("the parameter `{name}`");
        let formula = reader.formula(&subject, value, false, expression::parse);
        let number =
            formula.map_err(|fault| misplaced(key).unwrap_or(fault))?.0.value([0.0; 3], 0.0, &[]);
        if !number.is_finite() {
            return Err(
                IllPosed.at(value.span(), format!("{subject} must be finite, but is {number}"))
            );
        }
        names.push(name.clone());
        parameters.push((name, number));
    }
    Ok(parameters)
}
