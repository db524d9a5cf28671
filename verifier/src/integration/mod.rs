//! Functions and data at the points of a quadrature, the integrals made of them, and what those
//! may miss.

mod assembly;
mod basis;
mod data;
mod defects;
mod demand;
mod disturbance;
mod integrands;
mod loads;
mod medium;
mod sampled;
mod tangential;
mod unbounded;

pub(crate) use assembly::Term;
pub(crate) use basis::{Basis, Local};
pub(crate) use data::Data;
pub(crate) use demand::{Accuracy, Demand};
pub(crate) use disturbance::{Disturbance, Portion};
pub(crate) use integrands::{Datum, Dirichlet, Exact, Interior, Remainders, Weight};
pub(crate) use loads::{Loads, Weighted};
pub(crate) use medium::{Medium, Tensor};
pub(crate) use sampled::{Moment, Sampled, finite, values_at};
pub(crate) use tangential::Tangential;
