//! A lifting z of the mismatch d = u_D − v on the Dirichlet boundary, and bounds of its norms.
//!
//! On a cell, z = Σ c_E ψ_E · d∘π_E over the cell's vertices, edges and facets E that lie in
//! the Dirichlet boundary. ψ_E is the sum of the hat functions of E's vertices and π_E the
//! projection onto E. With c_E = 1 − Σ c_G over the G that contain E, z is continuous and
//! equals d on the boundary. It uses u_D there alone.
//!
//! The integrals along the fibres of π_E have closed forms, which leaves integrals over E.

mod fibres;
mod remainder;

use std::sync::Arc;

use heatproof_problems::{Field, Region};
use nalgebra::Vector3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::Scratch;
use crate::algebra::arrays::add_all;
use crate::element::{Part, Slab, Space, legendre, legendre_derivative};
use crate::mesh::{Entity, Mesh, Patch};
use crate::model::{Data, Dirichlet, Tangential};
use crate::quadrature::{Audit, Basis, Local, Quadrature, Sampled};
use crate::{Result, parallel};

use fibres::Fibres;
use remainder::Remainder;

/// Upper bounds of squared norms of z: over a span of time, and at its ends.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct LiftingTerms {
    pub gradient_squared: f64,
    pub reaction_squared: f64,
    pub value_squared: f64,
    pub rate_squared: f64,
    pub start_squared: f64,
    pub final_squared: f64,
}

impl LiftingTerms {
    /// The share of z on a slab that is gone at its ends, and so is due to interpolation in time.
    pub fn share_of_time(&self, duration: f64) -> f64 {
        let at_ends = 0.5 * duration * (self.start_squared + self.final_squared);
        if at_ends < self.value_squared { 1.0 - at_ends / self.value_squared } else { 0.0 }
    }

    /// A bound of ‖z‖ at any time of a slab: it is reached from either end at the rate z_t.
    pub fn peak(&self, duration: f64) -> f64 {
        0.5 * (self.start_squared.sqrt()
            + self.final_squared.sqrt()
            + (duration * self.rate_squared).sqrt())
    }

    /// The terms over this span and the one after it.
    pub fn followed_by(&self, next: &Self) -> Self {
        Self {
            gradient_squared: self.gradient_squared + next.gradient_squared,
            reaction_squared: self.reaction_squared + next.reaction_squared,
            value_squared: self.value_squared + next.value_squared,
            rate_squared: self.rate_squared + next.rate_squared,
            start_squared: self.start_squared,
            final_squared: next.final_squared,
        }
    }
}

/// ∇z, z and z_t over a slab, and z at its two ends.
type Norms = [f64; 5];

/// Entities of one dimension and direction.
struct Group<'a> {
    basis: Basis,
    /// u_D with its derivatives, and u_D alone.
    dirichlet: [Sampled<'a>; 2],
    remainder: Remainder,
}

pub(super) struct Lifting<'a> {
    data: &'a Data<'a>,
    groups: Vec<Group<'a>>,
    /// Each term's place in `cells`, and its |c_E|.
    terms: Vec<(usize, f64)>,
    numbers: FxHashMap<(usize, Entity), usize>,
    /// Each cell that has a term, with the largest eigenvalue of A on it.
    cells: Vec<(usize, f64)>,
}

