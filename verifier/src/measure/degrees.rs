//! The degree for which the rule on each piece is exact, and what that misses of w. The degrees
//! are those with the fewest points in all, so a short or thin piece gets a low one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::smoothness::Reach;
use super::{Precision, Smoothness};
use crate::element::Space;
use crate::mesh::{Form, Layer, Mesh, Shape, Warp};
use crate::model::Model;
use crate::parallel;
use crate::quadrature::{MIXED, times};

/// Pieces fall into so many classes for each halving of their length, down to this many classes below their host's.
const CLASSES: f64 = 2.0;
const SHORTEST: f64 = -16.0;
/// Pieces whose volumes agree to about this factor share a degree.
const BIN: f64 = 4.0;
/// The price is doubled at most so many times.
const PRICES: i32 = 60;

/// What rules of a degree m miss of w. Each pair is for the norm, and for L² at the end.
#[derive(Clone, Copy, Default)]
pub(super) struct Remainder {
    /// r², for the norm r of w's distance from degree m.
    pub distance_squared: [f64; 2],
    /// s²: a rule misjudges the product of w − v's part beyond degree m with a polynomial of that
    /// degree by at most s times the polynomial's norm.
    pub aliasing_squared: [f64; 2],
    /// ρ², for the norm ρ of the gap between w and its continuations over shards.
    pub gap_squared: f64,
}

impl Remainder {
    /// That with another, which counts so many times.
    pub fn plus(self, times: f64, other: Self) -> Self {
        let sum = |a: [f64; 2], b: [f64; 2]| [0, 1].map(|n| a[n] + times * b[n]);
        Self {
            distance_squared: sum(self.distance_squared, other.distance_squared),
            aliasing_squared: sum(self.aliasing_squared, other.aliasing_squared),
            gap_squared: self.gap_squared + times * other.gap_squared,
        }
    }
}

/// How the degrees are chosen.
pub(super) struct Choice {
    has_constant_weights: bool,
    /// r adds 2r²/N to a norm N. This weight makes that comparable with s².
    of_distance: f64,
    /// What their sum may be for each unit of volume, on average.
    allowed: f64,
}

/// Pieces in one cell of w that are of about one length, and what each degree misses on them.
struct Class {
    /// Those of about one volume, with their volume together.
    bins: Vec<(f64, Vec<usize>)>,
    /// From the least degree on, for each unit of volume. The last is nothing.
    remainders: Vec<Remainder>,
}

impl Choice {
    pub fn new(
        (model, smoothness): (&Model, &Smoothness),
        Precision { expected, absolute, .. }: Precision,
        volume: f64,
    ) -> Self {
        Self {
            has_constant_weights: model.variable_coefficients() == [false; 2]
                && !smoothness.placement.zones.contains(&MIXED),
            of_distance: 2.0 * (absolute / expected).min(1.0),
            allowed: absolute * absolute / volume,
        }
    }

    /// A layer's pieces by the degree of their rule, and by whether they leave their cell of w. `sum`
    /// takes in their remainder.
    pub fn groups(
        &self,
        smoothness: &Smoothness,
        layer: &Layer,
        space: &Space,
        sum: &mut Remainder,
    ) -> BTreeMap<(usize, bool), Vec<usize>> {
        let (least, mesh, outer) = (degree_on(layer, space), &layer.mesh, &smoothness.w.space.mesh);
        let is_astride =
            |cell: usize| layer.shards.get(cell).is_some_and(|own| !own.strays.is_empty());
        let key = |cell: usize| {
            let host = layer.hosts[cell][1] as usize;
            let length = (outer.geometry(host).inverse * mesh.geometry(cell).jacobian)
                .columns(0, mesh.dimension())
                .amax();
            (host, is_astride(cell), (CLASSES * length.log2()).max(SHORTEST).round() as i32)
        };
        let mut keyed: Vec<_> = layer.cells.iter().map(|&cell| (key(cell), cell)).collect();
        keyed.sort_unstable();
        let runs = keyed.chunk_by(|a, b| a.0 == b.0);
        let classes = parallel::map(runs, |run| {
            let (host, cells) = (run[0].0.0, Vec::from_iter(run.iter().map(|own| own.1)));
            let squares = smoothness.distances_squared(host, &reach(layer, &cells, outer, host));
            Class::new(mesh, cells, self.remainders(&squares, least, mesh.is_affine()))
        });
        let (price, mut groups) =
            (self.price(&classes, least, mesh.dimension()), BTreeMap::<_, Vec<usize>>::new());
        for class in &classes {
            for (volume, cells) in &class.bins {
                let more = self.raise(
                    class,
                    *volume / cells.len() as f64 * price,
                    least,
                    mesh.dimension(),
                );
                *sum = sum.plus(*volume, class.remainders[more]);
                // The density of a cone shrinks as a square.
                let degree = least + more + usize::from(mesh.form() == Form::Conical);
                groups.entry((degree, is_astride(cells[0]))).or_default().extend(cells);
            }
        }
        groups
    }

