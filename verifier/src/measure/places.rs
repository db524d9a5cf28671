//! Where a function of v's space is integrated against the case's formulas.
//!
//! Where v's mesh does not follow the planes, the materials or the boundary parts, it is cut along them.

use std::borrow::Cow;
use std::sync::Arc;

use super::split_facet;
use crate::Result;
use crate::element::{Restriction, Slab, Space};
use crate::mesh::{Bounds, Layer, Mesh, Overlay, Patch, Shape, Shards, Surface, meet};
use crate::model::{Cylinder, Output, Placement};
use crate::quadrature::{MIXED, Zone};

/// Some cells, or the facets of one boundary part.
pub(super) struct Place {
    /// That of the patches' mesh.
    pub space: Arc<Space>,
    pub zones: Vec<Zone>,
    pub patches: Vec<Patch>,
    pub part: Option<usize>,
    /// v on pieces of its cells, and the cell of each, unless the patches are of its own mesh.
    pieces: Option<(Restriction, Vec<[u32; 2]>)>,
}

impl Place {
    /// For each of `parts`, its facets, and for `None` the cells. The `placement` is that of
    /// v's mesh, if that conforms.
    pub fn all(
        cylinder: &Cylinder,
        space: &Arc<Space>,
        placement: Option<&Placement>,
        parts: &[Option<usize>],
    ) -> Result<Vec<Self>> {
        let follows = |own: &&Placement| own.split.is_none() && !own.zones.contains(&MIXED);
        let is_plain = cylinder.frame.is_none() && parts == [None];
        let mut all = match placement.filter(follows) {
            _ if cylinder.has_plane_through(&space.mesh) => Self::cut(cylinder, space, parts)?,
            Some(own) => parts.iter().map(|&part| Self::own(space, own, part)).collect(),
            None if is_plain => vec![Self::of(space, Vec::new(), space.mesh.whole_cells(), None)],
            None => Self::cut(cylinder, space, parts)?,
        };
        all.retain(|own| !own.patches.is_empty());
        Ok(all)
    }

    /// On v's own mesh.
    pub fn own(space: &Arc<Space>, placement: &Placement, part: Option<usize>) -> Self {
        let patches =
            part.map_or_else(|| space.mesh.whole_cells(), |own| placement.parts[own].clone());
        Self::of(space, placement.zones.clone(), patches, part)
    }

    fn of(space: &Arc<Space>, zones: Vec<Zone>, patches: Vec<Patch>, part: Option<usize>) -> Self {
        Self { space: space.clone(), zones, patches, part, pieces: None }
    }

    fn cut(cylinder: &Cylinder, space: &Arc<Space>, parts: &[Option<usize>]) -> Result<Vec<Self>> {
        let (outline, mut all) = (cylinder.outline()?, Vec::new());
        let theirs = Placement::new(&outline, cylinder)?;
        for &part in parts {
            let layers = match part {
                Some(part) => vec![facets(&space.mesh, &outline, &theirs.parts[part])?],
                None => cells(&space.mesh, &outline),
            };
            let each = layers.into_iter().filter(|own| !own.1.is_empty());
            all.extend(each.map(|(layer, patches)| {
                Self::on(space, theirs.zones_on(&layer), (layer, patches), part)
            }));
        }
        Ok(all)
    }

    /// What an affine mesh has within an output's box: of its cells, or of Ω's boundary.
    pub fn within(output: &Output, space: &Arc<Space>, bounds: Bounds) -> Result<Vec<Self>> {
        let mesh = &space.mesh;
        let layers = if !output.parts.is_empty() {
            let mut facets = mesh.boundary_facets();
            facets.retain(|&facet| {
                meet(&mesh.bounds(facet), &bounds)
                    && output.counts(mesh, facet)
                    && output.adjoint.cylinder.is_on_boundary(mesh, facet)
            });
            vec![mesh.facets_within(&facets, bounds)]
        } else {
            cells(mesh, &Mesh::structured(&bounds[..mesh.dimension()], 1, Shape::Box)?)
        };
        let each = layers.into_iter().filter(|own| !own.1.is_empty());
        Ok(each.map(|own| Self::on(space, Vec::new(), own, None)).collect())
    }

    fn on(
        space: &Arc<Space>,
        zones: Vec<Zone>,
        (layer, patches): (Layer, Vec<Patch>),
        part: Option<usize>,
    ) -> Self {
        let mut place = Self::of(space, zones, patches, part);
        if !Arc::ptr_eq(&layer.mesh, &space.mesh) {
            let restriction = Restriction::onto(&layer, space);
            (place.space, place.pieces) =
                (restriction.space.clone(), Some((restriction, layer.hosts)));
        }
        place
    }

    /// A slab of v, in its space.
    pub fn slab<'s>(&self, slab: &'s Slab) -> Cow<'s, Slab> {
        self.pieces.as_ref().map_or(Cow::Borrowed(slab), |own| Cow::Owned(own.0.of_slab(slab)))
    }

    /// The cell of v that holds one of its mesh.
    pub fn host(&self, cell: usize) -> usize {
        self.pieces.as_ref().map_or(cell, |own| own.1[cell][0] as usize)
    }
}

/// Warped cells are not cut. Their rules adapt to what crosses them.
fn cells(mesh: &Arc<Mesh>, outline: &Mesh) -> Vec<(Layer, Vec<Patch>)> {
    let layers = if mesh.is_affine() {
        Overlay::new(mesh, outline).layers
    } else {
        vec![Shards::whole(mesh, outline)]
    };
    let with_patches = |layer: Layer| {
        let patches = layer.cells.iter().map(|&cell| layer.mesh.whole(cell)).collect();
        (layer, patches)
    };
    layers.into_iter().map(with_patches).collect()
}

/// What a mesh has on some facets of the outline.
fn facets(mesh: &Arc<Mesh>, outline: &Arc<Mesh>, theirs: &[Patch]) -> Result<(Layer, Vec<Patch>)> {
    let surface = Surface::new(outline, theirs.to_vec());
    if mesh.is_affine() {
        return Ok(surface.overlay(mesh, &mesh.boundary_facets()));
    }
    let facets = surface.facets_on(mesh).ok_or_else(split_facet)?;
    Ok((Shards::whole(mesh, outline), facets.into_iter().map(|own| own.0).collect()))
}
