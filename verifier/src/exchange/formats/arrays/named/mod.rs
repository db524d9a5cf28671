//! A solution as a handful of arrays, which only their names and shapes explain.

mod layout;
mod lines;
mod mesh;

use std::path::Path;
use std::sync::Arc;

use layout::{Axis, Layout};
use lines::Line;

use super::Array;
use crate::exchange::formats::fields::Candidate;
use crate::exchange::formats::{Centring, Dataset, Field, Grid, Request, Sink, Time};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// `T` is no time, since it is more often a temperature.
const TIME_NAMES: [&str; 3] = ["t", "times", "time"];

/// A grid, and the axes that the values on it must have.
struct Space {
    grid: Grid,
    axes: Vec<Axis>,
}

/// Whether arrays of these names may give a grid.
pub fn has_grid(names: &[String]) -> bool {
    names.iter().any(|name| ["x", "X", "points"].contains(&name.as_str()))
}

pub fn read(path: &Path, mut arrays: Vec<Array>, request: &mut Request, sink: Sink) -> Result<()> {
    let time = take_times(&mut arrays, request)?;
    let Space { grid, axes } = match take(&mut arrays, "points") {
        Some(points) => mesh::read(&points, &mut arrays, request)?,
        None => lines::read(&mut arrays)?,
    };
    let readings = |array: &Array| layout::readings(&array.shape, time.as_ref(), &axes);
    // What does not fit is offered too, lest some other array be judged in its place.
    let is_history = |array: &Array| time.as_ref().is_some_and(|t| array.shape == [t.values.len()]);
    arrays.retain(|array| array.size() > 1 && !(is_history(array) && readings(array).is_empty()));
    let candidates: Vec<_> = arrays.iter().map(|own| candidate(own, &readings(own))).collect();
    let array = &arrays[request.choose(&candidates, "array")?];
    let layout = layout::choose(array, time.as_ref(), &axes, request)?;
    limits::STEPS.check(layout.levels(array) as f64 - 1.0)?;
    let grid = Arc::new(grid);
    layout.for_each_level(array, |level, values| {
        request.note_if_blank(level, &values);
        sink(Dataset {
            file: path.into(),
            time: time.as_ref().map(|own| Time { value: own.values[level], digits: own.digits }),
            grid: Arc::clone(&grid),
            field: Field { name: array.name.clone(), centring: layout.centring, values },
        })
    })
}

fn take<'a>(arrays: &mut Vec<Array<'a>>, name: &str) -> Option<Array<'a>> {
    arrays.iter().position(|array| array.name == name).map(|found| arrays.remove(found))
}

fn take_times(arrays: &mut Vec<Array>, request: &mut Request) -> Result<Option<Line>> {
    let found: Vec<Array> = TIME_NAMES.iter().filter_map(|name| take(arrays, name)).collect();
    let Some(times) = found.first() else { return Ok(None) };
    if times.size() == 0 {
        return Err(fault(format!("{} is empty", quoted(&times.name))));
    }
    if found.len() > 1 {
        request.note_once(format!("the times are those of {}", quoted(&times.name)));
    }
    Line::new(times, false).map(Some)
}

fn candidate(array: &Array, readings: &[Layout]) -> Candidate {
    Candidate {
        name: array.name.clone(),
        centring: readings.first().map_or(Centring::Points, |layout| layout.centring),
        components: 1,
        is_integer: array.number_type.is_integer(),
        is_active: false,
    }
}