impl<'a> Lifting<'a> {
    pub fn new(data: &'a Data<'a>, space: &Arc<Space>, time_degree: usize) -> Result<Self> {
        let (mesh, model) = (&space.mesh, data.model());
        let (groups, terms, numbers, cells) = Default::default();
        let mut lifting = Self { data, groups, terms, numbers, cells };
        let terms = coefficients(mesh, &data.boundary.dirichlet);
        for terms in terms.chunk_by(|a, b| a.0.cell == b.0.cell) {
            let cell = terms[0].0.cell;
            for (patch, coefficient) in terms {
                lifting.numbers.insert((cell, patch.entity), lifting.terms.len());
                lifting.terms.push((lifting.cells.len(), f64::from(coefficient.abs())));
            }
            lifting.cells.push((cell, model.max_diffusion(&region(mesh, cell, [0.0; 2]))));
        }
        let kind = |patch: &Patch| {
            (
                mesh.reference_cell().of(patch.entity).dimension,
                Tangential::kind(mesh, *patch, &model.cylinder),
            )
        };
        let mut patches: Vec<Patch> = terms.iter().map(|(patch, _)| *patch).collect();
        patches.sort_by_cached_key(kind);
        lifting.groups =
            parallel::try_map(patches.chunk_by(|a, b| kind(a) == kind(b)), |patches| {
                let (dimension, across) = kind(&patches[0]);
                let integrand = Dirichlet {
                    demand: data.demand,
                    formula: &data.dirichlet[across],
                    codimension: mesh.dimension() - dimension,
                    negligible: data.quadrature().allowed,
                };
                let domain = data.demand.domain(mesh, patches, data.times());
                let least = [space.element.degree + 2, time_degree + 2];
                let (quadrature, mut leaves) = Quadrature::fitted(&domain, &integrand, least)?;
                let sampled = |formula| Sampled::new(Field::Dirichlet, formula, &quadrature);
                let mut dirichlet =
                    [sampled(integrand.formula)?, sampled(model.field(Field::Dirichlet))?];
                let unbounded = quadrature.require_bounded(&mut leaves, 0, Field::Dirichlet);
                dirichlet[0].audit.caveats.extend(unbounded);
                let [_, gradient, rate] = integrand.components();
                dirichlet[0].require_square_integrable(&mut leaves, &[(1, gradient), (2, rate)])?;
                let remainder = Remainder::new(&quadrature, &leaves, |patch| {
                    lifting.numbers[&(patch.cell, patch.entity)]
                });
                Ok(Group { basis: Basis::new(space, &quadrature), dirichlet, remainder })
            })?;
        Ok(lifting)
    }

    /// The audit of the data's rules and of the lifting's own.
    pub fn audit(&self) -> Audit {
        let mut audit = self.data.audit.clone();
        self.groups.iter().for_each(|group| audit.merge(&group.dirichlet[0].audit));
        audit
    }

    pub fn measure(&self, slab: &Slab) -> Result<LiftingTerms> {
        let mut squares = vec![Norms::default(); self.terms.len()];
        let mut missed = squares.clone();
        for Group { basis, dirichlet, remainder } in &self.groups {
            remainder.add_squares(&mut missed, &basis.quadrature, slab.step);
            let batches = basis.map(|local| self.squares(local, dirichlet, slab))?;
            for (batch, pieces) in basis.quadrature.batches.iter().zip(batches) {
                let entity = basis.quadrature.rules[batch.rule].entity;
                for (&cell, piece) in batch.cells.iter().zip(pieces) {
                    let sums = squares[self.numbers[&(cell, entity)]].iter_mut();
                    sums.zip(piece).for_each(|(sum, square)| *sum += square);
                }
            }
        }
        // The triangle inequality joins a cell's terms.
        let mut norms = vec![Norms::default(); self.cells.len()];
        for ((&(cell, coefficient), squares), missed) in self.terms.iter().zip(squares).zip(missed)
        {
            for (n, sum) in norms[cell].iter_mut().enumerate() {
                *sum += coefficient * (squares[n].abs().sqrt() + missed[n].sqrt());
            }
        }
        let span = [0, 1].map(|end| self.data.times()[slab.step + end]);
        let mut sum = LiftingTerms::default();
        for (&(cell, diffusion), norms) in self.cells.iter().zip(norms) {
            let [gradient, value, rate, start, end] = norms.map(|norm| norm * norm);
            sum.gradient_squared += diffusion * gradient;
            if self.data.medium.has_reaction() && value > 0.0 {
                sum.reaction_squared +=
                    value * self.data.model().max_reaction(&region(self.data.mesh(), cell, span));
            }
            sum.value_squared += value;
            sum.rate_squared += rate;
            sum.start_squared += start;
            sum.final_squared += end;
        }
        Ok(sum)
    }

