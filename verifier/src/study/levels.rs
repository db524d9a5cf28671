//! Where the levels of v come from.

use crate::Result;
use crate::approximation::{Solution, Stepper};
use crate::element::Slab;

pub(super) enum Levels<'a> {
    Made(Stepper<'a>),
    Stored(&'a Solution),
}

impl Levels<'_> {
    pub fn first(&self) -> Result<Vec<f64>> {
        match self {
            Self::Made(stepper) => stepper.first(),
            Self::Stored(solution) => Ok(solution.levels[0].clone()),
        }
    }

    pub fn next(&mut self, step: usize, start: &[f64]) -> Result<Vec<f64>> {
        match self {
            Self::Made(stepper) => stepper.next(step, start),
            Self::Stored(solution) => Ok(solution.levels[step + 1].clone()),
        }
    }

    pub fn for_each_slab(
        mut self,
        steps: usize,
        mut take: impl FnMut(&Slab) -> Result<()>,
    ) -> Result<()> {
        let mut start = self.first()?;
        for step in 0..steps {
            let end = self.next(step, &start)?;
            take(&Slab::between(step, &start, &end))?;
            start = end;
        }
        Ok(())
    }
}
