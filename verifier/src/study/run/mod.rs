//! One run, from a case and an approximation to its [`Verification`].

mod answers;
mod footing;
mod setup;

use std::sync::Arc;
use std::time::Instant;

use heatproof_problems::{self as problems, Case, Problem};

use super::bracket::{Bracketing, Candidate, Enclosure};
use super::choice::{Bound, Choice};
use super::kept::Kept;
use super::levels::Levels;
use super::stream::{Stream, Streamed, timed};
use super::verdict::Findings;
use super::{ErrorNorm, Observer, Options, Phase, Verification};
use crate::approximation::{Epoch, Regularity, Scheme, Solution, Stepper, Stored};
use crate::element::{Mosaic, Space};
use crate::estimate::{Lower, Rounding, UNDERFLOW, UpperBound, lower_bounds};
use crate::measure::{Mean, Measure, TrueError};
use crate::model::{Cylinder, Fields, Model, Output};
use crate::quadrature::{Audit, Piecewise};
use crate::reference::{Layout, Rounds};
use crate::{Error, Result};
use footing::Footing;

/// The squares of a smaller solution underflow.
const SMALLEST: f64 = 1e20 * UNDERFLOW;

/// The lower bounds up to each level, and the audit of their quadrature.
type Minorants = (Vec<Lower>, Audit);

/// The problem, with its name and its exact solution if it has them.
pub(super) struct Subject<'a> {
    pub name: &'a str,
    pub problem: &'a dyn Problem,
    pub exact: Option<Piecewise<'a>>,
    pub outputs: &'a [problems::Output],
}

impl<'a> From<&'a Case> for Subject<'a> {
    fn from(case: &'a Case) -> Self {
        Self {
            name: case.name(),
            problem: case.problem(),
            exact: Fields::exact(case),
            outputs: case.outputs(),
        }
    }
}

/// Who made v.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Own { scheme: Scheme, cells: usize },
    Given(&'a dyn Stored),
}

pub(super) struct Run<'a> {
    subject: Subject<'a>,
    model: Model<'a>,
    outputs: Vec<Output<'a>>,
    options: &'a Options,
    /// The bounds that are expected to fit into memory.
    choice: Choice,
    /// v's finest.
    mosaic: Arc<Mosaic>,
    times: Vec<f64>,
    origin: Origin<'a>,
    started: Instant,
}

