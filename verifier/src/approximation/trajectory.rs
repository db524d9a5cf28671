//! A function of any degree in space and in time, held whole.

use std::sync::Arc;

use crate::element::{Slab, Space};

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

    /// The step that holds the times just before `time`.
    pub fn step_before(&self, time: f64) -> usize {
        self.times.partition_point(|&end| end < time) - 1
    }
}
