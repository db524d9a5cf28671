//! Someone else's v, whose levels can be asked for in any order.

use std::borrow::Cow;
use std::sync::Arc;

use serde::Serialize;

use crate::Result;
use crate::element::{Mosaic, Slab};

/// What was read from files, and judged.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// The files that were named, in the order of their levels, and not those that they list.
    pub files: Vec<String>,
    /// The name of the field.
    pub field: String,
    /// The degree in space. Values on cells have 1 if they were joined up, and else 0.
    pub degree: usize,
    /// Whether the values belong to cells, and not to nodes.
    pub on_cells: bool,
    /// Whether the function is continuous, to rounding. If not, it has no energy norm.
    pub continuous: bool,
    /// Whether the series ends before the case's final time.
    pub stops_early: bool,
    /// How the files were understood, and what was mended.
    #[serde(skip)]
    pub(crate) notes: Vec<String>,
}

/// What can be said of a v's error.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Regularity {
    /// It is continuous, on one conforming affine mesh, as the theorems ask.
    #[default]
    Conforming,
    /// It is continuous, but not that, for this reason.
    Continuous(String),
    /// It has this jump, and so only a broken norm.
    Broken(String),
    /// It is constant on each cell.
    Constant,
}

impl Regularity {
    /// The higher it is, the less can be said.
    pub fn rank(&self) -> u8 {
        match self {
            Self::Conforming => 0,
            Self::Continuous(_) => 1,
            Self::Broken(_) => 2,
            Self::Constant => 3,
        }
    }
}

/// A function that is linear in time between its levels, each of which may have a mesh of its own.
pub(crate) trait Stored: Sync {
    fn times(&self) -> &[f64];

    /// The nodal values of a level.
    fn level(&self, level: usize) -> Result<Cow<'_, [f64]>>;

    fn mosaic(&self, level: usize) -> Result<Arc<Mosaic>>;

    /// The mosaic with the most nodes.
    fn finest(&self) -> Arc<Mosaic>;

    fn source(&self) -> Option<&Source>;

    /// Whether it was made from values on cells.
    fn is_on_cells(&self) -> bool {
        self.source().is_some_and(|own| own.on_cells)
    }

    /// Whether both ends of a step have one mosaic.
    fn keeps_mesh(&self, _step: usize) -> bool {
        true
    }

    /// The volume of a mean box of its finest mesh.
    fn mean_box(&self) -> f64 {
        self.finest().mean_box()
    }

    /// Whether its mosaics have the solver's cells, and not parts of them.
    fn has_own_cells(&self) -> bool {
        true
    }

    /// How far rounding may have moved its points.
    fn slack(&self) -> f64 {
        0.0
    }

    fn regularity(&self) -> &Regularity {
        &Regularity::Conforming
    }

    /// On a step that keeps its mesh.
    fn slab(&self, step: usize) -> Result<Slab> {
        Ok(Slab::between(step, &self.level(step)?, &self.level(step + 1)?))
    }
}
