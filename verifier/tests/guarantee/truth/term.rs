//! The real part of p(ξ) exp(rate · ξ) on [0, 1], for a complex polynomial p.

pub type Complex = nalgebra::Complex<f64>;

const ZERO: Complex = Complex::new(0.0, 0.0);

#[derive(Clone)]
pub struct Term {
    pub rate: Complex,
    /// The coefficients of p, from the constant up.
    pub powers: Vec<Complex>,
}

pub fn exp(z: Complex) -> Complex {
    if z.re < -700.0 {
        return ZERO;
    }
    let (sin, cos) = if z.im == 0.0 { (0.0, 1.0) } else { z.im.sin_cos() };
    Complex::new(cos, sin) * if z.re == 0.0 { 1.0 } else { z.re.exp() }
}

impl Term {
    pub fn real(rate: f64, powers: &[f64]) -> Self {
        Self { rate: rate.into(), powers: powers.iter().map(Complex::from).collect() }
    }

    pub fn at(&self, place: f64) -> f64 {
        (self.powers.iter().rfold(ZERO, |sum, c| sum * place + c) * exp(self.rate * place)).re
    }

    /// The same function, in the coordinate of a part of the interval.
    pub fn part(&self, start: f64, length: f64) -> Self {
        let mut powers = self.powers.clone();
        for first in 0..powers.len() {
            for m in (first + 1..powers.len()).rev() {
                powers[m - 1] = powers[m - 1] + powers[m] * start;
            }
        }
        let factor = exp(self.rate * start);
        powers.iter_mut().zip(0..).for_each(|(c, m)| *c *= factor * length.powi(m));
        Self { rate: self.rate * length, powers }
    }

    /// Re a · Re b = Re(ab + a b̄)/2.
    pub fn times(&self, other: &Self) -> impl Iterator<Item = Self> {
        let is_real = other.rate.im == 0.0;
        let signs: &[f64] = if is_real { &[0.0] } else { &[1.0, -1.0] };
        signs.iter().map(move |sign| {
            let turn = |z: Complex| Complex::new(z.re, sign * z.im);
            let mut powers = vec![ZERO; self.powers.len() + other.powers.len() - 1];
            for (j, b) in other.powers.iter().enumerate() {
                let b = turn(*b) * if is_real { 1.0 } else { 0.5 };
                powers[j..].iter_mut().zip(&self.powers).for_each(|(c, a)| *c += a * b);
            }
            Self { rate: self.rate + turn(other.rate), powers }
        })
    }

    pub fn slope(&self, length: f64) -> Self {
        let next = |m: usize| self.powers.get(m + 1).map_or(ZERO, |c| c * (m + 1) as f64);
        let powers =
            self.powers.iter().enumerate().map(|(m, c)| (c * self.rate + next(m)) / length);
        Self { rate: self.rate, powers: powers.collect() }
    }

    /// The recurrence of the moments is stable upwards below |rate|, and downwards above it.
    pub fn integral(&self) -> f64 {
        let (rate, count) = (self.rate, self.powers.len());
        if rate == ZERO {
            return self.powers.iter().zip(1..).map(|(c, m)| c.re / f64::from(m)).sum();
        }
        let (end, inverse) = (exp(rate), rate.inv());
        let stable = count.min((2.0 * rate.norm_sqr().sqrt()).min(1.0 + rate.l1_norm()) as usize);
        let (mut sum, mut moment) = (ZERO, ZERO);
        for m in 0..stable {
            moment = (end - if m == 0 { 1.0.into() } else { moment * m as f64 }) * inverse;
            sum += self.powers[m] * moment;
        }
        if stable < count {
            moment = ZERO;
            for m in (stable..count + 16 + 3 * stable).rev() {
                moment = (end - rate * moment) / (m + 1) as f64;
                sum += self.powers.get(m).map_or(ZERO, |c| c * moment);
            }
        }
        sum.re
    }

    /// Some w with w′ + decay · w = factor · self. Near resonance it is a Taylor series.
    pub fn response(&self, decay: f64, factor: f64) -> Self {
        let (shift, count) = (self.rate + decay, self.powers.len());
        let given = |m: usize| self.powers.get(m).map_or(ZERO, |c| c * factor);
        let mut powers = vec![ZERO];
        if shift.norm_sqr().sqrt() > count as f64 / 2.0 {
            powers.resize(count + 1, ZERO);
            for m in (0..count).rev() {
                powers[m] = (given(m) - powers[m + 1] * (m + 1) as f64) / shift;
            }
            powers.pop();
        } else {
            let least = 1e-17 * (0..count).map(|m| given(m).l1_norm()).sum::<f64>();
            for m in 0.. {
                let next = (given(m) - shift * powers[m]) / (m + 1) as f64;
                if m >= count && next.l1_norm() <= least {
                    break;
                }
                powers.push(next);
            }
        }
        Self { rate: self.rate, powers }
    }

    /// As a formula of a case, in the variable `place`.
    pub fn formula(&self, place: &str) -> String {
        let polynomial = |part: fn(&Complex) -> f64| {
            let kept = self.powers.iter().map(part).rev().skip_while(|c| *c == 0.0);
            let nest = |inner, c| Some(format!("({c:e}{})", nested(place, inner)));
            kept.fold(None, nest).unwrap_or("0".into())
        };
        let (real, Complex { re, im }) = (polynomial(|c| c.re), self.rate);
        let growth = if re == 0.0 { String::new() } else { format!("*exp({re:e}*{place})") };
        if im == 0.0 {
            return real + &growth;
        }
        format!(
            "({real}*cos({im:e}*{place}) - {}*sin({im:e}*{place})){growth}",
            polynomial(|c| c.im)
        )
    }
}

fn nested(place: &str, inner: Option<String>) -> String {
    inner.map_or(String::new(), |inner| format!(" + {place}*{inner}"))
}
