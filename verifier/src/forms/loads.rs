//! The right side of the weak form: the integrals of f, g and φ against a Lagrange basis.

use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::element::{Part, Space};
use crate::model::Data;
use crate::quadrature::{Basis, Instant, Moment, Sampled, Timed};

/// A time, and its weight in each of several sums.
pub(crate) struct Weighted {
    pub time: f64,
    pub weights: Vec<f64>,
}

impl Weighted {
    /// The instant's part in the integrals against test functions with these values.
    pub fn new(instant: &Instant, mut values: Vec<f64>) -> Self {
        values.iter_mut().for_each(|value| *value *= instant.weight);
        Self { time: instant.time, weights: values }
    }
}

/// The load ∫ fη + ∫ gη on a Lagrange space.
pub(crate) struct Loads<'a> {
    data: &'a Data<'a>,
    pub basis: Basis,
    faces: Vec<Basis>,
}

impl<'a> Loads<'a> {
    pub fn new(data: &'a Data<'a>, space: &Arc<Space>) -> Self {
        let faces =
            data.fluxes.iter().map(|(_, flux)| Basis::new(space, &flux.quadrature)).collect();
        Self { data, basis: Basis::new(space, data.quadrature()), faces }
    }

    /// ∫ φη.
    pub fn initial(&self) -> Result<Vec<f64>> {
        let (initial, space) = (&self.data.initial, &self.basis.space);
        let (mut moments, start) = ([vec![0.0; space.size]], initial.at(0.0));
        Basis::new(space, &initial.quadrature).accumulate(&mut moments, |local| {
            Ok(local.moments_of(Part::Scalar, vec![initial.values(local.index, &start)?]))
        })?;
        let [moments] = moments;
        Ok(moments)
    }

    /// The load at one time.
    pub fn at(&self, time: f64) -> Result<Vec<f64>> {
        let mut load = [vec![0.0; self.basis.space.size]];
        self.add(&mut load, |sampled| vec![(sampled.at(time), vec![1.0])])?;
        let [load] = load;
        Ok(load)
    }

    /// Adds the load's integrals over some steps, against functions of a step and a fraction of it.
    pub fn add_integrals(
        &self,
        loads: &mut [impl AsMut<[f64]> + Send],
        steps: Range<usize>,
        tests: impl Fn(usize, f64) -> Vec<f64>,
    ) -> Result<()> {
        let tests = &tests;
        let on = |sampled: &Sampled, step: usize| {
            sampled.moments(step, 0).into_iter().map(move |Moment { instant, timed, .. }| {
                (timed, Weighted::new(&instant, tests(step, instant.fraction)).weights)
            })
        };
        self.add(loads, |sampled| steps.clone().flat_map(|step| on(sampled, step)).collect())
    }

    fn add(
        &self,
        loads: &mut [impl AsMut<[f64]> + Send],
        times: impl Fn(&Sampled) -> Vec<(Timed, Vec<f64>)>,
    ) -> Result<()> {
        let on_faces = self.faces.iter().zip(self.data.fluxes.iter().map(|(_, flux)| flux));
        for (basis, sampled) in on_faces.chain([(&self.basis, &self.data.source)]) {
            let times = times(sampled);
            basis.accumulate(loads, |local| {
                Ok(local.moments_of(Part::Scalar, sampled.sums(local.index, &times)?))
            })?;
        }
        Ok(())
    }
}
