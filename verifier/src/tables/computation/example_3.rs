//! Tables 8 to 10: Example 3. Each is made twice: with the paper's C_F, which is too small, and
//! with the true one.

use std::f64::consts::FRAC_1_PI;

use super::run::{Example, Run, SIZE, averaged, case, optimal};
use super::sheet::{LAST_SLAB, ONE_SLAB, SQUARES};
use super::{Sheet, Sheets, each, group};
use crate::Result;
use crate::study::Options;
use crate::tables::Plot;

/// The constant of two Dirichlet ends, and the one that heatproof proves.
const CONSTANTS: [Option<f64>; 2] = [Some(FRAC_1_PI), None];
const TOO_SMALL: &str = "The paper's figures need C_F = 1/π. With one Dirichlet end the true \
    constant is 2/π, so they are not guaranteed; the guaranteed figure has 2/π.";
/// The slab of the paper's pictures of the local error.
const PICTURED_SLAB: usize = 30;

struct Shared {
    example: Example,
    size: Run,
    /// With each of the constants.
    refined: Vec<Run>,
}

pub(super) fn sheets(wanted: &[&str]) -> Result<Sheets> {
    let share = || {
        let example = Example::new(case("example-3", &[])?, SIZE, SIZE)?;
        Ok(Shared { size: example.size()?, refined: refined(&example)?, example })
    };
    group(wanted, share, &[("8", meshes), ("9", terms), ("10", fluxes)])
}

fn refined(example: &Example) -> Result<Vec<Run>> {
    each(&CONSTANTS, |&friedrichs| example.run_refined(&Options { friedrichs, ..optimal(0) }))
}

/// Makes a table with each constant, given by its place in [`CONSTANTS`], and joins the two.
fn twice(make: impl Fn(usize) -> Result<Sheet>) -> Result<Sheet> {
    let mut sheet = make(0)?.beside(make(1)?);
    sheet.notes.push(TOO_SMALL);
    Ok(sheet)
}

fn meshes(shared: &Shared) -> Result<Sheet> {
    let meshes = [[20, 20], [20, 40], [20, 80], [20, 160], [40, 40], [40, 80], [40, 160], [80, 80]];
    let rows = each(&meshes, |&[nodes, levels]| {
        let example = Example::new(shared.example.case.clone(), nodes - 1, levels - 1)?;
        Ok((format!("{nodes}x{levels}"), levels - 1, refined(&example)?))
    })?;
    let notes = [SQUARES, "A mesh counts nodes in space and levels in time: 20x40 has 19 cells."];
    twice(|constant| {
        let mut sheet =
            Sheet::new("Example 3: the majorant at T on several meshes", "mesh", &notes);
        for (row, steps, runs) in &rows {
            sheet.summary(row, &runs[constant], *steps, shared.size.last().error);
        }
        Ok(sheet)
    })
}

fn terms(Shared { refined, .. }: &Shared) -> Result<Sheet> {
    twice(|constant| {
        let title = "Example 3: the terms of the error and the majorant";
        let mut sheet = Sheet::new(title, "t", &[ONE_SLAB]);
        sheet.terms(&refined[constant]);
        let name = ["the paper's C_F (not guaranteed)", "the true C_F"][constant];
        sheet.plot_history(&format!("Example 3, with {name}"), &refined[constant], None);
        Ok(sheet)
    })
}

fn fluxes(Shared { example, size, refined }: &Shared) -> Result<Sheet> {
    let mut sheet = twice(|constant| {
        let run = |flux| example.run(&Options { friedrichs: CONSTANTS[constant], ..flux });
        let mut sheet = Sheet::new("Example 3: three fluxes", "t", &[SQUARES, LAST_SLAB]);
        sheet.fluxes([run(averaged())?, run(optimal(0))?], &refined[constant], size);
        Ok(sheet)
    })?;

    let mut cases = vec![("Example 3".to_string(), example.case.clone())];
    for sigma in [0.05, 0.1] {
        let name = format!("Example 3 with a Gaussian reaction, σ = {sigma}");
        cases.push((name, case("example-3-gaussian", &[("sigma", sigma)])?));
    }
    for (name, case) in cases {
        let run = Example::new(case, SIZE, SIZE)?.run_until(PICTURED_SLAB, &averaged())?;
        sheet
            .plots
            .extend(run.result.indicators.map(|cells| Plot::distribution(&name, cells, &[])));
    }
    Ok(sheet)
}