    /// The squared norms of ψ_E · d∘π_E on each cell of a batch.
    fn squares(
        &self,
        local: Local,
        [dirichlet, plain]: &[Sampled; 2],
        slab: &Slab,
    ) -> Result<Vec<Norms>> {
        let (quadrature, count) = (&dirichlet.quadrature, slab.modes.len());
        let (mesh, rule, cells) =
            (&quadrature.mesh, &quadrature.rules[local.batch.rule], &local.batch.cells);
        let (dimension, n) = (mesh.dimension(), local.batch.weights.len());
        let fibres = Fibres::new(mesh.reference_cell(), rule.entity);

        let coefficients = local.gather_all(&slab.modes);
        let mut parts: Vec<_> =
            Part::all(dimension).map(|part| local.values_of_all(part, &coefficients)).collect();
        let pace = quadrature.duration(slab.step).recip();
        let rate = |mode| {
            let mut rate = local.zeros();
            add_all(&mut rate, pace, &legendre_derivative(mode, count), &parts[0]);
            rate
        };
        parts.push((0..count - 1).map(rate).collect());
        // d, its gradient and its rate.
        let mismatch = |dirichlet: &Sampled, time: f64, fraction: f64| {
            let (mut values, modes) =
                (dirichlet.values(local.index, &dirichlet.at(time))?, legendre(fraction, count));
            values
                .chunks_mut(n)
                .zip(&parts)
                .for_each(|(values, part)| add_all(values, -1.0, &modes, part));
            Result::<_>::Ok(values)
        };
        let inner = quadrature.instants(slab.step).into_iter().map(|instant| {
            Ok((instant.weight, mismatch(dirichlet, instant.time, instant.fraction)?))
        });
        let inner: Vec<(f64, Scratch)> = inner.collect::<Result<_>>()?;
        let ends = [
            mismatch(plain, quadrature.times[slab.step], 0.0)?,
            mismatch(plain, quadrature.times[slab.step + 1], 1.0)?,
        ];

        let on = |(position, &cell): (usize, &usize)| {
            let geometry = mesh.geometry(cell);
            let metric = fibres.metric(geometry);
            let depth = mesh.cell_volume(cell) / mesh.measure(Patch { cell, entity: rule.entity });
            let mut squares = Norms::default();
            for (q, point) in rule.points.iter().enumerate() {
                let i = q * cells.len() + position;
                let weight = depth * local.batch.weights[i];
                for (duration, d) in &inner {
                    let gradient = Vector3::from_fn(|axis, _| {
                        if axis < dimension { d[(1 + axis) * n + i] } else { 0.0 }
                    });
                    let slopes: Vector3<f64> = fibres
                        .slopes(*point, d[i], geometry.jacobian.tr_mul(&gradient).into())
                        .into();
                    squares[0] += weight * duration * (metric * slopes).dot(&slopes);
                    squares[1] += weight * duration * fibres.mean_square * d[i].powi(2);
                    squares[2] +=
                        weight * duration * fibres.mean_square * d[(1 + dimension) * n + i].powi(2);
                }
                for (square, d) in squares[3..].iter_mut().zip(&ends) {
                    *square += weight * fibres.mean_square * d[i].powi(2);
                }
            }
            squares
        };
        Ok(cells.iter().enumerate().map(on).collect())
    }
}

fn region(mesh: &Mesh, cell: usize, time: [f64; 2]) -> Region {
    Region { space: mesh.bounds(Patch { cell, entity: mesh.reference_cell().whole() }), time }
}

/// Each E whose c_E is not zero, with c_E, cell by cell.
fn coefficients(mesh: &Mesh, dirichlet: &[Patch]) -> Vec<(Patch, i32)> {
    let entities = &mesh.reference_cell().entities()[1..];
    let mut keys = FxHashSet::default();
    let mut on_boundary = vec![false; mesh.vertices().len()];
    for facet in dirichlet {
        let within = entities.iter().filter(|&&entity| facet.entity.contains(entity));
        keys.extend(within.map(|&entity| mesh.key(Patch { entity, ..*facet })));
        facet
            .entity
            .vertices()
            .for_each(|vertex| on_boundary[mesh.corners(facet.cell)[vertex] as usize] = true);
    }
    let mut terms: Vec<(Patch, i32)> = Vec::new();
    for cell in
        (0..mesh.cell_count()).filter(|&cell| mesh.cell(cell).any(|vertex| on_boundary[vertex]))
    {
        let first = terms.len();
        for patch in entities.iter().map(|&entity| Patch { cell, entity }) {
            let larger =
                terms[first..].iter().filter(|(other, _)| other.entity.contains(patch.entity));
            let coefficient = 1 - larger.map(|(_, c)| c).sum::<i32>();
            if coefficient != 0 && keys.contains(&mesh.key(patch)) {
                terms.push((patch, coefficient));
            }
        }
    }
    terms
}
