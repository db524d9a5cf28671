//! From a file's grid and values to a function: a mosaic, and its nodal values.

mod centres;
mod family;
mod meshing;
mod nodes;
mod tensor;
mod transfer;

use std::sync::Arc;

use heatproof_problems::Point;

use super::formats::{Cells, Centring, Dataset, Grid};
use super::repair::{Precision, distance, largest};
use crate::Result;
use crate::approximation::Regularity;
use crate::element::Mosaic;
use crate::mesh::{BoxTree, Touch};
use crate::model::{Cylinder, Placement};
pub(super) use centres::Join;
use meshing::Meshing;
use tensor::Lattice;
use transfer::Transfer;

/// Two nodes are taken for one only within this share of the least distance between nodes.
const ROOM: f64 = 0.1;

/// What reading has shown of a level, or of all so far.
#[derive(Clone, Default)]
pub(super) struct Traits {
    pub regularity: Regularity,
    /// That of the file's cells.
    pub degree: usize,
    pub on_cells: bool,
    /// The number of cells whose values were joined up.
    pub joined_cells: Option<usize>,
    /// Whether the mesh covers only a part of the box.
    pub is_part: bool,
    pub has_wedges: bool,
    /// How far points were moved, and how far they may still be from where they were meant to be.
    pub moved: f64,
    pub slack: f64,
}

impl Traits {
    pub fn add(&mut self, other: &Self) {
        if other.regularity.rank() > self.regularity.rank() {
            self.regularity = other.regularity.clone();
        }
        self.has_wedges |= other.has_wedges;
        (self.degree, self.on_cells) =
            (self.degree.max(other.degree), self.on_cells || other.on_cells);
        (self.moved, self.slack) = (self.moved.max(other.moved), self.slack.max(other.slack));
        (self.is_part, self.joined_cells) =
            (self.is_part || other.is_part, self.joined_cells.max(other.joined_cells));
    }
}

/// Serves all levels on one grid.
pub(super) struct Decoder {
    grid: (Arc<Grid>, Centring),
    axes: Vec<Precision>,
    pub mosaic: Arc<Mosaic>,
    pub traits: Traits,
    pub join: Option<Arc<Join>>,
    transfer: Transfer,
}

/// A decoder without its grid.
type Parts = (Arc<Mosaic>, Traits, Option<Arc<Join>>, Transfer);

impl Decoder {
    /// For a continuous function.
    pub fn new(dataset: &Dataset, cylinder: &Cylinder) -> Result<Self> {
        Self::of(dataset, cylinder, false)
    }

    /// For one in which each cell has values of its own.
    pub fn broken(dataset: &Dataset, cylinder: &Cylinder) -> Result<Self> {
        Self::of(dataset, cylinder, true)
    }

    fn of(dataset: &Dataset, cylinder: &Cylinder, is_broken: bool) -> Result<Self> {
        let centring = dataset.field.centring;
        let (mosaic, mut traits, join, transfer) = match &*dataset.grid {
            Grid::Tensor(tensor) => {
                Lattice::of_tensor(tensor, centring, cylinder)?.decoder(cylinder)?
            }
            Grid::Cells(cells) => of_cells(cells, centring, cylinder, is_broken)?,
        };
        traits.on_cells = centring == Centring::Cells || join.is_some();
        let digits = |axis: usize| match &*dataset.grid {
            Grid::Tensor(tensor) => tensor.digits[axis],
            Grid::Cells(cells) => cells.digits,
        };
        let sides = cylinder.sides().iter().enumerate();
        let axes = sides.map(|(axis, &side)| Precision { digits: digits(axis), side }).collect();
        Ok(Self { grid: (dataset.grid.clone(), centring), axes, mosaic, traits, join, transfer })
    }

    pub fn serves(&self, Dataset { grid, field, .. }: &Dataset) -> bool {
        self.grid.1 == field.centring && (Arc::ptr_eq(&self.grid.0, grid) || self.grid.0 == *grid)
    }

