//! A solver's answer, as it was read from its files.

mod files;
mod intake;
mod spool;
mod timeline;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use heatproof_problems::{Field, Problem};

use super::decoding::Traits;
use super::formats::{self, Request};
use super::repair::{is_rounded_jump, largest, moved};
use super::{ReadOptions, Times, fault, in_file};
use crate::approximation::{Regularity, Solution, Source, Stored};
use crate::element::Mosaic;
use crate::model::{Cylinder, Fields};
use crate::quadrature::values_at;
use crate::{Result, limits};
use intake::{Entry, Intake, Mosaics};
use spool::{Slot, Spool};
use timeline::Timeline;

/// What a solver has written: a function of any degree, on any cells, whose mesh may change
/// between its levels. It is linear in time between them.
///
/// The files are read once. The levels of a long series then wait in a temporary file.
pub struct Series {
    times: Vec<f64>,
    /// The number of each level's mosaic, and its nodal values.
    levels: Vec<(usize, Slot)>,
    spool: Spool,
    mosaics: Mosaics,
    traits: Traits,
    source: Source,
}

impl Series {
    /// Reads another solver's answer to `problem` from one file or a list of them, in any of the
    /// formats of `docs/solution-files.md`. A path may also be a folder, or a name with one `*`.
    ///
    /// Coordinates and times are freed of their rounding, as far as the files' digits explain it.
    /// [`certify_series`](crate::certify_series) says in its notes what was mended or assumed.
    ///
    /// # Errors
    /// [`Error::File`](crate::Error::File), which names the file at fault and the cause, if a file
    /// is unreadable or too large, or its mesh, times or values are unusable or do not fit `problem`.
    pub fn open(
        paths: &[impl AsRef<Path>],
        problem: &dyn Problem,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (all, cylinder) = (files::expanded(paths)?, &Cylinder::of(problem)?);
        let is_ordered = all.len() == paths.len();
        let paths =
            if matches!(options.times, Times::Listed(_)) { all } else { files::distinct(all) };
        let final_time = (!cylinder.is_steady).then_some(cylinder.final_time);
        let mut request = Request {
            field: options.field.clone(),
            unknown: problem.unknown().map(str::to_owned),
            sides: cylinder.sides().to_vec(),
            final_time,
            notes: Vec::new(),
            merged: [0.0; 2],
        };
        let (mut intake, mut field) = (Intake::new(cylinder), String::new());
        for (input, path) in paths.iter().enumerate() {
            let sink = &mut |dataset: formats::Dataset| {
                field.clone_from(&dataset.field.name);
                limits::STEPS.check(intake.entries.len() as f64)?;
                intake.take(input, dataset)
            };
            in_file(path, || formats::read(path, &mut request, sink))?;
        }
        let Intake { spool, mosaics, entries, mut traits, .. } = intake;
        traits.moved += request.merged[0];
        let Traits { degree, on_cells, .. } = traits;
        let continuous =
            matches!(traits.regularity, Regularity::Conforming | Regularity::Continuous(_));
        let source = Source {
            files: Vec::new(),
            field,
            degree,
            on_cells,
            continuous,
            stops_early: false,
            notes: request.notes,
        };
        let mut series =
            Self { times: Vec::new(), levels: Vec::new(), spool, mosaics, traits, source };
        in_file(&paths[0], || {
            let entries = series.order(
                entries,
                (&paths, is_ordered, request.merged[1]),
                final_time.map(|end| (&options.times, end)),
            )?;
            series.complete(&entries, &Fields::new(problem), cylinder)?;
            series.sum_up(cylinder)
        })?;
        Ok(series)
    }

    /// The times of the levels. A steady solution has the same level at t = 0 and t = 1.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// What it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The same function, held whole.
    ///
    /// # Errors
    /// Unless it is continuous on one conforming affine mesh, or if it is too large.
    pub fn to_solution(&self) -> Result<Solution> {
        let cause = match &self.traits.regularity {
            Regularity::Conforming => {
                let space = self.finest().spaces[0].clone();
                limits::READ_VALUES.check(self.times.len() as f64 * space.size as f64)?;
                let levels =
                    self.levels.iter().map(|own| self.spool.get(own.1)).collect::<Result<_>>()?;
                return Solution {
                    space,
                    times: self.times.clone(),
                    levels,
                    source: Some(self.source.clone()),
                }
                .checked();
            }
            Regularity::Continuous(cause) | Regularity::Broken(cause) => cause,
            Regularity::Constant => "the values are on cells, not at points",
        };
        Err(fault(format!("{cause}, so this is no `Solution`; open it as a `Series`")))
    }

