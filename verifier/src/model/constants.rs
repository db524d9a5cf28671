//! The constants of the theorems, each on its safe side.

use std::f64::consts::{PI, SQRT_2};

use heatproof_problems::{Face, Field, Point, Problem, Region};

use super::Cylinder;

pub(crate) struct Constants {
    /// C_F, with ‖η‖ ≤ C_F‖∇η‖ for η that vanish on the Dirichlet faces. Without such a face it
    /// is Poincaré's constant, for η of mean zero.
    pub friedrichs: f64,
    /// ν₁.
    pub ellipticity: f64,
    /// Whether no face is Dirichlet.
    pub floating: bool,
    /// The volume of the box.
    pub volume: f64,
    /// ν₂ and the largest λ.
    pub largest_coefficients: [f64; 2],
    /// How far below zero λ may be, for all that is proven.
    pub deficit: f64,
    /// A rough size of u, which only tells signal from rounding noise.
    pub height: f64,
    final_time: f64,
    lengths: Vec<f64>,
    traces: Vec<(Face, f64)>,
}

impl Constants {
    /// `given` replaces the true C_F.
    pub(super) fn new(problem: &dyn Problem, cylinder: &Cylinder, given: Option<f64>) -> Self {
        let (domain, neumann) = (cylinder.sides(), &cylinder.neumann);
        let length = |axis: usize| domain[axis][1] - domain[axis][0];
        let floating = neumann.len() == 2 * domain.len();
        let wave_number = |axis: usize| {
            let dirichlet_ends = 2 - neumann.iter().filter(|face| face.axis == axis).count();
            0.5 * PI * dirichlet_ends as f64 / length(axis)
        };
        let axes = 0..domain.len();
        let friedrichs = if let Some(given) = given {
            given
        } else if floating {
            axes.map(length).fold(0.0, f64::max) / PI
        } else {
            axes.map(|axis| wave_number(axis).powi(2)).sum::<f64>().sqrt().recip()
        };
        let trace = |face: Face| {
            let across = length(face.axis);
            // From the divergence theorem for η² times the distance from the opposite face.
            let general = friedrichs.powi(2) / across + 2.0 * friedrichs;
            let opposite_is_dirichlet = !neumann.contains(&Face { upper: !face.upper, ..face });
            if opposite_is_dirichlet { general.min(across) } else { general }.sqrt()
        };

        let whole = cylinder.region();
        let mut constants = Self {
            friedrichs,
            ellipticity: problem.ellipticity(),
            floating,
            volume: cylinder.volume(),
            largest_coefficients: [problem.max_diffusion(&whole), problem.max_reaction(&whole)],
            deficit: (-problem.least_reaction()).max(0.0),
            height: 0.0,
            final_time: problem.final_time(),
            lengths: (0..domain.len()).map(length).collect(),
            traces: neumann.iter().map(|&face| (face, trace(face))).collect(),
        };
        constants.height = constants.sample_height(problem, &whole);
        constants
    }

    /// C_tr of one Neumann face, with ‖η‖ on the face ≤ C_tr‖∇η‖ for the η of C_F.
    pub fn trace(&self, face: Face) -> f64 {
        self.traces.iter().find(|(own, _)| *own == face).map_or(f64::NAN, |(_, trace)| *trace)
    }

    /// C_F/√ν₁, which bounds ‖η‖ by ‖∇η‖_A.
    pub fn weighted_friedrichs(&self) -> f64 {
        self.friedrichs / self.ellipticity.sqrt()
    }

    /// The slowest rate at which diffusion damps a change of the source.
    pub fn least_rate(&self) -> f64 {
        // The mean of a floating solution is not damped; it only has a finite time to grow.
        1.0 / (self.weighted_friedrichs().powi(2)
            + if self.floating { 4.0 * self.final_time } else { 0.0 })
    }

    /// κ, with κ∫‖d‖² dt ≤ Z²/2 for the d and Z of a [disturbance](super::Disturbance).
    pub fn damping(&self) -> f64 {
        let by_diffusion = if self.floating { 0.0 } else { self.weighted_friedrichs().powi(-2) };
        by_diffusion.max(0.5 / self.final_time)
    }

    /// What a source of unit norm costs where λ is at least `reaction`: 1/√(λ⁺ + κ).
    pub fn source_cost(&self, reaction: f64) -> f64 {
        (reaction.max(0.0) + self.damping()).sqrt().recip()
    }

    /// How far a λ that is not proven to stay above zero can move u, for each unit of the error's
    /// L² norm over space and time. There is no such bound if λ may outweigh the damping.
    pub fn deficit_cost(&self) -> Option<f64> {
        let rest = 1.0 - SQRT_2 * self.deficit / self.damping();
        (rest > 0.0).then(|| 2.0 * self.deficit / (self.damping().sqrt() * rest))
    }

    /// K with ‖the largest |d| along `axis`‖ ≤ K·Z, in L² over the other axes and time.
    pub fn section(&self, axis: usize) -> f64 {
        let damping = self.damping();
        (0.5 / (damping * self.lengths[axis]) + (damping * self.ellipticity).sqrt().recip()).sqrt()
    }

    /// K with ‖d‖ ≤ K·Z, in L² over time and in Lᵖ over a space of dimension n, for p = 2n/(n − 1).
    pub fn embedding(&self) -> f64 {
        let count = self.lengths.len();
        (0..count).map(|axis| self.section(axis).powf((count as f64).recip())).product()
    }

    fn sample_height(&self, problem: &dyn Problem, whole: &Region) -> f64 {
        let at = |[start, end]: [f64; 2], n: usize| {
            let share = [0.0, 0.173, 0.419, 0.737, 1.0][n % 5];
            (1.0 - share) * start + share * end
        };
        let count = 5_usize.pow(problem.dimension() as u32);
        let points =
            (0..count).map(|n| std::array::from_fn(|i| at(whole.space[i], n / [1, 5, 25][i])));
        let on_boundary =
            |x: &Point| (0..problem.dimension()).any(|i| whole.space[i].contains(&x[i]));
        let (outer, inner): (Vec<Point>, Vec<Point>) = points.partition(on_boundary);
        let size = |field: Field, points: &[Point]| {
            let values =
                (1..4).flat_map(|n| problem.field(field).evaluate(points, at(whole.time, n)));
            values.filter(|value| value.is_finite()).fold(0.0, |most, value| value.abs().max(most))
        };
        let rate = 1.0 / self.final_time + self.least_rate();
        let response = size(Field::Source, &inner) / (rate + self.largest_coefficients[1]);
        let of_flux = |&face: &Face| {
            let plane = whole.space[face.axis][usize::from(face.upper)];
            let on_face: Vec<Point> =
                outer.iter().copied().filter(|x| x[face.axis] == plane).collect();
            size(Field::Flux(face), &on_face)
                / (self.lengths[face.axis] * (rate + self.largest_coefficients[1]))
        };
        let given = size(Field::Initial, &inner).max(size(Field::Dirichlet, &outer));
        problem.neumann_faces().iter().map(of_flux).fold(given.max(response), f64::max)
    }
}
