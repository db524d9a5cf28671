//! Passes over arrays, compiled for each instruction set and chosen at run time.

use super::products::Write;

/// Runs a block with the widest vector instructions that the processor has.
macro_rules! vectorised {
    ($($body:tt)*) => {
        $crate::algebra::arrays::dispatch(#[inline(always)] || { $($body)* })
    };
}
pub(crate) use vectorised;

/// Taking `FnOnce` leaves no shim between the dispatch and the block, which is then inlined.
#[inline(always)]
pub(crate) fn dispatch<T>(block: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(block)
}

/// A multiplier that is one number, or a number for each entry.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Factor {
    Constant(f64),
    Varying(Vec<f64>),
}

impl Factor {
    pub const ONE: Self = Self::Constant(1.0);

    pub fn new(values: Vec<f64>) -> Self {
        match values.first() {
            Some(&first) if values.iter().all(|&value| value == first) => Self::Constant(first),
            _ => Self::Varying(values),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Constant(0.0))
    }

    pub fn at(&self, index: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(values) => values[index],
        }
    }

    pub fn all(&self, test: impl Fn(f64) -> bool) -> bool {
        match self {
            Self::Constant(value) => test(*value),
            Self::Varying(values) => values.iter().all(|&value| test(value)),
        }
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(function(*value)),
            Self::Varying(values) => {
                Self::Varying(values.iter().map(|&value| function(value)).collect())
            }
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Constant(value), any) | (any, Self::Constant(value)) => {
                any.map(|own| own * value)
            }
            (Self::Varying(a), Self::Varying(b)) => {
                Self::Varying(a.iter().zip(b).map(|(a, b)| a * b).collect())
            }
        }
    }

    /// Σ self · weights · x · y
    pub fn dot(&self, weights: &[f64], x: &[f64], y: &[f64]) -> f64 {
        match self {
            Self::Constant(0.0) => 0.0,
            // A square needs one load less.
            Self::Constant(value) if std::ptr::eq(x, y) => {
                value * vectorised!(sum_of_products([weights, x], |[w, x]| w * x * x))
            }
            Self::Constant(value) => {
                value * vectorised!(sum_of_products([weights, x, y], |[w, x, y]| w * x * y))
            }
            Self::Varying(values) => {
                vectorised!(sum_of_products([weights, x, y, values], |[w, x, y, k]| w * x * y * k))
            }
        }
    }

    /// out *= self
    pub fn scale(&self, out: &mut [f64]) {
        match self {
            Self::Constant(value) => vectorised!(out.iter_mut().for_each(|out| *out *= value)),
            Self::Varying(values) => multiply(out, values),
        }
    }

    /// out += scale · self · x
    pub fn add_times(&self, out: &mut [f64], scale: f64, x: &[f64]) {
        match self {
            Self::Constant(value) => add(out, scale * value, x),
            Self::Varying(values) => Self::ONE.add_product(out, scale, values, x),
        }
    }

    /// out += scale · self · x · y
    pub fn add_product(&self, out: &mut [f64], scale: f64, x: &[f64], y: &[f64]) {
        let terms = out.iter_mut().zip(x).zip(y);
        match self {
            Self::Constant(value) => {
                let scale = scale * value;
                vectorised!(terms.for_each(|((out, x), y)| *out += scale * x * y));
            }
            Self::Varying(values) => {
                vectorised!(
                    terms.zip(values).for_each(|(((out, x), y), k)| *out += scale * k * x * y)
                );
            }
        }
    }
}

/// out += scale · x
pub(crate) fn add(out: &mut [f64], scale: f64, x: &[f64]) {
    if scale != 0.0 {
        vectorised!(out.iter_mut().zip(x).for_each(|(out, x)| *out += scale * x));
    }
}

/// Writes scale · Σ weights[m] · vectors[m], three terms to a pass.
pub(crate) fn write_sum(
    out: &mut [f64],
    mut write: Write,
    scale: f64,
    weights: &[f64],
    vectors: &[impl AsRef<[f64]>],
) {
    for (weights, vectors) in weights.chunks(3).zip(vectors.chunks(3)) {
        let term = |m: usize| (scale * weights[m], vectors[m].as_ref());
        match weights.len().min(vectors.len()) {
            1 => write_terms::<1>(out, write, std::array::from_fn(term)),
            2 => write_terms::<2>(out, write, std::array::from_fn(term)),
            _ => write_terms::<3>(out, write, std::array::from_fn(term)),
        }
        write = Write::Add;
    }
}

/// out += scale · Σ weights[m] · vectors[m]
pub(crate) fn add_all(out: &mut [f64], scale: f64, weights: &[f64], vectors: &[impl AsRef<[f64]>]) {
    write_sum(out, Write::Add, scale, weights, vectors);
}

/// Σ weights[m] · vectors[m]
pub(crate) fn combine(weights: &[f64], vectors: &[impl AsRef<[f64]>]) -> Vec<f64> {
    let mut sum = vec![0.0; vectors[0].as_ref().len()];
    write_sum(&mut sum, Write::Set, 1.0, weights, vectors);
    sum
}

fn write_terms<const N: usize>(out: &mut [f64], write: Write, terms: [(f64, &[f64]); N]) {
    vectorised! {
        let terms = terms.map(|(weight, values)| (weight, &values[..out.len()]));
        let sum = |i: usize| (1..N).fold(terms[0].0 * terms[0].1[i], |sum, m| sum + terms[m].0 * terms[m].1[i]);
        match write {
            Write::Set => (0..out.len()).for_each(|i| out[i] = sum(i)),
            Write::Add => (0..out.len()).for_each(|i| out[i] += sum(i)),
        }
    }
}

/// Σ x·y
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    vectorised!(sum_of_products([x, y], |[x, y]| x * y))
}

/// Adds in an order that does not depend on the processor.
#[inline(always)]
fn sum_of_products<const N: usize>(factors: [&[f64]; N], product: impl Fn([f64; N]) -> f64) -> f64 {
    let (len, mut lanes) = (factors[0].len(), [0.0; 16]);
    let blocks = factors.map(|factor| &factor.as_chunks::<16>().0[..len / 16]);
    for block in (0..len / 16).map(|b| std::array::from_fn::<_, N, _>(|n| &blocks[n][b])) {
        for (i, lane) in lanes.iter_mut().enumerate() {
            *lane += product(std::array::from_fn(|n| block[n][i]));
        }
    }
    let rest = (len / 16 * 16..len).map(|i| product(factors.map(|factor| factor[i])));
    let quarters: [f64; 4] =
        std::array::from_fn(|i| (lanes[i] + lanes[i + 4]) + (lanes[i + 8] + lanes[i + 12]));
    quarters.iter().sum::<f64>() + rest.sum::<f64>()
}

/// The largest magnitude.
pub(crate) fn largest(x: &[f64]) -> f64 {
    // Without their signs, floats are ordered as their bits are, and integers vectorise.
    f64::from_bits(vectorised!(x.iter().fold(0, |most, x| most.max(x.abs().to_bits()))))
}

/// The least interval that holds another and some values.
pub(crate) fn range(x: &[f64], known: [f64; 2]) -> [f64; 2] {
    x.iter().fold(known, |[least, most], &x| [least.min(x), most.max(x)])
}

/// out *= x, with x repeated as often as it takes
pub(crate) fn multiply(out: &mut [f64], x: &[f64]) {
    vectorised! {
        for out in out.chunks_mut(x.len()) {
            out.iter_mut().zip(x).for_each(|(out, x)| *out *= x);
        }
    }
}
