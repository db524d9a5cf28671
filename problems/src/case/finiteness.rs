//! Refuses data that is NaN or infinite where it is needed.

use super::{Quantity, equation::Equation, staged::Staged};
use crate::Field;
use crate::error::{CaseErrorKind::IllPosed, Fault};
use crate::graph::Place;
use crate::layout::Support;

/// The source and the fluxes are only integrated, and may be infinite at single places. All
/// else may not, so it is tried at the corners and on its singularities too.
pub fn check(
    equation: &Equation,
    zone: usize,
    quantity: Quantity,
    formula: &Staged,
) -> Result<(), Fault> {
    use Field::*;
    if matches!(
        quantity,
        Quantity::Data(DirichletDerivatives | ValueDerivatives(_) | EffectiveReaction)
    ) {
        return Ok(());
    }
    let is_integrated = matches!(quantity, Quantity::Data(Source | Flux(_) | Supply(_)));
    // The gradient of u is only integrated.
    let count = if quantity == Quantity::Exact { 1 } else { usize::MAX };
    for support in supports(equation, zone, quantity) {
        if let Some(([x, y, z, _], flaw)) = flaw(equation, formula, count, &support, is_integrated)
        {
            let choice = equation.layout.zones[zone].choice_at([x, y, z], equation.parameters);
            let (subject, span) = equation.subject(equation.material(choice), quantity);
            return Err(IllPosed.at(span, format!("{subject} {flaw}")));
        }
    }
    Ok(())
}

/// A place where one of the first `count` components is not finite, and words for that.
pub fn flaw(
    equation: &Equation,
    formula: &Staged,
    count: usize,
    support: &Support,
    is_integrated: bool,
) -> Option<(Place, String)> {
    let tape = formula.gauge.tape();
    let extremes = (!is_integrated).then(|| support.extremes(tape)).into_iter().flatten();
    support.probes(tape).into_iter().chain(extremes).find_map(|place| {
        let value = formula.at(place).into_iter().take(count).find(|value| !value.is_finite())?;
        let state = if value.is_nan() { "not a number (NaN)" } else { "infinite" };
        Some((place, format!("is {state} {}", equation.whole.describe(place, tape.variables()))))
    })
}

/// Where a quantity is needed within a zone.
pub fn supports(equation: &Equation, zone: usize, quantity: Quantity) -> Vec<Support> {
    let (definition, own) = (equation.definition, equation.layout.zones[zone].support.clone());
    match quantity {
        Quantity::Data(Field::Initial) => vec![own.start()],
        Quantity::Data(field) if let Some(part) = definition.part_of(field) => {
            equation.layout.supports_of(definition, part, zone)
        }
        _ => vec![own],
    }
}
