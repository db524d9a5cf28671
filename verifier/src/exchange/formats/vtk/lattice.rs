//! Images and rectilinear grids, whose points are the products of three lines.

use std::array::from_fn;

use super::numbers;
use super::unstructured::Unstructured;
use crate::Result;
use crate::exchange::fault;
use crate::exchange::formats::{Centring, Digits, Field, Tensor};

/// The first and the last number of a structured grid's points along each axis.
#[derive(Clone, Copy)]
pub(super) struct Extent([[f64; 2]; 3]);

impl Extent {
    pub fn parse(text: &str) -> Result<Self> {
        let ends = numbers::in_array("Extent", numbers::parse(text, 6))?;
        Self::new(from_fn(|axis| [ends[2 * axis], ends[2 * axis + 1]]))
    }

    pub fn of_dimensions(text: &str) -> Result<Self> {
        let counts = numbers::in_array("DIMENSIONS", numbers::parse(text, 3))?;
        Self::new(from_fn(|axis| [0.0, counts[axis] - 1.0]))
    }

    fn new(ends: [[f64; 2]; 3]) -> Result<Self> {
        match ends.as_flattened().iter().find(|&&end| f64::from(end as i32) != end) {
            Some(end) => Err(fault(format!("its extent has {end:?}, which is not an index"))),
            None => Ok(Self(ends)),
        }
    }

    pub fn counts(self) -> [usize; 3] {
        self.0.map(|[first, last]| (last - first + 1.0) as usize)
    }

    /// How many points and cells there are.
    pub fn sizes(self) -> [usize; 2] {
        sizes(self.counts())
    }
}

fn sizes(counts: [usize; 3]) -> [usize; 2] {
    [counts, counts.map(boxes)].map(|counts| counts.into_iter().fold(1, usize::saturating_mul))
}

/// An axis with one point still has one layer of cells.
fn boxes(points: usize) -> usize {
    if points > 1 { points - 1 } else { points }
}

pub(super) struct Lattice {
    lines: [Vec<f64>; 3],
    digits: [Digits; 3],
    /// For an image whose lines are not along the axes, its origin and its matrix by rows.
    turn: Option<(Vec<f64>, Vec<f64>)>,
}

impl Lattice {
    pub fn rectilinear([x, y, z]: [(Vec<f64>, Digits); 3]) -> Self {
        Self { digits: [x.1, y.1, z.1], lines: [x.0, y.0, z.0], turn: None }
    }

    /// An image, from the texts of its origin, spacing and direction, where it has them.
    pub fn image(extent: Extent, [origin, spacing, direction]: [Option<&str>; 3]) -> Result<Self> {
        let mut digits = Digits::default();
        let mut read = |name, text, count| -> Result<Vec<f64>> {
            let values = numbers::in_array(name, numbers::parse(text, count))?;
            digits = digits.merged(numbers::digits(&values, Some(text), false));
            Ok(values)
        };
        let origin = read("Origin", origin.unwrap_or("0 0 0"), 3)?;
        let spacing = read("Spacing", spacing.unwrap_or("1 1 1"), 3)?;
        let matrix = read("Direction", direction.unwrap_or("1 0 0 0 1 0 0 0 1"), 9)?;
        let is_aligned = (0..9).all(|n| n % 4 == 0 || matrix[n] == 0.0);
        let lines = from_fn(|i| {
            let steps = (0..extent.counts()[i]).map(|n| (extent.0[i][0] + n as f64) * spacing[i]);
            steps.map(|s| if is_aligned { origin[i] + matrix[4 * i] * s } else { s }).collect()
        });
        let digits = [digits.of_multiples(); 3];
        Ok(Self { lines, digits, turn: (!is_aligned).then_some((origin, matrix)) })
    }

    fn counts(&self) -> [usize; 3] {
        self.lines.each_ref().map(Vec::len)
    }

    pub fn sizes(&self) -> [usize; 2] {
        sizes(self.counts())
    }

    pub fn dimension(&self) -> usize {
        self.lines.iter().filter(|line| line.len() > 1).count()
    }

    pub fn is_aligned(&self) -> bool {
        self.turn.is_none()
    }

    /// The grid of an aligned lattice. Falling lines are turned round, and `field` with them.
    pub fn into_tensor(mut self, field: &mut Field) -> Result<Tensor> {
        let mut stride = 1;
        for (line, name) in self.lines.iter_mut().zip(["x", "y", "z"]) {
            let count =
                if field.centring == Centring::Cells { boxes(line.len()) } else { line.len() };
            if line.first() > line.last() {
                line.reverse();
                for block in field.values.chunks_mut(stride * count) {
                    block.reverse();
                    block.chunks_mut(stride).for_each(<[f64]>::reverse);
                }
            }
            if !line.iter().all(|x| x.is_finite()) || !line.is_sorted_by(|a, b| a < b) {
                return Err(fault(format!("its values of {name} are not finite, or not in order")));
            }
            stride *= count;
        }
        Ok(Tensor { lines: self.lines, digits: self.digits })
    }

    pub fn into_cells(self) -> Unstructured {
        let [xs, ys, zs] = &self.lines;
        let rows = zs.iter().flat_map(|&z| ys.iter().map(move |&y| (y, z)));
        let points = rows.flat_map(|(y, z)| xs.iter().map(move |&x| [x, y, z]));
        let place = |point: [f64; 3]| match &self.turn {
            None => point,
            Some((origin, matrix)) => {
                from_fn(|i| origin[i] + (0..3).map(|j| matrix[3 * i + j] * point[j]).sum::<f64>())
            }
        };
        let digits = self.digits.into_iter().fold(Digits::default(), Digits::merged);
        Unstructured::new((points.flat_map(place).collect(), digits), 3).with_boxes(self.counts())
    }
}
