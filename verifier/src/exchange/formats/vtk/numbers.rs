//! Arrays of numbers from text or from bytes, in both of VTK's families of formats.

use crate::Result;
use crate::exchange::formats::{Digits, number};
use crate::exchange::{fault, quoted};

/// The numbers of a text, of which there must be `count`.
pub(super) fn parse(text: &str, count: usize) -> Result<Vec<f64>> {
    let found = text.split_whitespace().count();
    if found != count {
        return Err(fault(format!("there are {found} numbers, and there should be {count}")));
    }
    let refuse = |word| fault(format!("{} is not a number", quoted(word)));
    text.split_whitespace().map(|word| number::parse(word).ok_or_else(|| refuse(word))).collect()
}

/// What `values` show of their rounding. They were read from `text`, or else from bytes.
pub(super) fn digits(values: &[f64], text: Option<&str>, is_single: bool) -> Digits {
    let mut digits = Digits::default();
    if is_single {
        digits.declare_single();
    }
    match text {
        Some(text) => text.split_whitespace().zip(values).for_each(|(w, &x)| digits.see_text(w, x)),
        None => values.iter().for_each(|&value| digits.see_binary(value)),
    }
    digits
}

pub(super) fn indices(numbers: Vec<f64>) -> Result<Vec<usize>> {
    let index = |number: f64| match number >= 0.0 && number.fract() == 0.0 {
        true => Ok(number as usize),
        false => Err(fault(format!("{number:?} is not an index"))),
    };
    numbers.into_iter().map(index).collect()
}

/// Lays an error on the array called `name`.
pub(super) fn in_array<T>(name: &str, outcome: Result<T>) -> Result<T> {
    outcome.map_err(|cause| fault(format!("in the array {}: {cause}", quoted(name))))
}

/// How one number is stored.
#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub width: usize,
    big_endian: bool,
    from_bits: fn(u64) -> f64,
}

impl Scalar {
    /// The type that VTK's XML files call `name`.
    pub fn new(name: &str, big_endian: bool) -> Result<Self> {
        let (width, from_bits): (usize, fn(u64) -> f64) = match name {
            "Float32" => (4, |bits| f32::from_bits(bits as u32).into()),
            "Float64" => (8, f64::from_bits),
            "Int8" => (1, |bits| (bits as i8).into()),
            "Int16" => (2, |bits| (bits as i16).into()),
            "Int32" => (4, |bits| (bits as i32).into()),
            "Int64" => (8, |bits| bits as i64 as f64),
            "UInt8" => (1, |bits| bits as f64),
            "UInt16" => (2, |bits| bits as f64),
            "UInt32" => (4, |bits| bits as f64),
            "UInt64" => (8, |bits| bits as f64),
            other => return Err(fault(format!("{} is not a type of number", quoted(other)))),
        };
        Ok(Self { width, big_endian, from_bits })
    }

    pub fn decode(&self, bytes: &[u8]) -> Vec<f64> {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = |word: &[u8]| match self.big_endian {
            true => word.iter().fold(0, append),
            false => word.iter().rfold(0, append),
        };
        bytes.chunks_exact(self.width).map(|word| (self.from_bits)(bits(word))).collect()
    }
}
