//! Joining up values at the centres of a tensor grid's cells. They become the nodal values on the
//! grid of the centres and the ends of each side, and the case gives the values on the boundary.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use heatproof_problems::{Condition, Field, Natural, Point};

use crate::Result;
use crate::exchange::formats::Centring;
use crate::exchange::repair::rounding;
use crate::mesh::Mesh;
use crate::model::{Cylinder, Fields, Placement};
use crate::quadrature::values_at;

/// The outermost centre lies this share of the way to the next from its face, if two neighbouring
/// cells differ by a factor of at most 3. The inner nodes of a grid lie the whole way.
const HALF_CELL: RangeInclusive<f64> = 0.25..=0.75;

pub(in crate::exchange) struct Join {
    mesh: Arc<Mesh>,
    /// The number of vertices along each axis.
    counts: Vec<usize>,
    has_materials: bool,
    /// The vertices of each Dirichlet part, with its u_D.
    held: Vec<(Field, Vec<usize>)>,
    /// Those on faces come before those on edges, and those before the corners.
    free: Vec<Free>,
}

/// Vertices on one face that have one Neumann or Robin condition.
struct Free {
    natural: Natural,
    axis: usize,
    /// That of the outward normal.
    sign: f64,
    /// Each, with the next vertex inwards.
    vertices: Vec<[usize; 2]>,
}

/// Whether a line is that of the centres of cells that fill a side.
pub(super) fn are_centres(line: &[f64], side @ [start, end]: [f64; 2]) -> bool {
    let (last, doubt) = (line.len() - 1, 2.0 * line.len() as f64 * rounding(side));
    let far_edge = line
        .iter()
        .try_fold(start, |edge, &centre| (centre - edge > doubt).then_some(2.0 * centre - edge));
    let are_midpoints = far_edge.is_some_and(|edge| (edge - end).abs() <= doubt);
    let is_half_cell = |face: f64, first: usize, second: usize| {
        HALF_CELL.contains(&((line[first] - face) / (line[second] - line[first])))
    };
    are_midpoints || last > 0 && is_half_cell(start, 0, 1) && is_half_cell(end, last, last - 1)
}

/// The lines of the joined grid, and the axes along which its ends are new.
pub(super) fn with_ends(
    lines: &[Vec<f64>],
    centring: Centring,
    sides: &[[f64; 2]],
) -> (Vec<Vec<f64>>, [bool; 3]) {
    let mut added = [false; 3];
    let line = |((line, &side), added): ((&Vec<f64>, &[f64; 2]), &mut bool)| {
        *added = centring == Centring::Cells || are_centres(line, side);
        let centres = line.array_windows().map(|&[a, b]| a.midpoint(b));
        let inner = if centring == Centring::Cells { centres.collect() } else { line.clone() };
        if *added { [&side[..1], &inner, &side[1..]].concat() } else { inner }
    };
    (lines.iter().zip(sides).zip(&mut added).map(line).collect(), added)
}

/// The vertex of a grid with these `counts` that has a place in the grid without the added ends.
pub(super) fn vertex(mut place: usize, counts: &[usize], added: [bool; 3]) -> usize {
    let (mut vertex, mut stride) = (0, 1);
    for (count, added) in counts.iter().zip(added.map(usize::from)) {
        vertex += stride * (place % (count - 2 * added) + added);
        (place, stride) = (place / (count - 2 * added), stride * count);
    }
    vertex
}

