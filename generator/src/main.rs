//! `heatproof-gen`: case → Symbolica (`symbolic`) → plain arithmetic (`lowered`) → text (`emit`).

mod checkout;
mod emit;
mod error;
mod identifier;
mod lowered;
mod output;
mod symbolic;

use std::{
    fmt::Display,
    io::{self, Write},
    panic,
    path::{Path, PathBuf},
    process::{self, ExitCode},
};

use clap::{CommandFactory, Parser};
use heatproof_problems::{Case, CaseErrorKind, evaluate_assignment, tree::Definition};

use checkout::Checkout;
use emit::{Language, Unit};
use error::Error;
use lowered::Form;
use output::Outcome;
use symbolic::Instance;

const AFTER_HELP: &str = "\
Examples:
  heatproof-gen rod.toml --lang python --out rod.py   the data of one case, for your solver
  heatproof-gen rod.toml --out rod.f90                the language, from the extension
  heatproof-gen rod.toml --lang formula --out rod.txt lines for MOOSE, deal.II or FreeFEM
  heatproof-gen rod.toml --prefix rod --out rod.c     rod_source, to link beside another case
  heatproof-gen                                       in a checkout: rewrite the catalogue
  heatproof-gen --check                               in a checkout: is the catalogue fresh?

Exit status: 0 done, 1 --check found a stale file, 2 bad input.

Symbolica's terms:
  This program derives formulas with Symbolica, which is source-available, not open source.
  Without a key it may be used for non-commercial work only, on one core and by one process
  per machine, and it prints a banner. Professional use needs a licence from
  https://symbolica.io/license/; put your key in SYMBOLICA_LICENSE. Symbolica contacts its
  vendor's server when it starts. `heatproof` itself does not use Symbolica.";

const OVERFLOW: &str = "\
warning: an exponential in this case grows too large for double precision, so the emitted code may \
give NaN or wrong values there. A steep front is safe as tanh or sech: 1/(1 + exp(a)) = (1 - tanh(a/2))/2";

/// Derives the data of a manufactured solution and emits it as source code.
///
/// Without CASE, rewrites the catalogue of the checkout from problems/cases/*.toml.
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Arguments {
    /// A case file, or in a checkout the name of a catalogue case
    #[arg(requires = "out")]
    case: Option<PathBuf>,

    /// The language to emit [default: by the extension of FILE, or else rust]
    #[arg(long, requires = "case", ignore_case = true)]
    lang: Option<Language>,

    /// The file to write; standard output carries Symbolica's banner. If it exists and is not as the
    /// generator wrote it, a copy is kept as FILE.bak
    #[arg(long, value_name = "FILE", requires = "case")]
    out: Option<PathBuf>,

    /// Start each name with NAME_, so that two cases link into one program
    #[arg(long, value_name = "NAME", requires = "case", value_parser = identifier::prefix)]
    prefix: Option<String>,

    /// Change a parameter of the case; may be repeated
    #[arg(long, value_name = "NAME=VALUE", requires = "case", value_parser = assignment)]
    set: Vec<(String, f64)>,

    /// Write nothing, and exit with status 1 if the catalogue or FILE is stale
    #[arg(long)]
    check: bool,

    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<clap_complete::Shell>,
}

fn assignment(text: &str) -> Result<(String, f64), String> {
    evaluate_assignment(text).map_err(|cause| cause.message().to_owned())
}

fn main() -> ExitCode {
    explain_closed_output();
    let arguments = Arguments::parse();
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "heatproof-gen", &mut script);
        return match io::stdout().write_all(&script) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => refuse(cause),
            _ => ExitCode::SUCCESS,
        };
    }
    run(&arguments).unwrap_or_else(refuse)
}

fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let (path, text, remedy) = match (&arguments.case, &arguments.out) {
        (Some(case), Some(out)) => {
            let text = one_case(case, out, arguments)?;
            if !arguments.check
                && let Some(copy) = output::keep_copy(out, &text)?
            {
                let (out, copy) = (out.display(), copy.display());
                say(format_args!(
                    "note: {out} is not as the generator wrote it, so a copy is kept as {copy}"
                ));
            }
            (out.clone(), text, "run this again without --check")
        }
        _ => {
            let checkout = Checkout::find()?;
            let text = catalogue(&checkout)?;
            (checkout.catalogue(), text, "run `cargo run -p heatproof-gen`")
        }
    };
    let outcome = output::update(&path, &text, arguments.check)?;
    let path = path.display();
    say(match outcome {
        Outcome::Fresh => format!("{path} is up to date"),
        Outcome::Written => format!("wrote {path}"),
        Outcome::Stale => format!("{path} is stale; {remedy}"),
    });
    Ok(u8::from(outcome == Outcome::Stale).into())
}

fn language(arguments: &Arguments, out: &Path) -> Result<Language, Error> {
    let named = arguments.lang.map_or_else(|| Language::of_file(out), |own| Ok(Some(own)))?;
    Ok(named.unwrap_or_else(|| {
        say(format_args!(
            "note: the extension of {} names no language, so it gets Rust; --lang chooses another",
            out.display()
        ));
        Language::Rust
    }))
}

fn one_case(path: &Path, out: &Path, arguments: &Arguments) -> Result<String, Error> {
    let language = language(arguments, out)?;
    let named = || Checkout::find().ok()?.case(path);
    let named = if path.is_file() { None } else { named() };
    let path = named.as_deref().unwrap_or(path);
    let (mut case, checked) = load(path)?;
    let checked = checked.with_parameters(arguments.set.iter().cloned())?;
    case.parameters = checked.parameters().to_vec();
    if out.exists() && out.canonicalize().ok() == path.canonicalize().ok() {
        return Err(Error::OverwritesCase(out.to_owned()));
    }
    let quantities = &symbolic::derive(&start()?, &case, &emit::kinds(&case), language.form())?;
    if checked.overflows() {
        say(OVERFLOW);
    }
    let prefix = arguments.prefix.as_deref().unwrap_or_default();
    let text = language.print(Unit { case: &case, quantities, prefix })?;
    Ok(output::sealed(&text, |words| language.comment(words)))
}

fn catalogue(checkout: &Checkout) -> Result<String, Error> {
    let paths = checkout.cases()?;
    let cases: Vec<_> = paths.iter().map(|path| load(path)).collect::<Result<_, _>>()?;
    let instance = start()?;
    let mut derived = Vec::new();
    for (case, _) in &cases {
        let quantities =
            symbolic::derive(&instance, case, &emit::catalogue::kinds(case), Form::Code)?;
        derived.push(emit::catalogue::Entry { case, quantities, mesh: checkout.mesh(case)? });
    }
    Ok(emit::catalogue::file(&derived))
}

/// Reads a case, and refuses what the verifier would refuse.
fn load(path: &Path) -> Result<(Definition, Case), Error> {
    let case = Definition::load(path)?;
    match Case::load(path) {
        Ok(checked) => Ok((case, checked)),
        Err(cause) if cause.kind() == CaseErrorKind::WrongClaim => {
            let instance = start()?;
            let corrections = emit::claims::corrections(&case, |case, kind| {
                symbolic::derive(&instance, case, &[kind], Form::Code).ok()?.pop()
            });
            Err(Error::WrongClaim { cause, corrections })
        }
        Err(cause) => Err(cause.into()),
    }
}

fn start() -> Result<Instance, Error> {
    Instance::start(|| say("waiting for another heatproof-gen: Symbolica allows one at a time"))
}

/// Unlike `eprintln!`, this survives a closed pipe.
fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn refuse(cause: impl Display) -> ExitCode {
    say(format_args!("error: {cause}"));
    ExitCode::from(2)
}

/// Symbolica prints its banner with `println!`, which panics where standard output is closed.
fn explain_closed_output() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(message) if message.starts_with("failed printing to stdout") => {
            say("error: Symbolica cannot print its banner on standard output; nothing was written");
            process::exit(2);
        }
        _ => report(panic),
    }));
}
