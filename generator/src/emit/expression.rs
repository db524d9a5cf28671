//! Prints expressions. Brackets are decided here, once, and each language only spells the parts.

use heatproof_problems::tree::{Comparison, Function};

use crate::lowered::{Id, Node, Operator, Routine};

pub const AXES: [&str; 3] = ["x", "y", "z"];
const NORMAL: [&str; 3] = ["nx", "ny", "nz"];

/// The name of a function's argument.
pub fn variable(node: Node) -> &'static str {
    match node {
        Node::Coordinate(axis) => AXES[axis],
        Node::Time => "t",
        Node::Normal(axis) => NORMAL[axis],
        Node::Material => "material",
        _ => unreachable!("{node:?} is no argument"),
    }
}

/// How tightly a piece of text holds together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Choice,
    /// Also a leading minus, which Fortran allows after no operator.
    Sum,
    Product,
    Power,
    Atom,
}

pub struct Text {
    pub text: String,
    pub binding: Binding,
}

impl Binding {
    pub fn of(self, text: impl Into<String>) -> Text {
        Text { text: text.into(), binding: self }
    }
}

/// How a language spells an expression. The defaults are the notation of case files.
pub trait Notation: Sized {
    const BRACKETS: [&str; 2] = ["(", ")"];
    const POWER: &str = "^";

    fn pi(&self) -> String {
        "pi".to_owned()
    }

    fn parameter(&self, index: usize) -> String;

    /// The test that `material` is the group with this number.
    fn in_group(&self, material: &str, group: usize) -> String;

    fn variable(&self, node: Node) -> String {
        variable(node).to_owned()
    }

    fn number(&self, value: f64) -> Text {
        Binding::Atom.of(format!("{value:?}"))
    }

    fn name(&self, letter: char, number: usize) -> String {
        format!("{letter}{number}")
    }

    fn negate(&self, size: Text) -> Text {
        Binding::Sum.of(format!("-{}", self.at_least(Binding::Product, size)))
    }

    fn binary(&self, operator: Operator, operands: [Text; 2]) -> Text {
        infix(self, operator, operands)
    }

    fn whole_power(&self, base: Text, exponent: u16) -> Text {
        self.power([base, Binding::Atom.of(exponent.to_string())])
    }

    fn power(&self, operands: [Text; 2]) -> Text {
        let [base, exponent] = operands.map(|operand| self.at_least(Binding::Atom, operand));
        Binding::Power.of(format!("{base}{}{exponent}", Self::POWER))
    }

    fn function(&self, function: Function, argument: Text) -> Text {
        call(function.name(), [argument])
    }

    fn sech(&self, argument: Text) -> Text {
        over_cosh(self, argument)
    }

    fn atan2(&self, operands: [Text; 2]) -> Text {
        call("atan2", operands)
    }

    /// `name` is "min" or "max".
    fn extreme(&self, name: &str, operands: [Text; 2]) -> Text {
        call(name, operands)
    }

    fn comparison(&self, comparison: Comparison) -> &'static str {
        match comparison {
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
        }
    }

    /// `[left, right, then, otherwise]`.
    fn choose(&self, comparison: Comparison, parts: [Text; 4]) -> Text {
        choose(self, comparison, parts)
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        Binding::Atom.of(format!("if({test}, {then}, {otherwise})"))
    }

    /// The text, in brackets unless it binds as tightly as `needed`.
    fn at_least(&self, needed: Binding, Text { text, binding }: Text) -> String {
        let [open, close] = Self::BRACKETS;
        if binding < needed { format!("{open}{text}{close}") } else { text }
    }
}

pub fn call<const N: usize>(name: &str, arguments: [Text; N]) -> Text {
    let arguments = arguments.map(|argument| argument.text).join(", ");
    Binding::Atom.of(format!("{name}({arguments})"))
}

pub fn over_cosh(notation: &impl Notation, argument: Text) -> Text {
    let cosh = notation.function(Function::Cosh, argument);
    notation.binary(Operator::Divide, [notation.number(1.0), cosh])
}

