//! Which columns of a table hold its coordinates, and which the solution.

use std::collections::HashSet;

use super::header::{Header, Lines, is_comment};
use super::labels::{self, Stamp, bare, is_corner, stamped};
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::fields::Candidate;
use crate::exchange::formats::{Centring, Request, number};
use crate::exchange::repair::largest;

/// The coordinates, in the order of a [`Row`](super::table::Row).
pub(super) const AXES: [&str; 4] = ["t", "x", "y", "z"];

/// The part of an interval by which printing may have moved its ends, generously.
const END_SLACK: f64 = 1e-3;

pub(super) struct Layout {
    /// The columns of t, x, y and z.
    pub axes: [Option<usize>; 4],
    /// The columns of the solution: one, or several that are stamped along one axis.
    pub values: Vec<(usize, Option<Stamp>)>,
    pub name: String,
}

/// A column of values.
#[derive(Clone)]
struct Column<'a> {
    number: usize,
    name: &'a str,
    stamp: Option<Stamp>,
}

impl Layout {
    pub fn new(header: &Header, body: &Lines, request: &mut Request) -> Result<Self> {
        let axes = axes(header, body, request)?;
        let columns = value_columns(header, axes, request);
        // The stamped columns of one name are one field.
        let mut seen = HashSet::new();
        let fields: Vec<&Column> =
            columns.iter().filter(|own| own.stamp.is_none() || seen.insert(own.name)).collect();
        let candidates: Vec<Candidate> = fields.iter().map(|own| candidate(own.name)).collect();
        let name = fields[request.choose(&candidates, "column")?].name;
        let values = columns.iter().filter(|own| own.name == name);
        let values: Vec<_> = values.map(|own| (own.number, own.stamp.clone())).collect();
        let along = |n: usize| values[n].1.as_ref().map(|stamp| stamp.axis);
        if (1..values.len()).any(|n| along(n) != along(0)) {
            return Err(fault("the header mixes times and places"));
        }
        Ok(Self { axes, values, name: name.into() })
    }

    /// Which of t, x, y and z the table gives.
    pub fn given(&self) -> [bool; 4] {
        let stamped = self.values[0].1.as_ref().map(|stamp| stamp.axis);
        std::array::from_fn(|axis| self.axes[axis].is_some() || stamped == Some(axis))
    }
}

fn candidate(name: &str) -> Candidate {
    let (name, centring) = (name.into(), Centring::Points);
    Candidate { name, centring, components: 1, is_integer: false, is_active: false }
}

fn axes(header: &Header, body: &Lines, request: &Request) -> Result<[Option<usize>; 4]> {
    let (mut axes, mut capitals) = ([None; 4], Vec::new());
    for (column, name) in header.names.iter().enumerate() {
        match labels::axis(name) {
            Some(0) if bare(name) == "T" => capitals.push(column),
            Some(axis) if axes[axis].replace(column).is_some() => {
                return Err(fault(format!("more than one column is called `{}`", AXES[axis])));
            }
            _ => {}
        }
    }
    if let (None, Some(&column)) = (axes[0], capitals.first())
        && (axes[1].is_none()
            || request.final_time.is_some() && is_time(header, body, column, axes))
    {
        axes[0] = Some(column);
    }
    if axes[..2] == [None; 2] && is_corner(&header.names[0]) {
        axes[first_column_axis(header, body, request)?] = Some(0);
    }
    Ok(axes)
}

/// Whether a column `T` is no temperature: there are other values, and it varies at one point.
fn is_time(header: &Header, body: &Lines, column: usize, axes: [Option<usize>; 4]) -> bool {
    let mut rows = body.clone().filter(|(text, _)| !is_comment(text)).filter_map(|(text, _)| {
        let cell = |column| header.split(text).nth(column).and_then(number::parse);
        Some((cell(column)?, axes.map(|axis| axis.and_then(cell))))
    });
    let has_others = header.names.len() > axes.iter().flatten().count() + 1;
    let first = rows.next().filter(|_| has_others);
    first.is_some_and(|first| rows.any(|row| row.1 == first.1 && row.0 != first.0))
}

/// Whether t or x stands under a corner that does not say. The other stamps or the case may.
fn first_column_axis(header: &Header, body: &Lines, request: &Request) -> Result<usize> {
    if let Some((_, stamp)) = stamped(&header.names[1]) {
        return Ok(1 - stamp.axis);
    }
    let across: Vec<f64> = header.names.iter().filter_map(|name| number::parse(name)).collect();
    let down = body.clone().filter_map(|(text, _)| number::parse(header.split(text).next()?));
    let down: Vec<f64> = down.collect();
    let within = |numbers: &[f64], [start, end]: [f64; 2]| {
        let slack = END_SLACK * (end - start);
        numbers.iter().all(|x| (start - slack..=end + slack).contains(x))
    };
    if let (Some(end), &[side]) = (request.final_time, &request.sides[..]) {
        let is_possible = |ts: &[f64], xs: &[f64]| within(ts, [0.0, end]) && within(xs, side);
        for (axis, ts, xs) in [(0, &down, &across), (1, &across, &down)] {
            let is_whole = largest(ts.iter().copied()) >= (1.0 - END_SLACK) * end;
            if is_whole && is_possible(ts, xs) && !is_possible(xs, ts) {
                return Ok(axis);
            }
        }
    }
    Err(fault(
        "the header does not say whether the first column holds t or x; write which in its first \
         cell",
    ))
}

fn value_columns<'a>(
    header: &'a Header,
    axes: [Option<usize>; 4],
    request: &mut Request,
) -> Vec<Column<'a>> {
    let labels = header.names.iter().map(String::as_str).enumerate();
    let labels =
        labels.filter(|&(number, label)| !axes.contains(&Some(number)) && !label.is_empty());
    // Plain numbers stand for the one of t and x that has no column.
    let open = (0..2).find(|&axis| axes[axis].is_none());
    let plain = |(number, label)| {
        Some(Column { number, name: "u", stamp: Some(Stamp::new(open?, label)?) })
    };
    let numbered: Option<Vec<Column>> = labels.clone().map(plain).collect();
    if let (Some(columns @ [_, _, ..]), Some(axis)) = (numbered.as_deref(), open) {
        let note =
            format!("the numbers in the table's header were read as values of {}", AXES[axis]);
        if !request.notes.contains(&note) {
            request.notes.push(note);
        }
        return columns.to_vec();
    }
    let column = |(number, label): (usize, &'a str)| match stamped(label)
        .filter(|(_, stamp)| axes[stamp.axis].is_none())
    {
        Some(("", stamp)) => Column { number, name: "u", stamp: Some(stamp) },
        Some((name, stamp)) => Column { number, name, stamp: Some(stamp) },
        None if request.field.as_deref() == Some(label) => {
            Column { number, name: label, stamp: None }
        }
        None => Column { number, name: bare(label), stamp: None },
    };
    labels.map(column).collect()
}
