//! Builds and checks the data of a case, and serves it as a [`Problem`].

use std::collections::HashMap;

use super::coefficients::Coefficients;
use super::equation::Equation;
use super::staged::Staged;
use super::{Compiler, Quantity, claims, finiteness, overflow, smoothness};
use crate::definition::Definition;
use crate::error::Fault;
use crate::graph::TIME;
use crate::{Face, Field, Formula, Problem, Region};

pub struct Data {
    pub formulas: HashMap<Quantity, Staged>,
    domain: Vec<[f64; 2]>,
    final_time: f64,
    neumann: Vec<Face>,
    coefficients: Coefficients,
}

impl Data {
    pub fn new(definition: &Definition, compiler: Option<Compiler>) -> Result<Self, Fault> {
        let mut equation = Equation::new(definition)?;
        // The size is checked before any work that grows with it.
        for quantity in equation.quantities() {
            equation.recipe(quantity);
            equation.check_size()?;
        }
        for entry in equation.entries() {
            overflow::check_constants(entry, &equation.parameters, &equation.whole)?;
        }
        smoothness::check(&mut equation)?;

        let kernels = compiler.map(|compile| compile(&equation.parameters));
        let mut kernels: HashMap<_, _> = kernels.into_iter().flatten().collect();
        let mut formulas = HashMap::new();
        for quantity in equation.quantities() {
            let formula =
                equation.formula(|equation| equation.recipe(quantity), kernels.remove(&quantity));
            finiteness::check(&equation, quantity, &formula)?;
            formulas.insert(quantity, formula);
        }
        let coefficients = Coefficients::new(&equation)?;
        claims::check(&equation)?;
        Ok(Self {
            formulas,
            domain: equation.whole.0[..definition.dimension()].to_vec(),
            final_time: equation.whole.0[TIME][1],
            neumann: definition.neumann.clone(),
            coefficients,
        })
    }
}

impl Problem for Data {
    fn domain(&self) -> &[[f64; 2]] {
        &self.domain
    }

    fn final_time(&self) -> f64 {
        self.final_time
    }

    fn neumann_faces(&self) -> &[Face] {
        &self.neumann
    }

    fn field(&self, field: Field) -> &dyn Formula {
        let formula = self.formulas.get(&Quantity::Data(field));
        formula.unwrap_or_else(|| panic!("there is no `{field}`: that is not a Neumann face"))
    }

    fn ellipticity(&self) -> f64 {
        self.coefficients.ellipticity
    }

    fn max_diffusion(&self, region: &Region) -> f64 {
        self.coefficients.max_diffusion(&region.into())
    }

    fn least_reaction(&self) -> f64 {
        self.coefficients.least_reaction
    }

    fn max_reaction(&self, region: &Region) -> f64 {
        self.coefficients.max_reaction(&region.into())
    }
}
