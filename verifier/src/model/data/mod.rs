//! All data of a problem on a mesh, at the points of rules that were fitted to it.

mod defects;
mod demand;
mod disturbance;
mod integrands;
mod medium;
mod tangential;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use heatproof_problems::{Face, Field, Point};

use super::{Boundary, Constants, Model};
use crate::Result;
use crate::algebra::arrays::add;
use crate::mesh::Mesh;
use crate::quadrature::{Audit, Domain, Leaf, Overlay, Quadrature, Sampled, values_at};
pub(crate) use demand::{Accuracy, Demand};
pub(crate) use disturbance::{Disturbance, Portion};
use integrands::{Datum, Interior, NOISE};
pub(crate) use integrands::{Dirichlet, Exact, Remainders, Weight, WeightedRule};
pub(crate) use medium::{Medium, Tensor};
pub(crate) use tangential::Tangential;

pub(crate) struct Data<'a> {
    pub demand: Demand<'a>,
    pub boundary: &'a Boundary,
    pub medium: Medium<'a>,
    pub source: Sampled<'a>,
    pub fluxes: Vec<(Face, Sampled<'a>)>,
    pub initial: Sampled<'a>,
    pub dirichlet: Vec<Tangential<'a>>,
    /// What the rule over the cells misses of f, A and λ.
    pub leaves: Vec<Leaf<Remainders>>,
    pub varying: Varying,
    /// How far the remainders of f, g and φ can move u, up to the end of each step.
    pub defects: Vec<f64>,
    pub audit: Audit,
}

/// Which coefficients have a remainder on any leaf.
pub(crate) struct Varying {
    pub diffusion: bool,
    pub reaction: bool,
}

impl Varying {
    pub fn any(&self) -> bool {
        self.diffusion || self.reaction
    }
}

impl<'a> Data<'a> {
    pub fn new(
        demand: Demand<'a>,
        mesh: &Arc<Mesh>,
        boundary: &'a Boundary,
        times: &[f64],
    ) -> Result<Self> {
        let (model, constants) = (demand.model, &demand.model.constants);
        let patches = mesh.whole_cells();
        let cells = demand.domain(mesh, &patches, times);
        let noise = NOISE * constants.height * constants.volume.sqrt();
        let (initial, initial_norm) = datum(
            Datum { demand, field: Field::Initial, negligible: demand.negligible.max(noise) },
            &Domain { times: &[0.0; 2], ..cells },
        )?;
        let (source, leaves) =
            interior(Interior { demand, negligible: initial.quadrature.allowed }, &cells)?;
        let mut defects = defects::of_source(constants, &source.quadrature, &leaves);
        defects.iter_mut().for_each(|defect| *defect += initial_norm[0]);
        let mut fluxes = Vec::new();
        for (face, patches) in &boundary.neumann {
            let (flux, norms) = datum(
                Datum { demand, field: Field::Flux(*face), negligible: source.quadrature.allowed },
                &Domain { patches, ..cells },
            )?;
            add(&mut defects, 2.0 * constants.section(face.axis), &norms);
            fluxes.push((*face, flux.staged()?));
        }

        let mut audit = Audit::default();
        for sampled in [&source, &initial].into_iter().chain(fluxes.iter().map(|(_, flux)| flux)) {
            audit.merge(&sampled.audit);
        }
        let proven = || leaves.iter().map(|leaf| &leaf.proven);
        let varying = Varying {
            diffusion: proven().any(|own| own.diffusion.total + own.inverse_diffusion.total > 0.0),
            reaction: proven().any(|own| !own.has_constant_reaction() || own.deficit() > 0.0),
        };
        let (medium, dirichlet) = (Medium::new(model, &source.quadrature)?, Tangential::all(model));
        Ok(Self {
            demand,
            boundary,
            medium,
            source,
            fluxes,
            initial,
            dirichlet,
            leaves,
            varying,
            defects,
            audit,
        })
    }

    /// Ready for f to be evaluated on every step.
    pub fn staged(self) -> Result<Self> {
        Ok(Self { source: self.source.staged()?, ..self })
    }

    pub fn model(&self) -> &'a Model<'a> {
        self.demand.model
    }

    pub fn constants(&self) -> &'a Constants {
        &self.demand.model.constants
    }

    /// The rule over the cells.
    pub fn quadrature(&self) -> &Arc<Quadrature> {
        &self.source.quadrature
    }

    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.quadrature().mesh
    }

    pub fn times(&self) -> &[f64] {
        &self.quadrature().times
    }

    /// A field's values at some nodes. Those of boundary data lie on their faces exactly.
    pub fn values(&self, field: Field, nodes: &[Point], time: f64) -> Result<Vec<f64>> {
        let place = |&node: &Point| {
            if field == Field::Initial { node } else { self.model().cylinder.onto_faces(node) }
        };
        let points: Vec<Point> = nodes.iter().map(place).collect();
        values_at(&field, self.model().field(field), &points, time, self.mesh().dimension())
    }
}

/// f on the rule over the cells, and what that rule misses.
fn interior<'a>(
    integrand: Interior<'a>,
    cells: &Domain,
) -> Result<(Sampled<'a>, Vec<Leaf<Remainders>>)> {
    let demand = integrand.demand;
    let (quadrature, mut leaves) = Quadrature::fitted(cells, &integrand, demand.least_points())?;
    let mut source =
        Sampled::unstaged(Field::Source, demand.model.field(Field::Source), &quadrature);
    source.require_square_integrable(&mut leaves, &[(0, 0..1)])?;
    for (entry, field) in [(1, Field::Diffusion), (3, Field::Reaction)] {
        source.audit.caveats.extend(quadrature.require_bounded(&mut leaves, entry, field));
    }
    let proven =
        leaves.iter().map(|leaf| leaf.with(integrand.remainders(&leaf.proven, quadrature.points)));
    let leaves: Vec<_> = proven.collect();
    source.overlay = Overlay::new(&quadrature, &leaves, |own| own.stand_in.as_ref());
    Ok((source, leaves))
}

/// φ or a g on a rule of its own, and the norm of its remainder up to the end of each step.
fn datum<'a>(integrand: Datum<'a>, domain: &Domain) -> Result<(Sampled<'a>, Vec<f64>)> {
    let Datum { demand, field, .. } = integrand;
    let least =
        [demand.degrees[0] + 1, if field == Field::Initial { 1 } else { demand.degrees[1] + 1 }];
    let (quadrature, mut leaves) = Quadrature::fitted(domain, &integrand, least)?;
    let mut sampled = Sampled::unstaged(field, demand.model.field(field), &quadrature);
    sampled.require_square_integrable(&mut leaves, &[(0, 0..1)])?;
    Ok((sampled, defects::norms(&quadrature, &leaves)))
}
