//! What the rules miss of λv, c·v_t, b·∇v and σv, where those coefficients are no polynomials.
//!
//! If F is within E of the degree that leaves Fp to the rule, then Fp is within 2E‖p‖ of what the
//! rule takes for it. That rest joins the source of a disturbance.

use std::sync::Arc;

use super::Bases;
use super::excess::squares_of;
use super::norm::initial_errors;
use crate::Result;
use crate::element::{Part, Slab, Space};
use crate::model::{Data, Disturbance, Portion, Remainders};
use crate::quadrature::{Leaf, Squares};

/// Those of one slab.
pub(crate) struct Products<'a> {
    data: &'a Data<'a>,
    step: usize,
    /// The squares of v, v_t and ∇v, for each whose coefficient has a remainder.
    squares: [Option<Squares>; 3],
    /// The norm of the rest of σv, on each Robin part that has one.
    fluxes: Vec<(usize, f64)>,
}

impl<'a> Products<'a> {
    /// Whether there can be any.
    pub fn are_missed(data: &Data) -> bool {
        data.varying.factors.contains(&true)
            || data.sides.iter().any(|side| !side.leaves.is_empty())
    }

    pub fn new(data: &'a Data<'a>, bases: &Bases, slab: &Slab) -> Result<Self> {
        let (value, slopes) =
            ([Part::Scalar].into_iter(), Part::all(data.mesh().dimension()).skip(1));
        let [of_value, of_rate, of_slopes] = data.varying.factors;
        let rate = || slab.rate(data.quadrature().duration(slab.step));
        let squares = [
            of_value.then(|| squares_of(&bases.cells, slab, value.clone())).transpose()?,
            of_rate.then(|| squares_of(&bases.cells, &rate(), value.clone())).transpose()?,
            of_slopes.then(|| squares_of(&bases.cells, slab, slopes)).transpose()?,
        ];
        let mut fluxes = Vec::new();
        for (side, basis) in
            data.sides.iter().zip(&bases.sides).filter(|(side, _)| !side.leaves.is_empty())
        {
            let square = squares_of(basis, slab, value.clone())?
                .weighted(&side.leaves, |distance| distance * distance);
            fluxes.push((side.part, 2.0 * square.sqrt()));
        }
        Ok(Self { data, step: slab.step, squares, fluxes })
    }

    /// How far the rule's values of c can move u through the term (c(φ − level), η(0)), from c's range on each cell.
    pub fn at_start(data: &Data, space: &Arc<Space>, level: &[f64]) -> Result<f64> {
        if data.constants().capacity[0] == data.constants().capacity[1] {
            return Ok(0.0);
        }
        let squares = initial_errors(data, space, level)?.into_iter().enumerate();
        let weighted = squares.map(|(cell, square)| {
            let [least, most] = data.capacities(cell);
            (most - least).powi(2) / least * square
        });
        Ok(weighted.sum::<f64>().sqrt())
    }

    /// Adds them to a disturbance. On a leaf and a span, `more` is given their Σ E‖p‖, and returns the
    /// norm of any other source there.
    pub fn disturb(
        &self,
        disturbance: &mut Disturbance,
        mut more: impl FnMut(&Leaf<Remainders>, usize, f64) -> f64,
    ) {
        let portion = |leaf: &Leaf<Remainders>, span: usize| {
            let each = self
                .squares
                .iter()
                .zip(leaf.proven.factors)
                .filter(|(_, distance)| distance.total > 0.0);
            let own: f64 = each
                .filter_map(|(squares, distance)| {
                    Some(distance.total * squares.as_ref()?.on(leaf, span).sqrt())
                })
                .sum();
            Portion { any: 2.0 * own + more(leaf, span, own), oscillating: 0.0 }
        };
        let data = self.data;
        disturbance.add_step(
            data.constants(),
            (data.quadrature(), self.step),
            &data.leaves,
            portion,
        );
        disturbance.add_fluxes(data.constants(), &self.fluxes);
    }
}
