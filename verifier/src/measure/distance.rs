//! \[w − v\] from both sides, for a v that comes slab by slab on a mesh and steps of its own.
//!
//! Space and time are cut where either function has a kink. On each piece the rule is exact for
//! some degree m, and r is the norm of w's distance from that degree. With the computed norm N, and
//! the excess X that A and λ cause,
//!
//! ```text
//! ((N − r)² − X)^½ − 2r ≤ [w − v] ≤ ((N + r)² + X)^½ + 2r.
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use heatproof_problems::Point;

use super::Smoothness;
use super::expansion::Coefficients;
use super::pieces::{Pieces, Span};
use crate::element::{Slab, Space};
use crate::forms::{ErrorTerms, Excess, Norm};
use crate::mesh::{Layer, Mesh, Overlay, Shape};
use crate::model::{Demand, Model};
use crate::quadrature::{Audit, restriction};
use crate::{Result, parallel};

/// So many slabs of v share one evaluation of w, unless they would take more than so many bytes.
const WINDOW: usize = 16;
const WINDOW_BYTES: usize = 1 << 28;

/// What the rules aim for. Whatever they reach, the bounds pay for it.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// What w's distance from the rules' degrees may add to each side.
    pub absolute: f64,
    /// The share of the norm that A and λ may add.
    pub relative: f64,
    /// The share of the budget of pieces that a jump along a curve may take.
    pub effort: f64,
}

pub(crate) struct Measure<'a> {
    smoothness: Smoothness,
    norm: Norm,
    pieces: Vec<Pieces<'a>>,
    /// r, and the share of a cell that rounding has left uncovered.
    remainder: f64,
    misfit: f64,
    /// The ends of v's steps, and those of both.
    times: &'a [f64],
    merged: Vec<f64>,
    waiting: Vec<Slab>,
    /// The spans that are done, and their sums.
    done: usize,
    terms: ErrorTerms,
    excess: Excess,
    history: Vec<[f64; 2]>,
}

/// Bounds of \[w − v\] up to the end of each step of v.
pub(crate) struct Measured {
    pub history: Vec<[f64; 2]>,
    /// The rounding in the values of w was that of nodal values of this size.
    pub height: f64,
    pub audit: Audit,
}

impl<'a> Measure<'a> {
    /// For a v of `space`, whose steps end at `times`. w must last as long.
    pub fn new(
        model: &'a Model<'a>,
        norm: Norm,
        smoothness: Smoothness,
        (space, times): (&Arc<Space>, &'a [f64]),
        precision: Precision,
    ) -> Result<Self> {
        let w = &smoothness.w;
        let mut merged = [times, &w.times[..=w.step_before(times[times.len() - 1])]].concat();
        merged.sort_by(f64::total_cmp);
        merged.dedup();
        let Overlay { layers, misfit } = Overlay::new(&space.mesh, &w.space.mesh);
        let allowed = (precision.absolute / 3.0).powi(2) / space.mesh.volume();
        let (mut pieces, mut remainder_squared) = (Vec::new(), 0.0);
        for layer in layers.into_iter().map(Arc::new) {
            let (groups, square) =
                by_degree(&smoothness, &layer, degree_on(&layer, space), allowed);
            remainder_squared += square;
            for (degree, cells) in groups {
                let degrees = [degree, w.time_degree()];
                let demand =
                    Demand::of_weights(model, degrees, precision.relative, precision.effort);
                pieces.push(Pieces::new(demand, &layer, &cells, space, &merged)?);
            }
        }
        let (waiting, done, terms, excess, history) = Default::default();
        let remainder = f64::sqrt(remainder_squared);
        Ok(Self {
            smoothness,
            norm,
            pieces,
            remainder,
            misfit,
            times,
            merged,
            waiting,
            done,
            terms,
            excess,
            history,
        })
    }

    /// Takes in the next slab of v.
    pub fn add(&mut self, slab: &Slab) -> Result<()> {
        self.waiting.push(slab.clone());
        let bytes = self.waiting.len() * slab.modes.len() * size_of_val(&slab.modes[0][..]);
        if self.waiting.len() == WINDOW || bytes > WINDOW_BYTES || slab.step + 2 == self.times.len()
        {
            self.catch_up()?;
        }
        Ok(())
    }

    pub fn finish(self) -> Measured {
        let mut audit = Audit::default();
        self.pieces.iter().for_each(|pieces| audit.merge(&pieces.audit));
        Measured { history: self.history, height: self.smoothness.height(), audit }
    }

    /// Measures the slabs that are waiting.
    fn catch_up(&mut self) -> Result<()> {
        let (waiting, w) = (std::mem::take(&mut self.waiting), self.smoothness.w.clone());
        let mut spans = Vec::new();
        for slab in &waiting {
            let ends = self.merged[self.done..].iter().skip(1);
            let count = ends.take_while(|&&end| end <= self.times[slab.step + 1]).count();
            spans.extend((self.done..self.done + count).map(|step| self.span(step, slab)));
            self.done += count;
        }
        let host = |span: &Span| w.step_before(self.merged[span.step + 1]);
        let runs: Vec<_> =
            spans.chunk_by(|a, b| host(a) == host(b)).map(|run| (host(&run[0]), run)).collect();
        runs.into_iter().try_for_each(|(step, run)| self.measure(&w.slabs[step], run))
    }

    fn span<'v>(&self, step: usize, v: &'v Slab) -> Span<'v> {
        let (w, ends) = (&self.smoothness.w, [self.merged[step], self.merged[step + 1]]);
        let within = |times: &[f64]| ends.map(|end| (end - times[0]) / (times[1] - times[0]));
        Span {
            step,
            v,
            of_v: restriction(within(&self.times[v.step..]), v.modes.len()),
            of_w: restriction(within(&w.times[w.step_before(ends[1])..]), w.time_degree() + 1),
        }
    }

    /// Measures some spans within one slab of w.
    fn measure(&mut self, w: &Slab, spans: &[Span]) -> Result<()> {
        let expansion = &self.smoothness.expansion;
        let cells: Vec<Coefficients> =
            parallel::map(0..expansion.space.mesh.cell_count(), |cell| {
                expansion.coefficients(cell, &w.modes)
            });
        let all =
            parallel::try_map(&self.pieces, |pieces| pieces.measure((expansion, &cells), spans))?;
        for (n, span) in spans.iter().enumerate() {
            let own = all.iter().fold(ErrorTerms::default(), |sum, each| sum.plus(&each[n].0));
            self.terms = self.terms.followed_by(&own);
            self.excess = all.iter().fold(self.excess, |sum, each| sum.plus(each[n].1));
            if self.merged[span.step + 1] == self.times[span.v.step + 1] {
                self.history.push(self.bounds());
            }
        }
        Ok(())
    }

    fn bounds(&self) -> [f64; 2] {
        let (computed, r) = (self.norm.of(&self.terms), self.remainder);
        let [gradient, reaction] = self.norm.weights();
        let excess = gradient * self.excess.gradient + reaction * self.excess.reaction;
        let least = ((computed - r).max(0.0).powi(2) - excess).max(0.0).sqrt() - 2.0 * r;
        let most = ((computed + r).powi(2) + excess).sqrt() + 2.0 * r;
        [(least - self.misfit * most).max(0.0), (1.0 + self.misfit) * most]
    }
}

