//! Writing time levels as a PVD series of VTU files.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, write::ZlibEncoder};
use quick_xml::escape::escape;
use tempfile::TempDir;

use super::output::{drafts, folder_of, unwritable, write_whole};
use crate::approximation::Level;
use crate::mesh::{Mesh, Shape};
use crate::{Error, Result};

/// A time series for ParaView: `name.pvd`, and beside it `name_0000.vtu` and so on.
///
/// Nothing appears until [`finish`](Self::finish). A series that is dropped leaves no file.
#[derive(Debug)]
pub struct VtuSeries {
    path: PathBuf,
    stem: String,
    drafts: TempDir,
    times: Vec<f64>,
}

impl VtuSeries {
    /// Starts the series whose PVD file will be `path`.
    ///
    /// # Errors
    /// [`Error::File`] if `path` does not end in `.pvd`, or its folder cannot be written to.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::start(path.as_ref(), false)
    }

    /// The same for the one level of a steady solution. If `path` ends in `.vtu`, it is the only file.
    ///
    /// # Errors
    /// As for [`create`](Self::create).
    pub fn create_steady(path: impl AsRef<Path>) -> Result<Self> {
        Self::start(path.as_ref(), ends_in(path.as_ref(), "vtu"))
    }

    fn start(path: &Path, is_single: bool) -> Result<Self> {
        let Some(stem) =
            path.file_stem().filter(|_| (is_single || ends_in(path, "pvd")) && !path.is_dir())
        else {
            let cause = "a series needs the name of a file that ends in .pvd".into();
            return Err(Error::File { path: path.into(), cause });
        };
        let stem = stem.to_string_lossy().replace(char::is_control, "_");
        let drafts = drafts().tempdir_in(folder_of(path)).map_err(|e| unwritable(path, &e))?;
        Ok(Self { path: path.into(), stem, drafts, times: Vec::new() })
    }

    /// Adds a level: its values at the vertices as the point field `u`, and named fields with
    /// one value for each cell.
    ///
    /// # Errors
    /// If the time does not rise, a field has the wrong length, or the file cannot be written.
    pub fn push(&mut self, level: &Level<'_>, cell_fields: &[(&str, &[f64])]) -> Result<()> {
        let (time, cells) = (level.time(), level.mesh().cell_count());
        if let Some(last) = self.times.last().filter(|&&last| last >= time) {
            return Err(Error::Solution(format!("times must rise, but {time} follows {last}")));
        }
        if !self.times.is_empty() && ends_in(&self.path, "vtu") {
            return Err(Error::Solution("a single VTU file holds only one level".into()));
        }
        if let Some((name, values)) = cell_fields.iter().find(|(_, values)| values.len() != cells) {
            let cause = format!("`{name}` has {} values for {cells} cells", values.len());
            return Err(Error::Solution(cause));
        }
        let draft = self.drafts.path().join(self.name(self.times.len()));
        unstructured_grid(level, cell_fields)
            .and_then(|text| fs::write(draft, text))
            .map_err(|cause| unwritable(&self.path, &cause))?;
        self.times.push(time);
        Ok(())
    }

    /// Puts the files in place, the PVD file last.
    ///
    /// # Errors
    /// [`Error::File`] if one cannot be. None of the new files is then left.
    pub fn finish(self) -> Result<()> {
        let mut placed = Vec::new();
        self.place(&mut placed).inspect_err(|_| {
            // The first failure is the one to report.
            placed.iter().for_each(|path| drop(fs::remove_file(path)));
        })
    }

    fn place(&self, placed: &mut Vec<PathBuf>) -> Result<()> {
        if ends_in(&self.path, "vtu") {
            let draft = self.drafts.path().join(self.name(0));
            return fs::rename(draft, &self.path).map_err(|cause| unwritable(&self.path, &cause));
        }
        // An earlier series of this name must never list a mixture of its levels and ours.
        if self.path.exists() {
            fs::remove_file(&self.path).map_err(|cause| unwritable(&self.path, &cause))?;
        }
        let mut body = String::new();
        for (number, time) in self.times.iter().enumerate() {
            let name = self.name(number);
            let target = self.path.with_file_name(&name);
            fs::rename(self.drafts.path().join(&name), &target)
                .map_err(|cause| unwritable(&target, &cause))?;
            placed.push(target);
            body += &format!("<DataSet timestep=\"{time:?}\" file=\"{}\"/>\n", escape(&name));
        }
        write_whole(&self.path, document("Collection", &body))
    }

    fn name(&self, number: usize) -> String {
        format!("{}_{number:04}.vtu", self.stem)
    }
}

