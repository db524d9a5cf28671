//! Everything that can stop a computation.

use std::path::PathBuf;

/// Why a computation was refused or could not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or does not suit the case.
    #[error("{0}")]
    Options(String),

    /// The mesh is not a conforming affine mesh, or does not fit the case.
    #[error("{0}")]
    Mesh(String),

    /// The approximation's times or values are unusable.
    #[error("{0}")]
    Solution(String),

    /// A field of the case is NaN or infinite where it is needed.
    #[error("`{field}` is not finite at {place}")]
    NotFinite {
        /// The field's key in the case file.
        field: String,
        /// The point and the time.
        place: String,
    },

    /// The problem is past a stated limit.
    #[error("the problem is too large: it needs {size:.3e} {what}, and the limit is {limit:.1e}")]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// How many are needed.
        size: f64,
        /// How many are allowed.
        limit: f64,
    },

    /// The problem needs more memory than the process may take.
    #[error(
        "there is not enough memory: about {} is needed, and {} is available; {advice}",
        amount(*needed),
        amount(*available)
    )]
    Memory {
        /// An estimate, in bytes.
        needed: f64,
        /// What the machine, the control group and the address space leave, in bytes.
        available: f64,
        /// What to reduce.
        advice: String,
    },

    /// The numbers left the range or the precision of `f64`.
    #[error("{0}: rescale the case so that its values and coefficients are nearer to 1")]
    Precision(&'static str),

    /// A file could not be read, understood or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

/// The result of a computation that may be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A number of bytes, for a message.
fn amount(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}
