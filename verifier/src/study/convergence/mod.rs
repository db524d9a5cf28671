//! Convergence studies: the error at several resolutions, and the order that it shows.

mod given;
mod refinement;
mod trend;

use std::collections::BTreeSet;

use heatproof_problems::{Case, Point};
use serde::Serialize;

use super::{ErrorNorm, Observer, Options, Verification};
use crate::approximation::{Solution, Stored};
use crate::exchange::Series;
use crate::model::Cylinder;
use crate::{Error, Result};
pub use refinement::{Refine, Refinement};
use trend::{Control, Sample};
pub use trend::{Trap, Trend};

/// An L² error below this share of u's height is rounding. So many samples find that height.
const L2_NOISE: f64 = 4096.0 * f64::EPSILON;
const HEIGHT_SAMPLES: u32 = 64;

/// The approximations that a study compares.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Sequence<'a> {
    /// heatproof's own, each twice as fine as the last.
    Refined(Refinement),
    /// Anyone's, in any order.
    Given(&'a [Solution]),
    /// The same, as solvers have written them.
    Read(&'a [Series]),
}

/// The result of a convergence study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Convergence {
    /// What changes from level to level. Orders are in τ for [`Refine::Time`], and else in h.
    pub refined: Refine,
    /// Two or more levels, from coarse to fine.
    pub levels: Vec<Resolution>,
    /// The orders of \[u − v\]: of the true error, or else of the middle of the bounds.
    pub energy: Trend,
    /// The orders of ‖u − v‖ at the final time, if the case has an exact solution or the tolerance is for that norm.
    pub l2: Option<Trend>,
}

/// One level of a convergence study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Resolution {
    /// h: the side of a cube as large as the mean cell, or as the d! simplices that fill a box.
    pub cell_size: f64,
    /// τ: the mean time step.
    pub time_step: f64,
    /// The solution's index in [`Sequence::Given`] or [`Sequence::Read`].
    #[serde(skip)]
    pub input: Option<usize>,
    /// The error and its bounds.
    #[serde(flatten)]
    pub verification: Verification,
}

/// Measures the order of convergence, or names the trap that keeps it from being measured.
///
/// ```
/// use heatproof::{Case, Options, Refinement, Sequence, converge};
///
/// let case = Case::parse("rod", "domain = [[0, 1]]\nfinal_time = 1\nexact = 'sin(x + t)'")?;
/// let study = converge(&case, Sequence::Refined(Refinement::default()), &Options::no_bounds())?;
///
/// assert!(study.energy.reaches(1.0, 0.1));
/// assert!(study.l2.is_some_and(|l2| l2.reaches(2.0, 0.1)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// As for [`verify`](crate::verify) and [`certify`](crate::certify); if the levels do not grow
/// finer; and if neither an exact solution nor bounds from both sides give the error.
pub fn converge(case: &Case, sequence: Sequence<'_>, options: &Options) -> Result<Convergence> {
    converge_observed(case, sequence, options, &mut ())
}

/// [`converge`], with an observer of every run.
///
/// # Errors
/// As for [`converge`], and whatever the observer returns.
pub fn converge_observed(
    case: &Case,
    sequence: Sequence<'_>,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Convergence> {
    if case.exact().is_none() && !(options.bracket || options.majorant && options.minorant) {
        let cause = "a case without `exact` needs the bracket to measure its error";
        return Err(Error::Options(cause.into()));
    }
    let runs = match sequence {
        Sequence::Refined(refinement) => refinement.run(case, options, observer)?,
        Sequence::Given(all) => given::run(case, &stored(all), options, observer)?,
        Sequence::Read(all) => given::run(case, &stored(all), options, observer)?,
    };
    let mut energy = runs.trend(energy_error);
    let mut sources = runs.levels.iter().filter_map(|level| level.verification.source.as_ref());
    if sources.any(|source| source.degree == 0) {
        energy.trap = energy.trap.map(|_| Trap::NoGradient);
    }
    let from_bounds = (options.tolerance_norm == ErrorNorm::L2).then_some(0.0);
    let l2 = l2_noise(case, &Cylinder::of_case(case)?)
        .or(from_bounds)
        .map(|noise| runs.trend(|run| l2_error(run, noise)));
    Ok(Convergence { refined: runs.refined, levels: runs.levels, energy, l2 })
}

