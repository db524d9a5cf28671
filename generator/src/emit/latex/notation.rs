//! Formulas in TeX's notation: derived ones, and equations as they are written.

use heatproof_problems::tree::{self, Comparison, Definition, Expr, Function};

use super::text::{symbols, text};
use crate::emit::expression::{AXES, Binding, Notation, Text, infix, variable};
use crate::identifier;
use crate::lowered::{Node, Operator};

pub struct Latex<'a> {
    case: &'a Definition,
    /// Those of the parameters, then those of the unknowns.
    symbols: Vec<String>,
}

impl Notation for Latex<'_> {
    const BRACKETS: [&'static str; 2] = [r"\left(", r"\right)"];

    fn pi(&self) -> String {
        r"\pi".to_owned()
    }

    fn parameter(&self, index: usize) -> String {
        self.symbols[index].clone()
    }

    fn in_group(&self, material: &str, group: usize) -> String {
        format!(r"{material} = \text{{{}}}", text(&identifier::materials(self.case)[group]))
    }

    fn variable(&self, node: Node) -> String {
        match node {
            Node::Normal(axis) => format!("n_{}", AXES[axis]),
            Node::Material => r"\text{material}".to_owned(),
            _ => variable(node).to_owned(),
        }
    }

    fn atan2(&self, [y, x]: [Text; 2]) -> Text {
        operator("operatorname{atan2}", &format!("{}, {}", y.text, x.text))
    }

    fn number(&self, value: f64) -> Text {
        let text = format!("{value:?}");
        match text.split_once('e') {
            Some(("1", power)) => Binding::Power.of(format!("10^{{{power}}}")),
            Some((digits, power)) => Binding::Product.of(format!(r"{digits} \cdot 10^{{{power}}}")),
            None => Binding::Atom.of(text.trim_end_matches(".0")),
        }
    }

    /// No parameter is calligraphic.
    fn name(&self, letter: char, number: usize) -> String {
        format!(r"\mathcal{{{}}}_{{{number}}}", letter.to_ascii_uppercase())
    }

    fn binary(&self, operator: Operator, [left, right]: [Text; 2]) -> Text {
        match operator {
            Operator::Divide => {
                Binding::Power.of(format!(r"\frac{{{}}}{{{}}}", left.text, right.text))
            }
            Operator::Multiply => {
                let [left, right] = [left, right].map(|side| self.at_least(Binding::Product, side));
                let is_number = right.starts_with(char::is_numeric) || right.starts_with(r"\frac");
                let sign = if is_number { r"\cdot" } else { r"\," };
                Binding::Product.of(format!("{left} {sign} {right}"))
            }
            _ => infix(self, operator, [left, right]),
        }
    }

    fn power(&self, [base, exponent]: [Text; 2]) -> Text {
        let base = self.at_least(Binding::Atom, base);
        Binding::Power.of(format!("{base}^{{{}}}", exponent.text))
    }

    fn function(&self, function: Function, Text { text, .. }: Text) -> Text {
        let name = function.name();
        match function {
            Function::Sqrt => Binding::Power.of(format!(r"\sqrt{{{text}}}")),
            Function::Abs => Binding::Atom.of(format!(r"\left|{text}\right|")),
            Function::Asin | Function::Acos | Function::Atan => {
                operator(&format!("arc{}", &name[1..]), &text)
            }
            Function::Asinh | Function::Erf | Function::Erfc => {
                operator(&format!("operatorname{{{name}}}"), &text)
            }
            _ => operator(name, &text),
        }
    }

    fn extreme(&self, name: &str, [left, right]: [Text; 2]) -> Text {
        operator(name, &format!("{}, {}", left.text, right.text))
    }

    fn comparison(&self, comparison: Comparison) -> &'static str {
        match comparison {
            Comparison::Less => "<",
            Comparison::LessOrEqual => r"\le",
        }
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        Binding::Choice.of(format!(
            r"\begin{{cases}} {then} & \text{{if }} {test} \\ {otherwise} & \text{{otherwise}} \end{{cases}}"
        ))
    }
}

fn operator(name: &str, arguments: &str) -> Text {
    Binding::Atom.of(format!(r"\{name}\left({arguments}\right)"))
}

impl<'a> Latex<'a> {
    pub fn new(case: &'a Definition) -> Self {
        let unknowns = case.system.iter().flat_map(|own| &own.unknowns).map(tree::Named::unknown);
        let parameters = case.parameters.iter().map(|own| own.0.as_str());
        Self { case, symbols: symbols(&Vec::from_iter(parameters.chain(unknowns))) }
    }

