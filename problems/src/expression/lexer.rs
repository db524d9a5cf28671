//! Splits a formula into tokens, and reads the many spellings of each.

use std::ops::Range;

use super::{Decimal, spell_greek};
use crate::error::{CaseErrorKind::*, Fault};
use crate::limits;

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Number(Decimal),
    Name(String),
    /// A raised whole number, as in `x²` or `x⁻¹`.
    Superscript {
        negative: bool,
        size: Decimal,
    },
    /// One of `+ - * / ^ ( ) [ ] { } , < > ≤ ≥ √`, or in a test also of `= & |`.
    Sign(char),
    End,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MINUSES: [char; 6] = ['-', '−', '–', '‐', '‑', '－'];
const MODULES: [&str; 9] =
    ["scipy.special.", "special.", "np.", "numpy.", "math.", "sp.", "sym.", "sympy.", "Math."];
const DIGRAPHS: [(&str, char); 6] =
    [("**", '^'), (".^", '^'), (".*", '*'), ("./", '/'), ("<=", '≤'), (">=", '≥')];

/// The spellings of what joins comparisons, and of equality. The longer come first.
const LOGIC: [(&str, char); 8] = [
    ("&&", '&'),
    ("||", '|'),
    ("==", '='),
    (".and.", '&'),
    (".or.", '|'),
    ("&", '&'),
    ("|", '|'),
    ("=", '='),
];

/// The tokens of `text` with their bytes. The last is [`Token::End`].
pub fn tokenize(text: &str, is_test: bool) -> Result<Vec<(Token, Range<usize>)>, Fault> {
    let mut tokens = Vec::new();
    let mut start = 0;
    // MATLAB and C end a line so.
    let text = text.trim_end().strip_suffix(';').unwrap_or(text);
    while let Some(first) = text[start..].chars().next() {
        if first.is_whitespace() || matches!(first, '\u{200b}' | '\u{feff}') {
            start += first.len_utf8();
            continue;
        }
        let logic = LOGIC.iter().find(|(word, _)| is_test && text[start..].starts_with(word));
        let found = match logic {
            Some(&(word, sign)) => Ok((Token::Sign(sign), word.len())),
            None => token(&text[start..], first),
        };
        let (token, length) = found.map_err(|mut fault| {
            fault.span = start + fault.span.start..start + fault.span.end;
            fault
        })?;
        if tokens.len() == limits::TOKENS {
            let limit = limits::TOKENS;
            let message = format!("a formula may have at most {limit} numbers, names and signs");
            return Err(Limit.at(start..start + length, message));
        }
        tokens.push((token, start..start + length));
        start += length;
    }
    tokens.push((Token::End, start..start));
    Ok(tokens)
}

/// The token that `rest` starts with, and its length.
fn token(rest: &str, first: char) -> Result<(Token, usize), Fault> {
    if let Some(&(_, sign)) = DIGRAPHS.iter().find(|(two, _)| rest.starts_with(two)) {
        return Ok((Token::Sign(sign), 2));
    }
    if digits(rest.strip_prefix('.').unwrap_or(rest)) > 0 {
        return number(rest);
    }
    if first == '⁻' || SUPERSCRIPTS.contains(first) {
        return superscript(rest);
    }
    if first.is_ascii_alphabetic() || first == '_' {
        let module = MODULES.iter().find(|module| rest.starts_with(*module));
        let from = module.map_or(0, |module| module.len());
        let end = from + leading(&rest[from..], |c| c.is_ascii_alphanumeric() || c == '_');
        return Ok((Token::Name(rest[from..end].to_owned()), end));
    }
    if let Some(letter) = spell_greek(first) {
        let from = first.len_utf8();
        let end = from + leading(&rest[from..], |c| c.is_ascii_digit());
        return Ok((Token::Name(format!("{letter}{}", &rest[from..end])), end));
    }
    let sign = match first {
        _ if MINUSES.contains(&first) => '-',
        '·' | '×' | '⋅' | '∗' | '∙' => '*',
        '÷' | '∕' | '⁄' => '/',
        'ˆ' => '^',
        _ if "+*/^()[]{},<>≤≥√".contains(first) => first,
        _ => return Err(Syntax.at(0..first.len_utf8(), stray(first))),
    };
    Ok((Token::Sign(sign), first.len_utf8()))
}

fn stray(character: char) -> String {
    let advice = match character {
        '=' | '!' => "; write only the right-hand side, and compare with <, <=, > or >=",
        '|' => "; write abs(…) for an absolute value",
        '\\' => "; write LaTeX commands as plain names, such as sin(pi*x)",
        '∇' | 'Δ' | '∆' | '∂' | '\'' => {
            "; an `equation` has grad(u), div(…), laplacian(u) and diff(u, x)"
        }
        '&' => "; nest one `if` in another to join two conditions",
        '\u{80}'..='\u{ff}' | '\u{fffd}' => "; if you typed something else, save the file as UTF-8",
        _ => "",
    };
    let shown = character.escape_debug();
    format!("`{shown}` has no meaning in a formula{advice}")
}

fn leading(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(test).len()
}

fn digits(text: &str) -> usize {
    leading(text, |c| c.is_ascii_digit())
}

fn number(rest: &str) -> Result<(Token, usize), Fault> {
    let mut end = digits(rest);
    let whole = &rest[..end];
    let mut fraction = "";
    if let Some(after) = rest[end..].strip_prefix('.') {
        fraction = &after[..digits(after)];
        end += 1 + fraction.len();
    }
    let mut exponent = 0;
    // Fortran writes D for E.
    if let Some(signed) = rest[end..].strip_prefix(['e', 'E', 'd', 'D']) {
        let negative = signed.strip_prefix(MINUSES);
        let unsigned = negative.or(signed.strip_prefix('+')).unwrap_or(signed);
        let count = digits(unsigned);
        if count > 0 {
            let size = unsigned[..count].parse().unwrap_or(i32::MAX);
            exponent = if negative.is_some() { -size } else { size };
            end = rest.len() - unsigned.len() + count;
        }
    }
    let exponent = exponent.saturating_sub(fraction.len() as i32);
    let number = checked(&format!("{whole}{fraction}"), exponent, end)?;
    Ok((Token::Number(number), end))
}

fn superscript(rest: &str) -> Result<(Token, usize), Fault> {
    let unsigned = rest.strip_prefix('⁻').unwrap_or(rest);
    let raised = &unsigned[..leading(unsigned, |c| SUPERSCRIPTS.contains(c))];
    let end = rest.len() - unsigned.len() + raised.len();
    if raised.is_empty() {
        return Err(Syntax.at(0..end, "a raised minus needs raised digits after it"));
    }
    let lower = |c| SUPERSCRIPTS.chars().zip('0'..='9').find(|pair| pair.0 == c);
    let lowered: String = raised.chars().filter_map(lower).map(|pair| pair.1).collect();
    let token = Token::Superscript {
        negative: unsigned.len() < rest.len(),
        size: checked(&lowered, 0, end)?,
    };
    Ok((token, end))
}

fn checked(digits: &str, exponent: i32, end: usize) -> Result<Decimal, Fault> {
    let number = Decimal::new(digits, exponent);
    if number.digits().len() > limits::DIGITS {
        let message = format!("a number may have at most {} digits", limits::DIGITS);
        return Err(Limit.at(0..end, message));
    }
    if number.digits() != "0" && !number.value().is_normal() {
        let message = "this number is outside the range of double precision, 1e-307 to 1e308";
        return Err(Limit.at(0..end, message));
    }
    Ok(number)
}
