//! Parses the vectors and the operators of an equation, and checks each operand's rank.

use std::ops::Range;

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{Expr, Operator};
use crate::error::CaseErrorKind::{Limit, Syntax};
use crate::graph::TIME;
use crate::limits;

/// `diff` has no operator.
const NAMES: [(&str, Option<Operator>); 10] = [
    ("diff", None),
    ("derivative", None),
    ("grad", Some(Operator::Gradient)),
    ("gradient", Some(Operator::Gradient)),
    ("div", Some(Operator::Divergence)),
    ("divergence", Some(Operator::Divergence)),
    ("laplacian", Some(Operator::Laplacian)),
    ("laplace", Some(Operator::Laplacian)),
    ("dot", Some(Operator::Dot)),
    ("inner", Some(Operator::Dot)),
];

const SHADOWED: &str =
    "; the case gives `n` another meaning, so write `normal` for the outward normal";
const RANKS: [&str; 3] = ["a scalar", "a vector", "a matrix"];

fn named(name: &str) -> Option<Option<Operator>> {
    NAMES.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.1)
}

pub fn is_operator(name: &str) -> bool {
    named(name).is_some()
}

/// 0 for a scalar, 1 for a vector and 2 for a matrix.
pub fn rank(expr: &Expr) -> usize {
    match expr {
        Expr::Product(factors) => factors.iter().map(rank).sum(),
        Expr::Sum(_) | Expr::Negation(_) | Expr::Derivative(..) => rank(&expr.children()[0]),
        Expr::Vector(components) => 1 + rank(&components[0]),
        Expr::Operator(Operator::Gradient, _) => 1,
        Expr::Operator(Operator::Dot, pair) => rank(&pair[0]) - 1,
        _ => 0,
    }
}

impl Parser<'_> {
    pub fn scalar(&mut self) -> Parsed {
        self.ranked(0, Self::sum)
    }

    pub fn ranked(&mut self, wanted: usize, rule: fn(&mut Self) -> Parsed) -> Parsed {
        let (first, expr) = (self.next, rule(self)?);
        self.check_rank(&expr, first, wanted, "").map(|()| expr)
    }

    /// That of what was read from the token `first` on.
    pub fn check_rank(&self, expr: &Expr, first: usize, wanted: usize, advice: &str) -> Parsed<()> {
        self.refuse_unless(expr, first..self.next, wanted, advice)
    }

    /// Of two terms, each with its tokens, the one of the higher rank is blamed.
    pub fn check_alike(&self, terms: [(&Expr, Range<usize>); 2]) -> Parsed<()> {
        let least = rank(terms[0].0).min(rank(terms[1].0));
        terms.into_iter().try_for_each(|(term, tokens)| self.refuse_unless(term, tokens, least, ""))
    }

    fn refuse_unless(
        &self,
        expr: &Expr,
        tokens: Range<usize>,
        wanted: usize,
        advice: &str,
    ) -> Parsed<()> {
        let advice = match expr {
            _ if rank(expr) == wanted => return Ok(()),
            Expr::Vector(only) if only.len() == 1 && !matches!(only[0], Expr::Normal(_)) => {
                "; square brackets make a vector, so group with round ones"
            }
            Expr::Parameter(index) if self.scope.parameters[*index] == "n" => SHADOWED,
            Expr::Unknown(index) if self.unknown(*index) == "n" => SHADOWED,
            _ => advice,
        };
        let (found, wanted) = (RANKS[rank(expr)], RANKS[wanted]);
        Err(Syntax
            .at(self.span_of(tokens), format!("this is {found}, where {wanted} belongs{advice}")))
    }

    fn unknown(&self, index: usize) -> &str {
        self.scope.calculus.map_or("", |own| own.unknowns[index])
    }

    pub fn vector(&mut self) -> Parsed {
        let (first, bracket) = (self.next, self.span());
        let mut components: Vec<Expr> = Vec::new();
        while self.take(if components.is_empty() { "[" } else { "," }).is_some() {
            let (start, component) = (self.next, self.sum()?);
            let wanted = components.first().map_or(rank(&component).min(1), rank);
            self.check_rank(&component, start, wanted, "")?;
            components.push(component);
        }
        self.close('[', bracket)?;
        let (count, dimension) = (components.len(), self.scope.dimension);
        if count != dimension {
            let message = format!(
                "square brackets make a vector, which in this {dimension}D case needs a component \
                 for each axis, but has {count}"
            );
            return Err(Syntax.at(self.span_of(first..self.next), message));
        }
        Ok(Expr::Vector(components))
    }

    /// Reads the arguments of the operator called `name`.
    pub fn operator(&mut self, name: &str) -> Parsed {
        let (first, operand) = (self.next, self.sum()?);
        let Some(operator) = named(name).flatten() else { return self.derivatives(operand) };
        let (wanted, advice) = match operator {
            Operator::Gradient | Operator::Laplacian => (0, "; take each component by itself"),
            Operator::Divergence => (1, "; a derivative of a scalar is diff(a, x)"),
            Operator::Dot => (rank(&operand).max(1), "; scalars are multiplied with `*`"),
        };
        self.check_rank(&operand, first, wanted, advice)?;
        let mut operands = vec![operand];
        if operator == Operator::Dot {
            self.comma("`dot` takes two vectors, as in dot(grad(u), n)")?;
            operands.push(self.ranked(1, Self::sum)?);
        }
        match self.peek() {
            Token::Sign(',') => {
                Err(Syntax.at(self.span(), format!("`{name}` takes no further argument")))
            }
            _ => Ok(Expr::Operator(operator, operands)),
        }
    }

    fn comma(&mut self, otherwise: &str) -> Parsed<()> {
        self.take(",").map(drop).ok_or_else(|| Syntax.at(self.span(), otherwise))
    }

    /// Reads variables, each with an order or without.
    fn derivatives(&mut self, operand: Expr) -> Parsed {
        const USAGE: &str = "`diff` takes a variable and then its order, as in diff(u, t), \
                             diff(u, x, 2) or diff(u, x, y)";
        self.comma(USAGE)?;
        let (mut orders, mut last) = ([0.0; 1 + TIME], None);
        loop {
            let (first, argument) = (self.next, self.sum()?);
            let span = self.span_of(first..self.next);
            let (axis, order) = match (&argument, last.take()) {
                (&Expr::Coordinate(axis), _) => (*last.insert(axis), 1.0),
                (Expr::Time, _) => (*last.insert(TIME), 1.0),
                (Expr::Number(order), Some(axis)) if order.exponent() >= 0 => {
                    (axis, order.value() - 1.0)
                }
                _ => return Err(Syntax.at(span, USAGE)),
            };
            orders[axis] += order;
            if orders[axis] > limits::ORDER as f64 {
                let message = format!("a derivative may have at most the order {}", limits::ORDER);
                return Err(Limit.at(span, message));
            }
            if self.take(",").is_none() {
                break;
            }
        }
        let taken = orders.into_iter().enumerate().filter(|own| own.1 > 0.0);
        Ok(taken
            .fold(operand, |own, (axis, order)| Expr::Derivative(axis, order as usize, own.into())))
    }
}
