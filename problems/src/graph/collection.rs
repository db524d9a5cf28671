//! Multiplies a formula out and collects like terms, so that those which cancel are gone.
//!
//! Intervals never see a cancellation. The Laplacian of r^(2/3)·sin(2θ/3) is a sum of terms that
//! have no mean square, and the divergence of a vortex is a sum of terms that have no sign.

use std::collections::{BTreeMap, HashMap};

use super::exponents::{Exponents, UNIT};
use super::{Graph, Id, Operation, needed};
use crate::enclosure::Interval;

/// A coefficient counts as zero only if it is below this share of the terms that cancel in it.
/// Constants that are known to fewer digits than that may hide anything.
const CANCELLED: f64 = 1e-9;
/// Formulas that people write stay far below these, and they bound the cost of all others.
const MOST_TERMS: usize = 2000;
const MOST_EXPONENT: f64 = 16.0;
const MOST_DEGREE: i128 = 1024;

/// The exponent of each node that is a factor.
type Monomial = BTreeMap<Id, i128>;

#[derive(Clone)]
struct Sum(BTreeMap<Monomial, Interval>);

impl Graph {
    /// The same function, without the terms whose coefficients are zero to rounding. There is
    /// none if it grows too long.
    pub fn collected(&mut self, root: Id) -> Option<Id> {
        let sum = self.multiplied_out(root)?;
        let terms: Vec<Id> =
            sum.0.iter().map(|(monomial, &own)| self.term_of(monomial, own)).collect();
        Some(self.sum(terms))
    }

    /// Whether it is zero for some values of its constants within their errors.
    pub fn may_vanish(&self, root: Id) -> bool {
        self.multiplied_out(root).is_some_and(|sum| sum.0.values().all(|own| own.smallest() == 0.0))
    }

    fn multiplied_out(&self, root: Id) -> Option<Sum> {
        let (ids, mut sums) = (needed(&self.nodes, &[root], |_| false), HashMap::new());
        let mut exponents = Exponents::default();
        for &id in &ids {
            let sum = self.expand(id, &sums, &mut exponents);
            sums.insert(id, sum.unwrap_or_else(|| Sum::power(id, UNIT)));
        }
        let mut sum = sums[&root].clone();
        for base in ids.iter().rev().filter(|id| !sums[id].is(**id)) {
            sum = sum.with_least_powers(*base, &sums[base])?;
        }
        Some(sum)
    }

    /// A node as a sum of the `known` ones, unless it is a factor of its own.
    fn expand(&self, id: Id, known: &HashMap<Id, Sum>, exponents: &mut Exponents) -> Option<Sum> {
        let (node, [a, b, _]) = (&self[id], self[id].operands);
        match node.operation {
            Operation::Constant(value) if value.is_finite() => {
                Sum::constant(node.bounds()?.hull(Interval::around(value, value)))
            }
            Operation::Add => Sum::of(known[&a].terms().chain(known[&b].terms())),
            Operation::Multiply => known[&a].times(&known[&b]),
            Operation::Power(exponent) if exponent.abs() <= MOST_EXPONENT => {
                let whole = (exponent.fract() == 0.0).then(|| known[&a].raised(exponent as i128));
                whole.flatten().or_else(|| Some(Sum::power(a, exponents.count(exponent))))
            }
            _ => None,
        }
    }

    fn term_of(&mut self, monomial: &Monomial, coefficient: Interval) -> Id {
        let number = self.rounded(coefficient.lower.midpoint(coefficient.upper), coefficient);
        monomial.iter().fold(number, |product, (&base, &exponent)| {
            let power = self.power(base, exponent as f64 / UNIT as f64);
            self.multiply(product, power)
        })
    }
}

impl Sum {
    fn constant(value: Interval) -> Option<Self> {
        Self::of([(Monomial::new(), value)].into_iter())
    }

    fn power(base: Id, exponent: i128) -> Self {
        Self(BTreeMap::from([(Monomial::from([(base, exponent)]), Interval::ONE)]))
    }

    /// Whether it is just that node.
    fn is(&self, id: Id) -> bool {
        self.0 == Self::power(id, UNIT).0
    }

    fn of(terms: impl Iterator<Item = (Monomial, Interval)>) -> Option<Self> {
        let mut sum = BTreeMap::<Monomial, (Interval, f64)>::new();
        for (mut monomial, coefficient) in terms {
            monomial.retain(|_, exponent| *exponent != 0);
            let (own, size) = sum.entry(monomial).or_default();
            (*own, *size) = (*own + coefficient, size.max(coefficient.smallest()));
        }
        sum.retain(|_, (own, size)| own.smallest() > 0.0 || own.largest() > CANCELLED * *size);
        let sum = BTreeMap::from_iter(sum.into_iter().map(|(monomial, own)| (monomial, own.0)));
        let is_fair = |(monomial, own): (&Monomial, &Interval)| {
            own.is_bounded() && monomial.values().all(|own| own.abs() < MOST_DEGREE * UNIT)
        };
        (sum.len() <= MOST_TERMS && sum.iter().all(is_fair)).then_some(Self(sum))
    }

