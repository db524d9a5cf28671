//! Warped cells against an affine mesh. They cannot be clipped, so they are halved in their own
//! coordinates until each shard lies nearly within one cell of that mesh, its host.

use std::sync::Arc;

use heatproof_problems::Point;
use nalgebra::Vector3;

use super::{Bounds, BoxTree, CUBE, Layer, Mesh, Multilinear, Shape, around, slack};
use crate::parallel;

/// A shard leaves its host by at most this share of the host, and its density varies by at most this factor.
const MOST_OVERHANG: f64 = 0.25;
const MOST_RATIO: f64 = 3.0;
/// No shard is halved that has less than this share of its cell's volume.
const SMALLEST: f64 = 1e-12;
/// So many shards make a task for a thread.
const TASK: usize = 64;

/// The ranges of a cell's reference coordinates, and last of what they lack to 1 in a simplex.
pub(crate) type Ranges = [[f64; 2]; 4];

#[derive(Clone)]
pub(crate) struct Shard {
    pub cell: usize,
    /// Its place in the cell's cube.
    pub part: Bounds,
    pub host: usize,
    /// How far it leaves the host, in the host's coordinates.
    pub overhang: f64,
    /// The other cells that it may meet, and where.
    pub strays: Vec<(usize, Ranges)>,
    /// The axis whose halving lessens the overhang most.
    axis: usize,
}

pub(crate) struct Shards<'a> {
    warped: &'a Mesh,
    affine: &'a Mesh,
    tree: BoxTree,
    /// Cells that overlap by less than this only touch.
    slack: f64,
    pub all: Vec<Shard>,
}

impl<'a> Shards<'a> {
    pub fn new(warped: &'a Mesh, affine: &'a Mesh) -> Self {
        let mut this = Self::none(warped, affine);
        this.add(&Vec::from_iter((0..warped.cell_count()).map(|cell| (cell, CUBE))));
        this
    }

    /// The warped cells themselves, however far they leave their hosts.
    pub fn whole(warped: &Arc<Mesh>, affine: &Mesh) -> Layer {
        let this = Shards::none(warped, affine);
        let all = parallel::map(0..warped.cell_count(), |cell| {
            this.shard(cell, CUBE, &this.map(cell, CUBE))
        });
        layer(warped.clone(), all)
    }

    fn none(warped: &'a Mesh, affine: &'a Mesh) -> Self {
        let tree = BoxTree::new((0..affine.cell_count()).map(|cell| affine.cell_bounds(cell)));
        let slack = affine.extent().map(slack).into_iter().fold(0.0, f64::max);
        Self { warped, affine, tree, slack, all: Vec::new() }
    }

    pub fn halve(&mut self, is_marked: impl Fn(&Shard) -> bool) {
        let marked = self.all.extract_if(.., |shard| is_marked(shard));
        let parts: Vec<_> = marked
            .flat_map(|own| halves(own.part, own.axis).map(|half| (own.cell, half)))
            .collect();
        self.add(&parts);
    }

    /// All shards as one heap. Each lies within its first host, and near its second.
    pub fn into_layer(self) -> Layer {
        let corners =
            self.all.iter().flat_map(|own| Vec::from_iter(self.map(own.cell, own.part).corners()));
        let mesh = Mesh::heap(self.warped.reference, self.warped.form, corners.collect());
        layer(Arc::new(mesh), self.all)
    }

    fn map(&self, cell: usize, part: Bounds) -> Multilinear {
        self.warped.multilinear(self.warped.whole(cell)).part(part)
    }

    fn add(&mut self, parts: &[(usize, Bounds)]) {
        let found = parallel::map(parts.chunks(TASK), |parts| {
            let mut shards = Vec::new();
            parts.iter().for_each(|&(cell, part)| self.place(cell, part, &mut shards));
            shards
        });
        self.all.extend(found.into_iter().flatten());
    }

    fn place(&self, cell: usize, part: Bounds, shards: &mut Vec<Shard>) {
        let map = self.map(cell, part);
        let (shard, warp) = (self.shard(cell, part, &map), map.warp(self.warped.form));
        let axis = match () {
            () if part.iter().map(|[start, end]| end - start).product::<f64>() < SMALLEST => None,
            () if shard.overhang > MOST_OVERHANG && !shard.strays.is_empty() => Some(shard.axis),
            () if warp.ratio.is_infinite() => {
                Some(largest_of(map.dimension, |axis| part[axis][1] - part[axis][0]))
            }
            () => (warp.ratio > MOST_RATIO)
                .then(|| largest_of(map.dimension, |axis| warp.slopes[axis][0])),
        };
        match axis {
            Some(axis) => {
                halves(part, axis).into_iter().for_each(|half| self.place(cell, half, shards))
            }
            None => shards.push(shard),
        }
    }

