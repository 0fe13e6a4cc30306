//! Points in a table, as MATLAB, NumPy and spreadsheets save them.
//!
//! A row is either used or provably not a point; nothing that might be a damaged point is passed over.

mod cell;
mod columns;
mod rows;

use num_complex::Complex64;

use self::cell::{Cell, Mark};
pub(crate) use self::columns::MIN_POINTS;
use self::columns::{ColumnRoles, Coordinates};
use self::rows::{Row, Rows, Separator};
use super::read_error::ReadError;
use super::text::quote;
use crate::Result;
use crate::numerics::NOWHERE;

/// What lies between a point and the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Break {
    None,
    /// This many blank rows, which may be a slip of the hand.
    Blank(usize),
    /// A title, or a change of id.
    NewCurve,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    /// NaN in both parts for a row of NaN; in one part if the file has only one.
    pub point: Complex64,
    pub line: usize,
    pub gap: Break,
}

#[derive(Default)]
pub(super) struct Table {
    pub entries: Vec<Entry>,
    /// Whether text that is not a header stands above the points.
    pub titled: bool,
    pub warnings: Vec<String>,
}

/// What the caller knows about the file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    /// Any number of points.
    Points,
    /// Curves, so at least three points.
    Curves,
    /// Curves, in a file whose first line is a title by convention.
    TitledCurves,
}

impl Table {
    pub fn parse(text: &str, content: Content) -> Result<Self, ReadError> {
        let mut rows = Rows::parse(text)?;
        if let Some(turned) = turn_upright(&rows, content) {
            rows = turned;
        }
        let mut table = Self::default();
        let Some(layout) = ColumnRoles::find(&rows, &mut table.warnings)? else {
            // A header alone is a list of no points.
            let words = |row: &Row| row.cell(0).text().map_or(0, |text| text.split([',', ';', '\t', ' ']).count());
            let other = rows.iter().find(|row| words(row) < 2).or(rows.iter().nth(1));
            return match rows.iter().find(|row| row.numbers() > 0 || row.cell(0).is_spoiled_number()).or(other) {
                Some(row) => Err(no_point(text, row.line)),
                None => Ok(table),
            };
        };
        let start = first_row(&rows, &layout, content);
        table.titled = start > 0 && !layout.named;
        table.take_rows(&rows, start, &layout)?;
        check_decimal_marks(&rows, start, &layout)?;
        if start == 0 && may_be_pandas_header(&rows) {
            table.warnings.push("the first row is taken as the point (0, 1); if it is a header, write x,y".into());
        }
        Ok(table)
    }

    fn take_rows(&mut self, rows: &Rows, start: usize, layout: &ColumnRoles) -> Result<(), ReadError> {
        let mut ids = vec![&Cell::Empty; layout.ids.len()];
        let mut titled = false;
        let header = layout.below_header.checked_sub(1).map(|index| rows.get(index).cells);
        for index in start..rows.len() {
            let row = rows.get(index);
            // Text between curves must be set off from the points, or it could be a point gone wrong.
            let set_off = row.blanks > 0 || titled || index + 1 == rows.len() || Some(row.cells) == header;
            if set_off && is_title(row, layout, rows.separator) {
                titled = true;
                continue;
            }
            let point = point(row, layout)?;
            let mut gap = if row.blanks > 0 { Break::Blank(row.blanks) } else { Break::None };
            for (id, &column) in ids.iter_mut().zip(&layout.ids) {
                // A merged cell holds its id on the first row only.
                let cell = row.cell(column);
                if *cell != Cell::Empty && !point.is_nan() && std::mem::replace(id, cell) != cell {
                    gap = Break::NewCurve;
                }
            }
            if std::mem::take(&mut titled) {
                gap = Break::NewCurve;
            }
            self.entries.push(Entry { point, line: row.line, gap });
        }
        Ok(())
    }
}

fn no_point(text: &str, line: usize) -> ReadError {
    let found = quote(text.lines().nth(line - 1).unwrap_or_default().trim());
    ReadError::new(format!(
        "{found} is not a point; a row needs two numbers (1.5,2) or a complex one (1.5+2i), with no units or \
         thousands separators"
    ))
    .at_line(line)
}

