//! What a result tells an engineer, in words that the text output and the page share.

use super::number::{Rounding, at_most, brief};
use crate::study::{Advice, ErrorNorm, Location, OutputBounds, Refine, Verification};

/// Half of an error that lies in more of the domain than this is spread out.
const SPREAD: f64 = 0.3;
/// If it lies in less than this, or in the first so much of the time, u may be singular there, and refining then gains less.
const LOCAL: f64 = 0.03;
const EARLY: f64 = 0.1;
/// A coordinate is zero if it is below this share of the others.
const NOISE: f64 = 1e-12;
/// The samples do not tell the size of a part that is below this share of the other.
const FAINT: f64 = 0.2;

/// The relative error as percentages: its bounds, or else its true value.
pub fn relative_error(result: &Verification) -> Option<String> {
    let lower = result.relative_lower.map(|own| Rounding::Down.percent(own));
    match (lower, result.relative_upper.map(|own| Rounding::Up.percent(own))) {
        (Some(lower), Some(upper)) => Some(format!("{lower} to {upper}")),
        (None, Some(upper)) => Some(format!("at most {upper}")),
        _ => result.relative_error.map(|own| Rounding::Nearest.percent(own)),
    }
}

/// The outputs, the errors at the end, where the error is and what to refine: a name and a line for each.
pub fn answers(result: &Verification) -> Vec<(String, String)> {
    let at_end = if result.setting.steady { "" } else { " at T" };
    let location = result.location.as_ref();
    let others = [
        (format!("L² error{at_end}"), l2_error(result)),
        (
            format!("nodal error{at_end}"),
            result.max_nodal_error.map(|own| format!("{} at most", Rounding::Up.print(own))),
        ),
        ("where".into(), location.map(|own| place(own, result.setting.final_time))),
        ("refine".into(), result.advice.as_ref().map(|own| advice(own, result))),
    ];
    let stops_early = result.source.as_ref().is_some_and(|own| own.stops_early);
    let until = if stops_early { ", at the case's own final time" } else { "" };
    let outputs = result
        .outputs
        .iter()
        .map(|own| (format!("output {}", own.name), output(own).map(|line| line + until)));
    outputs.chain(others).filter_map(|(name, line)| Some((name, line?))).collect()
}

fn interval(lower: Option<f64>, upper: Option<f64>) -> Option<String> {
    let upper = Rounding::Up.print(upper?);
    Some(lower.map_or(format!("at most {upper}"), |lower| {
        format!("{} to {upper}", Rounding::Down.print(lower))
    }))
}

fn output(output: &OutputBounds) -> Option<String> {
    let value =
        output.value.map(|own| format!("the solution has {}", Rounding::Nearest.print(own)));
    let bounds = interval(output.lower, output.upper).map(|own| format!("{own}, guaranteed"));
    bounds.into_iter().chain(value).reduce(|bounds, value| format!("{bounds}; {value}"))
}

fn l2_error(result: &Verification) -> Option<String> {
    let error = result.l2_error.map(|own| Rounding::Nearest.print(own));
    match (error, interval(result.l2_lower, result.l2_upper)) {
        (Some(error), Some(bounds)) => Some(format!("{error}; its bounds are {bounds}")),
        (error, bounds) => error.or(bounds),
    }
}

fn place(location: &Location, end: f64) -> String {
    let share = at_most(2, 100.0 * location.share);
    let least = NOISE * location.peak.iter().map(|own| own.abs()).sum::<f64>();
    let clean = |&own: &f64| brief(if own.abs() < least { 0.0 } else { own });
    let peak = Vec::from_iter(location.peak.iter().map(clean)).join(", ");
    let peak = if location.peak.len() == 1 { format!("x = {peak}") } else { format!("({peak})") };
    let place = match location.share > SPREAD {
        true => format!("spread over the domain, and densest at {peak}"),
        false => format!("half of it in {share}% of the domain, and densest at {peak}"),
    };
    match location.span {
        Some([from, to]) if to - from < end => {
            format!("{place}; half arises from t = {} to {}", brief(from), brief(to))
        }
        _ => place,
    }
}

fn advice(advice: &Advice, result: &Verification) -> String {
    let Some((refine, gain)) = advice.refine.zip(advice.gain) else {
        return "nothing: see the note".into();
    };
    let (name, halved) = match refine {
        Refine::Space => ("space", "the cells' size"),
        Refine::Time => ("time", "the step"),
        Refine::Both => ("both", "the cells' size and the step"),
    };
    let is_faint = |own: f64| own < FAINT * advice.space.max(advice.time);
    let [space, time] = [advice.space, advice.time]
        .map(|own| if is_faint(own) { "little".into() } else { at_most(2, own) });
    let parts = if result.setting.steady {
        String::new()
    } else {
        format!(" (space gives {space}, time {time})")
    };
    if result.relative_lower.is_some_and(|own| own > 1.0) {
        return format!("{name}{parts}: the error exceeds u itself; is the scheme stable?");
    }
    let is_early = |[from, to]: [f64; 2]| from == 0.0 && to < EARLY * result.setting.final_time;
    let is_local = |own: &Location| own.share < LOCAL || own.span.is_some_and(is_early);
    let is_local = result.location.as_ref().is_some_and(is_local);
    let is_l2 = result.bracket.as_ref().is_some_and(|own| own.tolerance_norm == ErrorNorm::L2);
    let error = if is_l2 { "error in the energy norm" } else { "error" };
    let (about, gain) = (if is_local { "up to" } else { "about" }, at_most(2, gain));
    format!("{name}{parts}: halving {halved} should divide the {error} by {about} {gain}")
}