    fn shard(&self, cell: usize, part: Bounds, map: &Multilinear) -> Shard {
        let mut near = Vec::new();
        let bounds =
            around(map.corners()).map(|[start, end]| [start - self.slack, end + self.slack]);
        self.tree.visit(&bounds, &mut |other| near.push((other, self.ranges(other, map))));
        near.sort_by(|a, b| overhang(&a.1).total_cmp(&overhang(&b.1)).then(a.0.cmp(&b.0)));
        let (host, ranges) = near.first().copied().unwrap_or_else(|| (0, self.ranges(0, map)));
        let worst = largest_of(ranges.len(), |n| overhang(&ranges[n..=n]));
        let change = |axis: usize| {
            let origin = Vector3::from(self.affine.map(host, [0.0; 3]));
            let at = |offset: Vector3<f64>| self.coordinates(host, (origin + offset).into())[worst];
            map.edges(axis).map(|edge| (at(edge) - at(Vector3::zeros())).abs()).sum()
        };
        let strays = near.iter().skip(1).filter(|own| !self.is_apart(map, own.0));
        let strays = strays
            .map(|&(other, ranges)| (other, ranges.map(|own| own.map(|end| end.clamp(0.0, 1.0)))));
        let axis = largest_of(map.dimension, change);
        Shard { cell, part, host, overhang: overhang(&ranges), strays: strays.collect(), axis }
    }

    fn coordinates(&self, cell: usize, point: Point) -> [f64; 4] {
        let [x, y, z] = self.affine.local(cell, point);
        [x, y, z, if self.affine.shape() == Shape::Simplex { 1.0 - x - y - z } else { 0.0 }]
    }

    /// A multilinear cell lies in the convex hull of its corners.
    fn ranges(&self, cell: usize, map: &Multilinear) -> Ranges {
        map.corners().fold([[f64::MAX, f64::MIN]; 4], |ranges, corner| {
            let own = self.coordinates(cell, corner);
            std::array::from_fn(|n| [ranges[n][0].min(own[n]), ranges[n][1].max(own[n])])
        })
    }

    /// Whether a plane along two edges, of either cell, has the two on its two sides.
    fn is_apart(&self, map: &Multilinear, cell: usize) -> bool {
        let theirs: Vec<Vector3<f64>> =
            self.affine.points_of(self.affine.whole(cell)).map(Vector3::from).collect();
        let mut edges = match self.affine.shape() {
            Shape::Box => {
                Vec::from_iter((0..map.dimension).map(|axis| theirs[1 << axis] - theirs[0]))
            }
            Shape::Simplex => (0..theirs.len())
                .flat_map(|a| (0..a).map(move |b| (a, b)))
                .map(|(a, b)| theirs[a] - theirs[b])
                .collect(),
        };
        edges.extend((0..map.dimension).flat_map(|axis| map.edges(axis)));
        edges.splice(..0, (map.dimension == 2).then(Vector3::z));
        let parts = |normal: Vector3<f64>| {
            let [ours, theirs] = [
                &mut map.corners().map(Vector3::from) as &mut dyn Iterator<Item = _>,
                &mut theirs.iter().copied(),
            ]
            .map(|all| {
                all.map(|x| normal.dot(&x))
                    .fold([f64::MAX, f64::MIN], |[least, most], x| [least.min(x), most.max(x)])
            });
            (ours[1] - theirs[0]).min(theirs[1] - ours[0]) < self.slack * normal.norm()
        };
        let firsts = if map.dimension == 2 { 1 } else { edges.len() };
        (0..edges.len())
            .any(|a| edges[..a.min(firsts)].iter().any(|other| parts(other.cross(&edges[a]))))
    }
}

fn layer(mesh: Arc<Mesh>, shards: Vec<Shard>) -> Layer {
    let hosts = shards.iter().map(|own| [own.cell as u32, own.host as u32]).collect();
    Layer { shards, ..Layer::new(mesh, hosts) }
}

fn overhang(ranges: &[[f64; 2]]) -> f64 {
    ranges.iter().fold(0.0, |most, [start, end]| most.max(-start).max(end - 1.0))
}

fn largest_of(count: usize, size: impl Fn(usize) -> f64) -> usize {
    (0..count).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0)
}

pub(super) fn halves(part: Bounds, axis: usize) -> [Bounds; 2] {
    let [start, end] = part[axis];
    [[start, start.midpoint(end)], [start.midpoint(end), end]]
        .map(|side| std::array::from_fn(|i| if i == axis { side } else { part[i] }))
}
