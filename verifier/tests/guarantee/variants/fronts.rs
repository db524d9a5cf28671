//! Sources that jump along a curve, or at points that move.

use std::f64::consts::PI;

use heatproof::{Options, certify};

use crate::truth::{Truth, gauss};
use crate::{SHAPES, assert_proven, grid, nodal, parse, prove, with};

/// ∫₀¹ of a smooth function, on spans that halve towards a layer at t = 0.
fn integral(function: impl Fn(f64) -> f64) -> f64 {
    let cuts = Vec::from_iter([0.0].into_iter().chain((-30..=0).map(|power| 2_f64.powi(power))));
    gauss::between(&cuts, &gauss::rule(20)).iter().map(|&[t, weight]| weight * function(t)).sum()
}

/// An insulated body that conducts this well is uniform, so v = 0 errs by the heat that it holds.
/// The bounds are close, so they would show if the rule lost much heat.
#[test]
fn a_good_conductor_holds_the_heat_of_a_ball() {
    let options = with(Options::default(), |options| options.budget = 2.0);
    let balls = [(1, "(x - 0.4 - 0.2*t)^2", 0.6), (2, "(x - 0.4)^2 + (y - 0.45)^2", 0.09 * PI)];
    for (shape, (dimension, square, volume)) in SHAPES.iter().flat_map(|s| balls.map(|b| (*s, b))) {
        let faces =
            ["x", "y"][..dimension].iter().flat_map(|x| [format!("{x}min"), format!("{x}max")]);
        let faces = Vec::from_iter(faces);
        let fluxes = String::from_iter(faces.iter().map(|face| format!("{face} = 0\n")));
        let v =
            nodal(grid(&vec![vec![0.0, 0.35, 1.0]; dimension], shape), &[0.0, 0.4, 1.0], |_, _| {
                0.0
            });
        // With λ = 1/(1 + t), a unit source leaves (t + t²/2)/(1 + t).
        let absorbed = integral(|t| (t + 0.5 * t * t).powi(2) / (1.0 + t).powi(3));
        for (reaction, norm) in [("0", 1.0), ("1/(1 + t)", (0.5625 + absorbed).sqrt())] {
            let text = format!(
                "domain = {:?}\nfinal_time = 1\ninitial = 0\ndiffusion = 1e6\nreaction = '{reaction}'
                source = 'if({square} < 0.09, 1, 0)'\nneumann = {faces:?}\n[flux]\n{fluxes}",
                vec![[0, 1]; dimension]
            );
            let result = certify(&parse(&text), &v, &options).unwrap();
            assert_proven(&result, Truth::within(volume * norm, 1e-5), &text);
            assert!(
                result.upper.unwrap() < 1.2 * result.lower.unwrap(),
                "{:?}\n{text}",
                result.indices
            );
        }
    }
}

/// Mode k has the source a·sin(ωt + θ), and so a closed form.
#[test]
fn a_box_that_moves_along_a_rod() {
    let mode = |k: i32| {
        let wave = f64::from(k) * PI;
        let (size, rate, speed) =
            (8_f64.sqrt() * (0.05 * wave).sin() / wave, wave * wave, 0.6 * wave);
        let steady = |t: f64| {
            let (sine, cosine) = (0.2 * wave + speed * t).sin_cos();
            size * (rate * sine - speed * cosine) / (rate * rate + speed * speed)
        };
        let value = |t: f64| steady(t) - steady(0.0) * (-rate * t).exp();
        value(1.0).powi(2) + rate * integral(|t| value(t).powi(2))
    };
    let truth = Truth::within((1..400).map(mode).sum::<f64>().sqrt(), 1e-4);
    let text = "domain = [[0, 1]]\nfinal_time = 1\ninitial = 0
        source = 'if(abs(x - 0.2 - 0.6*t) < 0.05, 1, 0)'";
    let even = Vec::from_iter((0..=16).map(|n| f64::from(n) / 16.0));
    let v = nodal(grid(std::slice::from_ref(&even), SHAPES[0]), &even, |_, _| 0.0);
    prove(text, &v, truth);
}
