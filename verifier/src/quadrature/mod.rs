//! Gauss rules in space and time, with proven remainders.
//!
//! Cells are cut into pieces and steps into spans, and each pair gets a product rule. Interval
//! arithmetic bounds the [`variation`] of the data on leaves, which are sets of such pairs, and
//! [`adaptation`] cuts and adds points until the rule misses little. Where a source jumps along a
//! front, the rule takes a [`stand_in`] for it.

mod adaptation;
mod audit;
mod basis;
mod batch;
mod budget;
mod clipping;
mod gauss;
mod integrand;
mod leaf;
mod outline;
mod overlay;
mod partition;
mod piece;
mod piecewise;
mod sampled;
mod seams;
mod site;
mod splitting;
mod stand_in;
#[cfg(test)]
mod tests;
mod trial;
mod unbounded;
mod variation;

use std::ops::Range;
use std::sync::Arc;

use heatproof_problems::{Point, Region};

use crate::algebra::Factor;
use crate::mesh::{Mesh, Patch};
use crate::{Result, limits};
use adaptation::Adaptation;
pub(crate) use audit::Audit;
pub(crate) use basis::{Basis, Local, sum_by_cell};
pub(crate) use batch::{Batch, Rule};
pub(crate) use budget::Effort;
pub(crate) use gauss::{gauss, nodal_norm, restriction};
pub(crate) use integrand::Integrand;
pub(crate) use leaf::{Leaf, Squares};
pub(crate) use overlay::Overlay;
use partition::Partition;
use piece::Piece;
pub(crate) use piecewise::{MIXED, Piecewise, Zone};
pub(crate) use sampled::{Moment, Sampled, Timed, finite, stage_bytes, values_at};
pub(crate) use seams::Seam;
pub(crate) use site::Site;
pub(crate) use stand_in::{Mismatch, StandIn};
pub(crate) use variation::{Distance, TIME, Variation, times};

/// Where to integrate: over some patches of one dimension, and over steps or at one instant.
pub(crate) struct Domain<'a> {
    pub mesh: &'a Arc<Mesh>,
    pub patches: &'a [Patch],
    /// That of each cell of the mesh, or nothing if there is one.
    pub zones: &'a [Zone],
    /// The ends of the steps. An instant is given twice.
    pub times: &'a [f64],
    /// The case's box. No point leaves it, and a point of a face lies on that face exactly.
    pub within: &'a [[f64; 2]],
    pub effort: Effort,
}

impl Domain<'_> {
    fn dimension(&self) -> usize {
        self.mesh.reference_cell().of(self.patches[0].entity).dimension
    }

    fn zone(&self, patch: usize) -> Zone {
        self.zones.get(self.patches[patch].cell).copied().unwrap_or(0)
    }

    fn steps(&self) -> usize {
        self.times.len() - 1
    }

    /// The time after a number of steps, which need not be whole.
    fn time_at(&self, steps: f64) -> f64 {
        let (start, end) = (self.times[steps as usize], self.times[steps.ceil() as usize]);
        (start + steps.fract() * (end - start)).min(end)
    }

    /// The length of a span that is given in steps. An instant has the weight 1.
    fn duration(&self, [start, end]: [f64; 2]) -> f64 {
        match self.times[end.ceil() as usize] - self.times[start as usize] {
            0.0 => 1.0,
            whole => whole * (end - start).min(1.0),
        }
    }

    /// The ends of all spans, in steps.
    fn span_ends(&self, cuts: &[f64]) -> Vec<f64> {
        let mut ends: Vec<f64> = (0..=self.steps()).map(|step| step as f64).collect();
        ends.extend(cuts);
        ends.sort_by(f64::total_cmp);
        ends
    }
}

/// A point and a time, for a message.
pub(crate) fn place(point: &[f64], time: f64) -> String {
    let named = ["x", "y", "z"].into_iter().zip(point).chain([("t", &time)]);
    named.map(|(name, value)| format!("{name} = {}", *value as f32)).collect::<Vec<_>>().join(", ")
}

/// The nearest place strictly between two ends, unless they are equal. Enclosures leave out the ends.
fn inside(place: f64, [start, end]: [f64; 2]) -> f64 {
    place.max(start.next_up()).min(end.next_down()).max(start)
}

