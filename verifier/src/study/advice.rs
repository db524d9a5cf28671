//! What to refine, or why that will not help. It rests on estimates, and proves nothing.

use serde::Serialize;

use super::Refine;
use super::bracket::Enclosure;
use crate::Result;
use crate::approximation::{Scheme, Stored};
use crate::forms::Norm;
use crate::measure::{Discrepancy, Split};
use crate::model::Model;

/// One part alone is worth refining if it is so many times the other. That lies midway between 1 and 3.
const DOMINANT: f64 = 1.73;
/// An error is far above what the mesh and the steps explain if it is so many times that.
const FAR: f64 = 2.5;
/// A smaller relative error may come from a file's digits or an iterative solver's tolerance.
const FAINT: f64 = 1e-4;
/// A datum is named if it supplies this share of the error.
const GUILTY: f64 = 0.5;

/// The parts of the error, and what to do about it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// What to refine, unless that will not help.
    pub refine: Option<Refine>,
    /// The part of the error that is due to the mesh.
    pub space: f64,
    /// The part that is due to the steps. The squares of the two add up to that of the error, unless there is a `cause`.
    pub time: f64,
    /// The factor by which halving what `refine` names should cut the error, if u is smooth.
    pub gain: Option<f64>,
    /// The datum that v most likely has wrong, if the error is far above what its mesh and steps explain.
    pub cause: Option<Cause>,
    /// The boundary part or the face, if that is the cause.
    pub part: Option<String>,
}

/// A datum that a solver may have wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// f, or a coefficient of the equation.
    Source,
    /// The condition on a boundary part.
    Boundary,
    /// φ.
    Initial,
}

/// The error as the reference shows it.
pub(super) struct Anatomy<'a> {
    pub model: &'a Model<'a>,
    pub norm: Norm,
    pub enclosure: &'a Enclosure,
}

impl Anatomy<'_> {
    /// For a v of this degree, made by a scheme of ours or else by an unknown one, which counts as of first order.
    pub fn advice(&self, degree: usize, scheme: Option<Scheme>) -> Option<Advice> {
        let (error, Split { whole, space, .. }) = (self.error(), self.enclosure.measured.split);
        let share =
            if self.model.cylinder.is_steady { 1.0 } else { (space / whole).clamp(0.0, 1.0) };
        let [space, time] = [share, 1.0 - share].map(|own| error * own.sqrt());
        let order = if matches!(scheme, None | Some(Scheme::BackwardEuler)) { 1 } else { 2 };
        let [finer, shorter] = [space / 2_f64.powi(degree as i32), time / 2_f64.powi(order)];
        let (refine, left) = match () {
            () if space >= DOMINANT * time => (Refine::Space, finer.hypot(time)),
            () if time >= DOMINANT * space => (Refine::Time, space.hypot(shorter)),
            () => (Refine::Both, finer.hypot(shorter)),
        };
        let advice = Advice {
            refine: Some(refine),
            space,
            time,
            gain: Some(error / left),
            cause: None,
            part: None,
        };
        share.is_finite().then_some(advice)
    }

    /// What is left of the advice if refining will not help someone else's v.
    pub fn diagnosis(&self, v: &dyn Stored) -> Result<Option<Advice>> {
        let (Enclosure { w, measured, size, .. }, constants) =
            (self.enclosure, &self.model.constants);
        let (error, split, end) = (self.error(), measured.split, v.times()[v.times().len() - 1]);
        let [interpolation, change] =
            [split.interpolation, split.change].map(|own| error * (own / split.whole).sqrt());
        // Advection carries a method's errors along, and lets them add up.
        let reach = (end / constants.capacity[0]).sqrt().min(constants.least_rate().sqrt().recip());
        let space = interpolation * (1.0 + constants.speed * reach / constants.ellipticity.sqrt());
        let is_faint = size.is_none_or(|own| error < FAINT * own.bounds[0]);
        if std::env::var("HPDBG").is_ok() {
            eprintln!(
                "DIAG error {error:.3e} ratio {:.2} space {:.2} change {:.2} trunc {:.2}",
                error / (space + change.hypot(Discrepancy::new(self.model, w, v).truncation())),
                space / error,
                change / error,
                Discrepancy::new(self.model, w, v).truncation() / error
            );
        }
        if is_faint || !(FAR * space..).contains(&error) {
            return Ok(None);
        }
        let discrepancy = Discrepancy::new(self.model, w, v);
        let (initial, time) = (discrepancy.initial()?, change.hypot(discrepancy.truncation()));
        // Half of each squared norm at an end enters the balance of energy.
        let energy = self.norm.integral(&measured.terms) + 0.5 * measured.terms.final_squared;
        let (cause, part) = if 0.5 * initial > GUILTY * energy {
            (Cause::Initial, None)
        } else if error < FAR * (space + time) {
            return Ok(None);
        } else {
            let worst =
                discrepancy.boundary(energy)?.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
            worst
                .filter(|own| own.1 > GUILTY)
                .map_or((Cause::Source, None), |own| (Cause::Boundary, Some(own.0)))
        };
        let [space, time] = [interpolation, time.min(error)];
        Ok(Some(Advice { refine: None, space, time, gain: None, cause: Some(cause), part }))
    }

    fn error(&self) -> f64 {
        self.norm.of(&self.enclosure.measured.terms)
    }
}

impl Advice {
    /// A note, if refining will not help.
    pub(super) fn note(&self) -> Option<String> {
        let cause = match (self.cause?, &self.part) {
            (Cause::Source, _) => "the source, or a coefficient".into(),
            (Cause::Initial, _) => "the initial value".into(),
            (Cause::Boundary, part) => {
                format!("the boundary condition on `{}`", part.as_deref()?.escape_debug())
            }
        };
        Some(format!(
            "refining will not help: the error is far above what this mesh and these steps explain, so \
             the solver seems to solve another problem; the likely cause is {cause}"
        ))
    }
}