/// A row of complex numbers, or a row of x above a row of y, turned into columns.
fn turn_upright(rows: &Rows, content: Content) -> Option<Rows> {
    let data: Vec<Row> = rows.iter().filter(|row| row.numbers() > 0).take(3).collect();
    let sideways = match data[..] {
        [row] => row.cells.iter().filter(|cell| cell.is_complex()).count() > 1,
        [x, y] => content != Content::Points && x.numbers() >= MIN_POINTS && y.numbers() >= MIN_POINTS,
        _ => false,
    };
    sideways.then(|| rows.transposed(&data))
}

/// The row at which the points begin. Rows just above the first complete one count if they might be points.
fn first_row(rows: &Rows, layout: &ColumnRoles, content: Content) -> usize {
    let mut start = layout.body;
    // An MSES airfoil has the four or five bounds of its grid below the title.
    if content == Content::TitledCurves && start == 1 && layout.width == 2 && matches!(rows.get(1).numbers(), 4 | 5) {
        return 2;
    }
    while start > layout.below_header {
        let row = rows.get(start - 1);
        let is_name = start == 1
            && content == Content::TitledCurves
            && row.cell(0).text().is_some_and(|text| text.starts_with(char::is_alphabetic))
            && !row.cell(0).is_missing_value();
        let is_count = row.cells.len() == 1 && row.cell(0).whole_number() == Some((rows.len() - start) as f64);
        // pandas numbers the columns that have no names: `,0,1`.
        let is_numbering = start == 1
            && *row.cell(0) == Cell::Empty
            && rows.get(start).cell(0).whole_number() == Some(0.0)
            && row.cells[1..].iter().zip(0..).all(|(cell, number)| *cell == Cell::Real(f64::from(number), Mark::None));
        let is_apart = rows.get(start).blanks > 0 && row.cell(0).text().is_some() && !row.cell(0).is_missing_value();
        if is_name || is_count || is_numbering || is_apart || is_title(row, layout, rows.separator) {
            break;
        }
        start -= 1;
    }
    start
}

/// Whether the row is plainly text.
fn is_title(row: Row, layout: &ColumnRoles, separator: Separator) -> bool {
    let coordinates = layout.coordinates.columns().map(|column| row.cell(column));
    if coordinates.iter().any(|cell| cell.is_missing_value()) {
        return false;
    }
    let looks_numeric = |cell: &Cell| cell.is_number() || cell.is_spoiled_number();
    let has_word = row.cells.iter().any(|cell| cell.text().is_some() && !looks_numeric(cell));
    // Spaces also cut a name such as `NACA 0012` into cells.
    let is_name = separator == Separator::Whitespace
        && has_word
        && !coordinates.iter().all(|cell| cell.is_number())
        && coordinates.iter().all(|cell| cell.mark() == Mark::None);
    is_name || !coordinates.into_iter().any(looks_numeric)
}

fn point(row: Row, layout: &ColumnRoles) -> Result<Complex64, ReadError> {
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

/// Refuses a file in which a point or a comma might group thousands.
fn check_decimal_marks(rows: &Rows, start: usize, layout: &ColumnRoles) -> Result<(), ReadError> {
    let mut first_lines = [None; 4];
    for row in rows.range(start..rows.len()) {
        for column in layout.coordinates.columns() {
            first_lines[row.cell(column).mark() as usize].get_or_insert(row.line);
        }
    }
    let [point, doubtful, comma] = [Mark::Point, Mark::CommaOrThousands, Mark::Comma].map(|m| first_lines[m as usize]);
    match (point, comma.or(doubtful)) {
        (Some(point), Some(comma)) => Err(ReadError::new(format!(
            "a number here has a comma, and one on line {point} has a point; use one decimal mark, and no thousands \
             separators"
        ))
        .at_line(comma)),
        // Semicolons between the columns are the sign of a decimal comma.
        (None, Some(line)) if comma.is_none() && rows.separator != Separator::Byte(b';') => Err(ReadError::new(
            "the comma in a number here could be a decimal mark or a thousands separator; write decimal points, or \
             separate the columns with semicolons",
        )
        .at_line(line)),
        _ => Ok(()),
    }
}

/// Whether the first row is `0,1` above numbers that all have decimals, as pandas writes unnamed columns.
fn may_be_pandas_header(rows: &Rows) -> bool {
    rows.len() > MIN_POINTS
        && rows.get(0).cells == [Cell::Real(0.0, Mark::None), Cell::Real(1.0, Mark::None)]
        && rows.range(1..rows.len()).all(|row| row.cells.iter().all(|cell| cell.mark() != Mark::None))
}
