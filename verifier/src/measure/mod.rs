//! The distance of an approximation v from the exact solution u, or from a reference w.

mod degrees;
mod distance;
mod exact;
mod expansion;
mod pieces;
mod smoothness;

pub(crate) use distance::{Measure, Measured, Precision};
pub(crate) use exact::TrueError;
pub(crate) use smoothness::Smoothness;
