//! One cell of a table: a number in any of the spellings in use, or text.

use std::borrow::Cow;

use num_complex::Complex64;
use unicode_normalization::UnicodeNormalization;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Cell {
    Empty,
    Real(f64, Mark),
    Complex(Complex64, Mark),
    Text(Box<str>),
}

/// A number's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    None,
    Point,
    /// As in `1,234`, which half the world reads as a whole number.
    CommaOrThousands,
    Comma,
}

impl Cell {
    pub fn parse(text: &str) -> Self {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | ';' | '\u{FEFF}'));
        if text.is_empty() {
            return Self::Empty;
        }
        let value =
            text.split_once(" #").or_else(|| text.split_once(" % ")).map_or(text, |(value, _)| value.trim_end());
        match real(value) {
            Some((x, mark)) => Self::Real(x, mark),
            None => complex(value).map_or_else(|| Self::Text(composed(text)), |(z, mark)| Self::Complex(z, mark)),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Real(..) | Self::Complex(..))
    }

    pub fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(..))
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Real(x, _) if x.is_nan()) || matches!(self, Self::Complex(z, _) if z.is_nan())
    }

    pub fn whole_number(&self) -> Option<f64> {
        match *self {
            Self::Real(x, _) if x.fract() == 0.0 => Some(x),
            _ => None,
        }
    }

    pub fn mark(&self) -> Mark {
        match *self {
            Self::Real(_, mark) | Self::Complex(_, mark) => mark,
            Self::Empty | Self::Text(_) => Mark::None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Whether this is text that was probably meant as a number: `1.234,5`, `12 mm`, `(3)`.
    pub fn is_spoiled_number(&self) -> bool {
        self.text().is_some_and(|text| {
            let starts_with_digit = text.trim_start_matches(['+', '-', '.', '(']).starts_with(char::is_numeric);
            starts_with_digit && text.matches(char::is_alphabetic).count() < 3
        })
    }

    /// Whether this is what a program writes where it has no value: `NA`, `null`, `#DIV/0!`.
    pub fn is_missing_value(&self) -> bool {
        self.text().is_some_and(|text| {
            ["na", "n/a", "#n/a", "#nv", "null", "none"].iter().any(|word| text.eq_ignore_ascii_case(word))
                || (text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(' '))
        })
    }
}

/// One spelling of a label, whether its accents are characters of their own or not.
fn composed(text: &str) -> Box<str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() }
}

fn real(text: &str) -> Option<(f64, Mark)> {
    if let Ok(x) = text.parse() {
        return Some((x, if text.contains('.') { Mark::Point } else { Mark::None }));
    }
    let text = plain_minus(text);
    let mark = match text.trim_start_matches(['+', '-']).split_once(',') {
        // In `1, 2` and `1 ,2` the comma separates.
        Some(("", _) | (_, "")) => return None,
        Some((whole, fraction)) if whole.len() <= 3 && !whole.starts_with('0') && fraction.len() == 3 => {
            Mark::CommaOrThousands
        }
        Some(_) => Mark::Comma,
        None if text.contains('.') => Mark::Point,
        None => Mark::None,
    };
    // Fortran writes the exponent of a double with a D.
    Some((text.replace(',', ".").replace(['D', 'd'], "e").parse().ok()?, mark))
}

/// `1+2i`, `1 - 2i`, `(1+2j)`, `1.0 + 2.0im`, `2i`.
fn complex(text: &str) -> Option<(Complex64, Mark)> {
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text).trim();
    let text = plain_minus(text.strip_suffix("im").or_else(|| text.strip_suffix(['i', 'j', 'I', 'J']))?);
    let text = text.strip_suffix('*').unwrap_or(&text);
    let is_sign = |&(at, _): &(usize, &str)| at > 0 && !text[..at].ends_with(['e', 'E', 'd', 'D']);
    let Some((at, sign)) = text.match_indices(['+', '-']).find(is_sign) else {
        // A bare `i` is a column's name.
        return real(text).map(|(y, mark)| (Complex64::new(0.0, y), mark));
    };
    let (x, x_mark) = real(text[..at].trim())?;
    let (y, y_mark) = match text[at + 1..].trim() {
        "" => (1.0, Mark::None),
        // Older NumPy writes `1+-2j`.
        size => real(size)?,
    };
    Some((Complex64::new(x, if sign == "-" { -y } else { y }), x_mark.max(y_mark)))
}

fn plain_minus(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.replace(['\u{2212}', '\u{2013}'], "-").into() }
}
