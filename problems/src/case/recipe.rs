//! How each quantity is computed. Where the file gives u, the data is derived:
//! f = c u_t − div(A∇u) + b·∇u + λu, φ = u(·, 0), u_D = u and G = A∇u·n + σu.

use super::equation::{Equation, origin, robin};
use super::{Kernel, Quantity, overflow, staged::Staged};
use crate::Field;
use crate::definition::{Material, Place};
use crate::enclosure::{Extent, Gauge, enclosures, range};
use crate::graph::{Graph, Id, ONE, TIME, ZERO};
use crate::layout::Choice;
use crate::loaded::{Loaded, Wide};

/// How to compute one quantity.
pub struct Recipe {
    pub components: Vec<Id>,
    /// The formulas as written that the components come from. They have the same features.
    pub written: Vec<Id>,
    /// A box around the places where the quantity has a meaning.
    pub extent: Extent,
    /// Whether terms that cancel were taken out of it.
    pub is_collected: bool,
}

impl<'a> Equation<'a> {
    /// The recipe in a zone.
    pub fn recipe(&mut self, zone: usize, quantity: Quantity) -> Recipe {
        self.by_material(zone, |this, choice| this.recipe_of(this.material(choice), quantity))
    }

    /// One that chooses among those of a zone's materials.
    pub fn by_material(
        &mut self,
        zone: usize,
        recipe_of: impl Fn(&mut Self, &Choice) -> Recipe,
    ) -> Recipe {
        let mut choices = self.layout.zones[zone].materials.iter().rev();
        let mut recipe = recipe_of(self, choices.next().expect("a zone has a material"));
        for (choice, test) in choices.filter_map(|choice| Some((choice, choice.test.as_ref()?))) {
            let own = recipe_of(self, choice);
            if own.components != recipe.components {
                recipe.written.push(self.graph.lower_test(test, [ONE, ZERO], self.parameters));
            }
            for (rest, own) in recipe.components.iter_mut().zip(own.components) {
                *rest = self.graph.lower_test(test, [own, *rest], self.parameters);
            }
            recipe.written.extend(own.written);
            recipe.is_collected |= own.is_collected;
        }
        recipe
    }

    pub fn recipe_of(&mut self, material: &'a Material, quantity: Quantity) -> Recipe {
        let extent = match quantity {
            Quantity::Data(Field::Initial) => self.whole.start(),
            Quantity::Data(Field::Flux(face)) => self.whole.face(face),
            _ => self.whole,
        };
        let (components, written) = match (origin(material, quantity), quantity) {
            (_, Quantity::Data(Field::Initial)) if self.definition.final_time.is_none() => {
                (vec![ZERO], vec![ZERO])
            }
            (Some(exact), _) => {
                let exact = self.lower(exact);
                self.derived(material, quantity, exact)
            }
            (None, Quantity::Data(field)) => self.stated(material, field),
            (None, Quantity::Exact) => unreachable!("only a case with `exact` has that quantity"),
        };
        let is_derived_source = quantity == Quantity::Data(Field::Source)
            && material.exact.is_some()
            && self.definition.system.is_none();
        match is_derived_source.then(|| self.without_poles(components[0], written[0])).flatten() {
            Some(source) => Recipe {
                components: vec![source],
                written: vec![source],
                extent,
                is_collected: true,
            },
            None => Recipe { components, written, extent, is_collected: false },
        }
    }

    /// The components of a field that the file gives, and its formulas as written.
    fn stated(&mut self, material: &'a Material, field: Field) -> (Vec<Id>, Vec<Id>) {
        let mut written = self.lower_field(material, field);
        let first = written[0];
        let components = match field {
            Field::DirichletDerivatives | Field::ValueDerivatives(_) => {
                self.with_derivatives(first)
            }
            Field::Supply(part)
                if let [transfer, ambient] = robin(&self.definition.boundary[part].kind) =>
            {
                written.extend([transfer, ambient].map(|entry| self.lower(entry)));
                let received = self.graph.multiply(written[1], written[2]);
                vec![self.graph.add(first, received)]
            }
            Field::EffectiveReaction => {
                written.extend(self.lower_field(material, Field::Advection));
                let divergence = self.divergence(&written[1..]);
                let half = self.graph.scale(-0.5, divergence);
                vec![self.graph.add(first, half)]
            }
            Field::EffectiveTransfer(part) => {
                written.extend(self.lower_field(material, Field::Advection));
                let half = written[1..].iter().map(|&own| self.graph.scale(0.5, own)).collect();
                self.with_normal(part, first, half)
            }
            _ => written.clone(),
        };
        (components, written)
    }

