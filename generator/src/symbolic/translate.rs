//! From our syntax tree to Symbolica's expressions, with decimals as exact rationals.

use heatproof_problems::tree::{Decimal, Expr, Function};
use symbolica::prelude::{Atom, AtomCore, AtomView, Integer, Rational, Symbol};

use super::{Algebra, factors, fraction};

/// Symbolica computes whole powers of numbers exactly: this many bytes of them at most.
const EXACT_POWER_BYTES: f64 = 1e5;

impl Algebra<'_> {
    /// The formula, with `time` in place of t.
    pub(super) fn translate(&self, expr: &Expr, time: &Atom) -> Atom {
        let operands = expr.children().iter().map(|child| self.translate(child, time));
        self.node(expr, operands.collect(), time)
    }

    /// One node of a formula, on its translated operands.
    pub(super) fn node(&self, expr: &Expr, operands: Vec<Atom>, time: &Atom) -> Atom {
        let of = |index: usize| operands[index].clone();
        match expr {
            Expr::Number(number) => Atom::num(rational(number)),
            Expr::Pi => Symbol::PI.into(),
            Expr::E => self.call(Function::Exp, Atom::one()),
            Expr::Coordinate(axis) => self.instance.coordinates[*axis].into(),
            Expr::Normal(axis) => self.instance.normal[*axis].into(),
            Expr::Time => time.clone(),
            Expr::Parameter(index) => self.parameters[*index].into(),
            Expr::Sum(_) => Atom::add_many(operands),
            Expr::Product(_) => Atom::mul_many(operands),
            Expr::Negation(_) => -of(0),
            Expr::Reciprocal(_) => self.power(of(0), Atom::num(-1)),
            Expr::Power(parts) if parts[0] == Expr::E => self.call(Function::Exp, of(1)),
            Expr::Power(_) => self.power(of(0), of(1)),
            Expr::Call(function, _) => self.call(*function, of(0)),
            Expr::Atan2(_) => self.instance.atan2.call((of(0), of(1))),
            Expr::Min(_) => pairwise(self.instance.min, &operands),
            Expr::Max(_) => pairwise(self.instance.max, &operands),
            Expr::If(comparison, _) => {
                let test = self.instance.comparison(*comparison);
                Symbol::IF.call((test.call((of(0), of(1))), of(2), of(3)))
            }
            Expr::Derivative(..) | Expr::Unknown(_) | Expr::Vector(_) | Expr::Operator(..) => {
                unreachable!("a datum is written out, and `system` takes its derivatives")
            }
        }
    }

    pub(super) fn call(&self, function: Function, argument: Atom) -> Atom {
        match self.instance.symbol(function) {
            Some(symbol) => symbol.call(argument),
            None => {
                debug_assert_eq!(function, Function::Sqrt);
                self.power(argument, Atom::num((1, 2)))
            }
        }
    }

    fn power(&self, base: Atom, exponent: Atom) -> Atom {
        if exponent.is_zero() {
            return Atom::one();
        }
        let whole = fraction(exponent.as_view()).filter(Rational::is_integer);
        let coefficient =
            factors(base.as_view()).into_iter().find(|factor| matches!(factor, AtomView::Num(_)));
        let is_safe = match (whole, coefficient) {
            (_, None) => true,
            (Some(whole), Some(number)) => {
                whole.abs().to_f64() * number.get_byte_size() as f64 <= EXACT_POWER_BYTES
            }
            // Symbolica 2.2 takes the root of some fractions wrongly: (4/3)^(1/2) gives 2/3.
            (None, Some(_)) => false,
        };
        if !is_safe {
            return self.instance.hold.call(base).pow(exponent);
        }
        let power = base.pow(exponent);
        Atom::mul_many(factors(power.as_view()).into_iter().map(|f| self.sech(f)))
    }

    /// Writes 1/cosh as sech, whose derivatives stay finite where cosh overflows.
    fn sech(&self, factor: AtomView) -> Atom {
        if let AtomView::Pow(power) = factor
            && let (AtomView::Fun(call), exponent) = power.get_base_exp()
            && self.instance.function(call.get_symbol()) == Some(Function::Cosh)
            && fraction(exponent).is_some_and(|exponent| exponent.is_negative())
        {
            return self.instance.sech.call_args(call.iter()).pow(-exponent);
        }
        factor.to_owned()
    }
}

fn rational(number: &Decimal) -> Rational {
    let digits: Integer = number.digits().parse().expect("digits make an integer");
    let scale = Integer::from(10).pow(number.exponent().unsigned_abs().into());
    if number.exponent() < 0 {
        Rational::new(digits, scale)
    } else {
        Rational::from(digits * scale)
    }
}

/// A function of two arguments over a list, as a balanced tree.
fn pairwise(function: Symbol, values: &[Atom]) -> Atom {
    match values.split_at(values.len() / 2) {
        ([], only) => only[0].clone(),
        (left, right) => function.call((pairwise(function, left), pairwise(function, right))),
    }
}
