//! DXF, against the closed forms of its entities.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use koebe::Boundary;

use super::*;

/// The lines of groups that are written one after another, with spaces between codes and values.
fn lines(groups: &str) -> String {
    groups.split_whitespace().map(|word| format!("{word}\r\n")).collect()
}

pub fn with_blocks(blocks: &str, entities: &str) -> String {
    lines(&format!("0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"))
}

/// The first entity is on line 12.
fn dxf(entities: &str) -> String {
    with_blocks("", entities)
}

#[track_caller]
fn only_curve(text: String) -> Curve {
    let reading = read("a.dxf", &text);
    assert!(reading.region().holes().is_empty() && reading.warnings().is_empty(), "{:?}", reading.warnings());
    reading.region().outer().unwrap().clone()
}

fn spline(degree: usize, knots: &[f64], points: &[(f64, f64, f64)]) -> String {
    let knots: String = knots.iter().map(|knot| format!(" 40 {knot}")).collect();
    let points: String = points.iter().map(|(x, y, weight)| format!(" 10 {x} 20 {y} 30 0 41 {weight}")).collect();
    format!("0 SPLINE 70 8 71 {degree}{knots}{points}")
}

#[test]
fn every_way_to_draw_a_half_disc_gives_it_exactly() {
    let base = "0 LINE 10 1 20 1 11 5 21 1";
    let w = FRAC_1_SQRT_2;
    let quarters = [(5.0, 1.0, 1.0), (5.0, 3.0, w), (3.0, 3.0, 1.0), (1.0, 3.0, w), (1.0, 1.0, 1.0)];
    let cubic = [(5.0, 1.0, 3.0), (5.0, 5.0, 1.0), (1.0, 5.0, 1.0), (1.0, 1.0, 3.0)];
    for entities in [
        format!("0 ARC 10 3 20 1 40 2 50 0 51 180 {base}"),
        format!("0 ARC 10 3 20 1 40 2 50 360 51 90 {base} 0 ARC 10 3 20 1 40 2,0 50 90 51 180"),
        format!("{base} 0 ARC 10 -3 20 1 40 2 210 0 220 0 230 -1 50 0 51 180"),
        format!("{base} 0 ELLIPSE 10 3 20 1 11 0 21 2 40 1 41 {} 42 {}", 1.5 * PI, 0.5 * PI),
        format!("{base} 0 ELLIPSE 10 3 20 1 11 -2 21 0 40 1 230 -1 41 0 42 {PI}"),
        "0 LWPOLYLINE 70 1 10 1 20 1 10 5 20 1 42 1 0 EOF".into(),
        "0 LWPOLYLINE 90 2 70 1 10 1 20 1 10 5 20 1 42 1".into(),
        "0 LWPOLYLINE 90 3 70 0 10 1 20 1 42 -1 10 5 20 1 10 1 20 1".into(),
        "0 LWPOLYLINE 70 129 10 -1 20 1 10 -5 20 1 42 -1 230 -1".into(),
        "0 POLYLINE 70 1 10 0 20 0 0 VERTEX 10 1 20 1 0 VERTEX 70 16 10 9 20 9 0 VERTEX 10 5 20 1 42 1 0 SEQEND".into(),
        format!("{base} {}", spline(2, &[0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0], &quarters)),
        format!("{base} {}", spline(3, &[0.0, 0.0, 0.0, 0.0, 7.0, 7.0, 7.0, 7.0], &cubic)),
    ] {
        let curve = only_curve(dxf(&entities));
        let is_on_arc = |z: Complex64| ((z - c(3.0, 1.0)).norm() - 2.0).abs() < 1e-12 && z.im > 1.0;
        assert!(trace(&curve).all(|z| is_on_arc(z) || (z.im - 1.0).abs() < 1e-12), "{entities}");
        assert!(trace(&curve).any(|z| z.im > 2.99) && curve.corners().len() == 2, "{entities}");
    }
}

#[test]
fn splines_follow_their_knots() {
    // The control points of (t, t⁴) are its blossom's values: the means and the products of four knots in a row.
    let knots = [-4.0, -3.0, -2.5, -2.0, -1.0, 0.25, 1.0, 2.0, 3.0, 3.5, 4.0];
    let control = |four: &[f64]| (four.iter().sum::<f64>() / 4.0, four.iter().product(), 1.0);
    let points: Vec<_> = knots[1..10].windows(4).map(control).collect();
    let curve = only_curve(dxf(&(spline(4, &knots, &points) + " 0 LINE 10 -1 20 1 11 1 21 1")));
    assert!(trace(&curve).all(|z| (z.im - z.re.powi(4)).abs() < 1e-12 || (z.im - 1.0).abs() < 1e-12));
    assert!(trace(&curve).any(|z| z.im < 1e-6) && curve.corners().len() == 2);

    // Through three points with no curvature at the ends, y = (3x − x³)/2 up to the middle one.
    let fit = "0 SPLINE 71 3 11 0 21 0 11 1 21 1 11 2 21 0";
    let arch = only_curve(dxf(&format!("{fit} 0 LINE 10 0 20 0 11 2 21 0")));
    let height = |z: &Complex64| (z.im - (3.0 * z.re - z.re.powi(3)) / 2.0).abs();
    assert!(trace(&arch).filter(|z| z.re < 1.0 && z.im > 0.0).all(|z| height(&z) < 1e-12));
    let upright = only_curve(dxf(&format!("{fit} 12 0 22 5 13 0 23 -5 0 LINE 10 0 20 0 11 2 21 0")));
    assert!((upright.point(1e-7).arg() - 0.5 * PI).abs() < 1e-6);
    assert!(only_curve(dxf(&format!("{fit} 11 1 21 -1 70 1"))).corners().is_empty());
}

