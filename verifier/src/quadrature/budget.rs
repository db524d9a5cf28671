//! How far a rule may be subdivided.

use super::partition::Partition;

/// In 1D, 2D and 3D: the most distinct pieces, each of which costs a table of basis functions, and
/// the most pairs of a piece and a span that may be added to a small mesh.
const MOST: [[f64; 2]; 3] = [[20_000.0, 200_000.0], [4_000.0, 200_000.0], [1_000.0, 50_000.0]];
/// The most cuts in time, which every piece pays for.
const MOST_CUTS: f64 = 4_000.0;
/// A large run may gain so many times its own pairs and steps.
const MOST_GROWTH: f64 = 3.0;
/// A stand-in takes about as long to prove as a run spends on so many pairs.
const PAIRS_PER_STAND_IN: usize = 32;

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
        let Self { curved, smooth } = self.scaled(factor);
        Self { curved: curved.min(most.curved), smooth: smooth.min(most.smooth) }
    }

    /// So many times more, even beyond the whole budget.
    pub fn scaled(self, factor: f64) -> Self {
        Self { curved: factor * self.curved, smooth: factor * self.smooth }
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
        let stand_ins = if is_curved { PAIRS_PER_STAND_IN * self.stand_in_count } else { 0 };
        let [shapes, _] = MOST[domain.mesh.dimension() - 1];
        self.shape_count() as f64 <= share * shapes
            && (self.span_count() - domain.steps()) as f64
                <= share * room(MOST_CUTS, domain.steps())
            && (self.pair_count() - self.plain_pairs() + stand_ins) as f64
                <= share * self.room_for_pairs()
    }

    /// Whether more stand-ins fit, on the pieces and spans that there are.
    pub fn may_add_stand_ins(&self) -> bool {
        (PAIRS_PER_STAND_IN * self.stand_in_count) as f64
            <= self.domain.effort.curved * self.room_for_pairs()
    }

    fn plain_pairs(&self) -> usize {
        self.domain.patches.len() * self.domain.steps()
    }

    fn room_for_pairs(&self) -> f64 {
        room(MOST[self.domain.mesh.dimension() - 1][1], self.plain_pairs())
    }
}

/// How many may be added to a `plain` count, if a small mesh may gain `most`.
fn room(most: f64, plain: usize) -> f64 {
    most + MOST_GROWTH * plain as f64
}
