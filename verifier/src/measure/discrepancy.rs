//! Which datum a solver may have wrong, from θ, the interpolant of w − v on v's mesh.
//!
//! θ has none of the error that the mesh explains. All here is rough, and proves nothing.

use std::collections::BTreeMap;

use heatproof_problems::{Condition, Field, Point};
use nalgebra::{Matrix3, Vector3};

use super::Smoothness;
use crate::Result;
use crate::algebra::arrays::{add, combine, dot};
use crate::approximation::Stored;
use crate::element::{Sketch, Space, Tile};
use crate::mesh::{BoxTree, Patch};
use crate::model::Model;

/// So many levels are looked at for the boundary, and so many steps for the truncation error.
const LEVELS: usize = 8;
const STEPS: usize = 500;
/// So many values tell how v was rounded. Those that show fewer digits than the second number may be exact.
const VALUES: usize = 64;
const FEWEST_DIGITS: i32 = 6;

pub(crate) struct Discrepancy<'a> {
    model: &'a Model<'a>,
    w: &'a Smoothness,
    v: &'a dyn Stored,
}

/// θ at one level.
struct Level {
    sketch: Sketch,
    values: Vec<f64>,
}

impl<'a> Discrepancy<'a> {
    pub fn new(model: &'a Model<'a>, w: &'a Smoothness, v: &'a dyn Stored) -> Self {
        Self { model, w, v }
    }

    /// About ‖√c θ(0)‖².
    pub fn initial(&self) -> Result<f64> {
        let Level { sketch, values } = self.level(0)?;
        Ok(square(&self.masses(&sketch.space), &values))
    }

    /// About ∫ E(η)² dt for the η that rounding has added to v. Its nodal values are spread evenly over a unit of the last digit.
    pub fn rounding(&self) -> Result<f64> {
        let (times, constants) = (self.v.times(), &self.model.constants);
        let (values, dimension) =
            (self.v.level(times.len() - 1)?, self.model.cylinder.dimension() as f64);
        let sample = values.iter().step_by(values.len().div_ceil(VALUES));
        let mut units = Vec::from_iter(sample.map(|&own| last_digit(own)));
        units.sort_by(f64::total_cmp);
        let variance = units[units.len() / 2].powi(2) / 12.0;
        let spacing = (constants.volume / values.len() as f64).powf(dimension.recip());
        let stiffness = 2.0 * dimension * constants.ellipticity / (spacing * spacing);
        Ok(variance * stiffness * constants.volume * times[times.len() - 1])
    }

    /// About the most that a scheme of first order may miss of w on v's steps, in the norm. Each step
    /// misses τ²w_tt/2, or four times w's distance from its chord. That adds up, unless diffusion damps it.
    pub fn truncation(&self) -> f64 {
        let (w, times, constants) = (&self.w.w, self.v.times(), &self.model.constants);
        let (masses, stride) = (self.masses(&w.space), times.len().div_ceil(STEPS));
        let (mut sum, mut squares) = (0.0, 0.0);
        for ends in times.windows(2).enumerate().filter(|own| own.0 < STEPS || own.0 % stride == 0)
        {
            let (count, [start, end]) =
                (if ends.0 < STEPS { 1.0 } else { stride as f64 }, [ends.1[0], ends.1[1]]);
            let (levels, middle) = ([w.at(start), w.at(end)], start.midpoint(end));
            let missed =
                w.times.iter().chain([&middle]).filter(|&&own| start < own && own < end).map(
                    |&time| {
                        let fraction = (time - start) / (end - start);
                        let mut gap = combine(&[1.0 - fraction, fraction], &levels);
                        add(&mut gap, -1.0, &w.at(time));
                        4.0 * square(&masses, &gap).sqrt()
                    },
                );
            let missed = missed.fold(0.0, f64::max);
            (sum, squares) =
                (sum + count * missed, squares + count * missed * missed / (end - start));
        }
        sum.min((squares * constants.capacity[1] / constants.least_rate()).sqrt())
    }

    /// For each boundary part, a share that is near 1 or more if it is the cause, and else near 0.
    /// For a Dirichlet part that is θ's mean square there over the one in Ω. For any other it is
    /// ∫ (A∇θ·n + σθ)θ over the `energy`, which is what a wrong G would supply.
    pub fn boundary(&self, energy: f64) -> Result<Vec<(String, f64)>> {
        let (times, mut sums, mut inside) = (self.v.times(), BTreeMap::<_, [f64; 2]>::new(), 0.0);
        let levels = (1..times.len()).rev().step_by((times.len() - 1).div_ceil(LEVELS));
        let duration = times[times.len() - 1] / levels.len() as f64;
        for level in levels {
            let level = self.level(level)?;
            let (tree, mesh) = (level.sketch.space.mesh.tree(), &level.sketch.space.mesh);
            inside += square(&volumes(&level.sketch.space, |_| 1.0), &level.values) / mesh.volume();
            for (part, facets) in self.w.placement.parts.iter().enumerate() {
                for &facet in facets {
                    let (area, sum) = (
                        self.w.w.space.mesh.measure(facet),
                        sums.entry((part, self.name(part, facet))).or_default(),
                    );
                    *sum = [
                        sum[0] + area * self.on_facet((&level, &tree), part, facet),
                        sum[1] + area,
                    ];
                }
            }
        }
        let count = times[times.len() - 1] / duration;
        let share = |((part, name), [sum, area]): ((usize, String), [f64; 2])| match self
            .model
            .cylinder
            .parts[part]
            .condition
        {
            Condition::Dirichlet { .. } => (name, count * sum / area / inside),
            Condition::Natural(_) => (name, duration * sum / energy),
        };
        Ok(sums.into_iter().map(share).collect())
    }

