//! Rounds that solve the case and an output's adjoint problem on one plan. The errors of both say how to enrich it.

use super::{Enclosed, Goal};
use crate::Result;
use crate::algebra::arrays::add;
use crate::estimate::{Duality, Guide};
use crate::forms::Norm;
use crate::mesh::Shape;
use crate::quadrature::{Seam, TIME};
use crate::reference::plan::Plan;
use crate::reference::round::{self, Diagnosis, Proof};
use crate::reference::{Budget, Layout, Report, Rounds};

/// The shares of the allowed width that the product of the two majorants aims for, and the lifting.
const OF_PRODUCT: f64 = 0.5;
const OF_LIFTING: f64 = 0.3;
/// z is asked for this power of the gain that the product needs, and w for the rest. z's data
/// is the rougher, so its gain is the dearer.
const OF_ADJOINT: f64 = 0.3;
/// A shorter step, as a share of T, would be lost in the rounding of T − t.
const SHORTEST: f64 = 1e-14;
/// That step follows the modes of a cell that is so many times as wide as heat spreads in it, about the degree squared.
const THINNEST: f64 = 50.0;
/// Neither is asked for more than this gain at once, so that both go on together.
const MOST_GAIN: f64 = 100.0;
/// The solves of a round.
const SOLVES: f64 = 2.0;

struct Task<'a> {
    goal: Goal<'a>,
    /// For w and for z, the norm that a plan's allowance of 1 stands for.
    units: [f64; 2],
}

