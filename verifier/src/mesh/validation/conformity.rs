//! Whether the cells meet in whole facets and nowhere overlap.
//!
//! Where each shared facet has one cell on either side, the number of cells that cover a point
//! changes only across the unshared facets. So it is enough to look beside those: just inside one
//! there must be no second cell, and just outside there must be none at all.

use heatproof_problems::Point;
use nalgebra::Vector3;
use rayon::prelude::*;

use super::{place, places};
use crate::mesh::{BoxTree, Entity, Mesh, Patch, around};

/// A crack or a hanging node whose coordinates have six digits may gape by this share of them.
const WIDEST_CRACK: f64 = 1e-5;
/// The shares by which the probes shrink, to stay clear of cells that only touch the facet's rim.
const INSETS: [f64; 3] = [1e-4, 1e-3, 0.5];
/// The shares of the cell's height by which a probe is moved out: past rounding, and at most.
const SHIFTS: [f64; 2] = [1e-6, 0.02];

type Vector = Vector3<f64>;

pub(super) fn check(mesh: &Mesh, magnitude: Point) -> Result<(), String> {
    let checker = Checker::new(mesh, WIDEST_CRACK * Vector::from(magnitude).amax());
    checker.look_beside(&checker.unshared_facets()?)
}

/// The facets of one cell only, if each other one has a cell on either side.
pub(super) fn unshared_facets(mesh: &Mesh) -> Result<Vec<Patch>, String> {
    let checker = Checker::new(mesh, 0.0);
    let patch = |(cell, facet): Side| Patch { cell, entity: checker.facets[facet] };
    Ok(checker.unshared_facets()?.into_iter().map(patch).collect())
}

struct Checker<'a> {
    mesh: &'a Mesh,
    facets: Vec<Entity>,
    normals: Vec<Vector>,
    widest_crack: f64,
}

/// A cell, and the number of one of its facets.
type Side = (usize, usize);

/// A copy of a facet that is drawn in towards a point and then shifted.
struct Probe {
    cell: usize,
    /// In order round the rim, measured from the cell's first vertex.
    corners: Vec<Vector>,
}

impl<'a> Checker<'a> {
    fn new(mesh: &'a Mesh, widest_crack: f64) -> Self {
        let facets = mesh.reference_cell().facets();
        let normals =
            facets.iter().map(|&own| mesh.reference_cell().area_normal(own).into()).collect();
        Self { mesh, facets, normals, widest_crack }
    }

    fn unshared_facets(&self) -> Result<Vec<Side>, String> {
        let mesh = self.mesh;
        let mut sides: Vec<([u32; 4], u32, u8)> = Vec::new();
        for cell in 0..mesh.cell_count() {
            let keys = self.facets.iter().map(|&entity| mesh.key(Patch { cell, entity }));
            sides.extend(keys.zip(0..).map(|(key, facet)| (key, cell as u32, facet)));
        }
        // The apex of a pyramid is no facet.
        sides.retain(|(key, ..)| key[0] != key[3]);
        sides.par_sort_unstable();
        let mut unshared = Vec::new();
        for run in sides.chunk_by(|a, b| a.0 == b.0) {
            let side = |n: usize| (run[n].1 as usize, usize::from(run[n].2));
            if run.len() == 1 {
                unshared.push(side(0));
                continue;
            }
            if run.len() == 2 && self.normal(side(0)).dot(&self.normal(side(1))) < 0.0 {
                continue;
            }
            let same = |a, b| mesh.corners(a).iter().all(|v| mesh.corners(b).contains(v));
            let twice = (1..run.len().min(4)).find(|&n| (0..n).any(|m| same(side(m).0, side(n).0)));
            return Err(match (twice, run.len()) {
                (Some(n), _) => format!("the cell {} is listed twice", self.show(side(n).0)),
                (None, 2) => self.overlap(side(0).0, side(1).0),
                (None, count) => {
                    let facet = &run[0].0[..self.facets[0].vertices().count()];
                    let facet = places(mesh.dimension(), mesh.vertices(), facet);
                    format!("the facet {facet} is shared by {count} cells, which must overlap")
                }
            });
        }
        Ok(unshared)
    }

    fn look_beside(&self, unshared: &[Side]) -> Result<(), String> {
        let mesh = self.mesh;
        let probes: Vec<Probe> = unshared.iter().flat_map(|&side| self.probes(side)).collect();
        let tree = BoxTree::new(probes.iter().map(|probe| {
            let corners = probe.corners.iter().map(|corner| self.origin(probe.cell) + corner);
            around(corners.map(Point::from))
        }));
        let whole = mesh.reference_cell().whole();
        let clash = (0..mesh.cell_count()).into_par_iter().find_map_first(|cell| {
            let mut clash = None;
            tree.visit(&mesh.bounds(Patch { cell, entity: whole }), &mut |number| {
                let probe = &probes[number];
                if clash.is_none() && probe.cell != cell && self.meets(probe, cell) {
                    clash = Some((probe.cell, cell));
                }
            });
            clash
        });
        clash.map_or(Ok(()), |(a, b)| Err(self.explain(a, b)))
    }

