//! What the theorems assume of a problem, and whether it is proven.

use heatproof_problems::{Face, Feature, Field, Region};

use super::{Fields, Model, Placement};
use crate::mesh::{Mesh, enclose};
use crate::{Error, Result};

const NO_SOLVER: &str = "heatproof has no solver for this case's own equation, coordinates or conditions. \
    Write its data with `heatproof-gen CASE.toml --lang python --out case.py`, solve it with your own solver, \
    and judge that with `heatproof certify CASE.toml SOLUTION` or `heatproof converge CASE.toml SOLUTION…`";

impl Model<'_> {
    /// Whether its fields state only a norm, and not the equation.
    pub fn has_own_equation(&self) -> bool {
        self.fields.problem.features().contains(&Feature::Equation)
    }

    pub fn check_solvable(&self) -> Result<()> {
        if self.has_own_equation() { Err(Error::Options(NO_SOLVER.into())) } else { Ok(()) }
    }

    /// The assumptions that do not hold up to the time `end`, for all that is proven.
    pub fn unproven(&self, mesh: &Mesh, placement: &Placement, end: f64) -> Vec<String> {
        if self.has_own_equation() {
            return self.obstacles();
        }
        let may_be_negative = self.constants.deficit_cost().is_none();
        let causes = [
            self.cylinder
                .frame
                .is_none()
                .then(|| self.discontinuity(mesh, placement, end))
                .flatten(),
            may_be_negative.then(|| "`reaction` is not proven to be at least 0".into()),
            self.given_friedrichs
                .map(|given| format!("the Friedrichs constant was set to {given} by hand")),
        ];
        let known = self.fields.hypotheses.doubts.iter().cloned();
        self.obstacles().into_iter().chain(known).chain(causes.into_iter().flatten()).collect()
    }

    /// Why the theorems do not apply, so that there are no bounds.
    pub fn obstacles(&self) -> Vec<String> {
        let loose = "nothing is proven to fix the constant in this steady solution: there is no Dirichlet part, \
                     and neither `transfer` nor `reaction` is proven to be positive anywhere";
        let causes = self
            .fields
            .hypotheses
            .obstacles
            .iter()
            .map(String::as_str)
            .chain(self.constants.is_loose.then_some(loose));
        causes.map(|cause| format!("there are no bounds, since {cause}")).collect()
    }

    /// A lifting exists only if u_D is continuous along the boundary and in time. A problem
    /// with a frame has looked into that itself.
    fn discontinuity(&self, mesh: &Mesh, placement: &Placement, end: f64) -> Option<String> {
        let (domain, formula) = (self.cylinder.sides(), self.field(Field::Dirichlet).anywhere());
        let may_jump = |space| !formula.is_continuous(&Region { space, time: [0.0, end] });
        let facets = || placement.dirichlet.iter().map(|&facet| mesh.bounds_within(facet, domain));
        let mut faces =
            (0..domain.len()).flat_map(|axis| [false, true].map(|upper| Face { axis, upper }));
        let on_a_face = faces.find(|&Face { axis, upper }| {
            let plane = [domain[axis][usize::from(upper)]; 2];
            let mut own = facets().filter(|bounds| bounds[axis] == plane).peekable();
            own.peek().is_some() && may_jump(enclose(own))
        });
        let place = on_a_face.map(|face| face.to_string()).or_else(|| {
            let is_suspect =
                placement.inner.iter().any(|&facet| may_jump(mesh.bounds_within(facet, domain)));
            is_suspect.then(|| "the mesh's boundary inside the box".into())
        })?;
        Some(format!("`dirichlet` may jump on {place}: it is not proven to be continuous there"))
    }
}

impl Fields<'_> {
    /// A note, if some fields give no enclosures.
    pub fn taken_on_trust(&self) -> Option<String> {
        use Field::{Diffusion, DirichletDerivatives, Flux, Initial, Reaction, Source};
        let fluxes = self.problem.neumann_faces().iter().map(|&face| Flux(face));
        let fields =
            [Source, Initial, DirichletDerivatives, Diffusion, Reaction].into_iter().chain(fluxes);
        let corner = std::array::from_fn(|axis| {
            [self.problem.domain().get(axis).map_or(0.0, |side| side[0]); 2]
        });
        let region = Region { space: corner, time: [0.0; 2] };
        let bare =
            fields.filter(|&field| self.problem.field(field).enclose(&region, &[], 0).is_none());
        let names =
            bare.map(|field| format!("`{field}`")).reduce(|all, name| format!("{all}, {name}"))?;
        Some(format!(
            "there are no enclosures of {names}, so the guarantee rests on what each formula says of \
         itself: where it varies, and the size and the jumps in its `Roughness`"
        ))
    }
}
