//! The languages: their extensions, their comments and their printers.

use std::path::Path;

use super::{Unit, c, formula, fortran, latex, python, rust};
use crate::error::Error;
use crate::identifier::is_among;
use crate::lowered::Form;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    Rust,
    C,
    Python,
    Fortran,
    Latex,
    Formula,
}

/// The extensions of what we do not emit, each with what comes nearest.
const FOREIGN: [(&str, &str); 5] = [
    ("cpp cc cxx c++ hpp hh hxx cu cuh", "`--lang c` is valid C++"),
    ("f for f77 ftn fpp", "`--lang fortran` is in free form, as for .f90"),
    ("ipynb pyx pyi sage", "`--lang python` writes a module"),
    ("edp idp i prm", "`--lang formula` writes lines to paste into MOOSE, deal.II or FreeFEM"),
    (
        "jl m mlx r java kt scala js mjs ts go cs fs swift rb lua pl php hs ml nim zig d pas adb chpl \
         wl wls nb mpl mac ufl sci sce tcl sh vb dart ex",
        "`--lang formula` writes plain formulas, and many languages can call `--lang c`",
    ),
];

impl Language {
    /// The language that a file's extension stands for, if it stands for any.
    pub fn of_file(path: &Path) -> Result<Option<Self>, Error> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if let Some(&(_, nearest)) = FOREIGN.iter().find(|own| is_among(&extension, own.0)) {
            return Err(Error::ForeignExtension { extension, nearest });
        }
        Ok(match extension.as_str() {
            "rs" => Some(Self::Rust),
            "c" | "h" => Some(Self::C),
            "py" => Some(Self::Python),
            "f90" | "f95" | "f03" | "f08" => Some(Self::Fortran),
            "tex" => Some(Self::Latex),
            _ => None,
        })
    }

    pub fn form(self) -> Form {
        match self {
            Self::Latex => Form::Print,
            Self::Formula => Form::Line,
            _ => Form::Code,
        }
    }

    /// One line of our own words.
    pub fn comment(self, text: &str) -> String {
        match self {
            Self::Rust => format!("// {text}"),
            Self::C => format!("/* {text} */"),
            Self::Python | Self::Formula => format!("# {text}"),
            Self::Fortran => format!("! {text}"),
            Self::Latex => format!("% {text}"),
        }
    }

    /// A whole file.
    pub fn print(self, unit: Unit) -> Result<String, Error> {
        Ok(match self {
            Self::Rust => rust::file(unit),
            Self::C => c::file(unit),
            Self::Python => python::file(unit),
            Self::Fortran => fortran::file(unit)?,
            Self::Latex => latex::file(unit),
            Self::Formula => formula::file(unit)?,
        })
    }
}
