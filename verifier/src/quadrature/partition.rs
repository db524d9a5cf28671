//! The subdivision of a domain: a tree of blocks in space, and cuts in time.
//!
//! Halving a set of patches or of steps only narrows the enclosures. Cutting a patch or a step
//! adds points to the rule.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::ops::Range;

use heatproof_problems::Region;
use rustc_hash::{FxHashMap, FxHashSet};

use super::piece::Piece;
use super::{Domain, TIME};
use crate::mesh::{Bounds, Patch, around, bisect, enclose};

/// How far rounding may move a point within a cell or a step, as a share of its coordinates.
const BLUR: f64 = 4.0 * f64::EPSILON;
/// No piece is cut that is thinner than so many times that.
pub(super) const THINNEST: f64 = 4.0;
/// Nor one at a pole that is thinner than this, lest a Gauss point be rounded onto the pole.
pub(super) const THINNEST_AT_POLE: f64 = 1e5;

/// Some patches, or a piece of one.
pub(super) struct Block {
    /// A range of [`Partition::order`].
    pub patches: Range<usize>,
    pub piece: Piece,
    pub halves: Option<[usize; 2]>,
    shape: Outline,
}

#[derive(Clone, Copy)]
struct Outline {
    bounds: Bounds,
    /// Boxes around the vectors that cross a piece along each of its axes.
    edges: [Bounds; 3],
    volume: f64,
    /// Poincaré's constant of a piece, and of a whole cell.
    poincare: [f64; 2],
}

/// Where a block and a span lie, and how large their pieces and steps are.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub region: Region,
    /// The measure of the block.
    pub volume: f64,
    /// C with ‖η − its mean‖ ≤ C‖∇η‖ on each piece of the block.
    pub poincare: f64,
    /// The same on each of its whole cells.
    pub cell_poincare: f64,
    edges: [Bounds; 3],
    longest_step: f64,
    /// The length of the span. An instant has the weight 1.
    pub duration: f64,
    /// That of the pieces.
    dimension: usize,
}

impl Site {
    /// Whether the region has more dimensions in space than the pieces.
    pub fn is_scattered(&self) -> bool {
        self.region.space.iter().filter(|[start, end]| start < end).count() > self.dimension
    }

    /// How many times larger the region is than the pieces, and than the span.
    pub fn surplus(&self) -> [f64; 2] {
        let measure = |sides: &[[f64; 2]]| {
            sides
                .iter()
                .map(|[start, end]| end - start)
                .filter(|&width| width > 0.0)
                .product::<f64>()
        };
        let in_space = if self.is_scattered() {
            f64::INFINITY
        } else {
            measure(&self.region.space) / self.volume
        };
        [in_space, measure(&[self.region.time]) / self.duration].map(|ratio| ratio.max(1.0))
    }

    pub fn has_axis(&self, axis: usize) -> bool {
        if axis == TIME { self.longest_step > 0.0 } else { self.edges[axis] != Bounds::default() }
    }

    /// A box around the vectors that cross a piece or a step along an axis.
    pub fn direction(&self, axis: usize) -> Region {
        match axis {
            TIME => Region { space: Bounds::default(), time: [self.longest_step; 2] },
            _ => Region { space: self.edges[axis], time: [0.0; 2] },
        }
    }
}

pub(super) struct Partition<'a> {
    pub domain: &'a Domain<'a>,
    pub order: Vec<u32>,
    pub blocks: Vec<Block>,
    /// Where steps are cut, in steps. Positive numbers are ordered as their bits are.
    cuts: BTreeSet<u64>,
    bounds: Vec<Bounds>,
    /// The distinct pieces, each of which costs a table of basis functions.
    shapes: FxHashSet<[[u64; 2]; 3]>,
    pub piece_count: usize,
}

impl<'a> Partition<'a> {
    pub fn new(domain: &'a Domain<'a>) -> Self {
        let count = domain.patches.len();
        let bounds = domain.patches.iter().map(|&p| domain.mesh.bounds_within(p, domain.within));
        let (blocks, cuts, shapes) = Default::default();
        let (order, bounds) = ((0..count as u32).collect(), bounds.collect());
        let mut partition =
            Self { domain, order, blocks, cuts, bounds, shapes, piece_count: count };
        partition.add(0..count, Piece::WHOLE);
        partition
    }

    pub fn span_count(&self) -> usize {
        self.domain.steps() + self.cuts.len()
    }

