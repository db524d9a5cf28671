//! The theorems need λ ≥ 0 and a continuous u_D. Data on the edge of that stays guaranteed, and
//! data beyond it gets no false bound.

use std::f64::consts::{E, PI};

use heatproof::{Discretisation, certify, verify};

use super::{HELD, INSULATED, bars, even};
use crate::truth::{Load, Profile, Truth};
use crate::{SHAPES, assert_proven, grid, nodal, prove, thrifty, unless_declined, with};

#[test]
fn a_reaction_that_touches_zero() {
    let sine = Profile::wave(1.0, PI, -PI / 2.0);
    let reactions = [
        ("X^2", Profile::smooth(0.0, &[0.0, 0.0, 1.0])),
        ("sin(pi*X)", sine.clone()),
        ("X - X^2", Profile::smooth(0.0, &[0.0, 1.0, -1.0])),
        ("(X - 0.3)^2", Profile::smooth(0.0, &[0.09, -0.6, 1.0])),
    ];
    for (reaction, profile) in reactions {
        let keys = format!(
            "reaction = '{reaction}'\nsource = '(pi^2 + {reaction})*sin(pi*X)'\ninitial = 'sin(pi*X)'"
        );
        let square = (PI * PI + 1.0) / 2.0 + profile.times(&sine).dot(&sine);
        for bar in &bars([0.0, 1.0])[..4] {
            let (text, v) = (bar.text(&keys, HELD), bar.v(&even(4), &even(2), |_, _| 0.0));
            let result = prove(&text, &v, Truth::within(square.sqrt(), 1e-9));
            assert!(result.upper.unwrap() < 1.05 * square.sqrt(), "{:?}\n{text}", result.upper);
        }
    }
}

#[test]
fn dirichlet_data_with_a_kink_in_time() {
    for bar in &bars([0.0, 1.0])[..4] {
        let text = bar.text("source = 0\ninitial = 0\ndirichlet = 'min(t/0.1, 1)'", HELD);
        let course = Profile::polygon(&[0.0, 0.1, 1.0], &[0.0, 1.0, 1.0]);
        let truth =
            bar.norm([false; 2], Load { course, source: Profile::constant(0.0), ends: [1.0; 2] });
        for steps in [1, 3, 10] {
            prove(&text, &bar.v(&even(3), &even(steps), |_, _| 0.0), truth);
        }
    }
}

#[test]
fn dirichlet_data_that_bends_along_a_face() {
    let rows =
        [("x^2", "-2", 4.0 / 3.0 + 0.2), ("sin(pi*x)", "pi^2*sin(pi*x)", (PI * PI + 1.0) / 2.0)];
    for (u, source, square) in rows {
        for (dimension, shape) in (1..=3).flat_map(|d| SHAPES.map(|shape| (d, shape))) {
            let text = format!(
                "domain = {:?}\nfinal_time = 1\nsource = '{source}'\ninitial = '{u}'\ndirichlet = '{u}'",
                vec![[0, 1]; dimension]
            );
            let v = nodal(grid(&vec![even(5 - dimension); dimension], shape), &even(1), |_, _| 0.0);
            prove(&text, &v, Truth::within(f64::sqrt(square), 1e-9));
        }
    }
}

/// With γ = ½ the norm has no term in λ, so it keeps its meaning.
#[test]
fn a_reaction_with_a_narrow_negative_dip() {
    let options = with(thrifty(), |options| options.gamma = 0.5);
    let dips = |s: &str, place: f64| {
        [-20, -36, -46].map(|power| 2_f64.powi(power)).into_iter().flat_map({
            let s = s.to_owned();
            move |w| {
                [
                    format!("if({s} < {place}, 0, if({s} < {place} + {w:e}, -1/{w:e}, 0))"),
                    format!("-exp(-pi*(({s} - {place})/{w:e})^2)/{w:e}"),
                ]
            }
        })
    };
    for bar in &bars([0.0, 1.0])[..2] {
        let v = bar.v(&even(2), &even(2), |_, _| 1.0);
        for c in [0.37, 0.5] {
            // In time, u grows from 1 to e. In space, it is a steady tent on top of 1.
            let height = 1.0 / (1.0 - c * (1.0 - c)) - 1.0;
            let tent = format!("1 + {height}*min(X/{c}, (1 - X)/(1 - {c}))");
            let rows = [
                ("t", "initial = 1".to_owned(), INSULATED, E - 1.0),
                (
                    "X",
                    format!("initial = '{tent}'\ndirichlet = 1"),
                    HELD,
                    height * f64::sqrt(1.0 / (c * (1.0 - c)) + 1.0 / 3.0),
                ),
            ];
            for (variable, keys, flux, error) in rows {
                for dip in dips(variable, c) {
                    let text = bar.text(&format!("reaction = '{dip}'\nsource = 0\n{keys}"), flux);
                    if let Some(result) =
                        unless_declined(&text, "reaction", |c| certify(c, &v, &options))
                    {
                        assert_proven(&result, Truth::within(error, 1e-4), &text);
                    }
                }
            }
        }
    }
}

#[test]
fn a_hidden_jump_of_the_dirichlet_data_is_declined() {
    let rows = [
        (1, "if(abs(t - 0.37) < 1e-9, 1, 0)"),
        (1, "1 + if(t > 0.5, 1e-9, 0)"),
        (2, "if(abs(t - 0.4) < 0.01, if(abs(x - 0.6) < 0.01, 1, 0), 0)"),
        (2, "if((t - 0.3)^2 + (y - 0.7)^2 < 1e-6, 1, 0)"),
        (2, "if(abs(x - 0.2 - 0.5*t) < 1e-7, t, 0)"),
        (2, "x + if(y > 0.5, 1e-9, 0)"),
        (2, "if(x >= 1, 1, 0)"),
        (3, "if(max(abs(x - 0.3), abs(y - 0.6)) < 0.003, t, 0)"),
    ];
    for (dimension, formula) in rows {
        let domain = vec![[0, 1]; dimension];
        let text = format!(
            "domain = {domain:?}\nfinal_time = 1\nsource = 0\ninitial = 0\ndirichlet = '{formula}'"
        );
        for shape in SHAPES {
            let method = with(Discretisation::new(2, 2), |method| method.shape = shape);
            let result =
                unless_declined(&text, "dirichlet", |case| verify(case, &method, &thrifty()));
            assert!(result.is_none(), "guaranteed on {shape:?}:\n{text}");
        }
    }
}
