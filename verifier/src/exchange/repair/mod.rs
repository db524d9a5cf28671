//! Undoing what a file did to a solution: it rounded the numbers, and may have repeated points.

mod rounding;
mod straightening;
mod welding;

use heatproof_problems::Point;
use nalgebra::Vector3;

pub(super) use rounding::{
    Precision, agree, is_rounded_jump, largest, rounding, snap_line, snap_times,
};

use crate::mesh::{ReferenceCell, Shape};
use crate::model::Frame;

/// The part of the way to its nearest neighbour that a point may move. Without this limit, a thin
/// layer of cells would pass for rounding.
const ROOM: f64 = 0.1;

/// Two meshes of one geometry may differ by this share of its size, however many digits they have.
const MESHING: f64 = 1e-9;

/// A point that is laid out from rounded vertices is off by up to so many of their roundings: its
/// origin and both ends of an edge are each as doubtful as the point itself.
const DOUBTS: f64 = 4.0;

/// The vertices of a file's cells, and the vertex of each of its points that is a corner.
pub(super) fn vertices<'a>(
    points: &[Point],
    cells: impl Iterator<Item = &'a [usize]> + Clone,
    axes: &[Precision],
    frame: Option<&Frame>,
) -> (Vec<Point>, Vec<Option<u32>>) {
    let (mut vertices, numbers) = welding::weld(points, cells.clone(), axes);
    let room = room(&vertices, cells, |point| numbers[point].unwrap_or(0) as usize);
    for (axis, precision) in axes.iter().enumerate() {
        snap_axis(&mut vertices, &room, axis, precision);
    }
    if let Some(frame) = frame.filter(|frame| frame.file.is_some()) {
        let doubts = axes.iter().enumerate().map(|(axis, own)| {
            widest_doubt(&vertices, axis, own) + MESHING * (own.side[1] - own.side[0])
        });
        // Evening out may have moved a vertex as far again.
        let distance = 2.0 * doubts.fold(0.0, f64::hypot);
        vertices
            .iter_mut()
            .zip(&room)
            .for_each(|(vertex, &room)| *vertex = frame.snapped(*vertex, distance.min(room)));
    }
    (vertices, numbers)
}

/// Makes all boxes affine, if moves within the rounding can.
pub(super) fn straighten(vertices: &mut Vec<Point>, corners: &[usize], axes: &[Precision]) {
    let reference = ReferenceCell { shape: Shape::Box, dimension: axes.len() };
    let room = room(vertices, corners.chunks(reference.vertex_count()), |vertex| vertex);
    // Straightening carries the rounding of one vertex to all the others.
    let slack =
        std::array::from_fn(|i| axes.get(i).map_or(0.0, |own| widest_doubt(vertices, i, own)));
    let mut cells: Vec<u32> = corners.iter().map(|&vertex| vertex as u32).collect();
    straightening::straighten(reference, vertices, &mut cells, &room, slack);
}

/// How far a point may be from where the vertices around it say that it should be.
pub(super) fn slack(vertices: &[Point], axes: &[Precision]) -> f64 {
    let each = axes.iter().enumerate().map(|(axis, own)| {
        DOUBTS * widest_doubt(vertices, axis, own) + crate::mesh::slack(own.side)
    });
    each.fold(0.0, f64::hypot)
}

/// A note, if the file's points or times were moved.
pub(super) fn moved(kind: &str, distance: f64) -> Option<String> {
    (distance > 0.0).then(|| {
        format!("the file's {kind} were moved by up to {distance:.2e} to undo their rounding, and the figures are for the moved {kind}")
    })
}

/// The distance between two points.
pub(super) fn distance(a: Point, b: Point) -> f64 {
    (Vector3::from(a) - Vector3::from(b)).norm()
}

fn widest_doubt(points: &[Point], axis: usize, precision: &Precision) -> f64 {
    precision.doubt(largest(span(points, axis)).min(largest(precision.side)))
}

/// How far each vertex may move, by the nearest vertex of its cells.
fn room<'a>(
    vertices: &[Point],
    cells: impl Iterator<Item = &'a [usize]>,
    vertex: impl Fn(usize) -> usize,
) -> Vec<f64> {
    let mut room = vec![f64::MAX; vertices.len()];
    for cell in cells {
        for (n, &a) in cell.iter().enumerate() {
            for &b in &cell[..n] {
                let [a, b] = [vertex(a), vertex(b)];
                let part = ROOM * largest((0..3).map(|i| vertices[a][i] - vertices[b][i]));
                room[a] = room[a].min(part);
                room[b] = room[b].min(part);
            }
        }
    }
    room
}

/// Moves the outermost vertices onto the faces of the box, and evens out nearly even planes.
fn snap_axis(vertices: &mut [Point], room: &[f64], axis: usize, precision: &Precision) {
    for (end, face) in span(vertices, axis).into_iter().zip(precision.side) {
        for (vertex, &room) in vertices.iter_mut().zip(room) {
            if (vertex[axis] - end).abs() <= room {
                vertex[axis] = precision.restored(vertex[axis], face);
            }
        }
    }
    let mut planes: Vec<f64> = vertices.iter().map(|vertex| vertex[axis]).collect();
    planes.sort_unstable_by(f64::total_cmp);
    planes.dedup();
    if let Some(even) = precision.evened(&planes) {
        for vertex in vertices {
            vertex[axis] = even[planes.partition_point(|&plane| plane < vertex[axis])];
        }
    }
}

fn span(vertices: &[Point], axis: usize) -> [f64; 2] {
    let all = vertices.iter().map(|vertex| vertex[axis]);
    all.fold([f64::MAX, f64::MIN], |[least, most], x| [least.min(x), most.max(x)])
}
