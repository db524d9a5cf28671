//! φ, or g on one face.

use heatproof_problems::{Field, Formula};

use super::{scalar, unresolved, vary};
use crate::model::Demand;
use crate::quadrature::{Distance, Integrand, Site, Variation};

pub(crate) struct Datum<'a> {
    pub demand: Demand<'a>,
    pub field: Field,
    /// A remainder that moves u by less than this does not matter.
    pub negligible: f64,
}

impl Datum<'_> {
    fn formula(&self) -> &dyn Formula {
        self.demand.model.field(self.field)
    }

    /// Twice this bounds the root mean square of the datum less its projection.
    pub fn remainder(survey: &[Variation], points: [usize; 2]) -> Distance {
        survey[0].mean_distance(points.map(|count| count - 1), points[1])
    }
}

impl Integrand for Datum<'_> {
    fn varies(&self) -> [bool; 2] {
        vary(&[self.formula()])
    }

    fn survey(&self, site: &Site, order: usize) -> Vec<Variation> {
        vec![scalar(self.formula(), site, order)]
    }

    fn missed(&self, survey: &[Variation], _: &Site, points: [usize; 2]) -> Vec<Distance> {
        vec![Self::remainder(survey, points)]
    }

    fn allowed(&self, sample: &[Variation], site: &Site) -> Vec<f64> {
        let (demand, constants) = (&self.demand, &self.demand.model.constants);
        let [gradient, value] =
            [1, 0].map(|less| unresolved(&sample[0], [demand.degree - less, 1], demand));
        // The error of φ's gradient lasts until its modes decay, or the run ends.
        let lasting =
            (demand.model.cylinder.final_time.sqrt() / constants.weighted_friedrichs()).min(1.0);
        let energy = lasting * gradient.min(value * constants.friedrichs / site.cell_poincare);
        vec![
            demand.accuracy.data
                * if self.field == Field::Initial { value.max(energy) } else { gradient },
        ]
    }

    fn floor(&self, _: usize) -> f64 {
        match self.field {
            Field::Flux(face) => self.negligible / self.demand.model.constants.section(face.axis),
            _ => self.negligible,
        }
    }

    fn name(&self, _: usize) -> String {
        self.field.to_string()
    }
}
