//! Airfoil tables, against the NACA four-digit formula.

use std::f64::consts::PI;

use koebe::{CurveKind, Reader, Side};

use super::*;

/// The x⁴ coefficients of the thickness: the original, which leaves the edge open, and the one that closes it.
const OPEN: f64 = 0.1015;
const CLOSED: f64 = 0.1036;

const CLASSIC_STATIONS: [f64; 18] =
    [0.0, 0.0125, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0];

fn half_thickness(x: f64, thickness: f64, edge: f64) -> f64 {
    5.0 * thickness * (0.2969 * x.sqrt() - 0.126 * x - 0.3516 * x * x + 0.2843 * x.powi(3) - edge * x.powi(4))
}

fn section(stations: &[f64], thickness: f64, edge: f64) -> Vec<Complex64> {
    let upper = stations.iter().map(|&x| c(x, half_thickness(x, thickness, edge)));
    upper.clone().rev().chain(upper.skip(1).map(|z| z.conj())).collect()
}

fn cosine_stations() -> Vec<f64> {
    (0..=40).map(|i| (1.0 - (PI * f64::from(i) / 40.0).cos()) / 2.0).collect()
}

fn selig(points: &[Complex64]) -> String {
    format!("NACA 0012\n{}", rows(points.iter().copied()))
}

/// The largest vertical distance from a symmetric section behind its nose, where the spline itself is good to 1e-6.
fn departure(curve: &Curve, edge: f64) -> f64 {
    let behind = trace(curve).filter(|z| (0.1..1.0).contains(&z.re));
    behind.map(|z| (z.im.abs() - half_thickness(z.re, 0.12, edge)).abs()).fold(0.0, f64::max)
}

#[test]
fn an_airfoil_is_a_spline_with_the_region_outside() {
    let text = selig(&section(&cosine_stations(), 0.12, CLOSED));
    let reading = read("naca.dat", &text);
    assert!(reading.region().outer().is_none() && reading.warnings().is_empty());
    assert_points(&all_corners(&reading)[0], &[(1.0, 0.0)]);
    assert!(departure(&reading.region().holes()[0], CLOSED) < 1e-6);

    assert!(read_with(&Reader::new().side(Side::Inside), "naca.dat", &text).region().outer().is_some());
    assert_eq!(all_corners(&read_with(&Reader::new().curve(CurveKind::Polygon), "naca.dat", &text))[0].len(), 80);
    assert!(read("naca.txt", &text).region().outer().is_none());
    assert!(read("naca.csv", &text).region().outer().is_some());
}

#[test]
fn coarse_noses_are_smooth_and_trailing_edges_are_corners() {
    for thickness in [0.04, 0.06, 0.12, 0.24] {
        let points = section(&CLASSIC_STATIONS, thickness, CLOSED);
        assert_points(&all_corners(&read("naca.dat", selig(&points)))[0], &[(1.0, 0.0)]);
        // The same in a plain list, turned so that nothing can rely on the axes.
        let turned = rows(points.iter().map(|z| z * Complex64::I));
        let reading = read_with(&Reader::new().curve(CurveKind::Spline), "naca.csv", turned);
        assert_points(&all_corners(&reading)[0], &[(0.0, 1.0)]);
    }
}

#[test]
fn a_blunt_edge_gets_a_base() {
    let points = section(&cosine_stations(), 0.12, OPEN);
    let blunt = read("naca.dat", selig(&points));
    assert_points(&all_corners(&blunt)[0], &[(1.0, 0.00126), (1.0, -0.00126)]);
    assert!(blunt.warnings().is_empty());
}

#[test]
fn surfaces_that_cross_are_drawn_to_a_point() {
    // With the x⁴ coefficient too large, drawing together must give back the closed section.
    let reading = read("naca.dat", selig(&section(&cosine_stations(), 0.12, CLOSED + 0.001)));
    assert_points(&all_corners(&reading)[0], &[(1.0, 0.0)]);
    assert!(departure(&reading.region().holes()[0], CLOSED) < 1e-6);
    assert!(reading.warnings()[0].contains("by 0.12 % of the chord"), "{:?}", reading.warnings());
}

#[test]
fn a_gap_or_an_overlap_of_rounding_is_closed_silently() {
    for slip in [2e-5, -2e-5] {
        let mut points = section(&cosine_stations(), 0.12, CLOSED);
        (points[0].im, points[80].im) = (slip, -slip);
        let reading = read("naca.dat", selig(&points));
        assert_points(&all_corners(&reading)[0], &[(1.0, 0.0)]);
        assert!(reading.warnings().is_empty());
    }
}

#[test]
fn a_wide_opening_draws_a_warning_and_a_missing_closing_point_none() {
    let points = section(&CLASSIC_STATIONS, 0.12, CLOSED);
    let cut = read("cut.dat", selig(&points[..30]));
    assert!(cut.warnings()[0].contains("far more than a blunt trailing edge"), "{:?}", cut.warnings());
    assert_points(&all_corners(&cut)[0], &[(1.0, 0.0), (0.6, points[29].im)]);

    let unclosed = read("naca.dat", selig(&points[..34]));
    assert!(unclosed.warnings().is_empty());
    assert_points(&all_corners(&unclosed)[0], &[(1.0, 0.0)]);
}