pub fn choose(notation: &impl Notation, comparison: Comparison, parts: [Text; 4]) -> Text {
    let [left, right, then, otherwise] = parts;
    let [left, right] = [left, right].map(|side| notation.at_least(Binding::Sum, side));
    let test = format!("{left} {} {right}", notation.comparison(comparison));
    notation.select(&test, &then.text, &otherwise.text)
}

/// A language's own atan2. Adding zero turns −0 into 0, so that the angle on its cut is π.
pub fn angle(notation: &impl Notation, name: &str, operands: [Text; 2]) -> Text {
    call(name, operands.map(|side| infix(notation, Operator::Add, [side, notation.number(0.0)])))
}

/// Keeps the graph's grouping, and with it the same rounding in every language.
pub fn infix(notation: &impl Notation, operator: Operator, [left, right]: [Text; 2]) -> Text {
    let (sign, binding, tighter) = match operator {
        Operator::Add => ("+", Binding::Sum, Binding::Product),
        Operator::Subtract => ("-", Binding::Sum, Binding::Product),
        Operator::Multiply => ("*", Binding::Product, Binding::Power),
        Operator::Divide => ("/", Binding::Product, Binding::Power),
    };
    let left = notation.at_least(binding, left);
    let right = notation.at_least(tighter, right);
    binding.of(format!("{left} {sign} {right}"))
}

/// One routine in one language.
pub struct Printer<'a, N> {
    pub notation: &'a N,
    pub routine: Routine<'a>,
}

impl<N: Notation> Printer<'_, N> {
    /// The node's name, or else its expression.
    pub fn value(&self, id: Id) -> String {
        self.operand(id).text
    }

    pub fn outputs(&self) -> Vec<String> {
        let outputs = self.routine.outputs.iter();
        outputs.map(|&id| self.value(id)).collect()
    }

    /// A name and an expression for each step.
    pub fn assignments(&self, steps: &[Id]) -> Vec<(String, String)> {
        let assignment = |&id| (self.value(id), self.expression(id).text);
        steps.iter().map(assignment).collect()
    }

    /// All that comes before [`outputs`](Self::outputs).
    pub fn body(&self) -> Vec<(String, String)> {
        self.assignments(&self.routine.steps(self.routine.outputs))
    }

    /// The outputs, if they need no names.
    pub fn written_out(&self) -> Option<Vec<String>> {
        self.routine.steps(self.routine.outputs).is_empty().then(|| self.outputs())
    }

    fn operand(&self, id: Id) -> Text {
        match self.routine.name(id) {
            Some((letter, number)) => Binding::Atom.of(self.notation.name(letter, number)),
            None => self.expression(id),
        }
    }

    fn expression(&self, id: Id) -> Text {
        let notation = self.notation;
        let of = |id| self.operand(id);
        match self.routine.graph.node(id) {
            Node::Number(bits) => notation.number(f64::from_bits(bits)),
            Node::Pi => Binding::Atom.of(notation.pi()),
            node @ (Node::Coordinate(_) | Node::Time | Node::Normal(_) | Node::Material) => {
                Binding::Atom.of(notation.variable(node))
            }
            Node::Parameter(index) => Binding::Atom.of(notation.parameter(index)),
            Node::Negate(size) => notation.negate(of(size)),
            Node::Binary(operator, operands) => notation.binary(operator, operands.map(of)),
            Node::WholePower(base, exponent) => notation.whole_power(of(base), exponent),
            Node::Power(operands) => notation.power(operands.map(of)),
            Node::Call(function, argument) => notation.function(function, of(argument)),
            Node::Sech(argument) => notation.sech(of(argument)),
            Node::Atan2(operands) => notation.atan2(operands.map(of)),
            Node::Min(operands) => notation.extreme("min", operands.map(of)),
            Node::Max(operands) => notation.extreme("max", operands.map(of)),
            Node::Select(comparison, parts) => notation.choose(comparison, parts.map(of)),
            Node::InGroup(group, parts) => {
                let [material, then, otherwise] = parts.map(|id| self.value(id));
                notation.select(&notation.in_group(&material, group), &then, &otherwise)
            }
        }
    }
}
