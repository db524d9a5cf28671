//! Puts a definition on the graph and, where it gives u, derives the data:
//! f = u_t − div(A∇u) + λu, φ = u(·, 0), u_D = u and g = A∇u·n.

use std::ops::Range;

use super::{Kernel, Quantity, overflow, staged::Staged};
use crate::definition::{Definition, Entry};
use crate::enclosure::{Extent, Gauge};
use crate::error::{CaseErrorKind::*, Fault, Figure};
use crate::graph::{Graph, Id, TIME};
use crate::loaded::{Loaded, Wide};
use crate::{Face, Field, limits};

pub struct Equation<'a> {
    pub definition: &'a Definition,
    pub parameters: Vec<f64>,
    pub graph: Graph,
    /// The box, and the interval from 0 to T.
    pub whole: Extent,
}

/// How to compute one quantity.
pub struct Recipe {
    pub components: Vec<Id>,
    /// The formulas as written that the components come from. They have the same features.
    pub written: Vec<Id>,
    /// A box around the places where the quantity has a meaning.
    pub extent: Extent,
}

impl<'a> Equation<'a> {
    pub fn new(definition: &'a Definition) -> Result<Self, Fault> {
        let parameters: Vec<_> = definition.parameters.iter().map(|&(_, value)| value).collect();
        let value = |entry: &Entry| entry.expr.value([0.0; 3], 0.0, &parameters);
        let mut whole = Extent::point([0.0; 4]);
        for (axis, ends) in definition.domain.iter().enumerate() {
            let [lower, upper] = ends.each_ref().map(value);
            if !(lower < upper && (upper - lower).is_normal()) {
                let cause = if lower >= upper {
                    "is empty: its first end must be below its second"
                } else {
                    "must have a finite length"
                };
                let message = format!(
                    "the interval [{}, {}] of `domain` {cause}",
                    Figure(lower),
                    Figure(upper)
                );
                return Err(IllPosed.at(ends[0].span.start..ends[1].span.end, message));
            }
            whole.0[axis] = [lower, upper];
        }
        let final_time = value(&definition.final_time);
        if !(final_time > 0.0 && final_time.is_normal()) {
            let message =
                format!("`final_time` must be positive and finite, but is {}", Figure(final_time));
            return Err(IllPosed.at(definition.final_time.span.clone(), message));
        }
        whole.0[TIME] = [0.0, final_time];
        Ok(Self { definition, parameters, graph: Graph::new(), whole })
    }

    /// The same equation on a new graph, whose derivatives intervals can enclose.
    pub fn without_duals(&self) -> Self {
        Self { graph: Graph::without_duals(), parameters: self.parameters.clone(), ..*self }
    }

    pub fn lower(&mut self, entry: &Entry) -> Id {
        self.graph.lower(&entry.expr, &self.parameters)
    }

    pub fn check_size(&self) -> Result<(), Fault> {
        if self.graph.nodes().len() > limits::OPERATIONS {
            let message = format!(
                "the formulas and their derivatives may have at most {} operations",
                limits::OPERATIONS
            );
            return Err(Limit.at(0..0, message));
        }
        Ok(())
    }

    /// The faces that are not Neumann faces.
    pub fn dirichlet_faces(&self) -> Vec<Face> {
        let all = (0..self.definition.dimension())
            .flat_map(|axis| [false, true].map(|upper| Face { axis, upper }));
        all.filter(|face| !self.definition.neumann.contains(face)).collect()
    }

    fn extent(&self, quantity: Quantity) -> Extent {
        match quantity {
            Quantity::Data(Field::Initial) => self.whole.start(),
            Quantity::Data(Field::Flux(face)) => self.whole.face(face),
            _ => self.whole,
        }
    }

    /// Where `quantity` is needed.
    pub fn extents(&self, quantity: Quantity) -> Vec<Extent> {
        match quantity {
            Quantity::Data(Field::Dirichlet) => {
                self.dirichlet_faces().into_iter().map(|face| self.whole.face(face)).collect()
            }
            _ => vec![self.extent(quantity)],
        }
    }

    /// Every quantity of the case, each after those that it is derived from.
    pub fn quantities(&self) -> Vec<Quantity> {
        use Field::*;
        let fluxes = self.definition.neumann.iter().map(|&face| Flux(face));
        let fields = [Diffusion, Reaction, Initial, Dirichlet, DirichletDerivatives, Source]
            .into_iter()
            .chain(fluxes);
        let exact = self.definition.exact.iter().map(|_| Quantity::Exact);
        exact.chain(fields.map(Quantity::Data)).collect()
    }

