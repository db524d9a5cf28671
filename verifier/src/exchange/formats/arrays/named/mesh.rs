//! A mesh from `points` and `cells`.

use heatproof_problems::Point;

use super::layout::Axis;
use super::{Space, take};
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::arrays::{Array, grids, transposed};
use crate::exchange::formats::{Cells, Grid, Kind, Request};

pub(super) fn read(
    points: &Array,
    arrays: &mut Vec<Array>,
    request: &mut Request,
) -> Result<Space> {
    let table = take(arrays, "cells").ok_or_else(|| fault("there are `points`, but no `cells`"))?;
    let mut cells = Cells::default();
    let (mut coordinates, mut nodes) = (points.measurements(&mut cells.digits)?, table.indices()?);
    let (axes, width) = match (&points.shape[..], &table.shape[..]) {
        (&[_], &[_, width]) => (1, width),
        (&[_, axes @ 1..=3], &[_, width]) => (axes, width),
        (&[axes @ 1..=3, _], &[width, _]) => {
            request
                .note_once("the mesh was read as points[axis, node] and cells[node, cell]".into());
            coordinates = transposed(&coordinates, &points.shape);
            nodes = transposed(&nodes, &table.shape);
            (axes, width)
        }
        _ => {
            let (points, table) = (points.described(), table.described());
            return Err(fault(format!(
                "{points} and {table} are not points[node, axis] and cells[cell, node]"
            )));
        }
    };
    cells.points = grids::points_of_rows(&coordinates, axes)?;
    let kind = kind(dimension(&cells.points), width)?;
    grids::add_cells(&mut cells, kind, width, &nodes, 0)?;
    let (points, count) = (cells.points.len(), cells.kinds.len());
    let axes = vec![Axis { name: "node", points, cells: count, meshgrid: None }];
    Ok(Space { grid: Grid::Cells(cells), axes })
}

/// Flat meshes often have three coordinates, and four nodes are then no tetrahedron.
fn dimension(points: &[Point]) -> usize {
    (0..3).filter(|&axis| points.iter().any(|point| point[axis] != points[0][axis])).count()
}

/// In 3D, 20 nodes may be a tetrahedron or a hexahedron.
fn kind(dimension: usize, nodes: usize) -> Result<Kind> {
    Ok(match (dimension, nodes) {
        (1, 2..=4) => Kind::Interval,
        (2, 3 | 6 | 10) => Kind::Triangle,
        (2, 4 | 8 | 9 | 16) => Kind::Quadrilateral,
        (3, 4 | 10) => Kind::Tetrahedron,
        (3, 5) => Kind::Pyramid,
        (3, 6) => Kind::Wedge,
        (3, 8 | 27) => Kind::Hexahedron,
        _ => {
            return Err(fault(format!("{nodes} nodes do not tell a cell's shape in {dimension}D")));
        }
    })
}
