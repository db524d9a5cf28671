//! The one result that the text, the JSON and the report render.

use std::sync::Arc;

use serde::Serialize;

use super::{Advice, Bracket, Indicators, Location, Options, OutputBounds};
use crate::approximation::{Scheme, Source};
use crate::element::Mosaic;
use crate::estimate::{MajorantTerms, MinorantNorm, Mu};
use crate::forms::ErrorTerms;
use crate::mesh::{Mesh, Shape};
use crate::model::Model;

/// The error of an approximation and its bounds. Unless their names say otherwise, they are norms from
/// the start to the final time, and not squared. They are `None` where they were not computed.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The case's name.
    pub case: String,
    /// The unknown that v was judged against, if the case names its unknowns.
    pub unknown: Option<String>,
    /// What was judged, if it was read from files.
    pub source: Option<Source>,
    /// \[u − v\], if the case has an exact solution.
    pub error: Option<f64>,
    /// ‖u − v‖ at the final time, without c.
    pub l2_error: Option<f64>,
    /// The upper bound of Theorem 1.
    pub majorant: Option<f64>,
    /// The lower bound of Theorem 2, in the minorant's norm.
    pub minorant: Option<f64>,
    /// The greatest lower bound of \[u − v\] that was proven.
    pub lower: Option<f64>,
    /// The least upper bound of \[u − v\] that was proven.
    pub upper: Option<f64>,
    /// \[u\], or \[w\] for the reference w where u is unknown.
    pub norm: Option<f64>,
    /// \[u − v\]/\[u\], if the case has an exact solution.
    pub relative_error: Option<f64>,
    /// A lower bound of that. It needs the bracket, which bounds \[u\].
    pub relative_lower: Option<f64>,
    /// An upper bound of it, if \[u\] is proven to be above zero.
    pub relative_upper: Option<f64>,
    /// A lower bound of ‖u − v‖ at the final time, from the bracket.
    pub l2_lower: Option<f64>,
    /// An upper bound of it.
    pub l2_upper: Option<f64>,
    /// The largest |u − v| at v's nodes at the final time, if the case has an exact solution.
    pub max_nodal_error: Option<f64>,
    /// The case's outputs.
    #[serde(serialize_with = "super::outputs::by_name")]
    pub outputs: Vec<OutputBounds>,
    /// Where and when the error arises, if the bracket is narrow enough to tell.
    pub location: Option<Location>,
    /// What to refine, likewise.
    pub advice: Option<Advice>,
    /// Whether there are bounds, and all that they rest on was checked.
    pub guaranteed: bool,
    /// Why the bounds are not guaranteed.
    pub caveats: Vec<String>,
    /// What else a reader should know. Notes do not touch the guarantee.
    pub notes: Vec<String>,
    /// Each bound that another bound or the true error contradicts. It would be a bug in
    /// heatproof, and voids the guarantee.
    pub violations: Vec<String>,
    /// Whether the error is zero to rounding, so that no index has a meaning.
    pub zero_to_rounding: bool,
    /// Whether the true error's own rule met its aim.
    #[serde(skip)]
    pub(super) error_is_resolved: bool,
    /// The efficiency indices.
    pub indices: Indices,
    /// The bracket on its own, and how it was reached.
    pub bracket: Option<Bracket>,
    /// What was computed.
    pub setting: Setting,
    /// Where the time went.
    pub timings: Timings,
    /// The same figures up to the end of each slab.
    pub history: Vec<Record>,
    /// Cell-wise values on one slab, if there is a majorant or a true error.
    pub indicators: Option<Indicators>,
    /// If v is the reference itself: a fine mesh, and v at its vertices at the final time.
    #[serde(skip)]
    pub(crate) picture: Option<(Arc<Mesh>, Vec<f64>)>,
}

/// Ratios of norms.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Indices {
    /// majorant/error.
    pub majorant: Option<f64>,
    /// minorant/error, both in the minorant's norm.
    pub minorant: Option<f64>,
    /// lower/error.
    pub lower: Option<f64>,
    /// upper/error.
    pub upper: Option<f64>,
    /// upper/lower, which needs no exact solution.
    pub spread: Option<f64>,
}