#[test]
fn lednicer_gives_the_same_curve_as_selig() {
    let expected = Reader::new().read([data("naca2412.dat")]).unwrap().region().to_json();
    let text = std::fs::read_to_string(data("naca2412_lednicer.dat")).unwrap();
    let counts = "21.       21.";
    for (name, text) in [
        ("a.dat", text.clone()),
        ("b.txt", text.replace("\n\n", "\n")),
        ("c.dat", text.replace(counts, "19.0 23.0")),
        ("d.DAT", text.replace(counts, "")),
    ] {
        let reading = read(name, text);
        assert_eq!(reading.region().to_json(), expected, "{name}");
        assert!(reading.warnings().is_empty(), "{name}");
    }
    assert!(read("e.dat", text.replace(counts, "21 25")).warnings()[0].contains("announces 46 points, but 42 follow"));
}

#[test]
fn several_elements_share_a_file() {
    let main = section(&CLASSIC_STATIONS, 0.12, CLOSED);
    let flap = rows(main.iter().map(|z| 0.25 * z + c(1.0, -0.125)));
    let reading = read("blade.dat", format!("Two elements\n-2 3 -2.5 3\n{}999.0 999.0\n{flap}", rows(main)));
    assert!(reading.region().outer().is_none());
    assert_points(&all_corners(&reading).concat(), &[(1.0, 0.0), (1.25, -0.125)]);
}

#[test]
fn other_dat_files_are_point_lists() {
    let ellipse = (0..40).map(|i| Complex64::cis(TAU * f64::from(i) / 40.0)).map(|z| c(4.0 * z.re, z.im));
    let reading = read("ellipse.dat", rows(ellipse));
    assert_eq!(reading.region().outer().unwrap().corners().len(), 40);
    assert_eq!(read("square.dat", "A square\n1 0\n1 1\n0 1\n0 0").region().outer().unwrap().corners().len(), 4);
}

#[test]
fn titles_and_remarks_leave_the_curve_as_it_is() {
    let table = rows(section(&CLASSIC_STATIONS, 0.12, CLOSED));
    let expected = read("a.dat", format!("NACA\n{table}")).region().to_json();
    for title in ["0012", "20-32C AIRFOIL", "12% section", "30P30N", "Wing\n-2 3 -2.5 2.5"] {
        assert_eq!(read("a.dat", format!("{title}\n{table}")).region().to_json(), expected, "{title}");
    }
    for remarks in [
        "25/09/2007",
        "Re Cl\n100000 1.2",
        "\np= 10.5 a0= -2.1\nCm0 -0.05",
        "0.12 -0.03->0301",
        "was\n0.5 0.1 -> 0.5 0.2",
        "\"J. D\n400,000",
    ] {
        let reading = read("a.dat", format!("NACA\n{table}{remarks}"));
        assert_eq!(reading.region().to_json(), expected, "{remarks}");
        assert_warned(&reading, Some("below the table"));
    }
    for damage in ["0.5 ......", "see below", "0.5"] {
        let mut lines: Vec<&str> = table.lines().collect();
        lines[6] = damage;
        assert_refused("a.dat", format!("NACA\n{}\nA remark", lines.join("\n")), Some(8), "column");
    }
}

#[test]
fn a_section_is_an_airfoil_at_any_angle() {
    let main = section(&CLASSIC_STATIONS, 0.12, CLOSED);
    for degrees in [40.0, -90.0, 180.0] {
        let turn = Complex64::cis(f64::to_radians(degrees));
        let tilted = rows(main.iter().map(|z| z * turn + 3.0));
        for before in [String::new(), rows(main.clone()) + "999 999\n", rows(main.clone()) + "\nFlap\n"] {
            let reading = read("a.dat", format!("Wing\n{before}{tilted}"));
            assert!(reading.region().outer().is_none());
            assert_points(&all_corners(&reading).pop().unwrap(), &[(3.0 + turn.re, turn.im)]);
        }
    }
}

#[test]
fn a_short_base_is_kept() {
    let points = section(&CLASSIC_STATIONS, 0.12, CLOSED - 0.0005);
    assert_points(&all_corners(&read("naca.dat", selig(&points)))[0], &[(1.0, 0.0003), (1.0, -0.0003)]);
}

#[test]
fn a_spline_that_would_cross_itself_still_passes_through_the_table() {
    let reading = Reader::new().read([data("cases/spline-crosses.dat")]).unwrap();
    let points = koebe::read_points(data("cases/spline-crosses.dat")).unwrap();
    let (curve, count) = (&reading.region().holes()[0], points.len() - 1);
    assert!((0..count).all(|i| (curve.point(TAU * i as f64 / count as f64) - points[i]).norm() < 1e-14));
    assert_points(&corners(curve), &[(1.0, 0.0)]);
    assert_warned(&reading, Some("would cross itself"));

    let mut crossed = section(&CLASSIC_STATIONS, 0.12, CLOSED);
    crossed[2].im = -0.05;
    assert_refused("a.dat", selig(&crossed), None, "crosses itself");
}
