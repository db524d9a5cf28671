//! Points and cells as a VTK file lists them.

use heatproof_problems::Point;

use super::cells::{PIXEL, POLY_LINE, POLY_VERTEX, POLYGON, TRIANGLE_STRIP, VOXEL};
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::Digits;

/// The lists of polygonal data, in the order of their cells' values: the XML name, the legacy
/// name, and the type of cell.
pub(super) const POLY_LISTS: [(&str, &str, usize); 4] = [
    ("Verts", "VERTICES", POLY_VERTEX),
    ("Lines", "LINES", POLY_LINE),
    ("Polys", "POLYGONS", POLYGON),
    ("Strips", "TRIANGLE_STRIPS", TRIANGLE_STRIP),
];

#[derive(Default)]
pub(super) struct Unstructured {
    pub points: Vec<Point>,
    pub digits: Digits,
    /// VTK's type of each cell.
    pub codes: Vec<usize>,
    ends: Vec<usize>,
    nodes: Vec<usize>,
}

impl Unstructured {
    /// Points with no cells yet. Each has from one to three `components`.
    pub fn new((coordinates, digits): (Vec<f64>, Digits), components: usize) -> Self {
        let point = |given: &[f64]| std::array::from_fn(|i| given.get(i).copied().unwrap_or(0.0));
        let points = coordinates.chunks(components).map(point).collect();
        Self { points, digits, ..Self::default() }
    }

    /// Adds cells, one for each of `ends`.
    pub fn add(&mut self, codes: &[usize], ends: &[usize], nodes: &[usize]) -> Result<()> {
        check_rising(ends)?;
        if codes.len() != ends.len() || ends.last().unwrap_or(&0) != &nodes.len() {
            return Err(fault("the types, offsets and points of its cells do not match in number"));
        }
        let count = self.points.len();
        if let Some(point) = nodes.iter().find(|&&point| point >= count) {
            return Err(fault(format!("a cell has point {point}, of only {count}")));
        }
        self.codes.extend(codes);
        self.ends.extend(ends.iter().map(|end| self.nodes.len() + end));
        self.nodes.extend(nodes);
        Ok(())
    }

    /// Joins the points up as a structured grid, which has `counts` of them with x running fastest.
    pub fn with_boxes(mut self, counts: [usize; 3]) -> Self {
        let strides = [1, counts[0], counts[0] * counts[1]];
        let mut corners = vec![0];
        for axis in (0..3).filter(|&axis| counts[axis] > 1) {
            corners.extend(corners.clone().iter().map(|corner| corner + strides[axis]));
        }
        let code = [POLY_VERTEX, POLY_LINE, PIXEL, VOXEL][corners.len().ilog2() as usize];
        let starts_box = |point: usize, i: usize| {
            counts[i] == 1 || point / strides[i] % counts[i] + 1 < counts[i]
        };
        for first in (0..self.points.len()).filter(|&n| (0..3).all(|axis| starts_box(n, axis))) {
            self.nodes.extend(corners.iter().map(|corner| first + corner));
            self.ends.push(self.nodes.len());
            self.codes.push(code);
        }
        self
    }

    /// Each cell's type and nodes.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[usize])> {
        let starts = std::iter::once(&0).chain(&self.ends);
        let nodes = starts.zip(&self.ends).map(|(&start, &end)| &self.nodes[start..end]);
        self.codes.iter().copied().zip(nodes)
    }
}

pub(super) fn check_rising(ends: &[usize]) -> Result<()> {
    if ends.is_sorted() { Ok(()) } else { Err(fault("the `offsets` of its cells do not rise")) }
}
