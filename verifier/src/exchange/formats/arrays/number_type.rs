//! How a number is stored.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Float,
    Signed,
    Unsigned,
    Character,
    /// Strings, complex numbers, records and whatever else cannot be decoded.
    Other,
}

#[derive(Debug, Clone, Copy)]
pub struct NumberType {
    pub class: Class,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl NumberType {
    pub const OTHER: Self = Self { class: Class::Other, bytes: 0, is_big_endian: false };

    pub fn new(class: Class, bytes: usize, is_big_endian: bool) -> Self {
        match (class, bytes) {
            (Class::Float, 4 | 8)
            | (Class::Signed | Class::Unsigned, 1 | 2 | 4 | 8)
            | (Class::Character, 1) => Self { class, bytes, is_big_endian },
            _ => Self::OTHER,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self.class, Class::Signed | Class::Unsigned)
    }

    pub fn is_single(self) -> bool {
        self.class == Class::Float && self.bytes == size_of::<f32>()
    }

    pub fn decode(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << u8::BITS | u64::from(byte);
        let bits = match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        };
        match self.class {
            Class::Float if self.is_single() => f32::from_bits(bits as u32).into(),
            Class::Float => f64::from_bits(bits),
            Class::Signed => {
                let unused = u64::BITS - u8::BITS * self.bytes as u32;
                ((bits << unused) as i64 >> unused) as f64
            }
            Class::Unsigned | Class::Character => bits as f64,
            Class::Other => f64::NAN,
        }
    }
}
