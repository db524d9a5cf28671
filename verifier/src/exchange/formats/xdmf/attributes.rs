//! The fields of a uniform grid.

use std::ops::Range;

use super::items::{Items, is_same_layout};
use super::mesh::Counts;
use super::tree::{setting, unsupported};
use crate::Result;
use crate::exchange::formats::fields::Candidate;
use crate::exchange::formats::xml::Element;
use crate::exchange::formats::{Centring, Grid};
use crate::exchange::{fault, quoted};

/// The cell fields in which VTK marks the copies of another piece's cells.
const GHOST_NAMES: [&str; 2] = ["vtkGhostType", "vtkGhostLevels"];

/// A grid's attributes, but for those with one value for the whole of it.
pub(super) fn of<'a>(items: &Items<'a>, grid: &'a Element) -> Result<Vec<&'a Element>> {
    let mut attributes = items.tree.children(grid, "Attribute")?;
    attributes.retain(|attribute| centre(attribute) != "grid");
    Ok(attributes)
}

/// What tells an attribute from the others of its grid.
pub(super) fn identity(attribute: &Element) -> (&str, Centring) {
    let is_constant = is_function(attribute) && attribute.get("ElementDegree") == Some("0");
    let on_cells = is_constant || centre(attribute) == "cell";
    let centring = if on_cells { Centring::Cells } else { Centring::Points };
    (attribute.get("Name").unwrap_or_default(), centring)
}

/// An attribute that cannot be read is offered all the same, and refused if it is chosen.
pub(super) fn candidate<'a>(items: &Items<'a>, attribute: &'a Element) -> Candidate {
    let (name, centring) = identity(attribute);
    let components = match setting(attribute, ["AttributeType", "Type"], "scalar").as_str() {
        "vector" => 3,
        "tensor6" => 6,
        "tensor" | "matrix" => 9,
        _ => 1,
    };
    let is_integer = items.only(attribute).is_ok_and(|array| array.number_type.is_integer());
    Candidate {
        name: name.into(),
        centring,
        components,
        is_integer,
        is_active: attribute.get("Active") == Some("1"),
    }
}

pub(super) fn refuse_ghosts<'a>(items: &Items<'a>, attributes: &[&'a Element]) -> Result<()> {
    for attribute in attributes {
        if let (name, Centring::Cells) = identity(attribute)
            && GHOST_NAMES.contains(&name)
            && items.only(attribute)?.all()?.iter().any(|&flag| flag != 0.0)
        {
            return Err(fault("the mesh has ghost cells; write it without them"));
        }
    }
    Ok(())
}

/// Where a uniform grid lies in the mesh of its level.
pub(super) struct Piece {
    pub counts: Counts,
    pub first_point: usize,
    pub cells: Range<usize>,
}

pub(super) fn values<'a>(
    items: &Items<'a>,
    attribute: &'a Element,
    grid: &Grid,
    piece: &Piece,
) -> Result<Vec<f64>> {
    if is_function(attribute) {
        return function_values(items, attribute, grid, piece);
    }
    let (shape, what) = match centre(attribute).as_str() {
        "node" => (&piece.counts.points, "points"),
        "cell" => (&piece.counts.cells, "cells"),
        other => return Err(unsupported("attribute centre", other)),
    };
    let array = items.only(attribute)?;
    if !is_same_layout(&array.shape, shape) {
        let (name, found) = (quoted(identity(attribute).0), &array.shape);
        return Err(fault(format!(
            "{name} has the shape {found:?}, but the {what} have {shape:?}"
        )));
    }
    array.all()
}

fn centre(attribute: &Element) -> String {
    attribute.get("Center").unwrap_or("node").to_ascii_lowercase()
}

fn is_function(attribute: &Element) -> bool {
    attribute.get("ItemType") == Some("FiniteElementFunction")
}

/// A checkpoint of legacy FEniCS lists each cell's degrees of freedom, and then their values.
fn function_values<'a>(
    items: &Items<'a>,
    attribute: &'a Element,
    grid: &Grid,
    piece: &Piece,
) -> Result<Vec<f64>> {
    let [family, degree] = ["ElementFamily", "ElementDegree"].map(|key| attribute.require(key));
    let element = format!("{}{}", family?, degree?);
    let (Grid::Cells(mesh), [dofs, values, ..], "CG1" | "DG0" | "DQ0") =
        (grid, &items.all(attribute)?[..], element.as_str())
    else {
        return Err(fault(format!(
            "a checkpoint of the element {} cannot be read, only one of CG1 or DG0",
            quoted(&element)
        )));
    };
    let values = values.all()?;
    let listed: Option<Vec<f64>> =
        dofs.indices()?.iter().map(|&n| values.get(n).copied()).collect();
    let cells = mesh.iter().skip(piece.cells.start).take(piece.cells.len());
    let nodes = cells.flat_map(|(_, nodes)| nodes).map(|node| node - piece.first_point);
    let values = listed.and_then(|listed| match element.as_str() {
        "CG1" => {
            on_points(&nodes.collect::<Vec<_>>(), &listed, piece.counts.points.iter().product())
        }
        _ => (listed.len() == piece.cells.len()).then_some(listed),
    });
    values.ok_or_else(|| fault("the checkpoint's degrees of freedom do not fit its mesh"))
}

/// If the cells agree on each point's value, their degrees of freedom are in their nodes' order.
fn on_points(nodes: &[usize], listed: &[f64], count: usize) -> Option<Vec<f64>> {
    let mut values = vec![f64::NAN; count];
    nodes.iter().zip(listed).for_each(|(&node, &value)| values[node] = value);
    let agree =
        nodes.iter().map(|&node| values[node].to_bits()).eq(listed.iter().map(|v| v.to_bits()));
    agree.then_some(values)
}
