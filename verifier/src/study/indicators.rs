//! Cell-wise errors and indicators on one slab, and how well they agree.

use std::sync::Arc;

use serde::Serialize;

use crate::mesh::Mesh;

/// Squared values for each cell of the mesh, on one slab.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Indicators {
    /// The slab, counted from 1.
    pub slab: usize,
    /// Its start and end.
    pub span: [f64; 2],
    /// The mesh.
    #[serde(skip)]
    pub mesh: Arc<Mesh>,
    /// ∫ ‖∇e‖²_A + ‖√λ̃ e‖² dt, if the case has an exact solution.
    #[serde(skip)]
    pub error_squared: Option<Vec<f64>>,
    /// ∫ ‖y − A∇v‖²_{A⁻¹} dt, if the majorant was computed.
    #[serde(skip)]
    pub indicator_squared: Option<Vec<f64>>,
    /// The first with the reference in place of u, and with the Robin parts. Only an
    /// [observer](crate::Observer) is given it. If the tolerance is for the L² norm, it is ‖e‖² at the slab's end.
    #[serde(skip)]
    pub estimated_error_squared: Option<Vec<f64>>,
}

impl Indicators {
    pub(super) const NAMES: [&str; 3] =
        ["error_squared", "indicator_squared", "estimated_error_squared"];

    /// The cell-wise values that it has, by their names.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, &[f64])> {
        let all = [&self.error_squared, &self.indicator_squared, &self.estimated_error_squared];
        Self::NAMES.into_iter().zip(all).filter_map(|(name, own)| Some((name, own.as_deref()?)))
    }

    /// The share of cells on which the [bulk markings](mark) by error and by indicator differ.
    pub fn weak_measure(&self, bulk: f64) -> Option<f64> {
        let (errors, indicators) = self.both()?;
        let differing =
            mark(errors, bulk).into_iter().zip(mark(indicators, bulk)).filter(|(a, b)| a != b);
        Some(differing.count() as f64 / errors.len() as f64)
    }

    /// Σ |error − indicator| / Σ error over the cells, of the squared values.
    pub fn strong_measure(&self) -> Option<f64> {
        let (errors, indicators) = self.both()?;
        let difference: f64 = errors.iter().zip(indicators).map(|(a, b)| (a - b).abs()).sum();
        Some(difference / errors.iter().sum::<f64>()).filter(|measure| measure.is_finite())
    }

    /// The ranked histogram: each cell's error and indicator, by falling error.
    pub fn ranked(&self) -> Option<Vec<[f64; 2]>> {
        let (errors, indicators) = self.both()?;
        Some(rank(errors).into_iter().map(|cell| [errors[cell], indicators[cell]]).collect())
    }

    /// The cells by falling error, or by falling indicator if there is no true error.
    pub fn ranking(&self) -> Vec<usize> {
        rank(self.error_squared.as_deref().or(self.indicator_squared.as_deref()).unwrap_or(&[]))
    }

    fn both(&self) -> Option<(&[f64], &[f64])> {
        self.error_squared.as_deref().zip(self.indicator_squared.as_deref())
    }
}

/// Dörfler's marking: the fewest cells whose `squares` add up to the share `bulk` of the sum.
pub fn mark(squares: &[f64], bulk: f64) -> Vec<bool> {
    let mut missing = bulk * squares.iter().sum::<f64>();
    let mut marked = vec![false; squares.len()];
    for cell in rank(squares) {
        marked[cell] = missing > 0.0;
        missing -= squares[cell];
    }
    marked
}

/// The cells by falling value. Values that agree to nine digits, as a symmetry makes them, keep
/// the order of the cells, so that rounding does not decide it.
pub(super) fn rank(values: &[f64]) -> Vec<usize> {
    let mut cells: Vec<usize> = (0..values.len()).collect();
    cells.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    cells
        .chunk_by_mut(|&a, &b| values[a] - values[b] <= 1e-9 * values[a])
        .for_each(<[usize]>::sort_unstable);
    cells
}
