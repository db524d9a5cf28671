//! Heat conduction and transport test cases: their file format, their data, and a catalogue.

mod case;
#[cfg(feature = "catalogue")]
mod catalogue;
mod definition;
mod enclosure;
mod error;
mod expression;
mod formula;
mod geometry;
mod graph;
mod layout;
mod limits;
mod loaded;
mod problem;
pub mod syntax;

pub use case::{Case, Output};
pub use error::{CaseError, CaseErrorKind, suggestion};
pub use expression::{evaluate_assignment, evaluate_constant};
pub use formula::{Enclosure, Formula, Front, Model, Point, Region, Roughness, Stage};
pub use geometry::{Geometry, Simplices};
pub use problem::{
    BoundaryPart, Condition, Coordinates, Face, Feature, Field, Hypotheses, Natural, Problem,
};

/// Today's case file as a syntax tree, for the generator. It grows with the format, and so is no
/// part of the public API.
#[doc(hidden)]
pub mod tree {
    pub use crate::definition::{Datum, Named, Role, System};
    pub use crate::definition::{Definition, Domain, Entry, Kind, Material, Part, Place};
    pub use crate::expression::{Comparison, Decimal, Expr, Function, Operator, Test};
}
