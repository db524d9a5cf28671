//! A `DataItem` as an array: in the XML itself, in an HDF5 file or in a raw binary one.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;

use super::tree::{Tree, lengths, setting, unsupported};
use crate::Result;
use crate::exchange::formats::arrays::h5::H5;
use crate::exchange::formats::arrays::raw::Stream;
use crate::exchange::formats::arrays::{Array, Class, NumberType, Span, foreign, places, strides};
use crate::exchange::formats::number;
use crate::exchange::formats::xml::Element;
use crate::exchange::{fault, in_file, quoted};

/// A level may have one file each for its points, its cells and its values.
const OPEN_FILES: usize = 3;

pub(super) struct Items<'a> {
    pub tree: Tree<'a>,
    folder: &'a Path,
    /// The one that was last used comes first.
    files: RefCell<VecDeque<Rc<H5>>>,
}

impl<'a> Items<'a> {
    pub fn new(tree: Tree<'a>, folder: &'a Path) -> Self {
        Self { tree, folder, files: RefCell::default() }
    }

    pub fn only(&self, parent: &'a Element) -> Result<Array<'a>> {
        self.array(self.tree.only_child(parent, "DataItem")?)
    }

    pub fn all(&self, parent: &'a Element) -> Result<Vec<Array<'a>>> {
        self.tree.children(parent, "DataItem")?.into_iter().map(|item| self.array(item)).collect()
    }

    /// The array has the shape of the stored data, which must agree with the item's `Dimensions`.
    fn array(&self, item: &'a Element) -> Result<Array<'a>> {
        let array = match item_type(item).as_str() {
            "hyperslab" => self.hyperslab(item)?,
            _ => self.uniform(item)?,
        };
        let Some(stated) = item.get("Dimensions").map(lengths).transpose()? else {
            return Ok(array);
        };
        if !is_same_layout(&stated, &array.shape) {
            return Err(fault(format!(
                "{} is said to have the shape {stated:?}",
                array.described()
            )));
        }
        Ok(array)
    }

    fn uniform(&self, item: &'a Element) -> Result<Array<'a>> {
        if item_type(item) != "uniform" {
            return Err(unsupported("item type", &item_type(item)));
        }
        if let Some(order) = item.get("Major").filter(|own| !own.eq_ignore_ascii_case("row")) {
            return Err(unsupported("major order", order));
        }
        match item.get("Format").unwrap_or("XML").to_ascii_lowercase().as_str() {
            "xml" => inline(item),
            "hdf" | "hdf5" | "h5" => self.dataset(item.text.trim()),
            "binary" => self.binary(item),
            other => Err(unsupported("data format", other)),
        }
    }

    fn dataset(&self, address: &str) -> Result<Array<'a>> {
        let colon = address.rfind(":/").or(address.rfind(':'));
        let colon = colon.ok_or_else(|| fault(format!("{} names no dataset", quoted(address))))?;
        let path = self.folder.join(&address[..colon]);
        let mut files = self.files.borrow_mut();
        let known = files.iter().position(|file| file.path() == path).and_then(|n| files.remove(n));
        files.push_front(known.map_or_else(|| H5::open(&path), Ok)?);
        files.truncate(OPEN_FILES);
        files[0].array(&address[colon + 1..])
    }

    fn binary(&self, item: &Element) -> Result<Array<'a>> {
        if let Some(method) = item.get("Compression").filter(|own| !own.eq_ignore_ascii_case("raw"))
        {
            return Err(unsupported("compression", method));
        }
        let (shape, number_type) = (lengths(item.require("Dimensions")?)?, number_type(item, "4")?);
        let start = if item.get("Seek").is_some() { item.count("Seek")? as u64 } else { 0 };
        let (path, whole) = (self.folder.join(item.text.trim()), shape.clone());
        let source = move |spans: &[Span]| {
            in_file(&path, || {
                let (file, length) = foreign::open(&path)?;
                let bytes = whole.iter().product::<usize>() * number_type.bytes;
                if length.saturating_sub(start) < bytes as u64 {
                    return Err(fault(format!("the file is too short for an array of {whole:?}")));
                }
                Stream::new(file, start, false)?.read(0, &whole, number_type, spans)
            })
        };
        Array::new(item.text.trim(), shape, number_type, Box::new(source))
    }

    /// Its first item has the starts, the steps and the counts of a part of the second.
    fn hyperslab(&self, item: &'a Element) -> Result<Array<'a>> {
        let [selection, whole] = self.tree.children(item, "DataItem")?[..] else {
            return Err(fault("a `HyperSlab` needs two `DataItem` elements"));
        };
        let (selection, whole) = (self.uniform(selection)?.indices()?, self.uniform(whole)?);
        let rank = whole.shape.len();
        if selection.len() != 3 * rank {
            return Err(fault(format!("a `HyperSlab` does not fit {}", whole.described())));
        }
        let shape = selection[2 * rank..].to_vec();
        let (name, number_type, text) = (whole.name.clone(), whole.number_type, whole.text);
        let source = move |spans: &[Span]| {
            let within = |(axis, span): (usize, &Span)| {
                let (start, step) = (selection[axis], selection[rank + axis]);
                let start = start.saturating_add(step.saturating_mul(span.start));
                Span { start, step: step.saturating_mul(span.step), count: span.count }
            };
            whole.read(&spans.iter().enumerate().map(within).collect::<Vec<_>>())
        };
        let mut array = Array::new(&name, shape, number_type, Box::new(source))?;
        array.text = text;
        Ok(array)
    }
}

/// Whether one shape only merges or splits axes of the other. A transpose does not.
pub(super) fn is_same_layout(one: &[usize], other: &[usize]) -> bool {
    let divisions = |shape: &[usize]| [strides(shape), vec![shape.iter().product(), 1]].concat();
    let is_finer = |fine, coarse| divisions(coarse).iter().all(|n| divisions(fine).contains(n));
    let is_same_size = one.iter().product::<usize>() == other.iter().product::<usize>();
    is_same_size && (is_finer(one, other) || is_finer(other, one))
}

fn item_type(item: &Element) -> String {
    setting(item, ["ItemType", "Type"], "uniform")
}

fn inline(item: &Element) -> Result<Array<'_>> {
    let words = || item.text.split_whitespace();
    let shape = item.get("Dimensions").map_or_else(|| Ok(vec![words().count()]), lengths)?;
    let whole = shape.clone();
    let source = move |spans: &[Span]| {
        let parse = |word| {
            number::parse(word).ok_or_else(|| fault(format!("{} is not a number", quoted(word))))
        };
        let all = words().map(parse).collect::<Result<Vec<f64>>>()?;
        if all.len() != whole.iter().product::<usize>() {
            let count = all.len();
            return Err(fault(format!("a `DataItem` of shape {whole:?} has {count} numbers")));
        }
        Ok(places(spans, &strides(&whole)).map(|place| all[place]).collect())
    };
    // Writers of doubles leave out the precision, although its default is single.
    let mut array = Array::new("DataItem", shape, number_type(item, "8")?, Box::new(source))?;
    array.text = Some(&item.text);
    Ok(array)
}

fn number_type(item: &Element, default_bytes: &str) -> Result<NumberType> {
    let bytes = item.get("Precision").unwrap_or(default_bytes);
    let bytes = bytes.parse().map_err(|_| unsupported("precision", bytes))?;
    let (class, bytes) = match setting(item, ["NumberType", "DataType"], "float").as_str() {
        "float" => (Class::Float, bytes),
        "int" => (Class::Signed, bytes),
        "uint" => (Class::Unsigned, bytes),
        "short" => (Class::Signed, size_of::<i16>()),
        "ushort" => (Class::Unsigned, size_of::<u16>()),
        "char" => (Class::Signed, 1),
        "uchar" => (Class::Unsigned, 1),
        other => return Err(unsupported("number type", other)),
    };
    let is_big_endian = match item.get("Endian").unwrap_or("native").to_ascii_lowercase().as_str() {
        "native" => cfg!(target_endian = "big"),
        "little" => false,
        "big" => true,
        other => return Err(unsupported("byte order", other)),
    };
    Ok(NumberType::new(class, bytes, is_big_endian))
}
