//! The pass over the slabs. It holds a few levels at a time, and makes the next while it
//! estimates the last.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Instant;

use super::choice::{Bound, Choice};
use super::levels::Levels;
use super::sketch::Sketch;
use super::{Indicators, Observer, Phase, Record, Terms, Timings};
use crate::Result;
use crate::algebra::arrays::largest;
use crate::approximation::{Epoch, Level, Passage};
use crate::element::Mosaic;
use crate::estimate::{Detail, Progress, Rounding, UpperBound};
use crate::forms::{ErrorTerms, Norm};
use crate::measure::{Measure, Measured, TrueError};
use crate::model::Cylinder;
use crate::quadrature::Audit;

pub(super) struct Stream<'a> {
    /// The mosaic of the first level.
    pub first: Arc<Mosaic>,
    /// The one that the true error and the measure have entered.
    pub epoch: Epoch,
    pub times: &'a [f64],
    pub levels: Levels<'a>,
    pub true_error: Option<TrueError<'a>>,
    pub upper: Option<UpperBound<'a>>,
    pub measure: Option<Measure<'a>>,
    pub rounding: Rounding,
    pub norm: Norm,
    /// If it is steady, the observer is shown one level, at t = 0.
    pub cylinder: &'a Cylinder,
    pub indicator_slab: usize,
    pub keep_levels: bool,
    pub choice: &'a mut Choice,
}

#[derive(Default)]
pub(super) struct Streamed {
    pub history: Vec<Record>,
    pub indicators: Option<Indicators>,
    pub levels: Vec<Vec<f64>>,
    pub measured: Option<Measured>,
    /// The largest nodal value, and the error below which that leaves only rounding.
    pub height: f64,
    pub noise: f64,
    /// Of the majorant's rules, and what their remainders add to the last majorant.
    pub audit: Audit,
    pub remainder: f64,
    pub true_error_audit: Option<Audit>,
    pub timings: Timings,
}

/// What one slab gave, and the level after its end.
struct Outcome<'a> {
    bound: Option<Progress>,
    error: Option<(ErrorTerms, Option<Vec<f64>>)>,
    next: Option<Cow<'a, [f64]>>,
}

impl<'a> Stream<'a> {
    /// The time since `started` counts as set-up.
    pub fn run(mut self, started: Instant, observer: &mut dyn Observer) -> Result<Streamed> {
        let (times, steps, mut sketch) =
            (self.times, self.times.len() - 1, Sketch::new(self.first.clone()));
        let audit = self.upper.as_ref().map(UpperBound::audit).unwrap_or_default();
        let mut out = Streamed { audit, history: Vec::with_capacity(steps), ..Streamed::default() };
        out.timings.setup = started.elapsed().as_secs_f64();
        let mut start = self.levels.first()?;
        let mut end = timed(&mut out.timings.solve, || self.levels.next(0, &start))?;
        out.height = largest(&start);
        if !self.cylinder.is_steady {
            observer.level(
                Level { space: &sketch.space, time: times[0], values: &sketch.values(&start) },
                None,
            )?;
        }
        for step in 0..steps {
            if step == self.epoch.steps.end {
                self.enter(step, &mut out.timings)?;
            }
            sketch = sketch.of(&self.epoch.last);
            let by_cell = step + 1 == self.indicator_slab || observer.wants_indicators();
            let mut outcome = self.estimate(
                step,
                &self.epoch.between(step, [&start, &end]),
                &end,
                by_cell,
                &mut out.timings,
            )?;
            let next = outcome.next.take().unwrap_or_default();
            out.height = out.height.max(largest(&end));
            let indicators = self.record(&mut out, step, outcome, &sketch);
            let shown = indicators.as_ref().filter(|_| observer.wants_indicators());
            observer.level(
                Level {
                    space: &sketch.space,
                    time: times[step + usize::from(!self.cylinder.is_steady)],
                    values: &sketch.values(&end),
                },
                shown,
            )?;
            observer.progress(Phase::Slabs, step + 1, steps);
            if step + 1 == self.indicator_slab {
                out.indicators = indicators;
            }
            let passed = std::mem::replace(&mut start, std::mem::replace(&mut end, next));
            out.levels.extend(self.keep_levels.then(|| passed.into_owned()));
        }
        out.levels.extend(self.keep_levels.then(|| start.into_owned()));
        share_out(&mut out.timings, started);
        out.noise = self.rounding.noise(times[steps], out.height);
        out.true_error_audit = self.true_error.map(|own| own.audit);
        out.measured = self.measure.map(Measure::finish);
        Ok(out)
    }

