//! True errors on the unit box up to t = 1, computed without the verifier.

mod checks;
pub mod gauss;
mod profile;
pub mod quadric;
mod rod;
pub mod separable;
mod term;

pub use profile::{Profile, merged};
pub use rod::{Load, Rod};

/// A true error, which lies within `bar` of `value`.
#[derive(Debug, Clone, Copy)]
pub struct Truth {
    pub value: f64,
    pub bar: f64,
}

impl Truth {
    pub fn within(value: f64, share: f64) -> Self {
        Self { value, bar: share * value }
    }

    /// From the square of the error, and the bar of that.
    pub fn from_square(square: f64, bar: f64) -> Self {
        let root = |square: f64| if square < 0.0 { 0.0 } else { square.sqrt() };
        let value = root(square);
        Self { value, bar: (root(square + bar) - value).max(value - root(square - bar)) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { value: factor * self.value, bar: factor * self.bar }
    }
}

/// The norm's weights of ‖∇e‖²_A and ‖√λ e‖².
pub type Weights = [f64; 2];

/// A v of degree 1 in one dimension, with a value for each time and node.
pub struct Nodal {
    pub nodes: Vec<f64>,
    pub times: Vec<f64>,
    pub levels: Vec<Vec<f64>>,
}
