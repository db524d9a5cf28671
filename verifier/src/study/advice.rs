//! What to refine, or why that will not help. It rests on estimates, and proves nothing.

use serde::Serialize;

use super::Refine;
use super::bracket::Enclosure;
use super::location::BULK;
use crate::approximation::{Scheme, Stored};
use crate::element::Mosaic;
use crate::forms::Norm;
use crate::measure::{Discrepancy, Split};
use crate::model::Model;
use crate::{Error, Result};

/// One part alone is worth refining if it is so many times the other. That lies midway between 1 and 3.
const DOMINANT: f64 = 1.73;
/// There is a layer at the start if the first step holds the bulk of the squared error, and so many times its share of the time.
const LAYER: f64 = 2.0;
/// An error is far above what the mesh and the steps explain if it is so many times that.
const FAR: f64 = 2.0;
/// A smaller relative error may come from an iterative solver's tolerance.
const FAINT: f64 = 1e-4;
/// A datum is named if it supplies this share of the error.
const GUILTY: f64 = 0.5;
/// Upwinding and a step of first order smear alike, in the ratio of 1 to the Courant number. Below this, either may count.
const COURANT: f64 = 3.0;

/// The parts of the error, and what to do about it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// What to refine, unless that will not help.
    pub refine: Option<Refine>,
    /// The part of the error that is due to the mesh.
    pub space: f64,
    /// The rest, which is due to the steps unless there is a `cause`. The squares of the two add up to that of the error.
    pub time: f64,
    /// The factor by which halving what `refine` names should cut the error, if u is smooth.
    pub gain: Option<f64>,
    /// The datum that v most likely has wrong, if the error is far above what backward Euler would
    /// make on its mesh and steps. There is still something to `refine` if a poorer scheme explains it.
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
    /// None, but v's values were rounded to too few digits.
    Digits,
}

/// The error as the reference shows it.
pub(super) struct Anatomy<'a> {
    pub model: &'a Model<'a>,
    pub norm: Norm,
    pub enclosure: &'a Enclosure,
}

impl Anatomy<'_> {
    /// For a v on this mosaic, made by a scheme of ours or else by an unknown one, which counts as of first order.
    pub fn advice(&self, mosaic: &Mosaic, scheme: Option<Scheme>, times: &[f64]) -> Option<Advice> {
        let (degree, is_smeared) =
            (mosaic.degree(), scheme.is_none() && self.may_be_upwinded(mosaic, times));
        let (error, Split { whole, space, .. }) = (self.error(), self.enclosure.measured.split);
        let share =
            if self.model.cylinder.is_steady { 1.0 } else { (space / whole).clamp(0.0, 1.0) };
        let [space, time] = [share, 1.0 - share].map(|own| error * own.sqrt());
        let order = if matches!(scheme, None | Some(Scheme::BackwardEuler)) { 1 } else { 2 };
        let [finer, shorter] = [space / 2_f64.powi(degree as i32), time / 2_f64.powi(order)];
        // In a layer at the start, finer cells alone only steepen what the first step smears.
        let even = times[1] / times[times.len() - 1];
        let has_layer = self.enclosure.measured.first > (LAYER * even).max(BULK) * error * error;
        let (refine, left) = match () {
            () if space >= DOMINANT * time && !has_layer => (Refine::Space, finer.hypot(time)),
            () if time >= DOMINANT * space && !is_smeared => (Refine::Time, space.hypot(shorter)),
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

    /// The advice for someone else's v, with a cause if its mesh and steps may not explain its error.
    pub fn diagnosed(&self, advice: Advice, v: &dyn Stored) -> Result<Advice> {
        let (Enclosure { w, measured, size, .. }, error) = (self.enclosure, self.error());
        let Split { whole, interpolation, change, swing, .. } = measured.split;
        let [interpolation, change, swing] =
            [interpolation, change, swing].map(|own| error * (own / whole).sqrt());
        let discrepancy = Discrepancy::new(self.model, w, v);
        let hopeless = Advice { refine: None, gain: None, ..advice.clone() };
        let noise = || Ok::<_, Error>((self.norm.weights()[0] * discrepancy.rounding()?).sqrt());
        if error > FAR * interpolation && error < DOMINANT * noise()? {
            return Ok(Advice { cause: Some(Cause::Digits), ..hopeless });
        }
        let space = interpolation * self.pollution(v);
        let is_far = |time: f64| error > FAR * space.hypot(time);
        if size.is_none_or(|own| error < FAINT * own.bounds[0]) || !is_far(0.0) {
            return Ok(advice);
        }
        // Half of each squared norm at an end enters the balance of energy.
        let energy = self.norm.integral(&measured.terms) + 0.5 * measured.terms.final_squared;
        if 0.5 * discrepancy.initial()? > GUILTY * energy {
            return Ok(Advice { cause: Some(Cause::Initial), ..hopeless });
        }
        let time = swing.hypot(discrepancy.truncation());
        if !is_far(time) {
            return Ok(advice);
        }
        let worst = discrepancy.boundary(energy)?.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let part = worst.filter(|own| own.1 > GUILTY).map(|own| own.0);
        let cause = Some(if part.is_some() { Cause::Boundary } else { Cause::Source });
        // A scheme that takes its data a step late errs by about v's change in a step.
        Ok(Advice { cause, part, ..if is_far(time.hypot(change)) { hopeless } else { advice } })
    }

    /// How many times its best approximation a method's error may be, since advection carries it along.
    /// Joining values on cells also moves a kink into the better conductor.
    fn pollution(&self, v: &dyn Stored) -> f64 {
        let (constants, end) = (&self.model.constants, v.times()[v.times().len() - 1]);
        let contrast = constants.largest_coefficients[0] / constants.ellipticity;
        let joining = if v.is_on_cells() { contrast.sqrt() } else { 1.0 };
        let lasting = (end / constants.capacity[0]).min(constants.least_rate().recip());
        joining + constants.speed * (lasting / constants.ellipticity).sqrt()
    }

    /// Whether the cells' Péclet number calls for upwinding, whose smooth error would pass for one in time.
    fn may_be_upwinded(&self, mosaic: &Mosaic, times: &[f64]) -> bool {
        let (constants, dimension) = (&self.model.constants, self.model.cylinder.dimension());
        let size = mosaic.mean_box().powf((dimension as f64).recip());
        let step = times[times.len() - 1] / (times.len() - 1) as f64;
        constants.speed * size > constants.ellipticity
            && constants.speed * step < COURANT * constants.capacity[1] * size
    }

    fn error(&self) -> f64 {
        self.norm.of(&self.enclosure.measured.terms)
    }
}

impl Advice {
    /// A note, if there is a cause.
    pub(super) fn note(&self) -> Option<String> {
        let cause = match (self.cause?, &self.part) {
            (Cause::Digits, _) => {
                let note = "refining will not help: most of the error is the rounding of the values; \
                            write more digits, or double precision";
                return Some(note.into());
            }
            (Cause::Source, _) => "the source, or a coefficient".into(),
            (Cause::Initial, _) => "the initial value".into(),
            (Cause::Boundary, part) => {
                format!("the boundary condition on `{}`", part.as_deref()?.escape_debug())
            }
        };
        Some(match self.refine {
            None => format!(
                "refining will not help: the error is far above what this mesh and these steps explain, so \
                 the solver seems to solve another problem; the likely cause is {cause}"
            ),
            Some(_) => format!(
                "the error is far above what backward Euler would make on these steps; if shorter ones do \
                 not help, the likely cause is {cause}"
            ),
        })
    }
}
