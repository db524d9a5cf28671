//! The rounds for an output. Each solves the case and its adjoint problem on one plan, and the
//! errors of both say how to enrich it.

use super::plan::Plan;
use super::round::{self, Diagnosis};
use super::{Budget, Layout, Ranked, Report, Rounds};
use crate::algebra::arrays::add;
use crate::estimate::{Duality, Guide};
use crate::forms::Norm;
use crate::measure::Mean;
use crate::model::{Model, Output};
use crate::quadrature::{Audit, Seam, TIME};
use crate::{Error, Result};

/// The shares of the allowed width that the product of the two majorants aims for, and the lifting.
const OF_PRODUCT: f64 = 0.5;
const OF_LIFTING: f64 = 0.3;
/// z is asked for this power of the gain that the product needs, and w for the rest. z's data
/// is the rougher, so its gain is the dearer.
const OF_ADJOINT: f64 = 0.3;
/// A width within so many times the allowance for rounding is as narrow as it gets.
const ROUNDINGS: f64 = 8.0;
/// The solves of a round.
const SOLVES: f64 = 2.0;

/// What is proven of an output of u.
#[derive(Clone)]
pub(crate) struct Enclosed {
    pub bounds: [f64; 2],
    /// The width that the tolerance allows.
    allowed: f64,
    pub audit: Audit,
}

struct Task<'a> {
    model: &'a Model<'a>,
    output: &'a Output<'a>,
    tolerance: f64,
    /// For w and for z, the norm that a plan's allowance of 1 stands for.
    units: [f64; 2],
}

/// Bounds of an output whose width is at most the share `tolerance` of it, if the budget lasts.
pub(crate) fn enclose(
    model: &Model,
    output: &Output,
    tolerance: f64,
    mut budget: Budget,
    report: Report,
) -> Result<Enclosed> {
    let (cylinder, mut task) =
        (&output.adjoint.cylinder, Task { model, output, tolerance, units: [0.0; 2] });
    let plan = Plan::first(Layout::first(cylinder, None), cylinder.final_time, cylinder.is_steady);
    let (first, found) = task.round(&plan, report)?;
    let mut rounds = Rounds::after(plan, first, found);
    budget.work /= SOLVES;
    while !rounds.best.meets_tolerance() {
        // The diagnosis counts in units of what would just do.
        let Some(work) = rounds.advance(cylinder, 1.0, budget, |plan| task.round(plan, report))?
        else {
            break;
        };
        budget.work -= work;
    }
    Ok(rounds.best)
}

impl Enclosed {
    pub fn meets_tolerance(&self) -> bool {
        self.rank().1 <= self.allowed
    }
}

impl Ranked for Enclosed {
    fn rank(&self) -> (bool, f64) {
        (!self.audit.caveats.is_empty(), self.bounds[1] - self.bounds[0])
    }
}

