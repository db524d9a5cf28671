//! The facets of a mesh that lie on the faces of a box.

use heatproof_problems::Face;

use super::{Bounds, Mesh, Patch};

/// The shares of a side's length and of its coordinates that a mesher's rounding may take.
const SLACK: [f64; 2] = [1e-12, 4.0 * f64::EPSILON];

/// How far rounding may leave a mesh from an end of a side of the box.
pub(crate) fn slack([start, end]: [f64; 2]) -> f64 {
    SLACK[0] * (end - start) + SLACK[1] * start.abs().max(end.abs())
}

impl Mesh {
    /// The face across `axis` that holds a patch.
    pub(crate) fn face_of(&self, patch: Patch, domain: &[[f64; 2]], axis: usize) -> Option<Face> {
        let holds = |&upper: &bool, within: f64| {
            let plane = domain[axis][usize::from(upper)];
            self.points_of(patch).all(|point| (point[axis] - plane).abs() <= within)
        };
        let upper = [false, true].into_iter().find(|upper| holds(upper, slack(domain[axis])))?;
        // A whole cell may be thinner than the slack.
        let [start, end] = self.bounds(Patch { entity: self.reference.whole(), ..patch })[axis];
        holds(&upper, 0.5 * (end - start)).then_some(Face { axis, upper })
    }

    /// The least box around a patch, within `domain` and exactly on any face that holds the patch.
    pub(crate) fn bounds_within(&self, patch: Patch, domain: &[[f64; 2]]) -> Bounds {
        let mut bounds = self.bounds(patch);
        let is_cell = patch.entity == self.reference.whole();
        for (axis, side) in domain.iter().enumerate() {
            bounds[axis] = match (!is_cell).then(|| self.face_of(patch, domain, axis)).flatten() {
                Some(face) => [side[usize::from(face.upper)]; 2],
                None => bounds[axis].map(|end| end.clamp(side[0], side[1])),
            };
        }
        bounds
    }
}
