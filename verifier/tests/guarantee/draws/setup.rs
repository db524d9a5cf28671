//! What every family draws: scales, a mesh, steps, options and the kind of v.
//!
//! A family states its problem on the unit box up to t = 1, in the variables `X`, `Y` and `T`.

use heatproof::{Flux, Mesh, Mu, Options, Shape, Solution};

use crate::dice::Dice;
use crate::truth::{Truth, Weights, merged};
use crate::{grid, with};

pub struct Draw {
    pub text: String,
    pub v: Solution,
    pub options: Options,
    pub truth: Truth,
}

pub struct Setup {
    /// The grid lines along each axis.
    pub lines: Vec<Vec<f64>>,
    pub times: Vec<f64>,
    pub shape: Shape,
    options: Options,
    origin: f64,
    length: f64,
    duration: f64,
    height: f64,
}

/// The data on the unit box.
pub struct Formulas {
    pub diffusion: String,
    pub reaction: String,
    pub source: String,
    pub initial: String,
    pub dirichlet: String,
    /// g at `xmin` and `xmax`, where they are Neumann.
    pub flux: [Option<String>; 2],
}

/// Even, uneven or geometric parts of [0, 1], or one large part beside tiny ones.
fn division(dice: &mut Dice, most: usize, finest: f64) -> Vec<f64> {
    let (count, kind) = (1 + dice.below(most), dice.below(4));
    let (tiny, is_flipped) = (dice.scale(finest, -1.0), dice.chance(0.5));
    let cut = |index: usize| {
        let share = index as f64 / count as f64;
        let uneven = share + dice.between(-0.45, 0.45) / count as f64;
        let place = [share, uneven, tiny.powf(1.0 - share), tiny * index as f64][kind];
        if is_flipped { 1.0 - place } else { place }
    };
    merged((1..count).map(cut))
}

impl Setup {
    /// With at most so many cells per side and steps.
    pub fn new(dice: &mut Dice, dimension: usize, cells: usize, steps: usize) -> Self {
        let finest = if dimension == 1 { -4.0 } else { -2.0 };
        let is_plain = dice.chance(0.4);
        let [length, duration, height] =
            [0; 3].map(|_| if is_plain { 1.0 } else { dice.scale(-6.0, 6.0) });
        let options = with(Options::default(), |options| {
            options.budget = dice.pick(&[1e-4, 1e-4, 1e-4, 0.02]);
            options.flux =
                dice.pick(&[Flux::Optimal, Flux::Optimal, Flux::Optimal, Flux::Averaged]);
            options.flux_order = dice.pick(&[None, None, None, Some(0), Some(3)]);
            options.flux_time_degree = dice.pick(&[1, 2, 2, 3]);
            options.mu = dice.pick(&[Mu::Optimal, Mu::Optimal, Mu::Optimal, Mu::Zero]);
            options.delta = dice.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.05, 0.5, 1.5, 1.9, 2.0]);
            options.gamma = dice.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 0.6, 3.0, 100.0]);
        });
        Self {
            lines: (0..dimension).map(|_| division(dice, cells, finest)).collect(),
            times: division(dice, steps, -3.0),
            shape: dice.pick(&crate::SHAPES),
            options,
            origin: if is_plain { 0.0 } else { length * dice.between(-3.0, 3.0) },
            length,
            duration,
            height,
        }
    }

    /// Sometimes takes μ = 1, which needs λ > 0.
    pub fn allow_mu_one(&mut self, dice: &mut Dice) {
        if dice.chance(0.2) {
            self.options.mu = Mu::One;
        }
    }

    /// The bracket is dear where a coefficient is rough.
    pub fn sometimes_skip_the_bracket(&mut self, dice: &mut Dice) {
        self.options.bracket = dice.chance(0.5);
    }

    pub fn weights(&self) -> Weights {
        [2.0 - self.options.delta, 2.0 - 1.0 / self.options.gamma]
    }

    pub fn unit_mesh(&self) -> Mesh {
        grid(&self.lines, self.shape)
    }

    /// Moves the problem, v and the error to the drawn scales.
    pub fn finish(self, data: Formulas, levels: &[Vec<f64>], truth: Truth) -> Draw {
        let Self { origin, length, duration, height, .. } = self;
        let line = |key: &str, unit: f64, formula: &str| {
            let place = |axis: &str| match (origin, length) {
                (0.0, 1.0) => axis.to_owned(),
                _ => format!("(({axis} - ({origin:e}))/{length:e})"),
            };
            let time = if duration == 1.0 { "t".into() } else { format!("(t/{duration:e})") };
            let formula = formula.replace('X', &place("x")).replace('Y', &place("y"));
            format!("{key} = '{unit:e}*({})'\n", formula.replace('T', &time))
        };
        let domain = vec![[origin, origin + length]; self.lines.len()];
        let mut text = format!("domain = {domain:?}\nfinal_time = {duration:e}\n");
        text += &line("diffusion", length * length / duration, &data.diffusion);
        text += &line("reaction", 1.0 / duration, &data.reaction);
        text += &line("source", height / duration, &data.source);
        text += &line("initial", height, &data.initial);
        let faces = ["xmin", "xmax"].into_iter().zip(data.flux);
        let (faces, fluxes): (Vec<_>, Vec<_>) = faces.filter_map(|(f, g)| Some((f, g?))).unzip();
        if faces.len() < 2 * domain.len() {
            text += &line("dirichlet", height, &data.dirichlet);
        }
        if !faces.is_empty() {
            text += &format!("neumann = {faces:?}\n[flux]\n");
            let unit = height * length / duration;
            text.extend(faces.iter().zip(fluxes).map(|(face, flux)| line(face, unit, &flux)));
        }

        let moved = |values: &[f64], start: f64, unit: f64| -> Vec<f64> {
            values.iter().map(|value| start + unit * value).collect()
        };
        let lines = Vec::from_iter(self.lines.iter().map(|line| moved(line, origin, length)));
        let levels = levels.iter().map(|level| moved(level, 0.0, height)).collect();
        let v = Solution::new(grid(&lines, self.shape), moved(&self.times, 0.0, duration), levels);
        let truth = truth.scaled(height * length.powi(lines.len() as i32).sqrt());
        Draw { text, v: v.unwrap(), options: self.options, truth }
    }
}

/// From u's nodal values: zero, those values, a multiple of them, or those with noise.
pub fn approximation(dice: &mut Dice, mut levels: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let height = levels.iter().flatten().fold(0.0, |most, value| value.abs().max(most));
    let (kind, size) = (dice.pick(&[0, 0, 1, 1, 1, 2, 3, 3]), dice.scale(-4.0, 0.0));
    for value in levels.iter_mut().flatten() {
        let noise = size * height * dice.between(-1.0, 1.0);
        *value = [0.0, *value, *value * (1.0 + size), *value + noise][kind];
    }
    levels
}
