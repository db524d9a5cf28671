//! Opening the files of one time level, and those that they name in turn.

use std::path::{Path, PathBuf};

use super::piece::Piece;
use super::{legacy, markup};
use crate::exchange::formats::xml::Document;
use crate::exchange::formats::{Digits, Time, input, signature};
use crate::exchange::{fault, in_file, quoted};
use crate::{Result, limits};

/// What a file holds, with the files that it names.
#[derive(Default)]
pub(super) struct Contents {
    pub pieces: Vec<Piece>,
    /// The times that its field data state.
    pub times: Vec<Time>,
}

impl Contents {
    /// Takes in a number of the field data that [`is_time`] accepts.
    pub fn add_time(&mut self, (values, digits): (Vec<f64>, Digits)) {
        self.times.extend(values.first().map(|&value| Time { value: value + 0.0, digits }));
    }

    /// The time, unless there is none or there are rivals.
    pub fn time(&self) -> Option<Time> {
        let first = self.times.first().filter(|time| time.value.is_finite())?;
        self.times.iter().all(|own| own.value as f32 == first.value as f32).then_some(*first)
    }
}

pub(super) fn is_time(name: &str) -> bool {
    ["time", "timevalue", "time_value"].iter().any(|own| own.eq_ignore_ascii_case(name))
}

/// The kinds of file, each of which may name only those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Serial,
    Parallel,
    Blocks,
}

/// Reads one level, and keeps all of its files together within the limits.
#[derive(Default)]
pub(super) struct Loader<'a> {
    pub wanted: Option<&'a str>,
    files: f64,
    points: f64,
    cells: f64,
    nodes: f64,
}

impl<'a> Loader<'a> {
    pub fn new(wanted: Option<&'a str>) -> Self {
        Self { wanted, ..Self::default() }
    }

    pub fn load(&mut self, path: &Path) -> Result<Contents> {
        let mut contents = Contents::default();
        self.add(path, Rank::Blocks, &mut contents)?;
        Ok(contents)
    }

    /// Makes room for a piece's points and cells.
    pub fn admit(&mut self, [points, cells]: [usize; 2]) -> Result<()> {
        self.points += points as f64;
        self.cells += cells as f64;
        limits::FILE_POINTS.check(self.points)?;
        limits::CELLS.check(self.cells)
    }

    /// Makes room for the points of cells, counted once for each cell.
    pub fn admit_nodes(&mut self, count: usize) -> Result<()> {
        self.nodes += count as f64;
        limits::FILE_POINTS.check(self.nodes)
    }

    fn add(&mut self, path: &Path, highest: Rank, contents: &mut Contents) -> Result<()> {
        self.files += 1.0;
        limits::LEVEL_FILES.check(self.files)?;
        in_file(path, || {
            let bytes = input::read(path)?;
            if signature::is_legacy_vtk(&bytes) {
                return legacy::read(path, &bytes, self, contents);
            }
            let document = Document::parse(&bytes)?;
            let kind = kind(&document)?;
            let (element, key, below) = match rank(kind).filter(|&rank| rank <= highest) {
                Some(Rank::Serial) => return markup::read(path, &document, kind, self, contents),
                Some(Rank::Parallel) => ("Piece", "Source", Rank::Serial),
                Some(Rank::Blocks) => ("DataSet", "file", Rank::Parallel),
                None => {
                    return Err(fault(format!(
                        "it holds a {}, not an unstructured grid, a structured one or polygons",
                        quoted(kind)
                    )));
                }
            };
            markup::add_times(&document, document.child(document.root(), kind)?, contents);
            // An empty block names no file.
            let named = document.iter().filter(|own| own.name == element);
            let mut named = named.filter(|own| below == Rank::Serial || own.get(key).is_some());
            named.try_for_each(|own| self.add(&sibling(path, own.require(key)?), below, contents))
        })
    }
}

/// The type of data in a VTK file.
pub(super) fn kind<'a>(document: &'a Document<'_>) -> Result<&'a str> {
    match document.root() {
        root if root.name == "VTKFile" => root.require("type"),
        root => {
            Err(fault(format!("this is XML of {}, not a VTK or XDMF file", quoted(&root.name))))
        }
    }
}

fn rank(kind: &str) -> Option<Rank> {
    let grids = ["UnstructuredGrid", "PolyData", "ImageData", "RectilinearGrid", "StructuredGrid"];
    match kind {
        "vtkMultiBlockDataSet" | "vtkPartitionedDataSet" => Some(Rank::Blocks),
        _ if grids.contains(&kind) => Some(Rank::Serial),
        _ => grids.contains(&kind.strip_prefix('P')?).then_some(Rank::Parallel),
    }
}

/// The file that the one at `path` calls `name`, perhaps with the separators of Windows.
pub(super) fn sibling(path: &Path, name: &str) -> PathBuf {
    let folder = path.parent().unwrap_or(path);
    let literal = folder.join(name);
    if literal.exists() { literal } else { folder.join(name.replace('\\', "/")) }
}
