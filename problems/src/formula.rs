//! A function of x and t, evaluated in batches and in three stages.

/// A point in space. Coordinates beyond the problem's dimension are zero.
pub type Point = [f64; 3];

/// A function of x and t with one or more components.
///
/// What depends on x alone is computed once for a batch of points, what depends on t alone
/// once for a time, and only the rest for each pair.
pub trait Formula: Send + Sync {
    /// The number of components.
    fn components(&self) -> usize;

    /// False only if the value is the same at all points.
    fn varies_in_space(&self) -> bool;

    /// False only if the value is the same at all times.
    fn varies_in_time(&self) -> bool;

    /// The first stage: all that depends on x alone.
    fn stage_space(&self, points: &[Point]) -> Stage;

    /// The second stage: all that depends on t alone.
    fn stage_time(&self, time: f64) -> Stage;

    /// The third stage. For n points, component c at point i goes to `values[c * n + i]`.
    fn combine(&self, space: &Stage, time: &Stage, values: &mut [f64]);

    /// What the function may do between sample points in `region`, by interval arithmetic.
    fn roughness(&self, region: &Region) -> Roughness;

    /// Proven bounds of each component inside `region`, and of its Taylor coefficients up to
    /// `order` along each of `directions`. A direction is a box of vectors in space and time.
    ///
    /// By default there are none, and a guarantee rests on [`Roughness::size`] alone.
    fn enclose(
        &self,
        _region: &Region,
        _directions: &[Region],
        _order: usize,
    ) -> Option<Vec<Enclosure>> {
        None
    }

    /// Where the first component jumps inside `region`, if one smooth test parts two smooth
    /// branches there. The models of the branches have at most `degree` in time.
    ///
    /// By default there is none, and only the range of a jump is known.
    fn front(&self, _region: &Region, _degree: usize) -> Option<Front> {
        None
    }

    /// Whether the first component is proven to be continuous on `region`, its edges included.
    /// By default it counts as such if its [`Roughness`] has no jump and no singularity.
    fn is_continuous(&self, region: &Region) -> bool {
        let Roughness { jumps, singularities, .. } = self.roughness(region);
        jumps + singularities == 0
    }

    /// All three stages at once, laid out as by [`combine`](Self::combine).
    fn evaluate(&self, points: &[Point], time: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.components() * points.len()];
        self.combine(&self.stage_space(points), &self.stage_time(time), &mut values);
        values
    }
}

/// Intermediate values, which only the [`Formula`] that made them can read.
#[derive(Debug, Clone, Default)]
pub struct Stage(pub Vec<f64>);

/// A box in space and time. Any of its intervals may be a single point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Region {
    /// The intervals of x, y and z.
    pub space: [[f64; 2]; 3],
    /// The interval of t.
    pub time: [f64; 2],
}

/// How far a formula may be from a low-degree polynomial in a [`Region`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Roughness {
    /// The largest variation of the argument of any nonlinear function, in that function's
    /// own length scale: radians for a sine, e-foldings for an exponential. Always finite.
    pub steepness: f64,
    /// How many distinct `if`, `abs`, `min` and `max` may switch inside the region.
    pub breaks: usize,
    /// How many of those are `if`, the only kind that can jump.
    pub jumps: usize,
    /// How many distinct roots, logarithms and divisions may meet zero in the region.
    pub singularities: usize,
    /// An upper bound of the absolute value of every component. It may be infinite.
    pub size: f64,
}

/// What is proven of one component F of a formula inside a [`Region`]. A bound may be infinite,
/// and is never NaN.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Enclosure {
    /// The values lie between these two.
    pub range: [f64; 2],
    /// A bound of the root of the mean of F². It may be finite where the range is not.
    pub root_mean_square: f64,
    /// Entry k − 1 of a direction bounds |dᵏ/dsᵏ F(p + sv)|/k!, for all points p of the region and
    /// vectors v of the direction. If it is finite, the derivative before it has no jump.
    pub coefficients: Vec<Vec<f64>>,
    /// Whether an `if`, `abs`, `min` or `max` may switch.
    pub may_switch: bool,
}

impl Enclosure {
    /// That of a component of which only the range is known. Orders that `coefficients` lacks
    /// count as unbounded.
    pub fn of_range([lower, upper]: [f64; 2]) -> Self {
        let range = if lower <= upper { [lower, upper] } else { [-f64::INFINITY, f64::INFINITY] };
        let root_mean_square = range[1].max(-range[0]);
        Self { range, root_mean_square, coefficients: Vec::new(), may_switch: false }
    }
}

/// What is proven of a jump inside a [`Region`]: the formula is its first side where the test is
/// below zero, and its second side elsewhere.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Front {
    /// The x, y, z and t from which the models count their coordinates.
    pub centre: [f64; 4],
    /// The units of those coordinates, which so lie between −1 and 1 in the region.
    pub radii: [f64; 4],
    /// The test, whose model is affine.
    pub test: Model,
    /// The two branches, whose models have no slopes in space.
    pub sides: [Model; 2],
}

/// A polynomial in time plus a linear function of space, in the coordinates of a [`Front`]. All
/// its numbers are finite.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The coefficients of the powers of time, from the constant on.
    pub in_time: Vec<f64>,
    /// Those of x, y and z.
    pub slopes: [f64; 3],
    /// A bound of its distance from the function that it stands for.
    pub error: f64,
    /// About how much of that a shorter time would save. No guarantee rests on it.
    pub error_of_duration: f64,
}
