//! Capacity, advection, materials, boundary parts and meshes.

mod boundary;
mod data;
mod gmsh;
mod grids;
mod hypotheses;
mod materials;
mod outputs;
mod refusals;
mod singular;

use heatproof_problems::{Case, CaseError, Condition, Field, Natural, Point};

/// A case from `lines`, parted by `;`.
fn try_case(lines: &str) -> Result<Case, CaseError> {
    Case::parse("trial", &lines.replace("; ", "\n"))
}

/// The same on a mesh with this file, which the case names in its first line.
fn try_on(mesh: impl AsRef<[u8]>, lines: &str) -> Result<Case, CaseError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trial.toml");
    std::fs::write(folder.path().join("trial.msh"), mesh).unwrap();
    std::fs::write(&path, format!("mesh = 'trial.msh'\n{}", lines.replace("; ", "\n"))).unwrap();
    Case::load(path)
}

#[track_caller]
fn loaded(result: Result<Case, CaseError>) -> Case {
    result.unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn case(lines: &str) -> Case {
    loaded(try_case(lines))
}

#[track_caller]
fn on(mesh: &str, lines: &str) -> Case {
    loaded(try_on(mesh, lines))
}

/// The error, whose message must have all these `words`.
#[track_caller]
fn refused(result: Result<Case, CaseError>, words: &[&str]) -> CaseError {
    let Err(error) = result else { panic!("a case is loaded, and not refused with {words:?}") };
    assert!(words.iter().all(|word| error.message().contains(word)), "{error}\nlacks {words:?}");
    error
}

fn value(case: &Case, field: Field, point: Point, time: f64) -> f64 {
    case.problem().field(field).evaluate(&[point], time)[0]
}

fn natural(case: &Case, name: &str) -> Natural {
    let part = case.problem().boundary_parts().into_iter().find(|part| part.name == name);
    let Condition::Natural(natural) = part.unwrap().condition else {
        panic!("{name} is Dirichlet")
    };
    natural
}

#[track_caller]
fn assert_close(ours: f64, truth: f64) {
    assert!((ours - truth).abs() <= 1e-11 * (1.0 + truth.abs()), "{ours} is not {truth}");
}

const ROD: &str = "domain = [[0, 1]]; final_time = 1";
const SQUARE: &str = "domain = [[0, 1], [0, 1]]; final_time = 1";
const AT_REST: &str = "source = 0; initial = 0";
const STEADY: &str = "steady = true; source = 0";
