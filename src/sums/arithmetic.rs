//! The number formats of the shaders.

use std::fmt;

/// The number format in which a shader computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arithmetic {
    /// Single precision: about 7 digits.
    F32,
    /// Pairs of single-precision numbers: about 14 digits, on devices that have no doubles too.
    Extended,
    /// Double precision: about 16 digits.
    F64,
}

impl Arithmetic {
    /// All of them, from the least accurate to the most.
    pub const ALL: &[Self] = &[Self::F32, Self::Extended, Self::F64];
}

impl fmt::Display for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::F32 => "f32",
            Self::Extended => "extended",
            Self::F64 => "f64",
        })
    }
}
