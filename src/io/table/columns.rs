//! Which columns hold the coordinates, and which tell one curve from the next.

use std::ops::Range;

use super::cell::{Cell, Mark};
use super::rows::{Row, Rows, Separator};
use crate::Result;
use crate::io::read_error::ReadError;
use crate::io::text::quote;

const X_NAMES: &[&str] = &["x", "re", "real", "lon", "lng", "long", "longitude", "east", "easting", "xcoord"];
const Y_NAMES: &[&str] = &["y", "im", "imag", "imaginary", "lat", "latitude", "north", "northing", "ycoord"];
const LONGITUDE_NAMES: &[&str] = &["lon", "lng", "long", "longitude"];
const ANGLE_NAMES: &[&str] = &["theta", "θ", "phi", "φ", "angle", "arg"];
const HEIGHT_NAMES: &[&str] = &["z", "alt", "altitude", "elevation", "height", "depth"];
const ID_NAMES: &[&str] = &[
    "id",
    "curve",
    "ring",
    "part",
    "hole",
    "loop",
    "contour",
    "polygon",
    "element",
    "body",
    "group",
    "shape",
    "path",
    "boundary",
    "component",
];

/// Columns further right are never coordinates or ids. Keeps the search linear in the size of the file.
const MAX_COLUMNS: usize = 256;

/// Grid generators mark a corner with the quarter turns that it makes, or with its number. Fitted:
/// `every_spelling_gives_the_same_points`.
const MAX_MARK: f64 = 9.0;

/// A curve has at least this many points.
pub(crate) const MIN_POINTS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub(super) enum Coordinates {
    Pair(usize, usize),
    Complex(usize),
}

impl Coordinates {
    pub fn columns(self) -> [usize; 2] {
        match self {
            Self::Pair(x, y) => [x, y],
            Self::Complex(z) => [z, z],
        }
    }
}

pub(super) struct ColumnRoles {
    /// The first row with a number in each column that usually has one.
    pub body: usize,
    /// The first row below the header; 0 without one.
    pub below_header: usize,
    pub named: bool,
    /// Whether x is named as a longitude.
    pub geographic: bool,
    /// A number further right than this is a fault.
    pub width: usize,
    pub coordinates: Coordinates,
    pub ids: Vec<usize>,
}

