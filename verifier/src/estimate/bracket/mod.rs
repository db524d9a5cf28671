//! The bracket. \[·\] is a norm, so for any w with the majorant M̄(w),
//!
//! ```text
//! [w − v] − M̄(w) ≤ [u − v] ≤ [w − v] + M̄(w).
//! ```
//!
//! w is a solution of higher degree on v's mesh or a finer one. It is enriched in rounds until M̄(w) is small
//! beside \[w − v\]. v need not meet the boundary conditions.

mod enrichment;
mod plan;

use serde::Serialize;

use super::cellwise::Guide;
use super::{Detail, Flux, Majorant, Mu, Rounding, Tuning};
use crate::algebra::arrays::{add, combine, largest};
use crate::approximation::{Radau, Solution};
use crate::element::{Slab, Space};
use crate::forms::norm::measure;
use crate::forms::{ErrorTerms, Excess, Norm};
use crate::model::{Accuracy, Boundary, Data, Demand};
use crate::quadrature::Audit;
use crate::{Error, Result};
use enrichment::Diagnosis;
use plan::Plan;

/// The search ends after so many rounds in a row that hardly narrow the bracket.
const MOST_STALLS: usize = 3;

/// A two-sided bound of the error, and the w that gave it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bracket {
    /// The lower bound.
    pub lower: f64,
    /// The upper bound.
    pub upper: f64,
    /// The upper/lower − 1 that was asked for.
    pub tolerance: f64,
    /// Whether it was reached. The bounds hold either way.
    pub tolerance_met: bool,
    /// The degree of w in space.
    pub degree: usize,
    /// The degree of w in time.
    pub time_degree: usize,
    /// The number of w's cells.
    pub cells: usize,
    /// The number of w's time steps.
    pub steps: usize,
    /// How many w's were tried.
    pub rounds: usize,
}

/// What is asked of the bracket.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub norm: Norm,
    pub tolerance: f64,
    /// The work that the rounds after the first may take, in the units of [`Plan::work`].
    pub budget: f64,
}

/// What one round proved.
pub(crate) struct Enclosure {
    pub bracket: Bracket,
    /// The bounds up to the end of each step of v.
    pub history: Vec<[f64; 2]>,
    pub audit: Audit,
    /// Whether the error is rounding noise.
    pub is_noise: bool,
    diagnosis: Diagnosis,
}

impl Enclosure {
    /// What remainders and rounding add to each side.
    pub fn margin(&self) -> f64 {
        self.diagnosis.margin
    }

    /// Orders rounds from good to bad.
    fn rank(&self) -> (bool, f64) {
        (!self.audit.caveats.is_empty(), self.bracket.upper - self.diagnosis.distance)
    }
}

/// The narrowest bracket that the goal asks for and its budget allows. `data` is v's own.
pub(crate) fn bracket(
    data: &Data,
    solution: &Solution,
    goal: Goal,
    mut progress: impl FnMut(usize, usize) + Send,
) -> Result<Enclosure> {
    let mut plan = Plan::first(data, solution, goal);
    let mut best = enclose(data, solution, &plan, goal, &mut progress)?;
    let (mut rounds, mut spent, mut stalls) = (1, 0.0, 0);
    let mut next = plan.enriched(data, &best.diagnosis, goal, goal.budget);
    while let Some(refined) =
        next.filter(|_| !best.bracket.tolerance_met && !best.is_noise && stalls < MOST_STALLS)
    {
        plan = refined;
        let enclosure = match enclose(data, solution, &plan, goal, &mut progress) {
            // The bracket so far stands.
            Err(Error::TooLarge { .. } | Error::Precision(_)) => break,
            enclosure => enclosure?,
        };
        (rounds, spent) = (rounds + 1, spent + plan.work(data));
        next = plan.enriched(data, &enclosure.diagnosis, goal, goal.budget - spent);
        stalls = if enclosure.rank().1 < 0.9 * best.rank().1 { 0 } else { stalls + 1 };
        if enclosure.rank() < best.rank() {
            best = enclosure;
        }
    }
    best.bracket.rounds = rounds;
    Ok(best)
}

