//! What `verify` and `certify` share: run, write, print and check.

use heatproof::{Case, Options, Verification, report};

use super::gates;
use crate::flags::{BoundFlags, OutputFlags};
use crate::watcher::Watcher;
use crate::{Failures, Result, render, terminal};

pub(super) fn judge(
    case: &Case,
    bounds: &BoundFlags,
    output: &OutputFlags,
    run: impl FnOnce(&Options, &mut Watcher) -> heatproof::Result<Verification>,
) -> Result<Failures> {
    let mut options = bounds.options()?;
    options.indicator_slab = output.slab;
    let (has_error, has_indicator) = (case.exact().is_some(), options.majorant);
    if output.shows_indicators() && !has_error && !has_indicator {
        return Err("indicators need the majorant, or a case with `exact`".into());
    }
    let mut watcher = Watcher::recording(case, output.vtu.as_deref())?;
    let result = run(&options, &mut watcher)?;
    watcher.finish()?;
    output.report.write(|| report::verification(case, &result, output.bulk()))?;

    let relative =
        output.max_relative_error.map(|most| gates::relative_error(&result, most, gates::TIGHTEN));
    let gates = Vec::from_iter(
        output.max_error.map(|most| gates::error(&result, most)).into_iter().chain(relative),
    );
    let mut failures = violations(&result);
    failures.extend(gates.iter().filter_map(|gate| gate.clone().err()));
    if output.json {
        terminal::print_json(&render::json::verification(case, &result, Some(output), &failures))?;
        return Ok(failures);
    }
    let mut sections = vec![render::summary(case, &result)];
    sections.extend(output.history.then(|| render::history(&result)));
    if output.shows_indicators() {
        sections.extend(render::indicators(&result, output.bulk()));
    }
    sections.extend(gates.into_iter().flatten());
    terminal::print(&sections.join("\n"))?;
    Ok(failures)
}

pub(super) fn violations(result: &Verification) -> Failures {
    let explain = |violation| format!("{violation}; this is a bug in heatproof, please report it");
    result.violations.iter().map(explain).collect()
}
