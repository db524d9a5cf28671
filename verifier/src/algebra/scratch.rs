//! Working arrays. A pass over a batch needs dozens, and fresh pages for long ones are dear. So
//! each thread keeps those that it has used, and neither allocates nor clears them again.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use super::arrays::write_sum;
use super::products::Write;

/// Arrays of up to 2ⁿ numbers share shelf n. A shelf keeps 2 MiB, but four arrays at least.
const SHELVES: usize = 22;
const SHELF_NUMBERS: usize = 1 << 18;
/// The numbers in a cache line.
const LINE: usize = 8;

thread_local! {
    static SPARE: RefCell<[Vec<Vec<f64>>; SHELVES]> = const { RefCell::new([const { Vec::new() }; SHELVES]) };
}

pub(crate) struct Scratch {
    storage: Vec<f64>,
    range: std::ops::Range<usize>,
}

impl Scratch {
    /// An array of leftover values, for a caller who will overwrite them all.
    pub fn stale(len: usize) -> Self {
        let spare = SPARE.with_borrow_mut(|spare| spare.get_mut(shelf(len))?.pop());
        let storage = spare
            .filter(|storage| storage.len() >= len + LINE)
            .unwrap_or_else(|| vec![0.0; len + LINE]);
        // A vector that straddles two cache lines takes twice as long to load.
        let start = storage.as_ptr().align_offset(LINE * size_of::<f64>()) % LINE;
        Self { storage, range: start..start + len }
    }

    pub fn zeros(len: usize) -> Self {
        let mut array = Self::stale(len);
        array.fill(0.0);
        array
    }

    pub fn zero_arrays(count: usize, len: usize) -> Vec<Self> {
        (0..count).map(|_| Self::zeros(len)).collect()
    }

    /// Σ weights[m] · vectors[m]
    pub fn sum(weights: &[f64], vectors: &[impl AsRef<[f64]>]) -> Self {
        let mut sum = Self::stale(vectors[0].as_ref().len());
        write_sum(&mut sum, Write::Set, 1.0, weights, vectors);
        sum
    }

    pub fn copy_of(values: &[f64]) -> Self {
        let mut array = Self::stale(values.len());
        array.copy_from_slice(values);
        array
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let number = shelf(self.range.len());
        SPARE.with_borrow_mut(|spare| {
            if let Some(shelf) = spare
                .get_mut(number)
                .filter(|shelf| shelf.len() < (SHELF_NUMBERS >> number).clamp(4, 1024))
            {
                shelf.push(std::mem::take(&mut self.storage));
            }
        });
    }
}

fn shelf(len: usize) -> usize {
    len.next_power_of_two().trailing_zeros() as usize
}

impl Deref for Scratch {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.range.clone()]
    }
}

impl DerefMut for Scratch {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.range.clone()]
    }
}

impl AsRef<[f64]> for Scratch {
    #[inline(always)]
    fn as_ref(&self) -> &[f64] {
        self
    }
}

impl AsMut<[f64]> for Scratch {
    fn as_mut(&mut self) -> &mut [f64] {
        self
    }
}
