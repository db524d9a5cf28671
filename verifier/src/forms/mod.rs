//! The equation, written once in each form that the solvers and the estimates need: weak, as
//! [`bilinear`] forms and [`loads`]; strong, as a [`residual`]; and as the [`norm`] of the error.

mod assembly;
mod bilinear;
pub(crate) mod excess;
mod loads;
pub(crate) mod norm;
mod residual;

pub(crate) use assembly::{Term, assemble};
pub(crate) use bilinear::{add_reaction_moments, diffusion, mass, reaction, stiffness};
pub(crate) use excess::Excess;
pub(crate) use loads::{Loads, Weighted};
pub use norm::ErrorTerms;
pub(crate) use norm::Norm;
pub(crate) use residual::Balance;
