//! What a computed bound is widened by, for rounding.

use crate::element::Space;
use crate::model::Model;

/// A smaller norm may be lost whole, since its square underflows.
pub(crate) const UNDERFLOW: f64 = 1e-140;

/// The rounding that is allowed for in a nodal value, and in a coordinate or a matrix.
const OF_VALUES: f64 = 16.0 * f64::EPSILON;
const OF_POINTS: f64 = 4.0 * f64::EPSILON;
/// An error within so many times the allowance is noise.
const NOISE: f64 = 256.0;

#[derive(Clone, Copy, Default)]
pub(crate) struct Rounding {
    /// The size of u, which counts where v is far smaller.
    least_height: f64,
    /// The norm of a change in the last digits of nodal values of size 1, over a unit of time.
    rounding_rate: f64,
    rounding_at_end: f64,
    /// The error that the rounding of the stiffness matrix causes, likewise.
    source_rate: f64,
}

impl Rounding {
    /// For a function of some spaces that together cover the domain.
    pub fn new<'s>(model: &Model, spaces: impl IntoIterator<Item = &'s Space>) -> Self {
        let (constants, [diffusion, reaction]) =
            (&model.constants, model.constants.largest_coefficients);
        let (mut volume, mut steepness, mut squares) = (0.0, 0.0_f64, 0.0);
        for Space { mesh, element, .. } in spaces {
            let [most, mean] = [mesh.finest_scale(), mesh.mean_scale()]
                .map(|scale| element.degree.pow(2) as f64 / scale);
            (volume, steepness, squares) = (
                volume + mesh.volume(),
                steepness.max(most),
                squares + mesh.volume() * mean * mean,
            );
        }
        let (mean_steepness, rounding_at_end) =
            ((squares / volume).sqrt(), OF_VALUES * volume.sqrt());
        // Data is evaluated at rounded points, which shows on a small box far from the origin.
        let lengths = model
            .cylinder
            .sides()
            .iter()
            .map(|&[start, end]| (start.abs().max(end.abs()), end - start));
        let (offset, shortest) = lengths.fold((0.0, f64::MAX), |(most, least), (far, length)| {
            ((far / length).max(most), length.min(least))
        });
        let of_points = OF_POINTS / OF_VALUES * rounding_at_end * offset;
        Self {
            least_height: model.constants.height,
            rounding_rate: rounding_at_end
                * (diffusion * mean_steepness.powi(2) + constants.transfer * steepness + reaction)
                    .sqrt()
                + of_points
                    * (diffusion / shortest.powi(2) + constants.transfer / shortest + reaction)
                        .sqrt(),
            rounding_at_end: (rounding_at_end + of_points) * constants.capacity[1].sqrt(),
            source_rate: OF_POINTS / OF_VALUES
                * rounding_at_end
                * (diffusion * steepness + constants.speed + constants.transfer)
                * steepness
                / model.constants.least_rate().sqrt(),
        }
    }

    /// An allowance that covers both.
    pub fn max(self, other: Self) -> Self {
        Self {
            least_height: self.least_height.max(other.least_height),
            rounding_rate: self.rounding_rate.max(other.rounding_rate),
            rounding_at_end: self.rounding_at_end.max(other.rounding_at_end),
            source_rate: self.source_rate.max(other.source_rate),
        }
    }

    /// The norm up to `time` of the rounding in a function whose values reach `height`.
    pub fn of(&self, time: f64, height: f64) -> f64 {
        UNDERFLOW
            + height.max(self.least_height)
                * (self.rounding_at_end + self.rounding_rate * time.sqrt())
    }

    /// The error below which no bound or index has a meaning.
    pub fn noise(&self, time: f64, height: f64) -> f64 {
        NOISE * self.of(time, height)
    }

    /// What rounding in the assembled stiffness may add to the minorant. It acts as a source,
    /// which congruent cells share, so it does not cancel.
    pub fn false_source(&self, time: f64, height: f64) -> f64 {
        height * self.source_rate * time.sqrt()
    }
}
