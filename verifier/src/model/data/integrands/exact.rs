//! u and ∇u with the weights of the norm, for the true error. No guarantee rests on this rule.

use super::coefficients::{Coefficients, FIELDS};
use super::{unresolved, weights};
use crate::model::Demand;
use crate::quadrature::{Distance, Integrand, Piecewise, Site, Variation};

/// What the rule misses of u enters the norm by its square, so it may miss so many times more
/// than that of the data.
const LOOSER: f64 = 20.0;

pub(crate) struct Exact<'a> {
    pub demand: Demand<'a>,
    pub exact: Piecewise<'a>,
    pub is_warped: bool,
}

impl<'a> Exact<'a> {
    fn weights(&self) -> Coefficients<'a> {
        Coefficients { demand: self.demand, transfer: None, is_warped: self.is_warped }
    }
}

impl Integrand for Exact<'_> {
    fn varies(&self) -> [bool; 2] {
        [0, 1].map(|kind| self.exact.varies()[kind] || self.weights().varies()[kind])
    }

    fn survey(&self, site: &Site, order: usize) -> Vec<Variation> {
        let mut all = self.exact.survey(site, order);
        let gradient = Variation::vector(&all.split_off(1));
        all.extend([gradient].into_iter().chain(weights(self.demand.model, site, order)));
        all
    }

    fn missed(&self, survey: &[Variation], site: &Site, points: [usize; 2]) -> Vec<Distance> {
        let solution = |n: usize| survey[n].mean_distance(points.map(|count| count - 1), points[1]);
        [vec![solution(0), solution(1)], self.weights().missed(&survey[2..], site, points)].concat()
    }

    fn allowed(&self, sample: &[Variation], _: &Site) -> Vec<f64> {
        let (demand, accuracy) = (&self.demand, LOOSER * self.demand.accuracy.data);
        let gradient = unresolved(&sample[1], demand.resolved_degrees(), demand);
        let rate = sample[3].least.max(0.0)
            + demand.model.constants.capacity[1] / demand.model.cylinder.final_time;
        // The values count for little beside the gradient, unless the reaction is strong.
        let length = (sample[2].least / rate).sqrt().min(demand.model.constants.friedrichs);
        let value = unresolved(&sample[0], [demand.degree, 1], demand) + length * gradient;
        [value, gradient, 1.0, 1.0, 1.0].map(|size| accuracy * size).to_vec()
    }

    fn name(&self, need: usize) -> String {
        need.checked_sub(2).map_or(self.exact.name.clone(), |weight| FIELDS[weight].to_string())
    }
}