    /// One just inside, one just outside, and a smaller one across the width of a crack. Each is
    /// drawn in far more than it is shifted, so that it clears the neighbours at a notch.
    fn probes(&self, side @ (cell, facet): Side) -> [Probe; 3] {
        let patch = Patch { cell, entity: self.facets[facet] };
        let mut rim: Vec<Vector> =
            self.mesh.points_of(patch).map(|x| Vector::from(x) - self.origin(cell)).collect();
        if rim.len() == 4 {
            rim.swap(2, 3);
        }
        let middle = rim.iter().sum::<Vector>() / rim.len() as f64;
        let probe = |towards: Vector, part: f64, shift: f64| {
            let shift = self.normal(side) * shift;
            let corners = rim.iter().map(|corner| corner.lerp(&towards, part) + shift).collect();
            Probe { cell, corners }
        };
        let inverse = self.mesh.geometry(cell).inverse;
        let heights = self.normals.iter().map(|n| n.amax() / inverse.tr_mul(n).norm());
        let height = heights.fold(f64::MAX, f64::min);
        [
            probe(self.centre(cell) - self.origin(cell), INSETS[0], 0.0),
            probe(middle, INSETS[1], SHIFTS[0] * height),
            probe(middle, INSETS[2], self.widest_crack.min(SHIFTS[1] * height)),
        ]
    }

    /// Whether anything is left of a probe once it is clipped by each facet of a cell.
    fn meets(&self, probe: &Probe, cell: usize) -> bool {
        let shift = self.origin(probe.cell) - self.origin(cell);
        let inverse = self.mesh.geometry(cell).inverse;
        let mut polygon: Vec<Vector> =
            probe.corners.iter().map(|x| inverse * (x + shift)).collect();
        for facet in 0..self.facets.len() {
            let depth = |local: &Vector| self.depth(facet, local);
            if polygon.iter().all(|corner| depth(corner) < 0.0) {
                return false;
            }
            if polygon.iter().all(|corner| depth(corner) >= 0.0) {
                continue;
            }
            let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
            let clipped = edges.flat_map(|(a, b)| {
                let (here, there) = (depth(a), depth(b));
                let crossing = (here < 0.0) != (there < 0.0);
                [(here >= 0.0).then_some(*a), crossing.then(|| a.lerp(b, here / (here - there)))]
            });
            polygon = clipped.flatten().collect();
        }
        true
    }

    /// The barycentric coordinate that vanishes on a facet of the reference cell.
    fn depth(&self, facet: usize, local: &Vector) -> f64 {
        let normal = self.normals[facet] / self.normals[facet].amax();
        normal.max().max(0.0) - normal.dot(local)
    }

    /// Names what is wrong between two cells that are known to clash.
    fn explain(&self, a: usize, b: usize) -> String {
        let mesh = self.mesh;
        let point = |vertex: u32| Vector::from(mesh.vertices()[vertex as usize]);
        let pairs = [(a, b), (b, a)].into_iter();
        let mut corners =
            pairs.flat_map(|(own, other)| mesh.corners(own).iter().map(move |&v| (own, v, other)));
        if corners.clone().any(|(own, vertex, other)| {
            mesh.depth(other, point(vertex).lerp(&self.centre(own), 0.2).into()) > 0.02
        }) {
            return self.overlap(a, b);
        }
        let touching = corners.find(|&(_, vertex, other)| {
            !mesh.corners(other).contains(&vertex)
                && mesh.depth(other, point(vertex).into()) > -0.03
        });
        let Some((_, vertex, other)) = touching else {
            let (a, b) = (self.show(a), self.show(b));
            return format!("the cells {a} and {b} overlap, or meet in only a part of a facet");
        };
        let inverse = mesh.geometry(other).inverse;
        let is_twin = |&twin: &u32| (inverse * (point(twin) - point(vertex))).amax() < 0.03;
        let at = place(&mesh.vertices()[vertex as usize][..mesh.dimension()]);
        if mesh.corners(other).iter().any(is_twin) {
            return format!("there is a crack at {at}: the cells there do not share that vertex");
        }
        format!("there is a hanging node at {at}, on the side of the cell {}", self.show(other))
    }

    fn overlap(&self, a: usize, b: usize) -> String {
        format!("the cells {} and {} overlap", self.show(a), self.show(b))
    }

    fn show(&self, cell: usize) -> String {
        places(self.mesh.dimension(), self.mesh.vertices(), self.mesh.corners(cell))
    }

    /// The outward unit normal.
    fn normal(&self, (cell, facet): Side) -> Vector {
        self.mesh.normal(Patch { cell, entity: self.facets[facet] }).into()
    }

    fn origin(&self, cell: usize) -> Vector {
        self.mesh.vertices()[self.mesh.corners(cell)[0] as usize].into()
    }

    fn centre(&self, cell: usize) -> Vector {
        self.mesh.centre(self.mesh.whole(cell)).into()
    }
}
