//! The reference as the answer itself, proven to a relative error.

use std::sync::Arc;
use std::time::Instant;

use heatproof_problems::Case;

use super::options::require;
use super::relative::Size;
use super::verdict::Findings;
use super::{Kept, Observer, Options, Phase, Record, Setting, Terms, Verification};
use crate::algebra::arrays::range;
use crate::approximation::{Epoch, Level};
use crate::element::{Mosaic, Space};
use crate::forms::ErrorTerms;
use crate::measure::{Smoothness, TrueError};
use crate::mesh::{Mesh, divide};
use crate::model::{Accuracy, Demand, Fields, Model, Output};
use crate::reference::{Goal, Proof, Rounds};
use crate::{Error, Result};

/// A round aims for this share of the bound that would just do.
const AIM: f64 = 0.9;
/// Rounding leaves no smaller relative error to prove.
const LEAST: f64 = 1e-12;
/// The true error's rule may miss this share of it.
const ACCURACY: f64 = 1e-4;
/// w is shown on about so many cells or more in 1D, 2D and 3D, and at so many times or more.
const SHOWN_CELLS: [f64; 3] = [400.0, 4000.0, 8000.0];
const SHOWN_TIMES: f64 = 20.0;

pub(super) fn solve(
    case: &Case,
    options: &Options,
    asked: f64,
    kept: &mut Kept,
    observer: &mut dyn Observer,
) -> Result<Verification> {
    let (started, model) = (Instant::now(), Model::new(case.problem(), options.friedrichs)?);
    model.check_solvable()?;
    options.check(usize::MAX)?;
    require(
        (LEAST..1.0).contains(&asked),
        "the relative error must be at least 1e-12, and below 1",
    )?;
    if let Some(cause) = model.obstacles().into_iter().next() {
        return Err(Error::Options(cause));
    }
    let (proof, w, size) = refine(&model, options, asked, &mut kept.rounds, observer)?;
    let (mut findings, mut exact) = (findings(&model, proof), None);
    findings.timings.solve = started.elapsed().as_secs_f64();
    if let Some(u) = Fields::exact(case) {
        let degrees = [proof.w.space.element.degree, proof.w.time_degree()];
        let demand =
            Demand::of_weights(&model, degrees.map(|own| own + 1), ACCURACY, options.effort());
        let demand =
            Demand { degree: degrees[0], accuracy: Accuracy::of_approximation(ACCURACY), ..demand };
        exact = Some(add_true_error(
            &mut findings,
            TrueError::new(demand, &u, Some(&proof.placement)),
            proof,
        )?);
        findings.timings.error = started.elapsed().as_secs_f64() - findings.timings.solve;
    }
    let mut setting =
        Setting::new(&model, options, &Mosaic::single(&proof.w.space), &proof.w.times);
    setting.time_degree = proof.w.time_degree();
    let mut result = findings.verdict(case.name(), setting, options)?;
    let (fine, values) = show(&model, proof, &w, observer)?;
    result.l2_upper = Some(proof.l2_bound_at(proof.w.end(), &model.constants));
    result.max_nodal_error = case.exact().and_then(|u| {
        let truth = u.evaluate(fine.vertices(), proof.w.end());
        values
            .iter()
            .zip(truth)
            .map(|(w, u)| (w - u).abs())
            .max_by(f64::total_cmp)
            .filter(|own| own.is_finite())
    });
    let extremes =
        proof.w.times.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |known, &time| {
            range(&proof.w.at(time), known)
        });
    result.relate(options.norm(), exact, Some(size), extremes);
    result.picture = Some((fine, values));

    let (outputs, tolerance) = (
        Output::all(&model, case.outputs())?,
        options.output_tolerance.unwrap_or(options.output_tolerance().min(asked)),
    );
    let value = |output| {
        Ok(Some(Goal { model: &model, output, tolerance }.mean(proof, options.effort())?.value()))
    };
    let values = outputs.iter().map(value).collect::<Result<Vec<_>>>()?;
    kept.add_outputs(
        &mut result,
        (&model, &outputs),
        (options, Some(tolerance)),
        &values,
        observer,
    )?;
    result.timings.total = started.elapsed().as_secs_f64();
    Ok(result)
}

