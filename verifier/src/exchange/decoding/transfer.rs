//! From a level's values in a file to its nodal values, and whether those jump.

use heatproof_problems::Point;

use super::Decoder;
use crate::Result;
use crate::algebra::Sums;
use crate::exchange::fault;
use crate::exchange::formats::Dataset;
use crate::exchange::repair::{is_rounded_jump, largest};
use crate::mesh::{Mesh, place};

/// The rounding of points explains no jump above this share of the largest value.
const MOST_BLUR: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Transfer {
    /// Each nodal value from the file's values, perhaps several times over.
    pub nodal: Sums,
    pub size: usize,
    /// For each node of the mosaic, that number among those, if it is another.
    pub order: Option<Vec<usize>>,
    /// The jump at each of some points, from the nodal values.
    pub jumps: Sums,
    pub touches: Vec<Point>,
}

impl Decoder {
    /// The nodal values, and words for a jump that rounding does not explain.
    pub fn decode(
        &self,
        Dataset { field, time, .. }: &Dataset,
    ) -> Result<(Vec<f64>, Option<String>)> {
        let Transfer { nodal, size, order, jumps, touches } = &self.transfer;
        let at = |point: Point| {
            place(&point[..self.mosaic.dimension()])
                + &time.map_or(String::new(), |own| format!(", t = {:?}", own.value))
        };
        let node = |own: usize| {
            self.mosaic.nodes()[order
                .as_ref()
                .map_or(Some(own), |all| all.iter().position(|&n| n == own))
                .unwrap_or(0)]
        };
        let (mut values, mut clash) = (vec![f64::NAN; *size], (0.0, 0));
        for (dof, value) in nodal.of(&field.values) {
            if !value.is_finite() {
                return Err(fault(format!("the value at {} is {value}", at(node(dof)))));
            } else if values[dof].is_nan() {
                values[dof] = value;
            } else if (values[dof] - value).abs() > clash.0 {
                clash = ((values[dof] - value).abs(), dof);
            }
        }
        // The boundary of cell values is filled in later.
        values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        let scale = largest(values.iter().copied());
        let across = jumps
            .of(&values)
            .map(|(touch, jump)| (jump.abs(), touch))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let jump = match across.unwrap_or_default() {
            _ if !is_rounded_jump(clash.0, scale, &field.values) => Some((clash.0, node(clash.1))),
            (jump, touch) if !self.is_rounding(jump, scale, &field.values) => {
                Some((jump, touches[touch]))
            }
            _ => None,
        };
        let jump = jump.map(|(jump, point)| {
            format!("the solution is not continuous: it jumps by {jump:.2e} at {}", at(point))
        });
        Ok((
            order
                .as_ref()
                .map(|order| order.iter().map(|&own| values[own]).collect())
                .unwrap_or(values),
            jump,
        ))
    }

    /// Whether rounding explains a jump between two cells that share no facet. Each side is
    /// interpolated from rounded values, at rounded points.
    fn is_rounding(&self, jump: f64, scale: f64, values: &[f64]) -> bool {
        let finest =
            self.mosaic.meshes().into_iter().map(Mesh::finest_scale).fold(f64::MAX, f64::min);
        let of_points = scale * (self.traits.slack / finest).min(MOST_BLUR);
        is_rounded_jump((jump - of_points) / self.mosaic.degree() as f64, scale, values)
    }
}
