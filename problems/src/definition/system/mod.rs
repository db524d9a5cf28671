//! A case with equations of its own: its unknowns, and the data that follows from them.

mod data;
mod reader;
mod standard;

use super::Entry;
use crate::Coordinates;
use crate::expression::Expr;

pub(super) use reader::{formulas, is_stated, read};

/// What stands in place of c u_t − div(A∇u) + b·∇u + λu = f.
#[derive(Debug, Clone)]
pub struct System {
    /// What x and y stand for.
    pub coordinates: Coordinates,
    /// The exact solutions.
    pub unknowns: Vec<Named>,
    /// The one that solutions are judged against.
    pub chosen: Option<usize>,
    /// All that is derived.
    pub data: Vec<Datum>,
}

/// A line of a table of formulas. A formula that stands alone has no name.
#[derive(Debug, Clone)]
pub struct Named {
    /// Its name, or nothing.
    pub name: String,
    /// The formula as it is written.
    pub entry: Entry,
}

/// One function that follows from the exact solutions.
#[derive(Debug, Clone)]
pub struct Datum {
    /// What it is to a solver.
    pub role: Role,
    /// The unknown, the equation or the condition that it comes from.
    pub origin: Named,
    /// Scalars, with no unknown and no operator but partial derivatives.
    pub components: Vec<Expr>,
}

/// What a [`Datum`] is to a solver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// An unknown's exact solution.
    Exact,
    /// Its gradient.
    Gradient,
    /// Its derivative in time of this order, which an equation of a higher order starts from.
    Rate(usize),
    /// Its value at t = 0. The component still has t.
    Initial,
    /// Its value on the Dirichlet part with this number.
    Value(usize),
    /// An equation, applied to the exact solutions.
    Source,
    /// The same for a condition on the part with this number.
    Condition(usize),
}

impl Role {
    /// What the name of its function starts with.
    pub fn stem(self) -> String {
        match self {
            Self::Exact => "exact",
            Self::Gradient => "gradient",
            Self::Rate(1) => "rate",
            Self::Rate(order) => return format!("rate{order}"),
            Self::Initial => "initial",
            Self::Value(_) => "dirichlet",
            Self::Source => "source",
            Self::Condition(_) => "boundary",
        }
        .to_owned()
    }

    /// The boundary part that it belongs to.
    pub fn part(self) -> Option<usize> {
        match self {
            Self::Value(part) | Self::Condition(part) => Some(part),
            _ => None,
        }
    }
}

impl Named {
    /// What a formula calls this unknown.
    pub fn unknown(&self) -> &str {
        if self.name.is_empty() { "u" } else { &self.name }
    }
}

impl System {
    /// The source of the first equation.
    pub fn source(&self) -> &Datum {
        self.data.iter().find(|own| own.role == Role::Source).expect("there is an equation")
    }
}