    /// The pairs of a piece and a span.
    pub fn pair_count(&self) -> usize {
        self.piece_count * self.span_count()
    }

    pub fn shape_count(&self) -> usize {
        self.shapes.len()
    }

    /// The cuts within steps, rising.
    pub fn cuts(&self) -> Vec<f64> {
        self.cuts.iter().copied().map(f64::from_bits).collect()
    }

    /// An end of a step or a cut that exists already, near the middle of a span.
    pub fn free_cut(&self, [start, end]: [f64; 2]) -> Option<f64> {
        let middle = start.midpoint(end);
        if end - start > 1.0 {
            return Some(middle.floor());
        }
        let later = self.cuts.range(middle.to_bits()..end.to_bits()).next();
        let earlier =
            self.cuts.range(start.to_bits() + 1..).next().filter(|&&cut| cut < end.to_bits());
        later.or(earlier).copied().map(f64::from_bits)
    }

    /// Every patch's number with each of its pieces, and the range of those that each block holds.
    pub fn pieces(&self) -> (Vec<(usize, Piece)>, Vec<Range<usize>>) {
        let (mut pieces, mut ranges) = (Vec::new(), vec![0..0; self.blocks.len()]);
        self.list(0, &mut pieces, &mut ranges);
        (pieces, ranges)
    }

    fn list(&self, block: usize, pieces: &mut Vec<(usize, Piece)>, ranges: &mut [Range<usize>]) {
        let (Block { patches, piece, halves, .. }, first) = (&self.blocks[block], pieces.len());
        match halves {
            Some(halves) => halves.iter().for_each(|&half| self.list(half, pieces, ranges)),
            None => {
                pieces.extend(self.order[patches.clone()].iter().map(|&p| (p as usize, *piece)))
            }
        }
        ranges[block] = first..pieces.len();
    }

    pub fn site(&self, block: usize, span: [f64; 2]) -> Site {
        self.site_of(self.blocks[block].shape, span)
    }

    /// One point of a site, with the edges of whole cells and steps. Each `number` gives another.
    pub fn sample(&self, block: usize, span: [f64; 2], mut site: Site, number: usize) -> Site {
        let at = |[start, end]: [f64; 2], prime: f64| {
            [start + (end - start) * ((number + 1) as f64 * prime.sqrt()).fract(); 2]
        };
        let Region { space: [x, y, z], time } = site.region;
        site.region = Region { space: [at(x, 2.0), at(y, 3.0), at(z, 5.0)], time: at(time, 7.0) };
        for (axis, edge) in site.edges.iter_mut().enumerate() {
            *edge = edge.map(|ends| ends.map(|end| end / self.blocks[block].piece.width(axis)));
        }
        site.longest_step /= (span[1] - span[0]).min(1.0);
        site
    }

    /// The site that is left of one piece or one step if its side along an axis is `side`.
    pub fn slice(&self, block: usize, span: [f64; 2], axis: usize, side: [f64; 2]) -> Site {
        let Block { patches, piece, .. } = &self.blocks[block];
        match axis {
            TIME => self.site(block, side),
            _ => self.site_of(self.outline(patches.clone(), piece.with(axis, side)), span),
        }
    }

    fn site_of(&self, outline: Outline, span: [f64; 2]) -> Site {
        let times = &self.domain.times[span[0] as usize..=span[1].ceil() as usize];
        let (first, last) = (times[0], times[times.len() - 1]);
        let longest = times.windows(2).map(|ends| ends[1] - ends[0]).fold(0.0, f64::max);
        let time = match span.map(|steps| self.domain.time_at(steps)) {
            _ if span[1] - span[0] >= 1.0 => [first, last],
            [start, end] => [(start - BLUR * last).max(first), (end + BLUR * last).min(last)],
        };
        let Outline { bounds, edges, volume, poincare: [poincare, of_cell] } = outline;
        Site {
            region: Region { space: bounds, time },
            volume,
            poincare,
            cell_poincare: of_cell,
            edges,
            longest_step: longest * (span[1] - span[0]).min(1.0),
            duration: self.domain.duration(span),
            dimension: self.domain.dimension(),
        }
    }

    /// The side of a block or of a span along an axis.
    pub fn side(&self, block: usize, span: [f64; 2], axis: usize) -> [f64; 2] {
        if axis == TIME { span } else { self.blocks[block].piece.0[axis] }
    }

