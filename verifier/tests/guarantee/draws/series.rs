//! Rough data on a rod with constant coefficients. The truth is an eigenfunction series.

use super::features::{Axis, Feature};
use super::setup::{Draw, Formulas, Setup, approximation};
use crate::dice::Dice;
use crate::truth::{Load, Nodal, Profile, Rod};

#[derive(Clone, Copy, PartialEq)]
pub enum Datum {
    Source,
    Moving,
    Initial,
    Flux,
    Dirichlet,
}

/// The `main` datum is rough, and each other one may be.
pub fn draw(dice: &mut Dice, main: Datum) -> Draw {
    let mut setup = Setup::new(dice, 1, 6, 4);
    let (nodes, times) = (setup.lines[0].clone(), setup.times.clone());
    let (space, time) = (Axis("X", &nodes), Axis("T", &times));
    let mut neumann = [dice.chance(0.4), dice.chance(0.4)];
    if matches!(main, Datum::Flux | Datum::Dirichlet) {
        neumann[dice.below(2)] = main == Datum::Flux;
    }
    let diffusion = dice.scale(-1.0, 2.5);
    let reaction = if dice.chance(0.5) { 0.0 } else { dice.scale(-1.0, 2.5) };
    if reaction > 0.0 {
        setup.allow_mu_one(dice);
    }
    let has = |dice: &mut Dice, datum: Datum| datum == main || dice.chance(0.08);
    let (one, zero) = (Feature::constant(1.0), Feature::constant(0.0));
    let (mut loads, mut moving, mut source) = (Vec::new(), None, String::from("0"));

    if has(dice, Datum::Source) {
        let kind = dice.pick(&[0, 0, 1, 2]);
        let shape = if kind == 1 { one.clone() } else { space.rough(dice) };
        let course = if kind == 0 { one.clone() } else { time.rough(dice) };
        // A faint feature beside a plain load is easily overlooked.
        let shape =
            if dice.chance(0.25) { shape.on_top_of(1.0, dice.scale(-4.0, 0.0)) } else { shape };
        source = format!("{} * {}", shape.text, course.text);
        loads.push(Load { course: course.profile, source: shape.profile, ends: [0.0; 2] });
    }
    if main == Datum::Moving {
        let half = dice.scale(-1.7, -0.7);
        let [from, to] = [0; 2].map(|_| dice.between(half, 1.0 - half));
        source += &format!(" + if(abs(X - {from:e} - ({:e})*T) < {half:e}, 5, 0)", to - from);
        moving = Some([5.0, from - half, from + half, to - from]);
    }
    let initial = if has(dice, Datum::Initial) { space.rough(dice) } else { zero.clone() };
    let [left, right] = [0, 1].map(|end| {
        let course = match neumann[end] {
            true if has(dice, Datum::Flux) => time.rough(dice),
            false if has(dice, Datum::Dirichlet) => time.kink(dice),
            _ => return zero.text.clone(),
        };
        let ends = [0, 1].map(|own| f64::from(own == end));
        loads.push(Load { course: course.profile, source: Profile::constant(0.0), ends });
        course.text
    });

    let data = Formulas {
        diffusion: format!("{diffusion:e}"),
        reaction: format!("{reaction:e}"),
        source,
        initial: initial.text,
        dirichlet: match neumann {
            [false, false] => format!("if(X < 0.5, {left}, {right})"),
            [false, true] => left.clone(),
            [true, _] => right.clone(),
        },
        flux: [neumann[0].then_some(left), neumann[1].then_some(right)],
    };
    let rod = Rod { diffusion, reaction, neumann, initial: initial.profile, loads, moving };
    let levels = approximation(dice, rod.values(&nodes, &times));
    let v = Nodal { nodes, times, levels };
    let truth = rod.error(&v, setup.weights());
    setup.finish(data, &v.levels, truth)
}
