//! Guaranteed two-sided error bounds for the equation of heat conduction and transport,
//! c u_t − div(A∇u) + b·∇u + λu = f, in 1D, 2D and 3D.
//!
//! [`verify`] solves a [`Case`] and bounds the error of the solution. [`certify`] does the same
//! for anyone's [`Solution`]. No bound uses the exact solution.
//!
//! ```
//! use heatproof::{Case, Discretisation, Options, verify};
//!
//! let case = Case::parse("rod", r#"
//!     domain = [[0, 1]]
//!     final_time = 1
//!     exact = "exp(-t) * sin(pi*x)"
//! "#)?;
//! let result = verify(&case, &Discretisation::new(16, 10), &Options::default())?;
//!
//! assert!(result.guaranteed);
//! assert!(result.lower <= result.error && result.error <= result.upper);
//! assert!(result.indices.spread.is_some_and(|spread| spread < 1.01));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algebra;
mod approximation;
mod element;
mod error;
mod estimate;
mod exchange;
mod forms;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
mod measure;
mod memory;
mod mesh;
mod model;
mod parallel;
mod quadrature;
mod reference;
pub mod report;
mod solve;
mod study;
pub mod tables;

pub use approximation::{Level, Scheme, Solution, Source};
pub use error::{Error, Result};
pub use estimate::{Flux, MajorantTerms, MinorantNorm, Mu, Reconstruction};
pub use exchange::{ReadOptions, Series, Times, VtuSeries, check_writable, write_whole};
pub use forms::ErrorTerms;
pub use heatproof_problems::{self as problems, Case, CaseError};
pub use mesh::{Mesh, Shape};
pub use study::{Advice, Cause, ErrorNorm, Location, OutputBounds};
pub use study::{Assessment, Bracket, Claim, Estimator, Score, assess, assess_flux};
pub use study::{
    Convergence, Refine, Refinement, Resolution, Sequence, Trap, Trend, converge, converge_observed,
};
pub use study::{
    Discretisation, Indicators, Indices, Observer, Options, Phase, Record, Reference, Setting,
    Terms, Timings, Verification, certify, certify_observed, certify_problem, certify_series, mark,
    solve, verify, verify_observed,
};

#[cfg(doctest)]
#[doc = include_str!("../../docs/estimators.md")]
struct EstimatorsPage;
