//! Numbers as programs and spreadsheets print them.

/// Reads also a decimal comma, a typographic minus, and Fortran's `1.0D-03` and `1.0-100`.
/// NaN and the infinities count as numbers here.
pub(super) fn parse(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let mut plain = text.replace(',', ".").replace('−', "-").replace(['d', 'D'], "e");
        if let Some(sign) = plain.rfind(['+', '-'])
            && plain.len() == sign + 4
            && plain[..sign].contains('.')
            && !plain.contains(['e', 'E'])
        {
            plain.insert(sign, 'e');
        }
        plain.parse().ok()
    })
}
