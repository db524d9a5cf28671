//! Approximations: the schemes that make v, and the higher-order solver that makes w.

mod radau;
mod scheme;

mod solution;

pub(crate) use radau::Radau;
pub use scheme::Scheme;
pub(crate) use scheme::Stepper;

pub use solution::{Level, Solution};
