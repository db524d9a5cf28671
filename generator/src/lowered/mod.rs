//! The lowered form: plain arithmetic, which every printer reads and no Symbolica type enters.

mod graph;
mod kind;
mod routine;

pub use graph::{Graph, Id, Node, Operator, Stage};
pub use kind::{Datum, Kind, Shape};
pub use routine::{Naming, Routine};

/// What a formula is arranged for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Evaluation in stages, with limits at removable singularities.
    Code,
    /// One line of text, with those limits and as few choices as may be.
    Line,
    /// Reading: with fractions, and without the limits.
    Print,
}

/// One function of a case, as a graph of operations.
#[derive(Debug, PartialEq)]
pub struct Quantity {
    pub kind: Kind,
    pub graph: Graph,
    /// One node for each component.
    pub outputs: Vec<Id>,
}

impl Quantity {
    /// Whether the outputs are computed from `node`.
    pub fn uses(&self, node: Node) -> bool {
        self.uses_any(|own| own == node)
    }

    /// Whether the outputs are computed from a node that passes `test`.
    pub fn uses_any(&self, test: impl Fn(Node) -> bool) -> bool {
        let needed = self.graph.ancestors(&self.outputs, |_| false);
        needed.into_iter().any(|id| test(self.graph.node(id)))
    }
}

/// Stands in for a divisor's zero. Its square root is far below rounding, and its fourth power is still a normal double.
pub const TINY: f64 = 1e-60;
