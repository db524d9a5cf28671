//! Derives the functions of a case with Symbolica, and lowers them. No other module calls it.

mod arrange;
mod equation;
mod instance;
mod lower;
mod materials;
mod separate;
mod series;
mod singularity;
mod size;
mod system;
mod translate;

use heatproof_problems::tree::{Definition, Domain, Entry};
use symbolica::prelude::{Atom, AtomCore, AtomView, Coefficient, Rational, Symbol};

pub use instance::Instance;
pub use size::LIMIT;

use crate::error::Error;
use crate::lowered::{Form, Kind, Quantity, Stage};

/// The quantities of the given kinds, in their order.
pub fn derive(
    instance: &Instance,
    case: &Definition,
    kinds: &[Kind],
    form: Form,
) -> Result<Vec<Quantity>, Error> {
    let parameters = instance.parameters(case.parameters.len());
    let algebra = Algebra { instance, case, parameters, form };
    let quantity = |&kind: &Kind| {
        algebra.lower(kind).map_err(|obstacle| Error::Derivation {
            case: case.name.clone(),
            quantity: kind.name(case),
            obstacle,
        })
    };
    kinds.iter().map(quantity).collect()
}

/// One case, in Symbolica's terms.
struct Algebra<'a> {
    instance: &'a Instance,
    case: &'a Definition,
    parameters: Vec<Symbol>,
    form: Form,
}

impl Algebra<'_> {
    fn formula(&self, entry: &Entry) -> Atom {
        self.translate(&entry.expr, &self.instance.time.into())
    }

    fn coordinates(&self) -> &[Symbol] {
        &self.instance.coordinates[..self.case.dimension()]
    }

    /// x, if it is the radius.
    fn radius(&self) -> Option<Symbol> {
        let system = self.case.system.as_ref()?;
        (system.coordinates.radial_power() > 0).then_some(self.instance.coordinates[0])
    }

    fn defaults(&self) -> Vec<f64> {
        self.case.parameters.iter().map(|pair| pair.1).collect()
    }

    /// The value of a constant of the file, with the parameters at their defaults.
    fn constant(&self, entry: &Entry) -> f64 {
        entry.expr.value([0.0; 3], 0.0, &self.defaults())
    }

    /// The sides of the least box around Ω.
    fn sides(&self) -> Vec<[f64; 2]> {
        match &self.case.domain {
            Domain::Mesh(mesh) => mesh.extent()[..mesh.dimension].to_vec(),
            Domain::Box(sides) => {
                sides.iter().map(|ends| ends.each_ref().map(|end| self.constant(end))).collect()
            }
        }
    }

    /// The value of a rational constant, with the parameters at their defaults.
    fn by_default(&self, atom: AtomView) -> Option<f64> {
        // A high power of a fraction would be computed to its last digit.
        let mut has_high_power = false;
        atom.visitor(&mut |part| {
            if let AtomView::Pow(power) = part {
                has_high_power |= fraction(power.get_exp()).is_none_or(|p| p.to_f64().abs() > 8.0);
            }
            true
        });
        if has_high_power || self.stage(atom) != Stage::Constant {
            return None;
        }
        let value = atom.replace_map(|part, _, replacement| {
            if let Some(index) = self.parameters.iter().position(|&symbol| part == symbol) {
                **replacement = exactly(self.case.parameters[index].1);
            }
        });
        fraction(value.as_view()).map(|value| value.to_f64())
    }

    fn stage(&self, atom: AtomView) -> Stage {
        let mut of_space = self.coordinates().iter().chain(&self.instance.normal);
        let in_space = of_space.any(|&x| atom.contains_symbol(x));
        match (in_space, atom.contains_symbol(self.instance.time)) {
            (false, false) => Stage::Constant,
            (false, true) => Stage::Time,
            (true, false) => Stage::Space,
            (true, true) => Stage::Mixed,
        }
    }
}

/// The terms of a sum. Anything else is its own only term.
fn terms(atom: AtomView<'_>) -> Vec<AtomView<'_>> {
    match atom {
        AtomView::Add(sum) => sum.iter().collect(),
        _ => vec![atom],
    }
}

/// The factors of a product. Anything else is its own only factor.
fn factors(atom: AtomView<'_>) -> Vec<AtomView<'_>> {
    match atom {
        AtomView::Mul(product) => product.iter().collect(),
        _ => vec![atom],
    }
}

/// The terms, factors or arguments of an expression, or its base and exponent.
fn operands(atom: AtomView<'_>) -> Vec<AtomView<'_>> {
    match atom {
        AtomView::Num(_) | AtomView::Var(_) => Vec::new(),
        AtomView::Fun(call) => call.iter().collect(),
        AtomView::Pow(power) => vec![power.get_base(), power.get_exp()],
        AtomView::Mul(_) => factors(atom),
        AtomView::Add(_) => terms(atom),
    }
}

/// The value of a finite real number.
fn fraction(atom: AtomView) -> Option<Rational> {
    match atom {
        AtomView::Num(number) => match number.get_coeff_view().to_owned() {
            Coefficient::Complex(value) if value.is_real() => Some(value.re),
            _ => None,
        },
        _ => None,
    }
}

/// A number of a checked case, as the fraction that it is.
fn exactly(value: f64) -> Atom {
    Atom::num(Rational::try_from(value).expect("the number is finite"))
}
