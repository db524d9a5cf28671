//! Tables 1 to 5: Example 1.

use super::run::{Example, Run, SIZE, SLABS, averaged, case, optimal};
use super::sheet::{LAST_SLAB, ONE_SLAB, RELATIVE, SQUARES, TIME};
use super::{Sheet, Sheets, each, group};
use crate::Result;
use crate::estimate::MinorantNorm;
use crate::study::Options;
use crate::tables::{Curve, Plot};

struct Shared {
    example: Example,
    size: Run,
    refined: Run,
}

pub(super) fn sheets(wanted: &[&str]) -> Result<Sheets> {
    let share = || {
        let example = Example::new(case("example-1", &[])?, SIZE, SIZE)?;
        Ok(Shared { size: example.size()?, refined: example.run_refined(&optimal(0))?, example })
    };
    group(wanted, share, &[("1", deltas), ("2", terms), ("3", ratios), ("4", fluxes), ("5", lower)])
}

fn deltas(Shared { example, size, .. }: &Shared) -> Result<Sheet> {
    let mut sheet = Sheet::new("Example 1: the majorant at T against δ", "δ", &[SQUARES]);
    for delta in [0.5, 1.0, 1.5] {
        let run = example.run_refined(&Options { delta, ..optimal(0) })?;
        sheet.summary(
            &delta.to_string(),
            &run,
            SIZE,
            size.last().weighted([2.0 - delta, 0.0, 1.0]),
        );
    }
    Ok(sheet)
}

fn terms(Shared { refined, size, .. }: &Shared) -> Result<Sheet> {
    let notes = [ONE_SLAB, "The index is that of all slabs up to t."];
    let mut sheet = Sheet::new("Example 1: the terms of the error and the majorant", "t", &notes);
    sheet.terms(refined);
    for step in SLABS.map(|slab| refined.at(slab)) {
        sheet.bound(&step.label(), "index", step.index(), &[refined]);
    }
    sheet.plot_history("Example 1: the error and the majorant", refined, None);
    sheet.plot_history("Example 1: the relative error and majorant", refined, Some(size));
    Ok(sheet)
}

fn ratios(Shared { example, size, refined }: &Shared) -> Result<Sheet> {
    let notes = ["The error is in the balanced norm of ϰ (kappa), squared and divided by [u]². \
                  The ratio is majorant²/minorant²."];
    let mut sheet = Sheet::new("Example 1: two-sided bounds in the balanced norms", "t", &notes);
    let slabs = [&[1], &SLABS[..]].concat();
    for share in [0.5, 0.01, 0.001] {
        let options = minorant(MinorantNorm::Balanced(share));
        let weights = [1.0 - share, share / refined.result.setting.friedrichs.powi(2), 1.0];
        let mut curves = ["error", "majorant", "minorant"].map(|label| Curve::new(label, []));
        for (run, &slab) in each(&slabs, |&k| example.run_until(k, &options))?.iter().zip(&slabs) {
            let (step, size) = (run.last(), size.at(slab).weighted(weights));
            let (error, majorant) = (step.weighted(weights), refined.at(slab).majorant);
            sheet.measured(&step.label(), &format!("error_kappa_{share}"), error / size);
            let ratio = majorant / step.minorant;
            sheet.bound(&step.label(), &format!("ratio_kappa_{share}"), ratio, &[refined, run]);
            for (curve, square) in curves.iter_mut().zip([error, majorant, step.minorant]) {
                curve.points.push([step.time, square / size]);
            }
        }
        let title = format!("Example 1: two-sided bounds for ϰ = {share}");
        sheet.plots.push(Plot::chart(title, [TIME, RELATIVE], curves.into()));
    }
    Ok(sheet)
}

fn fluxes(Shared { example, size, refined }: &Shared) -> Result<Sheet> {
    let mut sheet = Sheet::new("Example 1: three fluxes", "t", &[SQUARES, LAST_SLAB]);
    sheet.fluxes([example.run(&averaged())?, example.run(&optimal(0))?], refined, size);
    Ok(sheet)
}

fn lower(Shared { example, size, .. }: &Shared) -> Result<Sheet> {
    let notes = [
        SQUARES,
        "The minorants and indices are in the norm of κ₁ = κ₂ = κ₄ = 1. The error column is in \
         the default norm, since the paper's repeats that of Table 4.",
    ];
    let mut sheet = Sheet::new("Example 1: the minorant", "t", &notes);
    let (options, weights) = (minorant(MinorantNorm::Weights([1.0; 4])), [0.5; 3]);
    let runs = each(&SLABS, |&slab| example.run_until(slab, &options))?;
    let mut curves = ["error", "minorant"].map(|label| Curve::new(label, []));
    for (best, slab) in runs.iter().zip(SLABS) {
        let (step, size) = (best.last(), size.at(slab));
        let (row, error) = (step.label(), step.weighted(weights));
        sheet.measured(&row, "error", step.error / size.error);
        let size = size.weighted(weights);
        for (name, run) in [("initial", &runs[runs.len() - 1]), ("optimal", best)] {
            let bound = run.at(slab).minorant;
            sheet.bound(&row, &format!("minorant_{name}"), bound / size, &[run]);
            sheet.bound(&row, &format!("index_{name}"), (bound / error).sqrt(), &[run]);
        }
        for (curve, square) in curves.iter_mut().zip([error, step.minorant]) {
            curve.points.push([step.time, square / size]);
        }
    }
    let title = "Example 1: the relative error and minorant, for κ₁ = κ₂ = κ₄ = 1";
    sheet.plots.push(Plot::chart(title, [TIME, RELATIVE], curves.into()));
    Ok(sheet)
}

fn minorant(minorant_norm: MinorantNorm) -> Options {
    Options { minorant: true, minorant_norm, ..Options::no_bounds() }
}
