//! Which of a file's fields is the solution.

use super::{Centring, Request, names};
use crate::Result;
use crate::exchange::{fault, quoted};

/// The most names that one message lists.
const LISTED: usize = 30;

/// A field that a file offers.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub name: String,
    pub centring: Centring,
    pub components: usize,
    /// Whether its type is one of whole numbers.
    pub is_integer: bool,
    /// Whether the file marks it as its active scalar.
    pub is_active: bool,
}

impl Candidate {
    /// Whether it could be the solution, if nobody named it.
    fn is_possible(&self) -> bool {
        // Zeros at the start are often of an integer type.
        self.components == 1
            && (self.is_u() || !self.is_integer && !names::is_bookkeeping(&self.name))
    }

    /// Whether it is possible, and is not what is usually written beside a solution.
    pub fn is_likely(&self) -> bool {
        self.is_possible() && !names::is_companion(&self.name)
    }

    fn is_u(&self) -> bool {
        self.name.eq_ignore_ascii_case("u")
    }

    fn has_usual_name(&self) -> bool {
        names::is_usual_for_solution(&self.name)
    }
}

impl Request {
    /// The number of the solution among `candidates`. Its name then holds for all later levels.
    /// A `noun` is what the format calls a field.
    pub(super) fn choose(&mut self, candidates: &[Candidate], noun: &str) -> Result<usize> {
        let name = match &self.field {
            Some(name) => name.clone(),
            None => self.settle(candidates, noun)?,
        };
        let Some(found) = find(candidates, &name, noun)? else {
            let (name, present) = (quoted(&name), list(candidates));
            let advice = format!("; choose the field from those present: {present}");
            let advice = if candidates.is_empty() { ", nor any other" } else { &advice };
            return Err(fault(format!("there is no {noun} {name}{advice}")));
        };
        let Candidate { name, components, .. } = &candidates[found];
        if *components != 1 {
            let name = quoted(name);
            return Err(fault(format!("the field {name} has {components} components, not 1")));
        }
        self.field = Some(name.clone());
        Ok(found)
    }

    /// The name of the field that a person would take.
    fn settle(&mut self, candidates: &[Candidate], noun: &str) -> Result<String> {
        let possible: Vec<&Candidate> = candidates.iter().filter(|own| own.is_possible()).collect();
        if let Some(unknown) = self.unknown.clone() {
            return self.settle_for(unknown, candidates, &possible, noun);
        }
        let rivals: Vec<&Candidate> = candidates.iter().filter(|own| own.is_likely()).collect();
        let Some(chosen) = likeliest(&rivals).or_else(|| only(possible.iter().copied())) else {
            return Err(fault(undecided(candidates, &possible, noun)));
        };
        let mut others = if chosen.has_usual_name() { rivals } else { possible };
        others.retain(|own| own.name != chosen.name);
        if !chosen.is_likely() {
            self.notes.push(format!(
                "{} is not named like a solution, but no other field can be one",
                quoted(&chosen.name)
            ));
        } else if !others.is_empty() {
            let (name, others) = (quoted(&chosen.name), list(others));
            self.notes.push(format!(
                "{name} was taken for the solution, and not {others}; `--field` names another"
            ));
        }
        Ok(chosen.name.clone())
    }

    /// The field of an unknown's name, or else the only one. The usual names tell nothing in a system.
    fn settle_for(
        &mut self,
        unknown: String,
        candidates: &[Candidate],
        possible: &[&Candidate],
        noun: &str,
    ) -> Result<String> {
        let is_named = |own: &Candidate| own.name == unknown && own.components == 1;
        if candidates.iter().any(is_named) {
            return Ok(unknown);
        }
        let (unknown, has_vector) =
            (quoted(&unknown), candidates.iter().any(|own| own.components > 1));
        match only(possible.iter()).filter(|_| !has_vector) {
            Some(Candidate { name, .. }) => {
                self.notes.push(format!(
                    "the only {noun}, {}, was taken for the unknown {unknown}",
                    quoted(name)
                ));
                Ok(name.clone())
            }
            None => Err(fault(format!(
                "no scalar {noun} is called {unknown}; choose with `--field` from those present: {}",
                list(candidates)
            ))),
        }
    }
}

/// The field called `name`, exactly or else in another case. Points come before cells.
pub(super) fn find(candidates: &[Candidate], name: &str, noun: &str) -> Result<Option<usize>> {
    let rank = |own: &Candidate| {
        let flaws = (own.name != name, own.components != 1, own.centring == Centring::Cells);
        own.name.eq_ignore_ascii_case(name).then_some(flaws)
    };
    let Some(best) = candidates.iter().filter_map(rank).min() else { return Ok(None) };
    let found = only((0..candidates.len()).filter(|&n| rank(&candidates[n]) == Some(best)));
    found.map(Some).ok_or_else(|| fault(format!("more than one {noun} is called {}", quoted(name))))
}

fn likeliest<'a>(fields: &[&'a Candidate]) -> Option<&'a Candidate> {
    let all = || fields.iter().copied();
    if all().all(|own| own.name == fields[0].name) {
        return all().next();
    }
    let active = |centring| only(all().filter(|own| own.is_active && own.centring == centring));
    let marks = || [Centring::Points, Centring::Cells].into_iter().filter_map(active);
    let on = |centring| only(all().filter(|own| own.centring == centring));
    if !all().any(Candidate::has_usual_name) {
        return on(Centring::Points).or_else(|| only(marks()));
    }
    // Many writers mark their first or last field, so a mark needs a usual name to beat another.
    let usual =
        |centring| all().filter(move |own| own.centring == centring && own.has_usual_name());
    let centring =
        if usual(Centring::Points).count() > 0 { Centring::Points } else { Centring::Cells };
    let mark = active(centring);
    // Beside a marked field `U` is as likely a velocity, and beside `uh`, `u` is as likely the exact solution.
    let capital = || only(usual(centring)).filter(|own| own.name == "U" && mark.is_none());
    let is_plain = !usual(centring).any(|own| names::is_approximation(&own.name));
    let u = || usual(centring).find(|own| own.name == "u" && is_plain).or_else(capital);
    let marked_cells = || active(Centring::Cells).filter(|own| own.has_usual_name());
    let alone = || on(Centring::Points).filter(|own| own.has_usual_name());
    mark.filter(|own| own.has_usual_name()).or_else(u).or_else(marked_cells).or_else(alone)
}

fn undecided(candidates: &[Candidate], possible: &[&Candidate], noun: &str) -> String {
    let reason = match (candidates, possible) {
        ([], _) => return format!("there is no {noun} for the solution"),
        (_, []) => format!("no {noun} looks like a solution, as ids, labels and vectors do not"),
        _ => format!("more than one {noun} could be the solution"),
    };
    let present = if possible.is_empty() { list(candidates) } else { list(possible.to_vec()) };
    format!("{reason}; choose with `--field` from those present: {present}")
}

fn list<'a>(fields: impl IntoIterator<Item = &'a Candidate>) -> String {
    fields.into_iter().take(LISTED).map(|own| quoted(&own.name)).collect::<Vec<_>>().join(", ")
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
