//! Where in a rule's batches the stand-ins replace a function's values.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Leaf, Quadrature, StandIn};

/// A stand-in on one piece, over some spans.
struct Entry {
    spans: Range<usize>,
    batch: usize,
    /// The piece's place among those of its batch.
    slot: usize,
    stand_in: Arc<StandIn>,
}

/// The entries, in the order of their batches.
#[derive(Default)]
pub(crate) struct Overlay(Vec<Entry>);

impl Overlay {
    pub fn new<S>(
        quadrature: &Quadrature,
        leaves: &[Leaf<S>],
        stand_in: impl Fn(&S) -> Option<&Arc<StandIn>>,
    ) -> Self {
        let mut on_piece = FxHashMap::<usize, Vec<_>>::default();
        for leaf in leaves {
            let Some(own) = stand_in(&leaf.proven) else { continue };
            for piece in leaf.pieces.clone() {
                on_piece.entry(piece).or_default().push((leaf.spans.clone(), own.clone()));
            }
        }
        let mut entries = Vec::new();
        for (batch, own) in quadrature.batches.iter().enumerate() {
            for (slot, &piece) in own.pieces.iter().enumerate() {
                let found = on_piece.remove(&(piece as usize)).into_iter().flatten();
                entries.extend(found.map(|(spans, stand_in)| Entry {
                    spans,
                    batch,
                    slot,
                    stand_in,
                }));
            }
        }
        Self(entries)
    }

    /// For each of some spans, the numbers of its entries.
    pub(super) fn on_spans(&self, spans: Range<usize>) -> Vec<Vec<usize>> {
        let mut found = vec![Vec::new(); spans.len()];
        for (number, entry) in self.0.iter().enumerate() {
            for span in entry.spans.start.max(spans.start)..entry.spans.end.min(spans.end) {
                found[span - spans.start].push(number);
            }
        }
        found
    }

    /// Writes those of a span's `entries` that lie in a batch of so many `pieces` over its values.
    pub(super) fn write(
        &self,
        values: &mut [f64],
        (batch, pieces): (usize, usize),
        (entries, time): (&[usize], f64),
    ) {
        let first = entries.partition_point(|&number| self.0[number].batch < batch);
        let later = entries[first..].iter().map(|&number| &self.0[number]);
        for Entry { slot, stand_in, .. } in later.take_while(|entry| entry.batch == batch) {
            let value = stand_in.value(time);
            values[*slot..].iter_mut().step_by(pieces).for_each(|own| *own = value);
        }
    }
}
