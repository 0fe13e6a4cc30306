//! From the rows of a point list or an airfoil table to closed curves.

use std::path::Path;

use num_complex::Complex64;

use super::airfoil;
use super::drawing::{Drawing, DrawnCurve, Meaning};
use super::joining::join_points;
use super::read_error::ReadError;
use super::reading::CurveKind;
use super::table::{Break, Content, Entry, MIN_POINTS, Table};
use crate::Result;

/// A distance up to this many times the longest step of a list could be one more step. Fitted:
/// `a_stray_blank_row_is_passed_over_with_a_warning`.
const ONE_STEP: f64 = 1.5;

pub(super) fn read(name: &Path, text: &str, kind: Option<CurveKind>) -> Result<Drawing, ReadError> {
    let has_extension = |wanted: &str| name.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
    let is_dat = has_extension("dat");
    let table = Table::parse(text, if is_dat { Content::TitledCurves } else { Content::Curves })?;
    let mut warnings = table.warnings;
    let hints = usize::from(is_dat) + usize::from(table.titled && !has_extension("csv"));
    let elements = airfoil::elements(&table.entries, hints, &mut warnings);
    let is_airfoil = elements.is_some();
    let lists: Vec<(String, Vec<Complex64>)> = match elements {
        Some(elements) => (1..).zip(elements).map(|(number, points)| (format!("element {number}"), points)).collect(),
        None => {
            let named = |rows: Vec<Entry>| {
                let location = format!("lines {}–{}", rows[0].line, rows[rows.len() - 1].line);
                (location, rows.iter().map(|row| row.point).collect())
            };
            split(&table.entries, &mut warnings)?.into_iter().map(named).collect()
        }
    };
    let alone = lists.len() == 1;
    let mut drawing = Drawing::new(if is_airfoil { Meaning::Bodies } else { Meaning::Curves });
    for (location, points) in lists {
        let prefix = if alone { String::new() } else { format!("{location}: ") };
        let curve = join_points(points, kind, is_airfoil, |warning| warnings.push(format!("{prefix}{warning}")));
        let curve = curve.map_err(|message| ReadError::new(format!("{prefix}{message}")))?;
        drawing.outlines.push(DrawnCurve { curve, location });
    }
    drawing.may_be_degrees = table.geographic;
    drawing.warnings = warnings;
    Ok(drawing)
}

/// The rows of each curve.
fn split(entries: &[Entry], warnings: &mut Vec<String>) -> Result<Vec<Vec<Entry>>, ReadError> {
    // In a double-spaced file one blank row means nothing.
    let blanks = |entry: &Entry| if let Break::Blank(count) = entry.gap { count } else { 0 };
    let spacing = entries.iter().skip(1).filter(|entry| entry.gap != Break::NewCurve).map(blanks).min().unwrap_or(0);
    let mut curves = Vec::new();
    for rows in entries.split(|entry| entry.point.re.is_nan() && entry.point.im.is_nan()) {
        if let Some(entry) = rows.iter().find(|entry| !entry.point.is_finite()) {
            let message = "a coordinate is not finite; a row that separates two curves has NaN in both columns";
            return Err(ReadError::new(message).at_line(entry.line));
        }
        for group in rows.chunk_by(|_, next| next.gap != Break::NewCurve) {
            let mut blocks: Vec<&[Entry]> = group.chunk_by(|_, next| blanks(next) <= spacing).collect();
            let long = blocks.iter().filter(|block| block.len() >= MIN_POINTS).count();
            if long <= 1 && blocks.len() > 1 {
                let line = blocks[1][0].line - 1;
                warnings.push(format!("the blank line {line} is ignored: one side has too few points for a curve"));
                blocks = vec![group];
            }
            if let Some(pair) = blocks.windows(2).find(|pair| continues(pair[0], pair[1])) {
                let line = pair[1][0].line - 1;
                let message =
                    "this blank line seems to interrupt one curve; remove it, or put a row of NaN between two";
                return Err(ReadError::new(message).at_line(line));
            }
            for block in blocks {
                if block.len() < MIN_POINTS {
                    let message = format!(
                        "a curve needs {MIN_POINTS} points, and the one that starts here has {} before a change of \
                         id, a title, a blank row, NaN or the end",
                        block.len()
                    );
                    return Err(ReadError::new(message).at_line(block[0].line));
                }
                curves.extend(rings(block).into_iter().map(<[_]>::to_vec));
            }
        }
    }
    Ok(curves)
}

/// Whether two blocks are both wide open, and the second goes on from where the first stops.
fn continues(first: &[Entry], second: &[Entry]) -> bool {
    let distance = |a: &Entry, b: &Entry| (a.point - b.point).norm();
    let step = first.windows(2).chain(second.windows(2)).map(|pair| distance(&pair[0], &pair[1])).fold(0.0, f64::max);
    let is_open = |block: &[Entry]| distance(&block[0], &block[block.len() - 1]) > ONE_STEP * step;
    is_open(first) && is_open(second) && distance(&first[first.len() - 1], &second[0]) <= ONE_STEP * step
}

/// Cuts a block wherever it is back at its first point and goes on: closed rings need nothing between them.
fn rings(mut block: &[Entry]) -> Vec<&[Entry]> {
    let mut rings = Vec::new();
    loop {
        let first = block[0].point;
        let away = block.iter().position(|entry| entry.point != first).unwrap_or(block.len());
        let back = (away + 2..block.len()).find(|&i| block[i].point == first).unwrap_or(block.len());
        let next = (back..block.len()).find(|&i| block[i].point != first).unwrap_or(block.len());
        if block.len() - next < MIN_POINTS {
            rings.push(block);
            return rings;
        }
        rings.push(&block[..next]);
        block = &block[next..];
    }
}
