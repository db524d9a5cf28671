//! Powers and functions of a [`Sum`].

use super::sum::{DEPTH, Sector, Sum, Term};
use crate::enclosure::Interval;
use crate::enclosure::series::{function_terms, power_terms};
use crate::expression::Function;

/// Whole powers up to this are multiplied out, so that their terms can cancel.
const MOST_FACTORS: f64 = 8.0;

/// ε in |log ρ| ≤ ρ^(−ε)/(eε). A smaller one costs less of the exponent and more of the factor.
const LOGARITHM_EXPONENT: f64 = 1.0 / 32.0;

/// exp(−w) is bounded by this power of 1/w. The heat kernel's derivatives in 3D need 3.5. It is
/// even, so that the sign of w drops out.
const DECAY: f64 = 6.0;

/// exp(−w) is a normal double up to this w.
const LAST_DECAY: f64 = 700.0;

impl Sector {
    /// `rest` is a symbol for the base over its leading term.
    pub fn power(&mut self, base: &[Term], exponent: f64, rest: usize) -> Sum {
        if exponent.fract() == 0.0 && (1.0..=MOST_FACTORS).contains(&exponent) {
            return (1..exponent as usize).fold(base.to_vec(), |all, _| self.multiply(&all, base));
        }
        if let [term] = base {
            return vec![self.raise(term, exponent)];
        }
        let Some((leading, unit)) = self.split(base) else {
            return vec![self.raise(&self.collapse(base), exponent)];
        };
        // Taylor's remainder is small only if all but the 1 vanishes, which y²/x² does not.
        let is_near_one = unit.iter().filter(|term| !term.vanishes()).count() == 1;
        let outer = |at, order| power_terms(at, exponent, order);
        let expanded = is_near_one.then(|| self.compose(&unit, outer)).flatten();
        let power = expanded.unwrap_or_else(|| {
            let symbol = self.symbol(rest, self.range(&unit));
            vec![self.raise(&symbol[0], exponent)]
        });
        self.multiply(&[self.raise(&leading, exponent)], &power)
    }

    /// A power of one term. A symbol stays if it is positive and its exponent stays exact.
    fn raise(&self, term: &Term, exponent: f64) -> Term {
        let bounds = Interval::exponent(exponent);
        let stays = |&(symbol, own): &(usize, f64)| {
            let is_exact = bounds.width() + Interval::exponent(own * exponent).width() == 0.0;
            is_exact && self.symbols[symbol].lower > 0.0
        };
        let (kept, symbols): (Vec<_>, _) = term.symbols.iter().copied().partition(stays);
        Term {
            coefficient: self.factor(&Term { symbols, ..*term }).power(exponent),
            exponents: term.exponents.map(|own| own * bounds),
            symbols: kept.into_iter().map(|(symbol, own)| (symbol, own * exponent)).collect(),
        }
    }

    /// The sum as a term that is nowhere zero, times a positive sum.
    fn split(&self, sum: &[Term]) -> Option<(Term, Sum)> {
        let index = sum.iter().position(|term| self.factor(term).smallest() > 0.0)?;
        let mut others = sum.to_vec();
        let leading = others.remove(index);
        let ratios = self.multiply(&others, &[self.raise(&leading, -1.0)]);
        let unit = self.add(&[Term::constant(Interval::ONE)], &ratios);
        (self.range(&unit).lower > 0.0).then_some((leading, unit))
    }

    pub fn logarithm(&self, argument: &[Term]) -> Option<Sum> {
        let (leading, unit) = self.split(argument)?;
        let mut terms = vec![Term::constant(self.factor(&leading).call(Function::Log))];
        terms.extend((0..self.extents.len()).map(|k| self.log_rho(k, leading.exponents[k])));
        let outer = |at, order| function_terms(Function::Log, at, order);
        Some(self.add(&terms, &self.compose(&unit, outer)?))
    }

    /// `factor`·log ρₖ. The least value of ρ^ε·log ρ is −1/(eε), and it rises for ρ > 1.
    fn log_rho(&self, k: usize, factor: Interval) -> Term {
        let epsilon = Interval::exactly(LOGARITHM_EXPONENT);
        let least = -(Interval::ONE.call(Function::Exp) * epsilon).power(-1.0);
        let most = Interval::exactly(self.extents[k].max(1.0)).call(Function::Log);
        let mut term = Term::constant(factor * least.hull(most * self.rho(k, epsilon)));
        term.exponents[k] = -epsilon;
        term
    }

    /// Any function but `abs`, `sqrt` and `log`. `rest` is as for a power.
    pub fn call(&mut self, function: Function, argument: &[Term], rest: usize) -> Option<Sum> {
        let range = self.range(argument);
        if function != Function::Exp || range.is_bounded() || range.upper > 0.0 {
            return self.compose(argument, |at, order| function_terms(function, at, order));
        }
        let worst = Interval::exactly(range.smallest().clamp(DECAY, LAST_DECAY));
        let peak = worst.power(DECAY) * (-worst).call(Function::Exp);
        let power = self.power(argument, -DECAY, rest);
        Some(self.multiply(&power, &[Term::constant(peak.hull(Interval::ZERO))]))
    }

    /// Taylor's formula with Lagrange's remainder, if the `outer` function is smooth there.
    fn compose(
        &self,
        inner: &[Term],
        outer: impl Fn(Interval, usize) -> Vec<Interval>,
    ) -> Option<Sum> {
        let (change, start): (Sum, Sum) = inner.iter().cloned().partition(Term::vanishes);
        let start = self.range(&start);
        let mut coefficients = outer(start, if change.is_empty() { 0 } else { DEPTH - 1 });
        if !change.is_empty() {
            coefficients.push(*outer(start.hull(self.range(inner)), DEPTH).get(DEPTH)?);
        }
        let horner = |sum: Sum, &coefficient: &Interval| {
            self.add(&self.multiply(&sum, &change), &[Term::constant(coefficient)])
        };
        let is_smooth = change.is_empty() || coefficients.iter().all(|own| own.is_bounded());
        is_smooth.then(|| coefficients.iter().rev().fold(Sum::new(), horner))
    }
}
