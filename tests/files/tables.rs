//! Point lists in their many spellings.

use koebe::{CurveKind, Reader, read_points_from};

use super::*;

const KITE: [(f64, f64); 4] = [(-1.5, 0.0), (0.0, -2.25), (4.0, 0.0), (0.0, 2.25)];

/// The same four points as programs and people write them.
const SPELLINGS: &[&str] = &[
    "-1.5,0\n0,-2.25\n4,0\n0,2.25",
    "x,y\r\n-1.5,0\r\n0,-2.25\r\n4,0\r\n0,2.25\r\n",
    "x,y\r-1.5,0\r0,-2.25\r4,0\r0,2.25\r",
    "-1.5,0\r\r\n0,-2.25\r\r\n4,0\r\r\n0,2.25\r\r\n\x1A",
    "\u{FEFF}-1.5, 0\n0, -2.25\n4, 0\n0, 2.25\n\n\n",
    "\"X (mm)\",\"Y (mm)\",\n\"-1.5\",\"0\",\n\"0\",\"-2.25\",\n\"4\",\"0\",\n\"0\",\"2.25\",\n,,\n",
    "sep=;\nx;y\n-1,5;0\n0;-2,25\n4;0\n0;2,25",
    "-1,5\t0\n0\t-2,25\n4\t0\n0\t2,25",
    "-1,5 0,0\n0,0 -2,25\n4,0 0,0\n0,0 2,25",
    "\"-1,5\",0\n0,\"-2,25\"\n4,0\n0,\"2,25\"",
    "  -1.5000000e+00   0.0000000e+00\n   0.0000000e+00  -2.2500000e+00\n   4.0e+00\t0.0\n   0.0D+00   0.225D+01",
    "\u{2212}1.5,0\n0,\u{2212}2.25\n4,0\n0,2.25\u{A0}",
    "# made by numpy\n# y x\n0 -1.5\n-2.25 0 # the keel\n0 4\n2.25 0",
    "Kite 3 of 12\nx (m)  y (m)\n-1.5 0\n0 -2.25\n4 0\n0 2.25\nEND",
    "Model 12\n-1.5 0\n0 -2.25\n4 0\n0 2.25",
    "Survey,\nPoints,4\n,\nlat,lon\ndeg,deg\n0,-1.5\n-2.25,0\n0,4\n2.25,0",
    "4\n-1.5 0\n0 -2.25\n4 0\n0 2.25",
    ",x,y\n0,-1.5,0\n1,0,-2.25\n2,4,0\n3,0,2.25",
    ",0,1\n0,-1.5,0\n1,0,-2.25\n2,4,0\n3,0,2.25",
    "\"y\" \"x\"\n\"1\" 0 -1.5\n\"2\" -2.25 0\n\"3\" 0 4\n\"4\" 2.25 0",
    "id,t,x,y,z,note\n1,0.1,-1.5,0,7.5,\n2,0.2,0,-2.25,7.6,\"keel, \nlow\"\n3,0.3,4,0,7.7,5\n4,0.4,0,2.25,7.8,",
    "-1.5,0,0\n0,-2.25,0\n4,0,0\n0,2.25,0",
    "A,-1.5,0\nB,0,-2.25\nC,4,0\nD,0,2.25",
    "#1 -1.5 0\n#2 0 -2.25\n# a comment\n#3 4 0\n#4 0 2.25",
    "-1.5+0i\n0-2.25i\n4+0i\n0+2.25i",
    "z\n-1.5\n-2.25i\n4\n2.25j",
    " (-1.5e+00+0.0e+00j)\n (0.0e+00+-2.25e+00j)\n (4.0e+00+0.0e+00j)\n (0.0e+00+225e-02j)",
    "  -1.5000 + 0.0000i\n   0.0000 - 2.2500i\n   4.0000 + 0.0000i\n   0.0000 + 2.2500i",
    "-1,5+0i\n0-2,25i\n4+0i\n0+2,25i",
    "-1.5+0i,0-2.25i,4+0i,0+2.25i",
    "-1.5 + 0.0im   0.0 - 2.25im   4.0 + 0.0im   0.0 + 2.25im",
    "-1.5,0\n\n0,-2.25\n\n4,0\n\n0,2.25",
];

