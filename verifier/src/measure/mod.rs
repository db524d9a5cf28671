//! The distance of an approximation v from the exact solution u, or from a reference w.

mod continuation;
mod degrees;
mod distance;
mod exact;
mod expansion;
mod pieces;
mod rules;
mod series;
mod smoothness;
mod tally;
#[cfg(test)]
mod tests;

use crate::Error;
pub(crate) use distance::{Measure, Measured, Precision, WINDOW, WINDOW_BYTES};
pub(crate) use exact::TrueError;
pub(crate) use smoothness::Smoothness;

/// Only an affine facet can be cut.
fn split_facet() -> Error {
    let cause = "a cell that is not affine has a facet that lies only in part on a Robin part; \
                 put vertices where that part ends, or use triangles or tetrahedra";
    Error::Mesh(cause.into())
}
