//! VTK's formats, XML and legacy: one file, or a series that another file lists.

mod arrays;
mod cells;
mod compression;
mod lattice;
mod legacy;
mod listing;
mod loader;
mod markup;
mod numbers;
mod piece;
mod unstructured;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

pub(super) use listing::Listing;

use super::fields::Candidate;
use super::{Centring, Dataset, Grid, Request, Sink};
use crate::Result;
use crate::exchange::{fault, in_file, quoted};
use listing::{Entry, Level};
use loader::{Contents, Loader};

pub(super) fn read(path: &Path, listing: Listing, request: &mut Request, sink: Sink) -> Result<()> {
    let levels = listing.levels(path)?;
    if request.field.is_none() {
        settle_field(&levels, request)?;
    }
    let (mut last, mut skipped) = (None, Vec::new());
    for (number, level) in levels.iter().enumerate() {
        let files = Files::open(level, request)?;
        // A series of nothing but meshes is refused at its last one.
        if files.is_bare(request) && (last.is_some() || number + 1 < levels.len()) {
            skipped.push(&level.entries[0].file);
            continue;
        }
        let chosen = files.choose(request)?;
        for copy in files.copies(&chosen)? {
            let dataset = dataset(path, level, copy, &chosen, last.take())?;
            last = Some(Arc::clone(&dataset.grid));
            sink(dataset)?;
        }
    }
    if let Some(first) = skipped.first().and_then(|file| file.file_name()) {
        let (count, first) = (skipped.len(), quoted(&first.to_string_lossy()));
        request.notes.push(format!(
            "listed times with a mesh and no solution were left out: {count}, the first in {first}"
        ));
    }
    Ok(())
}

/// Chooses at the first time that has a likely field. Earlier ones may hold it as integers.
fn settle_field(levels: &[Level], request: &mut Request) -> Result<()> {
    for (number, level) in levels.iter().enumerate() {
        let files = Files::open(level, request)?;
        if !files.is_bare(request) || number + 1 == levels.len() {
            return files.choose(request).map(drop);
        }
    }
    Ok(())
}

/// Joins one file of each part. The grid is the `last` one, if they are equal.
fn dataset(
    series: &Path,
    level: &Level,
    parts: Vec<(&Entry, Contents)>,
    chosen: &Candidate,
    last: Option<Arc<Grid>>,
) -> Result<Dataset> {
    // A fault of a whole level lies with its file if it has just one, and else with the series.
    let file = if let [(only, _)] = parts[..] { &only.file } else { series };
    let time = level.time.or_else(|| parts[0].1.time());
    let pieces = parts.into_iter().flat_map(|(_, contents)| contents.pieces).collect();
    let (grid, field) = in_file(file, || piece::join(pieces, chosen))?;
    let grid = last.filter(|last| **last == grid).unwrap_or_else(|| Arc::new(grid));
    Ok(Dataset { file: file.into(), time, grid, field })
}

/// What the files of one time hold.
struct Files<'a> {
    entries: Vec<(&'a Entry, Contents)>,
    /// The fields of all pieces, each once.
    candidates: Vec<Candidate>,
}

impl<'a> Files<'a> {
    fn open(level: &'a Level, request: &Request) -> Result<Self> {
        let mut loader = Loader::new(request.field.as_deref());
        let entries = level.entries.iter().map(|entry| Ok((entry, loader.load(&entry.file)?)));
        let entries = entries.collect::<Result<Vec<_>>>()?;
        let pieces = entries.iter().flat_map(|(_, contents)| &contents.pieces);
        if pieces.clone().next().is_none() {
            return in_file(&level.entries[0].file, || Err(fault("there are no cells")));
        }
        let mut seen = HashSet::new();
        let all = pieces.flat_map(|piece| &piece.candidates);
        let candidates = all.filter(|own| seen.insert((&own.name, own.centring as u8)));
        let candidates = candidates.cloned().collect();
        Ok(Self { entries, candidates })
    }

    /// Whether there is only a mesh, with its numberings and data.
    fn is_bare(&self, request: &Request) -> bool {
        let is_wanted = |name: &str| request.field.iter().any(|own| own.eq_ignore_ascii_case(name));
        !self.candidates.iter().any(|own| own.is_likely() || is_wanted(&own.name))
    }

    fn choose(&self, request: &mut Request) -> Result<Candidate> {
        let has_cell_fields = self.candidates.iter().any(|own| own.centring == Centring::Cells);
        let noun = if has_cell_fields { "field" } else { "point field" };
        let file = &self.entries[self.entries.len() - 1].0.file;
        let found = in_file(file, || request.choose(&self.candidates, noun))?;
        Ok(self.candidates[found].clone())
    }

    /// Each time that the `chosen` field is given, its file for each part.
    fn copies(mut self, chosen: &Candidate) -> Result<Vec<Vec<(&'a Entry, Contents)>>> {
        self.entries.retain(|(_, own)| own.pieces.iter().any(|piece| piece.holds(chosen)));
        let parts = || self.entries.chunk_by(|a, b| a.0.part == b.0.part);
        let Some(most) = parts().max_by_key(|part| part.len()) else {
            return Err(fault(format!("no piece holds {} as a scalar", quoted(&chosen.name))));
        };
        if parts().any(|part| part.len() < most.len()) {
            let [a, b] = [0, 1].map(|n| quoted(&most[n].0.file.to_string_lossy()));
            return Err(fault(format!("one part of a time is listed twice, with {a} and {b}")));
        }
        let count = most.len();
        let mut copies: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
        self.entries.into_iter().enumerate().for_each(|(n, own)| copies[n % count].push(own));
        Ok(copies)
    }
}
