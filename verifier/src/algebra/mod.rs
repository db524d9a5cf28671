//! Arrays, and vectorised kernels on them. Nothing here knows an element.

pub(crate) mod arrays;
pub(crate) mod products;
mod scratch;
mod selection;
mod sums;
#[cfg(test)]
mod tests;

pub(crate) use arrays::Factor;
pub(crate) use scratch::Scratch;
pub(crate) use selection::Selection;
pub(crate) use sums::Sums;
