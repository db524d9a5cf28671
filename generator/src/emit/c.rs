//! C99, which is also valid C++. The parameters are one global struct.

use heatproof_problems::tree::Function;

use super::expression::{Binding, Notation, Printer, Text, angle, call, variable};
use super::{Dispatch, Unit, comment, faces, list, names};
use crate::identifier::{self, Rules, is_among};
use crate::lowered::{Naming, Node, Quantity, Routine, Shape};

/// The keywords of C and C++, and the macros that a solver is likely to have in scope.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch \
    char char8_t char16_t char32_t class co_await co_return co_yield compl complex concept const \
    const_cast consteval constexpr constinit continue decltype default delete do double \
    dynamic_cast else enum errno explicit export extern false float for friend goto i386 if \
    imaginary inline int linux long math_errhandling mutable namespace new noexcept not not_eq \
    nullptr operator or or_eq private protected public register reinterpret_cast requires \
    restrict return short signed sizeof static static_assert static_cast stderr stdin stdout \
    struct switch template this thread_local throw true try typedef typeid typename typeof \
    typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor xor_eq \
    EOF HUGE I INFINITY MAXFLOAT NAN NULL SNAN SNANF SNANL";

const RULES: Rules = Rules {
    is_reserved: |name| {
        let is_math_macro = (name.split_once('_'))
            .is_some_and(|(family, _)| is_among(family, "M FP HUGE MATH"))
            && !name.trim_end_matches(char::is_numeric).ends_with('_');
        is_math_macro || is_among(name, RESERVED)
    },
    ignores_case: false,
};

struct C<'a> {
    unit: Unit<'a>,
    fields: Vec<String>,
    /// The constants of `enum material`.
    materials: Vec<String>,
}

impl Notation for C<'_> {
    fn pi(&self) -> String {
        format!("{}pi", self.unit.prefix)
    }

    fn parameter(&self, index: usize) -> String {
        format!("{}parameters.{}", self.unit.prefix, self.fields[index])
    }

    fn in_group(&self, material: &str, group: usize) -> String {
        format!("{material} == {}", self.materials[group])
    }

    fn atan2(&self, operands: [Text; 2]) -> Text {
        angle(self, "atan2", operands)
    }

    fn power(&self, operands: [Text; 2]) -> Text {
        call("pow", operands)
    }

    fn function(&self, function: Function, argument: Text) -> Text {
        match function {
            Function::Abs => call("fabs", [argument]),
            _ => call(function.name(), [argument]),
        }
    }

    fn extreme(&self, name: &str, operands: [Text; 2]) -> Text {
        call(&format!("f{name}"), operands)
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        Binding::Choice.of(format!("{test} ? {then} : {otherwise}"))
    }
}

pub fn file(unit @ Unit { case, quantities, prefix }: Unit) -> String {
    let fields = RULES.parameters(case);
    let constant = |name: String| format!("{prefix}MATERIAL_{}", name.to_ascii_uppercase());
    let materials = identifier::materials(case).into_iter().map(constant).collect();
    let c = C { unit, fields, materials };
    let mut items = vec![block(&comment::header(case, "c")), "#include <math.h>\n".to_owned()];
    if unit.uses_pi() {
        let pi = std::f64::consts::PI;
        items.push(format!("static const double {prefix}pi = {pi};\n"));
    }
    if !case.parameters.is_empty() {
        items.push(c.parameters());
    }
    if !c.materials.is_empty() {
        items.push(format!("enum {prefix}material {{ {} }};\n", c.materials.join(", ")));
    }
    items.extend(quantities.iter().map(|quantity| c.definition(quantity)));
    items.extend(Dispatch::of(unit).map(|dispatch| c.neumann(&dispatch)));
    items.join("\n")
}

fn block(lines: &[String]) -> String {
    format!("/*\n{} */\n", comment::marked(" *", lines))
}

impl C<'_> {
    fn declare(&self, node: Node) -> String {
        match node {
            Node::Material => format!("enum {}material material", self.unit.prefix),
            _ => format!("double {}", variable(node)),
        }
    }

    fn parameters(&self) -> String {
        let prefix = self.unit.prefix;
        let (mut fields, mut values) = (String::new(), String::new());
        for (field, (name, value)) in self.fields.iter().zip(&self.unit.case.parameters) {
            fields += &format!("    double {field};\n");
            values += &format!("    {value:?}, /* {name} */\n");
        }
        format!(
            "/* Assign to these to change the case at run time. */\n\
             struct {prefix}parameters {{\n{fields}}} {prefix}parameters = {{\n{values}}};\n"
        )
    }

    fn definition(&self, quantity: &Quantity) -> String {
        let Quantity { kind, .. } = quantity;
        let printer = Printer { notation: self, routine: Routine::new(quantity, Naming::CODE) };
        let mut body = String::new();
        let arguments = kind.arguments(self.unit.case);
        for &node in arguments.iter().filter(|&&node| !quantity.uses(node)) {
            body += &format!("    (void){};\n", variable(node));
        }
        for (name, value) in printer.body() {
            body += &format!("    const double {name} = {value};\n");
        }
        let size = self.unit.case.dimension();
        for (at, value) in printer.outputs().iter().enumerate() {
            body += &match kind.shape() {
                Shape::Scalar => format!("    return {value};\n"),
                Shape::Vector => format!("    out[{at}] = {value};\n"),
                Shape::Matrix => format!("    out[{}][{}] = {value};\n", at / size, at % size),
            };
        }
        let (result, out) = match kind.shape() {
            Shape::Scalar => ("double", String::new()),
            Shape::Vector => ("void", format!(", double out[{size}]")),
            Shape::Matrix => ("void", format!(", double out[{size}][{size}]")),
        };
        format!(
            "{}{result} {}({}{out})\n{{\n{body}}}\n",
            block(&comment::documentation(self.unit.case, quantity)),
            self.unit.name(*kind),
            list(&arguments, |node| self.declare(node)),
        )
    }

    fn neumann(&self, Dispatch { name, arguments, fluxes, other }: &Dispatch) -> String {
        let prefix = self.unit.prefix;
        let constant = |face| prefix.to_owned() + &*format!("FACE_{face}").to_ascii_uppercase();
        let constants: Vec<_> = faces(self.unit.case).map(constant).collect();
        let passed = names(arguments);
        let mut body = String::new();
        for (face, function) in fluxes {
            let constant = constant(*face);
            body += &format!("    if (face == {constant})\n        return {function}({passed});\n");
        }
        if body.is_empty() {
            let unused = list(arguments, |node| format!("(void){}", variable(node)));
            body = format!("    {unused}, (void)face;\n");
        }
        format!(
            "enum {prefix}face {{ {} }};\n\n\
             /* The flux g on a Neumann face, and NaN on {other}. */\n\
             double {name}({}, enum {prefix}face face)\n{{\n{body}    return NAN;\n}}\n",
            constants.join(", "),
            list(arguments, |node| self.declare(node)),
        )
    }
}
