//! Solution files: reading other solvers' answers, and writing ours.
//!
//! The [`formats`] say what a file holds, [`decoding`] makes a function of each level and
//! [`repair`]s its rounding, and a [`Series`] puts the levels in order.

mod decoding;
mod formats;
mod output;
mod repair;
mod series;
mod writer;

use std::path::Path;

use heatproof_problems::Problem;

pub use output::{check_writable, write_whole};
pub use series::Series;
pub use writer::VtuSeries;

use crate::approximation::Solution;
use crate::{Error, Result};

/// How to read solution files.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The field or column that holds the solution. By default it is the file's active scalar, or
    /// the only one that can be a solution, or `u`.
    pub field: Option<String>,
    /// The times of the levels.
    pub times: Times,
}

/// Where the times of a series come from.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Times {
    /// The files state them.
    #[default]
    Stated,
    /// One for each level. Rising ones go to numbered files in the order of their numbers.
    Listed(Vec<f64>),
    /// The levels are this far apart.
    Step(f64),
}

impl Solution {
    /// Reads a file as [`Series::open`] does, and holds all its levels in memory.
    ///
    /// # Errors
    /// As for [`Series::open`], and unless the function is continuous on one conforming affine mesh.
    pub fn read(
        path: impl AsRef<Path>,
        problem: &dyn Problem,
        options: &ReadOptions,
    ) -> Result<Self> {
        in_file(path.as_ref(), || Series::open(&[&path], problem, options)?.to_solution())
    }
}

/// Lays an error of `work` on the file at `path`, unless it already names a file.
fn in_file<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| match error {
        Error::File { .. } => error,
        _ => Error::File { path: path.into(), cause: error.to_string() },
    })
}

/// A fault in the file being read, which [`in_file`] will name.
fn fault(cause: impl Into<String>) -> Error {
    Error::Solution(cause.into())
}

/// A file's own words, made short and harmless enough for a message.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).collect();
    let rest = if shown.len() < text.len() { "…" } else { "" };
    format!("`{}{rest}`", shown.replace(char::is_control, " "))
}
