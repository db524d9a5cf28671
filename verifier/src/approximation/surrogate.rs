//! A polynomial of x in place of the function on each warped cell, whose faces must be plane. The
//! cell is then a few simplices, which can be clipped, and the gap between the two is bounded.

use std::sync::Arc;

use heatproof_problems::Point;
use nalgebra::{DMatrix, Vector3};

use crate::algebra::Sums;
use crate::algebra::arrays::combine;
use crate::element::{Element, Mosaic, Space, Tile, lattice, legendre, legendre_derivative};
use crate::mesh::{Form, Mesh, Multilinear, Patch, ReferenceCell, Shape};
use crate::parallel;
use crate::quadrature::gauss;

/// Its degree is so much above the total degree of an affine cell's functions, and at most this, in 2D and 3D.
const SPARE_DEGREES: [usize; 2] = [5, 2];
const MOST_DEGREES: [usize; 2] = [10, 7];

/// The squares of the L² norms of a gap, of its gradient, and of the gap on all facets.
pub(crate) type Gap = [f64; 3];

pub(crate) struct Surrogate {
    pub mosaic: Arc<Mosaic>,
    /// The cell that each of its own comes from.
    pub hosts: Vec<usize>,
    /// Its nodal values, and numbers whose squares add up to the gap's, from the function's nodal values.
    values: Sums,
    gaps: Sums,
}

/// What takes one cell's nodal values to those of its simplices, and to the roots of its gap's squares.
struct Fit {
    values: DMatrix<f64>,
    gaps: [DMatrix<f64>; 3],
}

impl Surrogate {
    /// `None` unless all faces are plane to within `slack`.
    pub fn new(mosaic: &Mosaic, slack: f64) -> Option<Self> {
        let (mut spaces, mut hosts, mut values, mut gaps) =
            (Vec::<Arc<Space>>::new(), Vec::new(), Sums::default(), Sums::default());
        let mut misfit = mosaic.misfit;
        for (number, space) in mosaic.spaces.iter().enumerate() {
            let (mesh, offset) = (&space.mesh, spaces.iter().map(|own| own.size).sum::<usize>());
            let first = mosaic.first_cell(number);
            if mesh.is_affine() {
                (0..space.size).for_each(|dof| {
                    values.push(offset + dof, [(mosaic.tile_in(number, 0).offset + dof, 1.0)])
                });
                hosts.extend(first..first + mesh.cell_count());
                spaces.push(space.clone());
                continue;
            }
            misfit = misfit.max(mosaic.misfit + twist(mesh, slack)?);
            let (simplices, cells) = simplices(space);
            let rule = gauss(simplices.element.degree + 3, 0);
            let runs = Vec::from_iter(
                (0..cells.len())
                    .collect::<Vec<_>>()
                    .chunk_by(|&a, &b| cells[a] == cells[b])
                    .map(<[_]>::to_vec),
            );
            let fits = parallel::map(&runs, |run| {
                Fit::new(Tile::new(space, cells[run[0]]), (&simplices, run), &rule)
            });
            for (run, fit) in runs.iter().zip(fits) {
                let (fit, dofs) = (fit?, mosaic.tile_in(number, cells[run[0]]).dofs());
                let own = run.iter().flat_map(|&simplex| simplices.dofs(simplex));
                own.zip(fit.values.row_iter()).for_each(|(&dof, row)| {
                    values.push(offset + dof as usize, dofs.clone().zip(row.iter().copied()))
                });
                for (kind, rows) in fit.gaps.iter().enumerate() {
                    rows.row_iter()
                        .for_each(|row| gaps.push(kind, dofs.clone().zip(row.iter().copied())));
                }
            }
            hosts.extend(cells.iter().map(|cell| first + cell));
            spaces.push(simplices);
        }
        Some(Self { mosaic: Arc::new(Mosaic { spaces, misfit }), hosts, values, gaps })
    }

    pub fn of(&self, function: &[f64]) -> Vec<f64> {
        self.values.scattered(function, self.mosaic.size())
    }

    pub fn gap(&self, function: &[f64]) -> Gap {
        let mut squares = Gap::default();
        self.gaps.of(function).for_each(|(kind, root)| squares[kind] += root * root);
        squares
    }
}

/// The most that a face leaves its plane, as a share of its cell, unless that is more than `slack`.
fn twist(mesh: &Mesh, slack: f64) -> Option<f64> {
    let facets = mesh.reference_cell().facets();
    let mut patches = (0..mesh.cell_count())
        .flat_map(|cell| facets.iter().map(move |&entity| Patch { cell, entity }));
    patches.try_fold(0.0, |most: f64, facet| {
        let (centre, normal) =
            (Vector3::from(mesh.centre(facet)), Vector3::from(mesh.normal(facet)));
        let height = mesh
            .points_of(facet)
            .map(|x| normal.dot(&(Vector3::from(x) - centre)).abs())
            .fold(0.0, f64::max);
        (height <= slack).then(|| most.max(height / mesh.geometry(facet.cell).thickness))
    })
}

/// The surrogate's space on a warped space's cells, and the cell of each simplex.
fn simplices(Space { mesh, element, .. }: &Space) -> (Arc<Space>, Vec<usize>) {
    let dimension = mesh.dimension();
    let (corners, cells): (Vec<_>, Vec<_>) = mesh.simplices().unzip();
    let corners =
        corners.into_iter().flatten().map(|vertex| mesh.vertices()[vertex as usize]).collect();
    let heap =
        Mesh::heap(ReferenceCell { shape: Shape::Simplex, dimension }, Form::Affine, corners);
    let degree = (dimension * element.degree + SPARE_DEGREES[dimension - 2])
        .min(MOST_DEGREES[dimension - 2]);
    (Space::lagrange(&Arc::new(heap), degree), cells)
}

