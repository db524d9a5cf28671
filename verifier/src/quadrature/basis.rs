//! A space's basis functions at the points of a quadrature.
//!
//! All cells of a batch share the reference tables, so evaluating a function on a batch is one
//! matrix product, and taking moments is its transpose.

use std::ops::Deref;
use std::sync::Arc;

use faer::MatRef;
use nalgebra::DMatrix;

use super::{Batch, Quadrature};
use crate::algebra::arrays::multiply;
use crate::algebra::products::{Write, view, write_product};
use crate::algebra::{Factor, Scratch, Selection};
use crate::element::{Part, Space};
use crate::{Result, parallel};

/// So many batches are summed at a time, while their results are still in the cache.
const WAVE: usize = 64;

pub(crate) struct Basis {
    pub space: Arc<Space>,
    pub quadrature: Arc<Quadrature>,
    /// For each rule, the table of each reference part.
    pub tables: Vec<Vec<DMatrix<f64>>>,
    layouts: Vec<Layout>,
}

/// One batch's unknowns and geometry. Coefficient i of cell c is at i · cells + c.
struct Layout {
    dofs: Selection,
    /// For each physical part, the reference parts in it, with each cell's weight.
    mapping: Vec<Vec<(usize, Factor)>>,
    /// On warped cells, in place of that: the weight of each reference slope in each physical one, point by point.
    slopes: Vec<Vec<Factor>>,
}

impl Basis {
    pub fn new(space: &Arc<Space>, quadrature: &Arc<Quadrature>) -> Self {
        let (element, mesh) = (&space.element, &space.mesh);
        let parts = Part::all(mesh.dimension());
        let layout = |batch: &Batch| {
            let terms = |physical: Part| {
                let weights = |reference: Part| {
                    let each = batch
                        .cells
                        .iter()
                        .map(|&cell| element.mapping(mesh.geometry(cell), physical, reference));
                    (reference.index(), Factor::new(each.collect()))
                };
                parts.clone().map(weights).filter(|(_, weights)| !weights.is_zero()).collect()
            };
            Layout {
                dofs: space.selection(&batch.cells),
                mapping: parts.clone().map(terms).collect(),
                slopes: if mesh.is_affine() {
                    Vec::new()
                } else {
                    warped_slopes(quadrature, batch)
                },
            }
        };
        Self {
            tables: parallel::map(&quadrature.rules, |rule| element.tabulate(&rule.points)),
            layouts: parallel::map(&quadrature.batches, layout),
            space: space.clone(),
            quadrature: quadrature.clone(),
        }
    }

    pub fn local(&self, index: usize) -> Local<'_> {
        let batch = &self.quadrature.batches[index];
        Local { index, batch, tables: &self.tables[batch.rule], layout: &self.layouts[index] }
    }

    /// Works on all batches in parallel.
    pub fn map<T: Send>(&self, work: impl Fn(Local) -> Result<T> + Sync) -> Result<Vec<T>> {
        parallel::try_map(0..self.layouts.len(), |index| work(self.local(index)))
    }

    /// Adds to each of `vectors` the coefficients that `work` returns for it on each batch.
    pub fn accumulate(
        &self,
        vectors: &mut [impl AsMut<[f64]> + Send],
        work: impl Fn(Local) -> Result<Vec<Scratch>> + Sync,
    ) -> Result<()> {
        for (wave, layouts) in self.layouts.chunks(WAVE).enumerate() {
            let results =
                parallel::try_map(0..layouts.len(), |n| work(self.local(wave * WAVE + n)))?;
            parallel::map_if(layouts.len() > 4, vectors.iter_mut().enumerate(), |(n, vector)| {
                layouts
                    .iter()
                    .zip(&results)
                    .for_each(|(layout, result)| layout.dofs.add_to(vector.as_mut(), &result[n]));
            });
        }
        Ok(())
    }
}

/// A basis on one batch.
#[derive(Clone, Copy)]
pub(crate) struct Local<'a> {
    pub index: usize,
    pub batch: &'a Batch,
    tables: &'a [DMatrix<f64>],
    layout: &'a Layout,
}

impl Deref for Local<'_> {
    type Target = Batch;

    fn deref(&self) -> &Batch {
        self.batch
    }
}

