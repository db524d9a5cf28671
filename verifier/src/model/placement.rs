//! How a mesh lies in a problem: each cell's zone, and each boundary facet's part.

use heatproof_problems::Condition;

use super::{Cylinder, Frame};
use crate::element::Mosaic;
use crate::mesh::{Layer, Mesh, Patch, Tiling, place, slack};
use crate::quadrature::{MIXED, Zone};
use crate::{Error, Result, parallel};

/// The share by which the volumes of two meshes of Ω may differ, beside the gaps between their cells.
const MOST_SURPLUS: f64 = 1e-6;

pub(crate) struct Placement {
    /// Each cell's, or nothing if there is one zone.
    pub zones: Vec<Zone>,
    /// The facets of each boundary part.
    pub parts: Vec<Vec<Patch>>,
    /// Those of all Dirichlet parts.
    pub dirichlet: Vec<Patch>,
    /// The Dirichlet facets that lie on no face of a box.
    pub inner: Vec<Patch>,
    /// Words for a facet that lies in two parts, if there is one. It is listed under the larger.
    pub split: Option<String>,
}

impl Placement {
    pub fn new(mesh: &Mesh, cylinder: &Cylinder) -> Result<Self> {
        if mesh.dimension() != cylinder.dimension() {
            let (ours, theirs) = (mesh.dimension(), cylinder.dimension());
            return Err(Error::Mesh(format!("the mesh is {ours}D, but the case is {theirs}D")));
        }
        let (zones, dirichlet, inner, split) = Default::default();
        let mut this =
            Self { zones, parts: vec![Vec::new(); cylinder.parts.len()], dirichlet, inner, split };
        if cylinder.given_mesh().is_none() {
            check_within(mesh, cylinder.sides())?;
        }
        match cylinder.frame.as_ref().filter(|_| !cylinder.has_whole_faces()) {
            Some(frame) => this.follow_frame(mesh, cylinder, frame)?,
            None => this.follow_faces(mesh, cylinder)?,
        }
        let parts = cylinder.parts.iter().zip(&this.parts);
        let held = parts.filter(|(part, _)| matches!(part.condition, Condition::Dirichlet { .. }));
        this.dirichlet = held.flat_map(|(_, facets)| facets).copied().collect();
        this.zones = cylinder.frame.as_ref().map(|frame| frame.zones_of(mesh)).unwrap_or_default();
        Ok(this)
    }

    pub fn zone(&self, cell: usize) -> Zone {
        self.zones.get(cell).copied().unwrap_or(0)
    }

    /// The zone of each cell of a layer whose second hosts are cells of this mesh.
    pub fn zones_on(&self, layer: &Layer) -> Vec<Zone> {
        let hosts = layer.hosts.iter().filter(|_| !self.zones.is_empty());
        let mut zones: Vec<Zone> = hosts.map(|&[_, host]| self.zone(host as usize)).collect();
        for (zone, shard) in zones.iter_mut().zip(&layer.shards) {
            if shard.strays.iter().any(|stray| self.zone(stray.0) != *zone) {
                *zone = MIXED;
            }
        }
        zones
    }

    /// The constants of the box hold on a part of it only with Dirichlet data all round.
    fn follow_faces(&mut self, mesh: &Mesh, cylinder: &Cylinder) -> Result<()> {
        let (domain, rest) = (cylinder.sides(), cylinder.parts.len() - 1);
        for facet in mesh.boundary_facets() {
            let face = (0..domain.len()).find_map(|axis| mesh.face_of(facet, domain, axis));
            if face.is_none() && (rest > 0 || cylinder.frame.is_some()) {
                let when = if cylinder.frame.is_none() {
                    "when a face is Neumann"
                } else {
                    "when the case has materials, boundary tables, a capacity, advection or no time"
                };
                return Err(Error::Mesh(format!(
                    "the mesh does not fill the case's box, as it must {when}"
                )));
            }
            self.inner.extend(face.is_none().then_some(facet));
            self.parts[cylinder.parts.iter().position(|part| part.face == face).unwrap_or(rest)]
                .push(facet);
        }
        Ok(())
    }

