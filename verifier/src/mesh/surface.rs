//! Some facets of a mesh, and how the cells and facets of another mesh lie against them.

use std::sync::Arc;

use heatproof_problems::Point;
use nalgebra::Vector3;

use super::clipping::{Polytope, within};
use super::{Bounds, BoxTree, Form, Layer, Mesh, Patch, ReferenceCell, Shape, slack};

/// A smaller share of both facets is a sliver that rounding has left.
const SLIVER: f64 = 1e-13;
/// The share of a facet that rounding may leave off a surface that it lies on.
const MOST_UNCOVERED: f64 = 1e-6;

pub(crate) struct Surface {
    mesh: Arc<Mesh>,
    pub facets: Vec<Patch>,
    tree: BoxTree,
    /// How far rounding may leave a point from a facet that it lies on.
    pub slack: f64,
}

/// A simplex that two facets have in common.
pub(crate) struct Contact {
    /// The number of the surface's own facet.
    pub facet: usize,
    pub area: f64,
    pub corners: Vec<Point>,
}

impl Mesh {
    /// What some facets have within a box, as the bases of cones within their cells.
    pub(crate) fn facets_within(&self, facets: &[Patch], bounds: Bounds) -> (Layer, Vec<Patch>) {
        let (region, mut vertices, mut hosts) =
            (Polytope::upright(bounds, self.dimension()), Vec::new(), Vec::new());
        for &facet in facets {
            let pieces = within(Polytope::of_patch(self, facet).simplices(), region.half_spaces());
            // A small box has small pieces, so only a thin one is a sliver.
            let least = |piece: &[Point]| match *piece {
                [a, b, c] => self.measure(facet).sqrt() * area(&[a, b]).max(area(&[a, c])),
                _ => self.measure(facet),
            };
            for corners in pieces.into_iter().filter(|own| area(own) > SLIVER * least(own)) {
                vertices.extend(corners.into_iter().chain([self.centre(self.whole(facet.cell))]));
                hosts.push([facet.cell as u32, 0]);
            }
        }
        cones(self.dimension(), vertices, hosts)
    }
}

/// A heap of simplices whose last corners are their tips, and their bases.
fn cones(dimension: usize, vertices: Vec<Point>, hosts: Vec<[u32; 2]>) -> (Layer, Vec<Patch>) {
    let reference = ReferenceCell { shape: Shape::Simplex, dimension };
    let bases = reference.facets().into_iter().filter(|facet| !facet.has(dimension));
    let bases =
        bases.flat_map(|entity| (0..hosts.len()).map(move |cell| Patch { cell, entity })).collect();
    (Layer::new(Arc::new(Mesh::heap(reference, Form::Affine, vertices)), hosts), bases)
}

impl Surface {
    pub fn new(mesh: &Arc<Mesh>, facets: Vec<Patch>) -> Self {
        let tree = BoxTree::new(facets.iter().map(|&facet| mesh.bounds(facet)));
        Self {
            slack: mesh.extent().map(slack).into_iter().fold(0.0, f64::max),
            mesh: mesh.clone(),
            facets,
            tree,
        }
    }

    /// The facets that may come within a distance of a box.
    fn near(&self, bounds: Bounds, distance: f64) -> Vec<usize> {
        let mut found = Vec::new();
        self.tree
            .visit(&bounds.map(|[start, end]| [start - distance, end + distance]), &mut |number| {
                found.push(number)
            });
        found.sort_unstable();
        found
    }

    /// Where a facet of another mesh lies on the surface, with its cell on the same side.
    pub fn contacts(&self, other: &Mesh, facet: Patch) -> Vec<Contact> {
        let (simplices, facing) =
            (Polytope::of_patch(other, facet).simplices(), Vector3::from(other.normal(facet)));
        let mut contacts = Vec::new();
        for number in self.near(other.bounds(facet), self.slack) {
            let own = self.facets[number];
            let (origin, normal) = self.plane(number);
            let sides = Polytope::of(&self.mesh, own.cell)
                .half_spaces()
                .into_iter()
                .zip(self.mesh.reference.facets());
            let rim = sides.filter(|side| side.1 != own.entity).map(|side| side.0);
            let least = SLIVER * self.mesh.measure(own).min(other.measure(facet));
            for corners in
                within(simplices.clone(), rim).into_iter().filter(|_| normal.dot(&facing) > 0.0)
            {
                let lies_on = corners
                    .iter()
                    .all(|&x| normal.dot(&(Vector3::from(x) - origin)).abs() <= self.slack);
                let area = area(&corners);
                contacts.extend((lies_on && area > least).then_some(Contact {
                    facet: number,
                    area,
                    corners,
                }));
            }
        }
        contacts
    }

