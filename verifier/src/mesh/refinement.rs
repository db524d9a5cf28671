//! Conforming local refinement. Every new cell lies within one old cell.
//!
//! Some edges are chosen for halving, and more are added until each cell can be cut along them.
//! A box needs all its edges along an axis, so a cut runs through the mesh. A simplex needs its
//! longest edge, which keeps its children well shaped.

use heatproof_problems::Point;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Mesh, Shape};

/// Two vertices, rising.
type Edge = [u32; 2];

/// A cut this near to the end of an edge, as a share of it, would leave cells too thin to solve on.
const SLIVER: f64 = 1e-9;

impl Mesh {
    /// A finer mesh, and each of its cells' parent. `wanted(cell, edge)` says whether to halve
    /// a cell along an edge vector; a simplex is asked about its longest edge only.
    pub(crate) fn refined(&self, wanted: impl Fn(usize, Point) -> bool) -> (Self, Vec<u32>) {
        let mut halved = FxHashSet::default();
        let mut cells_at: FxHashMap<Edge, Vec<usize>> = FxHashMap::default();
        let mut open = Vec::new();
        for cell in 0..self.cell_count() {
            for edge in self.edges(self.corners(cell)) {
                cells_at.entry(edge).or_default().push(cell);
                let needed = self.needed_with(cell, edge).into_iter();
                open.extend(needed.filter(|&edge| wanted(cell, self.vector(edge))));
            }
        }
        while let Some(edge) = open.pop() {
            if halved.insert(edge) {
                open.extend(cells_at[&edge].iter().flat_map(|&cell| self.needed_with(cell, edge)));
            }
        }

        Cutter::new(self, halved).cut_all()
    }

    /// A mesh of simplices, cut along a plane across an axis. A vertex within `slack` lies on it.
    pub(crate) fn cut_along(&self, axis: usize, plane: f64, slack: f64) -> Self {
        let mut cutter = Cutter::new(self, FxHashSet::default());
        for edge in (0..self.cell_count()).flat_map(|cell| self.edges(self.corners(cell))) {
            let [start, end] = edge.map(|vertex| self.vertices[vertex as usize]);
            let [before, after] = [start, end].map(|point| point[axis] - plane);
            let slack = slack.max(SLIVER * (before - after).abs());
            if before.min(after) < -slack && before.max(after) > slack && cutter.halved.insert(edge)
            {
                let along = |i: usize| start[i] + before / (before - after) * (end[i] - start[i]);
                cutter.centres.insert(edge.to_vec(), cutter.vertices.len() as u32);
                cutter
                    .vertices
                    .push(std::array::from_fn(|i| if i == axis { plane } else { along(i) }));
            }
        }
        cutter.cut_all().0
    }

    /// The pairs of corners that are edges, each with the bits in which their positions differ.
    fn sides<'a>(&self, corners: &'a [u32]) -> impl Iterator<Item = (usize, Edge)> + use<'a> {
        let is_box = self.shape() == Shape::Box;
        let pairs = (0..corners.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let sides = pairs.filter(move |(a, b)| !is_box || (a ^ b).is_power_of_two());
        sides.map(|(a, b)| (a ^ b, [corners[a].min(corners[b]), corners[a].max(corners[b])]))
    }

    fn edges<'a>(&self, corners: &'a [u32]) -> impl Iterator<Item = Edge> + use<'a> {
        self.sides(corners).map(|(_, edge)| edge)
    }

    fn vector(&self, edge: Edge) -> Point {
        let [start, end] = edge.map(|vertex| self.vertices[vertex as usize]);
        std::array::from_fn(|i| end[i] - start[i])
    }

    /// Ties go by the vertices' numbers, so that all cells agree on the order of their edges.
    fn longest(&self, edges: impl Iterator<Item = Edge>) -> Option<Edge> {
        edges.max_by_key(|&edge| {
            (self.vector(edge).iter().map(|x| x * x).sum::<f64>().to_bits(), edge)
        })
    }

    /// The edges that `cell` must halve if it halves `edge`.
    fn needed_with(&self, cell: usize, edge: Edge) -> Vec<Edge> {
        let sides = || self.sides(self.corners(cell));
        if self.shape() == Shape::Simplex {
            return Vec::from_iter(self.longest(sides().map(|(_, edge)| edge)));
        }
        let axis = sides().find(|(_, own)| *own == edge).map(|(axis, _)| axis);
        sides().filter(|(own, _)| Some(*own) == axis).map(|(_, edge)| edge).collect()
    }
}

struct Cutter<'a> {
    mesh: &'a Mesh,
    halved: FxHashSet<Edge>,
    vertices: Vec<Point>,
    /// The new vertex at the centre of each set of old ones.
    centres: FxHashMap<Vec<u32>, u32>,
    cells: Vec<u32>,
}

