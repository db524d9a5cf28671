//! One time level as its files give it: the pieces of VTU files, laid end to end.

use std::path::Path;

use heatproof_problems::Point;

use super::document::{Document, Element};
use super::{cells, sibling};
use crate::exchange::repair::{Digits, Precision};
use crate::exchange::{choose_field, fault, in_file, input, quoted};
use crate::mesh::{ReferenceCell, place};
use crate::{Result, limits};

#[derive(Default)]
pub(super) struct Grid {
    /// The name of the solution's field. The first piece settles it, unless it was given.
    pub field: Option<String>,
    pub points: Vec<Point>,
    pub values: Vec<f64>,
    digits: Digits,
    kinds: Vec<usize>,
    ends: Vec<usize>,
    connectivity: Vec<usize>,
}

impl Grid {
    pub fn read(paths: &[impl AsRef<Path>], field: Option<&str>) -> Result<Self> {
        let mut grid = Self { field: field.map(Into::into), ..Self::default() };
        paths.iter().try_for_each(|path| grid.add_file(path.as_ref(), true))?;
        Ok(grid)
    }

    /// The cells of the highest dimension. Those below it only mark the boundary.
    pub fn cells(&self) -> Result<(ReferenceCell, Vec<usize>)> {
        let dimensions = self.kinds.iter().map(|&kind| cells::dimension(kind));
        let dimensions = dimensions.collect::<Result<Vec<_>>>()?;
        let highest = dimensions.iter().copied().fold(1, usize::max);
        let (mut shape, mut kept) = (None, Vec::new());
        for cell in (0..dimensions.len()).filter(|&cell| dimensions[cell] == highest) {
            let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
            let points = &self.connectivity[start..self.ends[cell]];
            let reference = cells::reference(self.kinds[cell], points.len())?;
            if *shape.get_or_insert(reference) != reference {
                return Err(fault("cells of two shapes are mixed, which is not supported"));
            }
            kept.extend(points);
        }
        let reference = shape.ok_or_else(|| fault("there are no cells"))?;
        if let Some(&n) =
            kept.iter().find(|&&n: &&usize| !self.points[n].iter().all(|x| x.is_finite()))
        {
            return Err(fault(format!("the point {} is not finite", place(&self.points[n]))));
        }
        Ok((reference, kept))
    }

    /// The precision of the points along each axis of a box.
    pub fn axes(&self, domain: &[[f64; 2]]) -> Vec<Precision> {
        domain.iter().map(|&side| Precision { digits: self.digits, side }).collect()
    }

    pub fn has_cells_of(&self, other: &Self) -> bool {
        (&self.kinds, &self.ends, &self.connectivity)
            == (&other.kinds, &other.ends, &other.connectivity)
    }

    fn add_file(&mut self, path: &Path, may_list_others: bool) -> Result<()> {
        in_file(path, || {
            let bytes = input::read(path)?;
            let document = Document::parse(&bytes)?;
            let kind = document.root().require("type")?;
            let pieces = || Ok(document.children(document.child(document.root(), kind)?, "Piece"));
            match kind {
                "UnstructuredGrid" => pieces().and_then(|mut pieces| {
                    pieces.try_for_each(|piece| self.add_piece(&document, piece))
                }),
                "PUnstructuredGrid" if may_list_others => pieces()?.try_for_each(|piece| {
                    self.add_file(&sibling(path, piece.require("Source")?), false)
                }),
                _ => Err(fault(format!("it holds a {}, not an unstructured grid", quoted(kind)))),
            }
        })
    }

    fn add_piece(&mut self, document: &Document<'_>, piece: &Element) -> Result<()> {
        let point_count = piece.count("NumberOfPoints")?;
        let cell_count = piece.count("NumberOfCells")?;
        limits::FILE_POINTS.check(self.points.len() as f64 + point_count as f64)?;
        limits::CELLS.check(self.kinds.len() as f64 + cell_count as f64)?;
        // A process of a parallel run may own no cells.
        if cell_count == 0 {
            return Ok(());
        }
        self.add_cells(document, piece, cell_count, point_count)?;

        let points = document.child(document.child(piece, "Points")?, "DataArray")?;
        let components = components(points)?;
        if !(1..=3).contains(&components) {
            return Err(fault(format!("its points have {components} coordinates")));
        }
        let coordinates =
            document.coordinates(points, components * point_count, &mut self.digits)?;
        let point = |given: &[f64]| std::array::from_fn(|i| given.get(i).copied().unwrap_or(0.0));
        self.points.extend(coordinates.chunks(components).map(point));

        let field = find_field(document, piece, self.field.as_deref())?;
        self.field = Some(name(field).into());
        self.values.extend(document.numbers(field, point_count)?);
        Ok(())
    }

    fn add_cells(
        &mut self,
        document: &Document<'_>,
        piece: &Element,
        count: usize,
        point_count: usize,
    ) -> Result<()> {
        let find = |group, wanted| arrays(document, piece, group).find(|own| name(own) == wanted);
        let read = |wanted, count| match find("Cells", wanted) {
            Some(array) => document.indices(array, count),
            None => Err(fault(format!("its cells have no `{wanted}` array"))),
        };
        let (kinds, ends) = (read("types", count)?, read("offsets", count)?);
        if !ends.is_sorted() {
            return Err(fault("the `offsets` of its cells do not rise"));
        }
        limits::FILE_POINTS.check(self.connectivity.len() as f64 + ends[count - 1] as f64)?;
        let connectivity = read("connectivity", ends[count - 1])?;
        if let Some(point) = connectivity.iter().find(|&&point| point >= point_count) {
            return Err(fault(format!("a cell has point {point}, of only {point_count}")));
        }
        let ghosts = find("CellData", "vtkGhostType").map(|array| document.indices(array, count));
        let ghosts = ghosts.transpose()?;
        let starts = std::iter::once(&0).chain(&ends);
        for (cell, (&start, &end)) in starts.zip(&ends).enumerate() {
            // The lowest bit marks a copy of a cell that another piece owns.
            if ghosts.as_ref().is_none_or(|ghosts| ghosts[cell] & 1 == 0) {
                let first = self.points.len();
                self.connectivity.extend(connectivity[start..end].iter().map(|n| first + n));
                self.ends.push(self.connectivity.len());
                self.kinds.push(kinds[cell]);
            }
        }
        Ok(())
    }
}

fn find_field<'a>(
    document: &'a Document<'_>,
    piece: &'a Element,
    wanted: Option<&str>,
) -> Result<&'a Element> {
    // VTK's own bookkeeping is never the solution.
    let fields: Vec<&Element> =
        arrays(document, piece, "PointData").filter(|own| !name(own).starts_with("vtk")).collect();
    let names: Vec<&str> = fields.iter().map(|field| name(field)).collect();
    let sought = wanted.unwrap_or("u");
    if !names.contains(&sought) && arrays(document, piece, "CellData").any(|a| name(a) == sought) {
        let sought = quoted(sought);
        return Err(fault(format!("the field {sought} has values on cells, not at points")));
    }
    let field = fields[choose_field(&names, wanted, "point field")?];
    match components(field)? {
        1 => Ok(field),
        n => Err(fault(format!("the field {} has {n} components, not 1", quoted(name(field))))),
    }
}

fn arrays<'a>(
    document: &'a Document<'_>,
    piece: &'a Element,
    group: &'a str,
) -> impl Iterator<Item = &'a Element> {
    document.children(piece, group).flat_map(|group| document.children(group, "DataArray"))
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
