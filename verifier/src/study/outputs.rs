//! A case's outputs: bounds of those of u, which no answer changes, and the values of v.

use serde::{Serialize, Serializer};

use super::{Observer, Options, Phase};
use crate::model::Placement;
use crate::reference::{Enclosed, Goal, Rounds};
use crate::{Error, Result};

/// One `[output.NAME]` of a case. It has bounds only if they are guaranteed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OutputBounds {
    /// Its name.
    #[serde(skip)]
    pub name: String,
    /// A lower bound of that of u.
    pub lower: Option<f64>,
    /// An upper bound of that of u.
    pub upper: Option<f64>,
    /// That of v, if v covers the whole domain and the whole time.
    pub value: Option<f64>,
    /// Whether the bounds are as near each other as was asked.
    pub tolerance_met: bool,
}

/// What is proven of an output, or why nothing is.
pub(super) type Outcome = std::result::Result<Enclosed, String>;

/// That of one output. It goes on from the reference that is `kept`.
pub(super) fn prove(
    goal: Goal,
    options: &Options,
    kept: &mut Option<Rounds>,
    observer: &mut dyn Observer,
) -> Result<Outcome> {
    let (cylinder, outline) = (&goal.model.cylinder, goal.model.cylinder.outline()?);
    let unproven =
        goal.model.unproven(&outline, &Placement::new(&outline, cylinder)?, cylinder.final_time);
    if let Some(cause) = unproven.into_iter().next() {
        return Ok(Err(cause));
    }
    let report = &mut |done, total| observer.progress(Phase::Output, done, total);
    Ok(match goal.enclose((kept, options.norm()), options.budget(), report) {
        Ok(own) if !own.audit.caveats.is_empty() => Err(own.audit.caveats[0].clone()),
        Ok(own) if own.bounds[1].is_infinite() => {
            Err("the quadrature does not resolve its region, or its weight".into())
        }
        Ok(own) => Ok(own),
        Err(cause @ (Error::Memory { .. } | Error::TooLarge { .. } | Error::Precision(_))) => {
            Err(cause.to_string())
        }
        Err(other) => return Err(other),
    })
}

impl OutputBounds {
    /// With it comes a note, if the bounds were sought and are wide or missing.
    pub(super) fn new(
        name: &str,
        outcome: Option<&Outcome>,
        value: Option<f64>,
    ) -> (Self, Option<String>) {
        let (proven, shown) = (outcome.and_then(|own| own.as_ref().ok()), name.escape_debug());
        let tolerance_met = proven.is_some_and(Enclosed::meets_tolerance);
        let note = outcome.filter(|_| !tolerance_met).map(|own| match own {
            Ok(_) => format!(
                "the output `{shown}` stopped short of its tolerance: the budget or the memory ran out, or \
                 refining no longer helped; its bounds are wider, and still true"
            ),
            Err(cause) => format!("the output `{shown}` has no bounds: {cause}"),
        });
        let [lower, upper] = [0, 1].map(|side| proven.map(|own| own.bounds[side]));
        let value = value.filter(|own| own.is_finite());
        (Self { name: name.into(), lower, upper, value, tolerance_met }, note)
    }
}

/// As one object, with the names as its keys.
pub(super) fn by_name<S: Serializer>(
    all: &[OutputBounds],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(all.iter().map(|own| (&own.name, own)))
}
