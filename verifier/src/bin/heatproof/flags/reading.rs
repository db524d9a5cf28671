//! How solution files are read.

use heatproof::{Case, CaseError, ReadOptions, Times};

use super::values::{number, positive};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The field or column that holds the solution [default: the active scalar, the only one that can be, or u]
    #[arg(long, value_name = "NAME", requires = "solutions")]
    field: Option<String>,

    /// The unknown of a system that the solution is judged against [default: the one that --field names]
    #[arg(long, value_name = "NAME", requires = "solutions")]
    unknown: Option<String>,

    /// The time of each level, where the files do not state it
    #[arg(long, value_name = "T0,T1,…", value_delimiter = ',', value_parser = number, requires = "solutions")]
    times: Vec<f64>,

    /// The time between two levels, where the files do not state it. `converge` takes one for each solution, or one for all
    #[arg(long, value_name = "DT", value_delimiter = ',', value_parser = positive, requires = "solutions", conflicts_with = "times")]
    dt: Vec<f64>,
}

impl ReadFlags {
    /// The case, for the unknown that the files hold.
    pub fn judged(&self, case: Case) -> Result<Case, CaseError> {
        let field = self.field.as_deref().filter(|field| case.unknowns().contains(field));
        match self.unknown.as_deref().or(field) {
            Some(name) => case.with_unknown(name),
            None => case.check_unknown().map(|()| case),
        }
    }

    /// Those for each of so many solutions.
    pub fn options(&self, count: usize) -> Result<Vec<ReadOptions>, String> {
        if self.dt.len() > 1 && self.dt.len() != count {
            return Err(format!(
                "--dt has {} values, and should have one, or one for each solution",
                self.dt.len()
            ));
        }
        let of = |solution: usize| {
            let mut options = ReadOptions::default();
            options.field.clone_from(&self.field);
            options.times = match self.dt.get(solution).or(self.dt.first()) {
                Some(&step) => Times::Step(step),
                None if self.times.is_empty() => Times::Stated,
                None => Times::Listed(self.times.clone()),
            };
            options
        };
        Ok((0..count).map(of).collect())
    }
}
