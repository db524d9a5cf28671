//! A leaf while the rule is being fitted.

use super::partition::Partition;
use super::splitting::Part;
use super::{Distance, Integrand, Site, Variation, times};

/// Taylor coefficients go so far past the number of points, for a piece's mean and for more points.
const SPARE_ORDERS: usize = 3;
/// More points are tried so many at a time, since the residual and its weights take the added
/// degrees in turns.
const LOOKAHEAD: usize = 2;
/// Enough to tell what an approximation of degree 3 misses.
const SAMPLE_ORDER: usize = 4;

pub(super) struct Trial {
    pub part: Part,
    pub site: Site,
    pub survey: Vec<Variation>,
    order: usize,
    /// The measure in space and time.
    measure: f64,
    /// For each need, the squared norm that is allowed.
    pub allowed: Vec<f64>,
    /// And that which is missed: by the rule, with more points in space, and with more in time.
    pub missed: Vec<[f64; 3]>,
    /// For each need, what is missed even at a single point, as of a quotient by max(t, 0) for t < 0.
    /// It is empty unless a field is rough there.
    pub irreducible: Vec<Distance>,
    pub fate: Fate,
}

/// What can still lower a leaf's remainder.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Open,
    /// Only more points, since the budget forbids a cut.
    Uncut,
    /// Nothing: it is rough, at every point or as thin as rounding or the budget allows.
    Final,
}

impl Trial {
    /// Each `number` samples another point.
    pub fn new(
        integrand: &dyn Integrand,
        partition: &Partition,
        part: Part,
        points: [usize; 2],
        number: usize,
    ) -> Self {
        let site = partition.site(part.0, part.1);
        let measure = site.volume * site.duration;
        let (survey, allowed, missed, irreducible) = Default::default();
        let mut trial = Self {
            part,
            site,
            survey,
            order: 0,
            measure,
            allowed,
            missed,
            irreducible,
            fate: Fate::Open,
        };
        trial.try_points(integrand, points, true);

        let point = partition.sample(part.0, part.1, site, number);
        let mut sample = integrand.survey(&point, SAMPLE_ORDER);
        if site.surplus()[0].is_finite() && sample.iter().any(Variation::is_rough) {
            trial.irreducible = integrand.missed(&sample, &point, points);
        }
        // A feature that is narrower than the cell is missed whole, and by no more than that.
        sample
            .iter_mut()
            .zip(&trial.survey)
            .for_each(|(own, whole)| own.radius = whole.root_mean_square);
        let square =
            |allowed: f64| Some(allowed * allowed * measure).filter(|square| square.is_finite());
        trial.allowed = integrand
            .allowed(&sample, &point)
            .into_iter()
            .map(|own| square(own).unwrap_or(0.0))
            .collect();
        trial
    }

    pub fn with(self, fate: Fate) -> Self {
        Self { fate, ..self }
    }

    /// Finds what a rule with these points misses. Unless the leaf `matters`, the orders that it
    /// has will do.
    pub fn try_points(
        &mut self,
        integrand: &dyn Integrand,
        [space, time]: [usize; 2],
        matters: bool,
    ) {
        if matters && self.order < space.max(time) + LOOKAHEAD {
            self.order = space.max(time) + SPARE_ORDERS;
            self.survey = integrand.survey(&self.site, self.order);
        }
        let rules = [[space, time], [space + LOOKAHEAD, time], [space, time + LOOKAHEAD]];
        let all = rules.map(|points| integrand.missed(&self.survey, &self.site, points));
        let of = |need: usize| {
            all.each_ref().map(|missed| times(missed[need].total.powi(2), self.measure))
        };
        self.missed = (0..all[0].len()).map(of).collect();
    }

    /// What one of the three rules misses over what is allowed on all leaves, if anything can change it.
    pub fn excess(&self, allowed: &[f64], rule: usize) -> f64 {
        let shares =
            self.missed.iter().zip(allowed).map(|(missed, allowed)| missed[rule] / allowed);
        if self.fate == Fate::Final { 0.0 } else { shares.sum() }
    }
}
