//! What is shown, written and checked of one verification.

use std::path::{Path, PathBuf};

use super::ReportFlag;
use super::values::{count, positive, relative, share};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Print one JSON object, and nothing else
    #[arg(long)]
    pub json: bool,

    #[command(flatten)]
    pub report: ReportFlag,

    /// Exit with status 1 unless the error is proven to be below E
    #[arg(long, value_name = "E", value_parser = positive)]
    pub max_error: Option<f64>,

    /// Exit with status 1 unless the relative error is proven to be below R, such as 0.01 or 1%
    #[arg(long, value_name = "R", value_parser = relative)]
    pub max_relative_error: Option<f64>,

    /// Show the bounds over time, and their terms on each slab and accumulated
    #[arg(long)]
    pub history: bool,

    /// Show where the error is: cell-wise values, marking, and how well they agree
    #[arg(long)]
    indicators: bool,

    /// The slab of the indicators, counted from 1 [default: the last]
    #[arg(long, value_name = "K", value_parser = count)]
    pub slab: Option<usize>,

    /// The share of the squared error that the marked cells hold [default: 0.3]
    #[arg(long, value_name = "THETA", value_parser = share)]
    bulk: Option<f64>,

    /// Write v and its error on each cell as a series for ParaView, or for a steady case as FILE.vtu
    #[arg(long, value_name = "FILE.pvd")]
    pub vtu: Option<PathBuf>,
}

impl OutputFlags {
    pub fn shows_indicators(&self) -> bool {
        self.indicators || self.slab.is_some() || self.bulk.is_some()
    }

    pub fn bulk(&self) -> f64 {
        self.bulk.unwrap_or(0.3)
    }

    pub fn would_overwrite(&self, input: &Path) -> bool {
        let output = self.vtu.as_ref().and_then(|path| path.canonicalize().ok());
        output.is_some() && output == input.canonicalize().ok()
    }
}
