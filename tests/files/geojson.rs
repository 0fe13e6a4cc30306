//! GeoJSON.

use koebe::{Boundary, Reader, RegionErrorKind};

use super::*;

const SHELL: &str = "[[0,0],[0,0],[0,4],[4,4],[4,0],[0,0]]";
const ISLAND: &str = "[[1,1,12.5],[2,1,12.5],[1,2,12.5],[1,1,12.5]]";

fn feature(kind: &str, coordinates: &str) -> String {
    format!(r#"{{"type":"Feature","properties":null,"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#)
}

fn collection(features: &[String]) -> String {
    format!(r#"{{"features":[{}],"type":"FeatureCollection"}}"#, features.join(","))
}

#[test]
fn every_wrapping_gives_the_same_polygon() {
    let polygon = format!(r#"{{"type":"Polygon","coordinates":[{SHELL},{ISLAND}]}}"#);
    for text in [
        polygon.clone(),
        format!(r#"{{"type":"GeometryCollection","geometries":[{polygon}]}}"#),
        feature("MultiPolygon", &format!("[[{SHELL},{ISLAND}]]")),
        feature("MultiLineString", &format!("[{ISLAND},{SHELL}]")),
        collection(&[feature("Polygon", &format!("[{ISLAND}]")), feature("LineString", SHELL)]),
    ] {
        let reading = read("lake.json", &text);
        let curves = all_corners(&reading);
        assert_points(&curves[0], &[(0.0, 0.0), (0.0, 4.0), (4.0, 4.0), (4.0, 0.0)]);
        assert_points(&curves[1], &[(1.0, 1.0), (2.0, 1.0), (1.0, 2.0)]);
        assert!(reading.warnings().is_empty(), "{:?}", reading.warnings());
    }
}

#[test]
fn degrees_are_pointed_out() {
    let reading = Reader::new().pick(1).read([data("ponds.geojson")]).unwrap();
    assert!(reading.warnings()[0].contains("look like degrees") && reading.warnings()[0].contains("2.01 times"));
    assert!(reading.source(Boundary::Hole(0)).unwrap().ends_with("(feature 1 \"Mill Pond\", ring 2)"));

    let metres = feature("Polygon", "[[[500000,6650000],[500100,6650000],[500000,6650100],[500000,6650000]]]");
    assert!(read("utm.geojson", metres).warnings().is_empty());
}

#[test]
fn what_bounds_no_area_is_left_out_with_a_warning() {
    let others = [feature("Point", "[1,1]"), feature("LineString", "[[0,0],[1,1]]")];
    let reading =
        read("map.geojson", collection(&[&others[..], &[feature("Polygon", &format!("[{SHELL}]"))]].concat()));
    assert!(reading.warnings()[0].contains("2 of them are left out"));
    assert_refused("map.geojson", collection(&others), None, "no polygon");
}

#[test]
fn an_empty_geometry_is_passed_over_and_hides_no_fault() {
    for empty in [feature("Point", "[]"), feature("Polygon", "[[]]"), feature("MultiPoint", "null")] {
        let with = |rings: &str| collection(&[empty.clone(), feature("Polygon", &format!("[{rings}]"))]);
        assert_eq!(all_corners(&read("a.geojson", with(SHELL))).concat().len(), 4);
        assert_refused("a.geojson", with("[[null,null]]"), None, "null");
    }
}

#[test]
fn a_hole_outside_its_polygon_is_a_fault_and_not_another_region() {
    let text = feature("Polygon", &format!("[{SHELL},[[7,7],[8,7],[7,8],[7,7]]]"));
    let error = refusal(try_read(&Reader::new(), "lake.geojson", text));
    assert_eq!(error.region_error().unwrap().kind(), RegionErrorKind::HoleOutside);
    assert!(error.to_string().contains("lake.geojson (ring 2)"), "{error}");
}

#[test]
fn a_faulty_ring_is_refused_only_if_it_is_used() {
    let text = feature("MultiPolygon", &format!("[[{SHELL},{ISLAND}],[[[7,7],[8,8],[7,7]]]]"));
    assert_refused("a.geojson", &text, None, "(polygon 2)");
    assert_eq!(read_with(&Reader::new().pick(1), "a.geojson", &text).region().holes().len(), 1);
}

#[test]
fn faults_are_named() {
    assert_refused("a.geojson", "{\"type\":\"Polygon\",\n\"coordinates\":[[[0,0],", Some(2), "not valid JSON");
    assert_refused("a.geojson", "{\"type\":\"Polygon\",\n\"coordinates\":[[[0,0],[1,null]]]}", Some(2), "null");
    assert_refused("a.geojson", feature("Polygon", "[[[0,0],[1],[1,1],[0,0]]]"), None, "two coordinates");
    assert_refused("a.geojson", feature("Polygon", "[[[0,0],[1,1],[0,0]]]"), None, "points");
    assert_refused("a.json", r#"{"type":"Topology"}"#, None, "TopoJSON");
    assert_refused("a.json", "[[0,0],[1,0],[0,1]]", None, "\"vertices\"");
}
