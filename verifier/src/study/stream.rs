//! The pass over the slabs. It holds a few levels at a time, and makes the next while it
//! estimates the last.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Instant;

use super::choice::{Bound, Choice};
use super::levels::Levels;
use super::{Indicators, Observer, Phase, Record, Terms, Timings};
use crate::algebra::arrays::{largest, range};
use crate::approximation::{Epoch, Level, Passage};
use crate::element::{Mosaic, Sketch};
use crate::estimate::{Detail, Progress, Rounding, UpperBound};
use crate::forms::{ErrorTerms, Norm, norm::OnSlab};
use crate::measure::{Mean, Measure, Measured, TrueError};
use crate::model::{Cylinder, Placement};
use crate::quadrature::Audit;
use crate::{Error, Result};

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
    /// One for each output that v has a value of, and how v's mesh lies if it conforms.
    pub means: Vec<Option<Mean<'a>>>,
    pub placement: Option<&'a Placement>,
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
    /// The last level, and the least and the largest value of all.
    pub last: Vec<f64>,
    pub range: [f64; 2],
    pub measured: Option<Measured>,
    /// The terms of u, and v's value of each output.
    pub exact: Option<ErrorTerms>,
    pub values: Vec<Option<f64>>,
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
    error: Option<OnSlab>,
    /// Each cell's part of the distance from w.
    distances: Option<Vec<f64>>,
    next: Option<Cow<'a, [f64]>>,
}

impl<'a> Stream<'a> {
    /// The time since `started` counts as set-up.
    pub fn run(mut self, started: Instant, observer: &mut dyn Observer) -> Result<Streamed> {
        let (times, steps, mut sketch) =
            (self.times, self.times.len() - 1, Sketch::new(self.first.clone()));
        let audit = self.upper.as_ref().map(UpperBound::audit).unwrap_or_default();
        let mut out = Streamed { audit, history: Vec::with_capacity(steps), ..Streamed::default() };
        self.enter_means()?;
        let present = [self.true_error.is_some(), self.upper.is_some(), self.measure.is_some()];
        observer.expect_fields(&Vec::from_iter(
            Indicators::NAMES.into_iter().zip(present).filter(|own| own.1).map(|own| own.0),
        ));
        out.timings.setup = started.elapsed().as_secs_f64();
        let mut start = self.levels.first()?;
        let mut end = timed(&mut out.timings.solve, || self.levels.next(0, &start))?;
        out.range = range(&start, [f64::INFINITY, f64::NEG_INFINITY]);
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
            let is_shown = observer.wants_indicators();
            let by_cell = [step + 1 == self.indicator_slab || is_shown, is_shown];
            let mut outcome = self.estimate(
                step,
                &self.epoch.between(step, [&start, &end]),
                &end,
                by_cell,
                &mut out.timings,
            )?;
            let next = outcome.next.take().unwrap_or_default();
            out.range = range(&end, out.range);
            out.height = largest(&out.range);
            let indicators = self.record(&mut out, step, outcome, &sketch);
            let shown = indicators.as_ref().filter(|_| is_shown);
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
                let kept =
                    indicators.map(|own| Indicators { estimated_error_squared: None, ..own });
                out.indicators = kept.filter(|own| own.fields().next().is_some());
            }
            let passed = std::mem::replace(&mut start, std::mem::replace(&mut end, next));
            out.levels.extend(self.keep_levels.then(|| passed.into_owned()));
        }
        out.last = start.into_owned();
        out.levels.extend(self.keep_levels.then(|| out.last.clone()));
        out.values = self.means.iter().map(|own| own.as_ref().map(Mean::value)).collect();
        share_out(&mut out.timings, started);
        out.noise = self.rounding.noise(times[steps], out.height) * self.cylinder.measure_scale();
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
        measure.into_iter().chain(error).chain([self.enter_means()]).collect()
    }

    /// An output whose boundary part ends within a warped facet goes without its value.
    fn enter_means(&mut self) -> Result<()> {
        for mean in &mut self.means {
            match mean.as_mut().map(|own| own.enter(&self.epoch, self.placement)) {
                Some(Err(Error::Mesh(_))) => *mean = None,
                outcome => outcome.unwrap_or(Ok(()))?,
            }
        }
        Ok(())
    }

    /// Estimates a slab that ends with the level `end`, and makes the next level meanwhile. The
    /// theorem and the true error may be wanted `by_cell`, and so may the distance from w.
    fn estimate(
        &mut self,
        step: usize,
        passage: &Passage,
        end: &[f64],
        [by_cell, distance_by_cell]: [bool; 2],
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
                (
                    bound,
                    timed(bracket, || {
                        self.measure.as_mut().map(|own| own.add(passage, distance_by_cell))
                    }),
                )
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
        let distances = measured.transpose()?.flatten();
        self.means.iter_mut().flatten().try_for_each(|own| own.add(&passage.slabs))?;
        let bound = self.choice.unless_too_large(Bound::Majorant, bound.transpose())?.flatten();
        self.upper.take_if(|_| bound.is_none());
        Ok(Outcome { bound, error: error.transpose()?, distances, next: next.transpose()? })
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
        if let Some(OnSlab { error: slab, exact, cells }) = outcome.error {
            out.exact = Some(out.exact.unwrap_or_default().followed_by(&exact));
            let earlier =
                out.history.last().and_then(|record| record.error_terms).unwrap_or_default();
            let accumulated = earlier.accumulated.followed_by(&slab);
            (record.error, record.error_terms) =
                (Some(self.norm.of(&accumulated)), Some(Terms { slab, accumulated }));
            error_squared = cells.map(|cells| sketch.shared(cells));
        }
        out.history.push(record);
        let indicators = Indicators {
            slab: step + 1,
            span,
            mesh: sketch.space.mesh.clone(),
            error_squared,
            indicator_squared,
            estimated_error_squared: outcome.distances.map(|cells| sketch.shared(cells)),
        };
        Some(indicators).filter(|own| own.fields().next().is_some())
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
