//! What a sample of the cells, the steps or the points would miss.

use std::f64::consts::FRAC_PI_2;

use heatproof::certify;

use super::{HELD, INSULATED, bars, even, steady};
use crate::truth::{Profile, Truth, gauss, merged};
use crate::{assert_proven, prove, thrifty, unless_declined};

/// `count` small parts that fill a hundredth of [0, 1], at either end, and one large part.
fn graded(count: usize) -> [Vec<f64>; 2] {
    let small = || even(count).into_iter().map(|share| share / 100.0);
    [merged(small()), merged(small().map(|share| 1.0 - share))]
}

#[test]
fn one_large_cell_among_many() {
    for side in [[0.0, 1.0], [-7.0, -6.99], [1000.0, 1003.0]] {
        for (bar, count) in bars(side).into_iter().zip([200, 400, 100, 20]) {
            let truth = bar.norm([false; 2], steady(Profile::wave(1.0, 6.0, -FRAC_PI_2), [0.0; 2]));
            let text = bar.text("source = 'sin(6*S)'\ninitial = 0", HELD);
            for nodes in graded(count) {
                prove(&text, &bar.v(&nodes, &even(10), |_, _| 0.0), truth);
            }
        }
    }
}

#[test]
fn one_large_step_among_many() {
    for (bar, count) in bars([0.0, 4.0]).into_iter().zip([400, 600, 300, 30]) {
        for (frequency, times) in [6.0, 11.0].into_iter().zip(graded(count)) {
            let text = bar.text(&format!("source = 'cos({frequency}*t)'\ninitial = 0"), INSULATED);
            let v = bar.v(&even(1), &times, |_, t| (frequency * t).sin() / frequency + 1e-3 * t);
            prove(&text, &v, Truth::within(2e-3, 1e-9));
        }
    }
}

#[test]
fn data_that_vanishes_at_the_gauss_points() {
    for counts in [[2, 4], [3, 5], [3, 6], [4, 7], [4, 8], [5, 8]] {
        let roots = Vec::from_iter(counts.into_iter().flat_map(gauss::rule).map(|[x, _]| x));
        let product: String = roots.iter().map(|root| format!("*4*(S - {root})")).collect();
        let profile = Profile::with_roots(&roots, 0.25, [0.0, 1.0]);
        for bar in &bars([2.0, 2.5])[..4] {
            let v = bar.v(&even(1), &even(1), |_, _| 0.0);
            let truth = bar.norm([false; 2], steady(profile.clone(), [0.0; 2]));
            prove(&bar.text(&format!("source = '1{product}'\ninitial = 0"), HELD), &v, truth);
            // u(T) has decayed, so [u]² = ‖φ‖²/2.
            let truth = Truth::within((profile.dot(&profile) / 4.0).sqrt(), 1e-8);
            prove(&bar.text(&format!("source = 0\ninitial = '1{product}'"), HELD), &v, truth);
        }
    }
}

#[test]
fn a_faint_change_of_the_diffusion() {
    for bar in &bars([0.0, 1.0])[..4] {
        for (size, waves, time) in
            [(1e-8, 2.0, 1e6), (1e-9, 3.0, 1e8), (1e-8, 4.0, 1e5), (1e-6, 7.0, 1e5_f64)]
        {
            // u soon reaches x + size · sin(kx)/k, and v misses that sine.
            let keys = format!(
                "final_time = {time:e}\ndiffusion = '1/(1 + {size:e}*cos({waves}*2*pi*X))'
                source = 0\ninitial = 'X'\ndirichlet = 'X'"
            );
            let truth = Truth::within(size * (time / 2.0).sqrt(), 1e-6);
            prove(&bar.text(&keys, HELD), &bar.v(&even(1), &[0.0, time], |s, _| s), truth);
        }
    }
}

#[test]
fn a_thin_insulator() {
    for bar in &bars([0.0, 1.0])[..3] {
        for (start, power, inside) in [(0.3, -36, 1e-5), (0.5, -45, 1e-9), (0.7, -20, 1e-2_f64)] {
            // u is steady, and orthogonal to u − v in the energy.
            let (width, excess) = (2_f64.powi(power), 1.0 / inside - 1.0);
            let (end, resistance) = (start + width, width * excess);
            let keys = format!(
                "diffusion = 'if(X < {start}, 1, if(X < {end}, {inside:e}, 1))'\nsource = 0
                initial = '(X + {excess}*max(0, min(X - {start}, {width:e})))/(1 + {resistance:e})'
                dirichlet = 'X'"
            );
            let drop = resistance / (1.0 + resistance);
            let last = drop * drop * (start * start * start + (1.0 - start).powi(3)) / 3.0;
            let truth = Truth::within((drop - width * (1.0 - inside) + last).sqrt(), 1e-4);
            prove(&bar.text(&keys, HELD), &bar.v(&even(4), &even(1), |s, _| s), truth);
        }
    }
}

#[test]
fn a_source_that_is_not_square_integrable() {
    for bar in &bars([0.0, 1.0])[..3] {
        for (size, power) in [(1e-6, 0.999), (1e-9, 0.99999), (1e-3, 0.9), (1.0, 0.5)] {
            let keys = format!("source = '1 + {size:e}*t^(-{power})'\ninitial = 0");
            let (text, v) = (bar.text(&keys, INSULATED), bar.v(&even(2), &even(2), |_, t| 1.1 * t));
            if let Some(result) = unless_declined(&text, "source", |c| certify(c, &v, &thrifty())) {
                let truth = Truth::within(f64::abs(size / (1.0 - power) - 0.1), 1e-8);
                assert_proven(&result, truth, &text);
            }
        }
    }
}
