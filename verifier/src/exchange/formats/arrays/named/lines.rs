//! A tensor grid from `x`, `y` and `z`, which are lines or the arrays of a meshgrid.

use super::layout::Axis;
use super::{Space, take};
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::arrays::{Array, grids, strides};
use crate::exchange::formats::{Digits, Grid};

const NAMES: [[&str; 2]; 3] = [["x", "X"], ["y", "Y"], ["z", "Z"]];

/// The values of one coordinate, or the times.
pub(super) struct Line {
    pub values: Vec<f64>,
    pub digits: Digits,
    pub meshgrid: Option<Meshgrid>,
}

/// Along which of a meshgrid's axes a coordinate varies. Axes of length 1 do not count, except in
/// a sparse meshgrid.
#[derive(Clone, Copy)]
pub(super) struct Meshgrid {
    pub along: usize,
    pub rank: usize,
}

impl Line {
    /// Unless it `may_be_sparse`, a single row or column is a plain line.
    pub fn new(array: &Array, may_be_sparse: bool) -> Result<Self> {
        let mut digits = Digits::default();
        let all = array.measurements(&mut digits)?;
        let mut shape: Vec<usize> = array.shape.iter().copied().filter(|&n| n != 1).collect();
        if shape.len() == 1 && may_be_sparse {
            shape.clone_from(&array.shape);
        }
        if shape.len() <= 1 || all.is_empty() {
            return Ok(Self { values: all, digits, meshgrid: None });
        }
        if all.iter().all(|&value| value == all[0]) {
            return Ok(Self { values: vec![all[0]], digits, meshgrid: None });
        }
        for (along, (&count, stride)) in shape.iter().zip(strides(&shape)).enumerate() {
            let values: Vec<f64> = (0..count).map(|n| all[n * stride]).collect();
            if all.iter().enumerate().all(|(n, &value)| value == values[n / stride % count]) {
                let meshgrid = Some(Meshgrid { along, rank: shape.len() });
                return Ok(Self { values, digits, meshgrid });
            }
        }
        Err(fault(format!(
            "{} varies along several axes; give a curved grid as `points` and `cells`",
            array.described()
        )))
    }
}

pub(super) fn read(arrays: &mut Vec<Array>) -> Result<Space> {
    let coordinates = take_coordinates(arrays);
    if coordinates.is_empty() {
        return Err(fault("there is no grid: no array is called `x`, nor `points`"));
    }
    let lines = coordinates.iter().map(|array| Line::new(array, coordinates.len() > 1));
    let lines = lines.collect::<Result<Vec<_>>>()?;
    let axis = |(line, [name, _]): (&Line, [&'static str; 2])| {
        let points = line.values.len();
        Axis { name, points, cells: points.max(2) - 1, meshgrid: line.meshgrid }
    };
    let axes = lines.iter().zip(NAMES).map(axis).collect();
    let tensor = grids::tensor(lines.into_iter().map(|line| (line.values, line.digits)).collect())?;
    Ok(Space { grid: Grid::Tensor(tensor), axes })
}

fn take_coordinates<'a>(arrays: &mut Vec<Array<'a>>) -> Vec<Array<'a>> {
    let mut coordinates: Vec<Array> = Vec::new();
    for names in NAMES {
        // Beside a plain `x`, a `y` of several axes is the answer of an ODE solver.
        let is_plain = coordinates.first().is_some_and(|x| x.shape.len() == 1);
        let is_coordinate = |array: &Array| !is_plain || array.shape.len() <= 1;
        let present =
            |name: &&str| arrays.iter().any(|own| own.name == *name && is_coordinate(own));
        let names: Vec<&str> = names.into_iter().rev().filter(present).collect();
        // A meshgrid says more than its line: it gives the order of the axes.
        let found = names.iter().filter_map(|name| take(arrays, name));
        let Some(fullest) = found.max_by_key(|array| array.shape.len()) else { break };
        coordinates.push(fullest);
    }
    coordinates
}
