//! w on warped cells, which cannot be cut along its kinks. Each shard takes the polynomial of its
//! host, continued over all of it. The gap between that and w is about as small as w's error.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use heatproof_problems::Point;
use nalgebra::Vector3;

use super::Smoothness;
use super::expansion::Coefficients;
use crate::element::legendre;
use crate::mesh::{Layer, Mesh, Multilinear, Ranges, Shape, Shards};
use crate::parallel;
use crate::quadrature::{gauss, times};

/// Shards are halved until there are so many times more, or in 2D and 3D so many if that is more.
const MOST_GROWTH: usize = 2;
const MOST_SHARDS: [usize; 2] = [60_000, 6000];
const MOST_ROUNDS: usize = 24;

/// A host and a cell into which its shards stray.
type Pair = [usize; 2];

/// The polynomials of w's cells on some of its steps.
pub(super) struct Continuation<'a> {
    smoothness: &'a Smoothness,
    steps: Range<usize>,
    /// For each cell, those of all modes on those steps, once they are asked for.
    coefficients: Vec<OnceLock<Coefficients>>,
}

impl<'a> Continuation<'a> {
    /// On the steps that cover a span of time.
    pub fn new(smoothness: &'a Smoothness, [start, end]: [f64; 2]) -> Self {
        let w = &smoothness.w;
        let steps = w.step_before(start.next_up())..w.step_before(end) + 1;
        Self { smoothness, steps, coefficients: vec![OnceLock::new(); w.space.mesh.cell_count()] }
    }

    /// The shards of a warped mesh, and the squared norm of the gap. They are halved until the gap
    /// is likely to add no more than `allowed` to either bound.
    pub fn shards_of(&self, mesh: &Mesh, allowed: f64) -> (Layer, f64) {
        let mut shards = Shards::new(mesh, &self.smoothness.w.space.mesh);
        let most = (MOST_GROWTH * shards.all.len()).max(MOST_SHARDS[mesh.dimension() - 2]);
        let (mut gaps, volume) = (BTreeMap::new(), mesh.volume());
        for round in 0..=MOST_ROUNDS {
            gaps = self.gaps(&shards, &gaps);
            let sum: f64 = gaps.values().map(|own| own.1).sum();
            let astride = shards.all.iter().filter(|own| !own.strays.is_empty());
            let astride: f64 = astride
                .map(|own| mesh.multilinear(mesh.whole(own.cell)).part(own.part).measure())
                .sum();
            if sum * astride / volume <= allowed * allowed
                || shards.all.len() > most
                || round == MOST_ROUNDS
            {
                break;
            }
            let is_large = |pair: Pair| gaps[&pair].1 * gaps.len() as f64 >= sum;
            shards.halve(|own| own.strays.iter().any(|stray| is_large([own.host, stray.0])));
        }
        (shards.into_layer(), gaps.values().map(|own| own.1).sum())
    }

    /// For each pair, ranges that hold all its strays, and the squared gap there. The shards do not overlap.
    fn gaps(
        &self,
        shards: &Shards,
        known: &BTreeMap<Pair, (Ranges, f64)>,
    ) -> BTreeMap<Pair, (Ranges, f64)> {
        let mut hulls: BTreeMap<Pair, Ranges> = BTreeMap::new();
        for shard in &shards.all {
            for &(cell, own) in &shard.strays {
                let hull = hulls.entry([shard.host, cell]).or_insert(own);
                *hull =
                    std::array::from_fn(|n| [hull[n][0].min(own[n][0]), hull[n][1].max(own[n][1])]);
            }
        }
        let gap = |(pair, hull): (Pair, Ranges)| {
            let compute = || {
                let region = parallelepiped(&self.smoothness.w.space.mesh, pair[1], hull);
                (
                    hull,
                    self.gap_squared(
                        pair,
                        &region,
                        self.smoothness.w.space.element.degree,
                        self.smoothness.weights(pair[1]),
                    ),
                )
            };
            (pair, known.get(&pair).copied().filter(|own| own.0 == hull).unwrap_or_else(compute))
        };
        parallel::map(hulls, gap).into_iter().collect()
    }

    /// The squared norm, over those steps, of the difference of two cells' polynomials on an affine
    /// region, along whose axes they have at most `degree`. The `weights` are those of the value, of
    /// each slope, and of the value at an end time.
    pub fn gap_squared(
        &self,
        pair: Pair,
        region: &Multilinear,
        degree: usize,
        weights: &[f64],
    ) -> f64 {
        let (rule, w) = (gauss(degree + 1, 0), &self.smoothness.w);
        let (points, shares): (Vec<Point>, Vec<f64>) =
            region.rule(&rule).map(|(local, share)| (region.at(local), share)).unzip();
        let [first, second] =
            pair.map(|cell| self.smoothness.expansion.at(cell, self.coefficients(cell), &points));
        let columns = first.chunks(points.len()).zip(second.chunks(points.len()));
        let square = |(a, b): (&[f64], &[f64])| {
            a.iter().zip(b).zip(&shares).map(|((a, b), share)| share * (a - b).powi(2)).sum()
        };
        let squares: Vec<f64> = columns.map(square).collect();
        let peaks = legendre(1.0, w.time_degree() + 1);
        let parts = squares.chunks(self.steps.len() * peaks.len());
        let over_time = |part: &[f64]| {
            let each = part.chunks(peaks.len()).zip(w.times[self.steps.start..].windows(2));
            each.map(|(modes, ends)| (ends[1] - ends[0]) * modes.iter().sum::<f64>()).sum()
        };
        let slabs = squares.chunks(peaks.len()).take(self.steps.len());
        let largest = slabs
            .map(|modes| modes.iter().zip(&peaks).map(|(square, peak)| peak * square.sqrt()).sum());
        let squares = parts.map(over_time).chain([largest.fold(0.0, f64::max).powi(2)]);
        squares.zip(weights).map(|(square, &weight)| times(weight, square)).sum::<f64>()
    }

    fn coefficients(&self, cell: usize) -> &Coefficients {
        let modes = || {
            Vec::from_iter(
                self.smoothness.w.slabs[self.steps.clone()].iter().flat_map(|slab| &slab.modes),
            )
        };
        self.coefficients[cell]
            .get_or_init(|| self.smoothness.expansion.coefficients(cell, &modes()))
    }
}

/// The least one that holds what a cell has within some ranges. Any corner of a simplex may be its origin.
fn parallelepiped(mesh: &Mesh, cell: usize, ranges: Ranges) -> Multilinear {
    let (corners, dimension) =
        (Vec::from_iter(mesh.points_of(mesh.whole(cell)).map(Vector3::from)), mesh.dimension());
    let ends = (0..dimension)
        .map(|axis| (corners[mesh.reference_cell().vertex_along(axis)], ranges[axis]));
    let mut ends: Vec<_> = ends.chain([(corners[0], ranges[3])]).collect();
    if mesh.shape() == Shape::Simplex {
        ends.sort_by(|(_, a), (_, b)| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    }
    let origin = ends[dimension].0;
    let corner = |bits: usize| {
        let steps = ends
            .iter()
            .take(dimension)
            .enumerate()
            .map(|(a, (end, range))| (end - origin) * range[bits >> a & 1]);
        Point::from(origin + steps.sum::<Vector3<f64>>())
    };
    Multilinear::new((0..1 << dimension).map(corner))
}
