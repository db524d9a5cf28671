//! Removable singularities in which poles cancel, as in the derivatives of sin(x)/x.
//!
//! The formula is expanded along a ray from a zero of its divisor. If no pole is left, the
//! constant term is the value there, and the next gives the values close by.

use heatproof_problems::tree::{Comparison, Entry, Function};
use symbolica::prelude::{Atom, AtomCore, AtomView, Symbol};

use super::{Algebra, exactly, factors, fraction, singularity, terms};
use crate::lowered::{Stage, TINY};

/// A series costs far more than a derivative, so longer formulas are left as they are.
const LONGEST_BYTES: usize = 1 << 16;

/// u is taken to vary on no less than this share of the radius.
const SCALE: f64 = 0.25;
/// Counting powers may give no order of a pole, so none counts as higher than this.
const HIGHEST_POLE: f64 = 6.0;

/// Variables with their values: a point, a line or a plane.
type Zero = Vec<(Symbol, Atom)>;

impl Algebra<'_> {
    /// `otherwise`, but for the limit of `atom` where `divisor` is zero, if there is one.
    pub(super) fn with_limit(
        &self,
        atom: &Atom,
        divisor: AtomView,
        otherwise: &Atom,
    ) -> Option<Atom> {
        let zero = self.zero(divisor)?;
        let (limit, slope) = self.limit(atom, &zero)?;
        let gaps =
            Vec::from_iter(zero.iter().map(|(variable, value)| Atom::var(*variable) - value));
        // Meshes have nodes on the axis, and rounding moves them off it.
        let is_axis = self.radius().is_some_and(|radius| divisor == radius);
        let (near, reach) = match slope.filter(|_| is_axis) {
            Some(slope) => (limit + slope * &gaps[0], self.reach(-self.order_at(atom, divisor))),
            None => (limit, 0.0),
        };
        let distance: Atom = gaps.into_iter().map(|gap| self.call(Function::Abs, gap)).sum();
        let test =
            self.instance.comparison(Comparison::LessOrEqual).call((distance, exactly(reach)));
        Some(Symbol::IF.call((test, self.mend(near), otherwise.clone())))
    }

    /// The distance r from the axis within which the tangent, which errs by r², beats poles of an
    /// order m that cancel, and so err by ε/rᵐ. It has one digit.
    fn reach(&self, order: f64) -> f64 {
        let share = f64::EPSILON.powf(1.0 / (order.clamp(1.0, HIGHEST_POLE) + 2.0));
        format!("{:.0e}", SCALE * share * self.sides()[0][1]).parse().unwrap_or(0.0)
    }

    /// The formula at t = 0, or its limit if it divides by zero there.
    pub(super) fn at_start(&self, entry: &Entry) -> Atom {
        let (atom, time) = (self.formula(entry), self.instance.time);
        let start = [(time, Atom::zero())];
        let vanishes = |&b: &AtomView| put(self.expandable(b, &[]), &start).is_zero();
        if !self.divisors(&atom).iter().any(vanishes) {
            return self.translate(&entry.expr, &Atom::zero());
        }
        self.limit(&atom, &start).map(|own| own.0).unwrap_or_else(|| {
            // The limit from above, as for exp(−1/t).
            self.translate(&entry.expr, &self.instance.hold.call(exactly(TINY)))
        })
    }

    /// Where `divisor` vanishes, if it is linear or a sum of even powers of linear functions.
    /// Otherwise the origin, if it vanishes there.
    pub(super) fn zero(&self, divisor: AtomView) -> Option<Zero> {
        let mut parts: Vec<_> = singularity::roots(divisor).iter().map(|root| root.0).collect();
        if parts.is_empty() {
            parts.push(divisor);
        }
        let linear: Option<Zero> = parts.iter().map(|&part| self.root(part)).collect();
        let is_solved = |zero: &Zero| {
            let holders =
                |variable| parts.iter().filter(|part| part.contains_symbol(variable)).count();
            zero.iter().all(|pair| holders(pair.0) == 1)
        };
        linear.filter(is_solved).or_else(|| {
            let variables = self.intervals(divisor).into_iter();
            let origin: Zero = variables.map(|(variable, _)| (variable, Atom::zero())).collect();
            put(self.expandable(divisor, &[]), &origin).is_zero().then_some(origin)
        })
    }

    /// Solves `function` = 0 for a variable in which it is linear, unless it keeps its sign.
    fn root(&self, function: AtomView) -> Option<(Symbol, Atom)> {
        let intervals = self.intervals(function);
        let slopes: Vec<_> = intervals.iter().map(|pair| function.derivative(pair.0)).collect();
        if slopes
            .iter()
            .any(|slope| slope.is_zero() || self.stage(slope.as_view()) != Stage::Constant)
        {
            return None;
        }
        let mut corners = vec![function.to_owned()];
        for &(variable, ends) in &intervals {
            let at =
                |corner: Atom| ends.map(|end| put(corner.clone(), &[(variable, exactly(end))]));
            corners = corners.into_iter().flat_map(at).collect();
        }
        let has_sign = |sign: f64| {
            corners.iter().all(|corner| {
                self.by_default(corner.as_view()).is_some_and(|value| sign * value > 1e-12)
            })
        };
        let variable = intervals.first()?.0;
        let root = -put(function.to_owned(), &[(variable, Atom::zero())]) / &slopes[0];
        (!has_sign(1.0) && !has_sign(-1.0)).then_some((variable, root))
    }

    /// The variables in `atom`, each with its interval.
    fn intervals(&self, atom: AtomView) -> Vec<(Symbol, [f64; 2])> {
        let time = self.case.final_time.iter();
        let time = time.map(|end| (self.instance.time, [0.0, self.constant(end)]));
        let variables = self.coordinates().iter().copied().zip(self.sides()).chain(time);
        variables.filter(|pair| atom.contains_symbol(pair.0)).collect()
    }

    /// Whether it has a switch or an angle, or one that depends `on` a variable.
    pub(super) fn is_kinked(&self, atom: &Atom, on: Option<Symbol>) -> bool {
        let instance = self.instance;
        let abs = instance.symbol(Function::Abs);
        let kinks = Vec::from_iter(
            [Symbol::IF, instance.min, instance.max, instance.atan2].into_iter().chain(abs),
        );
        let mut found = false;
        atom.visitor(&mut |part| {
            found |= matches!(part, AtomView::Fun(call) if kinks.contains(&call.get_symbol()))
                && on.is_none_or(|variable| part.contains_symbol(variable));
            !found
        });
        found
    }

    /// With the slope along the first variable, if it has one.
    fn limit(&self, atom: &Atom, zero: &[(Symbol, Atom)]) -> Option<(Atom, Option<Atom>)> {
        if atom.as_view().get_byte_size() > LONGEST_BYTES
            || zero.iter().any(|pair| self.is_kinked(atom, Some(pair.0)))
        {
            return None;
        }
        let ((along, start), others) = zero.split_first()?;
        let ray = [others, &[(*along, Atom::var(*along) + start)]].concat();
        let atom = self.expandable(atom.as_view(), zero);
        if takes_root_of_fraction(&atom, &ray) {
            return None;
        }
        let on_ray = Some(put(atom, &ray)).filter(|atom| atom.is_finite())?;
        let series = on_ray.series(*along, Atom::zero(), 1).ok()?;
        let mut poles = series.terms().filter(|(power, _)| power.is_negative());
        let coefficient = |power: i32| {
            let own = with_right_angles(&series.coefficient(power.into()));
            // A logarithm stays in the coefficients.
            (!own.contains_symbol(*along))
                .then(|| self.printable(&own))
                .filter(|own| self.can_lower(own))
        };
        let exists = poles.all(|(_, weight)| with_right_angles(weight).expand().is_zero());
        let has_slope =
            series.terms().all(|(power, weight)| power.is_integer() || weight.is_zero());
        Some((coefficient(0).filter(|_| exists)?, coefficient(1).filter(|_| has_slope)))
    }

    /// With Symbolica's own exp, whose series it knows. Bases under a root are held, since
    /// it takes the roots of some fractions wrongly, unless they vanish at `zero`.
    fn expandable(&self, atom: AtomView, zero: &[(Symbol, Atom)]) -> Atom {
        atom.replace_map_bottom_up(|part, _, replacement| match part {
            AtomView::Fun(call)
                if self.instance.function(call.get_symbol()) == Some(Function::Exp) =>
            {
                **replacement = Symbol::EXP.call_args(call.iter());
            }
            AtomView::Pow(power) if is_fractional(power.get_exp()) => {
                let (base, exponent) = power.get_base_exp();
                // A held π would not cancel that in the series of erf.
                if base != Symbol::PI && !put(base.to_owned(), zero).is_zero() {
                    **replacement = self.instance.hold.call(base).pow(exponent);
                }
            }
            _ => {}
        })
    }

    /// With our exp again.
    fn printable(&self, atom: &Atom) -> Atom {
        atom.replace_map(|part, _, replacement| match part {
            AtomView::Pow(power) if power.get_base() == Symbol::E => {
                **replacement =
                    self.call(Function::Exp, self.printable(&power.get_exp().to_owned()));
            }
            _ if part == Symbol::E => **replacement = self.call(Function::Exp, Atom::one()),
            _ => {}
        })
    }
}