#[test]
fn every_spelling_gives_the_same_points() {
    for text in SPELLINGS {
        let expected = KITE.map(|(x, y)| c(x, y));
        let reading = read("kite.csv", text);
        assert_eq!(all_corners(&reading).len(), 1, "{text}");
        assert_points(&corners(reading.region().outer().expect(text)), &KITE);
        assert!(reading.warnings().is_empty(), "{text}: {:?}", reading.warnings());
        assert_eq!(read_points_from("kite.csv", text.as_bytes()).expect(text), expected, "{text}");
    }
}

#[test]
fn encodings_are_told_apart() {
    let text = "Größe ±\r\nx\ty\r\n-1.5\t0\r\n0\t-2.25\r\n4\t0\r\n0\t2.25\r\n";
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{FEFF}{text}");
    let latin = text.chars().map(|letter| letter as u8).collect();
    for bytes in [u16::to_le_bytes, u16::to_be_bytes]
        .into_iter()
        .flat_map(|order| [wide(text, order), wide(&marked, order)])
        .chain([latin])
    {
        assert_points(&all_corners(&read("kite.txt", bytes))[0], &KITE);
    }
}

#[test]
fn a_row_of_x_above_a_row_of_y_is_a_curve() {
    assert_points(&all_corners(&read("kite.csv", "-1.5,0,4,0\n0,-2.25,0,2.25"))[0], &KITE);
}

#[test]
fn curves_are_separated_in_every_usual_way() {
    let (outer, inner) = ("0,0\n9,0\n9,9\n0,9\n", "1,1\n3,1\n1,3\n");
    let labelled = |rows: &str, label: &str| rows.lines().map(|row| format!("{label},{row}\n")).collect::<String>();
    for text in [
        format!("{outer}\n{inner}"),
        format!("{outer} \n,\n{inner}"),
        format!("{outer}NaN,NaN\n{inner}nan,nan\n"),
        format!("{outer}NaN\n{inner}"),
        format!("> shore\n{outer}> island\n{inner}"),
        format!("shore\n{outer}\nisland\n{inner}"),
        format!("x,y\n{outer}x,y\n{inner}"),
        format!("{outer}0,0\n{inner}1,1\n"),
        format!("{outer}\n{inner}").replace('\n', "\n\n"),
        format!("{}{}", labelled(outer, "7"), labelled(inner, "3")),
        format!("{}\n{}", labelled(outer, "1.0e+00"), labelled(inner, "2.0e+00")),
        format!("ring,x,y\n{}{}", labelled(outer, "shore"), labelled(inner, "island")),
        format!("{}{}", labelled(outer, "é").replacen('é', "e\u{301}", 2), labelled(inner, "e")),
        "part,x,y\na,0,0\n,9,0\n,9,9\n,0,9\nb,1,1\n,3,1\n,1,3".into(),
        "0+0i\n9+0i\n9+9i\n0+9i\nNaN+0i\n1+1i\n3+1i\n1+3i".into(),
    ] {
        let curves = all_corners(&read("two.csv", &text));
        assert_eq!(curves.len(), 2, "{text}");
        assert_points(&curves[0], &[(0.0, 0.0), (9.0, 0.0), (9.0, 9.0), (0.0, 9.0)]);
        assert_points(&curves[1], &[(1.0, 1.0), (3.0, 1.0), (1.0, 3.0)]);
    }
}

