//! Merging the points that a file repeats for each cell or piece.

use heatproof_problems::Point;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Precision;
use crate::mesh::BoxTree;

/// The distinct points that cells use, in the order of the file, and each point's place there.
pub(super) fn weld<'a>(
    points: &[Point],
    cells: impl Iterator<Item = &'a [usize]> + Clone,
    axes: &[Precision],
) -> (Vec<Point>, Vec<Option<u32>>) {
    let mut numbers = vec![None; points.len()];
    cells.clone().flatten().for_each(|&point| numbers[point] = Some(0));

    // Most copies are exact, and those are cheap to find.
    let mut distinct = Vec::new();
    let mut known = FxHashMap::default();
    for (number, point) in numbers.iter_mut().zip(points).filter(|(number, _)| number.is_some()) {
        let key = point.map(|x| (x + 0.0).to_bits().rotate_left(32));
        *number = Some(*known.entry(key).or_insert_with(|| {
            distinct.push(*point);
            distinct.len() as u32 - 1
        }));
    }

    let room = super::room(&distinct, cells, |point| numbers[point].unwrap_or(0) as usize);
    let around = |n: usize| {
        let doubt = |i: usize| axes.get(i).map_or(0.0, |axis| axis.doubt(distinct[n][i]));
        let radius: Point = std::array::from_fn(|i| doubt(i).min(room[n]));
        std::array::from_fn(|i| [distinct[n][i] - radius[i], distinct[n][i] + radius[i]])
    };
    let tree = BoxTree::new((0..distinct.len()).map(around));
    let first_copy = |n: usize| {
        let mut first = n;
        tree.visit(&around(n), &mut |other| first = first.min(other));
        first
    };
    let firsts: Vec<usize> = (0..distinct.len()).into_par_iter().map(first_copy).collect();

    let mut vertices = Vec::new();
    let mut merged: Vec<u32> = Vec::with_capacity(distinct.len());
    for (n, first) in firsts.into_iter().enumerate() {
        if first == n {
            merged.push(vertices.len() as u32);
            vertices.push(distinct[n]);
        } else {
            merged.push(merged[first]);
        }
    }
    numbers.iter_mut().flatten().for_each(|number| *number = merged[*number as usize]);
    (vertices, numbers)
}
