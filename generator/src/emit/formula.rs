//! Plain text: each component on one line, in what the parsers of MOOSE, deal.II and FreeFEM share.

use heatproof_problems::tree::Function;

use super::expression::{AXES, Binding, Notation, Printer, Text, angle, call};
use super::{Unit, comment};
use crate::error::Error;
use crate::identifier;
use crate::lowered::{Naming, Node, Operator, Quantity, Routine, Shape};

/// The operations in one line: some 50 kB, which nobody pastes. The printer recurses as deep.
const LONGEST: usize = 10_000;

/// What [`Line::in_group`] gives for the line's own material.
const OWN: &str = "own";

#[derive(Clone, Copy)]
struct Line<'a> {
    unit: Unit<'a>,
    /// The place of its material among the constants, where a point does not tell that.
    material: usize,
    /// Whether a choice is FreeFEM's `test ? a : b`.
    is_ternary: bool,
}

impl Notation for Line<'_> {
    fn pi(&self) -> String {
        self.number(std::f64::consts::PI).text
    }

    fn parameter(&self, index: usize) -> String {
        let value = self.unit.case.parameters[index].1;
        if value.is_sign_negative() { format!("({value:?})") } else { format!("{value:?}") }
    }

    fn in_group(&self, _: &str, group: usize) -> String {
        if group == self.material { OWN.to_owned() } else { String::new() }
    }

    /// Parsers differ on what −x² means.
    fn negate(&self, size: Text) -> Text {
        Binding::Sum.of(format!("-{}", self.at_least(Binding::Atom, size)))
    }

    fn atan2(&self, operands: [Text; 2]) -> Text {
        angle(self, "atan2", operands)
    }

    /// MOOSE has no `erfc`.
    fn function(&self, function: Function, argument: Text) -> Text {
        match function {
            Function::Erfc => {
                self.binary(Operator::Subtract, [self.number(1.0), call("erf", [argument])])
            }
            _ => call(function.name(), [argument]),
        }
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        match test {
            OWN => Binding::Choice.of(then),
            "" => Binding::Choice.of(otherwise),
            _ if self.is_ternary => Binding::Atom.of(format!("({test} ? {then} : {otherwise})")),
            _ => Binding::Atom.of(format!("if({test}, {then}, {otherwise})")),
        }
    }
}

pub fn file(unit @ Unit { case, quantities, .. }: Unit) -> Result<String, Error> {
    let mut header = comment::header(case, "formula");
    header.extend(case.parameters.iter().map(|(name, value)| format!("{name} is {value:?}.")));
    let mut text = comment::marked("#", &header) + "\n";
    for quantity in quantities {
        let suffixes = match quantity.kind.arguments(case).contains(&Node::Material) {
            true => identifier::materials(case).iter().map(|name| format!("_{name}")).collect(),
            false => vec![String::new()],
        };
        for (material, suffix) in suffixes.iter().enumerate() {
            text += &Line { unit, material, is_ternary: false }.lines(quantity, suffix)?;
        }
    }
    Ok(text)
}

impl Line<'_> {
    fn lines(self, quantity: &Quantity, suffix: &str) -> Result<String, Error> {
        let (name, size) = (self.unit.name(quantity.kind), self.unit.case.dimension());
        let too_long = || Error::LongLine(name.clone(), LONGEST);
        let plain = self.components(quantity).ok_or_else(too_long)?;
        let ternary =
            Self { is_ternary: true, ..self }.components(quantity).ok_or_else(too_long)?;
        let line = |(at, (plain, ternary)): (usize, (&String, &String))| {
            let name = match quantity.kind.shape() {
                Shape::Scalar => format!("{name}{suffix}"),
                Shape::Vector => format!("{name}_{}{suffix}", AXES[at]),
                Shape::Matrix => format!("{name}_{}{}{suffix}", AXES[at / size], AXES[at % size]),
            };
            let other = (plain != ternary).then(|| format!("# In FreeFEM: {ternary}\n"));
            format!("{name} = {plain}\n{}", other.unwrap_or_default())
        };
        Ok(plain.iter().zip(&ternary).enumerate().map(line).collect())
    }

    fn components(&self, quantity: &Quantity) -> Option<Vec<String>> {
        let naming = Naming { shared_from: usize::MAX, largest: LONGEST, ..Naming::CODE };
        Printer { notation: self, routine: Routine::new(quantity, naming) }.written_out()
    }
}
