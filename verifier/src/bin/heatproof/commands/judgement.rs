//! What `verify` and `certify` share: run, write, print and check.

use heatproof::problems::Feature;
use heatproof::{Case, Options, Verification, VtuSeries, report};

use crate::flags::{BoundFlags, OutputFlags};
use crate::render::{self, figure};
use crate::watcher::Watcher;
use crate::{Failures, Result, terminal};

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
    let mut watcher = Watcher::new();
    if let Some(path) = &output.vtu {
        let is_steady = case.problem().features().contains(&Feature::Steady);
        let series =
            if is_steady { VtuSeries::create_steady(path) } else { VtuSeries::create(path) };
        watcher.record(series?, has_error, has_indicator);
    }
    let result = run(&options, &mut watcher)?;
    watcher.finish()?;
    output.report.write(|| report::verification(case, &result, output.bulk()))?;

    let gate = output.max_error.map(|most| gate(&result, most));
    let mut failures = violations(&result);
    failures.extend(gate.clone().and_then(|gate| gate.err()));
    if output.json {
        terminal::print_json(&render::json::verification(case, &result, output, &failures))?;
        return Ok(failures);
    }
    let mut sections = vec![render::summary(case, &result)];
    sections.extend(output.history.then(|| render::history(&result)));
    if output.shows_indicators() {
        sections.extend(render::indicators(&result, output.bulk()));
    }
    sections.extend(gate.and_then(|gate| gate.ok()));
    terminal::print(&sections.join("\n"))?;
    Ok(failures)
}

pub(super) fn violations(result: &Verification) -> Failures {
    let explain = |violation| format!("{violation}; this is a bug in heatproof, please report it");
    result.violations.iter().map(explain).collect()
}

/// Why the figures are not for the whole of the case's time, if they are not.
pub(super) fn shortfall(result: &Verification) -> Option<String> {
    let end = result.setting.final_time;
    result
        .source
        .as_ref()?
        .stops_early
        .then(|| format!("the series stops at t = {end}, before the case's final time"))
}

/// That the error is proven to be below `most`, or why it is not.
fn gate(result: &Verification, most: f64) -> std::result::Result<String, String> {
    let limit = figure::plain(most);
    let cause = match (result.lower, result.upper) {
        _ if let Some(cause) = shortfall(result) => cause,
        (_, None) => "no upper bound was computed".into(),
        _ if !result.guaranteed => "the bounds are not guaranteed".into(),
        (_, Some(upper)) if upper < most => {
            return Ok(format!("passed: the error is proven to be below {limit}"));
        }
        (Some(lower), _) if lower >= most => format!("it is at least {}", figure::down(lower)),
        (_, Some(upper)) => format!(
            "the upper bound is {}; the bracket with a smaller --tolerance may decide",
            figure::up(upper)
        ),
    };
    Err(format!("the error is not proven to be below {limit}: {cause}"))
}