impl ColumnRoles {
    /// `None` if no row holds a point.
    pub fn find(rows: &Rows, warnings: &mut Vec<String>) -> Result<Option<Self>, ReadError> {
        let marked = first_mark(rows);
        let numeric = if marked.is_some() { vec![0, 1] } else { numeric_columns(rows) };
        let is_full = |row: &Row| numeric.iter().all(|&column| row.cell(column).is_number());
        let (Some(&last), Some(body)) = (numeric.last(), rows.iter().position(|row| is_full(&row))) else {
            return Ok(None);
        };
        let data = rows.range(body..rows.len()).filter(|row| is_full(row) && !row.cells.iter().any(Cell::is_nan));
        let column = |index: usize| data.clone().map(move |row| row.cell(index));
        let line = rows.get(body).line;

        let (below_header, mut names) = header(rows, 0..body, last + 1).unwrap_or_default();
        // R leaves the column of row names out of the header.
        if names.len() == last && (!numeric.contains(&0) || counts_rows(column(0))) {
            names.insert(0, String::new());
        }
        let pair = named_pair(&names);
        if pair.is_some() && names.len() <= last && rows.separator == Separator::Byte(b',') {
            let (expected, found) = (names.len(), last + 1);
            let message = format!(
                "the header names {expected} columns but this row has {found}; name them all, or, if the commas are \
                 decimal marks, separate the columns with semicolons"
            );
            return Err(ReadError::new(message).at_line(line));
        }
        let is_named = |index: usize, list| names.get(index).is_some_and(|name| has_word(name, list));

        let complex: Vec<usize> = numeric.iter().copied().filter(|&c| column(c).any(Cell::is_complex)).collect();
        let coordinates = match (pair, &complex[..]) {
            (Some((x, y)), _) => Coordinates::Pair(x, y),
            (None, &[z]) => Coordinates::Complex(z),
            (None, []) if numeric.len() == 1 => Coordinates::Complex(last),
            (None, []) => {
                if let Some(Cell::Text(text)) =
                    rows.get(body).cells.iter().take(last).find(|cell| cell.is_spoiled_number())
                {
                    let message = format!(
                        "{} is not a number; correct it, or name the columns x and y in a header row",
                        quote(text)
                    );
                    return Err(ReadError::new(message).at_line(line));
                }
                let mut free = numeric.clone();
                // `0,5,0,25` may be two numbers with decimal commas, however much its first column looks like an id.
                let may_be_halves = rows.separator == Separator::Byte(b',')
                    && numeric.len() == 4
                    && data.clone().flat_map(|row| row.cells).all(|cell| cell.mark() == Mark::None);
                if free.len() > 2 && !may_be_halves {
                    free.retain(|&c| !is_named(c, ID_NAMES) && !counts_rows(column(c)) && !labels_runs(column(c)));
                }
                match free[..] {
                    [a, b] if is_named(a, ANGLE_NAMES) || is_named(b, ANGLE_NAMES) => {
                        return Err(
                            ReadError::new("the header names an angle; give the points as x and y").at_line(line)
                        );
                    }
                    [y, x] if is_named(x, X_NAMES) && !is_named(y, X_NAMES) => Coordinates::Pair(x, y),
                    [x, y] => Coordinates::Pair(x, y),
                    _ => return Err(too_many_columns(numeric.len(), may_be_halves).at_line(line)),
                }
            }
            (None, several) => {
                let message = format!("{} columns hold complex numbers; put all points in one column", several.len());
                return Err(ReadError::new(message).at_line(line));
            }
        };

        let mut width =
            names.len().max(last + 1).max(rows.get(body).cells.len().min(first_extra_number(rows, body, last)));
        let mut ids = Vec::new();
        for c in (0..width.min(MAX_COLUMNS)).filter(|c| !coordinates.columns().contains(c)) {
            let runs = run_lengths(column(c).filter(|cell| **cell != Cell::Empty)).len();
            if is_named(c, ID_NAMES) {
                // A column that changes on most rows numbers the points, not the curves.
                ids.extend((runs > 1 && 2 * runs <= column(c).count()).then_some(c));
            } else if runs > 1 && !is_named(c, HEIGHT_NAMES) && labels_runs(column(c)) {
                ids.push(c);
                if let Some(name) = names.get(c).filter(|name| !name.is_empty()) {
                    warnings.push(format!("column {} is taken to say which curve a point is on", quote(name)));
                }
            }
        }
        if let Some(line) = marked.filter(|_| names.len() < 3) {
            warnings.push(format!(
                "line {line} and others have a small whole number in column 3, which is taken for a mark and ignored"
            ));
            (width, ids) = (3, Vec::new());
        }
        let geographic = is_named(coordinates.columns()[0], LONGITUDE_NAMES);
        Ok(Some(Self { body, below_header, named: pair.is_some(), geographic, width, coordinates, ids }))
    }
}

fn too_many_columns(count: usize, may_be_halves: bool) -> ReadError {
    let commas =
        if may_be_halves { ", or, if the commas are decimal marks, separate the columns with semicolons" } else { "" };
    ReadError::new(format!("{count} columns hold numbers; add a header row that names two of them x and y{commas}"))
}

/// The line of the first mark, if two or more rows of x and y, but not all, end in a small whole number.
fn first_mark(rows: &Rows) -> Option<usize> {
    let points = rows.iter().filter(Row::could_hold_a_point);
    let is_mark = |cell: &Cell| cell.whole_number().is_some_and(|number| number.abs() <= MAX_MARK);
    let is_plain = |row: Row| row.numbers() == row.cells.len() && (row.cells.len() == 2 || is_mark(row.cell(2)));
    if !points.clone().all(|row| row.cells.len() <= 3 && is_plain(row))
        || points.clone().all(|row| row.cells.len() == 3)
    {
        return None;
    }
    let mut marked = points.clone().filter(|row| row.cells.len() == 3);
    let line = marked.next().filter(|_| marked.next().is_some())?.line;
    // `1,5,0` may have a decimal comma, and `7 0` may be a numbered row that has lost a coordinate.
    let commas_separate = || points.clone().flat_map(|row| row.cells).any(|cell| cell.mark() == Mark::Point);
    let first_column = points.clone().map(|row| row.cell(0));
    let is_clear = rows.separator != Separator::Byte(b',') || commas_separate();
    (is_clear && !counts_rows(first_column.clone()) && !labels_runs(first_column)).then_some(line)
}

