//! A problem's fields, zone by zone, and their proven ranges on cells and facets.

use heatproof_problems::{Case, Feature, Field, Formula, Hypotheses, Natural, Problem, Region};

use super::Cylinder;
use crate::mesh::{Mesh, Patch};
use crate::quadrature::{Piecewise, Zone};

pub(crate) struct Fields<'a> {
    pub(super) problem: &'a dyn Problem,
    zones: usize,
    pub(super) hypotheses: Hypotheses,
    has_capacity: bool,
    has_advection: bool,
}

impl<'a> Fields<'a> {
    pub fn new(problem: &'a dyn Problem) -> Self {
        let (features, mut hypotheses) = (problem.features(), problem.hypotheses());
        if features.contains(&Feature::Steady) {
            hypotheses.capacity = [0.0; 2];
        }
        Self {
            problem,
            zones: problem.geometry().map_or(0, |own| own.zones),
            hypotheses,
            has_capacity: features.contains(&Feature::Capacity),
            has_advection: features.contains(&Feature::Advection),
        }
    }

    /// u and ∇u, if a case has them.
    pub fn exact(case: &'a Case) -> Option<Piecewise<'a>> {
        let zones = 0..case.problem().geometry().map_or(0, |own| own.zones);
        Some(Piecewise::new(
            "exact",
            zones.filter_map(|zone| case.exact_in(zone)).collect(),
            case.exact()?,
        ))
    }

    pub fn get(&self, field: Field) -> Piecewise<'a> {
        let zones = (0..self.zones).map(|zone| self.problem.field_in(zone, field)).collect();
        let own = Piecewise::new(self.problem.key(field), zones, self.problem.field(field));
        if matches!(field, Field::Supply(_) | Field::Transfer(_) | Field::EffectiveTransfer(_)) {
            own.oriented()
        } else {
            own
        }
    }

    /// c, unless it is 1, or 0 in a steady problem.
    pub fn capacity(&self) -> Option<Piecewise<'a>> {
        self.has_capacity.then(|| self.get(Field::Capacity))
    }

    pub fn advection(&self) -> Option<Piecewise<'a>> {
        self.has_advection.then(|| self.get(Field::Advection))
    }

    /// Whether λ̃ = λ − ½ div b differs from λ.
    pub fn has_divergence(&self) -> bool {
        self.hypotheses.divergence > 0.0
    }

    /// λ̃.
    pub fn effective_reaction(&self) -> Piecewise<'a> {
        self.get(if self.has_divergence() { Field::EffectiveReaction } else { Field::Reaction })
    }

    /// A, λ, λ̃, and c and b if there are such.
    pub fn coefficients(&self) -> Vec<Piecewise<'a>> {
        let always =
            [self.get(Field::Diffusion), self.get(Field::Reaction), self.effective_reaction()];
        always.into_iter().chain(self.capacity()).chain(self.advection()).collect()
    }

    /// A proven upper bound of the eigenvalues of A on what a region holds of a zone.
    pub fn max_diffusion(&self, zone: Zone, region: &Region) -> f64 {
        let anywhere = self.problem.max_diffusion(region);
        // That one takes in the material next door.
        let Some(entries) =
            (self.zones > 0).then(|| ranges(self.get(Field::Diffusion).on(zone), region))
        else {
            return anywhere;
        };
        let rows = entries
            .chunks(self.problem.dimension())
            .map(|row| row.iter().map(|[least, most]| most.max(-least)).sum());
        rows.fold(0.0, f64::max).min(anywhere)
    }

    /// A proven upper bound of λ̃ on a region.
    pub fn max_reaction(&self, region: &Region) -> f64 {
        self.problem.max_reaction(region) + 0.5 * self.hypotheses.divergence
    }

    /// The least and the largest c on what a region holds of a zone.
    pub fn capacities(&self, zone: Zone, region: &Region) -> [f64; 2] {
        let all @ [least, most] = self.hypotheses.capacity;
        self.capacity()
            .filter(|_| least < most)
            .map_or(all, |own| ranges(own.on(zone), region)[0].map(|end| end.clamp(least, most)))
    }

    /// The least and the largest σ̃ on a facet.
    pub fn transfers(
        &self,
        cylinder: &Cylinder,
        natural: &Natural,
        mesh: &Mesh,
        facet: Patch,
    ) -> [f64; 2] {
        let Some(field) = natural.effective_transfer else { return [0.0; 2] };
        let region = Region { space: cylinder.bounds(mesh, facet), time: [0.0; 2] };
        let weights = [1.0].into_iter().chain(mesh.normal(facet));
        let terms = ranges(self.problem.field(field), &region)
            .into_iter()
            .zip(weights)
            .filter(|term| term.1 != 0.0);
        let sum = terms.fold([0.0; 2], |[least, most], (range, weight)| {
            let [a, b] = range.map(|end| weight * end);
            [least + a.min(b), most + a.max(b)]
        });
        sum.map(|end| end.max(natural.least_effective_transfer))
    }
}

/// That of each component.
pub(super) fn ranges(formula: &dyn Formula, region: &Region) -> Vec<[f64; 2]> {
    match formula.enclose(region, &[], 0) {
        Some(enclosures) => enclosures.into_iter().map(|own| own.range).collect(),
        None => vec![[f64::NEG_INFINITY, f64::INFINITY]; formula.components()],
    }
}