    /// Those of each degree from `least` on, from the squared distances from each degree.
    fn remainders(&self, squares: &[[f64; 2]], least: usize, is_affine: bool) -> Vec<Remainder> {
        let of = |degree: usize| {
            let distance_squared = squares[degree];
            let aliasing_squared = match self.has_constant_weights && is_affine {
                true => squares[degree + 1].map(|own| 4.0 * own),
                false => distance_squared.map(|own| 9.0 * own),
            };
            Remainder { distance_squared, aliasing_squared, gap_squared: 0.0 }
        };
        // From the last degree on, w is integrated exactly.
        (least..squares.len() - 1).map(of).chain([Remainder::default()]).collect()
    }

    fn size(&self, own: &Remainder) -> f64 {
        own.aliasing_squared[0] + self.of_distance * own.distance_squared[0]
    }

    /// The degrees above the least that make the points of a piece and its priced remainder least together.
    fn raise(&self, class: &Class, price: f64, least: usize, dimension: usize) -> usize {
        let cost = |&more: &usize| {
            ((least + more + 1) as f64).powi(dimension as i32)
                + times(price, self.size(&class.remainders[more]))
        };
        (0..class.remainders.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
    }

    /// About the lowest price of a remainder, in points, that keeps their sum to what is allowed.
    fn price(&self, classes: &[Class], least: usize, dimension: usize) -> f64 {
        let bins = || {
            classes.iter().flat_map(|class| {
                class.bins.iter().map(move |bin| (class, bin.0, bin.1.len() as f64))
            })
        };
        let allowed = self.allowed * bins().map(|own| own.1).sum::<f64>();
        let will_do = |&price: &f64| {
            let missed = bins().map(|(class, volume, count)| {
                volume
                    * self.size(
                        &class.remainders
                            [self.raise(class, volume / count * price, least, dimension)],
                    )
            });
            missed.sum::<f64>() <= allowed
        };
        (0..PRICES)
            .map(|doublings| 2_f64.powi(doublings) / allowed)
            .find(will_do)
            .unwrap_or(f64::INFINITY)
    }
}

impl Class {
    fn new(mesh: &Mesh, mut cells: Vec<usize>, remainders: Vec<Remainder>) -> Self {
        let size = |&cell: &usize| mesh.geometry(cell).scale.log(BIN).round() as i32;
        cells.sort_by_key(size);
        let bin = |cells: &[usize]| {
            (cells.iter().map(|&cell| mesh.cell_volume(cell)).sum(), cells.to_vec())
        };
        Self { bins: cells.chunk_by(|a, b| size(a) == size(b)).map(bin).collect(), remainders }
    }
}

/// The degree along the axes of a layer's pieces of a function of `space` and its slopes, times their density.
fn degree_on(layer: &Layer, space: &Space) -> usize {
    if !layer.mesh.is_affine() {
        return space.element.degree + space.mesh.dimension() - 1;
    }
    let is_parallel = |&cell: &usize| {
        layer.mesh.is_upright(cell) && space.mesh.is_upright(layer.hosts[cell][0] as usize)
    };
    let keeps_degree = space.mesh.shape() == Shape::Simplex
        || Arc::ptr_eq(&layer.mesh, &space.mesh)
        || layer.cells.iter().all(is_parallel);
    space.element.degree * if keeps_degree { 1 } else { space.mesh.dimension() }
}

/// That of some of a layer's cells. A line that crosses a simplex is a mean of its edges.
fn reach(layer: &Layer, cells: &[usize], outer: &Mesh, host: usize) -> Reach {
    let (mesh, inverse) = (&layer.mesh, outer.geometry(host).inverse);
    let (mut edges, mut warp) = (vec![[0.0_f64; 3]; mesh.dimension()], Warp::NONE);
    for &cell in cells {
        let (linear, map) = (
            inverse * mesh.geometry(cell).jacobian,
            (!mesh.is_affine()).then(|| mesh.multilinear(mesh.whole(cell))),
        );
        warp = map.map_or(warp, |map| warp.max(map.warp(mesh.form())));
        for (axis, edge) in edges.iter_mut().enumerate() {
            for (i, most) in edge.iter_mut().enumerate().take(mesh.dimension()) {
                let row = linear.view((i, 0), (1, mesh.dimension()));
                *most = most.max(match (&map, mesh.shape()) {
                    (Some(map), _) => {
                        map.edges(axis).map(|own| (inverse * own)[i].abs()).fold(0.0, f64::max)
                    }
                    (None, Shape::Box) => row[axis].abs(),
                    (None, Shape::Simplex) => row.max().max(0.0) - row.min().min(0.0),
                });
            }
        }
    }
    let shards = cells.iter().filter_map(|&cell| layer.shards.get(cell));
    let strays = shards.clone().flat_map(|own| &own.strays).map(|stray| stray.0).collect();
    Reach { edges, warp, overhang: shards.fold(0.0, |most, own| own.overhang.max(most)), strays }
}
