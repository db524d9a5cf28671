//! A definition on the graph: its formulas, their names in messages, and the operators of the equation.

use std::ops::Range;

use super::Quantity;
use crate::definition::{Definition, Entry, Kind, Material};
use crate::enclosure::Extent;
use crate::error::{CaseErrorKind::Limit, Fault};
use crate::graph::{Graph, Id, ONE, TIME, Variables, ZERO};
use crate::layout::{Choice, Layout};
use crate::{Field, limits};

pub struct Equation<'a> {
    pub definition: &'a Definition,
    pub parameters: &'a [f64],
    pub layout: &'a Layout,
    pub graph: Graph,
    /// The box, and the interval from 0 to T.
    pub whole: Extent,
}

impl<'a> Equation<'a> {
    pub fn new(definition: &'a Definition, parameters: &'a [f64], layout: &'a Layout) -> Self {
        // Dual numbers stop at the second derivative.
        let graph = if definition.system.is_some() { Graph::without_duals() } else { Graph::new() };
        Self { definition, parameters, layout, graph, whole: layout.whole }
    }

    /// The same equation on a new graph, whose derivatives intervals can enclose.
    pub fn without_duals(&self) -> Self {
        Self { graph: Graph::without_duals(), ..*self }
    }

    pub fn lower(&mut self, entry: &Entry) -> Id {
        self.graph.lower(&entry.expr, self.parameters)
    }

    pub fn check_size(&self) -> Result<(), Fault> {
        if self.graph.is_too_large() {
            let message = format!(
                "the formulas and their derivatives may have at most {} operations",
                limits::OPERATIONS
            );
            return Err(Limit.at(0..0, message));
        }
        Ok(())
    }

    /// The coordinates that the case has, and t unless it is steady.
    pub fn variables(&self) -> Variables {
        let time = self.definition.final_time.iter().map(|_| TIME);
        (0..self.definition.dimension()).chain(time).map(Variables::only).collect()
    }

    pub fn material(&self, choice: &Choice) -> &'a Material {
        &self.definition.materials[choice.material]
    }

    /// The formulas that the file gives for `field`.
    pub fn given(&self, material: &'a Material, field: Field) -> &'a [Entry] {
        let kind = self.definition.part_of(field).map(|part| &self.definition.boundary[part].kind);
        match (field, kind) {
            (Field::Transfer(_) | Field::EffectiveTransfer(_), Some(kind)) => {
                &robin(kind)[..robin(kind).len().min(1)]
            }
            (_, Some(Kind::Dirichlet { value: entry } | Kind::Natural { flux: entry, .. })) => {
                entry.as_slice()
            }
            (Field::Source, _) => material.source.as_slice(),
            (Field::Initial, _) => material.initial.as_slice(),
            (Field::Diffusion, _) => &material.diffusion,
            (Field::Capacity, _) => material.capacity.as_slice(),
            (Field::Advection, _) => &self.definition.advection,
            _ => std::slice::from_ref(&material.reaction),
        }
    }

    /// What to call `quantity` in a message, and the bytes of the file to blame for it.
    pub fn subject(&self, material: &'a Material, quantity: Quantity) -> (String, Range<usize>) {
        match (quantity, origin(material, quantity)) {
            (Quantity::Data(field), None) => {
                let entries = self.given(material, field);
                let span = entries
                    .iter()
                    .map(|entry| entry.span.clone())
                    .reduce(|first, last| first.start..last.end);
                let key =
                    entries.first().map_or(self.definition.key(field), |entry| entry.key.clone());
                (format!("`{key}`"), span.unwrap_or_default())
            }
            (Quantity::Data(field), Some(exact)) => (
                format!("`{}`, as derived from `{}`,", self.definition.key(field), exact.key),
                exact.span.clone(),
            ),
            (Quantity::Exact, exact) => {
                exact.map(|own| (format!("`{}`", own.key), own.span.clone())).unwrap_or_default()
            }
        }
    }

    /// A field that is left out is 0, or 1 for c. A is its upper triangle, mirrored: the lower one
    /// is a claim, which a search cannot prove.
    pub fn lower_field(&mut self, material: &'a Material, field: Field) -> Vec<Id> {
        let entries = self.given(material, field);
        let size = if field == Field::Diffusion { entries.len().isqrt() } else { 1 };
        let upper = |at: usize| at.min(at % size * size + at / size);
        match (entries, field) {
            ([], Field::Capacity) => vec![ONE],
            ([], _) => vec![ZERO],
            _ => (0..entries.len()).map(|at| self.lower(&entries[upper(at)])).collect(),
        }
    }

    pub fn gradient(&mut self, function: Id) -> Vec<Id> {
        (0..self.definition.dimension()).map(|axis| self.graph.derivative(function, axis)).collect()
    }

    pub fn divergence(&mut self, vector: &[Id]) -> Id {
        let terms: Vec<Id> = vector
            .iter()
            .enumerate()
            .map(|(axis, &own)| self.graph.derivative(own, axis))
            .collect();
        self.graph.sum(terms)
    }

    pub fn dot(&mut self, a: &[Id], b: &[Id]) -> Id {
        let terms: Vec<_> = a.iter().zip(b).map(|(&a, &b)| self.graph.multiply(a, b)).collect();
        self.graph.sum(terms)
    }

    /// A∇u.
    pub fn flow(&mut self, material: &'a Material, exact: Id) -> Vec<Id> {
        let (diffusion, gradient) =
            (self.lower_field(material, Field::Diffusion), self.gradient(exact));
        diffusion.chunks(gradient.len()).map(|row| self.dot(row, &gradient)).collect()
    }
}

/// σ and u_∞, or nothing.
pub fn robin(kind: &Kind) -> &[Entry] {
    match kind {
        Kind::Natural { robin: Some(both), .. } => &both[..],
        _ => &[],
    }
}

/// u, if `quantity` is derived from it.
pub fn origin(material: &Material, quantity: Quantity) -> Option<&Entry> {
    use Field::*;
    let is_coefficient = matches!(
        quantity,
        Quantity::Data(
            Diffusion
                | Reaction
                | Capacity
                | Advection
                | EffectiveReaction
                | Transfer(_)
                | EffectiveTransfer(_)
        )
    );
    material.exact.as_ref().filter(|_| !is_coefficient)
}
