//! The public readers, and the choice of format.

use std::io::Read;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use serde::Deserialize;
use serde_json::Value;

use super::assemble::{Choice, assemble, curve_name};
use super::drawing::{Drawing, DrawnCurve, MAX_CURVES, Meaning};
use super::read_error::ReadError;
use super::reading::{CurveKind, Names, Reading, Side};
use super::table::{Content, Table};
use super::{dxf, foreign, geojson, point_list, svg, text, wkt};
use crate::geometry::{Boundary, Region};
use crate::{Error, Result};

/// Makes a region of point lists, airfoil tables, SVG, DXF, GeoJSON, WKT and region files. The content tells the format.
///
/// Unless a [`side`](Self::side) is given, nested curves mean the region between them, a single curve its inside,
/// an airfoil its outside, and curves side by side the region outside them all. Shapes side by side in one
/// drawing or map are separate regions, of which the caller has to [`pick`](Self::pick) one.
///
/// ```
/// use koebe::{Boundary, Reader};
///
/// let plate = "x,y\n0,0\n4,0\n4,3\n0,3".as_bytes();
/// let hole = r#"<svg><circle cx="2" cy="-1.5" r="1"/></svg>"#.as_bytes();
/// let reading = Reader::new().read_from([("hole.svg", hole), ("plate.csv", plate)])?;
/// assert_eq!(reading.source(Boundary::Outer), Some("plate.csv"));
/// assert_eq!(reading.region().holes().len(), 1);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Reader {
    kind: Option<CurveKind>,
    choice: Choice,
    slits: bool,
}

enum Parsed {
    Region(Region),
    Drawing(Drawing),
}

impl Reader {
    /// A reader that leaves every choice to the files.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the points of point lists, airfoils, GeoJSON and WKT are joined.
    pub fn curve(mut self, kind: CurveKind) -> Self {
        self.kind = Some(kind);
        self
    }

    /// The side of the outermost curves on which the region lies.
    pub fn side(mut self, side: Side) -> Self {
        self.choice.side = Some(side);
        self
    }

    /// Takes one of several separate regions, by its number in the error that lists them. The first is 1.
    pub fn pick(mut self, number: usize) -> Self {
        self.choice.pick = Some(number);
        self
    }

    /// Takes curves with none inside them for bodies, as airfoils are, so that the region lies outside them.
    pub fn bodies(mut self, bodies: bool) -> Self {
        self.choice.bodies = bodies;
        self
    }

    /// Takes the open lines of SVG, DXF, GeoJSON and WKT files for slits. Otherwise they are left out.
    pub fn slits(mut self, slits: bool) -> Self {
        self.slits = slits;
        self
    }

