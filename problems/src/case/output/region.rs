//! Where an output is taken, and whether the norm bounds it there.

use crate::case::data::Data;
use crate::definition::{Domain, Output, Over};
use crate::error::{CaseErrorKind::IllPosed, Fault};
use crate::expression::{Comparison, Expr, Test};
use crate::geometry::simplex::around;
use crate::layout::{Facet, slack};
use crate::{Point, Problem};

/// A box that stands in for a point reaches this share of the domain to each side.
const SUGGESTED: f64 = 1e-3;
/// A thinner box than this share of its coordinates cannot be meshed.
const THINNEST: f64 = 1e-6;
/// A facet is parallel to a plane if its normal leans by less than this.
const PARALLEL: f64 = 1e-3;
/// A facet may have been meant to lie in a plane if it misses that by less than this share of the
/// domain, and its normal has more than this component across it.
const NEAR: f64 = 1e-6;
const FACING: f64 = 0.9;
/// A flat box reaches so many times a mesher's rounding to each side, so that no facet lies on its rim.
const REACH: f64 = 2.0;
/// A box that enters Ω by less than so many times that rounding only touches it.
const TOUCH: f64 = 100.0;
/// The bounds allow for points that move by this share of that rounding.
const OF_POINTS: f64 = 0.1;

type Sides = Vec<[f64; 2]>;

#[derive(Default)]
pub(super) struct Region {
    /// The boundary parts that it may meet, if it lies on the boundary.
    pub parts: Vec<usize>,
    pub planes: [Vec<f64>; 3],
    /// Its box, if it is one. An end that leaves nothing out is infinite.
    pub sides: Sides,
    /// The axis across which that is flat.
    pub flat: Option<usize>,
}

impl Region {
    pub fn new(data: &Data, output: &Output, parameters: &[f64]) -> Result<Self, Fault> {
        let refuse = |cause: String| {
            let message = format!("the output `{}` {cause}", output.name.escape_debug());
            IllPosed.at(output.span.clone(), message)
        };
        let sides =
            match &output.over {
                Over::Box(sides) => Some(Vec::from_iter(sides.iter().map(|ends| {
                    ends.each_ref().map(|end| end.expr.value([0.0; 3], 0.0, parameters))
                }))),
                Over::Face(face) => {
                    let mut sides = data.domain().to_vec();
                    sides[face.axis] = [sides[face.axis][usize::from(face.upper)]; 2];
                    Some(sides)
                }
                _ => None,
            };
        let region = match (sides, &output.over) {
            (Some(sides), _) => {
                Self::of_box(data, snapped(data, sides).map_err(refuse)?).map_err(refuse)?
            }
            (None, Over::Part(part)) => Self { parts: vec![*part], ..Self::default() },
            _ => Self::default(),
        };
        if output.is_final && !region.parts.is_empty() {
            let cause = "is taken on the boundary at one instant, which the error's norm does not \
                         bound; add time = \"mean\", or give a thin box beside the boundary";
            return Err(refuse(cause.into()));
        }
        Ok(region)
    }

    fn of_box(data: &Data, sides: Sides) -> Result<Self, String> {
        let (mut region, domain) = (Self::default(), data.domain());
        let flat =
            Vec::from_iter((0..sides.len()).filter(|&axis| sides[axis][0] == sides[axis][1]));
        match flat[..] {
            [] if meets_cells(data, &sides) => {}
            [] => return Err("has a box that lies outside the mesh".into()),
            [axis] if lies_on_boundary(data, &sides, axis)? => {
                region.flat = Some(axis);
                region.parts = (0..data.definition.boundary.len()).collect();
            }
            [axis] if domain[axis].contains(&sides[axis][0]) => {
                return Err("has no facet of the boundary".into());
            }
            _ => return Err(too_thin(data, &sides)),
        }
        for (axis, &[start, end]) in sides.iter().enumerate() {
            // A mesher's rounding must not decide whether a facet lies on a plane.
            let margin = if start == end { REACH * slack(&data.layout.whole, axis) } else { 0.0 };
            let lower = if start > domain[axis][0] { start - margin } else { f64::NEG_INFINITY };
            region
                .sides
                .push([lower, if end < domain[axis][1] { end + margin } else { f64::INFINITY }]);
            let is_inner =
                |own: &f64| start < end && domain[axis][0] < *own && *own < domain[axis][1];
            region.planes[axis].extend([start, end].into_iter().filter(is_inner));
        }
        Ok(region)
    }

    /// Whether a point is in its box. The ends join the `parameters`, and so count as exact.
    pub fn test(&self, parameters: &mut Vec<f64>) -> Test {
        let mut tests = Vec::new();
        for (axis, ends) in self.sides.iter().enumerate() {
            for (side, &end) in ends.iter().enumerate().filter(|own| own.1.is_finite()) {
                let mut sides = [Expr::Parameter(parameters.len()), Expr::Coordinate(axis)];
                parameters.push(end);
                sides.rotate_left(side);
                tests.push(Test::Compare(Comparison::LessOrEqual, Box::new(sides)));
            }
        }
        Test::All(tests)
    }
}

