//! \[w − v\] from both sides, for a v that comes slab by slab on a mesh and steps of its own.
//!
//! Space and time are cut where either function has a kink. On each piece a rule is exact for some
//! degree, and w's [`Smoothness`] bounds what that misses. `docs/reference.md` has the proof.

use std::sync::Arc;

use super::Smoothness;
use super::atlas::Atlas;
use super::continuation::Continuation;
use super::expansion::Coefficients;
use super::pieces::{Pieces, Span};
use super::rules::{Rules, Task};
use super::split::{Sampler, Split, Stretch};
use super::tally::Tally;
use crate::approximation::{Epoch, Passage};
use crate::element::{Mosaic, Slab, Space, legendre};
use crate::estimate::Rounding;
use crate::forms::{ErrorTerms, Norm};
use crate::mesh::Mesh;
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
    /// The present epoch, and what tells where the distance comes from, if that is wanted.
    epoch: Option<Epoch>,
    anatomy: Option<(Atlas, Sampler)>,
}

#[derive(Default)]
pub(crate) struct Measured {
    /// Bounds of \[w − v\] up to the end of each step of v.
    pub history: Vec<[f64; 2]>,
    /// About what the continuations of w add to each side of the last.
    pub gap: f64,
    /// The same norms as computed, and the terms of the last.
    pub computed: Vec<f64>,
    pub terms: ErrorTerms,
    /// The integral in that square over the first step.
    pub first: f64,
    /// Bounds of ‖w − v‖ at the end.
    pub l2: [f64; 2],
    /// For a measure that was [dissecting](Measure::dissecting): a mesh, and the part of the square on each of its cells.
    pub cells: Option<(Arc<Mesh>, Vec<f64>)>,
    pub split: Split,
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
            epoch: None,
            anatomy: None,
        }
    }

    /// The same, which also finds where the distance lies, in the norm or else in L², and what causes it.
    pub fn dissecting(self, finest: &Arc<Mosaic>, is_l2: bool) -> Self {
        let sampler = Sampler::new(self.norm, self.precision.expected);
        Self { anatomy: Some((Atlas::new(finest, is_l2), sampler)), ..self }
    }

    /// Measures v = 0, whose one step must be all that it was made for.
    pub fn of_zero(mut self) -> Result<Measured> {
        let space = Space::lagrange(&self.smoothness.w.space.mesh, 1);
        let (epoch, zero) = (Epoch::on(Mosaic::single(&space), 0..1), vec![0.0; space.size]);
        self.enter(&epoch)?;
        self.add(&epoch.between(0, [&zero; 2]), false)?;
        Ok(self.finish())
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
        (self.rules, self.epoch) = (Rules::new(&task, &epoch.mosaic)?, Some(epoch.clone()));
        self.anatomy.iter_mut().for_each(|(atlas, _)| atlas.enter(epoch));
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

    /// Takes in the next step of v. With `by_cell`, for every step or for none, it returns the
    /// step's part on each cell of the epoch's last level.
    pub fn add(
        &mut self,
        Passage { slabs, gaps }: &Passage,
        by_cell: bool,
    ) -> Result<Option<Vec<f64>>> {
        let slabs = self.rules.slabs(slabs);
        if let Some(gaps) = gaps {
            self.allow_for(gaps, self.times[slabs[0].step + 1] - self.times[slabs[0].step]);
        }
        let bytes: usize =
            slabs.iter().flat_map(|slab| &slab.modes).map(|mode| size_of_val(&mode[..])).sum();
        let is_last = slabs[0].step + 2 == self.times.len();
        self.waiting.push(slabs);
        let mut cells =
            self.epoch.as_ref().filter(|_| by_cell).map(|own| vec![0.0; own.last.cell_count()]);
        if self.waiting.len() == WINDOW
            || self.waiting.len() * bytes > WINDOW_BYTES
            || is_last
            || by_cell
        {
            self.catch_up(cells.as_mut())?;
        }
        Ok(cells)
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
        let (cells, split) =
            self.anatomy.map(|(atlas, sampler)| (atlas.finish(), sampler.split)).unzip();
        Measured {
            gap,
            terms: self.tally.terms,
            cells,
            split: split.unwrap_or_default(),
            ..self.measured
        }
    }

    /// Measures the slabs that are waiting.
    fn catch_up(&mut self, mut by_cell: Option<&mut Vec<f64>>) -> Result<()> {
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
        runs.iter_mut()
            .try_for_each(|(step, run)| self.measure(&w.slabs[*step], run, by_cell.as_deref_mut()))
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
    fn measure(
        &mut self,
        w: &Slab,
        spans: &mut [Span],
        by_cell: Option<&mut Vec<f64>>,
    ) -> Result<()> {
        let (smoothness, norm) = (&*self.smoothness, self.norm);
        let cells: Vec<Coefficients> =
            parallel::map(0..smoothness.w.space.mesh.cell_count(), |cell| {
                smoothness.expansion.coefficients(cell, &w.modes)
            });
        let measure = |rules, spans: &[Span]| {
            parallel::try_map(rules, |pieces: &Pieces| {
                Ok((pieces, pieces.measure((&smoothness.expansion, &cells), spans, norm)?))
            })
        };
        // The norms by which modes are left out are those over the cells, so the sides come first.
        let (mut all, norms) = (measure(&self.rules.sides, spans)?, smoothness.mode_norms(&cells));
        let dropped: Vec<f64> = spans.iter_mut().map(|span| self.shorten(span, &norms)).collect();
        all.extend(measure(&self.rules.cells, spans)?);
        for (n, span) in spans.iter().enumerate() {
            self.tally
                .add(all.iter().map(|(pieces, own)| (own.spans[n], pieces.is_astride)), dropped[n]);
            if self.merged[span.step + 1] == self.times[span.v[0].step + 1] {
                self.measured.history.push(self.tally.bounds(norm)?);
                if self.measured.computed.is_empty() {
                    self.measured.first = norm.integral(&self.tally.terms);
                }
                self.measured.computed.push(norm.of(&self.tally.terms));
            }
        }
        self.measured.l2 = self.tally.l2_bounds(&self.model.constants)?;
        if let (Some((atlas, sampler)), Some(epoch)) = (&mut self.anatomy, &self.epoch) {
            let stretch =
                Stretch { smoothness, coefficients: &cells, epoch, spans, measurements: &all };
            atlas.add(epoch, &all, by_cell);
            sampler.draw(&stretch, false)?;
            if self.measured.history.len() + 1 == self.all_times.len() {
                sampler.draw(&stretch, true)?;
            }
        }
        Ok(())
    }
}
