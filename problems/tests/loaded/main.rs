//! Case files, loaded with no build step.

mod agreement;
mod claims;
mod continuity;
mod derivation;
mod enclosures;
mod equations;
mod fronts;
mod manual;
mod random;
mod refusals;
mod singular;
mod spellings;
mod taylor;

use heatproof_problems::{Case, CaseError, Field, Point};

/// A case from `lines`, parted by `;`. By default it is on the unit interval, up to t = 1.
fn try_case(lines: &str) -> Result<Case, CaseError> {
    let defaults = [("domain", "[[0, 1]]"), ("final_time", "1")];
    let missing = defaults.iter().filter(|(key, _)| !lines.contains(key));
    let head: String = missing.map(|(key, value)| format!("{key} = {value}\n")).collect();
    Case::parse("trial", &(head + &lines.replace("; ", "\n")))
}

#[track_caller]
fn case(lines: &str) -> Case {
    try_case(lines).unwrap_or_else(|error| panic!("{error}"))
}

fn value(case: &Case, field: Field, point: Point, time: f64) -> f64 {
    case.problem().field(field).evaluate(&[point], time)[0]
}

#[track_caller]
fn assert_close(ours: f64, truth: f64, tolerance: f64) {
    assert!((ours - truth).abs() <= tolerance * (1.0 + truth.abs()), "{ours} is not {truth}");
}

const SQUARE: &str = "domain = [[0, 1], [0, 1]]";
const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/cases");

#[test]
fn every_case_file_loads() {
    let paths = std::fs::read_dir(CASES).unwrap().map(|file| file.unwrap().path());
    for path in paths.filter(|path| path.extension() == Some("toml".as_ref())) {
        let case = Case::load(path).unwrap_or_else(|error| panic!("{error}"));
        assert!(case.description().is_some(), "{}", case.name());
    }
}