fn ends_in(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

fn document(kind: &str, body: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" \
         header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n\
         <{kind}>\n{body}</{kind}>\n</VTKFile>\n"
    )
}

fn unstructured_grid(level: &Level<'_>, cell_fields: &[(&str, &[f64])]) -> io::Result<String> {
    let mesh = level.mesh();
    let (vertex_count, cell_count) = (mesh.vertices().len(), mesh.cell_count());
    let (kind, orders) = cell_type(mesh);
    let corners = (0..cell_count).flat_map(|cell| {
        let mirrored = mesh.geometry(cell).jacobian.determinant() < 0.0;
        orders[usize::from(mirrored)].iter().map(move |&corner| mesh.corners(cell)[corner])
    });
    let ends = (1..=cell_count).map(|cell| (cell * orders[0].len()) as u32);
    let reals = |name: &str, components: usize, values: &[f64]| {
        array("Float64", name, components, values.iter().flat_map(|value| value.to_le_bytes()))
    };

    let points = reals("Points", 3, mesh.vertices().as_flattened())?;
    let connectivity = array("Int32", "connectivity", 1, corners.flat_map(u32::to_le_bytes))?;
    let offsets = array("Int32", "offsets", 1, ends.flat_map(u32::to_le_bytes))?;
    let types = array("UInt8", "types", 1, std::iter::repeat_n(kind, cell_count))?;
    let values = reals("u", 1, level.vertex_values())?;
    let fields = cell_fields.iter().map(|(name, values)| reals(name, 1, values));
    let fields = fields.collect::<io::Result<String>>()?;
    let piece = format!(
        "<Piece NumberOfPoints=\"{vertex_count}\" NumberOfCells=\"{cell_count}\">\n\
         <Points>\n{points}</Points>\n\
         <Cells>\n{connectivity}{offsets}{types}</Cells>\n\
         <PointData Scalars=\"u\">\n{values}</PointData>\n\
         <CellData>\n{fields}</CellData>\n\
         </Piece>\n"
    );
    Ok(document("UnstructuredGrid", &piece))
}

/// VTK's number for the cells, and its order of their corners: as they are, and mirrored.
fn cell_type(mesh: &Mesh) -> (u8, [&'static [usize]; 2]) {
    match (mesh.dimension(), mesh.shape()) {
        (1, _) => (3, [&[0, 1], &[1, 0]]),
        (2, Shape::Simplex) => (5, [&[0, 1, 2], &[0, 2, 1]]),
        (2, Shape::Box) => (9, [&[0, 1, 3, 2], &[0, 2, 3, 1]]),
        (_, Shape::Simplex) => (10, [&[0, 1, 2, 3], &[0, 2, 1, 3]]),
        (_, Shape::Box) => (12, [&[0, 1, 3, 2, 4, 5, 7, 6], &[0, 2, 3, 1, 4, 6, 7, 5]]),
    }
}

/// An array as one compressed block, after the header that gives its sizes.
fn array(
    kind: &str,
    name: &str,
    components: usize,
    bytes: impl Iterator<Item = u8>,
) -> io::Result<String> {
    let bytes: Vec<u8> = bytes.collect();
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&bytes)?;
    let block = encoder.finish()?;
    let header = [1, bytes.len(), bytes.len(), block.len()].map(|n| (n as u64).to_le_bytes());
    Ok(format!(
        "<DataArray type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{components}\" \
         format=\"binary\">\n{}{}\n</DataArray>\n",
        escape(name),
        BASE64_STANDARD.encode(header.as_flattened()),
        BASE64_STANDARD.encode(block),
    ))
}