fn stored(all: &[impl Stored]) -> Vec<&dyn Stored> {
    all.iter().map(|own| own as &dyn Stored).collect()
}

impl Convergence {
    /// The caveats of the levels that have no bounds, each once.
    pub fn obstacles(&self) -> BTreeSet<&str> {
        let runs = self.levels.iter().map(|level| &level.verification);
        runs.filter(|run| !run.has_bounds())
            .flat_map(|run| &run.caveats)
            .map(String::as_str)
            .collect()
    }

    /// The last level.
    pub fn finest(&self) -> &Resolution {
        &self.levels[self.levels.len() - 1]
    }
}

/// The runs of a study, before their orders are read.
struct Runs {
    refined: Refine,
    levels: Vec<Resolution>,
    /// The finest level again, but refined in what the study holds fixed.
    control: Option<Verification>,
    in_element_space: bool,
}

impl Runs {
    fn trend(&self, error: impl Fn(&Verification) -> Sample) -> Trend {
        let size = |level: &Resolution| match self.refined {
            Refine::Time => level.time_step,
            _ => level.cell_size,
        };
        let sizes: Vec<f64> = self.levels.iter().map(size).collect();
        let errors: Vec<_> = self.levels.iter().map(|level| error(&level.verification)).collect();
        if self.in_element_space {
            return Trend::trapped(vec![None; sizes.len() - 1], Trap::InElementSpace);
        }
        let hiding = match self.refined {
            _ if self.levels[0].verification.setting.steady => None,
            Refine::Both => None,
            Refine::Space => Some(Trap::TimeHidesSpace),
            Refine::Time => Some(Trap::SpaceHidesTime),
        };
        let control = hiding.map(|trap| Control { trap, error: self.control.as_ref().map(&error) });
        Trend::read(&sizes, &errors, control)
    }
}

/// h, for a mean box of this volume.
fn cell_size(volume: f64, dimension: usize) -> f64 {
    [volume, volume.sqrt(), volume.cbrt()][dimension - 1]
}

fn energy_error(run: &Verification) -> Sample {
    let [lower, upper] = [run.error.or(run.lower), run.error.or(run.upper)];
    let (lower, upper) = (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY));
    Sample { lower, upper, is_noise: run.zero_to_rounding }
}

fn l2_error(run: &Verification, noise: f64) -> Sample {
    let [lower, upper] = [run.l2_error.or(run.l2_lower), run.l2_error.or(run.l2_upper)];
    let (lower, upper) = (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY));
    Sample { lower, upper, is_noise: run.zero_to_rounding || upper <= noise }
}

/// The L² norm of the rounding in u, from its height along a line through space and time.
fn l2_noise(case: &Case, cylinder: &Cylinder) -> Option<f64> {
    let exact = case.exact()?;
    let height = |number: u32| {
        // Irrational strides, so that the samples do not all fall on zeros of u.
        let share = |prime: f64| (f64::from(number) * prime.sqrt()).fract();
        let mut point: Point = [0.0; 3];
        for (axis, [start, end]) in cylinder.sides().iter().enumerate() {
            point[axis] = start + (end - start) * share([2.0, 3.0, 5.0][axis]);
        }
        if let Some(mesh) = cylinder.given_mesh() {
            point = mesh.centre(mesh.whole((share(2.0) * mesh.cell_count() as f64) as usize));
        }
        exact.evaluate(&[point], cylinder.final_time * share(7.0))[0].abs()
    };
    let height = (1..=HEIGHT_SAMPLES).map(height).fold(0.0, f64::max);
    Some(L2_NOISE * height * cylinder.volume().sqrt() * cylinder.measure_scale())
}
