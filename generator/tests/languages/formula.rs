//! Plain formulas are held to the syntax that MOOSE, deal.II and FreeFEM share, and read back.

use crate::trial::{MATERIALS, Trial};

/// What the documentation or the source of all three lists, but for `if`, which FreeFEM lacks.
const NAMES: &str = "x y z t nx ny nz abs acos asin asinh atan atan2 cos cosh erf exp if log max min \
                     sin sinh sqrt tan tanh";

pub fn values(trial: &Trial) -> Vec<f64> {
    let mut values = Vec::new();
    for case in trial.cases() {
        let changes =
            case.parameters().iter().map(|(name, value)| format!("--set={name}={value:?}"));
        let flags = Vec::from_iter(changes.chain(["--lang=formula".into()]));
        let text = trial.emit_with(&Vec::from_iter(flags.iter().map(String::as_str)), "case.txt");
        let size = trial.definition.dimension();
        for call in trial.calls() {
            for sample in trial.samples() {
                let material = call.takes_material.then(|| format!("_{}", MATERIALS[sample.zone]));
                let axes = || ["x", "y", "z"].into_iter().take(size);
                let components: Vec<_> = match call.rank {
                    0 => vec![String::new()],
                    1 => axes().map(|axis| format!("_{axis}")).collect(),
                    _ => axes()
                        .flat_map(|row| axes().map(move |axis| format!("_{row}{axis}")))
                        .collect(),
                };
                for component in components {
                    let name = format!(
                        "{}{component}{} = ",
                        call.title(),
                        material.as_deref().unwrap_or("")
                    );
                    values.push(trial.evaluate(&formula(&text, &name), &case, sample));
                }
            }
        }
    }
    values
}

/// That of the line with this start.
fn formula(text: &str, start: &str) -> String {
    let mut lines = text.lines().skip_while(|line| !line.starts_with(start));
    let formula = &lines.next().unwrap_or_else(|| panic!("no {start} in\n{text}"))[start.len()..];
    check_syntax(formula);
    let other = lines.next().and_then(|line| line.strip_prefix("# In FreeFEM: "));
    assert_eq!(other.map_or(0, |own| own.matches('?').count()), formula.matches("if(").count());
    formula.replace("nx", "NX").replace("ny", "NY").replace("nz", "NZ")
}

fn check_syntax(formula: &str) {
    let is_sign = |c: char| " +-*/(),<=".contains(c);
    for word in formula.replace("e-", "e").split(is_sign).filter(|word| !word.is_empty()) {
        // FreeFEM divides whole numbers as such, so only an exponent may be one.
        let is_number = |own: &str| own.parse::<f64>().is_ok() && own.contains(['.', 'e']);
        let is_known = |own: &str| {
            own.is_empty() || is_number(own) || NAMES.split(' ').any(|name| name == own)
        };
        let (base, exponent) = word.split_once('^').unwrap_or((word, ""));
        assert!(
            is_known(base) && (is_known(exponent) || exponent.parse::<u8>().is_ok()),
            "{word} in {formula}"
        );
        assert!(
            exponent.is_empty() || base.is_empty() || !formula.contains(&format!("(-{word}")),
            "{formula}"
        );
    }
    assert!(!formula.contains("**") && !formula.starts_with("-x^"));
}
