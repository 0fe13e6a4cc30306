//! Cutting text into rows and cells, with the separator that makes most sense of it.

use std::cmp::Reverse;
use std::ops::Range;

use super::cell::Cell;
use crate::Result;
use crate::io::read_error::ReadError;

/// Ten million points with three more columns; about a gigabyte in memory.
const MAX_CELLS: usize = 50_000_000;

/// The lines on which separators are tried: more than any title block has.
const SAMPLE_LINES: usize = 500;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    Whitespace,
}

/// In the order that settles a tie.
const SEPARATORS: [Separator; 5] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b','),
    Separator::Byte(b'|'),
    Separator::Whitespace,
];

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    /// The blank rows just above.
    pub blanks: usize,
    /// Without the empty ones at the end.
    pub cells: &'a [Cell],
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> &'a Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }

    pub fn could_hold_a_point(&self) -> bool {
        self.numbers() >= 2 || self.cells.iter().any(Cell::is_complex)
    }
}

pub(super) struct Rows {
    pub separator: Separator,
    /// The last comment above the first point, where NumPy puts the header.
    pub comment: Vec<Cell>,
    cells: Vec<Cell>,
    /// Each row's line, blank rows above, and cells.
    rows: Vec<(usize, usize, Range<usize>)>,
    blanks: usize,
    seen_point: bool,
}

impl Rows {
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        let sample: Vec<&str> =
            text.lines().filter(|line| line.len() > 1 && !is_comment(line)).take(SAMPLE_LINES).collect();
        let sample = sample.join("\n");

        let occurs =
            |separator: &Separator| !matches!(separator, Separator::Byte(byte) if !sample.contains(*byte as char));
        let mut best = None;
        for separator in SEPARATORS.into_iter().filter(occurs) {
            let score = Self::split(&sample, separator)?.score();
            if best.is_none_or(|(_, highest)| score > highest) {
                best = Some((separator, score));
            }
        }
        match best {
            Some((separator, (1.., _))) => Self::split(text, separator),
            // No row holds a point; whole lines make the clearest message.
            _ => Self::split(text, Separator::Byte(b'\0')),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn get(&self, index: usize) -> Row<'_> {
        let (line, blanks, ref cells) = self.rows[index];
        Row { line, blanks, cells: &self.cells[cells.clone()] }
    }

    pub fn range(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        range.map(|index| self.get(index))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        self.range(0..self.len())
    }

    /// The table whose rows are the columns of `rows`.
    pub fn transposed(&self, rows: &[Row]) -> Self {
        let mut table = Self::new(Separator::Byte(b','));
        for column in 0..rows.iter().map(|row| row.cells.len()).max().unwrap_or(0) {
            table.push(rows[0].line, rows.iter().map(|row| row.cell(column).clone()));
        }
        table
    }

    fn new(separator: Separator) -> Self {
        Self { separator, comment: Vec::new(), cells: Vec::new(), rows: Vec::new(), blanks: 0, seen_point: false }
    }

    /// The more rows with a point the better; then, the fewer other cells on those rows.
    fn score(&self) -> (usize, Reverse<usize>) {
        // Commas cut `1,5;2,5` into two numbers and `5;2`, which gives the mistake away.
        let joins_numbers =
            |text: &str| text.split([';', '\t', ' ', '|']).filter(|part| Cell::parse(part).is_number()).count() > 1;
        let is_miscut = |cell: &Cell| cell.is_spoiled_number() && cell.text().is_some_and(joins_numbers);
        let good = self.iter().filter(|row| row.could_hold_a_point() && !row.cells.iter().any(is_miscut));
        (good.clone().count(), Reverse(good.map(|row| row.cells.len() - row.numbers()).sum()))
    }

    fn split(text: &str, separator: Separator) -> Result<Self, ReadError> {
        let mut table = Self::new(separator);
        let Separator::Byte(delimiter) = separator else {
            for (index, line) in text.lines().enumerate() {
                table.add(index + 1, line, words(line))?;
            }
            return Ok(table);
        };
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut record = csv::StringRecord::new();
        loop {
            let (start, line) = (reader.position().byte() as usize, reader.position().line() as usize);
            if !reader.read_record(&mut record).map_err(|error| ReadError::new(error.to_string()).at_line(line))? {
                return Ok(table);
            }
            // The csv crate passes over blank lines, which here end a curve.
            let raw = text.get(start..).unwrap_or_default();
            let skipped = raw.bytes().take_while(|&byte| byte == b'\n').count();
            table.blanks += skipped;
            table.add(line + skipped, &raw[skipped..], record.iter())?;
        }
    }

    /// Takes the row on `line`, whose text is at the start of `raw`.
    fn add<'a>(&mut self, line: usize, raw: &str, fields: impl Iterator<Item = &'a str>) -> Result<(), ReadError> {
        let room = MAX_CELLS - self.cells.len();
        let fields = fields.take(room + 1);
        if is_comment(raw) {
            if !self.seen_point {
                let cells = fields.map(|field| Cell::parse(field.trim_start().trim_start_matches(['#', '%', '/'])));
                self.comment = cells.filter(|cell| *cell != Cell::Empty).collect();
            }
        } else if raw.starts_with('>') {
            // GMT's mark between two curves.
            self.blanks += 1;
        } else {
            self.push(line, fields.map(Cell::parse));
        }
        if self.cells.len() > MAX_CELLS {
            return Err(ReadError::new(format!("the table has more than the limit of {MAX_CELLS} cells")).at_line(line));
        }
        Ok(())
    }

    fn push(&mut self, line: usize, cells: impl Iterator<Item = Cell>) {
        let start = self.cells.len();
        self.cells.extend(cells);
        while self.cells.len() > start && self.cells.last() == Some(&Cell::Empty) {
            self.cells.pop();
        }
        if self.cells.len() == start {
            self.blanks += 1;
        } else {
            self.rows.push((line, std::mem::take(&mut self.blanks), start..self.cells.len()));
            self.seen_point = self.seen_point || self.get(self.len() - 1).could_hold_a_point();
        }
    }
}

fn is_comment(raw: &str) -> bool {
    let raw = raw.trim_start_matches([' ', '\u{FEFF}']);
    let first_cell = || Cell::parse(raw.split([',', ';', '\t', ' ', '\n']).next().unwrap_or_default());
    // `#,x,y` is a header, and `#DIV/0!,2` a damaged point.
    let hash = raw.starts_with('#') && !raw[1..].starts_with([',', ';']) && !first_cell().is_missing_value();
    hash || raw.starts_with('%') || raw.starts_with("//")
}

/// The cells of a line that whitespace separates, up to a comment; `1 + 2i` stays together.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let is_space = |c: char| c.is_ascii_whitespace();
    let end_of_word = move |text: &str, from: usize| text[from..].find(is_space).map_or(text.len(), |at| from + at);
    let next_word = move |text: &str, from: usize| text.len() - text[from..].trim_start_matches(is_space).len();
    let mut rest = line.trim_start_matches(is_space);
    let mut first = true;
    std::iter::from_fn(move || {
        if rest.is_empty() || (!first && is_comment(rest) && !is_comment(line)) {
            return None;
        }
        first = false;
        let mut end = end_of_word(rest, 0);
        let sign = next_word(rest, end);
        if rest[sign..].starts_with(['+', '-']) {
            let longer = end_of_word(rest, next_word(rest, sign + 1));
            if rest[..longer].ends_with(['i', 'j', 'm', ')']) && Cell::parse(&rest[..longer]).is_complex() {
                end = longer;
            }
        }
        let word = &rest[..end];
        rest = &rest[next_word(rest, end)..];
        Some(word)
    })
}