    /// About how many cells or steps lie along an axis.
    pub fn length(&self, block: usize, span: [f64; 2], axis: usize) -> f64 {
        let Block { patches, piece, .. } = &self.blocks[block];
        let per_side = (patches.len() as f64).powf((self.domain.dimension() as f64).recip());
        if axis == TIME {
            span[1] - span[0]
        } else {
            per_side * piece.length(self.domain.mesh.shape(), axis)
        }
    }

    /// Whether a cut along an axis would lie clear of rounding.
    pub fn can_cut(&self, block: usize, span: [f64; 2], axis: usize, thinnest: f64) -> bool {
        let Block { patches, shape, .. } = &self.blocks[block];
        let clears = |width: f64, ends: [f64; 2]| width > thinnest * blur(ends);
        let [start, end] = self.side(block, span, axis);
        if axis == TIME {
            let step = [start.floor(), end.ceil()];
            let [first, last] = step.map(|steps| self.domain.time_at(steps));
            return end - start > 1.0
                || clears(end - start, step)
                    && clears((end - start) * (last - first), [first, last]);
        }
        let whole = self.bounds[self.order[patches.start] as usize];
        let moves = |i: usize| clears(largest(shape.edges[axis][i]), whole[i]);
        patches.len() > 1 || clears(end - start, [start, end]) && (0..3).any(moves)
    }

    /// The parts of a span between the cuts `at`.
    pub fn cut_span(&mut self, span: [f64; 2], at: &[f64]) -> Vec<[f64; 2]> {
        self.cuts.extend(at.iter().filter(|cut| cut.fract() != 0.0).map(|cut| cut.to_bits()));
        [&span[..1], at, &span[1..]].concat().windows(2).map(|ends| [ends[0], ends[1]]).collect()
    }

    /// The parts of a piece between the rising cuts `at`.
    pub fn cut_piece(&mut self, mut block: usize, axis: usize, at: &[f64]) -> Vec<usize> {
        let mut parts = Vec::new();
        for &cut in at {
            let (patches, piece) = (self.blocks[block].patches.clone(), self.blocks[block].piece);
            let sides = [[piece.0[axis][0], cut], [cut, piece.0[axis][1]]];
            let halves = sides.map(|side| self.add(patches.clone(), piece.with(axis, side)));
            self.blocks[block].halves = Some(halves);
            self.piece_count += 1;
            parts.push(halves[0]);
            block = halves[1];
        }
        parts.push(block);
        parts
    }

    /// The halves that a block has, or else those of its set of patches.
    pub fn halves(&mut self, block: usize) -> Option<[usize; 2]> {
        let patches = self.blocks[block].patches.clone();
        if self.blocks[block].halves.is_none() && patches.len() > 1 {
            let cut = patches.start + bisect(&mut self.order[patches.clone()], &self.bounds);
            let halves = [patches.start..cut, cut..patches.end];
            self.blocks[block].halves = Some(halves.map(|half| self.add(half, Piece::WHOLE)));
        }
        self.blocks[block].halves
    }

    /// Splits a block until the patches of each part lie on the same faces of the box, so that no
    /// enclosure of boundary data takes in the inside.
    pub fn split_by_face(&mut self, block: usize) -> Vec<usize> {
        let (patches, within) = (self.blocks[block].patches.clone(), self.domain.within);
        let mut faces =
            within.iter().enumerate().flat_map(|(axis, side)| side.map(|end| (axis, end)));
        let sides = faces.find_map(|(axis, end)| {
            let members = self.order[patches.clone()].iter();
            let is_on = |member: &&u32| self.bounds[**member as usize][axis] == [end; 2];
            let count = members.clone().filter(is_on).count();
            (0 < count && count < patches.len()).then(|| members.partition::<Vec<u32>, _>(is_on))
        });
        let Some((on, off)) = sides else { return vec![block] };
        let cut = patches.start + on.len();
        self.order[patches.clone()].copy_from_slice(&[on, off].concat());
        let halves =
            [patches.start..cut, cut..patches.end].map(|half| self.add(half, Piece::WHOLE));
        self.blocks[block].halves = Some(halves);
        halves.into_iter().flat_map(|half| self.split_by_face(half)).collect()
    }

    fn add(&mut self, patches: Range<usize>, piece: Piece) -> usize {
        self.shapes.insert(piece.key());
        let shape = self.outline(patches.clone(), piece);
        self.blocks.push(Block { patches, piece, halves: None, shape });
        self.blocks.len() - 1
    }

