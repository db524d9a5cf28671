//! The common refinement of two tilings, each made of several meshes.

use std::collections::BTreeMap;
use std::sync::Arc;

use heatproof_problems::Point;

use super::clipping::Polytope;
use super::overlay::common_part;
use super::{BoxTree, Form, Layer, Mesh, Overlay, ReferenceCell, Shape, around};
use crate::parallel;

/// So many cells make a task for a thread.
const TASK: usize = 256;
/// Reference coordinates that differ by less than the first are equal whatever the file's digits, and by
/// more than the second never.
const ALIGNED: [f64; 2] = [1e-9, 1e-4];
/// A piece that is thinner than this share of both its cells is left to the misfit. Nodal values on it would lose its slopes.
const SLIVER: f64 = 1e-9;

/// A cell of one of the meshes.
type Cell<'a> = (&'a Mesh, usize);

impl Overlay {
    /// The cells of each tiling are numbered one mesh after another. A warped cell is never cut, so it
    /// must be a box in the coordinates of a cell of the other tiling, or be made up of such
    /// cells, to within `slack`. The misfit is 1 if one is not.
    pub fn of_tilings(tilings: [&[&Mesh]; 2], slack: f64) -> Self {
        let [firsts, seconds] = tilings.map(|meshes| {
            Vec::from_iter(
                meshes
                    .iter()
                    .flat_map(|&mesh| (0..mesh.cell_count()).map(move |cell| (mesh, cell))),
            )
        });
        let tree = BoxTree::new(seconds.iter().map(|(mesh, cell)| mesh.cell_bounds(*cell)));
        let pieces_of = |&first: &Cell| {
            let mut pieces = Vec::new();
            tree.visit(&first.0.cell_bounds(first.1), &mut |other| {
                pieces.extend(
                    pieces_in(first, seconds[other], slack)
                        .into_iter()
                        .map(|own| (own, other as u32)),
                );
            });
            pieces
        };
        let found =
            parallel::map(firsts.chunks(TASK), |cells| Vec::from_iter(cells.iter().map(pieces_of)));
        let mut heaps: BTreeMap<_, (Vec<Point>, Vec<[u32; 2]>)> = BTreeMap::new();
        for (pieces, number) in found.into_iter().flatten().zip(0..) {
            for ((piece, form), other) in pieces {
                let (corners, hosts) =
                    heaps.entry((form, piece.reference.shape == Shape::Box)).or_default();
                corners.extend(piece.corners);
                hosts.push([number, other]);
            }
        }
        let layer = |((form, is_box), (corners, hosts))| {
            let (shape, dimension) =
                (if is_box { Shape::Box } else { Shape::Simplex }, firsts[0].0.dimension());
            Layer::new(
                Arc::new(Mesh::heap(ReferenceCell { shape, dimension }, form, corners)),
                hosts,
            )
        };
        let layers: Vec<Layer> = heaps.into_iter().map(layer).collect();
        let misfits = [misfit(&firsts, 0, &layers, slack), misfit(&seconds, 1, &layers, slack)];
        Self { misfit: misfits[0].max(misfits[1]), layers }
    }
}

fn pieces_in(first: Cell, second: Cell, slack: f64) -> Vec<(Polytope, Form)> {
    if first.0.is_affine() && second.0.is_affine() {
        let pieces =
            common_part(first, second).unwrap_or_else(|| vec![Polytope::of(first.0, first.1)]);
        let [ours, theirs] = [first, second].map(|(mesh, cell)| mesh.geometry(cell).thickness);
        return pieces
            .into_iter()
            .filter(|piece| piece.thickness() > SLIVER * ours.min(theirs))
            .map(|piece| (piece, Form::Affine))
            .collect();
    }
    let inner =
        [(first, second), (second, first)].into_iter().find(|&(a, b)| is_nested(a, b, slack));
    Vec::from_iter(inner.map(|((mesh, cell), _)| (Polytope::of(mesh, cell), mesh.form)))
}

