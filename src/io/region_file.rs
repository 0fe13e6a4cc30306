//! The region file.
//!
//! Each curve is kept as raw text until its `type` is known. Its place in the text then gives every fault a line, and
//! the curves can be read in parallel.

use num_complex::Complex64 as C;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::read_error::ReadError;
use crate::Result;
use crate::geometry::{
    Curve, Ellipse, EllipticArc, Fourier, Frame, MAX_CLOSURE_SAMPLES, Piece, Polynomial, Region, Shape,
};
use crate::numerics::parallel;

/// The newest format. It adds slits, and a region with none is written as version 1.
const VERSION: u64 = 2;
/// The fewest curves in a parallel job. Fitted for speed only.
const CURVES_A_JOB: usize = 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    #[serde(rename = "version")]
    _version: Option<u64>,
    #[serde(borrow)]
    outer: Option<&'a RawValue>,
    alpha: Option<Point>,
    #[serde(borrow)]
    holes: Option<Vec<&'a RawValue>>,
}

/// Read on its own first, because a newer file may have keys that are unknown here.
#[derive(Deserialize)]
struct Versioned {
    version: Option<u64>,
}

#[derive(Deserialize)]
struct Tag<T> {
    r#type: T,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>")]
struct Point([f64; 2]);

impl TryFrom<Vec<f64>> for Point {
    type Error = String;

    fn try_from(numbers: Vec<f64>) -> Result<Self, String> {
        numbers.try_into().map(Self).map_err(|found: Vec<f64>| format!("expected 2 numbers, found {}", found.len()))
    }
}

impl From<C> for Point {
    fn from(z: C) -> Self {
        Self([z.re, z.im])
    }
}

impl From<Point> for C {
    fn from(Point([x, y]): Point) -> Self {
        Self::new(x, y)
    }
}

fn complex(points: Vec<Point>) -> impl Iterator<Item = C> {
    points.into_iter().map(C::from)
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum CurveType {
    Circle,
    Ellipse,
    Samples,
    Polygon,
    Arcs,
    Spline,
    Path,
    Fourier,
    Pieces,
    Slit,
}

/// Declares a curve's object: its `type` and these keys, and no others.
macro_rules! objects {
    ($($name:ident { $($key:ident: $value:ty),* })*) => {$(
        #[derive(Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        struct $name {
            r#type: CurveType,
            $($key: $value),*
        }
    )*};
}

objects! {
    CircleObject { center: Point, radius: f64 }
    EllipseObject { center: Point, semi_axes: Point, angle: Option<f64> }
    PointsObject { points: Vec<Point> }
    PolygonObject { vertices: Vec<Point> }
    SplineObject { points: Vec<Point>, corners: Option<Vec<usize>> }
    PathObject { d: String }
    FourierObject { center: Point, modes: Vec<[Point; 2]> }
    PiecesObject { pieces: Vec<PieceObject> }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SlitObject {
    r#type: CurveType,
    points: Option<Vec<Point>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    d: Option<String>,
}

/// A piece that ends where the next starts, with the numbers of its [`Shape`].
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase", deny_unknown_fields)]
enum PieceObject {
    Line {
        start: Point,
    },
    Arc {
        start: Point,
        diameters: [Point; 2],
        sweep: f64,
    },
    Polynomial {
        start: Point,
        handles: [Point; 2],
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        remainder: Vec<Point>,
    },
}

impl PieceObject {
    fn of(piece: &Piece) -> Self {
        let start = piece.start().into();
        match piece.shape() {
            Shape::Arc(arc) => {
                Self::Arc { start, diameters: [arc.along.into(), arc.across.into()], sweep: 2.0 * arc.half_sweep }
            }
            Shape::Polynomial(Polynomial { handles, remainder }) => {
                let remainder = remainder.iter().map(|&g| g.into()).collect();
                Self::Polynomial { start, handles: handles.map(Point::from), remainder }
            }
            _ => Self::Line { start },
        }
    }

    fn start(&self) -> C {
        let (Self::Line { start } | Self::Arc { start, .. } | Self::Polynomial { start, .. }) = *self;
        start.into()
    }

    fn to_piece(&self, end: C) -> Result<Piece, String> {
        /// An arc's own end may miss the next start by this share of its length: the rounding of a far small piece.
        /// Fitted: `every_type_is_read_and_survives_a_round_trip`.
        const MAX_SLACK: f64 = 0.1;
        /// No closure gives more, and checking a piece takes time in proportion to their square.
        const MAX_TERMS: usize = MAX_CLOSURE_SAMPLES / 2;
        let (start, chord) = (self.start(), end - self.start());
        let shape = match self {
            Self::Line { .. } => Shape::Line,
            Self::Arc { diameters, sweep, .. } => {
                let ([along, across], half) = (diameters.map(C::from), 0.5 * sweep);
                let fits = (along * half.sin() - chord).norm() <= MAX_SLACK * half * along.norm();
                if !(fits && half > 0.0 && half <= std::f64::consts::PI) {
                    return Err(format!("the arc from ({}, {}) does not end at the next piece", start.re, start.im));
                }
                Shape::Arc(EllipticArc::new(chord, along, across, half))
            }
            Self::Polynomial { remainder, .. } if remainder.len() > MAX_TERMS => {
                return Err(format!("a remainder has {} terms, and the limit is {MAX_TERMS}", remainder.len()));
            }
            Self::Polynomial { handles, remainder, .. } => Shape::Polynomial(Polynomial {
                handles: handles.map(C::from),
                remainder: remainder.iter().map(|&g| g.into()).collect(),
            }),
        };
        Ok(Piece::new(start, end, shape))
    }
}

/// The whole text, so that a fault in a part of it can be given its line.
#[derive(Clone, Copy)]
struct Source<'a> {
    text: &'a str,
    /// It was written from a valid region, so its curves are taken as they stand.
    trusted: bool,
}

impl<'a> Source<'a> {
    /// A fault on the given line of `part`, which is a slice of the text, in the value that `owner` names.
    fn fault(self, part: &str, line: usize, owner: &str, cause: &str) -> ReadError {
        let offset = part.as_ptr() as usize - self.text.as_ptr() as usize;
        let lines_before = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        ReadError::new(format!("{owner}: {cause}")).at_line(lines_before + line.max(1))
    }

