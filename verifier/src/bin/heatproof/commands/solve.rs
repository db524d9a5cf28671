//! `heatproof solve`.

use std::path::PathBuf;

use heatproof::{Options, Reference, report};

use super::gates;
use super::judgement::violations;
use crate::flags::values::{positive, relative};
use crate::flags::{CaseFlags, ReportFlag};
use crate::watcher::Watcher;
use crate::{Failures, Result, render, terminal};

const EXAMPLES: &str = "\
Examples:
  heatproof solve nafems-t4 --relative-error 1e-3
  heatproof solve plate.toml --relative-error 0.1% --vtu plate.pvd --report plate.html";

const MORE_WORK: &str = "the budget or the memory ran out, or refining no longer helped; a larger --budget may reach it";

/// Solve a case to a proven accuracy, with no mesh, degree or step to choose
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Solve {
    #[command(flatten)]
    case: CaseFlags,

    /// The relative error to prove, such as 1e-3 or 0.1%. Exit with status 1 if it is not reached
    #[arg(long, value_name = "R", value_parser = relative, default_value_t = 1e-3)]
    relative_error: f64,

    /// The width that an output's bounds aim for, as a share of its value [default: R, and 0.1% at most]
    #[arg(long, value_name = "SHARE", value_parser = relative)]
    output_tolerance: Option<f64>,

    /// The work after which refining stops, in 10⁹ operations
    #[arg(long, value_parser = positive, default_value_t = 1000.0)]
    budget: f64,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    report: ReportFlag,

    /// Write the solution as a series for ParaView, or for a steady case as FILE.vtu
    #[arg(long, value_name = "FILE.pvd")]
    vtu: Option<PathBuf>,
}

impl Solve {
    pub fn run(&self) -> Result<Failures> {
        let (case, mut options) = (self.case.open()?, Options::default());
        (options.budget, options.output_tolerance) = (self.budget, self.output_tolerance);
        let mut watcher = Watcher::recording(&case, self.vtu.as_deref())?;
        let result = Reference::new(&case, &options).solve(self.relative_error, &mut watcher)?;
        watcher.finish()?;
        // There are no cells to mark, whatever the bulk.
        self.report.write(|| report::verification(&case, &result, 1.0))?;
        let mut failures = violations(&result);
        failures.extend(gates::relative_error(&result, self.relative_error, MORE_WORK).err());
        match self.json {
            true => {
                terminal::print_json(&render::json::verification(&case, &result, None, &failures))?
            }
            false => terminal::print(&render::summary(&case, &result))?,
        }
        Ok(failures)
    }
}
