//! TOML tables and values, read with some patience for how people spell them.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::shadow::unquote;
use crate::error::{CaseErrorKind::*, Fault, suggestion};

pub type Value<'a> = Spanned<DeValue<'a>>;

/// What else people call a key, a face or a type. These are suggested, and not accepted.
const ALIASES: [(&str, &[&str]); 28] = [
    ("final_time", &["t", "tend", "tmax", "tfinal", "time", "endtime"]),
    ("exact", &["u", "solution", "exactsolution"]),
    ("diffusion", &["a", "k", "conductivity", "thermalconductivity", "diffusivity"]),
    ("capacity", &["c", "cp", "rho", "rhoc", "rhocp", "density", "heatcapacity", "specificheat"]),
    ("advection", &["b", "velocity", "convection", "wind", "flow"]),
    ("reaction", &["lambda", "λ"]),
    ("source", &["f", "rhs", "forcing"]),
    ("initial", &["phi", "φ", "u0", "initialcondition"]),
    ("parameters", &["params", "constants"]),
    ("steady", &["stationary", "steadystate"]),
    ("mesh", &["grid", "meshfile", "geometry"]),
    ("material", &["materials", "region", "subdomain"]),
    ("boundary", &["boundaries", "bc", "bcs", "robin"]),
    ("output", &["outputs", "probe", "probes", "qoi", "goal"]),
    ("over", &["where", "region", "box", "at", "point", "location", "domain", "on"]),
    ("equation", &["pde", "residual", "operator", "system"]),
    ("coordinates", &["coordinatesystem", "coordtype", "coords"]),
    ("type", &["kind"]),
    ("value", &["temperature", "dirichlet", "u"]),
    ("flux", &["g", "q", "heatflux", "neumann"]),
    ("transfer", &["h", "htc", "sigma", "coefficient", "convection", "heattransfercoefficient"]),
    ("ambient", &["tinf", "uinf", "ambienttemperature", "external"]),
    ("where", &["region", "location"]),
    ("dirichlet", &["fixed", "temperature", "essential"]),
    ("neumann", &["flux", "insulated", "adiabatic", "natural"]),
    ("robin", &["convection", "convective", "mixed"]),
    ("xmin", &["left"]),
    ("xmax", &["right"]),
];

/// What a key means, where the word that it stands in for has other units or other uses.
fn meaning(key: &str, word: &str) -> &'static str {
    match (key, word) {
        ("capacity", _) => " It is the density times the specific heat",
        ("advection", "convection") => {
            " For convection at a surface, give a [boundary.NAME] the type robin and a `transfer`"
        }
        ("advection", _) => " With a `capacity`, it is that times the velocity",
        _ => "",
    }
}

/// The place of `word` among `known`, whatever its letter case, spaces, `-` and `_`.
pub fn recognise(
    what: &str,
    word: &str,
    span: Range<usize>,
    known: &[&str],
) -> Result<usize, Fault> {
    let wanted = plain(word);
    known.iter().position(|name| plain(name) == wanted).ok_or_else(|| {
        let hint = match alias_of(word, known) {
            Some(name) => format!("did you mean `{name}`?{}", meaning(name, &wanted)),
            None => suggestion(word, known.iter().copied()),
        };
        UnknownName.at(span, format!("unknown {what} `{}`; {hint}", word.escape_debug()))
    })
}

fn plain(word: &str) -> String {
    word.to_lowercase().replace([' ', '-', '_'], "")
}

fn alias_of(word: &str, known: &[&str]) -> Option<&'static str> {
    let meant = |(name, aliases): &&(&str, &[&str])| {
        known.contains(name) && aliases.contains(&&*plain(word))
    };
    ALIASES.iter().find(meant).map(|own| own.0)
}

/// The values of a table, by their keys.
pub struct Keys<'a> {
    /// The table's own key, which is empty at the top level.
    name: String,
    values: Vec<(&'static str, &'a Value<'a>)>,
}

