//! What a run says beyond its bounds: whether they are good, where the error is, what to refine, and the outputs.

use super::{Origin, Run};
use crate::Result;
use crate::study::advice::Anatomy;
use crate::study::bracket::Enclosure;
use crate::study::kept::Kept;
use crate::study::stream::Streamed;
use crate::study::{ErrorNorm, Location, Observer, Verification};

/// A solver's own nodal errors are about as large as its error between the nodes. They are far
/// better if the largest is below this share of the root mean square of that.
const FAR_BETTER: f64 = 0.2;
/// The share of the time that the rounding of a file may leave out.
const ROUNDED: f64 = 1e-6;

impl Run<'_> {
    pub(super) fn answer(
        &self,
        result: &mut Verification,
        streamed: &Streamed,
        enclosure: Option<&Enclosure>,
    ) -> Result<()> {
        let (norm, end) = (self.options.norm(), self.times[self.times.len() - 1]);
        let nodal = |truth: Vec<f64>| {
            let errors = streamed.last.iter().zip(truth).map(|(v, u)| (v - u).abs());
            errors.max_by(f64::total_cmp).filter(|own| own.is_finite())
        };
        let mosaic = if let Origin::Given(v) = self.origin {
            v.mosaic(self.times.len() - 1)?
        } else {
            self.mosaic.clone()
        };
        result.max_nodal_error = self
            .subject
            .exact
            .as_ref()
            .and_then(|u| nodal(u.anywhere().evaluate(&mosaic.nodes(), end)));
        if self.may_be_interpolant() {
            let estimated = || {
                enclosure.and_then(|own| {
                    nodal(own.w.at(&mosaic.nodes(), end))
                        .zip(Some(own.measured.terms.l2_squared.sqrt()))
                })
            };
            let errors = result
                .max_nodal_error
                .zip(result.l2_error)
                .or_else(estimated)
                .filter(|own| own.1 > streamed.noise);
            let of_one = mosaic.volume().sqrt() * self.cylinder().measure_scale();
            result
                .notes
                .extend(errors.and_then(|(nodal, l2)| interpolant_note(nodal, l2 / of_one)));
        }
        let telling = enclosure.filter(|own| own.is_telling() && !result.zero_to_rounding);
        result.location = telling.and_then(|own| {
            let has_time =
                !self.cylinder().is_steady && own.bracket.tolerance_norm == ErrorNorm::Energy;
            Location::new(&own.measured, has_time.then_some(&self.times))
        });
        if !self.has_gradient() {
            result.keep_l2_error_alone();
            return Ok(());
        }
        result.relate(norm, streamed.exact, enclosure.and_then(|own| own.size), streamed.range);
        let Some(enclosure) = telling else { return Ok(()) };
        let anatomy = Anatomy { model: &self.model, norm, enclosure };
        result.advice =
            match (anatomy.advice(&self.mosaic, result.setting.scheme, &self.times), self.origin) {
                // The split would take what the smaller cells could gain for error in time.
                (advice, Origin::Given(v)) if !v.has_own_cells() => {
                    advice.filter(|_| self.cylinder().is_steady)
                }
                (Some(advice), Origin::Given(v)) => Some(anatomy.diagnosed(advice, v)?),
                (advice, _) => advice,
            };
        result.notes.extend(result.advice.as_ref().and_then(|own| own.note()));
        Ok(())
    }

    /// With v's `values` of them. They have bounds if the bracket is asked for.
    pub(super) fn add_outputs(
        &self,
        result: &mut Verification,
        values: &[Option<f64>],
        kept: &mut Kept,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let tolerance = self.options.bracket.then(|| self.options.output_tolerance());
        kept.add_outputs(
            result,
            (&self.model, &self.outputs),
            (self.options, tolerance),
            values,
            observer,
        )
    }

    /// Whether v covers the whole domain, and the whole time.
    pub(super) fn is_whole(&self) -> bool {
        let end = self.times[self.times.len() - 1];
        end >= (1.0 - ROUNDED) * self.cylinder().final_time
            && self.cylinder().is_filled_by(&self.mosaic)
    }

    /// Whether it was read as nodal values of degree 1, which may be those of a better solution.
    fn may_be_interpolant(&self) -> bool {
        matches!(self.origin, Origin::Given(v) if v.source().is_some_and(|own| own.degree == 1 && !own.on_cells))
    }
}

/// A note, if the largest `nodal` error is far below the root mean square `between` the nodes.
fn interpolant_note(nodal: f64, between: f64) -> Option<String> {
    (nodal < FAR_BETTER * between).then(|| {
        format!(
            "the nodal values err by at most {nodal:.1e}, but their interpolant of degree 1 by {between:.1e} on \
             average, and that interpolant is what was judged; if the solver has a higher degree, write its full \
             solution as Lagrange cells of that degree, as the manual's page on solution files shows"
        )
    })
}
