//! How much of e = w − v is due to v's mesh, from a sample of the pieces. It advises, and proves nothing.
//!
//! Let δ be w less its interpolant on v's mesh, at each time. Then e is δ plus a function of v's
//! space, and the error in space is nearly orthogonal to those. So its square is the product (e, δ).

use std::ops::Range;

use heatproof_problems::Point;
use nalgebra::{DMatrix, DVector};

use super::Smoothness;
use super::expansion::Coefficients;
use super::pieces::{Measurement, Pieces, Span, Weights};
use crate::algebra::Factor;
use crate::approximation::Epoch;
use crate::element::Tile;
use crate::forms::Norm;
use crate::quadrature::Batch;
use crate::{Result, parallel};

/// About so many samples stand for the whole error. That leaves a few percent of doubt in a share.
const SAMPLES: f64 = 400.0;
/// A sample takes at most so many points.
const POINTS: usize = 32;
/// Multiples of these fill the unit square evenly, whatever order the cells have.
const STRIDES: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// The weights of a step's modes in e's swing. A parabola that vanishes at both ends has √6 times the norm of its last mode.
const SWINGS: [f64; 3] = [0.0, 1.0, 2.45];
/// A span shows only a part of its step's swing. It is scaled up by at most this, since a layer does not last.
const MOST_STRETCH: f64 = 4.0;

/// Products in the norm, of which only the ratios count.
#[derive(Clone, Copy, Default)]
pub(crate) struct Split {
    /// (e, e), (e, δ) and (δ, δ).
    pub whole: f64,
    pub space: f64,
    pub interpolation: f64,
    /// The squares of what v changes by in a step, and of what e swings by within one.
    pub change: f64,
    pub swing: f64,
}

pub(super) struct Sampler {
    norm: Norm,
    /// The squared norm so far, and about what it will be.
    seen: f64,
    expected: f64,
    /// The samples that are due so far.
    due: f64,
    pub split: Split,
}

/// What was just measured, within one step of w.
pub(super) struct Stretch<'s> {
    pub smoothness: &'s Smoothness,
    pub coefficients: &'s [Coefficients],
    pub epoch: &'s Epoch,
    pub spans: &'s [Span<'s>],
    pub measurements: &'s [(&'s Pieces<'s>, Measurement)],
}

/// One piece: the number of its rule, its batch there, and its place in that.
type Address = [usize; 3];

impl Sampler {
    pub fn new(norm: Norm, expected: f64) -> Self {
        Self { norm, seen: 0.0, expected: expected * expected, due: 0.0, split: Split::default() }
    }

    /// Draws pieces and spans in proportion to their error: over time, or at the end of the last span.
    pub fn draw(&mut self, stretch: &Stretch, is_end: bool) -> Result<()> {
        let of_spans =
            Vec::from_iter((0..stretch.spans.len()).map(|n| stretch.square(self.norm, n, is_end)));
        let sum: f64 = of_spans.iter().sum();
        self.seen += sum;
        let (before, quantum) = (self.due as usize, self.seen.max(self.expected) / SAMPLES);
        self.due += if sum > 0.0 { sum / quantum } else { 0.0 };
        let [in_space, in_time] =
            STRIDES.map(|stride| marks(before..self.due as usize, stride, sum));
        let pieces = pick(stretch.amounts(is_end), &in_space);
        let spans = pick(of_spans.iter().copied().enumerate(), &in_time);
        let samples = parallel::try_map(
            pieces.into_iter().zip(spans).filter_map(|(a, b)| a.zip(b)).collect::<Vec<_>>(),
            |(piece, span)| {
                let products =
                    stretch.products(self.norm, piece.0, &stretch.spans[span.0], is_end)?;
                Ok(products.map(|own| own * (quantum / piece.1) * (sum / span.1)))
            },
        )?;
        for [whole, space, interpolation, change, swing] in
            samples.into_iter().filter(|own| own.iter().all(|own| own.is_finite()))
        {
            self.split.whole += whole;
            self.split.space += space;
            self.split.interpolation += interpolation;
            self.split.change += change;
            self.split.swing += swing;
        }
        Ok(())
    }
}

