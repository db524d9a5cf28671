//! What a column or an array shows of the format that wrote it.

/// The digits that tell any two doubles apart.
const DOUBLE_DIGITS: i32 = 17;

/// More decimals than any double has.
const ALL_DECIMALS: i32 = 400;

/// MATLAB's short format, the coarsest in common use, shows this many digits of 0.7854. Numbers
/// with fewer, such as 0.25 or 0.3, are taken to have lost trailing zeros.
const FEWEST_DIGITS: i32 = 4;

/// What `%g` and `%f` print by default, as significant digits and as decimals.
const DEFAULT_DIGITS: i32 = 6;

/// The last 8 of a single's 24 bits. Most rounded numbers use them, and 0.25 or 3/64 do not.
const LAST_SINGLE_BITS: u32 = 0xff;

/// The evidence of all numbers together: writers drop trailing zeros, so one number shows little.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Digits {
    /// The most significant digits in one number.
    significant: i32,
    /// The most decimals in one number, once its exponent is written out.
    decimals: i32,
    /// Whether the file's type, or the bits of a number, speak for single precision.
    suggests_single: bool,
    /// Whether a number is no single, nor the print of one.
    excludes_single: bool,
}

impl Digits {
    /// Takes in a number that was read from `text`.
    pub fn see_text(&mut self, text: &str, value: f64) {
        let (significant, decimals) = count(text);
        self.see(value, significant, decimals);
    }

    /// Takes in a number that was stored as bits.
    pub fn see_binary(&mut self, value: f64) {
        self.see(value, DOUBLE_DIGITS, ALL_DECIMALS);
    }

    /// Takes in that the file calls the numbers singles.
    pub fn declare_single(&mut self) {
        self.suggests_single = true;
    }

    /// The evidence of two sets of numbers together.
    pub fn merged(self, other: Self) -> Self {
        Self {
            significant: self.significant.max(other.significant),
            decimals: self.decimals.max(other.decimals),
            suggests_single: self.suggests_single || other.suggests_single,
            excludes_single: self.excludes_single || other.excludes_single,
        }
    }

    /// The digits of the multiples of these numbers. A multiple keeps a step's relative error,
    /// which may reach one digit further up.
    pub fn of_multiples(self) -> Self {
        Self { significant: self.significant - 1, decimals: ALL_DECIMALS, ..self }
    }

    fn see(&mut self, value: f64, significant: i32, decimals: i32) {
        if !value.is_finite() {
            return;
        }
        self.significant = self.significant.max(significant);
        self.decimals = self.decimals.max(decimals);
        if !self.excludes_single {
            let single = value as f32;
            let printing = half_unit(decimals) + f64::EPSILON * value.abs();
            self.excludes_single = (f64::from(single) - value).abs() > printing;
            self.suggests_single |= single.to_bits() & LAST_SINGLE_BITS != 0;
        }
    }

    /// Whether the numbers may have passed through single precision.
    pub fn is_single(&self) -> bool {
        self.suggests_single && !self.excludes_single
    }

    /// Half a unit of the last digit that the format keeps of `value`. A format fixes either the
    /// significant digits or the decimals, and the other count then gives the smaller unit.
    pub fn printing_error(&self, value: f64) -> f64 {
        let least = if self.significant < FEWEST_DIGITS { DEFAULT_DIGITS } else { 0 };
        let whole_digits = (value.abs().log10().floor() + 1.0) as i32;
        let decimals = self.significant.max(least).saturating_sub(whole_digits);
        half_unit(decimals.min(self.decimals.max(least)))
    }
}

fn half_unit(decimals: i32) -> f64 {
    0.5 * 0.1_f64.powi(decimals.min(ALL_DECIMALS))
}

/// The significant digits and the decimals of a number's text, trailing zeros included.
fn count(text: &str) -> (i32, i32) {
    let text = text.trim_start_matches(['+', '-', '−']);
    let end = text.find(|c: char| !matches!(c, '0'..='9' | '.' | ',')).unwrap_or(text.len());
    let (mantissa, exponent) = text.split_at(end);
    let significant = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&d| d == b'0');
    let decimals = mantissa.split_once(['.', ',']).map_or(0, |(_, rest)| rest.len() as i32);
    let size: i32 = exponent.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0);
    let shift = if exponent.contains(['-', '−']) { size } else { -size };
    (significant.count() as i32, decimals.saturating_add(shift))
}
