//! The `heatproof` command. It reads `flags`, calls the library, and `render`s the result.

mod commands;
mod flags;
mod render;
mod terminal;
mod watcher;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;

const AFTER_HELP: &str = "\
Examples:
  heatproof verify example-4               solve a case of the catalogue, and bound the error
  heatproof new rod                        write rod.toml, a case to start from
  heatproof certify rod.toml u.pvd         bound the error of your own solver's answer
  heatproof converge rod.toml              measure the order of convergence
  heatproof solve rod.toml                 solve it to a proven accuracy
  heatproof tables                         check every number of the paper

Exit status: 0 done, 1 a check failed, 2 bad input.";

/// Guaranteed two-sided error bounds for c u_t − div(A∇u) + b·∇u + λu = f
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

/// An error here is bad input, and exits 2.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A line for each check that failed. Any of them exits 1.
type Failures = Vec<String>;

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(failures) => {
            failures.iter().for_each(|failure| terminal::warn(&format!("failed: {failure}")));
            u8::from(!failures.is_empty()).into()
        }
        Err(cause) => {
            terminal::warn(&format!("error: {cause}"));
            ExitCode::from(2)
        }
    }
}

fn run(arguments: Arguments) -> Result<Failures> {
    if let Some(threads) = arguments.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    arguments.command.run()
}
