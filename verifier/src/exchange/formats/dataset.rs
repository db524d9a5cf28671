//! The one description that every format gives of a time level.

use std::path::PathBuf;
use std::sync::Arc;

use heatproof_problems::Point;

use super::Digits;

/// One time level, as its files state it. Nothing has been mended yet.
pub struct Dataset {
    /// The file that is to blame for a fault in it.
    pub file: PathBuf,
    pub time: Option<Time>,
    /// Levels that are known to have one grid share it.
    pub grid: Arc<Grid>,
    pub field: Field,
}

/// A finite time, and what the file shows of its rounding.
#[derive(Debug, Clone, Copy)]
pub struct Time {
    pub value: f64,
    pub digits: Digits,
}

/// The solution's values: one for each point of the grid, or for each of its cells.
pub struct Field {
    pub name: String,
    pub centring: Centring,
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Centring {
    Points,
    Cells,
}

#[derive(Debug, PartialEq)]
pub enum Grid {
    Tensor(Tensor),
    Cells(Cells),
}

/// The points and the boxes of a tensor grid, both with x running fastest.
#[derive(Debug, PartialEq)]
pub struct Tensor {
    /// Finite and rising. An axis that the grid lacks has one entry.
    pub lines: [Vec<f64>; 3],
    pub digits: [Digits; 3],
}

/// Cells of any kinds, without the ghosts of a parallel run. Points may be repeated or unused.
#[derive(Debug, Default, PartialEq)]
pub struct Cells {
    pub points: Vec<Point>,
    pub digits: Digits,
    pub kinds: Vec<Kind>,
    /// Where each cell's nodes end in `nodes`.
    pub ends: Vec<usize>,
    /// Numbers of points. A cell's corners come first, in the order of VTK's cell of degree 1. Its
    /// other nodes may come in any order, since their places say which is which.
    pub nodes: Vec<usize>,
}

/// The shape of a cell, whatever its degree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Vertex,
    Interval,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Wedge,
    Pyramid,
}

impl Kind {
    pub fn dimension(self) -> usize {
        [0, 1, 2, 2, 3, 3, 3, 3][self as usize]
    }

    pub fn corner_count(self) -> usize {
        [1, 2, 3, 4, 4, 8, 6, 5][self as usize]
    }
}

impl Cells {
    /// Each cell's kind and nodes. It has at least its corners, and all are among the points.
    pub fn iter(&self) -> impl Iterator<Item = (Kind, &[usize])> + Clone {
        let starts = std::iter::once(&0).chain(&self.ends);
        let nodes = starts.zip(&self.ends).map(|(&start, &end)| &self.nodes[start..end]);
        self.kinds.iter().copied().zip(nodes)
    }
}