impl Local<'_> {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.batch.weights.len()
    }

    /// A zero for each point.
    pub fn zeros(&self) -> Scratch {
        Scratch::zeros(self.len())
    }

    /// So many arrays with a zero for each point.
    pub fn zero_arrays(&self, count: usize) -> Vec<Scratch> {
        Scratch::zero_arrays(count, self.len())
    }

    /// The batch's coefficients of a function.
    pub fn gather(&self, function: &[f64]) -> Scratch {
        let mut coefficients = Scratch::stale(self.layout.dofs.len());
        self.layout.dofs.gather(&mut coefficients, function);
        coefficients
    }

    pub fn gather_all(&self, functions: &[impl AsRef<[f64]>]) -> Vec<Scratch> {
        functions.iter().map(|function| self.gather(function.as_ref())).collect()
    }

    /// values += scale · a part of the function with these coefficients
    pub fn add_values(&self, values: &mut [f64], scale: f64, part: Part, coefficients: &[f64]) {
        self.write(values, Write::Add, scale, part, coefficients, view);
    }

    /// A part of the function with these coefficients.
    pub fn values(&self, part: Part, coefficients: &[f64]) -> Scratch {
        let mut values = Scratch::stale(self.len());
        self.write(&mut values, Write::Set, 1.0, part, coefficients, view);
        values
    }

    pub fn values_of_all(&self, part: Part, functions: &[Scratch]) -> Vec<Scratch> {
        functions.iter().map(|coefficients| self.values(part, coefficients)).collect()
    }

    /// The components of the vector part.
    pub fn vectors(&self, coefficients: &[f64]) -> Vec<Scratch> {
        (0..self.tables.len() - 1)
            .map(|axis| self.values(Part::Vector(axis), coefficients))
            .collect()
    }

    /// moments += ∫ values · a part of each basis function
    pub fn add_moments(&self, moments: &mut [f64], part: Part, values: Scratch) {
        self.write_moments(moments, Write::Add, part, values);
    }

    fn write_moments(&self, moments: &mut [f64], write: Write, part: Part, mut values: Scratch) {
        multiply(&mut values, &self.batch.weights);
        self.write(moments, write, 1.0, part, &values, |table| view(table).transpose());
    }

    /// The moments of each array against a part.
    pub fn moments_of(&self, part: Part, arrays: Vec<Scratch>) -> Vec<Scratch> {
        let moments = |values: Scratch| {
            let mut moments = Scratch::stale(self.layout.dofs.len());
            self.write_moments(&mut moments, Write::Set, part, values);
            moments
        };
        arrays.into_iter().map(moments).collect()
    }

    /// Writes scale · input · the table of a physical part, as `orient` turns it.
    fn write(
        &self,
        out: &mut [f64],
        mut write: Write,
        scale: f64,
        part: Part,
        input: &[f64],
        orient: impl Fn(&DMatrix<f64>) -> MatRef<'_, f64>,
    ) {
        if let Some(weights) =
            part.index().checked_sub(1).and_then(|axis| self.layout.slopes.get(axis))
        {
            // No function is ever tested on warped cells, so `out` has values.
            if matches!(write, Write::Set) {
                out.fill(0.0);
            }
            let mut slope = Scratch::stale(out.len());
            for (table, weights) in self.tables[1..].iter().zip(weights) {
                write_product(&mut slope, Write::Set, 1.0, input, orient(table));
                weights.add_times(out, scale, &slope);
            }
            return;
        }
        // The map is invertible, so each physical part has a reference part.
        for (reference, weights) in &self.layout.mapping[part.index()] {
            let table = orient(&self.tables[*reference]);
            match weights {
                Factor::Constant(weight) => write_product(out, write, scale * weight, input, table),
                Factor::Varying(weights) => {
                    let mut weighted = Scratch::copy_of(input);
                    multiply(&mut weighted, weights);
                    write_product(out, write, scale, &weighted, table);
                }
            }
            write = Write::Add;
        }
    }
}

/// The chain rule at a batch's points.
fn warped_slopes(quadrature: &Quadrature, batch: &Batch) -> Vec<Vec<Factor>> {
    let (mesh, mut inverses) = (&quadrature.mesh, Vec::with_capacity(batch.weights.len()));
    let maps: Vec<_> = batch.cells.iter().map(|&cell| mesh.multilinear(mesh.whole(cell))).collect();
    for &point in &quadrature.rules[batch.rule].points {
        inverses
            .extend(maps.iter().map(|map| map.jacobian(point).try_inverse().unwrap_or_default()));
    }
    let entry =
        |i: usize, j: usize| Factor::new(inverses.iter().map(|inverse| inverse[(j, i)]).collect());
    (0..mesh.dimension()).map(|i| (0..mesh.dimension()).map(|j| entry(i, j)).collect()).collect()
}

/// The sum of each cell's parts.
pub(crate) fn sum_by_cell(cells: usize, parts: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut sums = vec![0.0; cells];
    parts.into_iter().for_each(|(cell, part)| sums[cell] += part);
    sums
}