    fn object<T: Deserialize<'a>>(self, part: &'a str, owner: &dyn Fn() -> String) -> Result<T, ReadError> {
        // Serde would also take an array of the values.
        if !part.starts_with('{') {
            return Err(self.fault(part, 1, &owner(), "expected a JSON object in braces"));
        }
        serde_json::from_str(part).map_err(|error| {
            let text = error.to_string();
            let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
            let plain = [
                ("unknown field", "unknown key"),
                ("missing field", "missing key"),
                ("duplicate field", "repeated key"),
                ("unknown variant", "unknown type"),
                ("expected f64", "expected a number"),
                ("expected usize", "expected an index from 0"),
                ("expected u64", "expected a whole number"),
                ("expected a sequence", "expected an array"),
                ("expected value", "expected a value: there is a stray comma, or a word such as NaN"),
                ("EOF", "the text ends"),
            ];
            let cause = plain.iter().fold(cause.to_owned(), |cause, (jargon, word)| cause.replacen(jargon, word, 1));
            self.fault(part, error.line(), &owner(), &cause)
        })
    }

    fn curve(self, raw: &'a RawValue, owner: &dyn Fn() -> String) -> Result<Curve, ReadError> {
        let text = raw.get();
        let ellipse = |center: Point, semi_axes, angle| match self.trusted {
            true => Curve::trusted(vec![Piece::closed(Shape::Ellipse(Ellipse::new(center.into(), semi_axes, angle)))]),
            false => Curve::ellipse(center.into(), semi_axes, angle),
        };
        let polygon = |vertices: &[Point]| {
            let sides = vertices.iter().zip(vertices.iter().cycle().skip(1));
            Curve::trusted(sides.map(|(&start, &end)| Piece::line(start.into(), end.into())).collect())
        };
        Ok(match self.object::<Tag<CurveType>>(text, owner)?.r#type {
            CurveType::Circle => {
                let CircleObject { center, radius, .. } = self.object(text, owner)?;
                ellipse(center, [radius; 2], 0.0)
            }
            CurveType::Ellipse => {
                let EllipseObject { center, semi_axes, angle, .. } = self.object(text, owner)?;
                ellipse(center, semi_axes.0, angle.unwrap_or(0.0))
            }
            CurveType::Samples => Curve::samples(complex(self.object::<PointsObject>(text, owner)?.points)),
            CurveType::Polygon if self.trusted => polygon(&self.object::<PolygonObject>(text, owner)?.vertices),
            CurveType::Polygon => Curve::polygon(complex(self.object::<PolygonObject>(text, owner)?.vertices)),
            CurveType::Arcs => Curve::arcs(complex(self.object::<PointsObject>(text, owner)?.points)),
            CurveType::Spline => {
                let SplineObject { points, corners, .. } = self.object(text, owner)?;
                Curve::spline(complex(points), &corners.unwrap_or_default())
            }
            CurveType::Path => Curve::path(&self.object::<PathObject>(text, owner)?.d),
            CurveType::Slit => match self.object(text, owner)? {
                SlitObject { points: Some(points), d: None, .. } if self.trusted => {
                    polygon(&points.iter().chain(points.iter().skip(1).rev().skip(1)).copied().collect::<Vec<_>>())
                }
                SlitObject { points: Some(points), d: None, .. } => Curve::slit(complex(points)),
                SlitObject { points: None, d: Some(d), .. } => Curve::slit_path(&d),
                _ => return Err(self.fault(text, 1, &owner(), "a slit needs either the key `points` or the key `d`")),
            },
            CurveType::Fourier => {
                let FourierObject { center, modes, .. } = self.object(text, owner)?;
                let series = Fourier::new(center.into(), modes.into_iter().map(|pair| pair.map(C::from)).collect());
                if self.trusted {
                    Curve::trusted(vec![Piece::closed(Shape::Fourier(series.into()))])
                } else {
                    Curve::fourier(series)
                }
            }
            CurveType::Pieces => {
                let PiecesObject { pieces, .. } = self.object(text, owner)?;
                let ends = pieces.iter().cycle().skip(1).map(PieceObject::start);
                let pieces: Result<Vec<Piece>, _> = pieces.iter().zip(ends).map(|(p, end)| p.to_piece(end)).collect();
                let pieces = pieces.map_err(|cause| self.fault(text, 1, &owner(), &cause))?;
                if self.trusted { Curve::trusted(pieces) } else { Curve::from_pieces(pieces) }
            }
        })
    }
}

