//! A file's cells as meshes: one of simplices, one of boxes and one of pyramids.

use std::sync::Arc;

use heatproof_problems::Point;
use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::family::Family;
use crate::element::{Mosaic, Space};
use crate::exchange::fault;
use crate::exchange::formats::{Cells, Centring, Kind};
use crate::exchange::repair::{self, Precision, distance, largest};
use crate::mesh::{Form, Mesh, ReferenceCell, Shape, drop_unused, place};
use crate::model::Cylinder;
use crate::{Result, limits, memory};

/// About the bytes that making and checking a mesh takes, for each node of each cell.
const NODE_BYTES: f64 = 96.0;

/// One of the file's cells of the highest dimension.
#[derive(Clone, Copy)]
pub(super) struct FileCell<'a> {
    /// Its number among all of the file's.
    pub number: usize,
    pub kind: Kind,
    pub nodes: &'a [usize],
}

pub(super) struct Block<'a> {
    pub mesh: Arc<Mesh>,
    pub degree: usize,
    /// Where each of the mesh's cells comes from.
    pub sources: Vec<FileCell<'a>>,
}

pub(super) struct Meshing<'a> {
    pub blocks: Vec<Block<'a>>,
    /// The file's points, with the corners where they were moved to.
    pub points: Vec<Point>,
    /// The highest of any cell's complete polynomials.
    pub degree: usize,
    pub moved: f64,
    pub slack: f64,
}

impl FileCell<'_> {
    pub fn corners(&self) -> &[usize] {
        &self.nodes[..self.kind.corner_count()]
    }
}

impl<'a> Meshing<'a> {
    pub fn new(grid: &'a Cells, centring: Centring, cylinder: &Cylinder) -> Result<Self> {
        let cells = solid_cells(grid, cylinder)?;
        let mut points = flattened(grid, &cells, cylinder)?;
        let axes: Vec<Precision> =
            cylinder.sides().iter().map(|&side| Precision { digits: grid.digits, side }).collect();
        let (mut vertices, numbers) = repair::vertices(
            &points,
            cells.iter().map(FileCell::corners),
            &axes,
            cylinder.frame.as_ref(),
        );
        let mut lists = split(&cells, &numbers, &mut vertices);
        if cells.iter().all(|own| matches!(own.kind, Kind::Quadrilateral | Kind::Hexahedron)) {
            repair::straighten(&mut vertices, &lists[1].0, &axes);
        }
        let (mut moved, slack) = (0.0_f64, repair::slack(&vertices, &axes));
        for (point, vertex) in points
            .iter_mut()
            .zip(numbers)
            .filter_map(|(point, own)| Some((point, vertices[own? as usize])))
        {
            (moved, *point) = (moved.max(distance(*point, vertex)), vertex);
        }
        let (mut blocks, mut degree) = (Vec::new(), 0);
        for (number, (corners, sources)) in
            lists.iter_mut().map(std::mem::take).enumerate().filter(|own| !own.1.1.is_empty())
        {
            let mut most = 1;
            for cell in sources.iter().filter(|_| centring == Centring::Points) {
                let family = Family::of(cell.kind, cell.nodes.len())?;
                (most, degree) = (most.max(family.highest_degree()), degree.max(family.degree));
            }
            blocks.push(Block {
                mesh: mesh(number, cylinder.dimension(), vertices.clone(), &corners)?,
                degree: most,
                sources,
            });
        }
        Ok(Self { blocks, points, degree, moved, slack })
    }

    pub fn mosaic(&self) -> Mosaic {
        Mosaic {
            spaces: self.blocks.iter().map(|own| Space::lagrange(&own.mesh, own.degree)).collect(),
            misfit: 0.0,
        }
    }

    pub fn has_wedges(&self) -> bool {
        self.blocks.iter().flat_map(|own| &own.sources).any(|own| own.kind == Kind::Wedge)
    }

    /// Why it is not one conforming affine mesh.
    pub fn irregularity(&self) -> &'static str {
        match &self.blocks[..] {
            [only] if only.mesh.is_affine() => "the mesh has hanging nodes",
            [_] if self.has_wedges() => "the mesh has wedges",
            [_] => "the mesh has cells that are not affine",
            _ => "the mesh mixes shapes of cells",
        }
    }
}

