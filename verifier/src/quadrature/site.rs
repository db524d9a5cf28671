//! The region on which a leaf's data is enclosed, and the directions of its Taylor series.

use heatproof_problems::{Point, Region};

use super::outline::{BLUR, Outline};
use super::partition::{Block, Partition};
use super::{TIME, Zone};
use crate::mesh::{Bounds, Warp};

/// Where a block and a span lie, and how large their pieces and steps are.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub region: Region,
    pub zone: Zone,
    /// The measure of the block.
    pub volume: f64,
    /// That of each piece of a cell.
    pub warp: Warp,
    /// C with ‖η − its mean‖ ≤ C‖∇η‖ on each piece of the block.
    pub poincare: f64,
    /// The same on each of its whole cells.
    pub cell_poincare: f64,
    edges: [Bounds; 3],
    corners: Option<[Point; 8]>,
    longest_step: f64,
    /// The length of the span. An instant has the weight 1.
    pub duration: f64,
    /// That of the pieces.
    dimension: usize,
}

impl Site {
    /// Those of a block that is one cell, or one piece of a cell.
    pub(super) fn corners(&self) -> Option<&[Point]> {
        self.corners.as_ref().map(|corners| &corners[..1 << self.dimension])
    }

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

impl Partition<'_> {
    pub fn site(&self, block: usize, span: [f64; 2]) -> Site {
        self.site_of(self.blocks[block].outline, span)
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
        site.corners = None;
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
        let Outline { zone, bounds, edges, volume, warp, poincare: [poincare, of_cell], corners } =
            outline;
        Site {
            region: Region { space: bounds, time },
            zone,
            volume,
            warp,
            poincare,
            cell_poincare: of_cell,
            edges,
            corners,
            longest_step: longest * (span[1] - span[0]).min(1.0),
            duration: self.domain.duration(span),
            dimension: self.domain.dimension(),
        }
    }
}
