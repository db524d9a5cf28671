//! Formulas as text: their syntax tree and their parser.

mod constant;
mod expansion;
mod lexer;
mod names;
mod operators;
mod parser;
mod tree;

pub use constant::{evaluate_assignment, evaluate_constant};
pub(crate) use expansion::Expansion;
pub(crate) use names::{Calculus, Scope, is_reserved, spell_greek, spell_name};
pub(crate) use parser::{parse, parse_test};
pub use tree::{Comparison, Decimal, Expr, Function, Operator, Test};
pub(crate) use tree::{angle, smaller};
