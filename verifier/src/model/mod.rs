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
    Tensor, Weight, WeightedRule,
};

/// The shift of λ in the majorant's weights, as a share of the least rate of diffusion: in 1D, where points are cheap, and above.
const SHIFTS: [f64; 2] = [1e-4, 0.1];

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

    /// Whether A or λ varies in space, and whether λ varies in time.
    pub fn variable_coefficients(&self) -> [bool; 2] {
        let [diffusion, reaction] =
            [Field::Diffusion, Field::Reaction].map(|field| self.field(field));
        [diffusion.varies_in_space() || reaction.varies_in_space(), reaction.varies_in_time()]
    }

    /// The least s in the majorant's weight 1/(λ + s). The smaller it is, the sharper μ̂, and the
    /// finer the rule where λ rises from zero.
    pub fn reaction_shift(&self) -> f64 {
        let reaction = self.field(Field::Reaction);
        if !(reaction.varies_in_space() || reaction.varies_in_time()) {
            return 0.0;
        }
        SHIFTS[usize::from(self.cylinder.dimension() > 1)]
            * self.constants.weighted_friedrichs().powi(-2)
    }

    /// The problem as it was given, to hand on to a user's own code.
    pub fn as_given(&self) -> &'a dyn Problem {
        self.problem
    }
}
