//! Names from a case file as identifiers of a language.

use heatproof_problems::tree::{Datum, Definition, Place};

use crate::lowered::Kind;

/// Within Fortran's 63 characters, with room for a prefix or a suffix.
const LONGEST: usize = 48;

/// What is put after a function's name, to name its stages and its derivatives.
const SUFFIXES: &str = "space time combine derivatives";

/// For what follows the stem of a function's name.
const ENDINGS: Rules = Rules {
    is_reserved: |name| name.rsplit('_').next().is_some_and(|last| is_among(last, SUFFIXES)),
    ignores_case: true,
};

/// What a language forbids in a name.
pub struct Rules {
    pub is_reserved: fn(&str) -> bool,
    pub ignores_case: bool,
}

impl Rules {
    /// An identifier for each of a case's parameters.
    pub fn parameters(&self, case: &Definition) -> Vec<String> {
        self.parameters_beside(case, Vec::new())
    }

    /// The same, where the names `taken` are in use.
    pub fn parameters_beside(&self, case: &Definition, taken: Vec<String>) -> Vec<String> {
        let count = taken.len();
        let names = case.parameters.iter().map(|(name, _)| name.clone());
        self.distinct(taken.into_iter().chain(names)).split_off(count)
    }

    /// Keeps each name that is allowed. The others get `_`, or failing that `_2`, `_3`, ….
    pub fn distinct(&self, names: impl Iterator<Item = String>) -> Vec<String> {
        let mut taken = std::collections::HashSet::new();
        let mut claim = |name: &str| {
            let key = match self.ignores_case {
                true => name.to_ascii_lowercase(),
                false => name.to_owned(),
            };
            !(self.is_reserved)(name) && taken.insert(key)
        };
        let names: Vec<_> =
            names.map(|name| (name.len() <= LONGEST && claim(&name), name)).collect();
        let settle = |(is_kept, name): (bool, String)| {
            let stem = &name[..name.len().min(LONGEST)];
            let mut candidate = format!("{stem}_");
            let mut number = 1;
            while !is_kept && !claim(&candidate) {
                number += 1;
                candidate = format!("{stem}_{number}");
            }
            if is_kept { name } else { candidate }
        };
        names.into_iter().map(settle).collect()
    }
}

/// For each boundary part but the rest, what ends the names of its functions.
pub fn parts(case: &Definition) -> Vec<String> {
    let named = case.boundary.iter().filter(|part| !matches!(part.place, Place::Rest));
    ENDINGS.distinct(named.map(|part| word(&part.name)))
}

/// The function of a system's datum. The names of unknowns and equations keep their capitals.
pub fn datum(case: &Definition, index: usize) -> String {
    let (data, parts) = (Kind::data(case), parts(case));
    let stem = data[index].role.stem();
    let ending = |datum: &Datum| {
        let part = datum.role.part().and_then(|part| parts.get(part)).cloned();
        let own =
            Some(&datum.origin.name).filter(|name| !name.is_empty()).map(|name| cased_word(name));
        Vec::from_iter(part.into_iter().chain(own)).join("_")
    };
    let is_alike = |datum: &&Datum| datum.role.stem() == stem;
    let place = data[..index].iter().filter(is_alike).count();
    match &*ENDINGS.distinct(data.iter().filter(is_alike).map(ending))[place] {
        "" => stem,
        ending => format!("{stem}_{ending}"),
    }
}

/// Whether a material is a physical group, which a point alone does not tell.
pub fn has_groups(case: &Definition) -> bool {
    case.materials.iter().any(|material| matches!(material.place, Place::Group(_)))
}

/// The values of the argument `material`: each group, then one for all other materials.
pub fn materials(case: &Definition) -> Vec<String> {
    let groups = case.materials.iter().filter(|own| matches!(own.place, Place::Group(_)));
    let mut names: Vec<_> = groups.map(|material| word(&material.name)).collect();
    if (1..case.materials.len()).contains(&names.len()) {
        names.push("rest".to_owned());
    }
    Rules { is_reserved: |_| false, ignores_case: true }.distinct(names.into_iter())
}

/// Any text as the end of an identifier.
fn word(text: &str) -> String {
    cased_word(text).to_ascii_lowercase()
}

fn cased_word(text: &str) -> String {
    Some(joined("", text)).filter(|word| !word.is_empty()).unwrap_or("unnamed".to_owned())
}

/// Whether `name` is one of the space-separated `words`.
pub fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

/// Any text as lower-case words joined by `_`, after `prefix`.
pub fn snake_case(prefix: &str, text: &str) -> String {
    joined(prefix, text).to_ascii_lowercase()
}

fn joined(prefix: &str, text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<_> = [prefix].into_iter().chain(words).filter(|word| !word.is_empty()).collect();
    let mut name = words.join("_");
    name.truncate(LONGEST);
    name
}

/// The value of `--prefix`, with the `_` that parts it from a name.
pub fn prefix(text: &str) -> Result<String, &'static str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    match text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(is_plain) {
        true => Ok(format!("{}_", text.strip_suffix('_').unwrap_or(text))),
        false => Err("it must start with a letter, and have only letters, digits and `_`"),
    }
}
