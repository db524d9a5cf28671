//! Watching a run while it streams.

use super::Indicators;
use crate::Result;
use crate::approximation::Level;

/// A part of a run that takes time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// The solve, the true error and the majorant, slab by slab.
    Slabs,
    /// The minorant.
    Minorant,
    /// One round of the bracket.
    Bracket,
    /// One round for an output.
    Output,
}

/// Is told of a run's progress and of each level of v. `()` ignores both.
pub trait Observer: Send {
    /// `done` of the `total` parts of a phase are finished.
    fn progress(&mut self, _phase: Phase, _done: usize, _total: usize) {}

    /// Whether [`level`](Self::level) should be given cell-wise values for every slab.
    fn wants_indicators(&self) -> bool {
        false
    }

    /// Before the first level: the names of the [cell-wise values](Indicators::fields) that the slabs will have.
    fn expect_fields(&mut self, _names: &[&'static str]) {}

    /// [`Reference::solve`](crate::Reference::solve) has proven this relative error so far.
    fn proven(&mut self, _relative_error: f64) {}

    /// The next level of v, with the cell-wise values of the slab that ends there, if any.
    ///
    /// # Errors
    /// An error stops the run.
    fn level(&mut self, _level: Level<'_>, _indicators: Option<&Indicators>) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}
