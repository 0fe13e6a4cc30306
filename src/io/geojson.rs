//! GeoJSON: polygons with holes and closed lines, their coordinates taken as planar.

use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use num_complex::Complex64;

use super::closing::extent;
use super::drawing::{Drawing, DrawnCurve, Meaning};
use super::joining::join_points;
use super::read_error::ReadError;
use super::reading::CurveKind;
use super::text::quote;
use crate::Result;
use crate::geometry::Curve;

/// The values of `type` that mark a GeoJSON object.
pub(super) const TYPES: [&str; 9] = [
    "FeatureCollection",
    "Feature",
    "GeometryCollection",
    "MultiPolygon",
    "Polygon",
    "MultiLineString",
    "LineString",
    "MultiPoint",
    "Point",
];

/// What the `crs` member of older files says for degrees: WGS 84 under two names, NAD83, ETRS89, and nothing.
const GEOGRAPHIC_SYSTEMS: [&str; 5] = ["CRS84", "4326", "4269", "4258", "null"];

/// A shape up to this size that lies at the origin is a drawing in the plane: in degrees, there is only sea there.
const SKETCH_SIZE: f64 = 10.0;

pub(super) fn read(text: &str, kind: Option<CurveKind>) -> Result<Drawing, ReadError> {
    // serde_json refuses more than 128 levels, which bounds the recursion here too.
    let document: GeoJson = serde_json::from_str(text).map_err(|error| json_error("GeoJSON", text, &error))?;
    let mut rings = Rings { kind, drawing: Drawing::new(Meaning::Areas), parents: Vec::new(), skipped: 0 };
    let members = match &document {
        GeoJson::Geometry(geometry) => {
            rings.geometry(geometry, "")?;
            &geometry.foreign_members
        }
        GeoJson::Feature(feature) => {
            rings.feature(feature, None)?;
            &feature.foreign_members
        }
        GeoJson::FeatureCollection(collection) => {
            for (number, feature) in (1..).zip(&collection.features) {
                rings.feature(feature, Some(number).filter(|_| collection.features.len() > 1))?;
            }
            &collection.foreign_members
        }
    };
    let Rings { mut drawing, parents, skipped, .. } = rings;
    if drawing.outlines.is_empty() {
        return Err(ReadError::new("there is no polygon and no closed line in this GeoJSON"));
    }
    if skipped > 0 {
        drawing.warnings.push(format!("points and open lines bound no area, so {skipped} of them are left out"));
    }
    let system = members.as_ref().and_then(|members| members.get("crs")).map(ToString::to_string);
    drawing.may_be_degrees = system.is_none_or(|name| GEOGRAPHIC_SYSTEMS.iter().any(|code| name.contains(code)));
    // With no ring declared a hole, an island may be a feature of its own, and nesting has to decide.
    drawing.parents = parents.iter().any(Option::is_some).then_some(parents);
    Ok(drawing)
}

/// serde_json's message, with its line in our place for it.
pub(super) fn json_error(format: &str, text: &str, error: &serde_json::Error) -> ReadError {
    let message = error.to_string();
    let (cause, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
    let cause: String = cause.chars().filter(|c| !c.is_control()).take(200).collect();
    let (line, column) = (error.line(), error.column());
    let Some(row) = line.checked_sub(1).and_then(|index| text.lines().nth(index)) else {
        return ReadError::new(format!("this is not valid {format}: {cause}"));
    };
    let found = row.get(column.saturating_sub(1)..).map(|rest| format!(", at {}", quote(rest))).unwrap_or_default();
    ReadError::new(format!("this is not valid {format}: {cause} (column {column}{found})")).at_line(line)
}

/// A warning if these curves seem to be given in longitude and latitude.
pub(super) fn degrees_warning<'a>(curves: impl Iterator<Item = &'a Curve>) -> Option<String> {
    let ends: Vec<Complex64> = curves.map(Curve::bounds).flat_map(|bounds| [bounds.min, bounds.max]).collect();
    let in_range = ends.iter().all(|z| z.re.abs() <= 360.0 && z.im.abs() <= 90.0);
    let size = extent(ends.iter().copied());
    let center = ends.iter().sum::<Complex64>() / ends.len() as f64;
    let is_sketch = center.norm() <= size && size <= SKETCH_SIZE;
    (in_range && !is_sketch).then(|| {
        format!(
            "the coordinates look like degrees and are taken as planar, which stretches the shape {:.2} times from \
             east to west; for the true shape, project them first (ogr2ogr -t_srs EPSG:3857)",
            1.0 / center.im.to_radians().cos().max(0.01)
        )
    })
}

