//! The degree for which the rule on each piece is exact, and what that misses of w.

use std::collections::BTreeMap;
use std::sync::Arc;

use heatproof_problems::Point;

use super::{Precision, Smoothness};
use crate::element::Space;
use crate::mesh::{Layer, Mesh, Shape};
use crate::model::Model;
use crate::parallel;

/// What rules of a degree m miss of w.
#[derive(Clone, Copy, Default)]
pub(super) struct Remainder {
    /// r², for the norm r of w's distance from degree m.
    pub distance_squared: f64,
    /// s²: a rule misjudges the product of w − v's part beyond degree m with a polynomial of that
    /// degree by at most s times the polynomial's norm.
    pub aliasing_squared: f64,
}

/// How the degrees are chosen.
pub(super) struct Choice {
    has_constant_weights: bool,
    /// r adds 2r²/N to a norm N. This weight makes that comparable with s².
    of_distance: f64,
    /// What their sum may be for each unit of volume.
    allowed: f64,
}

impl Choice {
    pub fn new(
        model: &Model,
        Precision { expected, absolute, .. }: Precision,
        volume: f64,
    ) -> Self {
        Self {
            has_constant_weights: model.variable_coefficients() == [false; 2],
            of_distance: 2.0 * (absolute / expected).min(1.0),
            allowed: absolute * absolute / volume,
        }
    }

    /// A layer's pieces by their degree, which those in one cell of w share. `sum` takes in their remainder.
    pub fn groups(
        &self,
        smoothness: &Smoothness,
        layer: &Layer,
        space: &Space,
        sum: &mut Remainder,
    ) -> BTreeMap<usize, Vec<usize>> {
        let (mut cells, host) =
            (layer.cells.clone(), |cell: &usize| layer.hosts[*cell][1] as usize);
        cells.sort_by_key(host);
        let least = degree_on(layer, space);
        let found = parallel::map(cells.chunk_by(|a, b| host(a) == host(b)), |cells| {
            let edges = edges(&layer.mesh, cells, &smoothness.w.space.mesh, host(&cells[0]));
            (cells, self.degree(&smoothness.distances_squared(host(&cells[0]), &edges), least))
        });
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (cells, (degree, own)) in found {
            let volume: f64 = cells.iter().map(|&cell| layer.mesh.cell_volume(cell)).sum();
            sum.distance_squared += volume * own.distance_squared;
            sum.aliasing_squared += volume * own.aliasing_squared;
            groups.entry(degree).or_default().extend(cells);
        }
        groups
    }

    /// The first degree from `least` on that will do, from the squared distances from each degree.
    fn degree(&self, squares: &[f64], least: usize) -> (usize, Remainder) {
        let of = |degree: usize| {
            let distance_squared = squares[degree];
            let aliasing_squared = match self.has_constant_weights {
                true => 4.0 * squares.get(degree + 1).unwrap_or(&0.0),
                false => 9.0 * distance_squared,
            };
            (degree, Remainder { distance_squared, aliasing_squared })
        };
        let will_do = |(_, own): &(usize, Remainder)| {
            own.aliasing_squared + self.of_distance * own.distance_squared <= self.allowed
        };
        // From the last degree on, w is integrated exactly.
        (least..squares.len())
            .map(of)
            .find(will_do)
            .unwrap_or((least.max(squares.len() - 1), Remainder::default()))
    }
}

/// The degree of a function of `space` along the axes of a layer's pieces.
fn degree_on(layer: &Layer, space: &Space) -> usize {
    let is_parallel = |&cell: &usize| {
        layer.mesh.is_upright(cell) && space.mesh.is_upright(layer.hosts[cell][0] as usize)
    };
    let keeps_degree = space.mesh.shape() == Shape::Simplex
        || Arc::ptr_eq(&layer.mesh, &space.mesh)
        || layer.cells.iter().all(is_parallel);
    space.element.degree * if keeps_degree { 1 } else { space.mesh.dimension() }
}

/// For each axis of some cells, bounds of the components of the lines that cross them along it, in
/// the reference coordinates of their host. In a simplex those are means of its edges.
fn edges(mesh: &Mesh, cells: &[usize], outer: &Mesh, host: usize) -> Vec<Point> {
    let mut edges = vec![[0.0_f64; 3]; mesh.dimension()];
    for &cell in cells {
        let linear = outer.geometry(host).inverse * mesh.geometry(cell).jacobian;
        for (axis, edge) in edges.iter_mut().enumerate() {
            for (i, most) in edge.iter_mut().enumerate().take(mesh.dimension()) {
                let row = linear.view((i, 0), (1, mesh.dimension()));
                *most = most.max(match mesh.shape() {
                    Shape::Box => row[axis].abs(),
                    Shape::Simplex => row.max().max(0.0) - row.min().min(0.0),
                });
            }
        }
    }
    edges
}