pub(super) fn enclose(goal: Goal, mut budget: Budget, report: Report) -> Result<Enclosed> {
    let (cylinder, mut task, plan) =
        (&goal.model.cylinder, Task { goal, units: [0.0; 2] }, first_plan(goal));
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

fn first_plan(Goal { model, output, .. }: Goal) -> Plan {
    let (cylinder, constants) = (&output.adjoint.cylinder, &model.constants);
    let mut plan = Plan::first(
        Layout::first(cylinder, None).down_to(output.bounds),
        cylinder.final_time,
        cylinder.is_steady,
    );
    plan.steps.finest = [0.0, SHORTEST * cylinder.final_time];
    if let Layout::Grid(lines) = &mut plan.layout
        && !cylinder.is_steady
    {
        let reach = (plan.steps.finest[1] * constants.largest_coefficients[0]
            / constants.capacity[0])
            .sqrt();
        lines.iter_mut().for_each(|line| line.finest[1] = THINNEST * reach);
    }
    plan
}

impl Task<'_> {
    fn round(&mut self, plan: &Plan, report: Report) -> Result<(Enclosed, Diagnosis)> {
        let (Goal { model, output, .. }, [forwards, backwards]) = (self.goal, self.plans(plan));
        let (z, mut of_z, ()) =
            round::run(&output.adjoint, Norm::DEFAULT, &backwards, report, |_, _| Ok(()))?;
        self.blame_rim(&z, &mut of_z);
        let (w, of_w, duality) =
            round::run(model, Norm::DEFAULT, &forwards, report, |data, own| {
                Duality::new(data, output, &own.w, &z.w)
            })?;
        let (mean, product) =
            (self.goal.mean(&w, plan.allowance.effort)?, duality.product(w.peak(), z.bound()));
        let rounding = w.noise * duality.adjoint_norm + z.noise * w.peak();
        let doubts = [product + duality.of_lifting + duality.remainder, rounding];
        let enclosed = self.goal.enclosed(&mean, duality.residual, doubts, &[&w.audit, &z.audit]);

        let half = (0.5 * enclosed.allowed * mean.measure.value).max(rounding);
        let excess = (product / (OF_PRODUCT * half)).max(1.0);
        let of_lifting = duality.of_lifting / (OF_LIFTING * half);
        let gains = [excess.powf(1.0 - OF_ADJOINT).max(of_lifting), excess.powf(OF_ADJOINT)];
        let aims = [w.bound() / gains[0].min(MOST_GAIN), z.bound() / gains[1].min(MOST_GAIN)];
        // What the rules miss of w is of first order in the output.
        self.units = [aims[0].min(half / duality.adjoint_norm), aims[1]];
        let missed = (duality.remainder
            + mean.integral.remainder
            + mean.value().abs() * mean.measure.remainder)
            / half;
        Ok((enclosed, self.joined([of_w, of_z], aims, missed.max(w.remainder / aims[0]))))
    }

    /// A box may end within the simplices of a mesh. What the rules miss of j there is best mended by bisecting those.
    fn blame_rim(&self, z: &Proof, found: &mut Diagnosis) {
        let (output, mesh) = (self.goal.output, &z.w.space.mesh);
        let mut rim = output.patches(mesh, &z.placement);
        rim.retain(|&patch| {
            mesh.shape() == Shape::Simplex
                && output.holds(mesh, z.placement.zone(patch.cell), patch) == [false, true]
        });
        if rim.is_empty() {
            return;
        }
        let (missed, whole) = (
            std::mem::take(&mut found.remainder),
            rim.iter().map(|&own| mesh.measure(own)).sum::<f64>(),
        );
        rim.iter().for_each(|&own| {
            found.guides[own.cell].rest += missed * missed * mesh.measure(own) / whole
        });
        (found.space_squared, found.computed) =
            (found.space_squared + missed * missed, found.computed.hypot(missed));
    }

    /// Those of w and of z. Their steps mirror each other exactly.
    fn plans(&self, plan: &Plan) -> [Plan; 2] {
        let backwards = plan.steps.mirrored();
        let mut plans =
            [backwards.mirrored(), backwards].map(|steps| Plan { steps, ..plan.clone() });
        plans.iter_mut().zip(self.units).for_each(|(own, unit)| own.allowance.absolute *= unit);
        plans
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
            TIME => Seam { place: self.goal.model.cylinder.final_time - seam.place, ..*seam },
            _ => *seam,
        };
        Diagnosis {
            computed: (w.computed / aims[0]).hypot(z.computed / aims[1]),
            norm: (w.norm / self.units[0]).max(z.norm / aims[1]),
            space_squared: ours * w.space_squared + theirs * z.space_squared,
            guides: guides.collect(),
            time_squared: steps.map(|(a, b)| ours * a + theirs * b).collect(),
            remainder: missed + z.remainder / aims[1],
            // A jump of j does not keep a higher degree from helping w.
            has_curves: w.has_curves,
            seams: w.seams.iter().copied().chain(z.seams.iter().map(forwards)).collect(),
            rule: w.rule.max(z.rule),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::E;

    use heatproof_problems::Case;

    use super::*;
    use crate::algebra::arrays::combine;
    use crate::approximation::Trajectory;
    use crate::element::Slab;
    use crate::model::{Model, Output};
    use crate::quadrature::Effort;

    /// The mean that half of w gives, the same corrected by ρ(z), and the bound of what the lifting leaves open.
    fn from_half(exact: &str, output: &str) -> [f64; 3] {
        let text = format!(
            "domain = [[0, 1]]\nfinal_time = 1\nexact = '{exact}'\ncapacity = '1 + x'\ndiffusion = '2 - x'
            advection = '3 - x'\nreaction = '4*t'\n[boundary.xmax]\ntype = 'robin'\ntransfer = 2\n[output.a]\n{output}"
        );
        let case = Case::parse("test", &text).unwrap();
        let model = Model::new(case.problem(), None).unwrap();
        let output = &Output::all(&model, case.outputs()).unwrap()[0];
        let (goal, mut plan) = (
            Goal { model: &model, output, tolerance: 1e-3 },
            Plan::first(Layout::first(&model.cylinder, None), 1.0, false),
        );
        plan.steps = plan.steps.scaled(20.0);
        let (z, ..) =
            round::run(&output.adjoint, Norm::DEFAULT, &plan, &mut |_, _| {}, |_, _| Ok(()))
                .unwrap();
        let (w, _, duality) =
            round::run(&model, Norm::DEFAULT, &plan, &mut |_, _| {}, |data, Proof { w, .. }| {
                let half = |slab: &Slab| Slab {
                    step: slab.step,
                    modes: slab.modes.iter().map(|own| combine(&[0.5], &[own])).collect(),
                };
                let half = Trajectory {
                    space: w.space.clone(),
                    times: w.times.clone(),
                    slabs: w.slabs.iter().map(half).collect(),
                };
                Duality::new(data, output, &half, &z.w)
            })
            .unwrap();
        let value = 0.5 * goal.mean(&w, Effort::LEAST).unwrap().value();
        [value, value + duality.residual, duality.of_lifting]
    }

    /// w's own residual is all but zero, so only a poor w shows whether z solves the right problem.
    #[test]
    fn the_residual_at_z_is_what_a_poor_w_misses() {
        for (output, truth) in [
            ("weight = 'x*t'", E / 3.0),
            ("weight = 't'\ntime = 'mean'", 0.5),
            ("weight = 't'\ntime = 'mean'\nover = 'xmax'", 1.0),
        ] {
            let [_, corrected, of_lifting] = from_half("x*exp(t)", output);
            assert!(
                (corrected - truth).abs() < 1e-5 && of_lifting < 1e-12,
                "{corrected} for {truth}"
            );
        }
    }

    #[test]
    fn the_lifting_covers_what_w_misses_of_the_dirichlet_data() {
        let ([value, corrected, of_lifting], truth) = (from_half("1", "time = 'mean'"), 1.0);
        assert!(
            [0.2 * (truth - value), truth - corrected, of_lifting].is_sorted(),
            "{corrected} ± {of_lifting}"
        );
    }
}
