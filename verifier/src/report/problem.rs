//! Words for a problem's domain, its boundary and its norm.

use heatproof_problems::{Condition, Feature, Problem};

use super::number::{brief, coordinate};
use crate::model::Cylinder;
use crate::study::Setting;

pub(super) fn domain(cylinder: &Cylinder) -> String {
    let sides =
        cylinder.sides().iter().map(|&[a, b]| format!("[{}, {}]", coordinate(a), coordinate(b)));
    let sides = sides.collect::<Vec<_>>().join(" × ");
    match cylinder.frame.as_ref().and_then(|frame| frame.file.as_ref()) {
        Some(file) => format!("{file}, within {sides}"),
        None => sides,
    }
}

/// Each part with its condition, unless all is Dirichlet.
pub(super) fn boundary(cylinder: &Cylinder) -> Option<String> {
    let is_there = |&(number, _): &(usize, _)| match &cylinder.frame {
        Some(frame) => frame.facets_of(number).next().is_some(),
        None => number < 2 * cylinder.dimension(),
    };
    let parts = cylinder.parts.iter().enumerate().filter(is_there).map(|(_, part)| {
        let kind = match part.condition {
            Condition::Dirichlet { .. } => "Dirichlet",
            Condition::Natural(natural) if natural.transfer.is_some() => "Robin",
            Condition::Natural(_) => "Neumann",
        };
        format!("{}: {kind}", part.name)
    });
    (cylinder.parts.len() > 1).then(|| parts.collect::<Vec<_>>().join("; "))
}

/// The square of the norm, with the terms that the problem has.
pub(super) fn norm(setting: &Setting, problem: &dyn Problem) -> String {
    let has = |feature| problem.features().contains(&feature);
    let [energy, reaction] = [2.0 - setting.delta, 2.0 - 1.0 / setting.gamma]
        .map(|weight| if weight == 1.0 { String::new() } else { brief(weight) });
    let (lambda, sigma) = if has(Feature::Advection) {
        ("(λ − ½ div b)", "(σ + ½ b·n)")
    } else {
        ("λ", "σ")
    };
    let mut integrand = format!("{energy}‖√A ∇e‖² + {reaction}‖√{lambda} e‖²");
    if has(Feature::Equation) {
        integrand = format!("{energy}‖∇e‖²");
    }
    if has(Feature::Advection) || has(Feature::Robin) {
        integrand += &format!(" + {energy}‖√{sigma} e‖² on the Neumann and Robin parts");
    }
    let capacity = if has(Feature::Capacity) { "√c " } else { "" };
    let measure = ["", ", in the measure x dx", ", in the measure x² dx"]
        [problem.coordinates().radial_power() as usize];
    match setting.steady {
        true => integrand + measure,
        false => format!(
            "∫ {integrand} dt + ‖{capacity}e(T)‖², with T = {}{measure}",
            coordinate(setting.final_time)
        ),
    }
}
