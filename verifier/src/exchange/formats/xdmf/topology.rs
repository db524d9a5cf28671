//! The cells of an unstructured `Topology`. XDMF orders their nodes as VTK does.

use super::tree::{lengths, unsupported};
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::arrays::{Array, grids};
use crate::exchange::formats::xml::Element;
use crate::exchange::formats::{Cells, Kind};

/// A type's code in a mixed topology, its names, and its shape and nodes. A type without a shape
/// is followed by its number of nodes.
type CellType = (usize, [&'static str; 2], Option<(Kind, usize)>);

const TYPES: [CellType; 21] = [
    (0x01, ["polyvertex"; 2], None),
    (0x02, ["polyline"; 2], None),
    (0x03, ["polygon"; 2], None),
    (0x04, ["triangle"; 2], Some((Kind::Triangle, 3))),
    (0x05, ["quadrilateral"; 2], Some((Kind::Quadrilateral, 4))),
    (0x06, ["tetrahedron"; 2], Some((Kind::Tetrahedron, 4))),
    (0x07, ["pyramid"; 2], Some((Kind::Pyramid, 5))),
    (0x08, ["wedge"; 2], Some((Kind::Wedge, 6))),
    (0x09, ["hexahedron"; 2], Some((Kind::Hexahedron, 8))),
    (0x22, ["edge_3"; 2], Some((Kind::Interval, 3))),
    (0x23, ["quadrilateral_9", "quad_9"], Some((Kind::Quadrilateral, 9))),
    (0x24, ["triangle_6", "tri_6"], Some((Kind::Triangle, 6))),
    (0x25, ["quadrilateral_8", "quad_8"], Some((Kind::Quadrilateral, 8))),
    (0x26, ["tetrahedron_10", "tet_10"], Some((Kind::Tetrahedron, 10))),
    (0x27, ["pyramid_13"; 2], Some((Kind::Pyramid, 13))),
    (0x28, ["wedge_15"; 2], Some((Kind::Wedge, 15))),
    (0x29, ["wedge_18"; 2], Some((Kind::Wedge, 18))),
    (0x30, ["hexahedron_20", "hex_20"], Some((Kind::Hexahedron, 20))),
    (0x31, ["hexahedron_24", "hex_24"], Some((Kind::Hexahedron, 24))),
    (0x32, ["hexahedron_27", "hex_27"], Some((Kind::Hexahedron, 27))),
    (0x33, ["hexahedron_64", "hex_64"], Some((Kind::Hexahedron, 64))),
];

/// Adds the cells of a topology of the type `name` to their points.
pub(super) fn read(topology: &Element, name: &str, table: &Array, cells: &mut Cells) -> Result<()> {
    if topology.get("Order").is_some() {
        return Err(unsupported("topology attribute", "Order"));
    }
    let count = |keys: [&str; 2]| {
        let key = keys.into_iter().find(|key| topology.get(key).is_some());
        key.map(|key| topology.count(key)).transpose()
    };
    let first = count(["BaseOffset", "Offset"])?.unwrap_or(0);
    if name == "mixed" {
        add_mixed(cells, &table.indices()?, first)?;
    } else {
        let known = TYPES.iter().find(|(_, names, _)| names.contains(&name));
        let known = known.ok_or_else(|| unsupported("topology", name))?;
        let columns = table.shape.get(1).copied().filter(|&columns| columns > 1);
        let (kind, width) = shape(known, count(["NodesPerElement"; 2])?.or(columns))?;
        if columns.is_some_and(|columns| columns != width) {
            return Err(fault(format!("{} has not {width} nodes in a row", table.described())));
        }
        grids::add_cells(cells, kind, width, &table.indices()?, first)?;
    }
    check_count(topology, cells.kinds.len())
}

fn add_mixed(cells: &mut Cells, mut rest: &[usize], first: usize) -> Result<()> {
    while let Some(code) = rest.split_off_first() {
        let known = TYPES.iter().find(|(own, ..)| own == code);
        let known = known.ok_or_else(|| unsupported("cell type", &code.to_string()))?;
        let stated = if known.2.is_none() { rest.split_off_first().copied() } else { None };
        let (kind, width) = shape(known, stated)?;
        let nodes =
            rest.split_off(..width).ok_or_else(|| fault("the topology ends inside a cell"))?;
        grids::add_cells(cells, kind, width, nodes, first)?;
    }
    Ok(())
}

fn shape(&(_, [name, _], fixed): &CellType, stated: Option<usize>) -> Result<(Kind, usize)> {
    match (fixed, name, stated) {
        (Some(shape), ..) => Ok(shape),
        (_, "polyvertex", None | Some(1)) => Ok((Kind::Vertex, 1)),
        (_, "polyline", None | Some(2)) => Ok((Kind::Interval, 2)),
        (_, "polygon", Some(3)) => Ok((Kind::Triangle, 3)),
        (_, "polygon", Some(4)) => Ok((Kind::Quadrilateral, 4)),
        _ => Err(fault(format!("a {name} of {} nodes cannot be read", stated.unwrap_or(0)))),
    }
}

fn check_count(topology: &Element, found: usize) -> Result<()> {
    let stated = topology.get("NumberOfElements").or(topology.get("Dimensions"));
    match stated.map(lengths).transpose()?.as_deref() {
        Some(&[stated]) if stated != found => {
            Err(fault(format!("a topology is said to have {stated} cells, but has {found}")))
        }
        _ => Ok(()),
    }
}
