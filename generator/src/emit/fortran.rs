//! Fortran 2003 in free form: one module, whose scalar functions are elemental.
//! `erf`, `erfc` and `asinh` came with Fortran 2008.

use super::expression::{Binding, Notation, Printer, Text, angle, variable};
use super::{Dispatch, Unit, comment, faces, names};
use crate::error::Error;
use crate::identifier::{self, Rules, snake_case};
use crate::lowered::{Naming, Node, Quantity, Routine, Shape};

/// Parameters are components of a type, where no word is reserved.
const RULES: Rules = Rules { is_reserved: |_| false, ignores_case: true };

/// With the indentation and an ampersand, within the standard's 132 columns.
const WIDTH: usize = 100;

/// That of Fortran 2003.
const LONGEST_NAME: usize = 63;

/// Compilers work out exp(−1000.0_dp) themselves, and stop at its underflow.
const NAMING: Naming = Naming { names_exponents: true, ..Naming::CODE };

struct Fortran<'a> {
    unit: Unit<'a>,
    components: Vec<String>,
}

impl Notation for Fortran<'_> {
    fn parameter(&self, index: usize) -> String {
        format!("{}parameters%{}", self.unit.prefix, self.components[index])
    }

    fn in_group(&self, material: &str, group: usize) -> String {
        format!(
            "{material} == {}material_{}",
            self.unit.prefix,
            identifier::materials(self.unit.case)[group]
        )
    }

    fn atan2(&self, operands: [Text; 2]) -> Text {
        angle(self, "atan2", operands)
    }

    fn number(&self, value: f64) -> Text {
        Binding::Atom.of(format!("{value:?}_dp"))
    }

    /// The spaces let a line break between two long names.
    fn power(&self, operands: [Text; 2]) -> Text {
        let [base, exponent] = operands.map(|operand| self.at_least(Binding::Atom, operand));
        let gap = if exponent.len() > 2 { " " } else { "" };
        Binding::Power.of(format!("{base}{gap}**{gap}{exponent}"))
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        Binding::Atom.of(format!("merge({then}, {otherwise}, {test})"))
    }
}

pub fn file(unit @ Unit { case, quantities, prefix }: Unit) -> Result<String, Error> {
    let components = RULES.parameters(case);
    let fortran = Fortran { unit, components };
    let module = format!("{prefix}{}", snake_case("heatproof", &case.name));
    check_lengths(unit, &module)?;
    let mut items = vec![
        comment::marked("!", &comment::header(case, "fortran")),
        format!(
            "module {module}\n  implicit none\n\n  \
             integer, parameter, private :: dp = kind(1.0d0)\n{}",
            fortran.constants()
        ),
    ];
    if !case.parameters.is_empty() {
        items.push(fortran.parameters());
    }
    items.push("contains\n".to_owned());
    items.extend(quantities.iter().map(|one| fortran.definition(one)));
    items.extend(Dispatch::of(unit).map(|dispatch| neumann(&dispatch, prefix)));
    items.push(format!("end module {module}\n"));
    Ok(items.join("\n"))
}

fn check_lengths(unit: Unit, module: &str) -> Result<(), Error> {
    let functions = unit.quantities.iter().map(|quantity| unit.name(quantity.kind));
    let materials = identifier::materials(unit.case).into_iter();
    let constants =
        materials.map(|name| format!("material_{name}")).chain(["parameter_set".into()]);
    let mut names = functions
        .chain(constants.map(|name| format!("{}{name}", unit.prefix)))
        .chain([module.into()]);
    names
        .find(|name| name.len() > LONGEST_NAME)
        .map_or(Ok(()), |name| Err(Error::LongName(name, LONGEST_NAME)))
}

/// One statement in a function, continued over as many lines as it needs.
fn statement(text: &str) -> String {
    format!("    {}\n", comment::wrap(text, WIDTH).join(" &\n        "))
}

/// Uses arguments that nothing else does, which compilers would warn of.
fn mention(unused: &[&str]) -> String {
    match unused {
        [] => String::new(),
        _ => format!("    if (.false.) res = {}  ! not used\n", unused.join(" + ")),
    }
}

