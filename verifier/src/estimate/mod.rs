//! The paper's two bounds. [`majorant`] and [`minorant`] are the theorems' formulas. [`upper`] and
//! [`lower`] choose what those leave free, and compute their terms. Nothing here is given u.

mod duality;
mod flux;
mod lifting;
mod lower;
mod majorant;
mod minorant;
mod rounding;
mod split;
mod upper;

pub(crate) use duality::Duality;
pub use flux::{Flux, Reconstruction};
pub use lower::MinorantNorm;
pub(crate) use lower::{Lower, array_bytes, lower_bounds, span_count};
pub(crate) use rounding::{Rounding, UNDERFLOW};
pub use split::Mu;
pub use upper::MajorantTerms;
pub(crate) use upper::{Detail, Guide, Progress, Tuning, UpperBound};
