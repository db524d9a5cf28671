//! The cuts of one axis, in space or in time, and how the errors between them refine it.

use crate::approximation::MOST_CHANGE;
use crate::mesh::divide;

/// An interval at an anchor holds a layer if its squared error is so many times its neighbour's.
pub(super) const DOMINANT: f64 = 10.0;
/// Each level of a layer is this share of the last.
const GRADING: f64 = 0.25;
/// The squared error in a layer falls with a power of its width. It is the least of these at a
/// jump between initial and boundary values, and is taken to be the most until it is measured.
const POWERS: [f64; 2] = [0.5, 3.0];
/// A round adds at most so many levels to a layer, and cuts an interval into at most so many parts.
const MOST_LEVELS: f64 = 12.0;
const MOST_PARTS: f64 = 8.0;
/// Nothing is cut below this part of its coordinates, whose rounding would then show.
pub(super) const FINEST: f64 = 1e-7;
/// A cut gives way to a seam that is nearer than this share of the intervals beside it.
const NEAR: f64 = 0.3;

#[derive(Clone)]
pub(crate) struct Line {
    pub cuts: Vec<f64>,
    /// The ends and the seams, where layers may lie.
    anchors: Vec<f64>,
    layers: Vec<Layer>,
    /// No interval is cut shorter than the first share of its coordinates, nor than the second length.
    pub(super) finest: [f64; 2],
}

/// The innermost interval of a layer when it was last graded.
#[derive(Clone, Copy)]
struct Layer {
    anchor: f64,
    /// Negative if it lies below its anchor.
    width: f64,
    square: f64,
}

/// What a round asks of a line.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// The squared error that an interval may keep.
    pub allowed: f64,
    /// Intervals with less than this are left alone.
    pub marked: f64,
    /// The order with which a smooth error falls, and the factor that a higher degree will take off it.
    pub order: f64,
    pub gain: f64,
}

impl Aim {
    /// Into how many parts something with this squared error is cut, if that is smooth.
    pub fn parts(self, square: f64) -> usize {
        let excess = square / (self.allowed * self.gain * self.gain);
        if square <= self.marked || excess <= 1.0 {
            return 1;
        }
        excess.powf(0.5 / self.order).clamp(2.0, MOST_PARTS).round() as usize
    }
}

impl Line {
    pub fn even(ends: [f64; 2], parts: usize) -> Self {
        Self {
            cuts: divide(ends, parts),
            anchors: ends.to_vec(),
            layers: Vec::new(),
            finest: [FINEST, 0.0],
        }
    }

    pub fn len(&self) -> usize {
        self.cuts.len() - 1
    }

    /// The line from 0 as it is seen from its end. Doing so twice rounds the cuts to where that is exact.
    pub(super) fn mirrored(&self) -> Self {
        let end = self.cuts[self.len()];
        Self { cuts: self.cuts.iter().rev().map(|cut| end - cut).collect(), ..self.clone() }
    }

    pub fn anchor_count(&self) -> usize {
        self.anchors.len()
    }

    /// How many of the widths differ by more than rounding.
    pub fn width_count(&self) -> usize {
        let mut widths: Vec<u32> = self.widths().map(|width| (width as f32).to_bits()).collect();
        widths.sort_unstable();
        widths.dedup();
        widths.len()
    }

    pub fn widths(&self) -> impl Iterator<Item = f64> + Clone {
        self.cuts.windows(2).map(|ends| ends[1] - ends[0])
    }

    /// The line with a cut at a seam, unless it has an anchor there.
    pub(super) fn with_seam(mut self, seam: f64) -> Self {
        let [first, last] = [self.cuts[0], self.cuts[self.len()]];
        let least = FINEST * first.abs().max(last.abs());
        if seam <= first
            || last <= seam
            || self.anchors.iter().any(|anchor| (anchor - seam).abs() < least)
        {
            return self;
        }
        let above = self.cuts.partition_point(|&cut| cut < seam);
        let near = NEAR * (self.cuts[above] - self.cuts[above - 1]);
        self.cuts.insert(above, seam);
        self.anchors.push(seam);
        self.cuts.retain(|cut| (cut - seam).abs() >= near || self.anchors.contains(cut));
        self.cuts.dedup();
        self
    }

