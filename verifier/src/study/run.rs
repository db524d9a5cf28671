//! One run, from a case and an approximation to its [`Verification`].

use std::sync::Arc;
use std::time::Instant;

use heatproof_problems::{Case, Formula, Problem};

use super::bracket::{Bracketing, Enclosure};
use super::choice::{Bound, Choice};
use super::footprint::{Footprint, Holding};
use super::levels::Levels;
use super::stream::{Stream, Streamed, timed};
use super::verdict::Findings;
use super::{Discretisation, Observer, Options, Phase, Setting, Verification};
use crate::approximation::{Scheme, Solution, Stepper};
use crate::element::Space;
use crate::estimate::{Lower, Mu, Rounding, Tuning, UNDERFLOW, UpperBound, lower_bounds};
use crate::measure::{Measure, TrueError};
use crate::mesh::{ReferenceCell, divide};
use crate::model::{Accuracy, Boundary, Data, Demand, Model};
use crate::quadrature::Audit;
use crate::reference::Rounds;
use crate::{Error, Result, limits};

/// The squares of a smaller solution underflow.
const SMALLEST: f64 = 1e20 * UNDERFLOW;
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
    subject: Subject<'a>,
    model: Model<'a>,
    options: &'a Options,
    /// The bounds that are expected to fit into memory.
    choice: Choice,
    space: Arc<Space>,
    times: Vec<f64>,
    origin: Origin<'a>,
    started: Instant,
}

impl<'a> Run<'a> {
    /// Of heatproof's own v, whose levels are all kept if it `is_stored`.
    pub fn own(
        subject: Subject<'a>,
        method: &Discretisation,
        options: &'a Options,
        is_stored: bool,
    ) -> Result<Self> {
        let (started, model) = (Instant::now(), Model::new(subject.problem, options.friedrichs));
        let (cylinder, Discretisation { shape, degree, scheme, .. }) = (&model.cylinder, *method);
        let (dimension, is_solved) = (cylinder.dimension(), scheme != Scheme::Interpolant);
        let (cells, steps) = method.sizes(dimension);
        method.check(dimension)?;
        options.check(steps)?;
        if is_stored || options.minorant {
            let nodes = ((cells * degree + 1) as f64).powi(dimension as i32);
            limits::STORED_VALUES.check(nodes * (steps + 1) as f64)?;
        }
        let footprint = Footprint {
            model: &model,
            exact: subject.exact.filter(|_| !is_stored),
            options,
            reference: ReferenceCell { shape, dimension },
            cells: shape.cell_count(dimension, cells),
            degree,
            steps,
            holding: Holding::Made { is_solved, is_stored },
        };
        let choice = footprint.choice()?;
        let space = Space::lagrange(&Arc::new(cylinder.mesh(cells, shape)?), degree);
        let (times, origin) =
            (divide([0.0, cylinder.final_time], steps), Origin::Own { scheme, cells });
        Ok(Self { subject, model, options, choice, space, times, origin, started })
    }

    /// Of anyone's v.
    pub fn given(
        subject: Subject<'a>,
        solution: &'a Solution,
        options: &'a Options,
    ) -> Result<Self> {
        let (started, model) = (Instant::now(), Model::new(subject.problem, options.friedrichs));
        let (space, times) = (solution.space.clone(), solution.times.clone());
        options.check(times.len() - 1)?;
        let footprint = Footprint {
            model: &model,
            exact: subject.exact,
            options,
            reference: space.mesh.reference_cell(),
            cells: space.mesh.cell_count() as f64,
            degree: solution.degree(),
            steps: times.len() - 1,
            holding: Holding::Given,
        };
        let (choice, origin) = (footprint.choice()?, Origin::Given(solution));
        Ok(Self { subject, model, options, choice, space, times, origin, started })
    }
}

