//! How far a rule may be subdivided.

use super::partition::Partition;

/// In 1D, 2D and 3D: the most distinct pieces, each of which costs a table of basis functions, and
/// the most pairs of a piece and a span that may be added to a small mesh.
const MOST: [[f64; 2]; 3] = [[20_000.0, 200_000.0], [4_000.0, 200_000.0], [1_000.0, 50_000.0]];
/// The most cuts in time, which every piece pays for.
const MOST_CUTS: f64 = 4_000.0;
/// A large run may gain so many times its own pairs and steps.
const MOST_GROWTH: f64 = 3.0;

/// However small the effort, this share is left for the corners of a box that data jumps on.
const LEAST_SHARE: f64 = 0.02;

/// The shares of the budget that a rule may take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Effort {
    /// For a jump along a curve, which would take any budget.
    curved: f64,
    smooth: f64,
}

impl Effort {
    /// For a first look at the data.
    pub const LEAST: Self = Self { curved: LEAST_SHARE, smooth: LEAST_SHARE };

    /// So many times more, up to `most`.
    pub fn times(self, factor: f64, most: Self) -> Self {
        Self {
            curved: (factor * self.curved).min(most.curved),
            smooth: (factor * self.smooth).min(most.smooth),
        }
    }

    pub fn along_curves(share: f64) -> Self {
        Self { curved: share.clamp(LEAST_SHARE, 1.0), smooth: 1.0 }
    }
}

impl Partition<'_> {
    /// Whether another cut fits.
    pub fn may_grow(&self, is_curved: bool) -> bool {
        let domain = self.domain;
        let share = if is_curved { domain.effort.curved } else { domain.effort.smooth };
        let fits = |count: usize, plain: usize, most: f64| {
            (count - plain) as f64 <= share * (most + MOST_GROWTH * plain as f64)
        };
        let [shapes, pairs] = MOST[domain.mesh.dimension() - 1];
        fits(self.shape_count(), 0, shapes)
            && fits(self.span_count(), domain.steps(), MOST_CUTS)
            && fits(self.pair_count(), domain.patches.len() * domain.steps(), pairs)
    }
}