/// The columns that hold a number on most of the rows that could hold a point.
fn numeric_columns(rows: &Rows) -> Vec<usize> {
    let (mut counts, mut total) = ([0; MAX_COLUMNS], 0);
    for row in rows.iter().filter(Row::could_hold_a_point) {
        total += 1;
        for (count, cell) in counts.iter_mut().zip(row.cells) {
            *count += usize::from(cell.is_number());
        }
    }
    (0..MAX_COLUMNS).filter(|&column| 2 * counts[column] > total).collect()
}

/// The first column right of `last` in which row `body` has a number.
fn first_extra_number(rows: &Rows, body: usize, last: usize) -> usize {
    let cells = rows.get(body).cells;
    (last + 1..cells.len()).find(|&column| cells[column].is_number()).unwrap_or(cells.len())
}

/// The row below the header and the columns' names in lower case. The header is the lowest row of `preamble`
/// that names x and y, else a comment that does, else the lowest row of text that is as wide as the table.
fn header(rows: &Rows, preamble: Range<usize>, width: usize) -> Option<(usize, Vec<String>)> {
    let spaced = rows.separator == Separator::Whitespace;
    let names = |cells: &[Cell]| -> Vec<String> {
        let all = cells.iter().take(MAX_COLUMNS).map(|cell| cell.text().unwrap_or_default().to_lowercase());
        // Spaces part a name from its unit, as in `x (m)`.
        all.filter(|name| !(spaced && name.starts_with(['(', '[']))).collect()
    };
    let fits =
        |names: &[String]| !spaced || names.len() + 1 >= width && names.len() <= rows.get(preamble.end).cells.len();
    let above = preamble.clone().rev().filter(|&index| rows.get(index).numbers() == 0);
    let above = above.map(|index| (index + 1, names(rows.get(index).cells)));
    let comment = Some((0, names(&rows.comment))).filter(|(_, names)| names.len() == width);
    let named = above.clone().chain(comment).find(|(_, names)| fits(names) && named_pair(names).is_some());
    named.or_else(|| above.clone().find(|(_, names)| !spaced && names.len() >= width).map(|(_, names)| (0, names)))
}

fn has_word(name: &str, list: &[&str]) -> bool {
    let without_unit = name.split(['(', '[', '\u{FF08}']).next().unwrap_or_default();
    without_unit.split(|c: char| !c.is_alphabetic()).any(|word| list.contains(&word))
}

/// The columns named x and y: the only such, or the only ones with nothing else in their names.
fn named_pair(names: &[String]) -> Option<(usize, usize)> {
    let only = |accept: &dyn Fn(&str) -> bool| {
        let mut found = (0..names.len()).filter(|&column| accept(&names[column]));
        found.next().filter(|_| found.next().is_none())
    };
    let find = |list: &[&str]| only(&|name| has_word(name, list)).or_else(|| only(&|name| list.contains(&name)));
    find(X_NAMES).zip(find(Y_NAMES)).filter(|(x, y)| x != y)
}

/// Whether the column numbers the rows from 0 or 1.
fn counts_rows<'a>(cells: impl Iterator<Item = &'a Cell>) -> bool {
    let mut previous = None;
    cells.map(Cell::whole_number).all(|number| match (std::mem::replace(&mut previous, number), number) {
        (None, Some(first)) => first == 0.0 || first == 1.0,
        // A row of NaN between two curves has a number too.
        (Some(before), Some(now)) => now == before + 1.0 || now == before + 2.0,
        (_, None) => false,
    })
}

/// Whether the column holds words or whole numbers, each repeated for as long as a curve might last.
fn labels_runs<'a>(mut cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    let runs = run_lengths(cells.clone());
    cells.all(|cell| cell.text().is_some() || cell.whole_number().is_some())
        && runs.iter().all(|&run| run >= MIN_POINTS)
}

fn run_lengths<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<usize> {
    let (mut runs, mut previous) = (Vec::new(), None);
    for cell in cells {
        match runs.last_mut() {
            Some(run) if previous == Some(cell) => *run += 1,
            _ => runs.push(1),
        }
        previous = Some(cell);
    }
    runs
}
