//! Where to split a leaf on which the rule misses too much.

use super::partition::{Block, Partition, THINNEST};
use super::piece::Piece;
use super::{Distance, Integrand, Site, TIME, Variation};

/// A jump or a kink that lies within this share of a side is cut out at once, not by halving.
const THIN: f64 = 1e-6;
/// Where data is rough along several axes, that is tried only on a side of at least this length.
/// On a shorter one it has failed before, as it does along a curve.
const LEAST_TRIED: f64 = 0.25;
/// A cut at a passage leaves at least this share on each side. One that lies closer to an end may
/// have been cut at already, up to the test's error.
const LEAST_PART: f64 = 0.125;

/// An axis along which less than this share is missed is not worth a split.
const MINOR: f64 = 0.1;
/// Trials within this factor of the best are as good.
const TIE: f64 = 1.2;

/// A block and a span, in steps.
pub(super) type Part = (usize, [f64; 2]);

/// The axes along which a field is rough and the rule misses much. More points do nothing for a
/// stand-in, so it counts as rough along all.
pub(super) fn rough_axes(survey: &[Variation], missed: Distance) -> Vec<usize> {
    let most = missed.along.into_iter().fold(0.0, f64::max);
    let is_rough = |&axis: &usize| {
        missed.along[axis] >= MINOR * most
            && survey.iter().any(|own| own.is_rough_along(axis) || own.stand_in.is_some())
    };
    (0..=TIME).filter(is_rough).collect()
}

impl Partition<'_> {
    /// Whether a split along an axis would add no points.
    pub fn is_free(&self, (block, span): Part, axis: usize) -> bool {
        let Block { patches, halves, .. } = &self.blocks[block];
        if axis == TIME {
            self.free_cut(span).is_some()
        } else {
            halves.is_some() || patches.len() > 1
        }
    }

    /// Whether a split of a single piece along an axis would leave a whole cell over whole steps.
    pub fn stays_whole(&self, (block, [start, end]): Part, axis: usize) -> bool {
        axis == TIME && end - start > 1.0 && self.blocks[block].piece == Piece::WHOLE
    }

    /// The first of the longest of some axes, unless rounding forbids a split along all.
    pub fn longest(
        &self,
        (block, span): Part,
        axes: impl Iterator<Item = usize>,
        thinnest: f64,
    ) -> Option<usize> {
        let length = |axis: usize| self.length(block, span, axis);
        axes.filter(|&axis| self.can_cut(block, span, axis, thinnest))
            .min_by(|&a, &b| length(b).total_cmp(&length(a)))
    }

    /// The axis along which a smooth field makes the most waves. Its remainder falls with the power
    /// `points` of the width, so that root counts them.
    pub fn waviest_axis(
        &self,
        (block, span): Part,
        missed: Distance,
        points: [usize; 2],
    ) -> Option<usize> {
        let waves = |axis: usize| {
            let per_piece =
                (missed.along[axis] / missed.total).powf((points[axis / TIME] as f64).recip());
            per_piece * self.length(block, span, axis).max(1.0)
        };
        let axes = (0..=TIME).filter(|&axis| missed.along[axis] > 0.0);
        self.longest(
            (block, span),
            axes.max_by(|&a, &b| waves(a).total_cmp(&waves(b))).into_iter(),
            THINNEST,
        )
    }

    /// The axis whose halves leave the least `square`, found by trial. A wide enclosure may blame
    /// one axis for the extent along another.
    pub fn best_axis(
        &mut self,
        part: Part,
        missed: Distance,
        square: impl Fn(&Site) -> f64,
    ) -> Option<usize> {
        let (block, span) = part;
        let mut trials = Vec::new();
        for axis in (0..=TIME).filter(|&axis| missed.along[axis] > 0.0) {
            let [start, end] = self.side(block, span, axis);
            let middle =
                if end - start > 1.0 { start.midpoint(end).floor() } else { start.midpoint(end) };
            let halves = match (axis != TIME).then(|| self.halves(block)).flatten() {
                Some(halves) => halves.map(|half| self.site(half, span)),
                None => {
                    [[start, middle], [middle, end]].map(|side| self.slice(block, span, axis, side))
                }
            };
            trials.push((axis, halves.iter().map(&square).sum::<f64>()));
        }
        let least = trials.iter().fold(f64::INFINITY, |least, (_, square)| square.min(least));
        self.longest(
            part,
            trials.into_iter().filter(|(_, square)| *square <= TIE * least).map(|(axis, _)| axis),
            THINNEST,
        )
    }

    /// Splits along an axis, or as the block was split before.
    pub fn split(
        &mut self,
        (block, span): Part,
        axis: usize,
        survey: &[Variation],
        integrand: &dyn Integrand,
    ) -> Vec<Part> {
        if axis != TIME
            && let Some(halves) = self.halves(block)
        {
            return halves.map(|half| (half, span)).to_vec();
        }
        let [start, end] = self.side(block, span, axis);
        let free = (axis == TIME).then(|| self.free_cut(span)).flatten();
        let found = free
            .map(|cut| vec![cut])
            .or_else(|| passage(survey, span).filter(|_| axis == TIME).map(|cut| vec![cut]))
            .or_else(|| self.fence((block, span), axis, survey, integrand));
        // No axis leads from one vertex or edge to the next, and they may need different cuts.
        let is_scattered = self.site(block, span).is_scattered();
        if found.is_none()
            && is_scattered
            && integrand.varies()[0]
            && let Some(halves) = self.halves(block)
        {
            return halves.map(|half| (half, span)).to_vec();
        }
        let at = found.unwrap_or_else(|| vec![start.midpoint(end)]);
        match axis {
            TIME => self.cut_span(span, &at).into_iter().map(|span| (block, span)).collect(),
            _ => self.cut_piece(block, axis, &at).into_iter().map(|part| (part, span)).collect(),
        }
    }

    /// The cuts on both sides of a jump or a kink that lies across an axis.
    fn fence(
        &self,
        (block, span): Part,
        axis: usize,
        survey: &[Variation],
        integrand: &dyn Integrand,
    ) -> Option<Vec<f64>> {
        let [start, end] = self.side(block, span, axis);
        let is_alone = !(0..=TIME).any(|other| other != axis && switches(survey, other));
        let is_smooth =
            |side| !switches(&integrand.survey(&self.slice(block, span, axis, side), 2), axis);
        let is_worth_it = switches(survey, axis) && (is_alone || end - start >= LEAST_TRIED);
        is_worth_it.then(|| fence([start, end], is_smooth)).flatten()
    }

    /// All single pieces and spans of a part.
    pub fn elements(&mut self, (block, span): Part, ends: &[f64]) -> Vec<Part> {
        if let Some(halves) = self.halves(block) {
            return halves.into_iter().flat_map(|half| self.elements((half, span), ends)).collect();
        }
        let [first, last] = span.map(|end| ends.partition_point(|&other| other < end));
        ends[first..=last].windows(2).map(|ends| (block, [ends[0], ends[1]])).collect()
    }
}