    fn terms(&self) -> impl Iterator<Item = (Monomial, Interval)> {
        self.0.iter().map(|(monomial, &own)| (monomial.clone(), own))
    }

    fn times(&self, other: &Self) -> Option<Self> {
        let products = self.0.iter().flat_map(|(first, &a)| {
            other.terms().map(move |(mut product, b)| {
                first.iter().for_each(|(&base, own)| *product.entry(base).or_default() += own);
                (product, a * b)
            })
        });
        (self.0.len() * other.0.len() <= MOST_TERMS).then(|| Self::of(products))?
    }

    /// A whole power. Only a single term has a negative one.
    fn raised(&self, exponent: i128) -> Option<Self> {
        if self.0.len() == 1 {
            let raise = |(mut monomial, own): (Monomial, Interval)| {
                monomial.values_mut().for_each(|own| *own *= exponent);
                (monomial, own.power(exponent as f64))
            };
            return Self::of(self.terms().map(raise));
        }
        (0..usize::try_from(exponent).ok()?)
            .try_fold(Self::constant(Interval::ONE)?, |power, _| power.times(self))
    }

    /// Powers of a base that differ by whole numbers all become the least of them, times a power
    /// of the base's own `sum`. So x²/s² + y²/s² meets 1/s, for s = x² + y².
    fn with_least_powers(self, base: Id, sum: &Self) -> Option<Self> {
        let exponent = |monomial: &Monomial| monomial.get(&base).copied().unwrap_or(0);
        let mut least = BTreeMap::from([(0, 0)]);
        for own in self.0.keys().map(exponent) {
            let entry = least.entry(own.rem_euclid(UNIT)).or_insert(own);
            *entry = own.min(*entry);
        }
        let mut terms = Vec::new();
        for (mut monomial, coefficient) in self.0 {
            let own = exponent(&monomial);
            let least = least[&own.rem_euclid(UNIT)];
            monomial.insert(base, least);
            let term = Self(BTreeMap::from([(monomial, coefficient)]));
            terms.extend(term.times(&sum.raised((own - least) / UNIT)?)?.0);
            if terms.len() > MOST_TERMS * MOST_EXPONENT as usize {
                return None;
            }
        }
        Self::of(terms.into_iter())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::expression::{Scope, parse};
    use crate::graph::ZERO;

    /// `#` stands for an operand.
    #[rustfmt::skip]
    const FORMS: [&str; 12] = [
        "(#) + (#)", "(#) - (#)", "(#) * (#)", "(#) / (#)", "(#)^2", "(#)^(-3)", "sqrt((#)^2)", "((#)^2)^(1/3)",
        "(1 + (#)^2)^(-pi/5)", "sin(#)", "atan2(#, #)", "if(# < 0, #, 1)",
    ];

    fn lowered(text: &str) -> (Graph, Id) {
        let scope = Scope { dimension: 2, ..Scope::default() };
        let mut graph = Graph::without_duals();
        let root = graph.lower(&parse(text, scope).unwrap(), &[]);
        (graph, root)
    }

    fn formula() -> impl Strategy<Value = String> {
        let leaves = select(vec!["x", "y", "0.3", "x - y", "x + 2"]).prop_map(String::from);
        leaves.prop_recursive(3, 8, 2, |operand| {
            (select(&FORMS[..]), operand.clone(), operand)
                .prop_map(|(form, a, b)| form.replacen('#', &a, 1).replacen('#', &b, 1))
        })
    }

    #[test]
    fn only_what_cancels_is_dropped() {
        for (text, is_zero) in [
            ("x^(1/3)*x^(2/3) - x", true),
            ("(x + 0.1)^2 - x^2 - 0.2*x - 0.01", true),
            ("x^2/(x^2 + y^2) + y^2/(x^2 + y^2) - 1", true),
            ("sqrt(x^2) - x", false),
            ("x^(1/3) - x^0.333333333333", false),
            ("(x + 1)^2 - x^2 - 2.000000000001*x - 1", false),
            ("(0.1*10 - 1)*2^54*x", false),
        ] {
            let (mut graph, root) = lowered(text);
            assert_eq!(graph.collected(root) == Some(ZERO), is_zero, "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_collected_derivative_has_the_same_values(text in formula(), [x, y] in [-1.0..1.0, -1.0..1.0]) {
            let (mut graph, root) = lowered(&text);
            let slope = graph.derivative(root, 0);
            let collected = graph.collected(slope).unwrap_or(slope);
            let point = crate::enclosure::Extent::point([x, y, 0.0, 0.0]);
            let both = crate::enclosure::range(&graph.tape(&[slope, collected]), &point);
            prop_assert!((both[0] - both[1]).smallest() <= 1e-12 * both[0].largest(), "{both:?}");
        }
    }
}
