//! LaTeX: a document that needs only amsmath, with one display for each function.

mod lines;
mod notation;
mod text;

use heatproof_problems::tree::{Definition, Role};

use super::expression::{AXES, Notation, Printer};
use super::{Unit, comment, statement};
use crate::lowered::{Datum, Kind, Naming, Quantity, Routine, Shape};
use notation::{Latex, partial};
use text::text;

/// Repeats read better than names, unless they are long. A display fills a page at most, and a fraction a line.
const NAMING: Naming = Naming { shared_from: 20, largest: 900, enclosed: 26, ..Naming::CODE };

const TERMS: [&str; 5] =
    ["c", "u_t", r"\operatorname{div}(A \nabla u)", r"b \cdot \nabla u", r"\lambda u"];

pub fn file(unit @ Unit { case, quantities, .. }: Unit) -> String {
    let latex = Latex::new(case);
    let mut items = vec![
        comment::marked("%", &comment::header(case, "latex")[..1]),
        "\\documentclass{article}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n\
         \\setlength{\\parindent}{0pt}\n\\begin{document}\n"
            .to_owned(),
        format!("\\section*{{{}}}\n", text(&case.name)),
    ];
    items.extend(case.description.iter().map(|words| text(words) + "\n"));
    let extent = statement::extent(case, |name| format!("${name}$"), text);
    items.push(match case.system {
        Some(_) => format!("The data is {extent}\n"),
        None => format!("${}$ {extent}\n", statement::equation(case, TERMS)),
    });
    items.extend(statement::coordinates(case).map(|words| format!("{words}\n")));
    let boundary = statement::boundary(case).into_iter();
    let boundary = boundary.filter(|_| !statement::has_plain_boundary(case));
    items.extend(boundary.chain(statement::materials(case)).map(|words| text(&words) + "\n"));
    if !case.parameters.is_empty() {
        let value = |(index, &(_, value)): (usize, &(String, f64))| {
            let sign = if value < 0.0 { "-" } else { "" };
            let size = latex.number(value.abs()).text;
            format!("${} = {sign}{size}$", latex.parameter(index))
        };
        let values: Vec<_> = case.parameters.iter().enumerate().map(value).collect();
        items.push(format!("Parameters: {}.\n", values.join(",\n")));
    }
    items.extend(quantities.iter().map(|quantity| display(unit, &latex, quantity)));
    items.push("\\end{document}\n".to_owned());
    items.join("\n")
}

/// The components, each after its equation if it has one, and then their abbreviations.
fn display(unit: Unit, latex: &Latex, quantity @ Quantity { kind, .. }: &Quantity) -> String {
    let printer = Printer { notation: latex, routine: Routine::new(quantity, NAMING) };
    let symbols = (0..).map(|at| component(unit.case, latex, *kind, at));
    let mut rows: Vec<_> = symbols.zip(printer.outputs()).collect();
    if let Kind::Derived(Role::Source | Role::Condition(_), index) = *kind {
        let written = latex.written(&Kind::data(unit.case)[index].origin.entry.expr);
        let symbol = std::mem::take(&mut rows[0].0);
        rows.insert(0, (symbol, written.text));
    }
    let row = |(name, value): (String, String)| {
        format!("  {name} &= {}", lines::lines(&value).join(" \\\\\n    &\\quad "))
    };
    format!(
        "\\paragraph{{{}}}\n\\begin{{align*}}\n{}\n\\end{{align*}}\n",
        text(&unit.name(*kind)),
        Vec::from_iter(rows.into_iter().chain(printer.body()).map(row)).join(" \\\\\n"),
    )
}

/// The symbol of one component.
fn component(case: &Definition, latex: &Latex, kind: Kind, at: usize) -> String {
    let symbol = match kind {
        Kind::Source | Kind::Derived(Role::Source, _) => "f",
        Kind::Initial => r"\varphi",
        Kind::Boundary(Datum::Value, _) => "u_D",
        Kind::Boundary(Datum::Transfer, _) => r"\sigma",
        Kind::Boundary(Datum::Ambient, _) => r"u_\infty",
        Kind::Boundary(..) | Kind::Derived(Role::Condition(_), _) => "g",
        Kind::Capacity => "c",
        Kind::Advection => "b",
        Kind::Diffusion => "A",
        Kind::Reaction => r"\lambda",
        // Each role has the unknowns in their order.
        Kind::Derived(role, index) => {
            latex.unknown(Kind::data(case)[..index].iter().filter(|own| own.role == role).count())
        }
        _ => "u",
    };
    let size = case.dimension();
    match (kind, kind.shape()) {
        (Kind::Derived(Role::Rate(order), _), _) => {
            format!("{} {symbol}", partial(AXES.len(), order))
        }
        (Kind::Derived(Role::Initial, _), _) => format!("{symbol}|_{{t=0}}"),
        (Kind::Advection, _) => format!("{symbol}_{}", AXES[at]),
        (_, Shape::Scalar) => symbol.to_owned(),
        (_, Shape::Vector) => format!("{} {symbol}", partial(at, 1)),
        (_, Shape::Matrix) => format!("{symbol}_{{{}{}}}", at / size + 1, at % size + 1),
    }
}
