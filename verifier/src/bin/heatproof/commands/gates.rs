//! The checks of one result. Each says that it passed, or why it did not.

use heatproof::{ErrorNorm, Verification};

use crate::render::figure;

pub type Gate = Result<String, String>;

pub const TIGHTEN: &str = "the bracket with a smaller --tolerance may decide";

/// That the error is proven to be below `most`.
pub fn error(result: &Verification, most: f64) -> Gate {
    let limit = figure::plain(most);
    let outcome =
        below(result, [result.lower, result.upper], most, [figure::down, figure::up], TIGHTEN);
    let is_l2 = result.bracket.as_ref().is_some_and(|own| own.tolerance_norm == ErrorNorm::L2);
    judged(if is_l2 { "error in the energy norm" } else { "error" }, &limit, outcome)
}

/// That the relative error is. The `remedy` is for a bound that leaves it open.
pub fn relative_error(result: &Verification, most: f64, remedy: &str) -> Gate {
    let bounds = [result.relative_lower, result.relative_upper];
    let outcome = match (result.upper, result.relative_upper, result.l2_upper) {
        (Some(_), None, None) => {
            Err("that needs the bracket, which bounds the solution's norm".into())
        }
        (Some(_), None, Some(_)) => {
            Err("the solution's norm is not proven to be above zero".into())
        }
        _ => below(result, bounds, most, [figure::percent_down, figure::percent_up], remedy),
    };
    judged("relative error", &format!("{}%", figure::brief(100.0 * most)), outcome)
}

/// Why the figures are not for the whole of the case's time, if they are not.
pub fn shortfall(result: &Verification) -> Option<String> {
    let end = result.setting.final_time;
    result
        .source
        .as_ref()?
        .stops_early
        .then(|| format!("the series stops at t = {end}, before the case's final time"))
}

fn below(
    result: &Verification,
    [lower, upper]: [Option<f64>; 2],
    most: f64,
    [down, up]: [fn(f64) -> String; 2],
    remedy: &str,
) -> Result<(), String> {
    Err(match (lower, upper) {
        _ if let Some(cause) = shortfall(result) => cause,
        (_, None) if let Some(cause) = result.caveats.first() => {
            format!("no upper bound was computed; {cause}")
        }
        (_, None) => "no upper bound was computed".into(),
        _ if !result.guaranteed => "the bounds are not guaranteed".into(),
        (_, Some(upper)) if upper < most => return Ok(()),
        (Some(lower), _) if lower >= most => format!("it is at least {}", down(lower)),
        (_, Some(upper)) => format!("the upper bound is {}; {remedy}", up(upper)),
    })
}

fn judged(subject: &str, limit: &str, outcome: Result<(), String>) -> Gate {
    match outcome {
        Ok(()) => Ok(format!("passed: the {subject} is proven to be below {limit}")),
        Err(cause) => Err(format!("the {subject} is not proven to be below {limit}: {cause}")),
    }
}
