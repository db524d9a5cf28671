//! Formulas without variables, as people type them for a number.

use super::{Scope, parse};
use crate::error::{
    CaseError,
    CaseErrorKind::{IllPosed, Syntax},
};

/// The value of a formula without variables or parameters. It is finite.
///
/// ```
/// assert_eq!(heatproof_problems::evaluate_constant("2*pi")?, std::f64::consts::TAU);
/// # Ok::<(), heatproof_problems::CaseError>(())
/// ```
pub fn evaluate_constant(text: &str) -> Result<f64, CaseError> {
    let scope = Scope { subject: "the value", ..Scope::default() };
    let value = parse(text, scope).and_then(|expr| match expr.value([0.0; 3], 0.0, &[]) {
        value if value.is_finite() => Ok(value),
        value => {
            Err(IllPosed.at(0..text.len(), format!("the value must be finite, but is {value}")))
        }
    });
    value.map_err(|fault| fault.locate("value", text))
}

/// The name and the value in `NAME=VALUE`, where the value is as for [`evaluate_constant`].
pub fn evaluate_assignment(text: &str) -> Result<(String, f64), CaseError> {
    let malformed = || CaseError::new(Syntax, "write NAME=VALUE, as in sigma=0.05");
    let (name, value) = text.split_once('=').ok_or_else(malformed)?;
    Ok((name.to_owned(), evaluate_constant(value)?))
}
