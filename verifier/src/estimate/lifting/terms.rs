//! The norms of the lifting z that the theorems need, from its plain norms on each cell.

use heatproof_problems::Region;
use rustc_hash::FxHashMap;

use super::Norms;
use crate::mesh::diameter;
use crate::model::Data;

/// Upper bounds of squared norms of z: over a span of time, and at its ends.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::estimate) struct LiftingTerms {
    /// Of E(z), √λ̃·z and z, and of z in the norm ‖·‖ₓ.
    pub energy_squared: f64,
    pub reaction_squared: f64,
    pub value_squared: f64,
    pub crossed_squared: f64,
    /// Of c·z_t.
    pub rate_squared: f64,
    /// Of √c·z at the start, at the end, and at any time of the last slab.
    pub start_squared: f64,
    pub final_squared: f64,
    pub peak_squared: f64,
    /// The share of z on that slab that is gone at its ends, and so is due to interpolation in time.
    pub share_of_time: f64,
}

/// A cell on which z is not zero, with the largest coefficients there.
pub(in crate::estimate) struct Cell {
    pub number: usize,
    diffusion: f64,
    capacity: f64,
    /// The sums of σ̃ and of |b·n| over its Neumann and Robin facets, each times its area over the cell's volume.
    on_facets: [f64; 2],
    width: f64,
}

impl Cell {
    pub fn all(data: &Data, numbers: impl Iterator<Item = usize>) -> Vec<Self> {
        let (model, mesh) = (data.model(), data.mesh());
        let mut on_facets: FxHashMap<usize, [f64; 2]> = FxHashMap::default();
        for side in data.sides.iter().filter(|side| side.natural.effective_transfer.is_some()) {
            for &facet in &data.placement.parts[side.part] {
                let [_, transfer] =
                    model.fields.transfers(&model.cylinder, &side.natural, mesh, facet);
                let (sums, thinness) = (
                    on_facets.entry(facet.cell).or_default(),
                    mesh.measure(facet) / mesh.cell_volume(facet.cell),
                );
                *sums = [sums[0] + thinness * transfer, sums[1] + thinness * side.natural.crossing];
            }
        }
        let cell = |number: usize| {
            let space = mesh.cell_bounds(number);
            Self {
                number,
                diffusion: model
                    .fields
                    .max_diffusion(data.placement.zone(number), &Region { space, time: [0.0; 2] }),
                capacity: data.capacities(number)[1],
                on_facets: on_facets.get(&number).copied().unwrap_or_default(),
                width: diameter(space),
            }
        };
        numbers.map(cell).collect()
    }

    /// A bound of the square of a function on a facet, without the facet's area over the cell's volume.
    pub fn trace_squared(&self, &[gradient, value, ..]: &Norms) -> f64 {
        value * (value + 2.0 * self.width * gradient)
    }

    /// A bound of its part of the weak form over a step, for a function and a test function with
    /// these norms. The first step has the term at t = 0 too.
    pub fn form(&self, data: &Data, step: usize, own: &Norms, test: &Norms) -> f64 {
        let ([gradient, value, rate, start, _], constants) = (own, data.constants());
        let time = [0, 1].map(|end| data.times()[step + end]);
        let region = Region { space: data.mesh().cell_bounds(self.number), time };
        // λ is λ̃ + ½ div b, and σ is σ̃ − ½ b·n.
        let reaction = data.model().fields.max_reaction(&region).max(constants.deficit)
            + 0.5 * constants.divergence;
        let transfer = self.on_facets[0] + 0.5 * self.on_facets[1];
        self.diffusion * gradient * test[0]
            + (self.capacity * rate + constants.speed * gradient + reaction * value) * test[1]
            + transfer * (self.trace_squared(own) * self.trace_squared(test)).sqrt()
            + if step == 0 { self.capacity * start * test[3] } else { 0.0 }
    }
}

impl LiftingTerms {
    /// Those on one step.
    pub fn new(data: &Data, step: usize, cells: &[Cell], norms: &[Norms]) -> Self {
        let (time, duration) =
            ([0, 1].map(|end| data.times()[step + end]), data.quadrature().duration(step));
        let (mut sum, mut at_ends) = (Self::default(), 0.0);
        for (cell, own @ &[gradient, value, rate, start, end]) in cells.iter().zip(norms) {
            let trace_squared = cell.trace_squared(own);
            sum.energy_squared +=
                cell.diffusion * (gradient * gradient) + cell.on_facets[0] * trace_squared;
            sum.crossed_squared += cell.on_facets[1] * trace_squared;
            if data.medium.has_reaction() && value > 0.0 {
                let region = Region { space: data.mesh().cell_bounds(cell.number), time };
                sum.reaction_squared += value * value * data.model().fields.max_reaction(&region);
            }
            sum.value_squared += value * value;
            sum.rate_squared += (cell.capacity * rate).powi(2);
            sum.start_squared += cell.capacity * start * start;
            sum.final_squared += cell.capacity * end * end;
            // Any time is reached from either end at the rate z_t.
            sum.peak_squared +=
                cell.capacity * (0.5 * (start + end + duration.sqrt() * rate)).powi(2);
            at_ends += 0.5 * duration * (start * start + end * end);
        }
        sum.share_of_time =
            if at_ends < sum.value_squared { 1.0 - at_ends / sum.value_squared } else { 0.0 };
        sum
    }

    /// The terms over this span and the one after it.
    pub fn followed_by(&self, next: &Self) -> Self {
        Self {
            energy_squared: self.energy_squared + next.energy_squared,
            reaction_squared: self.reaction_squared + next.reaction_squared,
            value_squared: self.value_squared + next.value_squared,
            crossed_squared: self.crossed_squared + next.crossed_squared,
            rate_squared: self.rate_squared + next.rate_squared,
            start_squared: self.start_squared,
            ..*next
        }
    }
}