impl<'a> Keys<'a> {
    /// Any key but the `known` ones is a fault.
    pub fn new(name: &str, table: &'a DeTable<'a>, known: &[&'static str]) -> Result<Self, Fault> {
        Self::of("key", name, table, known)
    }

    /// The same, where a key is called `what`.
    pub fn of(
        what: &str,
        name: &str,
        table: &'a DeTable<'a>,
        known: &[&'static str],
    ) -> Result<Self, Fault> {
        let mut keys = Self { name: name.into(), values: Vec::new() };
        for (written, value) in table {
            let key = known[recognise(what, written.get_ref(), written.span(), known)?];
            if keys.get(key).is_some() {
                return Err(Syntax.at(written.span(), format!("`{key}` is given twice")));
            }
            keys.values.push((key, value));
        }
        Ok(keys)
    }

    pub fn get(&self, key: &str) -> Option<&'a Value<'a>> {
        self.values.iter().find(|own| own.0 == key).map(|own| own.1)
    }

    pub fn without(&self, key: &str) -> Self {
        let values = self.values.iter().copied().filter(|own| own.0 != key).collect();
        Self { name: self.name.clone(), values }
    }

    /// A key with that of its table.
    pub fn path(&self, key: &str) -> String {
        if self.name.is_empty() { key.into() } else { format!("{}.{key}", self.name) }
    }
}

/// The name, the bytes of that name and the keys of each table `[kind.NAME]`.
pub fn named_tables<'a>(
    top: &Keys<'a>,
    kind: &str,
    known: &[&'static str],
    most: usize,
) -> Result<Vec<(String, Range<usize>, Keys<'a>)>, Fault> {
    let shape = |span| {
        Syntax.at(
            span,
            format!("each {kind} is a table: a line [{kind}.NAME], then lines of key = value"),
        )
    };
    let Some(value) = top.get(kind) else { return Ok(Vec::new()) };
    let mut tables = Vec::new();
    for (name, value) in value.get_ref().as_table().ok_or_else(|| shape(value.span()))? {
        if tables.len() == most {
            return Err(Limit
                .at(name.span(), format!("a case may have at most {most} tables [{kind}.NAME]")));
        }
        let table = value.get_ref().as_table().filter(|_| !name.get_ref().is_empty());
        let table = table.ok_or_else(|| shape(name.span()))?;
        let path = format!("{kind}.{}", name.get_ref().escape_debug());
        let keys =
            Keys::new(&path, table, known).map_err(|fault| misplaced(table, known, fault))?;
        tables.push((name.get_ref().to_string(), name.span(), keys));
    }
    Ok(tables)
}

/// The fault of a key in a table, which says so if that key belongs at the top level.
fn misplaced(table: &DeTable, known: &[&str], fault: Fault) -> Fault {
    let Some(key) = table.keys().find(|key| key.span() == fault.span) else { return fault };
    let is_known = |keys: &[&str]| match recognise("key", key.get_ref(), 0..0, keys) {
        Ok(_) => Some(String::new()),
        Err(_) => alias_of(key.get_ref(), keys).map(|name| format!(" as `{name}`")),
    };
    match is_known(&super::reader::KEYS).filter(|_| is_known(known).is_none()) {
        Some(spelt) => Syntax.at(
            fault.span,
            format!(
                "`{key}` belongs to the whole case; move its line above the first [table]{spelt}"
            ),
        ),
        None => fault,
    }
}

pub fn table<'a>(key: &str, value: &'a Value<'a>) -> Result<&'a DeTable<'a>, Fault> {
    let message = format!("`{key}` must be a table: a line [{key}], then lines of name = value");
    value.get_ref().as_table().ok_or(Syntax.at(value.span(), message))
}

pub fn array<'a>(value: &'a Value<'a>) -> Option<&'a [Value<'a>]> {
    value.get_ref().as_array().map(|array| &array[..])
}

/// The text of a value that is neither a list nor a table. `file` is the text that it is in.
pub fn scalar(file: &str, value: &Value) -> Option<String> {
    match value.get_ref() {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Array(_) | DeValue::Table(_) => None,
        _ => {
            let written = unquote(&file[value.span()]);
            // TOML allows 1_000.
            let plain = written.replace('_', "");
            Some(if plain.parse::<f64>().is_ok() { plain } else { written.to_owned() })
        }
    }
}
