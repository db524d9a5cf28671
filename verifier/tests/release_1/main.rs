//! A user's program, written against release 0.1.0 (commit 42121ce), with files of that release.
//!
//! **Never edit this folder.** If it fails to compile or to pass, a change has broken a user, and
//! that change must give way.
//!
//! So it asserts only what must stay true for ever: that names, types, traits, flags and JSON keys
//! exist, that true errors match closed forms, and that lower ≤ error ≤ upper. It asserts nothing
//! of a bound's digits, the wording of messages, notes, the choice of quadrature, or how many cases
//! the catalogue has.

// An item may be deprecated, and a later Clippy may have new opinions. Neither breaks a user.
#![allow(deprecated, clippy::all)]

mod cases;
#[cfg(feature = "cli")]
mod command;
mod files;
mod own;
mod studies;
mod tables;
mod types;

use std::path::{Path, PathBuf};

use heatproof::{Case, Discretisation, ReadOptions, Scheme, Solution, Verification};

/// The relative accuracy that the release states for the true error.
const ACCURACY: f64 = 1e-5;

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release_1/data").join(path)
}

fn load(name: &str) -> Case {
    Case::load(data(&format!("cases/{name}.toml"))).unwrap()
}

fn read(path: &str, case: &Case) -> Solution {
    Solution::read(data(path), case.problem(), &ReadOptions::default()).unwrap()
}

fn interpolant(cells: usize) -> Discretisation {
    let mut method = Discretisation::new(cells, 2);
    method.scheme = Scheme::Interpolant;
    method
}

/// The error of the interpolant of u = x²(1 + t) on the unit box, up to t = 1. On a cell [a, b],
/// e = (1 + t)(x − a)(x − b), so ∫‖∇e‖² dt = 7h²/9 and ‖e(1)‖² = 4h⁴/30.
fn parabola_error(cells: usize) -> f64 {
    let h = 1.0 / cells as f64;
    (7.0 * h.powi(2) / 9.0 + 4.0 * h.powi(4) / 30.0).sqrt()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= ACCURACY * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
fn assert_encloses(result: &Verification, error: f64) {
    let (lower, upper) = (result.lower.unwrap(), result.upper.unwrap());
    assert!(result.guaranteed, "{:?}", result.caveats);
    assert!(lower <= error * (1.0 + ACCURACY), "{lower} is above {error}");
    assert!(upper >= error * (1.0 - ACCURACY), "{upper} is below {error}");
    result.error.into_iter().for_each(|found| assert_near(found, error));
}

/// Compiles only if the value has each of these fields, of exactly that type.
macro_rules! fields {
    ($value:expr => $($field:ident: $type:ty),+ $(,)?) => {
        $(let _: *const $type = &raw const $value.$field;)+
    };
}
use fields;
