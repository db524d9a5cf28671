//! Legacy VTK files, text and binary, up to version 5.1.

mod cursor;
mod sections;

use std::path::Path;

use super::lattice::{Extent, Lattice};
use super::loader::{Contents, Loader};
use super::piece::{Geometry, Piece};
use super::unstructured::{POLY_LISTS, Unstructured};
use crate::exchange::{fault, quoted};
use crate::{Error, Result};
use cursor::Array;
use sections::{List, Sections};

pub(super) fn read(
    path: &Path,
    bytes: &[u8],
    loader: &mut Loader,
    contents: &mut Contents,
) -> Result<()> {
    let sections = Sections::parse(bytes)?;
    let Some(geometry) = sections.geometry(loader)? else { return Ok(()) };
    // Nothing marks the end of such a file, so a bare mesh cannot be told from a cut.
    if sections.fields.is_empty() {
        return Err(missing("POINT_DATA` or `CELL_DATA"));
    }
    sections.times.iter().flat_map(|time| time.coordinates(1)).for_each(|t| contents.add_time(t));
    let (candidates, arrays): (_, Vec<_>) = sections.fields.into_iter().unzip();
    let read = |n: usize, count| arrays[n].numbers(count);
    contents.pieces.push(Piece::new(path, geometry, candidates, loader.wanted, read)?);
    Ok(())
}

impl Sections<'_> {
    /// Nothing if there are no cells, as on an idle process of a parallel run.
    fn geometry(&self, loader: &mut Loader) -> Result<Option<Geometry>> {
        let grid = match self.dataset.as_str() {
            "STRUCTURED_POINTS" | "RECTILINEAR_GRID" | "STRUCTURED_GRID" => {
                return self.structured(loader);
            }
            "UNSTRUCTURED_GRID" => self.unstructured(loader)?,
            "POLYDATA" => self.polygonal(loader)?,
            other => {
                let other = quoted(other);
                return Err(fault(format!("the file is truncated, or its {other} is no grid")));
            }
        };
        Ok((!grid.points.is_empty()).then_some(Geometry::Unstructured(grid)))
    }

    fn unstructured(&self, loader: &mut Loader) -> Result<Unstructured> {
        let mut grid = self.points(loader)?;
        if !grid.points.is_empty() {
            let list = self.lists.get("CELLS").ok_or_else(|| missing("CELLS"))?;
            let ((ends, nodes), codes) = (list.decode(loader)?, self.array("CELL_TYPES")?);
            grid.add(&codes.indices(ends.len())?, &ends, &nodes)?;
        }
        Ok(grid)
    }

    fn polygonal(&self, loader: &mut Loader) -> Result<Unstructured> {
        let mut grid = self.points(loader)?;
        for (_, keyword, code) in POLY_LISTS {
            if let Some(list) = self.lists.get(keyword) {
                let (ends, nodes) = list.decode(loader)?;
                grid.add(&vec![code; ends.len()], &ends, &nodes)?;
            }
        }
        Ok(grid)
    }

    fn structured(&self, loader: &mut Loader) -> Result<Option<Geometry>> {
        let setting = |keyword: &str| self.settings.get(keyword).map(|text| &**text);
        let extent = match setting("EXTENT") {
            Some(text) => Extent::parse(text)?,
            None => {
                Extent::of_dimensions(setting("DIMENSIONS").ok_or_else(|| missing("DIMENSIONS"))?)?
            }
        };
        let (counts, [points, _]) = (extent.counts(), extent.sizes());
        loader.admit(extent.sizes())?;
        if points == 0 {
            return Ok(None);
        }
        Ok(Some(match self.dataset.as_str() {
            "STRUCTURED_POINTS" => {
                let spacing = setting("SPACING").or(setting("ASPECT_RATIO"));
                let texts = [setting("ORIGIN"), spacing, setting("DIRECTION")];
                Geometry::Lattice(Lattice::image(extent, texts)?)
            }
            "RECTILINEAR_GRID" => {
                let keywords = ["X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"];
                let line = |axis: usize| self.array(keywords[axis])?.coordinates(counts[axis]);
                Geometry::Lattice(Lattice::rectilinear([line(0)?, line(1)?, line(2)?]))
            }
            _ => {
                let coordinates = self.array("POINTS")?.coordinates(3 * points)?;
                Geometry::Unstructured(Unstructured::new(coordinates, 3).with_boxes(counts))
            }
        }))
    }

    fn points(&self, loader: &mut Loader) -> Result<Unstructured> {
        let array = self.array("POINTS")?;
        loader.admit([array.count / 3, 0])?;
        Ok(Unstructured::new(array.coordinates(array.count)?, 3))
    }

    fn array(&self, keyword: &str) -> Result<&Array<'_>> {
        self.arrays.get(keyword).ok_or_else(|| missing(keyword))
    }
}

impl List<'_> {
    /// Where each cell ends, and the points of all.
    fn decode(&self, loader: &mut Loader) -> Result<(Vec<usize>, Vec<usize>)> {
        match self {
            Self::Counted(count, array) => {
                loader.admit([0, *count])?;
                loader.admit_nodes(array.count.saturating_sub(*count))?;
                let lists = uncounted(&array.indices(array.count)?);
                let damaged = || fault(format!("its `{}` are not {count} cells", array.name));
                lists.filter(|(ends, _)| ends.len() == *count).ok_or_else(damaged)
            }
            Self::Offsets(offsets, nodes) => {
                loader.admit([0, offsets.count.saturating_sub(1)])?;
                loader.admit_nodes(nodes.count)?;
                match &offsets.indices(offsets.count)?[..] {
                    [0, ends @ ..] | ends @ [] => Ok((ends.to_vec(), nodes.indices(nodes.count)?)),
                    _ => Err(fault("its `OFFSETS` do not start at 0")),
                }
            }
        }
    }
}

/// The ends and the points of cells, each of which starts with the number of its points.
fn uncounted(mut numbers: &[usize]) -> Option<(Vec<usize>, Vec<usize>)> {
    let (mut ends, mut nodes) = (Vec::new(), Vec::new());
    while let Some(&count) = numbers.split_off_first() {
        nodes.extend(numbers.split_off(..count)?);
        ends.push(nodes.len());
    }
    Some((ends, nodes))
}

fn missing(keyword: &str) -> Error {
    fault(format!("the legacy VTK file is truncated or incomplete: it has no `{keyword}`"))
}
