use crate::trial::{MATERIALS, Trial};

pub const PROBE: &[&str] = &["gcc", "--version"];

const RENAMED: &[(&str, &str)] = &[("double", "double_"), ("M_E", "M_E_")];

pub fn values(trial: &Trial) -> Vec<f64> {
    trial.emit("c", "case.c");
    let size = trial.definition.dimension();
    let material = |zone: usize| format!("MATERIAL_{}", MATERIALS[zone]).to_uppercase();
    let mut calls = String::new();
    for call in trial.calls() {
        for mut arguments in trial.arguments(&call, "", material) {
            arguments.extend(call.face.map(|face| format!("FACE_{face}").to_uppercase()));
            let (name, arguments) = (&call.name, arguments.join(", "));
            calls += &match call.rank {
                0 => format!("v[0] = {name}({arguments}); show(v, 1);\n"),
                1 => format!("{name}({arguments}, v); show(v, {size});\n"),
                _ => format!(
                    "{name}({arguments}, a); for (i = 0; i < {size}; i++) show(a[i], {size});\n"
                ),
            };
        }
    }
    let changes = trial.changes(RENAMED).into_iter();
    let changes: String =
        changes.map(|(name, value)| format!("parameters.{name} = {value:?};\n")).collect();
    let driver = format!(
        r#"#include <stdio.h>
        #include "case.c"
        static void show(double *values, int count) {{
            while (count--) printf("%.17g\n", *values++);
        }}
        static void all(void) {{ double v[{size}], a[{size}][{size}]; int i; (void)a, (void)i; {calls} }}
        int main(void) {{ all(); {changes} all(); return 0; }}
        "#
    );
    trial.write("driver.c", &driver);
    let strict = ["gcc", "-Wall", "-Wextra", "-pedantic", "-Werror"];
    trial.run(&[&strict[..], &["-std=c99", "-fsyntax-only", "case.c"]].concat());
    trial.run(&[&strict[..], &["driver.c", "-lm", "-o", "driver"]].concat());
    trial.numbers(&["./driver"])
}
