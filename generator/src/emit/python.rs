//! Python: functions of NumPy arrays, with the parameters as keywords.

use std::collections::BTreeSet;

use heatproof_problems::tree::Function;

use super::expression::{Binding, Notation, Printer, Text, angle, call, variable};
use super::{Dispatch, Unit, calls_erf, comment, names};
use crate::identifier::{self, Rules, is_among};
use crate::lowered::{Naming, Node, Quantity, Routine, Shape};

const RESERVED: &str = "and as assert async await break class continue def del elif else except \
    False finally for from global if import in is lambda None nonlocal not or pass raise return \
    True try while with yield face np";

const RULES: Rules = Rules { is_reserved: |name| is_among(name, RESERVED), ignores_case: false };

const HELPERS: &str = r#"import numpy as np


def _floats(*values):
    return [np.asarray(value, dtype=float) for value in values]


def _spread(value, *arguments):
    """The value, with the shape that the arguments broadcast to."""
    return value + np.zeros(np.broadcast_shapes(*map(np.shape, arguments)))
"#;

/// NumPy has neither, and SciPy may be missing.
const ERROR_FUNCTIONS: &str = "\
_erf = np.vectorize(math.erf, otypes=[float])
_erfc = np.vectorize(math.erfc, otypes=[float])
";

struct Python<'a> {
    unit: Unit<'a>,
    keywords: Vec<String>,
    /// The constants for the argument `material`.
    materials: Vec<String>,
}

impl Notation for Python<'_> {
    const POWER: &'static str = "**";

    fn pi(&self) -> String {
        "np.pi".to_owned()
    }

    fn parameter(&self, index: usize) -> String {
        self.keywords[index].clone()
    }

    fn in_group(&self, material: &str, group: usize) -> String {
        format!("{material} == {}", self.materials[group])
    }

    fn atan2(&self, operands: [Text; 2]) -> Text {
        angle(self, "np.arctan2", operands)
    }

    /// No parameter starts with an underscore.
    fn name(&self, letter: char, number: usize) -> String {
        format!("_{letter}{number}")
    }

    fn function(&self, function: Function, argument: Text) -> Text {
        let name = match function {
            Function::Asin => "arcsin",
            Function::Acos => "arccos",
            Function::Atan => "arctan",
            Function::Asinh => "arcsinh",
            Function::Erf | Function::Erfc => {
                return call(&format!("_{}", function.name()), [argument]);
            }
            _ => function.name(),
        };
        call(&format!("np.{name}"), [argument])
    }

    fn extreme(&self, name: &str, operands: [Text; 2]) -> Text {
        call(&format!("np.{name}imum"), operands)
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        Binding::Atom.of(format!("np.where({test}, {then}, {otherwise})"))
    }
}

pub fn file(unit @ Unit { case, quantities, .. }: Unit) -> String {
    let python = Python::new(unit);
    let header = comment::marked("#", &comment::header(case, "python"));
    let mut items = match calls_erf(quantities) {
        true => vec![format!("{header}\nimport math\n\n{HELPERS}"), ERROR_FUNCTIONS.to_owned()],
        false => vec![format!("{header}\n{HELPERS}")],
    };
    if !python.materials.is_empty() {
        let constants = python.materials.iter().zip(1..);
        items.push(constants.map(|(name, number)| format!("{name} = {number}\n")).collect());
    }
    items.extend(quantities.iter().map(|one| python.definition(one)));
    items.extend(Dispatch::of(unit).map(|dispatch| neumann(&dispatch)));
    items.join("\n\n")
}

impl<'a> Python<'a> {
    fn new(unit @ Unit { case, quantities, .. }: Unit<'a>) -> Self {
        let constant = |name| format!("MATERIAL_{name}").to_ascii_uppercase();
        let materials: Vec<_> = identifier::materials(case).into_iter().map(constant).collect();
        // A keyword would clash with an argument, or hide a constant.
        let arguments = quantities.iter().flat_map(|quantity| quantity.kind.arguments(case));
        let arguments: BTreeSet<_> = arguments.map(|node| variable(node).to_owned()).collect();
        let taken = arguments.into_iter().chain(materials.clone()).collect();
        Self { unit, keywords: RULES.parameters_beside(case, taken), materials }
    }

    fn definition(&self, quantity: &Quantity) -> String {
        let Quantity { kind, .. } = quantity;
        let printer = Printer { notation: self, routine: Routine::new(quantity, Naming::CODE) };
        // np.where computes the branch that it drops, and 1/cosh may overflow on its way to 0.
        let may_warn = |node| matches!(node, Node::Select(..) | Node::Sech(_));
        let quiet = match printer.routine.uses(&quantity.outputs, may_warn) {
            true => "@np.errstate(all=\"ignore\")\n",
            false => "",
        };

        let arguments = kind.arguments(self.unit.case);
        let (mut signature, mut floats) = (names(&arguments), names(&arguments));
        // A function of the point alone accepts a t, and ignores it.
        if arguments.len() == self.unit.case.dimension() {
            signature += ", t=0.0";
            floats += ", t";
        }
        if !self.keywords.is_empty() {
            signature += ", *";
        }
        for (index, (keyword, (_, value))) in
            self.keywords.iter().zip(&self.unit.case.parameters).enumerate()
        {
            signature += &format!(", {keyword}={value:?}");
            if quantity.uses(Node::Parameter(index)) {
                floats += &format!(", {keyword}");
            }
        }

        let mut body = format!("    {floats} = _floats({floats})\n");
        for (name, value) in printer.body() {
            body += &format!("    {name} = {value}\n");
        }
        let values = printer.outputs().into_iter();
        let values: Vec<_> = values.map(|v| format!("_spread({v}, {floats})")).collect();
        let stack = |rows: &[String]| {
            let rows: String = rows.iter().map(|row| format!("        {row},\n")).collect();
            format!("np.array([\n{rows}    ])")
        };
        let result = match kind.shape() {
            Shape::Scalar => values.concat(),
            Shape::Vector => stack(&values),
            Shape::Matrix => {
                let rows = values.chunks(self.unit.case.dimension());
                stack(&Vec::from_iter(rows.map(|row| format!("[{}]", row.join(", ")))))
            }
        };
        let documentation =
            comment::marked("   ", &comment::documentation(self.unit.case, quantity));
        format!(
            "{quiet}def {}({signature}):\n    \"\"\"{}    \"\"\"\n{body}    return {result}\n",
            self.unit.name(*kind),
            documentation.trim_start(),
        )
    }
}

fn neumann(Dispatch { name, arguments, fluxes, .. }: &Dispatch) -> String {
    let passed = names(arguments);
    let entries = fluxes.iter().map(|(face, function)| format!("\"{face}\": {function}"));
    let entries: Vec<_> = entries.collect();
    let default = match fluxes[..] {
        [(only, _)] => format!("\"{only}\""),
        _ => "None".to_owned(),
    };
    format!(
        r#"def {name}({passed}, face={default}, **parameters):
    """The flux g on the Neumann face that `face` names."""
    fluxes = {{{}}}
    if face not in fluxes:
        raise ValueError(f"face={{face!r}} is not among the Neumann faces, {{list(fluxes)}}")
    return fluxes[face]({passed}, **parameters)
"#,
        entries.join(", ")
    )
}