/// The entries of a piece's points in its batch, with their weights. If they are many, a few stand for them.
fn thinned(batch: &Batch, place: usize) -> Vec<(usize, f64)> {
    let all = Vec::from_iter(
        batch.weights.iter().copied().enumerate().skip(place).step_by(batch.cells.len()),
    );
    if all.len() <= POINTS {
        return all;
    }
    let volume: f64 = all.iter().map(|own| own.1).sum();
    let picked = pick(all.into_iter(), &marks(0..POINTS, STRIDES[0], volume));
    picked.into_iter().flatten().map(|own| (own.0, volume / POINTS as f64)).collect()
}

/// Some numbers of a sequence that fills the interval from 0 to `end`.
fn marks(numbers: Range<usize>, stride: f64, end: f64) -> Vec<f64> {
    numbers.map(|n| end * (0.5 + n as f64 * stride).fract()).collect()
}

/// For each mark, the item at which the running sum of the amounts passes it.
fn pick<T: Copy>(amounts: impl Iterator<Item = (T, f64)>, marks: &[f64]) -> Vec<Option<(T, f64)>> {
    let (mut waiting, mut picked, mut sum) =
        (Vec::from_iter(0..marks.len()), vec![None; marks.len()], 0.0);
    waiting.sort_by(|&a, &b| marks[b].total_cmp(&marks[a]));
    for item in amounts {
        sum += item.1;
        while let Some(number) = waiting.pop_if(|&mut own| marks[own] < sum) {
            picked[number] = Some(item);
        }
        if waiting.is_empty() {
            break;
        }
    }
    picked
}

