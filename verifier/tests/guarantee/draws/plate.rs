//! A manufactured u on a square, whose f or A jumps along a circle, an oblique line or a box.

use std::f64::consts::TAU;

use super::features::{Axis, Feature, product};
use super::setup::{Draw, Formulas, Setup, approximation};
use crate::dice::Dice;
use crate::truth::Profile;
use crate::truth::quadric::{Place, Quadric, rule};
use crate::truth::separable::{Sample, Separable};

/// A disc, a half-plane, or the two strips that cross in a box.
fn region(dice: &mut Dice) -> Vec<Quadric> {
    let centre = [0; 2].map(|_| dice.between(0.25, 0.75));
    let round = |dice: &mut Dice, bend| Quadric {
        level: dice.scale(-2.5, -0.8),
        centre,
        slope: [0.0; 2],
        bend,
    };
    match dice.below(3) {
        0 => vec![round(dice, [1.0; 2])],
        1 => vec![round(dice, [1.0, 0.0]), round(dice, [0.0, 1.0])],
        _ => {
            let slope = dice.between(0.0, TAU).sin_cos().into();
            vec![Quadric { level: 0.0, centre, slope, bend: [0.0; 2] }]
        }
    }
}

/// U is the product of the max(q, 0)². Or it is q, steeper by `contrast` where q > 0 and A is less.
pub fn draw(dice: &mut Dice) -> Draw {
    let mut setup = Setup::new(dice, 2, 2, 1);
    setup.sometimes_skip_the_bracket(dice);
    let (quadrics, diffusion) = (region(dice), dice.scale(-1.0, 3.0));
    let contrast = (quadrics.len() == 1 && dice.chance(0.3)).then(|| dice.scale(-1.0, 1.0));
    let strength = dice.pick(&[0.0, 0.0, 1.0]) * dice.scale(0.0, 3.0);
    let course = match dice.chance(0.3) {
        true => Axis("T", &setup.times).kink(dice).on_top_of(0.5, 1.0),
        false => Feature::constant(1.0),
    };
    let steepness = |x: Place| contrast.filter(|_| quadrics[0].at(x)[0] > 0.0).unwrap_or(1.0);
    let u = |x: Place| match contrast {
        Some(_) => quadrics[0].at(x).map(|q| q * steepness(x)),
        None => quadrics.iter().fold([1.0, 0.0, 0.0], |u, q| {
            let [q, dx, dy] = q.at(x);
            let q = q.max(0.0);
            [u[0] * q * q, (u[1] * q + 2.0 * u[0] * dx) * q, (u[2] * q + 2.0 * u[0] * dy) * q]
        }),
    };
    let square = |[q, slope, laplacian]: &[String; 3]| {
        (format!("max({q}, 0)^2"), format!("if({q} > 0, 2*{slope} + 2*{q}*{laplacian}, 0)"))
    };
    let formulas = Vec::from_iter(quadrics.iter().map(Quadric::formulas));
    let [q, _, laplacian] = &formulas[0];
    let (shape, divergence) = match (contrast, formulas.get(1)) {
        (Some(c), _) => (format!("({q} + ({:e})*max({q}, 0))", c - 1.0), laplacian.clone()),
        (None, None) => square(&formulas[0]),
        (None, Some(other)) => {
            let ((x, xx), (y, yy)) = (square(&formulas[0]), square(other));
            (format!("{x}*{y}"), format!("({xx}*{y} + {x}*{yy})"))
        }
    };
    let (now, rate) = (&course.text, course.profile.slope().formula("T"));
    let terms = [
        product(&[&rate, &shape]),
        product(&[&format!("{strength:e}"), now, &shape]),
        product(&[&format!("-{diffusion:e}"), now, &divergence]),
    ];
    let data = Formulas {
        diffusion: format!("{diffusion:e}")
            + &contrast.map_or(String::new(), |c| format!("/if({q} > 0, {c:e}, 1)")),
        reaction: format!("{strength:e}"),
        source: terms.join(" + "),
        initial: format!("{:e}*{shape}", course.profile.at(0.0)),
        dirichlet: format!("{now}*{shape}"),
        flux: [None, None],
    };

    let mesh = setup.unit_mesh();
    let places = Vec::from_iter(mesh.vertices().iter().map(|&[x, y, _]| [x, y]));
    let level = |&t: &f64| places.iter().map(|&x| course.profile.at(t) * u(x)[0]).collect();
    let levels = approximation(dice, setup.times.iter().map(level).collect());
    let samples = |count: usize| {
        let mut samples = Vec::new();
        for cell in 0..mesh.cell_count() {
            let corners = Vec::from_iter(mesh.cell(cell).map(|vertex| places[vertex]));
            for (x, weight, hats) in rule(&corners, &quadrics, count) {
                let v = |level: &Vec<f64>| {
                    [0, 1, 2]
                        .map(|i| mesh.cell(cell).zip(&hats).map(|(n, hat)| level[n] * hat[i]).sum())
                };
                let (diffusion, v) = (diffusion / steepness(x), levels.iter().map(v).collect());
                samples.push(Sample { weight, diffusion, reaction: strength, u: u(x), v });
            }
        }
        samples
    };
    let (times, weights, reaction) = (&setup.times, setup.weights(), &Profile::constant(1.0));
    let truth = Separable { course: &course.profile, reaction, times, weights }.error(samples);
    setup.finish(data, &levels, truth)
}
