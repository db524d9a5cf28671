//! The lowered form: plain arithmetic, which every printer reads and no Symbolica type enters.

mod graph;
mod routine;

use heatproof_problems::Face;

pub use graph::{Graph, Id, Node, Operator, Stage};
pub use routine::{Naming, Routine};

/// One function of a case, as a graph of operations.
#[derive(Debug, PartialEq)]
pub struct Quantity {
    pub kind: Kind,
    pub graph: Graph,
    /// One node for each component.
    pub outputs: Vec<Id>,
}

impl Quantity {
    /// Whether the outputs are computed from `node`.
    pub fn uses(&self, node: Node) -> bool {
        let needed = self.graph.ancestors(&self.outputs, |_| false);
        needed.into_iter().any(|id| self.graph.node(id) == node)
    }
}

/// The functions that can be derived from a case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Exact,
    Gradient,
    /// u, then ∇u.
    ExactWithGradient,
    Source,
    Initial,
    Dirichlet,
    /// u_D, then its gradient, then its derivative in time.
    DirichletDerivatives,
    Neumann(Face),
    Diffusion,
    Reaction,
}

/// How the components of a quantity are arranged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Vector,
    /// d × d, row by row.
    Matrix,
}

impl Kind {
    /// The function's name in every language.
    pub fn name(self) -> String {
        match self {
            Self::Exact => "exact",
            Self::Gradient => "gradient",
            Self::ExactWithGradient => "exact_with_gradient",
            Self::Source => "source",
            Self::Initial => "initial",
            Self::Dirichlet => "dirichlet",
            Self::DirichletDerivatives => "dirichlet_derivatives",
            Self::Neumann(face) => return format!("neumann_{face}"),
            Self::Diffusion => "diffusion",
            Self::Reaction => "reaction",
        }
        .to_owned()
    }

    /// A sentence for the function's comment.
    pub fn summary(self) -> String {
        match self {
            Self::Exact => "The exact solution u.",
            Self::Gradient => "The gradient of u.",
            Self::ExactWithGradient => "The exact solution u, then its gradient.",
            Self::Source => "The source f.",
            Self::Initial => "The initial value.",
            Self::Dirichlet => "The value on the Dirichlet faces.",
            Self::DirichletDerivatives => "The Dirichlet value, then its derivatives in x and t.",
            Self::Neumann(face) => {
                return format!("The flux g = A grad(u) . n on {face}, with n pointing outward.");
            }
            Self::Diffusion => "The diffusion matrix A.",
            Self::Reaction => "The reaction coefficient.",
        }
        .to_owned()
    }

    pub fn takes_time(self) -> bool {
        !matches!(self, Self::Initial | Self::Diffusion)
    }

    pub fn shape(self) -> Shape {
        match self {
            Self::Gradient | Self::ExactWithGradient | Self::DirichletDerivatives => Shape::Vector,
            Self::Diffusion => Shape::Matrix,
            _ => Shape::Scalar,
        }
    }
}
