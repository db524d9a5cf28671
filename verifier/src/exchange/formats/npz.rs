//! NumPy's `.npz`: a zip archive with one `.npy` file for each array.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use zip::{CompressionMethod, ZipArchive};

use super::arrays::foreign::{self, contained, damaged};
use super::arrays::raw::Stream;
use super::arrays::{Array, Class, NumberType, Span, named, transposed};
use super::{Request, Sink};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

const MAGIC: &[u8] = b"\x93NUMPY";

/// The most that version 1 can state. Only records of very many fields need more.
const LONGEST_HEADER: u64 = 1 << 16;

type Archive = RefCell<ZipArchive<BufReader<File>>>;

pub(super) fn read(path: &Path, request: &mut Request, sink: Sink) -> Result<()> {
    let (file, _) = foreign::open(path)?;
    let archive = RefCell::new(contained(|| ZipArchive::new(BufReader::new(file)))?);
    let count = archive.borrow().len();
    limits::NAMED_ARRAYS.check(count as f64)?;
    let arrays = (0..count).map(|member| array(path, &archive, member));
    named::read(path, arrays.collect::<Result<_>>()?, request, sink)
}

fn array<'a>(path: &'a Path, archive: &'a Archive, member: usize) -> Result<Array<'a>> {
    let mut borrowed = archive.borrow_mut();
    let mut entry = contained(|| borrowed.by_index(member))?;
    let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
    let Some(name) = name.strip_suffix(".npy") else {
        return Err(fault(format!(
            "this is a zip archive with {}, not a NumPy `.npz` file; unpack an archive, and save \
             a workbook as CSV",
            quoted(&name)
        )));
    };
    let header = Header::read(&mut entry).map_err(damaged)?;
    let unreadable = || fault(format!("the header of the array {} is damaged", quoted(name)));
    let Header { length, number_type, is_fortran, shape } = header.ok_or_else(unreadable)?;
    let size =
        shape.iter().fold(number_type.bytes as u64, |size, &n| size.saturating_mul(n as u64));
    if number_type.class != Class::Other && size.saturating_add(length) != entry.size() {
        return Err(unreadable());
    }
    let start = entry.data_start().ok_or_else(unreadable)?;
    let is_deflated = entry.compression() != CompressionMethod::Stored;
    let stored: Vec<usize> = in_file_order(&shape, is_fortran);
    let opened = RefCell::new(None);
    let source = move |spans: &[Span]| {
        let mut stream = match opened.take() {
            Some(stream) => stream,
            None => {
                check_sum(archive, member)?;
                Stream::new(foreign::open(path)?.0, start, is_deflated)?
            }
        };
        let spans = in_file_order(spans, is_fortran);
        let values = stream.read(length, &stored, number_type, &spans)?;
        opened.replace(Some(stream));
        let counts: Vec<usize> = spans.iter().map(|span| span.count).collect();
        Ok(if is_fortran { transposed(&values, &counts) } else { values })
    };
    let mut array = Array::new(name, shape, number_type, Box::new(source))?;
    array.is_fortran = is_fortran;
    Ok(array)
}

fn in_file_order<T: Copy>(axes: &[T], is_fortran: bool) -> Vec<T> {
    if is_fortran { axes.iter().rev().copied().collect() } else { axes.to_vec() }
}

/// The archive compares a member with its checksum once it has been read to the end.
fn check_sum(archive: &Archive, member: usize) -> Result<u64> {
    contained(|| io::copy(&mut archive.borrow_mut().by_index(member)?, &mut io::sink()))
}

struct Header {
    /// The bytes before the first number.
    length: u64,
    number_type: NumberType,
    is_fortran: bool,
    shape: Vec<usize>,
}

impl Header {
    fn read(entry: &mut impl Read) -> io::Result<Option<Self>> {
        let mut start = [0; MAGIC.len() + 2];
        entry.read_exact(&mut start)?;
        let width = match start.strip_prefix(MAGIC) {
            Some([1, _]) => size_of::<u16>(),
            Some([2 | 3, _]) => size_of::<u32>(),
            _ => return Ok(None),
        };
        let (mut size, mut text) = ([0; size_of::<u64>()], Vec::new());
        entry.read_exact(&mut size[..width])?;
        let size = u64::from_le_bytes(size);
        entry.take(size.min(LONGEST_HEADER)).read_to_end(&mut text)?;
        Ok(Self::parse(&String::from_utf8_lossy(&text), (start.len() + width) as u64 + size))
    }

    /// Reads a text such as `{'descr': '<f8', 'fortran_order': False, 'shape': (2, 5), }`.
    fn parse(text: &str, length: u64) -> Option<Self> {
        let text = text.replace(char::is_whitespace, "").replace('"', "'");
        let after = |key: &str| Some(text.rsplit_once(&format!("'{key}':"))?.1);
        let (shape, _) = after("shape")?.strip_prefix('(')?.split_once(')')?;
        Some(Self {
            length,
            number_type: number_type(after("descr")?).unwrap_or(NumberType::OTHER),
            is_fortran: after("fortran_order")?.starts_with("True"),
            shape: shape.split_terminator(',').map(|n| n.parse().ok()).collect::<Option<_>>()?,
        })
    }
}

fn number_type(text: &str) -> Option<NumberType> {
    let (code, _) = text.strip_prefix('\'')?.split_once('\'')?;
    let (class, bytes) = code.strip_prefix(['<', '>', '|'])?.split_at_checked(1)?;
    let class = match class {
        "f" => Class::Float,
        "i" => Class::Signed,
        "u" | "b" => Class::Unsigned,
        _ => return None,
    };
    Some(NumberType::new(class, bytes.parse().ok()?, code.starts_with('>')))
}
