//! The problem as the numerics see it:
//!
//! ```text
//! u_t − div(A∇u) + λu = f in Ω × (0, T),   u(0) = φ,   u = u_D on Γ_D,   A∇u·n = g on Γ_N.
//! ```
//!
//! No module above this one reads a [`Problem`].

mod boundary;
mod constants;
mod cylinder;
mod data;
mod hypotheses;

use heatproof_problems::{Field, Formula, Problem, Region};

pub(crate) use boundary::Boundary;
pub(crate) use constants::Constants;
pub(crate) use cylinder::Cylinder;
pub(crate) use data::{
    Accuracy, Data, Demand, Dirichlet, Disturbance, Exact, Medium, Portion, Remainders, Tangential,
    Tensor, Weight,
};

pub(crate) struct Model<'a> {
    problem: &'a dyn Problem,
    pub cylinder: Cylinder,
    pub constants: Constants,
    /// A C_F that was set by hand.
    given_friedrichs: Option<f64>,
}

impl<'a> Model<'a> {
    pub fn new(problem: &'a dyn Problem, given_friedrichs: Option<f64>) -> Self {
        let cylinder = Cylinder::of(problem);
        let constants = Constants::new(problem, &cylinder, given_friedrichs);
        Self { problem, cylinder, constants, given_friedrichs }
    }

    pub fn field(&self, field: Field) -> &'a dyn Formula {
        self.problem.field(field)
    }

    /// A proven upper bound of the eigenvalues of A on a region.
    pub fn max_diffusion(&self, region: &Region) -> f64 {
        self.problem.max_diffusion(region)
    }

    /// A proven upper bound of λ on a region.
    pub fn max_reaction(&self, region: &Region) -> f64 {
        self.problem.max_reaction(region)
    }

    /// The problem as it was given, to hand on to a user's own code.
    pub fn as_given(&self) -> &'a dyn Problem {
        self.problem
    }
}
