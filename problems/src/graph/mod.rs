//! The formulas of a case as one list of operations, with parameters filled in and equal
//! subtrees shared. Operands come before their users, so no pass needs recursion.

mod collection;
mod derivative;
mod exponents;
mod lowering;
mod operation;
mod separation;
mod tape;

use std::collections::HashMap;

use crate::enclosure::Interval;
use crate::expression::Function;
pub use operation::{Id, Node, Operation, Place, TIME, Variables};
pub use tape::{Tape, needed};

pub const ZERO: Id = 0;
pub const ONE: Id = 1;

#[derive(Clone)]
pub struct Graph {
    nodes: Vec<Node>,
    known: HashMap<(Operation, [Id; 3], u64), Id>,
    /// Those that were asked for, by their root and their axis.
    derivatives: HashMap<(Id, usize), Id>,
    uses_duals: bool,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub fn new() -> Self {
        let (nodes, known, derivatives) = Default::default();
        let mut graph = Self { nodes, known, derivatives, uses_duals: true };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    /// A graph that records every step of a derivative, so that intervals can enclose it.
    pub fn without_duals() -> Self {
        Self { uses_duals: false, ..Self::new() }
    }

    pub fn uses_duals(&self) -> bool {
        self.uses_duals
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn is_too_large(&self) -> bool {
        self.nodes.len() > crate::limits::OPERATIONS
    }

    /// The operations that `roots` need.
    pub fn tape(&self, roots: &[Id]) -> Tape {
        Tape::new(&self.nodes, roots)
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.rounded(value, Interval::exactly(value))
    }

    /// A constant that is computed as `value`, and whose true value lies in `bounds`.
    pub fn rounded(&mut self, value: f64, bounds: Interval) -> Id {
        let error = (bounds - Interval::exactly(value)).largest();
        // Adding zero turns −0 into 0.
        let (operation, variables) = (Operation::Constant(value + 0.0), Variables::default());
        self.share(Node { operation, operands: [ZERO; 3], variables, derived: false, error })
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (ZERO, other) => other,
            (a, b) => self.insert(Operation::Add, &[a, b]),
        }
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Id>) -> Id {
        terms.into_iter().fold(ZERO, |sum, term| self.add(sum, term))
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        let negated = self.scale(-1.0, b);
        self.add(a, negated)
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (ZERO, other) if self[other].constant().is_none() => ZERO,
            (ONE, other) => other,
            (a, b) if a == b => self.power(a, 2.0),
            (a, b) => self.insert(Operation::Multiply, &[a, b]),
        }
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.multiply(factor, a)
    }

    pub fn power(&mut self, base: Id, exponent: f64) -> Id {
        match self[base].operation {
            _ if exponent == 0.0 => ONE,
            _ if exponent == 1.0 => base,
            Operation::Power(inner) if inner.fract() == 0.0 && exponent.fract() == 0.0 => {
                self.power(self[base].operands[0], inner * exponent)
            }
            _ => self.insert(Operation::Power(exponent), &[base]),
        }
    }

    pub fn call(&mut self, function: Function, argument: Id) -> Id {
        match function {
            Function::Sqrt => self.power(argument, 0.5),
            _ => self.insert(Operation::Call(function), &[argument]),
        }
    }

    pub fn variable(&mut self, axis: usize) -> Id {
        self.insert(Operation::Variable(axis), &[])
    }

    /// `then` where `gap` is below zero, and `otherwise` elsewhere.
    pub fn switch(&mut self, gap: Id, [then, otherwise]: [Id; 2]) -> Id {
        self.insert(Operation::If, &[gap, then, otherwise])
    }

    /// `root` with these nodes in place of x, y and z. No derivative in it may be left to duals.
    pub fn substitute(&mut self, root: Id, coordinates: [Id; 3]) -> Id {
        let mut images = HashMap::new();
        for id in needed(&self.nodes, &[root], |_| false) {
            let node = self[id];
            let operands: Vec<Id> = node.used().iter().map(|operand| images[operand]).collect();
            let image = match (node.operation, &operands[..]) {
                _ if !node.variables.has_space() => id,
                (Operation::Variable(axis), _) => coordinates[axis],
                (Operation::Multiply, &[a, b]) => self.multiply(a, b),
                (Operation::If, &[gap, then, otherwise])
                    if let Some(gap) = self[gap].constant() =>
                {
                    if gap < 0.0 {
                        then
                    } else {
                        otherwise
                    }
                }
                (operation, _) => self.insert(operation, &operands),
            };
            images.insert(id, image);
        }
        images[&root]
    }

    /// The node for this operation: a constant if it can be, an existing node if there is one.
    fn insert(&mut self, operation: Operation, given: &[Id]) -> Id {
        let mut operands = [ZERO; 3];
        operands[..given.len()].copy_from_slice(given);
        let variables = match operation {
            Operation::Variable(axis) => Variables::only(axis),
            _ => given.iter().map(|&id| self[id].variables).collect(),
        };
        if variables.count() == 0 && !given.is_empty() {
            let values = operands.map(|id| self[id].constant().unwrap_or(f64::NAN));
            let bounds = operands.map(|id| self[id].bounds().unwrap_or(Interval::ALL));
            return self.rounded(operation.apply(values), operation.enclose(bounds));
        }
        let derived = matches!(operation, Operation::Derivative(_))
            || given.iter().any(|&id| self[id].derived);
        self.share(Node { operation, operands, variables, derived, error: 0.0 })
    }

    fn share(&mut self, node: Node) -> Id {
        let key = (node.operation, node.operands, (node.error + 0.0).to_bits());
        *self.known.entry(key).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}
