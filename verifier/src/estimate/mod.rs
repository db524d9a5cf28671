//! The bounds, and the norm that they bound. Nothing here but [`TrueError`] is given u.

mod bracket;
mod cellwise;
mod flux;
mod lifting;
mod majorant;
mod minorant;
mod remainders;
mod residuals;
mod rounding;
mod split;
mod true_error;

pub use bracket::Bracket;
pub(crate) use bracket::{Enclosure, Goal, bracket};
pub use flux::{Flux, Reconstruction};
pub use majorant::MajorantTerms;
pub(crate) use majorant::{Majorant, Tuning};
pub use minorant::MinorantNorm;
pub(crate) use minorant::{Lower, minorant};
pub(crate) use residuals::Detail;
pub(crate) use rounding::{Rounding, UNDERFLOW};
pub use split::Mu;
pub(crate) use true_error::TrueError;
