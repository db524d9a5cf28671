//! Arrays that stay in their files until a part of them is asked for, and what the formats that
//! are made of such arrays share.

mod ahead;
pub(super) mod foreign;
pub(super) mod grids;
pub(super) mod h5;
pub(super) mod named;
mod number_type;
pub(super) mod raw;

pub(super) use number_type::{Class, NumberType};

use super::{Digits, Request, Time, number};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// Reads the entries that one span on each axis selects, with the last axis running fastest.
pub(super) type Source<'a> = Box<dyn Fn(&[Span]) -> Result<Vec<f64>> + 'a>;

pub(super) struct Array<'a> {
    pub name: String,
    pub shape: Vec<usize>,
    pub number_type: NumberType,
    /// Whether the file has the first axis running fastest. That changes only what is fast to read.
    pub is_fortran: bool,
    /// The numbers as they were printed, if they were.
    pub text: Option<&'a str>,
    source: Source<'a>,
}

/// Evenly spaced indices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub start: usize,
    pub step: usize,
    pub count: usize,
}

impl Span {
    pub fn all(count: usize) -> Self {
        Self { start: 0, step: 1, count }
    }

    /// The last index, or `usize::MAX` if that overflows.
    pub fn last(self) -> usize {
        self.start.saturating_add(self.step.saturating_mul(self.count.saturating_sub(1)))
    }
}

impl<'a> Array<'a> {
    pub fn new(
        name: &str,
        shape: Vec<usize>,
        number_type: NumberType,
        source: Source<'a>,
    ) -> Result<Self> {
        limits::ARRAY_AXES.check(shape.len() as f64)?;
        // No product of lengths overflows after this.
        limits::ARRAY_ENTRIES.check(shape.iter().map(|&n| n.max(1) as f64).product())?;
        Ok(Self { name: name.into(), shape, number_type, is_fortran: false, text: None, source })
    }

    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// The name and the shape, for a message.
    pub fn described(&self) -> String {
        format!("{} of shape {:?}", quoted(&self.name), self.shape)
    }

    pub fn spans(&self) -> Vec<Span> {
        self.shape.iter().copied().map(Span::all).collect()
    }

    pub fn read(&self, spans: &[Span]) -> Result<Vec<f64>> {
        let is_within = |(span, &length): (&Span, &usize)| span.step > 0 && span.last() < length;
        if spans.iter().any(|span| span.count == 0) {
            return Ok(Vec::new());
        }
        if spans.len() != self.shape.len() || !spans.iter().zip(&self.shape).all(is_within) {
            return Err(fault(format!("{} lacks entries that are needed", self.described())));
        }
        if self.number_type.class == Class::Other {
            return Err(fault(format!(
                "{} holds no singles, doubles or integers",
                quoted(&self.name)
            )));
        }
        limits::ENTRIES_AT_ONCE.check(spans.iter().map(|span| span.count as f64).product())?;
        (self.source)(spans)
    }

    pub fn all(&self) -> Result<Vec<f64>> {
        self.read(&self.spans())
    }

    /// The entries whose first indices are `leading`.
    pub fn at(&self, leading: &[usize]) -> Result<Vec<f64>> {
        let fixed = leading.iter().map(|&start| Span { start, step: 1, count: 1 });
        self.read(&fixed.chain(self.spans().into_iter().skip(leading.len())).collect::<Vec<_>>())
    }

    /// All entries as coordinates or times, whose rounding `digits` takes in.
    pub fn measurements(&self, digits: &mut Digits) -> Result<Vec<f64>> {
        let values = self.all()?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(fault(format!("{} has a number that is not finite", quoted(&self.name))));
        }
        if self.number_type.is_single() {
            digits.declare_single();
        }
        match self.text {
            None => values.iter().for_each(|&value| digits.see_binary(value)),
            Some(text) => {
                for word in text.split_whitespace() {
                    digits.see_text(word, number::parse(word).unwrap_or(f64::NAN));
                }
            }
        }
        Ok(values)
    }

    pub fn times(&self) -> Result<Vec<Time>> {
        limits::STEPS.check(self.size() as f64 - 1.0)?;
        let mut digits = Digits::default();
        let values = self.measurements(&mut digits)?;
        Ok(values.into_iter().map(|value| Time { value, digits }).collect())
    }

    /// All entries as counts or indices.
    pub fn indices(&self) -> Result<Vec<usize>> {
        let index = |value: f64| match value as usize {
            index if index as f64 == value => Ok(index),
            _ => Err(fault(format!("{} has {value}, which is no index", quoted(&self.name)))),
        };
        self.all()?.into_iter().map(index).collect()
    }
}

/// How many entries are selected.
pub(super) fn count(spans: &[Span]) -> usize {
    spans.iter().map(|span| span.count).product()
}

/// How far apart the neighbours along each axis lie, if the last axis runs fastest.
pub(super) fn strides(shape: &[usize]) -> Vec<usize> {
    (1..=shape.len()).map(|next| shape[next..].iter().product()).collect()
}

/// Where the selected entries lie, with the last span running fastest.
pub(super) fn places(spans: &[Span], strides: &[usize]) -> impl Iterator<Item = usize> {
    (0..count(spans)).map(move |mut rest| {
        let mut place = 0;
        for (span, stride) in spans.iter().zip(strides).rev() {
            place += (span.start + rest % span.count * span.step) * stride;
            rest /= span.count;
        }
        place
    })
}

/// The entries of an array of `shape`, once its axes are reversed.
pub(super) fn transposed<T: Copy>(entries: &[T], shape: &[usize]) -> Vec<T> {
    let spans: Vec<Span> = shape.iter().rev().copied().map(Span::all).collect();
    let strides: Vec<usize> = strides(shape).into_iter().rev().collect();
    places(&spans, &strides).map(|place| entries[place]).collect()
}

impl Request {
    pub(super) fn note_once(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Room that a writer set aside and never filled cannot be told from zeros.
    pub(super) fn note_if_blank(&mut self, level: usize, values: &[f64]) {
        if level > 0 && values.iter().all(|&value| value == 0.0) {
            let note = "a level after the first is zero everywhere, as if it was never written";
            self.note_once(note.into());
        }
    }
}
