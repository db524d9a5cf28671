//! From a path to bytes, and from bytes to text, whatever program saved them.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::exchange::fault;
use crate::{Error, Result, limits};

/// Enough to pass the comments that may stand before the first element of an XML file.
const HEAD_BYTES: u64 = 1 << 16;

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    let size = size(path)?;
    limits::FILE_BYTES.check(size as f64)?;
    first_bytes(path, size)
}

/// The bytes that tell a file's format.
pub(super) fn head(path: &Path) -> Result<Vec<u8>> {
    first_bytes(path, size(path)?.min(HEAD_BYTES))
}

fn size(path: &Path) -> Result<u64> {
    match fs::metadata(path).map_err(unreadable)? {
        own if !own.is_file() => Err(fault("this is a folder, a pipe or a device, not a file")),
        own if own.len() == 0 => Err(fault("the file is empty")),
        own => Ok(own.len()),
    }
}

fn first_bytes(path: &Path, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count as usize);
    let file = File::open(path).map_err(unreadable)?;
    file.take(count).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

fn unreadable(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::NotFound => fault("there is no such file"),
        _ => fault(format!("cannot be read: {cause}")),
    }
}

/// The bytes as text, whether or not they are.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding(bytes).decode(bytes).0
}

pub(super) fn text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match decode(bytes) {
        text if text.contains('\0') => Err(fault(
            "this is binary data of no known format, or a damaged file; a solution is in a VTK, \
             XDMF, Exodus, HDF5, `.npz` or CSV file",
        )),
        text => Ok(text),
    }
}

fn encoding(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (_, [1..=255, 0, ..]) => UTF_16LE,
        (_, [0, 1..=255, ..]) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // Numbers are ASCII in every code page, so a wrong guess can only garble a name.
        _ => WINDOWS_1252,
    }
}
