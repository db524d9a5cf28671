//! The nodes and the element blocks.

use heatproof_problems::Point;

use super::store::Store;
use crate::Result;
use crate::exchange::formats::arrays::grids;
use crate::exchange::formats::{Cells, Digits, Kind};
use crate::exchange::{fault, quoted};

/// The numbers of the blocks that have elements, counted from 1.
pub(super) fn blocks(store: &Store) -> Vec<usize> {
    let number = |name: &String| name.strip_prefix("connect")?.parse().ok();
    let mut blocks: Vec<usize> = store.names.iter().filter_map(number).collect();
    blocks.sort_unstable();
    blocks
}

/// The elements of `blocks`, and how many each has.
pub(super) fn read(store: &Store, blocks: &[usize]) -> Result<(Cells, Vec<usize>)> {
    let mut cells = Cells::default();
    cells.points = points(store, &mut cells.digits)?;
    let counts = blocks.iter().map(|&block| add_block(store, block, &mut cells));
    let counts = counts.collect::<Result<_>>()?;
    Ok((cells, counts))
}

fn points(store: &Store, digits: &mut Digits) -> Result<Vec<Point>> {
    if store.has("coordx") {
        let names = ["coordx", "coordy", "coordz"].into_iter().take_while(|name| store.has(name));
        let columns = names.map(|name| store.array(name)?.measurements(digits));
        return grids::points_of_columns(&columns.collect::<Result<Vec<_>>>()?);
    }
    let array = store.array("coord")?;
    let [1..=3, count @ (1..)] = array.shape[..] else {
        return Err(fault(format!("{} is no list of coordinates", array.described())));
    };
    grids::points_of_columns(
        &array.measurements(digits)?.chunks(count).map(Vec::from).collect::<Vec<_>>(),
    )
}

fn add_block(store: &Store, block: usize, cells: &mut Cells) -> Result<usize> {
    let name = format!("connect{block}");
    let (array, element) = (store.array(&name)?, store.text(&name, "elem_type")?);
    let unknown =
        |more: String| fault(format!("elements of type {}{more} cannot be read", quoted(&element)));
    let [count, width] = array.shape[..] else { return Err(unknown(String::new())) };
    let kind = kind(&element, width).ok_or_else(|| unknown(format!(" with {width} nodes")))?;
    grids::add_cells(cells, kind, width, &array.indices()?, 1)?;
    Ok(count)
}

/// Exodus tells a type by its first three letters and its nodes. Its corners are in VTK's order.
fn kind(element: &str, nodes: usize) -> Option<Kind> {
    Some(match (element.get(..3)?.to_ascii_uppercase().as_str(), nodes) {
        ("SPH" | "CIR" | "NOD" | "POI", 1) => Kind::Vertex,
        ("BAR" | "EDG" | "BEA" | "TRU" | "ROD" | "LIN", 2..=4) | ("SHE", 2) => Kind::Interval,
        ("TRI", 3 | 6 | 7) | ("SHE", 3 | 6) => Kind::Triangle,
        ("QUA" | "SHE", 4 | 8 | 9) => Kind::Quadrilateral,
        ("TET", 4 | 10 | 14 | 15) => Kind::Tetrahedron,
        ("HEX", 8 | 20 | 27) => Kind::Hexahedron,
        ("WED" | "PRI", 6 | 15 | 18 | 20 | 21) => Kind::Wedge,
        ("PYR", 5 | 13 | 14 | 18 | 19) => Kind::Pyramid,
        _ => return None,
    })
}