    /// The same for a quantity that follows from u.
    fn derived(
        &mut self,
        material: &'a Material,
        quantity: Quantity,
        exact: Id,
    ) -> (Vec<Id>, Vec<Id>) {
        let mut written = vec![exact];
        let components = match quantity {
            Quantity::Exact => [vec![exact], self.gradient(exact)].concat(),
            Quantity::Data(Field::DirichletDerivatives | Field::ValueDerivatives(_)) => {
                self.with_derivatives(exact)
            }
            Quantity::Data(Field::Source) if let Some(system) = &self.definition.system => {
                written.push(self.graph.lower(&system.source().components[0], self.parameters));
                vec![written[1]]
            }
            Quantity::Data(Field::Source) => {
                let fields = [Field::Diffusion, Field::Reaction, Field::Capacity, Field::Advection];
                written
                    .extend(fields.into_iter().flat_map(|field| self.lower_field(material, field)));
                let terms = self.source_terms(material, exact);
                vec![self.graph.sum(terms)]
            }
            Quantity::Data(field @ (Field::Flux(_) | Field::Supply(_)))
                if let Some(part) = self.definition.part_of(field) =>
            {
                written.extend(self.lower_field(material, Field::Diffusion));
                let (flow, transfer) = (
                    self.flow(material, exact),
                    self.lower_field(material, Field::Transfer(part))[0],
                );
                written.push(transfer);
                let lost = self.graph.multiply(transfer, exact);
                self.with_normal(part, lost, flow)
            }
            Quantity::Data(_) => vec![exact],
        };
        (components, written)
    }

    /// `scalar` + `vector`·n on a boundary part. On a face that is one component.
    pub fn with_normal(&mut self, part: usize, scalar: Id, vector: Vec<Id>) -> Vec<Id> {
        let Place::Face(face) = self.definition.boundary[part].place else {
            return [vec![scalar], vector].concat();
        };
        let across = self.graph.scale(if face.upper { 1.0 } else { -1.0 }, vector[face.axis]);
        vec![self.graph.add(scalar, across)]
    }

    /// A source with its terms collected, if they have poles and that leaves nothing, or if only
    /// that gives it a mean square. An unbounded u, as log r is, may owe its pole to a point source,
    /// which would cancel too.
    fn without_poles(&mut self, source: Id, exact: Id) -> Option<Id> {
        let whole = self.whole;
        let enclose = |graph: &Graph, root: Id| {
            enclosures(&graph.tape(&[root]), &whole, &whole, &[], 0).remove(0)
        };
        if self.graph.uses_duals()
            || range(&self.graph.tape(&[source]), &whole)[0].is_bounded()
            || !enclose(&self.graph, exact).range.iter().all(|end| end.is_finite())
        {
            return None;
        }
        let collected = self.graph.collected(source)?;
        let has_mean_square = |root: Id| enclose(&self.graph, root).root_mean_square.is_finite();
        (collected == ZERO || !has_mean_square(source) && has_mean_square(collected))
            .then_some(collected)
    }

    /// The formula of a recipe, computed by `kernel` if there is one.
    pub fn formula(
        &mut self,
        recipe: impl Fn(&mut Self) -> Recipe,
        kernel: Option<Box<dyn Kernel>>,
    ) -> Staged {
        let mut plain = self.without_duals();
        let Recipe { components: roots, is_collected, .. } = recipe(&mut plain);
        let (tape, whole) = (plain.graph.tape(&roots), self.whole);
        // A kernel of the terms as they were would leave the rounding of their poles.
        let (own, kernel) = if is_collected { (&mut plain, None) } else { (self, kernel) };
        let Recipe { components, written, extent, .. } = recipe(own);
        let gauge = Gauge::new(own.graph.tape(&written), extent);
        let is_wide = overflow::threatens(gauge.tape(), &extent);
        let kernel = match kernel {
            _ if is_wide => Box::new(Wide(tape.clone())),
            Some(compiled) => compiled,
            None => Box::new(Loaded::new(&mut own.graph, &components)),
        };
        let variables = components.iter().map(|&id| own.graph[id].variables).collect();
        let mut formula = Staged::new(kernel, gauge, tape, whole, variables);
        formula.is_wide = is_wide;
        formula
    }

    fn with_derivatives(&mut self, value: Id) -> Vec<Id> {
        [vec![value], self.gradient(value), vec![self.graph.derivative(value, TIME)]].concat()
    }

    /// c u_t, λu, the d terms of −div(A∇u), and b·∇u.
    fn source_terms(&mut self, material: &'a Material, exact: Id) -> Vec<Id> {
        let [reaction, capacity] =
            [Field::Reaction, Field::Capacity].map(|field| self.lower_field(material, field)[0]);
        let rate = self.graph.derivative(exact, TIME);
        let mut terms =
            vec![self.graph.multiply(capacity, rate), self.graph.multiply(reaction, exact)];
        for (axis, component) in self.flow(material, exact).into_iter().enumerate() {
            let change = self.graph.derivative(component, axis);
            terms.push(self.graph.scale(-1.0, change));
        }
        let (advection, gradient) =
            (self.lower_field(material, Field::Advection), self.gradient(exact));
        terms.push(self.dot(&advection, &gradient));
        terms
    }
}