impl Stretch<'_> {
    fn square(&self, norm: Norm, span: usize, is_end: bool) -> f64 {
        let terms = self.measurements.iter().map(|(_, own)| &own.spans[span].0);
        match is_end {
            true if span + 1 < self.spans.len() => 0.0,
            true => terms.map(|own| own.final_squared).sum(),
            false => terms.map(|own| norm.integral(own)).sum(),
        }
    }

    fn amounts(&self, is_end: bool) -> impl Iterator<Item = (Address, f64)> {
        self.measurements.iter().enumerate().flat_map(move |(rule, (_, own))| {
            own.batches.iter().enumerate().flat_map(move |(batch, shares)| {
                let amounts = if is_end { &shares.ends[0] } else { &shares.integral };
                amounts
                    .iter()
                    .enumerate()
                    .map(move |(place, &amount)| ([rule, batch, place], amount))
            })
        })
    }

    /// Those of a [`Split`], on one piece.
    fn products(
        &self,
        norm: Norm,
        [rule, index, place]: Address,
        span: &Span,
        is_end: bool,
    ) -> Result<[f64; 5]> {
        let pieces = self.measurements[rule].0;
        let (batch, layer) = (&pieces.quadrature.batches[index], &pieces.layer);
        let cell = batch.cells[place];
        let (locals, entries) =
            (&pieces.quadrature.rules[batch.rule].points, thinned(batch, place));
        let points = Vec::from_iter(
            entries.iter().map(|own| layer.mesh.map(cell, locals[own.0 / batch.cells.len()])),
        );
        let [host, theirs] = layer.hosts[cell].map(|own| own as usize);
        let (w, tile) = (self.w_at(theirs, &points), pieces.tile(cell));
        let modes = &span.v[pieces.number].modes;
        let dofs = Vec::from_iter(tile.dofs());
        let v = values(
            tile,
            &points,
            &DMatrix::from_fn(dofs.len(), modes.len(), |i, m| modes[m][dofs[i]]),
        );
        let interpolant =
            self.interpolant(self.epoch.last.tile(self.epoch.host(pieces.number, host)), &points);
        let [of_w, of_v] = match is_end {
            true => span.ends.each_ref().map(|own| DMatrix::from_column_slice(own.len(), 1, own)),
            false => {
                [span.of_w.clone(), span.of_v.clone().resize_horizontally(span.of_w.ncols(), 0.0)]
            }
        };
        let parts = 0..w.len();
        let error = Vec::from_iter(parts.clone().map(|n| &w[n] * &of_w - &v[n] * &of_v));
        let missed = Vec::from_iter(parts.map(|n| (&w[n] - &interpolant[n]) * &of_w));
        let change = Vec::from_iter(v.iter().map(|own| own.columns(1, 1) * 12_f64.sqrt()));
        let stretch = span.of_v[(1, 1)].recip().min(MOST_STRETCH);
        let swing =
            Vec::from_iter(error.iter().map(|own| {
                own.map_with_location(|_, m, value| stretch * SWINGS[m.min(2)] * value)
            }));
        let mut sums = [0.0; 5];
        for (i, j, scale, factor) in weights(pieces, index, norm, span, is_end)? {
            let weights = DVector::from_fn(points.len(), |q, _| {
                scale * entries[q].1 * factor.at(entries[q].0)
            });
            let pairs = [
                (&error, &error),
                (&error, &missed),
                (&missed, &missed),
                (&change, &change),
                (&swing, &swing),
            ];
            for (sum, (a, b)) in sums.iter_mut().zip(pairs) {
                *sum += a[i].component_mul(&b[j]).column_sum().dot(&weights);
            }
        }
        Ok(sums)
    }

    /// For the value and for each slope of a cell's polynomial, a row for each point and a column for each mode.
    fn w_at(&self, cell: usize, points: &[Point]) -> Vec<DMatrix<f64>> {
        let (all, modes) = (
            self.smoothness.expansion.at(cell, &self.coefficients[cell], points),
            self.smoothness.w.time_degree() + 1,
        );
        all.chunks(points.len() * modes)
            .map(|part| DMatrix::from_column_slice(points.len(), modes, part))
            .collect()
    }

    /// The same for w's interpolant on a cell of v.
    fn interpolant(&self, tile: Tile, points: &[Point]) -> Vec<DMatrix<f64>> {
        let at = |node: Point| {
            let cell = self.smoothness.w.space.mesh.locate(&self.smoothness.tree, node);
            self.w_at(cell, &[node]).swap_remove(0).row(0).into_owned()
        };
        values(tile, points, &DMatrix::from_rows(&Vec::from_iter(tile.nodes().map(at))))
    }
}

/// The same for the function that has a row of modes at each node of a cell.
fn values(tile: Tile, points: &[Point], nodal: &DMatrix<f64>) -> Vec<DMatrix<f64>> {
    tile.tables_at(points).iter().map(|table| table.tr_mul(nodal)).collect()
}

/// The terms of the norm on a batch: the two parts that each multiplies, a scale, and the coefficient.
fn weights(
    pieces: &Pieces,
    index: usize,
    norm: Norm,
    span: &Span,
    is_end: bool,
) -> Result<Vec<(usize, usize, f64, Factor)>> {
    let duration = pieces.quadrature.duration(span.step);
    let [energy, reaction] = norm.weights().map(|own| own * duration);
    Ok(match &pieces.weights {
        Weights::Facets(transfers) => vec![(0, 0, energy, transfers[index].clone())],
        Weights::Cells(medium) if is_end => vec![(0, 0, 1.0, medium.capacity(index).clone())],
        Weights::Cells(medium) => {
            let middle = pieces.quadrature.times[span.step] + 0.5 * duration;
            let values =
                (0, 0, reaction, medium.effective_reaction().at(index, middle)?.into_owned());
            let slopes = medium
                .diffusion(index)
                .0
                .iter()
                .map(|(i, j, own)| (1 + i, 1 + j, energy, own.clone()));
            slopes.chain([values]).collect()
        }
    })
}
