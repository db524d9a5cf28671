//! Cell matrices of a symmetric bilinear form.

use rustc_hash::FxHashMap;

use crate::algebra::Factor;
use crate::algebra::products::{Write, view, write_product};
use crate::element::Part;
use crate::model::Tensor;
use crate::quadrature::Basis;
use crate::solve::CellMatrices;
use crate::{Result, limits, memory, parallel};

/// ∫ coefficient · a part of the test function · a part of the trial function.
pub(crate) struct Term {
    pub parts: [Part; 2],
    pub coefficient: Factor,
}

impl Term {
    pub fn scalar(coefficient: Factor) -> Self {
        Self { parts: [Part::Scalar; 2], coefficient }
    }

    /// Those of a matrix between the vector parts.
    pub fn of(tensor: &Tensor) -> Vec<Self> {
        let term = |(i, j, entry): &(usize, usize, Factor)| Self {
            parts: [Part::Vector(*i), Part::Vector(*j)],
            coefficient: entry.clone(),
        };
        tensor.0.iter().map(term).collect()
    }
}

/// The matrix of the form whose terms on each batch are `form(batch)`. Congruent cells with
/// equal coefficients share their matrix.
pub(crate) fn assemble(
    basis: &Basis,
    form: impl Fn(usize) -> Result<Vec<Term>> + Sync,
) -> Result<CellMatrices> {
    let (mesh, batches) = (&basis.space.mesh, &basis.quadrature.batches);
    let terms = basis.map(|local| form(local.index))?;

    // A cell's class is refined by each piece of it. A class lists one member's pieces.
    let mut classes: Vec<u32> = (0..mesh.cell_count()).map(|cell| mesh.class(cell)).collect();
    let mut pieces: Vec<Vec<(usize, usize)>> =
        vec![Vec::new(); classes.iter().max().map_or(0, |&c| c as usize + 1)];
    let mut refined: FxHashMap<Vec<u64>, u32> = FxHashMap::default();
    let mut key = Vec::new();
    for (index, (batch, terms)) in batches.iter().zip(&terms).enumerate() {
        for (position, &cell) in batch.cells.iter().enumerate() {
            key.clear();
            key.extend([u64::from(classes[cell]), batch.rule as u64]);
            terms.iter().for_each(|term| describe(term, position, batch.cells.len(), &mut key));
            classes[cell] = refined.get(&key).copied().unwrap_or_else(|| {
                pieces.push([&pieces[classes[cell] as usize][..], &[(index, position)]].concat());
                refined.insert(key.clone(), pieces.len() as u32 - 1);
                pieces.len() as u32 - 1
            });
        }
    }
    drop(refined);

    let mut numbers = FxHashMap::default();
    let mut members = Vec::new();
    for class in &mut classes {
        *class = *numbers.entry(*class).or_insert_with(|| {
            members.push(&pieces[*class as usize]);
            members.len() as u32 - 1
        });
    }
    let entries = basis.space.element.len().pow(2);
    limits::MATRIX_ENTRIES.check((members.len() * entries) as f64)?;
    let _held = memory::reserve((members.len() * entries * size_of::<f64>()) as f64)?;
    let matrix = |pieces: &&Vec<(usize, usize)>| {
        let mut matrix = vec![0.0; entries];
        pieces.iter().for_each(|&(index, position)| {
            add_piece(basis, &mut matrix, index, position, &terms[index])
        });
        matrix
    };
    let distinct = parallel::map(&members, matrix);
    Ok(CellMatrices::new(&basis.space, classes, distinct))
}

/// Adds the integral over one cell of a batch, with the coefficients pulled back to the
/// reference parts.
fn add_piece(basis: &Basis, matrix: &mut [f64], index: usize, position: usize, terms: &[Term]) {
    let (element, batch) = (&basis.space.element, &basis.quadrature.batches[index]);
    let (geometry, tables) =
        (basis.space.mesh.geometry(batch.cells[position]), &basis.tables[batch.rule]);
    let parts = Part::all(element.reference.dimension);
    let mut weighted = Vec::new();
    for trial in parts.clone() {
        weighted.clear();
        for (test, term) in
            parts.clone().flat_map(|test| terms.iter().map(move |term| (test, term)))
        {
            let scale = element.mapping(geometry, term.parts[0], test)
                * element.mapping(geometry, term.parts[1], trial);
            if scale == 0.0 || term.coefficient.is_zero() {
                continue;
            }
            let table = tables[test.index()].as_slice();
            weighted.resize(table.len(), 0.0);
            let columns = weighted.chunks_mut(element.len()).zip(table.chunks(element.len()));
            for (point, (sum, column)) in columns.enumerate() {
                let entry = point * batch.cells.len() + position;
                let weight = scale * batch.weights[entry] * term.coefficient.at(entry);
                sum.iter_mut().zip(column).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        if !weighted.is_empty() {
            write_product(
                matrix,
                Write::Add,
                1.0,
                &weighted,
                view(&tables[trial.index()]).transpose(),
            );
        }
    }
}

/// Appends what a term is on one cell, alike for a constant and for equal values.
fn describe(term: &Term, position: usize, cells: usize, key: &mut Vec<u64>) {
    let tag = (4 * term.parts[0].index() + term.parts[1].index()) as u64;
    let first = term.coefficient.at(position);
    match &term.coefficient {
        Factor::Varying(values)
            if values[position..].iter().step_by(cells).any(|&value| value != first) =>
        {
            key.push(16 + tag);
            key.extend(values[position..].iter().step_by(cells).map(|value| value.to_bits()));
        }
        _ if first == 0.0 => {}
        _ => key.extend([tag, first.to_bits()]),
    }
}
