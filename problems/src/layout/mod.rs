//! Where a case's materials and boundary parts lie.
//!
//! A material that is a set of cells is a zone of its own. The cells that are left make one more
//! zone, in whose formulas the tests of the other materials stand as `if`s.

mod gap;
mod materials;
mod parts;
mod selector;
mod support;
mod ties;

use std::collections::HashMap;
use std::sync::Arc;

use crate::definition::{Definition, Domain, Entry, Place};
use crate::enclosure::Extent;
use crate::error::{CaseErrorKind::*, Fault, Figure};
use crate::expression::Test;
use crate::geometry::{GroupedMesh, Simplices, corners, simplex};
use crate::graph::TIME;
use crate::{Face, Geometry, Point, limits};

pub use parts::slack;
pub use selector::Selector;
pub use support::{STRIDE, Support};

/// Planes that are nearer than this share of the box to a face, or to each other, count as one. So
/// `x > 1 - 1e-9` names the face x = 1, and no strip beside it.
const NEAR: f64 = 2e-6;

pub struct Layout {
    /// The box, and the interval from 0 to T.
    pub whole: Extent,
    pub zones: Vec<Zone>,
    /// There is none for a box with one material, and Dirichlet and Neumann faces.
    pub frame: Option<Frame>,
}

pub struct Zone {
    pub support: Support,
    /// At each point, the first whose test holds counts. The last has none.
    pub materials: Vec<Choice>,
}

pub struct Choice {
    /// Its place among the definition's materials.
    pub material: usize,
    pub test: Option<Test>,
    pub support: Support,
}

/// A mesh of Ω that follows the zones and the boundary parts.
pub struct Frame {
    pub mesh: Arc<GroupedMesh>,
    pub geometry: Geometry,
    /// The facets of each part that lie in each zone.
    patches: HashMap<(usize, usize), Support>,
}

/// A facet of the boundary.
pub struct Facet<'a> {
    pub vertices: &'a [usize],
    pub corners: Vec<Point>,
    pub normal: Point,
    /// A bound of the error in each component of the normal.
    pub tilt: f64,
    pub part: usize,
    pub zone: usize,
}

impl Layout {
    pub fn new(definition: &Definition, parameters: &[f64]) -> Result<Self, Fault> {
        let whole = whole(definition, parameters)?;
        if definition.features().is_empty() && matches!(definition.materials[0].place, Place::Rest)
        {
            let only = Choice { material: 0, test: None, support: whole.into() };
            return Ok(Self {
                whole,
                zones: vec![Zone { support: whole.into(), materials: vec![only] }],
                frame: None,
            });
        }
        let planes = planes(definition, &whole, parameters)?;
        let (mesh, file) = match &definition.domain {
            Domain::Mesh(mesh) => (mesh.clone(), Some(mesh.name.clone())),
            Domain::Box(sides) => {
                let line = |axis: usize| {
                    [&whole.0[axis][..1], &planes[axis], &whole.0[axis][1..]].concat()
                };
                (Arc::new(GroupedMesh::grid(&Vec::from_iter((0..sides.len()).map(line)))), None)
            }
        };
        let (zones, of_cells) = materials::zones(definition, &mesh, &whole, parameters)?;
        let of_facets = parts::assign(definition, &mesh, &whole, parameters)?;
        let geometry = Geometry {
            file,
            vertices: mesh.vertices.clone(),
            cells: relabelled(&mesh.cells, of_cells),
            facets: relabelled(&mesh.boundary, of_facets),
            zones: zones.len(),
            planes,
        };
        Ok(Self { whole, zones, frame: Some(Frame::new(mesh, geometry, whole.0[TIME])) })
    }

    /// Each material that lies anywhere, with its zone.
    pub fn choices(&self) -> impl Iterator<Item = (usize, &Choice)> {
        self.zones
            .iter()
            .enumerate()
            .flat_map(|(zone, own)| own.materials.iter().map(move |choice| (zone, choice)))
    }

    /// The frame's facets on the parts that are `wanted`.
    pub fn facets(&self, wanted: impl Fn(usize) -> bool + Copy) -> impl Iterator<Item = Facet<'_>> {
        self.frame.iter().flat_map(move |Frame { mesh, geometry, .. }| {
            let all = geometry.facets.iter().zip(mesh.boundary.iter());
            all.filter(move |((_, part), _)| wanted(*part)).map(|((vertices, part), (_, cell))| {
                let corners = corners(&mesh.vertices, vertices);
                let normal = simplex::normal(&corners, simplex::centre(&mesh.corners(cell)));
                let (tilt, zone) = (simplex::tilt(&corners, normal), geometry.cells.get(cell).1);
                Facet { vertices, corners, normal, tilt, part, zone }
            })
        })
    }

    /// Where a boundary part lies within a zone.
    pub fn supports_of(&self, definition: &Definition, part: usize, zone: usize) -> Vec<Support> {
        if let Some(frame) = &self.frame {
            return Vec::from_iter(frame.patches.get(&(part, zone)).cloned());
        }
        let part_at = |face: Face| {
            let named = definition
                .boundary
                .iter()
                .position(|own| matches!(own.place, Place::Face(own) if own == face));
            named.unwrap_or(definition.boundary.len() - 1)
        };
        let own = definition.faces().filter(|&face| part_at(face) == part);
        own.map(|face| self.whole.face(face).into()).collect()
    }
}

