//! Circles and lines in the plane, and a rule that is split along them.

use std::f64::consts::PI;

use super::separable::Jet;
use super::{gauss, merged};

pub type Place = [f64; 2];

/// q = level + Σ (slope · d − bend · d²) over the axes, where d is the distance from the centre.
#[derive(Clone, Copy)]
pub struct Quadric {
    pub level: f64,
    pub centre: Place,
    pub slope: Place,
    pub bend: Place,
}

impl Quadric {
    pub fn at(&self, place: Place) -> Jet {
        let d = [0, 1].map(|i| place[i] - self.centre[i]);
        let [x, y] = [0, 1].map(|i| (self.slope[i] - self.bend[i] * d[i]) * d[i]);
        let [dx, dy] = [0, 1].map(|i| self.slope[i] - 2.0 * self.bend[i] * d[i]);
        [self.level + x + y, dx, dy]
    }

    /// q, |∇q|² and Δq.
    pub fn formulas(&self) -> [String; 3] {
        let [(x, dx), (y, dy)] = [0, 1].map(|i| {
            let (d, s, b) = (
                format!("({} - {:e})", ["X", "Y"][i], self.centre[i]),
                self.slope[i],
                self.bend[i],
            );
            let own = if b == 0.0 { format!("({s:e})*{d}") } else { format!("(-{b:e})*{d}^2") };
            (own, format!("({s:e} - 2*{b:e}*{d})^2"))
        });
        let laplacian = format!("({:e})", -2.0 * (self.bend[0] + self.bend[1]));
        [format!("({:e} + {x} + {y})", self.level), format!("({dx} + {dy})"), laplacian]
    }

    /// The fractions of the way from one place to the other at which q vanishes.
    fn roots(&self, from: Place, to: Place) -> [f64; 2] {
        let ([c, dx, dy], [x, y]) = (self.at(from), [to[0] - from[0], to[1] - from[1]]);
        let (a, b) = (-self.bend[0] * x * x - self.bend[1] * y * y, dx * x + dy * y);
        let half = -(b + b.signum() * (b * b - 4.0 * a * c).sqrt()) / 2.0;
        [half / a, c / half]
    }
}

/// A rule on one cell that is split where a quadric vanishes, with the hat functions at each point.
pub fn rule(corners: &[Place], quadrics: &[Quadric], count: usize) -> Vec<(Place, f64, Vec<Jet>)> {
    let (origin, is_box) = (corners[0], corners.len() == 4);
    let [a, b] = [1, 2].map(|corner| [0, 1].map(|i| corners[corner][i] - origin[i]));
    let area = a[0] * b[1] - a[1] * b[0];
    let place = |r: f64, s: f64| [0, 1].map(|i| origin[i] + r * a[i] + s * b[i]);
    let top = |r: f64| if is_box { 1.0 } else { 1.0 - r };
    let mut cuts = Vec::new();
    for q in quadrics {
        cuts.extend(q.roots(place(0.0, 0.0), place(1.0, 0.0)));
        cuts.extend(q.roots(place(0.0, 1.0), place(1.0, top(1.0))));
        // Where a fibre touches the curve: q's extremes along the fibres lie on a line.
        let extreme = |r: f64| {
            let [_, dx, dy] = q.at(place(r, 0.0));
            place(
                r,
                (dx * b[0] + dy * b[1])
                    / (2.0 * (q.bend[0] * b[0] * b[0] + q.bend[1] * b[1] * b[1])),
            )
        };
        cuts.extend(q.roots(extreme(0.0), extreme(1.0)));
    }
    if let [p, q] = quadrics {
        // The corners of the box.
        for (x, y) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
            let d = [p.centre[0] + x * p.level.sqrt(), q.centre[1] + y * q.level.sqrt()];
            cuts.push(((d[0] - origin[0]) * b[1] - (d[1] - origin[1]) * b[0]) / area);
        }
    }
    // The cosine removes the square roots at the cuts.
    let bent = |[x, w]: [f64; 2]| [(1.0 - (PI * x).cos()) / 2.0, w * PI / 2.0 * (PI * x).sin()];
    let (outer, inner) =
        (Vec::from_iter(gauss::rule(2 * count).into_iter().map(bent)), gauss::rule(count / 2 + 2));
    let mut points = Vec::new();
    for [r, width] in gauss::between(&merged(cuts), &outer) {
        let cuts = merged(quadrics.iter().flat_map(|q| q.roots(place(r, 0.0), place(r, top(r)))));
        for [s, height] in gauss::between(&cuts, &inner).into_iter().map(|p| p.map(|x| x * top(r)))
        {
            let hats = if is_box {
                let (p, q) = (1.0 - r, 1.0 - s);
                vec![[p * q, -q, -p], [r * q, q, -r], [p * s, -s, p], [r * s, s, r]]
            } else {
                vec![[1.0 - r - s, -1.0, -1.0], [r, 1.0, 0.0], [s, 0.0, 1.0]]
            };
            let push = |[value, dr, ds]: Jet| {
                [value, (dr * b[1] - ds * a[1]) / area, (ds * a[0] - dr * b[0]) / area]
            };
            points.push((
                place(r, s),
                width * height * area.abs(),
                hats.into_iter().map(push).collect(),
            ));
        }
    }
    points
}
