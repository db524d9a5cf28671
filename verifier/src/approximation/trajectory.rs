//! A function of any degree in space and in time, held whole, and what makes it.

use std::sync::Arc;

use super::radau::Radau;
use super::steady;
use crate::Result;
use crate::element::{Slab, Space};
use crate::model::Data;

/// A continuous finite element function that is a polynomial in time on each step.
pub(crate) struct Trajectory {
    pub space: Arc<Space>,
    pub times: Vec<f64>,
    pub slabs: Vec<Slab>,
}

impl Trajectory {
    pub fn time_degree(&self) -> usize {
        self.slabs[0].modes.len() - 1
    }

    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// Its nodal values at a time.
    pub fn at(&self, time: f64) -> Vec<f64> {
        let (step, ends) = (self.step_before(time), &self.times);
        self.slabs[step].at((time - ends[step]) / (ends[step + 1] - ends[step]))
    }

    /// The step that holds the times just before `time`, or else the first.
    pub fn step_before(&self, time: f64) -> usize {
        self.times.partition_point(|&end| end < time).max(1) - 1
    }
}

/// Makes the slabs of a trajectory, one after another.
pub(crate) enum Integrator<'a> {
    Steady(Vec<f64>),
    Radau(Box<Radau<'a>>),
}

impl<'a> Integrator<'a> {
    /// The degree in time is even, and 0 for a steady problem.
    pub fn new(data: &'a Data<'a>, space: &Arc<Space>, degree: usize) -> Result<Self> {
        Ok(match degree {
            0 => Self::Steady(steady::solve(data, space)?),
            _ => Self::Radau(Box::new(Radau::new(data, space, degree)?)),
        })
    }

    pub fn next(&mut self, step: usize) -> Result<Slab> {
        match self {
            Self::Steady(level) => Ok(Slab { step, modes: vec![level.clone()] }),
            Self::Radau(radau) => radau.next(step),
        }
    }
}
