//! Rust: a module with no dependencies, in which each function also comes in three stages.

use heatproof_problems::{Face, tree::Function};

use super::expression::{Binding, Notation, Printer, Text, angle, call, over_cosh, variable};
use super::{Dispatch, Unit, calls_erf, comment, faces, list, names};
use crate::identifier::{self, Rules, is_among};
use crate::lowered::{Id, Naming, Node, Quantity, Routine, Shape, Stage};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn \
    else enum extern false final fn for gen if impl in let loop macro match mod move mut override \
    priv pub ref return self Self static struct super trait true try type typeof unsafe unsized \
    use virtual where while yield";

pub const RULES: Rules =
    Rules { is_reserved: |name| is_among(name, KEYWORDS), ignores_case: false };

/// A case's numbers may look like known constants, and its names are the user's.
pub const ALLOWED: &str = "#![allow(non_snake_case, clippy::approx_constant)]\n";

const STAGES: &str = "\
//! Each function also comes in three stages, for use on many points and times:
//! `…_space` once for each point, `…_time` once for each time, `…_combine` for each pair.
";

/// The text of `erf` and `erfc`.
const ERROR_FUNCTIONS: &str = include_str!("erf.rs");

pub struct Rust<'a> {
    unit: Unit<'a>,
    /// The identifiers of the parameters.
    pub fields: Vec<String>,
    /// The variants of `Material`.
    materials: Vec<String>,
    /// Whether `exp`, `tanh` and `sech` are in scope, in forms that vectorise.
    pub has_exponentials: bool,
}

impl Notation for Rust<'_> {
    fn pi(&self) -> String {
        "PI".to_owned()
    }

    fn parameter(&self, index: usize) -> String {
        format!("p.{}", self.fields[index])
    }

    fn in_group(&self, material: &str, group: usize) -> String {
        format!("{material} == Material::{}.number()", self.materials[group])
    }

    fn variable(&self, node: Node) -> String {
        variable(node).to_owned() + if node == Node::Material { ".number()" } else { "" }
    }

    fn atan2(&self, operands: [Text; 2]) -> Text {
        angle(self, "f64::atan2", operands)
    }

    fn whole_power(&self, base: Text, exponent: u16) -> Text {
        call("f64::powi", [base, Binding::Atom.of(exponent.to_string())])
    }

    fn power(&self, operands: [Text; 2]) -> Text {
        call("f64::powf", operands)
    }

    fn function(&self, function: Function, argument: Text) -> Text {
        match function {
            Function::Log => call("f64::ln", [argument]),
            Function::Erf | Function::Erfc => call(function.name(), [argument]),
            Function::Exp | Function::Tanh if self.has_exponentials => {
                call(function.name(), [argument])
            }
            _ => call(&format!("f64::{}", function.name()), [argument]),
        }
    }

    fn sech(&self, argument: Text) -> Text {
        if self.has_exponentials { call("sech", [argument]) } else { over_cosh(self, argument) }
    }

    fn extreme(&self, name: &str, operands: [Text; 2]) -> Text {
        call(&format!("f64::{name}"), operands)
    }

    fn select(&self, test: &str, then: &str, otherwise: &str) -> Text {
        Binding::Choice.of(format!("if {test} {{ {then} }} else {{ {otherwise} }}"))
    }
}

pub fn file(unit @ Unit { case, quantities, .. }: Unit) -> String {
    let rust = Rust::new(unit);
    let problem =
        if case.system.is_some() { "manufactured solution" } else { "reaction-diffusion problem" };
    // The case's own words stay out of doc comments, where Markdown could make them a doctest.
    let header = comment::marked("//", &comment::header(case, "rust"));
    let mut items = vec![
        header,
        format!("//! The data of a {problem}.\n//!\n{STAGES}"),
        format!("#![allow(dead_code)]\n{ALLOWED}"),
    ];
    items.extend(rust.preamble());
    items.push(rust.defaults());
    items.extend(identifier::has_groups(case).then(|| rust.material()));
    for quantity in quantities {
        items.push(rust.whole(quantity));
        items.extend(rust.stages(quantity, "pub "));
    }
    items.extend(Dispatch::of(unit).map(|dispatch| rust.neumann(&dispatch)));
    items.extend(calls_erf(quantities).then(|| ERROR_FUNCTIONS.to_owned()));
    items.join("\n")
}

