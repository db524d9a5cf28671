//! Numbers in print, for the text output and the reports alike.

const DIGITS: i32 = 6;
const PERCENT_DIGITS: i32 = 3;

/// Which way a printed number may be off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// For a lower bound.
    Down,
    /// For any other number.
    Nearest,
    /// For an upper bound.
    Up,
}

impl Rounding {
    /// `value` to six significant digits, so that a printed bound is still a bound.
    ///
    /// ```
    /// use heatproof::report::Rounding;
    ///
    /// assert_eq!(Rounding::Down.print(2.0 / 3.0), "0.666666");
    /// assert_eq!(Rounding::Up.print(1e-7 / 3.0), "3.33334e-8");
    /// ```
    pub fn print(self, value: f64) -> String {
        self.to_digits(value, DIGITS)
    }

    /// A share as a percentage, to three significant digits.
    pub fn percent(self, share: f64) -> String {
        self.to_digits(100.0 * share, PERCENT_DIGITS) + "%"
    }

    fn to_digits(self, value: f64, count: i32) -> String {
        let join = |digits: i32, power: i32| join(digits, power + 1 - count);
        let Some((mut digits, mut power)) = decimal(value, count).filter(|_| value != 0.0) else {
            return format!("{}", value + 0.0);
        };
        let step = match self {
            Self::Down if join(digits, power) > value => -1,
            Self::Up if join(digits, power) < value => 1,
            _ => 0,
        };
        // The step down from 1.00000 leads to 0.999999, and that up from 9.99999 to 10.0000.
        let one = 10_i32.pow(count as u32 - 1);
        if digits == -step * one {
            (digits, power) = (10 * digits, power - 1);
        }
        digits += step;
        if digits.abs() == 10 * one {
            (digits, power) = (digits / 10, power + 1);
        }
        match power {
            -3..DIGITS => {
                format!("{:.*}", (count - 1 - power).max(0) as usize, join(digits, power))
            }
            _ => format!("{:.*}e{power}", count as usize - 1, join(digits, 0)),
        }
    }
}

/// The digits of the nearest decimal as a whole number, and the power of the first.
fn decimal(value: f64, count: i32) -> Option<(i32, i32)> {
    let text = format!("{value:.*e}", count as usize - 1);
    let (digits, power) = text.split_once('e')?;
    Some((digits.replace('.', "").parse().ok()?, power.parse().ok()?))
}

fn join(digits: i32, power: i32) -> f64 {
    format!("{digits}e{power}").parse().expect("two integers make a number")
}

/// At most four digits, for a size or a share.
pub(super) fn brief(value: f64) -> String {
    at_most(4, value)
}

/// Enough digits to tell one time or place from the next.
pub(super) fn coordinate(value: f64) -> String {
    at_most(8, value)
}

pub(super) fn at_most(digits: usize, value: f64) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs());
    if is_plain { format!("{rounded}") } else { format!("{:e}", rounded.min(f64::MAX)) }
}
