//! The point on a row, or why there is none.

use num_complex::Complex64;

use super::cell::Cell;
use super::columns::{ColumnRoles, Coordinates};
use super::rows::Row;
use crate::io::read_error::ReadError;
use crate::io::text::quote;
use crate::numerics::NOWHERE;

pub(super) fn point(row: Row, layout: &ColumnRoles) -> Result<Complex64, ReadError> {
    let fault = |message: String| ReadError::new(message).at_line(row.line);
    if row.cells.iter().all(|cell| cell.is_nan() || *cell == Cell::Empty) {
        return Ok(NOWHERE);
    }
    if let Some(extra) = (layout.width..row.cells.len()).find(|&column| row.cell(column).is_number())
        && layout.coordinates.columns().iter().all(|&column| row.cell(column).is_number())
    {
        let (column, width) = (extra + 1, layout.width);
        return Err(fault(format!("there is a number in column {column}, but the other rows have {width} columns")));
    }
    let not_a_number = |column: usize| {
        let position = column + 1;
        fault(match row.cell(column) {
            Cell::Text(text) if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                format!("{} in column {position} is not a number; write no units or thousands separators", quote(text))
            }
            Cell::Text(text) => format!(
                "{} in column {position} is not a number; correct it, or start the line with # if it is a remark",
                quote(text)
            ),
            Cell::Empty => format!("column {position} is empty; a point needs both coordinates"),
            _ => format!("column {position} holds a complex number, but the other rows hold x and y"),
        })
    };
    let real = |column| if let Cell::Real(x, _) = *row.cell(column) { Ok(x) } else { Err(not_a_number(column)) };
    match layout.coordinates {
        Coordinates::Pair(x, y) => Ok(Complex64::new(real(x)?, real(y)?)),
        Coordinates::Complex(column) => match *row.cell(column) {
            ref cell if cell.is_nan() => Ok(NOWHERE),
            Cell::Complex(z, _) => Ok(z),
            _ => real(column).map(Complex64::from),
        },
    }
}
