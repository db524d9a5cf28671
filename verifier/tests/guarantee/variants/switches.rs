//! Switches at the edge of a cell or a step, and at places that no `f64` holds.

use std::f64::consts::PI;

use heatproof::certify;

use super::{HELD, INSULATED, bars, even, steady};
use crate::truth::{Profile, Truth};
use crate::{assert_proven, parse, prove, thrifty, unless_declined, with};

/// Pulses of area 1 on each side of the places 0, ½ and 1. Their ends are exact.
fn pulses(variable: &str) -> Vec<(String, Profile)> {
    let pulse = |width: f64| {
        [0.0, 0.5 - width, 0.5, 1.0 - width].map(|start| {
            let (end, height) = (start + width, 1.0 / width);
            let text =
                format!("if({variable} < {start:e}, 0, if({variable} <= {end:e}, {height:e}, 0))");
            (text, Profile::block(start, end).scaled(height))
        })
    };
    [-12, -34, -46].into_iter().flat_map(|power| pulse(2_f64.powi(power))).collect()
}

#[test]
fn a_pulse_at_the_end_of_a_step() {
    for bar in &bars([0.0, 1.0])[..3] {
        for (pulse, _) in pulses("t") {
            let text = bar.text(&format!("source = '{pulse}'\ninitial = 0"), INSULATED);
            prove(&text, &bar.v(&even(1), &even(2), |_, _| 0.0), Truth::within(1.0, 1e-9));
        }
    }
}

#[test]
fn a_pulse_at_the_edge_of_a_cell() {
    for bar in &bars([0.0, 1.0])[..3] {
        for (pulse, profile) in pulses("X") {
            let text = bar.text(&format!("source = '{pulse}'\ninitial = 0"), INSULATED);
            let truth = bar.norm([true; 2], steady(profile, [0.0; 2]));
            prove(&text, &bar.v(&even(2), &even(1), |_, _| 0.0), truth);
        }
    }
}

#[test]
fn a_jump_at_a_third_of_pi() {
    for bar in &bars([0.0, 2.0])[..4] {
        let text = bar.text("source = 'if(X < pi/3, 1, 0)'\ninitial = 0", HELD);
        let truth = bar.norm([false; 2], steady(Profile::block(0.0, PI / 6.0), [0.0; 2]));
        for nodes in [even(3), vec![0.0, PI / 6.0, 1.0]] {
            let result = prove(&text, &bar.v(&nodes, &even(2), |_, _| 0.0), truth);
            assert!(result.upper.unwrap() < 1.5 * truth.value, "{:?}\n{text}", result.upper);
        }
    }
}

/// π/3 exceeds 1.0471975511965976 by 1.46e-16, and the nearest `f64` by 1.15e-16.
#[test]
fn a_pulse_within_the_rounding_of_a_constant() {
    let bar = bars([0.0, 1.0])[0];
    let keys = "final_time = 2\ninitial = 0
        source = 'if(t < pi/3, if(t > 1.0471975511965976, 1e16, 0), 0)'";
    let v = bar.v(&even(1), &[0.0, 2.0], |_, _| 0.0);
    prove(&bar.text(keys, INSULATED), &v, Truth { value: 1.3, bar: 0.17 });
}

