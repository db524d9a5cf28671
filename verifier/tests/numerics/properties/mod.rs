//! Every bound holds for random cases, meshes, norms and approximations. A failure names its seed.

mod cases;
mod general;
mod meshes;
mod outputs;

use heatproof::Scheme::{BackwardEuler, Bdf2, CrankNicolson, Interpolant};
use heatproof::problems::Feature;
use heatproof::{Case, Flux, Mesh, Mu, Options, Solution, certify, solve};

use crate::dice::Dice;
use crate::domains::{Domain, SIDES};
use crate::{SHAPES, assert_bounds_hold, assert_close, method, parse, unit_case, with};
use general::Scales;

/// `HEATPROOF_ROUND=1` and up give other seeds.
fn seeds(range: std::ops::Range<u64>) -> impl Iterator<Item = u64> {
    let more =
        std::env::var("HEATPROOF_ROUND").map_or(0, |round| 10_000 * round.parse::<u64>().unwrap());
    range.map(move |seed| seed + more)
}

/// Runs `trial` with a dimension and a number of cells per side for each seed.
fn for_seeds(range: std::ops::Range<u64>, trial: fn(&mut Dice, usize, usize) -> (Case, Solution)) {
    for seed in seeds(range) {
        let dice = &mut Dice::new(seed);
        let dimension = dice.pick(&[1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3]);
        let cells = if dimension == 3 { 2 } else { 1 + dice.below([12, 4][dimension - 1]) };
        let (case, v) = trial(dice, dimension, cells);
        let context = format!("seed {seed}\n{}", case.text());
        let result = certify(&case, &v, &options(dice));
        assert_bounds_hold(&result.unwrap_or_else(|error| panic!("{error}\n{context}")), &context);
    }
}

fn options(dice: &mut Dice) -> Options {
    with(Options::default(), |options| {
        options.budget = 0.02;
        options.flux = dice.pick(&[Flux::Optimal, Flux::Optimal, Flux::Averaged]);
        options.mu = dice.pick(&[Mu::Optimal, Mu::Optimal, Mu::Zero]);
        options.flux_order = dice.pick(&[None, None, Some(0), Some(2)]);
        options.flux_time_degree = 1 + dice.below(3);
        options.delta = dice.pick(&[1.0, 1.0, 1.0, 0.01, 0.5, 1.5, 1.99, 2.0]);
        options.gamma = dice.pick(&[1.0, 1.0, 1.0, 0.5, 0.51, 0.8, 3.0, 100.0]);
    })
}

fn solution(dice: &mut Dice, case: &Case, cells: usize) -> Solution {
    let scheme = dice.pick(&[CrankNicolson, BackwardEuler, Bdf2, Interpolant]);
    let highest = if case.problem().dimension() == 3 { 1 } else { 3 };
    let method = with(method(cells, 1 + dice.below(5), scheme), |method| {
        (method.shape, method.degree) = (dice.pick(&SHAPES), 1 + dice.below(highest));
    });
    solve(case, &method).unwrap()
}

/// Adds a shift, a factor or noise to all of v, or to its first or last level alone.
fn perturb(dice: &mut Dice, v: &Solution) -> Solution {
    let values = v.levels().flat_map(|level| level.vertex_values());
    let height = values.fold(0.0, |most, value| value.abs().max(most));
    let only = dice.pick(&[None, None, v.times().first(), v.times().last()]);
    let (size, kind) = (dice.scale(-3.0, 1.0), dice.below(3));
    let change = |_, time: f64, value: f64| {
        let changes = [height, value, height * dice.between(-1.0, 1.0)];
        value + if only.is_none_or(|only| *only == time) { size * changes[kind] } else { 0.0 }
    };
    v.map(change).unwrap()
}

/// The interpolant of u on a random mesh.
fn foreign(dice: &mut Dice, case: &Case, cells: usize, fills: bool) -> Solution {
    let (problem, shape) = (case.problem(), dice.pick(&SHAPES));
    let mesh = meshes::mesh(dice, problem.domain(), cells, shape, fills);
    interpolant(dice, case, mesh)
}

/// That on this mesh and on uneven steps, which may stop early. It may be perturbed.
fn interpolant(dice: &mut Dice, case: &Case, mesh: Mesh) -> Solution {
    let problem = case.problem();
    let (mut times, steps) = (vec![0.0], 1 + dice.below(5));
    for step in 0..steps {
        times.push(times[step] + problem.final_time() / steps as f64 * dice.scale(-2.0, 0.0));
    }
    let level = |&time: &f64| {
        case.exact().unwrap().evaluate(mesh.vertices(), time)[..mesh.vertices().len()].to_vec()
    };
    let levels: Vec<Vec<f64>> = times.iter().map(level).collect();
    let v = match is_steady(case) {
        true => Solution::steady(mesh, levels[0].clone()),
        false => Solution::new(mesh, times, levels),
    };
    maybe_perturbed(dice, case, v.unwrap())
}

fn is_steady(case: &Case) -> bool {
    case.problem().features().contains(&Feature::Steady)
}