/// Takes rounds until M(w) is at most the share `asked` of the least that \[u\] may be.
fn refine<'k>(
    model: &Model,
    options: &Options,
    asked: f64,
    kept: &'k mut Option<Rounds>,
    observer: &mut dyn Observer,
) -> Result<(&'k Proof, Arc<Smoothness>, Size)> {
    let (end, mut budget) = (model.cylinder.final_time, options.budget());
    let report = &mut |done, total| observer.progress(Phase::Bracket, done, total);
    let rounds = Rounds::resumed(kept, model, options.norm(), (None, end), report)?;
    loop {
        let w = rounds.best.smoothness(model);
        let (size, bound) = (Size::of(model, &rounds.best, &w, end)?, rounds.best.bound());
        observer.proven(bound / size.bounds[0]);
        let target = AIM * asked / (1.0 + asked) * options.norm().of(&size.terms);
        let report = &mut |done, total| observer.progress(Phase::Bracket, done, total);
        let is_done = bound <= asked * size.bounds[0];
        match if is_done { None } else { rounds.improve(model, target, budget, report)? } {
            Some(work) => budget.work -= work,
            None => return Ok((&rounds.best, w, size)),
        }
    }
}

fn findings(model: &Model, proof: &Proof) -> Findings<'static> {
    let record = |&time: &f64| {
        let bound = Some(proof.bound_until(time));
        Record { time, majorant: bound, upper: bound, ..Record::default() }
    };
    let mut audit = proof.audit.clone();
    audit.caveats.extend(model.unproven(&proof.w.space.mesh, &proof.placement, proof.w.end()));
    let history = proof.w.times[1..].iter().map(record).collect();
    Findings {
        history,
        audit,
        remainder: proof.remainder,
        noise: proof.noise,
        ..Findings::default()
    }
}

/// Returns the terms of u.
fn add_true_error(
    findings: &mut Findings,
    mut true_error: TrueError,
    proof: &Proof,
) -> Result<ErrorTerms> {
    let (w, [mut accumulated, mut exact]) = (&proof.w, [ErrorTerms::default(); 2]);
    let epoch = Epoch::on(Mosaic::single(&w.space), 0..w.slabs.len());
    true_error.enter(&epoch, &w.times)?;
    for (slab, record) in w.slabs.iter().zip(&mut findings.history) {
        let own = true_error.measure(&epoch, std::slice::from_ref(slab), false)?;
        (accumulated, exact) = (accumulated.followed_by(&own.error), exact.followed_by(&own.exact));
        record.error = Some(proof.norm.of(&accumulated));
        record.error_terms = Some(Terms { slab: own.error, accumulated });
    }
    findings.true_error_audit = Some(true_error.audit);
    Ok(exact)
}

/// Shows w to the observer as a function of degree 1 on a finer mesh. Returns that, and the last level.
fn show(
    model: &Model,
    proof: &Proof,
    w: &Smoothness,
    observer: &mut dyn Observer,
) -> Result<(Arc<Mesh>, Vec<f64>)> {
    let (mesh, end) = (&proof.w.space.mesh, proof.w.end());
    let parts = (SHOWN_CELLS[mesh.dimension() - 1] / mesh.cell_count() as f64)
        .powf((mesh.dimension() as f64).recip());
    let fine = Arc::new(mesh.divided(proof.w.space.element.degree.max(parts.ceil() as usize))?);
    let inner = |ends: &[f64]| {
        divide([ends[0], ends[1]], (SHOWN_TIMES * (ends[1] - ends[0]) / end).ceil() as usize)
            .split_off(1)
    };
    let later = proof.w.times.windows(2).filter(|_| !model.cylinder.is_steady).flat_map(inner);
    if observer.wants_indicators() {
        let space = Space::lagrange(&fine, 1);
        for time in [0.0].into_iter().chain(later) {
            observer
                .level(Level { space: &space, time, values: &w.at(fine.vertices(), time) }, None)?;
        }
    }
    let last = w.at(fine.vertices(), end);
    Ok((fine, last))
}