impl Fit {
    /// The polynomial is the nearest in L². Times the density δ, the gap and its gradient are polynomials
    /// on the cube. So the rule is exact for their squares with the weight δ, and δ's ratio bounds those without.
    fn new(tile: Tile, (simplices, run): (&Space, &[usize]), rule: &[(f64, f64)]) -> Option<Self> {
        let (mesh, element) = (&tile.space.mesh, &tile.space.element);
        let (map, reference) = (mesh.multilinear(mesh.whole(tile.cell)), mesh.reference_cell());
        let basis = |points: &[Point]| polynomials(&map, simplices.element.degree, points);
        let (locals, roots) = weighted_points(&map, rule);
        let (ours, theirs) = (
            basis(&Vec::from_iter(locals.iter().map(|&x| map.at(x)))),
            functions(element, &map, &locals),
        );
        let weighted = |mut table: DMatrix<f64>, roots: &[f64]| {
            table.row_iter_mut().zip(roots).for_each(|(mut row, root)| row *= *root);
            table
        };
        let factors = weighted(ours[0].clone(), &roots).qr();
        let coefficients = factors
            .r()
            .solve_upper_triangular(&factors.q().tr_mul(&weighted(theirs[0].clone(), &roots)))?;
        let gap = |part: usize| weighted(&theirs[part] - &ours[part] * &coefficients, &roots);
        let on_facet = |entity| {
            let (points, roots) =
                weighted_points(&mesh.multilinear(Patch { cell: tile.cell, entity }), rule);
            let locals =
                Vec::from_iter(points.into_iter().map(|point| reference.embed(entity, point)));
            let ours = basis(&Vec::from_iter(locals.iter().map(|&x| map.at(x)))).swap_remove(0);
            weighted(element.tabulate(&locals)[0].transpose() - ours * &coefficients, &roots)
        };
        let ratio = Some(map.warp(mesh.form()).ratio).filter(|ratio| ratio.is_finite())?;
        let gaps = [
            gap(0).qr().r(),
            root((1..=map.dimension).map(gap)) * ratio.sqrt(),
            root(reference.facets().into_iter().map(on_facet)),
        ];
        let nodes =
            Vec::from_iter(run.iter().flat_map(|&simplex| Tile::new(simplices, simplex).nodes()));
        Some(Self { values: &basis(&nodes)[0] * coefficients, gaps })
    }
}

/// A square matrix R for which |Rx|² is the sum of the |Mx|².
fn root(matrices: impl Iterator<Item = DMatrix<f64>>) -> DMatrix<f64> {
    let matrices: Vec<_> = matrices.collect();
    DMatrix::from_rows(&Vec::from_iter(
        matrices.iter().flat_map(|own| own.row_iter().map(|row| row.into_owned())),
    ))
    .qr()
    .r()
}

/// A product rule on a cell or a facet: its points in the cube, and the roots of its weights.
fn weighted_points(map: &Multilinear, rule: &[(f64, f64)]) -> (Vec<Point>, Vec<f64>) {
    map.rule(rule).map(|(point, weight)| (point, weight.max(0.0).sqrt())).unzip()
}

/// The values and each slope of an element's functions on a cell, with a row for each point of the cube.
fn functions(element: &Element, map: &Multilinear, locals: &[Point]) -> Vec<DMatrix<f64>> {
    let tables = element.tabulate(locals);
    let inverses = Vec::from_iter(
        locals.iter().map(|&local| map.jacobian(local).try_inverse().unwrap_or_default()),
    );
    let slope = |i: usize| {
        DMatrix::from_fn(locals.len(), element.len(), |n, own| {
            (0..map.dimension).map(|j| inverses[n][(j, i)] * tables[1 + j][(own, n)]).sum()
        })
    };
    [tables[0].transpose()].into_iter().chain((0..map.dimension).map(slope)).collect()
}

/// The same for a basis of the polynomials of x, at points of space. They are products of Legendre's,
/// in the coordinates of the affine map that the cell has at its centre.
fn polynomials(map: &Multilinear, degree: usize, points: &[Point]) -> Vec<DMatrix<f64>> {
    let (centre, inverse) =
        (Vector3::from(map.at([0.5; 3])), map.jacobian([0.5; 3]).try_inverse().unwrap_or_default());
    let reference = ReferenceCell { shape: Shape::Simplex, dimension: map.dimension };
    let degrees: Vec<[usize; 3]> = lattice(reference, [degree; 3]).collect();
    let derivatives =
        Vec::from_iter((0..=degree).map(|mode| legendre_derivative(mode, degree + 1)));
    let mut tables = vec![DMatrix::zeros(points.len(), degrees.len()); map.dimension + 1];
    for (n, &point) in points.iter().enumerate() {
        let values = <Point>::from((inverse * (Vector3::from(point) - centre)).add_scalar(0.5))
            .map(|x| legendre(x, degree + 1));
        let slopes = values.each_ref().map(|values| combine(values, &derivatives));
        for (column, own) in degrees.iter().enumerate() {
            let product = |along: usize| {
                (0..3)
                    .map(|a| if a == along { slopes[a][own[a]] } else { values[a][own[a]] })
                    .product::<f64>()
            };
            let parts = inverse.tr_mul(&Vector3::from_fn(|along, _| product(along)));
            tables[0][(n, column)] = product(usize::MAX);
            (0..map.dimension).for_each(|i| tables[1 + i][(n, column)] = parts[i]);
        }
    }
    tables
}