#[test]
fn faulty_and_ambiguous_rows_are_refused_with_their_line() {
    for (text, line, cause) in [
        ("x,y\n0,0\n1,n/a\n1,1\n0,1", 3, "\"n/a\" in column 2"),
        ("about 0.5,0\n1,0\n1,1\n0,1", 1, "\"about 0.5\" in column 1"),
        ("n/a 0\n1 0\n1 1\n0 1", 1, "\"n/a\" in column 1"),
        (",0\n1,0\n1,1\n0,1", 1, "column 1 is empty"),
        ("0,0\n#DIV/0!,0\n1,1\n0,1", 2, "#DIV/0!"),
        ("0,0\n1,0\n1,1\n0,1\n0.5", 5, "column 2 is empty"),
        ("0,0\n1,0\n1,1\n0,1\nNA,NA", 5, "\"NA\""),
        ("0,0\n1,0\nlost\n1,1\n0,1", 3, "\"lost\""),
        ("0,0\n1,NaN\n1,1\n0,1", 2, "not finite"),
        ("0,0\n1e999,0\n1,1\n0,1", 2, "not finite"),
        ("0,0\n1,5,0\n1,1\n0,1", 2, "a number in column 3"),
        ("0;0\n(1.5);0\n1;1\n0;1", 2, "\"(1.5)\""),
        ("0;0\n1.234,5;0\n1;1\n0;1", 2, "thousands"),
        ("-1.500,5;0,25\n0,5;-2.250,25\n4.000,5;0,5", 1, "thousands"),
        ("-1.500,5 0,25\n0,5 -2.250,25\n4.000,5 0,5", 1, "thousands"),
        ("7,0mm,0\n7,1mm,0\n7,1mm,1", 1, "\"0mm\" is not a number"),
        ("0;0\n1.234;0\n1,5;1\n0;1", 3, "one on line 2 has a point"),
        ("0\t0\n1,234\t0\n1,500\t900\n0\t900", 2, "decimal mark or a thousands separator"),
        ("x,y\n0,5,0,25\n0,75,0,5\n0,25,0,75", 2, "semicolons"),
        ("0,5,0,25\n0,75,0,5\n0,25,0,75", 1, "semicolons"),
        ("0.1,0,0\n0.2,1,0\n0.3,1,1\n0.4,0,1", 1, "names two of them x and y"),
        ("r,theta\n1,0\n1,2\n1,4", 2, "angle"),
        ("0,0,a\n1,0,\"b\n1,1,c\n0,1,d\"\n0,2,e", 2, "a quote opens here"),
        ("0 0\n1 0\n1 1\n0 1\n0.5 O.5", 5, "\"O.5\""),
        ("1 0 0\n2 1 0\n3 1\n4 0 1", 3, "empty"),
        ("0\n1.5\n2\n3", 1, "a row needs two numbers"),
        ("0,0\n9,0\n9,9\n\n5,1\n6,1\n6,2\n\n7,1\n8,1", 9, "needs 3 points"),
        ("0,0\n1,0\n2,0\n2,1\n\n2,2\n1,2\n0,2\n0,1", 5, "seems to interrupt one curve"),
    ] {
        assert_refused("bad.csv", text, Some(line), cause);
    }
    assert_refused("bad.csv", "", None, "empty");
    assert_refused("bad.csv", "x,y\n", None, "no points");
    assert_refused("bad.csv", "1,1\n1,1\n1,1\n", None, "3 different points");
    assert_refused("book.xlsx", b"PK\x03\x04\x14\x00", None, "save the sheet as CSV");
}

#[test]
fn a_stray_blank_row_is_passed_over_with_a_warning() {
    let reading = read("kite.csv", "-1.5,0\n\n0,-2.25\n4,0\n0,2.25");
    assert_points(&all_corners(&reading)[0], &KITE);
    assert!(reading.warnings()[0].contains("blank line 2"), "{:?}", reading.warnings());
}

#[test]
fn a_row_that_might_be_a_point_is_never_left_out_in_silence() {
    for (text, warning) in [
        ("-1.5,0\n0,-2.25\n#2,-1\n4,0\n0,2.25", "line 3: \"#2,-1\" looks like a point"),
        ("1,-1.5,0\n2,0,-2.25\n#9,2,-1\n3,4,0\n4,0,2.25", "line 3"),
        ("A;-1.5;0\nB;0;-2.25\n%C;2;-1\nD;4;0\nE;0;2.25", "line 3"),
        ("-1.5 0\n0 -2.25\n4 0\n0 2.25\n7 seven", "line 5"),
        ("-1.5 0\n0 -2.25\n4 0\n0 2.25\nChanged 1.1 to 1.0\n0.5 0.25 -> 0.5 0.2", "lines 5–6"),
        ("-1.5 0 1\n0 -2.25\n4 0 -1\n0 2.25 1", "column 3"),
    ] {
        let reading = read("kite.txt", text);
        assert_points(&all_corners(&reading).concat(), &KITE);
        assert_warned(&reading, Some(warning));
    }
    assert_eq!(refusal(read_points_from("p", "1 2\n3 4\n7 seven".as_bytes())).line(), Some(3));
}

