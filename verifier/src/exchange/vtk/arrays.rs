//! The numbers of a `DataArray`: as text or binary, inline or appended, compressed or not.

use std::borrow::Cow;
use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::bufread::ZlibDecoder;

use super::document::{Document, Element};
use crate::exchange::repair::Digits;
use crate::exchange::{fault, quoted};
use crate::{Error, Result, limits};

impl Document<'_> {
    /// The numbers of an array, of which there must be `count`.
    pub(super) fn numbers(&self, array: &Element, count: usize) -> Result<Vec<f64>> {
        let numbers = match format(array) {
            "ascii" => ascii(&array.text, count),
            "binary" => self.binary(array, Stream::base64(array.text.as_bytes()), count),
            "appended" => self.appended(array).and_then(|data| self.binary(array, data, count)),
            other => Err(fault(format!("the format {} is unknown", quoted(other)))),
        };
        let name = quoted(array.get("Name").unwrap_or("Points"));
        numbers.map_err(|cause| fault(format!("in the array {name}: {cause}")))
    }

    /// The numbers of an array of points, whose format `digits` takes in.
    pub(super) fn coordinates(
        &self,
        array: &Element,
        count: usize,
        digits: &mut Digits,
    ) -> Result<Vec<f64>> {
        let numbers = self.numbers(array, count)?;
        if array.get("type") == Some("Float32") {
            digits.declare_single();
        }
        if format(array) == "ascii" {
            let words = array.text.split_whitespace();
            words.zip(&numbers).for_each(|(word, &number)| digits.see_text(word, number));
        } else {
            numbers.iter().for_each(|&number| digits.see_binary(number));
        }
        Ok(numbers)
    }

    /// The numbers of an array that counts or names things.
    pub(super) fn indices(&self, array: &Element, count: usize) -> Result<Vec<usize>> {
        let index = |number: f64| {
            if number >= 0.0 && number.fract() == 0.0 {
                return Ok(number as usize);
            }
            let name = quoted(array.get("Name").unwrap_or_default());
            Err(fault(format!("in the array {name}: {number:?} is not an index")))
        };
        self.numbers(array, count)?.into_iter().map(index).collect()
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
        let root = self.root();
        let scalar = Scalar::new(array.require("type")?, root)?;
        let header = Scalar::new(root.get("header_type").unwrap_or("UInt32"), root)?;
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
        match root.get("compressor").unwrap_or_default() {
            "" => {
                check_size(words(1.0)?[0])?;
                Ok(scalar.decode(&stream.take(size as usize)?))
            }
            "vtkZLibDataCompressor" => {
                let sizes = words(3.0)?;
                let (blocks, full, last) = (sizes[0].floor(), sizes[1], sizes[2]);
                check_size(blocks * full + if last > 0.0 { last - full } else { 0.0 })?;
                let lengths: Vec<usize> = words(blocks)?.into_iter().map(|n| n as usize).collect();
                let packed =
                    stream.take(lengths.iter().fold(0, |sum, &n| n.saturating_add(sum)))?;
                Ok(scalar.decode(&inflate(&packed, &lengths, size as usize)?))
            }
            other => Err(fault(format!(
                "the compressor {} is not supported; write the file with zlib, or with none",
                quoted(other)
            ))),
        }
    }
}

fn format(array: &Element) -> &str {
    array.get("format").unwrap_or("ascii")
}

fn ascii(text: &str, count: usize) -> Result<Vec<f64>> {
    let found = text.split_whitespace().count();
    if found != count {
        return Err(fault(format!("there are {found} numbers, and there should be {count}")));
    }
    let parse = |word| {
        let number = crate::exchange::number::parse(word);
        number.ok_or_else(|| fault(format!("{} is not a number", quoted(word))))
    };
    text.split_whitespace().map(parse).collect()
}

/// Stops as soon as the blocks give more than the `size` that they were said to.
fn inflate(mut packed: &[u8], lengths: &[usize], size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for &length in lengths {
        let block = packed.split_off(..length).ok_or_else(truncated)?;
        let room = (size + 1).saturating_sub(bytes.len());
        let inflated = ZlibDecoder::new(block).take(room as u64).read_to_end(&mut bytes);
        inflated.map_err(|cause| fault(format!("the compressed data is damaged: {cause}")))?;
    }
    if bytes.len() != size {
        return Err(fault("the compressed data is damaged: it is not of the stated size"));
    }
    Ok(bytes)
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

/// How one number is stored.
struct Scalar {
    width: usize,
    big_endian: bool,
    from_bits: fn(u64) -> f64,
}

impl Scalar {
    fn new(name: &str, root: &Element) -> Result<Self> {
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
        let big_endian = match root.get("byte_order") {
            None | Some("LittleEndian") => false,
            Some("BigEndian") => true,
            Some(other) => return Err(fault(format!("{} is not a byte order", quoted(other)))),
        };
        Ok(Self { width, big_endian, from_bits })
    }

    fn decode(&self, bytes: &[u8]) -> Vec<f64> {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = |word: &[u8]| match self.big_endian {
            true => word.iter().fold(0, append),
            false => word.iter().rfold(0, append),
        };
        bytes.chunks_exact(self.width).map(|word| (self.from_bits)(bits(word))).collect()
    }
}