    pub fn unknown(&self, index: usize) -> &str {
        &self.symbols[self.case.parameters.len() + index]
    }

    pub fn written(&self, expr: &Expr) -> Text {
        let of = |index: usize| self.written(&expr.children()[index]);
        let tight = |index: usize| self.at_least(Binding::Atom, of(index));
        let list = || Vec::from_iter((0..expr.children().len()).map(|at| of(at).text)).join(", ");
        match expr {
            Expr::Number(number) => self.number(number.value()),
            Expr::Pi => Binding::Atom.of(self.pi()),
            Expr::E => Binding::Atom.of("e"),
            Expr::Coordinate(axis) => Binding::Atom.of(AXES[*axis]),
            Expr::Time => Binding::Atom.of("t"),
            Expr::Normal(axis) => Binding::Atom.of(self.variable(Node::Normal(*axis))),
            Expr::Parameter(index) => Binding::Atom.of(self.parameter(*index)),
            Expr::Unknown(index) => Binding::Atom.of(self.unknown(*index)),
            Expr::Sum(terms) => terms[1..].iter().fold(of(0), |sum, term| match term {
                Expr::Negation(size) => self.binary(Operator::Subtract, [sum, self.written(size)]),
                _ => self.binary(Operator::Add, [sum, self.written(term)]),
            }),
            Expr::Product(factors) => self.product(factors),
            Expr::Reciprocal(_) => self.product(std::slice::from_ref(expr)),
            Expr::Negation(_) => self.negate(of(0)),
            Expr::Power(_) => self.power([of(0), of(1)]),
            Expr::Call(function, _) => self.function(*function, of(0)),
            Expr::Atan2(_) => self.atan2([of(0), of(1)]),
            Expr::Min(_) => operator("min", &list()),
            Expr::Max(_) => operator("max", &list()),
            Expr::If(comparison, _) => self.choose(*comparison, [0, 1, 2, 3].map(of)),
            Expr::Vector(all) if matches!(all[0], Expr::Normal(_)) => {
                Binding::Atom.of(r"\mathbf{n}")
            }
            Expr::Vector(_) => Binding::Atom.of(format!(r"\left({}\right)", list())),
            Expr::Derivative(axis, order, _) => {
                Binding::Product.of(format!("{} {}", partial(*axis, *order), tight(0)))
            }
            Expr::Operator(operator, _) => Binding::Product.of(match operator {
                tree::Operator::Gradient => format!(r"\nabla {}", tight(0)),
                tree::Operator::Divergence => format!(r"\operatorname{{div}} {}", tight(0)),
                tree::Operator::Laplacian => format!(r"\Delta {}", tight(0)),
                tree::Operator::Dot => {
                    [0, 1].map(|at| self.at_least(Binding::Product, of(at))).join(r" \cdot ")
                }
            }),
        }
    }

    /// One fraction, without factors of 1.
    fn product(&self, factors: &[Expr]) -> Text {
        if let [Expr::Negation(first), rest @ ..] = factors {
            return self.negate(self.product(&[std::slice::from_ref(&**first), rest].concat()));
        }
        let (below, above): (Vec<_>, Vec<_>) =
            factors.iter().partition(|own| matches!(own, Expr::Reciprocal(_)));
        let join = |all: Vec<&Expr>| {
            // A scalar product would take in the factor after it.
            let factor = |(at, own): (usize, &&Expr)| match own {
                Expr::Operator(tree::Operator::Dot, _) if at + 1 < all.len() => {
                    Binding::Sum.of(self.written(own).text)
                }
                _ => self.written(own),
            };
            let all = all.iter().enumerate().map(factor).filter(|own| own.text != "1");
            all.reduce(|left, right| self.binary(Operator::Multiply, [left, right]))
        };
        let above = join(above).unwrap_or(self.number(1.0));
        match join(below.into_iter().map(|own| &own.children()[0]).collect()) {
            Some(below) => self.binary(Operator::Divide, [above, below]),
            None => above,
        }
    }
}

/// The derivative along x, y, z or t.
pub fn partial(axis: usize, order: usize) -> String {
    let power = if order > 1 { format!("^{{{order}}}") } else { String::new() };
    format!(r"\partial_{}{power}", AXES.get(axis).unwrap_or(&"t"))
}
