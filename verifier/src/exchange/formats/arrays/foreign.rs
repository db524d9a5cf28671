//! Calls into other people's parsers, which may panic on a damaged file.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use crate::exchange::fault;
use crate::{Error, Result};

/// A parser's message may quote any amount of the file.
const LONGEST_CAUSE: usize = 200;

/// Turns both an error and a panic of `parse` into a fault of the file.
pub fn contained<T, E: Display>(parse: impl FnOnce() -> Result<T, E>) -> Result<T> {
    // The fault ends the reading, so nothing that a panic left half done is used again.
    let outcome = panic::catch_unwind(AssertUnwindSafe(parse));
    outcome.map_err(|_| damaged("its structure is inconsistent"))?.map_err(damaged)
}

pub fn damaged(cause: impl Display) -> Error {
    let cause = cause.to_string().replace(char::is_control, " ");
    let cause: String = cause.chars().take(LONGEST_CAUSE).collect();
    fault(format!("the file is truncated, damaged or of a variant that cannot be read: {cause}"))
}

/// A file and its length. Opening a pipe could wait for ever.
pub fn open(path: &Path) -> Result<(File, u64)> {
    let unreadable = |cause: std::io::Error| match cause.kind() {
        ErrorKind::NotFound => fault("there is no such file"),
        _ => fault(format!("cannot be read: {cause}")),
    };
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(fault("this is a folder, a pipe or a device, not a file"));
    }
    Ok((File::open(path).map_err(unreadable)?, metadata.len()))
}
