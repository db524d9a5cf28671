//! Finding a point in the reference cell, by Newton's method.

use heatproof_problems::Point;
use nalgebra::{Matrix3, Vector3};

/// Newton's method takes at most so many steps from each start, and stays this near to the cube.
const MOST_STEPS: usize = 20;
const ROAMING: f64 = 0.25;
/// It has found a point that it misses by the first share of the cell and the second of the coordinates.
const FOUND: [f64; 2] = [1e-13, 16.0 * f64::EPSILON];
/// A root that is further than this from the cube may be a second one, of the map's continuation.
const INSIDE: f64 = 0.02;

/// The point in or near the cube that a map takes to `target`, or NaN if none is found. The map is
/// affine along each axis.
pub(crate) fn preimage(dimension: usize, map: impl Fn(Point) -> Point, target: Point) -> Point {
    let within = |place: &dyn Fn(usize) -> f64| {
        Vector3::from_fn(|axis, _| if axis < dimension { place(axis) } else { 0.0 })
    };
    let lattice = (0..3_usize.pow(dimension as u32))
        .map(|n| within(&|axis| [0.1, 0.5, 0.9][n / 3_usize.pow(axis as u32) % 3]));
    let mut roots = [within(&|_| 0.4)]
        .into_iter()
        .chain(lattice)
        .filter_map(|start| newton(dimension, &map, target.into(), start));
    let mut outside = [f64::NAN; 3];
    let inside = roots.find(|root| {
        outside = (*root).into();
        root.iter().all(|x| (x - 0.5).abs() <= 0.5 + INSIDE)
    });
    inside.map_or(outside, Point::from)
}

fn newton(
    dimension: usize,
    map: impl Fn(Point) -> Point,
    target: Vector3<f64>,
    mut local: Vector3<f64>,
) -> Option<Vector3<f64>> {
    for _ in 0..MOST_STEPS {
        let here = Vector3::from(map(local.into()));
        let column = |axis: usize| match Vector3::ith(axis, 1.0) {
            unit if axis < dimension => Vector3::from(map((local + unit).into())) - here,
            unit => unit,
        };
        let (jacobian, miss) = (Matrix3::from_columns(&[0, 1, 2].map(column)), target - here);
        let step = jacobian.try_inverse().map(|inverse| inverse * miss);
        if miss.amax()
            <= FOUND[0] * jacobian.columns(0, dimension).amax()
                + FOUND[1] * here.amax().max(target.amax())
        {
            // One more step gives the last digits, unless the map is singular there, as at an apex.
            return Some(local + step.filter(|step| step.amax() < INSIDE).unwrap_or_default());
        }
        local = (local + step?).map(|x| x.clamp(-ROAMING, 1.0 + ROAMING));
    }
    None
}