    /// The line with three equal intervals between any two anchors that have fewer, so that a layer at either shows.
    pub(super) fn parted(&self) -> Self {
        let mut cuts = vec![self.cuts[0]];
        for inner in self.cuts[1..].split_inclusive(|cut| self.anchors.contains(cut)) {
            let even = divide([cuts[cuts.len() - 1], inner[inner.len() - 1]], 3);
            cuts.extend(if inner.len() < 3 { &even[1..] } else { inner });
        }
        Self { cuts, ..self.clone() }
    }

    /// The anchor at which an interval holds a layer, from each interval's squared error.
    fn anchor_of(&self, interval: usize, squares: &[f64]) -> Option<f64> {
        let sides = [(interval, interval + 1), (interval + 1, interval.wrapping_sub(1))];
        let is_layer = |&(cut, neighbour): &(usize, usize)| {
            self.anchors.contains(&self.cuts[cut])
                && !self.anchors.contains(&self.cuts[2 * interval + 1 - cut])
                && squares[interval] > DOMINANT * squares[neighbour]
        };
        sides.into_iter().find(is_layer).map(|(cut, _)| self.cuts[cut])
    }

    /// The squared errors that are marked and lie in no layer.
    pub(super) fn smooth<'a>(
        &'a self,
        squares: &'a [f64],
        marked: f64,
    ) -> impl Iterator<Item = f64> {
        let is_smooth =
            move |&n: &usize| squares[n] > marked && self.anchor_of(n, squares).is_none();
        (0..self.len()).filter(is_smooth).map(|n| squares[n])
    }

    /// How often the width changes too much for a factorisation to be kept, counting the first.
    pub fn change_count(&self) -> usize {
        let pairs = self.widths().zip(self.widths().skip(1));
        1 + pairs.filter(|(a, b)| a.max(*b) > MOST_CHANGE * a.min(*b)).count()
    }

    /// The line with about `factor` times the intervals between each two anchors, graded as they were.
    pub(super) fn scaled(&self, factor: f64) -> Self {
        let mut cuts = vec![self.cuts[0]];
        for inner in self.cuts[1..].split_inclusive(|cut| self.anchors.contains(cut)) {
            let (old, count) = (
                [&cuts[cuts.len() - 1..], inner].concat(),
                (factor * inner.len() as f64).round() as usize,
            );
            let at = |place: f64| {
                old[place as usize]
                    + place.fract() * (old[place.ceil() as usize] - old[place as usize])
            };
            cuts.extend((1..=count).map(|n| at((n * inner.len()) as f64 / count as f64)));
        }
        Self { cuts, ..self.clone() }
    }

    pub(super) fn refined(&self, squares: &[f64], aim: Aim) -> Self {
        let mut line = self.clone();
        for (n, ends) in self.cuts.windows(2).enumerate().filter(|(n, _)| squares[*n] > aim.marked)
        {
            let cuts = match self.anchor_of(n, squares) {
                Some(anchor) => {
                    let width = if anchor == ends[0] { ends[1] - anchor } else { ends[0] - anchor };
                    line.grade(
                        Layer { anchor, width, square: squares[n] },
                        squares[n] / aim.allowed,
                    )
                }
                None => divide([ends[0], ends[1]], aim.parts(squares[n])),
            };
            let is_clear = |cut: &f64| {
                ends.iter().all(|end| {
                    (cut - end).abs()
                        > self.finest[1].max(self.finest[0] * cut.abs().max(end.abs()))
                })
            };
            line.cuts.extend(cuts.into_iter().filter(is_clear));
        }
        line.cuts.sort_by(f64::total_cmp);
        line
    }

    /// The cuts towards an anchor that bring a layer's squared error down by `excess`. The first is
    /// in the middle, in case the error is not in a layer after all.
    fn grade(&mut self, layer: Layer, excess: f64) -> Vec<f64> {
        let is_same = |old: &mut Layer| old.anchor == layer.anchor && old.width * layer.width > 0.0;
        let old = self.layers.extract_if(.., is_same).last().filter(|old| old.width != layer.width);
        let measured = old.map(|old| (old.square / layer.square).log(old.width / layer.width));
        let power = measured
            .filter(|power| power.is_finite())
            .unwrap_or(POWERS[1])
            .clamp(POWERS[0], POWERS[1]);
        self.layers.push(layer);
        let levels =
            (0.5 * excess.powf(power.recip())).log(GRADING.recip()).clamp(0.0, MOST_LEVELS).ceil();
        (0..=levels as i32)
            .map(|level| layer.anchor + 0.5 * layer.width * GRADING.powi(level))
            .collect()
    }
}
