//! HDF5 files, which hold anything: Exodus, py-pde's storage, or arrays with telling names.

mod pypde;

use std::path::Path;

use super::arrays::h5::H5;
use super::arrays::named;
use super::{Request, Sink, exodus};
use crate::exchange::{fault, quoted};
use crate::{Error, Result, limits};

pub(super) fn read(path: &Path, request: &mut Request, sink: Sink) -> Result<()> {
    let file = H5::open(path)?;
    let (groups, names) = file.members()?;
    if exodus::is_exodus(&names) {
        return exodus::read_netcdf4(&file, request, sink);
    }
    if let Some(attributes) = file.text(None, "field_attributes")? {
        return pypde::read(&file, &attributes, request, sink);
    }
    if !named::has_grid(&names) {
        return Err(unexplained(path, &groups));
    }
    limits::NAMED_ARRAYS.check(names.len() as f64)?;
    let arrays = names.iter().map(|name| file.array(name)).collect::<Result<_>>()?;
    named::read(path, arrays, request, sink)
}

fn unexplained(path: &Path, groups: &[String]) -> Error {
    if groups.iter().any(|name| name == "VTKHDF") {
        return fault("this is a VTKHDF file, which cannot be read; write VTU or XDMF instead");
    }
    let beside = ["xdmf", "xmf"].map(|ending| path.with_extension(ending));
    fault(match beside.iter().filter(|own| own.is_file()).find_map(|own| own.file_name()) {
        Some(name) => {
            let name = quoted(&name.to_string_lossy());
            format!("this HDF5 file has only the numbers of {name}; give that file instead")
        }
        None => "this HDF5 file has no dataset `x` or `points` at its top; if it has the numbers \
                 of an `.xdmf` file, give that file instead"
            .into(),
    })
}
