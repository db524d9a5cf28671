//! What an estimator may know: the data of the equation, and never its solution.

use crate::{Formula, Region};

/// The data of u_t − div(A∇u) + λu = f on a box, with u(·, 0) = φ, u = u_D on the
/// Dirichlet faces and A∇u·n = g on the Neumann faces.
pub trait Problem: Send + Sync {
    /// The box: one interval for each dimension.
    fn domain(&self) -> &[[f64; 2]];

    /// The final time T.
    fn final_time(&self) -> f64;

    /// The faces that carry Neumann data. All others are Dirichlet.
    fn neumann_faces(&self) -> &[Face];

    /// One field of the data.
    ///
    /// # Panics
    /// May panic if asked for the flux on a Dirichlet face.
    fn field(&self, field: Field) -> &dyn Formula;

    /// ν₁ > 0: a proven lower bound of the eigenvalues of A over the box.
    fn ellipticity(&self) -> f64;

    /// A proven upper bound of the eigenvalues of A over `region`.
    fn max_diffusion(&self, region: &Region) -> f64;

    /// A proven upper bound of λ over `region`.
    fn max_reaction(&self, region: &Region) -> f64;

    /// A proven lower bound of λ over the box. It is below zero where λ ≥ 0 could not be proven,
    /// and the bounds then pay for the difference. By default λ ≥ 0 is taken on trust.
    fn least_reaction(&self) -> f64 {
        0.0
    }

    /// The number of space dimensions, 1 to 3.
    fn dimension(&self) -> usize {
        self.domain().len()
    }
}

/// Names one field of a [`Problem`]. Each has one component unless it says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// f(x, t).
    Source,
    /// φ(x).
    Initial,
    /// u_D(x, t). It has a meaning on the boundary only.
    Dirichlet,
    /// u_D, then its d derivatives in space, then its derivative in time.
    DirichletDerivatives,
    /// g(x, t) on a Neumann face, with the outward normal.
    Flux(Face),
    /// A(x), as d × d components row by row.
    Diffusion,
    /// λ(x, t).
    Reaction,
}

/// One face of the box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Face {
    /// The axis across the face: 0 for x, 1 for y, 2 for z.
    pub axis: usize,
    /// Whether the face lies at the upper end of that axis.
    pub upper: bool,
}

impl std::fmt::Display for Face {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let axis = ["x", "y", "z"].get(self.axis).unwrap_or(&"?");
        write!(f, "{axis}{}", if self.upper { "max" } else { "min" })
    }
}

impl std::fmt::Display for Field {
    /// The field's key in a case file.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Source => f.write_str("source"),
            Self::Initial => f.write_str("initial"),
            Self::Dirichlet | Self::DirichletDerivatives => f.write_str("dirichlet"),
            Self::Flux(face) => write!(f, "flux.{face}"),
            Self::Diffusion => f.write_str("diffusion"),
            Self::Reaction => f.write_str("reaction"),
        }
    }
}
