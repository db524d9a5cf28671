//! An approximation v held whole: its nodal values at each time level.

use std::borrow::Cow;
use std::sync::Arc;

use heatproof_problems::Point;

use super::{Source, Stored};
use crate::element::{Mosaic, Part, Space};
use crate::mesh::Mesh;
use crate::{Error, Result, limits};

/// A continuous finite element function that is linear in time between its levels.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) space: Arc<Space>,
    pub(crate) times: Vec<f64>,
    pub(crate) levels: Vec<Vec<f64>>,
    pub(crate) source: Option<Source>,
}

impl Solution {
    /// The function of degree 1 with the value `levels[k][i]` at time `times[k]` and vertex i.
    ///
    /// # Errors
    /// Unless there are two or more rising times, each with a finite value for every vertex.
    pub fn new(mesh: Mesh, times: Vec<f64>, levels: Vec<Vec<f64>>) -> Result<Self> {
        let space = Space::lagrange(&Arc::new(mesh), 1);
        Self { space, times, levels, source: None }.checked()
    }

    /// The answer of degree 1 to a steady problem, with the value `values[i]` at vertex i. It has
    /// two equal levels, at t = 0 and t = 1.
    ///
    /// # Errors
    /// Unless there is a finite value for every vertex.
    pub fn steady(mesh: Mesh, values: Vec<f64>) -> Result<Self> {
        Self::new(mesh, vec![0.0, 1.0], vec![values; 2])
    }

    /// A function on the same mesh and times, with each nodal value changed by
    /// `change(node, time, value)`.
    ///
    /// # Errors
    /// If a new value is not finite.
    pub fn map(&self, mut change: impl FnMut(Point, f64, f64) -> f64) -> Result<Self> {
        let nodes = self.space.nodes();
        let mut changed = self.clone();
        for (level, &time) in changed.levels.iter_mut().zip(&self.times) {
            level
                .iter_mut()
                .zip(&nodes)
                .for_each(|(value, &node)| *value = change(node, time, *value));
        }
        changed.checked()
    }

    /// The same function over its first `steps` steps only.
    ///
    /// # Errors
    /// If that leaves no step.
    pub fn truncated(&self, steps: usize) -> Result<Self> {
        let kept = steps.saturating_add(1).min(self.times.len());
        let (times, levels) = (self.times[..kept].to_vec(), self.levels[..kept].to_vec());
        Self { space: self.space.clone(), times, levels, source: self.source.clone() }.checked()
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.space.mesh
    }

    /// The degree in space.
    pub fn degree(&self) -> usize {
        self.space.element.degree
    }

    /// The times of the levels.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The levels, from the first time to the last.
    pub fn levels(&self) -> impl ExactSizeIterator<Item = Level<'_>> {
        self.times.iter().zip(&self.levels).map(|(&time, values)| Level {
            space: &self.space,
            time,
            values,
        })
    }

    /// What it was read from, if it was.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    pub(crate) fn checked(self) -> Result<Self> {
        let refuse = |cause: String| Err(Error::Solution(cause));
        let (times, levels) = (self.times.len(), self.levels.len());
        if times != levels {
            return refuse(format!("there are {times} times but {levels} levels of values"));
        }
        if times < 2 {
            return refuse(format!(
                "a solution needs at least 2 time levels, and this has {times}"
            ));
        }
        limits::STEPS.check((times - 1) as f64)?;
        if let Some(pair) =
            self.times.windows(2).find(|w| !(w[0] < w[1] && (w[1] - w[0]).is_finite()))
        {
            return refuse(format!(
                "times must be finite and rise, but {} follows {}",
                pair[1], pair[0]
            ));
        }
        for (time, values) in self.times.iter().zip(&self.levels) {
            if values.len() != self.space.size {
                let (found, nodes) = (values.len(), self.space.size);
                return refuse(format!("at t = {time} there are {found} values for {nodes} nodes"));
            }
            if let Some(node) = values.iter().position(|value| !value.is_finite()) {
                let point = &self.space.nodes()[node][..self.mesh().dimension()];
                return refuse(format!("the value at {point:?}, t = {time} is {}", values[node]));
            }
        }
        Ok(self)
    }
}

impl Stored for Solution {
    fn times(&self) -> &[f64] {
        &self.times
    }

    fn level(&self, level: usize) -> Result<Cow<'_, [f64]>> {
        Ok(Cow::Borrowed(&self.levels[level]))
    }

    fn mosaic(&self, _: usize) -> Result<Arc<Mosaic>> {
        Ok(self.finest())
    }

    fn finest(&self) -> Arc<Mosaic> {
        Mosaic::single(&self.space)
    }

    fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }
}

/// An approximation at one time.
#[derive(Debug, Clone, Copy)]
pub struct Level<'a> {
    pub(crate) space: &'a Space,
    pub(crate) time: f64,
    pub(crate) values: &'a [f64],
}

impl<'a> Level<'a> {
    /// The time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The mesh.
    pub fn mesh(&self) -> &'a Mesh {
        &self.space.mesh
    }

    /// The value at each vertex of the mesh.
    pub fn vertex_values(&self) -> &'a [f64] {
        &self.values[..self.mesh().vertices().len()]
    }

    /// For each cell, the gradient at each of its vertices, in the order of [`Mesh::cell`].
    pub fn gradients(&self) -> Vec<Vec<Point>> {
        let (mesh, element) = (self.mesh(), &self.space.element);
        let reference = mesh.reference_cell();
        let corners: Vec<Point> =
            (0..reference.vertex_count()).map(|v| reference.vertex(v)).collect();
        let tables = element.tabulate(&corners);
        let gradient = |cell: usize, corner: usize| {
            let mut gradient = [0.0; 3];
            for j in 0..reference.dimension {
                let slopes = tables[1 + j].column(corner);
                let terms = slopes.iter().zip(self.space.dofs(cell));
                let slope: f64 = terms.map(|(slope, &dof)| slope * self.values[dof as usize]).sum();
                for (i, component) in gradient.iter_mut().enumerate() {
                    *component += slope
                        * element.mapping(mesh.geometry(cell), Part::Vector(i), Part::Vector(j));
                }
            }
            gradient
        };
        (0..mesh.cell_count())
            .map(|cell| (0..corners.len()).map(|c| gradient(cell, c)).collect())
            .collect()
    }
}
