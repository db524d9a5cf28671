//! Whether a file holds only the nodal values of a better solution.

use super::{Origin, Run};
use crate::Result;
use crate::study::verdict::Findings;

/// A solver's own nodal errors are about as large as its error between the nodes. They are far
/// better if the largest is below this share of the root mean square of that.
const FAR_BETTER: f64 = 0.2;

impl Run<'_> {
    /// A note, if the nodal values that were read are far better than their interpolant at the end.
    pub(super) fn interpolant_note(&self, findings: &Findings) -> Result<Option<String>> {
        let Origin::Given(v) = self.origin else { return Ok(None) };
        let Some(source) = v.source().filter(|own| own.degree == 1 && !own.on_cells) else {
            return Ok(None);
        };
        let (last, time) = (self.times.len() - 1, self.times[self.times.len() - 1]);
        let (mosaic, terms) = (v.mosaic(last)?, findings.history[last - 1].error_terms);
        let nodes = mosaic.nodes();
        let (truth, l2_error) = match (self.subject.exact.as_ref().zip(terms), &findings.enclosure)
        {
            (Some((u, terms)), _) => {
                (u.anywhere().evaluate(&nodes, time), terms.accumulated.l2_squared.sqrt())
            }
            (None, Some(own)) => (own.w.at(&nodes, time), own.l2_distance),
            (None, None) => return Ok(None),
        };
        let nodal =
            v.level(last)?.iter().zip(truth).fold(0.0, |most, (v, u)| (v - u).abs().max(most));
        let between = l2_error / mosaic.volume().sqrt();
        Ok((nodal < FAR_BETTER * between && l2_error > findings.noise).then(|| {
            format!(
                "the nodal values err by at most {nodal:.1e}, but their interpolant of degree {} by {between:.1e} on \
                 average, and that interpolant is what was judged; if the solver has a higher degree, write its full \
                 solution as Lagrange cells of that degree, as the manual's page on solution files shows",
                source.degree
            )
        }))
    }
}
