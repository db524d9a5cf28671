//! Rough functions of one variable on [0, 1], each as a formula and as a [`Profile`].

use crate::dice::Dice;
use crate::truth::{Profile, gauss, merged};

#[derive(Clone)]
pub struct Feature {
    pub text: String,
    pub profile: Profile,
}

impl Feature {
    pub fn constant(value: f64) -> Self {
        Self { text: format!("({value:e})"), profile: Profile::constant(value) }
    }

    /// base + size · self.
    pub fn on_top_of(self, base: f64, size: f64) -> Self {
        let text = format!("({base:e} + ({size:e})*{})", self.text);
        Self { text, profile: Profile::constant(base).plus(size, &self.profile) }
    }
}

/// A variable, and the places at which v's cells or steps end.
#[derive(Clone, Copy)]
pub struct Axis<'a>(pub &'a str, pub &'a [f64]);

impl Axis<'_> {
    /// Anywhere, at a cell's edge, or just beside one.
    fn place(self, dice: &mut Dice) -> f64 {
        let (edge, anywhere) = (dice.pick(self.1), dice.between(0.02, 0.98));
        let beside = edge + dice.pick(&[-1.0, 1.0]) * dice.scale(-9.0, -2.0);
        let place = dice.pick(&[anywhere, anywhere, edge, beside]);
        if (1e-3..0.999).contains(&place) { place } else { anywhere }
    }

    fn block(self, dice: &mut Dice, start: f64, end: f64) -> Feature {
        let (s, middle, half) = (self.0, (start + end) / 2.0, (end - start) / 2.0);
        let text = dice.pick(&[
            format!("if(abs({s} - {middle:e}) < {half:e}, 1, 0)"),
            format!("if({s} < {start:e}, 0, if({s} <= {end:e}, 1, 0))"),
            format!("if(min({s} - {start:e}, {end:e} - {s}) >= 0, 1, 0)"),
        ]);
        Feature { text, profile: Profile::block(start, end) }
    }

    /// 1 after a place, or between two.
    pub fn jump(self, dice: &mut Dice) -> Feature {
        let (start, end) = (self.place(dice), self.place(dice));
        if end > start + 0.01 {
            return self.block(dice, start, end);
        }
        let text = format!("if({} > {start:e}, 1, 0)", self.0);
        Feature { text, profile: Profile::block(start, 1.0) }
    }

    /// A narrow block of height 1, and its width.
    pub fn pulse(self, dice: &mut Dice, finest: f64) -> (Feature, f64) {
        let (place, width) = (self.place(dice), dice.scale(finest, -1.5));
        let start = place - width * dice.pick(&[0.0, 0.5, 1.0]);
        (self.block(dice, start, start + width), width)
    }

    /// Continuous, and between 0 and 1.
    pub fn kink(self, dice: &mut Dice) -> Feature {
        let (s, c, half) = (self.0, self.place(dice), dice.scale(-2.0, -0.5));
        let shape = |text: String, value: &dyn Fn(f64) -> f64| {
            let cuts = merged([c - half, c, c + half]);
            let values = Vec::from_iter(cuts.iter().map(|&cut| value(cut)));
            Feature { text, profile: Profile::polygon(&cuts, &values) }
        };
        match dice.below(3) {
            0 => shape(format!("abs({s} - {c:e})"), &|s| (s - c).abs()),
            1 => shape(format!("min({s}/{c:e}, 1)"), &|s| (s / c).min(1.0)),
            _ => shape(format!("max(0, 1 - abs({s} - {c:e})/{half:e})"), &|s| {
                (1.0 - (s - c).abs() / half).max(0.0)
            }),
        }
    }

    /// A cosine whose frequency is at most 10 to the power of `fastest`.
    pub fn wave(self, dice: &mut Dice, fastest: f64) -> Feature {
        let (frequency, phase) = (dice.scale(0.0, fastest), dice.between(0.0, 6.3));
        let text = format!("cos({frequency:e}*{} + {phase:e})", self.0);
        Feature { text, profile: Profile::wave(1.0, frequency, phase) }
    }

    /// A polynomial on the largest cell that vanishes at the points of two Gauss rules.
    pub fn aliased(self, dice: &mut Dice) -> Feature {
        let cells = self.1.windows(2).map(|ends| [ends[0], ends[1]]);
        let cell = cells.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0]))).unwrap();
        let counts = [2 + dice.below(4), dice.pick(&[0, 4, 5, 6, 6, 7, 8])];
        let points = counts.into_iter().flat_map(|n| gauss::between(&cell, &gauss::rule(n)));
        let (roots, unit) = (Vec::from_iter(points.map(|[x, _]| x)), (cell[1] - cell[0]) / 4.0);
        let factors = roots.iter().map(|root| format!("*(({} - {root:e})/{unit:e})", self.0));
        let cover = match cell {
            [0.0, 1.0] => "1".into(),
            [start, end] => self.block(dice, start, end).text,
        };
        let text = cover + &String::from_iter(factors);
        Feature { text, profile: Profile::with_roots(&roots, unit, cell) }
    }

    /// Any of the above.
    pub fn rough(self, dice: &mut Dice) -> Feature {
        match dice.below(5) {
            0 => self.jump(dice),
            1 => {
                let (pulse, width) = self.pulse(dice, -4.0);
                pulse.on_top_of(0.0, width.powf(-dice.between(0.5, 1.0)))
            }
            2 => self.kink(dice),
            3 => self.wave(dice, 2.2),
            _ => self.aliased(dice),
        }
    }

    /// A factor of λ: never negative, and jumping, steep, kinked or waving.
    pub fn reaction(self, dice: &mut Dice) -> Feature {
        let base = dice.pick(&[0.0, 0.0, 1e-3, 1.0]);
        match dice.below(5) {
            0 => self.jump(dice).on_top_of(base, 1.0),
            1 => self.pulse(dice, -4.0).0.on_top_of(base, dice.scale(0.0, 3.0)),
            2 => self.kink(dice).on_top_of(base, 1.0),
            3 => self.wave(dice, 1.5).on_top_of(1.0 + base, 1.0),
            _ => {
                let rate = -dice.scale(0.0, 1.6);
                let text = format!("exp({rate:e}*{})", self.0);
                Feature { text, profile: Profile::smooth(rate, &[1.0]) }
            }
        }
    }
}

/// The product of formulas, or a plain 0, so that a term that vanishes brings no switches.
pub fn product(factors: &[&str]) -> String {
    let is_zero = |factor: &&str| factor.trim_matches(['(', ')']).parse() == Ok(0.0);
    if factors.iter().any(is_zero) { "0".into() } else { format!("({})", factors.join(")*(")) }
}
