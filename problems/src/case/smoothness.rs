//! Refuses kinks and jumps in the formulas that are differentiated.
//!
//! Automatic differentiation does not see the point mass in the derivative of a jump. The
//! data would then belong to another solution, and every figure would be wrong.

use super::equation::Equation;
use super::recipe::Recipe;
use super::staged::Staged;
use crate::Formula;
use crate::definition::Entry;
use crate::enclosure::{Extent, is_switch, landmarks};
use crate::error::{CaseErrorKind::IllPosed, Fault};
use crate::graph::{Place, TIME, Tape, Variables};
use crate::layout::Support;

const NO_SOURCE: &str = "A∇u jumps at a kink of u or a jump of A. Its divergence then has a point mass there, \
    so no source term exists as a function";
pub const SMOOTH_FORM: &str = "Use a smooth form, such as tanh(x/0.01) or sqrt(x^2 + 1e-4)";
const WAY_OUT: &str = "give each [material.NAME] an `exact` of its own, or leave out `exact` and give `source` and `initial`";

/// The steps across a jump, as shares of the box. A switch is placed to rounding, but a double root
/// only to the root of that.
const AT_A_SWITCH: f64 = 2e-10;
const AT_A_ROOT: f64 = 2e-5;

pub fn check(equation: &mut Equation) -> Result<(), Fault> {
    for (_, choice) in equation.layout.choices() {
        let material = equation.material(choice);
        let Some(exact) = &material.exact else { continue };
        let unknowns = equation.definition.unknowns().iter().map(|own| &own.entry);
        for entry in unknowns.filter(|own| own.span != exact.span).chain([exact]) {
            check_smooth(equation, &format!("`{}`", entry.key), entry, &choice.support)?;
        }
        for entry in &material.diffusion {
            check_smooth(
                equation,
                &format!("`{}` beside `exact`", entry.key),
                entry,
                &choice.support,
            )?;
        }
    }
    Ok(())
}

fn check_smooth(
    equation: &mut Equation,
    subject: &str,
    entry: &Entry,
    support: &Support,
) -> Result<(), Fault> {
    let advice = match equation.definition.system {
        Some(_) => SMOOTH_FORM.to_owned(),
        None => format!("{NO_SOURCE}. {SMOOTH_FORM}, {WAY_OUT}"),
    };
    let refuse = |flaw: &str| {
        let message =
            format!("{subject} is differentiated and must be smooth, but {flaw}. {advice}");
        Err(IllPosed.at(entry.span.clone(), message))
    };
    let root = equation.lower(entry);
    let tape = equation.graph.tape(&[root]);
    if tape.nodes.iter().any(is_switch) {
        return refuse("it uses `abs`, `min`, `max` or `if`, which make a kink or a jump");
    }
    let with_gradient = |equation: &mut Equation| {
        let root = equation.lower(entry);
        let components = [vec![root], equation.gradient(root)].concat();
        Recipe { components, written: vec![root], extent: equation.whole, is_collected: false }
    };
    match find_jump(&equation.formula(with_gradient, None), support) {
        Some(place) => refuse(&format!(
            "it has a kink or a jump {}",
            equation.whole.describe(place, tape.variables())
        )),
        None => Ok(()),
    }
}

/// A place in `support` where the first component jumps, or one of the others, which are its
/// derivatives in space, jumps in space.
pub fn find_jump(formula: &Staged, support: &Support) -> Option<Place> {
    search(support.extent.open(), true, formula, support)
}

/// The same across one variable, and not on the edge, where a jump gives no point mass.
pub fn find_inner_jump(axis: usize, formula: &Staged, support: &Support) -> Option<Place> {
    search(Variables::only(axis), false, formula, support)
}

fn search(
    variables: Variables,
    has_edge: bool,
    formula: &Staged,
    support: &Support,
) -> Option<Place> {
    let extent = &support.extent;
    let places = (0..16).map(|index| extent.scattered(index)).filter(|&place| support.holds(place));
    let sizes = places.map(|place| formula.at(place)[0].abs());
    let least = 1e-8 * sizes.fold(0.0, f64::max);
    let is_rough = |part: &Extent| {
        let roughness = formula.gauge.roughness(part);
        roughness.breaks + roughness.singularities > 0
    };
    support.landmarks(formula.gauge.tape(), is_rough).into_iter().find(|&place| {
        // The margin reaches outside, to see a switch on the very edge.
        let roughness = formula.gauge.roughness(&extent.around(place, 1e-7));
        let step = match (roughness.breaks, roughness.singularities) {
            (0, 0) => return false,
            (0, _) => AT_A_ROOT,
            _ => AT_A_SWITCH,
        };
        variables.axes().any(|axis| {
            let width = extent.width(axis);
            let moved = |share: f64| {
                let mut moved = place;
                moved[axis] += share * step * width;
                moved
            };
            let ends = [-2.0, 2.0].map(moved);
            if !support.holds(place) || !ends.iter().any(|&end| support.holds(extent.clamp(end))) {
                return false;
            }
            let is_inside = ends.iter().all(|&end| extent.clamp(end) == end && support.holds(end));
            if !is_inside && !has_edge {
                return false;
            }
            // Beyond the edge of the support, the value on that edge stands in.
            let nearest = |share: f64| {
                Some(extent.clamp(moved(share))).filter(|&own| support.holds(own)).unwrap_or(place)
            };
            // ∇u may be singular on the rim, as at a re-entrant corner.
            let has_flow = axis != TIME && is_inside && !support.is_at_rim(place, step);
            let count = if has_flow { formula.components() } else { 1 };
            (0..count).any(|component| {
                let least = if component == 0 { least } else { least / width };
                is_jump(least, |share| formula.at(nearest(share))[component])
            })
        })
    })
}

/// The same for a root that is only sought at its switches, and jumps by more than `least`.
pub fn find_switch(tape: &Tape, extent: &Extent, least: f64) -> Option<Place> {
    landmarks(tape, extent).into_iter().find(|&place| {
        extent.open().axes().any(|axis| {
            is_jump(least, |share| {
                let mut moved = place;
                moved[axis] += share * AT_A_SWITCH * extent.width(axis);
                tape.at(extent.clamp(moved))[0]
            })
        })
    })
}

/// Whether the difference across zero stays above `least`, and holds or grows at a steady
/// rate as the step shrinks. That of a continuous function falls, and rounding is not steady.
fn is_jump(least: f64, function: impl Fn(f64) -> f64) -> bool {
    let across = |step: f64| function(step) - function(-step);
    // Two steps together cancel the share of the smooth part.
    let jumps = [1.0, 0.2, 0.04, 0.008].map(|step| 2.0 * across(step) - across(2.0 * step));
    let rates = [0, 1, 2].map(|level| jumps[level + 1] / jumps[level]);
    jumps[3].abs() > least
        && rates.iter().all(|rate| *rate > 0.8 && (rate / rates[0] - 1.0).abs() < 0.1)
}
