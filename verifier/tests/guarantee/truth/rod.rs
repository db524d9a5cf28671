//! u_t − κu″ + λu = f on the unit interval, by its eigenfunctions X with X″ = −k²X.
//!
//! u = p + w, where p is the steady state of each instant's loads without the reaction. The norm of
//! q = p − v has a closed form, and so has the leading part of w's initial layer. What is left of
//! the series falls as k⁻⁴.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

use super::{Nodal, Profile, Truth, Weights, merged};

/// A source and a datum at each end, all times one function of time.
pub struct Load {
    pub course: Profile,
    pub source: Profile,
    /// u_D or g. With a u_D, the course must be continuous.
    pub ends: [f64; 2],
}

pub struct Rod {
    pub diffusion: f64,
    pub reaction: f64,
    pub neumann: [bool; 2],
    pub initial: Profile,
    pub loads: Vec<Load>,
    /// A source that moves: its height, and the start, the end and the speed of its interval.
    pub moving: Option<[f64; 4]>,
}

/// A sum of products of a function of time and one of space.
type Field = Vec<(Profile, Profile)>;

struct Mode {
    k: f64,
    shape: Profile,
    /// The coefficients of each steady state, of w(0), and of w.
    steady: Vec<f64>,
    first: f64,
    w: Profile,
}

fn snapshot(field: &[(Profile, Profile)], time: f64) -> Profile {
    let add = |sum: Profile, (course, shape): &(Profile, Profile)| sum.plus(course.at(time), shape);
    field.iter().fold(Profile::constant(0.0), add)
}

impl Rod {
    /// A rod with one load, no reaction, and φ = 0.
    pub fn loaded(diffusion: f64, neumann: [bool; 2], load: Load) -> Self {
        let initial = Profile::constant(0.0);
        Self { diffusion, reaction: 0.0, neumann, initial, loads: vec![load], moving: None }
    }

    /// The line with these values at the Dirichlet ends, and no slope at the others.
    fn line(&self, [left, right]: [f64; 2]) -> Profile {
        let ends = match self.neumann {
            [false, false] => [left, right],
            [false, true] => [left; 2],
            [true, false] => [right; 2],
            [true, true] => [0.0; 2],
        };
        Profile::polygon(&[0.0, 1.0], &ends)
    }

    /// With two Neumann ends, the load is first freed of its net heat.
    fn steady(&self, Load { source, ends, .. }: &Load) -> Profile {
        let net =
            if self.neumann == [true; 2] { source.integral() + ends[0] + ends[1] } else { 0.0 };
        let source = source.clone().plus(-net, &Profile::constant(1.0));
        let first = if self.neumann[0] { ends[0] } else { -ends[1] - source.integral() };
        let first = if self.neumann == [false; 2] { 0.0 } else { first };
        let state = source.response(0.0, first).response(0.0, 0.0).scaled(-1.0 / self.diffusion);
        let misses = [ends[0], ends[1] - state.at(1.0)];
        state.plus(1.0, &self.line(misses))
    }

    /// p, with its courses cut at `times` too.
    fn quasi_steady(&self, times: &[f64]) -> Field {
        let own = self.loads.iter().flat_map(|load| load.course.cuts());
        let cuts = merged(own.chain(times).copied());
        self.loads.iter().map(|l| (l.course.on(&cuts).into_owned(), self.steady(l))).collect()
    }

    fn mode(&self, index: usize, p: &Field) -> Mode {
        let k = PI * (index as f64 + self.neumann.iter().filter(|is| !**is).count() as f64 / 2.0);
        let (height, phase) = (if k == 0.0 { 1.0 } else { SQRT_2 }, [-FRAC_PI_2, 0.0]);
        let phase = phase[usize::from(self.neumann[0])];
        let (shape, stiffness) = (Profile::wave(height, k, phase), self.diffusion * k * k);
        let steady = Vec::from_iter(p.iter().map(|(_, state)| state.dot(&shape)));
        let mut force = Profile::constant(0.0);
        for ((load, (course, _)), share) in self.loads.iter().zip(p).zip(&steady) {
            let net = || load.source.integral() + load.ends[0] + load.ends[1];
            force = force.plus(if k == 0.0 { net() } else { stiffness * share }, course);
        }
        if let Some([size, start, end, speed]) = self.moving {
            let half = (end - start) / 2.0;
            let mean = 2.0 * height * if k == 0.0 { half } else { (k * half).sin() / k };
            force = force.plus(size, &Profile::wave(mean, k * speed, phase + k * (start + half)));
        }
        let u = force.response(stiffness + self.reaction, self.initial.dot(&shape));
        let w = p.iter().zip(&steady).fold(u, |w, ((course, _), share)| w.plus(-share, course));
        Mode { k, shape, steady, first: w.at(0.0), w }
    }

