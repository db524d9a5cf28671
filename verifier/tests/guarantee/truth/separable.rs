//! The error against a manufactured u = course(t) · U(x), by Gauss rules split at every jump.

use super::{Profile, Truth, Weights, gauss, merged};

/// A function's value and gradient.
pub type Jet = [f64; 3];

/// One point of a rule in space.
pub struct Sample {
    pub weight: f64,
    pub diffusion: f64,
    /// λ's factor in space.
    pub reaction: f64,
    pub u: Jet,
    /// v at each level.
    pub v: Vec<Jet>,
}

pub struct Separable<'a> {
    pub course: &'a Profile,
    /// λ's factor in time.
    pub reaction: &'a Profile,
    pub times: &'a [f64],
    pub weights: Weights,
}

impl Separable<'_> {
    /// `samples` makes a rule from a count of points for each piece. The bar is the change from 10
    /// points to 14, and 10⁻¹¹ of \[u\] for the rounding of the case's numbers.
    pub fn error(&self, samples: impl Fn(usize) -> Vec<Sample>) -> Truth {
        let [[rough, _], [value, size]] = [10, 14].map(|count| self.norms(&samples(count), count));
        Truth { value, bar: (value - rough).abs() + 1e-8 * value + 1e-11 * size }
    }

    /// \[u − v\] and \[u\].
    fn norms(&self, samples: &[Sample], count: usize) -> [f64; 2] {
        let cuts = [self.times, &self.course.gentle_cuts(), &self.reaction.gentle_cuts()].concat();
        let mut squares = [0.0; 2];
        let mut add = |time: f64, [gradient, reaction, plain]: [f64; 3]| {
            let step = self.times[1..self.times.len() - 1].partition_point(|t| *t <= time);
            let late = (time - self.times[step]) / (self.times[step + 1] - self.times[step]);
            let course = self.course.at(time);
            for sample in samples {
                let (u, old, new) =
                    (sample.u.map(|u| course * u), sample.v[step], sample.v[step + 1]);
                let e = [0, 1, 2].map(|i| u[i] - old[i] - late * (new[i] - old[i]));
                for (square, [value, dx, dy]) in squares.iter_mut().zip([e, u]) {
                    let steep = gradient * sample.diffusion * (dx * dx + dy * dy);
                    let high = (reaction * sample.reaction + plain) * value * value;
                    *square += sample.weight * (steep + high);
                }
            }
        };
        for [time, weight] in gauss::between(&merged(cuts), &gauss::rule(count)) {
            let [w1, w2] = self.weights.map(|w| w * weight);
            add(time, [w1, w2 * self.reaction.at(time), 0.0]);
        }
        add(1.0, [0.0, 0.0, 1.0]);
        squares.map(f64::sqrt)
    }
}
