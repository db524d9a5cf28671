//! From the values at a file's nodes to those at ours.
//!
//! Formats number a cell's nodes in many ways, and some have changed their way. So no order is
//! trusted: each node is found in its cell by its coordinates, and the cell's polynomial is the one
//! that has the file's values there.

use std::collections::hash_map::Entry;

use heatproof_problems::Point;
use nalgebra::{DMatrix, Vector3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::family::Family;
use super::meshing::{FileCell, Meshing};
use crate::algebra::Sums;
use crate::element::{Mosaic, Tile};
use crate::exchange::fault;
use crate::exchange::formats::{Centring, Kind};
use crate::mesh::{place, preimage};
use crate::{Error, Result, parallel};

/// So many cells make a task for a thread.
const TASK: usize = 8192;
/// A node may miss its place by the first share of its cell whatever the digits, and never by more than the second.
const TOLERANCES: [f64; 2] = [1e-9, 0.02];
/// Nodes are told apart by their reference coordinates, rounded to one over this.
const FINENESS: f64 = 1024.0;
/// A weight that is this near to a whole number is that number.
const WHOLE: f64 = 1e-11;
/// Nodes that determine a polynomial give far smaller weights.
const MOST_WEIGHT: f64 = 100.0;

/// Where a file's nodes lie in a cell, and a column of their weights for each of our nodes.
struct Pattern {
    nodes: Vec<Point>,
    weights: DMatrix<f64>,
}

/// Those that have been met.
type Patterns = FxHashMap<(Family, Vec<[i16; 3]>), Pattern>;

impl Meshing<'_> {
    /// The nodal values of its mosaic, or of the broken one, from the file's values.
    pub fn nodal_values(&self, mosaic: &Mosaic, centring: Centring) -> Result<Sums> {
        let blocks = self.blocks.iter().enumerate();
        let tasks = blocks.flat_map(|(space, block)| {
            block.sources.chunks(TASK).enumerate().map(move |own| (space, own))
        });
        let parts = parallel::try_map(tasks, |(space, (task, sources))| {
            let (mut sums, mut patterns, mut copied) =
                (Sums::default(), Patterns::default(), FxHashSet::default());
            for (cell, source) in (task * TASK..).zip(sources) {
                let tile = mosaic.tile_in(space, cell);
                if centring == Centring::Cells {
                    tile.dofs().for_each(|dof| sums.push(dof, [(source.number, 1.0)]));
                } else if tile.space.element.degree == 1 && source.kind != Kind::Wedge {
                    let copies = tile
                        .dofs()
                        .zip(self.corner_nodes(tile, source))
                        .filter(|&own| copied.insert(own));
                    copies.for_each(|(dof, node)| sums.push(dof, [(node, 1.0)]));
                } else {
                    for (dof, weights) in
                        tile.dofs().zip(self.weights(tile, source, &mut patterns)?.column_iter())
                    {
                        sums.push(dof, source.nodes.iter().copied().zip(weights.iter().copied()));
                    }
                }
            }
            Ok(sums)
        })?;
        Ok(parts.into_iter().collect())
    }

    /// The file's node at each corner of a cell.
    pub fn corner_nodes<'s>(
        &'s self,
        tile: Tile<'s>,
        source: &'s FileCell,
    ) -> impl Iterator<Item = usize> + 's {
        let corners = tile.space.mesh.points_of(tile.space.mesh.whole(tile.cell));
        corners.filter_map(|corner| {
            source.corners().iter().copied().find(|&node| self.points[node] == corner)
        })
    }

    fn weights<'p>(
        &self,
        tile: Tile,
        source: &FileCell,
        patterns: &'p mut Patterns,
    ) -> Result<&'p DMatrix<f64>> {
        let (family, mesh) = (Family::of(source.kind, source.nodes.len())?, &tile.space.mesh);
        let tolerance =
            (TOLERANCES[0] + self.slack / mesh.geometry(tile.cell).thickness).min(TOLERANCES[1]);
        let local = |point| {
            if source.kind == Kind::Wedge {
                self.in_wedge(source, point)
            } else {
                mesh.local(tile.cell, point)
            }
        };
        let found: Vec<Point> = source.nodes.iter().map(|&node| local(self.points[node])).collect();
        let even: Vec<Point> = found
            .iter()
            .map(|node| node.map(|x| (x * family.divisions()).round() / family.divisions()))
            .collect();
        let is_near = |nodes: &[Point]| {
            nodes
                .as_flattened()
                .iter()
                .zip(found.as_flattened())
                .all(|(a, b)| (a - b).abs() <= tolerance)
        };
        let is_even = is_near(&even);
        let nodes = if is_even { &even } else { &found };
        let corners =
            mesh.points_of(mesh.whole(tile.cell)).filter(|_| source.kind == Kind::Wedge).map(local);
        let key = nodes
            .iter()
            .copied()
            .chain(corners)
            .map(|node| node.map(|x| (x * FINENESS).round() as i16))
            .collect();
        let pattern = match patterns.entry((family, key)) {
            Entry::Occupied(known) => Some(known.into_mut()),
            Entry::Vacant(place) => {
                let own = tile.space.element.nodes.iter().map(|node| node.point);
                let ours: Vec<Point> = if source.kind == Kind::Wedge {
                    tile.nodes().map(local).collect()
                } else {
                    own.collect()
                };
                let weights = (is_even || family.allows(nodes, tolerance))
                    .then(|| weights(family, nodes, &ours))
                    .flatten();
                weights.map(|weights| place.insert(Pattern { nodes: nodes.clone(), weights }))
            }
        };
        pattern
            .filter(|own| is_near(&own.nodes))
            .map(|own| &own.weights)
            .ok_or_else(|| self.curved(source))
    }

    /// The coordinates of a point in the triangle of a wedge, and along it.
    fn in_wedge(&self, wedge: &FileCell, point: Point) -> Point {
        let corner = |n: usize| Vector3::from(self.points[wedge.nodes[n]]);
        let end = |first: usize, [x, y, _]: Point| {
            corner(first)
                + (corner(first + 1) - corner(first)) * x
                + (corner(first + 2) - corner(first)) * y
        };
        preimage(3, |local| end(0, local).lerp(&end(3, local), local[2]).into(), point)
    }

    fn curved(&self, cell: &FileCell) -> Error {
        let corners: Vec<String> = cell
            .corners()
            .iter()
            .map(|&node| place(&self.points[node][..cell.kind.dimension()]))
            .collect();
        fault(format!(
            "the cell {} is curved, or its nodes are not those of a Lagrange cell; a case's domain has straight sides, \
             and so must the cells",
            corners.join(" ")
        ))
    }
}

/// Those of the values at some nodes in the values at others, if the first determine a polynomial.
fn weights(family: Family, theirs: &[Point], ours: &[Point]) -> Option<DMatrix<f64>> {
    let weights = family.tabulate(theirs).lu().solve(&family.tabulate(ours))?;
    let is_sound = weights.iter().all(|weight| weight.abs() < MOST_WEIGHT);
    is_sound.then(|| {
        weights.map(
            |weight| if (weight - weight.round()).abs() < WHOLE { weight.round() } else { weight },
        )
    })
}
