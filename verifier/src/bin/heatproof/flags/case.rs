//! Which case, with which parameters.

use std::path::PathBuf;

use heatproof::{Case, problems::evaluate_assignment};

use crate::Result;

#[derive(clap::Args)]
pub struct CaseFlags {
    /// A name from `heatproof list`, or the path of a case file
    case: PathBuf,

    /// Change a parameter of the case; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, f64)>,
}

impl CaseFlags {
    pub fn open(&self) -> Result<Case> {
        let extension = self.case.extension().unwrap_or_default();
        if ["csv", "pvd", "vtu"].iter().any(|own| extension.eq_ignore_ascii_case(own)) {
            let path = self.case.display();
            let usage = "the case comes first, as in `heatproof certify CASE SOLUTION`";
            return Err(format!("{path} is a solution, not a case; {usage}").into());
        }
        Ok(Case::open(&self.case)?.with_parameters(self.set.iter().cloned())?)
    }
}

fn assignment(text: &str) -> std::result::Result<(String, f64), String> {
    evaluate_assignment(text).map_err(|cause| cause.message().to_owned())
}