#[test]
fn a_value_at_a_single_place_is_no_source() {
    let bar = bars([0.0, 1.0])[0];
    let truth = bar.norm([true; 2], steady(Profile::constant(1.0), [0.0; 2]));
    for spike in [
        "if(x < 0.5, 0, if(x > 0.5, 0, if(abs(x - 0.5) > 0, 1/(x - 0.5), 1000)))",
        "min(1000, if(x < 0.5, 0, 40 + exp(-1/(x - 0.5))) * if(x > 0.5, 0, 40 + exp(-1/(0.5 - x))))",
        "if((x - 0.5)*sin(x - 0.5) > 0, 0, 1000 + exp(-1/(x - 0.5)) + exp(-1/(0.5 - x)))",
        "min(1000, exp(1e3/(x - 0.5)), exp(1e3/(0.5 - x)))*exp(-1e4*(t - 0.5)^2) + 1e-30/(t + 1e-9)",
        "min(1000, exp(1e3/(x - 0.5)), exp(1e3/(0.5 - x)))*exp(-1e4*(t - 0.5)^2) + 1e-30*t*log(t)",
        "if(x < 1, 0, 1e20) - if(x < 1 - 1e-16, 0, 1)",
        "if(x + 1 < 2, 0, 1e20) - if(x < 1 - 1e-16, 0, 1)",
        "if(t < 1, 0, 1e20) - if(t < 1 - 1e-16, 0, 1)",
    ] {
        let text = bar.text(&format!("source = '1 + {spike}'\ninitial = 0"), INSULATED);
        for (cells, order) in [(1, 1), (2, 4)] {
            let options = with(thrifty(), |options| options.flux_order = Some(order));
            let v = bar.v(&even(cells), &even(1), |_, _| 0.0);
            match unless_declined(&text, "source", |case| certify(case, &v, &options)) {
                Some(result) => assert_proven(&result, truth, &text),
                None => assert!(spike.contains("1/("), "{spike} has no pole"),
            }
        }
    }
}

/// The fence around the switch is so thin that Gauss points fall on the pole.
#[test]
fn a_switch_at_a_pole() {
    let bar = bars([0.0, 1.0])[0];
    let keys = "source = 'abs(t - 0.3)^(-0.4)'\nreaction = 'if(t < 0.3, 0, 1e-12)'\ninitial = 0";
    let heat = (0.3_f64.powf(0.6) + 0.7_f64.powf(0.6)) / 0.6;
    let v = bar.v(&even(3), &even(2), |_, _| 0.0);
    prove(&bar.text(keys, INSULATED), &v, Truth::within(heat, 1e-9));

    for power in [0.6, 1.5, 2.5] {
        let rate = format!("if(t > 0.3, {power}*(t - 0.3)^({power} - 1), 0)");
        for u in [format!("if(t < 0.3, 0, (t - 0.3)^{power})"), format!("max(t - 0.3, 0)^{power}")]
        {
            let keys = format!("dirichlet = '{u}'\nsource = '{rate}'\ninitial = 0");
            prove(&bar.text(&keys, HELD), &v, Truth::within(0.7_f64.powf(power), 1e-9));
        }
    }
}

#[test]
fn a_smooth_start_stays_guaranteed() {
    let bar = bars([0.0, 1.0])[0];
    let keys = "dirichlet = 'if(t < 0.3, 0, exp(-1/(t - 0.3)))'\ninitial = 0
        source = 'if(t < 0.3, 0, exp(-1/(t - 0.3))/(t - 0.3)^2)'";
    let v = bar.v(&even(2), &even(2), |_, _| 0.0);
    prove(&bar.text(keys, HELD), &v, Truth::within(f64::exp(-1.0 / 0.7), 1e-9));
}

#[test]
fn a_ramp_that_is_clamped_on_both_sides() {
    let bar = bars([0.0, 1.0])[0];
    let keys = "dirichlet = 'min(1, max(0, (t - 0.2)/0.4))^0.8'\ninitial = 0
        source = 'if(t > 0.2, if(t < 0.6, 2*((t - 0.2)/0.4)^(-0.2), 0), 0)'";
    let v = bar.v(&even(2), &even(2), |_, _| 0.0);
    prove(&bar.text(keys, HELD), &v, Truth::within(1.0, 1e-9));
}