/// The discretisation, the norm and the constants of a run.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// The number of space dimensions.
    pub dimension: usize,
    /// The shape of the cells. Where shapes are mixed, it is that of a box.
    pub shape: Shape,
    /// The cells per side, if heatproof made the mesh of a box.
    pub cells_per_side: Option<usize>,
    /// The number of cells, of the finest mesh if it changes.
    pub cells: usize,
    /// The number of nodal values at one time.
    pub nodes: usize,
    /// The degree of v in space.
    pub degree: usize,
    /// Its degree in time on each step.
    pub time_degree: usize,
    /// The number of time steps.
    pub steps: usize,
    /// The time of the last level.
    pub final_time: f64,
    /// Whether the problem is steady. It then counts as one step up to the time 1.
    pub steady: bool,
    /// The scheme, if heatproof made v.
    pub scheme: Option<Scheme>,
    /// The name of the majorant's flux.
    pub flux: &'static str,
    /// The majorant's μ.
    pub mu: Mu,
    /// The norm's δ.
    pub delta: f64,
    /// The norm's γ.
    pub gamma: f64,
    /// The minorant's norm.
    pub minorant_norm: MinorantNorm,
    /// C_F, or Poincaré's constant if no Dirichlet or Robin part holds the mean.
    pub friedrichs: f64,
    /// ν₁, a lower bound of the eigenvalues of A.
    pub ellipticity: f64,
    /// The Gauss points along each axis of a cell or of a piece of one, and in time. They are 0
    /// for a v that does not fit the theorems.
    pub gauss_points: [usize; 2],
}

/// Wall-clock seconds. Stages that ran side by side share their time in proportion.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timings {
    /// The mesh, the choice of quadrature, the data's stage in space, and assembly.
    pub setup: f64,
    /// Making v.
    pub solve: f64,
    /// The true error.
    pub error: f64,
    /// The flux and the majorant.
    pub majorant: f64,
    /// The minorant.
    pub minorant: f64,
    /// The bracket.
    pub bracket: f64,
    /// The bounds of the outputs.
    pub outputs: f64,
    /// All of it.
    pub total: f64,
}

/// The figures from the start to the end of one slab.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The end of the slab.
    pub time: f64,
    /// The true error.
    pub error: Option<f64>,
    /// The upper bound of Theorem 1.
    pub majorant: Option<f64>,
    /// The lower bound of Theorem 2. Long runs have it at some slabs only.
    pub minorant: Option<f64>,
    /// The greatest proven lower bound.
    pub lower: Option<f64>,
    /// The least proven upper bound.
    pub upper: Option<f64>,
    /// The terms of the true error.
    pub error_terms: Option<Terms<ErrorTerms>>,
    /// The terms of the majorant.
    pub majorant_terms: Option<Terms<MajorantTerms>>,
}

/// Terms on one slab, and summed up to its end.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Terms<T> {
    /// On the slab alone.
    pub slab: T,
    /// From the start.
    pub accumulated: T,
}

impl Verification {
    /// Whether any bound was computed. Without one, the caveats only say why.
    pub fn has_bounds(&self) -> bool {
        self.lower.or(self.upper).or(self.l2_upper).is_some()
    }

    /// For a v that has no gradient.
    pub(super) fn keep_l2_error_alone(&mut self) {
        (self.error, self.lower, self.upper, self.norm) = Default::default();
        (self.indicators, self.bracket, self.indices) = Default::default();
        (self.guaranteed, self.zero_to_rounding) = (false, false);
        self.setting.degree = 0;
        self.history
            .iter_mut()
            .for_each(|own| *own = Record { time: own.time, ..Record::default() });
    }
}

impl Setting {
    /// Of a function on a mosaic that is linear between some times, with nothing known of how it was made.
    pub(super) fn new(model: &Model, options: &Options, mosaic: &Mosaic, times: &[f64]) -> Self {
        Self {
            dimension: mosaic.dimension(),
            shape: mosaic.shape(),
            cells_per_side: None,
            cells: mosaic.cell_count(),
            nodes: mosaic.size(),
            degree: mosaic.degree(),
            time_degree: usize::from(!model.cylinder.is_steady),
            steps: times.len() - 1,
            final_time: times[times.len() - 1],
            steady: model.cylinder.is_steady,
            scheme: None,
            flux: options.flux.name(),
            mu: options.mu,
            delta: options.delta,
            gamma: options.gamma,
            minorant_norm: options.minorant_norm,
            friedrichs: model.constants.friedrichs,
            ellipticity: model.constants.ellipticity,
            gauss_points: [0; 2],
        }
    }
}

impl Record {
    pub(super) fn raise_lower(&mut self, bound: f64) {
        self.lower = Some(self.lower.map_or(bound, |lower| lower.max(bound)));
    }

    pub(super) fn cut_upper(&mut self, bound: f64) {
        self.upper = Some(self.upper.map_or(bound, |upper| upper.min(bound)));
    }
}
