//! Why the generator stopped.

use std::{io, path::Path, path::PathBuf};

use heatproof_problems::CaseError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Case(#[from] CaseError),
    #[error("{cause}\n\n{corrections}")]
    WrongClaim { cause: CaseError, corrections: String },
    #[error("cannot derive `{quantity}` of the case {case:?}: {obstacle}")]
    Derivation { case: String, quantity: String, obstacle: Obstacle },
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    #[error(
        "there is no catalogue here: neither {} nor a folder above it has problems/cases\n\
         Run this in a heatproof checkout, or emit one case from anywhere:\n    \
         heatproof-gen CASE.toml --lang python --out case.py",
        .0.display()
    )]
    NoCatalogue(PathBuf),
    #[error("--out {} is the case file itself; name another file", .0.display())]
    OverwritesCase(PathBuf),
    #[error(
        "the generator does not emit the language of .{extension} files; choose one with --lang: \
         rust, c, python, fortran, latex or formula. {nearest}"
    )]
    ForeignExtension { extension: String, nearest: &'static str },
    #[error("`{0}` is longer than Fortran's {1} characters; choose a shorter --prefix")]
    LongName(String, usize),
    #[error(
        "`{0}` has more than {1} operations, which is too long for one line; \
         emit it as code, which shares its repeated parts"
    )]
    LongLine(String, usize),
}

impl Error {
    pub fn io(action: &'static str, path: &Path, cause: io::Error) -> Self {
        Self::Io { action, path: path.to_owned(), cause }
    }
}

/// Why a formula cannot be turned into code.
#[derive(Debug, thiserror::Error)]
pub enum Obstacle {
    #[error(
        "a derivative would have more than {} operations, which is the limit; \
         long products and deeply nested functions grow fastest",
        crate::symbolic::LIMIT
    )]
    TooLarge,
    #[error("it holds a constant that is infinite, undefined or too large for double precision")]
    NotFinite,
    #[error("Symbolica's result holds `{0}`, which the generator cannot print")]
    Unknown(String),
}