    /// With the mosaic of an earlier one, if that has the same cells in any order.
    pub fn onto(mut self, earlier: Option<Self>) -> Self {
        let is_alike = |old: &Self| {
            let facts = |own: &Self| {
                (
                    own.mosaic.size(),
                    own.mosaic.cell_count(),
                    own.traits.regularity.clone(),
                    own.join.is_some(),
                )
            };
            facts(old) == facts(&self) && old.traits.regularity != Regularity::Constant
        };
        let Some(old) = earlier.filter(is_alike) else { return self };
        let room =
            old.mosaic.iter().map(|own| ROOM * own.mesh.finest_scale() / own.element.degree as f64);
        let room = room.fold(f64::MAX, f64::min);
        let radius = |axis: usize, x: f64| {
            let both = old.axes.get(axis).zip(self.axes.get(axis));
            both.map_or(0.0, |(a, b)| {
                room.min(a.doubt(x) + b.doubt(x) + crate::mesh::slack(a.side))
            })
        };
        let centres = |own: &Mosaic| {
            own.meshes()
                .into_iter()
                .flat_map(|mesh| (0..mesh.cell_count()).map(|cell| mesh.centre(mesh.whole(cell))))
                .collect()
        };
        let order = twins(centres(&old.mosaic), centres(&self.mosaic), radius)
            .and_then(|_| twins(old.mosaic.nodes(), self.mosaic.nodes(), radius));
        if let Some(order) = order {
            let (ours, theirs) = (self.mosaic.nodes(), old.mosaic.nodes());
            self.traits.moved +=
                largest(theirs.iter().zip(&order).map(|(&old, &new)| distance(old, ours[new])));
            (self.mosaic, self.join, self.transfer.order) = (old.mosaic, old.join, Some(order));
        }
        self
    }
}

fn of_cells(
    cells: &Cells,
    centring: Centring,
    cylinder: &Cylinder,
    is_broken: bool,
) -> Result<Parts> {
    let meshing = Meshing::new(cells, centring, cylinder)?;
    let mut traits = Traits {
        degree: meshing.degree,
        moved: meshing.moved,
        slack: meshing.slack,
        has_wedges: meshing.has_wedges(),
        ..Traits::default()
    };
    if let Some(lattice) = Lattice::of_meshing(&meshing, centring)
        .filter(|own| !is_broken && own.is_of_centres(cylinder))
    {
        return lattice.decoder(cylinder);
    }
    let (mut mosaic, mut transfer, mut touches) =
        (meshing.mosaic(), Transfer::default(), Vec::new());
    match &mosaic.meshes()[..] {
        [only] if only.is_affine() && only.check_conformity().is_ok() => {
            traits.is_part = !Placement::new(only, cylinder)?.inner.is_empty()
        }
        meshes => {
            let tiling = cylinder.tiling(meshes, meshing.slack)?;
            traits.regularity = Regularity::Continuous(meshing.irregularity().into());
            (mosaic.misfit, touches) = (tiling.misfit, tiling.touches);
        }
    }
    if centring == Centring::Cells {
        traits.regularity = Regularity::Constant;
    }
    if is_broken || centring == Centring::Cells {
        (mosaic, touches) = (mosaic.broken(), Vec::new());
    }
    for (number, Touch { cells, point }) in touches.into_iter().enumerate() {
        let [ours, theirs] =
            cells.map(|(space, cell)| mosaic.tile_in(space, cell).weights_at(point));
        transfer.jumps.push(
            number,
            ours.into_iter().chain(theirs.into_iter().map(|(dof, weight)| (dof, -weight))),
        );
        transfer.touches.push(point);
    }
    (transfer.nodal, transfer.size) = (meshing.nodal_values(&mosaic, centring)?, mosaic.size());
    Ok((Arc::new(mosaic), traits, None, transfer))
}

/// For each old point, a new one within a radius of it along each axis, if all have one.
fn twins(
    old: Vec<Point>,
    new: Vec<Point>,
    radius: impl Fn(usize, f64) -> f64,
) -> Option<Vec<usize>> {
    let around =
        |x: Point| [0, 1, 2].map(|i| [-1.0, 1.0].map(|sign| x[i] + sign * radius(i, x[i])));
    let tree = BoxTree::new(new.into_iter().map(around));
    let twin = |point: Point| {
        let mut found = None;
        tree.visit(&point.map(|x| [x; 2]), &mut |number| found = Some(number));
        found
    };
    old.into_iter().map(twin).collect()
}