/// `atom` with each variable replaced by its value, one after the other.
fn put(atom: Atom, values: &[(Symbol, Atom)]) -> Atom {
    values.iter().fold(atom, |atom, (variable, value)| atom.replace(*variable).with(value.clone()))
}

/// Whether `atom` is a number, but not a whole one.
fn is_fractional(atom: AtomView) -> bool {
    fraction(atom).is_some_and(|number| !number.is_integer())
}

/// Whether a base that [`Algebra::expandable`] could not hold has a fraction for a coefficient.
fn takes_root_of_fraction(atom: &Atom, ray: &[(Symbol, Atom)]) -> bool {
    let mut found = false;
    atom.visitor(&mut |part| {
        if let AtomView::Pow(power) = part
            && is_fractional(power.get_exp())
        {
            let base = put(power.get_base().to_owned(), ray).expand();
            found |= terms(base.as_view()).into_iter().flat_map(factors).any(is_fractional);
        }
        true
    });
    found
}

/// Works out the sines and cosines of multiples of π/2, which Symbolica leaves.
fn with_right_angles(atom: &Atom) -> Atom {
    atom.replace_map(|part, _, replacement| {
        if let AtomView::Fun(call) = part
            && let Some(lead) =
                [Symbol::SIN, Symbol::COS].iter().position(|&f| f == call.get_symbol())
            && let Some(angle) = call.iter().next()
            && let Some(quarters) =
                fraction((angle.to_owned() * 2 / Atom::var(Symbol::PI)).as_view())
            && let Some(quarters) = quarters.numerator().to_i64().filter(|_| quarters.is_integer())
        {
            **replacement = Atom::num([0, 1, 0, -1][(quarters.rem_euclid(4) as usize + lead) % 4]);
        }
    })
}
