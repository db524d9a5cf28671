//! A linear output: the mean of weight · u over a region, at T or over time.

mod adjoint;
mod region;

use std::sync::Arc;

use super::{data::Data, equation::Equation, patchwork::Patchwork, recipe::Recipe};
use crate::definition::{self, Entry, Over};
use crate::error::{CaseErrorKind::IllPosed, Fault};
use crate::expression::{Expr, Test};
use crate::graph::{Id, ONE, ZERO};
use crate::layout::Choice;
use crate::{Formula, Point, Problem};
use adjoint::Adjoint;
use region::Region;

/// A table `[output.NAME]` of a case. Its value is ∫ density · u over ∫ indicator.
pub struct Output {
    name: String,
    is_final: bool,
    region: Region,
    weight: Patchwork,
    density: Patchwork,
    indicator: Patchwork,
    adjoint: Adjoint,
}

/// What an output's formulas are made of. They have T and the ends of the box as further parameters.
struct Ingredients<'a> {
    stated: &'a definition::Output,
    /// The test for the box.
    inside: Test,
    /// T, and T − t.
    end: Expr,
    backwards: Expr,
}

impl Output {
    pub(super) fn new(data: &Arc<Data>, stated: &definition::Output) -> Result<Self, Fault> {
        let mut parameters = Vec::from_iter(data.definition.parameters.iter().map(|own| own.1));
        let region = Region::new(data, stated, &parameters)?;
        let end = Expr::Parameter(parameters.len());
        parameters.push(data.final_time());
        let backwards = Expr::Sum(vec![end.clone(), Expr::Negation(Box::new(Expr::Time))]);
        let own = Ingredients { stated, inside: region.test(&mut parameters), end, backwards };
        let equation = &mut Equation::new(&data.definition, &parameters, &data.layout);
        let time = if stated.is_final { &own.end } else { &Expr::Time };
        let density =
            patchwork(equation, |equation, choice| vec![own.density(equation, choice, time)]);
        equation.check_size()?;
        check_finite(equation, &density, &region, &stated.weight)?;
        Ok(Self {
            name: stated.name.clone(),
            is_final: stated.is_final,
            indicator: patchwork(equation, |equation, choice| {
                vec![own.restricted(equation, choice, ONE)]
            }),
            weight: patchwork(equation, |equation, _| vec![own.weight(equation, time)]),
            adjoint: Adjoint::new(data, equation, &own, &region.parts),
            density,
            region,
        })
    }

    /// Its name in the case file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the integrals are taken at T. Otherwise they run over (0, T).
    pub fn is_final(&self) -> bool {
        self.is_final
    }

    /// The [boundary parts](Problem::boundary_parts) that they run over. With none they run over Ω.
    pub fn parts(&self) -> &[usize] {
        &self.region.parts
    }

    /// Its box, or nothing if it has none. An end that leaves nothing out is infinite.
    pub fn sides(&self) -> &[[f64; 2]] {
        &self.region.sides
    }

    /// The axis across which its box is flat. The box is then as thick as a mesher's rounding.
    pub fn flat_axis(&self) -> Option<usize> {
        self.region.flat
    }

    /// Whether a facet with this normal counts where the box holds it. One that crosses a flat
    /// box does not, although the density and the indicator have a strip of it.
    pub fn counts_facet(&self, normal: Point) -> bool {
        self.region.flat.is_none_or(|axis| region::is_parallel(normal, axis))
    }

    /// The weight, which does not change in time if it is taken at T.
    pub fn weight(&self) -> &dyn Formula {
        self.weight.anywhere()
    }

    /// For each axis, the planes across it on which its box ends.
    pub fn planes(&self) -> &[Vec<f64>; 3] {
        &self.region.planes
    }

    /// The weight in the region and 0 elsewhere: within a zone of the
    /// [geometry](Problem::geometry), or anywhere.
    pub fn density(&self, zone: Option<usize>) -> &dyn Formula {
        self.density.on(zone)
    }

    /// The same for the weight 1.
    pub fn indicator(&self, zone: Option<usize>) -> &dyn Formula {
        self.indicator.on(zone)
    }

    /// The adjoint problem of ∫ density · u. Its time runs back from T.
    pub fn adjoint(&self) -> &dyn Problem {
        &self.adjoint
    }
}

impl std::fmt::Debug for Output {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Output").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Ingredients<'_> {
    /// `value` in the region, and 0 elsewhere.
    fn restricted(&self, equation: &mut Equation, choice: &Choice, value: Id) -> Id {
        match self.stated.over {
            Over::Material(material) if material != choice.material => ZERO,
            _ => equation.graph.lower_test(&self.inside, [value, ZERO], equation.parameters),
        }
    }

    fn weight(&self, equation: &mut Equation, time: &Expr) -> Id {
        equation.graph.lower(&self.stated.weight.expr.at_time(time), equation.parameters)
    }

    fn density(&self, equation: &mut Equation, choice: &Choice, time: &Expr) -> Id {
        let weight = self.weight(equation, time);
        self.restricted(equation, choice, weight)
    }
}

/// The formula that has these components in each material.
fn patchwork<'a>(
    equation: &mut Equation<'a>,
    components: impl Fn(&mut Equation<'a>, &Choice) -> Vec<Id>,
) -> Patchwork {
    let recipe = |equation: &mut Equation<'a>, choice: &Choice| {
        let components = components(equation, choice);
        Recipe {
            written: components.clone(),
            components,
            extent: equation.whole,
            is_collected: false,
        }
    };
    Patchwork::of(equation, |equation, zone| equation.by_material(zone, recipe), None)
}

/// Searches for a place where the weight has no value. A run proves that it is bounded.
fn check_finite(
    equation: &Equation,
    density: &Patchwork,
    region: &Region,
    weight: &Entry,
) -> Result<(), Fault> {
    for (zone, own) in equation.layout.zones.iter().enumerate() {
        let on_parts = |&part: &usize| equation.layout.supports_of(equation.definition, part, zone);
        let whole = region.parts.is_empty().then(|| own.support.clone());
        let (formula, tape) = (density.in_zone(zone), density.in_zone(zone).gauge.tape());
        let supports = region.parts.iter().flat_map(on_parts).chain(whole);
        let mut places = supports.flat_map(|own| [own.probes(tape), own.extremes(tape)].concat());
        if let Some(place) = places.find(|&place| !formula.at(place)[0].is_finite()) {
            let place = equation.whole.describe(place, tape.variables());
            return Err(
                IllPosed.at(weight.span.clone(), format!("`{}` is not finite {place}", weight.key))
            );
        }
    }
    Ok(())
}
