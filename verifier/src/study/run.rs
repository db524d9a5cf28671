//! One run, from a case and an approximation to its [`Verification`].

use std::sync::Arc;
use std::time::Instant;

use heatproof_problems::{Case, Field, Formula, Problem};

use super::stream::{Levels, Stream, Streamed, timed};
use super::verdict::Findings;
use super::{Observer, Options, Phase, Setting, Verification};
use crate::approximation::{Scheme, Solution, Stepper};
use crate::element::Space;
use crate::estimate::{
    Goal, Majorant, Mu, Rounding, TrueError, Tuning, UNDERFLOW, bracket, minorant,
};
use crate::model::{Accuracy, Boundary, Constants, Data, Demand, Model};
use crate::{Error, Result, limits};

/// The squares of a smaller solution underflow.
const SMALLEST: f64 = 1e20 * UNDERFLOW;
/// However small the budget, so much is left for the corners of a box that data jumps on.
const LEAST_EFFORT: f64 = 0.02;

/// The problem, with its name and its exact solution if it has them.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub name: &'a str,
    pub problem: &'a dyn Problem,
    pub exact: Option<&'a dyn Formula>,
}

impl<'a> From<&'a Case> for Subject<'a> {
    fn from(case: &'a Case) -> Self {
        Self { name: case.name(), problem: case.problem(), exact: case.exact() }
    }
}

/// Who made v.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Own { scheme: Scheme, cells: usize },
    Given(&'a Solution),
}

pub(super) struct Run<'a> {
    pub subject: Subject<'a>,
    pub options: &'a Options,
    pub space: Arc<Space>,
    pub times: Vec<f64>,
    pub origin: Origin<'a>,
    pub started: Instant,
}

