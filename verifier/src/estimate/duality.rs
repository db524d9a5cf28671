//! The bound of an output J by duality. Let ρ be the weak residual of w, and ℓ the
//! [lifting](super::lifting) of u_D − w. For any z that vanishes on Γ_D, with the majorant M*(z) in
//! the adjoint problem,
//!
//! ```text
//! |J(u) − J(w) − ρ(z)| ≤ (M(w) + N(ℓ))·M*(z) + |J(ℓ)| + |B(ℓ, z)|,
//! ```
//!
//! where B is the weak form. `docs/outputs.md` has the proof, and defines the norm N.

use super::lifting::{Cell, Lifting, LiftingTerms, Norms};
use crate::Result;
use crate::algebra::Factor;
use crate::algebra::arrays::dot;
use crate::approximation::Trajectory;
use crate::element::{Part, Slab};
use crate::forms::excess::of_gradient;
use crate::forms::{Bases, Products, Start, weak_residual};
use crate::mesh::Patch;
use crate::model::{Data, Disturbance, Output};
use crate::quadrature::{Basis, sum_by_cell, times};

/// The terms of that bound which need both w and z.
#[derive(Default)]
pub(crate) struct Duality {
    /// ρ(z) as the rules compute it, and a bound of what they miss.
    pub residual: f64,
    pub remainder: f64,
    /// A bound of |J(ℓ)| + |B(ℓ, z)|.
    pub of_lifting: f64,
    /// Bounds of N(ℓ) and of N(z).
    pub lifting_norm: f64,
    pub adjoint_norm: f64,
    /// What M*(z) lacks, since the adjoint problem has j on the strips of a flat box too.
    of_strips: f64,
}

impl Duality {
    /// `adjoint` is z in its own time. It has w's mesh and degrees, and w's steps in reverse.
    pub fn new(data: &Data, output: &Output, w: &Trajectory, adjoint: &Trajectory) -> Result<Self> {
        let (bases, lifting) =
            (Bases::new(data, &w.space), Lifting::new(data, &w.space, w.time_degree())?);
        let (cells, densities) =
            (Cell::all(data, 0..data.mesh().cell_count()), densities(data, output));
        let (mut this, mut disturbance) = (Self::default(), Disturbance::default());
        let (mut sizes, mut of_diffusion) = ([Size::default(); 2], 0.0);
        for (slab, z) in w.slabs.iter().zip(adjoint.slabs.iter().rev()) {
            let (step, z) = (slab.step, z.reversed(slab.step));
            this.residual += weak_residual(data, &bases, slab, &z)?;
            if Products::are_missed(data) {
                Products::new(data, &bases, slab)?.disturb(&mut disturbance, |_, _, _| 0.0);
            }
            of_diffusion += (of_gradient(data, &bases.cells, slab)?
                * of_gradient(data, &bases.cells, &z)?)
            .sqrt();
            let (lifted, tested) = (lifting.norms(slab)?, norms(&bases.cells, &z)?);
            sizes[0].add(LiftingTerms::new(data, step, &lifting.cells, &lifted));
            sizes[1].add(LiftingTerms::new(data, step, &cells, &tested));
            for (cell, own) in lifting.cells.iter().zip(&lifted) {
                let integral =
                    times(densities[cell.number], integral(data, output, step, cell, own));
                this.of_lifting += integral + cell.form(data, step, own, &tested[cell.number]);
            }
        }
        let (start, z) = (w.slabs[0].at(0.0), adjoint.slabs[w.slabs.len() - 1].at(1.0));
        this.residual += dot(&Start::new(data, &w.space)?.residual(&start)?, &z);
        [this.lifting_norm, this.adjoint_norm] = sizes.map(Size::norm);
        let moved = data.defects[w.slabs.len() - 1]
            + disturbance.effect(data.constants())
            + Products::at_start(data, &w.space, &start)?;
        let remainder = moved * this.adjoint_norm + of_diffusion;
        Ok(Self { remainder, of_strips: of_strips(data, output), ..this })
    }

