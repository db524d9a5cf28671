//! A finite element function and its gradient at any points of its cells.
//!
//! On a cell each is a [series](super::series) in the reference coordinates.

use std::borrow::Borrow;
use std::sync::Arc;

use faer::Mat;
use heatproof_problems::Point;
use nalgebra::{Matrix3, Vector3};

use super::series::{Series, digits, product};
use crate::algebra::Scratch;
use crate::algebra::arrays::add;
use crate::algebra::products::view;
use crate::element::{Part, Space, legendre};
use crate::mesh::{Mesh, Multilinear, Shape};
use crate::quadrature::{Batch, Quadrature, gauss};

/// From the reference coordinates of a piece to those of its host.
enum Map {
    /// Its origin and its linear part.
    Affine(Vector3<f64>, Matrix3<f64>),
    Warped(Box<Multilinear>),
}

impl Map {
    fn at(&self, point: Point) -> Point {
        match self {
            Self::Affine(origin, linear) => (origin + linear * Vector3::from(point)).into(),
            Self::Warped(map) => map.at(point),
        }
    }
}

pub(super) struct Expansion {
    pub space: Arc<Space>,
    /// The polynomials along each axis.
    pub order: usize,
    /// For each reference part, the coefficients of each of the element's functions.
    conversions: Vec<Mat<f64>>,
}

/// A row for each product. The columns have the values of some functions, and then each of their slopes.
pub(super) type Coefficients = Mat<f64>;

impl Expansion {
    pub fn new(space: &Arc<Space>) -> Self {
        let (order, dimension) = (space.element.degree + 1, space.mesh.dimension());
        let (rule, count) = (gauss(order, 0), order.pow(dimension as u32));
        let values: Vec<Vec<f64>> = rule.iter().map(|&(x, _)| legendre(x, order)).collect();
        let points: Vec<Point> = (0..count).map(|n| digits(n, order).map(|k| rule[k].0)).collect();
        let projection = Mat::from_fn(count, count, |product, point| {
            let (degrees, nodes) = (digits(product, order), digits(point, order));
            let is_absent =
                space.mesh.shape() == Shape::Simplex && degrees.iter().sum::<usize>() >= order;
            let factors = (0..dimension).map(|i| rule[nodes[i]].1 * values[nodes[i]][degrees[i]]);
            if is_absent { 0.0 } else { factors.product() }
        });
        let tables = space.element.tabulate(&points);
        let conversions =
            tables.iter().map(|table| product(projection.as_ref(), view(table).transpose()));
        Self { space: space.clone(), order, conversions: conversions.collect() }
    }

    /// How many times a cell's coefficients may magnify the rounding of its nodal values.
    pub fn magnification(&self) -> f64 {
        self.conversions[0].norm_l2()
    }

    pub fn coefficients(&self, cell: usize, functions: &[impl AsRef<[f64]>]) -> Coefficients {
        let (dofs, geometry) = (self.space.dofs(cell), self.space.mesh.geometry(cell));
        let nodal = |i: usize, n: usize| functions[n].as_ref()[dofs[i] as usize];
        // Without their first value, the others leave no rounding of a large offset in the slopes.
        let changes = Mat::from_fn(dofs.len(), functions.len(), |i, n| nodal(i, n) - nodal(0, n));
        let (parts, count) = (Part::all(self.space.mesh.dimension()), self.conversions.len());
        let mut all = Mat::zeros(self.conversions[0].nrows(), count * functions.len());
        for (reference, conversion) in parts.clone().zip(&self.conversions) {
            let own = product(conversion.as_ref(), changes.as_ref());
            for (physical, n) in
                parts.clone().flat_map(|part| (0..functions.len()).map(move |n| (part, n)))
            {
                let weight = self.space.element.mapping(geometry, physical, reference);
                add(
                    all.col_as_slice_mut(physical.index() * functions.len() + n),
                    weight,
                    own.col_as_slice(n),
                );
            }
        }
        (0..functions.len()).for_each(|n| all[(0, n)] += nodal(0, n));
        all
    }

    /// Each of so many columns of `coefficients(host)` at a batch's points, one after another.
    /// `host` names the cell of this space that holds each cell of the rule's mesh.
    pub fn values<C: Borrow<Coefficients>>(
        &self,
        (quadrature, batch): (&Quadrature, &Batch),
        host: impl Fn(usize) -> usize,
        columns: usize,
        coefficients: impl Fn(usize) -> C,
    ) -> Scratch {
        let (width, len) = (batch.cells.len(), batch.weights.len());
        let mut values = Scratch::stale(columns * len);
        let mut members: Vec<(usize, usize)> =
            batch.cells.iter().map(|&cell| host(cell)).zip(0..).collect();
        members.sort_unstable();
        for members in members.chunk_by(|a, b| a.0 == b.0) {
            let cells = members.iter().map(|&(_, position)| batch.cells[position]);
            let maps: Vec<Map> =
                cells.map(|cell| self.map(&quadrature.mesh, cell, members[0].0)).collect();
            let (mut entries, mut points) = (Vec::new(), Vec::new());
            for (number, &point) in quadrature.rules[batch.rule].points.iter().enumerate() {
                entries.extend(members.iter().map(|(_, position)| number * width + position));
                points.extend(maps.iter().map(|map| map.at(point)));
            }
            let found = self.series(coefficients(members[0].0).borrow()).at(&points);
            for (values, found) in values.chunks_mut(len).zip(found.chunks(entries.len())) {
                entries.iter().zip(found).for_each(|(&entry, &value)| values[entry] = value);
            }
        }
        values
    }

    /// Each column of a cell's coefficients at some points of space, which may lie beyond the cell.
    pub fn at(&self, cell: usize, coefficients: &Coefficients, points: &[Point]) -> Scratch {
        self.series(coefficients)
            .at(&Vec::from_iter(points.iter().map(|&point| self.space.mesh.local(cell, point))))
    }

    fn series<'a>(&self, coefficients: &'a Coefficients) -> Series<'a> {
        let (order, dimension) = (self.order, self.space.mesh.dimension());
        Series {
            order,
            dimension,
            is_total: self.space.mesh.shape() == Shape::Simplex,
            coefficients,
        }
    }

    fn map(&self, inner: &Mesh, cell: usize, host: usize) -> Map {
        let outer = &self.space.mesh;
        if !inner.is_affine() {
            let corners =
                inner.points_of(inner.whole(cell)).map(|corner| outer.local(host, corner));
            return Map::Warped(Box::new(Multilinear::new(corners)));
        }
        let inverse = outer.geometry(host).inverse;
        let shift =
            Vector3::from(inner.map(cell, [0.0; 3])) - Vector3::from(outer.map(host, [0.0; 3]));
        Map::Affine(inverse * shift, inverse * inner.geometry(cell).jacobian)
    }
}
