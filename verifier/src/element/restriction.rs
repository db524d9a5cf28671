//! A finite element function at given points of its cells, such as the nodes of a finer space.

use std::sync::Arc;

use heatproof_problems::Point;
use nalgebra::DMatrix;

use super::{Slab, Space, Tile};
use crate::algebra::Sums;
use crate::mesh::{Layer, Mesh, Multilinear, Shape};
use crate::parallel;

/// So many pieces make a task for a thread.
const TASK: usize = 256;

/// The same function, in a space on pieces of its cells that share no nodes.
pub(crate) struct Restriction {
    pub space: Arc<Space>,
    sums: Sums,
}

impl Restriction {
    /// `host` gives the cell that holds each piece. The space's degree must be high enough.
    pub fn new<'a>(space: &Arc<Space>, host: impl Fn(usize) -> Tile<'a> + Sync) -> Self {
        Self::at(space, |piece| {
            let (host, own) = (host(piece), &space.mesh);
            let (outer, corners) = (&host.space.mesh, || own.points_of(own.whole(piece)));
            let nodes = space.element.nodes.iter().map(|node| node.point);
            let places = if outer.is_affine() {
                nodes.map(|node| outer.local(host.cell, own.map(piece, node))).collect()
            } else if corners().eq(outer.points_of(outer.whole(host.cell))) {
                nodes.collect()
            } else {
                // The piece is a box in its host's coordinates.
                let part = Multilinear::new(corners().map(|corner| outer.local(host.cell, corner)));
                nodes.map(|node| part.at(node)).collect()
            };
            (host, places)
        })
    }

    /// Onto a layer whose first hosts are cells of the `whole` space.
    pub fn onto(layer: &Layer, whole: &Space) -> Self {
        let space = Space::lagrange(&layer.mesh, whole.degree_on(&layer.mesh));
        let host = |piece: usize| Tile::new(whole, layer.hosts[piece][0] as usize);
        if layer.shards.is_empty() {
            return Self::new(&space, host);
        }
        Self::at(&space, |piece| {
            let part = layer.shards[piece].part;
            let place = |node: Point| {
                std::array::from_fn(|i| part[i][0] + node[i] * (part[i][1] - part[i][0]))
            };
            (host(piece), space.element.nodes.iter().map(|node| place(node.point)).collect())
        })
    }

    /// `places` gives a piece's host, and where its nodes lie in the host's reference cell.
    fn at<'a>(space: &Arc<Space>, places: impl Fn(usize) -> (Tile<'a>, Vec<Point>) + Sync) -> Self {
        let pieces: Vec<usize> = (0..space.mesh.cell_count()).collect();
        let parts = parallel::map(pieces.chunks(TASK), |pieces| {
            let mut sums = Sums::default();
            for &piece in pieces {
                let (host, points) = places(piece);
                let table = host.space.element.tabulate(&points).swap_remove(0);
                for (column, &dof) in table.column_iter().zip(space.dofs(piece)) {
                    sums.push(dof as usize, host.dofs().zip(column.iter().copied()));
                }
            }
            sums
        });
        Self { space: space.clone(), sums: parts.into_iter().collect() }
    }

    pub fn of(&self, function: &[f64]) -> Vec<f64> {
        self.sums.scattered(function, self.space.size)
    }

    pub fn of_slab(&self, slab: &Slab) -> Slab {
        Slab { step: slab.step, modes: slab.modes.iter().map(|mode| self.of(mode)).collect() }
    }
}

impl Space {
    /// The degree of its functions on pieces of its cells. Warped boxes are parallel to their cells.
    pub fn degree_on(&self, pieces: &Mesh) -> usize {
        let is_upright = |mesh: &Mesh| (0..mesh.cell_count()).all(|cell| mesh.is_upright(cell));
        let keeps_degree = self.mesh.shape() == Shape::Simplex
            || !(pieces.is_affine() && self.mesh.is_affine())
            || is_upright(pieces) && is_upright(&self.mesh);
        self.element.degree * if keeps_degree { 1 } else { self.mesh.dimension() }
    }
}

impl Tile<'_> {
    /// For the value and for each slope, a matrix with a row for each nodal value and a column for each of some points.
    pub fn tables_at(self, points: &[Point]) -> Vec<DMatrix<f64>> {
        let mesh = &self.space.mesh;
        let locals = Vec::from_iter(points.iter().map(|&point| mesh.local(self.cell, point)));
        let reference = self.space.element.tabulate(&locals);
        let inverse = |&local: &Point| match mesh.is_affine() {
            true => mesh.geometry(self.cell).inverse,
            false => mesh
                .multilinear(mesh.whole(self.cell))
                .jacobian(local)
                .try_inverse()
                .unwrap_or_default(),
        };
        let inverses = Vec::from_iter(locals.iter().map(inverse));
        let slope = |axis: usize| {
            DMatrix::from_fn(reference[0].nrows(), points.len(), |row, n| {
                (0..mesh.dimension())
                    .map(|j| inverses[n][(j, axis)] * reference[1 + j][(row, n)])
                    .sum()
            })
        };
        [reference[0].clone()].into_iter().chain((0..mesh.dimension()).map(slope)).collect()
    }

    /// The weight of each nodal value in the value at a point.
    pub fn weights_at(self, point: Point) -> Vec<(usize, f64)> {
        let table =
            self.space.element.tabulate(&[self.space.mesh.local(self.cell, point)]).swap_remove(0);
        self.dofs().zip(table.iter().copied()).collect()
    }
}
