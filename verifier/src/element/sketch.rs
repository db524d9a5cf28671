//! How a level is shown: on one affine mesh, with its values at the vertices.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Mosaic, Space};
use crate::mesh::{Mesh, ReferenceCell, Shape};

/// A mosaic of one affine mesh is shown as it is, and any other cut into simplices.
pub(crate) struct Sketch {
    pub mosaic: Arc<Mosaic>,
    pub space: Arc<Space>,
    /// The cell of the mosaic that each simplex comes from.
    hosts: Vec<usize>,
}

impl Sketch {
    pub fn new(mosaic: Arc<Mosaic>) -> Self {
        if let [only] = &mosaic.spaces[..]
            && only.mesh.is_affine()
        {
            return Self { space: only.clone(), hosts: Vec::new(), mosaic };
        }
        let (dimension, (mut vertices, mut cells, mut hosts)) =
            (mosaic.dimension(), <(Vec<_>, Vec<_>, Vec<_>)>::default());
        for (number, mesh) in mosaic.meshes().into_iter().enumerate() {
            for (corners, cell) in mesh.simplices() {
                cells.extend(corners.iter().map(|vertex| vertex + vertices.len() as u32));
                hosts.push(mosaic.first_cell(number) + cell);
            }
            vertices.extend(mesh.vertices());
        }
        let mesh =
            Mesh::from_parts(ReferenceCell { shape: Shape::Simplex, dimension }, vertices, cells);
        Self { space: Space::lagrange(&Arc::new(mesh), 1), hosts, mosaic }
    }

    /// That of the next level's mosaic.
    pub fn of(self, mosaic: &Arc<Mosaic>) -> Self {
        if Arc::ptr_eq(&self.mosaic, mosaic) { self } else { Self::new(mosaic.clone()) }
    }

    pub fn values<'v>(&self, level: &'v [f64]) -> Cow<'v, [f64]> {
        if self.hosts.is_empty() {
            return level.into();
        }
        let parts = self.mosaic.split(level).into_iter().zip(self.mosaic.meshes());
        parts.flat_map(|(values, mesh)| &values[..mesh.vertices().len()]).copied().collect()
    }

    /// Each cell's amount, shared evenly among its simplices.
    pub fn shared(&self, amounts: Vec<f64>) -> Vec<f64> {
        if self.hosts.is_empty() {
            return amounts;
        }
        let runs = self.hosts.chunk_by(|a, b| a == b);
        runs.flat_map(|run| run.iter().map(|&host| amounts[host] / run.len() as f64)).collect()
    }
}
