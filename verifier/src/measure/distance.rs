//! \[w − v\] from both sides, for a v that comes slab by slab on a mesh and steps of its own.
//!
//! Space and time are cut where either function has a kink. On each piece a rule is exact for some
//! degree, and w's [`Smoothness`] bounds what that misses. `docs/reference.md` has the proof.

use std::sync::Arc;

use super::Smoothness;
use super::continuation::Continuation;
use super::expansion::Coefficients;
use super::pieces::Span;
use super::rules::{Rules, Task};
use super::tally::Tally;
use crate::approximation::{Epoch, Passage};
use crate::element::{Slab, legendre};
use crate::estimate::Rounding;
use crate::forms::{ErrorTerms, Excess, Norm};
use crate::model::Model;
use crate::quadrature::{Audit, Effort, restriction, times};
use crate::{Result, parallel};

/// So many slabs of v share one evaluation of w, unless they would take more than so many bytes.
pub(crate) const WINDOW: usize = 16;
pub(crate) const WINDOW_BYTES: usize = 1 << 28;

/// What the rules aim for. Whatever they reach, the bounds pay for it.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// About the norm that will be found.
    pub expected: f64,
    /// What w's distance from the rules' degrees may add to each side, in space and in time each.
    pub absolute: f64,
    /// What its continuations over warped cells may add.
    pub gap: f64,
    /// The share of the norm that the coefficients may add.
    pub relative: f64,
    pub effort: Effort,
}

pub(crate) struct Measure<'a> {
    model: &'a Model<'a>,
    smoothness: Arc<Smoothness>,
    norm: Norm,
    precision: Precision,
    /// The ends of all of v's steps.
    all_times: &'a [f64],
    /// The present epoch's rules, the ends of its steps, and those of its spans.
    rules: Rules<'a>,
    times: &'a [f64],
    merged: Vec<f64>,
    waiting: Vec<Vec<Slab>>,
    /// Its spans that are done.
    done: usize,
    tally: Tally,
    measured: Measured,
}

#[derive(Default)]
pub(crate) struct Measured {
    /// Bounds of \[w − v\] up to the end of each step of v.
    pub history: Vec<[f64; 2]>,
    /// About what the continuations of w add to each side of the last.
    pub gap: f64,
    /// ‖w − v‖ at the end, as computed.
    pub l2_distance: f64,
    /// The rounding in the values of w was that of nodal values of this size.
    pub height: f64,
    /// That of v's values, and the factor by which it was magnified.
    pub rounding: Rounding,
    pub magnification: f64,
    pub audit: Audit,
}

impl<'a> Measure<'a> {
    /// For a v whose steps end at `times`. w must last as long.
    pub fn new(
        model: &'a Model<'a>,
        norm: Norm,
        smoothness: Arc<Smoothness>,
        times: &'a [f64],
        precision: Precision,
    ) -> Self {
        let measured =
            Measured { height: smoothness.height(), magnification: 1.0, ..Measured::default() };
        let (rules, merged, waiting, done, tally) = Default::default();
        Self {
            model,
            smoothness,
            norm,
            precision,
            all_times: times,
            rules,
            times: &[],
            merged,
            waiting,
            done,
            tally,
            measured,
        }
    }

    /// Gets ready for the slabs of the next epoch.
    pub fn enter(&mut self, epoch: &Epoch) -> Result<()> {
        (self.times, self.done, self.rules) = (epoch.times(self.all_times), 0, Rules::default());
        let within = self.times[0]..self.times[self.times.len() - 1];
        self.merged = self
            .smoothness
            .w
            .times
            .iter()
            .filter(|end| within.contains(end))
            .chain(self.times)
            .copied()
            .collect();
        self.merged.sort_by(f64::total_cmp);
        self.merged.dedup();
        // Each epoch's remainder is taken over all of w's time.
        let share = epoch.steps.len() as f64 / (self.all_times.len() - 1) as f64;
        let precision = Precision {
            absolute: self.precision.absolute * share.sqrt(),
            gap: self.precision.gap * share.sqrt(),
            ..self.precision
        };
        let task = Task {
            model: self.model,
            norm: self.norm,
            smoothness: &self.smoothness,
            continuation: Continuation::new(&self.smoothness, [within.start, within.end]),
            precision,
            times: &self.merged,
        };
        self.rules = Rules::new(&task, &epoch.mosaic)?;
        self.tally.remainder = self.tally.remainder.plus(1.0, self.rules.remainder);
        self.tally.misfit = self.tally.misfit.max(self.rules.misfit);
        let Measured { rounding, magnification, audit, .. } = &mut self.measured;
        *rounding = rounding.max(Rounding::new(self.model, self.rules.spaces(&epoch.mosaic)));
        for pieces in self.rules.cells.iter().chain(&self.rules.sides) {
            *magnification = magnification.max(pieces.magnification());
            audit.merge(&pieces.audit);
        }
        Ok(())
    }

    /// Takes in the next step of v.
    pub fn add(&mut self, Passage { slabs, gaps }: &Passage) -> Result<()> {
        let slabs = self.rules.slabs(slabs);
        if let Some(gaps) = gaps {
            self.allow_for(gaps, self.times[slabs[0].step + 1] - self.times[slabs[0].step]);
        }
        let bytes: usize =
            slabs.iter().flat_map(|slab| &slab.modes).map(|mode| size_of_val(&mode[..])).sum();
        let is_last = slabs[0].step + 2 == self.times.len();
        self.waiting.push(slabs);
        if self.waiting.len() == WINDOW || self.waiting.len() * bytes > WINDOW_BYTES || is_last {
            self.catch_up()?;
        }
        Ok(())
    }

