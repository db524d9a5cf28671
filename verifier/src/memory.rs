//! The memory that this process may still take.

pub(crate) fn available() -> f64 {
    4e9
}
