//! Builds and checks the data of a case, and serves it as a [`Problem`].

use std::collections::HashMap;
use std::sync::Arc;

use super::coefficients::Coefficients;
use super::equation::Equation;
use super::patchwork::Patchwork;
use super::transport::Transport;
use super::{
    Compiler, Quantity, claims, dirichlet, finiteness, interfaces, overflow, smoothness, system,
};
use crate::definition::{Definition, Place};
use crate::error::{CaseErrorKind::IllPosed, Fault};
use crate::graph::TIME;
use crate::layout::Layout;
use crate::{
    BoundaryPart, Condition, Coordinates, Face, Feature, Field, Formula, Geometry, Hypotheses,
    Problem, Region,
};

pub struct Data {
    pub definition: Arc<Definition>,
    pub formulas: HashMap<Quantity, Patchwork>,
    pub layout: Layout,
    neumann: Vec<Face>,
    conditions: Vec<Condition>,
    coefficients: Coefficients,
    hypotheses: Hypotheses,
}

impl Data {
    pub fn new(definition: &Arc<Definition>, compiler: Option<Compiler>) -> Result<Self, Fault> {
        let parameters: Vec<_> = definition.parameters.iter().map(|&(_, value)| value).collect();
        let layout = Layout::new(definition, &parameters)?;
        let mut equation = Equation::new(definition, &parameters, &layout);
        let stated = quantities(definition);
        check_formulas(&mut equation, &stated)?;
        let mut formulas = build(&mut equation, &stated, compiler)?;
        let coefficients = Coefficients::new(&equation)?;
        let Transport { conditions, mut hypotheses, has_transfer } =
            Transport::new(&equation, &coefficients)?;
        formulas.extend(build(&mut equation, &effective(&conditions, &hypotheses), None)?);
        interfaces::check(&equation)?;
        hypotheses.doubts.extend(dirichlet::check(&equation, &formulas)?);
        hypotheses.obstacles.extend(definition.system.as_ref().map(|_| system::OBSTACLE.into()));
        claims::check(&equation)?;
        let faces = conditions.iter().filter_map(|condition| match condition {
            Condition::Natural(natural) if let Field::Flux(face) = natural.supply => Some(face),
            _ => None,
        });
        let (definition, neumann) = (definition.clone(), faces.collect());
        let data =
            Self { definition, formulas, layout, neumann, conditions, coefficients, hypotheses };
        data.check_unique(has_transfer).map(|()| data)
    }

    /// A steady problem needs something that fixes the constant in u.
    fn check_unique(&self, has_transfer: bool) -> Result<(), Fault> {
        let is_dirichlet =
            |part: usize| matches!(self.conditions[part], Condition::Dirichlet { .. });
        let mut parts =
            self.geometry().into_iter().flat_map(|own| own.facets.iter()).map(|facet| facet.1);
        if self.definition.final_time.is_some()
            || has_transfer
            || parts.any(is_dirichlet)
            || self.max_reaction(&self.layout.whole.into()) > 0.0
        {
            return Ok(());
        }
        let message = "this steady problem has no unique solution: with no Dirichlet part, no `transfer` and no \
                       `reaction`, any constant can be added to u. Give one of them, or a `final_time`";
        Err(IllPosed.at(0..0, message))
    }

    pub fn formula(&self, quantity: Quantity) -> &Patchwork {
        self.formulas.get(&quantity).unwrap_or_else(|| match quantity {
            Quantity::Data(field @ Field::Flux(_)) => {
                panic!("there is no `{field}`: that is not a Neumann face")
            }
            _ => panic!("this case has no {quantity:?}"),
        })
    }
}

/// What the file states or u gives, each after those that it is derived from.
fn quantities(definition: &Definition) -> Vec<Quantity> {
    use Field::*;
    let features = definition.features();
    let mut fields = vec![Diffusion, Reaction];
    fields.extend(features.contains(&Feature::Capacity).then_some(Capacity));
    fields.extend(features.contains(&Feature::Advection).then_some(Advection));
    fields.push(Initial);
    let mut natural = Vec::new();
    for part in 0..definition.boundary.len() {
        match definition.condition(part) {
            Condition::Dirichlet { value, derivatives } => fields.extend([value, derivatives]),
            Condition::Natural(own) => natural.extend(own.transfer.into_iter().chain([own.supply])),
        }
    }
    let fields = fields.into_iter().chain([Source]).chain(natural);
    definition
        .has_exact()
        .then_some(Quantity::Exact)
        .into_iter()
        .chain(fields.map(Quantity::Data))
        .collect()
}

