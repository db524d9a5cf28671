//! XDMF 2 and 3: XML that describes grids and fields, whose numbers may lie in other files.

mod attributes;
mod items;
mod lattice;
mod levels;
mod mesh;
mod pointer;
mod topology;
mod tree;

use std::path::Path;
use std::ptr;
use std::sync::Arc;

use attributes::{Piece, identity};
use items::Items;
use levels::Walk;
use tree::Tree;

use super::fields::Candidate;
use super::xml::{Document, Element};
use super::{Cells, Dataset, Field, Grid, Request, Sink, Time, input};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

pub(super) fn read(path: &Path, request: &mut Request, sink: Sink) -> Result<()> {
    let bytes = input::read(path)?;
    let document = Document::parse(&bytes)?;
    let items = Items::new(Tree::new(&document), path.parent().unwrap_or(path));
    let mut candidates = candidates(&items)?;
    let chosen = candidates.swap_remove(request.choose(&candidates, "attribute")?);
    let (levels, digits) = Walk::levels(&items, &mut |grid| {
        Ok(attributes::of(&items, grid)?.iter().any(|own| is_chosen(own, &chosen)))
    })?;
    let mut last: Option<Mesh> = None;
    for level in levels {
        let mesh = Mesh::read(&items, &level.pieces, last.take(), request)?;
        let values = mesh.values(&items, &level.pieces, &chosen)?;
        sink(Dataset {
            file: path.into(),
            time: level.time.map(|value| Time { value, digits }),
            grid: Arc::clone(&last.insert(mesh).grid),
            field: Field { name: chosen.name.clone(), centring: chosen.centring, values },
        })?;
    }
    Ok(())
}

/// The fields of all grids, since FEniCS gives each function a series of its own.
fn candidates(items: &Items) -> Result<Vec<Candidate>> {
    let mut candidates: Vec<Candidate> = Vec::new();
    Walk::levels(items, &mut |grid| {
        for attribute in attributes::of(items, grid)? {
            if !candidates.iter().any(|known| is_chosen(attribute, known)) {
                limits::NAMED_ARRAYS.check(candidates.len() as f64)?;
                candidates.push(attributes::candidate(items, attribute));
            }
        }
        Ok(false)
    })?;
    Ok(candidates)
}

fn is_chosen(attribute: &Element, chosen: &Candidate) -> bool {
    identity(attribute) == (&chosen.name, chosen.centring)
}

/// The mesh of a level.
struct Mesh<'a> {
    /// The topology and the geometry of each piece.
    sources: Vec<[&'a Element; 2]>,
    pieces: Vec<Piece>,
    grid: Arc<Grid>,
}

impl<'a> Mesh<'a> {
    fn read(
        items: &Items<'a>,
        grids: &[&'a Element],
        last: Option<Self>,
        request: &mut Request,
    ) -> Result<Self> {
        let source = |&grid: &&'a Element| {
            Ok([items.tree.only_child(grid, "Topology")?, items.tree.only_child(grid, "Geometry")?])
        };
        let sources = grids.iter().map(source).collect::<Result<Vec<_>>>()?;
        let addresses = |sources: &[[&Element; 2]]| -> Vec<*const Element> {
            sources.iter().flatten().map(|&element| ptr::from_ref(element)).collect()
        };
        let last = match last {
            Some(last) if addresses(&last.sources) == addresses(&sources) => return Ok(last),
            last => last.map(|last| last.grid),
        };
        let (grid, pieces) = join(items, &sources, request)?;
        // Many writers repeat a mesh that has not changed.
        let grid = last.filter(|last| **last == grid).unwrap_or_else(|| Arc::new(grid));
        Ok(Self { sources, pieces, grid })
    }

    fn values(
        &self,
        items: &Items<'a>,
        grids: &[&'a Element],
        chosen: &Candidate,
    ) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for (grid, piece) in grids.iter().zip(&self.pieces) {
            let mut found = attributes::of(items, grid)?;
            attributes::refuse_ghosts(items, &found)?;
            found.retain(|attribute| is_chosen(attribute, chosen));
            let [attribute] = found[..] else {
                let name = quoted(&chosen.name);
                return Err(fault(format!("more than one attribute of a grid is called {name}")));
            };
            values.extend(attributes::values(items, attribute, &self.grid, piece)?);
        }
        Ok(values)
    }
}

fn join<'a>(
    items: &Items<'a>,
    sources: &[[&'a Element; 2]],
    request: &mut Request,
) -> Result<(Grid, Vec<Piece>)> {
    let (mut whole, mut pieces) = (Cells::default(), Vec::new());
    for &source in sources {
        let (grid, counts) = mesh::read(items, source, whole.digits, request)?;
        let (first_point, first_cell) = (whole.points.len(), whole.kinds.len());
        let cells = first_cell..first_cell + counts.cells.iter().product::<usize>();
        pieces.push(Piece { counts, first_point, cells });
        match grid {
            _ if sources.len() == 1 => return Ok((grid, pieces)),
            Grid::Cells(cells) => append(&mut whole, cells)?,
            Grid::Tensor(tensor) => {
                let cells = lattice::cells(&tensor, whole.digits)?;
                append(&mut whole, cells)?;
            }
        }
    }
    Ok((Grid::Cells(whole), pieces))
}

fn append(whole: &mut Cells, piece: Cells) -> Result<()> {
    let (points, nodes) = (whole.points.len(), whole.nodes.len());
    limits::FILE_POINTS.check((points + piece.points.len()) as f64)?;
    limits::CELLS.check((whole.kinds.len() + piece.kinds.len()) as f64)?;
    whole.points.extend(piece.points);
    whole.kinds.extend(piece.kinds);
    whole.ends.extend(piece.ends.iter().map(|end| nodes + end));
    whole.nodes.extend(piece.nodes.iter().map(|node| points + node));
    whole.digits = piece.digits;
    Ok(())
}