    /// The one region that the files' curves bound.
    ///
    /// # Errors
    /// [`Error::Io`] if a file cannot be read. [`Error::Read`] if its content is faulty or ambiguous, or if the
    /// curves bound no region or several.
    pub fn read(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Reading> {
        self.combine(paths.into_iter().map(|path| {
            let path = path.as_ref();
            Ok((path.to_owned(), text::read(path, text::open(path)?)?))
        }))
    }

    /// Reads one region from streams or byte slices, each with a file name for messages. See [`read`](Self::read).
    pub fn read_from(&self, files: impl IntoIterator<Item = (impl AsRef<Path>, impl Read)>) -> Result<Reading> {
        self.combine(
            files.into_iter().map(|(name, stream)| Ok((name.as_ref().to_owned(), text::read(name.as_ref(), stream)?))),
        )
    }

    fn combine(&self, texts: impl Iterator<Item = Result<(PathBuf, String)>>) -> Result<Reading> {
        let mut files = Vec::new();
        for file in texts {
            let (path, text) = file?;
            let parsed = self.parse(&path, &text).map_err(|error| match error {
                Error::Read(error) => foreign::by_extension(&path).map_or(error, ReadError::new).in_file(&path).into(),
                Error::Region(fault) => ReadError::new(fault.to_string()).caused_by(fault).in_file(&path).into(),
                other => other,
            })?;
            files.push((path, parsed));
        }
        match &files[..] {
            [] => Err(Error::InvalidInput("no file was given to read a region from".into())),
            [(path, Parsed::Region(region))] if self.agrees_with(region) => {
                let count = region.holes().len() + usize::from(region.outer().is_some());
                let name = |boundary: Boundary| curve_name(path, &boundary.to_string(), count);
                let holes = (0..region.holes().len()).map(|index| name(Boundary::Hole(index))).collect();
                let names = Names { outer: region.outer().map(|_| name(Boundary::Outer)), holes };
                let warnings = self.unused_kind().map(|warning| format!("{}: {warning}", path.display()));
                Ok(Reading { region: region.clone(), names, warnings: warnings.into_iter().collect() })
            }
            _ => {
                let drawing = |parsed| match parsed {
                    Parsed::Region(region) => self.take_apart(&region),
                    Parsed::Drawing(drawing) => drawing,
                };
                assemble(files.into_iter().map(|(path, parsed)| (path, drawing(parsed))).collect(), self.choice)
            }
        }
    }

    fn parse(&self, path: &Path, text: &str) -> Result<Parsed> {
        let has_extension = |wanted: &[&str]| {
            path.extension().is_some_and(|found| wanted.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
        };
        let start = text.trim_start();
        let drawing = if start.is_empty() {
            return Err(ReadError::new("the file is empty").into());
        } else if start.starts_with('<') || has_extension(&["svg"]) {
            self.with_own_curves(svg::read(text, self.slits)?)
        } else if dxf::is_dxf(text) {
            self.with_own_curves(dxf::read(text, self.slits)?)
        } else if start.starts_with('{') || has_extension(&["json", "geojson"]) {
            if !is_geojson(text)? {
                return Region::from_json(text).map(Parsed::Region);
            }
            geojson::read(text, self.kind, self.slits)?
        } else if wkt::is_wkt(text) {
            wkt::read(text, self.kind, self.slits)?
        } else {
            // If it is no point list either, the format that the name promises knows best what is wrong.
            match point_list::read(path, text, self.kind) {
                Err(_) if has_extension(&["wkt", "ewkt"]) => wkt::read(text, self.kind, self.slits)?,
                Err(_) if has_extension(&["dxf"]) => dxf::read(text, self.slits)?,
                outcome => outcome?,
            }
        };
        match drawing.outlines.len() {
            0 => Err(ReadError::new("the file holds no points").into()),
            1..=MAX_CURVES => Ok(Parsed::Drawing(drawing)),
            count => Err(ReadError::new(format!("the file has {count} curves; the limit is {MAX_CURVES}")).into()),
        }
    }

    /// Whether a region file can stand as it is.
    fn agrees_with(&self, region: &Region) -> bool {
        let side = if region.outer().is_some() { Side::Inside } else { Side::Outside };
        self.choice.pick.is_none() && self.choice.side.is_none_or(|wanted| wanted == side)
    }

    fn take_apart(&self, region: &Region) -> Drawing {
        let mut drawing = Drawing::new(if region.outer().is_some() { Meaning::Curves } else { Meaning::Bodies });
        let holes = region.holes().iter().enumerate().map(|(index, curve)| (Boundary::Hole(index), curve));
        let curves = region.outer().map(|curve| (Boundary::Outer, curve)).into_iter().chain(holes);
        drawing.outlines = curves
            .map(|(boundary, curve)| DrawnCurve { curve: curve.clone(), location: boundary.to_string() })
            .collect();
        drawing.alpha = region.alpha();
        self.with_own_curves(drawing)
    }

    fn with_own_curves(&self, mut drawing: Drawing) -> Drawing {
        drawing.warnings.extend(self.unused_kind());
        drawing
    }

    fn unused_kind(&self) -> Option<String> {
        self.kind.map(|_| "this file defines its own curves, so the kind of curve asked for does not apply".to_owned())
    }
}

/// Whether a JSON text is GeoJSON rather than a region file.
fn is_geojson(text: &str) -> Result<bool, ReadError> {
    #[derive(Deserialize)]
    struct Head {
        r#type: Option<Value>,
    }
    if text.trim_start().starts_with('[') {
        return Err(ReadError::new(
            r#"a list is not a region; wrap a list of points as {"outer": {"type": "polygon", "vertices": [...]}}"#,
        ));
    }
    let head: Head = serde_json::from_str(text).map_err(|error| geojson::json_error("JSON", text, &error))?;
    match head.r#type.as_ref().and_then(Value::as_str) {
        Some("Topology") => Err(ReadError::new("this is TopoJSON; convert it to GeoJSON")),
        Some(name) => Ok(geojson::TYPES.contains(&name) || text.contains("\"coordinates\"")),
        None => Ok(false),
    }
}

/// The points of a point list in any of the forms that [`Reader`] takes, one for each row and in their order.
///
/// A row of NaN stays, as a point that is NaN, so that results line up with the rows.
///
/// # Errors
/// [`Error::Io`] if the file cannot be read, and [`Error::Read`] if a row is faulty or ambiguous.
pub fn read_points(path: impl AsRef<Path>) -> Result<Vec<Complex64>> {
    read_points_from(&path, text::open(path.as_ref())?)
}

/// Reads a list of points from a stream or a byte slice, with a file name for messages. See [`read_points`].
///
/// ```
/// use koebe::{Complex64, read_points_from};
///
/// let points = read_points_from("points.csv", "x;y\n0,5;-2\n".as_bytes())?;
/// assert_eq!(points, [Complex64::new(0.5, -2.0)]);
/// # Ok::<(), koebe::Error>(())
/// ```
pub fn read_points_from(name: impl AsRef<Path>, stream: impl Read) -> Result<Vec<Complex64>> {
    let name = name.as_ref();
    let table = Table::parse(&text::read(name, stream)?, Content::Points).map_err(|error| error.in_file(name))?;
    Ok(table.entries.iter().map(|entry| entry.point).collect())
}