/// Where in a span a front passes a corner, so that a stand-in has a kink to follow.
fn passage(survey: &[Variation], [start, end]: [f64; 2]) -> Option<f64> {
    let passages = survey.iter().flat_map(|own| &own.stand_in).flat_map(|own| own.passages());
    let off_centre = |share: &f64| (share - 0.5).abs();
    let share = passages.min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)))?;
    (off_centre(&share) < 0.5 - LEAST_PART).then_some(start + share * (end - start))
}

/// Whether a bounded field may jump or kink along an axis.
fn switches(survey: &[Variation], axis: usize) -> bool {
    survey.iter().any(|own| own.may_switch && own.radius.is_finite() && own.is_rough_along(axis))
}

/// The cuts on both sides of a thin place, if the rest of a side `is_smooth`.
fn fence([start, end]: [f64; 2], is_smooth: impl Fn([f64; 2]) -> bool) -> Option<Vec<f64>> {
    // Each holds the last place known to be smooth from its end, and the first known not to be.
    let (mut below, mut above) = ([start, end], [end, start]);
    while below[1] - below[0] > f64::EPSILON * end.max(1.0) {
        let [low, high] = [below, above].map(|[smooth, rough]| smooth.midpoint(rough));
        below[usize::from(!is_smooth([start, low]))] = low;
        above[usize::from(!is_smooth([high, end]))] = high;
        if above[1] - below[1] > THIN * (end - start) {
            return None;
        }
    }
    let mut cuts = vec![below[0].min(above[0]), below[0].max(above[0])];
    cuts.dedup();
    cuts.retain(|&cut| start < cut && cut < end);
    (!cuts.is_empty()).then_some(cuts)
}
