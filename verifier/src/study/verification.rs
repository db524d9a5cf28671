//! The one result that the text, the JSON and the report render.

use serde::Serialize;

use super::{Bracket, Indicators};
use crate::approximation::{Scheme, Source};
use crate::estimate::{MajorantTerms, MinorantNorm, Mu};
use crate::forms::ErrorTerms;
use crate::mesh::Shape;

/// The error of an approximation and its bounds. All are norms from the start to the final
/// time, not squared and not relative, and `None` where they were not computed.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The case's name.
    pub case: String,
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
    /// For a v that has no gradient.
    pub(super) fn keep_l2_error_alone(&mut self) {
        (self.error, self.indicators, self.zero_to_rounding) = (None, None, false);
        self.setting.degree = 0;
        self.history
            .iter_mut()
            .for_each(|own| *own = Record { time: own.time, ..Record::default() });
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
