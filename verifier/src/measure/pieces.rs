//! A rule on pieces that lie within one cell of v and one of w, and the norm of w − v by that rule.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::expansion::{Coefficients, Expansion};
use crate::Result;
use crate::algebra::Scratch;
use crate::algebra::arrays::add_all;
use crate::algebra::products::{Write, view, write_product};
use crate::element::{Part, Slab, Space, legendre};
use crate::forms::excess::squares_on;
use crate::forms::{ErrorTerms, Excess};
use crate::mesh::{Layer, Patch};
use crate::model::{Demand, Medium, WeightedRule};
use crate::parallel;
use crate::quadrature::{Audit, Basis, Batch, Leaf, Quadrature, Squares};

pub(super) struct Pieces<'a> {
    layer: Arc<Layer>,
    quadrature: Arc<Quadrature>,
    medium: Medium<'a>,
    /// Twice the distances of A and of λ from the weights that the rule integrates exactly.
    leaves: Vec<Leaf<[f64; 2]>>,
    pub audit: Audit,
    v: Evaluation,
}

/// How v is evaluated.
enum Evaluation {
    /// The pieces are v's own cells, so they share their tables.
    Whole(Basis),
    Cut(Expansion),
}

/// The common part of a step of v and one of w.
pub(super) struct Span<'a> {
    /// Its number among all of them.
    pub step: usize,
    pub v: &'a Slab,
    /// Column m has the weights of v's modes, and of w's, in mode m of the span.
    pub of_v: DMatrix<f64>,
    pub of_w: DMatrix<f64>,
}

/// What one batch gives on one span: its terms, and its squares of ∇e and of e piece by piece.
type Sums = (ErrorTerms, [Vec<Scratch>; 2]);

impl<'a> Pieces<'a> {
    /// On some `cells` of a layer, with a rule for the degrees of `demand`.
    pub fn new(
        demand: Demand<'a>,
        layer: &Arc<Layer>,
        cells: &[usize],
        space: &Arc<Space>,
        times: &[f64],
    ) -> Result<Self> {
        let entity = layer.mesh.reference_cell().whole();
        let patches: Vec<Patch> = cells.iter().map(|&cell| Patch { cell, entity }).collect();
        let WeightedRule { quadrature, leaves, audit } =
            WeightedRule::new(demand, &demand.domain(&layer.mesh, &patches, times))?;
        let v = if Arc::ptr_eq(&layer.mesh, &space.mesh) {
            Evaluation::Whole(Basis::new(space, &quadrature))
        } else {
            Evaluation::Cut(Expansion::new(space))
        };
        let medium = Medium::new(demand.model, &quadrature)?;
        Ok(Self { layer: layer.clone(), quadrature, medium, leaves, audit, v })
    }

    /// The terms of w − v on some spans within one step of w, which has these coefficients.
    pub fn measure(
        &self,
        w: (&Expansion, &[Coefficients]),
        spans: &[Span],
    ) -> Result<Vec<(ErrorTerms, Excess)>> {
        let batches = parallel::try_map(0..self.quadrature.batches.len(), |index| {
            self.on_batch(index, w, spans)
        })?;
        let of = |(n, span): (usize, &Span)| {
            let terms =
                batches.iter().fold(ErrorTerms::default(), |sum, batch| sum.plus(&batch[n].0));
            let [gradient, reaction] = [0, 1].map(|k| {
                let squares = batches.iter().map(|batch| &batch[n].1[k]);
                match self.leaves[..] {
                    [] => 0.0,
                    _ => Squares::new(&self.quadrature, span.step, squares)
                        .weighted(&self.leaves, |own| own[k]),
                }
            });
            (terms, Excess { gradient, reaction })
        };
        Ok(spans.iter().enumerate().map(of).collect())
    }

    fn on_batch(
        &self,
        index: usize,
        (expansion, cells): (&Expansion, &[Coefficients]),
        spans: &[Span],
    ) -> Result<Vec<Sums>> {
        let batch = &self.quadrature.batches[index];
        let host = |cell: usize| self.layer.hosts[cell][1] as usize;
        let w = expansion
            .values((&self.quadrature, batch), host, cells[0].ncols(), |cell| &cells[cell]);
        let (mut error, v) = (Scratch::stale(w.len()), self.values_on_cuts(batch, spans));
        let each = spans.iter().enumerate().map(|(n, span)| {
            write_product(&mut error, Write::Set, 1.0, &w, view(&span.of_w));
            self.subtract_v(&mut error, index, span, &v[n * v.len() / spans.len()..]);
            self.sums(index, span, &error)
        });
        each.collect()
    }

    /// The modes of v's slab for each span, unless the pieces are whole cells.
    fn values_on_cuts(&self, batch: &Batch, spans: &[Span]) -> Scratch {
        let Evaluation::Cut(expansion) = &self.v else { return Scratch::stale(0) };
        let modes: Vec<&Vec<f64>> = spans.iter().flat_map(|span| &span.v.modes).collect();
        let host = |cell: usize| self.layer.hosts[cell][0] as usize;
        let columns = modes.len() * (self.layer.mesh.dimension() + 1);
        expansion.values((&self.quadrature, batch), host, columns, |cell| {
            expansion.coefficients(cell, &modes)
        })
    }

    fn subtract_v(&self, error: &mut [f64], index: usize, span: &Span, on_cuts: &[f64]) {
        let (len, count) = (error.len() / span.of_w.ncols(), span.of_v.ncols());
        let Evaluation::Whole(basis) = &self.v else {
            let (error, v) = (&mut error[..count * len], &on_cuts[..count * len]);
            return write_product(error, Write::Add, -1.0, v, view(&span.of_v));
        };
        let local = basis.local(index);
        let own = local.gather_all(&span.v.modes);
        for (mode, weights) in error.chunks_mut(len).zip(span.of_v.as_slice().chunks(count)) {
            let coefficients = Scratch::sum(weights, &own);
            for (values, part) in
                mode.chunks_mut(local.len()).zip(Part::all(self.layer.mesh.dimension()))
            {
                local.add_values(values, -1.0, part, &coefficients);
            }
        }
    }

    /// `error` has the modes of e, each with its value and then its slopes.
    fn sums(&self, index: usize, span: &Span, error: &[f64]) -> Result<Sums> {
        let (quadrature, count) = (&*self.quadrature, span.of_w.ncols());
        let (batch, modes) =
            (&quadrature.batches[index], Vec::from_iter(error.chunks(error.len() / count)));
        let (len, mut terms) = (batch.weights.len(), ErrorTerms::default());
        if self.medium.is_steady() {
            // The modes are orthogonal.
            for mode in &modes {
                terms.add(
                    &self.medium,
                    index,
                    (0.0, quadrature.duration(span.step)),
                    mode,
                    None,
                )?;
            }
        } else {
            for instant in quadrature.instants(span.step) {
                let at = Scratch::sum(&legendre(instant.fraction, count), &modes);
                terms.add(&self.medium, index, (instant.time, instant.weight), &at, None)?;
            }
        }
        let mut end = Scratch::zeros(len);
        add_all(&mut end, 1.0, &legendre(1.0, count), &modes);
        terms.end_with(batch, &end);
        let squares = [1..modes[0].len() / len, 0..1].map(|parts| {
            let part =
                |part: usize| Vec::from_iter(modes.iter().map(|mode| &mode[part * len..][..len]));
            match self.leaves[..] {
                [] => Vec::new(),
                _ => squares_on(quadrature, batch, span.step, &parts.map(part).collect::<Vec<_>>()),
            }
        });
        Ok((terms, squares))
    }
}
