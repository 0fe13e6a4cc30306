//! Well-known text, with the SRID of PostGIS and the arcs of SQL/MM, alone or among the columns of a table.
//!
//! The crate that reads WKT has neither of those, and no limit on nesting.

use num_complex::Complex64;

use super::drawing::Drawing;
use super::features::{Features, Path, within};
use super::read_error::ReadError;
use super::reading::CurveKind;
use super::text::quote;
use crate::geometry::Piece;

/// Parentheses within each other; as for JSON.
const MAX_DEPTH: usize = 128;

/// A header and a rule may stand above the first geometry. Fitted: `a_title_is_not_taken_for_a_geometry`.
const HEAD_LINES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Points,
    Line,
    Arcs,
    Compound,
    Polygon,
    Lines,
    Polygons,
    Collection,
}

const KINDS: [(&str, Kind); 17] = [
    ("POINT", Kind::Points),
    ("MULTIPOINT", Kind::Points),
    ("LINESTRING", Kind::Line),
    ("LINEARRING", Kind::Line),
    ("CIRCULARSTRING", Kind::Arcs),
    ("COMPOUNDCURVE", Kind::Compound),
    ("POLYGON", Kind::Polygon),
    ("CURVEPOLYGON", Kind::Polygon),
    ("TRIANGLE", Kind::Polygon),
    ("MULTILINESTRING", Kind::Lines),
    ("MULTICURVE", Kind::Lines),
    ("MULTIPOLYGON", Kind::Polygons),
    ("MULTISURFACE", Kind::Polygons),
    ("POLYHEDRALSURFACE", Kind::Polygons),
    ("TIN", Kind::Polygons),
    ("GEOMETRYCOLLECTION", Kind::Collection),
    ("GEOMCOLLECTION", Kind::Collection),
];

/// Whether one of the first lines holds a geometry, and is no comment of a point list.
pub(super) fn is_wkt(text: &str) -> bool {
    let mut start = 0;
    text.split_inclusive('\n').take(HEAD_LINES).any(|line| {
        let (mut cursor, is_comment) = (Cursor { text, at: start, depth: 0 }, line.starts_with(['#', '%', '/']));
        start += line.len();
        // A title may well be `Point (1, 2)` or `Polygon (4 points)`.
        !is_comment && cursor.seek_geometry(start).is_some_and(|found| found.is_ok())
    })
}

pub(super) fn read(text: &str, kind: Option<CurveKind>, slits: bool) -> Result<Drawing, ReadError> {
    let (mut cursor, mut geometries) = (Cursor { text, at: 0, depth: 0 }, Vec::new());
    while let Some(found) = cursor.seek_geometry(text.len()) {
        found?;
        geometries.push(cursor.geometry(Kind::Collection)?);
    }
    let mut features = Features::new(kind, slits);
    add_all(geometries, "geometry", "", &mut features);
    let system = text.split_once("SRID=").and_then(|(_, rest)| rest.split(';').next());
    features.finish("WKT", system)
}

enum Geometry {
    Empty,
    Points,
    Line(Path),
    Polygon(Vec<Path>),
    /// With the word for its parts.
    Several(&'static str, Vec<Geometry>),
}

fn add_all(parts: Vec<Geometry>, word: &str, location: &str, features: &mut Features) {
    let count = parts.len();
    for (index, part) in parts.into_iter().enumerate() {
        let location = within(location, word, index, count);
        match part {
            Geometry::Empty => {}
            Geometry::Points => features.point(),
            Geometry::Line(path) => features.line(path, location),
            Geometry::Polygon(rings) => features.polygon(rings, &location),
            Geometry::Several(word, parts) => add_all(parts, word, &location, features),
        }
    }
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    /// What follows, after any spaces.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, mark: char) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += usize::from(found);
        found
    }

    /// Takes the letters that follow, if `read` makes something of them in upper case.
    fn word<T>(&mut self, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let word = self.rest().split(|c: char| !c.is_ascii_alphabetic()).next()?;
        read(&word.to_ascii_uppercase()).inspect(|_| self.at += word.len())
    }

    /// A geometry's name, with its `Z` or `M`.
    fn kind(&mut self) -> Option<Kind> {
        let is_extra = |word: &str| ["", "Z", "M", "ZM"].contains(&word);
        let kind = self.word(|word| KINDS.iter().find(|(name, _)| word.strip_prefix(name).is_some_and(is_extra)))?.1;
        self.word(|word| is_extra(word).then_some(()));
        Some(kind)
    }

    fn is_empty(&mut self) -> bool {
        self.word(|word| (word == "EMPTY").then_some(())).is_some()
    }

    fn number(&mut self) -> Option<f64> {
        let token = self.rest().split(|c: char| c.is_whitespace() || matches!(c, ',' | '(' | ')')).next()?;
        token.parse().ok().inspect(|_| self.at += token.len())
    }

    /// Whether what follows is parentheses and names, and then two numbers or `EMPTY`.
    fn opens_coordinates(mut self) -> bool {
        let opened = (0..2 * MAX_DEPTH).take_while(|_| self.take('(') || self.kind().is_some()).count();
        opened == 2 * MAX_DEPTH || self.is_empty() || (opened > 0 && self.number().is_some() && self.number().is_some())
    }

