//! LaTeX cannot be run, so its displays are turned back into formulas and evaluated.

use crate::call::Sample;
use crate::trial::{MATERIALS, Trial};

/// LaTeX, and the same in a case file, in the order in which they are replaced.
const SPELLINGS: [(&str, &str); 25] = [
    (r"\operatorname{atan2}", "atan2"),
    (r"\operatorname{asinh}", "asinh"),
    (r"\operatorname{erfc}", "erfc"),
    (r"\operatorname{erf}", "erf"),
    (r"\Bigl|", "abs("),
    (r"\Bigr|", ")"),
    (r"\Bigl", ""),
    (r"\Bigr", ""),
    (r"\times", "*"),
    (r"\left|", "abs("),
    (r"\right|", ")"),
    (r"\left", ""),
    (r"\right", ""),
    (r"\le", "<="),
    (r"\cdot", "*"),
    (r"\,", "*"),
    (r"\frac", ""),
    (r"\mathrm", ""),
    ("}{", ")/("),
    ("{", "("),
    ("}", ")"),
    (r"\_", "_"),
    (r"\arc", "a"),
    (r"\\", ""),
    (r"\", ""),
];

pub fn typeset(trial: &Trial) {
    trial.emit("latex", "case.tex");
    trial.run(&["pdflatex", "-halt-on-error", "-draftmode", "case.tex"]);
}

/// Whether a display sticks out of the page.
pub fn overflows(trial: &Trial) -> bool {
    typeset(trial);
    trial.read("case.log").contains(r"Overfull \hbox")
}

pub fn values(trial: &Trial) -> Vec<f64> {
    let document =
        with_names(trial, &trial.emit("latex", "case.tex")).replace("\\\\\n    &\\quad", "");
    let mut values = Vec::new();
    for case in trial.cases() {
        for call in trial.calls() {
            for sample in trial.samples() {
                let formulas = formulas(&document, &call.title().replace('_', r"\_"), sample);
                values.extend(formulas.iter().map(|own| trial.evaluate(own, &case, sample)));
            }
        }
    }
    values
}

/// Puts the names of the parameters for their symbols, where those have an index.
fn with_names(trial: &Trial, document: &str) -> String {
    let list = document.split_once("Parameters: ").map_or("", |own| own.1).lines();
    let symbols = list.map_while(|line| Some(line.strip_prefix('$')?.split_once(" = ")?.0));
    let indexed = symbols.zip(&trial.definition.parameters).filter(|own| own.0.contains("_{"));
    indexed.fold(document.to_owned(), |text, (symbol, (name, _))| text.replace(symbol, name))
}

/// The components of one display, with its abbreviations written out.
fn formulas(document: &str, title: &str, sample: Sample) -> Vec<String> {
    let heading = format!("\\paragraph{{{title}}}\n\\begin{{align*}}\n");
    let (_, display) = document.split_once(&heading).unwrap();
    let display = with_arguments(display, sample);
    let mut rows = Vec::from_iter(display.lines().map_while(|row| row.split_once(" &= ")));
    // The equation as it is written comes first.
    if rows.get(1).is_some_and(|row| row.0.trim().is_empty()) {
        rows.remove(0);
    }
    let rows =
        rows.into_iter().map(|row| (row.0.trim(), plain_choices(row.1.trim_end_matches('\\'))));
    let (abbreviations, components): (Vec<_>, Vec<_>) =
        rows.partition(|row| row.0.starts_with(r"\mathcal"));
    let plain = |(_, formula): (&str, String)| {
        let write_out = |text: String, (name, meaning): &(&str, String)| {
            text.replace(name, &format!("({meaning})"))
        };
        let spell = |text: String, (latex, plain)| text.replace(latex, plain);
        SPELLINGS.into_iter().fold(abbreviations.iter().rfold(formula, write_out), spell)
    };
    components.into_iter().map(plain).collect()
}

/// Puts in the normal and the material.
fn with_arguments(display: &str, sample: Sample) -> String {
    let mut display = display.replace("n_x", "NX").replace("n_y", "NY").replace("n_z", "NZ");
    for (zone, name) in MATERIALS.iter().enumerate() {
        let test = format!(r"\text{{material}} = \text{{{name}}}");
        display = display.replace(&test, if zone == sample.zone { "0 < 1" } else { "1 < 0" });
    }
    display
}

fn plain_choices(formula: &str) -> String {
    let Some((before, rest)) = formula.rsplit_once(r"\begin{cases}") else {
        return formula.to_owned();
    };
    let (then, rest) = rest.split_once(r"& \text{if }").unwrap();
    let (test, rest) = rest.split_once(r"\\").unwrap();
    let (otherwise, after) = rest.split_once(r"& \text{otherwise} \end{cases}").unwrap();
    plain_choices(&format!("{before}if({test}, {then}, {otherwise}){after}"))
}

#[test]
fn it_reads_as_in_a_paper() {
    let document = Trial::new("tests/equations/radiation.toml".as_ref()).emit("latex", "case.tex");
    let equation =
        r"f &= \partial_t u - \operatorname{div} \left(\kappa_{0} \, \left(1 + u^{2}\right)";
    assert!(
        [equation, r"T_{\infty}^{4}", r"\frac{x \, y}{2}"].iter().all(|own| document.contains(own))
    );
    for case in
        ["tests/equations/burgers.toml", "tests/equations/wave.toml", "tests/cases/functions.toml"]
    {
        let document = Trial::new(case.as_ref()).emit("latex", "case.tex");
        let ones = [r" 1 \,", r" 1 \cdot", r"\cdot 1 ", r"\cdot \frac{1}", "10^{-60}"];
        assert!(!ones.iter().any(|own| document.contains(own)), "{document}");
    }
}
