//! The boxes that hold a block and its edges, with rounding allowed for.

use std::f64::consts::PI;
use std::ops::Range;

use heatproof_problems::Point;
use rustc_hash::FxHashMap;

use super::Zone;
use super::partition::Partition;
use super::piece::Piece;
use crate::mesh::{Bounds, Patch, Shape, Warp, around, diameter, enclose};

/// How far rounding may move a point within a cell or a step, as a share of its coordinates.
pub(super) const BLUR: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub zone: Zone,
    pub bounds: Bounds,
    /// Boxes around the vectors that cross a piece along each of its axes.
    pub edges: [Bounds; 3],
    pub volume: f64,
    pub warp: Warp,
    /// Poincaré's constant of a piece, and of a whole cell.
    pub poincare: [f64; 2],
    /// Those of a single piece of a cell, numbered as by [`Piece::corners`].
    pub corners: Option<[Point; 8]>,
}

impl Partition<'_> {
    pub fn outline(&self, patches: Range<usize>, piece: Piece) -> Outline {
        let (mesh, members) = (self.domain.mesh, &self.order[patches]);
        let mut kinds = FxHashMap::default();
        for &member in members {
            let Patch { cell, entity } = self.domain.patches[member as usize];
            kinds.entry((mesh.class(cell), entity)).or_insert((member as usize, 0.0)).1 += 1.0;
        }
        let mut edges = [enclose(std::iter::empty()); 3];
        let (mut volume, mut of_cell, mut warp) = (0.0, 0.0_f64, Warp::NONE);
        for (member, count) in kinds.into_values() {
            let patch = self.domain.patches[member];
            volume +=
                count * mesh.measure(patch) * piece.share(mesh.reference_cell().of(patch.entity));
            of_cell = of_cell.max(mesh.geometry(patch.cell).poincare);
            if !mesh.is_affine() && self.domain.dimension() == mesh.dimension() {
                warp = warp.max(mesh.multilinear(patch).part(piece.0).warp(mesh.form()));
            }
            for (axis, all) in edges.iter_mut().enumerate() {
                *all = enclose([*all, self.edge(patch, piece, axis)].into_iter());
            }
        }
        let (bounds, poincare) = if piece == Piece::WHOLE {
            (self.around(members), of_cell)
        } else {
            // A piece is convex, so its diameter over π will do. That of a box is also the image of
            // the unit cube, under the cell's map with each axis shortened.
            let bounds = self.piece_bounds(members[0] as usize, piece);
            let widest =
                (0..self.domain.dimension()).map(|axis| piece.width(axis)).fold(0.0, f64::max);
            let as_image =
                if mesh.shape() == Shape::Box { widest * of_cell } else { f64::INFINITY };
            (bounds, as_image.min(diameter(bounds) / PI))
        };
        // What is flat has no extent across, even if its vertices are off by rounding.
        let flatten = |edge: Bounds| {
            std::array::from_fn(|i| if bounds[i][0] < bounds[i][1] { edge[i] } else { [0.0; 2] })
        };
        let corners = self.corners(members, piece);
        Outline {
            zone: self.domain.zone(members[0] as usize),
            bounds,
            edges: edges.map(flatten),
            volume,
            warp,
            poincare: [poincare, of_cell],
            corners,
        }
    }

    fn corners(&self, members: &[u32], piece: Piece) -> Option<[Point; 8]> {
        let (mesh, &[member]) = (self.domain.mesh, members) else { return None };
        (self.domain.dimension() == mesh.dimension()).then(|| {
            let (cell, mut corners) = (self.domain.patches[member as usize].cell, [[0.0; 3]; 8]);
            for (corner, own) in corners.iter_mut().zip(piece.corners(mesh.reference_cell())) {
                *corner = mesh.map(cell, own);
            }
            corners
        })
    }

    /// A box with these patches inside it. An enclosure leaves out the edges of its box, so no
    /// patch may lie flat on one.
    fn around(&self, members: &[u32]) -> Bounds {
        let each = || members.iter().map(|&member| self.bounds[member as usize]);
        let mut all = enclose(each());
        for (axis, &[first, last]) in self.domain.within.iter().enumerate() {
            let [start, end] = all[axis];
            if start < end && each().any(|own| own[axis][0] == own[axis][1]) {
                all[axis] = [start.next_down().max(first), end.next_up().min(last)];
            }
        }
        all
    }

    /// The map from the cube is multilinear, so a piece's edges bound the lines between them.
    fn edge(&self, Patch { cell, entity }: Patch, piece: Piece, axis: usize) -> Bounds {
        let (mesh, reference) = (self.domain.mesh, self.domain.mesh.reference_cell());
        if axis >= reference.of(entity).dimension {
            return Bounds::default();
        }
        if !mesh.is_affine() {
            let across =
                mesh.multilinear(Patch { cell, entity }).part(piece.with(axis, [0.0, 1.0]).0);
            return around(across.edges(axis).map(|edge| (edge * piece.width(axis)).into()));
        }
        let corners = piece.with(axis, [0.0, 1.0]).corners(reference.of(entity));
        let starts = (0..corners.len()).filter(|corner| corner >> axis & 1 == 0);
        around(starts.map(|start| {
            let [a, b] = [start, start | 1 << axis].map(|n| reference.embed(entity, corners[n]));
            mesh.geometry(cell).push(std::array::from_fn(|i| (b[i] - a[i]) * piece.width(axis)))
        }))
    }

    fn piece_bounds(&self, member: usize, piece: Piece) -> Bounds {
        let (mesh, Patch { cell, entity }) = (self.domain.mesh, self.domain.patches[member]);
        let corners = piece.corners(mesh.reference_cell().of(entity)).into_iter();
        let own = around(corners.map(|x| mesh.map(cell, mesh.reference_cell().embed(entity, x))));
        // A box may miss being a parallelogram by rounding, so its far corners may lie off the map.
        let vertices = entity.vertices().zip(mesh.points_of(Patch { cell, entity }));
        let warp = around(vertices.map(|(vertex, point)| {
            let mapped = mesh.map(cell, mesh.reference_cell().vertex(vertex));
            std::array::from_fn(|i| point[i] - mapped[i])
        }));
        std::array::from_fn(|i| {
            let [first, last] = self.bounds[member][i];
            let blur = blur([first, last]) + largest(warp[i]);
            [own[i][0] - blur, own[i][1] + blur].map(|end| end.clamp(first, last))
        })
    }
}

pub(super) fn largest([start, end]: [f64; 2]) -> f64 {
    start.abs().max(end.abs())
}

/// How far rounding may move a point between these ends.
pub(super) fn blur(ends: [f64; 2]) -> f64 {
    BLUR * largest(ends)
}
