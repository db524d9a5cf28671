//! Numbers as text. Bounds are rounded outwards, so that what is printed is still true.

use heatproof::report::Rounding;

/// A lower bound, or its index.
pub fn down(value: f64) -> String {
    Rounding::Down.print(value)
}

/// An upper bound, or its index.
pub fn up(value: f64) -> String {
    Rounding::Up.print(value)
}

pub fn near(value: f64) -> String {
    Rounding::Nearest.print(value)
}

pub fn percent_down(share: f64) -> String {
    Rounding::Down.percent(share)
}

pub fn percent_up(share: f64) -> String {
    Rounding::Up.percent(share)
}

/// A number that the user gave, with all of its digits and no more.
pub fn plain(value: f64) -> String {
    let is_moderate = value == 0.0 || (1e-4..1e9).contains(&value.abs());
    if is_moderate { format!("{value}") } else { format!("{value:e}") }
}

/// Four digits at most, for a size or a share.
pub fn brief(value: f64) -> String {
    plain(format!("{value:.3e}").parse().unwrap_or(value))
}

pub fn seconds(value: f64) -> String {
    if value < 0.9995 { format!("{:.0} ms", 1e3 * value) } else { format!("{value:.2} s") }
}

/// A count with its noun.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
