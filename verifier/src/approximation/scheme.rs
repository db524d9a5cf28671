//! The time-stepping schemes. With the mass matrix M, the matrix K of ∫ A∇u·∇η + λuη and the
//! load F, each finds the change Δ = vᵏ⁺¹ − vᵏ from
//!
//! ```text
//! M(aΔ − bΔ_before)/τ = θ(F − Kv)ᵏ⁺¹ + (1 − θ)(F − Kv)ᵏ.
//! ```

use std::sync::Arc;

use heatproof_problems::{Field, Formula, Point};
use serde::Serialize;

use crate::algebra::arrays::{add, combine, dot};
use crate::element::Space;
use crate::forms::Loads;
use crate::model::Data;
use crate::quadrature::finite;
use crate::solve::{CellMatrices, Factors, factorise};
use crate::{Error, Result, forms};

/// How the approximation v is made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// Second order, with the mean of the loads at the two levels.
    #[default]
    CrankNicolson,
    /// First order.
    BackwardEuler,
    /// Second order, after one backward Euler step.
    Bdf2,
    /// No solve: the nodal values of the exact solution.
    Interpolant,
}

impl Scheme {
    /// a, b and θ.
    fn weights(self, step: usize) -> [f64; 3] {
        match self {
            Self::CrankNicolson => [1.0, 0.0, 0.5],
            Self::Bdf2 if step > 0 => [1.5, 0.5, 1.0],
            _ => [1.0, 0.0, 1.0],
        }
    }
}

/// Makes the levels of v one after another, on equal steps.
pub(crate) struct Stepper<'a> {
    data: &'a Data<'a>,
    nodes: Vec<Point>,
    fixed: Vec<usize>,
    method: Method<'a>,
}

enum Method<'a> {
    Interpolate(&'a dyn Formula),
    Solve(Box<Solver<'a>>),
}

struct Solver<'a> {
    scheme: Scheme,
    loads: Loads<'a>,
    mass: CellMatrices,
    /// K and F at the level that was made last, and the change that led to it.
    stiffness: CellMatrices,
    load: Option<Vec<f64>>,
    change: Vec<f64>,
    factor: Option<Factors>,
}

impl<'a> Stepper<'a> {
    pub fn new(
        data: &'a Data<'a>,
        space: &Arc<Space>,
        scheme: Scheme,
        exact: Option<&'a dyn Formula>,
    ) -> Result<Self> {
        let method = if scheme == Scheme::Interpolant {
            let cause = "the scheme `interpolant` needs a case with an exact solution";
            Method::Interpolate(exact.ok_or_else(|| Error::Options(cause.into()))?)
        } else {
            let loads = Loads::new(data, space);
            let (mass, stiffness) = rayon::join(
                || forms::mass(&loads.basis),
                || forms::stiffness(&loads.basis, &data.medium, 0.0),
            );
            let (mass, stiffness, change) = (mass?, stiffness?, Vec::new());
            Method::Solve(Box::new(Solver {
                scheme,
                loads,
                mass,
                stiffness,
                load: None,
                change,
                factor: None,
            }))
        };
        Ok(Self {
            data,
            nodes: space.nodes(),
            fixed: space.dofs_on(&data.boundary.dirichlet),
            method,
        })
    }

    /// The interpolant of φ, with the Dirichlet values.
    pub fn first(&self) -> Result<Vec<f64>> {
        self.with_boundary_values(self.data.values(Field::Initial, &self.nodes, 0.0)?, 0.0)
    }

    /// The level at the end of `step`, from the one at its start.
    pub fn next(&mut self, step: usize, start: &[f64]) -> Result<Vec<f64>> {
        let time = self.data.times()[step + 1];
        let guess = self.with_boundary_values(start.to_vec(), time)?;
        match &mut self.method {
            Method::Solve(solver) => solver.advance(self.data, &self.fixed, step, start, guess),
            Method::Interpolate(exact) => {
                let mut values = exact.evaluate(&self.nodes, time);
                values.truncate(self.nodes.len());
                finite("exact", values, &self.nodes, time, self.data.mesh().dimension())
            }
        }
    }

    fn with_boundary_values(&self, mut level: Vec<f64>, time: f64) -> Result<Vec<f64>> {
        let points: Vec<Point> = self.fixed.iter().map(|&dof| self.nodes[dof]).collect();
        let values = self.data.values(Field::Dirichlet, &points, time)?;
        self.fixed.iter().zip(values).for_each(|(&dof, value)| level[dof] = value);
        Ok(level)
    }
}

impl Solver<'_> {
    /// Corrects `guess`, which has the right Dirichlet values, by the solution for its residual.
    fn advance(
        &mut self,
        data: &Data,
        fixed: &[usize],
        step: usize,
        start: &[f64],
        mut guess: Vec<f64>,
    ) -> Result<Vec<f64>> {
        let [lead, lag, theta] = self.scheme.weights(step);
        let (time, duration) = (data.times()[step + 1], data.quadrature().duration(0));
        let mut residual = vec![0.0; start.len()];
        if theta < 1.0 {
            let load = self.load.take().map_or_else(|| self.loads.at(data.times()[step]), Ok)?;
            add(&mut residual, 1.0 - theta, &load);
        }
        add(&mut residual, theta, self.load.insert(self.loads.at(time)?));
        if data.medium.is_steady() {
            self.stiffness.add_product(
                &mut residual,
                -1.0,
                &combine(&[theta, 1.0 - theta], &[&guess, start]),
            );
        } else {
            self.stiffness.add_product(&mut residual, theta - 1.0, start);
            self.stiffness = forms::stiffness(&self.loads.basis, &data.medium, time)?;
            self.stiffness.add_product(&mut residual, -theta, &guess);
        }
        let mut rate = combine(&[lead, -lead], &[&guess, start]);
        add(&mut rate, -lag, &self.change);
        self.mass.add_product(&mut residual, -1.0 / duration, &rate);

        let reusable = data.medium.is_steady() && self.scheme.weights(step.max(1) - 1)[0] == lead;
        let factor = match self.factor.take().filter(|_| reusable) {
            Some(factor) => factor,
            None => factorise(&[(lead / duration, &self.mass), (theta, &self.stiffness)], fixed)?,
        };
        self.factor.insert(factor).solve(&mut [&mut residual]);
        add(&mut guess, 1.0, &residual);
        if !dot(&guess, &guess).is_finite() {
            return Err(Error::Precision("the solution overflows"));
        }
        if self.scheme == Scheme::Bdf2 {
            self.change = combine(&[1.0, -1.0], &[&guess, start]);
        }
        Ok(guess)
    }
}