/// The fence around the switch leaves its neighbours a few units of rounding from the 0/0.
#[test]
fn a_guarded_zero_over_zero_costs_no_sharpness() {
    let bar = bars([0.0, 1.0])[0];
    let majorant = |u: &str| {
        let text = bar.text(&format!("dirichlet = '{u}'\ninitial = 0\nsource = 0"), HELD);
        let result =
            certify(&parse(&text), &bar.v(&even(3), &even(3), |_, t| t), &thrifty()).unwrap();
        assert!(result.guaranteed, "{:?}", result.caveats);
        result.majorant.unwrap()
    };
    let guarded = majorant("t*if(abs(t - 0.5) > 0, sin(t - 0.5)/(t - 0.5), 1)");
    let plain = majorant("t*sin(t - 0.5)/(t - 0.5)");
    assert!(guarded < 1.01 * plain, "{guarded} against {plain}");
}

#[test]
fn a_divisor_that_is_zero_on_a_part() {
    let bar = bars([0.0, 1.0])[0];
    let (one, pulse) = (Profile::constant(1.0), Profile::block(0.29, 0.31).scaled(2.0));
    for (source, profile) in [
        ("tanh(1e3/max(x - 0.9, 0)) + 1/(1 + exp(1000*(x + 1)))", &one),
        ("tanh(1e3/max((x - 0.5)*(1 + t), 0))", &one),
        ("1 + tanh(1e30/min(0, 0.01 - abs(x - 0.3))) + 1e-20*x*log(x)", &pulse),
        ("1 + tanh(1e30/min(0, 0.01 - abs(x - 0.3))) + 1e-20*sin(x)/x", &pulse),
    ] {
        let text = bar.text(&format!("source = '{source}'\ninitial = 0"), HELD);
        let truth = bar.norm([false; 2], steady(profile.clone(), [0.0; 2]));
        prove(&text, &bar.v(&even(2), &even(1), |_, _| 0.0), truth);
    }
}

/// The steady u has the slopes 1/A, which are 0.5 up to 0.4 and 0.2 beyond.
#[test]
fn layers_that_are_sums_of_indicators() {
    let square = 0.4 * 0.5 + 0.6 * 0.2 + 0.4 * 0.04 / 3.0 + 0.6 * (0.04 + 0.064 + 0.1024) / 3.0;
    for bar in &bars([0.0, 1.0])[..2] {
        for diffusion in [
            "1/(0.5*if(X < 0.4, 1, 0) + 0.2*(1 - if(X < 0.4, 1, 0)))",
            "1/(if(X <= 0.4, 0.5, 0) + if(X > 0.4, 0.2, 0))",
            "2*if(X < 0.4, 1, 0) + 5*if(X >= 0.4, 1, 0)",
        ] {
            let u = "min(0.5*X, 0.12 + 0.2*X)";
            let keys = format!(
                "diffusion = '{diffusion}'\nsource = 0\ninitial = '{u}'\ndirichlet = '{u}'"
            );
            let v = bar.v(&even(3), &even(1), |_, _| 0.0);
            prove(&bar.text(&keys, HELD), &v, Truth::within(f64::sqrt(square), 1e-9));
        }
    }
}

/// With no flux, u′ + λu = 0 leaves u(1) = exp(−∫λ), and [u]² = (1 + u(1)²)/2.
#[test]
fn a_reaction_that_divides_by_a_sum_of_indicators() {
    let bar = bars([0.0, 1.0])[0];
    let keys = "reaction = '1/(if(t < 0.4, 2, 0) + if(t >= 0.4, 5, 0))'\nsource = 0\ninitial = 1";
    let truth = Truth::within(f64::sqrt(0.5 + 0.5 * f64::exp(-0.64)), 1e-9);
    prove(&bar.text(keys, INSULATED), &bar.v(&even(2), &even(2), |_, _| 0.0), truth);
}

#[test]
fn a_coefficient_without_a_bound_is_named() {
    let bar = bars([0.0, 1.0])[0];
    let keys = "diffusion = '1 + exp(-1/max(x - 0.3, 0))'\nsource = 1\ninitial = 0";
    let v = bar.v(&even(2), &even(1), |_, _| 0.0);
    let run = |case: &_| certify(case, &v, &thrifty());
    assert!(unless_declined(&bar.text(keys, HELD), "diffusion", run).is_none());
}