/// The cells of the highest dimension. Those below it only mark the boundary.
fn solid_cells<'a>(grid: &'a Cells, cylinder: &Cylinder) -> Result<Vec<FileCell<'a>>> {
    let highest = grid.kinds.iter().map(|kind| kind.dimension()).fold(1, usize::max);
    memory::check(NODE_BYTES * grid.nodes.len() as f64)?;
    let all =
        grid.iter().enumerate().map(|(number, (kind, nodes))| FileCell { number, kind, nodes });
    let cells: Vec<FileCell> = all.filter(|own| own.kind.dimension() == highest).collect();
    if cells.is_empty() {
        return Err(fault("there are no cells"));
    }
    limits::CELLS.check(cells.len() as f64)?;
    super::tensor::check_dimension(highest, cylinder).map(|()| cells)
}

/// The points, without the coordinates that the case lacks. Those of the cells must be finite, and agree in them.
fn flattened(grid: &Cells, cells: &[FileCell], cylinder: &Cylinder) -> Result<Vec<Point>> {
    let (dimension, first) = (cylinder.dimension(), grid.points[cells[0].nodes[0]]);
    let slack = largest(cylinder.sides().iter().map(|&side| repair::rounding(side)));
    for point in cells.iter().flat_map(|own| own.nodes).map(|&node| grid.points[node]) {
        if !point.iter().all(|x| x.is_finite()) {
            return Err(fault(format!("the point {} is not finite", place(&point))));
        } else if (dimension..3).any(|i| (point[i] - first[i]).abs() > slack) {
            let flat = if dimension == 1 { "along x" } else { "in a plane of x and y" };
            let (a, b) = (place(&first), place(&point));
            return Err(fault(format!(
                "the mesh must lie {flat}, but it has the points {a} and {b}"
            )));
        }
    }
    Ok(grid
        .points
        .iter()
        .map(|point| std::array::from_fn(|i| if i < dimension { point[i] } else { 0.0 }))
        .collect())
}

/// The corners in reference order, and the sources, of the simplices, the boxes and the pyramids. A
/// wedge is three hexahedra that meet in its axis, and its functions are of the same degree on those.
fn split<'a>(
    cells: &[FileCell<'a>],
    numbers: &[Option<u32>],
    vertices: &mut Vec<Point>,
) -> [(Vec<usize>, Vec<FileCell<'a>>); 3] {
    let (mut lists, mut means) =
        (<[(Vec<usize>, Vec<FileCell>); 3]>::default(), FxHashMap::default());
    let mut mean = |mut ends: Vec<usize>| {
        ends.sort_unstable();
        *means.entry(ends).or_insert_with_key(|ends| {
            let first = Vector3::from(vertices[ends[0]]);
            let offsets = ends.iter().map(|&end| Vector3::from(vertices[end]) - first);
            vertices.push((first + offsets.sum::<Vector3<f64>>() / ends.len() as f64).into());
            vertices.len() - 1
        })
    };
    for &cell in cells {
        let corner = |n: usize| numbers[cell.nodes[n]].unwrap_or(0) as usize;
        let (list, order): (usize, &[usize]) = match cell.kind {
            Kind::Triangle | Kind::Tetrahedron => (0, &[0, 1, 2, 3][..cell.kind.corner_count()]),
            Kind::Pyramid => (2, &[0, 1, 3, 2, 4, 4, 4, 4]),
            Kind::Wedge => {
                for (first, end) in (0..3).flat_map(|first| [(first, 0), (first, 3)]) {
                    let [a, b, c] = [0, 1, 2].map(|n| corner(end + (first + n) % 3));
                    lists[1].0.extend([a, mean(vec![a, b]), mean(vec![a, c]), mean(vec![a, b, c])]);
                }
                lists[1].1.extend([cell; 3]);
                continue;
            }
            _ => (1, &[0, 1, 3, 2, 4, 5, 7, 6][..cell.kind.corner_count()]),
        };
        lists[list].0.extend(order.iter().map(|&n| corner(n)));
        lists[list].1.push(cell);
    }
    lists
}

/// That of one of the three lists.
fn mesh(
    list: usize,
    dimension: usize,
    mut vertices: Vec<Point>,
    corners: &[usize],
) -> Result<Arc<Mesh>> {
    let reference =
        ReferenceCell { shape: if list == 0 { Shape::Simplex } else { Shape::Box }, dimension };
    let mut corners = drop_unused(&mut vertices, corners);
    let form = match list {
        1 if !reference.arrange_affine(&vertices, &mut corners) => Form::Multilinear,
        2 => Form::Conical,
        _ => Form::Affine,
    };
    Mesh::of_sound_cells(reference, form, vertices, corners).map(Arc::new)
}