impl<'a> Cutter<'a> {
    fn new(mesh: &'a Mesh, halved: FxHashSet<Edge>) -> Self {
        Self {
            mesh,
            halved,
            vertices: mesh.vertices.clone(),
            centres: FxHashMap::default(),
            cells: Vec::new(),
        }
    }

    /// The finer mesh, and each of its cells' parent.
    fn cut_all(mut self) -> (Mesh, Vec<u32>) {
        let (mesh, mut parents) = (self.mesh, Vec::new());
        for cell in 0..mesh.cell_count() {
            match mesh.shape() {
                Shape::Box => self.cut_box(mesh.corners(cell)),
                Shape::Simplex => self.cut_simplex(mesh.corners(cell)),
            }
            parents.resize(self.cells.len() / mesh.reference.vertex_count(), cell as u32);
        }
        (Mesh::from_parts(mesh.reference, self.vertices, self.cells), parents)
    }

    fn centre(&mut self, mut around: Vec<u32>) -> u32 {
        if let [only] = around[..] {
            return only;
        }
        around.sort_unstable();
        *self.centres.entry(around).or_insert_with_key(|around| {
            let points = || around.iter().map(|&vertex| self.mesh.vertices[vertex as usize]);
            // Offsets from one vertex leave a coordinate that all share as it is.
            let first = self.mesh.vertices[around[0] as usize];
            let mean = |i: usize| {
                first[i] + points().map(|x| x[i] - first[i]).sum::<f64>() / around.len() as f64
            };
            self.vertices.push(std::array::from_fn(mean));
            self.vertices.len() as u32 - 1
        })
    }

    fn cut_box(&mut self, corners: &[u32]) {
        let halved = self.mesh.sides(corners).filter(|(_, edge)| self.halved.contains(edge));
        let axes = halved.fold(0, |axes, (axis, _)| axes | axis);
        // Each child keeps one corner. Its other vertices lie halfway along the halved axes.
        for kept in (0..corners.len()).filter(|kept| kept & !axes == 0) {
            for corner in 0..corners.len() {
                let between = (corner ^ kept) & axes;
                let around = (0..corners.len()).filter(|other| (other ^ corner) & !between == 0);
                let vertex = self.centre(around.map(|other| corners[other]).collect());
                self.cells.push(vertex);
            }
        }
    }

    /// Halving the edges in order of length cuts a shared face alike from both sides.
    fn cut_simplex(&mut self, corners: &[u32]) {
        let halved = self.mesh.edges(corners).filter(|edge| self.halved.contains(edge));
        let Some(edge) = self.mesh.longest(halved) else {
            return self.cells.extend(corners);
        };
        let middle = self.centre(edge.to_vec());
        for end in edge {
            let child: Vec<u32> =
                corners.iter().map(|&vertex| if vertex == end { middle } else { vertex }).collect();
            self.cut_simplex(&child);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `Mesh::new` refuses hanging nodes, overlaps and cells that are not affine.
    #[test]
    fn repeated_refinement_stays_conforming_and_nested() {
        for (dimension, shape) in (1..=3).flat_map(|d| [(d, Shape::Box), (d, Shape::Simplex)]) {
            let domain = &[[0.0, 1.0], [-1.0, 2.0], [0.5, 1.0]][..dimension];
            let mut mesh = Mesh::structured(domain, 2, shape).unwrap();
            for round in 0..4 {
                let (fine, parents) = mesh.refined(|cell, edge| {
                    cell % 11 == 0 && (shape == Shape::Simplex || edge[round % dimension] != 0.0)
                });
                assert!(fine.cell_count() > mesh.cell_count());
                let cells: Vec<usize> = fine.cells.iter().map(|&vertex| vertex as usize).collect();
                Mesh::new(dimension, shape, fine.vertices.clone(), &cells).unwrap();

                let mut volumes = vec![0.0; mesh.cell_count()];
                for (cell, parent) in parents.into_iter().map(|parent| parent as usize).enumerate()
                {
                    volumes[parent] += fine.cell_volume(cell);
                    let offset = nalgebra::Vector3::from(fine.map(cell, [0.25; 3]))
                        - nalgebra::Vector3::from(mesh.map(parent, [0.0; 3]));
                    let local =
                        (mesh.geometry(parent).inverse * offset).rows(0, dimension).into_owned();
                    let magnitude = if shape == Shape::Box { local.max() } else { local.sum() };
                    assert!(local.min() > 0.0 && magnitude < 1.0, "{shape:?} in {dimension}D");
                }
                for (cell, volume) in volumes.into_iter().enumerate() {
                    assert!((volume / mesh.cell_volume(cell) - 1.0).abs() < 1e-12);
                }
                mesh = fine;
            }
        }
    }
}
