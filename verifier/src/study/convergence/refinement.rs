//! A study of heatproof's own solutions, each twice as fine as the last.

use heatproof_problems::Case;
use serde::Serialize;

use super::{Resolution, Runs, cell_size};
use crate::approximation::Scheme;
use crate::mesh::Shape;
use crate::model::Cylinder;
use crate::study::{Discretisation, Observer, Options, Reference};
use crate::{Error, Result};

/// What grows finer from level to level.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Refine {
    /// The mesh and the time step.
    #[default]
    Both,
    /// The mesh alone.
    Space,
    /// The time step alone.
    Time,
}

/// The coarsest level of a study, and how it is refined. The sizes that are left out start small
/// where they are refined, and are fine where they stay fixed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refinement {
    /// What is halved from level to level.
    pub refine: Refine,
    /// The number of levels, at least 2. By default 4, and 3 in 3D.
    pub levels: Option<usize>,
    /// Cells per side on the coarsest level, or the parts of each edge of the case's mesh.
    pub cells: Option<usize>,
    /// Time steps on the coarsest level.
    pub steps: Option<usize>,
    /// The degree in space. By default 1, but 3 if time alone is refined and `cells` is left out.
    pub degree: Option<usize>,
    /// The shape of the cells.
    pub shape: Shape,
    /// The scheme in time.
    pub scheme: Scheme,
}

impl Refinement {
    pub(super) fn run(
        &self,
        case: &Case,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Runs> {
        let cylinder = Cylinder::of_case(case)?;
        let refine = match self.refine {
            Refine::Time if cylinder.is_steady => {
                return Err(Error::Options("a steady case has no time to refine".into()));
            }
            _ if cylinder.is_steady => Refine::Space,
            refine => refine,
        };
        let dimension = cylinder.dimension();
        let count = self.levels.unwrap_or(if dimension == 3 { 3 } else { 4 });
        if !(2..=24).contains(&count) {
            return Err(Error::Options("the number of levels must be 2 to 24".into()));
        }
        let mut methods = vec![self.coarsest(&cylinder)];
        for level in 1..count {
            methods.push(halved(methods[level - 1], refine));
        }

        // The finest goes first, so that a study past a limit is refused at once, and its reference serves all.
        let (mut levels, mut reference) = (Vec::new(), Reference::new(case, options));
        for method in methods.iter().rev() {
            let verification = reference.verify_observed(method, observer).map_err(of_a_level)?;
            let setting = &verification.setting;
            levels.push(Resolution {
                cell_size: cell_size(
                    cylinder.volume() * setting.shape.cell_count(dimension, 1)
                        / setting.cells as f64,
                    dimension,
                ),
                time_step: setting.final_time / setting.steps as f64,
                input: None,
                verification,
            });
        }
        levels.reverse();

        let in_element_space = levels.iter().all(|level| level.verification.zero_to_rounding);
        let fixed = match refine {
            _ if cylinder.is_steady => None,
            Refine::Space if !in_element_space => Some(Refine::Time),
            Refine::Time if !in_element_space => Some(Refine::Space),
            _ => None,
        };
        reference.options = least_bounds(case, options);
        let control = fixed
            .map(|fixed| reference.verify_observed(&halved(methods[count - 1], fixed), observer));
        let control = match control {
            // The orders alone must then tell whether one error hides the other.
            Some(Err(Error::TooLarge { .. })) => None,
            control => control.transpose().map_err(of_a_level)?,
        };
        Ok(Runs { refined: refine, levels, control, in_element_space })
    }

    fn coarsest(&self, cylinder: &Cylinder) -> Discretisation {
        let (cells, steps) = match self.refine {
            Refine::Both => [(16, 16), (4, 8), (2, 4)],
            Refine::Space => [(8, 1024), (4, 128), (2, 16)],
            Refine::Time => [(128, 4), (24, 2), (4, 1)],
        }[cylinder.dimension() - 1];
        let cells = if cylinder.given_mesh().is_some() { 1 } else { cells };
        // No affordable mesh of degree 1 has an error below that of a second-order scheme.
        let degree = if self.refine == Refine::Time && self.cells.is_none() { 3 } else { 1 };
        Discretisation {
            degree: self.degree.unwrap_or(degree),
            shape: self.shape,
            scheme: self.scheme,
            ..Discretisation::new(self.cells.unwrap_or(cells), self.steps.unwrap_or(steps))
        }
    }
}

/// The advice of a refusal is for one run, and not for the coarsest level that the user sets.
fn of_a_level(mut error: Error) -> Error {
    if let Error::Memory { advice, .. } = &mut error {
        *advice = format!("use fewer levels, or in the study's finest run {advice}");
    }
    error
}

fn halved(method: Discretisation, refine: Refine) -> Discretisation {
    let times = |count: Option<usize>, unless: Refine| {
        count.map(|count| count.saturating_mul(if refine == unless { 1 } else { 2 }))
    };
    Discretisation {
        cells: times(method.cells, Refine::Time),
        steps: times(method.steps, Refine::Space),
        ..method
    }
}

/// The options without the bounds that are not needed to know the error.
fn least_bounds(case: &Case, options: &Options) -> Options {
    let bracket = case.exact().is_none() && options.bracket;
    let theorems = case.exact().is_none() && !options.bracket;
    Options { majorant: theorems, minorant: theorems, bracket, ..options.clone() }
}
