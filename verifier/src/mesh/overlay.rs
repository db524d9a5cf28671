//! Two meshes of one domain, cut into pieces that each lie within one cell of both.

use std::sync::Arc;

use heatproof_problems::Point;

use super::clipping::{Polytope, clipped};
use super::{Bounds, BoxTree, Form, Mesh, ReferenceCell, Shape, Shard};
use crate::parallel;

/// So many cells make a task for a thread.
const TASK: usize = 1024;
/// The share of a cell by which a mesher's arithmetic may leave a vertex off its grid line.
const NOISE: f64 = 1e-13;

/// Some pieces, as cells of a mesh.
pub(crate) struct Layer {
    /// The first mesh, or else a heap of pieces that share no vertices.
    pub mesh: Arc<Mesh>,
    pub cells: Vec<usize>,
    /// For each of the mesh's cells, the cells of the first mesh and of the second that hold it.
    pub hosts: Vec<[u32; 2]>,
    /// One for each of the mesh's cells if they are warped, and so may leave their second hosts.
    pub shards: Vec<Shard>,
}

pub(crate) struct Overlay {
    pub layers: Vec<Layer>,
    /// The largest share by which the volumes of a cell of the first mesh and of its pieces differ.
    pub misfit: f64,
}

/// What lies within one cell of the first mesh.
enum Cover {
    Whole(u32),
    Cut(Vec<(Polytope, u32)>),
}

impl Overlay {
    /// Of two affine meshes.
    pub fn new(first: &Arc<Mesh>, second: &Mesh) -> Self {
        if std::ptr::eq(&**first, second) {
            let hosts = (0..first.cell_count() as u32).map(|cell| [cell; 2]).collect();
            return Self { layers: vec![Layer::new(first.clone(), hosts)], misfit: 0.0 };
        }
        let tree = second.tree();
        let cells: Vec<usize> = (0..first.cell_count()).collect();
        let covers = parallel::map(cells.chunks(TASK), |cells| {
            Vec::from_iter(cells.iter().map(|&cell| cover(first, cell, second, &tree)))
        });
        let mut whole = Layer::new(first.clone(), Vec::new());
        let (mut pieces, mut misfit) = (Vec::new(), 0.0_f64);
        for (cover, cell) in covers.into_iter().flatten().zip(0..) {
            let mut host = u32::MAX;
            match cover {
                Cover::Whole(other) => {
                    host = other;
                    whole.cells.push(cell as usize);
                }
                Cover::Cut(own) => {
                    let volume: f64 = own.iter().map(|(piece, _)| piece.volume()).sum();
                    misfit = misfit.max((volume / first.cell_volume(cell as usize) - 1.0).abs());
                    pieces.extend(own.into_iter().map(|(piece, other)| (piece, [cell, other])));
                }
            }
            whole.hosts.push([cell, host]);
        }
        pieces.sort_by_key(|(_, [_, other])| *other);
        let cut = [Shape::Box, Shape::Simplex]
            .map(|shape| Layer::of(ReferenceCell { shape, dimension: first.dimension() }, &pieces));
        let layers = [whole].into_iter().chain(cut).filter(|layer| !layer.cells.is_empty());
        Self { layers: layers.collect(), misfit }
    }
}

impl Layer {
    /// Of all cells that have hosts.
    pub(super) fn new(mesh: Arc<Mesh>, hosts: Vec<[u32; 2]>) -> Self {
        Self { mesh, cells: (0..hosts.len()).collect(), hosts, shards: Vec::new() }
    }

    /// The pieces of one shape.
    fn of(reference: ReferenceCell, pieces: &[(Polytope, [u32; 2])]) -> Self {
        let own = || pieces.iter().filter(|(piece, _)| piece.reference == reference);
        let corners = own().flat_map(|(piece, _)| piece.corners.clone()).collect();
        Self::new(
            Arc::new(Mesh::heap(reference, Form::Affine, corners)),
            own().map(|(_, hosts)| *hosts).collect(),
        )
    }
}

fn cover(first: &Mesh, cell: usize, second: &Mesh, tree: &BoxTree) -> Cover {
    let (mut others, mut pieces) = (Vec::new(), Vec::new());
    tree.visit(&first.cell_bounds(cell), &mut |other| others.push(other));
    for other in others {
        let Some(own) = common_part((first, cell), (second, other)) else {
            return Cover::Whole(other as u32);
        };
        pieces.extend(own.into_iter().map(|piece| (piece, other as u32)));
    }
    Cover::Cut(pieces)
}

