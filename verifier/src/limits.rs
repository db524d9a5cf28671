//! The largest problems that are accepted. Each is checked before its memory is allocated.

use crate::{Error, Result, memory};

/// A count, how high it may go, and the bytes that each one then takes at once.
pub(crate) struct Limit {
    what: &'static str,
    most: f64,
    bytes: f64,
}

const fn limit(what: &'static str, most: f64, bytes: f64) -> Limit {
    Limit { what, most, bytes }
}

pub(crate) const CELLS: Limit = limit("cells", 1e7, 0.0);
pub(crate) const STEPS: Limit = limit("time steps", 1e6, 0.0);
pub(crate) const POINTS: Limit = limit("quadrature points in space", 2e8, 0.0);
pub(crate) const STORED_VALUES: Limit = limit("stored nodal values", 1e9, 0.0);
pub(crate) const READ_VALUES: Limit = Limit { bytes: 8.0, ..STORED_VALUES };
pub(crate) const MATRIX_ENTRIES: Limit = limit("matrix entries", 1e9, 0.0);
pub(crate) const FILE_BYTES: Limit = limit("bytes in one file", 2e9, 1.0);
pub(crate) const ARRAY_BYTES: Limit = limit("bytes in one decompressed array", 2e9, 2.0);
pub(crate) const FILE_POINTS: Limit = limit("points in one time level", 8e7, 32.0);
pub(crate) const LEVEL_FILES: Limit = limit("files in one time level", 1e5, 0.0);
pub(crate) const LISTED_LINES: Limit = limit("lines in a VisIt list", 5e6, 0.0);
pub(crate) const LEGACY_ARRAYS: Limit = limit("arrays in one legacy VTK file", 1e4, 0.0);
pub(crate) const LINE_BYTES: Limit = limit("bytes in one line of a table", 3e7, 32.0);
pub(crate) const XML_ELEMENTS: Limit = limit("XML elements", 5e6, 0.0);
pub(crate) const ROWS: Limit = limit("rows", 1e8, 64.0);
pub(crate) const ARRAY_AXES: Limit = limit("axes of one array", 32.0, 0.0);
pub(crate) const ARRAY_ENTRIES: Limit = limit("entries of one array", 1e12, 0.0);
/// Each is held as bytes, as a number and in its final order.
pub(crate) const ENTRIES_AT_ONCE: Limit = limit("entries of one mesh array or level", 2.5e8, 24.0);
pub(crate) const NAMED_ARRAYS: Limit = limit("named arrays in one file", 1e4, 0.0);
pub(crate) const XDMF_DEPTH: Limit = limit("nested XDMF grids or references", 32.0, 0.0);
pub(crate) const XDMF_VISITS: Limit = limit("visits to XDMF elements", 1e8, 0.0);

impl Limit {
    pub(crate) fn check(&self, size: f64) -> Result<()> {
        if size <= self.most {
            return memory::check(size * self.bytes);
        }
        Err(Error::TooLarge { what: self.what, size, limit: self.most })
    }
}
