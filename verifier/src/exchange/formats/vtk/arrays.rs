//! The numbers of a `DataArray`: as text or binary, inline or appended, compressed or not.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::compression::Compressor;
use super::numbers::{self, Scalar};
use crate::exchange::formats::Digits;
use crate::exchange::formats::xml::{Document, Element};
use crate::exchange::{fault, quoted};
use crate::{Error, Result, limits};

impl Document<'_> {
    /// The numbers of an array, of which there must be `count`.
    pub(super) fn numbers(&self, array: &Element, count: usize) -> Result<Vec<f64>> {
        let numbers = match format(array) {
            "ascii" => numbers::parse(&array.text, count),
            "binary" => self.binary(array, Stream::base64(array.text.as_bytes()), count),
            "appended" => self.appended(array).and_then(|data| self.binary(array, data, count)),
            other => Err(fault(format!("the format {} is unknown", quoted(other)))),
        };
        numbers::in_array(array.get("Name").unwrap_or("Points"), numbers)
    }

    /// The numbers of an array of places or times, and what it shows of their rounding.
    pub(super) fn coordinates(&self, array: &Element, count: usize) -> Result<(Vec<f64>, Digits)> {
        let values = self.numbers(array, count)?;
        let text = (format(array) == "ascii").then_some(array.text.as_str());
        let digits = numbers::digits(&values, text, array.get("type") == Some("Float32"));
        Ok((values, digits))
    }

    /// The numbers of an array that counts or names things.
    pub(super) fn indices(&self, array: &Element, count: usize) -> Result<Vec<usize>> {
        let indices = numbers::indices(self.numbers(array, count)?);
        numbers::in_array(array.get("Name").unwrap_or_default(), indices)
    }

    fn appended(&self, array: &Element) -> Result<Stream<'_>> {
        let encoding = self.child(self.root(), "AppendedData")?.require("encoding")?;
        let all = self.appended.as_ref().ok_or_else(|| fault("`AppendedData` lacks its `_`"))?;
        let rest = all.get(array.count("offset")?..).ok_or_else(truncated)?;
        match encoding {
            "raw" => Ok(Stream { rest, decoded: None }),
            "base64" => Ok(Stream::base64(rest)),
            other => Err(fault(format!("the encoding {} is unknown", quoted(other)))),
        }
    }

    fn binary(&self, array: &Element, mut stream: Stream<'_>, count: usize) -> Result<Vec<f64>> {
        let scalar = self.scalar(array.require("type")?)?;
        let header = self.scalar(self.root().get("header_type").unwrap_or("UInt32"))?;
        let size = count as f64 * scalar.width as f64;
        limits::ARRAY_BYTES.check(size)?;
        let check_size = |stated: f64| {
            if stated == size {
                return Ok(());
            }
            limits::ARRAY_BYTES.check(stated)?;
            Err(fault(format!("it has {stated} bytes, but its {count} numbers need {size}")))
        };
        let mut words = |count: f64| -> Result<Vec<f64>> {
            Ok(header.decode(&stream.take((count * header.width as f64) as usize)?))
        };
        let Some(compressor) = Compressor::named(self.root().get("compressor"))? else {
            check_size(words(1.0)?[0])?;
            return Ok(scalar.decode(&stream.take(size as usize)?));
        };
        let sizes = words(3.0)?;
        let (blocks, full, last) = (sizes[0].floor(), sizes[1], sizes[2]);
        check_size(blocks * full + if last > 0.0 { last - full } else { 0.0 })?;
        let lengths: Vec<usize> = words(blocks)?.into_iter().map(|n| n as usize).collect();
        let packed = stream.take(lengths.iter().fold(0, |sum, &n| n.saturating_add(sum)))?;
        let mut rest = &packed[..];
        let blocks = lengths.iter().map_while(|&length| rest.split_off(..length));
        Ok(scalar.decode(&compressor.unpack(blocks, size as usize)?))
    }

    fn scalar(&self, name: &str) -> Result<Scalar> {
        match self.root().get("byte_order") {
            None | Some("LittleEndian") => Scalar::new(name, false),
            Some("BigEndian") => Scalar::new(name, true),
            Some(other) => Err(fault(format!("{} is not a byte order", quoted(other)))),
        }
    }
}

fn format(array: &Element) -> &str {
    array.get("format").unwrap_or("ascii")
}

fn truncated() -> Error {
    fault("the data is truncated")
}

/// Bytes that are read from the front.
struct Stream<'a> {
    rest: &'a [u8],
    /// For base64, what has been decoded and not yet taken.
    decoded: Option<Vec<u8>>,
}

impl<'a> Stream<'a> {
    fn base64(rest: &'a [u8]) -> Self {
        Self { rest, decoded: Some(Vec::new()) }
    }

    /// Decodes no more than it must, since some writers pad a header apart from its data.
    fn take(&mut self, count: usize) -> Result<Cow<'a, [u8]>> {
        let Some(decoded) = &mut self.decoded else {
            return self.rest.split_off(..count).map(Cow::Borrowed).ok_or_else(truncated);
        };
        while decoded.len() < count {
            let wanted = (count - decoded.len()).div_ceil(3).saturating_mul(4);
            let mut rest = self.rest.iter();
            let letters = rest.by_ref().filter(|letter| !letter.is_ascii_whitespace());
            let letters: Vec<u8> = letters.take(wanted).copied().collect();
            self.rest = rest.as_slice();
            if letters.len() < wanted {
                return Err(truncated());
            }
            let outcome = BASE64_STANDARD.decode_vec(letters, decoded);
            outcome.map_err(|_| fault("the base64 data is damaged"))?;
        }
        let later = decoded.split_off(count);
        Ok(Cow::Owned(std::mem::replace(decoded, later)))
    }
}
