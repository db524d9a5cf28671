//! Uniform refinement of simplices, by Freudenthal's subdivision.
//!
//! With its vertices in rising order, a simplex is the part n ≥ a₁ ≥ a₂ ≥ a₃ ≥ 0 of a lattice of
//! cubes, and Kuhn's simplices of those cubes tile it. A facet is cut by the same rule from both sides.

use heatproof_problems::Point;
use rustc_hash::FxHashMap;

use super::structured::simplices_of_cube;
use super::{Mesh, Shape, divide};
use crate::Result;

/// A point of the lattice, as the whole weights of some vertices.
type Weights = Vec<(u32, usize)>;

impl Mesh {
    /// Simplices, or boxes between grid lines, with each edge cut into so many equal parts.
    pub(crate) fn divided(&self, parts: usize) -> Result<Self> {
        if self.shape() == Shape::Simplex {
            return Ok(self.subdivided(parts));
        }
        let line = |axis: usize| {
            let mut cuts = Vec::from_iter(self.vertices.iter().map(|vertex| vertex[axis]));
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
            let inner =
                cuts.windows(2).flat_map(|ends| divide([ends[0], ends[1]], parts).split_off(1));
            [cuts[0]].into_iter().chain(inner).collect()
        };
        Self::tensor(&Vec::from_iter((0..self.dimension()).map(line)), Shape::Box)
    }

    /// The same for a mesh of simplices.
    pub(crate) fn subdivided(&self, parts: usize) -> Self {
        let (pattern, mut vertices, mut cells) =
            (pattern(self.dimension(), parts), self.vertices.clone(), Vec::new());
        let mut numbers: FxHashMap<Weights, u32> =
            (0..vertices.len() as u32).map(|n| (vec![(n, parts)], n)).collect();
        for cell in 0..self.cell_count() {
            let mut corners = self.corners(cell).to_vec();
            corners.sort_unstable();
            for weights in &pattern {
                let own = corners
                    .iter()
                    .copied()
                    .zip(weights.iter().copied())
                    .filter(|own| own.1 > 0)
                    .collect();
                cells.push(*numbers.entry(own).or_insert_with_key(|own| {
                    vertices.push(self.blend(own, parts));
                    vertices.len() as u32 - 1
                }));
            }
        }
        cells
            .chunks_mut(self.dimension() + 1)
            .for_each(|cell| self.reference.arrange(&vertices, cell));
        Self::from_parts(self.reference, vertices, cells)
    }

    /// Offsets from one vertex leave a coordinate that all share as it is.
    fn blend(&self, weights: &Weights, parts: usize) -> Point {
        let first = self.vertices[weights[0].0 as usize];
        std::array::from_fn(|i| {
            let offsets = weights
                .iter()
                .map(|&(vertex, own)| own as f64 * (self.vertices[vertex as usize][i] - first[i]));
            first[i] + offsets.sum::<f64>() / parts as f64
        })
    }
}

/// The weights of each corner of each small simplex.
fn pattern(dimension: usize, parts: usize) -> Vec<Vec<usize>> {
    let mut pattern = Vec::new();
    for cube in 0..parts.pow(dimension as u32) {
        let weights = |&corner: &usize| {
            let along = (0..dimension)
                .map(|axis| cube / parts.pow(axis as u32) % parts + (corner >> axis & 1));
            let falling: Vec<usize> = [parts].into_iter().chain(along).chain([0]).collect();
            falling.windows(2).map(|pair| pair[0].checked_sub(pair[1])).collect::<Option<Vec<_>>>()
        };
        let simplices = simplices_of_cube(dimension).chunks(dimension + 1);
        pattern.extend(
            simplices
                .filter_map(|corners| corners.iter().map(weights).collect::<Option<Vec<_>>>())
                .flatten(),
        );
    }
    pattern
}
