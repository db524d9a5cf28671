//! Where the levels of v come from.

use std::borrow::Cow;
use std::sync::Arc;

use crate::Result;
use crate::approximation::{Epoch, Stepper, Stored};
use crate::element::Mosaic;
use crate::measure::Measure;
use crate::model::Cylinder;

pub(super) enum Levels<'a> {
    /// In one space, for so many steps.
    Made(Box<Stepper<'a>>, &'a Arc<Mosaic>, usize),
    Stored(&'a dyn Stored),
}

impl<'a> Levels<'a> {
    pub fn first(&self) -> Result<Cow<'a, [f64]>> {
        match self {
            Self::Made(stepper, ..) => stepper.first().map(Cow::Owned),
            Self::Stored(v) => v.level(0),
        }
    }

    pub fn next(&mut self, step: usize, start: &[f64]) -> Result<Cow<'a, [f64]>> {
        match self {
            Self::Made(stepper, ..) => stepper.next(step, start).map(Cow::Owned),
            Self::Stored(v) => v.level(step + 1),
        }
    }

    /// The one that starts with a step.
    pub fn epoch(&self, step: usize, cylinder: &Cylinder) -> Result<Epoch> {
        match self {
            Self::Made(_, mosaic, steps) => Ok(Epoch::on((*mosaic).clone(), 0..*steps)),
            Self::Stored(v) => Epoch::of(*v, step, cylinder),
        }
    }

    /// Puts so many steps through a measure.
    pub fn replay(
        mut self,
        steps: usize,
        cylinder: &Cylinder,
        measure: &mut Measure,
    ) -> Result<()> {
        let (mut start, mut done) = (self.first()?, 0);
        while done < steps {
            let epoch = self.epoch(done, cylinder)?;
            measure.enter(&epoch)?;
            for step in epoch.steps.clone() {
                let end = self.next(step, &start)?;
                measure.add(&epoch.between(step, [&start, &end]), false)?;
                start = end;
            }
            done = epoch.steps.end;
        }
        Ok(())
    }
}