    /// Ω is connected, so a mesh whose boundary is Ω's, with its cells on the inner side, covers just Ω.
    fn follow_frame(&mut self, mesh: &Mesh, cylinder: &Cylinder, frame: &Frame) -> Result<()> {
        let facets = mesh.boundary_facets();
        let at = |facet: Patch| {
            place(
                &mesh.centre(facet).map(|x| format!("{x:.5e}").parse().unwrap_or(x))
                    [..mesh.dimension()],
            )
        };
        for (&facet, parts) in
            facets.iter().zip(parallel::map(&facets, |&facet| frame.parts_of(mesh, facet)))
        {
            let Some(&largest) = parts.first() else {
                let (ours, theirs) = (mesh.volume() as f32, cylinder.volume() as f32);
                return Err(Error::Mesh(format!(
                    "the mesh covers another domain than the case's: its boundary facet at {} is not on the boundary \
                     of {}. Its measure is {ours}, and the domain's is {theirs}",
                    at(facet),
                    frame
                        .file
                        .as_ref()
                        .map_or("the box".into(), |file| file.escape_debug().to_string()),
                )));
            };
            if let (&[first, second, ..], None) = (&parts[..], &self.split) {
                let [first, second] =
                    [first, second].map(|part| cylinder.parts[part].name.escape_debug());
                self.split = Some(format!(
                    "the mesh's facet at {} lies in two boundary parts, `{first}` and `{second}`",
                    at(facet)
                ));
            }
            self.parts[largest].push(facet);
        }
        frame.check_reached(&[mesh])
    }
}

impl Cylinder {
    /// Whether cells that lie in Ω, and do not overlap, leave out no more of it than rounding does.
    pub fn is_filled_by(&self, mosaic: &Mosaic) -> bool {
        let missing = 1.0 - mosaic.volume() / self.volume();
        missing <= MOST_SURPLUS + (2 * self.dimension()) as f64 * mosaic.misfit
    }

    pub fn is_on_boundary(&self, mesh: &Mesh, facet: Patch) -> bool {
        match self.frame.as_ref().filter(|frame| frame.file.is_some()) {
            Some(frame) => !frame.parts_of(mesh, facet).is_empty(),
            None => {
                (0..self.dimension()).any(|axis| mesh.face_of(facet, self.sides(), axis).is_some())
            }
        }
    }

    /// How some meshes that need not conform fit together, if they cover Ω just once. Their points
    /// are known to within `slack`.
    pub fn tiling(&self, meshes: &[&Mesh], slack: f64) -> Result<Tiling> {
        let frame = self.frame.as_ref().filter(|frame| frame.file.is_some());
        if frame.is_none() {
            meshes.iter().try_for_each(|mesh| check_within(mesh, self.sides()))?;
        }
        let tiling = Tiling::new(meshes, slack, |mesh, facet| self.is_on_boundary(mesh, facet))?;
        frame.map(|frame| frame.check_reached(meshes)).transpose()?;
        // Ω is connected, so all of it is now covered equally often.
        let count = meshes.iter().map(|mesh| mesh.volume()).sum::<f64>() / self.volume();
        if (count - 1.0).abs() > MOST_SURPLUS + (2 * self.dimension()) as f64 * tiling.misfit {
            return Err(Error::Mesh(format!(
                "the cells overlap: they cover the domain {} times",
                count as f32
            )));
        }
        Ok(tiling)
    }
}

fn check_within(mesh: &Mesh, domain: &[[f64; 2]]) -> Result<()> {
    for (axis, &[start, end]) in domain.iter().enumerate() {
        let inside = start - slack([start, end])..=end + slack([start, end]);
        if let Some(vertex) = mesh.vertices().iter().find(|v| !inside.contains(&v[axis])) {
            return Err(Error::Mesh(format!(
                "the mesh does not fit the case: the vertex {:?} lies outside the box {domain:?}",
                &vertex[..domain.len()]
            )));
        }
    }
    Ok(())
}
