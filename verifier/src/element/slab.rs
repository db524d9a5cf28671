//! A finite element function over one time step.

use super::{legendre, legendre_derivative};
use crate::algebra::arrays::combine;

/// Σ modes[m] · Lₘ(s), with the orthonormal Legendre polynomials of the fraction s of the step.
#[derive(Clone)]
pub(crate) struct Slab {
    pub step: usize,
    pub modes: Vec<Vec<f64>>,
}

impl Slab {
    /// The function that is linear between two levels.
    pub fn between(step: usize, start: &[f64], end: &[f64]) -> Self {
        let levels = || start.iter().zip(end);
        let slope = 12_f64.sqrt().recip();
        let mean = levels().map(|(start, end)| 0.5 * (start + end)).collect();
        Self {
            step,
            modes: vec![mean, levels().map(|(start, end)| slope * (end - start)).collect()],
        }
    }

    /// Its derivative in time, on a step of this length.
    pub fn rate(&self, duration: f64) -> Self {
        let count = self.modes.len();
        let mode = |m: usize| {
            combine(
                &Vec::from_iter(legendre_derivative(m, count).iter().map(|own| own / duration)),
                &self.modes,
            )
        };
        Self { step: self.step, modes: (0..(count - 1).max(1)).map(mode).collect() }
    }

    /// The same with its time running backwards, as this step.
    pub fn reversed(&self, step: usize) -> Self {
        let mode = |(m, own): (usize, &Vec<f64>)| combine(&[[1.0, -1.0][m % 2]], &[own]);
        Self { step, modes: self.modes.iter().enumerate().map(mode).collect() }
    }

    pub fn at(&self, fraction: f64) -> Vec<f64> {
        combine(&legendre(fraction, self.modes.len()), &self.modes)
    }
}
