//! Approximations: the schemes that make v, and the solver of higher order that makes the reference w.

mod constraint;
mod epoch;
mod radau;
mod scheme;
mod solution;
mod steady;
mod stored;
mod surrogate;
mod trajectory;

pub(crate) use epoch::{Epoch, Passage};
pub(crate) use radau::MOST_CHANGE;
pub use scheme::Scheme;
pub(crate) use scheme::Stepper;
pub use solution::{Level, Solution};
pub use stored::Source;
pub(crate) use stored::{Regularity, Stored};
pub(crate) use trajectory::{Integrator, Trajectory};
