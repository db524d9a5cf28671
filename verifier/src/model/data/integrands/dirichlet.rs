//! u_D and its derivatives along the boundary and in time, for the lifting.

use std::f64::consts::PI;
use std::ops::Range;

use super::unresolved;
use crate::model::Demand;
use crate::quadrature::{Distance, Integrand, Piecewise, Site, Variation};

pub(crate) struct Dirichlet<'a> {
    pub demand: Demand<'a>,
    pub field: Piecewise<'a>,
    /// The dimensions that the cells have beyond the entities.
    pub codimension: usize,
    /// A remainder that moves u by less than this does not matter.
    pub negligible: f64,
}

impl Dirichlet<'_> {
    /// The formula's components that make the value, the gradient and the rate.
    pub fn components(&self) -> [Range<usize>; 3] {
        let last = self.field.components() - 1;
        [0..1, 1..last, last..last + 1]
    }

    /// The distances of those three from polynomials. The lifting multiplies them by a linear
    /// function of the place, which takes one degree.
    pub fn remainders(survey: &[Variation], [space, time]: [usize; 2]) -> [Distance; 3] {
        [0, 1, 2].map(|n| survey[n].mean_distance([space - 2, time - 1], time))
    }

    /// About what each of the three adds to the norm of the lifting, which spreads over a cell.
    fn weights(&self, site: &Site) -> [f64; 3] {
        let (constants, width) = (&self.demand.model.constants, PI * site.cell_poincare);
        let (depth, root) =
            (width.powi(self.codimension as i32).sqrt(), constants.ellipticity.sqrt());
        [root / width, root, constants.weighted_friedrichs() * constants.capacity[1]]
            .map(|weight| depth * weight)
    }
}

impl Integrand for Dirichlet<'_> {
    fn varies(&self) -> [bool; 2] {
        self.field.varies()
    }

    fn survey(&self, site: &Site, order: usize) -> Vec<Variation> {
        let all = self.field.survey(site, order);
        self.components().map(|range| Variation::vector(&all[range])).to_vec()
    }

    fn missed(&self, survey: &[Variation], site: &Site, points: [usize; 2]) -> Vec<Distance> {
        let each = Self::remainders(survey, points).into_iter().zip(self.weights(site));
        vec![each.fold(Distance::default(), |sum, (missed, weight)| sum.plus(missed.times(weight)))]
    }

    fn allowed(&self, sample: &[Variation], site: &Site) -> Vec<f64> {
        let (demand, weights) = (&self.demand, self.weights(site));
        let resolved = [[demand.degree, 1], [demand.degree - 1, 1], [demand.degree, 0]];
        let each = (0..3).map(|n| weights[n] * unresolved(&sample[n], resolved[n], demand));
        vec![demand.accuracy.data * each.sum::<f64>()]
    }

    /// The bound of the lifting's slopes magnifies a remainder about 4D times more than its weight says.
    fn floor(&self, _: usize) -> f64 {
        self.negligible / (4 * self.demand.model.cylinder.dimension()) as f64
    }

    fn name(&self, _: usize) -> String {
        self.field.name.clone()
    }
}
