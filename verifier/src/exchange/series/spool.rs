//! Where the levels and the meshes of a series wait: in memory while they are few, and else in a
//! temporary file that has no name.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::SpooledTempFile;

use crate::element::{Mosaic, Space};
use crate::mesh::{Form, Mesh, ReferenceCell};
use crate::{Error, Result};

/// So many bytes stay in memory.
const HELD: usize = 1 << 22;

pub(super) struct Spool(Mutex<SpooledTempFile>);

/// Where some numbers start, in bytes, and how many they are.
#[derive(Clone, Copy)]
pub(super) struct Slot(u64, usize);

/// A mosaic that has been put away.
pub(super) struct Packed {
    /// The cell, its form, the degree, the vertices and the corners of each space.
    spaces: Vec<(ReferenceCell, Form, usize, [Slot; 2])>,
    misfit: f64,
}

impl Spool {
    pub fn new() -> Self {
        Self(Mutex::new(SpooledTempFile::new(HELD)))
    }

    pub fn put(&self, numbers: &[f64]) -> Result<Slot> {
        let bytes: Vec<_> = numbers.iter().map(|number| number.to_ne_bytes()).collect();
        self.with_file(|file| {
            let start = file.seek(SeekFrom::End(0))?;
            file.write_all(bytes.as_flattened()).map(|()| Slot(start, numbers.len()))
        })
    }

    pub fn get(&self, Slot(start, count): Slot) -> Result<Vec<f64>> {
        let mut bytes = vec![[0; size_of::<f64>()]; count];
        self.with_file(|file| {
            file.seek(SeekFrom::Start(start))
                .and_then(|_| file.read_exact(bytes.as_flattened_mut()))
        })?;
        Ok(bytes.into_iter().map(f64::from_ne_bytes).collect())
    }

    pub fn pack(&self, mosaic: &Mosaic) -> Result<Packed> {
        let pack = |Space { mesh, element, .. }: &Space| {
            let corners: Vec<f64> = (0..mesh.cell_count())
                .flat_map(|cell| mesh.corners(cell))
                .map(|&own| own.into())
                .collect();
            let slots = [self.put(mesh.vertices().as_flattened())?, self.put(&corners)?];
            Ok((mesh.reference_cell(), mesh.form(), element.degree, slots))
        };
        Ok(Packed {
            spaces: mosaic.iter().map(pack).collect::<Result<_>>()?,
            misfit: mosaic.misfit,
        })
    }

    pub fn unpack(&self, packed: &Packed) -> Result<Arc<Mosaic>> {
        let unpack = |&(reference, form, degree, [vertices, corners]): &(_, _, _, [Slot; 2])| {
            let vertices = self.get(vertices)?.as_chunks().0.to_vec();
            let corners = self.get(corners)?.into_iter().map(|own| own as u32).collect();
            Ok(Space::lagrange(
                &Arc::new(Mesh::of_form(reference, form, vertices, corners)),
                degree,
            ))
        };
        Ok(Arc::new(Mosaic {
            spaces: packed.spaces.iter().map(unpack).collect::<Result<_>>()?,
            misfit: packed.misfit,
        }))
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut SpooledTempFile) -> io::Result<T>) -> Result<T> {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)).map_err(|cause| Error::File {
            path: std::env::temp_dir(),
            cause: format!("the levels of a long series cannot be kept here: {cause}; set TMPDIR to another folder"),
        })
    }
}
