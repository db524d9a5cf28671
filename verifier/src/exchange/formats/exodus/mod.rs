//! Exodus II, in any of netCDF's formats.

mod mesh;
mod store;

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use store::Store;

use super::arrays::Array;
use super::arrays::h5::H5;
use super::fields::Candidate;
use super::{Centring, Dataset, Field, Grid, Request, Sink};
use crate::Result;
use crate::exchange::{fault, quoted};

pub(super) fn read(path: &Path, request: &mut Request, sink: Sink) -> Result<()> {
    read_store(path, &Store::classic(path)?, request, sink)
}

pub(super) fn read_netcdf4(file: &Rc<H5>, request: &mut Request, sink: Sink) -> Result<()> {
    read_store(file.path(), &Store::hdf5(Rc::clone(file))?, request, sink)
}

/// Whether a netCDF file with these variables is one of Exodus.
pub(super) fn is_exodus(names: &[String]) -> bool {
    names.iter().any(|name| ["eb_prop1", "eb_status", "connect1"].contains(&name.as_str()))
}

fn read_store(path: &Path, store: &Store, request: &mut Request, sink: Sink) -> Result<()> {
    let times = times(store)?.times()?;
    let mut candidates = variables(store, "name_nod_var", Centring::Points)?;
    let nodal_count = candidates.len();
    candidates.extend(variables(store, "name_elem_var", Centring::Cells)?);
    let chosen = request.choose(&candidates, "variable")?;
    let Candidate { name, centring, .. } = candidates.swap_remove(chosen);
    let (grid, parts) = match centring {
        Centring::Points => nodal(store, chosen)?,
        Centring::Cells => elemental(store, chosen - nodal_count, request)?,
    };
    let grid = Arc::new(grid);
    for (level, time) in times.into_iter().enumerate() {
        let values =
            parts.iter().map(|part| part.read(level)).collect::<Result<Vec<_>>>()?.concat();
        request.note_if_blank(level, &values);
        let field = Field { name: name.clone(), centring, values };
        sink(Dataset { file: path.into(), time: Some(time), grid: Arc::clone(&grid), field })?;
    }
    Ok(())
}

fn times(store: &Store) -> Result<Array<'_>> {
    if !is_exodus(&store.names) {
        return Err(fault("this is a netCDF file, but not Exodus II: it has no element blocks"));
    }
    let times = store.has("time_whole").then(|| store.array("time_whole")).transpose()?;
    let none = || fault("this Exodus file has a mesh, but no results");
    times.filter(|times| times.size() > 0).ok_or_else(none)
}

fn variables(store: &Store, list: &str, centring: Centring) -> Result<Vec<Candidate>> {
    if !store.has(list) {
        return Ok(Vec::new());
    }
    let candidate =
        |name| Candidate { name, centring, components: 1, is_integer: false, is_active: false };
    Ok(store.words(list)?.into_iter().map(candidate).collect())
}

/// A variable's values on the nodes or on one block.
struct Part<'a> {
    array: Array<'a>,
    /// Which variable it is, if the array holds them all.
    row: Option<usize>,
}

impl<'a> Part<'a> {
    fn new(array: Array<'a>, row: Option<usize>, count: usize) -> Result<Self> {
        if array.shape.get(1 + usize::from(row.is_some())..) != Some(&[count]) {
            let array = array.described();
            return Err(fault(format!("{array} has not {count} values for each time")));
        }
        Ok(Self { array, row })
    }

    fn read(&self, level: usize) -> Result<Vec<f64>> {
        if level >= self.array.shape[0] {
            let name = quoted(&self.array.name);
            return Err(fault(format!("step {} of {name} was never written", level + 1)));
        }
        self.array.at(&[level].into_iter().chain(self.row).collect::<Vec<_>>())
    }
}

fn nodal(store: &Store, variable: usize) -> Result<(Grid, Vec<Part<'_>>)> {
    let (cells, _) = mesh::read(store, &mesh::blocks(store))?;
    let (array, row) = match store.has("vals_nod_var") {
        true => (store.array("vals_nod_var")?, Some(variable)),
        false => (store.array(&format!("vals_nod_var{}", variable + 1))?, None),
    };
    let part = Part::new(array, row, cells.points.len())?;
    Ok((Grid::Cells(cells), vec![part]))
}

/// The grid is that of the blocks which have the variable.
fn elemental<'a>(
    store: &'a Store,
    variable: usize,
    request: &mut Request,
) -> Result<(Grid, Vec<Part<'a>>)> {
    let name = |block: usize| format!("vals_elem_var{}eb{block}", variable + 1);
    let table = store.has("elem_var_tab").then(|| store.array("elem_var_tab")).transpose()?;
    let mut blocks = Vec::new();
    for block in mesh::blocks(store) {
        let has_it = match &table {
            Some(table) => table.at(&[block.wrapping_sub(1), variable])? != [0.0],
            None => store.has(&name(block)),
        };
        match has_it {
            true => blocks.push(block),
            false => request.note_once("element blocks without the variable are left out".into()),
        }
    }
    let (cells, counts) = mesh::read(store, &blocks)?;
    let part = |(&block, count)| Part::new(store.array(&name(block))?, None, count);
    Ok((Grid::Cells(cells), blocks.iter().zip(counts).map(part).collect::<Result<_>>()?))
}