    /// Roughly u, for each time and node.
    pub fn values(&self, nodes: &[f64], times: &[f64]) -> Vec<Vec<f64>> {
        let p = self.quasi_steady(&[]);
        let modes = Vec::from_iter((0..48).map(|index| self.mode(index, &p)));
        let level = |&time: &f64| {
            let add = |sum: Vec<f64>, mode: &Mode| {
                let size = mode.w.at(time);
                sum.iter().zip(nodes).map(|(sum, &x)| sum + size * mode.shape.at(x)).collect()
            };
            let at = |profile: &Profile| nodes.iter().map(|&x| profile.at(x)).collect();
            if time == 0.0 {
                at(&self.initial)
            } else {
                modes.iter().fold(at(&snapshot(&p, time)), add)
            }
        };
        times.iter().map(level).collect()
    }

    /// The modes are doubled until the last half of them changes the square by under 10⁻⁶, signs
    /// aside. Twice that change is the bar: it covers a tail that falls as slowly as k⁻¹·⁶.
    pub fn error(&self, v: &Nodal, [w1, w2]: Weights) -> Truth {
        let (gradient, reaction) = (w1 * self.diffusion, w2 * self.reaction);
        let p = self.quasi_steady(&v.times);
        let cuts = p.first().map_or(&v.times[..], |(course, _)| course.cuts());
        let mut q = p.clone();
        for (index, level) in
            v.levels.iter().enumerate().filter(|(_, l)| l.iter().any(|v| *v != 0.0))
        {
            let hat = Vec::from_iter((0..v.times.len()).map(|other| f64::from(other == index)));
            let course = Profile::polygon(&v.times, &hat).on(cuts).into_owned();
            q.push((course, Profile::polygon(&v.nodes, level).scaled(-1.0)));
        }

        let (start, end) = (snapshot(&q, 0.0), snapshot(&q, 1.0));
        let layer = self.initial.clone().plus(-1.0, &snapshot(&p, 0.0));
        let inner = start.clone().plus(-1.0, &self.line([start.at(0.0), start.at(1.0)]));
        let mut parts =
            vec![end.dot(&end), w1 * layer.dot(&layer) / 2.0, 2.0 * w1 * layer.dot(&inner)];
        for ((a, shape), (b, other)) in
            q.iter().flat_map(|own| q.iter().map(move |other| (own, other)))
        {
            let energy = gradient * shape.slope().dot(&other.slope()) + reaction * shape.dot(other);
            parts.push(a.dot(b) * energy);
        }

        let part = |index: usize| {
            let Mode { k, shape, mut steady, first, w } = self.mode(index, &p);
            steady.extend(q[p.len()..].iter().map(|(_, level)| level.dot(&shape)));
            let (slope, last) = (shape.slope(), w.at(1.0));
            let mut partner = w.scaled(gradient * k * k + reaction);
            let mut sum = last * last - w1 * first * first / 2.0;
            for ((course, state), share) in q.iter().zip(steady) {
                // (∇q, ∇X)/k², by parts.
                let ends = state.at(1.0) * slope.at(1.0) - state.at(0.0) * slope.at(0.0);
                let inner = share + if k == 0.0 { 0.0 } else { ends / (k * k) };
                partner = partner.plus(2.0 * (gradient * k * k * inner + reaction * share), course);
                sum += 2.0 * (last * share * course.at(1.0) - w1 * first * inner * course.at(0.0));
            }
            sum + w.dot(&partner)
        };
        let size = |parts: &[f64]| parts.iter().map(|part| part.abs()).sum::<f64>();
        parts.extend((0..64).map(part));
        let mut count = 64;
        loop {
            parts.extend((count..2 * count).map(part));
            let (square, change) = (parts.iter().sum::<f64>(), size(&parts[parts.len() - count..]));
            count *= 2;
            if change <= 1e-6 * square || count >= 1024 {
                return Truth::from_square(
                    square,
                    2.0 * change + 1e-12 * size(&parts) + 1e-8 * square,
                );
            }
        }
    }
}
