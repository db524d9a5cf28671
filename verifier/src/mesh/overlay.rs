//! Two meshes of one domain, cut into pieces that each lie within one cell of both.

use std::sync::Arc;

use heatproof_problems::Point;

use super::clipping::{Polytope, clipped};
use super::{Bounds, BoxTree, Mesh, ReferenceCell, Shape};
use crate::parallel;

/// So many cells make a task for a thread.
const TASK: usize = 1024;

/// Some pieces, as cells of a mesh.
pub(crate) struct Layer {
    /// The first mesh, or else a heap of pieces that share no vertices.
    pub mesh: Arc<Mesh>,
    pub cells: Vec<usize>,
    /// For each of the mesh's cells, the cells of the first mesh and of the second that hold it.
    pub hosts: Vec<[u32; 2]>,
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
    pub fn new(first: &Arc<Mesh>, second: &Mesh) -> Self {
        let tree = BoxTree::new((0..second.cell_count()).map(|cell| second.cell_bounds(cell)));
        let cells: Vec<usize> = (0..first.cell_count()).collect();
        let covers = parallel::map(cells.chunks(TASK), |cells| {
            Vec::from_iter(cells.iter().map(|&cell| cover(first, cell, second, &tree)))
        });
        let mut whole = Layer { mesh: first.clone(), cells: Vec::new(), hosts: Vec::new() };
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
    /// The pieces of one shape.
    fn of(reference: ReferenceCell, pieces: &[(Polytope, [u32; 2])]) -> Self {
        let own = || pieces.iter().filter(|(piece, _)| piece.reference == reference);
        let vertices: Vec<Point> = own().flat_map(|(piece, _)| piece.corners.clone()).collect();
        let corners = (0..vertices.len() as u32).collect();
        let hosts: Vec<[u32; 2]> = own().map(|(_, hosts)| *hosts).collect();
        let mesh = Arc::new(Mesh::from_parts(reference, vertices, corners));
        Self { mesh, cells: (0..hosts.len()).collect(), hosts }
    }
}

fn cover(first: &Mesh, cell: usize, second: &Mesh, tree: &BoxTree) -> Cover {
    let (bounds, dimension) = (first.cell_bounds(cell), first.dimension());
    let mut others: Vec<(usize, Bounds)> = Vec::new();
    tree.visit(&bounds, &mut |other| {
        let theirs = second.cell_bounds(other);
        let common: Bounds = std::array::from_fn(|i| {
            [bounds[i][0].max(theirs[i][0]), bounds[i][1].min(theirs[i][1])]
        });
        if common[..dimension].iter().all(|[start, end]| start < end) {
            others.push((other, common));
        }
    });
    let mut pieces = Vec::new();
    for (other, common) in others {
        let is_upright = second.is_upright(other);
        if is_upright && common == bounds {
            return Cover::Whole(other as u32);
        }
        let own = if is_upright && first.is_upright(cell) {
            vec![Polytope::upright(common, dimension)]
        } else {
            let [inner, outer] = [Polytope::of(first, cell), Polytope::of(second, other)];
            if outer.holds(&inner) {
                return Cover::Whole(other as u32);
            }
            clipped(inner, outer)
        };
        pieces.extend(own.into_iter().map(|piece| (piece, other as u32)));
    }
    Cover::Cut(pieces)
}

impl Mesh {
    /// Whether a cell fills the least box around it.
    pub(crate) fn is_upright(&self, cell: usize) -> bool {
        let (bounds, dimension) = (self.cell_bounds(cell), self.dimension());
        let is_corner =
            |vertex: usize| (0..3).all(|i| bounds[i].contains(&self.vertices[vertex][i]));
        let edges = self.geometry(cell).jacobian.iter().filter(|&&entry| entry != 0.0).count();
        (self.shape() == Shape::Box || dimension == 1)
            && edges == 3
            && self.cell(cell).all(is_corner)
    }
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
                for Layer { mesh, cells, hosts } in &overlay.layers {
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
