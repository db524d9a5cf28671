//! The coefficients A and λ at the points of a quadrature.

use std::borrow::Cow;
use std::sync::Arc;

use heatproof_problems::{Field, Point};
use nalgebra::Matrix3;

use crate::algebra::{Factor, Scratch};
use crate::element::Part;
use crate::model::Model;
use crate::quadrature::{Batch, Local, Quadrature, Sampled, values_at};
use crate::{Result, memory, parallel};

/// The entries of a symmetric matrix that are not zero on a batch.
#[derive(Clone)]
pub(crate) struct Tensor(pub Vec<(usize, usize, Factor)>);

impl Tensor {
    /// A at some points, and its inverse.
    pub fn diffusion(model: &Model, points: &[Point]) -> Result<[Self; 2]> {
        let (d, n) = (model.cylinder.dimension(), points.len());
        let values = values_at(&Field::Diffusion, model.field(Field::Diffusion), points, 0.0, d)?;
        let entry = |p: usize, i: usize, j: usize| {
            if i < d && j < d { values[(i * d + j) * n + p] } else { f64::from(i == j) }
        };
        let matrices: Vec<Matrix3<f64>> =
            (0..n).map(|p| Matrix3::from_fn(|i, j| entry(p, i, j))).collect();
        let inverses = matrices
            .iter()
            .map(|a| a.try_inverse().unwrap_or_else(|| Matrix3::repeat(f64::NAN)))
            .collect();
        Ok([matrices, inverses].map(|matrices: Vec<Matrix3<f64>>| {
            let entries = (0..d * d).map(|k| {
                (k / d, k % d, Factor::new(matrices.iter().map(|m| m[(k / d, k % d)]).collect()))
            });
            Self(entries.filter(|(_, _, entry)| !entry.is_zero()).collect())
        }))
    }

    /// out += scale · self · the gradient of the function with these coefficients
    pub fn add_times_gradient(
        &self,
        out: &mut [Scratch],
        scale: f64,
        local: Local,
        coefficients: &[f64],
    ) {
        let mut gradient = None;
        for (i, j, entry) in &self.0 {
            match entry {
                Factor::Constant(entry) if self.0.len() == out.len() => {
                    local.add_values(&mut out[*i], scale * entry, Part::Vector(*j), coefficients)
                }
                _ => entry.add_times(
                    &mut out[*i],
                    scale,
                    &gradient.get_or_insert_with(|| local.vectors(coefficients))[*j],
                ),
            }
        }
    }

    /// out += scale · x · self · x, for the vector whose component i is `x(i)`
    pub fn add_square<'x>(&self, out: &mut [f64], scale: f64, x: impl Fn(usize) -> &'x [f64]) {
        for (i, j, entry) in self.0.iter().filter(|(i, j, _)| i <= j) {
            entry.add_product(out, if i == j { scale } else { 2.0 * scale }, x(*i), x(*j));
        }
    }

    /// ∫ x · self · x
    pub fn integrate_square<'x>(&self, batch: &Batch, x: impl Fn(usize) -> &'x [f64]) -> f64 {
        let term = |(i, j, entry): &(usize, usize, Factor)| {
            f64::from(1 + u8::from(i < j)) * entry.dot(&batch.weights, x(*i), x(*j))
        };
        self.0.iter().filter(|(i, j, _)| i <= j).map(term).sum()
    }
}

pub(crate) struct Medium<'a> {
    pub quadrature: Arc<Quadrature>,
    /// A and A⁻¹ on each batch, or once if they are constant.
    diffusion: Vec<[Tensor; 2]>,
    reaction: Reaction<'a>,
    has_reaction: bool,
}

enum Reaction<'a> {
    /// On each batch, or once if it is constant.
    Steady(Vec<Factor>),
    Unsteady(Sampled<'a>),
}

impl<'a> Medium<'a> {
    pub fn new(model: &Model<'a>, quadrature: &Arc<Quadrature>) -> Result<Self> {
        let batches = |field: Field| {
            &quadrature.batches
                [..if model.field(field).varies_in_space() { quadrature.batches.len() } else { 1 }]
        };
        let _held = memory::reserve(quadrature.point_count() as f64 * Self::point_bytes(model))?;
        let tensors = |batch: &Batch| Tensor::diffusion(model, &quadrature.points_of(batch));
        let diffusion = parallel::try_map(batches(Field::Diffusion), tensors)?;
        let formula = model.field(Field::Reaction);
        let reaction = if formula.varies_in_time() {
            Reaction::Unsteady(Sampled::new(Field::Reaction, formula, quadrature)?)
        } else {
            let values = |batch: &Batch| {
                values_at(
                    &Field::Reaction,
                    formula,
                    &quadrature.points_of(batch),
                    0.0,
                    model.cylinder.dimension(),
                )
            };
            Reaction::Steady(parallel::try_map(batches(Field::Reaction), |batch| {
                values(batch).map(Factor::new)
            })?)
        };
        // One that varies may be zero at every point of the rule, and not between them.
        let has_reaction = formula.varies_in_space()
            || !matches!(&reaction, Reaction::Steady(values) if values[0].is_zero());
        Ok(Self { quadrature: quadrature.clone(), diffusion, reaction, has_reaction })
    }

    /// The bytes that it holds for each point, if A is diagonal.
    pub fn point_bytes(model: &Model) -> f64 {
        let varies = |field| usize::from(model.field(field).varies_in_space());
        let of_diffusion = 2 * model.cylinder.dimension() * varies(Field::Diffusion);
        ((of_diffusion + varies(Field::Reaction)) * size_of::<f64>()) as f64
    }

    pub fn diffusion(&self, batch: usize) -> &Tensor {
        &self.diffusion[batch % self.diffusion.len()][0]
    }

    pub fn inverse_diffusion(&self, batch: usize) -> &Tensor {
        &self.diffusion[batch % self.diffusion.len()][1]
    }

    pub fn reaction(&self, batch: usize, time: f64) -> Result<Cow<'_, Factor>> {
        Ok(match &self.reaction {
            Reaction::Steady(values) => Cow::Borrowed(&values[batch % values.len()]),
            Reaction::Unsteady(sampled) => {
                Cow::Owned(Factor::new(sampled.values(batch, &sampled.at(time))?.to_vec()))
            }
        })
    }

    /// Whether the operator is the same at all times.
    pub fn is_steady(&self) -> bool {
        matches!(self.reaction, Reaction::Steady(_))
    }

    pub fn has_reaction(&self) -> bool {
        self.has_reaction
    }

    /// The greatest factors by which λ + `shift` falls and rises, anywhere, between two times.
    pub fn reaction_change(&self, times: [f64; 2], shift: f64) -> Result<[f64; 2]> {
        if self.is_steady() {
            return Ok([1.0; 2]);
        }
        let widest =
            |[fall, rise]: [f64; 2], other: [f64; 2]| [other[0].max(fall), other[1].max(rise)];
        let batches =
            parallel::try_map(self.quadrature.batches.iter().enumerate(), |(index, batch)| {
                let (old, new) = (self.reaction(index, times[0])?, self.reaction(index, times[1])?);
                let ratios =
                    (0..batch.weights.len()).map(|i| (old.at(i) + shift) / (new.at(i) + shift));
                let (least, most) = ratios
                    .fold((1.0, 1.0), |(least, most), ratio| (ratio.min(least), ratio.max(most)));
                Ok([most, least.recip()])
            })?;
        Ok(batches.into_iter().fold([1.0; 2], widest))
    }
}