/// The box with each end on the face that it misses by rounding, if it is a box within the case's.
fn snapped(data: &Data, mut sides: Sides) -> Result<Sides, String> {
    for (axis, (side, whole)) in sides.iter_mut().zip(data.domain()).enumerate() {
        // Moving an inner end changes the region.
        let is_near = |face: f64, end: f64| {
            let is_inner = side[0] < side[1] && whole[0] < end && end < whole[1];
            (face - end).abs()
                <= slack(&data.layout.whole, axis) * if is_inner { OF_POINTS } else { 1.0 }
        };
        *side =
            side.map(|end| whole.iter().copied().find(|&face| is_near(face, end)).unwrap_or(end));
        let ([start, end], own) = (*side, show(&[*side]));
        if !(start <= end && (end - start).is_finite()) {
            return Err(format!(
                "has the interval {own}, whose ends must be finite and must not fall"
            ));
        }
        // A polygon may fall short of the round body that the box was drawn around.
        let is_box = matches!(data.definition.domain, Domain::Box(_));
        if is_box && (start < whole[0] || whole[1] < end) {
            return Err(format!(
                "has the interval {own}, which leaves the domain's {}",
                show(&[*whole])
            ));
        }
        if start < end && side != whole && end - start < thinnest(whole) {
            return Err(too_thin(data, &sides));
        }
    }
    Ok(sides)
}

/// Whether a box enters another by so many times the rounding, along each axis on which it is not flat.
fn overlap(data: &Data, ours: &Sides, theirs: [[f64; 2]; 3], roundings: f64) -> bool {
    ours.iter().zip(theirs).enumerate().all(|(axis, (&[start, end], [first, last]))| {
        start == end
            || (end - first).min(last - start) > roundings * slack(&data.layout.whole, axis)
    })
}

fn meets_cells(data: &Data, sides: &Sides) -> bool {
    data.layout.frame.as_ref().is_none_or(|frame| {
        let mut cells =
            (0..frame.mesh.cells.iter().len()).map(|cell| around(&frame.mesh.corners(cell)));
        cells.any(|cell| overlap(data, sides, cell, TOUCH))
    })
}

fn thinnest([start, end]: &[f64; 2]) -> f64 {
    THINNEST * start.abs().max(end.abs())
}

pub(super) fn is_parallel(normal: Point, flat: usize) -> bool {
    (0..3).all(|axis| axis == flat || normal[axis].abs() < PARALLEL)
}

/// Whether a box that is flat across one axis holds any of the boundary, unless that is in doubt.
fn lies_on_boundary(data: &Data, sides: &Sides, flat: usize) -> Result<bool, String> {
    let (plane, whole) = (sides[flat][0], &data.layout.whole);
    if data.layout.frame.is_none() {
        return Ok(data.domain()[flat].contains(&plane));
    }
    let size = (0..sides.len()).map(|axis| whole.width(axis)).fold(0.0, f64::max);
    let (slack, near) = (slack(whole, flat), NEAR * size);
    let (mut facings, mut doubts) = (Vec::new(), Vec::new());
    for Facet { corners, normal, .. } in data.layout.facets(|_| true) {
        let bounds = around(&corners);
        let [least, most] = bounds[flat].map(|end| end - plane);
        let (miss, touches) = (most.max(-least), least.max(-most) <= 2.0 * REACH * slack);
        let is_parallel = is_parallel(normal, flat);
        if is_parallel && miss <= slack {
            facings.extend(overlap(data, sides, bounds, TOUCH).then_some(normal[flat]));
        } else if overlap(data, sides, bounds, 0.0)
            && (is_parallel && touches || normal[flat].abs() > FACING && miss <= near)
        {
            doubts.push((miss, if touches { 0.0 } else { normal[flat] }));
        }
    }
    // The far side of a thin plate is another face.
    doubts.retain(|own| facings.is_empty() || facings.iter().any(|facing| facing * own.1 >= 0.0));
    match doubts.into_iter().map(|own| own.0).max_by(f64::total_cmp) {
        Some(miss) => Err(format!(
            "is on a plane that some facets of the boundary miss by only {miss:.1e}; make a \
             boundary part of the facets that you mean, and give its name as `over`"
        )),
        None => Ok(!facings.is_empty()),
    }
}

/// The refusal of a point, a line or an inner plane, with a box that works.
fn too_thin(data: &Data, sides: &Sides) -> String {
    let widened = sides.iter().zip(data.domain()).map(|(&[start, end], &[first, last])| {
        let reach = (SUGGESTED * (last - first)).max(10.0 * thinnest(&[first, last]));
        let reach = 10_f64.powf(reach.log10().round());
        let tidy = |value: f64| format!("{value:.11e}").parse().unwrap_or(value);
        match end - start < reach {
            true => [tidy(start - reach).max(first), tidy(end + reach).min(last)],
            false => [start, end],
        }
    });
    format!(
        "has too thin a box: the error's norm does not bound u at a point, on a line or on an inner \
         plane; take the mean over a small box, as in over = [{}]",
        show(&Vec::from_iter(widened))
    )
}

fn show(sides: &[[f64; 2]]) -> String {
    Vec::from_iter(sides.iter().map(|[start, end]| format!("[{start}, {end}]"))).join(", ")
}
