//! Making parallelograms and parallelepipeds of boxes that rounding has bent.

use std::collections::VecDeque;

use heatproof_problems::Point;
use nalgebra::Vector3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{DOUBTS, largest, span};
use crate::mesh::ReferenceCell;

/// The two vertices of an edge of one cell.
type Edge = [usize; 2];

/// Leaves the vertices as they are unless moving them within rounding makes every cell affine.
pub(super) fn straighten(
    reference: ReferenceCell,
    vertices: &mut Vec<Point>,
    cells: &mut [u32],
    room: &[f64],
    slack: Point,
) {
    let corners = reference.vertex_count();
    cells.par_chunks_mut(corners).for_each(|cell| reference.arrange(vertices, cell));
    let magnitude = std::array::from_fn(|i| largest(span(vertices, i)));
    let is_affine = |vertices: &[Point]| {
        cells.par_chunks(corners).all(|cell| reference.is_affine(vertices, cell, magnitude))
    };
    if is_affine(vertices) {
        return;
    }

    // Each cell's edges, in bundles that should be parallel.
    let edges: Vec<Edge> = (cells.chunks(corners))
        .flat_map(|cell| (0..reference.dimension).map(move |axis| (cell, 1 << axis)))
        .flat_map(|(cell, bit)| {
            let starts = (0..corners).filter(move |corner| corner & bit == 0);
            starts.map(move |start| [cell[start] as usize, cell[start | bit] as usize])
        })
        .collect();
    let mut moved = vertices.clone();
    for (axis, &slack) in slack.iter().enumerate().take(reference.dimension) {
        level(&mut moved, &edges, axis, |vertex| room[vertex].min(2.0 * slack));
    }
    if !is_affine(&moved) {
        moved = rebuild(&moved, &edges, corners / 2);
    }
    let stays_near = |n: usize| {
        (0..3).all(|i| (moved[n][i] - vertices[n][i]).abs() <= room[n].min(DOUBTS * slack[i]))
    };
    if (0..moved.len()).all(stays_near) && is_affine(&moved) {
        *vertices = moved;
    }
}

/// Gives one coordinate to the ends of every edge that is nearly at right angles to `axis`.
fn level(vertices: &mut [Point], edges: &[Edge], axis: usize, slack: impl Fn(usize) -> f64) {
    let is_level = |&[a, b]: &Edge| (vertices[a][axis] - vertices[b][axis]).abs() <= slack(a);
    let planes = groups(vertices.len(), edges.iter().copied().filter(is_level));
    // The outermost planes may lie on the faces of the box, and must stay there.
    let outermost = span(vertices, axis);
    let mut heights: Vec<f64> = vertices.iter().map(|vertex| vertex[axis]).collect();
    for (vertex, &plane) in vertices.iter().zip(&planes) {
        if outermost.contains(&vertex[axis]) {
            heights[plane] = vertex[axis];
        }
    }
    vertices.iter_mut().zip(planes).for_each(|(vertex, plane)| vertex[axis] = heights[plane]);
}

/// Gives all the edges that should be parallel their mean vector, and lays the mesh out anew.
fn rebuild(vertices: &[Point], edges: &[Edge], bundle: usize) -> Vec<Point> {
    let mut seen = FxHashMap::default();
    let same = edges
        .iter()
        .enumerate()
        .map(|(n, &[a, b])| [n / bundle, *seen.entry([a.min(b), a.max(b)]).or_insert(n / bundle)]);
    let sheets = groups(edges.len() / bundle, same);
    let vector = |[a, b]: Edge| Vector3::from(vertices[b]) - Vector3::from(vertices[a]);
    let mut sums = vec![(Vector3::zeros(), 0.0); sheets.len()];
    for (n, &edge) in edges.iter().enumerate() {
        let (sum, count) = &mut sums[sheets[n / bundle]];
        *sum += vector(edge) * vector(edge).dot(sum).signum();
        *count += 1.0;
    }
    let mut steps = vec![Vec::new(); vertices.len()];
    for (&[a, b], &first) in &seen {
        let (sum, count) = sums[sheets[first]];
        let mean = sum * (vector([a, b]).dot(&sum).signum() / count);
        steps[a].push((b, mean));
        steps[b].push((a, -mean));
    }

    let mut laid = vertices.to_vec();
    let mut done = vec![false; vertices.len()];
    let mut queue = VecDeque::new();
    for seed in 0..vertices.len() {
        if !std::mem::replace(&mut done[seed], true) {
            queue.push_back(seed);
        }
        while let Some(from) = queue.pop_front() {
            for &(to, step) in &steps[from] {
                if !std::mem::replace(&mut done[to], true) {
                    laid[to] = (Vector3::from(laid[from]) + step).into();
                    queue.push_back(to);
                }
            }
        }
    }
    // Stretching keeps the cells affine, and brings the mesh back inside the box.
    for axis in 0..3 {
        let ([start, end], [low, high]) = (span(vertices, axis), span(&laid, axis));
        let stretch = if high > low { (end - start) / (high - low) } else { 0.0 };
        laid.iter_mut().for_each(|x| x[axis] = (start + (x[axis] - low) * stretch).min(end));
    }
    laid
}

/// For each of `count` things, the first of those that `pairs` join it to.
fn groups(count: usize, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut parents: Vec<usize> = (0..count).collect();
    for pair in pairs {
        let [a, b] = pair.map(|mut n| {
            while parents[n] != n {
                parents[n] = parents[parents[n]];
                n = parents[n];
            }
            n
        });
        parents[a.max(b)] = a.min(b);
    }
    (0..count).for_each(|n| parents[n] = parents[parents[n]]);
    parents
}
