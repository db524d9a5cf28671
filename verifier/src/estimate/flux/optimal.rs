//! The Raviart–Thomas flux that minimises, with r = f − v_t − λv,
//!
//! ```text
//! ∫ ‖y − A∇v‖²_{A⁻¹} + ∫ ω(r + div y)² dx dt,
//! ```
//!
//! where y·n on a Neumann face is the projection of g. The weight ω is frozen in time, so the
//! modes of y decouple and share one factorisation.

use std::sync::OnceLock;

use super::{FluxBasis, Fluxes, Modes, outward};
use crate::algebra::arrays::{add, largest};
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, Slab, Space};
use crate::estimate::split::{Mu, Split};
use crate::forms::{Balance, Term};
use crate::model::Data;
use crate::quadrature::{Basis, Moment};
use crate::solve::{CellMatrices, Factors, factorise};
use crate::{Result, forms, parallel};

/// A β that is off costs about β of the bound at most, so two below this count as equal.
const SMALL_BETA: f64 = 2e-3;
/// On a cell of width h, ω is at most this times h²/A. Beyond that the first term would drown in
/// the rounding of the second.
const MOST_PENALTY: f64 = 1e10;

/// What ω is made of.
#[derive(Clone, Copy)]
pub(in crate::estimate) struct Weighting {
    pub beta: f64,
    pub time: f64,
    pub split: Split,
    /// The weights α₂ of ‖R_d‖² and α₁C_F²/ν₁ of ‖(1 − μ)R_f‖².
    pub flux: f64,
    pub remaining: f64,
    /// A mode of r in time with a smaller squared norm is not worth a solve.
    pub negligible: f64,
    /// The factor by which β or λ may move before a new factorisation is made.
    pub refit_factor: f64,
}

impl Weighting {
    pub fn is_far_from(&self, beta: f64) -> bool {
        (beta / self.beta).ln().abs() > self.refit_factor.ln() && beta.max(self.beta) > SMALL_BETA
    }

    /// Whether what was fitted to `old` will do.
    fn is_near(&self, old: &Self, data: &Data) -> Result<bool> {
        let Split { mu, gamma, price } = self.split;
        let shift = if mu == Mu::One { 0.0 } else { gamma / price };
        let change = || data.medium.reaction_change([old.time, self.time], shift);
        Ok(!self.is_far_from(old.beta)
            && (mu == Mu::Zero || largest(&change()?) <= self.refit_factor))
    }
}

pub(super) struct Minimiser {
    basis: FluxBasis,
    modes: usize,
    fixed: Vec<usize>,
    /// The mass matrix of y·n on each Neumann face.
    traces: Vec<Factors>,
    system: Option<System>,
}

struct System {
    weighting: Weighting,
    /// ω on each batch.
    weights: Vec<Factor>,
    matrix: CellMatrices,
    factor: Factors,
}

impl Minimiser {
    pub fn new(data: &Data, [order, time_degree]: [usize; 2]) -> Result<Self> {
        let basis = FluxBasis::new(data, &Space::raviart_thomas(data.mesh(), order));
        let (space, neumann) = (&basis.cells.space, &data.boundary.neumann);
        let traces = neumann.iter().zip(&basis.faces).map(|((face, facets), basis)| {
            let own = space.dofs_on(facets);
            let others: Vec<usize> =
                (0..space.size).filter(|dof| own.binary_search(dof).is_err()).collect();
            let term = || Term { parts: [Part::Vector(face.axis); 2], coefficient: Factor::ONE };
            factorise(&[(1.0, &forms::assemble(basis, |_| Ok(vec![term()]))?)], &others)
        });
        let fixed = space.dofs_on(neumann.iter().flat_map(|(_, facets)| facets));
        let traces = traces.collect::<Result<_>>()?;
        Ok(Self { basis, modes: time_degree + 1, fixed, traces, system: None })
    }

