//! Lagrange spaces on meshes that together tile a domain: one for each shape of cell.

use std::sync::Arc;

use heatproof_problems::Point;

use super::Space;
use crate::mesh::{Mesh, Shape};

/// Its cells, and the nodal values of its functions, are numbered one space after another. Its
/// cells need not meet in whole facets, and so its functions may jump.
#[derive(Debug)]
pub(crate) struct Mosaic {
    pub spaces: Vec<Arc<Space>>,
    /// The share of a cell by which rounding may have left it apart from the next, or over it.
    pub misfit: f64,
}

/// One cell of a mosaic.
#[derive(Clone, Copy)]
pub(crate) struct Tile<'a> {
    pub space: &'a Space,
    pub cell: usize,
    /// The number of the space's first nodal value.
    pub offset: usize,
}

impl Mosaic {
    pub fn single(space: &Arc<Space>) -> Arc<Self> {
        Arc::new(Self { spaces: vec![space.clone()], misfit: 0.0 })
    }

    /// The same cells, with no node in common.
    pub fn broken(&self) -> Self {
        let apart = |space: &Arc<Space>| {
            let mesh = &space.mesh;
            let corners = mesh.whole_cells().into_iter().flat_map(|cell| mesh.points_of(cell));
            let heap = Mesh::heap(mesh.reference_cell(), mesh.form(), corners.collect());
            Space::lagrange(&Arc::new(heap), space.element.degree)
        };
        Self { spaces: self.spaces.iter().map(apart).collect(), misfit: self.misfit }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Space> {
        self.spaces.iter().map(|space| &**space)
    }

    pub fn meshes(&self) -> Vec<&Mesh> {
        self.spaces.iter().map(|space| &*space.mesh).collect()
    }

    pub fn size(&self) -> usize {
        self.spaces.iter().map(|space| space.size).sum()
    }

    pub fn cell_count(&self) -> usize {
        self.meshes().into_iter().map(Mesh::cell_count).sum()
    }

    pub fn volume(&self) -> f64 {
        self.meshes().into_iter().map(Mesh::volume).sum()
    }

    pub fn dimension(&self) -> usize {
        self.spaces[0].mesh.dimension()
    }

    pub fn degree(&self) -> usize {
        self.spaces.iter().map(|space| space.element.degree).fold(1, usize::max)
    }

    /// Simplices, if all cells are.
    pub fn shape(&self) -> Shape {
        if self.meshes().iter().all(|mesh| mesh.shape() == Shape::Simplex) {
            Shape::Simplex
        } else {
            Shape::Box
        }
    }

    /// The volume of a mean box, or of the d! simplices that fill one.
    pub fn mean_box(&self) -> f64 {
        let boxes = self
            .meshes()
            .into_iter()
            .map(|mesh| mesh.cell_count() as f64 * mesh.reference_cell().volume());
        self.volume() / boxes.sum::<f64>()
    }

    pub fn nodes(&self) -> Vec<Point> {
        self.spaces.iter().flat_map(|space| space.nodes()).collect()
    }

    pub fn is_affine(&self) -> bool {
        self.iter().all(|space| space.mesh.is_affine())
    }

    /// The number of a space's first cell.
    pub fn first_cell(&self, space: usize) -> usize {
        self.iter().take(space).map(|own| own.mesh.cell_count()).sum()
    }

    /// A cell of one of the spaces.
    pub fn tile_in(&self, space: usize, cell: usize) -> Tile<'_> {
        let offset = self.spaces[..space].iter().map(|own| own.size).sum();
        Tile { space: &self.spaces[space], cell, offset }
    }

    /// A cell, by its number among all.
    pub fn tile(&self, mut cell: usize) -> Tile<'_> {
        let mut space = 0;
        while cell >= self.spaces[space].mesh.cell_count() {
            (cell, space) = (cell - self.spaces[space].mesh.cell_count(), space + 1);
        }
        self.tile_in(space, cell)
    }

    /// Each space's part of a function.
    pub fn split<'v>(&self, mut values: &'v [f64]) -> Vec<&'v [f64]> {
        self.spaces.iter().filter_map(|space| values.split_off(..space.size)).collect()
    }
}

impl<'a> Tile<'a> {
    pub fn new(space: &'a Space, cell: usize) -> Self {
        Self { space, cell, offset: 0 }
    }

    /// The numbers of its nodal values.
    pub fn dofs(self) -> impl Iterator<Item = usize> + Clone + 'a {
        self.space.dofs(self.cell).iter().map(move |&dof| self.offset + dof as usize)
    }

    /// Where its nodes lie.
    pub fn nodes(self) -> impl Iterator<Item = Point> + 'a {
        self.space.element.nodes.iter().map(move |node| self.space.mesh.map(self.cell, node.point))
    }
}
