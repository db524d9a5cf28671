//! VTK's cell types, and the kinds of cell that they stand for.

use heatproof_problems::Point;

use crate::exchange::fault;
use crate::exchange::formats::Kind;
use crate::{Error, Result};

const EMPTY: usize = 0;
pub(super) const POLY_VERTEX: usize = 2;
pub(super) const POLY_LINE: usize = 4;
pub(super) const TRIANGLE_STRIP: usize = 6;
pub(super) const POLYGON: usize = 7;
pub(super) const PIXEL: usize = 8;
pub(super) const VOXEL: usize = 11;
const CONVEX_POINT_SET: usize = 41;

/// Where a hexahedron's corners stand among a voxel's, in which x runs fastest.
const AROUND: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// The part of its shortest edge by which a corner may miss its place in a parallelepiped. This
/// only finds the corners' order, and no other order comes near.
const CORNER_SLACK: f64 = 0.01;

/// The dimension of a type of cell.
pub(super) fn dimension(code: usize) -> Result<usize> {
    match code {
        0..=2 => Ok(0),
        3 | 4 | 21 | 35 | 68 | 75 => Ok(1),
        5..=9 | 22 | 23 | 28 | 30 | 34 | 36 | 69 | 70 | 76 | 77 => Ok(2),
        10..=16 | 24..=27 | 29 | 31..=33 | 37 | 41 | 42 | 71..=74 | 78..=81 => Ok(3),
        _ => Err(fault(format!("cells of VTK type {code} are not supported"))),
    }
}

/// How many cells one of VTK's with `count` points may stand for.
pub(super) fn parts(code: usize, count: usize) -> usize {
    match code {
        POLY_VERTEX => count,
        POLY_LINE | TRIANGLE_STRIP => count.saturating_sub(1),
        _ => 1,
    }
}

/// Gives `add` the cells that one of VTK's stands for, each with its corners first.
pub(super) fn convert(
    code: usize,
    nodes: &[usize],
    points: &[Point],
    mut add: impl FnMut(Kind, &[usize]),
) -> Result<()> {
    let refuse = || unsupported(code, nodes.len());
    match (code, nodes.len()) {
        (EMPTY, _) => {}
        (POLY_VERTEX, _) => nodes.chunks(1).for_each(|own| add(Kind::Vertex, own)),
        (POLY_LINE, 2..) => nodes.windows(2).for_each(|own| add(Kind::Interval, own)),
        // A strip turns a corner by naming a point twice.
        (TRIANGLE_STRIP, 3..) => (nodes.array_windows())
            .filter(|[a, b, c]| a != b && b != c && a != c)
            .for_each(|own| add(Kind::Triangle, own)),
        (PIXEL, 4) => add(Kind::Quadrilateral, &[nodes[0], nodes[1], nodes[3], nodes[2]]),
        (VOXEL, 8) => add(Kind::Hexahedron, &AROUND.map(|n| nodes[n])),
        (CONVEX_POINT_SET, 8) => {
            let voxel = parallelepiped(nodes, points).ok_or_else(refuse)?;
            add(Kind::Hexahedron, &AROUND.map(|n| voxel[n]));
        }
        // FiPy calls its intervals and rectangles so.
        (CONVEX_POINT_SET, 2) => add(Kind::Interval, nodes),
        (CONVEX_POINT_SET, 4)
            if nodes.iter().all(|&node| points[node][2] == points[nodes[0]][2]) =>
        {
            add(Kind::Quadrilateral, nodes)
        }
        (_, count) => add(kind(code, count).ok_or_else(refuse)?, nodes),
    }
    Ok(())
}

/// The kind of a cell whose points are nodes, and are in order.
fn kind(code: usize, count: usize) -> Option<Kind> {
    // In each row come the linear type, the classic higher ones, Lagrange's and Bézier's.
    Some(match (code, count) {
        (1, 1) => Kind::Vertex,
        (3, 2) | (21, 3) | (35, 4) | (68, 2..) | (75, 2) => Kind::Interval,
        (5 | POLYGON, 3) | (22, 6) | (34, 7) | (69, 3..) | (76, 3) => Kind::Triangle,
        (9 | POLYGON, 4) | (30, 6) | (23, 8) | (28, 9) | (70, 4..) | (77, 4) => Kind::Quadrilateral,
        (10 | CONVEX_POINT_SET, 4) | (24, 10) | (71, 4..) | (78, 4) => Kind::Tetrahedron,
        (12, 8) | (25, 20) | (33, 24) | (29, 27) | (72, 8..) | (79, 8) => Kind::Hexahedron,
        (13, 6) | (31, 12) | (26, 15) | (32, 18) | (73, 6..) | (80, 6) => Kind::Wedge,
        (14, 5) | (27, 13) | (37, 19) | (74, 5..) | (81, 5) => Kind::Pyramid,
        _ => return None,
    })
}

/// Eight nodes in a voxel's order, if they are the corners of a parallelepiped.
fn parallelepiped(nodes: &[usize], points: &[Point]) -> Option<[usize; 8]> {
    let offset = |node: usize| [0, 1, 2].map(|i| points[node][i] - points[nodes[0]][i]);
    let length = |[x, y, z]: Point| x.hypot(y).hypot(z);
    let spanned = |ends: [usize; 3]| {
        let edges = ends.map(|n| offset(nodes[n]));
        let slack = CORNER_SLACK * edges.map(length).into_iter().fold(f64::INFINITY, f64::min);
        let mut voxel = [0; 8];
        for (corner, slot) in voxel.iter_mut().enumerate() {
            let along = |i| (0..3).map(|e| (corner >> e & 1) as f64 * edges[e][i]).sum::<f64>();
            let miss = |node| length([0, 1, 2].map(|i| offset(node)[i] - along(i)));
            *slot = *nodes.iter().find(|&&node| miss(node) < slack)?;
        }
        nodes.iter().all(|node| voxel.contains(node)).then_some(voxel)
    };
    (1..8).flat_map(|a| (1..a).flat_map(move |b| (1..b).map(move |c| [c, b, a]))).find_map(spanned)
}

fn unsupported(code: usize, count: usize) -> Error {
    let shapes = "write triangles, quadrilaterals, tetrahedra or hexahedra";
    let misfit = "that type has another number of points";
    let (name, advice) = match code {
        75..=81 => {
            ("a Bézier cell", "its values are not those at its points, so write Lagrange cells")
        }
        POLYGON | 36 => ("a polygon", shapes),
        15 | 16 | CONVEX_POINT_SET | 42 => ("a polyhedron", shapes),
        13 | 26 | 31 | 32 | 73 => ("a wedge", misfit),
        14 | 27 | 37 | 74 => ("a pyramid", misfit),
        21.. => ("a cell of higher degree", misfit),
        _ => ("a cell", misfit),
    };
    fault(format!("{name} with {count} points (VTK type {code}) is not supported; {advice}"))
}