/// A time within a step.
#[derive(Clone, Copy)]
pub(crate) struct Instant {
    /// From 0 at the start of the step to 1 at its end.
    pub fraction: f64,
    pub time: f64,
    pub weight: f64,
}

pub(crate) struct Quadrature {
    pub mesh: Arc<Mesh>,
    pub times: Vec<f64>,
    pub rules: Vec<Rule>,
    pub batches: Vec<Batch>,
    /// The Gauss points along each axis of a piece, and in a span.
    pub points: [usize; 2],
    pub audit: Audit,
    /// The norm that it was allowed to miss of its integrand's first need.
    pub allowed: f64,
    within: Vec<[f64; 2]>,
    /// The ends of the spans, in steps.
    span_ends: Vec<f64>,
    time_rule: Vec<(f64, f64)>,
}

/// A rule, and what is proven of its integrand on each leaf.
pub(crate) type Fitted = (Arc<Quadrature>, Vec<Leaf<Vec<Variation>>>);

impl Quadrature {
    /// A rule for `integrand` with at least `least` points along each axis and in time.
    pub fn fitted(domain: &Domain, integrand: &dyn Integrand, least: [usize; 2]) -> Result<Fitted> {
        let check = |pieces: usize, points: usize| {
            limits::POINTS.check(pieces as f64 * (points as f64).powi(domain.dimension() as i32))
        };
        check(domain.patches.len(), least[0])?;
        let adaptation = Adaptation::new(Partition::new(domain), integrand, least);
        let (pieces, ranges) = adaptation.partition.pieces();
        check(pieces.len(), adaptation.points[0])?;

        let mut rule = Self::new(domain, &pieces, &adaptation.partition.cuts(), adaptation.points);
        rule.allowed = adaptation.allowed()[0].sqrt();
        for (need, (excess, site)) in adaptation.outcome().into_iter().enumerate() {
            let place = rule.middle_of(&site.region);
            rule.audit.add(&integrand.name(need), excess, &place);
        }
        let leaves = adaptation.leaves.into_iter().map(|leaf| {
            let [first, last] = leaf.part.1.map(|end| rule.span_at(end));
            let pieces = ranges[leaf.part.0].clone();
            Leaf { site: leaf.site, pieces, spans: first..last, proven: leaf.survey }
        });
        let leaves: Vec<_> = leaves.collect();
        rule.audit.find_seams(domain, &leaves);
        Ok((Arc::new(rule), leaves))
    }

    /// The same points, for the measure xᵐ dx with this `power` m. The rule must not yet be shared.
    pub fn with_radial_measure(mut self: Arc<Self>, power: u32) -> Arc<Self> {
        let Self { mesh, rules, batches, .. } = Arc::get_mut(&mut self).expect("the rule is new");
        for batch in batches.iter_mut().filter(|_| power > 0) {
            let points = batch.place(mesh, &rules[batch.rule].points).into_iter();
            let each = batch.weights.iter().zip(points);
            batch.weights =
                each.map(|(weight, [x, ..])| weight * x.abs().powi(power as i32)).collect();
        }
        self
    }

    /// The Gauss rule with these points on whole patches and steps.
    #[cfg(feature = "internals")]
    pub fn plain(domain: &Domain, points: [usize; 2]) -> Self {
        let pieces: Vec<_> = (0..domain.patches.len()).map(|patch| (patch, Piece::WHOLE)).collect();
        Self::new(domain, &pieces, &[], points)
    }

    /// The same reference `points` in every cell, as a rule for evaluation alone.
    pub fn at_points(mesh: &Arc<Mesh>, zones: &[Zone], points: &[Point]) -> Self {
        let domain = Domain {
            mesh,
            patches: &mesh.whole_cells(),
            zones,
            times: &[0.0; 2],
            within: &[],
            effort: Effort::LEAST,
        };
        let pieces: Vec<_> = (0..mesh.cell_count()).map(|cell| (cell, Piece::WHOLE)).collect();
        let rule = |_, _| points.iter().map(|&point| (point, 0.0)).collect();
        let (rules, batches) = batch::batch(&domain, &pieces, rule);
        Self { rules, batches, ..Self::new(&domain, &[], &[], [1; 2]) }
    }

