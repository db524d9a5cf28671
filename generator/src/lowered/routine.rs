//! A quantity as a list of assignments: which nodes get a name, and which pass between stages.

use heatproof_problems::tree::Function::{Cosh, Exp, Sinh, Sqrt};

use super::{Graph, Id, Node, Operator, Quantity, Stage};

/// Which subexpressions get a name. Sizes count nodes, and a name counts as one.
#[derive(Debug, Clone, Copy)]
pub struct Naming {
    /// The size from which a subexpression with several users is shared.
    pub shared_from: usize,
    /// The size that no expression passes.
    pub largest: usize,
    /// The same for what is set in a fraction, a root, an exponent or a choice, where no line can break.
    pub enclosed: usize,
    /// Whether every value that one stage hands to another is named.
    pub staged: bool,
    /// Whether a constant is named where an exponential of it may leave the range of doubles.
    pub names_exponents: bool,
}

impl Naming {
    /// Nothing is computed twice, and a statement fills about one line.
    pub const CODE: Self = Self {
        shared_from: 2,
        largest: 17,
        enclosed: usize::MAX,
        staged: false,
        names_exponents: false,
    };
}

fn enclosed(node: &Node) -> &[Id] {
    match node {
        Node::Binary(Operator::Divide, _) | Node::Call(Sqrt, _) => node.operands(),
        Node::Select(..) | Node::InGroup(..) => node.operands(),
        Node::Power(pair) => &pair[1..],
        _ => &[],
    }
}

pub struct Routine<'a> {
    pub graph: &'a Graph,
    pub outputs: &'a [Id],
    /// For each named node, its number among those of its stage.
    numbers: Vec<Option<usize>>,
}

impl<'a> Routine<'a> {
    pub fn new(Quantity { graph, outputs, .. }: &'a Quantity, naming: Naming) -> Self {
        let live = graph.ancestors(outputs, |_| false);
        let mut users = vec![0; graph.ids().len()];
        let mut named = vec![false; graph.ids().len()];
        let mut note_use = |id: Id, by: Stage| {
            let is_literal = matches!(graph.node(id), Node::Number(_) | Node::Pi);
            let is_handed_on = by == Stage::Mixed && graph.stage(id) != Stage::Mixed;
            users[id] += 1;
            named[id] |= naming.staged && is_handed_on && !is_literal;
        };
        outputs.iter().for_each(|&id| note_use(id, Stage::Mixed));
        for &id in &live {
            for &operand in graph.node(id).operands() {
                note_use(operand, graph.stage(id));
            }
        }

        for &id in live.iter().filter(|&&id| graph.stage(id) == Stage::Constant) {
            if let Node::Call(Exp | Sinh | Cosh, exponent) | Node::Sech(exponent) = graph.node(id) {
                named[exponent] |= naming.names_exponents;
            }
        }

        let mut sizes = vec![1; graph.ids().len()];
        for &id in &live {
            let node = graph.node(id);
            for &operand in enclosed(&node) {
                // A choice sets two of them side by side.
                if sizes[operand] > naming.enclosed / node.operands().len().div_ceil(2) {
                    (named[operand], sizes[operand]) = (true, 1);
                }
            }
            let mut operands = node.operands().to_vec();
            operands.sort_by_key(|&operand| sizes[operand]);
            let mut size = 1 + operands.iter().map(|&id| sizes[id]).sum::<usize>();
            while size > naming.largest
                && let Some(largest) = operands.pop()
            {
                named[largest] = true;
                size -= std::mem::replace(&mut sizes[largest], 1) - 1;
            }
            named[id] |= users[id] > 1 && size >= naming.shared_from;
            sizes[id] = if named[id] { 1 } else { size };
        }

        let mut counts = [0; 4];
        let number = |id: Id| {
            let count = &mut counts[graph.stage(id) as usize];
            *count += usize::from(named[id]);
            named[id].then_some(*count)
        };
        Self { graph, outputs, numbers: graph.ids().map(number).collect() }
    }

    /// The letter and the number of a named node.
    pub fn name(&self, id: Id) -> Option<(char, usize)> {
        let letter = match self.graph.stage(id) {
            Stage::Constant => 'c',
            Stage::Time => 't',
            Stage::Space => 's',
            Stage::Mixed => 'm',
        };
        self.numbers[id].map(|number| (letter, number))
    }

    /// The named nodes that `roots` need, stage by stage, each after those that it uses.
    pub fn steps(&self, roots: &[Id]) -> Vec<Id> {
        let mut steps = self.graph.ancestors(roots, |_| false);
        steps.retain(|&id| self.numbers[id].is_some());
        steps.sort_by_key(|&id| self.graph.stage(id));
        steps
    }

    /// The values that the last stage takes from the first two, as (space, time).
    /// Constants travel with the time, so that the last stage needs no parameters.
    pub fn stored(&self) -> (Vec<Id>, Vec<Id>) {
        let is_early = |id| self.graph.stage(id) != Stage::Mixed;
        let needed = self.graph.ancestors(self.outputs, is_early).into_iter();
        needed
            .filter(|&id| is_early(id) && self.numbers[id].is_some())
            .partition(|&id| self.graph.stage(id) == Stage::Space)
    }

    /// Whether `roots` are computed from a node that passes `test`.
    pub fn uses(&self, roots: &[Id], test: impl Fn(Node) -> bool) -> bool {
        let needed = self.graph.ancestors(roots, |_| false);
        needed.into_iter().any(|id| test(self.graph.node(id)))
    }
}
