//! Rows that are not points: where the points begin and end, and which rows a person should hear of.

use super::cell::{Cell, Mark};
use super::columns::{ColumnRoles, MIN_POINTS};
use super::point::point;
use super::rows::{Row, Rows, Separator};
use crate::numerics::Bounds;

// These constants are fitted; `titles_and_remarks_leave_the_curve_as_it_is` and
// `a_row_that_might_be_a_point_is_never_left_out_in_silence` pin them.

/// A cell with fewer letters than this may be a mistyped number.
const WORD: usize = 3;

/// A table has come round if its ends are this near, as a share of its size: as near as those of a blunt edge.
const COME_ROUND: f64 = 0.05;

/// Their x must then agree to this share, which is less than the last step of any but the finest tables.
const ABREAST: f64 = 1e-4;

/// The row at which the points begin. Rows just above the first complete one count if they might be points.
/// `has_title` says that the first line is a title by convention.
pub(super) fn first_row(rows: &Rows, layout: &ColumnRoles, has_title: bool) -> usize {
    let mut start = layout.body;
    if start == 1 && rows.len() > 2 && is_grid(rows.get(1), layout, has_title) {
        return 2;
    }
    while start > layout.below_header {
        let row = rows.get(start - 1);
        let is_count = row.cells.len() == 1 && row.cell(0).whole_number() == Some((rows.len() - start) as f64);
        let is_apart = rows.get(start).blanks > 0 && row.cell(0).text().is_some() && !row.cell(0).is_missing_value();
        let is_heading = start == 1 && (is_name(row, layout, has_title) || is_numbering(row, rows.get(1)));
        if is_heading || is_count || is_apart || is_title(row, layout, rows.separator) {
            break;
        }
        start -= 1;
    }
    start
}

/// The row at which the remarks below the points begin. A row that could be a damaged point is not one of them.
pub(super) fn end_of_points(rows: &Rows, start: usize, layout: &ColumnRoles, has_title: bool) -> usize {
    let point_on = |index: usize| point(rows.get(index), layout).ok();
    let first_gap = |from: usize| (from..rows.len()).find(|&index| point_on(index).is_none()).unwrap_or(rows.len());
    // A remark may begin with two numbers, so where spaces cut it into cells, its length gives it away.
    let fits = |index: usize| rows.separator != Separator::Whitespace || rows.get(index).cells.len() <= layout.width;
    let is_point = |index: &usize| fits(*index) && point_on(*index).is_some();
    let is_remark = |index: usize| is_remark(rows.get(index), layout, rows.separator);

    let gap = first_gap(start);
    let end = (gap..rows.len()).rfind(is_point).map_or(gap, first_gap);
    if has_title && gap < rows.len() && gap >= start + MIN_POINTS {
        // Once an airfoil has come round, anything may follow, even a stray pair of numbers.
        let size = Bounds::of((start..gap).filter_map(point_on)).size();
        let opening = point_on(start).zip(point_on(gap - 1)).map(|(first, last)| (last - first) / size);
        let is_whole = opening.is_some_and(|opening| opening.norm() <= COME_ROUND && opening.re.abs() <= ABREAST);
        let are_strays = || is_remark(gap) && (gap..rows.len()).filter(is_point).count() < MIN_POINTS;
        if is_whole && (end == gap || are_strays()) {
            return gap;
        }
    }
    if end < rows.len() && !is_remark(end) { end + 1 } else { end }
}

/// Whether the row holds the bounds of a grid, which an MSES airfoil has below its title.
fn is_grid(row: Row, layout: &ColumnRoles, has_title: bool) -> bool {
    let rises =
        |column| matches!((row.cell(column), row.cell(column + 1)), (Cell::Real(a, _), Cell::Real(b, _)) if a < b);
    layout.width == 2 && matches!(row.numbers(), 4 | 5) && (has_title || (rises(0) && rises(2)))
}

/// Whether a file's first row is a name, though it may begin with digits: `30P30`, `20-32C`.
fn is_name(row: Row, layout: &ColumnRoles, has_title: bool) -> bool {
    let (first, [x, y]) = (row.cell(0), layout.coordinates.columns());
    let is_one_word =
        row.cells.len() == 1 && x != y && first.text().is_none_or(|text| !text.contains([',', ';', '\t']));
    let is_name = match first.text() {
        Some(text) if has_title => is_one_word || text.starts_with(char::is_alphabetic),
        Some(text) => is_one_word && text.contains(char::is_alphabetic) && !text.contains('.'),
        None => has_title && is_one_word && first.mark() == Mark::None,
    };
    is_name && !first.is_missing_value()
}

/// Whether the row is `,0,1`, with which pandas numbers the columns that have no names.
fn is_numbering(row: Row, next: Row) -> bool {
    *row.cell(0) == Cell::Empty
        && next.cell(0).whole_number() == Some(0.0)
        && row.cells[1..].iter().zip(0..).all(|(cell, number)| *cell == Cell::Real(f64::from(number), Mark::None))
}

fn looks_numeric(cell: &Cell) -> bool {
    cell.is_number() || cell.is_spoiled_number()
}

/// Whether the row is plainly text.
pub(super) fn is_title(row: Row, layout: &ColumnRoles, separator: Separator) -> bool {
    let coordinates = layout.coordinates.columns().map(|column| row.cell(column));
    if coordinates.iter().any(|cell| cell.is_missing_value()) {
        return false;
    }
    let has_word = row.cells.iter().any(|cell| cell.text().is_some() && !looks_numeric(cell));
    // Spaces also cut a name such as `NACA 0012` into cells.
    let is_name = separator == Separator::Whitespace
        && has_word
        && !coordinates.iter().all(|cell| cell.is_number())
        && coordinates.iter().all(|cell| cell.mark() == Mark::None);
    is_name || !coordinates.into_iter().any(looks_numeric)
}

/// Whether a row below the last point is prose rather than one more point gone wrong.
fn is_remark(row: Row, layout: &ColumnRoles, separator: Separator) -> bool {
    let is_word = |cell: &Cell| cell.text().is_some_and(|text| text.matches(char::is_alphabetic).count() >= WORD);
    let is_date = |cell: &Cell| cell.text().is_some_and(|text| text.matches('/').count() == 2);
    let first = row.cell(0);
    let is_prose = (is_word(first) && !first.is_missing_value())
        || is_date(first)
        || (row.cells.len() > layout.width && row.cells.iter().any(is_word));
    is_title(row, layout, separator) || (separator == Separator::Whitespace && is_prose)
}

/// Whether a row that was passed over might have been meant as a point. Above the points, where counts and the like
/// stand, that takes a decimal mark.
pub(super) fn resembles_point(row: Row, layout: &ColumnRoles, is_above: bool) -> bool {
    let [x, y] = layout.coordinates.columns().map(|column| row.cell(column));
    let is_coordinate = |cell: &Cell| cell.is_number() && (cell.mark() != Mark::None || !is_above);
    let is_word = x.text().is_some_and(|text| text.matches(char::is_alphabetic).count() >= WORD);
    row.cells.len() <= layout.width && (is_coordinate(x) || (is_coordinate(y) && !is_word))
}
