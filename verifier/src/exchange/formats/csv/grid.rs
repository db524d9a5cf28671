//! The tensor grid that a table's rows fill.

use super::columns::AXES;
use super::table::Row;
use crate::Result;
use crate::exchange::fault;
use crate::exchange::repair::{Precision, agree, largest};

/// The place on a line of a row's number. The least of the copies that were merged stands for all.
fn index(line: &[f64], number: f64) -> usize {
    line.partition_point(|&x| x <= number) - 1
}

/// The rising values of t, x, y and z. Values that differ by rounding count as one only where
/// the rows would not otherwise fill the grid, so a very fine grid keeps all of its lines.
pub(super) fn lines(rows: &[Row], axes: &[Precision]) -> Vec<Vec<f64>> {
    let distinct = |axis: usize| {
        let mut line: Vec<f64> = rows.iter().map(|row| row.numbers[axis] + 0.0).collect();
        line.dedup();
        line.sort_unstable_by(f64::total_cmp);
        line.dedup();
        line
    };
    let mut lines: Vec<Vec<f64>> = (0..AXES.len()).map(distinct).collect();
    let slacks: [fn(&Precision, f64) -> f64; 2] = [|axis, _| axis.noise(), Precision::doubt];
    for slack in slacks {
        if lines.iter().map(|line| line.len() as f64).product::<f64>() <= rows.len() as f64 {
            break;
        }
        for (line, axis) in lines.iter_mut().zip(axes) {
            line.dedup_by(|next, kept| *next - *kept <= slack(axis, *next) + slack(axis, *kept));
        }
    }
    lines
}

/// How far the rows' points, and their times, lie from the lines that they were merged into.
pub(super) fn moves(rows: &[Row], lines: &[Vec<f64>]) -> [f64; 2] {
    let along = |row: &Row, axis: usize| {
        row.numbers[axis] - lines[axis][index(&lines[axis], row.numbers[axis])]
    };
    let points = rows.iter().map(|row| along(row, 1).hypot(along(row, 2)).hypot(along(row, 3)));
    [largest(points), largest(rows.iter().map(|row| along(row, 0)))]
}

/// The value at each point of the grid, with x running fastest and t slowest. A message names
/// only the axes that the table has `given`.
pub(super) fn values(rows: &[Row], lines: &[Vec<f64>], given: [bool; 4]) -> Result<Vec<f64>> {
    let order: Vec<usize> = (1..lines.len()).chain([0]).collect();
    let position = |row: &Row| {
        order.iter().rfold(0_u128, |position, &axis| {
            let index = index(&lines[axis], row.numbers[axis]);
            position * lines[axis].len() as u128 + index as u128
        })
    };
    let describe = |mut position: u128| {
        let mut parts = vec![String::new(); lines.len()];
        for &axis in &order {
            let count = lines[axis].len() as u128;
            parts[axis] =
                format!("{} = {:?}", AXES[axis], lines[axis][(position % count) as usize]);
            position /= count;
        }
        let shown = parts.into_iter().zip(given).filter(|&(_, is_given)| is_given);
        shown.map(|(part, _)| part).collect::<Vec<_>>().join(", ")
    };
    let mut placed: Vec<(u128, &Row)> = rows.iter().map(|row| (position(row), row)).collect();
    placed.sort_by_key(|&(position, _)| position);

    let value = |row: &Row| row.numbers[4];
    let scale = largest(rows.iter().map(value));
    let mut values = Vec::new();
    for copies in placed.chunk_by(|a, b| a.0 == b.0) {
        let (position, first) = copies[0];
        if position != values.len() as u128 {
            break;
        }
        if let Some((_, other)) =
            copies.iter().find(|(_, row)| !agree(value(first), value(row), scale))
        {
            let (a, b, point) = (first.line, other.line, describe(position));
            return Err(fault(format!("lines {a} and {b} give different values at {point}")));
        }
        values.push(value(first));
    }
    if (values.len() as u128) < lines.iter().map(|line| line.len() as u128).product() {
        return Err(fault(format!(
            "the row for {} is missing: the file is truncated, or its points are not on one \
             tensor grid at every time",
            describe(values.len() as u128)
        )));
    }
    Ok(values)
}