/// λ̃ and each σ̃, where the advection makes them differ from λ and σ.
fn effective(conditions: &[Condition], hypotheses: &Hypotheses) -> Vec<Quantity> {
    let transfers = conditions.iter().filter_map(|condition| match condition {
        Condition::Natural(own) if own.effective_transfer != own.transfer => own.effective_transfer,
        _ => None,
    });
    transfers
        .chain((hypotheses.divergence > 0.0).then_some(Field::EffectiveReaction))
        .map(Quantity::Data)
        .collect()
}

fn check_formulas(equation: &mut Equation, quantities: &[Quantity]) -> Result<(), Fault> {
    let system = equation.definition.system.as_ref();
    // The size is checked before any work that grows with it.
    system.map_or(Ok(()), |own| system::check_size(equation, own))?;
    for &quantity in quantities {
        for zone in 0..equation.layout.zones.len() {
            equation.recipe(zone, quantity);
            equation.check_size()?;
        }
    }
    for entry in equation.definition.entries() {
        overflow::check_constants(entry, equation.parameters, &equation.whole)?;
    }
    smoothness::check(equation)?;
    system.map_or(Ok(()), |own| system::check(equation, own))
}

fn build(
    equation: &mut Equation,
    quantities: &[Quantity],
    compiler: Option<Compiler>,
) -> Result<HashMap<Quantity, Patchwork>, Fault> {
    let zones = &equation.layout.zones;
    // A kernel computes one formula for all of Ω.
    let kernels = compiler.filter(|_| zones.len() == 1).map(|compile| compile(equation.parameters));
    let mut kernels: HashMap<_, _> = kernels.into_iter().flatten().collect();
    let mut formulas = HashMap::new();
    for &quantity in quantities {
        let kernel = kernels.remove(&quantity);
        let formula = Patchwork::of(equation, |own, zone| own.recipe(zone, quantity), kernel);
        for zone in 0..zones.len() {
            finiteness::check(equation, zone, quantity, formula.in_zone(zone))?;
        }
        formulas.insert(quantity, formula);
    }
    Ok(formulas)
}

impl Problem for Data {
    fn domain(&self) -> &[[f64; 2]] {
        &self.layout.whole.0[..self.definition.dimension()]
    }

    fn final_time(&self) -> f64 {
        self.layout.whole.0[TIME][1]
    }

    fn neumann_faces(&self) -> &[Face] {
        &self.neumann
    }

    fn field(&self, field: Field) -> &dyn Formula {
        self.formula(Quantity::Data(field)).anywhere()
    }

    fn ellipticity(&self) -> f64 {
        self.coefficients.ellipticity
    }

    fn max_diffusion(&self, region: &Region) -> f64 {
        self.coefficients.max_diffusion(&region.into())
    }

    fn least_reaction(&self) -> f64 {
        self.coefficients.least_reaction
    }

    fn max_reaction(&self, region: &Region) -> f64 {
        self.coefficients.max_reaction(&region.into())
    }

    fn features(&self) -> Vec<Feature> {
        self.definition.features()
    }

    fn boundary_parts(&self) -> Vec<BoundaryPart> {
        let each =
            self.definition.boundary.iter().zip(&self.conditions).map(|(part, &condition)| {
                let (name, face) = match part.place {
                    Place::Rest => ("the rest".into(), None),
                    Place::Face(face) => (part.name.clone(), Some(face)),
                    _ => (part.name.clone(), None),
                };
                BoundaryPart { name, face, condition }
            });
        each.collect()
    }

    fn geometry(&self) -> Option<&Geometry> {
        self.layout.frame.as_ref().map(|frame| &frame.geometry)
    }

    fn field_in(&self, zone: usize, field: Field) -> &dyn Formula {
        self.formula(Quantity::Data(field)).in_zone(zone)
    }

    fn key(&self, field: Field) -> String {
        self.definition.key(field)
    }

    fn hypotheses(&self) -> Hypotheses {
        self.hypotheses.clone()
    }

    fn coordinates(&self) -> Coordinates {
        self.definition.system.as_ref().map_or(Coordinates::Cartesian, |own| own.coordinates)
    }

    fn unknown(&self) -> Option<&str> {
        let system = self.definition.system.as_ref()?;
        Some(&*system.unknowns[system.chosen?].name).filter(|name| !name.is_empty())
    }
}