impl Run<'_> {
    pub fn solve(&self) -> Result<Solution> {
        self.with_data(|data| {
            let mut source = self.levels(data)?;
            let mut levels = vec![source.first()?];
            for step in 0..self.times.len() - 1 {
                levels.push(source.next(step, &levels[step])?);
            }
            Ok(self.solution(levels))
        })
    }

    /// The bracket goes on from the reference that is `kept`, and leaves its own there.
    pub fn verify(
        &self,
        kept: &mut Option<Rounds>,
        observer: &mut dyn Observer,
    ) -> Result<Verification> {
        self.with_data(|data| {
            let (mut choice, mut of_bracket) = (self.choice.clone(), 0.0);
            let started = timed(&mut of_bracket, || {
                choice.attempt(Bound::Bracket, || self.bracketing(data, kept, observer))
            });
            let (bracketing, measure) = started?.unzip();
            let mut streamed = self.stream(data, measure, &mut choice, observer)?;
            streamed.timings.setup -= of_bracket;
            streamed.timings.bracket += of_bracket;
            self.check_size(data, &streamed)?;
            let findings = self.complete(data, streamed, bracketing, &mut choice, observer)?;
            let mut result =
                findings.verdict(self.subject.name, self.setting(data), self.options)?;
            result.notes.append(&mut choice.notes);
            Ok(result)
        })
    }

    /// The reference for this v, and the measure against it.
    fn bracketing<'a>(
        &'a self,
        data: &Data<'a>,
        kept: &'a mut Option<Rounds>,
        observer: &mut dyn Observer,
    ) -> Result<(Bracketing<'a>, Measure<'a>)> {
        let report = &mut |done, total| observer.progress(Phase::Bracket, done, total);
        let (domain, v) = ((data.model(), data.boundary), (&self.space, &self.times[..]));
        let bracketing = Bracketing::new(domain, self.options, v, kept, report)?;
        let measure = bracketing.measure()?;
        Ok((bracketing, measure))
    }

    fn stream<'a>(
        &'a self,
        data: &'a Data<'a>,
        measure: Option<Measure<'a>>,
        choice: &'a mut Choice,
        observer: &mut dyn Observer,
    ) -> Result<Streamed> {
        let (space, times) = (&self.space, &self.times[..]);
        let upper =
            || choice.attempt(Bound::Majorant, || UpperBound::new(data, space, 1, self.tuning()));
        let true_error =
            || self.subject.exact.map(|exact| TrueError::new(data.demand, exact, space, times));
        let (upper, (levels, true_error)) =
            rayon::join(upper, || rayon::join(|| self.levels(data), true_error));
        let stream = Stream {
            space,
            times,
            levels: levels?,
            upper: upper?,
            true_error: true_error.transpose()?,
            measure,
            rounding: Rounding::new(data.model(), space),
            norm: self.options.norm(),
            indicator_slab: self.options.indicator_slab.unwrap_or(times.len() - 1),
            // The minorant needs all levels at once.
            keep_levels: matches!(self.origin, Origin::Own { .. }) && choice.has(Bound::Minorant),
            choice,
        };
        stream.run(self.started, observer)
    }

    /// Adds the bounds that need all of v, or another pass over it.
    fn complete(
        &self,
        data: &Data,
        mut streamed: Streamed,
        bracketing: Option<Bracketing>,
        choice: &mut Choice,
        observer: &mut dyn Observer,
    ) -> Result<Findings> {
        let own = self.solution(std::mem::take(&mut streamed.levels));
        let v = if let Origin::Given(given) = self.origin { given } else { &own };
        let progress = |done, total| observer.progress(Phase::Minorant, done, total);
        let lower =
            || lower_bounds(data, v, self.options.norm(), self.options.minorant_norm, progress);
        let lower =
            timed(&mut streamed.timings.minorant, || choice.attempt(Bound::Minorant, lower))?;

        let replay = |measure: &mut Measure| {
            let levels = if v.levels.is_empty() { self.levels(data)? } else { Levels::Stored(v) };
            levels.for_each_slab(self.times.len() - 1, |slab| measure.add(slab))
        };
        let report = &mut |done, total| observer.progress(Phase::Bracket, done, total);
        let conclude =
            |(own, first): (Bracketing, _)| own.conclude(first, streamed.height, replay, report);
        let started = bracketing.zip(streamed.measured.take());
        let enclosure = timed(&mut streamed.timings.bracket, || started.map(conclude).transpose());
        let enclosure = choice.unless_too_large(Bound::Bracket, enclosure)?.flatten();
        Ok(self.findings(data, streamed, lower.unwrap_or_default(), enclosure))
    }

    /// Refuses a solution whose norms are lost. The samples of u's size may miss a pulse, which
    /// the remainders or the majorant then show.
    fn check_size(&self, data: &Data, streamed: &Streamed) -> Result<()> {
        let majorant = streamed.history.last().and_then(|record| record.majorant);
        let shown = majorant.unwrap_or(0.0) + data.defects[self.times.len() - 2];
        let height = streamed.height.max(data.constants().height);
        if (f64::MIN_POSITIVE..SMALLEST).contains(&height) && shown < SMALLEST {
            return Err(Error::Precision(
                "the solution is so small that its squared norms underflow",
            ));
        }
        Ok(())
    }

    fn findings(
        &self,
        data: &Data,
        streamed: Streamed,
        (lower, of_lower): (Vec<Lower>, Audit),
        enclosure: Option<Enclosure>,
    ) -> Findings {
        let Streamed { history, indicators, mut audit, true_error_audit, mut timings, .. } =
            streamed;
        let (options, steps) = (self.options, self.times.len() - 1);
        audit.merge(&of_lower);
        if options.majorant || options.minorant || options.bracket {
            // A reference that was kept may last longer than v, and needs the hypotheses as far.
            let end = enclosure.as_ref().map_or(self.times[steps], |own| own.reference_end);
            audit.caveats.extend(data.model().unproven(data.mesh(), data.boundary, end));
        }
        timings.total = self.started.elapsed().as_secs_f64();
        let remainder = streamed.remainder.max(data.defects[steps - 1]);
        let noise = streamed.noise;
        Findings {
            history,
            indicators,
            lower,
            enclosure,
            audit,
            remainder,
            true_error_audit,
            noise,
            timings,
        }
    }

    /// Runs `work` on the case's data, within the thread pool so that its many short parallel
    /// passes need no hand-over.
    fn with_data<T: Send>(&self, work: impl FnOnce(&Data) -> Result<T> + Send) -> Result<T> {
        rayon::scope(|_| {
            let mesh = &self.space.mesh;
            let boundary = Boundary::new(mesh, &self.model.cylinder)?;
            let mut data = Data::new(self.demand(), mesh, &boundary, &self.times)?;
            let is_solved =
                matches!(self.origin, Origin::Own { scheme, .. } if scheme != Scheme::Interpolant);
            if is_solved || self.choice.all().iter().any(|bound| bound.needs_source()) {
                data = data.staged()?;
            }
            // Data that has no bound overflows at any scale.
            work(&data).map_err(|error| match (error, data.audit.caveats.first()) {
                (Error::Precision(_), Some(cause)) => {
                    Error::Options(format!("there are no finite bounds, since {cause}"))
                }
                (error, _) => error,
            })
        })
    }

    fn demand(&self) -> Demand<'_> {
        let model = &self.model;
        let (degree, flux_degrees) = (self.space.element.degree, self.tuning().flux_degrees);
        let loosest = LOOSEST[usize::from(self.space.mesh.dimension() > 1)];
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

    fn tuning(&self) -> Tuning {
        let Options { mu, flux, flux_order, flux_time_degree, .. } = self.options.clone();
        let flux_degrees = [flux_order.unwrap_or(self.space.element.degree), flux_time_degree];
        let is_cheap = self.space.mesh.dimension() == 1 && self.space.size < FEW_NODES;
        let refit_factor = REFIT_FACTORS[usize::from(!is_cheap)];
        Tuning { norm: self.options.norm(), mu, flux, flux_degrees, refit_factor, beta: FIRST_BETA }
    }

    fn levels<'a>(&'a self, data: &'a Data<'a>) -> Result<Levels<'a>> {
        Ok(match self.origin {
            Origin::Own { scheme, .. } => {
                Levels::Made(Stepper::new(data, &self.space, scheme, self.subject.exact)?)
            }
            Origin::Given(solution) => Levels::Stored(solution),
        })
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
