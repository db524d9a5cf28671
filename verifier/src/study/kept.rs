//! One reference for many answers.

use heatproof_problems::Case;

use super::outputs::{Outcome, prove};
use super::stream::timed;
use super::{
    Discretisation, Observer, Options, OutputBounds, Run, Verification, certify_subject, solved,
};
use crate::approximation::{Solution, Stored};
use crate::exchange::Series;
use crate::model::{Model, Output};
use crate::reference::{Goal, Rounds};
use crate::{Error, Result};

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
    kept: Kept,
}

/// What is proven of a case so far.
#[derive(Default)]
pub(super) struct Kept {
    pub rounds: Option<Rounds>,
    /// The tolerance that the outputs were proven for, and what each gave.
    outputs: Option<(f64, Vec<Outcome>)>,
}

impl Kept {
    /// Adds each output with v's value to a result, and with a `tolerance` its bounds.
    pub fn add_outputs(
        &mut self,
        result: &mut Verification,
        (model, outputs): (&Model, &[Output]),
        (options, tolerance): (&Options, Option<f64>),
        values: &[Option<f64>],
        observer: &mut dyn Observer,
    ) -> Result<()> {
        if let Some(asked) =
            tolerance.filter(|&asked| self.outputs.as_ref().is_none_or(|own| asked < own.0))
        {
            let each = outputs.iter().map(|output| {
                prove(Goal { model, output, tolerance: asked }, options, &mut self.rounds, observer)
            });
            self.outputs =
                Some((asked, timed(&mut result.timings.outputs, || each.collect::<Result<_>>())?));
        }
        for (number, (output, &value)) in outputs.iter().zip(values).enumerate() {
            let (bounds, note) = OutputBounds::new(
                output.name,
                self.outputs.as_ref().map(|own| &own.1[number]),
                value,
            );
            result.outputs.push(bounds);
            result.notes.extend(note);
        }
        Ok(())
    }
}

impl<'a> Reference<'a> {
    /// The reference of a case. Nothing is solved yet.
    pub fn new(case: &'a Case, options: &Options) -> Self {
        Self { case, options: options.clone(), kept: Kept::default() }
    }

    /// M(w), the bound of \[u − w\], once there is a w. It is guaranteed if the results are.
    pub fn bound(&self) -> Option<f64> {
        self.kept.rounds.as_ref().map(|own| own.best.bound())
    }

    /// Refines w until its own relative error is proven to be at most `relative_error`, or the
    /// budget ends. The result is for v = w, and its `relative_upper` says what was reached.
    ///
    /// An observer that [wants indicators](Observer::wants_indicators) is shown w on a finer mesh, at some times.
    ///
    /// # Errors
    /// As for [`verify`](crate::verify), and if the theorems do not apply to the case.
    pub fn solve(
        &mut self,
        relative_error: f64,
        observer: &mut dyn Observer,
    ) -> Result<Verification> {
        let Self { case, options, kept } = self;
        rayon::scope(|_| solved::solve(case, options, relative_error, kept, observer))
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
            .verify(&mut self.kept, observer)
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
        self.case.check_unknown().map_err(|cause| Error::Options(cause.to_string()))?;
        certify_subject(self.case.into(), v, &self.options, &mut self.kept, observer)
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
