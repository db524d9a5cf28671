//! An output of a finite element function, with a bound of what its rules miss.

use std::sync::Arc;

use super::places::Place;
use crate::Result;
use crate::algebra::Scratch;
use crate::algebra::arrays::{largest, multiply};
use crate::approximation::{Epoch, Trajectory};
use crate::element::{Part, Slab, Space};
use crate::forms::excess::squares_of;
use crate::model::{Accuracy, Datum, Demand, Output, Placement};
use crate::quadrature::{Audit, Basis, Effort, Leaf, Piecewise, Sampled, times};

/// The rules may miss this share of the tolerance, as a part of the weight's own variation.
const OF_TOLERANCE: f64 = 1e-3;
/// Rounding may move the instants of a rule by this share of T.
const OF_TIMES: f64 = 16.0 * f64::EPSILON;

/// An integral as a rule computes it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Integral {
    pub value: f64,
    /// A bound of its error.
    pub remainder: f64,
    /// The same integral of the absolute value.
    pub size: f64,
    /// About the largest value of the function on its places.
    height: f64,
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
    /// A bound of ‖j‖², over time too unless it is taken at T.
    pub density_squared: f64,
    /// What the rounding of w's points may change J by, with its measure.
    pub blur: f64,
    pub audit: Audit,
}

/// A field on a place.
struct Rule<'a> {
    basis: Basis,
    field: Sampled<'a>,
    /// The root mean square of what the rule misses of it, on each leaf where that is not zero.
    leaves: Vec<Leaf<f64>>,
    /// Bounds of its squared norm, and of its size.
    square: f64,
    largest: f64,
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
        let (rules, last_step, integral, measure, density_squared, audit) = Default::default();
        Self {
            output,
            demand,
            times,
            rules,
            last_step,
            integral,
            measure,
            density_squared,
            blur: 0.0,
            audit,
        }
    }

    /// Of the whole of a w, whose mesh follows the zones and the boundary parts.
    pub fn of(mut self, w: &Trajectory, placement: &Placement) -> Result<Self> {
        self.last_step = w.slabs.len() - 1;
        let output = self.output;
        let own = || {
            Ok(output.places().iter().map(|&part| Place::own(&w.space, placement, part)).collect())
        };
        self.fit((0, &w.space), &w.times, own)?;
        w.slabs.iter().try_for_each(|slab| self.add(std::slice::from_ref(slab)))?;
        self.blur = self.blur_of(w, placement);
        Ok(self)
    }

    fn blur_of(&self, w: &Trajectory, placement: &Placement) -> f64 {
        let in_space = self.output.blur(&w.space.mesh, placement);
        let moved = match self.output.is_final {
            true => in_space,
            false => w.end() * in_space + OF_TIMES * self.measure.value,
        };
        let weight = self.rules.iter().map(|own| own.2.largest).fold(0.0, f64::max);
        times(moved, times(weight, self.integral.height) + self.value().abs())
    }

    /// Gets ready for the slabs of v's next epoch. The `placement` is that of its mesh, if that conforms.
    pub fn enter(&mut self, epoch: &Epoch, placement: Option<&Placement>) -> Result<()> {
        let (output, is_last) = (self.output, epoch.steps.end + 1 == self.times.len());
        (self.rules, self.measure, self.last_step) =
            (Vec::new(), Integral::default(), epoch.steps.len() - 1);
        for space in epoch.mosaic.spaces.iter().enumerate().filter(|_| is_last || !output.is_final)
        {
            let cut = || Place::all(&output.adjoint.cylinder, space.1, placement, &output.places());
            self.fit(space, epoch.times(self.times), cut)?;
        }
        Ok(())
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

    /// Adds the rules on one space. An affine mesh is clipped to the region's box. Any other takes
    /// its `places`, and the formulas find the region in them.
    fn fit(
        &mut self,
        (number, space): (usize, &Arc<Space>),
        times: &[f64],
        places: impl FnOnce() -> Result<Vec<Place>>,
    ) -> Result<()> {
        let (output, instant) = (self.output, &[0.0; 2][..]);
        let (times, duration) = if output.is_final {
            (instant, 1.0)
        } else {
            (times, self.times[self.times.len() - 1])
        };
        let clipped = output.bounds.filter(|_| space.mesh.is_affine());
        let within = |bounds| Place::within(output, space, bounds);
        for mut place in clipped.map_or_else(places, within)? {
            let field = if clipped.is_some() {
                self.measure.value += duration
                    * place.patches.iter().map(|&own| place.space.mesh.measure(own)).sum::<f64>();
                &output.weight
            } else if self.find_region(&mut place, duration)? {
                &output.density
            } else {
                continue;
            };
            let rule = Rule::new(self.demand, field, &place, times)?;
            self.audit.merge(&rule.field.audit);
            self.density_squared += rule.square;
            self.rules.push((number, place, rule));
        }
        Ok(())
    }

    /// Keeps the patches that may meet the region, and takes in its measure there. Returns whether there are any.
    fn find_region(&mut self, place: &mut Place, duration: f64) -> Result<bool> {
        let indicator = &self.output.indicator;
        place.patches.retain(|&patch| {
            let zone = place.zones.get(patch.cell).copied().unwrap_or(0);
            self.output.holds(&place.space.mesh, zone, patch)[1]
        });
        if !place.patches.is_empty() {
            let one = Slab { step: 0, modes: vec![vec![duration; place.space.size]] };
            Rule::new(self.demand, indicator, place, &[0.0; 2])?.add(&mut self.measure, &one)?;
        }
        Ok(!place.patches.is_empty())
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
        let duration =
            |leaf: &Leaf<_>| leaf.spans.clone().map(|span| rule.span_duration(span)).sum::<f64>();
        let square = leaves
            .iter()
            .map(|leaf| leaf.proven[0].size.powi(2) * (leaf.site.volume * duration(leaf)))
            .sum();
        let largest = leaves.iter().map(|leaf| leaf.proven[0].size).fold(0.0, f64::max);
        let leaves = missed.filter(|leaf| leaf.proven > 0.0).collect();
        Ok(Self { basis: Basis::new(space, &rule), field, leaves, square, largest })
    }

    /// Adds the integral of its field times a slab.
    fn add(&self, sum: &mut Integral, slab: &Slab) -> Result<()> {
        let (rule, moments) =
            (&self.basis.quadrature, self.field.moments(slab.step, slab.modes.len()));
        let batches = self.basis.map(|local| {
            let modes = local.values_of_all(Part::Scalar, &local.gather_all(&slab.modes));
            let mut sums = [0.0; 2];
            for moment in &moments {
                let mut products = self.field.values(local.index, &moment.timed)?;
                multiply(&mut products, &Scratch::sum(&moment.modes, &modes));
                sums[0] += moment.instant.weight * local.integrate(&products);
                products.iter_mut().for_each(|own| *own = own.abs());
                sums[1] += moment.instant.weight * local.integrate(&products);
            }
            Ok(sums)
        })?;
        batches
            .iter()
            .for_each(|own| (sum.value, sum.size) = (sum.value + own[0], sum.size + own[1]));
        sum.height = sum.height.max(slab.modes.iter().map(|mode| largest(mode)).sum());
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