pub(super) fn to_text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("numbers, arrays and structs always serialise")
}

fn curve_to_text(curve: &Curve) -> String {
    let pieces = curve.pieces();
    match pieces[0].shape() {
        &Shape::Ellipse(Ellipse { center, semi_axes: [radius, other], angle, .. }) => {
            let (center, semi_axes) = (center.into(), Point([radius, other]));
            if radius == other && angle.to_bits() == 0 {
                to_text(&CircleObject { r#type: CurveType::Circle, center, radius })
            } else {
                to_text(&EllipseObject { r#type: CurveType::Ellipse, center, semi_axes, angle: Some(angle) })
            }
        }
        Shape::Fourier(series) => {
            let modes = series.modes.iter().map(|pair| pair.map(Point::from)).collect();
            to_text(&FourierObject { r#type: CurveType::Fourier, center: series.center.into(), modes })
        }
        _ if pieces.iter().all(Piece::is_line) => {
            let mut vertices: Vec<Point> = pieces.iter().map(|piece| piece.start().into()).collect();
            if pieces.iter().zip(pieces.iter().rev()).all(|(out, back)| out.start() == back.end()) {
                vertices.truncate(pieces.len() / 2 + 1);
                return to_text(&SlitObject { r#type: CurveType::Slit, points: Some(vertices), d: None });
            }
            to_text(&PolygonObject { r#type: CurveType::Polygon, vertices })
        }
        _ => to_text(&PiecesObject { r#type: CurveType::Pieces, pieces: pieces.iter().map(PieceObject::of).collect() }),
    }
}

/// One curve as a text that [`unpack_curve`] restores bit for bit. Unlike a region file it keeps an airfoil's edge.
pub fn pack_curve(curve: &Curve) -> Result<String> {
    check_curve(curve)?;
    Ok(format!("[{},{}]", curve_to_text(curve), to_text(&curve.trailing_edge)))
}

/// The curve that [`pack_curve`] was given.
pub fn unpack_curve(text: &str) -> Result<Curve> {
    let (raw, trailing_edge) =
        serde_json::from_str(text).map_err(|error| ReadError::new(format!("this is no packed curve: {error}")))?;
    let mut curve = Source { text, trusted: false }.curve(raw, &|| "the curve".into())?;
    curve.trailing_edge = trailing_edge;
    check_curve(&curve).map(|()| curve)
}

/// The fault that the curve's constructor kept, without waiting for a region to report it.
pub fn check_curve(curve: &Curve) -> Result<()> {
    curve.fault().map_or(Ok(()), |fault| Err(fault.clone().led_by("the curve").into()))
}

impl Region {
    /// Reads the text of a region file.
    ///
    /// ```
    /// let region = koebe::Region::from_json(
    ///     r#"{"outer": {"type": "circle", "center": [0, 0], "radius": 3},
    ///         "holes": [{"type": "ellipse", "center": [1.5, 0], "semi_axes": [1, 0.5], "angle": 0.3}]}"#,
    /// )?;
    /// assert_eq!(region.holes().len(), 1);
    /// # Ok::<(), koebe::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Read`](crate::Error::Read), with the line, if the text is not a region file, and
    /// [`Error::Region`](crate::Error::Region) if its curves do not bound a region.
    pub fn from_json(text: &str) -> Result<Self> {
        let (outer, holes, alpha) = Self::parse(text, false)?;
        let region = Self::new(outer, holes)?;
        alpha.map_or_else(|| Ok(region.clone()), |alpha| region.with_alpha(alpha))
    }

    /// The region of a saved map, in the `frame` that it was solved in. It was valid then, and is not judged again.
    pub(super) fn from_saved_json(text: &str, frame: Frame, trailing_edges: &[(usize, [f64; 2])]) -> Result<Self> {
        let (outer, mut holes, alpha) = Self::parse(text, true)?;
        for &(index, parameters) in trailing_edges {
            let hole = holes.get_mut(index).ok_or_else(|| ReadError::new("a trailing edge has no hole"))?;
            hole.trailing_edge = Some(parameters);
        }
        Self::trusted(outer, holes, alpha, frame)
    }

    /// The outer curve, the holes and α.
    fn parse(text: &str, trusted: bool) -> Result<(Option<Curve>, Vec<Curve>, Option<C>)> {
        let (source, body) = (Source { text, trusted }, text.trim_start_matches('\u{feff}').trim_start());
        let owner = || "the region".to_owned();
        if let Some(version) =
            source.object::<Versioned>(body, &owner)?.version.filter(|version| !(1..=VERSION).contains(version))
        {
            let advice = if version > VERSION { "; a newer koebe is needed" } else { "" };
            let message =
                format!("the region has format version {version}, but only 1 to {VERSION} can be read{advice}");
            return Err(ReadError::new(message).into());
        }
        let file: File = source.object(body, &owner)?;
        let outer = file.outer.map(|raw| source.curve(raw, &|| "the outer curve".into())).transpose()?;
        let raw_holes = file.holes.unwrap_or_default();
        let hole = |index: usize| source.curve(raw_holes[index], &|| format!("hole {index}"));
        let holes = parallel::map(raw_holes.len(), CURVES_A_JOB, hole).into_iter().collect::<Result<_, _>>()?;
        Ok((outer, holes, file.alpha.map(C::from)))
    }

    /// The text of a region file from which [`Region::from_json`] restores the same curves, bit for bit.
    pub fn to_json(&self) -> String {
        let mut entries = vec![format!("\"version\": {}", if self.has_slits() { VERSION } else { 1 })];
        entries.extend(self.outer().map(|outer| format!("\"outer\": {}", curve_to_text(outer))));
        entries.extend(self.alpha().map(|alpha| format!("\"alpha\": {}", to_text(&Point::from(alpha)))));
        if !self.holes().is_empty() {
            let holes: Vec<String> =
                parallel::map(self.holes().len(), CURVES_A_JOB, |index| curve_to_text(&self.holes()[index]));
            entries.push(format!("\"holes\": [\n    {}\n  ]", holes.join(",\n    ")));
        }
        format!("{{\n  {}\n}}\n", entries.join(",\n  "))
    }
}
