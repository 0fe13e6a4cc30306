//! Open lines as slits.

use std::f64::consts::PI;

use koebe::Reader;

use super::*;

fn slits(name: &str, content: &str) -> Reading {
    read_with(&Reader::new().slits(true), name, content)
}

fn line(kind: &str, [x0, y0, x1, y1]: [i32; 4]) -> String {
    match kind {
        "svg" => format!("<path d='M{x0} {} L{x1} {}' stroke='red'/>", -y0, -y1),
        "dxf" => format!("0\nLINE\n10\n{x0}\n20\n{y0}\n11\n{x1}\n21\n{y1}\n"),
        "wkt" => format!("LINESTRING ({x0} {y0}, {x1} {y1})"),
        _ => format!(r#"{{"type": "LineString", "coordinates": [[{x0}, {y0}], [{x1}, {y1}]]}}"#),
    }
}

fn file(kind: &str, lines: &[[i32; 4]]) -> (String, String) {
    let lines: Vec<String> = lines.iter().map(|&ends| line(kind, ends)).collect();
    let content = match kind {
        "svg" => format!("<svg>{}</svg>", lines.concat()),
        "dxf" => format!("0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", lines.concat()),
        "wkt" => lines.join("\n"),
        _ => format!(r#"{{"type": "GeometryCollection", "geometries": [{}]}}"#, lines.join(",")),
    };
    (format!("a.{kind}"), content)
}

#[test]
fn every_format_gives_slits_only_if_asked() {
    let frame = [[-4, -4, 4, -4], [4, -4, 4, 4], [4, 4, -4, 4], [-4, 4, -4, -4]];
    for kind in ["svg", "dxf", "wkt", "geojson"] {
        // The second line is drawn towards the first.
        let (name, content) = file(kind, &[&[[0, 0, 1, 0], [-1, 1, 0, 0], [2, 2, 3, 2]], &frame[..]].concat());
        let reading = slits(&name, &content);
        assert_warned(&reading, None);
        let holes = reading.region().holes();
        assert_points(&[0.0, 0.5 * PI, PI].map(|t| holes[0].point(t)), &[(-1.0, 1.0), (0.0, 0.0), (1.0, 0.0)]);
        assert!(holes.len() == 2 && reading.region().outer().is_some());
        let plain = read(&name, &content);
        assert!(plain.region().holes().is_empty() && !plain.warnings().is_empty());

        let (name, content) = file(kind, &[[0, 0, 1, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, -1]]);
        let cross = slits(&name, &content);
        let map = koebe::Solver::new().solve(cross.region()).unwrap();
        assert!((map.circles()[0].radius - 0.5f64.sqrt()).abs() < 1e-10);

        let (name, content) = file(kind, &[[0, 0, 2, 0], [1, -1, 1, 2]]);
        let message = refusal(try_read(&Reader::new().slits(true), &name, content)).to_string();
        assert!(message.contains("crosses") && message.contains("(1, 0)"), "{message}");
    }
}

#[test]
fn a_line_beside_a_shape_makes_both_obstacles() {
    let reading = slits("a.wkt", "POLYGON ((0 0, 1 0, 0 1, 0 0))\nLINESTRING (2 0, 3 1, 4 0)");
    assert!(reading.region().outer().is_none() && reading.region().holes().len() == 2);
    let pond = slits("a.wkt", "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1))\nLINESTRING (3 1, 3 3)");
    assert!(pond.region().outer().is_some() && pond.region().holes().len() == 2);
}
