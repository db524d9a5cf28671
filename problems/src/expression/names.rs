//! What the names in a formula stand for.

use std::ops::Range;

use super::{Expr, Function, Function::*};
use crate::error::{CaseErrorKind::*, Fault, suggestion};

/// What a formula may refer to.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scope<'a> {
    /// What the formula defines, for messages.
    pub subject: &'a str,
    /// How many coordinates it may use.
    pub dimension: usize,
    /// Whether it may use t.
    pub time: bool,
    pub parameters: &'a [&'a str],
    pub calculus: Option<Calculus<'a>>,
}

/// What an `equation` or a `condition` may refer to, beside vectors and operators.
#[derive(Debug, Clone, Copy)]
pub struct Calculus<'a> {
    pub unknowns: &'a [&'a str],
    pub has_normal: bool,
}

/// A name that takes arguments.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Callee {
    Plain(Function),
    /// One over a function.
    Over(Function),
    Power,
    Atan2,
    Rational,
    Min,
    Max,
    If,
}

const CALLEES: [(&str, Callee); 39] = [
    ("sqrt", Callee::Plain(Sqrt)),
    ("exp", Callee::Plain(Exp)),
    ("log", Callee::Plain(Log)),
    ("ln", Callee::Plain(Log)),
    ("sin", Callee::Plain(Sin)),
    ("cos", Callee::Plain(Cos)),
    ("tan", Callee::Plain(Tan)),
    ("sec", Callee::Over(Cos)),
    ("csc", Callee::Over(Sin)),
    ("cot", Callee::Over(Tan)),
    ("sinh", Callee::Plain(Sinh)),
    ("cosh", Callee::Plain(Cosh)),
    ("tanh", Callee::Plain(Tanh)),
    ("sech", Callee::Over(Cosh)),
    ("csch", Callee::Over(Sinh)),
    ("coth", Callee::Over(Tanh)),
    ("asin", Callee::Plain(Asin)),
    ("acos", Callee::Plain(Acos)),
    ("atan", Callee::Plain(Atan)),
    ("arcsin", Callee::Plain(Asin)),
    ("arccos", Callee::Plain(Acos)),
    ("arctan", Callee::Plain(Atan)),
    ("atan2", Callee::Atan2),
    ("arctan2", Callee::Atan2),
    ("asinh", Callee::Plain(Asinh)),
    ("arcsinh", Callee::Plain(Asinh)),
    ("erf", Callee::Plain(Erf)),
    ("erfc", Callee::Plain(Erfc)),
    ("abs", Callee::Plain(Abs)),
    ("fabs", Callee::Plain(Abs)),
    ("pow", Callee::Power),
    ("power", Callee::Power),
    ("rational", Callee::Rational),
    ("min", Callee::Min),
    ("minimum", Callee::Min),
    ("max", Callee::Max),
    ("maximum", Callee::Max),
    ("if", Callee::If),
    ("where", Callee::If),
];

const AXES: [&str; 3] = ["x", "y", "z"];

pub fn callee(name: &str) -> Option<Callee> {
    let found = CALLEES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, callee)| callee)
}

pub fn unknown_function(name: &str, span: Range<usize>) -> Fault {
    let hint = match name.to_lowercase().as_str() {
        // The nearest name is another function.
        "log10" | "lg" => "write log(a)/log(10)".to_owned(),
        "log2" => "write log(a)/log(2)".to_owned(),
        "log1p" => "write log(1 + a)".to_owned(),
        "expm1" => "write exp(a) - 1".to_owned(),
        "sinc" => "write sin(a)/a, or sin(pi*a)/(pi*a) for that of NumPy and MATLAB".to_owned(),
        "acosh" | "arccosh" => "write log(a + sqrt(a^2 - 1))".to_owned(),
        "atanh" | "arctanh" => "write log((1 + a)/(1 - a))/2".to_owned(),
        _ if super::operators::is_operator(name) => {
            "it has a meaning only in an `equation` or a `condition`".to_owned()
        }
        "heaviside" | "sign" | "piecewise" => "write if(a < b, then, otherwise)".to_owned(),
        _ => suggestion(name, CALLEES.map(|(known, _)| known)),
    };
    UnknownName.at(span, format!("unknown function `{name}`; {hint}"))
}

/// Whether a parameter of this name would hide a variable or a constant.
pub fn is_reserved(name: &str) -> bool {
    matches!(name, "x" | "y" | "z" | "t" | "pi" | "e")
}

/// The name of a small Greek letter, which is how a formula reads it.
pub fn spell_greek(letter: char) -> Option<&'static str> {
    const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu \
        xi omicron pi rho sigma sigma tau upsilon phi chi psi omega";
    let letter = match letter {
        'µ' => 'μ',
        'ϵ' => 'ε',
        'ϕ' => 'φ',
        '𝜋' => 'π',
        other => other,
    };
    let mut alphabet = ('α'..='ω').zip(NAMES.split(' '));
    alphabet.find(|pair| pair.0 == letter).map(|pair| pair.1)
}

