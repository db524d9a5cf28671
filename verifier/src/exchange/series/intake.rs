//! Taking in levels as the readers give them. Only one is in memory at a time.

use std::path::PathBuf;
use std::sync::Arc;

use super::spool::{Packed, Slot, Spool};
use crate::Result;
use crate::approximation::Regularity;
use crate::element::Mosaic;
use crate::exchange::decoding::{Decoder, Join, Traits};
use crate::exchange::formats::{Dataset, Time};
use crate::exchange::in_file;
use crate::model::Cylinder;

/// A level that has been read.
#[derive(Clone)]
pub(super) struct Entry {
    /// The number of the file that was named, and the file that is to blame for it.
    pub input: usize,
    pub file: PathBuf,
    pub time: Option<Time>,
    /// The number of its mosaic.
    pub mosaic: usize,
    pub values: Slot,
    /// What gives its boundary values, if they are still to come.
    pub join: Option<Arc<Join>>,
}

impl Entry {
    pub fn time(&self) -> f64 {
        self.time.map_or(0.0, |own| own.value + 0.0)
    }
}

/// The mosaics of a series. All but the finest are put away.
#[derive(Default)]
pub(super) struct Mosaics {
    packed: Vec<Option<Packed>>,
    pub finest: Option<Arc<Mosaic>>,
}

impl Mosaics {
    pub fn count(&self) -> usize {
        self.packed.len()
    }

    pub fn get(&self, spool: &Spool, number: usize) -> Result<Arc<Mosaic>> {
        match (&self.packed[number], &self.finest) {
            (Some(packed), _) => spool.unpack(packed),
            (None, finest) => {
                Ok(finest.clone().expect("the mosaic that is not packed is the finest"))
            }
        }
    }

    fn add(&mut self, spool: &Spool, new: &Arc<Mosaic>) -> Result<()> {
        if self.finest.as_ref().is_some_and(|finest| finest.size() >= new.size()) {
            self.packed.push(Some(spool.pack(new)?));
            return Ok(());
        }
        if let Some((old, place)) =
            self.finest.replace(new.clone()).zip(self.packed.iter_mut().rfind(|own| own.is_none()))
        {
            *place = Some(spool.pack(&old)?);
        }
        self.packed.push(None);
        Ok(())
    }
}

pub(super) struct Intake<'a> {
    cylinder: &'a Cylinder,
    /// That of the last level.
    decoder: Option<Decoder>,
    pub spool: Spool,
    pub mosaics: Mosaics,
    pub entries: Vec<Entry>,
    pub traits: Traits,
}

impl<'a> Intake<'a> {
    pub fn new(cylinder: &'a Cylinder) -> Self {
        let (decoder, mosaics, entries, traits) = Default::default();
        Self { cylinder, decoder, spool: Spool::new(), mosaics, entries, traits }
    }

    pub fn take(&mut self, input: usize, dataset: Dataset) -> Result<()> {
        let earlier = self.decoder.as_ref().map(|own| own.mosaic.clone());
        let (decoder, values) = in_file(&dataset.file, || self.decode(&dataset))?;
        if earlier.is_none_or(|own| !Arc::ptr_eq(&own, &decoder.mosaic)) {
            self.mosaics.add(&self.spool, &decoder.mosaic)?;
        }
        self.traits.add(&decoder.traits);
        let (mosaic, values, join) =
            (self.mosaics.count() - 1, self.spool.put(&values)?, decoder.join.clone());
        self.entries.push(Entry {
            input,
            file: dataset.file,
            time: dataset.time,
            mosaic,
            values,
            join,
        });
        self.decoder = Some(decoder);
        Ok(())
    }

    fn decode(&mut self, dataset: &Dataset) -> Result<(Decoder, Vec<f64>)> {
        let mut decoder = match self.decoder.take() {
            Some(known) if known.serves(dataset) => known,
            earlier => Decoder::new(dataset, self.cylinder)?.onto(earlier),
        };
        let (mut values, jump) = decoder.decode(dataset)?;
        if let Some(jump) = jump {
            decoder = Decoder::broken(dataset, self.cylinder)?;
            decoder.traits.regularity = Regularity::Broken(jump);
            values = decoder.decode(dataset)?.0;
        }
        Ok((decoder, values))
    }
}
