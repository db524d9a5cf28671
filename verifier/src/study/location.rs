//! Where and when the error arises, from v's distance from the reference.

use std::sync::Arc;

use serde::Serialize;

use crate::measure::Measured;
use crate::mesh::{Mesh, enclose};

/// The share of the squared error that is located.
pub(super) const BULK: f64 = 0.5;

/// Where and when the error arises. It needs no exact solution, and is an estimate.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The centre of the cell in which the error is densest.
    pub peak: Vec<f64>,
    /// The least share of the domain that holds half of the squared error.
    pub share: f64,
    /// A box around that.
    pub region: Vec<[f64; 2]>,
    /// The shortest span of time in which half of it arises. A steady problem and the L² norm have none.
    pub span: Option<[f64; 2]>,
    /// v's finest mesh. Cells of mixed shapes, or ones that are not affine, are cut into simplices.
    #[serde(skip)]
    pub mesh: Arc<Mesh>,
    /// Each cell's part of the squared error.
    #[serde(skip)]
    pub cells: Vec<f64>,
    /// What each step adds to it, or nothing where there is no span.
    #[serde(skip)]
    pub steps: Vec<f64>,
}

impl Location {
    /// `times` are the ends of the steps, if those count.
    pub(super) fn new(measured: &Measured, times: Option<&[f64]>) -> Option<Self> {
        let (mesh, cells) = measured.cells.clone()?;
        let densities = Vec::from_iter(
            cells.iter().enumerate().map(|(cell, own)| own / mesh.cell_volume(cell)),
        );
        let (mut densest, mut missing) =
            (super::indicators::rank(&densities), BULK * cells.iter().sum::<f64>());
        densest.retain(|&cell| {
            let is_needed = missing > 0.0;
            missing -= cells[cell];
            is_needed
        });
        let squares = [0.0].iter().chain(&measured.computed).map(|norm| norm * norm);
        let growth =
            squares.clone().skip(1).zip(squares).map(|(after, before)| (after - before).max(0.0));
        let steps = Vec::from_iter(growth.filter(|_| times.is_some()));
        Some(Self {
            peak: mesh.centre(mesh.whole(*densest.first()?))[..mesh.dimension()].to_vec(),
            share: densest.iter().map(|&cell| mesh.cell_volume(cell)).sum::<f64>() / mesh.volume(),
            region: enclose(densest.iter().map(|&cell| mesh.cell_bounds(cell)))[..mesh.dimension()]
                .to_vec(),
            span: times.map(|times| shortest_span(times, &steps)),
            mesh,
            cells,
            steps,
        })
    }
}

/// The shortest run of steps that holds the bulk of their amounts.
fn shortest_span(times: &[f64], amounts: &[f64]) -> [f64; 2] {
    let needed = BULK * amounts.iter().sum::<f64>();
    let (mut best, mut first, mut sum) = ([times[0], times[amounts.len()]], 0, 0.0);
    for (last, amount) in amounts.iter().enumerate() {
        sum += amount;
        while first < last && sum - amounts[first] >= needed {
            (sum, first) = (sum - amounts[first], first + 1);
        }
        if sum >= needed && times[last + 1] - times[first] < best[1] - best[0] {
            best = [times[first], times[last + 1]];
        }
    }
    best
}
