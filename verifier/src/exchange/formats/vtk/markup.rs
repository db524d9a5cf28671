//! The pieces of one XML file: VTU, VTP, VTI, VTR or VTS.

use std::path::Path;

use super::lattice::{Extent, Lattice};
use super::loader::{Contents, Loader, is_time};
use super::piece::{Geometry, Piece};
use super::unstructured::{POLY_LISTS, Unstructured, check_rising};
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::Centring;
use crate::exchange::formats::fields::Candidate;
use crate::exchange::formats::xml::{Document, Element};

pub(super) fn read(
    path: &Path,
    document: &Document<'_>,
    kind: &str,
    loader: &mut Loader,
    contents: &mut Contents,
) -> Result<()> {
    let grid = document.child(document.root(), kind)?;
    if grid.get("TimeValues").is_some_and(|times| times.split_whitespace().count() > 1) {
        return Err(fault("it holds several times; write a file for each, and a PVD file"));
    }
    add_times(document, grid, contents);
    for piece in document.children(grid, "Piece") {
        let markup = Markup { document, piece };
        let geometry = match kind {
            "UnstructuredGrid" => markup.unstructured(loader)?,
            "PolyData" => markup.polygonal(loader)?,
            _ => markup.structured(grid, loader)?,
        };
        // A process of a parallel run may own no cells.
        let Some(geometry) = geometry else { continue };
        let (candidates, arrays): (_, Vec<_>) = markup.fields()?.into_iter().unzip();
        let read = |n: usize, count| document.numbers(arrays[n], count);
        contents.pieces.push(Piece::new(path, geometry, candidates, loader.wanted, read)?);
    }
    Ok(())
}

/// Field data is free in form, so what is not one number is no time.
pub(super) fn add_times(document: &Document<'_>, grid: &Element, contents: &mut Contents) {
    let all = [grid, document.root()].map(|parent| arrays(document, parent, "FieldData"));
    let times = all.into_iter().flatten().filter(|array| is_time(name(array)));
    times.flat_map(|array| document.coordinates(array, 1)).for_each(|own| contents.add_time(own));
}

struct Markup<'a> {
    document: &'a Document<'a>,
    piece: &'a Element,
}

impl<'a> Markup<'a> {
    fn unstructured(&self, loader: &mut Loader) -> Result<Option<Geometry>> {
        let sizes = [self.piece.count("NumberOfPoints")?, self.piece.count("NumberOfCells")?];
        loader.admit(sizes)?;
        if sizes[1] == 0 {
            return Ok(None);
        }
        let codes = self.indices("Cells", "types", sizes[1])?;
        let (ends, nodes) = self.lists("Cells", sizes[1], loader)?;
        let mut grid = self.points(sizes[0])?;
        grid.add(&codes, &ends, &nodes)?;
        Ok(Some(Geometry::Unstructured(grid)))
    }

    fn polygonal(&self, loader: &mut Loader) -> Result<Option<Geometry>> {
        let points = self.piece.count("NumberOfPoints")?;
        loader.admit([points, 0])?;
        if points == 0 {
            return Ok(None);
        }
        let mut grid = self.points(points)?;
        for (group, _, code) in POLY_LISTS {
            let key = format!("NumberOf{group}");
            let count = self.piece.get(&key).map_or(Ok(0), |_| self.piece.count(&key))?;
            loader.admit([0, count])?;
            if count > 0 {
                let (ends, nodes) = self.lists(group, count, loader)?;
                grid.add(&vec![code; count], &ends, &nodes)?;
            }
        }
        Ok((!grid.codes.is_empty()).then_some(Geometry::Unstructured(grid)))
    }

    fn structured(&self, grid: &Element, loader: &mut Loader) -> Result<Option<Geometry>> {
        let extent = Extent::parse(self.piece.require("Extent")?)?;
        let (counts, [points, _]) = (extent.counts(), extent.sizes());
        loader.admit(extent.sizes())?;
        if points == 0 {
            return Ok(None);
        }
        Ok(Some(match grid.name.as_str() {
            "ImageData" => {
                let texts = ["Origin", "Spacing", "Direction"].map(|key| grid.get(key));
                Geometry::Lattice(Lattice::image(extent, texts)?)
            }
            "RectilinearGrid" => {
                let mut lines = arrays(self.document, self.piece, "Coordinates");
                let [x, y, z] = counts.map(|count| match lines.next() {
                    Some(line) => self.document.coordinates(line, count),
                    None => Err(fault("its `Coordinates` lack an axis")),
                });
                Geometry::Lattice(Lattice::rectilinear([x?, y?, z?]))
            }
            _ => Geometry::Unstructured(self.points(points)?.with_boxes(counts)),
        }))
    }

    fn points(&self, count: usize) -> Result<Unstructured> {
        let array = self.document.child(self.document.child(self.piece, "Points")?, "DataArray")?;
        match components(array)? {
            n @ 1..=3 => Ok(Unstructured::new(self.document.coordinates(array, n * count)?, n)),
            n => Err(fault(format!("its points have {n} coordinates"))),
        }
    }

    /// Where each of a group's cells ends, and their points. There is at least one.
    fn lists(
        &self,
        group: &str,
        count: usize,
        loader: &mut Loader,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
        let ends = self.indices(group, "offsets", count)?;
        check_rising(&ends)?;
        loader.admit_nodes(ends[count - 1])?;
        let nodes = self.indices(group, "connectivity", ends[count - 1])?;
        Ok((ends, nodes))
    }

    fn indices(&self, group: &str, wanted: &str, count: usize) -> Result<Vec<usize>> {
        match arrays(self.document, self.piece, group).find(|own| name(own) == wanted) {
            Some(array) => self.document.indices(array, count),
            None => Err(fault(format!("its cells have no `{wanted}` array"))),
        }
    }

    fn fields(&self) -> Result<Vec<(Candidate, &'a Element)>> {
        let mut fields = Vec::new();
        for (tag, centring) in [("PointData", Centring::Points), ("CellData", Centring::Cells)] {
            for group in self.document.children(self.piece, tag) {
                for array in self.document.children(group, "DataArray") {
                    let candidate = Candidate {
                        name: name(array).into(),
                        centring,
                        components: components(array)?,
                        is_integer: array.get("type").is_some_and(|own| own.contains("Int")),
                        is_active: group.get("Scalars") == Some(name(array)),
                    };
                    fields.push((candidate, array));
                }
            }
        }
        Ok(fields)
    }
}

fn arrays<'a>(
    document: &'a Document<'_>,
    parent: &'a Element,
    group: &'a str,
) -> impl Iterator<Item = &'a Element> {
    document.children(parent, group).flat_map(|group| document.children(group, "DataArray"))
}

fn name(array: &Element) -> &str {
    array.get("Name").unwrap_or_default()
}

fn components(array: &Element) -> Result<usize> {
    // Some writers give a scalar no components.
    match array.get("NumberOfComponents") {
        None | Some("" | "0") => Ok(1),
        Some(_) => array.count("NumberOfComponents"),
    }
}
