//! Meshes from outside, which are checked: the theorems hold only on a conforming affine mesh.

mod cells;
mod conformity;
mod tiling;

use heatproof_problems::Point;
use rayon::prelude::*;

use super::{Form, Mesh, ReferenceCell, Shape};
use crate::{Error, Result, limits, memory};
pub(crate) use tiling::{Tiling, Touch};

/// About the bytes that checking a mesh takes, for each corner of each cell.
const CHECKING_BYTES: f64 = 64.0;

impl Mesh {
    /// The mesh of `cells`, which lists the vertex numbers of one cell after another.
    ///
    /// A cell's vertices may come in any order. Boxes are parallelograms or parallelepipeds.
    /// Coordinates beyond `dimension` must be zero. Vertices that no cell uses are dropped, and
    /// the rest keep their order.
    ///
    /// ```
    /// use heatproof::{Mesh, Shape};
    ///
    /// let square = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// let mesh = Mesh::new(2, Shape::Simplex, square, &[0, 1, 2, 0, 2, 3])?;
    /// assert_eq!(mesh.cell_count(), 2);
    /// # Ok::<(), heatproof::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Mesh`], with the cause and the place, if a cell is flat or not affine, or cells
    /// overlap, or touch without sharing a whole facet. [`Error::TooLarge`] for too many cells.
    pub fn new(
        dimension: usize,
        shape: Shape,
        mut vertices: Vec<Point>,
        cells: &[usize],
    ) -> Result<Self> {
        let refuse = |cause: String| Err(Error::Mesh(cause));
        if !(1..=3).contains(&dimension) {
            return refuse(format!("a mesh has 1 to 3 dimensions, not {dimension}"));
        }
        let reference = ReferenceCell { shape, dimension };
        let (corners, numbers) = (reference.vertex_count(), cells.len());
        if numbers == 0 {
            return refuse("the mesh has no cells".into());
        }
        if numbers % corners != 0 {
            return refuse(format!("{numbers} vertex numbers do not make cells of {corners}"));
        }
        limits::CELLS.check((numbers / corners) as f64)?;
        memory::check(CHECKING_BYTES * numbers as f64)?;
        if let Some(number) = cells.iter().find(|&&number| number >= vertices.len()) {
            return refuse(format!("a cell has vertex {number}, of only {}", vertices.len()));
        }
        let cells = drop_unused(&mut vertices, cells);
        for vertex in &vertices {
            if !vertex.iter().all(|x| x.is_finite()) {
                return refuse(format!("the vertex {} is not finite", place(vertex)));
            }
            if vertex[dimension..].iter().any(|&x| x != 0.0) {
                let vertex = place(vertex);
                return refuse(format!("the vertex {vertex} lies outside {dimension}D space"));
            }
        }

        let mesh = Self::of_sound_cells(reference, Form::Affine, vertices, cells)?;
        mesh.check_conformity()?;
        Ok(mesh)
    }

    /// Checks each cell on its own. Affine cells may have their vertices in any order, and others
    /// have them in reference order. Every vertex is finite, and is used.
    pub(crate) fn of_sound_cells(
        reference: ReferenceCell,
        form: Form,
        vertices: Vec<Point>,
        mut cells: Vec<u32>,
    ) -> Result<Self> {
        let magnitude = magnitude(&vertices);
        let fault = cells.par_chunks_mut(reference.vertex_count()).find_map_first(|cell| {
            let fault = if form == Form::Affine {
                reference.arrange(&vertices, cell);
                cells::fault(reference, &vertices, cell, magnitude)
            } else {
                cells::fold(form, &vertices, cell)
            };
            fault.map(|fault| {
                format!("the cell {} {fault}", places(reference.dimension, &vertices, cell))
            })
        });
        fault.map_or_else(
            || Ok(Self::of_form(reference, form, vertices, cells)),
            |cause| Err(Error::Mesh(cause)),
        )
    }

    /// For a mesh of affine cells.
    pub(crate) fn check_conformity(&self) -> Result<()> {
        conformity::check(self, magnitude(&self.vertices)).map_err(Error::Mesh)
    }
}

impl ReferenceCell {
    /// Puts the vertices of each affine box in reference order, and says whether all boxes are affine.
    pub(crate) fn arrange_affine(self, vertices: &[Point], cells: &mut [u32]) -> bool {
        let magnitude = magnitude(vertices);
        let each = cells.par_chunks_mut(self.vertex_count()).map(|cell| {
            let mut arranged = cell.to_vec();
            self.arrange(vertices, &mut arranged);
            let is_affine = self.is_affine(vertices, &arranged, magnitude);
            if is_affine {
                cell.copy_from_slice(&arranged);
            }
            is_affine
        });
        each.reduce(|| true, |a, b| a && b)
    }
}

/// The largest coordinate along each axis.
fn magnitude(vertices: &[Point]) -> Point {
    std::array::from_fn(|i| vertices.iter().fold(0.0, |most, vertex| vertex[i].abs().max(most)))
}

/// The cells, in the numbering of the vertices that are left.
pub(crate) fn drop_unused(vertices: &mut Vec<Point>, cells: &[usize]) -> Vec<u32> {
    let mut numbers = vec![None; vertices.len()];
    cells.iter().for_each(|&vertex| numbers[vertex] = Some(0));
    numbers.iter_mut().flatten().zip(0..).for_each(|(number, new)| *number = new);
    let mut used = numbers.iter();
    vertices.retain(|_| used.next().is_some_and(Option::is_some));
    cells.iter().filter_map(|&vertex| numbers[vertex]).collect()
}

/// A point as messages show it.
pub(crate) fn place(coordinates: &[f64]) -> String {
    let shown = coordinates.iter().map(|x| format!("{x:?}").trim_end_matches(".0").to_owned());
    format!("({})", shown.collect::<Vec<_>>().join(", "))
}

fn places(dimension: usize, vertices: &[Point], numbers: &[u32]) -> String {
    let shown = numbers.iter().map(|&vertex| place(&vertices[vertex as usize][..dimension]));
    shown.collect::<Vec<_>>().join(" ")
}
