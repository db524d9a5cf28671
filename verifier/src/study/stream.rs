//! The pass over the slabs. It holds a few levels at a time, and makes the next while it
//! estimates the last.

use std::sync::Arc;
use std::time::Instant;

use super::{Indicators, Observer, Phase, Record, Terms, Timings};
use crate::Result;
use crate::algebra::arrays::largest;
use crate::approximation::{Level, Solution, Stepper};
use crate::element::{Slab, Space};
use crate::estimate::{Detail, Majorant, Rounding, TrueError};
use crate::forms::Norm;

/// Where the levels of v come from.
pub(super) enum Levels<'a> {
    Made(Stepper<'a>),
    Stored(&'a Solution),
}

impl Levels<'_> {
    pub fn first(&self) -> Result<Vec<f64>> {
        match self {
            Self::Made(stepper) => stepper.first(),
            Self::Stored(solution) => Ok(solution.levels[0].clone()),
        }
    }

    pub fn next(&mut self, step: usize, start: &[f64]) -> Result<Vec<f64>> {
        match self {
            Self::Made(stepper) => stepper.next(step, start),
            Self::Stored(solution) => Ok(solution.levels[step + 1].clone()),
        }
    }
}

pub(super) struct Stream<'a> {
    pub space: &'a Arc<Space>,
    pub times: &'a [f64],
    pub levels: Levels<'a>,
    pub true_error: Option<&'a TrueError<'a>>,
    pub majorant: Option<Majorant<'a>>,
    pub rounding: &'a Rounding,
    pub norm: Norm,
    pub indicator_slab: usize,
    pub keep_levels: bool,
}

#[derive(Default)]
pub(super) struct Streamed {
    pub history: Vec<Record>,
    pub indicators: Option<Indicators>,
    pub levels: Vec<Vec<f64>>,
    /// The largest nodal value.
    pub height: f64,
    /// What the remainders of the rules add to the last majorant.
    pub remainder: f64,
    pub timings: Timings,
}

impl Stream<'_> {
    pub fn run(mut self, observer: &mut dyn Observer) -> Result<Streamed> {
        let (space, times, steps) = (self.space, self.times, self.times.len() - 1);
        let (mut out, started) = (Streamed::default(), Instant::now());
        let mut start = self.levels.first()?;
        let mut end = timed(&mut out.timings.solve, || self.levels.next(0, &start))?;
        out.height = largest(&start);
        observer.level(Level { space, time: times[0], values: &start }, None)?;
        for step in 0..steps {
            let (slab, time) = (Slab::between(step, &start, &end), times[step + 1]);
            let by_cell = step + 1 == self.indicator_slab || observer.wants_indicators();
            let detail = if by_cell { Detail::Indicators } else { Detail::None };
            let Timings { solve, error, majorant, .. } = &mut out.timings;
            let (bound, (next, measured)) = rayon::join(
                || timed(majorant, || self.majorant.as_mut().map(|own| own.add(&slab, detail))),
                || {
                    let next = timed(solve, || {
                        (step + 1 < steps).then(|| self.levels.next(step + 1, &end))
                    });
                    (next, timed(error, || self.true_error.map(|own| own.measure(&slab, by_cell))))
                },
            );
            out.height = out.height.max(largest(&end));

            let mut record = Record { time, ..Record::default() };
            let (mut error_squared, mut indicator_squared) = (None, None);
            if let Some(bound) = bound.transpose()? {
                out.remainder = bound.remainder;
                record.majorant =
                    Some(bound.bound + bound.remainder + self.rounding.of(time, out.height));
                record.upper = record.majorant;
                record.majorant_terms =
                    Some(Terms { slab: bound.slab, accumulated: bound.accumulated });
                indicator_squared = bound.indicators;
            }
            if let Some((slab, cells)) = measured.transpose()? {
                let earlier =
                    out.history.last().and_then(|record| record.error_terms).unwrap_or_default();
                let accumulated = earlier.accumulated.followed_by(&slab);
                (record.error, record.error_terms) =
                    (Some(self.norm.of(&accumulated)), Some(Terms { slab, accumulated }));
                error_squared = cells;
            }
            out.history.push(record);

            let has_cells = error_squared.is_some() || indicator_squared.is_some();
            let (span, mesh) = ([times[step], time], space.mesh.clone());
            let indicators = has_cells.then_some(Indicators {
                slab: step + 1,
                span,
                mesh,
                error_squared,
                indicator_squared,
            });
            observer.level(
                Level { space, time, values: &end },
                indicators.as_ref().filter(|_| observer.wants_indicators()),
            )?;
            observer.progress(Phase::Slabs, step + 1, steps);
            if step + 1 == self.indicator_slab {
                out.indicators = indicators;
            }
            let passed = std::mem::replace(
                &mut start,
                std::mem::replace(&mut end, next.transpose()?.unwrap_or_default()),
            );
            out.levels.extend(self.keep_levels.then_some(passed));
        }
        out.levels.extend(self.keep_levels.then_some(start));

        let Timings { solve, error, majorant, .. } = &mut out.timings;
        let scale =
            started.elapsed().as_secs_f64() / (*solve + *error + *majorant).max(f64::MIN_POSITIVE);
        [solve, error, majorant].into_iter().for_each(|seconds| *seconds *= scale);
        Ok(out)
    }
}

/// Adds to `seconds` the time that `work` takes.
pub(super) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}
