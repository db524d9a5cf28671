//! The polynomials of a cell, which its shape and the number of its nodes tell.

use heatproof_problems::Point;
use nalgebra::DMatrix;

use crate::Result;
use crate::element::Element;
use crate::exchange::fault;
use crate::exchange::formats::Kind;
use crate::mesh::{ReferenceCell, Shape};

/// The highest degree in 1D, 2D and 3D. Evenly spaced nodes lose too many digits beyond.
const MOST_DEGREES: [usize; 3] = [10, 8, 6];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Family {
    kind: Kind,
    nodes: usize,
    /// That of the complete polynomials in it.
    pub degree: usize,
    span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Span {
    /// All of its degree: in all on a simplex, and along each axis of a box.
    Lagrange,
    /// With nodes on the corners and the edges alone.
    Serendipity,
    /// The quadratics of a simplex with a bubble for each triangle, and perhaps one for the inside.
    Bubbles,
}

impl Family {
    pub fn of(kind: Kind, nodes: usize) -> Result<Self> {
        let count = |p: usize| match kind {
            Kind::Triangle => (p + 1) * (p + 2) / 2,
            Kind::Tetrahedron => (p + 1) * (p + 2) * (p + 3) / 6,
            Kind::Wedge => (p + 1) * (p + 1) * (p + 2) / 2,
            Kind::Pyramid => kind.corner_count(),
            _ => (p + 1).pow(kind.dimension() as u32),
        };
        let most = MOST_DEGREES[kind.dimension() - 1];
        let (degree, span) = match ((1..=most).find(|&degree| count(degree) == nodes), kind, nodes)
        {
            (Some(degree), ..) => (degree, Span::Lagrange),
            (_, Kind::Quadrilateral, 8) | (_, Kind::Hexahedron, 20) | (_, Kind::Wedge, 15) => {
                (2, Span::Serendipity)
            }
            (_, Kind::Triangle, 7) | (_, Kind::Tetrahedron, 14 | 15) => (2, Span::Bubbles),
            _ => {
                let (name, most) = (
                    format!("{kind:?}").to_lowercase(),
                    if kind == Kind::Pyramid { 1 } else { most },
                );
                return Err(fault(format!(
                    "a {name} with {nodes} nodes is not supported; write Lagrange cells of one degree along all axes, up to {most}"
                )));
            }
        };
        Ok(Self { kind, nodes, degree, span })
    }

    /// That of a Lagrange element that holds it.
    pub fn highest_degree(self) -> usize {
        self.degree + if self.span == Span::Bubbles { 1 + usize::from(self.nodes == 15) } else { 0 }
    }

    /// Its usual nodes have reference coordinates that are multiples of one over this.
    pub fn divisions(self) -> f64 {
        if self.span == Span::Bubbles { 12.0 } else { self.degree as f64 }
    }

    /// Whether nodes that are not evenly spaced are still those of a straight cell, as Gauss–Lobatto's
    /// are: each facet has its share of them, and they are symmetric.
    pub fn allows(self, nodes: &[Point], tolerance: f64) -> bool {
        let element = Element::lagrange(self.reference(), self.degree);
        let even: Vec<Point> = element.nodes.iter().map(|node| node.point).collect();
        let is_simplex = self.reference().shape == Shape::Simplex;
        let rest = |&[x, y, z]: &Point| 1.0 - x - if is_simplex { y + z } else { 0.0 };
        let on_facets = |nodes: &[Point]| {
            let count = |depth: &dyn Fn(&Point) -> f64| {
                nodes.iter().filter(|node| depth(node).abs() <= tolerance).count()
            };
            [0, 1, 2].map(|i| {
                [count(&|x| x[i]), count(&|x| if is_simplex { rest(x) } else { 1.0 - x[i] })]
            })
        };
        let has = |image: Point| {
            nodes.iter().any(|node| (0..3).all(|i| (node[i] - image[i]).abs() <= 2.0 * tolerance))
        };
        let turned =
            |&[x, y, z]: &Point| [[x, y, z], [y, x, z], [y, z, x]][self.kind.dimension() - 1];
        self.degree > 2
            && self.kind != Kind::Wedge
            && on_facets(nodes) == on_facets(&even)
            && nodes.iter().all(|node| has([rest(node), node[1], node[2]]) && has(turned(node)))
    }

    /// A basis, with a row for each function and a column for each point.
    pub fn tabulate(self, points: &[Point]) -> DMatrix<f64> {
        let lagrange = |reference, points: &[Point]| {
            Element::lagrange(reference, self.degree).tabulate(points).swap_remove(0)
        };
        match (self.span, self.kind) {
            (Span::Lagrange, Kind::Wedge) => {
                let across =
                    lagrange(ReferenceCell { shape: Shape::Simplex, dimension: 2 }, points);
                let heights: Vec<Point> = points.iter().map(|point| [point[2], 0.0, 0.0]).collect();
                let along = lagrange(ReferenceCell { shape: Shape::Box, dimension: 1 }, &heights);
                DMatrix::from_fn(self.nodes, points.len(), |i, n| {
                    across[(i % across.nrows(), n)] * along[(i / across.nrows(), n)]
                })
            }
            (Span::Lagrange, _) => lagrange(self.reference(), points),
            _ => DMatrix::from_iterator(
                self.nodes,
                points.len(),
                points.iter().flat_map(|&point| self.products(point)),
            ),
        }
    }

    /// The monomials of a quadratic cell that is not complete, and then its bubbles.
    fn products(self, point @ [x, y, z]: Point) -> impl Iterator<Item = f64> {
        let powers =
            (0..3_i32.pow(self.kind.dimension() as u32)).map(|n| [n % 3, n / 3 % 3, n / 9]);
        let kept = powers.filter(move |&[a, b, c]| match (self.span, self.kind) {
            (Span::Bubbles, _) => a + b + c <= 2,
            (_, Kind::Wedge) => a + b <= 2 && a + b + c < 4,
            _ => a / 2 + b / 2 + c / 2 <= 1,
        });
        let w = 1.0 - x - y - z;
        let bubbles = [x * y * w, x * z * w, y * z * w, x * y * z, x * y * z * w];
        kept.map(move |powers| (0..3).map(|i| point[i].powi(powers[i])).product())
            .chain(bubbles)
            .take(self.nodes)
    }

    fn reference(self) -> ReferenceCell {
        let is_simplex = matches!(self.kind, Kind::Triangle | Kind::Tetrahedron);
        ReferenceCell {
            shape: if is_simplex { Shape::Simplex } else { Shape::Box },
            dimension: self.kind.dimension(),
        }
    }
}