/// The degree of a function of `space` along the axes of a layer's pieces.
fn degree_on(layer: &Layer, space: &Space) -> usize {
    let is_parallel = |&cell: &usize| {
        layer.mesh.is_upright(cell) && space.mesh.is_upright(layer.hosts[cell][0] as usize)
    };
    let keeps_degree = space.mesh.shape() == Shape::Simplex
        || Arc::ptr_eq(&layer.mesh, &space.mesh)
        || layer.cells.iter().all(is_parallel);
    space.element.degree * if keeps_degree { 1 } else { space.mesh.dimension() }
}

/// A layer's pieces by the least degree, from `least` on, at which r² is at most `allowed` for each
/// unit of volume. With them comes their r². The pieces in one cell of w share their degree.
fn by_degree(
    smoothness: &Smoothness,
    layer: &Layer,
    least: usize,
    allowed: f64,
) -> (BTreeMap<usize, Vec<usize>>, f64) {
    let (mut cells, host) = (layer.cells.clone(), |cell: &usize| layer.hosts[*cell][1] as usize);
    cells.sort_by_key(host);
    let found = parallel::map(cells.chunk_by(|a, b| host(a) == host(b)), |cells| {
        let edges = edges(&layer.mesh, cells, &smoothness.w.space.mesh, host(&cells[0]));
        let mut squares = smoothness
            .distances_squared(host(&cells[0]), &edges)
            .into_iter()
            .enumerate()
            .skip(least);
        let (degree, square) =
            squares.find(|(_, square)| *square <= allowed).unwrap_or((least, 0.0));
        (
            degree,
            cells,
            square * cells.iter().map(|&cell| layer.mesh.cell_volume(cell)).sum::<f64>(),
        )
    });
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    found.iter().for_each(|(degree, cells, _)| groups.entry(*degree).or_default().extend(*cells));
    (groups, found.iter().map(|(_, _, square)| square).sum())
}

/// For each axis of some cells, bounds of the components of the lines that cross them along it, in
/// the reference coordinates of their host. In a simplex those are means of its edges.
fn edges(mesh: &Mesh, cells: &[usize], outer: &Mesh, host: usize) -> Vec<Point> {
    let mut edges = vec![[0.0_f64; 3]; mesh.dimension()];
    for &cell in cells {
        let linear = outer.geometry(host).inverse * mesh.geometry(cell).jacobian;
        for (axis, edge) in edges.iter_mut().enumerate() {
            for (i, most) in edge.iter_mut().enumerate().take(mesh.dimension()) {
                let row = linear.view((i, 0), (1, mesh.dimension()));
                *most = most.max(match mesh.shape() {
                    Shape::Box => row[axis].abs(),
                    Shape::Simplex => row.max().max(0.0) - row.min().min(0.0),
                });
            }
        }
    }
    edges
}
