//! The residual of the equation, R_f = f − v_t − λv + div y, on one batch of a slab.

use std::borrow::Cow;

use crate::Result;
use crate::algebra::arrays::add_all;
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, legendre_derivative};
use crate::model::Data;
use crate::quadrature::{Local, Moment};

pub(crate) struct Balance<'a> {
    data: &'a Data<'a>,
    batch: usize,
    /// The modes of all terms that are polynomials in time.
    polynomial: Vec<Scratch>,
    /// The modes of v, if λv is no polynomial.
    unsteady: Option<Vec<Scratch>>,
}

impl<'a> Balance<'a> {
    /// From the coefficients of v's modes and the values of those of div y.
    pub fn new(
        data: &'a Data<'a>,
        local: Local,
        step: usize,
        coefficients: &[Scratch],
        divergence: Vec<Scratch>,
    ) -> Result<Self> {
        let (medium, count) = (&data.medium, coefficients.len());
        let mut polynomial = divergence;
        polynomial.resize_with(polynomial.len().max(count), || local.zeros());
        let pace = data.quadrature().duration(step).recip();
        for (mode, values) in polynomial.iter_mut().enumerate().take(count - 1) {
            let rate = Scratch::sum(&legendre_derivative(mode, count), coefficients);
            local.add_values(values, -pace, Part::Scalar, &rate);
        }
        let mut unsteady =
            medium.has_reaction().then(|| local.values_of_all(Part::Scalar, coefficients));
        if let Some(values) = unsteady.take_if(|_| medium.is_steady()) {
            let reaction = medium.reaction(local.index, 0.0)?;
            polynomial
                .iter_mut()
                .zip(values)
                .for_each(|(sum, v)| reaction.add_times(sum, -1.0, &v));
        }
        Ok(Self { data, batch: local.index, polynomial, unsteady })
    }

    /// Sets `residual` to R_f at a moment, and returns λ there.
    pub fn set(&self, residual: &mut [f64], moment: &Moment) -> Result<Cow<'a, Factor>> {
        self.data.source.set_values(residual, self.batch, &moment.timed)?;
        add_all(residual, 1.0, &moment.modes, &self.polynomial);
        let reaction = self.data.medium.reaction(self.batch, moment.instant.time)?;
        if let Some(modes) = &self.unsteady {
            reaction.add_times(residual, -1.0, &Scratch::sum(&moment.modes, modes));
        }
        Ok(reaction)
    }
}
