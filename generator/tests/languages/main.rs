//! Builds and runs what each printer emits, and compares the values with the loaded case.

mod c;
mod call;
mod equations;
mod formula;
mod fortran;
mod latex;
mod prefix;
mod python;
mod random;
mod rust;
mod trial;

use trial::Trial;

/// Each file of `tests/cases` sets traps for a printer; its description says which.
const CASES: [&str; 14] = [
    "tests/cases/brackets.toml",
    "tests/cases/data.toml",
    "tests/cases/functions.toml",
    "tests/cases/groups.toml",
    "tests/cases/layers.toml",
    "tests/cases/names.toml",
    "tests/cases/origin.toml",
    "tests/cases/outward.toml",
    "tests/cases/sinc.toml",
    "tests/cases/steep.toml",
    "tests/cases/text.toml",
    "tests/cases/transport.toml",
    "../problems/cases/example-2.toml",
    "../problems/cases/neumann-3d.toml",
];

/// Runs `values` on every case, if `probe` shows that the language's tools are installed.
fn check(probe: &[&str], values: fn(&Trial) -> Vec<f64>) {
    if trial::is_installed(probe) {
        for case in CASES {
            let trial = Trial::new(case.as_ref());
            trial.compare(&values(&trial));
        }
    }
}

#[test]
fn rust_agrees_with_the_loaded_case() {
    check(&["rustc", "--version"], rust::values);
}

#[test]
fn c_agrees_with_the_loaded_case() {
    check(c::PROBE, c::values);
}

#[test]
fn python_agrees_with_the_loaded_case() {
    check(python::PROBE, python::values);
}

#[test]
fn fortran_agrees_with_the_loaded_case() {
    check(&["gfortran", "--version"], fortran::values);
}

#[test]
fn latex_read_back_agrees_with_the_loaded_case() {
    for case in CASES {
        let trial = Trial::new(case.as_ref()).regular();
        trial.compare(&latex::values(&trial));
    }
}

#[test]
fn formulas_read_back_agree_with_the_loaded_case() {
    for case in CASES {
        let trial = Trial::new(case.as_ref());
        trial.compare(&formula::values(&trial));
    }
}

#[test]
fn latex_compiles() {
    if trial::is_installed(&["pdflatex", "--version"]) {
        for case in
            ["brackets", "data", "functions", "groups", "layers", "names", "text", "transport"]
        {
            latex::typeset(&Trial::new(format!("tests/cases/{case}.toml").as_ref()));
        }
    }
}

#[test]
fn emitted_source_reads_as_before() {
    let trial = Trial::new("../problems/cases/example-3-gaussian.toml".as_ref());
    let languages = ["rust", "c", "python", "fortran", "latex", "formula"];
    let files =
        languages.map(|language| format!("=== {language}\n{}", trial.emit(language, "out")));
    insta::with_settings!({snapshot_path => "../../../snapshots", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!("emitted-source", files.join("\n"));
    });
}