/// `name` with its Greek letters spelt out.
pub fn spell_name(name: &str) -> String {
    let spell = |letter| spell_greek(letter).map_or(letter.to_string(), str::to_owned);
    name.chars().map(spell).collect()
}

impl Scope<'_> {
    /// The variable, constant or parameter called `name`.
    pub(super) fn resolve(&self, name: &str, span: Range<usize>) -> Result<Expr, Fault> {
        let Self { subject, dimension, .. } = *self;
        if let Some(index) = self.parameters.iter().position(|&known| known == name) {
            return Ok(Expr::Parameter(index));
        }
        if let Some(found) = self.calculus.and_then(|own| own.resolve(name, dimension)) {
            return Ok(found);
        }
        let message = match (name, AXES.iter().position(|&axis| axis == name)) {
            (_, Some(axis)) if axis < dimension => return Ok(Expr::Coordinate(axis)),
            ("t", _) if self.time => return Ok(Expr::Time),
            ("e" | "E", _) => return Ok(Expr::E),
            ("pi" | "Pi" | "PI" | "M_PI", _) => return Ok(Expr::Pi),
            (_, Some(_)) if dimension > 0 => format!(
                "`{name}` is not a coordinate of this {dimension}D case; \
                 `domain` needs an interval for each coordinate"
            ),
            ("t", _) | (_, Some(_)) => format!("{subject} cannot depend on `{name}`"),
            ("inf" | "Inf" | "oo" | "nan" | "NaN", _) => {
                return Err(IllPosed.at(span, format!("{subject} must be finite")));
            }
            _ if callee(name).is_some() || self.has_operator(name) => {
                let message = format!(
                    "`{name}` needs its argument in brackets: {name}(…), or {name}(…)^2 for its square"
                );
                return Err(Syntax.at(span, message));
            }
            ("n" | "normal", _) if self.calculus.is_some() => format!(
                "`{name}`, the outward normal, has a meaning only in the `condition` of a boundary part"
            ),
            _ => format!("unknown name `{name}`; {}", self.advice(name)),
        };
        Err(UnknownName.at(span, message))
    }

    pub(super) fn has_operator(&self, name: &str) -> bool {
        self.calculus.is_some() && super::operators::is_operator(name)
    }

    fn advice(&self, name: &str) -> String {
        let unknowns = self.calculus.map_or(&[][..], |own| own.unknowns);
        if let Some(call) = as_derivative(name, unknowns) {
            return format!("did you mean `{call}`?");
        }
        let variables = AXES[..self.dimension].iter().copied().chain(self.time.then_some("t"));
        let named = unknowns.iter().chain(self.parameters).copied();
        let known: Vec<_> = variables.chain(named).chain(["pi", "e"]).collect();
        for left in &known {
            if let Some(right) = name.strip_prefix(left).filter(|right| known.contains(right)) {
                return format!("did you mean `{left}*{right}`?");
            }
        }
        let hint = suggestion(name, known);
        // Where no variable is allowed, neither is a parameter, or it is being defined.
        if hint.ends_with('?') || self.dimension == 0 {
            return hint;
        }
        match (name, self.calculus) {
            ("r", _) => "the radius of cylindrical or spherical `coordinates` is x; \
                         or give `r` a value under [parameters]"
                .to_owned(),
            (_, None) => format!("{hint}, or give `{name}` a value under [parameters]"),
            (_, Some(_)) => format!(
                "an unknown needs its `exact` solution, in a system as a line {name} = \"…\" under \
                 [exact], and a number needs its value under [parameters]; {hint}"
            ),
        }
    }
}

impl Calculus<'_> {
    /// An unknown or a parameter may be called n. The normal is then `normal`.
    fn resolve(&self, name: &str, dimension: usize) -> Option<Expr> {
        let unknown = self.unknowns.iter().position(|&known| known == name);
        let is_normal = self.has_normal && matches!(name, "n" | "normal");
        let normal = || Expr::Vector((0..dimension).map(Expr::Normal).collect());
        unknown.map(Expr::Unknown).or_else(|| is_normal.then(normal))
    }
}

/// The call that a name such as `u_xx` stands for.
fn as_derivative(name: &str, unknowns: &[&str]) -> Option<String> {
    unknowns.iter().find_map(|unknown| {
        let variables = name.strip_prefix(unknown)?.strip_prefix('_')?;
        let list: String = variables.chars().map(|own| format!(", {own}")).collect();
        (!list.is_empty() && variables.chars().all(|own| "xyzt".contains(own)))
            .then(|| format!("diff({unknown}{list})"))
    })
}
