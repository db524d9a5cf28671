//! Cases as text.

use heatproof::Case;

use super::figure::plain;
use super::table::{one_line, table};

pub fn catalogue(cases: &[Case]) -> String {
    let row = |case: &Case| {
        let dimension = format!("{}D", case.problem().dimension());
        let description = one_line(case.description().unwrap_or_default());
        vec![case.name().to_owned(), dimension, parameters(case), description]
    };
    table(&["name", "", "parameters", "description"], cases.iter().map(row))
}

/// The case's name, with the parameters and the unknown in use.
pub(super) fn title(case: &Case) -> String {
    let unknown =
        case.problem().unknown().map_or(String::new(), |name| format!(", unknown {name}"));
    match (one_line(case.name()), parameters(case)) {
        (name, parameters) if parameters.is_empty() => name + &unknown,
        (name, parameters) => format!("{name} ({parameters}){unknown}"),
    }
}

fn parameters(case: &Case) -> String {
    let each = case.parameters().iter().map(|(name, value)| format!("{name} = {}", plain(*value)));
    each.collect::<Vec<_>>().join(", ")
}
