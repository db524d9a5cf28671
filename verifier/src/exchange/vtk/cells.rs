//! VTK's cell types, and which of them are ours.

use crate::Result;
use crate::exchange::fault;
use crate::mesh::{ReferenceCell, Shape};

/// The dimension of a type of cell.
pub(super) fn dimension(kind: usize) -> Result<usize> {
    match kind {
        0..=2 => Ok(0),
        3 | 4 | 21 | 35 | 68 | 75 => Ok(1),
        5..=9 | 22 | 23 | 28 | 30 | 34 | 36 | 69 | 70 | 76 | 77 => Ok(2),
        10..=16 | 24..=27 | 29 | 31..=33 | 37 | 41 | 42 | 71..=74 | 78..=81 => Ok(3),
        _ => Err(fault(format!("cells of VTK type {kind} are not supported"))),
    }
}

/// The reference cell of a cell that has a point at each vertex and no others.
pub(super) fn reference(kind: usize, points: usize) -> Result<ReferenceCell> {
    let (shape, dimension) = match (kind, points) {
        (3 | 4 | 68 | 75, 2) => (Shape::Box, 1),
        (5 | 7 | 69 | 76, 3) => (Shape::Simplex, 2),
        (7 | 8 | 9 | 70 | 77, 4) => (Shape::Box, 2),
        (10 | 71 | 78, 4) => (Shape::Simplex, 3),
        (11 | 12 | 72 | 79, 8) => (Shape::Box, 3),
        _ => {
            let name = match kind {
                13 | 26 | 31 | 32 | 73 | 80 => "a wedge",
                14 | 27 | 37 | 74 | 81 => "a pyramid",
                7 => "a polygon",
                15 | 16 | 41 | 42 => "a polyhedron",
                21.. => "a cell of higher degree",
                _ => "a cell",
            };
            return Err(fault(format!(
                "{name} with {points} points (VTK type {kind}) is not supported; write intervals, \
                 triangles, parallelograms, tetrahedra or parallelepipeds of degree 1"
            )));
        }
    };
    Ok(ReferenceCell { shape, dimension })
}
