//! Values on a tensor grid: at its points, or at the centres of its cells.

use std::sync::Arc;

use super::centres::{self, Join};
use super::meshing::Meshing;
use super::{Parts, Traits, Transfer};
use crate::approximation::Regularity;
use crate::element::{Mosaic, Space, Tile};
use crate::exchange::fault;
use crate::exchange::formats::{Centring, Tensor};
use crate::exchange::repair::{Precision, largest, snap_line};
use crate::mesh::{Form, Mesh, Shape, slack};
use crate::model::{Cylinder, Placement};
use crate::{Result, limits};

pub(super) struct Lattice {
    /// Those of the points, or between the cells.
    lines: Vec<Vec<f64>>,
    centring: Centring,
    /// For each value in the file, its place in the grid and its number. The first axis runs fastest.
    values: Vec<(usize, usize)>,
    moved: f64,
    slack: f64,
}

impl Lattice {
    pub fn of_tensor(tensor: &Tensor, centring: Centring, cylinder: &Cylinder) -> Result<Self> {
        let counts = tensor.lines.each_ref().map(Vec::len);
        limits::CELLS.check(counts.iter().map(|&count| count.max(2) as f64 - 1.0).product())?;
        let (mut lines, mut moved, mut doubt) = (Vec::new(), 0.0_f64, 0.0_f64);
        for ((given, &digits), &side) in
            tensor.lines.iter().zip(&tensor.digits).zip(cylinder.sides())
        {
            let (mut line, precision) = (given.clone(), Precision { digits, side });
            snap_line(&mut line, &precision);
            moved = moved.hypot(largest(line.iter().zip(given).map(|(new, old)| new - old)));
            doubt = doubt.hypot(precision.doubt(largest(side)));
            lines.push(line);
        }
        // A row of cells has one centre across.
        let has_axis = |axis: usize| {
            let is_centre = || {
                centring == Centring::Points
                    && lines
                        .get(axis)
                        .is_some_and(|own| centres::are_centres(own, cylinder.sides()[axis]))
            };
            counts[axis] > 1 || is_centre()
        };
        let dimension = (0..3).rfind(|&axis| has_axis(axis)).map_or(0, |last| last + 1);
        if !(0..dimension).all(has_axis) {
            return Err(fault("the grid must lie along x, or in a plane of x and y"));
        }
        check_dimension(dimension, cylinder)?;
        let count = lines
            .iter()
            .map(|line| line.len() - usize::from(centring == Centring::Cells))
            .product();
        Ok(Self {
            lines,
            centring,
            values: (0..count).map(|n| (n, n)).collect(),
            moved,
            slack: doubt,
        })
    }

    /// That of cells of degree 1, if they make up a tensor grid.
    pub fn of_meshing(meshing: &Meshing, centring: Centring) -> Option<Self> {
        let [block] = &meshing.blocks[..] else { return None };
        let (mesh, cells) = (&block.mesh, 0..block.mesh.cell_count());
        if block.degree > 1 || !mesh.is_affine() || !cells.clone().all(|cell| mesh.is_upright(cell))
        {
            return None;
        }
        let noise = mesh.extent().map(slack);
        let line = |axis: usize| {
            let mut line: Vec<f64> = mesh.vertices().iter().map(|vertex| vertex[axis]).collect();
            line.sort_unstable_by(f64::total_cmp);
            line.dedup_by(|next, kept| *next - *kept <= noise[axis]);
            line
        };
        let lines: Vec<Vec<f64>> = (0..mesh.dimension()).map(line).collect();
        let count = |less: f64| lines.iter().map(|line| line.len() as f64 - less).product::<f64>();
        if [count(1.0), count(0.0)]
            != [mesh.cell_count(), mesh.vertices().len()].map(|own| own as f64)
            || mesh.check_conformity().is_err()
        {
            return None;
        }
        let less = usize::from(centring == Centring::Cells);
        let place = |point: [f64; 3]| {
            lines.iter().enumerate().rfold(0, |place, (axis, line)| {
                place * (line.len() - less)
                    + line.partition_point(|&x| x < point[axis] - noise[axis])
            })
        };
        let (space, sources) = (Space::lagrange(mesh, 1), cells.zip(&block.sources));
        let values = match centring {
            Centring::Cells => sources
                .map(|(cell, own)| (place(mesh.cell_bounds(cell).map(|side| side[0])), own.number))
                .collect(),
            Centring::Points => {
                let nodes = sources
                    .flat_map(|(cell, own)| meshing.corner_nodes(Tile::new(&space, cell), own));
                nodes.map(|node| (place(meshing.points[node]), node)).collect()
            }
        };
        Some(Self { lines, centring, values, moved: meshing.moved, slack: meshing.slack })
    }

