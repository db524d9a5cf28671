//! Which of a mesh's facets carry which boundary condition.

use heatproof_problems::Face;

use super::Cylinder;
use crate::mesh::{Mesh, Patch, slack};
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
    pub fn new(mesh: &Mesh, cylinder: &Cylinder) -> Result<Self> {
        let domain = cylinder.sides();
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
        let mut neumann: Vec<_> = cylinder.neumann.iter().map(|&face| (face, Vec::new())).collect();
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
