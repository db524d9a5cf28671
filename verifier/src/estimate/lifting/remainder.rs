//! What the rule may miss of the norms of the lifting's terms.

use super::Norms;
use super::fibres::Fibres;
use crate::mesh::{Patch, diameter};
use crate::model::Dirichlet;
use crate::quadrature::{Leaf, Quadrature, Variation};

pub(super) struct Remainder {
    /// Twice the distances from polynomials of u_D, its gradient and its rate, where any is not zero.
    leaves: Vec<Leaf<[f64; 3]>>,
    pieces: Vec<Piece>,
}

/// How the remainders on a piece of an entity spread over its cell.
#[derive(Clone, Copy, Default)]
struct Piece {
    term: usize,
    /// The volume that its fibres fill, and ∫ ψ² there.
    volume: f64,
    mass: f64,
    /// The most that |∇z|² can be where d has the value 1 and no slope.
    steepness_squared: f64,
    /// The diameter of the entity.
    width: f64,
}

impl Remainder {
    /// `term` numbers the entities.
    pub fn new(
        quadrature: &Quadrature,
        leaves: &[Leaf<Vec<Variation>>],
        term: impl Fn(Patch) -> usize,
    ) -> Self {
        let missed = |leaf: &Leaf<Vec<Variation>>| {
            leaf.with(
                Dirichlet::remainders(&leaf.proven, quadrature.points).map(|own| 2.0 * own.total),
            )
        };
        let leaves: Vec<_> =
            leaves.iter().map(missed).filter(|leaf| leaf.proven != [0.0; 3]).collect();
        let (mesh, dimension) = (&quadrature.mesh, quadrature.mesh.dimension());
        let mut pieces = vec![Piece::default(); quadrature.piece_count()];
        for batch in quadrature.batches.iter().filter(|_| !leaves.is_empty()) {
            let entity = quadrature.rules[batch.rule].entity;
            let fibres = Fibres::new(mesh.reference_cell(), entity);
            for (position, (&cell, &number)) in batch.cells.iter().zip(&batch.pieces).enumerate() {
                let patch = Patch { cell, entity };
                let measure: f64 =
                    batch.weights[position..].iter().step_by(batch.cells.len()).sum();
                let volume = measure * mesh.cell_volume(cell) / mesh.measure(patch);
                let trace =
                    fibres.metric(mesh.geometry(cell)).view((0, 0), (dimension, dimension)).trace();
                pieces[number as usize] = Piece {
                    term: term(patch),
                    volume,
                    mass: volume * fibres.mean_square,
                    // Each slope is a difference of at most two values of d's tangent plane.
                    steepness_squared: 4.0 * dimension as f64 * trace,
                    width: diameter(mesh.bounds(patch)),
                };
            }
        }
        Self { leaves, pieces }
    }

    /// Adds, for each term, the squares of what may be missed on a step.
    pub fn add_squares(&self, squares: &mut [Norms], quadrature: &Quadrature, step: usize) {
        let all = quadrature.spans(step);
        for leaf in self.leaves.iter().filter(|leaf| !leaf.spans_among(&all).is_empty()) {
            let (spans, [value, gradient, rate]) = (leaf.spans_among(&all), leaf.proven);
            let [starts, ends] = [spans.start == all.start, spans.end == all.end].map(f64::from);
            let duration: f64 = spans.map(|span| quadrature.span_duration(span)).sum();
            for piece in &self.pieces[leaf.pieces.clone()] {
                let slope_squared =
                    piece.steepness_squared * (value + piece.width * gradient).powi(2);
                let [value, rate] = [value, rate].map(|missed| piece.mass * missed * missed);
                let own = [
                    duration * piece.volume * slope_squared,
                    duration * value,
                    duration * rate,
                    starts * value,
                    ends * value,
                ];
                squares[piece.term].iter_mut().zip(own).for_each(|(sum, square)| *sum += square);
            }
        }
    }
}
