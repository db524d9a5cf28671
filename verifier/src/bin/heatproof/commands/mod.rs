//! One file for each command. `verify` and `certify` share `judgement`, and `gates` has the checks.

mod certify;
mod completions;
mod converge;
mod gates;
mod judgement;
mod list;
mod new;
mod solve;
mod tables;
mod verify;

use crate::{Failures, Result};

#[derive(clap::Subcommand)]
pub enum Command {
    Verify(verify::Verify),
    Certify(certify::Certify),
    Converge(converge::Converge),
    Solve(solve::Solve),
    Tables(tables::Tables),
    List(list::List),
    New(new::New),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(&self) -> Result<Failures> {
        match self {
            Self::Verify(command) => command.run(),
            Self::Certify(command) => command.run(),
            Self::Converge(command) => command.run(),
            Self::Solve(command) => command.run(),
            Self::Tables(command) => command.run(),
            Self::List(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
