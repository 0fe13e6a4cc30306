//! Cutting text into rows and cells, with the separator that makes most sense of it.

use std::cmp::Reverse;
use std::ops::Range;

use super::cell::Cell;
use crate::Result;
use crate::io::read_error::ReadError;

/// Ten million points with three more columns; about a gigabyte in memory. It is a limit on memory.
const MAX_CELLS: usize = 50_000_000;

/// Enough comments to tell that some are points.
const MAX_COMMENTED: usize = 10_000;

/// The lines on which separators are tried: more than any title block has. Fitted:
/// `every_spelling_gives_the_same_points`.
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
    /// The lines and cells of comments that could hold a point.
    commented: Vec<(usize, Vec<Cell>)>,
    /// The first line with a quote that runs on over rows of numbers.
    open_quote: Option<usize>,
    /// Whether `#3` at the start of a row of numbers is a label.
    hash_labels: bool,
    blanks: usize,
    seen_point: bool,
}

impl Rows {
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        // Where other rows start with a number, `#3,2,2` is such a row made a comment.
        let is_labelled = |rows: &Self| rows.iter().all(|row| !row.could_hold_a_point() || !row.cell(0).is_number());
        let labelled = text.lines().any(has_hash_label).then(|| Self::best_split(text, true)).transpose()?;
        let rows = labelled.filter(is_labelled).map_or_else(|| Self::best_split(text, false), Ok)?;
        let message = "a quote opens here and takes in the rows below; close it or remove it";
        rows.open_quote.map_or(Ok(rows), |line| Err(ReadError::new(message).at_line(line)))
    }

    fn best_split(text: &str, hash_labels: bool) -> Result<Self, ReadError> {
        let is_row = |line: &&str| line.len() > 1 && (!is_comment(line) || (hash_labels && has_hash_label(line)));
        let balanced =
            |line: &str| line.replace('"', if line.matches('"').count().is_multiple_of(2) { "\"" } else { "" });
        let sample = text.lines().filter(is_row).take(SAMPLE_LINES).map(balanced).collect::<Vec<_>>().join("\n");

        let occurs =
            |separator: &Separator| !matches!(separator, Separator::Byte(byte) if !sample.contains(*byte as char));
        let mut best = None;
        for separator in SEPARATORS.into_iter().filter(occurs) {
            let score = Self::split(&sample, separator, hash_labels)?.score();
            if best.is_none_or(|(_, highest)| score > highest) {
                best = Some((separator, score));
            }
        }
        match best {
            Some((separator, (1.., _))) => Self::split(text, separator, hash_labels),
            // No row holds a point; whole lines make the clearest message.
            _ => Self::split(text, Separator::Byte(b'\0'), hash_labels),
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

    /// The comments that could hold a point, without their first character.
    pub fn commented(&self) -> impl Iterator<Item = Row<'_>> {
        self.commented.iter().map(|(line, cells)| Row { line: *line, blanks: 0, cells })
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
        Self {
            separator,
            comment: Vec::new(),
            cells: Vec::new(),
            rows: Vec::new(),
            commented: Vec::new(),
            open_quote: None,
            hash_labels: false,
            blanks: 0,
            seen_point: false,
        }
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

    fn split(text: &str, separator: Separator, hash_labels: bool) -> Result<Self, ReadError> {
        let mut table = Self { hash_labels, ..Self::new(separator) };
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
            let is_row =
                |line: &str| line.split(char::from(delimiter)).map(Cell::parse).map(weight).sum::<usize>() >= 2;
            if record.iter().flat_map(|field| field.lines().skip(1)).any(is_row) {
                table.open_quote.get_or_insert(line + skipped);
            }
            table.add(line + skipped, &raw[skipped..], record.iter())?;
        }
    }

    /// Takes the row on `line`, whose text is at the start of `raw`.
    fn add<'a>(&mut self, line: usize, raw: &str, fields: impl Iterator<Item = &'a str>) -> Result<(), ReadError> {
        let room = MAX_CELLS - self.cells.len();
        let fields = fields.take(room + 1);
        // GMT puts `>` between two curves.
        let is_divider = raw.starts_with('>');
        if is_divider || (is_comment(raw) && !(self.hash_labels && has_hash_label(raw))) {
            let cells = fields.map(|field| Cell::parse(field.trim_start().trim_start_matches(['#', '%', '/', '>'])));
            let cells: Vec<Cell> = cells.filter(|cell| *cell != Cell::Empty).collect();
            if (Row { line, blanks: 0, cells: &cells }).could_hold_a_point() && self.commented.len() < MAX_COMMENTED {
                self.commented.push((line, cells.clone()));
            }
            if is_divider {
                self.blanks += 1;
            } else if !self.seen_point {
                self.comment = cells;
            }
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

/// How many coordinates a cell could give.
fn weight(cell: Cell) -> usize {
    usize::from(cell.is_number()) + usize::from(cell.is_complex())
}

/// Whether the line starts with a label such as `#3`, and goes on with a point.
fn has_hash_label(raw: &str) -> bool {
    let Some(rest) = raw.trim_start_matches(' ').strip_prefix('#') else { return false };
    let mut cells = rest.lines().next().unwrap_or_default().split([',', ';', '\t', ' ', '|']);
    cells.next().is_some_and(|label| label.parse::<u64>().is_ok())
        && cells.map(Cell::parse).map(weight).sum::<usize>() >= 2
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
