//! What the rule may miss of the majorant's residuals where A or λ varies.

use super::residuals::{Integrals, Pair};
use crate::Result;
use crate::element::Part;
use crate::estimate::flux::Modes;
use crate::estimate::majorant::Residuals;
use crate::estimate::split::Split;
use crate::forms::excess::{of_gradient, squares, squares_of};
use crate::model::{Disturbance, Portion, Remainders};
use crate::quadrature::{Leaf, Squares};

impl Pair<'_> {
    /// The computed norms, raised to proven bounds. What is left of R_f joins `disturbance`.
    pub fn proven(
        &self,
        integrals: &Integrals,
        split: Split,
        disturbance: &mut Disturbance,
    ) -> Result<Residuals> {
        let mut residuals = integrals.residuals;
        // ‖R_d‖² is ‖y‖²_{A⁻¹} − 2(y, ∇v) + ‖∇v‖²_A, and the middle term is exact.
        residuals.flux_squared +=
            self.flux_excess()? + of_gradient(self.data, self.basis, self.slab)?;
        if let Some(balance) = &integrals.balance_squares {
            let values = squares_of(self.basis, self.slab, [Part::Scalar].into_iter())?;
            let [inside, outside] = self.leftovers([balance, &values], split, disturbance);
            residuals.absorbed_squared =
                ((residuals.absorbed_squared + inside).sqrt() + outside.sqrt()).powi(2);
        }
        Ok(residuals)
    }

    fn flux_excess(&self) -> Result<f64> {
        if !self.data.varying.diffusion {
            return Ok(0.0);
        }
        let squares = squares(&self.flux_basis.cells, self.slab.step, |local| {
            let flux: Modes = self.flux.iter().map(|mode| local.gather_all(mode)).collect();
            let modes = |axis| {
                flux.iter().map(|mode| self.flux_basis.component(local, axis, mode)).collect()
            };
            (0..self.data.mesh().dimension()).map(modes).collect()
        })?;
        Ok(squares.weighted(&self.data.leaves, |own| 2.0 * own.inverse_diffusion.total))
    }

    /// From the squares of R_f and of v: the two squares that ‖μR_f/√λ‖ grows by, inside its root
    /// and outside.
    fn leftovers(
        &self,
        [balance, values]: [&Squares; 2],
        split: Split,
        disturbance: &mut Disturbance,
    ) -> [f64; 2] {
        let (quadrature, mut sums) = (&**self.data.quadrature(), [0.0; 2]);
        let portion = |leaf: &Leaf<Remainders>, span: usize| {
            let own = &leaf.proven;
            if own.has_constant_reaction() {
                return Portion::default();
            }
            let residual = balance.on(leaf, span).sqrt();
            let of_product = own.reaction_factor.total * values.on(leaf, span).sqrt();
            let Some([absorbed, kept]) = split.bounds(own).filter(|_| !own.is_rough) else {
                // Nothing is absorbed here, so all of R_f may be left.
                return Portion { any: 2.0 * (of_product + residual), oscillating: 0.0 };
            };
            // R_f less its polynomial part, at the rule's points.
            let measure = leaf.site.volume * quadrature.span_duration(span);
            let rest = own.source.total * measure.sqrt() + of_product;
            sums[0] += 2.0 * absorbed.distance.total * residual * residual;
            sums[1] += absorbed.size * rest * rest;
            let any = 2.0 * (of_product + kept.distance.total * residual) + kept.size * rest;
            Portion { any, oscillating: 0.0 }
        };
        disturbance.add_step(
            self.data.constants(),
            (quadrature, self.slab.step),
            &self.data.leaves,
            portion,
        );
        sums
    }
}
