use std::sync::Arc;

use heatproof_problems::Point;

use super::{Space, legendre, write_legendre};
use crate::mesh::{Mesh, Shape};

#[test]
fn legendre_polynomials_are_the_same_point_by_point_and_all_at_once() {
    let points: Vec<f64> = (0..21).map(|n| f64::from(n) / 20.0).collect();
    let mut values = vec![0.0; 9 * points.len()];
    write_legendre(&mut values, &points);
    for (i, &point) in points.iter().enumerate() {
        for (n, value) in legendre(point, 9).into_iter().enumerate() {
            assert!((values[n * points.len() + i] - value).abs() < 1e-13, "L{n}({point})");
        }
        let x = 2.0 * point - 1.0;
        assert!((legendre(point, 4)[3] - 7_f64.sqrt() * x * (2.5 * x * x - 1.5)).abs() < 1e-14);
    }
}

#[test]
fn an_embedding_keeps_a_polynomial() {
    for (dimension, shape) in (1..=3).flat_map(|d| [(d, Shape::Box), (d, Shape::Simplex)]) {
        let mesh = Arc::new(Mesh::structured(&vec![[1.0, 2.0]; dimension], 2, shape).unwrap());
        for degree in 1..=3 {
            let polynomial = |[x, y, z]: Point| (x - 2.0 * y + 0.5 * z).powi(degree as i32);
            let [low, high] = [degree, degree + 1].map(|own| Space::lagrange(&mesh, own));
            let found =
                high.embedding(&low)(&Vec::from_iter(low.nodes().into_iter().map(polynomial)));
            for (value, node) in found.iter().zip(high.nodes()) {
                assert!((value - polynomial(node)).abs() < 1e-11, "{shape:?}, {degree}, {node:?}");
            }
        }
    }
}
