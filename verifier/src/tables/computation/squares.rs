//! Table 11 and the weak measures: Examples 4 and 5, on the unit square.

use super::run::{Example, Run, averaged, case};
use super::sheet::SQUARES;
use super::{Sheet, Sheets, group};
use crate::Result;
use crate::approximation::Level;
use crate::study::{Indicators, Observer, Options, certify_observed};
use crate::tables::Plot;

const CELLS: usize = 49;
const WEAK: &str = "The weak measure is the share of cells on which the bulk markings by the \
    true error and by the averaged flux's indicator differ.";

pub(super) fn four(wanted: &[&str]) -> Result<Sheets> {
    let share = || {
        let example = Example::new(case("example-4", &[])?, CELLS, 99)?;
        let run = example.run(&Options { indicator_slab: Some(40), ..averaged() })?;
        Ok((example, run))
    };
    let weak = |(_, run): &(Example, Run)| {
        let slabs = run.result.indicators.as_slice();
        Ok(markings("Example 4: marking by the indicator", "Example 4", slabs, &[0.2, 0.3, 0.4]))
    };
    group(wanted, share, &[("11", history), ("weak-4", weak)])
}

pub(super) fn five(wanted: &[&str]) -> Result<Sheets> {
    let weak = |Example { case, solution }: &Example| {
        let mut keeper = Keeper { slabs: [40, 80, 160], kept: Vec::new() };
        certify_observed(case, &solution.truncated(160)?, &averaged(), &mut keeper)?;
        Ok(markings("Example 5: marking by the indicator", "Example 5", &keeper.kept, &[0.5]))
    };
    group(wanted, || Example::new(case("example-5", &[])?, CELLS, 199), &[("weak-5", weak)])
}

fn history((example, run): &(Example, Run)) -> Result<Sheet> {
    let (title, size) = ("Example 4: the majorant with the averaged flux", example.size()?);
    let mut sheet = Sheet::new(title, "t", &[SQUARES]);
    for slab in [10, 20, 30, 40, 50, 59, 69, 79, 89, 99] {
        sheet.summary(&run.at(slab).label(), run, slab, size.at(slab).error);
    }
    sheet.plot_history("Example 4: the relative error and majorant", run, Some(&size));
    Ok(sheet)
}

fn markings(title: &'static str, example: &str, slabs: &[Indicators], bulks: &[f64]) -> Sheet {
    let mut sheet = Sheet::new(title, "marking", &[WEAK]);
    for indicators in slabs {
        for &bulk in bulks {
            let row = format!("slab {} theta {bulk}", indicators.slab);
            sheet.measured(&row, "weak", indicators.weak_measure(bulk).unwrap_or(f64::NAN));
        }
        sheet.plots.push(Plot::distribution(example, indicators.clone(), bulks));
    }
    sheet
}

/// Keeps the cell-wise values of some slabs.
struct Keeper {
    slabs: [usize; 3],
    kept: Vec<Indicators>,
}

impl Observer for Keeper {
    fn wants_indicators(&self) -> bool {
        true
    }

    fn level(&mut self, _: Level<'_>, indicators: Option<&Indicators>) -> Result<()> {
        self.kept.extend(indicators.filter(|cells| self.slabs.contains(&cells.slab)).cloned());
        Ok(())
    }
}
