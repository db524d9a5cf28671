//! The groups of flags that several commands share.

mod bounds;
mod case;
mod method;
mod output;
mod reading;
mod report;
pub mod values;

pub use bounds::BoundFlags;
pub use case::CaseFlags;
pub use method::MethodFlags;
pub use output::OutputFlags;
pub use reading::ReadFlags;
pub use report::ReportFlag;
