//! Two cases in one program.

use crate::trial::{self, Trial};

/// Every global name is in both: the same case, with two values of a parameter.
fn twins(extension: &str) -> Trial {
    let trial = Trial::new("../problems/cases/example-3-gaussian.toml".as_ref());
    trial.emit_with(&["--prefix", "one"], &format!("one.{extension}"));
    trial.emit_with(&["--prefix", "Two_", "--set", "sigma=1/5"], &format!("two.{extension}"));
    trial
}

/// λ peaks at 1/(σ√(2π)).
fn check(values: &[f64]) {
    assert_eq!(values.len(), 4);
    for (value, sigma) in values.iter().zip([0.1, 0.2, 0.5, 0.2]) {
        assert!((value * sigma * std::f64::consts::TAU.sqrt() - 1.0).abs() < 1e-14, "{values:?}");
    }
}

#[test]
fn they_link_in_c_apart_or_included() {
    if trial::is_installed(crate::c::PROBE) {
        let trial = twins("c");
        let show = r#"printf("%.17g %.17g\n", one_reaction(0.5, 0), Two_reaction(0.5, 0));"#;
        let main = format!(
            "int main(void) {{ {show} one_parameters.sigma = 0.5; {show} return Two_FACE_XMIN; }}"
        );
        trial.write(
            "main.c",
            &format!("#include <stdio.h>\n#include \"one.c\"\n#include \"two.c\"\n{main}"),
        );
        trial.run(&["gcc", "-Wall", "-Werror", "main.c", "-lm", "-o", "main"]);
        check(&trial.numbers(&["./main"]));
        trial.run(&["gcc", "-shared", "-fPIC", "one.c", "two.c", "-o", "both.so"]);
    }
}

#[test]
fn they_link_in_fortran() {
    if trial::is_installed(&["gfortran", "--version"]) {
        let trial = twins("f90");
        let show = "print '(es26.17)', one_reaction(0.5d0, 0d0), two_reaction(0.5d0, 0d0)";
        let uses = "use one_heatproof_example_3_gaussian\nuse two_heatproof_example_3_gaussian";
        trial.write("main.f90", &format!("{uses}\nimplicit none\n{show}\none_parameters%sigma = 0.5d0 * two_face_xmin\n{show}\nend\n"));
        trial
            .run(&["gfortran", "-Wall", "-Werror", "one.f90", "two.f90", "main.f90", "-o", "main"]);
        check(&trial.numbers(&["./main"]));
    }
}
