//! How far a rule may be subdivided.

use super::Domain;
use super::partition::Partition;

/// In 1D, 2D and 3D: the most distinct pieces, each of which costs a table of basis functions, and
/// the most pairs of a piece and a span that may be added to a small mesh.
const MOST: [[f64; 2]; 3] = [[20_000.0, 200_000.0], [4_000.0, 200_000.0], [1_000.0, 50_000.0]];
/// A large mesh may gain so many times its own pairs.
const MOST_GROWTH: f64 = 3.0;

pub(super) struct Budget {
    /// The shapes and the pairs that may be added to the `plain` rule's pairs.
    added: [f64; 2],
    plain: f64,
}

impl Budget {
    pub fn new(domain: &Domain) -> Self {
        let [shapes, pairs] = MOST[domain.mesh.dimension() - 1];
        let plain = (domain.patches.len() * domain.steps()) as f64;
        Self { added: [shapes, pairs + MOST_GROWTH * plain], plain }
    }

    /// Whether another cut fits. A jump along a curve would take any budget, so it gets a share.
    pub fn allows(&self, partition: &Partition, is_curved: bool) -> bool {
        let share = if is_curved { partition.domain.effort } else { 1.0 };
        let [shapes, pairs] = self.added.map(|most| share * most);
        partition.shape_count() as f64 <= shapes
            && partition.pair_count() as f64 <= self.plain + pairs
    }
}
