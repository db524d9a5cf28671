//! Functions on [0, 1] that are piecewise sums of [`Term`]s. Their calculus has closed forms.

use std::borrow::Cow;

use super::term::{Complex, Term, exp};

#[derive(Clone)]
pub struct Profile {
    cuts: Vec<f64>,
    pieces: Vec<Vec<Term>>,
}

/// 0, 1 and the given places between them, in order.
pub fn merged(places: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let inner = places.into_iter().filter(|place| 0.0 < *place && *place < 1.0);
    let mut cuts = Vec::from_iter(inner.chain([0.0, 1.0]));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    cuts
}

fn add(terms: &mut Vec<Term>, factor: f64, term: &Term) {
    let index = terms.iter().position(|own| own.rate == term.rate).unwrap_or_else(|| {
        terms.push(Term { rate: term.rate, powers: Vec::new() });
        terms.len() - 1
    });
    let powers = &mut terms[index].powers;
    powers.resize(powers.len().max(term.powers.len()), 0.0.into());
    powers.iter_mut().zip(&term.powers).for_each(|(sum, c)| *sum += c * factor);
}

fn value(terms: &[Term], place: f64) -> f64 {
    terms.iter().map(|term| term.at(place)).sum()
}

impl Profile {
    pub fn zero_on(cuts: &[f64]) -> Self {
        Self { cuts: cuts.to_vec(), pieces: vec![Vec::new(); cuts.len() - 1] }
    }

    /// exp(rate · s) times the polynomial with these coefficients.
    pub fn smooth(rate: f64, powers: &[f64]) -> Self {
        Self { cuts: vec![0.0, 1.0], pieces: vec![vec![Term::real(rate, powers)]] }
    }

    pub fn constant(value: f64) -> Self {
        Self::smooth(0.0, &[value])
    }

    /// height · cos(frequency · s + phase).
    pub fn wave(height: f64, frequency: f64, phase: f64) -> Self {
        let powers = vec![exp(Complex::new(0.0, phase)) * height];
        let term = Term { rate: Complex::new(0.0, frequency), powers };
        Self { cuts: vec![0.0, 1.0], pieces: vec![vec![term]] }
    }

    /// 1 between the two places, and 0 elsewhere.
    pub fn block(start: f64, end: f64) -> Self {
        let cuts = merged([start, end]);
        let piece = |ends: &[f64]| {
            Vec::from_iter((start <= ends[0] && ends[1] <= end).then(|| Term::real(0.0, &[1.0])))
        };
        Self { pieces: cuts.windows(2).map(piece).collect(), cuts }
    }

    pub fn polygon(cuts: &[f64], values: &[f64]) -> Self {
        let piece = |ends: &[f64]| vec![Term::real(0.0, &[ends[0], ends[1] - ends[0]])];
        Self { cuts: cuts.to_vec(), pieces: values.windows(2).map(piece).collect() }
    }

    /// The product of (s − root)/unit. Short pieces keep its coefficients from cancelling.
    pub fn with_roots(roots: &[f64], unit: f64, [start, end]: [f64; 2]) -> Self {
        let cuts = merged((1..6).map(|n| start + (end - start) * f64::from(n) / 6.0));
        let line = |root: &f64| Self::smooth(0.0, &[-root / unit, 1.0 / unit]);
        let block = Self::zero_on(&cuts).plus(1.0, &Self::block(start, end));
        roots.iter().fold(block, |product, root| product.times(&line(root)))
    }

    pub fn cuts(&self) -> &[f64] {
        &self.cuts
    }

    /// Cuts between which no exponent changes by more than 2.
    pub fn gentle_cuts(&self) -> Vec<f64> {
        merged(self.spans().flat_map(|(start, length, terms)| {
            let most = terms.iter().map(|term| term.rate.l1_norm()).fold(1.0, f64::max);
            let parts = (most / 2.0).ceil();
            (0..parts as usize).map(move |part| start + length * part as f64 / parts)
        }))
    }

    fn spans(&self) -> impl DoubleEndedIterator<Item = (f64, f64, &Vec<Term>)> {
        self.cuts.windows(2).zip(&self.pieces).map(|(c, terms)| (c[0], c[1] - c[0], terms))
    }

