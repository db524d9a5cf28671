//! Encloses the eigenvalues of a symmetric matrix of formulas.

use nalgebra::Matrix3;

use super::{Extent, interval::Interval, range, ranges::alternatives};
use crate::graph::{Graph, Id, Operation, Tape};

/// A symmetric matrix of formulas in x.
pub struct Spectrum {
    /// Its roots are the entries, row by row.
    pub entries: Tape,
    /// Their derivatives along x, then along y and z. There are none if they may jump.
    slopes: Option<Tape>,
}

impl Spectrum {
    /// `graph` must not leave derivatives to dual numbers.
    pub fn new(graph: &mut Graph, roots: &[Id]) -> Self {
        let entries = graph.tape(roots);
        let may_jump = entries.nodes.iter().any(|node| node.operation == Operation::If);
        let slopes = (!may_jump).then(|| {
            let pairs = (0..roots.len().isqrt())
                .flat_map(|axis| roots.iter().map(move |&root| (root, axis)));
            let slopes: Vec<_> = pairs.map(|(root, axis)| graph.derivative(root, axis)).collect();
            graph.tape(&slopes)
        });
        Self { entries, slopes }
    }

    /// Encloses all eigenvalues over `extent`, with an excess in proportion to its size.
    pub fn range(&self, extent: &Extent) -> Interval {
        let each = alternatives(&self.entries, extent)
            .into_iter()
            .map(|entries| eigenvalue_range(&entries));
        each.reduce(Interval::hull).unwrap_or(Interval::ALL)
    }

    /// A lower bound of the eigenvalues, with an excess in proportion to the size squared.
    ///
    /// By the mean value theorem A(x) = A(c) + Σ Gᵢ·(x − c)ᵢ, with each Gᵢ in the range of ∂ᵢA.
    /// The least eigenvalue is concave in x for any such G, so it is least at a corner.
    pub fn least(&self, extent: &Extent) -> f64 {
        let plain = self.range(extent).lower;
        let Some(slopes) =
            self.slopes.as_ref().filter(|_| extent.open().meets(self.entries.variables()))
        else {
            return plain;
        };
        let centre = extent.at([0.5; 4]);
        let (middle, slopes) =
            (range(&self.entries, &Extent::point(centre)), range(slopes, extent));
        let at_corner = |corner: [f64; 4]| {
            let mut matrix = middle.clone();
            for (axis, slopes) in slopes.chunks(middle.len()).enumerate() {
                let step = Interval::exactly(corner[axis]) + -Interval::exactly(centre[axis]);
                for (entry, &slope) in matrix.iter_mut().zip(slopes) {
                    *entry = *entry + slope * step;
                }
            }
            eigenvalue_range(&matrix).lower
        };
        plain.max(extent.start().corners().map(at_corner).fold(f64::INFINITY, f64::min))
    }
}

/// Encloses the eigenvalues of every symmetric matrix with these entries, row by row.
///
/// It is the sharper of two bounds. Gershgorin's discs are exact for a diagonal matrix. Weyl's
/// inequality, λ(middle) ± ‖radius‖∞, is exact to rounding for any constant one.
fn eigenvalue_range(entries: &[Interval]) -> Interval {
    let size = entries.len().isqrt();
    let disc = |row: usize| {
        let others =
            (0..size).filter(|&column| column != row).map(|column| entries[row * size + column]);
        others.fold(entries[row * size + row], |disc, entry| disc + entry.hull(-entry))
    };
    let discs = (1..size).map(disc).fold(disc(0), Interval::hull);
    let is_diagonal = entries
        .iter()
        .enumerate()
        .all(|(at, entry)| at % (size + 1) == 0 || entry.largest() == 0.0);
    let scale = discs.largest();
    if is_diagonal || !scale.is_normal() {
        return discs;
    }

    // A 2 × 2 matrix is padded with a diagonal entry, which lies between its eigenvalues.
    let middle = Matrix3::from_fn(|row, column| {
        let entry = match row.max(column) < size {
            true => entries[row * size + column],
            false if row == column => entries[0],
            false => Interval::default(),
        };
        entry.lower.midpoint(entry.upper) / scale
    });
    let radii = entries.chunks(size).map(|row| row.iter().map(|entry| entry.width() / 2.0).sum());
    let radius = radii.fold(0.0, f64::max) + 32.0 * f64::EPSILON * scale;
    let Some((centres, residual)) = decompose(middle) else {
        return discs;
    };
    let radius = radius + residual * scale;
    Interval::new(
        discs.lower.max(centres.lower * scale - radius),
        discs.upper.min(centres.upper * scale + radius),
    )
}

/// The range of the computed eigenvalues, and how far their decomposition misses the matrix.
fn decompose(matrix: Matrix3<f64>) -> Option<(Interval, f64)> {
    let eigen = matrix.try_symmetric_eigen(f64::EPSILON, 100)?;
    let residual = (eigen.recompose() - matrix).norm();
    Some((Interval::new(eigen.eigenvalues.min(), eigen.eigenvalues.max()), residual))
}
