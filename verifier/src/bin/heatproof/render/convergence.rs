//! A convergence study as text: the orders or the traps, and then the levels.

use std::path::PathBuf;

use heatproof::{Case, Convergence, Refine, Resolution, Trap, Trend};

use super::catalogue::title;
use super::figure::{brief, down, near, seconds, up};
use super::summary::{method, source};
use super::table::{cell, one_line, table};

pub fn convergence(case: &Case, study: &Convergence, files: &[PathBuf]) -> String {
    let refined = match study.refined {
        Refine::Space => "space",
        Refine::Time => "time",
        _ => "space and time",
    };
    let mut text = format!("{}, refining {refined}\n", title(case));
    match &study.l2 {
        Some(l2) if l2.trap.is_some() && l2.trap == study.energy.trap => {
            text += &finding("either norm", l2, study.refined);
        }
        l2 => {
            text += &finding("the energy norm", &study.energy, study.refined);
            let norm = if study.finest().verification.setting.steady {
                "the L² norm"
            } else {
                "the L² norm at T"
            };
            text.extend(l2.iter().map(|l2| finding(norm, l2, study.refined)));
        }
    }
    text.extend(remarks(study, !files.is_empty()).iter().map(|remark| format!("  {remark}\n")));

    let runs = || study.levels.iter().map(|level| &level.verification);
    let guaranteed = if runs().all(|run| run.guaranteed) { "; all bounds guaranteed" } else { "" };
    let time = seconds(runs().map(|run| run.timings.total).sum());
    let method = method(&study.finest().verification.setting);
    let sources = (1..).zip(runs()).filter_map(|(number, run)| {
        Some(format!("  level {number} is {}\n", source(run.source.as_ref()?)))
    });
    let tables = [errors(study, files), bounds(study), sources.collect()];
    format!("{text}\n{}  {method}{guaranteed}; {time}\n", tables.concat())
}

fn finding(norm: &str, trend: &Trend, refined: Refine) -> String {
    let size = if refined == Refine::Time { "τ" } else { "h" };
    match trend.trap {
        Some(trap) => format!("  no order in {norm}: {trap}\n"),
        None => format!("  order {} in {size}, in {norm}\n", cell(trend.order, order)),
    }
}

fn order(order: f64) -> String {
    format!("{order:.2}")
}

fn remarks(study: &Convergence, is_given: bool) -> Vec<String> {
    let mut remarks = Vec::new();
    if study.levels.len() == 2 && study.energy.order.is_some() {
        remarks.push("note: two levels cannot show whether an order has settled".into());
    }
    if is_given && matches!(study.energy.trap, Some(Trap::SpaceHidesTime | Trap::TimeHidesSpace)) {
        remarks.push("note: a solver that solves another problem stalls in the same way".into());
    }
    remarks.extend(study.obstacles().into_iter().map(|cause| format!("note: {cause}")));
    let runs = study.levels.iter().map(|level| &level.verification);
    for (number, run) in (1..).zip(runs) {
        let caveat = |caveat| format!("level {number} is not guaranteed: {caveat}");
        remarks.extend(run.caveats.iter().filter(|_| run.has_bounds()).map(caveat));
        if study.energy.trap != Some(Trap::InElementSpace) {
            remarks.extend(run.notes.iter().map(|note| format!("note on level {number}: {note}")));
        }
    }
    remarks
}

fn errors(study: &Convergence, files: &[PathBuf]) -> String {
    let row = |(number, level): (usize, &Resolution)| {
        let (run, setting) = (&level.verification, &level.verification.setting);
        let pairwise = |trend: Option<&Trend>| {
            cell(trend.and_then(|trend| trend.pairwise[number.checked_sub(1)?]), order)
        };
        let in_time = |text: String| if setting.steady { String::new() } else { text };
        let shown = |error: Option<f64>, bounds: Option<(f64, f64)>| match bounds
            .filter(|_| error.is_none())
        {
            Some((lower, upper)) => format!("{} to {}", down(lower), up(upper)),
            None => cell(error, near),
        };
        vec![
            (number + 1).to_string(),
            setting.cells_per_side.unwrap_or(setting.cells).to_string(),
            in_time(setting.steps.to_string()),
            brief(level.cell_size),
            in_time(brief(level.time_step)),
            shown(run.error, run.lower.zip(run.upper)),
            pairwise(Some(&study.energy)),
            shown(run.l2_error, study.l2.as_ref().and(run.l2_lower.zip(run.l2_upper))),
            pairwise(study.l2.as_ref()),
            level.input.map(|input| one_line(&files[input].to_string_lossy())).unwrap_or_default(),
        ]
    };
    let heading =
        ["level", "cells", "steps", "h", "τ", "error", "order", "L² error", "order", "file"];
    table(&heading, study.levels.iter().enumerate().map(row)) + "\n"
}

fn bounds(study: &Convergence) -> String {
    let finest = &study.finest().verification;
    if finest.lower.or(finest.upper).is_none() {
        return String::new();
    }
    let row = |(number, level): (usize, &Resolution)| {
        let (run, indices) = (&level.verification, &level.verification.indices);
        vec![
            number.to_string(),
            cell(run.minorant, down),
            cell(indices.minorant, down),
            cell(run.lower, down),
            cell(run.upper, up),
            cell(indices.spread, up),
            cell(run.majorant, up),
            cell(indices.majorant, up),
        ]
    };
    let heading =
        ["level", "minorant", "index", "lower", "upper", "upper/lower", "majorant", "index"];
    table(&heading, (1..).zip(&study.levels).map(row)) + "\n"
}
