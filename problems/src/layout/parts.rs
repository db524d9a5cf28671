//! Gives each facet of the boundary its part.

use super::{NEAR, Selector};
use crate::definition::{Definition, Domain, Part, Place};
use crate::enclosure::Extent;
use crate::error::{CaseErrorKind::IllPosed, Fault};
use crate::geometry::simplex::{around, centre};
use crate::geometry::{GroupedMesh, corners};
use crate::graph::TIME;
use crate::{Face, Point};

/// A mesher's rounding moves a vertex by at most these shares of the box and of its coordinates.
const ROUNDING: [f64; 2] = [1e-12, 4.0 * f64::EPSILON];
/// A test may change within this share of the rim of a mesh's facet, as x > 0.999 does beside x = 1.
const INSET: f64 = 0.1;

/// How far a mesher's rounding may move a vertex along an axis.
pub fn slack(whole: &Extent, axis: usize) -> f64 {
    let [start, end] = whole.0[axis];
    ROUNDING[0] * whole.width(axis) + ROUNDING[1] * start.abs().max(end.abs())
}

/// The number of each facet's part.
pub fn assign(
    definition: &Definition,
    mesh: &GroupedMesh,
    whole: &Extent,
    parameters: &[f64],
) -> Result<Vec<usize>, Fault> {
    let facets: Vec<Vec<Point>> =
        mesh.boundary.iter().map(|(facet, _)| corners(&mesh.vertices, facet)).collect();
    let rest = definition.boundary.len() - 1;
    let mut labels = vec![rest; facets.len()];
    for (number, part) in definition.boundary[..rest].iter().enumerate() {
        let refuse = |cause: String| {
            IllPosed.at(
                part.span.clone(),
                format!("the boundary part `{}` {cause}", part.name.escape_debug()),
            )
        };
        let members =
            members(definition, part, mesh, &facets, whole, parameters).map_err(refuse)?;
        if members.is_empty() {
            return Err(refuse("has no facet of the boundary".into()));
        }
        for facet in members {
            if labels[facet] != rest && labels[facet] != number {
                let (other, place) = (
                    definition.boundary[labels[facet]].name.escape_debug(),
                    mesh.show(centre(&facets[facet])),
                );
                return Err(refuse(format!(
                    "overlaps `{other}`: the facet at {place} is named twice"
                )));
            }
            labels[facet] = number;
        }
    }
    Ok(labels)
}

fn members(
    definition: &Definition,
    part: &Part,
    mesh: &GroupedMesh,
    facets: &[Vec<Point>],
    whole: &Extent,
    parameters: &[f64],
) -> Result<Vec<usize>, String> {
    let slack = |axis: usize| slack(whole, axis);
    let all = 0..facets.len();
    let lies_on = |face: Face, facet: usize| {
        let plane = whole.0[face.axis][usize::from(face.upper)];
        facets[facet].iter().all(|x| (x[face.axis] - plane).abs() <= slack(face.axis))
    };
    match &part.place {
        Place::Group(group) => Ok(mesh.groups[*group].members.clone()),
        Place::Face(face) => Ok(all.filter(|&n| lies_on(*face, n)).collect()),
        Place::Where(test, _) => {
            let selector =
                Selector::with_margin(test, (0..TIME).map(slack).fold(0.0, f64::max), parameters);
            let is_box = matches!(definition.domain, Domain::Box(_));
            let verdict = |facet: &Vec<Point>| {
                let found = match is_box {
                    true => verdict_on_box(&selector, facet, whole),
                    false => selector.verdict(facet, INSET),
                };
                found.map_err(|point| cuts(is_box, mesh.show(point)))
            };
            let verdicts: Vec<bool> = facets.iter().map(verdict).collect::<Result<_, _>>()?;
            let members: Vec<usize> = all.filter(|&n| verdicts[n]).collect();
            // Whoever names the part after a face means the test to choose within that.
            let mut faces = definition.faces();
            let face = faces.find(|face| part.name.eq_ignore_ascii_case(&face.to_string()));
            match members.iter().find(|&&n| face.is_some_and(|face| !lies_on(face, n))) {
                Some(&off) => Err(format!(
                    "has the name of a face, but its `where` also holds at {}; test for the face \
                     too, as in x == 0 and y < 0.5",
                    mesh.show(centre(&facets[off]))
                )),
                None => Ok(members),
            }
        }
        Place::Rest => Ok(Vec::new()),
    }
}

/// The other half of a facet's rectangle must agree with it.
fn verdict_on_box(selector: &Selector, facet: &[Point], whole: &Extent) -> Result<bool, Point> {
    let (verdict, sides, own) =
        (selector.verdict(facet, inset_of(facet, whole))?, around(facet), centre(facet));
    let opposite = std::array::from_fn(|i| sides[i][0] + (sides[i][1] - own[i]));
    if selector.holds(opposite) == verdict { Ok(verdict) } else { Err(centre(&[own, opposite])) }
}

/// A box is cut where its tests turn, so on a facet of it only the planes that were merged are left.
fn inset_of(facet: &[Point], whole: &Extent) -> f64 {
    let shares = around(facet)
        .into_iter()
        .enumerate()
        .map(|(axis, [start, end])| (end - start) / whole.width(axis));
    let least = shares.filter(|&share| share > 0.0).fold(1.0, f64::min);
    (2.0 * facet.len() as f64 * NEAR / least).min(1.0)
}

fn cuts(is_box: bool, place: String) -> String {
    match is_box {
        true => format!(
            "ends along a curve or a slanted line, or is not proven not to, near {place}; on a box it must be made of rectangles, so use a `mesh`, or an `if` in its data"
        ),
        false => format!(
            "ends within a facet, or is not proven not to, near {place}; a part is made of whole facets, so put a vertex of the mesh where it ends"
        ),
    }
}
