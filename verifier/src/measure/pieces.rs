//! A rule on pieces that lie within one cell of v and one of w, and the norm of w − v by that rule.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::expansion::{Coefficients, Expansion};
use crate::Result;
use crate::algebra::arrays::add_all;
use crate::algebra::products::{Write, view, write_product};
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, Slab, Space, Tile, legendre};
use crate::forms::excess::squares_on;
use crate::forms::{ErrorTerms, Excess, Norm};
use crate::mesh::{Layer, Patch};
use crate::model::{Demand, Medium, WeightedRule, coefficient_on};
use crate::parallel;
use crate::quadrature::{Audit, Basis, Instant, Leaf, Piecewise, Quadrature, Squares, Zone};

pub(super) struct Pieces<'a> {
    pub layer: Arc<Layer>,
    pub quadrature: Arc<Quadrature>,
    pub weights: Weights<'a>,
    /// Twice their distances from those that the rule integrates exactly.
    leaves: Vec<Leaf<[f64; 3]>>,
    /// Whether any leaf has a distance of each weight.
    has_excess: [bool; 3],
    pub audit: Audit,
    /// Whether they take continuations of w.
    pub is_astride: bool,
    /// The number of v's space that they lie in.
    pub number: usize,
    v: Evaluation,
}

/// Some cells or facets of a layer, over some spans.
pub(super) struct Place<'a> {
    pub layer: &'a Arc<Layer>,
    pub patches: &'a [Patch],
    /// Those of the layer's cells.
    pub zones: &'a [Zone],
    pub times: &'a [f64],
    pub is_astride: bool,
}

pub(super) enum Weights<'a> {
    Cells(Box<Medium<'a>>),
    /// σ̃ on each batch.
    Facets(Vec<Factor>),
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
    /// v on each of its spaces.
    pub v: &'a [Slab],
    /// Column m has the weights of v's modes, and of w's, in mode m of the span. w's highest may be left out.
    pub of_v: DMatrix<f64>,
    pub of_w: DMatrix<f64>,
    /// The weights of w's modes at the span's end, and of v's.
    pub ends: [Vec<f64>; 2],
}

/// What the pieces of one batch have of the squared norm over some spans.
pub(super) struct Shares {
    /// Of its integral over time.
    pub integral: Scratch,
    /// Of ‖√c e‖² and of ‖e‖², at the end of the last span.
    pub ends: [Scratch; 2],
}

/// What some pieces give: the terms on each span, and the shares on each batch.
pub(super) struct Measurement {
    pub spans: Vec<(ErrorTerms, Excess)>,
    pub batches: Vec<Shares>,
}

/// The same as [`Shares`] at the points of a batch, as the spans come.
struct Densities {
    /// The norm's weights.
    weights: [f64; 2],
    integral: Scratch,
    /// e itself.
    end: Scratch,
}

/// What one batch gives on one span: its terms, and piece by piece the squares that each weight has.
type Sums = (ErrorTerms, [Vec<Scratch>; 3]);

impl<'a> Pieces<'a> {
    /// On cells, or with a `transfer` on facets. The rule is one for the degrees of `demand`.
    pub fn new(
        demand: Demand<'a>,
        Place { layer, patches, zones, times, is_astride }: Place,
        transfer: Option<Piecewise<'a>>,
        (number, space): (usize, &Arc<Space>),
    ) -> Result<Self> {
        let domain = demand.domain(&layer.mesh, zones, patches, times);
        let WeightedRule { quadrature, leaves, audit } =
            WeightedRule::new(demand, transfer.clone(), &domain)?;
        let v = if Arc::ptr_eq(&layer.mesh, &space.mesh) {
            Evaluation::Whole(Basis::new(space, &quadrature))
        } else {
            Evaluation::Cut(Expansion::new(space))
        };
        let weights = match transfer {
            None => Weights::Cells(Box::new(Medium::new(demand.model, &quadrature)?)),
            transfer => Weights::Facets(coefficient_on(transfer, 0.0, &quadrature)?),
        };
        let has_excess = [0, 1, 2].map(|n| leaves.iter().any(|leaf| leaf.proven[n] > 0.0));
        Ok(Self {
            layer: layer.clone(),
            quadrature,
            weights,
            leaves,
            has_excess,
            audit,
            is_astride,
            number,
            v,
        })
    }