/// Whether a cell is another, or a box within its reference cube. A pyramid is no box.
fn is_nested((mesh, cell): Cell, (outer, host): Cell, slack: f64) -> bool {
    let [ours, theirs] = [mesh.cell_bounds(cell), outer.cell_bounds(host)];
    if is_same((mesh, cell), (outer, host)) {
        return true;
    } else if [mesh.shape(), outer.shape()] != [Shape::Box; 2]
        || [mesh.form, outer.form].contains(&Form::Conical)
        || (0..3).any(|i| ours[i][0] < theirs[i][0] - slack || ours[i][1] > theirs[i][1] + slack)
    {
        return false;
    }
    let (tolerances, locals) =
        (tolerances((outer, host), slack), locals((mesh, cell), (outer, host)));
    let bounds = around(locals.iter().copied());
    let side = |local: &Point, i: usize| {
        bounds[i].iter().position(|end| (local[i] - end).abs() <= tolerances[i])
    };
    let corner = |local: &Point| (0..3).map(|i| Some(side(local, i)? << i)).sum::<Option<usize>>();
    let Some(found) = locals.iter().map(corner).collect::<Option<Vec<usize>>>() else {
        return false;
    };
    // Two corners differ along as many axes in both cells.
    let keeps =
        |a: usize| (0..a).all(|b| (found[a] ^ found[b]).count_ones() == (a ^ b).count_ones());
    (0..found.len()).all(keeps)
        && (0..3).all(|i| bounds[i].iter().all(|end| (end - 0.5).abs() <= 0.5 + tolerances[i]))
}

fn is_same((mesh, cell): Cell, (other, twin): Cell) -> bool {
    mesh.points_of(mesh.whole(cell)).eq(other.points_of(other.whole(twin)))
}

/// A cell's corners in the reference coordinates of another.
fn locals((mesh, cell): Cell, (outer, host): Cell) -> Vec<Point> {
    mesh.points_of(mesh.whole(cell)).map(|corner| outer.local(host, corner)).collect()
}

/// What `slack` comes to in each reference coordinate of a cell.
fn tolerances((mesh, cell): Cell, slack: f64) -> [f64; 3] {
    let inverse = mesh.geometry(cell).inverse;
    [0, 1, 2].map(|axis| (slack * inverse.row(axis).norm()).clamp(ALIGNED[0], ALIGNED[1]))
}

/// Whether nested pieces leave no gap in a cell. Their volumes cannot tell, as a thin gap has
/// little. So their faces cut its reference cube into a grid, on which their signed corners must sum to the cube's.
fn is_filled(host: Cell, pieces: &[Cell], slack: f64) -> bool {
    if pieces.iter().any(|&piece| is_same(piece, host)) {
        return true;
    }
    let boxes = Vec::from_iter(pieces.iter().map(|&piece| around(locals(piece, host).into_iter())));
    let dimension = host.0.dimension();
    let tolerances = tolerances(host, slack);
    let lines = [0, 1, 2].map(|axis| {
        let mut lines = Vec::from_iter(boxes.iter().flat_map(|own| own[axis]).chain([0.0, 1.0]));
        lines.sort_by(f64::total_cmp);
        // The faces on both sides of a line may each be off by the tolerance.
        lines.dedup_by(|next, line| *next - *line <= 2.0 * tolerances[axis]);
        lines
    });
    let mut sums: BTreeMap<[usize; 3], i64> = BTreeMap::new();
    for (sides, weight) in boxes.iter().map(|&own| (own, 1)).chain([([[0.0, 1.0]; 3], -1)]) {
        for corner in 0..1_usize << dimension {
            let line = |i: usize| lines[i].partition_point(|&x| x <= sides[i][(corner >> i) & 1]);
            let place = [0, 1, 2].map(|i| if i < dimension { line(i) } else { 0 });
            *sums.entry(place).or_default() += [weight, -weight][corner.count_ones() as usize % 2];
        }
    }
    sums.values().all(|&sum| sum == 0)
}

/// The largest share by which the volumes of a cell of one tiling and of its pieces differ.
fn misfit(cells: &[Cell], tiling: usize, layers: &[Layer], slack: f64) -> f64 {
    let mut pieces: Vec<Vec<Cell>> = vec![Vec::new(); cells.len()];
    for Layer { mesh, hosts, .. } in layers {
        (0..hosts.len())
            .for_each(|piece| pieces[hosts[piece][tiling] as usize].push((mesh, piece)));
    }
    let volume = |&(mesh, cell): &Cell| mesh.cell_volume(cell);
    let each = cells.iter().zip(&pieces).map(|(cell, pieces)| {
        if !cell.0.is_affine() && !is_filled(*cell, pieces, slack) {
            return 1.0;
        }
        (pieces.iter().map(volume).sum::<f64>() / volume(cell) - 1.0).abs()
    });
    each.fold(0.0, f64::max)
}