    /// The bound, from M(w) up to any time and from M*(z).
    pub fn product(&self, majorant: f64, adjoint_majorant: f64) -> f64 {
        (majorant + self.lifting_norm) * (adjoint_majorant + self.of_strips)
    }
}

/// The squared terms of N over the steps so far.
#[derive(Clone, Copy, Default)]
struct Size {
    integral: f64,
    peak: f64,
}

impl Size {
    fn add(&mut self, terms: LiftingTerms) {
        self.integral += terms.energy_squared + terms.reaction_squared;
        self.peak = self.peak.max(terms.peak_squared);
    }

    fn norm(self) -> f64 {
        (self.integral + self.peak).sqrt()
    }
}

/// A bound of ∫ jη over the strips of the facets that cross a flat box, for each unit of N(η).
fn of_strips(data: &Data, output: &Output) -> f64 {
    let (mesh, end) = (data.mesh(), data.times()[data.times().len() - 1]);
    let square = |&facet: &Patch| {
        let size = || output.largest_density(mesh, data.placement.zone(facet.cell), facet);
        let strip = output.strip(mesh, facet);
        if strip > 0.0 { strip * size().powi(2) } else { 0.0 }
    };
    let on_part = |&part: &usize| {
        let square: f64 = data.placement.parts[part].iter().map(square).sum();
        times(data.constants().parts[part].disturbance, (2.0 * end * square).sqrt())
    };
    output.parts.iter().map(on_part).sum()
}

/// For each cell K, the sum of max|j|·|P|/√|K| over its patches P that the output is taken on.
fn densities(data: &Data, output: &Output) -> Vec<f64> {
    let mesh = data.mesh();
    let each = output.patches(mesh, data.placement).into_iter().map(|patch| {
        let size = output.largest_density(mesh, data.placement.zone(patch.cell), patch);
        (patch.cell, size * mesh.measure(patch) / mesh.cell_volume(patch.cell).sqrt())
    });
    sum_by_cell(mesh.cell_count(), each)
}

/// What a step adds to |J| of a function with these norms on a cell, for each unit of its density.
fn integral(data: &Data, output: &Output, step: usize, cell: &Cell, own: &Norms) -> f64 {
    let [_, value, _, _, end] = *own;
    let root = data.quadrature().duration(step).sqrt();
    match (output.is_final, output.parts) {
        (true, _) if step + 2 == data.times().len() => end,
        (true, _) => 0.0,
        (false, []) => root * value,
        (false, _) => root * cell.trace_squared(own).sqrt(),
    }
}

/// Those of a slab on each cell. The rule is exact for them.
fn norms(basis: &Basis, slab: &Slab) -> Result<Vec<Norms>> {
    let (mesh, duration) = (&basis.space.mesh, basis.quadrature.duration(slab.step));
    let of = |functions: &[Vec<f64>], parts: &[Part], weight: f64| {
        let batches = basis.map(|local| {
            let mut square = local.zeros();
            for (function, &part) in local
                .gather_all(functions)
                .iter()
                .flat_map(|own| parts.iter().map(move |part| (own, part)))
            {
                let values = local.values(part, function);
                Factor::ONE.add_product(&mut square, weight, &values, &values);
            }
            Ok(local.integrate_cells(&square))
        })?;
        Result::<_>::Ok(sum_by_cell(mesh.cell_count(), batches.concat()))
    };
    let parts = Vec::from_iter(Part::all(mesh.dimension()));
    let (value, slopes) = parts.split_at(1);
    let squares = [
        of(&slab.modes, slopes, duration)?,
        of(&slab.modes, value, duration)?,
        of(&slab.rate(duration).modes, value, duration)?,
        of(&[slab.at(0.0)], value, 1.0)?,
        of(&[slab.at(1.0)], value, 1.0)?,
    ];
    Ok((0..mesh.cell_count()).map(|cell| squares.each_ref().map(|own| own[cell].sqrt())).collect())
}
