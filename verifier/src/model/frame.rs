//! The case's own mesh of Ω. It tells any other mesh its zones and its boundary parts.

use std::sync::Arc;

use heatproof_problems::{Geometry, Point};
use rustc_hash::FxHashMap;

use crate::mesh::{Mesh, Patch, Shape, Surface, diameter, place};
use crate::quadrature::{MIXED, Zone};
use crate::{Error, Result, parallel};

/// So many cells make a task for a thread.
const TASK: usize = 1024;
/// A facet's rim is at most so many times its diameter, with room for rounding on both meshes.
const RIM: f64 = 8.0;

pub(crate) struct Frame {
    pub mesh: Arc<Mesh>,
    /// The mesh file, unless Ω is a box.
    pub file: Option<String>,
    pub boundary: Surface,
    /// The part of each facet of that.
    pub parts: Vec<usize>,
    pub(super) zone_count: usize,
    zones: Vec<Zone>,
    /// The facets between two zones.
    interfaces: Surface,
}

impl Frame {
    pub(super) fn new(geometry: &Geometry, dimension: usize) -> Result<Self> {
        let cells: Vec<usize> = geometry.cells.iter().flat_map(|cell| cell.0).copied().collect();
        let mesh = Mesh::new(dimension, Shape::Simplex, geometry.vertices.clone(), &cells);
        let mesh = Arc::new(mesh.map_err(|error| match (error, &geometry.file) {
            (Error::Mesh(cause), Some(file)) => {
                Error::File { path: file.escape_debug().to_string().into(), cause }
            }
            (error, _) => error,
        })?);
        let zones: Vec<Zone> = geometry.cells.iter().map(|cell| cell.1 as Zone).collect();
        let mut interfaces = Vec::new();
        let facets = mesh
            .pair_facets(|a, b| interfaces.extend((zones[a.cell] != zones[b.cell]).then_some(a)));
        let labelled = geometry
            .facets
            .iter()
            .map(|(own, part)| (key(own.iter().map(|&n| geometry.vertices[n])), part));
        let labels: FxHashMap<_, _> = labelled.collect();
        Ok(Self {
            file: geometry.file.clone(),
            parts: facets.iter().map(|&facet| labels[&key(mesh.points_of(facet))]).collect(),
            boundary: Surface::new(&mesh, facets),
            zone_count: geometry.zones,
            zones,
            interfaces: Surface::new(&mesh, interfaces),
            mesh,
        })
    }

    /// The facets of one boundary part.
    pub fn facets_of(&self, part: usize) -> impl Iterator<Item = Patch> + Clone {
        self.boundary
            .facets
            .iter()
            .zip(&self.parts)
            .filter(move |own| *own.1 == part)
            .map(|own| *own.0)
    }

    /// The zone of each cell of another mesh of Ω, or nothing if there is one zone.
    pub(super) fn zones_of(&self, other: &Mesh) -> Vec<Zone> {
        if self.zone_count == 1 {
            return Vec::new();
        }
        let tree = self.mesh.tree();
        let zone = |&cell: &Patch| {
            let host = self.mesh.locate(&tree, other.centre(cell));
            if self.interfaces.cuts(other, cell.cell) { MIXED } else { self.zones[host] }
        };
        parallel::map(other.whole_cells().chunks(TASK), |cells| {
            Vec::from_iter(cells.iter().map(zone))
        })
        .concat()
    }

    /// The parts on which a facet of another mesh lies, the largest share first. There is none if
    /// it leaves the boundary by more than rounding.
    pub(super) fn parts_of(&self, other: &Mesh, facet: Patch) -> Vec<usize> {
        let mut areas: Vec<(usize, f64)> = Vec::new();
        for contact in self.boundary.contacts(other, facet) {
            match areas.iter_mut().find(|own| own.0 == self.parts[contact.facet]) {
                Some(own) => own.1 += contact.area,
                None => areas.push((self.parts[contact.facet], contact.area)),
            }
        }
        let rounding = RIM
            * self.boundary.slack
            * [0.0, 1.0, diameter(other.bounds(facet))][other.dimension() - 1];
        let is_covered =
            areas.iter().map(|own| own.1).sum::<f64>() >= other.measure(facet) - rounding;
        areas.sort_by(|a, b| b.1.total_cmp(&a.1));
        let counting = areas
            .into_iter()
            .enumerate()
            .filter(|&(rank, (_, area))| is_covered && (rank == 0 || area > rounding));
        counting.map(|(_, (part, _))| part).collect()
    }

    /// Refuses meshes whose boundary leaves out a facet of Ω's, as one that fills a hole does.
    pub(super) fn check_reached(&self, meshes: &[&Mesh]) -> Result<()> {
        let mut areas = vec![0.0; self.boundary.facets.len()];
        for mesh in meshes {
            let contacts =
                parallel::map(mesh.boundary_facets(), |facet| self.boundary.contacts(mesh, facet));
            contacts.iter().flatten().for_each(|own| areas[own.facet] += own.area);
        }
        let missed = self
            .boundary
            .facets
            .iter()
            .zip(areas)
            .find(|&(&facet, area)| area < 0.5 * self.mesh.measure(facet));
        missed.map_or(Ok(()), |(&facet, _)| {
            let at = place(&self.mesh.centre(facet)[..self.mesh.dimension()]);
            Err(Error::Mesh(format!(
                "the mesh covers another domain than the case's: it has no boundary at {at}"
            )))
        })
    }

    /// A point within `distance` of the boundary or of an interface, moved onto it.
    pub fn snapped(&self, point: Point, distance: f64) -> Point {
        self.boundary.snapped(self.interfaces.snapped(point, distance), distance)
    }
}

/// Names a facet by its corners, in whatever order.
fn key(corners: impl Iterator<Item = Point>) -> Vec<[u64; 3]> {
    let mut key: Vec<_> = corners.map(|point| point.map(f64::to_bits)).collect();
    key.sort_unstable();
    key
}
