//! The datasets of an HDF5 file, as arrays.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{
    Attribute, ByteOrder, Dataset, Datatype, FileStorage, H5Type, Hdf5File, SliceInfo,
    SliceInfoElem, StringSize,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ahead::Ahead;
use super::foreign::{self, contained, damaged};
use super::{Array, Class, NumberType, Span, count, places, strides};
use crate::Result;
use crate::exchange::{fault, in_file, quoted};

pub struct H5 {
    path: PathBuf,
    file: Hdf5File,
    /// For a dataset's address, the numbers of its chunks that are in the file.
    written: RefCell<FxHashMap<u64, FxHashSet<usize>>>,
}

impl H5 {
    pub fn open(path: &Path) -> Result<Rc<Self>> {
        in_file(path, || {
            let (file, length) = foreign::open(path)?;
            let file =
                contained(|| Hdf5File::from_storage(Arc::new(FileStorage::from_file(file)?)))?;
            let whole = file.superblock().eof_address;
            if length < whole {
                return Err(fault(format!(
                    "the file is truncated: it has {length} of {whole} bytes"
                )));
            }
            Ok(Rc::new(Self { path: path.into(), file, written: RefCell::default() }))
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The names of the groups and of the datasets at the top.
    pub fn members(&self) -> Result<(Vec<String>, Vec<String>)> {
        contained(|| self.file.root_group()?.member_names())
    }

    /// An attribute of a dataset, or else of the file, that holds text.
    pub fn text(&self, dataset: Option<&str>, name: &str) -> Result<Option<String>> {
        let attributes: Vec<Attribute> = contained(|| match dataset {
            Some(dataset) => Ok(self.file.dataset(dataset)?.attributes()),
            None => self.file.root_group()?.attributes(),
        })?;
        let found = attributes.iter().find(|own| own.name == name);
        found.map(|attribute| contained(|| attribute.read_string())).transpose()
    }

    pub fn array(self: &Rc<Self>, name: &str) -> Result<Array<'static>> {
        let dataset = in_file(&self.path, || contained(|| self.file.dataset(name)))?;
        let shape = dataset.shape().iter().map(|&length| length as usize).collect();
        let (file, number_type) = (Rc::clone(self), number_type(dataset.dtype()));
        let ahead = RefCell::default();
        let source = move |spans: &[Span]| {
            in_file(&file.path, || file.read(&dataset, spans, &mut ahead.borrow_mut()))
        };
        Array::new(name, shape, number_type, Box::new(source))
    }

    fn read(&self, dataset: &Dataset, spans: &[Span], ahead: &mut Ahead) -> Result<Vec<f64>> {
        let unwritten = || fault(format!("a part of {} was never written", quoted(dataset.name())));
        let number_type = number_type(dataset.dtype());
        // Names are written only as far as they go.
        if number_type.class != Class::Character && !self.is_stored(dataset, spans)? {
            return Err(unwritten());
        }
        let values = ahead.read(dataset.shape(), spans, |spans| slice(dataset, spans))?;
        let fill = dataset.fill_value().and_then(|fill| fill.value.as_deref());
        match fill.map(|bytes| number_type.decode(bytes)) {
            Some(fill) if fill != 0.0 && values.contains(&fill) => Err(unwritten()),
            _ => Ok(values),
        }
    }

    /// What has no room in the file would be read as zeros.
    fn is_stored(&self, dataset: &Dataset, spans: &[Span]) -> Result<bool> {
        if let Some(chunk) = dataset.chunks() {
            return self.has_chunks(dataset, &chunk, spans);
        }
        let header = contained(|| self.file.get_or_parse_header(dataset.address()))?;
        let end = self.file.storage().len();
        Ok(header.messages.iter().all(|message| match message {
            HdfMessage::DataLayout(own) => match own.layout {
                DataLayout::Contiguous { address, size } => address < end && size > 0,
                _ => true,
            },
            _ => true,
        }))
    }

    fn has_chunks(&self, dataset: &Dataset, chunk: &[u32], spans: &[Span]) -> Result<bool> {
        if chunk.len() != spans.len() || chunk.contains(&0) {
            return Err(damaged("a dataset's chunks do not fit it"));
        }
        let sides = || chunk.iter().map(|&side| side as usize);
        let counts =
            dataset.shape().iter().zip(sides()).map(|(&n, side)| (n as usize).div_ceil(side));
        let strides = strides(&counts.collect::<Vec<_>>());
        let number = |corner: &[u64]| -> usize {
            let indices = corner.iter().zip(sides()).map(|(&at, side)| at as usize / side);
            indices.zip(&strides).map(|(index, stride)| index * stride).sum()
        };
        let mut written = self.written.borrow_mut();
        let known = written.remove(&dataset.address());
        let list =
            || dataset.iter_chunks()?.map(|own| own.map(|own| number(own.offsets()))).collect();
        let numbers: FxHashSet<usize> = known.map_or_else(|| contained(list), Ok)?;
        let touched = |(span, side): (&Span, usize)| {
            let start = span.start / side;
            Span { start, step: 1, count: span.last() / side - start + 1 }
        };
        let touched: Vec<Span> = spans.iter().zip(sides()).map(touched).collect();
        let has_all = places(&touched, &strides).all(|number| numbers.contains(&number));
        written.insert(dataset.address(), numbers);
        Ok(has_all)
    }
}

fn slice(dataset: &Dataset, spans: &[Span]) -> Result<Vec<f64>> {
    let range = |span: &Span| {
        let [start, end, step] = [span.start, span.last() + 1, span.step].map(|n| n as u64);
        SliceInfoElem::Slice { start, end, step }
    };
    let selection = SliceInfo { selections: spans.iter().map(range).collect() };
    let entries = contained(|| dataset.read_slice::<Entry>(&selection))?;
    if entries.len() != count(spans) {
        return Err(damaged("a dataset has not the size that it states"));
    }
    Ok(entries.iter().map(|entry| entry.0).collect())
}

fn number_type(datatype: &Datatype) -> NumberType {
    let (class, size, order) = match *datatype {
        Datatype::FloatingPoint { size, byte_order } => (Class::Float, size, byte_order),
        Datatype::FixedPoint { size, signed, byte_order } => {
            (if signed { Class::Signed } else { Class::Unsigned }, size, byte_order)
        }
        Datatype::String { size: StringSize::Fixed(1), .. } => {
            (Class::Character, 1, ByteOrder::LittleEndian)
        }
        _ => return NumberType::OTHER,
    };
    NumberType::new(class, size.into(), order == ByteOrder::BigEndian)
}

/// A number of whichever type the dataset has.
#[derive(Clone)]
struct Entry(f64);

impl H5Type for Entry {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }

    fn from_bytes(bytes: &[u8], datatype: &Datatype) -> hdf5_reader::error::Result<Self> {
        Ok(Self(number_type(datatype).decode(bytes)))
    }

    fn element_size(datatype: &Datatype) -> usize {
        number_type(datatype).bytes
    }
}
