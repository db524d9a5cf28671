//! `verify`, `solve` and `converge`, their options, and all that their results hold.

use std::sync::Arc;

use heatproof::report::{self, Rounding};
use heatproof::{
    Bracket, Convergence, Error, ErrorTerms, Flux, Indicators, Indices, MajorantTerms, Mesh,
    MinorantNorm, Mu, Options, Record, Refine, Refinement, Resolution, Sequence, Setting, Shape,
    Terms, Timings, Trap, Trend, certify, converge, mark, solve, verify,
};

use super::*;

fn parabola() -> Verification {
    verify(&load("parabola"), &interpolant(4), &Options::default()).unwrap()
}

#[test]
fn a_result_keeps_its_fields() {
    let result = parabola();
    assert_encloses(&result, parabola_error(4));
    assert_near(result.l2_error.unwrap(), (4.0 / 30.0_f64).sqrt() / 16.0);
    assert!(result.violations.is_empty() && !result.zero_to_rounding);
    fields!(result => case: String, error: Option<f64>, l2_error: Option<f64>,
        majorant: Option<f64>, minorant: Option<f64>, lower: Option<f64>, upper: Option<f64>,
        caveats: Vec<String>, notes: Vec<String>, violations: Vec<String>, indices: Indices,
        bracket: Option<Bracket>, setting: Setting, timings: Timings, history: Vec<Record>,
        indicators: Option<Indicators>);
    fields!(result.indices => majorant: Option<f64>, minorant: Option<f64>, lower: Option<f64>,
        upper: Option<f64>, spread: Option<f64>);
    fields!(result.setting => dimension: usize, shape: Shape, cells_per_side: Option<usize>,
        cells: usize, nodes: usize, degree: usize, steps: usize, final_time: f64,
        scheme: Option<Scheme>, flux: &'static str, mu: Mu, delta: f64, gamma: f64,
        minorant_norm: MinorantNorm, friedrichs: f64, ellipticity: f64, gauss_points: [usize; 2]);
    fields!(result.timings => setup: f64, solve: f64, error: f64, majorant: f64, minorant: f64,
        bracket: f64, total: f64);
    let bracket = result.bracket.unwrap();
    fields!(bracket => lower: f64, upper: f64, tolerance: f64, tolerance_met: bool, degree: usize,
        time_degree: usize, cells: usize, steps: usize, rounds: usize);
}

#[test]
fn the_history_keeps_its_terms() {
    let last: Record = *parabola().history.last().unwrap();
    fields!(last => time: f64, error: Option<f64>, majorant: Option<f64>, minorant: Option<f64>,
        lower: Option<f64>, upper: Option<f64>);
    let error: Terms<ErrorTerms> = last.error_terms.unwrap();
    assert_near(error.accumulated.gradient_squared, 7.0 / 9.0 / 16.0);
    fields!(error.slab => gradient_squared: f64, reaction_squared: f64, value_squared: f64,
        final_squared: f64);
    let majorant: Terms<MajorantTerms> = last.majorant_terms.unwrap();
    fields!(majorant.slab => flux_squared: f64, balance_squared: f64, absorbed_squared: f64,
        remaining_squared: f64, boundary_squared: f64, lifting_squared: f64, total_squared: f64);
}

#[test]
fn indicators_rank_and_mark_cells() {
    let cells = parabola().indicators.unwrap();
    assert_eq!((cells.slab, cells.span, cells.ranking().len()), (2, [0.5, 1.0], 4));
    fields!(cells => slab: usize, mesh: Arc<Mesh>, error_squared: Option<Vec<f64>>,
        indicator_squared: Option<Vec<f64>>);
    let _: [Option<f64>; 2] = [cells.weak_measure(0.3), cells.strong_measure()];
    let _: Option<Vec<[f64; 2]>> = cells.ranked();
    assert_eq!(mark(&[1.0, 8.0, 1.0], 0.5), [false, true, false]);
}