#[test]
fn repeated_and_closing_points_are_harmless() {
    for tail in ["-1.5,0", "-1.5,1e-15", "-1.5000001,0", "-1.501,0.001", "-1.5015,-0.00225\n-1.5,0"] {
        let text = format!("-1.5,0\n-1.5,0\n0,-2.25\n4,0\n4,0\n0,2.25\n{tail}");
        assert_points(&all_corners(&read("kite.csv", text))[0], &KITE);
    }
}

#[test]
fn short_sides_that_are_meant_are_kept() {
    for width in [1e-3, 1e-7] {
        let strip = [(0.0, 0.0), (1.0, 0.0), (1.0, width), (0.0, width)];
        assert_points(&all_corners(&read("strip.csv", rows(strip.map(|(x, y)| c(x, y)))))[0], &strip);
    }
    let chamfered = "0.001,0\n1,0\n1,1\n0,1\n0,0.001\n0.001,0";
    assert_eq!(all_corners(&read("chamfer.csv", chamfered))[0].len(), 5);
}

#[test]
fn points_keep_their_rows() {
    let points = read_points_from("p", "re,im\n1,2\n1,2\nNaN,NaN\n\n3,4\n".as_bytes()).unwrap();
    assert_eq!([points[0], points[1], points[3]], [c(1.0, 2.0), c(1.0, 2.0), c(3.0, 4.0)]);
    assert!(points.len() == 4 && points[2].is_nan());
    for (text, expected) in
        [("1,5", c(1.0, 5.0)), ("0,5;1", c(0.5, 1.0)), ("1 -2", c(1.0, -2.0)), ("1-i", c(1.0, -1.0))]
    {
        assert_eq!(read_points_from("p", text.as_bytes()).unwrap(), [expected]);
    }
    assert_eq!(read_points_from("p", "x,y\n".as_bytes()).unwrap(), []);
    assert_eq!(refusal(read_points_from("p", "oops".as_bytes())).line(), Some(1));
}

#[test]
fn samples_are_interpolated_exactly() {
    let points = (0..=16).map(|i| Complex64::cis(TAU * f64::from(i) / 16.0)).map(|z| c(2.0 * z.re, z.im));
    let reading = read_with(&Reader::new().curve(CurveKind::Samples), "ellipse.txt", rows(points));
    assert!(trace(reading.region().outer().unwrap()).all(|z| (c(z.re / 2.0, z.im).norm() - 1.0).abs() < 1e-14));
}

#[test]
fn a_spline_keeps_the_corners_of_an_outline_and_no_others() {
    let spline = |points: &[Complex64]| {
        let reading = read_with(&Reader::new().curve(CurveKind::Spline), "shape.csv", rows(points.iter().copied()));
        all_corners(&reading).remove(0)
    };
    let along = |vertices: &[(f64, f64)], steps: u32| -> Vec<Complex64> {
        let sides = vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(a, b)| (c(a.0, a.1), c(b.0, b.1)));
        sides.flat_map(|(a, b)| (0..steps).map(move |i| a + (b - a) * f64::from(i) / f64::from(steps))).collect()
    };
    let polygons: [&[(f64, f64)]; 4] = [
        &[(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)],
        &[(0.0, 0.0), (2.0, 0.0), (2.0, 1.0), (1.0, 1.0), (1.0, 2.0), (0.0, 2.0)],
        &[(0.0, 0.0), (3.0, 0.0), (2.0, 1.0), (1.0, 1.0)],
        &[(0.0, 0.0), (2.0, 0.0), (2.0, 1.0), (1.0, 2.0), (0.0, 1.0)],
    ];
    for vertices in polygons {
        for steps in [1, 2, 7] {
            assert_points(&spline(&along(vertices, steps)), vertices);
        }
    }
    let arc = |n: u32, count: u32| (0..count).map(move |i| Complex64::cis(TAU * f64::from(i) / f64::from(n)));
    for n in [6, 8, 50] {
        assert_points(&spline(&arc(n, n).collect::<Vec<_>>()), &[]);
    }
    assert_points(&spline(&arc(24, 24).map(|z| c(8.0 * z.re, z.im)).collect::<Vec<_>>()), &[]);
    assert_points(&spline(&arc(20, 11).collect::<Vec<_>>()), &[(1.0, 0.0), (-1.0, 0.0)]);
}