    /// Moves to the next geometry that starts before `end`. What lies between geometries is passed over, unless it
    /// holds coordinates.
    fn seek_geometry(&mut self, end: usize) -> Option<Result<(), ReadError>> {
        loop {
            let next = self.rest().chars().next().filter(|_| self.at < end)?;
            let mut ahead = *self;
            if ahead.kind().is_some() {
                // After `((` it is a geometry, however damaged.
                let mut beyond = ahead;
                if ahead.opens_coordinates() || (beyond.take('(') && beyond.take('(')) {
                    return Some(Ok(()));
                }
            } else if next == '(' && ahead.take('(') && ahead.number().is_some() && ahead.number().is_some() {
                return Some(Err(self.fault("the name of a geometry, such as POLYGON, before the coordinates")));
            }
            if self.word(|word| (!word.is_empty()).then_some(())).is_none() {
                self.at += next.len_utf8();
            }
        }
    }

    /// The items between parentheses; none for `EMPTY`.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, ReadError>) -> Result<Vec<T>, ReadError> {
        if self.is_empty() {
            return Ok(Vec::new());
        }
        if !self.take('(') {
            return Err(self.fault("an opening parenthesis"));
        }
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.fault(&format!("no more than the limit of {MAX_DEPTH} levels")));
        }
        let mut items = vec![item(self)?];
        while self.take(',') {
            items.push(item(self)?);
        }
        self.depth -= 1;
        if self.take(')') { Ok(items) } else { Err(self.fault("a comma or a closing parenthesis")) }
    }

    /// x and y, and the number of coordinates with the height and the measure.
    fn position(&mut self) -> Result<(Complex64, usize), ReadError> {
        let mut start = *self;
        let point = self.number().zip(self.number()).map(|(x, y)| Complex64::new(x, y)).filter(|z| z.is_finite());
        let extra = (0..2).map_while(|_| self.number()).count();
        point.map(|point| (point, 2 + extra)).ok_or_else(|| start.fault("two finite coordinates"))
    }

    fn points(&mut self) -> Result<Vec<Complex64>, ReadError> {
        let mut start = *self;
        let positions = self.list(Self::position)?;
        // A lost comma makes one position of two.
        if positions.windows(2).any(|pair| pair[0].1 != pair[1].1) {
            return Err(start.fault("equally many coordinates in each point of the list"));
        }
        Ok(positions.into_iter().map(|(point, _)| point).collect())
    }

    /// A geometry, which is of the kind `unnamed` if it has no name.
    fn geometry(&mut self, unnamed: Kind) -> Result<Geometry, ReadError> {
        let kind = self.kind().unwrap_or(unnamed);
        if self.is_empty() {
            return Ok(Geometry::Empty);
        }
        let mut several =
            |word, kind| self.list(|cursor| cursor.geometry(kind)).map(|parts| Geometry::Several(word, parts));
        match kind {
            Kind::Lines => several("line", Kind::Line),
            Kind::Polygons => several("polygon", Kind::Polygon),
            Kind::Collection => several("geometry", Kind::Collection),
            Kind::Line => Ok(Geometry::Line(Path::Points(self.points()?))),
            Kind::Arcs => Ok(Geometry::Line(Path::Pieces(self.arcs()?))),
            Kind::Compound => {
                let pieces = self.list(Self::path)?.into_iter().flat_map(Path::into_pieces);
                Ok(Geometry::Line(Path::Pieces(pieces.collect())))
            }
            Kind::Polygon => self.list(Self::path).map(Geometry::Polygon),
            Kind::Points => {
                let point = |cursor: &mut Self| match cursor.rest().starts_with(['(', 'E', 'e']) {
                    true => cursor.points().map(drop),
                    false => cursor.position().map(drop),
                };
                self.list(point).map(|_| Geometry::Points)
            }
        }
    }

    fn path(&mut self) -> Result<Path, ReadError> {
        let mut start = *self;
        match self.geometry(Kind::Line)? {
            Geometry::Line(path) => Ok(path),
            _ => Err(start.fault("a list of points or a curve")),
        }
    }

    /// Arcs through three points each. One that ends where it starts is a circle, with the middle point opposite.
    fn arcs(&mut self) -> Result<Vec<Piece>, ReadError> {
        let mut start = *self;
        let points = self.points()?;
        let arc = |three: &[Complex64]| match three[0] == three[2] {
            true => {
                let (center, quarter) = (0.5 * (three[0] + three[1]), 0.5 * Complex64::I * (three[0] - three[1]));
                vec![Piece::arc(three[0], center + quarter, three[1]), Piece::arc(three[1], center - quarter, three[2])]
            }
            false => vec![Piece::arc(three[0], three[1], three[2])],
        };
        let pieces: Vec<Piece> = points.windows(3).step_by(2).flat_map(arc).collect();
        if pieces.is_empty() || points.len() % 2 == 0 || pieces.iter().any(|piece| piece.fault().is_some()) {
            return Err(start.fault("an odd number of points, from three on, that arcs can join"));
        }
        Ok(pieces)
    }

    fn fault(&mut self, expected: &str) -> ReadError {
        let found = match self.rest().lines().next() {
            Some(rest) => quote(rest),
            None => "the end; the file may have been cut short".to_owned(),
        };
        let line = 1 + self.text[..self.at].matches('\n').count();
        ReadError::new(format!("this is not valid WKT: expected {expected}, found {found}")).at_line(line)
    }
}
