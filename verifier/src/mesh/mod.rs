//! Meshes of one cell shape, in 1D, 2D and 3D.
//!
//! Those that users make or see conform, and are affine. Those on which a function is only
//! evaluated may have hanging nodes or [warped](warp) cells, or be a heap of unconnected pieces.

mod bisection;
mod clipping;
mod common;
mod cones;
mod faces;
mod geometry;
mod newton;
mod overlay;
mod reference_cell;
mod refinement;
mod search;
mod shards;
mod structured;
mod subdivision;
mod surface;
mod validation;
mod warp;

use std::sync::OnceLock;

use heatproof_problems::Point;
use nalgebra::Vector3;
use rustc_hash::FxHashMap;

pub(crate) use bisection::{Bounds, Cluster, around, bisect, diameter, enclose};
pub(crate) use faces::slack;
pub(crate) use geometry::Geometry;
pub(crate) use newton::preimage;
pub(crate) use overlay::{Layer, Overlay};
pub use reference_cell::Shape;
pub(crate) use reference_cell::{Entity, ReferenceCell};
pub(crate) use search::{BoxTree, meet};
pub(crate) use shards::{Ranges, Shard, Shards};
pub(crate) use structured::divide;
pub(crate) use surface::{Contact, Surface};
pub(crate) use validation::{Tiling, Touch, drop_unused, place};
pub(crate) use warp::{CUBE, Form, Multilinear, Warp};

/// Vertices, and cells of one affine shape that meet in whole faces.
#[derive(Debug)]
pub struct Mesh {
    reference: ReferenceCell,
    form: Form,
    vertices: Vec<Point>,
    cells: Vec<u32>,
    /// Of a warped cell, that at its centre.
    geometries: Vec<Geometry>,
    classes: Vec<u32>,
    clusters: OnceLock<(Vec<u32>, Cluster)>,
}

/// An entity of one cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Patch {
    pub cell: usize,
    pub entity: Entity,
}

impl Mesh {
    /// Trusts its input: every vertex is used, and each cell is in reference order.
    pub(crate) fn from_parts(
        reference: ReferenceCell,
        vertices: Vec<Point>,
        cells: Vec<u32>,
    ) -> Self {
        Self::of_form(reference, Form::Affine, vertices, cells)
    }

    /// The same for cells of any form.
    pub(crate) fn of_form(
        reference: ReferenceCell,
        form: Form,
        vertices: Vec<Point>,
        cells: Vec<u32>,
    ) -> Self {
        let (geometries, classes) = match form {
            Form::Affine => geometry::classify(reference, &vertices, &cells),
            _ => geometry::at_centres(reference, &vertices, &cells),
        };
        Self { reference, form, vertices, cells, geometries, classes, clusters: OnceLock::new() }
    }

    /// Cells that share no vertices, from the corners of one after another.
    pub(crate) fn heap(reference: ReferenceCell, form: Form, corners: Vec<Point>) -> Self {
        let cells = (0..corners.len() as u32).collect();
        Self::of_form(reference, form, corners, cells)
    }

    pub(crate) fn form(&self) -> Form {
        self.form
    }

    /// The number of space dimensions.
    pub fn dimension(&self) -> usize {
        self.reference.dimension
    }

    /// The shape of the cells.
    pub fn shape(&self) -> Shape {
        self.reference.shape
    }

