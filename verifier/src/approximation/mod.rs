//! Approximations: the schemes that make v, and the solver of higher order that makes the reference w.

mod radau;
mod scheme;

mod solution;
mod trajectory;

pub(crate) use radau::{MOST_CHANGE, Radau};
pub use scheme::Scheme;
pub(crate) use scheme::Stepper;

pub use solution::{Level, Solution};
pub(crate) use trajectory::Trajectory;