fn enclose(
    own: &Data,
    solution: &Solution,
    plan: &Plan,
    goal: Goal,
    progress: &mut (impl FnMut(usize, usize) + Send),
) -> Result<Enclosure> {
    let (degrees, times) = ([plan.degree, plan.time_degree], &plan.times);
    let demand = Demand {
        degrees,
        residual_degrees: degrees,
        accuracy: Accuracy::of_bracket(plan.accuracy),
        ..own.demand
    };
    let boundary = Boundary::new(&plan.mesh, &own.model().cylinder)?;
    let data = Data::new(demand, &plan.mesh, &boundary, times)?;
    let space = Space::lagrange(&plan.mesh, plan.degree);
    let flux_degrees = [plan.degree - 1, plan.time_degree];
    // M̄(w) is a small part of the bounds, so a roughly fitted flux will do.
    let tuning = Tuning {
        norm: goal.norm,
        mu: Mu::Optimal,
        flux: Flux::Optimal,
        flux_degrees,
        refit_factor: 10.0,
        // A flux that nearly balances the source leaves little in the means on the cells.
        beta: 1e-3,
    };
    let (solver, majorant) = rayon::join(
        || Radau::new(&data, &space, plan.time_degree),
        || Majorant::new(&data, &space, plan.time_degree, tuning),
    );
    let (mut solver, mut majorant) = (solver?, majorant?);
    let (rounding, mut excess) = (Rounding::new(&data, &space), Excess::default());
    let detail = Detail::Cellwise(plan.time_degree - 1);

    let embed = space.embedding(&solution.space, |cell| plan.parents[cell] as usize);
    let mut ends = [Vec::new(), embed(&solution.levels[0])];
    let (mut history, mut time_squared, mut drifts) = (Vec::new(), Vec::new(), Vec::new());
    let mut guides = vec![Guide::default(); plan.parents.len()];
    let (mut terms, mut bound, mut widening, mut height) =
        (ErrorTerms::default(), 0.0_f64, 0.0, largest(&ends[1]));
    let mut coming = Some(solver.next(0)?);
    while let Some(mut slab) = coming {
        let (step, own_step) = (slab.step, history.len());
        let (start, end) = (solution.times[own_step], solution.times[own_step + 1]);
        let estimate = || -> Result<_> {
            let added = majorant.add(&slab, detail)?;
            if times[step] == start {
                ends = [std::mem::take(&mut ends[1]), embed(&solution.levels[own_step + 1])];
            }
            height = height.max(largest(&ends[1])).max(largest(&slab.modes[0]));
            let at = |time: f64| {
                combine(&[(end - time) / (end - start), (time - start) / (end - start)], &ends)
            };
            let v = Slab::between(step, &at(times[step]), &at(times[step + 1]));
            slab.modes.iter_mut().zip(&v.modes).for_each(|(w, v)| add(w, -1.0, v));
            excess = excess.plus(Excess::of(&data, &majorant.basis, &slab)?);
            Ok((added, measure(&majorant.basis, &data.medium, None, &slab, false)?.0))
        };
        let (estimate, next) =
            rayon::join(estimate, || (step + 2 < times.len()).then(|| solver.next(step + 1)));
        let (added, distance) = estimate?;
        coming = next.transpose()?;

        terms = terms.followed_by(&distance);
        time_squared.push(added.fast_squared);
        add(guides.as_flattened_mut(), 1.0, added.guides.as_flattened());
        drifts.push(added.drift);
        bound = added.bound;
        if times[step + 1] == end {
            let [least, most] = excess.around(&terms).map(|terms| goal.norm.of(&terms));
            let margin = added.remainder + rounding.of(end, height);
            widening = margin + most - goal.norm.of(&terms);
            history.push([(least - bound - margin).max(0.0), most + bound + margin]);
        }
        progress(step + 1, times.len() - 1);
    }

    let (distance, [lower, upper]) = (goal.norm.of(&terms), history[history.len() - 1]);
    if !upper.is_finite() {
        return Err(Error::Precision("the bracket overflows"));
    }
    // w conserves its mean over each step, so the drift is error in time.
    let drift: f64 = drifts.iter().sum();
    let space_squared = ((bound - drift).powi(2) - time_squared.iter().sum::<f64>()).max(0.0);
    add(&mut time_squared, drift, &drifts);
    let noise = rounding.noise(times[times.len() - 1], height);
    let tolerance_met = upper <= (1.0 + goal.tolerance) * lower;
    let (degree, time_degree, steps) = (plan.degree, plan.time_degree, times.len() - 1);
    Ok(Enclosure {
        bracket: Bracket {
            lower,
            upper,
            tolerance: goal.tolerance,
            tolerance_met,
            degree,
            time_degree,
            cells: plan.parents.len(),
            steps,
            rounds: 1,
        },
        history,
        audit: majorant.audit(),
        is_noise: distance <= noise && lower == 0.0 && upper <= 1e3 * noise,
        diagnosis: Diagnosis { distance, margin: widening, space_squared, guides, time_squared },
    })
}