/// The pieces that two affine cells have in common, or `None` if that is all of the first.
pub(super) fn common_part(
    (first, cell): (&Mesh, usize),
    (second, other): (&Mesh, usize),
) -> Option<Vec<Polytope>> {
    let (ours, theirs, dimension) =
        (first.cell_bounds(cell), second.cell_bounds(other), first.dimension());
    let common: Bounds =
        std::array::from_fn(|i| [ours[i][0].max(theirs[i][0]), ours[i][1].min(theirs[i][1])]);
    let width = |[start, end]: [f64; 2]| end - start;
    if (0..dimension).any(|i| width(common[i]) <= noise(ours[i]).min(noise(theirs[i]))) {
        return Some(Vec::new());
    }
    let is_whole = (0..dimension).all(|i| width(ours[i]) - width(common[i]) <= noise(ours[i]));
    if second.is_upright(other) && (is_whole || first.is_upright(cell)) {
        return (!is_whole).then(|| vec![Polytope::upright(common, dimension)]);
    }
    let [inner, outer] = [Polytope::of(first, cell), Polytope::of(second, other)];
    (!outer.holds(&inner)).then(|| clipped(inner, outer))
}

impl Mesh {
    /// Whether a cell fills the least box around it, but for the noise of a mesher's arithmetic.
    pub(crate) fn is_upright(&self, cell: usize) -> bool {
        let (bounds, jacobian) = (self.cell_bounds(cell), self.geometry(cell).jacobian);
        let is_corner = |x: Point| {
            (0..3).all(|i| bounds[i].iter().any(|end| (x[i] - end).abs() <= noise(bounds[i])))
        };
        let edges = (0..9).filter(|&n| jacobian[n].abs() > noise(bounds[n % 3])).count();
        (self.shape() == Shape::Box || self.dimension() == 1)
            && edges == 3
            && self.points_of(self.whole(cell)).all(is_corner)
    }
}

/// The distance that counts as none along a side of a cell.
fn noise([start, end]: [f64; 2]) -> f64 {
    NOISE * (end - start)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graded(dimension: usize, cells: u8, power: f64, shape: Shape) -> Arc<Mesh> {
        let line = (0..=cells).map(|n| (f64::from(n) / f64::from(cells)).powf(power));
        Arc::new(Mesh::tensor(&vec![line.collect(); dimension], shape).unwrap())
    }

    /// The integrals of 1, x, y and z.
    fn moments(mesh: &Mesh, cell: usize) -> [f64; 4] {
        let corners = mesh.cell(cell).map(|vertex| mesh.vertices[vertex]);
        let mean = |i: usize| corners.clone().map(|x| x[i]).sum::<f64>() / corners.len() as f64;
        [1.0, mean(0), mean(1), mean(2)].map(|value| value * mesh.cell_volume(cell))
    }

    #[test]
    fn the_pieces_make_up_each_cell_of_both_meshes() {
        let pairs = [Shape::Box, Shape::Simplex].map(|a| [[a, Shape::Box], [a, Shape::Simplex]]);
        for (dimension, shapes) in
            (1..=3).flat_map(|d| pairs.concat().into_iter().map(move |s| (d, s)))
        {
            let meshes =
                [graded(dimension, 4, 1.0, shapes[0]), graded(dimension, 3, 2.5, shapes[1])];
            let overlay = Overlay::new(&meshes[0], &meshes[1]);
            for (side, mesh) in meshes.iter().enumerate() {
                let mut rest =
                    Vec::from_iter((0..mesh.cell_count()).map(|cell| moments(mesh, cell)));
                for Layer { mesh, cells, hosts, .. } in &overlay.layers {
                    for &cell in cells {
                        let rest = rest[hosts[cell][side] as usize].iter_mut();
                        rest.zip(moments(mesh, cell)).for_each(|(rest, own)| *rest -= own);
                    }
                }
                let is_covered = rest.concat().iter().all(|rest| rest.abs() < 1e-14);
                assert!(is_covered && overlay.misfit < 1e-12, "{dimension}D, {shapes:?}");
            }
        }
    }
}
