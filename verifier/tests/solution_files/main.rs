//! Reading and writing solution files.

mod cells;
mod csv;
mod damage;
#[path = "../numerics/dice.rs"]
#[expect(dead_code, reason = "nothing is left to chance here")]
mod dice;
mod formats;
mod moves;
mod samples;
mod series;
mod solvers;
mod vtu;
mod writing;

use std::path::{Path, PathBuf};

use heatproof::{Error, ReadOptions, Result, Series, Solution};
use heatproof_problems::{Case, Point};

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(path)
}

/// A case on `domain` up to t = 1, with more lines for its file.
fn case(domain: &str, more: &str) -> Case {
    let text = format!("domain = {domain}\nfinal_time = 1\nexact = \"x*t\"\n{more}");
    Case::parse("test", &text).unwrap()
}

fn unit_box(dimension: usize) -> Case {
    case(&format!("{:?}", vec![[0, 1]; dimension]), "")
}

fn read(path: impl AsRef<Path>, case: &Case) -> Result<Solution> {
    Solution::read(path, case.problem(), &ReadOptions::default())
}

fn open(paths: &[impl AsRef<Path>], case: &Case) -> Result<Series> {
    Series::open(paths, case.problem(), &ReadOptions::default())
}

fn read_field(path: impl AsRef<Path>, case: &Case, field: &str) -> Result<Solution> {
    let mut options = ReadOptions::default();
    options.field = Some(field.into());
    Solution::read(path, case.problem(), &options)
}

/// The function that most of the files hold.
fn linear([x, y, z]: Point, t: f64) -> f64 {
    1.0 + x + 2.0 * y + 3.0 * z + t
}

/// The largest distance of a nodal value from `function`.
fn distance(solution: &Solution, function: impl Fn(Point, f64) -> f64) -> f64 {
    let mut most: f64 = 0.0;
    for level in solution.levels() {
        for (&vertex, value) in level.mesh().vertices().iter().zip(level.vertex_values()) {
            most = most.max((value - function(vertex, level.time())).abs());
        }
    }
    most
}

fn volume(solution: &Solution) -> f64 {
    (0..solution.mesh().cell_count()).map(|cell| solution.mesh().cell_volume(cell)).sum()
}

#[track_caller]
fn assert_same(a: &Solution, b: &Solution) {
    assert_eq!(a.times(), b.times());
    assert_eq!(a.mesh().vertices(), b.mesh().vertices());
    assert_eq!(a.mesh().cell_count(), b.mesh().cell_count());
    a.levels().zip(b.levels()).for_each(|(a, b)| assert_eq!(a.vertex_values(), b.vertex_values()));
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, file: &str, words: &str) {
    match outcome {
        Err(Error::File { path, cause }) => {
            assert!(path.ends_with(file) && cause.contains(words), "{}: {cause}", path.display());
        }
        Err(other) => panic!("no file is named in: {other}"),
        Ok(_) => panic!("accepted, and should have said: {words}"),
    }
}
