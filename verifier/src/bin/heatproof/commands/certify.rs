//! `heatproof certify`.

use std::path::PathBuf;

use heatproof::{Reference, Series};

use super::judgement::judge;
use crate::flags::{BoundFlags, CaseFlags, OutputFlags, ReadFlags};
use crate::{Failures, Result};

const EXAMPLES: &str = "\
Examples:
  heatproof certify rod.toml u.csv
  heatproof certify plate.toml run/series.pvd --field temperature
  heatproof certify plate.toml run/u_*.vtk --dt 0.1                 files that state no time
  heatproof certify flow.toml run/series.pvd --unknown p            one unknown of a system
  heatproof certify plate.toml run/series.pvd --max-error 1e-2      a gate for CI";

/// Bound the error of another solver's answer
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Certify {
    #[command(flatten)]
    case: CaseFlags,

    /// What the solver wrote: VTK, XDMF, Exodus II, HDF5, NumPy or CSV. One file, the files of a
    /// series in any order, or their folder
    #[arg(required = true, value_name = "SOLUTION")]
    solutions: Vec<PathBuf>,

    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    bounds: BoundFlags,
}

impl Certify {
    pub fn run(&self) -> Result<Failures> {
        let case = self.reading.judged(self.case.open()?)?;
        let reading = self.reading.options(1)?.remove(0);
        judge(&case, &self.bounds, &self.output, |options, watcher| {
            let series = Series::open(&self.solutions, case.problem(), &reading)?;
            if let Some(file) =
                series.source().files.iter().find(|own| self.output.would_overwrite(own.as_ref()))
            {
                return Err(heatproof::Error::Options(format!(
                    "{file}: --vtu would overwrite the solution itself"
                )));
            }
            Reference::new(&case, options).certify_series(&series, watcher)
        })
    }
}
