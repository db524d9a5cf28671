//! The measure of a w with strong kinks and steep cells, against closed forms.

use std::sync::Arc;

use heatproof_problems::{Case, Point};

use super::{Measure, Precision, Smoothness};
use crate::approximation::{Epoch, Trajectory};
use crate::element::{Mosaic, Slab, Space};
use crate::forms::Norm;
use crate::mesh::{Form, Mesh, Shape, divide};
use crate::model::Model;
use crate::quadrature::Effort;

const KINK: f64 = 0.37;
const TURN: f64 = 0.45;

/// w = X(x)·y⁴·T(t), where X = |x − KINK| and T = |t − TURN|.
fn reference() -> Arc<Trajectory> {
    let lines = [vec![0.0, KINK, 1.0], vec![0.0, 0.81, 1.0]];
    let space = Space::lagrange(&Arc::new(Mesh::tensor(&lines, Shape::Box).unwrap()), 4);
    let level = |t: f64| {
        let value = |[x, y, _]: Point| (x - KINK).abs() * y.powi(4) * (t - TURN).abs();
        Vec::from_iter(space.nodes().into_iter().map(value))
    };
    let times = vec![0.0, TURN, 1.0];
    let slab = |step: usize| Slab::between(step, &level(times[step]), &level(times[step + 1]));
    Arc::new(Trajectory { slabs: vec![slab(0), slab(1)], space: space.clone(), times })
}

/// \[w − 1\] up to the time t, for A = 1 + a·y and λ = 0.
fn distance(a: f64, t: f64) -> f64 {
    let [mean, square] = [2, 3].map(|n| (KINK.powi(n) + (1.0 - KINK).powi(n)) / f64::from(n));
    let slopes = 1.0 / 9.0 + a / 10.0 + 16.0 * square * (1.0 / 7.0 + a / 8.0);
    let (over_time, last) = ((TURN.powi(3) + (t - TURN).powi(3)) / 3.0, (t - TURN).abs());
    (slopes * over_time + square / 9.0 * last * last - 0.4 * mean * last + 1.0).sqrt()
}

/// The bounds at the ends of three steps, for v = 1.
fn bounds(a: f64, mesh: Mesh, absolute: f64) -> Vec<[f64; 2]> {
    let text =
        format!("domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = 1\ndiffusion = '1 + {a}*y'");
    let case = Case::parse("test", &text.replace(" + 0*y", "")).unwrap();
    let (model, norm) =
        (Model::new(case.problem(), None).unwrap(), Norm { delta: 1.0, gamma: 1.0 });
    let space = Space::lagrange(&Arc::new(mesh), 1);
    let (times, level) = (divide([0.0, 1.0], 3), vec![1.0; space.size]);
    let w = reference();
    let placement = Arc::new(crate::model::Placement::new(&w.space.mesh, &model.cylinder).unwrap());
    let smoothness = Arc::new(Smoothness::new(&model, norm, &w, &placement));
    let precision = Precision {
        expected: 1.0,
        absolute,
        gap: absolute,
        relative: absolute,
        effort: Effort::LEAST,
    };
    let (mut measure, epoch) = (
        Measure::new(&model, norm, smoothness, &times, precision),
        Epoch::on(Mosaic::single(&space), 0..3),
    );
    measure.enter(&epoch).unwrap();
    (0..3).for_each(|step| drop(measure.add(&epoch.between(step, [&level; 2]), false).unwrap()));
    measure.finish().history
}

/// 5 × 5 cells.
fn even(shape: Shape) -> Mesh {
    Mesh::structured(&[[0.0, 1.0]; 2], 5, shape).unwrap()
}

fn warped() -> Mesh {
    let mesh = even(Shape::Box);
    let moved = |&[x, y, z]: &Point| {
        [x + 0.3 * x * (1.0 - x) * (9.0 * y).sin(), y + 0.3 * y * (1.0 - y) * (7.0 * x).cos(), z]
    };
    let corners = (0..mesh.cell_count()).flat_map(|cell| mesh.corners(cell)).copied().collect();
    Mesh::of_sound_cells(
        mesh.reference_cell(),
        Form::Multilinear,
        mesh.vertices().iter().map(moved).collect(),
        corners,
    )
    .unwrap()
}

/// The kink is so strong that continuing w over it would be far off, were the gap not paid for.
#[test]
fn the_bounds_hold_on_warped_cells_across_a_kink() {
    for a in [0.0, 3.0] {
        let [coarse, fine] = [1.0, 1e-2].map(|absolute| bounds(a, warped(), absolute));
        for (step, (coarse, fine)) in coarse.into_iter().zip(fine).enumerate() {
            let truth = distance(a, (step + 1) as f64 / 3.0);
            assert!(
                [coarse[0], fine[0], truth, fine[1], coarse[1]].is_sorted(),
                "{coarse:?} and {fine:?} for {truth}: {a}"
            );
        }
    }
}

#[test]
fn the_bounds_hold_at_every_time_and_narrow_as_asked() {
    for (a, shape) in [0.0, 3.0].into_iter().flat_map(|a| [(a, Shape::Box), (a, Shape::Simplex)]) {
        for absolute in [1.0, 1e-2, 1e-4, 1e-12] {
            for (step, [least, most]) in bounds(a, even(shape), absolute).into_iter().enumerate() {
                let truth = distance(a, (step + 1) as f64 / 3.0);
                let context = format!("{least} to {most} for {truth}: {a}, {shape:?}, {absolute}");
                assert!(least <= truth + 1e-13 && truth - 1e-13 <= most, "{context}");
                assert!(most - least <= 8.0 * absolute, "{context}");
            }
        }
    }
}

#[test]
fn a_rule_of_low_degree_alone_would_be_wrong() {
    let [least, most] = bounds(0.0, even(Shape::Box), 0.1)[2];
    let computed = (0.5 * (least * least + most * most)).sqrt();
    assert!((computed - distance(0.0, 1.0)).abs() > 1e-7, "{least} to {most}");
}