    /// The formulas that the file gives for `field`.
    pub fn given(&self, field: Field) -> &'a [Entry] {
        let definition = self.definition;
        match field {
            Field::Source => definition.source.as_slice(),
            Field::Initial => definition.initial.as_slice(),
            Field::Dirichlet | Field::DirichletDerivatives => definition.dirichlet.as_slice(),
            Field::Flux(face) => definition.flux.get(&face).map_or(&[], std::slice::from_ref),
            Field::Diffusion => &definition.diffusion,
            Field::Reaction => std::slice::from_ref(&definition.reaction),
        }
    }

    /// Every formula of the file that gives u or a field.
    pub fn entries(&self) -> impl Iterator<Item = &'a Entry> {
        self.quantities().into_iter().flat_map(|quantity| match quantity {
            Quantity::Exact => self.definition.exact.as_slice(),
            Quantity::Data(field) => self.given(field),
        })
    }

    /// u, if `quantity` is derived from it.
    fn origin(&self, quantity: Quantity) -> Option<&'a Entry> {
        let coefficient = matches!(quantity, Quantity::Data(Field::Diffusion | Field::Reaction));
        self.definition.exact.as_ref().filter(|_| !coefficient)
    }

    /// What to call `quantity` in a message, and the bytes of the file to blame for it.
    pub fn subject(&self, quantity: Quantity) -> (String, Range<usize>) {
        let span = self.origin(quantity).map(|exact| exact.span.clone());
        match (quantity, span) {
            (Quantity::Exact, span) => ("`exact`".to_owned(), span.unwrap_or_default()),
            (Quantity::Data(field), Some(span)) => {
                (format!("`{field}`, as derived from `exact`,"), span)
            }
            (Quantity::Data(field), None) => {
                let spans = self.given(field).iter().map(|entry| entry.span.clone());
                let span = spans.reduce(|first, last| first.start..last.end);
                (format!("`{field}`"), span.unwrap_or_default())
            }
        }
    }

    pub fn recipe(&mut self, quantity: Quantity) -> Recipe {
        let mut written = match (self.origin(quantity), quantity) {
            (Some(exact), _) => vec![self.lower(exact)],
            (None, Quantity::Data(field)) => self.lower_field(field),
            (None, Quantity::Exact) => unreachable!("only a case with `exact` has that quantity"),
        };
        let (first, derived) = (written[0], self.origin(quantity).is_some());
        let components = match quantity {
            Quantity::Exact => [vec![first], self.gradient(first)].concat(),
            Quantity::Data(Field::DirichletDerivatives) => {
                [vec![first], self.gradient(first), vec![self.graph.derivative(first, TIME)]]
                    .concat()
            }
            Quantity::Data(Field::Source) if derived => {
                written.extend(
                    [Field::Diffusion, Field::Reaction]
                        .into_iter()
                        .flat_map(|field| self.lower_field(field)),
                );
                let terms = self.source_terms(first);
                vec![self.graph.sum(terms)]
            }
            Quantity::Data(Field::Flux(face)) if derived => {
                written.extend(self.lower_field(Field::Diffusion));
                let across = self.flow(first)[face.axis];
                vec![self.graph.scale(if face.upper { 1.0 } else { -1.0 }, across)]
            }
            Quantity::Data(_) => written.clone(),
        };
        let extent = self.extent(quantity);
        Recipe { components, written, extent }
    }

    /// The formula of a recipe, computed by `kernel` if there is one.
    pub fn formula(
        &mut self,
        recipe: impl Fn(&mut Self) -> Recipe,
        kernel: Option<Box<dyn Kernel>>,
    ) -> Staged {
        let Recipe { components, written, extent } = recipe(self);
        let gauge = Gauge::new(self.graph.tape(&written), extent);
        let mut plain = self.without_duals();
        let roots = recipe(&mut plain).components;
        let tape = plain.graph.tape(&roots);
        let is_wide = overflow::threatens(gauge.tape(), &extent);
        let kernel = match kernel {
            _ if is_wide => Box::new(Wide(tape.clone())),
            Some(compiled) => compiled,
            None => Box::new(Loaded::new(&mut self.graph, &components)),
        };
        let variables = components.iter().map(|&id| self.graph[id].variables).collect();
        let mut formula = Staged::new(kernel, gauge, tape, self.whole, variables);
        formula.is_wide = is_wide;
        formula
    }

    /// A is its upper triangle, mirrored. The lower one is a claim, which a search cannot prove.
    pub fn lower_field(&mut self, field: Field) -> Vec<Id> {
        let entries = self.given(field);
        let size = entries.len().isqrt();
        let upper = |at: usize| at.min(at % size * size + at / size);
        (0..entries.len()).map(|at| self.lower(&entries[upper(at)])).collect()
    }

    pub fn gradient(&mut self, function: Id) -> Vec<Id> {
        (0..self.definition.dimension()).map(|axis| self.graph.derivative(function, axis)).collect()
    }

    /// A∇u.
    fn flow(&mut self, exact: Id) -> Vec<Id> {
        let (diffusion, gradient) = (self.lower_field(Field::Diffusion), self.gradient(exact));
        let component = |row: &[Id]| {
            let terms: Vec<_> =
                row.iter().zip(&gradient).map(|(&a, &b)| self.graph.multiply(a, b)).collect();
            self.graph.sum(terms)
        };
        diffusion.chunks(gradient.len()).map(component).collect()
    }

    /// u_t, λu and the d terms of −div(A∇u).
    fn source_terms(&mut self, exact: Id) -> Vec<Id> {
        let reaction = self.lower(&self.definition.reaction);
        let mut terms =
            vec![self.graph.derivative(exact, TIME), self.graph.multiply(reaction, exact)];
        for (axis, component) in self.flow(exact).into_iter().enumerate() {
            let change = self.graph.derivative(component, axis);
            terms.push(self.graph.scale(-1.0, change));
        }
        terms
    }
}
