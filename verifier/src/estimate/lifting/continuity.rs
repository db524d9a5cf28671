//! A lifting exists only if u_D is continuous along the boundary and in time.

use heatproof_problems::{Face, Field, Problem, Region};

use crate::mesh::{Boundary, Mesh, enclose};

/// Where that is not proven up to the time `end`, if anywhere.
pub(crate) fn discontinuity(
    problem: &dyn Problem,
    mesh: &Mesh,
    boundary: &Boundary,
    end: f64,
) -> Option<String> {
    let (domain, formula) = (problem.domain(), problem.field(Field::Dirichlet));
    let may_jump = |space| !formula.is_continuous(&Region { space, time: [0.0, end] });
    let facets = || boundary.dirichlet.iter().map(|&facet| mesh.bounds_within(facet, domain));
    let mut faces =
        (0..domain.len()).flat_map(|axis| [false, true].map(|upper| Face { axis, upper }));
    let on_a_face = faces.find(|&Face { axis, upper }| {
        let plane = [domain[axis][usize::from(upper)]; 2];
        let mut own = facets().filter(|bounds| bounds[axis] == plane).peekable();
        own.peek().is_some() && may_jump(enclose(own))
    });
    let place = on_a_face.map(|face| face.to_string()).or_else(|| {
        let is_suspect =
            boundary.inner.iter().any(|&facet| may_jump(mesh.bounds_within(facet, domain)));
        is_suspect.then(|| "the mesh's boundary inside the box".into())
    })?;
    Some(format!("`dirichlet` may jump on {place}: it is not proven to be continuous there"))
}
