//! A study of anyone's solutions: their order, and what was refined, are read from their sizes.

use std::borrow::Cow;
use std::sync::Arc;

use heatproof_problems::{Case, Formula, Point};

use super::{Refine, Resolution, Runs, cell_size};
use crate::approximation::{Regularity, Source, Stored};
use crate::element::Mosaic;
use crate::quadrature::values_at;
use crate::study::{Observer, Options, Reference};
use crate::{Error, Result};

/// Sizes within this factor of each other count as the same.
const SAME: f64 = 1.01;

#[derive(Clone, Copy)]
struct Sizes {
    input: usize,
    cell: f64,
    step: f64,
    final_time: f64,
}

pub(super) fn run(
    case: &Case,
    solutions: &[&dyn Stored],
    options: &Options,
    observer: &mut dyn Observer,
) -> Result<Runs> {
    if solutions.len() < 2 {
        return Err(Error::Solution("an order needs solutions at 2 or more resolutions".into()));
    }
    let mut sizes: Vec<Sizes> = solutions.iter().copied().enumerate().map(Sizes::of).collect();
    sizes.sort_by(|a, b| (b.cell * b.step).total_cmp(&(a.cell * a.step)));
    let refined = what_is_refined(&sizes)?;
    let in_element_space = lies_in_space_of(case, solutions[sizes[0].input])?;
    let mut reference = Reference::new(case, options);
    let level = |&Sizes { input, cell, step, .. }: &Sizes| {
        let verification = reference.certify_stored(solutions[input], observer)?;
        Ok(Resolution { cell_size: cell, time_step: step, input: Some(input), verification })
    };
    // The reference that the finest needs serves all.
    let mut levels: Vec<_> = sizes.iter().rev().map(level).collect::<Result<_>>()?;
    levels.reverse();
    let in_element_space =
        in_element_space || levels.iter().all(|level| level.verification.zero_to_rounding);
    Ok(Runs { refined, levels, control: None, in_element_space })
}

impl Sizes {
    fn of((input, solution): (usize, &dyn Stored)) -> Self {
        let (mosaic, steps) = (solution.finest(), solution.times().len() - 1);
        let cell = cell_size(solution.mean_box(), mosaic.dimension());
        let final_time = solution.times()[steps];
        Self { input, cell, step: final_time / steps as f64, final_time }
    }
}

impl std::fmt::Display for Sizes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "solution {} (h = {:.3e}, τ = {:.3e})", self.input + 1, self.cell, self.step)
    }
}

fn what_is_refined(sizes: &[Sizes]) -> Result<Refine> {
    let pairs = || sizes.iter().zip(&sizes[1..]);
    let in_space = pairs().any(|(coarse, fine)| coarse.cell > SAME * fine.cell);
    let in_time = pairs().any(|(coarse, fine)| coarse.step > SAME * fine.step);
    for (coarse, fine) in pairs() {
        let same_mesh = coarse.cell <= SAME * fine.cell;
        let cause = if (coarse.final_time - fine.final_time).abs() > 1e-9 * fine.final_time {
            &format!("end at different times, {} and {}", coarse.final_time, fine.final_time)
        } else if fine.cell > SAME * coarse.cell || fine.step > SAME * coarse.step {
            "cannot be ordered: one has the finer mesh, and the other the shorter step"
        } else if same_mesh && coarse.step <= SAME * fine.step {
            "have the same resolution"
        } else if same_mesh && in_space {
            "differ in time alone, and others in space; refine all of them in the same way"
        } else {
            continue;
        };
        return Err(Error::Solution(format!("{coarse} and {fine} {cause}")));
    }
    Ok(match (in_space, in_time) {
        (true, true) => Refine::Both,
        (true, false) => Refine::Space,
        (false, _) => Refine::Time,
    })
}

/// Whether u is its own interpolant. The solution's error cannot tell, since a file's few digits
/// lift it far above rounding.
fn lies_in_space_of(case: &Case, v: &dyn Stored) -> Result<bool> {
    let Some(exact) = case.exact() else { return Ok(false) };
    let mosaic = v.finest();
    let interpolant = Interpolant { exact, nodes: mosaic.nodes(), mosaic, v };
    match Reference::new(case, &Options::no_bounds()).certify_stored(&interpolant, &mut ()) {
        // A u that is not finite at a node is no polynomial.
        Err(Error::NotFinite { .. }) => Ok(false),
        outcome => Ok(outcome?.zero_to_rounding),
    }
}

/// That of u, on a v's finest mosaic and at its times.
struct Interpolant<'a> {
    exact: &'a dyn Formula,
    v: &'a dyn Stored,
    mosaic: Arc<Mosaic>,
    nodes: Vec<Point>,
}

impl Stored for Interpolant<'_> {
    fn times(&self) -> &[f64] {
        self.v.times()
    }

    fn level(&self, level: usize) -> Result<Cow<'_, [f64]>> {
        let mut values = values_at(
            "exact",
            self.exact,
            &self.nodes,
            self.times()[level],
            self.mosaic.dimension(),
        )?;
        values.truncate(self.nodes.len());
        Ok(values.into())
    }

    fn mosaic(&self, _: usize) -> Result<Arc<Mosaic>> {
        Ok(self.finest())
    }

    fn finest(&self) -> Arc<Mosaic> {
        self.mosaic.clone()
    }

    fn source(&self) -> Option<&Source> {
        None
    }

    fn regularity(&self) -> &Regularity {
        self.v.regularity()
    }
}
