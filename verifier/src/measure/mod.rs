//! The distance of an approximation v from the exact solution u, or from a reference w.

mod atlas;
mod continuation;
mod degrees;
mod discrepancy;
mod distance;
mod exact;
mod expansion;
mod mean;
mod pieces;
mod places;
mod rules;
mod series;
mod smoothness;
mod split;
mod tally;
#[cfg(test)]
mod tests;

use crate::Error;
pub(crate) use discrepancy::Discrepancy;
pub(crate) use distance::{Measure, Measured, Precision, WINDOW, WINDOW_BYTES};
pub(crate) use exact::TrueError;
pub(crate) use mean::Mean;
pub(crate) use smoothness::Smoothness;
pub(crate) use split::Split;

/// Only an affine facet can be cut.
fn split_facet() -> Error {
    let cause = "a cell that is not affine has a facet that lies only in part on a Robin part; \
                 put vertices where that part ends, or use triangles or tetrahedra";
    Error::Mesh(cause.into())
}