    /// Whether it passes through a cell of another mesh, by more than rounding.
    pub fn cuts(&self, other: &Mesh, cell: usize) -> bool {
        self.near(other.cell_bounds(cell), 0.0).into_iter().any(|number| {
            let sides = Polytope::of(other, cell)
                .half_spaces()
                .into_iter()
                .map(|side| side.inset(self.slack));
            !within(Polytope::of_patch(&self.mesh, self.facets[number]).simplices(), sides)
                .is_empty()
        })
    }

    /// What some facets of another mesh have in common with it. Each piece is the base of a cone
    /// within a cell of the surface, and its cell and its base are returned.
    pub fn overlay(&self, other: &Mesh, facets: &[Patch]) -> (Layer, Vec<Patch>) {
        let (mut vertices, mut hosts) = (Vec::new(), Vec::new());
        for &facet in facets {
            for Contact { facet: number, corners, .. } in self.contacts(other, facet) {
                let host = self.facets[number].cell;
                vertices
                    .extend(corners.into_iter().chain([self.mesh.centre(self.mesh.whole(host))]));
                hosts.push([facet.cell as u32, host as u32]);
            }
        }
        cones(other.dimension(), vertices, hosts)
    }

    /// The facets of a mesh that lie wholly on it, with their contacts. It is `None` if one lies on it in part.
    pub fn facets_on(&self, other: &Mesh) -> Option<Vec<(Patch, Vec<Contact>)>> {
        let mut found = Vec::new();
        for facet in other.boundary_facets() {
            let contacts = self.contacts(other, facet);
            match contacts.iter().map(|own| own.area).sum::<f64>() / other.measure(facet) {
                share if share > 1.0 - MOST_UNCOVERED => found.push((facet, contacts)),
                share if share > MOST_UNCOVERED => return None,
                _ => {}
            }
        }
        Some(found)
    }

    /// A point within `distance` of the surface, moved onto it: onto a vertex if one is that near,
    /// and else onto the planes of all facets that are.
    pub fn snapped(&self, point: Point, distance: f64) -> Point {
        let (near, mut point) = (self.near(point.map(|x| [x; 2]), distance), Vector3::from(point));
        let mut vertices = near.iter().flat_map(|&number| self.mesh.points_of(self.facets[number]));
        if let Some(vertex) =
            vertices.find(|&vertex| (Vector3::from(vertex) - point).norm() <= distance)
        {
            return vertex;
        }
        let (start, mut held) = (point, Vec::<Vector3<f64>>::new());
        for (origin, normal) in near.into_iter().map(|number| self.plane(number)) {
            // The move keeps the point on the planes so far.
            let free = held.iter().fold(normal, |rest, unit| rest - unit * unit.dot(&rest));
            let moved = point - free * normal.dot(&(point - origin)) / free.norm_squared();
            if free.norm() > LEAST_ANGLE && (moved - start).norm() <= distance {
                point = moved;
                held.push(free.normalize());
            }
        }
        if (point - start).norm() <= ROUNDING * self.slack { start.into() } else { point.into() }
    }

    fn plane(&self, number: usize) -> (Vector3<f64>, Vector3<f64>) {
        let facet = self.facets[number];
        (
            self.mesh.points_of(facet).next().unwrap_or_default().into(),
            self.mesh.normal(facet).into(),
        )
    }
}

/// Planes at a smaller angle count as one, and a move within this share of the slack as none.
const LEAST_ANGLE: f64 = 1e-4;
const ROUNDING: f64 = 0.1;

/// That of a point is 1.
fn area(corners: &[Point]) -> f64 {
    let edge = |n: usize| Vector3::from(corners[n]) - Vector3::from(corners[0]);
    match corners.len() {
        1 => 1.0,
        2 => edge(1).norm(),
        _ => 0.5 * edge(1).cross(&edge(2)).norm(),
    }
}