    /// Goes on to the epoch that starts with a step.
    fn enter(&mut self, step: usize, timings: &mut Timings) -> Result<()> {
        self.epoch = timed(&mut timings.bracket, || self.levels.epoch(step, self.cylinder))?;
        let (measure, error) = rayon::join(
            || {
                timed(&mut timings.bracket, || {
                    self.measure.as_mut().map(|own| own.enter(&self.epoch))
                })
            },
            || {
                timed(&mut timings.error, || {
                    self.true_error.as_mut().map(|own| own.enter(&self.epoch, self.times))
                })
            },
        );
        measure.into_iter().chain(error).collect()
    }

    /// Estimates a slab that ends with the level `end`, and makes the next level meanwhile.
    fn estimate(
        &mut self,
        step: usize,
        passage: &Passage,
        end: &[f64],
        by_cell: bool,
        timings: &mut Timings,
    ) -> Result<Outcome<'a>> {
        let Timings { solve, error, majorant, bracket, .. } = timings;
        let detail = if by_cell { Detail::Indicators } else { Detail::None };
        let is_last = step + 2 == self.times.len();
        let ((bound, measured), (next, error)) = rayon::join(
            || {
                let bound = timed(majorant, || {
                    self.upper.as_mut().map(|own| own.add(&passage.slabs[0], detail))
                });
                (bound, timed(bracket, || self.measure.as_mut().map(|own| own.add(passage))))
            },
            || {
                let next = timed(solve, || (!is_last).then(|| self.levels.next(step + 1, end)));
                (
                    next,
                    timed(error, || {
                        self.true_error
                            .as_ref()
                            .map(|own| own.measure(&self.epoch, &passage.slabs, by_cell))
                    }),
                )
            },
        );
        measured.transpose()?;
        let bound = self.choice.unless_too_large(Bound::Majorant, bound.transpose())?.flatten();
        self.upper.take_if(|_| bound.is_none());
        Ok(Outcome { bound, error: error.transpose()?, next: next.transpose()? })
    }

    /// Extends the history, and returns the slab's cell-wise values if it has any.
    fn record(
        &self,
        out: &mut Streamed,
        step: usize,
        outcome: Outcome,
        sketch: &Sketch,
    ) -> Option<Indicators> {
        let span @ [_, time] = [self.times[step], self.times[step + 1]];
        let mut record = Record { time, ..Record::default() };
        let (mut error_squared, mut indicator_squared) = (None, None);
        if let Some(bound) = outcome.bound {
            out.remainder = bound.remainder;
            record.majorant =
                Some(bound.bound + bound.remainder + self.rounding.of(time, out.height));
            record.upper = record.majorant;
            record.majorant_terms =
                Some(Terms { slab: bound.slab, accumulated: bound.accumulated });
            indicator_squared = bound.indicators;
        }
        if let Some((slab, cells)) = outcome.error {
            let earlier =
                out.history.last().and_then(|record| record.error_terms).unwrap_or_default();
            let accumulated = earlier.accumulated.followed_by(&slab);
            (record.error, record.error_terms) =
                (Some(self.norm.of(&accumulated)), Some(Terms { slab, accumulated }));
            error_squared = cells.map(|cells| sketch.shared(cells));
        }
        out.history.push(record);
        let (has_cells, mesh) =
            (error_squared.is_some() || indicator_squared.is_some(), sketch.space.mesh.clone());
        has_cells.then_some(Indicators {
            slab: step + 1,
            span,
            mesh,
            error_squared,
            indicator_squared,
        })
    }
}

/// Scales the stages that ran side by side to the time since the set-up.
fn share_out(timings: &mut Timings, started: Instant) {
    let Timings { setup, solve, error, majorant, bracket, .. } = timings;
    let sum = (*solve + *error + *majorant + *bracket).max(f64::MIN_POSITIVE);
    let scale = (started.elapsed().as_secs_f64() - *setup) / sum;
    [solve, error, majorant, bracket].into_iter().for_each(|seconds| *seconds *= scale);
}

/// Adds to `seconds` the time that `work` takes.
pub(super) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}