impl<'a> Rust<'a> {
    pub fn new(unit @ Unit { case, .. }: Unit<'a>) -> Self {
        let fields = RULES.parameters(case);
        let materials = RULES.distinct(identifier::materials(case).iter().map(|own| variant(own)));
        Self { unit, fields, materials, has_exponentials: false }
    }

    /// The import and the type that the functions need.
    pub fn preamble(&self) -> Vec<String> {
        let import = self.unit.uses_pi().then(|| "use std::f64::consts::PI;\n".to_owned());
        let field = |(field, (name, value)): (&String, &(String, f64))| {
            format!("\n    /// `{name}`, by default {value:?}.\n    pub {field}: f64,")
        };
        let fields = self.fields.iter().zip(&self.unit.case.parameters);
        let mut fields: String = fields.map(field).collect();
        if !fields.is_empty() {
            fields.push('\n');
        }
        let parameters = format!(
            "/// The parameters of the case.\n\
             #[derive(Debug, Clone, Copy, PartialEq)]\n\
             pub struct Parameters {{{fields}}}\n"
        );
        import.into_iter().chain([parameters]).collect()
    }

    fn defaults(&self) -> String {
        let fields = self.fields.iter().zip(&self.unit.case.parameters);
        let fields: String = fields
            .map(|(field, (_, value))| format!("            {field}: {value:?},\n"))
            .collect();
        format!(
            "#[allow(clippy::derivable_impls)]\n\
             impl Default for Parameters {{\n    fn default() -> Self {{\n        \
             Self {{\n{fields}        }}\n    }}\n}}\n"
        )
    }

    fn material(&self) -> String {
        let variants = identifier::materials(self.unit.case).into_iter().zip(&self.materials);
        let variants: String = variants
            .map(|(name, variant)| format!("    /// `{name}`.\n    {variant},\n"))
            .collect();
        format!(
            "/// The physical group that a point is in.\n\
             #[derive(Debug, Clone, Copy, PartialEq, Eq)]\n\
             #[allow(non_camel_case_types)]\n\
             pub enum Material {{\n{variants}}}\n\n\
             impl Material {{\n    /// The stages hand on nothing but doubles.\n    \
             fn number(self) -> f64 {{\n        f64::from(self as u8)\n    }}\n}}\n"
        )
    }

    /// The summary and the formula.
    pub fn documentation(&self, quantity: &Quantity) -> String {
        let mut lines = vec![quantity.kind.summary(self.unit.case)];
        let formulas = comment::formulas(self.unit.case, quantity);
        if !formulas.is_empty() {
            lines.extend([String::new(), "```text".to_owned()]);
            lines.extend(formulas);
            lines.push("```".to_owned());
        }
        comment::marked("///", &lines)
    }

    /// The function that runs all three stages.
    fn whole(&self, quantity: &Quantity) -> String {
        let Quantity { kind, .. } = quantity;
        let (name, size) = (self.unit.name(*kind), self.unit.case.dimension());
        let arguments = kind.arguments(self.unit.case);
        let place = place(&arguments, variable).into_iter().map(|pair| pair.0);
        let place = Vec::from_iter(place).join(", ");
        let time = if arguments.contains(&Node::Time) { "t" } else { "0.0" };
        let values = format!("{name}_combine({name}_space({place}, p), {name}_time({time}, p))");
        let (result, body) = match kind.shape() {
            Shape::Scalar => ("f64".to_owned(), format!("{values}[0]")),
            Shape::Vector => (format!("[f64; {size}]"), values),
            Shape::Matrix => {
                let entries: Vec<_> = (0..size * size).map(|at| format!("a[{at}]")).collect();
                let rows: Vec<_> = entries.chunks(size).map(array).collect();
                let body = format!("let a = {values};\n    {}", array(&rows));
                (format!("[[f64; {size}]; {size}]"), body)
            }
        };
        format!(
            "{}pub fn {name}({}, p: &Parameters) -> {result} {{\n    {body}\n}}\n",
            self.documentation(quantity),
            list(&arguments, declare),
        )
    }