    /// The piece that holds `place`: at a cut, the later one.
    fn span_at(&self, place: f64) -> (f64, f64, &Vec<Term>) {
        let index = self.cuts[1..self.pieces.len()].partition_point(|cut| *cut <= place);
        (self.cuts[index], self.cuts[index + 1] - self.cuts[index], &self.pieces[index])
    }

    pub fn at(&self, place: f64) -> f64 {
        let (start, length, terms) = self.span_at(place);
        value(terms, (place - start) / length)
    }

    /// The same function on `cuts`, which include its own.
    pub fn on(&self, cuts: &[f64]) -> Cow<'_, Self> {
        if cuts == self.cuts {
            return Cow::Borrowed(self);
        }
        let piece = |ends: &[f64]| {
            let (start, length, terms) = self.span_at(ends[0]);
            let [first, share] = [ends[0] - start, ends[1] - ends[0]].map(|d| d / length);
            terms.iter().map(|term| term.part(first, share)).collect()
        };
        Cow::Owned(Self { cuts: cuts.to_vec(), pieces: cuts.windows(2).map(piece).collect() })
    }

    fn common_cuts(&self, other: &Self) -> Vec<f64> {
        merged(self.cuts.iter().chain(&other.cuts).copied())
    }

    /// self + factor · other.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        if self.cuts != other.cuts {
            self = self.on(&self.common_cuts(other)).into_owned();
        }
        for (terms, others) in self.pieces.iter_mut().zip(&other.on(&self.cuts).pieces) {
            others.iter().for_each(|term| add(terms, factor, term));
        }
        self
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self::zero_on(&self.cuts).plus(factor, self)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero_on(&self.common_cuts(other));
        let (left, right) = (self.on(&product.cuts), other.on(&product.cuts));
        for (terms, (left, right)) in
            product.pieces.iter_mut().zip(left.pieces.iter().zip(&right.pieces))
        {
            let products = left.iter().flat_map(|a| right.iter().flat_map(|b| a.times(b)));
            products.for_each(|term| add(terms, 1.0, &term));
        }
        product
    }

    pub fn integral(&self) -> f64 {
        let sum = |terms: &[Term]| terms.iter().map(Term::integral).sum::<f64>();
        self.spans().map(|(_, length, terms)| length * sum(terms)).sum()
    }

    pub fn dot(&self, other: &Self) -> f64 {
        self.times(other).integral()
    }

    /// The derivative within the pieces.
    pub fn slope(&self) -> Self {
        let pieces = self.spans().map(|(_, h, terms)| terms.iter().map(|t| t.slope(h)).collect());
        Self { cuts: self.cuts.clone(), pieces: pieces.collect() }
    }

    /// The w with w′ + decay · w = self, and w(0) = first.
    pub fn response(&self, decay: f64, mut first: f64) -> Self {
        let piece = |(_, length, given): (f64, f64, &Vec<Term>)| {
            let mut terms =
                Vec::from_iter(given.iter().map(|t| t.response(decay * length, length)));
            let free = Term::real(-decay * length, &[first - value(&terms, 0.0)]);
            add(&mut terms, 1.0, &free);
            first = value(&terms, 1.0);
            terms
        };
        Self { cuts: self.cuts.clone(), pieces: self.spans().map(piece).collect() }
    }

    /// As a formula of a case, with an `if` for each cut.
    pub fn formula(&self, variable: &str) -> String {
        let nest = |later: Option<(f64, String)>,
                    (start, length, terms): (f64, f64, &Vec<Term>)| {
            let place = format!("(({variable} - {start:e})/{length:e})");
            let parts = Vec::from_iter(terms.iter().map(|term| term.formula(&place)));
            let own = if parts.is_empty() { "0".into() } else { parts.join(" + ") };
            Some(match later {
                Some((cut, rest)) => (start, format!("if({variable} < {cut:e}, {own}, {rest})")),
                None => (start, format!("({own})")),
            })
        };
        self.spans().rfold(None, nest).unwrap().1
    }
}
