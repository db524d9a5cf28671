//! Results as self-contained HTML pages with SVG figures.
//!
//! ```
//! use heatproof::{Case, Discretisation, Options, report, verify};
//!
//! let case = Case::named("example-1")?;
//! let result = verify(&case, &Discretisation::new(8, 8), &Options::default())?;
//! let page = report::verification(&case, &result, 0.5);
//! assert!(page.contains("Error and bounds over time"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answers;
mod cells;
mod convergence;
mod fields;
mod history;
mod number;
mod page;
mod plot;
mod problem;
mod reaction;
mod tables;
mod verification;

pub use answers::{answers, relative_error};
pub use convergence::convergence;
pub use history::overview;
pub use number::Rounding;
pub use tables::tables;
pub use verification::verification;
