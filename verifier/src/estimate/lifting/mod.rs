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
mod terms;

use std::sync::Arc;

use heatproof_problems::Condition;
use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use crate::algebra::Scratch;
use crate::algebra::arrays::add_all;
use crate::element::{Part, Slab, Space, legendre, legendre_derivative};
use crate::mesh::{Entity, Patch};
use crate::model::{Data, Dirichlet, Tangential};
use crate::quadrature::{Audit, Basis, Local, Quadrature, Sampled, Zone};
use crate::{Result, parallel};

use fibres::Fibres;
use remainder::Remainder;
pub(super) use terms::{Cell, LiftingTerms};

/// ∇z, z and z_t over a slab, and z at its two ends.
pub(super) type Norms = [f64; 5];

/// A Dirichlet part, and a zone at it. u_D is one formula there.
type Source = (usize, Zone);

/// Entities of one dimension, direction and source.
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
    /// Each cell that has a term.
    pub cells: Vec<Cell>,
}

impl<'a> Lifting<'a> {
    pub fn new(data: &'a Data<'a>, space: &Arc<Space>, time_degree: usize) -> Result<Self> {
        let (mesh, all) = (&space.mesh, coefficients(data));
        let by_cell = || all.chunk_by(|a, b| a.0.cell == b.0.cell);
        let terms = by_cell().zip(0..).flat_map(|(terms, place)| {
            terms.iter().map(move |term| (place, f64::from(term.1.abs())))
        });
        let numbers = all
            .iter()
            .zip(0..)
            .map(|((patch, ..), number)| ((patch.cell, patch.entity), number))
            .collect();
        let cells = Cell::all(data, by_cell().map(|terms| terms[0].0.cell));
        let mut lifting = Self { data, groups: Vec::new(), terms: terms.collect(), numbers, cells };
        let kind = |&(patch, _, source): &(Patch, i32, Source)| {
            let (dimension, across) = (
                mesh.reference_cell().of(patch.entity).dimension,
                Tangential::kind(mesh, patch, &data.model().cylinder),
            );
            ((dimension, across, source), patch)
        };
        let mut patches: Vec<_> = all.iter().map(kind).collect();
        patches.sort_by_key(|own| own.0);
        let least = [space.element.degree + 2, time_degree + 2];
        lifting.groups = parallel::try_map(patches.chunk_by(|a, b| a.0 == b.0), |own| {
            lifting.group(space, own[0].0, &Vec::from_iter(own.iter().map(|own| own.1)), least)
        })?;
        Ok(lifting)
    }

    fn group(
        &self,
        space: &Arc<Space>,
        (dimension, across, source): (usize, usize, Source),
        patches: &[Patch],
        least: [usize; 2],
    ) -> Result<Group<'a>> {
        let (data, mesh) = (self.data, &space.mesh);
        let [field, plain] = data.dirichlet(source, across).expect("each source has its formulas");
        let integrand = Dirichlet {
            demand: data.demand,
            field,
            codimension: mesh.dimension() - dimension,
            negligible: data.quadrature().allowed,
        };
        let (quadrature, mut leaves) = Quadrature::fitted(
            &data.demand.domain(mesh, &[], patches, data.times()),
            &integrand,
            least,
        )?;
        let [_, gradient, rate] = integrand.components();
        let unbounded = quadrature.require_bounded(&mut leaves, 0, &plain.name);
        let mut dirichlet =
            [Sampled::new(integrand.field, &quadrature)?, Sampled::new(plain, &quadrature)?];
        dirichlet[0].audit.caveats.extend(unbounded);
        dirichlet[0].require_square_integrable(&mut leaves, &[(1, gradient), (2, rate)])?;
        let remainder =
            Remainder::new(&quadrature, &leaves, |patch| self.numbers[&(patch.cell, patch.entity)]);
        Ok(Group { basis: Basis::new(space, &quadrature), dirichlet, remainder })
    }

    /// The audit of the data's rules and of the lifting's own.
    pub fn audit(&self) -> Audit {
        let mut audit = self.data.audit.clone();
        self.groups.iter().for_each(|group| audit.merge(&group.dirichlet[0].audit));
        audit
    }

    pub fn measure(&self, slab: &Slab) -> Result<LiftingTerms> {
        Ok(LiftingTerms::new(self.data, slab.step, &self.cells, &self.norms(slab)?))
    }

    /// Those on each of its cells.
    pub fn norms(&self, slab: &Slab) -> Result<Vec<Norms>> {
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
        Ok(norms)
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

/// Each E whose c_E is not zero, cell by cell, with c_E and with the source of a facet that holds it.
fn coefficients(data: &Data) -> Vec<(Patch, i32, Source)> {
    let (mesh, placement) = (data.mesh(), data.placement);
    let entities = &mesh.reference_cell().entities()[1..];
    let (mut sources, mut on_boundary) = (FxHashMap::default(), vec![false; mesh.vertices().len()]);
    let parts = data.model().cylinder.parts.iter().enumerate();
    for (part, _) in parts.filter(|(_, own)| matches!(own.condition, Condition::Dirichlet { .. })) {
        for facet in &placement.parts[part] {
            let within = entities.iter().filter(|&&entity| facet.entity.contains(entity));
            sources.extend(within.map(|&entity| {
                (mesh.key(Patch { entity, ..*facet }), (part, placement.zone(facet.cell)))
            }));
            facet
                .entity
                .vertices()
                .for_each(|vertex| on_boundary[mesh.corners(facet.cell)[vertex] as usize] = true);
        }
    }
    let mut terms: Vec<(Patch, i32, Source)> = Vec::new();
    for cell in
        (0..mesh.cell_count()).filter(|&cell| mesh.cell(cell).any(|vertex| on_boundary[vertex]))
    {
        let first = terms.len();
        for patch in entities.iter().map(|&entity| Patch { cell, entity }) {
            let larger =
                terms[first..].iter().filter(|(other, ..)| other.entity.contains(patch.entity));
            let coefficient = 1 - larger.map(|(_, c, _)| c).sum::<i32>();
            let source = (coefficient != 0).then(|| sources.get(&mesh.key(patch))).flatten();
            terms.extend(source.map(|&source| (patch, coefficient, source)));
        }
    }
    terms
}
