//! An output of a finite element function, with a bound of what its rules miss.

use super::places::Place;
use crate::Result;
use crate::algebra::{Factor, Scratch};
use crate::approximation::{Epoch, Trajectory};
use crate::element::{Part, Slab};
use crate::forms::excess::squares_of;
use crate::model::{Accuracy, Datum, Demand, Output, Placement};
use crate::quadrature::{Audit, Basis, Effort, Leaf, Piecewise, Sampled, times};

/// The rules may miss this share of the tolerance, as a part of the weight's own variation.
const OF_TOLERANCE: f64 = 1e-3;

/// An integral as a rule computes it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Integral {
    pub value: f64,
    /// A bound of its error.
    pub remainder: f64,
    /// The same integral of the absolute value.
    pub size: f64,
}

pub(crate) struct Mean<'a> {
    output: &'a Output<'a>,
    demand: Demand<'a>,
    /// The ends of all steps.
    times: &'a [f64],
    /// For each place of the present epoch: the number of its space, and j there.
    rules: Vec<(usize, Place, Rule<'a>)>,
    last_step: usize,
    /// J so far, and J for the weight 1 and the function 1.
    pub integral: Integral,
    pub measure: Integral,
    pub audit: Audit,
}

/// A field on a place.
struct Rule<'a> {
    basis: Basis,
    field: Sampled<'a>,
    /// The root mean square of what the rule misses of it, on each leaf where that is not zero.
    leaves: Vec<Leaf<f64>>,
}

impl<'a> Mean<'a> {
    /// For a function of this degree in time, on steps that end at `times`.
    pub fn new(
        output: &'a Output<'a>,
        (times, time_degree): (&'a [f64], usize),
        tolerance: f64,
        effort: Effort,
    ) -> Self {
        let accuracy = Accuracy::of_reference(OF_TOLERANCE * tolerance, 0.0);
        let demand = Demand {
            accuracy,
            ..Demand::of_weights(&output.adjoint, [1, time_degree], 0.0, effort)
        };
        let (rules, last_step, integral, measure, audit) = Default::default();
        Self { output, demand, times, rules, last_step, integral, measure, audit }
    }

    /// Of the whole of a w, whose mesh is not cut.
    pub fn of(mut self, w: &Trajectory, placement: &Placement) -> Result<Self> {
        let places =
            self.parts().into_iter().map(|part| (0, Place::own(&w.space, placement, part)));
        self.fit(places.collect(), &w.times)?;
        w.slabs.iter().try_for_each(|slab| self.add(std::slice::from_ref(slab)))?;
        Ok(self)
    }

    /// Gets ready for the slabs of v's next epoch. The `placement` is that of its mesh, if that conforms.
    pub fn enter(&mut self, epoch: &Epoch, placement: Option<&Placement>) -> Result<()> {
        let (cylinder, mut places) = (&self.output.adjoint.cylinder, Vec::new());
        if !self.output.is_final || epoch.steps.end + 1 == self.times.len() {
            for (number, space) in epoch.mosaic.spaces.iter().enumerate() {
                let own = Place::all(cylinder, space, placement, &self.parts())?;
                places.extend(own.into_iter().map(|place| (number, place)));
            }
        }
        self.fit(places, epoch.times(self.times))
    }

    /// Takes in the next slab on each space.
    pub fn add(&mut self, slabs: &[Slab]) -> Result<()> {
        for (number, place, rule) in &self.rules {
            let slab = &slabs[*number];
            if !self.output.is_final {
                rule.add(&mut self.integral, &place.slab(slab))?;
            } else if slab.step == self.last_step {
                let end = Slab { step: 0, modes: vec![slab.at(1.0)] };
                rule.add(&mut self.integral, &place.slab(&end))?;
            }
        }
        Ok(())
    }

    pub fn value(&self) -> f64 {
        self.integral.value / self.measure.value
    }

    fn parts(&self) -> Vec<Option<usize>> {
        match self.output.parts {
            [] => vec![None],
            parts => parts.iter().copied().map(Some).collect(),
        }
    }

    fn fit(&mut self, places: Vec<(usize, Place)>, times: &[f64]) -> Result<()> {
        let (output, instant) = (self.output, &[0.0; 2][..]);
        (self.rules, self.measure, self.last_step) =
            (Vec::new(), Integral::default(), times.len() - 2);
        let duration = if output.is_final { 1.0 } else { self.times[self.times.len() - 1] };
        for (number, mut place) in places {
            place.patches.retain(|&patch| {
                let zone = place.zones.get(patch.cell).copied().unwrap_or(0);
                output.size(output.indicator.on(zone), &place.space.mesh, patch) > 0.0
            });
            if place.patches.is_empty() {
                continue;
            }
            let one = Slab { step: 0, modes: vec![vec![duration; place.space.size]] };
            Rule::new(self.demand, &output.indicator, &place, instant)?
                .add(&mut self.measure, &one)?;
            let rule = Rule::new(
                self.demand,
                &output.density,
                &place,
                if output.is_final { instant } else { times },
            )?;
            self.audit.merge(&rule.field.audit);
            self.rules.push((number, place, rule));
        }
        Ok(())
    }
}

impl<'a> Rule<'a> {
    fn new(
        mut demand: Demand<'a>,
        field: &Piecewise<'a>,
        place: &Place,
        times: &[f64],
    ) -> Result<Self> {
        let (space, is_initial) = (&place.space, times[0] == times[1]);
        demand.degrees[0] = space.element.degree + usize::from(!space.mesh.is_affine());
        let integrand =
            Datum { demand, field: field.clone(), coefficient: None, is_initial, negligible: 0.0 };
        let (rule, mut leaves) =
            integrand.fit(&demand.domain(&space.mesh, &place.zones, &place.patches, times))?;
        let mut field = Sampled::new(integrand.field, &rule)?;
        field.audit.caveats.extend(rule.require_bounded(&mut leaves, 0, &field.field.name));
        let missed = leaves
            .iter()
            .map(|leaf| leaf.with(2.0 * Datum::remainder(&leaf.proven, rule.points).total));
        let leaves = missed.filter(|leaf| leaf.proven > 0.0).collect();
        Ok(Self { basis: Basis::new(space, &rule), field, leaves })
    }

    /// Adds the integral of its field times a slab.
    fn add(&self, sum: &mut Integral, slab: &Slab) -> Result<()> {
        let (rule, moments) =
            (&self.basis.quadrature, self.field.moments(slab.step, slab.modes.len()));
        let batches = self.basis.map(|local| {
            let modes = local.values_of_all(Part::Scalar, &local.gather_all(&slab.modes));
            let mut products = local.zeros();
            for moment in &moments {
                let (field, own) = (
                    self.field.values(local.index, &moment.timed)?,
                    Scratch::sum(&moment.modes, &modes),
                );
                Factor::ONE.add_product(&mut products, moment.instant.weight, &field, &own);
            }
            let value = local.integrate(&products);
            products.iter_mut().for_each(|own| *own = own.abs());
            Ok([value, local.integrate(&products)])
        })?;
        batches
            .iter()
            .for_each(|own| (sum.value, sum.size) = (sum.value + own[0], sum.size + own[1]));
        if !self.leaves.is_empty() {
            let squares = squares_of(&self.basis, slab, [Part::Scalar].into_iter())?;
            for leaf in &self.leaves {
                for span in leaf.spans_among(&squares.spans) {
                    let measure = leaf.site.volume * rule.span_duration(span);
                    sum.remainder += times(leaf.proven, (measure * squares.on(leaf, span)).sqrt());
                }
            }
        }
        Ok(())
    }
}
