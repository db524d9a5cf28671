//! Each way in which a guarantee can be false, in several dimensions, shapes and scales.

mod faces;
mod fronts;
mod hypotheses;
mod parts;
mod points;
mod sampling;
mod scales;
mod slivers;
mod switches;

use heatproof::{Shape, Solution};

use crate::truth::{Load, Nodal, Profile, Rod, Truth};
use crate::{grid, nodal};

const AXES: [&str; 3] = ["x", "y", "z"];

/// A problem along one axis of a box whose other sides have length 1 and are insulated. Its error
/// is that of one dimension.
#[derive(Debug, Clone, Copy)]
struct Bar {
    dimension: usize,
    axis: usize,
    shape: Shape,
    side: [f64; 2],
}

/// A bar for each dimension and shape. The first is 1D, and the first three are at most 2D.
fn bars(side: [f64; 2]) -> [Bar; 5] {
    use Shape::{Box, Simplex};
    [(1, 0, Box), (2, 1, Box), (2, 0, Simplex), (3, 2, Box), (3, 1, Simplex)]
        .map(|(dimension, axis, shape)| Bar { dimension, axis, shape, side })
}

fn even(parts: usize) -> Vec<f64> {
    (0..=parts).map(|index| index as f64 / parts as f64).collect()
}

impl Bar {
    fn length(self) -> f64 {
        self.side[1] - self.side[0]
    }

    fn place(self, share: f64) -> f64 {
        if share == 1.0 { self.side[1] } else { self.side[0] + self.length() * share }
    }

    /// The case, with g at each Neumann end. `X` is the coordinate along the bar, `S` its share
    /// of the length.
    fn text(self, keys: &str, flux: [Option<&str>; 2]) -> String {
        let (mut domain, mut faces, mut table) = (Vec::new(), Vec::new(), String::new());
        for (axis, name) in AXES[..self.dimension].iter().enumerate() {
            let (side, flux) =
                if axis == self.axis { (self.side, flux) } else { ([0.0, 1.0], [Some("0"); 2]) };
            domain.push(side);
            for (end, flux) in ["min", "max"].iter().zip(flux) {
                faces.extend(flux.map(|_| format!("{name}{end}")));
                table.extend(flux.map(|flux| format!("{name}{end} = '{flux}'\n")));
            }
        }
        let time = if keys.contains("final_time") { "" } else { "final_time = 1\n" };
        let table =
            if faces.is_empty() { table } else { format!("neumann = {faces:?}\n[flux]\n{table}") };
        format!("domain = {domain:?}\n{time}{keys}\n{table}")
            .replace('S', &format!("((X - ({:e}))/{:e})", self.side[0], self.length()))
            .replace('X', AXES[self.axis])
    }

    /// v = value(share, time), with nodes at these shares of the length and one cell across.
    fn v(self, shares: &[f64], times: &[f64], value: impl Fn(f64, f64) -> f64) -> Solution {
        let mut lines = vec![even(1); self.dimension];
        lines[self.axis] = shares.iter().map(|&share| self.place(share)).collect();
        let share = |place: [f64; 3]| (place[self.axis] - self.side[0]) / self.length();
        nodal(grid(&lines, self.shape), times, |place, time| value(share(place), time))
    }

    /// \[u\] up to t = 1, for A = 1, φ = 0 and one load, whose source is a function of the share.
    fn norm(self, neumann: [bool; 2], mut load: Load) -> Truth {
        let length = self.length();
        (0..2).filter(|&end| neumann[end]).for_each(|end| load.ends[end] /= length);
        let zero = Nodal { nodes: even(1), times: even(1), levels: vec![vec![0.0; 2]; 2] };
        Rod::loaded(length.powi(-2), neumann, load).error(&zero, [1.0; 2]).scaled(length.sqrt())
    }
}

fn steady(source: Profile, ends: [f64; 2]) -> Load {
    Load { course: Profile::constant(1.0), source, ends }
}

const HELD: [Option<&str>; 2] = [None; 2];
const INSULATED: [Option<&str>; 2] = [Some("0"); 2];
