//! The data behind the paper's pictures.

use crate::study::Indicators;

/// One picture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Plot {
    /// Curves: errors and bounds over time, indices against a parameter, a reaction's profile.
    Chart(Chart),
    /// The error and the indicator on each cell: two profiles in 1D, and in 2D the marking maps
    /// and the ranked histogram.
    Distribution(Distribution),
}

/// Curves on common axes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Chart {
    /// What it shows.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// The curves.
    pub curves: Vec<Curve>,
}

/// An axis of a [`Chart`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Axis {
    /// The quantity along it.
    pub label: &'static str,
    /// Whether its values span decades. All are then positive.
    pub logarithmic: bool,
}

/// A curve of a [`Chart`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// Its entry in the legend.
    pub label: String,
    /// Its points \[x, y\], by rising x.
    pub points: Vec<[f64; 2]>,
}

/// The cell-wise error and indicator on one slab.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Distribution {
    /// The example and the slab.
    pub title: String,
    /// The mesh, and both values on each cell.
    pub indicators: Indicators,
    /// The bulk parameters θ of the paper's [marking](crate::mark) maps. None in 1D.
    pub bulks: Vec<f64>,
}

impl Axis {
    pub(super) const fn linear(label: &'static str) -> Self {
        Self { label, logarithmic: false }
    }

    pub(super) const fn logarithmic(label: &'static str) -> Self {
        Self { label, logarithmic: true }
    }
}

impl Curve {
    pub(super) fn new(label: impl ToString, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { label: label.to_string(), points: points.into_iter().collect() }
    }
}

impl Plot {
    pub(super) fn chart(title: impl ToString, [x, y]: [Axis; 2], curves: Vec<Curve>) -> Self {
        Self::Chart(Chart { title: title.to_string(), x, y, curves })
    }

    pub(super) fn distribution(example: &str, indicators: Indicators, bulks: &[f64]) -> Self {
        let title = format!("{example}, slab {}", indicators.slab);
        Self::Distribution(Distribution { title, indicators, bulks: bulks.to_vec() })
    }
}
