//! The straight jumps and kinks that a rule has fenced in.

use super::{Audit, Domain, Leaf, TIME, Variation};

/// A leaf is thin along an axis if it has less than this share of the domain's extent.
const THIN: f64 = 1e-9;
/// The rest of a seam is at least this share wide. A thinner leaf is at a corner or on a curve.
const WIDE: f64 = 1e-4;

/// A plane across an axis of space, or across time, where data jumps or kinks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Seam {
    pub axis: usize,
    pub place: f64,
}

impl Audit {
    pub(super) fn find_seams(&mut self, domain: &Domain, leaves: &[Leaf<Vec<Variation>>]) {
        let [x, y, z] = domain.mesh.extent();
        let whole = [x, y, z, [domain.times[0], domain.times[domain.steps()]]];
        let switches = |own: &Variation| own.may_switch && own.is_rough();
        for leaf in leaves.iter().filter(|leaf| leaf.proven.iter().any(switches)) {
            let [x, y, z] = leaf.site.region.space;
            let sides = [x, y, z, leaf.site.region.time];
            let share = |i: usize| (sides[i][1] - sides[i][0]) / (whole[i][1] - whole[i][0]);
            let thinner = |limit: f64| {
                Vec::from_iter((0..=TIME).filter(|&i| 0.0 < share(i) && share(i) < limit))
            };
            match thinner(THIN)[..] {
                [] => self.has_curves = true,
                [axis] if thinner(WIDE).len() == 1 => {
                    self.seams.push(Seam { axis, place: plainest(sides[axis]) })
                }
                _ => {}
            }
        }
    }
}

/// The number with the fewest decimal digits between two ends. It is likely what the user typed,
/// and a test against that is decided on both sides.
fn plainest([start, end]: [f64; 2]) -> f64 {
    let middle = start.midpoint(end);
    let rounded =
        (0..f64::DIGITS as usize).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    [0.0].into_iter().chain(rounded).find(|place| (start..=end).contains(place)).unwrap_or(middle)
}
