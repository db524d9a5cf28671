//! Which axis of the values is which.

use super::lines::{Line, Meshgrid};
use crate::Result;
use crate::exchange::formats::arrays::{Array, Span, places, strides};
use crate::exchange::formats::{Centring, Request};
use crate::exchange::{fault, quoted};

/// Where the levels are interleaved, each reading passes over the whole array. So it takes as many
/// levels as have this many values, which is 64 MB.
const BATCH: usize = 1 << 23;

/// An axis of the grid, and how many values of either centring lie along it.
pub(super) struct Axis {
    pub name: &'static str,
    pub points: usize,
    pub cells: usize,
    pub meshgrid: Option<Meshgrid>,
}

/// One reading of an array's axes. Those of length 1 need none.
#[derive(Clone)]
pub(super) struct Layout {
    pub centring: Centring,
    /// The array's axis for the levels.
    time: Option<usize>,
    /// The array's axes for the grid's, x first, with their names.
    space: Vec<(usize, &'static str)>,
}

/// Every layout that the lengths and the meshgrids allow.
pub(super) fn readings(shape: &[usize], time: Option<&Line>, axes: &[Axis]) -> Vec<Layout> {
    let long: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] != 1).collect();
    let mut found = Vec::new();
    for centring in [Centring::Points, Centring::Cells] {
        let length =
            |axis: &Axis| if centring == Centring::Points { axis.points } else { axis.cells };
        let axes: Vec<&Axis> = axes.iter().filter(|axis| length(axis) != 1).collect();
        let has_levels = time.map_or(long.len() > axes.len(), |time| time.values.len() > 1);
        if axes.is_empty() || long.len() != axes.len() + usize::from(has_levels) {
            continue;
        }
        for order in permutations(&long) {
            let (levels, space) = order.split_at(has_levels.into());
            let is_time = |(&own, time): (&usize, &Line)| {
                shape[own] == time.values.len() && agrees(time.meshgrid, own, &order, &[])
            };
            let is_space = |(&own, axis): (&usize, &&Axis)| {
                shape[own] == length(axis) && agrees(axis.meshgrid, own, &order, space)
            };
            if levels.iter().zip(time).all(is_time) && space.iter().zip(&axes).all(is_space) {
                let space = space.iter().zip(&axes).map(|(&own, axis)| (own, axis.name)).collect();
                found.push(Layout { centring, time: levels.first().copied(), space });
            }
        }
    }
    found
}

/// Whether a meshgrid over `all` axes, or over those of `space`, varies along the axis `own`.
fn agrees(meshgrid: Option<Meshgrid>, own: usize, all: &[usize], space: &[usize]) -> bool {
    meshgrid.is_none_or(|Meshgrid { along, rank }| {
        let axes = [all, space].into_iter().find(|axes| axes.len() == rank);
        axes.is_none_or(|axes| axes.iter().filter(|&&axis| axis < own).count() == along)
    })
}

fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    let Some((&last, rest)) = items.split_last() else { return vec![Vec::new()] };
    let insertions = |order: Vec<usize>| {
        (0..=order.len()).map(move |at| [&order[..at], &[last], &order[at..]].concat())
    };
    permutations(rest).into_iter().flat_map(insertions).collect()
}

/// The only reading, or else the documented one.
pub(super) fn choose(
    array: &Array,
    time: Option<&Line>,
    axes: &[Axis],
    request: &mut Request,
) -> Result<Layout> {
    let (readings, name) = (readings(&array.shape, time, axes), quoted(&array.name));
    match (&readings[..], readings.iter().find(|layout| layout.is_documented())) {
        ([], _) => {
            let times = time.map(|time| format!("t: {}", time.values.len()));
            let space = axes.iter().map(|axis| format!("{}: {}", axis.name, axis.points));
            let lengths = times.into_iter().chain(space).collect::<Vec<_>>().join(", ");
            Err(fault(format!("{} does not fit the lengths {lengths}", array.described())))
        }
        ([only], _) => {
            if !only.is_documented() || only.centring == Centring::Cells {
                request.note_once(format!("{name} was read as {}", only.described()));
            }
            Ok(only.clone())
        }
        (_, Some(documented)) => {
            let layout = documented.described();
            request.note_once(format!("the shape of {name} leaves a doubt; {layout} was assumed"));
            Ok(documented.clone())
        }
        ([one, other, ..], None) => Err(fault(format!(
            "{} may be {} or {}; store it with the time first, then x, y and z",
            array.described(),
            one.described(),
            other.described()
        ))),
    }
}

impl Layout {
    fn axes(&self) -> impl Iterator<Item = (usize, &'static str)> {
        self.time.map(|axis| (axis, "t")).into_iter().chain(self.space.iter().copied())
    }

    fn is_documented(&self) -> bool {
        self.axes().is_sorted()
    }

    fn described(&self) -> String {
        let mut axes: Vec<_> = self.axes().collect();
        axes.sort_unstable();
        let names = axes.iter().map(|(_, name)| *name).collect::<Vec<_>>().join(", ");
        match self.centring {
            Centring::Points => format!("[{names}]"),
            Centring::Cells => format!("cell values [{}]", names.replace("node", "cell")),
        }
    }

    pub fn levels(&self, array: &Array) -> usize {
        self.time.map_or(1, |axis| array.shape[axis])
    }

    /// Gives each level's number and values, with x running fastest.
    pub fn for_each_level(
        &self,
        array: &Array,
        mut take: impl FnMut(usize, Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let levels = self.levels(array);
        let is_slower = |&(axis, _): &(usize, &str)| (Some(axis) < self.time) != array.is_fortran;
        let is_interleaved = self.space.iter().any(is_slower);
        let batch = if is_interleaved { (BATCH * levels / array.size()).max(1) } else { 1 };
        for start in (0..levels).step_by(batch) {
            let (mut spans, count) = (array.spans(), batch.min(levels - start));
            if let Some(axis) = self.time {
                spans[axis] = Span { start, step: 1, count };
            }
            let block = array.read(&spans)?;
            let strides = strides(&spans.iter().map(|span| span.count).collect::<Vec<_>>());
            let (space, space_strides): (Vec<_>, Vec<_>) =
                self.space.iter().rev().map(|&(axis, _)| (spans[axis], strides[axis])).unzip();
            for level in 0..count {
                let first = level * self.time.map_or(0, |axis| strides[axis]);
                let values = places(&space, &space_strides).map(|place| block[first + place]);
                take(start + level, values.collect())?;
            }
        }
        Ok(())
    }
}