impl Join {
    /// A new vertex takes a Dirichlet value if any facet at it has one.
    pub fn new(
        mesh: &Arc<Mesh>,
        (lines, added): (&[Vec<f64>], [bool; 3]),
        cylinder: &Cylinder,
        placement: &Placement,
    ) -> Self {
        let is_end = |vertex: usize, axis: usize| {
            added[axis] && cylinder.sides()[axis].contains(&mesh.vertices()[vertex][axis])
        };
        let (mut held, mut free, mut is_done) =
            (Vec::new(), BTreeMap::new(), vec![false; mesh.vertices().len()]);
        let mut parts: Vec<_> = cylinder
            .parts
            .iter()
            .map(|own| own.condition)
            .zip(&placement.parts)
            .enumerate()
            .collect();
        parts.sort_by_key(|(_, (condition, _))| matches!(condition, Condition::Natural(_)));
        for (part, (condition, facets)) in parts {
            let mut own = Vec::new();
            for &facet in facets {
                let (axis, sign) = mesh
                    .normal(facet)
                    .into_iter()
                    .enumerate()
                    .find(|own| own.1 != 0.0)
                    .unwrap_or_default();
                let stride: usize = lines[..axis].iter().map(Vec::len).product();
                for vertex in
                    facet.entity.vertices().map(|corner| mesh.corners(facet.cell)[corner] as usize)
                {
                    let ends = (0..lines.len()).filter(|&axis| is_end(vertex, axis)).count();
                    match condition {
                        _ if is_done[vertex] || ends == 0 => continue,
                        Condition::Dirichlet { .. } => own.push(vertex),
                        Condition::Natural(_) if !added[axis] => continue,
                        Condition::Natural(natural) => {
                            let group = free
                                .entry((ends, part, axis, sign > 0.0))
                                .or_insert(Free { natural, axis, sign, vertices: Vec::new() });
                            group.vertices.push([
                                vertex,
                                if sign > 0.0 { vertex - stride } else { vertex + stride },
                            ]);
                        }
                    }
                    is_done[vertex] = true;
                }
            }
            if let Condition::Dirichlet { value, .. } = condition
                && !own.is_empty()
            {
                held.push((value, own));
            }
        }
        let (counts, has_materials) =
            (lines.iter().map(Vec::len).collect(), !placement.zones.is_empty());
        Self { mesh: mesh.clone(), counts, has_materials, held, free: free.into_values().collect() }
    }

    /// A level with its boundary values. On a Neumann or Robin face, A∇v·n + σv = G, with the
    /// difference from the next value inwards across the face, and that value's slopes along it.
    pub fn completed(&self, mut level: Vec<f64>, fields: &Fields, time: f64) -> Result<Vec<f64>> {
        let (all, dimension) = (self.mesh.vertices(), self.mesh.dimension());
        let at = |field: Field, points: &[Point]| {
            let own = fields.get(field);
            values_at(&own.name, own.anywhere(), points, time, dimension)
        };
        for (field, vertices) in &self.held {
            let values = at(*field, &Vec::from_iter(vertices.iter().map(|&vertex| all[vertex])))?;
            vertices.iter().zip(values).for_each(|(&vertex, value)| level[vertex] = value);
        }
        for &Free { natural, axis, sign, ref vertices } in &self.free {
            let [outer, inner] =
                [0, 1].map(|end| Vec::from_iter(vertices.iter().map(|pair| all[pair[end]])));
            let (count, diffusion) = (vertices.len(), at(Field::Diffusion, &inner)?);
            let oriented = |values: &[f64], n: usize| {
                values[n] + values.get((1 + axis) * count + n).map_or(0.0, |own| sign * own)
            };
            let (supply, transfer) = (
                at(natural.supply, &outer)?,
                natural.transfer.map(|own| at(own, &outer)).transpose()?,
            );
            for (n, &[vertex, next]) in vertices.iter().enumerate() {
                let conductance = diffusion[(axis * dimension + axis) * count + n]
                    / (outer[n][axis] - inner[n][axis]).abs();
                let transfer = transfer.as_ref().map_or(0.0, |own| oriented(own, n));
                let along = (0..dimension).filter(|&other| other != axis).map(|other| {
                    diffusion[(axis * dimension + other) * count + n]
                        * self.slope(&level, next, other)
                });
                level[vertex] = (oriented(&supply, n) - sign * along.sum::<f64>()
                    + conductance * level[next])
                    / (conductance + transfer);
            }
        }
        Ok(level)
    }

    /// A level's slope at a vertex, between its neighbours along an axis that are not on the boundary.
    fn slope(&self, level: &[f64], vertex: usize, axis: usize) -> f64 {
        let (stride, count): (usize, _) = (self.counts[..axis].iter().product(), self.counts[axis]);
        let place = vertex / stride % count;
        if count < 4 {
            return 0.0;
        }
        let [a, b] = [place.clamp(2, count - 2) - 1, place.clamp(1, count - 3) + 1]
            .map(|own| vertex - place * stride + own * stride);
        (level[b] - level[a]) / (self.mesh.vertices()[b][axis] - self.mesh.vertices()[a][axis])
    }

    pub fn note(&self) -> String {
        let held = (!self.held.is_empty()).then_some("the case's Dirichlet values");
        let free = (!self.free.is_empty()).then_some(
            "the values that meet its Neumann or Robin condition by a one-sided difference",
        );
        let kinks = if self.has_materials {
            "; that smooths over the kinks between materials, and so adds to the error"
        } else {
            ""
        };
        let boundary = held.into_iter().chain(free).collect::<Vec<_>>().join(", or ");
        format!(
            "the values belong to the centres of cells, and were joined up linearly along each axis, with {boundary} on the boundary{kinks}"
        )
    }
}
