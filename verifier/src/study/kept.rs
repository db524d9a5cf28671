//! One reference for many answers.

use heatproof_problems::Case;

use super::{Discretisation, Observer, Options, Run, Verification, certify_subject};
use crate::Result;
use crate::approximation::{Solution, Stored};
use crate::exchange::Series;
use crate::reference::Rounds;

/// A case's reference solution w, kept to judge many answers with the same options.
///
/// w is solved when it is first needed, and refined further only for an answer that it is not yet
/// good enough for. So the finest answer is best judged first.
///
/// ```
/// use heatproof::{Case, Discretisation, Options, Reference};
///
/// let case = Case::parse("rod", "domain = [[0, 1]]\nfinal_time = 1\nsource = 1\ninitial = 0")?;
/// let mut reference = Reference::new(&case, &Options::default());
/// let fine = reference.verify(&Discretisation::new(40, 40))?;
/// let coarse = reference.verify(&Discretisation::new(10, 10))?;
///
/// assert!(fine.upper < coarse.lower);
/// assert_eq!(fine.bracket.map(|own| own.rounds), coarse.bracket.map(|own| own.rounds));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reference<'a> {
    case: &'a Case,
    pub(super) options: Options,
    solved: Option<Rounds>,
}

impl<'a> Reference<'a> {
    /// The reference of a case. Nothing is solved yet.
    pub fn new(case: &'a Case, options: &Options) -> Self {
        Self { case, options: options.clone(), solved: None }
    }

    /// M(w), the bound of \[u − w\], once there is a w. It is guaranteed if the results are.
    pub fn bound(&self) -> Option<f64> {
        self.solved.as_ref().map(|solved| solved.best.bound())
    }

    /// [`verify`](crate::verify), with this reference.
    ///
    /// # Errors
    /// As for [`verify`](crate::verify).
    pub fn verify(&mut self, discretisation: &Discretisation) -> Result<Verification> {
        self.verify_observed(discretisation, &mut ())
    }

    /// [`verify_observed`](crate::verify_observed), with this reference.
    ///
    /// # Errors
    /// As for [`verify_observed`](crate::verify_observed).
    pub fn verify_observed(
        &mut self,
        discretisation: &Discretisation,
        observer: &mut dyn Observer,
    ) -> Result<Verification> {
        Run::own(self.case.into(), discretisation, &self.options, false)?
            .verify(&mut self.solved, observer)
    }

    /// [`certify`](crate::certify), with this reference. A solution that lasts longer than w, or
    /// whose mesh has another domain, gets a new one.
    ///
    /// # Errors
    /// As for [`certify`](crate::certify).
    pub fn certify(&mut self, solution: &Solution) -> Result<Verification> {
        self.certify_observed(solution, &mut ())
    }

    /// [`certify_observed`](crate::certify_observed), with this reference.
    ///
    /// # Errors
    /// As for [`certify_observed`](crate::certify_observed).
    pub fn certify_observed(
        &mut self,
        solution: &Solution,
        observer: &mut dyn Observer,
    ) -> Result<Verification> {
        self.certify_stored(solution, observer)
    }

    /// [`certify_series`](crate::certify_series), with this reference and an observer. That is shown
    /// cells of mixed shapes, or ones that are not affine, cut into simplices.
    ///
    /// # Errors
    /// As for [`certify_observed`](crate::certify_observed).
    pub fn certify_series(
        &mut self,
        series: &Series,
        observer: &mut dyn Observer,
    ) -> Result<Verification> {
        self.certify_stored(series, observer)
    }

    pub(super) fn certify_stored(
        &mut self,
        v: &dyn Stored,
        observer: &mut dyn Observer,
    ) -> Result<Verification> {
        certify_subject(self.case.into(), v, &self.options, &mut self.solved, observer)
    }
}

impl std::fmt::Debug for Reference<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reference")
            .field("case", &self.case.name())
            .field("bound", &self.bound())
            .finish_non_exhaustive()
    }
}
