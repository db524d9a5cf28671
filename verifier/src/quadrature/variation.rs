//! How far a function is from the polynomials on a piece and a span, from its enclosure.
//!
//! Along a line of length 1, interpolation at k Chebyshev points errs by at most 2·4⁻ᵏ times the
//! largest Taylor coefficient of order k.

use std::sync::Arc;

use heatproof_problems::{Enclosure, Formula};

use super::{Site, StandIn, nodal_norm};
use crate::mesh::Warp;

/// The axes of a piece are 0 to 2, and this one is time.
pub(crate) const TIME: usize = 3;

/// Proven bounds of a function on one leaf. Of a vector or a matrix they bound a norm.
#[derive(Debug, Clone)]
pub(crate) struct Variation {
    /// The least value, or of a symmetric matrix the least eigenvalue.
    pub least: f64,
    /// The largest magnitude.
    pub size: f64,
    /// The largest distance from one constant.
    pub radius: f64,
    /// The root of the mean square. For an unbounded function, of the rule's mean square too.
    pub root_mean_square: f64,
    /// Along each axis, the Taylor coefficients from order 1 on.
    pub coefficients: [Vec<f64>; 4],
    pub may_switch: bool,
    /// What the rule may take for it, if it jumps along a front.
    pub stand_in: Option<Arc<StandIn>>,
}

/// The distance from polynomials: along each axis, and a bound that serves for their sum.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Distance {
    pub along: [f64; 4],
    pub total: f64,
}

impl Distance {
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { along: self.along.map(&function), total: function(self.total) }
    }

    /// Zero stays zero, even if `factor` is infinite.
    pub fn times(self, factor: f64) -> Self {
        self.map(|part| times(part, factor))
    }

    pub fn plus(self, other: Self) -> Self {
        let along = std::array::from_fn(|axis| self.along[axis] + other.along[axis]);
        Self { along, total: self.total + other.total }
    }

    pub fn in_space(self) -> f64 {
        self.along[..TIME].iter().sum()
    }
}