#[test]
fn inserts_place_their_blocks() {
    let blocks = "0 BLOCK 2 Tri 10 1 20 1 0 LWPOLYLINE 70 1 10 1 20 1 10 3 20 1 10 1 20 2 0 ENDBLK \
                  0 BLOCK 2 outer 0 INSERT 2 TRI 10 1 20 0 0 ENDBLK 0 BLOCK 2 unused 0 CIRCLE 10 0 20 0 40 9 0 ENDBLK";
    for (insert, expected) in [
        ("2 Tri 10 5 20 6", [(5.0, 6.0), (7.0, 6.0), (5.0, 7.0)]),
        ("2 Tri 10 5 20 6 41 -2 42 3 50 90", [(5.0, 6.0), (5.0, 2.0), (2.0, 6.0)]),
        ("2 Tri 10 5 20 6 230 -1", [(-5.0, 6.0), (-7.0, 6.0), (-5.0, 7.0)]),
        ("2 Outer 50 180 66 1 0 ATTRIB 1 A 0 SEQEND", [(-1.0, 0.0), (-3.0, 0.0), (-1.0, -1.0)]),
    ] {
        assert_points(&corners(&only_curve(with_blocks(blocks, &format!("0 INSERT {insert}")))), &expected);
    }
    let grid = with_blocks(blocks, "0 CIRCLE 10 0 20 0 40 50 0 INSERT 2 Tri 41 2 50 90 70 2 71 2 44 10 45 5");
    let reading = read("a.dxf", grid);
    let starts: Vec<Complex64> = reading.region().holes().iter().map(|hole| hole.point(0.0)).collect();
    assert_points(&starts, &[(0.0, 0.0), (0.0, 10.0), (-5.0, 0.0), (-5.0, 10.0)]);
    assert!(reading.source(Boundary::Hole(3)).unwrap().contains("LWPOLYLINE on line 14, by the INSERT on line"));
}

#[test]
fn what_is_hidden_is_not_read_and_what_is_no_edge_draws_a_warning() {
    let layers = "0 SECTION 2 TABLES 0 LAYER 2 Off 62 -7 0 LAYER 2 Frozen 70 1 0 LAYER 2 Axes 6 Center2 0 ENDSEC";
    let blocks = "0 BLOCK 2 dot 0 CIRCLE 8 0 10 0 20 0 40 1 0 ENDBLK";
    for (extra, warning) in [
        ("0 CIRCLE 8 OFF 10 0 20 0 40 1", None),
        ("0 CIRCLE 60 1 10 0 20 0 40 1", None),
        ("0 INSERT 8 Frozen 2 dot", None),
        ("0 INSERT 8 Off 2 dot", None),
        ("0 CIRCLE 10 0 20 0 40 5", None),
        ("0 CIRCLE 8 Axes 10 0 20 0 40 1", Some("centre line")),
        ("0 CIRCLE 67 1 10 0 20 0 40 9", Some("paper space")),
        ("0 MTEXT 1 a 0 MTEXT 1 b", Some("and 1 more: MTEXT is left out")),
        ("0 LINE 10 0 20 0 11 1 21 1", Some("an open line")),
    ] {
        let text =
            lines(&format!("999 comment {layers}")) + &with_blocks(blocks, &format!("0 CIRCLE 10 0 20 0 40 5 {extra}"));
        let reading = read("a.txt", text);
        assert!(reading.region().holes().is_empty() && reading.region().outer().unwrap().point(0.0) == c(5.0, 0.0));
        assert_warned(&reading, warning);
    }
}

#[test]
fn faults_are_named_with_their_line() {
    for (entities, line, cause) in [
        ("0 CIRCLE 10 0 20 0 40 wide", 18, "\"wide\" in group 40"),
        ("0 CIRCLE 10 0 20 0", 12, "CIRCLE: group 40 is missing"),
        ("0 CIRCLE 10 0 20 0 40 -1", 12, "negative"),
        ("0 CIRCLE 10 0 20 0 40 1 220 1 230 0", 12, "xy plane"),
        ("0 LINE 10 0 20 0 30 0 11 1 21 0 31 1", 12, "xy plane"),
        ("0 CIRCLE 10 0.5 0.5 40 1", 15, "not a group code"),
        ("0 INSERT 2 absent", 12, "\"absent\" is not in this file"),
        ("0 SPLINE 71 1 40 0 40 1 10 0 20 0 10 1 20 1", 12, "4 knots"),
        ("0 LWPOLYLINE 10 0 20 0 10 1", 12, "2 x and 1 y"),
    ] {
        assert_refused("a.dxf", dxf(entities), Some(line), cause);
    }
    assert_refused("a.dxf", dxf("0 HATCH 70 1"), None, "no closed outline; line 12: HATCH is left out");
    assert_refused("a.dxf", lines("0 SECTION 2 ENTITIES 0 CIRCLE 10 0 20 0 40 1"), None, "cut short");
}
