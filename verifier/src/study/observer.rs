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
}

/// Is told of a run's progress and of each level of v. `()` ignores both.
pub trait Observer: Send {
    /// `done` of the `total` parts of a phase are finished.
    fn progress(&mut self, _phase: Phase, _done: usize, _total: usize) {}

    /// Whether [`level`](Self::level) should be given cell-wise values for every slab.
    fn wants_indicators(&self) -> bool {
        false
    }

    /// The next level of v, with the cell-wise values of the slab that ends there, if any.
    ///
    /// # Errors
    /// An error stops the run.
    fn level(&mut self, _level: Level<'_>, _indicators: Option<&Indicators>) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}