#[test]
fn every_method_gets_true_bounds() {
    let case = load("parabola");
    let schemes = [Scheme::CrankNicolson, Scheme::BackwardEuler, Scheme::Bdf2];
    for (scheme, shape) in schemes.into_iter().zip([Shape::Box, Shape::Simplex, Shape::Box]) {
        let mut method = Discretisation::default();
        (method.cells, method.steps) = (Some(4), Some(3));
        (method.scheme, method.shape, method.degree) = (scheme, shape, 1_usize);
        assert_eq!(method.sizes(1), (4_usize, 3_usize));
        let result = certify(&case, &solve(&case, &method).unwrap(), &Options::default()).unwrap();
        assert_encloses(&result, result.error.unwrap());
    }
}

#[test]
fn every_option_gets_true_bounds() {
    let text = "domain = [[0, 1]]\nfinal_time = 1\nexact = 'x^2*(1 + t)'\nreaction = 1";
    let case = Case::parse("own", text).unwrap();
    let changes: [fn(&mut Options); 7] = [
        |own| (own.majorant, own.minorant, own.bracket) = (true, true, false),
        |own| (own.flux, own.mu) = (Flux::Averaged, Mu::Zero),
        |own| (own.flux, own.flux_order, own.flux_time_degree) = (Flux::Optimal, Some(2), 1),
        |own| (own.mu, own.delta, own.gamma) = (Mu::One, 0.5, 2.0),
        |own| (own.mu, own.minorant_norm) = (Mu::Optimal, MinorantNorm::Balanced(0.5)),
        |own| (own.minorant_norm, own.indicator_slab) = (MinorantNorm::Weights([0.5; 4]), Some(1)),
        |own| (own.minorant_norm, own.tolerance, own.budget) = (MinorantNorm::Energy, 0.1, 1.0),
    ];
    for change in changes {
        let mut options = Options::default();
        change(&mut options);
        let result = verify(&case, &interpolant(4), &options).unwrap();
        assert_encloses(&result, result.error.unwrap());
    }

    let mut options = Options::default();
    fields!(options => flux_order: Option<usize>, flux_time_degree: usize, delta: f64, gamma: f64,
        friedrichs: Option<f64>, tolerance: f64, budget: f64, indicator_slab: Option<usize>);
    options.friedrichs = Some(0.01);
    assert!(!verify(&case, &interpolant(4), &options).unwrap().guaranteed);
    options.delta = -1.0;
    assert!(matches!(verify(&case, &interpolant(4), &options), Err(Error::Options(_))));
}

#[test]
fn a_study_finds_the_order() {
    let case = load("parabola");
    let mut own = Refinement::default();
    (own.refine, own.shape, own.scheme) = (Refine::Space, Shape::Box, Scheme::Interpolant);
    (own.levels, own.cells, own.steps, own.degree) = (Some(2), Some(3), Some(2), Some(1));
    fields!(own => levels: Option<usize>, cells: Option<usize>, steps: Option<usize>,
        degree: Option<usize>);
    let given = [read("tables/full-6.csv", &case), read("tables/full-3.csv", &case)];
    for sequence in [Sequence::Refined(own), Sequence::Given(&given)] {
        let study: Convergence = converge(&case, sequence, &Options::default()).unwrap();
        let finest: &Resolution = study.finest();
        assert_encloses(&finest.verification, parabola_error(6));
        assert_near(study.l2.as_ref().unwrap().pairwise.last().unwrap().unwrap(), 2.0);
        assert!(study.refined == Refine::Space && !study.energy.reaches(2.0, 0.1));
        assert!(report::convergence(&case, &study, &[] as &[PathBuf]).contains("<html"));
        fields!(study => levels: Vec<Resolution>, energy: Trend, l2: Option<Trend>);
        fields!(finest => cell_size: f64, time_step: f64, input: Option<usize>);
        fields!(study.energy => pairwise: Vec<Option<f64>>, order: Option<f64>, trap: Option<Trap>);
    }
}

#[test]
fn a_result_is_drawn_and_its_bounds_rounded_outwards() {
    let result = parabola();
    assert!(report::verification(&load("parabola"), &result, 0.3).contains("<html"));
    assert!(report::overview(&result).unwrap().contains("<svg"));
    let [down, nearest, up] = [Rounding::Down, Rounding::Nearest, Rounding::Up]
        .map(|rounding| rounding.print(2.0 / 3.0).parse::<f64>().unwrap());
    assert!(down <= 2.0 / 3.0 && 2.0 / 3.0 <= up && (down..=up).contains(&nearest));
}
