//! Loose lines, keyholes and outlines that are drawn twice.

use fastrand::Rng;
use koebe::Reader;

use super::*;

const SQUARE: [(f64, f64); 4] = [(0.0, 0.0), (9.0, 0.0), (9.0, -9.0), (0.0, -9.0)];

fn stroked(paths: &[&str]) -> String {
    let paths: String = paths.iter().map(|d| format!("<path d='{d}'/>")).collect();
    format!("<svg fill='none' stroke='black'>{paths}</svg>")
}

#[test]
fn lines_join_in_any_order_and_direction() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..200 {
        let count = rng.usize(3..12);
        let vertex = |i: usize| Complex64::from_polar(5.0 + (i % 2) as f64, TAU * (i % count) as f64 / count as f64);
        let mut sides: Vec<[usize; 2]> = (0..count).map(|i| [i, (i + 1) % count]).collect();
        sides.push(sides[rng.usize(..count)]);
        sides.iter_mut().for_each(|side| rng.shuffle(side));
        rng.shuffle(&mut sides);
        let path = |[a, b]: [Complex64; 2]| format!("M{} {}L{} {}", a.re, -a.im, b.re, -b.im);
        let paths: Vec<String> = sides.iter().map(|side| path(side.map(vertex))).collect();
        let reading = read("a.svg", stroked(&paths.iter().map(String::as_str).collect::<Vec<_>>()));
        let found = all_corners(&reading).concat();
        assert!(found.len() == count && (0..count).all(|i| found.contains(&vertex(i))), "{paths:?}");
        assert_warned(&reading, None);
    }
}

#[test]
fn lines_that_bound_nothing_do_not_spoil_the_outline() {
    let sides = ["M0 0H9", "M9 0V9H0", "M0 0V9"];
    for (extra, warning) in [
        ("M9 0h3 M12 0v3", Some("and 1 more: an open line")),
        ("M0 0L9 0 M4 4h1e-12", None),
        ("M9 0L4 4L0 9", Some("an open line")),
        ("M0 0H9V9H0z", None),
    ] {
        let reading = read("a.svg", stroked(&[&sides[..], &[extra]].concat()));
        assert_points(&all_corners(&reading).concat(), &SQUARE);
        assert_warned(&reading, warning);
    }
    let bridged = read("a.svg", stroked(&[&sides[..], &["M0 0L3 3", "M3 3H6V6", "M3 3L6 6"]].concat()));
    assert_points(&all_corners(&bridged)[1], &[(3.0, -3.0), (6.0, -3.0), (6.0, -6.0)]);
}

#[test]
fn a_gap_of_rounding_is_closed_and_a_real_one_named() {
    let joined = read("a.svg", stroked(&["M0 0H9", "M9.001 0L9 9H0", "M0 9V0.0000001"]));
    assert!(all_corners(&joined)[0].len() == 4 && joined.warnings()[0].contains("gaps of up to 1.0e-3"));

    assert_refused("a.svg", stroked(&["M0 0H1e-320", "M0 0V1e-320"]), None, "no closed path");

    let broken = read("a.svg", stroked(&["M1 0H9", "M9 0V9H0", "M0 9V0", "M4 4h1v1z"]));
    assert!(broken.warnings()[0].contains("ends at (0, 0) and at (1, 0)"), "{:?}", broken.warnings());
}

#[test]
fn only_lines_that_are_seen_are_joined() {
    let unseen = "<svg><line x2='9'/><line x1='9' y2='9'/><line y1='9'/><circle cx='2' cy='2' r='1'/></svg>";
    assert!(read("a.svg", unseen).region().holes().is_empty());
    // Filled by default, each half would close by itself.
    let halves = "<svg stroke='red'><path d='M0 0H9V9'/><path d='M9 9H0V0'/></svg>";
    assert_points(&all_corners(&read("a.svg", halves)).concat(), &SQUARE);
    for speck in ["M4 4l.4 .1z", "M4 4l-.9 0c.3 0 .6 0 .9 0z"] {
        for text in [format!("<svg><path d='M0 0H9V9H0z{speck}'/></svg>"), stroked(&["M0 0H9V9H0z", speck])] {
            assert_points(&all_corners(&read("a.svg", text)).concat(), &SQUARE);
        }
    }
}

#[test]
fn a_keyhole_is_an_outline_and_its_holes() {
    for d in ["M0 0H9V9H0V0L3 3V6H6V3H3z", "M0 0H9V9H0V0L1 2Q2 2 3 3V6H6V3H3Q2 2 1 2z", "m0 0h9v9h-9v-6h3v3h3v-3h-6z"] {
        let reading = read("a.svg", format!("<svg><path d='{d}'/></svg>"));
        let curves = all_corners(&reading);
        assert_points(&curves[0], &SQUARE);
        assert_points(&curves[1], &[(3.0, -3.0), (3.0, -6.0), (6.0, -6.0), (6.0, -3.0)]);
        assert_warned(&reading, None);
    }
    let two = read("a.svg", "<svg><path d='M0 0H9V9H0V0L1 1V3L3 3L5 5V7H7L5 5L3 3L3 1H1z'/></svg>");
    assert_eq!(two.region().holes().len(), 2);
    assert!(
        corners(read("a.svg", "<svg><path d='M0 0H9V9H0V0L3 3z'/></svg>").region().outer().unwrap())
            .contains(&c(3.0, -3.0))
    );
    assert_refused("a.svg", "<svg><path d='M0 0H9V9H0V0L-3 -3z'/></svg>", None, "spike");
}

#[test]
fn an_outline_drawn_twice_is_one_and_a_thin_ring_is_two() {
    let with_circle =
        |other: &str| Reader::new().read_from([("a.svg", format!("<svg><circle r='4'/>{other}</svg>").as_bytes())]);
    for copy in [
        "<path d='M0 4A4 4 0 0 0 0 -4A4 4 0 0 0 0 4'/>",
        "<circle r='4' cx='.001'/>",
        "<circle r='2' transform='scale(-2)'/>",
    ] {
        assert!(with_circle(copy).unwrap().region().holes().is_empty(), "{copy}");
    }
    assert_eq!(with_circle("<circle r='3.999'/>").unwrap().region().holes().len(), 1);
    assert!(refusal(with_circle("<circle r='4' cx='.1'/>")).to_string().contains("crosses"));
}

#[test]
fn an_outline_with_a_narrow_notch_is_no_copy() {
    let sides =
        |notch: &str| (1..200).map(|k| format!("L{k} 0{}", if k == 101 { notch } else { "" })).collect::<String>();
    let path = |notch: &str| format!("<path d='M0 0{}L200 200L0 200Z'/>", sides(notch));
    let text = format!("<svg>{}{}</svg>", path(""), path("L101.1 20L101.2 0"));
    assert!(refusal(try_read(&Reader::new(), "a.svg", text)).region_error().is_some());
}
