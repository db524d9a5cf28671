//! The problem as the numerics see it:
//!
//! ```text
//! c u_t − div(A∇u) + b·∇u + λu = f in Ω × (0, T),   u(0) = φ,
//! u = u_D on Γ_D,   A∇u·n + σu = G on the rest of the boundary.
//! ```
//!
//! No module above this one reads a [`Problem`].

mod constants;
mod cylinder;
mod data;
mod fields;
mod frame;
mod hypotheses;
mod output;
mod placement;

use heatproof_problems::{Field, Problem};

use crate::Result;
use crate::quadrature::Piecewise;
pub(crate) use constants::Constants;
pub(crate) use cylinder::Cylinder;
pub(crate) use data::{
    Accuracy, Data, Datum, Demand, Dirichlet, Disturbance, Exact, Medium, Portion, Reaction,
    Remainders, Side, Tangential, Tensor, Weight, WeightedRule, coefficient_on,
};
pub(crate) use fields::Fields;
pub(crate) use frame::Frame;
pub(crate) use output::Output;
pub(crate) use placement::Placement;

/// The shift of λ in the majorant's weights, as a share of the least rate of diffusion: in 1D, where points are cheap, and above.
const SHIFTS: [f64; 2] = [1e-4, 0.1];

pub(crate) struct Model<'a> {
    pub fields: Fields<'a>,
    pub cylinder: Cylinder,
    pub constants: Constants,
    /// A C_F that was set by hand.
    given_friedrichs: Option<f64>,
    variable_coefficients: [bool; 2],
}

impl<'a> Model<'a> {
    pub fn new(problem: &'a dyn Problem, given_friedrichs: Option<f64>) -> Result<Self> {
        let (fields, cylinder) = (Fields::new(problem), Cylinder::of(problem)?);
        let constants = Constants::new(&fields, &cylinder, given_friedrichs)?;
        let variable_coefficients = data::vary(&fields.coefficients());
        Ok(Self { fields, cylinder, constants, given_friedrichs, variable_coefficients })
    }

    /// That of an output's adjoint problem, which has the same norm and so the same constants.
    fn adjoint<'b>(&self, output: &'b heatproof_problems::Output) -> Result<Model<'b>> {
        let (fields, mut cylinder) =
            (Fields::new(output.adjoint()), Cylinder::of(output.adjoint())?);
        // Cutting a given mesh would leave slivers.
        let is_box = cylinder.given_mesh().is_none();
        for (planes, more) in cylinder.planes.iter_mut().zip(output.planes()).filter(|_| is_box) {
            planes.extend(more);
            planes.sort_by(f64::total_cmp);
            planes.dedup();
        }
        Ok(Model {
            constants: self.constants.clone().sized(&fields, &cylinder),
            given_friedrichs: self.given_friedrichs,
            variable_coefficients: data::vary(&fields.coefficients()),
            fields,
            cylinder,
        })
    }

    pub fn field(&self, field: Field) -> Piecewise<'a> {
        self.fields.get(field)
    }

    /// Whether a coefficient varies in space within a zone, and whether λ varies in time.
    pub fn variable_coefficients(&self) -> [bool; 2] {
        self.variable_coefficients
    }

    /// The least s in the majorant's weight 1/(λ̃ + s). The smaller it is, the sharper μ̂, and the
    /// finer the rule where λ̃ rises from zero.
    pub fn reaction_shift(&self) -> f64 {
        let reaction = self.fields.effective_reaction();
        if reaction.is_uniform() && !reaction.varies()[1] {
            return 0.0;
        }
        SHIFTS[usize::from(self.cylinder.dimension() > 1)]
            * self.constants.weighted_friedrichs().powi(-2)
    }

    /// The problem as it was given, to hand on to a user's own code.
    pub fn as_given(&self) -> &'a dyn Problem {
        self.fields.problem
    }
}