    /// How many times its evaluation may magnify the rounding of v's nodal values.
    pub fn magnification(&self) -> f64 {
        match &self.v {
            Evaluation::Whole(_) => 1.0,
            Evaluation::Cut(expansion) => 1.0 + expansion.magnification(),
        }
    }

    /// The terms of w − v on some spans within one step of w, which has these coefficients.
    pub fn measure(
        &self,
        w: (&Expansion, &[Coefficients]),
        spans: &[Span],
        norm: Norm,
    ) -> Result<Measurement> {
        let batches =
            parallel::try_map(self.quadrature.batches.iter().enumerate(), |(index, batch)| {
                let [integral, end] = [(); 2].map(|()| Scratch::zeros(batch.weights.len()));
                let mut densities = Densities { weights: norm.weights(), integral, end };
                let sums = self.on_batch(index, w, spans, &mut densities)?;
                Ok((sums, self.shares(index, densities)))
            })?;
        let (batches, shares): (Vec<_>, Vec<_>) = batches.into_iter().unzip();
        let of = |(n, span): (usize, &Span)| {
            let terms =
                batches.iter().fold(ErrorTerms::default(), |sum, batch| sum.plus(&batch[n].0));
            let [gradient, reaction, end] = [0, 1, 2].map(|k| {
                let squares = batches.iter().map(|batch| &batch[n].1[k]);
                match self.has_excess[k] {
                    false => 0.0,
                    true => Squares::new(&self.quadrature, span.step, squares)
                        .weighted(&self.leaves, |own| own[k]),
                }
            });
            (terms, Excess { gradient, reaction, end })
        };
        Ok(Measurement { spans: spans.iter().enumerate().map(of).collect(), batches: shares })
    }

