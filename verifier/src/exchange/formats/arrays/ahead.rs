//! Reading ahead along the first axis. Each reading of a chunked dataset walks the index of all
//! its chunks, so a long series of small levels would take a time that grows as its square.

use super::{Span, count};
use crate::Result;

/// The values that are held, which is 1 MB. Larger levels are read one by one.
const AHEAD: usize = 1 << 17;

/// What was last read.
#[derive(Default)]
pub struct Ahead {
    spans: Vec<Span>,
    values: Vec<f64>,
}

impl Ahead {
    /// What `read` gives for `spans`, in an array of `shape`.
    pub fn read(
        &mut self,
        shape: &[u64],
        spans: &[Span],
        read: impl FnOnce(&[Span]) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let size = count(spans);
        let (&[Span { start, count: 1, .. }, ref rest @ ..], ..AHEAD) = (spans, size) else {
            return read(spans);
        };
        let held = self.spans.split_first().filter(|(_, own)| *own == rest);
        if !held.is_some_and(|(rows, _)| (rows.start..=rows.last()).contains(&start)) {
            // A first reading may be the only one.
            let count = held.map_or(1, |_| (AHEAD / size).min(shape[0] as usize - start));
            let spans = [&[Span { start, step: 1, count }], rest].concat();
            *self = Self { values: read(&spans)?, spans };
        }
        Ok(self.values[(start - self.spans[0].start) * size..][..size].to_vec())
    }
}
