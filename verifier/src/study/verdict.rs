//! Joins a run's bounds, and says how far they can be trusted.

use super::bracket::Enclosure;
use super::{Indicators, Indices, Options, Record, Setting, Timings, Verification};
use crate::estimate::Lower;
use crate::quadrature::Audit;
use crate::{Error, Result};

/// Remainders that are above this share of a bound are worth a note.
const NOTABLE: f64 = 0.01;
/// The share by which the true error's own quadrature may err.
pub(super) const TRUE_ERROR_ACCURACY: f64 = 1e-5;
/// That for its L² norm, for which the rule is not fitted.
const L2_ACCURACY: f64 = 1e-2;

/// What a run computed.
#[derive(Default)]
pub(super) struct Findings<'a> {
    pub history: Vec<Record>,
    pub indicators: Option<Indicators>,
    pub lower: Vec<Lower>,
    pub enclosure: Option<&'a Enclosure>,
    /// Of the rules behind the majorant and the minorant.
    pub audit: Audit,
    /// What their remainders add to those bounds.
    pub remainder: f64,
    pub true_error_audit: Option<Audit>,
    /// An error below this is rounding.
    pub noise: f64,
    /// It bounds ‖√c e‖ by the energy.
    pub friedrichs: f64,
    pub timings: Timings,
}

impl Findings<'_> {
    pub fn verdict(
        mut self,
        case: &str,
        setting: Setting,
        options: &Options,
    ) -> Result<Verification> {
        self.merge_bounds()?;
        let last = self.history[self.history.len() - 1];
        let Record { error, majorant, minorant, lower, upper, .. } = last;
        let zero_to_rounding = match (error, &self.enclosure) {
            (Some(error), _) => error <= self.noise,
            (None, Some(enclosure)) => enclosure.is_noise,
            (None, None) => upper.is_some_and(|upper| upper <= self.noise),
        };

        let terms = last.error_terms.map(|terms| terms.accumulated);
        let minorant_error =
            terms.map(|terms| options.minorant_norm.of(&terms, options.norm(), self.friedrichs));
        let (l2_error, l2) =
            (terms.map(|terms| terms.l2_squared.sqrt()), self.enclosure.map(|own| own.l2));
        let ratio = |a: Option<f64>, b: Option<f64>| {
            Some(a? / b?).filter(|ratio| ratio.is_finite() && !zero_to_rounding)
        };
        let indices = Indices {
            majorant: ratio(majorant, error),
            minorant: ratio(minorant, minorant_error),
            lower: ratio(lower, error),
            upper: ratio(upper, error),
            spread: ratio(upper, lower),
        };

        let (mut caveats, mut notes) = (self.caveats(), Vec::new());
        let doubts = self.true_error_audit.iter().filter_map(|audit| audit.unresolved.first());
        notes.extend(doubts.clone().map(|doubt| format!("the true error is approximate: {doubt}")));
        let error_is_resolved = doubts.count() == 0;
        let mut violations = Vec::new();
        if caveats.is_empty() {
            violations.extend(crossing(&self.history));
            violations.extend(
                l2_error
                    .zip(l2)
                    .filter(|_| error_is_resolved && !zero_to_rounding)
                    .and_then(escape),
            );
            violations
                .extend(error_is_resolved.then(|| contradictions(&indices)).into_iter().flatten());
        }
        if !violations.is_empty() {
            caveats.push("the figures contradict each other, which is a bug in heatproof".into());
        }
        let guaranteed = caveats.is_empty() && upper.or(lower).is_some();
        notes.extend(
            upper
                .or(lower)
                .filter(|_| guaranteed && !zero_to_rounding)
                .and_then(|bound| self.unresolved(bound)),
        );
        let bracket = self.enclosure.map(|enclosure| enclosure.bracket);
        if zero_to_rounding {
            notes.push("the error is zero to rounding, so no index has a meaning".into());
        } else if bracket.is_some_and(|bracket| !bracket.tolerance_met) {
            let tolerance = options.tolerance;
            notes.push(format!("the bracket stopped short of the tolerance {tolerance}: its budget or the memory ran out, or refining w no longer helped; it is wider, and still true"));
        }
        Ok(Verification {
            case: case.into(),
            unknown: None,
            source: None,
            error,
            l2_error,
            majorant,
            minorant,
            lower,
            upper,
            norm: None,
            relative_error: None,
            relative_lower: None,
            relative_upper: None,
            l2_lower: l2.map(|own| own[0]),
            l2_upper: l2.map(|own| own[1]),
            max_nodal_error: None,
            outputs: Vec::new(),
            location: None,
            advice: None,
            guaranteed,
            caveats,
            notes,
            violations,
            zero_to_rounding,
            error_is_resolved,
            indices,
            bracket,
            setting,
            timings: self.timings,
            history: self.history,
            indicators: self.indicators,
            picture: None,
        })
    }

    fn merge_bounds(&mut self) -> Result<()> {
        // `min` and `max` would drop a NaN, so all figures are checked first.
        let streamed =
            self.history.iter().flat_map(|record| [record.error, record.majorant]).flatten();
        if !streamed
            .chain(self.lower.iter().flat_map(|lower| [lower.own, lower.energy]))
            .all(f64::is_finite)
        {
            return Err(Error::Precision("the norms overflow"));
        }
        for lower in &self.lower {
            self.history[lower.step].minorant = Some(lower.own);
            self.history[lower.step].raise_lower(lower.energy);
        }
        let brackets = self.enclosure.iter().flat_map(|enclosure| &enclosure.history);
        for (record, &[lower, upper]) in self.history.iter_mut().zip(brackets) {
            record.raise_lower(lower);
            record.cut_upper(upper);
        }
        Ok(())
    }

    fn caveats(&self) -> Vec<String> {
        // The bracket's rules meet the same features, and would name them again.
        let of_bracket = self.enclosure.as_ref().filter(|_| self.audit.caveats.is_empty());
        let mut caveats = of_bracket.map_or(&self.audit, |own| &own.audit).caveats.clone();
        caveats.sort();
        caveats.dedup();
        caveats
    }

    /// A note, if data that a rule could not resolve has widened `bound`.
    fn unresolved(&self, bound: f64) -> Option<String> {
        let (audit, remainder) = match &self.enclosure {
            Some(enclosure) => (&enclosure.audit, enclosure.remainder),
            None => (&self.audit, self.remainder),
        };
        let cause = audit.unresolved.first().filter(|_| remainder > NOTABLE * bound)?;
        Some(format!("{cause}; the bounds pay for that, so they are wider, and still true"))
    }
}

