//! Polynomials with interval coefficients, whose unknowns are nodes of a tape.

use std::collections::BTreeMap;

use crate::enclosure::Interval;
use crate::graph::Id;

/// Formulas that people write stay far below these, and they bound the cost of all others.
const MOST_TERMS: usize = 64;
const MOST_FACTORS: usize = 32;
const MOST_DIVISIONS: usize = 256;

/// Its factors in falling order. Monomials then compare lexicographically, so division ends.
type Monomial = Vec<Id>;

#[derive(Debug, Clone, Default)]
pub struct Polynomial(BTreeMap<Monomial, Interval>);

impl From<Interval> for Polynomial {
    fn from(constant: Interval) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_term(Vec::new(), constant);
        polynomial
    }
}

impl Polynomial {
    pub fn unknown(id: Id) -> Self {
        Self(BTreeMap::from([(vec![id], Interval::ONE)]))
    }

    /// How many terms it has. Zero counts as one.
    pub fn terms(&self) -> usize {
        self.0.len().max(1)
    }

    /// Its constant term, and the others.
    pub fn without_constant(&self) -> (Interval, Self) {
        let mut rest = self.clone();
        (rest.0.remove(&Vec::new()).unwrap_or_default(), rest)
    }

    pub fn may_be_zero(&self) -> bool {
        self.0.values().all(|coefficient| coefficient.smallest() == 0.0)
    }

    pub fn range(&self, values: impl Fn(Id) -> Interval) -> Interval {
        let term = |(monomial, &coefficient): (&Monomial, &Interval)| {
            monomial.iter().fold(coefficient, |product, &id| product * values(id))
        };
        self.0.iter().map(term).fold(Interval::ZERO, |sum, term| sum + term)
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|(monomial, &own)| (monomial.clone(), -own)).collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        other.0.iter().for_each(|(monomial, &own)| sum.add_term(monomial.clone(), own));
        sum
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (a, &first) in &self.0 {
            other.0.iter().for_each(|(b, &second)| product.add_term(join(a, b), first * second));
        }
        product
    }

    /// One that has the same values where `zero` vanishes, unless it grows too large, and how many
    /// terms were handled.
    pub fn modulo(mut self, zero: Option<&Self>) -> (Option<Self>, usize) {
        let mut handled = 0;
        for _ in 0..MOST_DIVISIONS {
            if self.0.len() > MOST_TERMS || self.0.keys().any(|own| own.len() > MOST_FACTORS) {
                break;
            }
            match zero.and_then(|zero| self.cancel_a_term(zero)) {
                Some(terms) => handled += terms,
                None => return (Some(self), handled),
            }
        }
        (None, handled)
    }

    /// Subtracts the multiple of `zero` that cancels the highest term that it can, if there is one.
    fn cancel_a_term(&mut self, zero: &Self) -> Option<usize> {
        let mut terms = zero.0.iter().rev();
        let (lead, &divisor) = terms.next().filter(|(_, own)| own.smallest() > 0.0)?;
        // A gap that is a constant says nothing about the unknowns.
        let divide = |own: &Monomial| quotient(own, lead).filter(|_| !lead.is_empty());
        let quotient = self.0.keys().rev().find_map(divide)?;
        let factor = -self.0.remove(&join(&quotient, lead))? / divisor;
        terms.for_each(|(monomial, &own)| self.add_term(join(&quotient, monomial), factor * own));
        Some(self.terms() + zero.terms())
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Interval) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        if sum != Interval::ZERO {
            self.0.insert(monomial, sum);
        }
    }
}

fn join(a: &[Id], b: &[Id]) -> Monomial {
    let mut product = [a, b].concat();
    product.sort_unstable_by(|a, b| b.cmp(a));
    product
}

fn quotient(monomial: &[Id], divisor: &[Id]) -> Option<Monomial> {
    let mut rest = monomial.to_vec();
    for factor in divisor {
        rest.remove(rest.iter().position(|own| own == factor)?);
    }
    Some(rest)
}
