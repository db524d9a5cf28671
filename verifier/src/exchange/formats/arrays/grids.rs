//! Grids from arrays, with the checks that [`Cells`] and [`Tensor`] promise.

use heatproof_problems::Point;

use crate::exchange::fault;
use crate::exchange::formats::{Cells, Digits, Kind, Tensor};
use crate::{Result, limits};

/// The grid of up to three lines, x first.
pub fn tensor(axes: Vec<(Vec<f64>, Digits)>) -> Result<Tensor> {
    limits::FILE_POINTS.check(axes.iter().map(|(line, _)| line.len() as f64).product())?;
    let mut tensor = Tensor { lines: [0.0; 3].map(|at| vec![at]), digits: Default::default() };
    for ((axis, name), (line, digits)) in ["x", "y", "z"].into_iter().enumerate().zip(axes) {
        let is_finite = line.iter().all(|at| at.is_finite());
        if line.is_empty() || !is_finite || !line.is_sorted_by(|a, b| a < b) {
            return Err(fault(format!("the grid's {name} coordinates must be finite and rising")));
        }
        (tensor.lines[axis], tensor.digits[axis]) = (line, digits);
    }
    Ok(tensor)
}

/// A line of `count` entries, and what the numbers that give it show of their rounding.
pub fn even_line(
    count: usize,
    digits: Digits,
    at: impl Fn(f64) -> f64,
) -> Result<(Vec<f64>, Digits)> {
    limits::FILE_POINTS.check(count as f64)?;
    Ok(((0..count).map(|n| at(n as f64)).collect(), digits))
}

/// The points whose `width` coordinates, 1 to 3, follow each other.
pub fn points_of_rows(rows: &[f64], width: usize) -> Result<Vec<Point>> {
    limits::FILE_POINTS.check((rows.len() / width) as f64)?;
    let point = |row: &[f64]| std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0));
    Ok(rows.chunks_exact(width).map(point).collect())
}

/// The points that have one list for each coordinate.
pub fn points_of_columns(columns: &[Vec<f64>]) -> Result<Vec<Point>> {
    let count = columns.first().map_or(0, Vec::len);
    if columns.len() > 3 || columns.iter().any(|column| column.len() != count) {
        return Err(fault("the coordinates must be up to three lists of one length"));
    }
    limits::FILE_POINTS.check(count as f64)?;
    let coordinate = |n: usize, axis: usize| columns.get(axis).map_or(0.0, |own| own[n]);
    Ok((0..count).map(|n| std::array::from_fn(|axis| coordinate(n, axis))).collect())
}

/// Adds cells of one kind, with `width` nodes each. The file gives the number `first` to the first
/// point.
pub fn add_cells(
    cells: &mut Cells,
    kind: Kind,
    width: usize,
    nodes: &[usize],
    first: usize,
) -> Result<()> {
    if width < kind.corner_count() || !nodes.len().is_multiple_of(width) {
        let count = nodes.len();
        return Err(fault(format!(
            "{count} nodes do not make cells of type {kind:?} with {width}"
        )));
    }
    limits::CELLS.check((cells.kinds.len() + nodes.len() / width) as f64)?;
    let count = cells.points.len();
    if let Some(node) = nodes.iter().find(|&&node| node < first || node - first >= count) {
        return Err(fault(format!(
            "a cell has point {node}, but there are {count} points, numbered from {first}"
        )));
    }
    for cell in nodes.chunks_exact(width) {
        cells.nodes.extend(cell.iter().map(|node| node - first));
        cells.ends.push(cells.nodes.len());
        cells.kinds.push(kind);
    }
    Ok(())
}
