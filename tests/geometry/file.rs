//! The region file.

use super::*;

const EVERY_TYPE: &str = r#"{
  "outer": {"type": "circle", "center": [0, 0], "radius": 30},
  "alpha": [0, -5],
  "holes": [
    {"type": "ellipse", "center": [-9, 0], "semi_axes": [1, 0.5], "angle": 0.3},
    {"semi_axes": [1, 0.5], "center": [-6, 0], "type": "ellipse"},
    {"type": "samples", "points": [[-2, 0], [-3, 1], [-4, 0], [-3, -1]]},
    {"type": "polygon", "vertices": [[0, 0], [1, 0], [0, 1]]},
    {"type": "arcs", "points": [[2, 0], [3, 1], [4, 0], [3, 0]]},
    {"type": "spline", "points": [[5, 0], [6, 1], [7, 0], [6, -1]], "corners": [0]},
    {"type": "path", "d": "M8 0 q1 2 2 0 z"}
  ]
}"#;

#[test]
fn every_type_is_read_and_survives_a_round_trip() {
    let expected = [
        Curve::ellipse(z(-9.0, 0.0), [1.0, 0.5], 0.3),
        Curve::ellipse(z(-6.0, 0.0), [1.0, 0.5], 0.0),
        Curve::samples(points([(-2.0, 0.0), (-3.0, 1.0), (-4.0, 0.0), (-3.0, -1.0)])),
        Curve::polygon([C::ZERO, C::ONE, C::I]),
        Curve::arcs(points([(2.0, 0.0), (3.0, 1.0), (4.0, 0.0), (3.0, 0.0)])),
        Curve::spline(points([(5.0, 0.0), (6.0, 1.0), (7.0, 0.0), (6.0, -1.0)]), &[0]),
        Curve::path("M8 0 Q9 2 10 0 Z"),
    ];
    let read = Region::from_json(&format!("\u{feff}\r\n{EVERY_TYPE}")).unwrap();
    for region in [Region::from_json(&read.to_json()).unwrap(), read] {
        assert_eq!((region.alpha(), region.outer().unwrap().point(0.0)), (Some(z(0.0, -5.0)), z(30.0, 0.0)));
        assert_eq!(region.holes().len(), expected.len());
        for (hole, expected) in region.holes().iter().zip(&expected) {
            assert!((0..20).all(|t| hole.point(f64::from(t)) == expected.point(f64::from(t))));
        }
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (from, to, line, words) in [
        ("\"alpha\"", "\"alfa\"", 3, "unknown key `alfa`"),
        ("\"angle\"", "\"radius\"", 5, "hole 0: unknown key `radius`"),
        (
            "\"radius\": 30",
            "\n\"radius\": \"30\"",
            3,
            "the outer curve: invalid type: string \"30\", expected a number",
        ),
        ("\"polygon\"", "\"polyline\"", 8, "hole 3: unknown type `polyline`, expected one of `circle`"),
        ("\"type\": \"arcs\", ", "", 9, "hole 4: missing key `type`"),
        ("[1, 0], [0, 1]", "[1, 0, 0], [0, 1]", 8, "expected 2 numbers, found 3"),
        ("\"corners\": [0]", "\"corners\": [-1]", 10, "expected an index from 0"),
        ("30}", "1e999}", 2, "out of range"),
        ("z\"}", "z\"},", 12, "stray comma"),
        ("{\"type\": \"path\", \"d\": \"M8 0 q1 2 2 0 z\"}", "[1, 2]", 11, "hole 6: expected a JSON object"),
    ] {
        let Err(Error::Read(error)) = Region::from_json(&EVERY_TYPE.replace(from, to)) else { panic!("{to} passed") };
        assert!(error.line() == Some(line) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_newer_version_is_refused_before_its_keys() {
    let error = Region::from_json(r#"{"slits": [], "version": 3}"#).unwrap_err().to_string();
    assert!(error.contains("version 3") && error.contains("newer koebe"), "{error}");
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut rng = fastrand::Rng::with_seed(4);
    let texts = [EVERY_TYPE.to_owned(), Region::from_json(EVERY_TYPE).unwrap().to_json()];
    let insertions = ["", "0", "-", "9", "e-14", "e-300", "e100", "e308", "]", "[0,0],", "null"];
    let mut refused = 0;
    for round in 0..3000 {
        let mut text = texts[round % 2].clone();
        for _ in 0..rng.usize(1..3) {
            let digits: Vec<usize> = text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
            let at = digits[rng.usize(..digits.len())] + rng.usize(..2);
            text.insert_str(at, insertions[rng.usize(..insertions.len())]);
        }
        match Region::from_json(&text) {
            Ok(region) => assert!(region.holes().iter().all(|hole| region.contains(hole.point(1.0))), "{text}"),
            Err(_) => refused += 1,
        }
    }
    assert!((500..2500).contains(&refused));
}
