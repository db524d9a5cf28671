//! The residuals on one batch of a slab: R_f = f − c v_t − b·∇v − λv + div y of the equation, and
//! R_b = G − σv − y·n of a Neumann or Robin condition.

use std::borrow::Cow;

use super::Bases;
use crate::Result;
use crate::algebra::arrays::add_all;
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, Slab, legendre_derivative};
use crate::model::{Data, Side};
use crate::quadrature::{Local, Moment};

pub(crate) struct Balance<'a> {
    data: &'a Data<'a>,
    batch: usize,
    /// The modes of all terms that are polynomials in time.
    polynomial: Vec<Scratch>,
    /// The modes of v, if λv is no polynomial.
    changing: Option<Vec<Scratch>>,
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
            add_term(local, values, -pace, medium.capacity(local.index), Part::Scalar, &rate);
        }
        for (axis, advection) in medium.advection(local.index) {
            for (values, mode) in polynomial.iter_mut().zip(coefficients) {
                add_term(local, values, -1.0, advection, Part::Vector(axis), mode);
            }
        }
        let mut changing =
            medium.has_reaction().then(|| local.values_of_all(Part::Scalar, coefficients));
        if let Some(values) = changing.take_if(|_| medium.is_autonomous()) {
            let reaction = medium.reaction.at(local.index, 0.0)?;
            polynomial
                .iter_mut()
                .zip(values)
                .for_each(|(sum, v)| reaction.add_times(sum, -1.0, &v));
        }
        Ok(Self { data, batch: local.index, polynomial, changing })
    }

    /// Sets `residual` to R_f at a moment, and returns λ̃ there.
    pub fn set(&self, residual: &mut [f64], moment: &Moment) -> Result<Cow<'a, Factor>> {
        self.data.source.set_values(residual, self.batch, &moment.timed)?;
        add_all(residual, 1.0, &moment.modes, &self.polynomial);
        let (medium, time) = (&self.data.medium, moment.instant.time);
        let reaction = medium.reaction.at(self.batch, time)?;
        if let Some(modes) = &self.changing {
            reaction.add_times(residual, -1.0, &Scratch::sum(&moment.modes, modes));
        }
        if self.data.model().fields.has_divergence() {
            medium.effective_reaction().at(self.batch, time)
        } else {
            Ok(reaction)
        }
    }
}

pub(crate) struct SideBalance<'a> {
    side: &'a Side<'a>,
    batch: usize,
    /// The modes of σv + y·n.
    polynomial: Vec<Scratch>,
}

impl<'a> SideBalance<'a> {
    /// From v's slab and the values of the modes of y·n.
    pub fn new(side: &'a Side<'a>, local: Local, slab: &Slab, normal_flux: Vec<Scratch>) -> Self {
        let (mut polynomial, transfer) = (normal_flux, &side.batches[local.index].transfer);
        if !transfer.is_zero() {
            polynomial.resize_with(polynomial.len().max(slab.modes.len()), || local.zeros());
            for (values, mode) in polynomial.iter_mut().zip(&slab.modes) {
                add_term(local, values, 1.0, transfer, Part::Scalar, &local.gather(mode));
            }
        }
        Self { side, batch: local.index, polynomial }
    }

    /// R_b at a moment.
    pub fn at(&self, moment: &Moment) -> Result<Scratch> {
        let mut residual = self.side.supply.values(self.batch, &moment.timed)?;
        add_all(&mut residual, -1.0, &moment.modes, &self.polynomial);
        Ok(residual)
    }
}

/// The weak residual over a slab, ∫ (f − c v_t − b·∇v − λv, η) − (A∇v, ∇η) + (G − σv, η)_Γ dt, as the
/// rules compute it. v and η have the same space and as many modes.
pub(crate) fn weak_residual(data: &Data, bases: &Bases, v: &Slab, test: &Slab) -> Result<f64> {
    let (moments, duration) =
        (data.source.moments(v.step, v.modes.len()), data.quadrature().duration(v.step));
    let tested = |local: Local, moment: &Moment, residual: &[f64], values: &[Scratch]| {
        moment.instant.weight
            * Factor::ONE.dot(&local.weights, residual, &Scratch::sum(&moment.modes, values))
    };
    let mut sums = bases.cells.map(|local| {
        let [own, theirs] = [v, test].map(|slab| local.gather_all(&slab.modes));
        let (balance, values) = (
            Balance::new(data, local, v.step, &own, Vec::new())?,
            local.values_of_all(Part::Scalar, &theirs),
        );
        let (mut sum, mut residual) = (0.0, local.zeros());
        for moment in &moments {
            balance.set(&mut residual, moment)?;
            sum += tested(local, moment, &residual, &values);
        }
        for (own, theirs) in own.iter().zip(&theirs) {
            let mut flux = local.zero_arrays(data.mesh().dimension());
            data.medium.diffusion(local.index).add_times_gradient(&mut flux, -duration, local, own);
            let products = flux.iter().zip(local.vectors(theirs));
            sum += products.map(|(a, b)| Factor::ONE.dot(&local.weights, a, &b)).sum::<f64>();
        }
        Ok(sum)
    })?;
    for (side, basis) in data.sides.iter().zip(&bases.sides) {
        let moments = side.supply.moments(v.step, v.modes.len());
        sums.extend(basis.map(|local| {
            let balance = SideBalance::new(side, local, v, Vec::new());
            let values = local.values_of_all(Part::Scalar, &local.gather_all(&test.modes));
            moments
                .iter()
                .map(|own| Ok(tested(local, own, &balance.at(own)?, &values)))
                .sum::<Result<f64>>()
        })?);
    }
    Ok(sums.iter().sum())
}

/// values += scale · coefficient · a part of a function
fn add_term(
    local: Local,
    values: &mut [f64],
    scale: f64,
    coefficient: &Factor,
    part: Part,
    function: &[f64],
) {
    match coefficient {
        Factor::Constant(0.0) => {}
        Factor::Constant(own) => local.add_values(values, scale * own, part, function),
        varying => varying.add_times(values, scale, &local.values(part, function)),
    }
}