    /// The cell, in the space of the slabs that it takes, that holds one of its layer.
    pub fn tile(&self, cell: usize) -> Tile<'_> {
        match &self.v {
            Evaluation::Whole(basis) => Tile::new(&basis.space, cell),
            Evaluation::Cut(own) => Tile::new(&own.space, self.layer.hosts[cell][0] as usize),
        }
    }

    fn shares(&self, index: usize, Densities { integral, mut end, .. }: Densities) -> Shares {
        let batch = &self.quadrature.batches[index];
        end.iter_mut().for_each(|value| *value *= *value);
        let plain = batch.cell_integrals(&end);
        if let Weights::Cells(medium) = &self.weights {
            medium.capacity(index).scale(&mut end);
        }
        Shares {
            integral: batch.cell_integrals(&integral),
            ends: [batch.cell_integrals(&end), plain],
        }
    }

    fn on_batch(
        &self,
        index: usize,
        (expansion, cells): (&Expansion, &[Coefficients]),
        spans: &[Span],
        densities: &mut Densities,
    ) -> Result<Vec<Sums>> {
        let (rule, hosts) =
            ((&*self.quadrature, &self.quadrature.batches[index]), &self.layer.hosts);
        let w = expansion.values(
            rule,
            |cell| hosts[cell][1] as usize,
            cells[0].ncols(),
            |cell| &cells[cell],
        );
        let parts = self.layer.mesh.dimension() + 1;
        let w: Vec<&[f64]> = w.chunks(w.len() / parts).collect();
        match &self.v {
            Evaluation::Whole(basis) => {
                let local = basis.local(index);
                let each = spans.iter().map(|span| {
                    let modes = local.gather_all(&span.v[self.number].modes);
                    self.sums(index, span, &w, densities, |out, part, weights| {
                        local.add_values(out, -1.0, part, &Scratch::sum(weights, &modes))
                    })
                });
                each.collect()
            }
            Evaluation::Cut(expansion) => {
                let modes: Vec<&Vec<f64>> =
                    spans.iter().flat_map(|span| &span.v[self.number].modes).collect();
                let coefficients = |cell| expansion.coefficients(cell, &modes);
                let v = expansion.values(
                    rule,
                    |cell| hosts[cell][0] as usize,
                    parts * modes.len(),
                    coefficients,
                );
                let v: Vec<&[f64]> = v.chunks(rule.1.weights.len()).collect();
                let each = spans.iter().enumerate().map(|(n, span)| {
                    let first = |part: Part| part.index() * modes.len() + n * span.of_v.nrows();
                    self.sums(index, span, &w, densities, |out, part, weights| {
                        add_all(out, -1.0, weights, &v[first(part)..])
                    })
                });
                each.collect()
            }
        }
    }

    /// `w` has the modes of each of its parts. `subtract_v` takes a sum of the modes of a part of v
    /// from an array.
    fn sums(
        &self,
        index: usize,
        span: &Span,
        w: &[&[f64]],
        densities: &mut Densities,
        subtract_v: impl Fn(&mut [f64], Part, &[f64]),
    ) -> Result<Sums> {
        let quadrature = &*self.quadrature;
        let (batch, count) = (&quadrature.batches[index], span.of_w.ncols());
        let (len, duration) = (batch.weights.len(), quadrature.duration(span.step));
        let modes_of = |part: Part| {
            let mut modes = Scratch::stale(count * len);
            write_product(&mut modes, Write::Set, 1.0, w[part.index()], view(&span.of_w));
            let of_v = span.of_v.as_slice().chunks(span.of_v.nrows());
            modes
                .chunks_mut(len)
                .zip(of_v)
                .for_each(|(mode, weights)| subtract_v(mode, part, weights));
            modes
        };
        let squares = |parts: Vec<Vec<&[f64]>>| match parts.is_empty() || self.leaves.is_empty() {
            true => Vec::new(),
            false => squares_on(quadrature, batch, span.step, &parts),
        };
        let mut terms = ErrorTerms::default();
        // Only λ̃ may change in time, so with the other weights the modes are orthogonal.
        let medium = match &self.weights {
            Weights::Cells(medium) => medium,
            Weights::Facets(transfers) => {
                let values = modes_of(Part::Scalar);
                let each =
                    values.chunks(len).map(|mode| transfers[index].dot(&batch.weights, mode, mode));
                for mode in values.chunks(len) {
                    transfers[index].add_product(
                        &mut densities.integral,
                        densities.weights[0] * duration,
                        mode,
                        mode,
                    );
                }
                terms.boundary_squared = duration * each.sum::<f64>().max(0.0);
                return Ok((
                    terms,
                    [squares(vec![values.chunks(len).collect()]), Vec::new(), Vec::new()],
                ));
            }
        };
        // The value counts only with a reaction.
        let values = Vec::from_iter(medium.has_reaction().then(|| modes_of(Part::Scalar)));
        let slopes: Vec<Scratch> =
            (0..w.len() - 1).map(|axis| modes_of(Part::Vector(axis))).collect();
        let [slopes, values] = [&slopes, &values]
            .map(|all| Vec::from_iter(all.iter().map(|modes| Vec::from_iter(modes.chunks(len)))));
        (0..count).for_each(|mode| {
            let (slope, weight) =
                (|axis: usize| slopes[axis][mode], densities.weights[0] * duration);
            terms.add_slopes(medium, index, duration, slope);
            medium.diffusion(index).add_square(&mut densities.integral, weight, slope);
        });
        for modes in &values {
            add_values((&mut terms, densities), medium, index, span.step, modes)?;
        }
        let mut end = Scratch::sum(&span.ends[0], &Vec::from_iter(w[0].chunks(len)));
        subtract_v(&mut end, Part::Scalar, &span.ends[1]);
        terms.end_with(medium, index, &end);
        densities.end = end;
        // As a constant over the span, this has the square of the end.
        let end = Vec::from_iter(
            self.has_excess[2]
                .then(|| Scratch::sum(&[duration.sqrt().recip()], &[&densities.end[..]])),
        );
        Ok((terms, [slopes, values, end.iter().map(|own| vec![&own[..]]).collect()].map(squares)))
    }
}

fn add_values(
    (terms, densities): (&mut ErrorTerms, &mut Densities),
    medium: &Medium,
    index: usize,
    step: usize,
    modes: &[&[f64]],
) -> Result<()> {
    let (quadrature, reaction) = (&medium.quadrature, medium.effective_reaction());
    let mut add = |reaction: &Factor, weight: f64, values: &[f64]| {
        terms.add_values(medium, index, reaction, weight, values);
        reaction.add_product(
            &mut densities.integral,
            densities.weights[1] * weight,
            values,
            values,
        );
    };
    if medium.is_autonomous() {
        let reaction = reaction.at(index, 0.0)?;
        modes.iter().for_each(|mode| add(&reaction, quadrature.duration(step), mode));
        return Ok(());
    }
    for Instant { fraction, time, weight } in quadrature.instants(step) {
        let values = Scratch::sum(&legendre(fraction, modes.len()), modes);
        add(&*reaction.at(index, time)?, weight, &values);
    }
    Ok(())
}