    /// The vertices.
    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.classes.len()
    }

    /// The vertices of a cell. Those of a box are in tensor order: bit a of a vertex's
    /// position in the list tells on which side it lies along the cell's axis a.
    ///
    /// # Panics
    /// If there is no such cell.
    pub fn cell(&self, cell: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.corners(cell).iter().map(|&vertex| vertex as usize)
    }

    /// The length, area or volume of a cell.
    ///
    /// # Panics
    /// If there is no such cell.
    pub fn cell_volume(&self, cell: usize) -> f64 {
        self.measure(self.whole(cell))
    }

    pub(crate) fn volume(&self) -> f64 {
        (0..self.cell_count()).map(|cell| self.cell_volume(cell)).sum()
    }

    pub(crate) fn reference_cell(&self) -> ReferenceCell {
        self.reference
    }

    pub(crate) fn corners(&self, cell: usize) -> &[u32] {
        let count = self.reference.vertex_count();
        &self.cells[cell * count..][..count]
    }

    /// Congruent cells have the same class.
    pub(crate) fn class(&self, cell: usize) -> u32 {
        self.classes[cell]
    }

    pub(crate) fn class_count(&self) -> usize {
        self.geometries.len()
    }

    pub(crate) fn geometry(&self, cell: usize) -> &Geometry {
        &self.geometries[self.classes[cell] as usize]
    }

    /// The least height of a cell, to within a small factor.
    pub(crate) fn finest_scale(&self) -> f64 {
        self.geometries.iter().map(|geometry| geometry.thickness).fold(f64::INFINITY, f64::min)
    }

    /// The h for which 1/h² is the mean over Ω of that of the cells' heights.
    pub(crate) fn mean_scale(&self) -> f64 {
        let each = (0..self.cell_count())
            .map(|cell| self.cell_volume(cell) / self.geometry(cell).thickness.powi(2));
        (self.volume() / each.sum::<f64>()).sqrt()
    }

    /// Where a point of the reference cell lies in `cell`. It goes by the cell's own vertices,
    /// since those of a class agree only to rounding.
    pub(crate) fn map(&self, cell: usize, local: Point) -> Point {
        if !self.is_affine() {
            return self.multilinear(self.whole(cell)).at(local);
        }
        let (corners, reference) = (self.corners(cell), self.reference);
        let origin = self.vertices[corners[0] as usize];
        let mut offset = [0.0; 3];
        for (axis, share) in local.iter().enumerate().take(reference.dimension) {
            let end = self.vertices[corners[reference.vertex_along(axis)] as usize];
            offset = std::array::from_fn(|i| offset[i] + share * (end[i] - origin[i]));
        }
        std::array::from_fn(|i| origin[i] + offset[i])
    }

    pub(crate) fn measure(&self, patch: Patch) -> f64 {
        match self.form {
            Form::Affine => self.geometry(patch.cell).measure(self.reference, patch.entity),
            _ => self.multilinear(patch).measure(),
        }
    }

    /// The outward unit normal at the centre of a facet. One that lies across an axis has that axis exactly.
    pub(crate) fn normal(&self, facet: Patch) -> Point {
        let reference = Vector3::from(self.reference.area_normal(facet.entity));
        let inverse = match self.form {
            Form::Affine => self.geometry(facet.cell).inverse,
            _ => {
                let centre = self.reference.embed(facet.entity, [0.5; 3]);
                self.multilinear(self.whole(facet.cell))
                    .jacobian(centre)
                    .try_inverse()
                    .unwrap_or_default()
            }
        };
        let normal = inverse.tr_mul(&reference).normalize();
        let (axis, bounds) = (normal.iamax(), self.bounds(facet));
        if bounds[axis][0] == bounds[axis][1] {
            return std::array::from_fn(|i| if i == axis { normal[i].signum() } else { 0.0 });
        }
        normal.into()
    }

    /// The mean of a patch's vertices.
    pub(crate) fn centre(&self, patch: Patch) -> Point {
        let (first, count) =
            (self.points_of(patch).next().unwrap_or_default(), patch.entity.vertices().count());
        std::array::from_fn(|i| {
            first[i] + self.points_of(patch).map(|x| x[i] - first[i]).sum::<f64>() / count as f64
        })
    }

    /// How far a point is inside a cell, as a share of its height. It is negative outside.
    pub(crate) fn depth(&self, cell: usize, point: Point) -> f64 {
        let origin = Vector3::from(self.vertices[self.corners(cell)[0] as usize]);
        let local = self.geometry(cell).inverse * (Vector3::from(point) - origin);
        let own = local.rows(0, self.dimension());
        own.min().min(1.0 - if self.shape() == Shape::Simplex { own.sum() } else { own.max() })
    }

    pub(crate) fn whole(&self, cell: usize) -> Patch {
        Patch { cell, entity: self.reference.whole() }
    }

    pub(crate) fn whole_cells(&self) -> Vec<Patch> {
        let entity = self.reference.whole();
        (0..self.cell_count()).map(|cell| Patch { cell, entity }).collect()
    }

    pub(crate) fn points_of(&self, patch: Patch) -> impl Iterator<Item = Point> + '_ {
        let corners = self.corners(patch.cell);
        patch.entity.vertices().map(|vertex| self.vertices[corners[vertex] as usize])
    }

    pub(crate) fn bounds(&self, patch: Patch) -> Bounds {
        around(self.points_of(patch))
    }

    pub(crate) fn cell_bounds(&self, cell: usize) -> Bounds {
        self.bounds(Patch { cell, entity: self.reference.whole() })
    }

    /// The least box around the mesh.
    pub(crate) fn extent(&self) -> Bounds {
        around(self.vertices.iter().copied())
    }

    /// Names an entity of at most four vertices alike from every cell that has it.
    pub(crate) fn key(&self, patch: Patch) -> [u32; 4] {
        let corners = self.corners(patch.cell);
        let mut key = [u32::MAX; 4];
        for (slot, vertex) in key.iter_mut().zip(patch.entity.vertices()) {
            *slot = corners[vertex];
        }
        key.sort_unstable();
        key
    }

    /// The facets that belong to one cell only.
    pub(crate) fn boundary_facets(&self) -> Vec<Patch> {
        self.pair_facets(|_, _| {})
    }

    /// The same, after `visit` has seen each other facet from both its cells.
    pub(crate) fn pair_facets(&self, mut visit: impl FnMut(Patch, Patch)) -> Vec<Patch> {
        let facets = self.reference.facets();
        let mut open = FxHashMap::default();
        for cell in 0..self.cell_count() {
            for &entity in &facets {
                let patch = Patch { cell, entity };
                let key = self.key(patch);
                match open.remove(&key) {
                    Some(other) => visit(other, patch),
                    None => drop(open.insert(key, patch)),
                }
            }
        }
        let mut boundary: Vec<Patch> = open.into_values().collect();
        boundary.sort_unstable();
        boundary
    }

    /// The cells in the order of their recursive bisection, and the tree of that bisection.
    pub(crate) fn clusters(&self) -> &(Vec<u32>, Cluster) {
        self.clusters.get_or_init(|| {
            let bounds: Vec<Bounds> =
                self.whole_cells().into_iter().map(|p| self.bounds(p)).collect();
            let mut order: Vec<u32> = (0..self.cell_count() as u32).collect();
            let tree = Cluster::new(&mut order, &bounds);
            (order, tree)
        })
    }
}
