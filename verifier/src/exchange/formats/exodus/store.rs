//! The variables of a netCDF file. Those of netCDF-4 are the datasets of an HDF5 file.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::FileStorage;
use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcType};

use crate::exchange::formats::arrays::foreign::{self, contained, damaged};
use crate::exchange::formats::arrays::h5::H5;
use crate::exchange::formats::arrays::{Array, Class, NumberType, Span, count};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// What netCDF puts where nothing was written, in either precision: 9.97e36.
const FILL: f32 = f32::from_bits(0x7cf0_0000);

pub(super) struct Store {
    pub names: Vec<String>,
    file: File,
}

enum File {
    Classic(Box<NcFile>),
    Hdf5(Rc<H5>),
}

impl Store {
    pub fn classic(path: &Path) -> Result<Self> {
        let (file, _) = foreign::open(path)?;
        let storage = Arc::new(contained(|| FileStorage::from_file(file))?);
        let file = contained(|| NcFile::from_storage(storage))?;
        let names = contained(|| file.variables())?.iter().map(|own| own.name.clone()).collect();
        Ok(Self { names, file: File::Classic(Box::new(file)) })
    }

    pub fn hdf5(file: Rc<H5>) -> Result<Self> {
        Ok(Self { names: file.members()?.1, file: File::Hdf5(file) })
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    pub fn array(&self, name: &str) -> Result<Array<'_>> {
        match &self.file {
            _ if !self.has(name) => Err(fault(format!("the variable {} is missing", quoted(name)))),
            File::Classic(file) => classic_array(file, name),
            File::Hdf5(file) => file.array(name),
        }
    }

    /// The rows of a table of characters.
    pub fn words(&self, name: &str) -> Result<Vec<String>> {
        let array = self.array(name)?;
        let [count, width @ (1..)] = array.shape[..] else {
            return Err(fault(format!("{} is no list of names", array.described())));
        };
        limits::NAMED_ARRAYS.check(count as f64)?;
        limits::ENTRIES_AT_ONCE.check(array.size() as f64)?;
        let text = |row: &[f64]| {
            let bytes: Vec<u8> = row.iter().map(|&code| code as u8).collect();
            String::from_utf8_lossy(&bytes).into_owned()
        };
        let rows = match &self.file {
            File::Classic(file) => contained(|| file.read_variable_as_strings(name))?,
            File::Hdf5(_) => array.all()?.chunks(width).map(text).collect(),
        };
        Ok(rows.iter().map(|row| unpadded(row)).collect())
    }

    /// An attribute that holds text, or else nothing.
    pub fn text(&self, variable: &str, name: &str) -> Result<String> {
        let text = match &self.file {
            File::Classic(file) => {
                let attribute = contained(|| file.variable(variable))?.attribute(name);
                attribute.and_then(|own| own.value.as_string())
            }
            File::Hdf5(file) => file.text(Some(variable), name)?,
        };
        Ok(unpadded(&text.unwrap_or_default()))
    }
}

/// Writers leave anything after the zero that ends a string.
fn unpadded(text: &str) -> String {
    text.split('\0').next().unwrap_or_default().trim().into()
}

fn classic_array<'a>(file: &'a NcFile, name: &str) -> Result<Array<'a>> {
    let variable = contained(|| file.variable(name))?;
    let class = match variable.dtype {
        NcType::Float | NcType::Double => Class::Float,
        NcType::Char => Class::Other,
        _ => Class::Signed,
    };
    let number_type = NumberType::new(class, contained(|| variable.dtype.size())?, true);
    let shape: Vec<usize> = variable.shape().iter().map(|&length| length as usize).collect();
    let fill = variable.attribute("_FillValue").and_then(|own| own.value.as_f64());
    let fill = fill.filter(|&fill| fill != 0.0).unwrap_or(FILL.into());
    let source = move |spans: &[Span]| {
        let values = numbers(file, &variable.name, spans)?;
        if values.len() != count(spans) {
            return Err(damaged("a variable has not the size that it states"));
        }
        if values.contains(&fill) {
            return Err(fault(format!("a part of {} was never written", quoted(&variable.name))));
        }
        Ok(values)
    };
    Array::new(name, shape, number_type, Box::new(source))
}

fn numbers(file: &NcFile, name: &str, spans: &[Span]) -> Result<Vec<f64>> {
    let slice = |span: &Span| {
        let [start, end, step] = [span.start, span.last() + 1, span.step].map(|n| n as u64);
        NcSliceInfoElem::Slice { start, end, step }
    };
    let selection = NcSliceInfo { selections: spans.iter().map(slice).collect() };
    Ok(contained(|| file.read_variable_slice_as_f64(name, &selection))?.into_iter().collect())
}
