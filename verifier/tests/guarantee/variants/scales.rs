//! A smooth case stays guaranteed, and sharp, in any units and from any origin.

use std::f64::consts::PI;

use super::{HELD, bars, even};
use crate::prove;
use crate::truth::Truth;

/// u = level + height · (1 + t/T) sin(πs) against v = level, with A and λ in step with the units.
fn holds(side: [f64; 2], time: f64, [level, height]: [f64; 2]) {
    for bar in &bars(side)[..if side[1] - side[0] == 1.0 { 4 } else { 1 }] {
        let keys = format!(
            "final_time = {time:e}\ndiffusion = '{:e}*(1 + S)'\nreaction = '(1 + cos(pi*S)/2)/{time:e}'
            exact = '{level:e} + {height:e}*(1 + t/{time:e})*sin(pi*S)'",
            bar.length().powi(2) / time
        );
        let (text, v) =
            (bar.text(&keys, HELD), bar.v(&even(4), &[0.0, time / 3.0, time], |_, _| level));
        let square = 7.0 / 3.0 * (0.75 * PI * PI + 0.5) + 2.0;
        let truth = Truth::within(height * (bar.length() * square).sqrt(), 1e-8);
        let result = prove(&text, &v, truth);
        let spread = result.upper.unwrap() / result.lower.unwrap();
        // A high level costs digits, and so sharpness.
        let most = if level.abs() > 1e4 * height { 2.0 } else { 1.05 };
        assert!(spread < most, "upper/lower is {spread}\n{text}");
    }
}

#[test]
fn at_any_scale() {
    for scale in [1e-9, 1e-3, 1e4, 1e9] {
        holds([0.0, scale], 1.0, [0.0, 1.0]);
        holds([0.0, 1.0], scale, [0.0, 1.0]);
        holds([0.0, 1.0], 1.0, [0.0, scale]);
        holds([-scale, 2.0 * scale], 1.0 / scale, [scale, scale]);
    }
}

#[test]
fn at_any_offset() {
    for offset in [1e2, -1e4, 1e6] {
        holds([offset, offset + 1.0], 1.0, [0.0, 1.0]);
        holds([0.0, 1.0], 1.0, [offset, 1.0]);
        holds([offset, offset + 1.0], 1.0, [offset, 1.0]);
    }
}
