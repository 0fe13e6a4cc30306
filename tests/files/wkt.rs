//! Well-known text.

use koebe::{Boundary, Reader};

use super::*;

const RINGS: &str = "((0 0, 0 4, 4 4, 4 0, 0 0), (1 1, 2 1, 1 2, 1 1))";

#[test]
fn every_wrapping_gives_the_same_polygon() {
    for text in [
        format!("POLYGON {RINGS}"),
        format!("srid=3857;polygon{};", RINGS.replace(", ", ",\n")),
        format!("POLYGON Z {}", RINGS.replace(", 0", " 7, 0").replace(", 4", " 7, 4").replace("0),", "0 7),")),
        "POLYGONZM((0 0 1 2,0 4 1 2,4 4 1 2,4e0 0 1 2,0 0 1 2),(1 1 0 NaN,2 1 0 NaN,1 2 0 NaN,1 1 0 NaN))".into(),
        format!("MULTIPOLYGON (EMPTY, {RINGS})"),
        format!("GEOMETRYCOLLECTION (POINT EMPTY, GEOMETRYCOLLECTION (MULTISURFACE (CURVEPOLYGON {RINGS})))"),
        format!("MULTILINESTRING {RINGS}"),
        "LINESTRING (0 0, 0 4, 4 4)\nTRIANGLE EMPTY\nLINEARRING (1 1, 2 1, 1 2, 1 1)\nLINESTRING (0 0, 4 0, 4 4)"
            .into(),
        format!("id,WKT,name\n1,\"POLYGON {RINGS}\",Tin Lake (north)"),
        format!(" st_astext\n-----------\n POLYGON{RINGS}\n(1 row)"),
    ] {
        let reading = read("lake.txt", &text);
        let curves = all_corners(&reading);
        assert_points(&curves[0], &[(0.0, 0.0), (0.0, 4.0), (4.0, 4.0), (4.0, 0.0)]);
        assert_points(&curves[1], &[(1.0, 1.0), (2.0, 1.0), (1.0, 2.0)]);
        assert_warned(&reading, None);
    }
}

#[test]
fn arcs_are_exact() {
    let reading = Reader::new().read([data("basin.wkt")]).unwrap();
    let (outer, disc) = (reading.region().outer().unwrap(), &reading.region().holes()[1]);
    assert!(trace(outer).filter(|z| z.re > 8.0).all(|z| ((z - c(8.0, 3.0)).norm() - 3.0).abs() < 1e-13));
    assert!(trace(disc).all(|z| ((z - c(7.0, 3.0)).norm() - 1.0).abs() < 1e-13));
    assert_points(&corners(outer), &[(0.0, 0.0), (0.0, 6.0)]);
    assert!(reading.source(Boundary::Hole(1)).unwrap().ends_with("(geometry 2, ring 3)"));
    assert_warned(&reading, Some("3 of them are left out"));
}

#[test]
fn the_srid_says_whether_coordinates_are_degrees() {
    let polygon = "POLYGON ((10 60, 11 60, 11 61, 10 60))";
    assert_warned(&read("a.wkt", polygon), Some("degrees"));
    assert_warned(&read("a.wkt", format!("SRID=4326;{polygon}")), Some("degrees"));
    assert_warned(&read("a.wkt", format!("SRID=25832;{polygon}")), None);
}

#[test]
fn a_title_is_not_taken_for_a_geometry() {
    for title in ["Polygon (4 points)", "Point (x, y)", "# POLYGON ((0 0, 1 0, 0 1, 0 0))", "Triangle"] {
        assert_eq!(all_corners(&read("a.txt", format!("{title}\n0 0\n2 0\n2 2\n0 2")))[0].len(), 4, "{title}");
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (text, line, cause) in [
        ("POLYGON ((0 0, 1 0,\n1 x, 0 0))", 2, "two finite coordinates, found \"1 x"),
        ("POLYGON ((0 0, 1 0, 1 1 0 1, 0 0))", 1, "equally many"),
        ("POLYGON ((0 0, 1 0, 1 1, 0 0)", 1, "cut short"),
        ("POLYGON (0 0, 1 0, 1 1, 0 0)", 1, "opening parenthesis"),
        ("POLYGON ((0 0, 9 0, 0 9, 0 0))\nPOLYGN ((1 1, 2 1, 1 2, 1 1))", 2, "name of a geometry"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0, 3 3)", 1, "odd number"),
    ] {
        assert_refused("a.wkt", text, Some(line), cause);
    }
    assert_refused("a.wkt", "MULTIPOINT ((1 2), 3 4)", None, "no polygon");
}
