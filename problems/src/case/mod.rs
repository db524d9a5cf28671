//! A case: a definition whose mathematics has been checked, ready to evaluate.

mod cancellation;
mod chart;
mod claims;
mod coefficients;
mod data;
mod dirichlet;
mod equation;
mod finiteness;
mod interfaces;
mod kernel;
mod limit;
mod output;
mod overflow;
mod patchwork;
mod recipe;
mod smoothness;
mod staged;
mod system;
mod transfer;
mod transport;

use std::{fmt, path::Path, sync::Arc};

use crate::definition::{Datum, Definition, Named};
use crate::error::{CaseError, CaseErrorKind, suggestion};
use crate::expression::spell_name;
use crate::{Formula, Point, Problem};
use data::Data;
pub(crate) use kernel::{Compiler, Kernel, Quantity};
pub use output::Output;
use patchwork::Patchwork;

/// A problem, with its name, its parameters and, if it is known, its exact solution.
///
/// ```
/// use heatproof_problems::{Case, Field};
///
/// let case = Case::parse("bar", "domain = [[0, 1]]\nfinal_time = 1\nexact = 'x^2 * t'")?;
/// let source = case.problem().field(Field::Source);
/// assert_eq!(source.evaluate(&[[3.0, 0.0, 0.0]], 1.0), [9.0 - 2.0]);
/// # Ok::<(), heatproof_problems::CaseError>(())
/// ```
#[derive(Clone)]
pub struct Case {
    definition: Arc<Definition>,
    compiler: Option<Compiler>,
    data: Arc<Data>,
    outputs: Arc<[Output]>,
}

