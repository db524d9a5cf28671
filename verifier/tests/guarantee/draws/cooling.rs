//! A square that cools from 1 on a disc, a box or an oblique half-plane, with v = 0.
//!
//! With λ = 0, 2∫‖∇u‖²_A = ‖φ‖² − ‖u(T)‖², and the double sine series of u(T) ends quickly.

use std::f64::consts::PI;

use super::setup::{Draw, Formulas, Setup};
use crate::dice::Dice;
use crate::truth::{Truth, gauss};

pub fn draw(dice: &mut Dice) -> Draw {
    let setup = Setup::new(dice, 2, 3, 2);
    let diffusion = dice.scale(-2.0, 0.0);
    let [a, b] = [0; 2].map(|_| dice.between(0.3, 0.7));
    let [r, s] = [0; 2].map(|_| dice.scale(-2.0, -0.55));
    // Each strip has its x, its width, and its two ends in y.
    let strips = |strip: &dyn Fn(f64, f64) -> [f64; 4]| {
        let points = gauss::between(&[0.0, 0.25, 0.5, 0.75, 1.0], &gauss::rule(24));
        Vec::from_iter(points.into_iter().map(|[x, weight]| strip(x, weight)))
    };
    let (test, strips) = match dice.below(3) {
        0 => (
            format!("(X - {a:e})^2 + (Y - {b:e})^2 < {r:e}^2"),
            strips(&|x, weight| {
                let (sin, cos) = (PI * x).sin_cos();
                [a + r * cos, weight * PI * r * sin, b - r * sin, b + r * sin]
            }),
        ),
        1 => (
            format!("max(abs(X - {a:e})/{r:e}, abs(Y - {b:e})/{s:e}) < 1"),
            strips(&|x, weight| [a + r * (2.0 * x - 1.0), 2.0 * r * weight, b - s, b + s]),
        ),
        _ => (
            format!("Y < {a:e} + ({:e})*X", b - a),
            strips(&|x, weight| [x, weight, 0.0, a + (b - a) * x]),
        ),
    };
    let area: f64 = strips.iter().map(|[_, width, low, high]| width * (high - low)).sum();
    let waves = || (1..=14).map(|n| PI * f64::from(n));
    let mut last = 0.0;
    for (k, l) in waves().flat_map(|k| waves().map(move |l| (k, l))) {
        let strip = |[x, width, low, high]: &[f64; 4]| {
            2.0 * width * (k * x).sin() * ((l * low).cos() - (l * high).cos()) / l
        };
        last +=
            (strips.iter().map(strip).sum::<f64>() * (-diffusion * (k * k + l * l)).exp()).powi(2);
    }
    let square = setup.weights()[0] * (area - last) / 2.0 + last;

    let data = Formulas {
        diffusion: format!("{diffusion:e}"),
        reaction: "0".into(),
        source: "0".into(),
        initial: format!("if({test}, 1, 0)"),
        dirichlet: "0".into(),
        flux: [None, None],
    };
    let levels = vec![vec![0.0; setup.unit_mesh().vertices().len()]; setup.times.len()];
    setup.finish(data, &levels, Truth::within(square.sqrt(), 1e-8))
}
