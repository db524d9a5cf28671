//! The bounds, and the norm that they bound. Nothing here but [`TrueError`] is given u.

mod balance;
mod bracket;
mod cellwise;
mod excess;
mod flux;
mod lifting;
mod majorant;
mod minorant;
mod norm;
mod remainders;
mod residuals;
mod rounding;
mod split;
mod true_error;

pub use bracket::Bracket;
pub(crate) use bracket::{Enclosure, Goal, bracket};
pub use flux::{Flux, Reconstruction};
pub(crate) use lifting::discontinuity;
pub use majorant::MajorantTerms;
pub(crate) use majorant::{Majorant, Tuning};
pub use minorant::MinorantNorm;
pub(crate) use minorant::{Lower, minorant};
pub use norm::ErrorTerms;
pub(crate) use norm::Norm;
pub(crate) use residuals::Detail;
pub(crate) use rounding::{Rounding, UNDERFLOW};
pub use split::Mu;
pub(crate) use true_error::TrueError;

/// The sum of each cell's parts.
fn sum_by_cell(cells: usize, parts: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut sums = vec![0.0; cells];
    parts.into_iter().for_each(|(cell, part)| sums[cell] += part);
    sums
}