    fn new(domain: &Domain, pieces: &[(usize, Piece)], cuts: &[f64], points: [usize; 2]) -> Self {
        let (rules, batches) =
            batch::batch(domain, pieces, |piece, own| piece.rule(own, points[0]));
        Self {
            mesh: domain.mesh.clone(),
            times: domain.times.to_vec(),
            rules,
            batches,
            points,
            audit: Audit::default(),
            allowed: 0.0,
            within: domain.within.to_vec(),
            span_ends: domain.span_ends(cuts),
            time_rule: gauss(points[1], 0),
        }
    }

    /// Where the points of a batch lie.
    pub fn points_of(&self, batch: &Batch) -> Vec<Point> {
        let Rule { entity, points } = &self.rules[batch.rule];
        let bounds = |&cell| self.mesh.bounds_within(Patch { cell, entity: *entity }, &self.within);
        let bounds: Vec<_> = batch.cells.iter().map(bounds).collect();
        let mut points = batch.place(&self.mesh, points);
        for (point, bounds) in points.iter_mut().zip(bounds.iter().cycle()) {
            *point = std::array::from_fn(|i| inside(point[i], bounds[i]));
        }
        points
    }

    /// A number for each patch of a batch, at its points.
    pub fn by_patch(&self, batch: &Batch, number: impl Fn(Patch) -> f64) -> Factor {
        let entity = self.rules[batch.rule].entity;
        match Factor::new(batch.cells.iter().map(|&cell| number(Patch { cell, entity })).collect())
        {
            Factor::Varying(each) => {
                Factor::Varying(each.repeat(self.rules[batch.rule].points.len()))
            }
            constant => constant,
        }
    }

    /// The components of the outward normal on a batch of facets.
    pub fn normals(&self, batch: &Batch) -> Vec<Factor> {
        (0..self.mesh.dimension())
            .map(|axis| self.by_patch(batch, |facet| self.mesh.normal(facet)[axis]))
            .collect()
    }

    /// The middle of a region, for a message.
    pub fn middle_of(&self, region: &Region) -> String {
        let middle = |[start, end]: [f64; 2]| start.midpoint(end);
        place(&region.space.map(middle)[..self.mesh.dimension()], middle(region.time))
    }

    /// The length of a step. An instant has the weight 1.
    pub fn duration(&self, step: usize) -> f64 {
        Some(self.times[step + 1] - self.times[step]).filter(|&length| length > 0.0).unwrap_or(1.0)
    }

    fn span_at(&self, steps: f64) -> usize {
        self.span_ends.partition_point(|&end| end < steps)
    }

    /// The spans of one step.
    pub fn spans(&self, step: usize) -> Range<usize> {
        self.span_at(step as f64)..self.span_at((step + 1) as f64)
    }

    /// The step that holds a span.
    pub fn step_of(&self, span: usize) -> usize {
        self.span_ends[span] as usize
    }

    pub fn span_duration(&self, span: usize) -> f64 {
        (self.span_ends[span + 1] - self.span_ends[span]) * self.duration(self.step_of(span))
    }

    /// The times at which a span starts and ends.
    pub fn span_times(&self, span: usize) -> [f64; 2] {
        let step = self.step_of(span);
        let fractions = [span, span + 1].map(|end| self.span_ends[end] - step as f64);
        fractions.map(|fraction| self.times[step] + fraction * self.duration(step))
    }

    /// The rule in time on one step, span by span.
    pub fn instants(&self, step: usize) -> Vec<Instant> {
        let (start, duration) = (self.times[step], self.duration(step));
        let on = |span: usize| {
            let [from, to] = [span, span + 1].map(|end| self.span_ends[end] - step as f64);
            self.time_rule.iter().map(move |(s, weight)| {
                let fraction = from + s * (to - from);
                let time = inside(start + fraction * duration, [start, self.times[step + 1]]);
                Instant { fraction, time, weight: weight * (to - from) * duration }
            })
        };
        self.spans(step).flat_map(on).collect()
    }

    pub fn point_count(&self) -> usize {
        self.batches.iter().map(|batch| batch.weights.len()).sum()
    }

    pub fn piece_count(&self) -> usize {
        self.batches.iter().map(|batch| batch.cells.len()).sum()
    }

    /// The number of instants in all steps.
    pub fn instant_count(&self) -> usize {
        (self.span_ends.len() - 1) * self.time_rule.len()
    }
}