fn maybe_perturbed(dice: &mut Dice, case: &Case, v: Solution) -> Solution {
    if dice.chance(0.5) {
        return v;
    }
    if !is_steady(case) {
        return perturb(dice, &v);
    }
    let (shift, factor) = (dice.between(-1.0, 1.0) * dice.scale(-3.0, 3.0), dice.between(0.5, 1.5));
    v.map(|_, _, value| shift + factor * value).unwrap()
}

#[test]
fn for_the_schemes() {
    for_seeds(0..60, |dice, dimension, cells| {
        let case = cases::case(dice, dimension, 0.4);
        let v = solution(dice, &case, cells);
        (case, v)
    });
}

#[test]
fn for_perturbed_solutions() {
    for_seeds(1000..1060, |dice, dimension, cells| {
        let case = cases::case(dice, dimension, 0.4);
        let v = solution(dice, &case, cells);
        (case, perturb(dice, &v))
    });
}

#[test]
fn with_no_dirichlet_face() {
    for_seeds(2000..2040, |dice, dimension, cells| {
        let case = cases::case(dice, dimension, 1.0);
        let v = solution(dice, &case, cells);
        (case, if dice.chance(0.5) { perturb(dice, &v) } else { v })
    });
}

#[test]
fn on_distorted_and_permuted_meshes() {
    for_seeds(3000..3050, |dice, dimension, cells| {
        let case = cases::case(dice, dimension, 0.4);
        let v = foreign(dice, &case, cells, true);
        (case, v)
    });
}

#[test]
fn on_sheared_meshes_with_holes() {
    for_seeds(4000..4040, |dice, dimension, cells| {
        let case = cases::case(dice, dimension, 0.0);
        let v = foreign(dice, &case, cells, false);
        (case, v)
    });
}

fn general_box(dice: &mut Dice, dimension: usize) -> Case {
    let scales = Scales::new(dice, dimension);
    let mut side = |_| [-1.0, 1.0].map(|sign| sign * scales.length * dice.between(0.3, 0.9));
    let domain = Vec::from_iter((0..dimension).map(&mut side));
    let ends = cases::AXES[..dimension]
        .iter()
        .flat_map(|axis| ["min", "max"].map(|end| format!("{axis}{end}")));
    let text = scales.text(dice, ["where = 'x < 0'", "where = 'x > 0'"], &Vec::from_iter(ends));
    parse(&format!("domain = {domain:?}\n{text}"))
}

#[test]
fn for_the_general_equation_on_boxes() {
    for_seeds(5000..5040, |dice, dimension, cells| {
        let case = general_box(dice, dimension);
        if dice.chance(0.3) {
            let v = foreign(dice, &case, cells, true);
            return (case, v);
        }
        let v = solution(dice, &case, cells);
        let v = maybe_perturbed(dice, &case, v);
        (case, v)
    });
}

#[test]
fn for_the_general_equation_on_polygons_and_polyhedra() {
    for_seeds(6000..6030, |dice, _, cells| {
        let dimension = dice.pick(&[1, 2, 2, 2, 2, 2, 2, 3]);
        let scales = Scales::new(dice, dimension);
        let mut domain = Domain::star(dice, dimension, scales.length);
        let parts =
            Vec::from_iter(SIDES[..(dimension + 1).min(3)].iter().map(|side| side.to_string()));
        let case = domain.case(&scales.text(dice, [""; 2], &parts));
        if dice.chance(0.3) {
            // Another mesh of the same domain, whose cells cross the interface.
            domain.vertices[0][0] = dice.between(-0.03, 0.03) * scales.length;
            let v = interpolant(dice, &case, domain.mesh());
            return (case, v);
        }
        let v = solution(dice, &case, 1 + cells % 2);
        let v = maybe_perturbed(dice, &case, v);
        (case, v)
    });
}

/// For a steady error the least majorant over H(div) is the error itself. A space whose normal
/// parts jumped between cells would go below it, and one that tied the wrong ones would stay above.
#[test]
fn the_optimal_flux_attains_a_steady_error_on_any_mesh() {
    for (seed, (dimension, shape)) in
        (1..=3).flat_map(|d| SHAPES.map(|shape| (d, shape))).enumerate()
    {
        let bubble = ["x*(1 - x)", "y*(1 - y)", "z*(2 - z)"][..dimension].join(" * ");
        let neumann = if dimension == 3 { "['zmax']" } else { "[]" };
        let case = unit_case(dimension, &format!("exact = '{bubble}'\nneumann = {neumann}"));
        let mesh =
            meshes::mesh(&mut Dice::new(seed as u64), case.problem().domain(), 2, shape, true);
        let level = vec![0.0; mesh.vertices().len()];
        let v = Solution::new(mesh, vec![0.0, 1.0], vec![level; 2]).unwrap();
        let options = with(Options::no_bounds(), |options| {
            (options.majorant, options.flux_order) = (true, Some(dimension + 1));
        });
        let result = certify(&case, &v, &options).unwrap();
        assert_bounds_hold(&result, &bubble);
        assert_close(result.indices.majorant, 1.0, 1e-3);
    }
}