    /// Whether its values lie at the centres of cells that fill the box, along some axes at least.
    pub fn is_of_centres(&self, cylinder: &Cylinder) -> bool {
        let reaches = |line: &[f64], side: [f64; 2]| {
            (line[0] - side[0]).abs().max((line[line.len() - 1] - side[1]).abs()) <= slack(side)
        };
        let axes = self.lines.iter().zip(cylinder.sides().iter().copied());
        let is_box = (cylinder.volume()
            / cylinder.sides().iter().map(|[start, end]| end - start).product::<f64>())
            as f32
            == 1.0;
        is_box
            && match self.centring {
                Centring::Cells => axes.clone().all(|(line, side)| reaches(line, side)),
                Centring::Points => {
                    axes.clone().any(|(line, side)| centres::are_centres(line, side))
                        && axes.clone().all(|(line, side)| {
                            centres::are_centres(line, side) || reaches(line, side)
                        })
                }
            }
    }

    pub fn decoder(self, cylinder: &Cylinder) -> Result<Parts> {
        let mut traits =
            Traits { degree: 1, moved: self.moved, slack: self.slack, ..Traits::default() };
        let (is_joined, mut transfer) = (self.is_of_centres(cylinder), Transfer::default());
        let (lines, added) = match is_joined {
            true => centres::with_ends(&self.lines, self.centring, cylinder.sides()),
            false => (self.lines, [false; 3]),
        };
        let mesh = mesh(&lines)?;
        let placement = Placement::new(&mesh, cylinder)?;
        traits.is_part = !placement.inner.is_empty();
        let mut mosaic = Mosaic::single(&Space::lagrange(&mesh, 1));
        if self.centring == Centring::Cells && !is_joined {
            (traits.regularity, traits.degree, mosaic) =
                (Regularity::Constant, 0, Arc::new(mosaic.broken()));
            for (cell, value) in self.values {
                mosaic.tile(cell).dofs().for_each(|dof| transfer.nodal.push(dof, [(value, 1.0)]));
            }
        } else {
            let counts = Vec::from_iter(lines.iter().map(Vec::len));
            self.values.into_iter().for_each(|(place, value)| {
                transfer.nodal.push(centres::vertex(place, &counts, added), [(value, 1.0)])
            });
        }
        let cells =
            lines.iter().zip(added).map(|(line, added)| line.len() - 1 - usize::from(added));
        (transfer.size, traits.joined_cells) = (mosaic.size(), is_joined.then(|| cells.product()));
        let join =
            is_joined.then(|| Arc::new(Join::new(&mesh, (&lines, added), cylinder, &placement)));
        Ok((mosaic, traits, join, transfer))
    }
}

/// A tensor grid conforms, but its cells may still be too thin to compute with.
fn mesh(lines: &[Vec<f64>]) -> Result<Arc<Mesh>> {
    let grid = Mesh::tensor(lines, Shape::Box)?;
    let corners = (0..grid.cell_count()).flat_map(|cell| grid.corners(cell)).copied().collect();
    Mesh::of_sound_cells(grid.reference_cell(), Form::Affine, grid.vertices().to_vec(), corners)
        .map(Arc::new)
}

pub(super) fn check_dimension(found: usize, cylinder: &Cylinder) -> Result<()> {
    let wanted = cylinder.dimension();
    if found == wanted {
        return Ok(());
    }
    Err(fault(format!("the mesh is {found}D, but the case is {wanted}D")))
}