/// A product of bounds, in which 0·∞ is 0.
pub(crate) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Variation {
    /// Of each component of a formula, up to `order`.
    pub fn of(formula: &dyn Formula, site: &Site, order: usize) -> Vec<Self> {
        let varies = |&axis: &usize| {
            site.has_axis(axis)
                && if axis == TIME { formula.varies_in_time() } else { formula.varies_in_space() }
        };
        let axes: Vec<usize> = (0..=TIME).filter(varies).collect();
        let directions: Vec<_> = axes.iter().map(|&axis| site.direction(axis)).collect();
        let enclosures = formula.enclose(&site.region, &directions, order).unwrap_or_else(|| {
            let size = formula.roughness(&site.region).size;
            vec![Enclosure::of_range([-size, size]); formula.components()]
        });
        // A mean over the region may lie wholly on the part of it that the leaf fills.
        let varies = [formula.varies_in_space(), formula.varies_in_time()];
        let surplus: f64 =
            site.surplus().into_iter().zip(varies).filter(|own| own.1).map(|own| own.0).product();
        enclosures.into_iter().map(|enclosure| Self::new(enclosure, &axes, surplus)).collect()
    }

    /// The function is constant along all but `axes`.
    fn new(enclosure: Enclosure, axes: &[usize], surplus: f64) -> Self {
        let Enclosure { range: [lower, upper], root_mean_square, may_switch, .. } = enclosure;
        let mut given = enclosure.coefficients.into_iter();
        let along = |axis| match axes.contains(&axis) {
            true => given.next().unwrap_or_default(),
            false => vec![0.0],
        };
        Self {
            least: lower,
            size: upper.max(-lower),
            radius: if axes.is_empty() { 0.0 } else { (0.5 * (upper - lower)).min(f64::INFINITY) },
            root_mean_square: times(root_mean_square, surplus.sqrt()).min(upper.max(-lower)),
            coefficients: std::array::from_fn(along),
            may_switch,
            stand_in: None,
        }
    }

    /// With a stand-in of at most `degree` in time, if it has a front. A jump across a single axis
    /// needs none, since cuts fence it in.
    pub fn with_stand_in(self, formula: &dyn Formula, site: &Site, degree: usize) -> Self {
        let is_oblique = (0..=TIME).filter(|&axis| self.is_rough_along(axis)).count() > 1;
        let may_have_front = is_oblique && self.may_switch && self.radius.is_finite();
        let stand_in = may_have_front.then(|| StandIn::new(formula, site, degree)).flatten();
        Self { stand_in: stand_in.map(Arc::new), ..self }
    }

    /// Of a vector with these components.
    pub fn vector(components: &[Self]) -> Self {
        Self::join(components, |bounds| bounds.iter().fold(0.0, |norm, bound| bound.hypot(norm)))
    }

    /// Of a sum of terms, each of either sign.
    pub fn sum(terms: &[Self]) -> Self {
        let sum = Self::join(terms, |bounds| bounds.iter().sum());
        Self { least: -sum.size, ..sum }
    }

    pub fn constant(value: f64) -> Self {
        Self::new(Enclosure::of_range([value; 2]), &[], 1.0)
    }

    /// Of a symmetric matrix with these entries, row by row, by Gershgorin's discs.
    pub fn matrix(entries: &[Self]) -> Self {
        let size = entries.len().isqrt();
        let least = entries.chunks(size).enumerate().map(|(i, row)| {
            let others = row.iter().enumerate().filter(|(j, _)| *j != i);
            row[i].least - others.map(|(_, entry)| entry.size).sum::<f64>()
        });
        let norm = |bounds: &[f64]| {
            bounds.chunks(size).map(|row| row.iter().sum::<f64>()).fold(0.0, f64::max)
        };
        Self { least: least.fold(f64::INFINITY, f64::min), ..Self::join(entries, norm) }
    }

    fn join(parts: &[Self], norm: impl Fn(&[f64]) -> f64) -> Self {
        let of = |bound: &dyn Fn(&Self) -> f64| norm(&Vec::from_iter(parts.iter().map(bound)));
        let along = |axis: usize| {
            let order = parts.iter().map(|part| part.coefficients[axis].len()).max().unwrap_or(1);
            (1..=order).map(|k| of(&|part| part.coefficient(axis, k))).collect()
        };
        Self {
            least: 0.0,
            size: of(&|part| part.size),
            radius: of(&|part| part.radius),
            root_mean_square: of(&|part| part.root_mean_square),
            coefficients: std::array::from_fn(along),
            may_switch: parts.iter().any(|part| part.may_switch),
            stand_in: None,
        }
    }

    /// Of the inverse of the function plus a constant, if that sum is at least `least`. The
    /// coefficients of a product are a convolution, which is solved for those of the inverse.
    pub fn inverse(&self, least: f64) -> Self {
        let size = least.recip();
        let along = |coefficients: &Vec<f64>| {
            let mut terms = Vec::with_capacity(coefficients.len());
            for &last in coefficients {
                let products = coefficients.iter().zip(terms.iter().rev());
                let earlier: f64 = products.map(|(&own, &term)| times(own, term)).sum();
                terms.push(times(size, earlier + times(last, size)));
            }
            terms
        };
        Self {
            least: 0.0,
            size,
            radius: (0.5 * size).min(times(self.radius, size * size)),
            root_mean_square: size,
            coefficients: self.coefficients.each_ref().map(along),
            may_switch: self.may_switch,
            stand_in: None,
        }
    }

    /// Of the square of a function that is not negative.
    pub fn squared(&self) -> Self {
        let along = |coefficients: &Vec<f64>| {
            let term = |k: usize| if k == 0 { self.size } else { coefficients[k - 1] };
            let product = |k: usize| (0..=k).map(|j| times(term(j), term(k - j))).sum();
            (1..=coefficients.len()).map(product).collect()
        };
        Self {
            least: 0.0,
            size: self.size.powi(2),
            radius: times(2.0 * self.size, self.radius),
            root_mean_square: self.size.powi(2),
            coefficients: self.coefficients.each_ref().map(along),
            may_switch: self.may_switch,
            stand_in: None,
        }
    }

    /// Of a weight on a warped piece: the function over the density δ, times δ's largest value.
    pub fn over(self, warp: Warp, order: usize) -> Self {
        if warp == Warp::NONE {
            return self;
        }
        let slopes = |axis: usize| {
            let known = warp.slopes.get(axis).into_iter().flatten().copied();
            known.chain(std::iter::repeat(0.0)).take(order).collect()
        };
        let inverse =
            Self { coefficients: std::array::from_fn(slopes), ..Self::constant(1.0) }.inverse(1.0);
        let term = |own: &Self, axis, k| if k == 0 { own.size } else { own.coefficient(axis, k) };
        let along = |axis: usize| {
            let product = |k: usize| {
                (0..=k).map(|j| times(term(&self, axis, j), term(&inverse, axis, k - j))).sum()
            };
            (1..=order).map(|k| times(warp.ratio, product(k))).collect()
        };
        Self {
            least: self.least.min(times(warp.ratio, self.least)),
            size: times(warp.ratio, self.size),
            radius: times(warp.ratio, self.radius) + times(0.5 * (warp.ratio - 1.0), self.size),
            root_mean_square: times(warp.ratio, self.size),
            coefficients: std::array::from_fn(along),
            ..self
        }
    }

    fn coefficient(&self, axis: usize, order: usize) -> f64 {
        let known = &self.coefficients[axis];
        let beyond = if known.last() == Some(&0.0) { 0.0 } else { f64::INFINITY };
        known.get(order - 1).copied().unwrap_or(beyond)
    }

    /// Whether it may jump, kink or be singular along an axis.
    pub fn is_rough_along(&self, axis: usize) -> bool {
        self.radius > 0.0 && self.coefficient(axis, 2).is_infinite()
    }

    pub fn is_rough(&self) -> bool {
        (0..=TIME).any(|axis| self.is_rough_along(axis))
    }

    pub fn is_constant_along(&self, axis: usize) -> bool {
        self.radius == 0.0 || self.coefficient(axis, 1) == 0.0
    }

    /// Whether only its mean square is known to be finite.
    pub fn is_unbounded(&self) -> bool {
        self.radius.is_infinite() && self.root_mean_square.is_finite()
    }

    /// Whether a rule's remainder is finite, if `is_data` lets a mean square do.
    pub fn is_enclosed(&self, is_data: bool) -> bool {
        self.radius.is_finite() || (is_data && self.root_mean_square.is_finite())
    }

    /// Leaves its remainders out of the figures, which are then not guaranteed.
    pub fn waive(&mut self) {
        self.radius = 0.0;
    }

    /// The largest distance, on any line along an axis, from the polynomials of these degrees in
    /// space and in time.
    pub fn distance(&self, degrees: [usize; 2]) -> Distance {
        let along = |axis: usize| {
            let coefficients = self.coefficients[axis].iter().take(degrees[axis / TIME] + 1);
            let bounds = coefficients.scan(2.0, |factor, coefficient| {
                *factor /= 4.0;
                Some(*factor * coefficient)
            });
            bounds.fold(self.radius, f64::min)
        };
        let along: [f64; 4] = std::array::from_fn(along);
        Distance { along, total: along.iter().sum::<f64>().min(self.radius) }
    }

    /// The same for data, where only the L² norm of a rule's remainder counts: twice this bounds
    /// its root mean square. The rule has `instants` points in time.
    pub fn mean_distance(&self, degrees: [usize; 2], instants: usize) -> Distance {
        let Distance { mut along, .. } = self.distance(degrees);
        if degrees[1] + 1 == instants {
            let interpolation = times(0.5 * nodal_norm(instants), self.coefficient(TIME, instants));
            along[TIME] = along[TIME].min(interpolation);
        }
        let most = if self.is_unbounded() { self.root_mean_square } else { self.radius };
        Distance { along, total: along.iter().sum() }.map(|part| part.min(most))
    }
}
