//! The equation, written once in each form that the solvers and the estimates need: weak, as
//! [`bilinear`] forms and [`loads`]; strong, as a [`residual`]; and as the [`norm`] of the error.

mod assembly;
mod bases;
mod bilinear;
pub(crate) mod excess;
mod loads;
pub(crate) mod norm;
mod products;
mod residual;

pub(crate) use assembly::{Integral, Term, assemble};
pub(crate) use bases::Bases;
#[cfg(feature = "internals")]
pub(crate) use bilinear::in_cells;
pub(crate) use bilinear::{
    add_reaction_moments, autonomous_stiffness, mass, on_sides, stiffness, weighted_mass,
};
pub(crate) use excess::Excess;
pub(crate) use loads::{Loads, Start, Weighted};
pub use norm::ErrorTerms;
pub(crate) use norm::Norm;
pub(crate) use products::Products;
pub(crate) use residual::{Balance, SideBalance, weak_residual};
