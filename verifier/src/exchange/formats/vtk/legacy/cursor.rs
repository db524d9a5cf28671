//! The words and arrays of a legacy file, whose arrays may be binary between lines of text.

use std::borrow::Cow;

use crate::exchange::formats::Digits;
use crate::exchange::formats::vtk::numbers::{self, Scalar};
use crate::exchange::{fault, quoted};
use crate::{Error, Result};

pub(super) struct Cursor<'a> {
    pub rest: &'a [u8],
    pub is_binary: bool,
}

/// An array that has been found within the file, and is decoded only if it is needed.
pub(super) struct Array<'a> {
    pub name: String,
    /// What an XML file would call its type.
    pub kind: &'static str,
    pub count: usize,
    data: &'a [u8],
    is_binary: bool,
}

impl<'a> Cursor<'a> {
    /// Empty at the end of the file.
    pub fn word(&mut self) -> Cow<'a, str> {
        String::from_utf8_lossy(self.raw_word())
    }

    fn raw_word(&mut self) -> &'a [u8] {
        let rest = self.rest.trim_ascii_start();
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.rest = &rest[length..];
        &rest[..length]
    }

    /// Takes the next word if it is `keyword`.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let mut ahead = Self { ..*self };
        let is_next = ahead.raw_word().eq_ignore_ascii_case(keyword.as_bytes());
        if is_next {
            *self = ahead;
        }
        is_next
    }

    /// The rest of the line, without taking its end.
    pub fn tail(&mut self) -> Cow<'a, str> {
        let length = memchr::memchr(b'\n', self.rest).unwrap_or(self.rest.len());
        let (tail, rest) = self.rest.split_at(length);
        self.rest = rest;
        String::from_utf8_lossy(tail.trim_ascii())
    }

    /// Moves to the start of the next line.
    pub fn end_line(&mut self) -> Result<()> {
        self.tail();
        self.take(1).map(drop)
    }

    pub fn count(&mut self) -> Result<usize> {
        match self.word() {
            word if word.is_empty() => Err(truncated()),
            word => word.parse().map_err(|_| self.unexpected(&word, "a count")),
        }
    }

    /// The text of the next `count` words.
    pub fn words(&mut self, count: usize) -> Result<Cow<'a, str>> {
        self.raw_words(count).map(String::from_utf8_lossy)
    }

    fn raw_words(&mut self, count: usize) -> Result<&'a [u8]> {
        let start = self.rest;
        if (0..count).any(|_| self.raw_word().is_empty()) {
            return Err(truncated());
        }
        Ok(&start[..start.len() - self.rest.len()])
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(truncated)
    }

    /// An array of `tuples`, after the last word of its heading. `kind` is its type in the file.
    pub fn array(
        &mut self,
        name: &str,
        kind: &str,
        [tuples, components]: [usize; 2],
    ) -> Result<Array<'a>> {
        let count = tuples.saturating_mul(components);
        let kind = xml_type(kind).ok_or_else(|| self.unexpected(kind, "a type of number"))?;
        let data = match (kind, self.is_binary) {
            ("String", _) => self.skip_strings(count).map(|()| &[][..]),
            (_, false) => self.raw_words(count),
            ("Bit", true) => self.end_line().and_then(|()| self.take(count.div_ceil(8))),
            (_, true) => {
                let size = count.saturating_mul(Scalar::new(kind, true)?.width);
                self.end_line().and_then(|()| self.take(size))
            }
        };
        let data = numbers::in_array(name, data)?;
        self.skip_metadata(components)?;
        Ok(Array { name: name.into(), kind, count, data, is_binary: self.is_binary })
    }

    fn skip_strings(&mut self, count: usize) -> Result<()> {
        self.end_line()?;
        (0..count).try_for_each(|_| {
            if !self.is_binary {
                return self.end_line();
            }
            // The top two bits of a string's length tell how many bytes that takes.
            let first = self.take(1)?[0];
            let others = self.take([7, 3, 1, 0][usize::from(first >> 6)])?;
            let append = |length: u64, &byte: &u8| length << 8 | u64::from(byte);
            self.take(others.iter().fold(u64::from(first & 0x3f), append) as usize).map(drop)
        })
    }

    /// A block of metadata ends at a blank line, but the name of a component may be blank too.
    fn skip_metadata(&mut self, components: usize) -> Result<()> {
        if !self.accept("METADATA") {
            return Ok(());
        }
        loop {
            self.end_line()?;
            match &*self.tail() {
                "" => return Ok(()),
                "COMPONENT_NAMES" => (0..components).try_for_each(|_| self.end_line())?,
                _ => {}
            }
        }
    }

    /// The error for a `word` that has just been taken in place of what was `wanted`.
    pub fn unexpected(&self, word: &str, wanted: &str) -> Error {
        if self.rest.is_empty() {
            return truncated();
        }
        fault(format!("the legacy VTK file is damaged: it has {} for {wanted}", quoted(word)))
    }
}

impl Array<'_> {
    /// The numbers, of which there must be `count`.
    pub fn numbers(&self, count: usize) -> Result<Vec<f64>> {
        let decode = || {
            if self.count != count {
                let found = self.count;
                return Err(fault(format!(
                    "there are {found} numbers, and there should be {count}"
                )));
            }
            match self.text() {
                Some(text) => numbers::parse(&text, count),
                None => Ok(Scalar::new(self.kind, true)?.decode(self.data)),
            }
        };
        numbers::in_array(&self.name, decode())
    }

    /// The numbers of an array of places or times, and what it shows of their rounding.
    pub fn coordinates(&self, count: usize) -> Result<(Vec<f64>, Digits)> {
        let values = self.numbers(count)?;
        let digits = numbers::digits(&values, self.text().as_deref(), self.kind == "Float32");
        Ok((values, digits))
    }

    pub fn indices(&self, count: usize) -> Result<Vec<usize>> {
        numbers::in_array(&self.name, numbers::indices(self.numbers(count)?))
    }

    fn text(&self) -> Option<Cow<'_, str>> {
        (!self.is_binary).then(|| String::from_utf8_lossy(self.data))
    }
}

fn xml_type(kind: &str) -> Option<&'static str> {
    Some(match kind.to_ascii_lowercase().as_str() {
        "float" | "vtktypefloat32" => "Float32",
        "double" | "vtktypefloat64" => "Float64",
        "char" | "signed_char" | "vtktypeint8" => "Int8",
        "short" | "vtktypeint16" => "Int16",
        "int" | "vtkidtype" | "vtktypeint32" => "Int32",
        "long" | "vtktypeint64" => "Int64",
        "unsigned_char" | "vtktypeuint8" => "UInt8",
        "unsigned_short" | "vtktypeuint16" => "UInt16",
        "unsigned_int" | "vtktypeuint32" => "UInt32",
        "unsigned_long" | "vtktypeuint64" => "UInt64",
        "bit" => "Bit",
        "string" | "utf8_string" => "String",
        _ => return None,
    })
}

fn truncated() -> Error {
    fault("the legacy VTK file is truncated")
}
