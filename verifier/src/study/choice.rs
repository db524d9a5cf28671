//! Which bounds a run computes. One that does not fit into memory is left out, unless it is the last.

use super::Options;
use crate::{Error, Result};

/// In the order in which they are given memory.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Bracket,
    Majorant,
    Minorant,
}

impl Bound {
    /// Whether it evaluates f on v's mesh.
    pub fn needs_source(self) -> bool {
        self != Self::Bracket
    }
}

#[derive(Clone)]
pub(super) struct Choice {
    bounds: Vec<Bound>,
    /// One for each bound that was left out.
    pub notes: Vec<String>,
}

impl Choice {
    pub fn new(options: &Options) -> Self {
        let asked = [options.bracket, options.majorant, options.minorant];
        let all = [Bound::Bracket, Bound::Majorant, Bound::Minorant].into_iter().zip(asked);
        Self { bounds: all.filter(|own| own.1).map(|own| own.0).collect(), notes: Vec::new() }
    }

    /// Leaves out every bound.
    pub fn clear(&mut self) {
        self.bounds.clear();
    }

    /// Leaves out the two theorems, without a word.
    pub fn keep_bracket(&mut self) {
        self.bounds.retain(|&bound| bound == Bound::Bracket);
    }

    /// Leaves out the two theorems, since v does not fit them.
    pub fn without_theorems(&mut self, cause: &str) {
        if self.bounds.extract_if(.., |bound| *bound != Bound::Bracket).count() > 0 {
            self.notes.push(format!("the majorant and the minorant were left out, since {cause}"));
        }
    }

    pub fn all(&self) -> &[Bound] {
        &self.bounds
    }

    pub fn has(&self, bound: Bound) -> bool {
        self.bounds.contains(&bound)
    }

    /// The outcome of some work for a bound, or `None` if that bound is now left out.
    pub fn unless_too_large<T>(&mut self, bound: Bound, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(cause @ Error::Memory { .. }) if self.bounds != [bound] => {
                let name = ["bracket", "majorant", "minorant"][bound as usize];
                self.bounds.retain(|&other| other != bound);
                self.notes.push(format!("the {name} was left out, since {cause}"));
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// The same for work that is done only if the bound is still chosen.
    pub fn attempt<T>(
        &mut self,
        bound: Bound,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        if self.has(bound) { self.unless_too_large(bound, work()) } else { Ok(None) }
    }
}
