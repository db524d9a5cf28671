//! Which of a mesh's facets carry which boundary condition.

use heatproof_problems::{Face, Point, Problem};

use super::{Bounds, Mesh, Patch};
use crate::{Error, Result};

/// The boundary facets of a mesh that fits a problem.
pub(crate) struct Boundary {
    pub dirichlet: Vec<Patch>,
    /// The Dirichlet facets that lie on no face of the box.
    pub inner: Vec<Patch>,
    pub neumann: Vec<(Face, Vec<Patch>)>,
}

impl Boundary {
    /// The constants of the box hold on a part of it only with Dirichlet data all round, so a
    /// problem with a Neumann face needs a mesh of the whole box.
    pub fn new(mesh: &Mesh, problem: &dyn Problem) -> Result<Self> {
        let domain = problem.domain();
        if mesh.dimension() != domain.len() {
            let (ours, theirs) = (mesh.dimension(), domain.len());
            return Err(Error::Mesh(format!("the mesh is {ours}D, but the case is {theirs}D")));
        }
        for (axis, &[start, end]) in domain.iter().enumerate() {
            let inside = start - slack([start, end])..=end + slack([start, end]);
            if let Some(vertex) = mesh.vertices().iter().find(|v| !inside.contains(&v[axis])) {
                return Err(Error::Mesh(format!(
                    "the mesh does not fit the case: the vertex {:?} lies outside the box {domain:?}",
                    &vertex[..domain.len()]
                )));
            }
        }
        let face_of = |facet| (0..domain.len()).find_map(|axis| mesh.face_of(facet, domain, axis));

        let (mut dirichlet, mut inner) = (Vec::new(), Vec::new());
        let mut neumann: Vec<_> =
            problem.neumann_faces().iter().map(|&face| (face, Vec::new())).collect();
        for facet in mesh.boundary_facets() {
            let face = face_of(facet);
            if face.is_none() && !neumann.is_empty() {
                let cause =
                    "the mesh does not fill the case's box, as it must when a face is Neumann";
                return Err(Error::Mesh(cause.into()));
            }
            inner.extend(face.is_none().then_some(facet));
            match neumann.iter_mut().find(|(own, _)| Some(*own) == face) {
                Some((_, facets)) => facets.push(facet),
                None => dirichlet.push(facet),
            }
        }
        Ok(Self { dirichlet, inner, neumann })
    }
}

/// How far rounding may leave a mesh from an end of a side of the box.
fn slack([start, end]: [f64; 2]) -> f64 {
    1e-12 * (end - start) + 4.0 * f64::EPSILON * start.abs().max(end.abs())
}

/// A boundary node, exactly on the faces that it misses by rounding.
pub(crate) fn onto_faces(mut point: Point, domain: &[[f64; 2]]) -> Point {
    for (x, side) in point.iter_mut().zip(domain) {
        *x = side.iter().copied().find(|end| (*x - end).abs() <= slack(*side)).unwrap_or(*x);
    }
    point
}

impl Mesh {
    /// The face across `axis` that holds a patch.
    fn face_of(&self, patch: Patch, domain: &[[f64; 2]], axis: usize) -> Option<Face> {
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
