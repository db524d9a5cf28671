//! The readers. Each turns a file into [`Dataset`]s, one time level after another.

mod arrays;
mod csv;
mod dataset;
mod digits;
mod exodus;
mod fields;
mod hdf5;
mod input;
mod names;
mod npz;
mod number;
mod signature;
mod vtk;
mod xdmf;
mod xml;

use std::path::Path;

pub(super) use dataset::{Cells, Centring, Dataset, Field, Grid, Kind, Tensor, Time};
pub(super) use digits::Digits;

use super::in_file;
use crate::Result;
use signature::Format;

/// What is sought in the files.
pub(super) struct Request {
    /// The name of the solution's field: as it was given, or as the first level settled it.
    pub field: Option<String>,
    /// The unknown that it stands for, if the case names its unknowns.
    pub unknown: Option<String>,
    /// The extent of the case's domain along each of its axes.
    pub sides: Vec<[f64; 2]>,
    /// The case's final time, unless it is steady.
    pub final_time: Option<f64>,
    /// What the user should know about how the files were understood.
    pub notes: Vec<String>,
    /// How far a reader moved points, and times, to merge their copies.
    pub merged: [f64; 2],
}

/// Takes the levels, in any order.
pub(super) type Sink<'a> = &'a mut dyn FnMut(Dataset) -> Result<()>;

/// Reads a file of any format, which is told by its contents.
pub(super) fn read(path: &Path, request: &mut Request, sink: Sink) -> Result<()> {
    in_file(path, || match Format::of(path)? {
        Format::Vtk(listing) => vtk::read(path, listing, request, sink),
        Format::Xdmf => xdmf::read(path, request, sink),
        Format::Exodus => exodus::read(path, request, sink),
        Format::Hdf5 => hdf5::read(path, request, sink),
        Format::Npz => npz::read(path, request, sink),
        Format::Csv => csv::read(path, request, sink),
    })
}
