//! Parsers for the values of flags. A real number may be a formula, such as `1/pi`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use heatproof::problems::evaluate_constant;

pub fn number(text: &str) -> Result<f64, String> {
    evaluate_constant(text).map_err(|cause| cause.message().to_owned())
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| value > 0.0).ok_or("it must be above 0".into())
}

pub fn share(text: &str) -> Result<f64, String> {
    Some(positive(text)?).filter(|&value| value <= 1.0).ok_or("it must be at most 1".into())
}

/// So many hundredths, or a share below 1. A larger one has most likely lost its sign.
pub fn relative(text: &str) -> Result<f64, String> {
    if let Some(percent) = text.trim().strip_suffix('%') {
        return Ok(positive(percent)? / 100.0);
    }
    let share = positive(text)?;
    (share < 1.0).then_some(share).ok_or(format!("it must be below 1; did you mean {share}%?"))
}

pub fn count(text: &str) -> Result<usize, String> {
    match text.trim().parse() {
        Ok(count) if count > 0 => Ok(count),
        Err(cause) if *cause.kind() == std::num::IntErrorKind::PosOverflow => {
            Err("it is too large".into())
        }
        _ => Err("it must be a whole number, at least 1".into()),
    }
}

/// One of some named values. A flag that uses it sets `ignore_case`.
pub fn choice<T: Clone + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.each_ref().map(|choice| choice.0)).map(move |name| {
        let chosen = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(&name));
        chosen.expect("clap admits only these names").1.clone()
    })
}
