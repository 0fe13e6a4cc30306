//! GeoJSON: polygons with holes and closed lines, their coordinates taken as planar.

use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use num_complex::Complex64;

use super::ReadError;
use super::closing::extent;
use super::outline::{Drawing, Meaning, Outline};
use super::point_list::Fit;
use super::text::quote;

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

pub(super) fn read(text: &str, fit: Fit) -> Result<Drawing, ReadError> {
    // serde_json refuses more than 128 levels, which bounds the recursion here too.
    let document: GeoJson = serde_json::from_str(text).map_err(|error| json_error("GeoJSON", text, &error))?;
    let mut rings =
        Rings { fit, drawing: Drawing::new(Meaning::Areas), parents: Vec::new(), range: Vec::new(), skipped: 0 };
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
    let Rings { mut drawing, parents, range, skipped, .. } = rings;
    if drawing.outlines.is_empty() {
        return Err(ReadError::new("there is no polygon and no closed line in this GeoJSON"));
    }
    if skipped > 0 {
        drawing.warnings.push(format!("points and open lines bound no area, so {skipped} of them are left out"));
    }
    let system = members.as_ref().and_then(|members| members.get("crs")).map(ToString::to_string);
    if system.is_none_or(|name| ["CRS84", "4326", "4269", "4258", "null"].iter().any(|code| name.contains(code))) {
        drawing.warnings.extend(degrees_warning(&range));
    }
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

fn degrees_warning(points: &[Complex64]) -> Option<String> {
    let in_range = points.iter().all(|z| z.re.abs() <= 360.0 && z.im.abs() <= 90.0);
    // A drawing in the plane usually has the origin in or near it; a lake is small beside its distance from there.
    let is_offset = points.iter().all(|z| z.norm() > extent(points.iter().copied()) / 2.0);
    let latitude = points.iter().map(|z| z.im).sum::<f64>() / points.len() as f64;
    (in_range && (is_offset || points.iter().any(|z| z.norm() > 10.0))).then(|| {
        format!(
            "the coordinates look like degrees and are taken as planar, which stretches the shape {:.2} times from \
             east to west; for the true shape, project them first (ogr2ogr -t_srs EPSG:3857)",
            1.0 / latitude.to_radians().cos().max(0.01)
        )
    })
}

struct Rings {
    fit: Fit,
    drawing: Drawing,
    parents: Vec<Option<usize>>,
    /// Two opposite corners of the box round all points; empty before the first.
    range: Vec<Complex64>,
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
        for &z in &points {
            match &mut self.range[..] {
                [low, high] => {
                    *low = Complex64::new(low.re.min(z.re), low.im.min(z.im));
                    *high = Complex64::new(high.re.max(z.re), high.im.max(z.im));
                }
                _ => self.range = vec![z, z],
            }
        }
        let curve = self.fit.curve(points, false, |warning| self.drawing.warnings.push(format!("{prefix}{warning}")));
        let curve = curve.map_err(|message| ReadError::new(format!("{prefix}{message}")))?;
        self.drawing.outlines.push(Outline { curve, place });
        self.parents.push(parent);
        Ok(())
    }
}

fn within(place: &str, word: &str, index: usize) -> String {
    format!("{place}{}{word} {}", if place.is_empty() { "" } else { ", " }, index + 1)
}