    /// Settles the times, and returns the levels in their order.
    fn order(
        &mut self,
        entries: Vec<Entry>,
        (paths, is_ordered, merged): (&[PathBuf], bool, f64),
        transient: Option<(&Times, f64)>,
    ) -> Result<Vec<Entry>> {
        if entries.is_empty() {
            return Err(fault("there are no time levels"));
        }
        let is_same = &|a: &Entry, b: &Entry| {
            let (ours, theirs) = (self.spool.get(a.values)?, self.spool.get(b.values)?);
            let jump = largest(ours.iter().zip(&theirs).map(|(a, b)| a - b));
            Ok(a.mosaic == b.mosaic
                && is_rounded_jump(jump, largest(ours.iter().copied()), &[ours, theirs].concat()))
        };
        let timeline =
            Timeline { entries, paths, is_ordered, merged, notes: &mut self.source.notes, is_same };
        let is_uniform = |own: &Entry| {
            self.spool.get(own.values).map(|all| all.iter().all(|&value| value == all[0]))
        };
        let (times, entries) = match transient {
            Some((given, final_time)) => timeline.transient(given, final_time)?,
            None => (vec![0.0, 1.0], vec![timeline.steady(is_uniform)?; 2]),
        };
        let mut is_named = vec![false; paths.len()];
        let inputs = entries
            .iter()
            .map(|own| own.input)
            .chain(0..paths.len())
            .filter(|&own| !std::mem::replace(&mut is_named[own], true));
        (self.times, self.source.files) =
            (times, inputs.map(|own| paths[own].to_string_lossy().into()).collect());
        Ok(entries)
    }

    /// Takes from the case what the files lack: the level at t = 0, and the boundary values of cell values.
    fn complete(&mut self, entries: &[Entry], fields: &Fields, cylinder: &Cylinder) -> Result<()> {
        if entries.len() < self.times.len() {
            let (nodes, initial) = (
                self.mosaics.get(&self.spool, entries[0].mosaic)?.nodes(),
                fields.get(Field::Initial),
            );
            let values =
                values_at(&initial.name, initial.anywhere(), &nodes, 0.0, cylinder.dimension())?;
            self.levels.push((entries[0].mosaic, self.spool.put(&values)?));
            let first = self.times[1];
            self.source.notes.push(format!(
                "the series starts at t = {first:?}, so the level at t = 0 was taken as the nodal \
                 values of `initial`"
            ));
        }
        for (entry, &time) in entries.iter().zip(&self.times[self.levels.len()..]) {
            let joined = entry.join.as_ref().map(|join| {
                self.spool.put(&join.completed(self.spool.get(entry.values)?, fields, time)?)
            });
            self.levels.push((entry.mosaic, joined.unwrap_or(Ok(entry.values))?));
        }
        self.source.notes.extend(entries[0].join.as_ref().map(|join| join.note()));
        Ok(())
    }

    fn sum_up(&mut self, cylinder: &Cylinder) -> Result<()> {
        let Self { traits, source, .. } = self;
        if self.mosaics.count() > 1 && traits.regularity == Regularity::Conforming {
            traits.regularity = Regularity::Continuous("the mesh changes between levels".into());
        }
        match &traits.regularity {
            Regularity::Continuous(cause) | Regularity::Broken(cause) if traits.is_part => {
                return Err(fault(format!("the mesh does not fill the case's box, as it must since {cause}")));
            }
            Regularity::Constant => source.notes.push(
                "the values are on cells that are no tensor grid of the whole box, and cannot be joined up; as a constant on \
                 each cell they have an L² error, but no energy norm".into(),
            ),
            _ => {}
        }
        source.notes.extend(moved("points", traits.moved));
        let (end, final_time) = (self.times[self.times.len() - 1], cylinder.final_time);
        source.stops_early = end < final_time;
        source.notes.extend(source.stops_early.then(|| {
            format!(
                "the series stops at t = {end:?}, before the case's final time {final_time:?}, and \
                 the figures are up to there"
            )
        }));
        Ok(())
    }
}

impl Stored for Series {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn level(&self, level: usize) -> Result<Cow<'_, [f64]>> {
        self.spool.get(self.levels[level].1).map(Cow::Owned)
    }

    fn mosaic(&self, level: usize) -> Result<Arc<Mosaic>> {
        self.mosaics.get(&self.spool, self.levels[level].0)
    }

    fn finest(&self) -> Arc<Mosaic> {
        self.mosaics.finest.clone().expect("a series has a level")
    }

    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn keeps_mesh(&self, step: usize) -> bool {
        self.levels[step].0 == self.levels[step + 1].0
    }

    fn mean_box(&self) -> f64 {
        let finest = self.finest();
        // Joining up adds a row of cells along each axis.
        self.traits.joined_cells.map_or(finest.mean_box(), |cells| finest.volume() / cells as f64)
    }

    fn has_own_cells(&self) -> bool {
        !self.traits.has_wedges
    }

    fn slack(&self) -> f64 {
        self.traits.slack
    }

    fn regularity(&self) -> &Regularity {
        &self.traits.regularity
    }
}

impl std::fmt::Debug for Series {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Series")
            .field("source", &self.source)
            .field("times", &self.times)
            .finish_non_exhaustive()
    }
}