    /// `…_space`, `…_time` and `…_combine`. Public ones get a comment each.
    pub fn stages(&self, quantity: &Quantity, visibility: &str) -> [String; 3] {
        let naming = Naming { staged: true, ..Naming::CODE };
        let printer = Printer { notation: self, routine: Routine::new(quantity, naming) };
        let routine = &printer.routine;
        let name = self.unit.name(quantity.kind);
        let list = |ids: &[Id]| array(&ids.iter().map(|&id| printer.value(id)).collect::<Vec<_>>());
        let function = |stage: &str, part: &str, inputs: String, steps: &[Id], results: &[Id]| {
            let comment = match visibility {
                "" => String::new(),
                _ => format!("/// The part of [`{name}`] that depends on {part}.\n"),
            };
            let steps = printer.assignments(steps).into_iter();
            let steps: String =
                steps.map(|(name, value)| format!("    let {name} = {value};\n")).collect();
            format!(
                "{comment}#[inline(always)]\n\
                 {visibility}fn {name}_{stage}({inputs}) -> [f64; {}] {{\n{steps}    {}\n}}\n",
                results.len(),
                list(results),
            )
        };
        let if_used = |roots: &[Id], name, test: &dyn Fn(Node) -> bool| {
            if routine.uses(roots, test) { name } else { "_" }
        };
        let parameters = |roots| if_used(roots, "p", &|node| matches!(node, Node::Parameter(_)));

        let (space, time) = routine.stored();
        let pattern = |own| if_used(&space, variable(own), &|node| node == own);
        let place = place(&quantity.kind.arguments(self.unit.case), pattern).into_iter();
        let place: String = place.map(|(pattern, class)| format!("{pattern}: {class}, ")).collect();
        let on_space = format!("{place}{}: &Parameters", parameters(&space));
        let t = if_used(&time, "t", &|node| node == Node::Time);
        let on_time = format!("{t}: f64, {}: &Parameters", parameters(&time));
        let on_both = [&space, &time].map(|ids| format!("{}: [f64; {}]", list(ids), ids.len()));
        let mut mixed = routine.steps(routine.outputs);
        mixed.retain(|&id| routine.graph.stage(id) == Stage::Mixed);
        [
            function("space", "x alone", on_space, &routine.steps(&space), &space),
            function("time", "t alone", on_time, &routine.steps(&time), &time),
            function("combine", "both", on_both.join(", "), &mixed, routine.outputs),
        ]
    }

    fn neumann(&self, Dispatch { name, arguments, fluxes, other }: &Dispatch) -> String {
        let variant = |face: Face| variant(&face.to_string());
        let passed = names(arguments);
        let (mut variants, mut arms) = (String::new(), String::new());
        for face in faces(self.unit.case) {
            variants += &format!("    /// `{face}`.\n    {},\n", variant(face));
            let value = match fluxes.iter().find(|own| own.0 == face) {
                Some((_, function)) => format!("Some({function}({passed}, p))"),
                None => "None".to_owned(),
            };
            arms += &format!("        Face::{} => {value},\n", variant(face));
        }
        let allow = match fluxes[..] {
            [] => "#[allow(unused_variables)]\n",
            _ => "",
        };
        format!(
            "/// A face of the box.\n\
             #[derive(Debug, Clone, Copy, PartialEq, Eq)]\n\
             pub enum Face {{\n{variants}}}\n\n\
             /// The flux g on a Neumann face, and `None` on {other}.\n\
             {allow}pub fn {name}({}, face: Face, p: &Parameters) -> Option<f64> {{\n    \
             match face {{\n{arms}    }}\n}}\n",
            list(arguments, declare),
        )
    }
}

fn declare(node: Node) -> String {
    format!("{}: {}", variable(node), if node == Node::Material { "Material" } else { "f64" })
}

/// What a `…_space` takes, each with its type: the point, then any normal and any material.
fn place(arguments: &[Node], name: impl Fn(Node) -> &'static str) -> Vec<(String, String)> {
    let vector = |is_own: fn(&&Node) -> bool| {
        let own = arguments.iter().filter(is_own).map(|&node| name(node).to_owned());
        let own: Vec<_> = own.collect();
        (!own.is_empty()).then(|| (array(&own), format!("[f64; {}]", own.len())))
    };
    let point = vector(|node| matches!(node, Node::Coordinate(_)));
    let normal = vector(|node| matches!(node, Node::Normal(_)));
    let material = (arguments.contains(&Node::Material))
        .then(|| (name(Node::Material).to_owned(), "Material".to_owned()));
    [point, normal, material].into_iter().flatten().collect()
}

/// A name in snake case as one in camel case. A group without a name goes by its number.
fn variant(name: &str) -> String {
    let prefix = if name.starts_with(char::is_numeric) { "Group" } else { "" };
    let words = name.split('_').filter_map(|word| word.split_at_checked(1));
    words.fold(prefix.to_owned(), |all, (first, rest)| all + &*first.to_ascii_uppercase() + rest)
}

fn array(items: &[String]) -> String {
    format!("[{}]", items.join(", "))
}
