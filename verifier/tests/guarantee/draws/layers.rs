//! Rough coefficients on a rod, with u = course(t) · U(x) made from a continuous flux AU′.

use super::features::{Axis, Feature, product};
use super::setup::{Draw, Formulas, Setup, approximation};
use crate::dice::Dice;
use crate::truth::separable::{Sample, Separable};
use crate::truth::{Profile, gauss, merged};

#[derive(Clone, Copy, PartialEq)]
pub enum Coefficient {
    Layered,
    Faint,
    Reaction,
}

/// 1/A, up to a factor.
fn resistivity(dice: &mut Dice, space: Axis, main: Coefficient) -> Feature {
    let feature = match dice.below(4) {
        0 => space.pulse(dice, -4.0).0,
        1 => space.jump(dice),
        2 => space.kink(dice),
        _ if main == Coefficient::Faint => space.wave(dice, 1.8),
        _ => space.jump(dice),
    };
    match main {
        Coefficient::Layered => feature.on_top_of(1.0, dice.scale(-2.0, 3.0) - 1.0),
        Coefficient::Faint => feature.on_top_of(1.0, dice.scale(-6.0, -1.0)),
        Coefficient::Reaction => Feature::constant(1.0),
    }
}

pub fn draw(dice: &mut Dice, main: Coefficient) -> Draw {
    let mut setup = Setup::new(dice, 1, 5, 2);
    let (nodes, times) = (setup.lines[0].clone(), setup.times.clone());
    let (space, time, one) = (Axis("X", &nodes), Axis("T", &times), Feature::constant(1.0));
    // A rod that settles at once may start from a line. Then only A shows where A changes.
    let settles = main != Coefficient::Reaction && dice.chance(0.3);
    let diffusion = if settles { dice.scale(8.0, 11.0) } else { dice.scale(-1.0, 4.0) };
    let resistivity = resistivity(dice, space, main);
    setup.sometimes_skip_the_bracket(dice);
    let reacts = main == Coefficient::Reaction || dice.chance(0.08);
    let (strength, kind) = (if reacts { dice.scale(-1.0, 5.0) } else { 0.0 }, dice.below(7) / 3);
    let [in_space, in_time] = [(space, 0), (time, 1)].map(|(axis, plain)| {
        if reacts && kind != plain { axis.reaction(dice) } else { one.clone() }
    });
    let course = match dice.below(10) {
        0 => time.kink(dice).on_top_of(0.5, 1.0),
        1 => time.wave(dice, 1.0).on_top_of(1.0, dice.scale(-3.0, 0.0)),
        _ => one,
    };
    let bend = dice.pick(&[0.0, 1.0, 1.0]) * dice.scale(-5.0, 0.5);
    let flux = space.kink(dice).on_top_of(1.0, bend).profile;
    let flux = if bend == 0.0 { Profile::constant(1.0) } else { flux };
    let slope = flux.times(&resistivity.profile);
    let u = slope.response(0.0, dice.pick(&[0.0, -0.4, 1.0]));

    let reaction = product(&[&format!("{strength:e}"), &in_space.text, &in_time.text]);
    let (now, rate, shape) = (&course.text, course.profile.slope().formula("T"), u.formula("X"));
    let sink = flux.slope().scaled(-diffusion).formula("X");
    let terms =
        [product(&[&rate, &shape]), product(&[&reaction, now, &shape]), product(&[now, &sink])];
    let line = Profile::polygon(&[0.0, 1.0], &[u.at(0.0), u.at(1.0)]);
    let start = if settles { &line } else { &u };
    let mut end = |x: f64, normal: f64| {
        (!settles && dice.chance(0.3))
            .then(|| format!("({:e})*{now}", normal * diffusion * flux.at(x)))
    };
    let data = Formulas {
        diffusion: format!("{diffusion:e}/{}", resistivity.text),
        source: terms.join(" + "),
        reaction,
        initial: format!("({:e})*{}", course.profile.at(0.0), start.formula("X")),
        dirichlet: format!("{now}*{}", line.formula("X")),
        flux: [end(0.0, -1.0), end(1.0, 1.0)],
    };

    let level = |&t: &f64| nodes.iter().map(|&x| course.profile.at(t) * u.at(x)).collect();
    let levels = approximation(dice, times.iter().map(level).collect());
    let v = Vec::from_iter(levels.iter().map(|level| Profile::polygon(&nodes, level)));
    let v = Vec::from_iter(v.iter().map(|level| (level, level.slope())));
    let sample = |[x, weight]: [f64; 2]| Sample {
        weight,
        diffusion: diffusion / resistivity.profile.at(x),
        reaction: strength * in_space.profile.at(x),
        u: [u.at(x), slope.at(x), 0.0],
        v: v.iter().map(|(level, slope)| [level.at(x), slope.at(x), 0.0]).collect(),
    };
    let mut cuts = [nodes.clone(), u.gentle_cuts(), in_space.profile.gentle_cuts()].concat();
    if main == Coefficient::Layered {
        // Beside a kink, A may be near a pole.
        let near = |cut: &f64| {
            (1..16)
                .flat_map(|n| [-1.0, 1.0].map(|side| side / f64::from(1 << n)))
                .map(|d| cut + d)
                .collect::<Vec<_>>()
        };
        cuts.extend(resistivity.profile.cuts().iter().flat_map(near));
    }
    let (cuts, weights) = (merged(cuts), setup.weights());
    let mut truth =
        Separable { course: &course.profile, reaction: &in_time.profile, times: &times, weights }
            .error(|count| {
                gauss::between(&cuts, &gauss::rule(count)).into_iter().map(sample).collect()
            });
    // A change of φ changes the error by at most its own norm.
    let gap =
        |[x, weight]: [f64; 2]| weight * (course.profile.at(0.0) * (start.at(x) - u.at(x))).powi(2);
    truth.bar += gauss::between(&cuts, &gauss::rule(10)).into_iter().map(gap).sum::<f64>().sqrt();
    setup.finish(data, &levels, truth)
}
