//! GeoJSON: polygons with holes and closed lines, their coordinates taken as planar.

use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use num_complex::Complex64;
use serde_json::{Value, json};

use super::drawing::Drawing;
use super::features::{Features, Path, within};
use super::read_error::ReadError;
use super::reading::CurveKind;
use super::text::quote;
use crate::Result;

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

pub(super) fn read(text: &str, kind: Option<CurveKind>, slits: bool) -> Result<Drawing, ReadError> {
    // serde_json refuses more than 128 levels, which bounds the recursion here too.
    let document: GeoJson = serde_json::from_str(text).or_else(|error| {
        let mut value = serde_json::from_str(text).unwrap_or_default();
        if replace_empty_geometries(&mut value) == 0 {
            return Err(json_error("GeoJSON", text, &error));
        }
        serde_json::from_value(value).map_err(|error| json_error("GeoJSON", text, &error))
    })?;
    let mut features = Features::new(kind, slits);
    let members = match &document {
        GeoJson::Geometry(geometry) => {
            add_geometry(geometry, "", &mut features)?;
            &geometry.foreign_members
        }
        GeoJson::Feature(feature) => {
            add_feature(feature, None, &mut features)?;
            &feature.foreign_members
        }
        GeoJson::FeatureCollection(collection) => {
            for (number, feature) in (1..).zip(&collection.features) {
                add_feature(feature, Some(number).filter(|_| collection.features.len() > 1), &mut features)?;
            }
            &collection.foreign_members
        }
    };
    let system = members.as_ref().and_then(|members| members.get("crs")).map(ToString::to_string);
    features.finish("GeoJSON", system.as_deref())
}

/// RFC 7946 allows a geometry without coordinates, and the crate takes only some of those. Each becomes an empty
/// collection, which it does take. Returns their number.
fn replace_empty_geometries(value: &mut Value) -> usize {
    fn is_empty(coordinates: &Value) -> bool {
        coordinates.as_array().is_some_and(|items| items.iter().all(is_empty))
    }
    let is_geometry = value["type"].as_str().is_some_and(|name| !name.contains("Feature") && TYPES.contains(&name));
    match value {
        Value::Object(members)
            if is_geometry && members.get("coordinates").is_some_and(|c| c.is_null() || is_empty(c)) =>
        {
            *value = json!({"type": "GeometryCollection", "geometries": []});
            1
        }
        Value::Object(members) => members.values_mut().map(replace_empty_geometries).sum(),
        Value::Array(items) => items.iter_mut().map(replace_empty_geometries).sum(),
        _ => 0,
    }
}

/// serde_json's message, with its line moved to where we keep it.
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

fn add_feature(feature: &Feature, number: Option<usize>, features: &mut Features) -> Result<(), ReadError> {
    let properties = feature.properties.iter().flatten();
    let name = properties.filter(|(key, _)| key.eq_ignore_ascii_case("name")).find_map(|(_, value)| value.as_str());
    let location = match (number, name) {
        (Some(number), Some(name)) => format!("feature {number} {}", quote(name)),
        (Some(number), None) => format!("feature {number}"),
        (None, _) => String::new(),
    };
    feature.geometry.as_ref().map_or(Ok(()), |geometry| add_geometry(geometry, &location, features))
}

fn add_geometry(geometry: &Geometry, location: &str, features: &mut Features) -> Result<(), ReadError> {
    let path = |positions: &Vec<Position>| {
        let prefix = if location.is_empty() { String::new() } else { format!("{location}: ") };
        let point = |position: &Position| match *position.as_slice() {
            [x, y, ..] => Ok(Complex64::new(x, y)),
            _ => Err(ReadError::new(format!("{prefix}a position needs two coordinates"))),
        };
        positions.iter().map(point).collect::<Result<_, _>>().map(Path::Points)
    };
    let rings = |rings: &[Vec<Position>]| rings.iter().map(path).collect::<Result<_, _>>();
    match &geometry.value {
        GeometryValue::Polygon { coordinates } => features.polygon(rings(coordinates)?, location),
        GeometryValue::MultiPolygon { coordinates } => {
            for (index, polygon) in coordinates.iter().enumerate() {
                features.polygon(rings(polygon)?, &within(location, "polygon", index, coordinates.len()));
            }
        }
        GeometryValue::LineString { coordinates } => features.line(path(coordinates)?, location.to_owned()),
        GeometryValue::MultiLineString { coordinates } => {
            for (index, line) in coordinates.iter().enumerate() {
                features.line(path(line)?, within(location, "line", index, coordinates.len()));
            }
        }
        GeometryValue::GeometryCollection { geometries } => {
            for (index, member) in geometries.iter().enumerate() {
                add_geometry(member, &within(location, "geometry", index, geometries.len()), features)?;
            }
        }
        GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => features.point(),
    }
    Ok(())
}