fn declarations(arguments: &[Node]) -> String {
    match arguments {
        [reals @ .., Node::Material] => {
            declarations(reals) + "    integer, intent(in) :: material\n"
        }
        reals => format!("    real(dp), intent(in) :: {}\n", names(reals)),
    }
}

impl Fortran<'_> {
    fn constants(&self) -> String {
        let (mut lines, prefix) = (String::new(), self.unit.prefix);
        if self.unit.uses_pi() {
            let pi = self.number(std::f64::consts::PI).text;
            lines += &format!("  real(dp), parameter, private :: pi = {pi}\n");
        }
        for (face, number) in faces(self.unit.case).zip(1..) {
            lines += &format!("  integer, parameter :: {prefix}face_{face} = {number}\n");
        }
        for (name, number) in identifier::materials(self.unit.case).iter().zip(1..) {
            lines += &format!("  integer, parameter :: {prefix}material_{name} = {number}\n");
        }
        lines
    }

    fn parameters(&self) -> String {
        let components = self.components.iter().zip(&self.unit.case.parameters);
        let components: String = components
            .map(|(name, (_, value))| format!("    real(dp) :: {name} = {value:?}_dp\n"))
            .collect();
        let prefix = self.unit.prefix;
        format!(
            "  type :: {prefix}parameter_set\n{components}  end type {prefix}parameter_set\n\n  \
             ! Assign to these to change the case at run time.\n  \
             type({prefix}parameter_set), save :: {prefix}parameters\n"
        )
    }

    fn definition(&self, quantity: &Quantity) -> String {
        let Quantity { kind, .. } = quantity;
        let printer = Printer { notation: self, routine: Routine::new(quantity, NAMING) };
        let size = self.unit.case.dimension();
        let (purity, bounds) = match kind.shape() {
            Shape::Scalar => ("elemental", String::new()),
            Shape::Vector => ("pure", format!("({size})")),
            Shape::Matrix => ("pure", format!("({size}, {size})")),
        };
        let arguments = kind.arguments(self.unit.case);
        let passed = names(&arguments);
        let mut body = format!("{}    real(dp) :: res{bounds}\n", declarations(&arguments));
        let (names, values): (Vec<_>, Vec<_>) = printer.body().into_iter().unzip();
        for some in names.chunks(12) {
            body += &statement(&format!("real(dp) :: {}", some.join(", ")));
        }
        let unused = arguments.into_iter().filter(|&node| !quantity.uses(node));
        body += &mention(&Vec::from_iter(unused.map(variable)));
        for (name, value) in names.iter().zip(values) {
            body += &statement(&format!("{name} = {value}"));
        }
        for (at, value) in printer.outputs().iter().enumerate() {
            body += &statement(&match kind.shape() {
                Shape::Scalar => format!("res = {value}"),
                Shape::Vector => format!("res({}) = {value}", at + 1),
                Shape::Matrix => format!("res({}, {}) = {value}", at / size + 1, at % size + 1),
            });
        }
        let name = self.unit.name(*kind);
        format!(
            "{}  {purity} function {name}({passed}) result(res)\n{body}  end function {name}\n",
            comment::marked("  !", &comment::documentation(self.unit.case, quantity)),
        )
    }
}

fn neumann(Dispatch { name, arguments, fluxes, other }: &Dispatch, prefix: &str) -> String {
    let passed = names(arguments);
    let mut body = String::new();
    for (face, function) in fluxes {
        body += &statement(&format!("if (face == {prefix}face_{face}) res = {function}({passed})"));
    }
    if body.is_empty() {
        let mut unused = Vec::from_iter(passed.split(", "));
        unused.push("face");
        body = mention(&unused);
    }
    format!(
        "  ! The flux g on a Neumann face, and NaN on {other}.
  elemental function {name}({passed}, face) result(res)
    use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
    real(dp), intent(in) :: {passed}
    integer, intent(in) :: face
    real(dp) :: res
    res = ieee_value(x, ieee_quiet_nan)
{body}  end function {name}
"
    )
}
