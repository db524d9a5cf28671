//! What the rules behind a bound found of their data.

use super::Seam;

/// A rule that misses more than so many times what it should has not resolved its integrand.
const UNRESOLVED: f64 = 30.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Audit {
    /// Why no guarantee can be given.
    pub caveats: Vec<String>,
    /// The fields whose remainders are large. The bounds pay for those, and hold.
    pub unresolved: Vec<String>,
    pub seams: Vec<Seam>,
    /// Whether data may also jump or kink elsewhere, as along a curve.
    pub has_curves: bool,
}

impl Audit {
    /// Takes in a field of which a rule misses `excess` times what it should, mostly at `place`.
    pub(super) fn add(&mut self, name: &str, excess: f64, place: &str) {
        if excess > UNRESOLVED {
            self.unresolved.push(format!("the quadrature does not resolve `{name}` near {place}"));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.caveats.extend_from_slice(&other.caveats);
        self.unresolved.extend_from_slice(&other.unresolved);
        self.seams.extend_from_slice(&other.seams);
        self.has_curves |= other.has_curves;
    }
}
