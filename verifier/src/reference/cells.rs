//! How the errors on its cells refine a mesh that is no grid.

use std::sync::Arc;

use heatproof_problems::Point;

use super::line::{Aim, DOMINANT, FINEST};
use crate::algebra::arrays::largest;
use crate::estimate::Guide;
use crate::mesh::{Bounds, Mesh, Shape, diameter, meet};

/// A box is cut across the axes that have at least this share of the largest one's error.
const MINOR: f64 = 0.1;
/// A round halves the triangles at a singular vertex at most so many times more.
const MOST_LEVELS: f64 = 6.0;

/// The mesh with its marked cells halved, and graded towards its singular vertices.
pub(super) fn refined(mesh: &Arc<Mesh>, guides: &[Guide], aim: Aim) -> Arc<Mesh> {
    let squares = Vec::from_iter(guides.iter().map(Guide::total));
    let is_planar = mesh.dimension() == 2 && mesh.shape() == Shape::Simplex;
    let levels = if is_planar { levels(mesh, &squares, aim) } else { Vec::new() };
    let marked = guides.iter().map(|guide| Some(*guide).filter(|own| aim.parts(own.total()) > 1));
    let mut mesh = halved(mesh.clone(), marked.collect());
    for level in 0..levels.iter().copied().max().unwrap_or(0) {
        let is_due = |vertex: usize| levels.get(vertex).is_some_and(|&own| own > level);
        let marked =
            (0..mesh.cell_count()).map(|cell| mesh.cell(cell).any(is_due).then(Guide::default));
        mesh = halved(mesh.clone(), marked.collect());
    }
    mesh
}

/// The mesh with the cells that meet a box halved until they are no larger than that.
pub(super) fn down_to(mut mesh: Arc<Mesh>, bounds: Bounds) -> Arc<Mesh> {
    loop {
        let is_large = |own: Bounds| meet(&own, &bounds) && diameter(own) > diameter(bounds);
        let marked = (0..mesh.cell_count())
            .map(|cell| is_large(mesh.cell_bounds(cell)).then(Guide::default));
        let finer = halved(mesh.clone(), marked.collect());
        if finer.cell_count() == mesh.cell_count() {
            return mesh;
        }
        mesh = finer;
    }
}

/// How often the cells at each vertex are to be halved after the first time. A vertex is singular
/// if those cells hold far more of the error than all that touch them.
fn levels(mesh: &Mesh, squares: &[f64], aim: Aim) -> Vec<usize> {
    let mut stars = vec![Vec::new(); mesh.vertices().len()];
    (0..mesh.cell_count())
        .for_each(|cell| mesh.cell(cell).for_each(|vertex| stars[vertex].push(cell)));
    let sum = |cells: &[usize]| cells.iter().map(|&cell| squares[cell]).sum::<f64>();
    let of = |star: &Vec<usize>| {
        let neighbours = star.iter().flat_map(|&cell| mesh.cell(cell));
        let mut ring = Vec::from_iter(
            neighbours
                .flat_map(|vertex| &stars[vertex])
                .copied()
                .filter(|cell| !star.contains(cell)),
        );
        ring.sort_unstable();
        ring.dedup();
        let own = sum(star);
        // At a mild corner the squared error falls with the square of the cells' size.
        let needed = (own / (star.len() as f64 * aim.allowed)).log(4.0) - 1.0;
        if own > aim.marked.max(DOMINANT * sum(&ring)) {
            needed.clamp(0.0, MOST_LEVELS).ceil() as usize
        } else {
            0
        }
    };
    stars.iter().map(of).collect()
}

/// The mesh with the marked cells halved: simplices along their longest edges, boxes across a layer.
fn halved(mut mesh: Arc<Mesh>, mut marked: Vec<Option<Guide>>) -> Arc<Mesh> {
    let (shortest, is_box) =
        (FINEST * largest(mesh.extent().as_flattened()), mesh.shape() == Shape::Box);
    // A simplex takes a bisection for each dimension to halve its size.
    for _ in 0..if is_box { 1 } else { mesh.dimension() } {
        let (finer, parents) = mesh.refined(|cell, edge: Point| {
            let square: f64 = edge.iter().map(|x| x * x).sum();
            let matters = |Guide { along, .. }| {
                (0..3).map(|i| along[i] * edge[i] * edge[i]).sum::<f64>()
                    >= MINOR * square * largest(&along)
            };
            square.sqrt() > shortest && marked[cell].is_some_and(|guide| !is_box || matters(guide))
        });
        marked = parents.iter().map(|&parent| marked[parent as usize]).collect();
        mesh = Arc::new(finer);
    }
    mesh
}
