//! The traits that a user implements, each with only the methods that the release required.

use std::sync::Arc;

use heatproof::problems::{Face, Field, Formula, Point, Problem, Region, Roughness, Stage};
use heatproof::{
    Assessment, Claim, Error, Estimator, Flux, Indicators, Level, Observer, Options, Phase,
    Reconstruction, Refinement, Score, Sequence,
};

use super::*;

/// A function of x, times a function of t.
struct Separated(fn(f64) -> f64, fn(f64) -> f64);

impl Formula for Separated {
    fn components(&self) -> usize {
        1
    }

    fn varies_in_space(&self) -> bool {
        true
    }

    fn varies_in_time(&self) -> bool {
        true
    }

    fn stage_space(&self, points: &[Point]) -> Stage {
        Stage(points.iter().map(|&[x, _, _]| self.0(x)).collect())
    }

    fn stage_time(&self, time: f64) -> Stage {
        Stage(vec![self.1(time)])
    }

    fn combine(&self, space: &Stage, Stage(time): &Stage, values: &mut [f64]) {
        values.iter_mut().zip(&space.0).for_each(|(value, own)| *value = own * time[0]);
    }

    fn roughness(&self, _: &Region) -> Roughness {
        let mut roughness = Roughness::default();
        roughness.size = f64::INFINITY;
        roughness
    }
}

/// A rod with an insulated left end, and one formula for all of its data.
struct Rod(Separated);

const ROD: Rod = Rod(Separated(|x| 1.0 + x, |t| 1.0 + t));

impl Problem for Rod {
    fn domain(&self) -> &[[f64; 2]] {
        &[[0.0, 1.0]]
    }

    fn final_time(&self) -> f64 {
        1.0
    }

    fn neumann_faces(&self) -> &[Face] {
        &[Face { axis: 0, upper: false }]
    }

    fn field(&self, _: Field) -> &dyn Formula {
        &self.0
    }

    fn ellipticity(&self) -> f64 {
        1.0
    }

    fn max_diffusion(&self, &Region { space, time: _ }: &Region) -> f64 {
        1.0 + space[0][1]
    }

    fn max_reaction(&self, region: &Region) -> f64 {
        self.max_diffusion(region) * (1.0 + region.time[1])
    }
}

/// A multiple of the parabola's error.
struct Scaled(Claim, f64);

impl Estimator for Scaled {
    fn claim(&self) -> Claim {
        self.0
    }

    fn estimate(&self, problem: &dyn Problem, solution: &Solution) -> f64 {
        self.1 * problem.final_time() * parabola_error(solution.mesh().cell_count())
    }
}

/// A∇v from the last cell at each vertex, in 1D.
struct OneSided;

impl Reconstruction for OneSided {
    fn reconstruct(&self, problem: &dyn Problem, level: Level<'_>) -> Vec<Point> {
        let mesh = level.mesh();
        let diffusion = problem.field(Field::Diffusion).evaluate(mesh.vertices(), level.time());
        let mut flux = vec![[0.0; 3]; mesh.vertices().len()];
        for (cell, gradients) in level.gradients().into_iter().enumerate() {
            for (vertex, gradient) in mesh.cell(cell).zip(gradients) {
                flux[vertex][0] = diffusion[vertex] * gradient[0];
            }
        }
        flux
    }
}

#[derive(Default)]
struct Log {
    phases: Vec<Phase>,
    times: Vec<f64>,
    indicators: usize,
    stops: bool,
}

impl Observer for Log {
    fn progress(&mut self, phase: Phase, _done: usize, _total: usize) {
        self.phases.push(phase);
    }

    fn wants_indicators(&self) -> bool {
        true
    }

    fn level(&mut self, level: Level<'_>, cells: Option<&Indicators>) -> heatproof::Result<()> {
        self.times.push(level.time());
        self.indicators += usize::from(cells.is_some());
        if self.stops { Err(Error::Options("enough".into())) } else { Ok(()) }
    }
}

struct Silent;

impl Observer for Silent {}

#[test]
fn an_own_problem_reads_a_file_and_serves_a_reconstruction() {
    let problem: &dyn Problem = &ROD;
    assert_eq!(problem.dimension(), 1);
    assert_eq!(problem.field(Field::Source).evaluate(&[[2.0, 0.0, 0.0]], 1.0), [6.0]);
    let solution = Solution::read(data("tables/full-3.csv"), problem, &ReadOptions::default());
    let solution = solution.unwrap();
    // At x = 1 and t = 0, A is 2 and v has the slope 5/3.
    assert_near(OneSided.reconstruct(problem, solution.levels().next().unwrap())[3][0], 10.0 / 3.0);
    assert_near(Scaled(Claim::Estimate, 1.0).estimate(problem, &solution), parabola_error(3));
}

#[test]
fn an_own_estimator_is_held_to_its_claim() {
    let trials = [
        (Claim::UpperBound, 2.0, true),
        (Claim::UpperBound, 0.5, false),
        (Claim::LowerBound, 0.5, true),
        (Claim::LowerBound, 2.0, false),
        (Claim::Estimate, 2.0, true),
    ];
    for (claim, factor, passes) in trials {
        let assessment: Assessment =
            heatproof::assess(&Scaled(claim, factor), &[load("parabola")], &interpolant(4));
        assert_eq!((assessment.claim, assessment.passed()), (claim, passes));
        assert_near(assessment.scores[0].index.unwrap(), factor);
        fields!(assessment => scores: Vec<Score>);
        fields!(assessment.scores[0] => case: String, error: Option<f64>, estimate: Option<f64>,
            index: Option<f64>, failure: Option<String>);
    }
}

#[test]
fn an_own_flux_gives_a_true_bound() {
    let (case, mut options) = (load("parabola"), Options::default());
    options.flux = Flux::Custom(Arc::new(OneSided));
    let _: &'static str = options.flux.name();
    let result = heatproof::verify(&case, &interpolant(4), &options).unwrap();
    assert_encloses(&result, parabola_error(4));
    assert!(result.majorant.unwrap() >= parabola_error(4));
    assert!(heatproof::assess_flux(Arc::new(OneSided), &[case], &interpolant(4)).passed());
}

#[test]
fn an_own_observer_sees_every_level_and_can_stop_the_run() {
    let (case, options, mut log) = (load("parabola"), Options::default(), Log::default());
    heatproof::verify_observed(&case, &interpolant(4), &options, &mut log).unwrap();
    assert_eq!((log.times, log.indicators), (vec![0.0, 0.5, 1.0], 2));
    assert!(log.phases.contains(&Phase::Slabs));

    let solution = read("tables/full-3.csv", &case);
    let mut stopper = Log { stops: true, ..Log::default() };
    assert!(heatproof::certify_observed(&case, &solution, &options, &mut stopper).is_err());
    heatproof::certify_observed(&case, &solution, &options, &mut ()).unwrap();
    let sequence = Sequence::Refined(Refinement::default());
    heatproof::converge_observed(&case, sequence, &Options::no_bounds(), &mut Silent).unwrap();
}
