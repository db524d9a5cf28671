//! A uniform grid's mesh, from its `Topology` and its `Geometry`.

use super::items::{Items, is_same_layout};
use super::tree::{lengths, setting, unsupported};
use super::{lattice, topology};
use crate::exchange::formats::arrays::{Array, grids};
use crate::exchange::formats::xml::Element;
use crate::exchange::formats::{Cells, Digits, Grid, Request, Tensor, number};
use crate::exchange::{fault, quoted};
use crate::{Error, Result};

/// How many points and cells a mesh has, along each axis if it is structured. The last is x.
pub(super) struct Counts {
    pub points: Vec<usize>,
    pub cells: Vec<usize>,
}

struct Geometry<'a> {
    /// Its type, in lower case.
    name: String,
    arrays: Vec<Array<'a>>,
}

/// The coordinates of unstructured meshes add their evidence to `digits`.
pub(super) fn read<'a>(
    items: &Items<'a>,
    [topology, geometry]: [&'a Element; 2],
    digits: Digits,
    request: &mut Request,
) -> Result<(Grid, Counts)> {
    let name = setting(topology, ["TopologyType", "Type"], "");
    let geometry = Geometry::new(items, geometry)?;
    let Some(structure @ ("smesh" | "rectmesh" | "corectmesh")) =
        name.strip_prefix("2d").or(name.strip_prefix("3d"))
    else {
        let mut cells = geometry.points(digits)?;
        topology::read(topology, &name, &items.only(topology)?, &mut cells)?;
        let counts = Counts { points: vec![cells.points.len()], cells: vec![cells.kinds.len()] };
        return Ok((Grid::Cells(cells), counts));
    };
    let points =
        topology.get("NumberOfElements").map_or_else(|| topology.require("Dimensions"), Ok);
    let points = lengths(points?)?;
    if !(2..=3).contains(&points.len()) || points.contains(&0) {
        return Err(fault(format!("{points:?} is not the shape of a structured grid")));
    }
    let grid = match structure {
        "smesh" => Grid::Cells(geometry.curved(&points, digits)?),
        _ => Grid::Tensor(geometry.tensor(&points, request)?),
    };
    Ok((grid, Counts { cells: points.iter().map(|&n| n.max(2) - 1).collect(), points }))
}

impl<'a> Geometry<'a> {
    fn new(items: &Items<'a>, geometry: &'a Element) -> Result<Self> {
        let mut origin = geometry.get("Origin").unwrap_or_default().split_whitespace();
        if origin.any(|word| number::parse(word) != Some(0.0)) {
            return Err(unsupported("geometry attribute", "Origin"));
        }
        Ok(Self {
            name: setting(geometry, ["GeometryType", "Type"], "xyz"),
            arrays: items.all(geometry)?,
        })
    }

    fn points(&self, mut digits: Digits) -> Result<Cells> {
        let points = match (self.name.as_str(), &self.arrays[..]) {
            (axes @ ("x" | "xy" | "xyz"), [rows]) => {
                if !is_same_layout(&rows.shape, &[rows.size() / axes.len(), axes.len()]) {
                    return Err(fault(format!("{} has no rows of {axes}", rows.described())));
                }
                grids::points_of_rows(&rows.measurements(&mut digits)?, axes.len())?
            }
            ("x_y", [_, _]) | ("x_y_z", [_, _, _]) => {
                let columns = self.arrays.iter().map(|array| array.measurements(&mut digits));
                grids::points_of_columns(&columns.collect::<Result<Vec<_>>>()?)?
            }
            _ => return Err(self.unfit()),
        };
        Ok(Cells { points, digits, ..Cells::default() })
    }

    fn curved(&self, counts: &[usize], digits: Digits) -> Result<Cells> {
        let mut cells = self.points(digits)?;
        let is_columns = self.arrays.len() > 1;
        let is_transposed =
            is_columns && self.arrays.iter().any(|own| !is_same_layout(&own.shape, counts));
        if is_transposed || cells.points.len() != counts.iter().product::<usize>() {
            return Err(fault(format!("the geometry does not fit a grid of shape {counts:?}")));
        }
        lattice::add_boxes(&mut cells, counts)?;
        Ok(cells)
    }

    fn tensor(&self, counts: &[usize], request: &mut Request) -> Result<Tensor> {
        let lines = match (self.name.as_str(), &self.arrays[..]) {
            ("vxvy", [_, _]) | ("vxvyvz", [_, _, _]) => {
                self.arrays.iter().map(measured).collect::<Result<Vec<_>>>()?
            }
            ("origin_dxdy" | "origin_dxdydz", [origin, spacing]) => {
                even_lines(origin, spacing, counts, request)?
            }
            _ => return Err(self.unfit()),
        };
        let tensor = grids::tensor(lines)?;
        let found: Vec<usize> = tensor.lines.iter().rev().map(Vec::len).collect();
        if !found.iter().filter(|&&n| n > 1).eq(counts.iter().filter(|&&n| n > 1)) {
            return Err(fault(format!(
                "the topology has the shape {counts:?}, but z, y and x have the lengths {found:?}"
            )));
        }
        Ok(tensor)
    }

    fn unfit(&self) -> Error {
        let (name, count) = (quoted(&self.name), self.arrays.len());
        fault(format!(
            "a geometry of type {name} with {count} items cannot be read for this topology"
        ))
    }
}

fn measured(array: &Array) -> Result<(Vec<f64>, Digits)> {
    let mut digits = Digits::default();
    Ok((array.measurements(&mut digits)?, digits))
}

/// Despite the name `DXDYDZ`, the origin and the spacing are in the order of the counts: z, y, x.
fn even_lines(
    origin: &Array,
    spacing: &Array,
    counts: &[usize],
    request: &mut Request,
) -> Result<Vec<(Vec<f64>, Digits)>> {
    let (origin, mut digits) = measured(origin)?;
    let spacing = spacing.measurements(&mut digits)?;
    if origin.len() != counts.len() || spacing.len() != counts.len() {
        return Err(fault(format!("the origin and the spacing need {} numbers", counts.len())));
    }
    if [&origin, &spacing].iter().any(|own| own.first() != own.last()) {
        request.note_once(
            "the grid's origin and spacing were read with x last, as XDMF has it".into(),
        );
    }
    let line =
        |axis: usize| grids::even_line(counts[axis], digits, |n| origin[axis] + n * spacing[axis]);
    (0..counts.len()).rev().map(line).collect()
}
