//! Slits: what is one, what is refused, and their place in the region file.

use std::f64::consts::PI;

use koebe::{Piece, RegionErrorKind as Kind};

use super::*;

fn outside(path: &str) -> koebe::Result<Region> {
    Region::unbounded([Curve::path(path)])
}

#[test]
fn the_parameter_runs_out_and_back() {
    let slit = Curve::slit(points([(0.0, 0.0), (1.0, 0.0), (1.0, 0.0), (1.0, 1.0)]));
    let along = [0.0, 0.25, 0.5, 1.0, 1.5, 1.75].map(|half_turns| slit.point(PI * half_turns));
    assert_eq!(along, points([(0.0, 0.0), (0.5, 0.0), (1.0, 0.0), (1.0, 1.0), (1.0, 0.0), (0.5, 0.0)]));
    let region = Region::bounded(Curve::circle(C::ZERO, 3.0), [slit]).unwrap();
    assert!(
        points([(0.5, 0.0), (0.5, 1e-15), (0.5, -1e-9), (0.9, 0.1), (1.0, 1.0)]).iter().all(|&z| region.contains(z))
    );
    assert_refused(region.with_alpha(z(1.0, 0.5)), Kind::Alpha, z(1.0, 0.5), 0.0);
}

#[test]
fn branches_may_be_taken_either_way_round_and_from_anywhere() {
    let cross =
        points([(0.0, 0.0), (1.0, 0.0), (0.0, 0.0), (0.0, 1.0), (0.0, 0.0), (-1.0, 0.0), (0.0, 0.0), (0.0, -1.0)]);
    let flag = points([
        (0.0, 0.0),
        (1.0, 0.0),
        (2.0, -1.0),
        (3.0, -1.0),
        (2.0, -1.0),
        (2.0, -2.0),
        (2.0, -1.0),
        (1.0, 0.0),
        (0.0, 1.0),
    ]);
    for mut vertices in [cross.to_vec(), flag.to_vec()] {
        for step in 0..2 * vertices.len() {
            if step == vertices.len() {
                vertices.reverse();
            }
            vertices.rotate_left(1);
            let outcome = Region::unbounded([Curve::polygon(vertices.clone())]);
            // The flag's two branches are out of turn.
            assert_eq!(outcome.is_ok(), vertices.len() == cross.len(), "{vertices:?}");
        }
    }
    for start in 0..flag.len() {
        let mut vertices = flag;
        vertices.swap(3, 5);
        vertices.rotate_left(start);
        Region::unbounded([Curve::polygon(vertices)]).unwrap();
    }
}

#[test]
fn accidents_are_refused_with_their_place() {
    let slit = |d: &str| Region::unbounded([Curve::slit_path(d)]);
    assert_refused(slit("M0 0 H2 V1 H1 V-1"), Kind::SelfCrossing, C::ONE, 1e-9);
    assert_refused(slit("M0 0 H2 V1 H1 V0"), Kind::SelfCrossing, C::ONE, 1e-9);
    assert_refused(slit("M0 0 H1 V1 Z"), Kind::SelfCrossing, C::ZERO, 1e-9);
    assert_refused(slit("M0 0 C3 3 -2 3 1 0"), Kind::SelfCrossing, z(0.5, 0.6), 0.1);
    assert_refused(outside("M0 0 H1 H0 H-1 H0 V1 V0 V-1 Z"), Kind::SelfCrossing, C::ZERO, 0.0);
    assert_refused(outside("M0 0 H1 V1 H0 V0 L-1 0.5 L0.5 0.5 L-1 0.5 Z"), Kind::SelfCrossing, z(0.0, 0.5), 1e-9);

    let (circle, bar) = (Curve::circle(C::ZERO, 1.0), |from: f64, to: f64| Curve::slit([z(from, 0.0), z(to, 0.0)]));
    assert_refused(Region::unbounded([circle.clone(), bar(1.0, 2.0)]), Kind::Touching, C::ONE, 1e-9);
    assert_refused(Region::unbounded([bar(0.0, 1.0), bar(1.0, 2.0)]), Kind::Touching, C::ONE, 1e-9);
    assert_refused(
        Region::unbounded([bar(0.0, 2.0), Curve::slit([z(1.0, -1.0), z(1.0, 2.0)])]),
        Kind::Crossing,
        C::ONE,
        1e-9,
    );
    assert_refused(Region::bounded(circle.clone(), [bar(0.5, 2.0)]), Kind::Crossing, C::ONE, 1e-9);
    assert_eq!(refusal(Region::unbounded([circle, bar(0.0, 0.5)])).kind(), Kind::NestedHoles);
    assert_eq!(refusal(inside(bar(0.0, 1.0))).kind(), Kind::Spike);
    for few in [vec![], vec![C::ONE], vec![C::ONE; 2], vec![C::ONE, z(f64::NAN, 0.0)]] {
        assert!(Region::unbounded([Curve::slit(few)]).is_err());
    }
}

#[test]
fn a_file_with_slits_has_version_2_and_survives_a_round_trip() {
    let read = Region::from_json(include_str!("../data/version2/region.json")).unwrap();
    let expected = [
        Curve::slit(points([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)])),
        Curve::slit_path("M 4 0 A 1 1 0 0 1 2 0"),
        Curve::path("M-3 0 H-2 L-1 -1 L-2 0 V1 Z"),
    ];
    let text = read.to_json();
    assert!(text.contains("\"version\": 2") && text.contains("\"slit\""), "{text}");
    for region in [Region::from_json(&text).unwrap(), read] {
        for (hole, expected) in region.holes().iter().zip(&expected) {
            assert!((0..20).all(|t| hole.point(f64::from(t)) == expected.point(f64::from(t))));
        }
    }
    assert!(inside(Curve::circle(C::ZERO, 1.0)).unwrap().to_json().contains("\"version\": 1"));
    let neither = Region::from_json(r#"{"holes": [{"type": "slit"}]}"#).unwrap_err().to_string();
    assert!(neither.contains("hole 0") && neither.contains("`points`"), "{neither}");
}

#[test]
fn a_way_back_that_strays_anywhere_is_no_slit() {
    let bump = |s: f64| 0.1 * (-((s - 0.62) / 0.01).powi(2)).exp();
    let pieces = [Piece::from_fn(|s| z(s, 0.0)), Piece::from_fn(|s| z(1.0 - s, bump(s)))];
    refusal(Region::unbounded([Curve::from_pieces(pieces)]));
}