impl Task<'_> {
    fn round(&mut self, plan: &Plan, report: Report) -> Result<(Enclosed, Diagnosis)> {
        let (output, [forwards, backwards]) = (self.output, self.plans(plan)?);
        let (z, of_z, ()) =
            round::run(&output.adjoint, Norm::DEFAULT, &backwards, report, |_, _| Ok(()))?;
        let (w, of_w, duality) =
            round::run(self.model, Norm::DEFAULT, &forwards, report, |data, own| {
                Duality::new(data, output, &own.w, &z.w)
            })?;
        let steps = (&w.w.times[..], plan.time_degree);
        let mean = Mean::new(output, steps, self.tolerance, plan.allowance.effort)
            .of(&w.w, &w.placement)?;
        let (product, rounding) =
            (duality.product(w.peak(), z.bound()), w.noise * duality.adjoint_norm);
        let remainder = duality.remainder + mean.integral.remainder;
        let value = mean.integral.value + duality.residual;
        let bounds =
            self.quotient(value, product + duality.of_lifting + remainder + rounding, &mean)?;
        // A value that cancels to nothing has no relative width.
        let size = (self.tolerance * mean.integral.size).max(value.abs());
        let allowed = (self.tolerance * size).max(ROUNDINGS * rounding);
        let mut audit = w.audit.clone();
        [&z.audit, &mean.audit].into_iter().for_each(|own| audit.merge(own));
        let enclosed = Enclosed {
            bounds,
            allowed: allowed / mean.measure.value / (1.0 + self.tolerance),
            audit,
        };

        let (half, excess) = (0.5 * allowed, (product / (OF_PRODUCT * 0.5 * allowed)).max(1.0));
        let gains = [
            excess.powf(1.0 - OF_ADJOINT).max(duality.of_lifting / (OF_LIFTING * half)),
            excess.powf(OF_ADJOINT),
        ];
        let aims = [w.bound() / gains[0], z.bound() / gains[1]];
        // What the rules miss of w is of first order in the output.
        self.units = [aims[0].min(half / duality.adjoint_norm), aims[1]];
        let missed = (remainder + mean.value().abs() * mean.measure.remainder) / half;
        if std::env::var("HPDBG").is_ok() {
            eprintln!(
                "deg {} {} cells {} steps {} Mw {:.1e}/{:.1e} Mz {:.1e}/{:.1e} prod {:.1e} lift {:.1e} rem {:.1e} {:.1e} round {:.1e} rho {:.1e} {:?} t={:?}",
                plan.degree,
                plan.time_degree,
                plan.layout.cell_count(),
                plan.steps.len(),
                w.bound(),
                of_w.norm,
                z.bound(),
                duality.adjoint_norm,
                product / half,
                duality.of_lifting / half,
                missed,
                z.remainder / aims[1],
                rounding / half,
                duality.residual / half,
                bounds,
                std::time::SystemTime::now()
                    .duration_since(std::time::UNIX_EPOCH)
                    .unwrap()
                    .as_millis()
                    % 100000
            );
        }
        Ok((enclosed, self.joined([of_w, of_z], aims, missed.max(w.remainder / aims[0]))))
    }

    /// Those of w and of z. Their steps mirror each other exactly.
    fn plans(&self, plan: &Plan) -> Result<[Plan; 2]> {
        let backwards = plan.steps.mirrored();
        if backwards.widths().any(|width| width <= 0.0) {
            return Err(Error::Precision(
                "the first steps are lost in the rounding of the final time",
            ));
        }
        let mut plans =
            [backwards.mirrored(), backwards].map(|steps| Plan { steps, ..plan.clone() });
        plans.iter_mut().zip(self.units).for_each(|(own, unit)| own.allowance.absolute *= unit);
        Ok(plans)
    }

    /// Bounds of an integral over those of the region's measure.
    fn quotient(&self, value: f64, doubt: f64, mean: &Mean) -> Result<[f64; 2]> {
        let [least, most] =
            [-1.0, 1.0].map(|sign| mean.measure.value + sign * mean.measure.remainder);
        let name = self.output.name.escape_debug();
        if least <= 0.0 {
            return Err(Error::Options(format!(
                "the output `{name}` has a region that is not proven to meet the domain"
            )));
        }
        let [lower, upper] = [value - doubt, value + doubt];
        let bounds = [(lower / least).min(lower / most), (upper / least).max(upper / most)];
        if !(bounds[1] - bounds[0]).is_finite() {
            return Err(Error::Options(format!(
                "the output `{name}` has no finite bounds; its weight must be bounded"
            )));
        }
        Ok(bounds)
    }

    /// The diagnoses of w and of z as one, each in units of its aim. `missed` stands for w's remainder.
    fn joined(&self, [w, z]: [Diagnosis; 2], aims: [f64; 2], missed: f64) -> Diagnosis {
        let [ours, theirs] = aims.map(|aim| aim.powi(-2));
        let guides = w.guides.iter().zip(&z.guides).map(|(a, b)| {
            let mut along = a.along.map(|own| ours * own);
            add(&mut along, theirs, &b.along);
            Guide { along, rest: ours * a.rest + theirs * b.rest }
        });
        let steps = w.time_squared.iter().zip(z.time_squared.iter().rev());
        let forwards = |seam: &Seam| match seam.axis {
            TIME => Seam { place: self.model.cylinder.final_time - seam.place, ..*seam },
            _ => *seam,
        };
        Diagnosis {
            computed: (w.computed / aims[0]).hypot(z.computed / aims[1]),
            norm: (w.norm / self.units[0]).max(z.norm / aims[1]),
            space_squared: ours * w.space_squared + theirs * z.space_squared,
            guides: guides.collect(),
            time_squared: steps.map(|(a, b)| ours * a + theirs * b).collect(),
            remainder: missed + z.remainder / aims[1],
            has_curves: w.has_curves || z.has_curves,
            seams: w.seams.iter().copied().chain(z.seams.iter().map(forwards)).collect(),
            rule: w.rule.max(z.rule),
        }
    }
}
