//! The syntax tree of format 1, and its translation from and to today's.

use crate::expression::{self as today, Comparison, Decimal};

/// A formula. Sums and products are flat, so a tree is only as deep as its brackets.
#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    /// A number that is not negative.
    Number(Decimal),
    /// π.
    Pi,
    /// Euler's number.
    E,
    /// x, y or z, as 0, 1 or 2.
    Coordinate(usize),
    /// t.
    Time,
    /// A parameter, by its place in the case's list.
    Parameter(usize),
    /// Two or more terms. `a - b` is `a` plus the negation of `b`.
    Sum(Vec<Expr>),
    /// Two or more factors. `a / b` is `a` times the reciprocal of `b`.
    Product(Vec<Expr>),
    /// −a.
    Negation(Box<Expr>),
    /// 1 / a.
    Reciprocal(Box<Expr>),
    /// A base and its exponent.
    Power(Box<[Expr; 2]>),
    /// A function of one argument.
    Call(Function, Box<Expr>),
    /// The smallest of two or more values.
    Min(Vec<Expr>),
    /// The largest of two or more values.
    Max(Vec<Expr>),
    /// `[left, right, then, otherwise]`. `a > b` is stored as `b < a`.
    If(Comparison, Box<[Expr; 4]>),
}

/// The functions of one argument. The parser writes `sec`, `coth` and their kin as reciprocals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the documentation")]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Abs,
}

/// Each function with its like of today, in the order of their declaration.
const FUNCTIONS: [(Function, today::Function); 13] = [
    (Function::Sqrt, today::Function::Sqrt),
    (Function::Exp, today::Function::Exp),
    (Function::Log, today::Function::Log),
    (Function::Sin, today::Function::Sin),
    (Function::Cos, today::Function::Cos),
    (Function::Tan, today::Function::Tan),
    (Function::Sinh, today::Function::Sinh),
    (Function::Cosh, today::Function::Cosh),
    (Function::Tanh, today::Function::Tanh),
    (Function::Asin, today::Function::Asin),
    (Function::Acos, today::Function::Acos),
    (Function::Atan, today::Function::Atan),
    (Function::Abs, today::Function::Abs),
];

impl Function {
    /// The name in a case file.
    pub fn name(self) -> &'static str {
        FUNCTIONS[self as usize].1.name()
    }
}

impl Expr {
    /// The operands of this node.
    pub fn children(&self) -> &[Expr] {
        match self {
            Self::Sum(all) | Self::Product(all) | Self::Min(all) | Self::Max(all) => all,
            Self::Negation(one) | Self::Reciprocal(one) | Self::Call(_, one) => {
                std::slice::from_ref(one)
            }
            Self::Power(two) => &two[..],
            Self::If(_, four) => &four[..],
            _ => &[],
        }
    }

    /// Whether this node, or any below it, passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.contains(test))
    }

    /// The value at a point and a time, by a plain walk of the tree.
    ///
    /// # Panics
    /// If `parameters` is shorter than the list that the formula was parsed with.
    pub fn value(&self, point: crate::Point, time: f64, parameters: &[f64]) -> f64 {
        self.today().value(point, time, parameters)
    }

    fn today(&self) -> today::Expr {
        use today::Expr::*;
        let all = || self.children().iter().map(Self::today).collect();
        match self {
            Self::Number(number) => Number(number.clone()),
            Self::Pi => Pi,
            Self::E => E,
            Self::Coordinate(axis) => Coordinate(*axis),
            Self::Time => Time,
            Self::Parameter(index) => Parameter(*index),
            Self::Sum(_) => Sum(all()),
            Self::Product(_) => Product(all()),
            Self::Min(_) => Min(all()),
            Self::Max(_) => Max(all()),
            Self::Negation(one) => Negation(one.today().into()),
            Self::Reciprocal(one) => Reciprocal(one.today().into()),
            Self::Call(function, one) => Call(FUNCTIONS[*function as usize].1, one.today().into()),
            Self::Power(two) => Power(two.each_ref().map(Self::today).into()),
            Self::If(test, four) => If(*test, four.each_ref().map(Self::today).into()),
        }
    }

    /// There is none if the formula has a later function.
    pub(super) fn of(expr: &today::Expr) -> Option<Self> {
        use today::Expr::*;
        let mut all: Vec<Self> = expr.children().iter().map(Self::of).collect::<Option<_>>()?;
        Some(match expr {
            Number(number) => Self::Number(number.clone()),
            Pi => Self::Pi,
            E => Self::E,
            Coordinate(axis) => Self::Coordinate(*axis),
            Time => Self::Time,
            Parameter(index) => Self::Parameter(*index),
            Sum(_) => Self::Sum(all),
            Product(_) => Self::Product(all),
            Min(_) => Self::Min(all),
            Max(_) => Self::Max(all),
            Negation(_) => Self::Negation(all.pop()?.into()),
            Reciprocal(_) => Self::Reciprocal(all.pop()?.into()),
            Call(function, _) => {
                Self::Call(FUNCTIONS.iter().find(|own| own.1 == *function)?.0, all.pop()?.into())
            }
            Power(_) => Self::Power(all.try_into().ok()?),
            If(test, _) => Self::If(*test, all.try_into().ok()?),
            Atan2(_) | Derivative(..) | Normal(_) | Unknown(_) | Vector(_) | Operator(..) => {
                return None;
            }
        })
    }
}