impl Frame {
    fn new(mesh: Arc<GroupedMesh>, geometry: Geometry, time: [f64; 2]) -> Self {
        let mut facets: HashMap<_, Vec<_>> = HashMap::new();
        for ((vertices, part), (_, cell)) in geometry.facets.iter().zip(mesh.boundary.iter()) {
            let own = facets.entry((part, geometry.cells.get(cell).1)).or_default();
            own.push(corners(&mesh.vertices, vertices));
        }
        let patches =
            facets.into_iter().filter_map(|(key, own)| Some((key, Support::of(own, time)?)));
        Self { mesh, geometry, patches: patches.collect() }
    }
}

impl Zone {
    /// The material at a point.
    pub fn choice_at(&self, point: Point, parameters: &[f64]) -> &Choice {
        let holds = |choice: &&Choice| {
            choice.test.as_ref().is_none_or(|test| test.holds(point, parameters))
        };
        self.materials.iter().find(holds).unwrap_or(&self.materials[0])
    }
}

fn relabelled(simplices: &Simplices, labels: Vec<usize>) -> Simplices {
    let mut simplices = simplices.clone();
    simplices.labels = labels;
    simplices
}

fn whole(definition: &Definition, parameters: &[f64]) -> Result<Extent, Fault> {
    let value = |entry: &Entry| entry.expr.value([0.0; 3], 0.0, parameters);
    let mut space = [[0.0; 2]; 3];
    match &definition.domain {
        Domain::Mesh(mesh) => space = mesh.extent(),
        Domain::Box(sides) => {
            for (side, ends) in space.iter_mut().zip(sides) {
                *side = ends.each_ref().map(value);
                check_side(*side).map_err(|message| {
                    IllPosed.at(ends[0].span.start..ends[1].span.end, message)
                })?;
            }
        }
    }
    let Some(entry) = &definition.final_time else { return Ok(Extent::of(space, [0.0, 1.0])) };
    let final_time = value(entry);
    if !(final_time > 0.0 && final_time.is_normal()) {
        let message =
            format!("`final_time` must be positive and finite, but is {}", Figure(final_time));
        return Err(IllPosed.at(entry.span.clone(), message));
    }
    Ok(Extent::of(space, [0.0, final_time]))
}

fn check_side([lower, upper]: [f64; 2]) -> Result<(), String> {
    if lower < upper && (upper - lower).is_normal() {
        return Ok(());
    }
    let cause = if lower >= upper {
        "is empty: its first end must be below its second"
    } else {
        "must have a finite length"
    };
    Err(format!("the interval [{}, {}] of `domain` {cause}", Figure(lower), Figure(upper)))
}

/// The planes on which the materials' tests turn, and on a box those of the boundary parts.
fn planes(
    definition: &Definition,
    whole: &Extent,
    parameters: &[f64],
) -> Result<[Vec<f64>; 3], Fault> {
    let materials = definition.materials.iter().map(|own| (&own.place, &own.span, true));
    let parts = definition.boundary.iter().map(|own| (&own.place, &own.span, false));
    let mut planes: [Vec<f64>; 3] = Default::default();
    for (place, span, is_material) in
        materials.chain(parts.filter(|_| matches!(definition.domain, Domain::Box(_))))
    {
        let Place::Where(test, _) = place else { continue };
        let selector = Selector::new(test, true, parameters);
        for (axis, own) in planes.iter_mut().enumerate().take(definition.dimension()) {
            for plane in selector.turns(whole, axis, is_material) {
                if own
                    .iter()
                    .chain(&whole.0[axis])
                    .all(|other| (other - plane).abs() > NEAR * whole.width(axis))
                {
                    own.push(plane);
                }
            }
        }
        let cells: usize = planes.iter().map(|own| own.len() + 1).product();
        if cells > limits::BLOCKS {
            let message = format!(
                "the planes on which the tests turn may cut the box into at most {} blocks",
                limits::BLOCKS
            );
            return Err(Limit.at(span.clone(), message));
        }
    }
    planes.iter_mut().for_each(|own| own.sort_by(f64::total_cmp));
    Ok(planes)
}
