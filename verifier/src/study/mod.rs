//! Studies: they join a case, an approximation and the estimates into one result.

mod advice;
mod bracket;
mod choice;
mod convergence;
mod footprint;
mod indicators;
mod kept;
mod levels;
mod location;
mod observer;
mod options;
mod outputs;
mod regression;
mod relative;
mod run;
mod solved;
mod stream;
mod verdict;
mod verification;

use crate::approximation::{Regularity, Solution, Stored};
use crate::exchange::Series;
use crate::model::{Cylinder, Fields};
use crate::{Error, Result};
use heatproof_problems::{Case, Problem};

pub use advice::{Advice, Cause};
pub use bracket::Bracket;
pub use convergence::{
    Convergence, Refine, Refinement, Resolution, Sequence, Trap, Trend, converge, converge_observed,
};
pub use indicators::{Indicators, mark};
use kept::Kept;
pub use kept::Reference;
pub use location::Location;
pub use observer::{Observer, Phase};
pub use options::{Discretisation, ErrorNorm, Options};
pub use outputs::OutputBounds;
pub use regression::{Assessment, Claim, Estimator, Score, assess, assess_flux};
use run::{Run, Subject};
pub use verification::{Indices, Record, Setting, Terms, Timings, Verification};

/// A solution may last this share longer than its case, as rounding makes it.
const OVERRUN: f64 = 1e-12;

/// Solves a case, and bounds the error of the solution.
///
/// # Errors
/// If an option is out of range, the problem is too large, or its data is not finite.
pub fn verify(
    case: &Case,
    discretisation: &Discretisation,
    options: &Options,
) -> Result<Verification> {
    verify_observed(case, discretisation, options, &mut ())
}

/// [`verify`], with an observer.
///
/// # Errors
/// As for [`verify`], and whatever the observer returns.
pub fn verify_observed(
    case: &Case,
    discretisation: &Discretisation,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Verification> {
    Reference::new(case, options).verify_observed(discretisation, observer)
}

/// Solves a case, and keeps every level.
///
/// # Errors
/// As for [`verify`].
pub fn solve(case: &Case, discretisation: &Discretisation) -> Result<Solution> {
    Run::own(case.into(), discretisation, &Options::no_bounds(), true)?.solve()
}

/// Bounds the error of anyone's solution of a case, up to the solution's last time.
///
/// # Errors
/// As for [`verify`], and if the solution's mesh or times do not fit the case.
pub fn certify(case: &Case, solution: &Solution, options: &Options) -> Result<Verification> {
    certify_observed(case, solution, options, &mut ())
}

/// [`certify`], with an observer.
///
/// # Errors
/// As for [`certify`], and whatever the observer returns.
pub fn certify_observed(
    case: &Case,
    solution: &Solution,
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Verification> {
    Reference::new(case, options).certify_observed(solution, observer)
}

/// [`certify`] for whatever a solver has written. Theorems 1 and 2 are left out, with a note, unless
/// it is continuous on one conforming affine mesh.
///
/// # Errors
/// As for [`certify`].
pub fn certify_series(case: &Case, series: &Series, options: &Options) -> Result<Verification> {
    Reference::new(case, options).certify_series(series, &mut ())
}

/// [`certify`] for a [`Problem`] of your own.
///
/// The guarantee rests on what the problem says of itself: its bounds of A and λ, and each field's
/// [enclosures](heatproof_problems::Formula::enclose). Of a field that has none, only the size in
/// its `Roughness` is known, so the bounds are wide unless it is constant. A note names those fields.
///
/// # Errors
/// As for [`certify`].
pub fn certify_problem(
    problem: &dyn Problem,
    solution: &Solution,
    options: &Options,
) -> Result<Verification> {
    let subject = Subject { name: "problem", problem, exact: None, outputs: &[] };
    let mut result = certify_subject(subject, solution, options, &mut Kept::default(), &mut ())?;
    result.notes.extend(Fields::new(problem).taken_on_trust());
    Ok(result)
}

fn certify_subject(
    subject: Subject,
    v: &dyn Stored,
    options: &Options,
    kept: &mut Kept,
    observer: &mut dyn Observer,
) -> Result<Verification> {
    let run = Run::given(subject, v, options)?;
    check_times(v, run.cylinder())?;
    let mut result = run.verify(kept, observer)?;
    match v.regularity() {
        Regularity::Conforming | Regularity::Constant => {
            result.notes.extend(partial_cover(v.finest().volume(), run.cylinder()))
        }
        _ => {}
    }
    result.source = v.source().cloned();
    result.notes.extend(v.source().into_iter().flat_map(|source| source.notes.clone()));
    Ok(result)
}

fn check_times(v: &dyn Stored, cylinder: &Cylinder) -> Result<()> {
    let (times, final_time) = (v.times(), cylinder.final_time);
    let (first, last) = (times[0], times[times.len() - 1]);
    let cause = if cylinder.is_steady && (times != [0.0, 1.0] || v.level(0)? != v.level(1)?) {
        "the case is steady, but the solution has times; make it with `Solution::steady`".into()
    } else if first != 0.0 || last > final_time * (1.0 + OVERRUN) {
        format!(
            "the solution runs from t = {first} to {last}, but must start at 0 and end by {final_time}"
        )
    } else {
        return Ok(());
    };
    Err(Error::Solution(cause))
}

/// A note, if the mesh leaves out a part of the box. Boundary nodes are easily forgotten.
fn partial_cover(volume: f64, cylinder: &Cylinder) -> Option<String> {
    // A share that is less than 1 by rounding alone is left out, and none is rounded up to 100%.
    let share = (volume / cylinder.volume()) as f32;
    let percent = match (1e4 * share).floor() / 100.0 {
        0.0 => format!("{:.0e}", 100.0 * share),
        percent => percent.to_string(),
    };
    (share < 1.0).then(|| {
        format!(
            "the mesh covers only {percent}% of the case's box, so the figures are for that part, \
             with the case's Dirichlet data on all of its boundary"
        )
    })
}
