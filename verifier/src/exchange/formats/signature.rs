//! Telling a file's format by its first bytes.

use std::path::Path;

use memchr::memmem;

use super::vtk::Listing;
use super::{input, number};
use crate::exchange::fault;
use crate::{Error, Result};

pub(super) enum Format {
    Vtk(Listing),
    Xdmf,
    Exodus,
    Hdf5,
    Npz,
    Csv,
}

const UNPACK: &str = "unpack it first";
const WRITE_VTK: &str = "write the solution as VTU or XDMF files";
const WRITE_ARRAYS: &str = "write a CSV, or an `.npz` with the arrays `t`, `x` and `u`";

/// How files start that are not read, what they are, and what to do instead.
const FOREIGN: [(&[u8], &str, &str); 13] = [
    (b"\x1f\x8b", "a gzip archive", UNPACK),
    (b"BZh9", "a bzip2 archive", UNPACK),
    (b"\xfd7zXZ", "an xz archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (b"\x93NUMPY", "a lone NumPy array with no grid", WRITE_ARRAYS),
    (b"MATLAB 5.0 MAT-file", "a MATLAB file", WRITE_ARRAYS),
    (b"MATLAB 7.3 MAT-file", "a MATLAB file", WRITE_ARRAYS),
    (b"PAR1", "a Parquet table", "save it as a CSV"),
    (b"\xd0\xcf\x11\xe0", "a workbook", "save the sheet as a CSV"),
    (b"$MeshFormat", "a Gmsh file", "give it as the case's `mesh`, and the solution as VTU files"),
    (b"ADIOS-BP", "an ADIOS2 file", WRITE_VTK),
    (b"#!TDV", "a Tecplot file", WRITE_VTK),
    (b"MFEM mesh", "an MFEM mesh", "write the solution with `ParaViewDataCollection`"),
];

/// Members that only the zip archive of a workbook has.
const WORKBOOK: [&[u8]; 3] = [b"[Content_Types].xml", b"xl/worksheets/", b"opendocument.spread"];

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        if path.join("md.idx").is_file() {
            let advice = "in FEniCSx, write with `VTKFile` or `XDMFFile` in place of `VTXWriter`";
            return Err(refusal("an ADIOS2 folder", advice));
        }
        let head = input::head(path)?;
        if let Some((_, what, advice)) = FOREIGN.iter().find(|own| head.starts_with(own.0)) {
            return Err(refusal(what, advice));
        }
        let is_workbook = || WORKBOOK.iter().any(|name| memmem::find(&head, name).is_some());
        Ok(match head[..] {
            [b'C', b'D', b'F', 1 | 2 | 5, ..] => Self::Exodus,
            [0x89, b'H', b'D', b'F', ..] => Self::Hdf5,
            [b'P', b'K', 3, 4, ..] if is_workbook() => {
                return Err(refusal("a workbook", "save the sheet as a CSV"));
            }
            [b'P', b'K', 3, 4, ..] => Self::Npz,
            _ if is_legacy_vtk(&head) => Self::Vtk(Listing::Itself),
            _ if path.extension().is_some_and(|own| own == "visit") => Self::Vtk(Listing::Visit),
            _ => Self::of_text(input::decode(&head).trim_start()),
        })
    }

    fn of_text(head: &str) -> Self {
        // In a CSV, `!` starts a comment.
        let is_directive = |word| {
            let argument = head.strip_prefix(word).and_then(|rest| rest.split_whitespace().next());
            argument.and_then(number::parse).is_some()
        };
        match head.chars().next() {
            Some('<') if head.contains("<Xdmf") => Self::Xdmf,
            Some('<') if head.contains("<Collection") => Self::Vtk(Listing::Pvd),
            Some('<') => Self::Vtk(Listing::Itself),
            Some('{') if head[1..].trim_start().starts_with('"') => Self::Vtk(Listing::Json),
            _ if is_directive("!NBLOCKS") || is_directive("!TIME") => Self::Vtk(Listing::Visit),
            _ => Self::Csv,
        }
    }
}

pub(super) fn is_legacy_vtk(bytes: &[u8]) -> bool {
    const MARK: &[u8] = b"# vtk DataFile";
    bytes.trim_ascii_start().get(..MARK.len()).is_some_and(|start| start.eq_ignore_ascii_case(MARK))
}

fn refusal(what: &str, advice: &str) -> Error {
    fault(format!("this is {what}, and cannot be read as a solution; {advice}"))
}