/// The first time at which a lower bound is above an upper one.
fn crossing(history: &[Record]) -> Option<String> {
    history.iter().find_map(|&Record { time, lower, upper, .. }| {
        let (lower, upper) = lower.zip(upper).filter(|(lower, upper)| lower > upper)?;
        Some(format!("at t = {time} the lower bound {lower:e} is above the upper bound {upper:e}"))
    })
}

/// A true L² error that lies outside its bounds.
fn escape((error, [lower, upper]): (f64, [f64; 2])) -> Option<String> {
    let is_inside = lower <= error * (1.0 + L2_ACCURACY) && error * (1.0 - L2_ACCURACY) <= upper;
    (!is_inside)
        .then(|| format!("the L² error {error:e} lies outside its bounds, {lower:e} to {upper:e}"))
}

/// The indices on the wrong side of 1.
fn contradictions(indices: &Indices) -> Vec<String> {
    let sides = [
        ("majorant", indices.majorant, 1.0),
        ("upper bound", indices.upper, 1.0),
        ("minorant", indices.minorant, -1.0),
        ("lower bound", indices.lower, -1.0),
    ];
    let violated = |(name, index, side): (&str, Option<f64>, f64)| {
        let index = index.filter(|index| side * (index - 1.0) < -TRUE_ERROR_ACCURACY)?;
        Some(format!("the {name} is {index:.6} times the true error"))
    };
    sides.into_iter().filter_map(violated).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;
    use crate::study::{Discretisation, verify};

    /// No input is known to do this, so a sound run's majorant is spoilt by hand.
    #[test]
    fn a_lower_bound_above_an_upper_one_at_any_time_voids_the_guarantee() {
        let text = "domain = [[0, 1]]\nfinal_time = 1\nsource = 1\ninitial = 0";
        let (case, options) = (Case::parse("rod", text).unwrap(), Options::default());
        let sound = verify(&case, &Discretisation::new(4, 3), &options).unwrap();
        assert!(sound.guaranteed && sound.violations.is_empty());

        let mut history = sound.history.clone();
        history[1].upper = history[1].lower.map(|lower| 0.5 * lower);
        let findings = Findings { history, friedrichs: 1.0, ..Findings::default() };
        let spoilt = findings.verdict("rod", sound.setting, &options).unwrap();
        assert!(!spoilt.guaranteed && spoilt.caveats[0].contains("a bug in heatproof"));
        assert!(
            spoilt.violations[0].contains("is above the upper bound"),
            "{:?}",
            spoilt.violations
        );
    }
}