struct Rings {
    kind: Option<CurveKind>,
    drawing: Drawing,
    parents: Vec<Option<usize>>,
    skipped: usize,
}

impl Rings {
    fn feature(&mut self, feature: &Feature, number: Option<usize>) -> Result<(), ReadError> {
        let properties = feature.properties.iter().flatten();
        let name = properties.filter(|(key, _)| key.eq_ignore_ascii_case("name")).find_map(|(_, value)| value.as_str());
        let place = match (number, name) {
            (Some(number), Some(name)) => format!("feature {number} {}", quote(name)),
            (Some(number), None) => format!("feature {number}"),
            (None, _) => String::new(),
        };
        feature.geometry.as_ref().map_or(Ok(()), |geometry| self.geometry(geometry, &place))
    }

    fn geometry(&mut self, geometry: &Geometry, place: &str) -> Result<(), ReadError> {
        let part = |word, index: usize, count| if count > 1 { within(place, word, index) } else { place.to_owned() };
        match &geometry.value {
            GeometryValue::Polygon { coordinates } => self.polygon(coordinates, place)?,
            GeometryValue::MultiPolygon { coordinates } => {
                for (index, rings) in coordinates.iter().enumerate() {
                    self.polygon(rings, &part("polygon", index, coordinates.len()))?;
                }
            }
            GeometryValue::LineString { coordinates } => self.line(coordinates, place.to_owned())?,
            GeometryValue::MultiLineString { coordinates } => {
                for (index, line) in coordinates.iter().enumerate() {
                    self.line(line, part("line", index, coordinates.len()))?;
                }
            }
            GeometryValue::GeometryCollection { geometries } => {
                for (index, member) in geometries.iter().enumerate() {
                    self.geometry(member, &part("geometry", index, geometries.len()))?;
                }
            }
            GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => self.skipped += 1,
        }
        Ok(())
    }

    fn polygon(&mut self, rings: &[Vec<Position>], place: &str) -> Result<(), ReadError> {
        let shell = self.drawing.outlines.len();
        for (index, ring) in rings.iter().enumerate() {
            let place = if rings.len() > 1 { within(place, "ring", index) } else { place.to_owned() };
            self.ring(ring, place, (index > 0).then_some(shell))?;
        }
        Ok(())
    }

    fn line(&mut self, line: &[Position], place: String) -> Result<(), ReadError> {
        if line.len() > 3 && line.first() == line.last() {
            return self.ring(line, place, None);
        }
        self.skipped += 1;
        Ok(())
    }

    fn ring(&mut self, ring: &[Position], place: String, parent: Option<usize>) -> Result<(), ReadError> {
        let prefix = if place.is_empty() { String::new() } else { format!("{place}: ") };
        let point = |position: &Position| match *position.as_slice() {
            [x, y, ..] => Ok(Complex64::new(x, y)),
            _ => Err(ReadError::new(format!("{prefix}a position needs two coordinates"))),
        };
        let points = ring.iter().map(point).collect::<Result<Vec<_>, _>>()?;
        let warn = |warning| self.drawing.warnings.push(format!("{prefix}{warning}"));
        // A ring that is no curve must not keep the file's other regions from being picked. Made a polygon, it is
        // refused when it is used.
        let curve = join_points(points.clone(), self.kind, false, warn).unwrap_or_else(|_| Curve::polygon(points));
        self.drawing.outlines.push(DrawnCurve { curve, place });
        self.parents.push(parent);
        Ok(())
    }
}

fn within(place: &str, word: &str, index: usize) -> String {
    format!("{place}{}{word} {}", if place.is_empty() { "" } else { ", " }, index + 1)
}
