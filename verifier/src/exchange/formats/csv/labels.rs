//! What one cell of a header says.

use super::columns::AXES;
use crate::exchange::formats::number;

/// The t or the x that all values of a column share.
#[derive(Clone)]
pub(super) struct Stamp {
    pub axis: usize,
    pub value: f64,
    pub text: String,
}

impl Stamp {
    pub fn new(axis: usize, text: &str) -> Option<Self> {
        let value = number::parse(text).filter(|value| value.is_finite())?;
        Some(Self { axis, value, text: text.into() })
    }
}

/// The coordinate that a label names. A `T` may yet prove to be a temperature.
pub(super) fn axis(label: &str) -> Option<usize> {
    if bare(label) == "T" && (label.contains('@') || stamped(label).is_some()) {
        return None;
    }
    match bare(label).to_ascii_lowercase().as_str() {
        // A corner names the rows first, and the columns second.
        "time" | "t\\x" => Some(0),
        "points:0" | "points_0" | "x\\t" => Some(1),
        "points:1" | "points_1" => Some(2),
        "points:2" | "points_2" => Some(3),
        name => AXES.iter().position(|&axis| axis == name),
    }
}

/// Whether a label in the first column leaves open if that holds t or x.
pub(super) fn is_corner(label: &str) -> bool {
    ["", "t/x", "x/t"].iter().any(|own| own.eq_ignore_ascii_case(label))
}

/// The field's name and the stamp, in `t=0.1`, `u(x=0.1)` or `T (K) @ t=0.1 s`.
pub(super) fn stamped(label: &str) -> Option<(&str, Stamp)> {
    let (before, after) = label.split_once('=')?;
    let before = before.trim_end();
    let name = before.trim_end_matches(char::is_alphabetic);
    let (axis, unit) = match before[name.len()..].to_ascii_lowercase().as_str() {
        "t" | "time" => (0, 's'),
        "x" => (1, 'm'),
        _ => return None,
    };
    // Any other unit would have to be converted.
    let after = after.trim_end_matches([')', ']', ' ']);
    let stamp = Stamp::new(axis, after.strip_suffix(unit).unwrap_or(after).trim())?;
    Some((bare(name).trim_end_matches(['@', '_', ' ']), stamp))
}

/// A label without its unit or its arguments, as in `t (s)`, `x [m]` or `u(x)`.
pub(super) fn bare(label: &str) -> &str {
    label.split(['(', '[']).next().unwrap_or(label).trim_end()
}