impl Run<'_> {
    pub fn solve(&self) -> Result<Solution> {
        self.check_storage()?;
        self.with_data(|data| {
            let mut source = self.levels(data)?;
            let mut levels = vec![source.first()?];
            for step in 0..self.times.len() - 1 {
                levels.push(source.next(step, &levels[step])?);
            }
            Ok(self.solution(levels))
        })
    }

    pub fn verify(&self, observer: &mut dyn Observer) -> Result<Verification> {
        let (options, norm) = (self.options, self.options.norm());
        let keep_levels =
            matches!(self.origin, Origin::Own { .. }) && (options.minorant || options.bracket);
        if keep_levels {
            self.check_storage()?;
        }
        self.with_data(|data| {
            let (majorant, (levels, true_error)) = rayon::join(
                || options.majorant.then(|| Majorant::new(data, &self.space, 1, self.tuning())),
                || {
                    let true_error = || {
                        self.subject.exact.map(|exact| {
                            TrueError::new(data.demand, exact, &self.space, &self.times)
                        })
                    };
                    rayon::join(|| self.levels(data), true_error)
                },
            );
            let (levels, majorant, true_error) =
                (levels?, majorant.transpose()?, true_error.transpose()?);
            let mut audit = majorant.as_ref().map(Majorant::audit).unwrap_or_default();
            let rounding = Rounding::new(data, &self.space);
            let setup = self.started.elapsed().as_secs_f64();

            let (space, times) = (&self.space, self.times.as_slice());
            let indicator_slab = options.indicator_slab.unwrap_or(times.len() - 1);
            let stream = Stream {
                space,
                times,
                levels,
                true_error: true_error.as_ref(),
                majorant,
                rounding: &rounding,
                norm,
                indicator_slab,
                keep_levels,
            };
            let Streamed { history, indicators, levels, height, remainder, mut timings } =
                stream.run(observer)?;
            // The samples of u's size may miss a pulse, which the remainders or the majorant then show.
            let shown = history.last().and_then(|record| record.majorant).unwrap_or(0.0)
                + data.defects[times.len() - 2];
            if (f64::MIN_POSITIVE..SMALLEST).contains(&height.max(data.constants().height))
                && shown < SMALLEST
            {
                return Err(Error::Precision(
                    "the solution is so small that its squared norms underflow",
                ));
            }
            let true_error_audit = true_error.map(|true_error| true_error.audit().clone());

            let own = self.solution(levels);
            let solution = if let Origin::Given(given) = self.origin { given } else { &own };
            let lower = timed(&mut timings.minorant, || {
                let progress = |done, total| observer.progress(Phase::Minorant, done, total);
                options
                    .minorant
                    .then(|| minorant(data, solution, norm, options.minorant_norm, progress))
                    .transpose()
            })?;
            let (lower, lower_audit) = lower.unwrap_or_default();
            let enclosure = timed(&mut timings.bracket, || {
                let goal =
                    Goal { norm, tolerance: options.tolerance, budget: 1e9 * options.budget };
                let progress = |done, total| observer.progress(Phase::Bracket, done, total);
                options.bracket.then(|| bracket(data, solution, goal, progress)).transpose()
            })?;
            (timings.setup, timings.total) = (setup, self.started.elapsed().as_secs_f64());

            audit.merge(&lower_audit);
            if options.majorant || options.minorant || options.bracket {
                audit.caveats.extend(data.model().unproven(
                    data.mesh(),
                    data.boundary,
                    times[times.len() - 1],
                ));
            }
            let noise = rounding.noise(times[times.len() - 1], height);
            let findings = Findings {
                history,
                indicators,
                lower,
                enclosure,
                audit,
                remainder: remainder.max(data.defects[times.len() - 2]),
                true_error_audit,
                noise,
                timings,
            };
            findings.verdict(self.subject.name, self.setting(data), options)
        })
    }

    /// Runs `work` on the case's data, within the thread pool so that its many short parallel
    /// passes need no hand-over.
    fn with_data<T: Send>(&self, work: impl FnOnce(&Data) -> Result<T> + Send) -> Result<T> {
        rayon::scope(|_| {
            let (problem, mesh, degree) =
                (self.subject.problem, &self.space.mesh, self.space.element.degree);
            let model = Model::new(problem, self.options.friedrichs);
            let boundary = Boundary::new(mesh, &model.cylinder)?;
            // In 1D points are cheap, and a finer rule narrows the margins.
            let loosest = if mesh.dimension() == 1 { 1e-5 } else { 1e-4 };
            let accuracy = (0.01 * self.options.tolerance).min(loosest);
            // The minorant's η has one degree more than v, and the optimal flux has too.
            let flux_degrees = self.tuning().flux_degrees;
            let demand = Demand {
                model: &model,
                negligible: 0.0,
                degree,
                residual_degrees: [degree, 1],
                degrees: [degree.max(flux_degrees[0]) + 1, flux_degrees[1].max(2)],
                reaction_shift: self.reaction_shift(&model.constants),
                accuracy: Accuracy::of_approximation(accuracy),
                effort: (self.options.budget / Options::default().budget)
                    .sqrt()
                    .clamp(LEAST_EFFORT, 1.0),
            };
            let data = Data::new(demand, mesh, &boundary, &self.times)?;
            // Data that has no bound overflows at any scale.
            work(&data).map_err(|error| match (error, data.audit.caveats.first()) {
                (Error::Precision(_), Some(cause)) => {
                    Error::Options(format!("there are no finite bounds, since {cause}"))
                }
                (error, _) => error,
            })
        })
    }

    /// The smaller the shift, the sharper μ̂, and the finer the rule where λ rises from zero.
    fn reaction_shift(&self, constants: &Constants) -> f64 {
        let reaction = self.subject.problem.field(Field::Reaction);
        if self.options.mu == Mu::One || !(reaction.varies_in_space() || reaction.varies_in_time())
        {
            return 0.0;
        }
        constants.weighted_friedrichs().powi(-2)
            * if self.space.mesh.dimension() == 1 { 1e-4 } else { 0.1 }
    }

    fn tuning(&self) -> Tuning {
        let Options { mu, flux, flux_order, flux_time_degree, .. } = self.options.clone();
        let flux_degrees = [flux_order.unwrap_or(self.space.element.degree), flux_time_degree];
        // Where a factorisation is cheap, the flux is fitted closely.
        let refit_factor =
            if self.space.mesh.dimension() == 1 && self.space.size < 2000 { 1.05 } else { 3.0 };
        Tuning { norm: self.options.norm(), mu, flux, flux_degrees, refit_factor, beta: 0.05 }
    }

    fn levels<'a>(&'a self, data: &'a Data<'a>) -> Result<Levels<'a>> {
        Ok(match self.origin {
            Origin::Own { scheme, .. } => {
                Levels::Made(Stepper::new(data, &self.space, scheme, self.subject.exact)?)
            }
            Origin::Given(solution) => Levels::Stored(solution),
        })
    }

    fn check_storage(&self) -> Result<()> {
        limits::STORED_VALUES.check(self.space.size as f64 * self.times.len() as f64)
    }

    fn solution(&self, levels: Vec<Vec<f64>>) -> Solution {
        Solution {
            space: self.space.clone(),
            times: self.times.clone(),
            levels,
            moves: Default::default(),
        }
    }

    fn setting(&self, data: &Data) -> Setting {
        let (mesh, options) = (data.mesh(), self.options);
        let (scheme, cells_per_side) = match self.origin {
            Origin::Own { scheme, cells } => (Some(scheme), Some(cells)),
            Origin::Given(_) => (None, None),
        };
        Setting {
            dimension: mesh.dimension(),
            shape: mesh.shape(),
            cells_per_side,
            cells: mesh.cell_count(),
            nodes: self.space.size,
            degree: self.space.element.degree,
            steps: self.times.len() - 1,
            final_time: self.times[self.times.len() - 1],
            scheme,
            flux: options.flux.name(),
            mu: options.mu,
            delta: options.delta,
            gamma: options.gamma,
            minorant_norm: options.minorant_norm,
            friedrichs: data.constants().friedrichs,
            ellipticity: data.constants().ellipticity,
            gauss_points: data.quadrature().points,
        }
    }
}