    /// Takes in the gaps of a surrogate at the ends of a step. A squared norm is convex, so between
    /// them it is at most their linear interpolant.
    fn allow_for(&mut self, gaps: &[[f64; 3]; 2], duration: f64) {
        let [value, slope, at_end] = self.smoothness.largest_weights();
        let weights = [value, slope, self.norm.weights()[0] * self.rules.transfer];
        let integrands = gaps
            .iter()
            .flat_map(|gap| gap.iter().zip(weights).map(|(&square, weight)| times(weight, square)));
        self.tally.surrogate[0] += 0.5 * duration * integrands.sum::<f64>();
        self.tally.surrogate[1] = self.tally.surrogate[1].max(times(at_end, gaps[1][0]));
    }

    pub fn finish(self) -> Measured {
        let [whole, astride] =
            [self.tally.terms, self.tally.astride].map(|terms| self.norm.of(&terms));
        let gap = self.tally.remainder.gap_squared.sqrt();
        let gap = gap * ((astride + 0.5 * gap) / whole).min(1.0);
        Measured { gap, l2_distance: self.tally.terms.l2_squared.sqrt(), ..self.measured }
    }

    /// Measures the slabs that are waiting.
    fn catch_up(&mut self) -> Result<()> {
        let (waiting, w) = (std::mem::take(&mut self.waiting), self.smoothness.w.clone());
        let mut spans = Vec::new();
        for slab in &waiting {
            let ends = self.merged[self.done..].iter().skip(1);
            let count = ends.take_while(|&&end| end <= self.times[slab[0].step + 1]).count();
            spans.extend((self.done..self.done + count).map(|step| self.span(step, slab)));
            self.done += count;
        }
        let host = |span: &Span| w.step_before(self.merged[span.step + 1]);
        let mut runs: Vec<_> =
            spans.chunk_by_mut(|a, b| host(a) == host(b)).map(|run| (host(&run[0]), run)).collect();
        runs.iter_mut().try_for_each(|(step, run)| self.measure(&w.slabs[*step], run))
    }

    fn span<'v>(&self, step: usize, v: &'v [Slab]) -> Span<'v> {
        let (w, ends) = (&self.smoothness.w, [self.merged[step], self.merged[step + 1]]);
        let within = |times: &[f64]| ends.map(|end| (end - times[0]) / (times[1] - times[0]));
        let (in_v, in_w) =
            (within(&self.times[v[0].step..]), within(&w.times[w.step_before(ends[1])..]));
        let counts = [w.time_degree() + 1, v[0].modes.len()];
        Span {
            step,
            v,
            of_v: restriction(in_v, counts[1]),
            of_w: restriction(in_w, counts[0]),
            ends: [legendre(in_w[1], counts[0]), legendre(in_v[1], counts[1])],
        }
    }

    /// Leaves out those of w's highest modes on a span that hardly count, from bounds of the norms of
    /// the modes of its slab. Returns a bound of their squared norm.
    fn shorten(&self, span: &mut Span, norms: &[f64]) -> f64 {
        let (mut dropped, droppable) =
            (0.0, self.precision.absolute.powi(2) / self.all_times[self.all_times.len() - 1]);
        while span.of_w.ncols() > span.of_v.ncols() {
            let last = span.of_w.ncols() - 1;
            let terms = span
                .of_w
                .column(last)
                .into_iter()
                .zip(norms)
                .map(|(weight, norm)| times(weight.abs(), *norm));
            let more = dropped + terms.sum::<f64>().powi(2);
            if more > droppable {
                break;
            }
            (dropped, span.of_w) = (more, span.of_w.columns(0, last).into_owned());
        }
        dropped * (self.merged[span.step + 1] - self.merged[span.step])
    }

    /// Measures some spans within one slab of w.
    fn measure(&mut self, w: &Slab, spans: &mut [Span]) -> Result<()> {
        let expansion = &self.smoothness.expansion;
        let cells: Vec<Coefficients> =
            parallel::map(0..expansion.space.mesh.cell_count(), |cell| {
                expansion.coefficients(cell, &w.modes)
            });
        // The norms by which modes are left out are those over the cells, so the sides come first.
        let mut all = parallel::try_map(&self.rules.sides, |pieces| {
            pieces.measure((expansion, &cells), spans)
        })?;
        let norms = self.smoothness.mode_norms(&cells);
        let dropped: Vec<f64> = spans.iter_mut().map(|span| self.shorten(span, &norms)).collect();
        all.extend(parallel::try_map(&self.rules.cells, |pieces| {
            pieces.measure((expansion, &cells), spans)
        })?);
        for (n, span) in spans.iter().enumerate() {
            let (mut terms, mut astride, mut excess) =
                <(ErrorTerms, ErrorTerms, Excess)>::default();
            for (pieces, each) in self.rules.sides.iter().chain(&self.rules.cells).zip(&all) {
                (terms, excess) = (terms.plus(&each[n].0), excess.plus(each[n].1));
                astride = if pieces.is_astride { astride.plus(&each[n].0) } else { astride };
            }
            let tally = &mut self.tally;
            (tally.terms, tally.astride) =
                (tally.terms.followed_by(&terms), tally.astride.followed_by(&astride));
            tally.excess = tally.excess.followed_by(excess);
            tally.dropped_squared += dropped[n];
            if self.merged[span.step + 1] == self.times[span.v[0].step + 1] {
                self.measured.history.push(tally.bounds(self.norm)?);
            }
        }
        Ok(())
    }
}