    fn outline(&self, patches: Range<usize>, piece: Piece) -> Outline {
        let (mesh, members) = (self.domain.mesh, &self.order[patches]);
        let mut kinds = FxHashMap::default();
        for &member in members {
            let Patch { cell, entity } = self.domain.patches[member as usize];
            kinds.entry((mesh.class(cell), entity)).or_insert((member as usize, 0.0)).1 += 1.0;
        }
        let mut edges = [enclose(std::iter::empty()); 3];
        let (mut volume, mut of_cell) = (0.0, 0.0_f64);
        for (member, count) in kinds.into_values() {
            let patch = self.domain.patches[member];
            volume += count * mesh.measure(patch) * piece.share(mesh.reference().of(patch.entity));
            of_cell = of_cell.max(mesh.geometry(patch.cell).poincare);
            for (axis, all) in edges.iter_mut().enumerate() {
                *all = enclose([*all, self.edge(patch, piece, axis)].into_iter());
            }
        }
        let (bounds, poincare) = if piece == Piece::WHOLE {
            (self.around(members), of_cell)
        } else {
            // A piece is convex, so its diameter over π will do.
            let bounds = self.piece_bounds(members[0] as usize, piece);
            (bounds, bounds.iter().fold(0.0, |norm, [a, b]| (b - a).hypot(norm)) / PI)
        };
        // What is flat has no extent across, even if its vertices are off by rounding.
        let flatten = |edge: Bounds| {
            std::array::from_fn(|i| if bounds[i][0] < bounds[i][1] { edge[i] } else { [0.0; 2] })
        };
        Outline { bounds, edges: edges.map(flatten), volume, poincare: [poincare, of_cell] }
    }

    /// A box with these patches inside it. An enclosure leaves out the edges of its box, so no
    /// patch may lie flat on one.
    fn around(&self, members: &[u32]) -> Bounds {
        let each = || members.iter().map(|&member| self.bounds[member as usize]);
        let mut all = enclose(each());
        for (axis, &[first, last]) in self.domain.within.iter().enumerate() {
            let [start, end] = all[axis];
            if start < end && each().any(|own| own[axis][0] == own[axis][1]) {
                all[axis] = [start.next_down().max(first), end.next_up().min(last)];
            }
        }
        all
    }

    /// The map from the cube is multilinear, so a piece's edges bound the lines between them.
    fn edge(&self, Patch { cell, entity }: Patch, piece: Piece, axis: usize) -> Bounds {
        let (mesh, reference) = (self.domain.mesh, self.domain.mesh.reference());
        if axis >= reference.of(entity).dimension {
            return Bounds::default();
        }
        let corners = piece.with(axis, [0.0, 1.0]).corners(reference.of(entity));
        let starts = (0..corners.len()).filter(|corner| corner >> axis & 1 == 0);
        around(starts.map(|start| {
            let [a, b] = [start, start | 1 << axis].map(|n| reference.embed(entity, corners[n]));
            mesh.geometry(cell).push(std::array::from_fn(|i| (b[i] - a[i]) * piece.width(axis)))
        }))
    }

    fn piece_bounds(&self, member: usize, piece: Piece) -> Bounds {
        let (mesh, Patch { cell, entity }) = (self.domain.mesh, self.domain.patches[member]);
        let corners = piece.corners(mesh.reference().of(entity)).into_iter();
        let own = around(corners.map(|x| mesh.map(cell, mesh.reference().embed(entity, x))));
        // A box may miss being a parallelogram by rounding, so its far corners may lie off the map.
        let vertices = entity.vertices().zip(mesh.points_of(Patch { cell, entity }));
        let warp = around(vertices.map(|(vertex, point)| {
            let mapped = mesh.map(cell, mesh.reference().vertex(vertex));
            std::array::from_fn(|i| point[i] - mapped[i])
        }));
        std::array::from_fn(|i| {
            let [first, last] = self.bounds[member][i];
            let blur = blur([first, last]) + largest(warp[i]);
            [own[i][0] - blur, own[i][1] + blur].map(|end| end.clamp(first, last))
        })
    }
}

fn largest([start, end]: [f64; 2]) -> f64 {
    start.abs().max(end.abs())
}

fn blur(ends: [f64; 2]) -> f64 {
    BLUR * largest(ends)
}