    /// The right-hand side of each mode, and the squared norm of the last mode of r.
    fn loads(
        &self,
        data: &Data,
        own: &Basis,
        slab: &Slab,
        system: &System,
    ) -> Result<(Vec<Scratch>, f64)> {
        let basis = &self.basis;
        let duration = data.quadrature().duration(slab.step);
        let moments = data.source.moments(slab.step, self.modes.max(slab.modes.len()));
        let mut modes = Scratch::zero_arrays(self.modes, basis.cells.space.size);
        let last_squares = vec![OnceLock::new(); data.quadrature().batches.len()];
        basis.cells.accumulate(&mut modes, |local| {
            let own = own.local(local.index);
            let coefficients = own.gather_all(&slab.modes);
            let balance = Balance::new(data, own, slab.step, &coefficients, Vec::new())?;
            let (mut residual, mut sums) =
                (Scratch::stale(local.len()), local.zero_arrays(self.modes));
            for moment in &moments {
                balance.set(&mut residual, moment)?;
                for (sum, polynomial) in sums.iter_mut().zip(&moment.modes) {
                    add(sum, -polynomial * moment.instant.weight / duration, &residual);
                }
            }
            last_squares[local.index]
                .get_or_init(|| duration * local.integrate_square(&sums[self.modes - 1]));
            sums.iter_mut().for_each(|sum| system.weights[local.index].scale(sum));
            let mut loads = local.moments_of(Part::Scalar, sums);
            for (load, mode) in loads.iter_mut().zip(&coefficients) {
                for (axis, slope) in own.vectors(mode).into_iter().enumerate() {
                    local.add_moments(load, Part::Vector(axis), slope);
                }
            }
            Ok(loads)
        })?;
        Ok((modes, last_squares.iter().filter_map(OnceLock::get).sum()))
    }

    /// The modes of a field with the projection of g as its normal trace. None without a
    /// Neumann face.
    fn normal_trace(&self, data: &Data, step: usize) -> Result<Vec<Vec<f64>>> {
        let mut trace: Vec<Vec<f64>> = Vec::new();
        for (((face, flux), basis), mass) in
            data.fluxes.iter().zip(&self.basis.faces).zip(&self.traces)
        {
            let scale = outward(*face) / flux.quadrature.duration(step);
            let weigh = |moment: Moment| {
                (
                    moment.timed,
                    moment.modes.iter().map(|mode| scale * moment.instant.weight * mode).collect(),
                )
            };
            let times: Vec<_> = flux.moments(step, self.modes).into_iter().map(weigh).collect();
            let mut modes = vec![vec![0.0; basis.space.size]; self.modes];
            basis.accumulate(&mut modes, |local| {
                Ok(local.moments_of(Part::Vector(face.axis), flux.sums(local.index, &times)?))
            })?;
            mass.solve(&mut modes);
            modes.iter_mut().zip(&trace).for_each(|(mode, earlier)| add(mode, 1.0, earlier));
            trace = modes;
        }
        Ok(trace)
    }
}

impl Fluxes for Minimiser {
    fn basis(&self) -> &FluxBasis {
        &self.basis
    }

    fn flux(
        &mut self,
        data: &Data,
        own: &Basis,
        slab: &Slab,
        weighting: Weighting,
    ) -> Result<Modes> {
        let system = match self.system.take() {
            Some(system) if weighting.is_near(&system.weighting, data)? => system,
            stale => {
                drop(stale);
                System::new(data, &self.basis.cells, &self.fixed, weighting)?
            }
        };
        let normal = self.normal_trace(data, slab.step)?;
        let (mut modes, last_square) = self.loads(data, own, slab, &system)?;
        if self.modes > slab.modes.len() && normal.is_empty() && last_square < weighting.negligible
        {
            modes.pop();
        }
        parallel::map(modes.iter_mut().zip(&normal), |(mode, normal)| {
            system.matrix.add_product(mode, -1.0, normal)
        });
        system.factor.solve(&mut modes);
        modes.iter_mut().zip(&normal).for_each(|(mode, normal)| add(mode, 1.0, normal));
        self.system = Some(system);
        Ok(modes.into_iter().map(|mode| vec![mode]).collect())
    }

    fn fitted_beta(&self) -> Option<f64> {
        self.system.as_ref().map(|system| system.weighting.beta)
    }
}

impl System {
    fn new(data: &Data, basis: &Basis, fixed: &[usize], weighting: Weighting) -> Result<Self> {
        let most = |cell: usize| {
            MOST_PENALTY * data.mesh().geometry(cell).thickness.powi(2)
                / data.constants().largest_coefficients[0]
        };
        let weights = basis.map(|local| {
            let reaction = data.medium.reaction(local.index, weighting.time)?;
            let [absorbed, kept] = weighting.split.weights(&reaction)?;
            let price = |i: usize| {
                weighting.split.gamma * absorbed.at(i) + weighting.remaining * kept.at(i).powi(2)
            };
            let cells = (0..local.len()).zip(local.batch.cells.iter().cycle());
            Ok(Factor::new(
                cells.map(|(i, &cell)| (price(i) / weighting.flux).min(most(cell))).collect(),
            ))
        })?;
        let matrix = forms::assemble(basis, |batch| {
            let mut terms = Term::of(data.medium.inverse_diffusion(batch));
            terms.push(Term::scalar(weights[batch].clone()));
            Ok(terms)
        })?;
        Ok(Self { weighting, weights, factor: factorise(&[(1.0, &matrix)], fixed)?, matrix })
    }
}