impl Run<'_> {
    pub fn cylinder(&self) -> &Cylinder {
        &self.model.cylinder
    }

    pub fn solve(&self) -> Result<Solution> {
        self.on_footing(|footing| {
            let mut source = self.levels(footing)?;
            let mut levels = vec![source.first()?.into_owned()];
            for step in 0..self.times.len() - 1 {
                levels.push(source.next(step, &levels[step])?.into_owned());
            }
            Ok(self.solution(levels))
        })
    }

    /// The bracket goes on from the reference that is `kept`, and leaves its own there.
    pub fn verify(&self, kept: &mut Kept, observer: &mut dyn Observer) -> Result<Verification> {
        self.on_footing(|footing| {
            let (mut choice, mut of_bracket) = (self.choice.clone(), 0.0);
            footing.placement.split.iter().for_each(|cause| choice.without_theorems(cause));
            let epoch = match self.origin {
                Origin::Own { .. } => Epoch::on(self.mosaic.clone(), 0..self.times.len() - 1),
                Origin::Given(v) => Epoch::of(v, 0, self.cylinder())?,
            };
            let started = timed(&mut of_bracket, || {
                choice.attempt(Bound::Bracket, || {
                    self.bracketing(footing, &epoch, &mut kept.rounds, observer)
                })
            });
            let (bracketing, measure) = started?.unzip();
            let mut streamed = self.stream(footing, (epoch, measure), &mut choice, observer)?;
            streamed.timings.setup -= of_bracket;
            streamed.timings.bracket += of_bracket;
            self.check_size(footing, &streamed)?;
            let (lower, enclosure) =
                self.complete(footing, &mut streamed, bracketing, &mut choice, observer)?;
            let findings = self.findings(footing, &mut streamed, lower, enclosure.as_ref());
            let mut result =
                findings.verdict(self.subject.name, self.setting(footing.data), self.options)?;
            result.unknown = self.subject.problem.unknown().map(str::to_owned);
            self.answer(&mut result, &streamed, enclosure.as_ref())?;
            self.add_outputs(&mut result, &streamed.values, kept, observer)?;
            result.timings.total = self.started.elapsed().as_secs_f64();
            result.notes.append(&mut choice.notes);
            Ok(result)
        })
    }

    /// The reference for this v, and the measure against it on v's first epoch.
    fn bracketing<'a>(
        &'a self,
        footing: &Footing,
        epoch: &Epoch,
        kept: &'a mut Option<Rounds>,
        observer: &mut dyn Observer,
    ) -> Result<(Bracketing<'a>, Measure<'a>)> {
        let is_part = Layout::is_part(self.cylinder(), footing.mesh, footing.placement);
        let v = Candidate {
            mosaic: &self.mosaic,
            times: &self.times,
            part: is_part.then(|| &**self.space()),
            norm: if self.has_gradient() { self.options.tolerance_norm } else { ErrorNorm::L2 },
            is_shown: observer.wants_indicators(),
        };
        let report = &mut |done, total| observer.progress(Phase::Bracket, done, total);
        let bracketing = Bracketing::new(&self.model, self.options, v, kept, report)?;
        let mut measure = bracketing.measure();
        measure.enter(epoch)?;
        Ok((bracketing, measure))
    }

    fn stream<'a>(
        &'a self,
        footing: &Footing<'a>,
        (epoch, measure): (Epoch, Option<Measure<'a>>),
        choice: &'a mut Choice,
        observer: &mut dyn Observer,
    ) -> Result<Streamed> {
        let times = &self.times[..];
        let upper = || {
            let new = |data| {
                choice.attempt(Bound::Majorant, || {
                    UpperBound::new(data, self.space(), 1, self.tuning())
                })
            };
            footing.data.map_or(Ok(None), new)
        };
        let placement = footing.conforms.then_some(footing.placement);
        let mean = |output| {
            Mean::new(output, (times, 1), self.options.output_tolerance(), self.options.effort())
        };
        let true_error = || {
            let mut own = TrueError::new(self.demand(), self.subject.exact.as_ref()?, placement);
            Some(own.enter(&epoch, times).map(|()| own))
        };
        let (upper, (levels, true_error)) =
            rayon::join(upper, || rayon::join(|| self.levels(footing), true_error));
        let stream = Stream {
            first: if let Origin::Given(v) = self.origin {
                v.mosaic(0)?
            } else {
                self.mosaic.clone()
            },
            epoch,
            times,
            levels: levels?,
            upper: upper?,
            true_error: true_error.transpose()?,
            measure,
            means: self.outputs.iter().map(|own| self.is_whole().then(|| mean(own))).collect(),
            placement,
            rounding: Rounding::new(&self.model, self.mosaic.iter()),
            norm: self.options.norm(),
            cylinder: self.cylinder(),
            indicator_slab: self.options.indicator_slab.unwrap_or(times.len() - 1),
            // The minorant goes over the levels again.
            keep_levels: matches!(self.origin, Origin::Own { .. }) && choice.has(Bound::Minorant),
            choice,
        };
        stream.run(self.started, observer)
    }

    /// Adds the bounds that need another pass over v.
    fn complete(
        &self,
        footing: &Footing,
        streamed: &mut Streamed,
        bracketing: Option<Bracketing>,
        choice: &mut Choice,
        observer: &mut dyn Observer,
    ) -> Result<(Minorants, Option<Enclosure>)> {
        let own = self.solution(std::mem::take(&mut streamed.levels));
        let v = if let Origin::Given(given) = self.origin { given } else { &own };
        let progress = |done, total| observer.progress(Phase::Minorant, done, total);
        let Options { minorant_norm, .. } = *self.options;
        let lower = |data| {
            choice.attempt(Bound::Minorant, || {
                lower_bounds(data, v, self.options.norm(), minorant_norm, progress)
            })
        };
        let lower = timed(&mut streamed.timings.minorant, || footing.data.map_or(Ok(None), lower))?;

        let replay = |measure: &mut Measure| {
            let levels =
                if own.levels.is_empty() { self.levels(footing)? } else { Levels::Stored(&own) };
            levels.replay(self.times.len() - 1, self.cylinder(), measure)
        };
        let report = &mut |done, total| observer.progress(Phase::Bracket, done, total);
        let conclude =
            |(own, first): (Bracketing, _)| own.conclude(first, streamed.height, replay, report);
        let started = bracketing.zip(streamed.measured.take());
        let enclosure = timed(&mut streamed.timings.bracket, || started.map(conclude).transpose());
        let enclosure = choice.unless_too_large(Bound::Bracket, enclosure)?.flatten();
        Ok((lower.unwrap_or_default(), enclosure))
    }

    /// Refuses a solution whose norms are lost. The samples of u's size may miss a pulse, which
    /// the remainders or the majorant then show.
    fn check_size(&self, footing: &Footing, streamed: &Streamed) -> Result<()> {
        let majorant = streamed.history.last().and_then(|record| record.majorant);
        let shown = majorant.unwrap_or(0.0) + footing.defect();
        let height = streamed.height.max(self.model.constants.height);
        if (f64::MIN_POSITIVE..SMALLEST).contains(&height) && shown < SMALLEST {
            return Err(Error::Precision(
                "the solution is so small that its squared norms underflow",
            ));
        }
        Ok(())
    }

    fn findings<'e>(
        &self,
        footing: &Footing,
        streamed: &mut Streamed,
        (lower, of_lower): Minorants,
        enclosure: Option<&'e Enclosure>,
    ) -> Findings<'e> {
        let mut audit = std::mem::take(&mut streamed.audit);
        let (options, steps) = (self.options, self.times.len() - 1);
        audit.merge(&of_lower);
        if options.majorant || options.minorant || options.bracket {
            // A reference that was kept may last longer than v, and needs the hypotheses as far.
            let end = enclosure.map_or(self.times[steps], |own| own.reference_end);
            audit.caveats.extend(self.model.unproven(footing.mesh, footing.placement, end));
        }
        if let Regularity::Broken(jump) = self.regularity() {
            audit.caveats.push(format!(
                "{jump}, so its error has no energy norm; the figures take the gradient cell by cell, and leave the jumps out"
            ));
        }
        Findings {
            history: std::mem::take(&mut streamed.history),
            indicators: streamed.indicators.take(),
            lower,
            enclosure,
            audit,
            remainder: streamed.remainder.max(footing.defect()),
            true_error_audit: streamed.true_error_audit.take(),
            noise: streamed.noise,
            friedrichs: self.model.constants.capacity_friedrichs(),
            timings: streamed.timings,
        }
    }

    fn regularity(&self) -> &Regularity {
        if let Origin::Given(v) = self.origin { v.regularity() } else { &Regularity::Conforming }
    }

    fn has_gradient(&self) -> bool {
        *self.regularity() != Regularity::Constant
    }

    /// That of a v that conforms.
    fn space(&self) -> &Arc<Space> {
        &self.mosaic.spaces[0]
    }

    fn levels<'a>(&'a self, footing: &Footing<'a>) -> Result<Levels<'a>> {
        Ok(match (self.origin, footing.data) {
            (Origin::Own { scheme, .. }, Some(data)) => {
                let stepper = Stepper::new(
                    data,
                    self.space(),
                    scheme,
                    self.subject.exact.as_ref().map(Piecewise::anywhere),
                )?;
                Levels::Made(Box::new(stepper), &self.mosaic, self.times.len() - 1)
            }
            (Origin::Own { .. }, None) => unreachable!("heatproof's own v conforms"),
            (Origin::Given(v), _) => Levels::Stored(v),
        })
    }

    fn solution(&self, levels: Vec<Vec<f64>>) -> Solution {
        Solution { space: self.space().clone(), times: self.times.clone(), levels, source: None }
    }
}
