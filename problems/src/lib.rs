//! Reaction-diffusion test cases: their file format, their data, and a catalogue.

mod case;
#[cfg(feature = "catalogue")]
mod catalogue;
mod definition;
mod enclosure;
mod error;
mod expression;
mod formula;
mod graph;
mod limits;
mod loaded;
mod problem;

pub use case::Case;
pub use error::{CaseError, CaseErrorKind, suggestion};
pub use expression::evaluate_constant;
pub use formula::{Enclosure, Formula, Front, Model, Point, Region, Roughness, Stage};
pub use problem::{Face, Field, Problem};

/// A case file as a syntax tree, for tools that translate cases.
pub mod syntax {
    pub use crate::definition::{Definition, Entry};
    pub use crate::expression::{Comparison, Decimal, Expr, Function};
}
