//! Removable singularities: 0 · ∞ in a term that stays bounded.
//!
//! The derivatives of (x² + y²)^(3/2) hold x² · B^(−1/2) with B = x² + y², which is NaN at the
//! origin. But |x| ≤ B^(1/2), so the term is O(B^(1/2)). Where counting powers shows every term
//! to be bounded as B → 0, a tiny number stands in for B = 0 and the formula gives its limit.
//! Other divisors go to [`series`](super::series), and failing that give ∞ or NaN.

use heatproof_problems::tree::{Comparison, Function::*};
use indexmap::IndexSet;
use symbolica::prelude::{Atom, AtomCore, AtomView, Symbol};

use super::{Algebra, exactly, factors, fraction, operands, terms};
use crate::lowered::{Stage, TINY};

/// A logarithm grows more slowly than any power: this one stands for it.
const LOGARITHM: f64 = -1e-6;

/// Thirds that cancel leave less than this.
const ROUNDED: f64 = 1e-12;

/// exp(−1/B) vanishes faster than any power: this one stands for it.
const FLAT: f64 = 1e6;

/// Each divisor costs a pass over the formula, so only the first so many are examined.
const DIVISORS: usize = 32;

impl Algebra<'_> {
    /// The formula with its limits. Each is taken of as small a part as has one.
    pub(super) fn mend(&self, atom: Atom) -> Atom {
        self.in_parts(&atom).unwrap_or_else(|| self.as_whole(&atom).0)
    }

    /// That, if every pole is removed.
    fn in_parts(&self, atom: &Atom) -> Option<Atom> {
        // Other parameters may bring in a zero, so what counting powers can mend is mended.
        let mut poles = self.divisors(atom);
        poles.retain(|&b| self.zero(b).is_some() || self.is_bounded_at(atom, b));
        if poles.is_empty() {
            return Some(atom.clone());
        }
        if let AtomView::Add(_) = atom.as_view() {
            return self.by_terms(atom);
        }
        let without = |is_outer: &dyn Fn(&Atom) -> bool| {
            let all = factors(atom.as_view()).into_iter().map(|factor| factor.to_owned());
            let (outer, inner): (Vec<_>, Vec<_>) = all.partition(is_outer);
            let inner = Atom::mul_many(inner);
            let can_mend = |&b: &AtomView| self.zero(b).is_some() || self.is_bounded_at(&inner, b);
            (!outer.is_empty() && poles.iter().all(can_mend)).then_some(())?;
            Some(self.in_parts(&inner)? * Atom::mul_many(outer))
        };
        let is_regular = |factor: &Atom| self.divisors(factor).iter().all(|b| !poles.contains(b));
        without(&is_regular)
            .or_else(|| without(&|factor| is_regular(factor) && self.is_kinked(factor, None)))
            .or_else(|| self.finite(atom))
    }

    /// Only the terms that are not bounded need each other.
    fn by_terms(&self, sum: &Atom) -> Option<Atom> {
        let all = terms(sum.as_view()).into_iter().map(|term| term.to_owned());
        let (bounded, rest): (Vec<_>, Vec<_>) = all.partition(|term| self.is_bounded(term));
        let rest = match &rest[..] {
            [only] => self.in_parts(only)?,
            _ => self.finite(&Atom::add_many(rest))?,
        };
        Some(Atom::add_many(bounded.into_iter().map(|term| self.mend(term)).chain([rest])))
    }

    fn finite(&self, atom: &Atom) -> Option<Atom> {
        let (mended, is_finite) = self.as_whole(atom);
        is_finite.then_some(mended)
    }

    /// With whether every pole is removed.
    fn as_whole(&self, atom: &Atom) -> (Atom, bool) {
        let (bounded, others): (Vec<_>, Vec<_>) =
            self.divisors(atom).into_iter().partition(|&b| self.is_bounded_at(atom, b));
        let guards: Vec<_> = bounded.into_iter().map(|b| self.guard(atom, b)).collect();
        let mended = atom.replace_map(|part, _, replacement| {
            if let Some((_, stand_in)) = guards.iter().find(|guard| guard.0 == part) {
                **replacement = stand_in.clone();
            }
        });
        others.into_iter().fold((mended, true), |(mended, is_finite), b| {
            match self.with_limit(atom, b, &mended) {
                Some(mended) => (mended, is_finite),
                None => (mended, is_finite && self.zero(b).is_none()),
            }
        })
    }

    /// A part of `atom`, and what stands in for it so that B is not zero. Terms such as x²/B, which do
    /// not vanish, add up to their limit only at a true point nearby.
    fn guard<'v>(&self, atom: &Atom, b: AtomView<'v>) -> (AtomView<'v>, Atom) {
        match roots(b).first() {
            Some(&(root, order)) if self.order_at(atom, b) == 0.0 => {
                let is_zero =
                    self.instance.comparison(Comparison::LessOrEqual).call((b, exactly(TINY)));
                let nearby = Atom::num(10).pow(Atom::num((TINY.log10() * order).round() as i64));
                (root, Symbol::IF.call((is_zero, nearby, root)))
            }
            _ => (b, self.instance.nonzero.call(b)),
        }
    }

    fn is_bounded(&self, atom: &Atom) -> bool {
        self.divisors(atom)
            .into_iter()
            .all(|b| self.is_bounded_at(atom, b) || self.zero(b).is_none())
    }

    fn is_bounded_at(&self, atom: &Atom, b: AtomView) -> bool {
        self.order_at(atom, b) >= 0.0
    }

    pub(super) fn order_at(&self, atom: &Atom, b: AtomView) -> f64 {
        let order = self.order(atom.as_view(), b, &roots(b));
        if order.abs() < ROUNDED { 0.0 } else { order }
    }

    pub(super) fn divisors<'v>(&self, atom: &'v Atom) -> IndexSet<AtomView<'v>> {
        let mut divisors = IndexSet::new();
        atom.visitor(&mut |part| {
            divisors.extend(self.divisor(part).filter(|&b| self.stage(b) != Stage::Constant));
            true
        });
        divisors.truncate(DIVISORS);
        divisors
    }

    /// The B of a negative power of B, or of log B.
    fn divisor<'v>(&self, atom: AtomView<'v>) -> Option<AtomView<'v>> {
        match atom {
            AtomView::Pow(power) if self.by_default(power.get_exp())? < 0.0 => {
                Some(power.get_base())
            }
            AtomView::Fun(call) if call.get_symbol() == Symbol::LOG => call.iter().next(),
            _ => None,
        }
    }

    /// Whether `atom` is exp(c/Bᵖ), which is below every power of B, or else overflows.
    fn is_flat(&self, atom: AtomView, b: AtomView) -> bool {
        let AtomView::Fun(call) = atom else { return false };
        let mut varying: Vec<_> = call.iter().flat_map(factors).collect();
        varying.retain(|&factor| self.stage(factor) != Stage::Constant);
        self.instance.function(call.get_symbol()) == Some(Exp)
            && matches!(varying[..], [pole @ AtomView::Pow(_)] if self.divisor(pole) == Some(b))
    }

    /// A power p such that `atom` is O(Bᵖ) as B → 0, or −∞ where none is known.
    fn order(&self, atom: AtomView, b: AtomView, roots: &[(AtomView, f64)]) -> f64 {
        if atom == b {
            return 1.0;
        }
        if let Some(&(_, order)) = roots.iter().find(|root| root.0 == atom) {
            return order;
        }
        if self.is_flat(atom, b) {
            return FLAT;
        }
        let parts = operands(atom);
        let orders = parts.iter().map(|&part| self.order(part, b, roots));
        if let AtomView::Mul(_) = atom {
            return orders.sum();
        }
        let orders: Vec<_> = orders.collect();
        let least = orders.iter().copied().reduce(f64::min).unwrap_or(0.0);
        match atom {
            AtomView::Pow(power) => match self.by_default(power.get_exp()) {
                Some(exponent) if exponent > 0.0 || parts[0] == b => orders[0] * exponent,
                // An upper bound on the base says nothing of its reciprocal.
                _ if orders[0] != 0.0 || least < 0.0 => f64::NEG_INFINITY,
                _ => 0.0,
            },
            AtomView::Fun(call) => match self.instance.function(call.get_symbol()) {
                // They are bounded, and reach their limits where the argument has a pole.
                Some(Erf | Erfc) if least < 0.0 && least.is_finite() => 0.0,
                _ if least < 0.0 => f64::NEG_INFINITY,
                Some(Sin | Tan | Sinh | Tanh | Asin | Atan | Abs | Asinh | Erf) => least,
                Some(Log) if least > 0.0 => LOGARITHM,
                _ if call.get_symbol() == self.instance.hold => least,
                // A comparison must see the true B.
                None if parts.len() > 1 && atom.contains(b) => f64::NEG_INFINITY,
                _ => 0.0,
            },
            _ => least,
        }
    }
}

/// If B is a sum of even powers c·fⁿ with c > 0: each f with its order 1/n. Otherwise nothing.
pub fn roots(b: AtomView<'_>) -> Vec<(AtomView<'_>, f64)> {
    let root = |term| {
        let mut factors = factors(term);
        factors.retain(|&factor| fraction(factor).is_none_or(|c| c.is_negative()));
        let [AtomView::Pow(power)] = factors[..] else {
            return None;
        };
        let exponent = fraction(power.get_exp())?.to_f64();
        (exponent > 0.0 && exponent % 2.0 == 0.0).then_some((power.get_base(), 1.0 / exponent))
    };
    let roots: Option<Vec<_>> = terms(b).into_iter().map(root).collect();
    roots.unwrap_or_default()
}
