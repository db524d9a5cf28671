//! Structured grids as lists of cells, for those that are curved or are one piece of several.

use crate::exchange::formats::arrays::{Span, grids, places, strides};
use crate::exchange::formats::{Cells, Digits, Kind, Tensor};
use crate::{Result, limits};

/// VTK's corners of a hexahedron, with x in the lowest bit. Those of a quadrilateral, an interval
/// and a vertex are the first of them.
const CORNERS: [usize; 8] = [0b000, 0b001, 0b011, 0b010, 0b100, 0b101, 0b111, 0b110];

/// Adds the boxes between points that lie in a lattice of `counts`, whose last axis runs fastest.
pub(super) fn add_boxes(cells: &mut Cells, counts: &[usize]) -> Result<()> {
    let counts: Vec<usize> = counts.iter().copied().filter(|&count| count > 1).collect();
    limits::CELLS.check(counts.iter().map(|&count| count as f64 - 1.0).product())?;
    let kind = [Kind::Vertex, Kind::Interval, Kind::Quadrilateral, Kind::Hexahedron][counts.len()];
    let (strides, width) = (strides(&counts), kind.corner_count());
    let offset = |corner: usize| -> usize {
        strides.iter().rev().enumerate().map(|(bit, stride)| (corner >> bit & 1) * stride).sum()
    };
    let boxes: Vec<Span> = counts.iter().map(|count| Span::all(count - 1)).collect();
    let corners = |first: usize| CORNERS[..width].iter().map(move |&own| first + offset(own));
    let nodes: Vec<usize> = places(&boxes, &strides).flat_map(corners).collect();
    grids::add_cells(cells, kind, width, &nodes, 0)
}

/// The coordinates add their evidence to `digits`.
pub(super) fn cells(tensor: &Tensor, mut digits: Digits) -> Result<Cells> {
    let [x, y, z] = &tensor.lines;
    tensor.lines.iter().flatten().for_each(|&value| digits.see_binary(value));
    let rows = z.iter().flat_map(|&z| y.iter().map(move |&y| (y, z)));
    let points = rows.flat_map(|(y, z)| x.iter().map(move |&x| [x, y, z])).collect();
    let mut cells = Cells { points, digits, ..Cells::default() };
    add_boxes(&mut cells, &[z.len(), y.len(), x.len()])?;
    Ok(cells)
}
