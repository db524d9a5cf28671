//! The adjoint problem of an output with the density j. In the time s = T − t it is
//!
//! ```text
//! c z_s − div(A∇z) − b·∇z + (λ − div b)z = j,   z = 0 on Γ_D,   A∇z·n + (σ + b·n)z = j on Γ,   c z(0) = j,
//! ```
//!
//! with j in the one place where the output has it, and 0 in the others. Its λ̃ and σ̃ are the case's.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Ingredients, patchwork};
use crate::case::{Quantity, data::Data, equation::Equation, patchwork::Patchwork};
use crate::graph::{Id, ZERO};
use crate::layout::Choice;
use crate::{
    BoundaryPart, Condition, Face, Feature, Field, Formula, Geometry, Hypotheses, Problem, Region,
};

pub(super) struct Adjoint {
    primal: Arc<Data>,
    /// The fields that differ from the case's.
    formulas: HashMap<Field, Patchwork>,
    parts: Vec<BoundaryPart>,
    /// That of the output's weight.
    key: String,
}

impl Adjoint {
    /// For an output on these boundary parts, or else in Ω.
    pub fn new(
        primal: &Arc<Data>,
        equation: &mut Equation,
        output: &Ingredients,
        on: &[usize],
    ) -> Self {
        let (mut parts, mut fields) =
            (primal.boundary_parts(), vec![Field::Source, Field::Initial, Field::Reaction]);
        fields.extend(primal.features().contains(&Feature::Advection).then_some(Field::Advection));
        let has_divergence = primal.hypotheses().divergence > 0.0;
        fields.extend(has_divergence.then_some(Field::EffectiveReaction));
        for (number, part) in parts.iter_mut().enumerate() {
            match &mut part.condition {
                Condition::Dirichlet { value, derivatives } => {
                    fields.extend([*value, *derivatives])
                }
                Condition::Natural(natural) => {
                    fields.push(natural.supply);
                    if natural.crossing > 0.0 {
                        fields.push(*natural.transfer.insert(Field::Transfer(number)));
                    }
                }
            }
        }
        let terms = Terms { output, on, has_divergence };
        let formula = |field: Field| {
            (field, patchwork(equation, |equation, choice| terms.of(equation, choice, field)))
        };
        let formulas = fields.into_iter().map(formula).collect();
        Self { primal: primal.clone(), formulas, parts, key: output.stated.weight.key.clone() }
    }

    fn formula(&self, field: Field) -> &Patchwork {
        self.formulas.get(&field).unwrap_or_else(|| self.primal.formula(Quantity::Data(field)))
    }
}

struct Terms<'a> {
    output: &'a Ingredients<'a>,
    on: &'a [usize],
    has_divergence: bool,
}

impl Terms<'_> {
    /// The components of a field in one material.
    fn of(&self, equation: &mut Equation, choice: &Choice, field: Field) -> Vec<Id> {
        let (output, material) = (self.output, equation.material(choice));
        let advection = equation.lower_field(material, Field::Advection);
        let is_loaded = match equation.definition.part_of(field) {
            Some(part) => self.on.contains(&part),
            None => self.on.is_empty() && output.stated.is_final == (field == Field::Initial),
        };
        match field {
            Field::Source | Field::Flux(_) | Field::Supply(_) if is_loaded => {
                vec![output.density(equation, choice, &output.backwards)]
            }
            Field::Initial if is_loaded => {
                let capacity = equation.lower_field(material, Field::Capacity)[0];
                let (weight, inverse) =
                    (output.weight(equation, &output.end), equation.graph.power(capacity, -1.0));
                let value = equation.graph.multiply(weight, inverse);
                vec![output.restricted(equation, choice, value)]
            }
            Field::Advection => {
                advection.iter().map(|&own| equation.graph.scale(-1.0, own)).collect()
            }
            Field::Reaction | Field::EffectiveReaction => {
                let reaction = material.reaction.expr.at_time(&output.backwards);
                let reaction = equation.graph.lower(&reaction, equation.parameters);
                let divergence =
                    if self.has_divergence { equation.divergence(&advection) } else { ZERO };
                let share = if field == Field::Reaction { -1.0 } else { -0.5 };
                let spreading = equation.graph.scale(share, divergence);
                vec![equation.graph.add(reaction, spreading)]
            }
            Field::Transfer(part) => {
                let transfer = equation.lower_field(material, field)[0];
                equation.with_normal(part, transfer, advection)
            }
            Field::DirichletDerivatives | Field::ValueDerivatives(_) => {
                vec![ZERO; equation.definition.dimension() + 2]
            }
            _ => vec![ZERO],
        }
    }
}

impl Problem for Adjoint {
    fn domain(&self) -> &[[f64; 2]] {
        self.primal.domain()
    }

    fn final_time(&self) -> f64 {
        self.primal.final_time()
    }

    fn neumann_faces(&self) -> &[Face] {
        self.primal.neumann_faces()
    }

    fn field(&self, field: Field) -> &dyn Formula {
        self.formula(field).anywhere()
    }

    fn field_in(&self, zone: usize, field: Field) -> &dyn Formula {
        self.formula(field).in_zone(zone)
    }

    fn ellipticity(&self) -> f64 {
        self.primal.ellipticity()
    }

    fn max_diffusion(&self, region: &Region) -> f64 {
        self.primal.max_diffusion(region)
    }

    fn max_reaction(&self, region: &Region) -> f64 {
        let (end, [first, last]) = (self.final_time(), region.time);
        let time = [(end - last).next_down().max(0.0), (end - first).next_up().min(end)];
        self.primal.max_reaction(&Region { time, ..*region }) + self.hypotheses().divergence
    }

    fn least_reaction(&self) -> f64 {
        self.primal.least_reaction() - self.hypotheses().divergence
    }

    fn features(&self) -> Vec<Feature> {
        self.primal.features()
    }

    fn boundary_parts(&self) -> Vec<BoundaryPart> {
        self.parts.clone()
    }

    fn geometry(&self) -> Option<&Geometry> {
        self.primal.geometry()
    }

    fn key(&self, field: Field) -> String {
        match field {
            Field::Source | Field::Initial | Field::Flux(_) | Field::Supply(_) => self.key.clone(),
            _ => self.primal.key(field),
        }
    }

    fn hypotheses(&self) -> Hypotheses {
        self.primal.hypotheses()
    }
}