impl Case {
    /// Reads and checks a case file, and names the case after it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, CaseError> {
        Self::new(Definition::load(path)?, None)
    }

    /// Parses and checks the text of a case file.
    pub fn parse(name: &str, text: &str) -> Result<Self, CaseError> {
        Self::new(Definition::parse(name, text)?, None)
    }

    /// With a `compiler`, its kernels give the values. All else comes from the definition.
    pub(crate) fn new(
        definition: Definition,
        compiler: Option<Compiler>,
    ) -> Result<Self, CaseError> {
        let definition = Arc::new(definition);
        let locate = |fault| definition.locate(fault);
        let data = Arc::new(Data::new(&definition, compiler).map_err(locate)?);
        let outputs = definition.outputs.iter().map(|own| Output::new(&data, own).map_err(locate));
        let outputs = outputs.collect::<Result<_, _>>()?;
        Ok(Self { definition, compiler, data, outputs })
    }

    /// The name of the case.
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    /// A line for people to read.
    pub fn description(&self) -> Option<&str> {
        self.definition.description.as_deref()
    }

    /// The text of its case file, whose parameters have their default values.
    pub fn text(&self) -> &str {
        self.definition.text()
    }

    /// Whether generated code computes its values.
    pub fn is_compiled(&self) -> bool {
        self.compiler.is_some()
    }

    /// Whether a part of a formula grows too large for plain double precision, as in
    /// 1/(1 + exp(1000x)). The case then computes it with a wider exponent, which is slower.
    pub fn overflows(&self) -> bool {
        self.data.formulas.values().flat_map(Patchwork::formulas).any(|formula| formula.is_wide)
    }

    /// The same case with the same parameters, computed as if it were loaded from its file.
    pub fn loaded(&self) -> Result<Self, CaseError> {
        Self::new(Definition::clone(&self.definition), None)
    }

    /// The parameters in the file's order, with their present values.
    pub fn parameters(&self) -> &[(String, f64)] {
        &self.definition.parameters
    }

    /// The same case with some parameters changed, checked anew.
    pub fn with_parameters(
        &self,
        changes: impl IntoIterator<Item = (impl AsRef<str>, f64)>,
    ) -> Result<Self, CaseError> {
        let mut definition = Definition::clone(&self.definition);
        for (name, value) in changes {
            let name = spell_name(name.as_ref().trim());
            let known = || self.parameters().iter().map(|(known, _)| known.as_str());
            let Some(index) = known().position(|known| known == name) else {
                let (name, hint) = (name.escape_debug(), suggestion(&name, known()));
                let message = format!("{} has no parameter `{name}`; {hint}", self.name());
                return Err(CaseError::new(CaseErrorKind::UnknownName, message));
            };
            if !value.is_finite() {
                let message = format!("the parameter `{name}` must be finite, but is {value}");
                return Err(CaseError::new(CaseErrorKind::IllPosed, message));
            }
            definition.parameters[index].1 = value;
        }
        if definition.parameters == self.parameters() {
            return Ok(self.clone());
        }
        Self::new(definition, self.compiler)
    }

    /// The names of its unknowns. Without a table `[exact]` there is one, `u`.
    pub fn unknowns(&self) -> Vec<&str> {
        match self.definition.unknowns() {
            [] => vec!["u"],
            all => all.iter().map(Named::unknown).collect(),
        }
    }

    /// The same case, with this unknown as its [`exact`](Self::exact) solution.
    pub fn with_unknown(&self, name: &str) -> Result<Self, CaseError> {
        let name = spell_name(name.trim());
        let Some(index) = self.unknowns().iter().position(|known| *known == name) else {
            let (name, hint) = (name.escape_debug(), suggestion(&name, self.unknowns()));
            let message = format!("{} has no unknown `{name}`; {hint}", self.name());
            return Err(CaseError::new(CaseErrorKind::UnknownName, message));
        };
        let mut definition = Definition::clone(&self.definition);
        let other = definition.system.as_mut().filter(|own| own.chosen != Some(index));
        let Some(system) = other else { return Ok(self.clone()) };
        system.chosen = Some(index);
        definition.materials[0].exact = Some(system.unknowns[index].entry.clone());
        Self::new(definition, self.compiler)
    }

    /// Refuses a system of which no unknown is chosen.
    pub fn check_unknown(&self) -> Result<(), CaseError> {
        if self.is_chosen() {
            return Ok(());
        }
        let (name, all) = (self.name(), self.unknowns().join(", "));
        let message =
            format!("{name} has the unknowns {all}; say with `--unknown` which one to judge");
        Err(CaseError::new(CaseErrorKind::UnknownName, message))
    }

    fn is_chosen(&self) -> bool {
        self.definition.system.as_ref().is_none_or(|own| own.chosen.is_some())
    }

    /// What a case with [`Feature::Equation`](crate::Feature::Equation) derives, as `source`,
    /// `exact_NAME` or `boundary_PART`. The case's own names stand in them as they are.
    pub fn derived_names(&self) -> Vec<String> {
        self.derived_data().iter().map(|own| system::name(&self.definition, own)).collect()
    }

    /// One of those, if `normal` is finite. That is the n of a condition on a part that is no face.
    /// On the axis a value is extrapolated, which leaves a term of order 4 about nine digits.
    ///
    /// ```
    /// use heatproof_problems::Case;
    ///
    /// let burgers = "equation = 'diff(u, t) + u*diff(u, x)'\nexact = 'x^2*t'";
    /// let case = Case::parse("burgers", &format!("domain = [[0, 4]]\nfinal_time = 1\n{burgers}"))?;
    /// let source = case.derived("source", [0.0; 3]).expect("it has one equation");
    /// assert_eq!(source.evaluate(&[[3.0, 0.0, 0.0]], 1.0), [9.0 + 9.0 * 6.0]);
    /// # Ok::<(), heatproof_problems::CaseError>(())
    /// ```
    pub fn derived(&self, name: &str, normal: Point) -> Option<Box<dyn Formula>> {
        let index = self.derived_names().iter().position(|known| known == name)?;
        let values = Vec::from_iter(self.parameters().iter().map(|own| own.1));
        let mut equation = equation::Equation::new(&self.definition, &values, &self.data.layout);
        let formula =
            || Box::new(system::formula(&mut equation, &self.derived_data()[index], normal)) as _;
        normal.iter().all(|own| own.is_finite()).then(formula)
    }

    fn derived_data(&self) -> &[Datum] {
        self.definition.system.as_ref().map_or(&[], |own| &own.data)
    }

    /// The data of the equation. It gives no access to the solution.
    pub fn problem(&self) -> &dyn Problem {
        &*self.data
    }

    /// The tables `[output.NAME]`, in the file's order.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The exact solution, if the case has one: u, then the d components of ∇u. A system has it
    /// once an [unknown is chosen](Self::with_unknown).
    pub fn exact(&self) -> Option<&dyn Formula> {
        Some(self.solution()?.anywhere())
    }

    /// The same within one zone of the problem's [`geometry`](Problem::geometry).
    pub fn exact_in(&self, zone: usize) -> Option<&dyn Formula> {
        Some(self.solution()?.in_zone(zone))
    }

    fn solution(&self) -> Option<&Patchwork> {
        self.data.formulas.get(&Quantity::Exact).filter(|_| self.is_chosen())
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Case")
            .field("name", &self.name())
            .field("parameters", &self.parameters())
            .field("compiled", &self.is_compiled())
            .finish_non_exhaustive()
    }
}
