//! `heatproof converge`.

use std::path::PathBuf;

use heatproof::{Convergence, ErrorNorm, Refine, Sequence, Series, converge_observed, report};

use super::gates::{Gate, shortfall};
use super::judgement::violations;
use crate::flags::values::{choice, count, positive};
use crate::flags::{BoundFlags, CaseFlags, MethodFlags, ReadFlags, ReportFlag};
use crate::watcher::Watcher;
use crate::{Failures, Result, render, terminal};

const EXAMPLES: &str = "\
--cells and --steps give the coarsest level. With --refine time and no --cells, the degree is 3
by default, so that the error in space stays out of the way.

Examples:
  heatproof converge example-4
  heatproof converge example-1 --refine time --scheme backward-euler --expect-order 1
  heatproof converge rod.toml u16.csv u32.csv u64.csv --norm l2 --expect-order 2
  heatproof converge rod.toml 'coarse/u_*.vtk' 'fine/u_*.vtk' --dt 0.1,0.05";

const REFINES: [(&str, Refine); 3] =
    [("both", Refine::Both), ("space", Refine::Space), ("time", Refine::Time)];

/// Measure the order of convergence, of heatproof's solutions or of yours
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Converge {
    #[command(flatten)]
    case: CaseFlags,

    /// Your own solutions at two or more resolutions, in any order. Each is a file, a folder, or a
    /// quoted name with a `*` for the files of a series
    #[arg(conflicts_with_all = ["refine", "levels", "cells", "steps", "shape", "degree", "scheme"])]
    solutions: Vec<PathBuf>,

    /// What is halved from level to level
    #[arg(long, default_value = "both", ignore_case = true, value_parser = choice(REFINES))]
    refine: Refine,

    /// The number of levels [default: 4, and 3 in 3D]
    #[arg(long, value_name = "L", value_parser = count)]
    levels: Option<usize>,

    /// Exit with status 1 unless the two finest levels show at least this order in --norm, and no trap
    #[arg(long, value_name = "P", value_parser = positive)]
    expect_order: Option<f64>,

    /// How far the order may fall short of --expect-order
    #[arg(long, value_name = "D", default_value_t = 0.1, value_parser = positive)]
    order_tolerance: f64,

    /// Print one JSON object, and nothing else
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    report: ReportFlag,

    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    bounds: BoundFlags,
}

impl Converge {
    pub fn run(&self) -> Result<Failures> {
        let (case, options) = (self.case.open()?, self.bounds.options()?);
        let case = if self.solutions.is_empty() { case } else { self.reading.judged(case)? };
        let mut watcher = Watcher::new();
        let each = self.solutions.iter().zip(self.reading.options(self.solutions.len())?);
        let solutions = each.map(|(path, reading)| Series::open(&[path], case.problem(), &reading));
        let solutions = solutions.collect::<heatproof::Result<Vec<_>>>()?;
        let sequence = match &solutions[..] {
            [] => Sequence::Refined(self.method.refinement(self.refine, self.levels)),
            solutions => Sequence::Read(solutions),
        };
        let study = converge_observed(&case, sequence, &options, &mut watcher)?;
        watcher.finish()?;
        self.report.write(|| report::convergence(&case, &study, &self.solutions))?;

        let gate = self.expect_order.map(|order| self.gate(&study, order, options.tolerance_norm));
        let mut failures: Failures =
            study.levels.iter().flat_map(|level| violations(&level.verification)).collect();
        failures.extend(gate.clone().and_then(|gate| gate.err()));
        if self.json {
            let object = render::json::convergence(&case, &study, &self.solutions, &failures);
            terminal::print_json(&object)?;
        } else {
            let mut sections = vec![render::convergence(&case, &study, &self.solutions)];
            sections.extend(gate.and_then(|gate| gate.ok()));
            terminal::print(&sections.join("\n"))?;
        }
        Ok(failures)
    }

    /// That the study shows the `expected` order, or why it does not.
    fn gate(&self, study: &Convergence, expected: f64, norm: ErrorNorm) -> Gate {
        if let Some(cause) = study.levels.iter().find_map(|level| shortfall(&level.verification)) {
            return Err(format!("no order is shown for the case: {cause}"));
        }
        let mut sources =
            study.levels.iter().filter_map(|level| level.verification.source.as_ref());
        if norm == ErrorNorm::Energy && sources.any(|source| !source.continuous) {
            return Err(
                "a solution that is not continuous has no order in the energy norm; try --norm l2"
                    .into(),
            );
        }
        let (norm, trend) = match (norm, &study.l2) {
            (ErrorNorm::L2, Some(l2)) => ("L²", l2),
            _ => ("energy", &study.energy),
        };
        let wanted = format!("at least {expected} − {} was expected", self.order_tolerance);
        let found = match (trend.order, trend.trap) {
            (Some(order), _) => format!("the order in the {norm} norm is {order:.3}, and {wanted}"),
            (None, trap) => {
                let cause = trap.map(|trap| format!(": {trap}")).unwrap_or_default();
                format!("the {norm} norm shows no order, and {wanted}{cause}")
            }
        };
        if trend.reaches(expected, self.order_tolerance) {
            Ok(format!("passed: {found}"))
        } else {
            Err(found)
        }
    }
}