    /// The mean over one of w's facets of θ², or off the Dirichlet parts of (A∇θ·n + σθ)θ.
    fn on_facet(&self, (level, tree): (&Level, &BoxTree), part: usize, facet: Patch) -> f64 {
        let (model, mesh, space) = (self.model, &self.w.w.space.mesh, &level.sketch.space);
        let (centre, normal, size) = (
            Vector3::from(mesh.centre(facet)),
            Vector3::from(mesh.normal(facet)),
            mesh.dimension(),
        );
        let points = Vec::from_iter(
            mesh.points_of(facet).map(|corner| Point::from(centre.lerp(&corner.into(), 0.5))),
        );
        let at = |&point: &Point| {
            let tile_at = |point: Point| Tile::new(space, space.mesh.locate(tree, point));
            // Joined values take the case's own condition, up to the first cell's centre.
            let point = match self.v.is_on_cells() {
                true => behind(tile_at(point), point, normal),
                false => point,
            };
            let tile = tile_at(point);
            let nodal = Vec::from_iter(tile.dofs().map(|dof| level.values[dof]));
            let parts = Vec::from_iter(
                tile.tables_at(&[point]).iter().map(|table| dot(table.as_slice(), &nodal)),
            );
            let Condition::Natural(natural) = model.cylinder.parts[part].condition else {
                return parts[0] * parts[0];
            };
            let entries = model
                .field(Field::Diffusion)
                .on(self.w.placement.zone(facet.cell))
                .evaluate(&[point], 0.0);
            let diffusion =
                Matrix3::from_fn(|i, j| if i.max(j) < size { entries[i * size + j] } else { 0.0 });
            let gradient = Vector3::from_fn(|i, _| parts.get(1 + i).copied().unwrap_or(0.0));
            let [_, transfer] = model.fields.transfers(&model.cylinder, &natural, mesh, facet);
            ((diffusion * gradient).dot(&normal) + transfer * parts[0]) * parts[0]
        };
        points.iter().map(at).sum::<f64>() / points.len() as f64
    }

    /// That of a part. What no table names goes by its face, if it has one.
    fn name(&self, part: usize, facet: Patch) -> String {
        let (cylinder, mesh) = (&self.model.cylinder, &self.w.w.space.mesh);
        let face =
            (0..cylinder.dimension()).find_map(|axis| mesh.face_of(facet, cylinder.sides(), axis));
        face.filter(|_| part + 1 == cylinder.parts.len())
            .map_or(cylinder.parts[part].name.clone(), |own| own.to_string())
    }

    fn level(&self, level: usize) -> Result<Level> {
        let sketch = Sketch::new(self.v.mosaic(level)?);
        let mut values = self.w.at(&sketch.mosaic.nodes(), self.v.times()[level]);
        add(&mut values, -1.0, &self.v.level(level)?);
        Ok(Level { values: sketch.values(&values).into_owned(), sketch })
    }

    /// Each node's share of ∫ c.
    fn masses(&self, space: &Space) -> Vec<f64> {
        let centres = Vec::from_iter(
            space.mesh.whole_cells().into_iter().map(|cell| space.mesh.centre(cell)),
        );
        let capacities =
            self.model.fields.capacity().map(|own| own.anywhere().evaluate(&centres, 0.0));
        volumes(space, |cell| {
            capacities.as_ref().map_or(self.model.constants.capacity[0], |own| own[cell])
        })
    }
}

/// A point of the boundary, moved in by twice the depth of its cell.
fn behind(tile: Tile, point: Point, normal: Vector3<f64>) -> Point {
    let point = Vector3::from(point);
    let depths = tile.nodes().map(|node| (point - Vector3::from(node)).dot(&normal));
    (point - 2.0 * depths.fold(0.0, f64::max) * normal).into()
}

/// A unit of the last digit that a number shows, in single precision or in print.
fn last_digit(value: f64) -> f64 {
    let (single, text) = (value.abs() as f32, format!("{:e}", value.abs()));
    if f64::from(single) == value.abs() {
        return f64::from(single.next_up() - single);
    }
    let digits = text.bytes().take_while(|&own| own != b'e').filter(u8::is_ascii_digit).count();
    10_f64.powi(value.abs().log10().floor() as i32 + 1 - FEWEST_DIGITS.max(digits as i32))
}

/// Each node's share of the integral of a weight that is constant on each cell.
fn volumes(space: &Space, weight: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut shares = vec![0.0; space.size];
    for cell in 0..space.mesh.cell_count() {
        let share = weight(cell) * space.mesh.cell_volume(cell) / space.element.len() as f64;
        space.dofs(cell).iter().for_each(|&dof| shares[dof as usize] += share);
    }
    shares
}

fn square(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value * value).sum()
}
