//! Points in a table, as MATLAB, NumPy and spreadsheets save them.
//!
//! A row is used, or is plainly no point, or is named in an error or a warning.

mod cell;
mod columns;
mod point;
mod remarks;
mod rows;

use std::ops::Range;

use num_complex::Complex64;

use self::cell::{Cell, Mark};
use self::columns::ColumnRoles;
pub(crate) use self::columns::MIN_POINTS;
use self::point::point;
use self::remarks::{end_of_points, first_row, is_title, resembles_point};
use self::rows::{Row, Rows, Separator};
use super::read_error::ReadError;
use super::text::quote;
use crate::Result;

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
    /// Whether the header names a longitude.
    pub geographic: bool,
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
        let start = first_row(&rows, &layout, content == Content::TitledCurves);
        let end = end_of_points(&rows, start, &layout, content == Content::TitledCurves);
        table.titled = start > 0 && !layout.named;
        table.geographic = layout.geographic;
        let mut passed = table.take_rows(&rows, start..end, &layout)?;
        check_decimal_marks(&rows, start..end, &layout)?;
        table.pass_remarks(&rows, end);
        // A title may be any text, but what else stands above the points is not above suspicion.
        let is_heading = |row: &Row| row.line == rows.get(0).line && row.numbers() == 0;
        passed.extend(rows.range(0..start).filter(|row| !is_heading(row) && resembles_point(*row, &layout, true)));
        if content == Content::Points {
            // The caller has no way to hear of a row that is left out.
            passed.extend(rows.range(end..rows.len()).filter(|row| resembles_point(*row, &layout, false)));
            if let Some(row) = passed.first() {
                return Err(no_point(text, row.line));
            }
        }
        if let Some(row) = passed.first() {
            table.leave_out(text, row.line, passed.len(), "is taken for a title, not a point");
        }
        let is_point = |row: &Row| row.cells.len() <= layout.width && point(*row, &layout).is_ok();
        if let Some(row) = rows.commented().find(is_point) {
            let count = rows.commented().filter(is_point).count();
            table.leave_out(text, row.line, count, "looks like a point, but its first character makes it a comment");
        }
        if start == 0 && may_be_pandas_header(&rows) {
            table.warnings.push("the first row is taken as the point (0, 1); if it is a header, write x,y".into());
        }
        Ok(table)
    }

    /// Warns that `count` rows are left out, the first on `line`.
    fn leave_out(&mut self, text: &str, line: usize, count: usize, reason: &str) {
        let more = if count > 1 { format!(", with {} more like it", count - 1) } else { String::new() };
        self.warnings.push(format!("line {line}: {} {reason}, and is left out{more}", quote_line(text, line)));
    }

    /// Warns of the rows from `end` on, unless they are a mere word such as `END`.
    fn pass_remarks(&mut self, rows: &Rows, end: usize) {
        let Some(row) = rows.range(end..rows.len()).next() else { return };
        let last = rows.get(rows.len() - 1).line;
        if last > row.line {
            self.warnings.push(format!("lines {}–{last} are taken for remarks below the table", row.line));
        } else if row.cells.iter().any(|cell| cell.text().is_none_or(|text| text.contains(char::is_numeric))) {
            self.warnings.push(format!("line {last} is taken for a remark below the table"));
        }
    }

    /// Returns the titles between curves that resemble points.
    fn take_rows<'a>(
        &mut self,
        rows: &'a Rows,
        range: Range<usize>,
        layout: &ColumnRoles,
    ) -> Result<Vec<Row<'a>>, ReadError> {
        let mut doubtful = Vec::new();
        let mut ids = vec![&Cell::Empty; layout.ids.len()];
        let mut titled = false;
        let header = layout.below_header.checked_sub(1).map(|index| rows.get(index).cells);
        for row in rows.range(range) {
            // Text between curves must be set off from the points, or it could be a point gone wrong.
            let set_off = row.blanks > 0 || titled || Some(row.cells) == header;
            if set_off && is_title(row, layout, rows.separator) {
                doubtful.extend(resembles_point(row, layout, false).then_some(row));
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
        Ok(doubtful)
    }
}

fn quote_line(text: &str, line: usize) -> String {
    quote(text.lines().nth(line - 1).unwrap_or_default().trim())
}

fn no_point(text: &str, line: usize) -> ReadError {
    let found = quote_line(text, line);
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

/// Refuses a file in which a point or a comma might group thousands.
fn check_decimal_marks(rows: &Rows, range: Range<usize>, layout: &ColumnRoles) -> Result<(), ReadError> {
    let mut first_lines = [None; 4];
    for row in rows.range(range) {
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
