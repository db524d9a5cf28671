//! What a run settles before it computes: its v, the bounds that fit, and what its rules must do.

use std::time::Instant;

use super::{Origin, Run, Subject};
use crate::approximation::{Regularity, Scheme, Stored};
use crate::element::{Mosaic, Space};
use crate::estimate::{Mu, Tuning};
use crate::mesh::{ReferenceCell, divide};
use crate::model::{Accuracy, Data, Demand, Model, Output};
use crate::study::choice::Choice;
use crate::study::footprint::{Footprint, Holding};
use crate::study::{Discretisation, Options, Setting};
use crate::{Result, limits};

/// The rules miss at most this share of v's error in 1D, where points are cheap, and above.
const LOOSEST: [f64; 2] = [1e-5, 1e-4];
/// Nor more than this share of the tolerance.
const OF_TOLERANCE: f64 = 0.01;
/// A 1D space of fewer nodes is cheap to factorise on.
const FEW_NODES: usize = 2000;
/// The flux is fitted again when its weights move by this factor: where that is cheap, and elsewhere.
const REFIT_FACTORS: [f64; 2] = [1.05, 3.0];
/// About the best β of a v of degree 1.
const FIRST_BETA: f64 = 0.05;
/// The theorems take elements of a higher degree than v, whose cost soars beyond this.
const MOST_DEGREE: usize = 4;

impl<'a> Run<'a> {
    /// Of heatproof's own v, whose levels are all kept if it `is_stored`.
    pub fn own(
        subject: Subject<'a>,
        method: &Discretisation,
        options: &'a Options,
        is_stored: bool,
    ) -> Result<Self> {
        let (started, model) = (Instant::now(), Model::new(subject.problem, options.friedrichs)?);
        model.check_solvable()?;
        let (cylinder, Discretisation { degree, scheme, .. }) = (&model.cylinder, *method);
        let (dimension, is_solved) = (cylinder.dimension(), scheme != Scheme::Interpolant);
        let (cells, steps, shape) = method.on(cylinder);
        method.check(cylinder)?;
        options.check(steps)?;
        if is_stored || options.minorant {
            let nodes = ((cells * degree + 1) as f64).powi(dimension as i32)
                * (cylinder.cell_count(1, shape) / shape.cell_count(dimension, 1));
            limits::STORED_VALUES.check(nodes * (steps + 1) as f64)?;
        }
        let footprint = Footprint {
            model: &model,
            exact: subject.exact.as_ref().filter(|_| !is_stored),
            options,
            reference: ReferenceCell { shape, dimension },
            cells: cylinder.cell_count(cells, shape),
            degree,
            steps,
            holding: Holding::Made { is_solved, is_stored },
        };
        let choice = footprint.choice(Choice::new(options))?;
        let mosaic = Mosaic::single(&Space::lagrange(&cylinder.mesh(cells, shape)?, degree));
        let (times, origin) =
            (divide([0.0, cylinder.final_time], steps), Origin::Own { scheme, cells });
        let outputs = Output::all(&model, subject.outputs)?;
        Ok(Self { subject, model, outputs, options, choice, mosaic, times, origin, started })
    }

    /// Of anyone's v.
    pub fn given(subject: Subject<'a>, v: &'a dyn Stored, options: &'a Options) -> Result<Self> {
        let (started, model) = (Instant::now(), Model::new(subject.problem, options.friedrichs)?);
        let (mosaic, times, mut choice) = (v.finest(), v.times().to_vec(), Choice::new(options));
        options.check(times.len() - 1)?;
        match v.regularity() {
            _ if model.has_own_equation() => choice.clear(),
            Regularity::Conforming if mosaic.degree() > MOST_DEGREE => {
                choice.without_theorems(&format!("the degree is above {MOST_DEGREE}"))
            }
            Regularity::Conforming => {}
            Regularity::Continuous(cause) => choice.without_theorems(cause),
            Regularity::Broken(_) => choice.without_theorems("the solution is not continuous"),
            Regularity::Constant if model.cylinder.is_filled_by(&mosaic) => choice.keep_bracket(),
            Regularity::Constant => choice.clear(),
        }
        let footprint = Footprint {
            model: &model,
            exact: subject.exact.as_ref(),
            options,
            reference: ReferenceCell { shape: mosaic.shape(), dimension: mosaic.dimension() },
            cells: mosaic.cell_count() as f64,
            degree: mosaic.degree(),
            steps: times.len() - 1,
            holding: Holding::Given,
        };
        let (choice, origin) = (footprint.choice(choice)?, Origin::Given(v));
        let outputs = Output::all(&model, subject.outputs)?;
        Ok(Self { subject, model, outputs, options, choice, mosaic, times, origin, started })
    }

    pub(super) fn demand(&self) -> Demand<'_> {
        let model = &self.model;
        let (degree, flux_degrees) = (self.mosaic.degree(), self.tuning().flux_degrees);
        let loosest = LOOSEST[usize::from(self.mosaic.dimension() > 1)];
        Demand {
            model,
            degree,
            residual_degrees: [degree, 1],
            // The minorant's η has one degree more than v, and the optimal flux has too.
            degrees: [degree.max(flux_degrees[0]) + 1, flux_degrees[1].max(2)],
            reaction_shift: if self.options.mu == Mu::One { 0.0 } else { model.reaction_shift() },
            accuracy: Accuracy::of_approximation(
                (OF_TOLERANCE * self.options.tolerance).min(loosest),
            ),
            negligible: 0.0,
            effort: self.options.effort(),
        }
    }

    pub(super) fn tuning(&self) -> Tuning {
        let Options { mu, flux, flux_order, flux_time_degree, .. } = self.options.clone();
        let time_degree = if self.model.cylinder.is_steady { 0 } else { flux_time_degree };
        let flux_degrees = [flux_order.unwrap_or(self.mosaic.degree()), time_degree];
        let is_cheap = self.mosaic.dimension() == 1 && self.mosaic.size() < FEW_NODES;
        let refit_factor = REFIT_FACTORS[usize::from(!is_cheap)];
        Tuning {
            norm: self.options.norm(),
            mu,
            flux,
            flux_degrees,
            refit_factor,
            beta: FIRST_BETA,
            accuracy: 1.0,
        }
    }

    pub(super) fn setting(&self, data: Option<&Data>) -> Setting {
        let mut setting = Setting::new(&self.model, self.options, &self.mosaic, &self.times);
        setting.gauss_points = data.map_or([0; 2], |data| data.quadrature().points);
        if let Origin::Own { scheme, cells } = self.origin {
            setting.scheme = Some(scheme);
            setting.cells_per_side = Some(cells).filter(|_| self.cylinder().given_mesh().is_none());
        }
        setting
    }
}
