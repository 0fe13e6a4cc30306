//! Saved maps.

use std::fs;

use koebe::{CircularMap, Complex64, Curve, Error, Region, Solver};

use crate::common::exact::{Exact, scattered};
use crate::common::{c, example};
use crate::solve;

fn bits(values: Vec<Complex64>) -> Vec<[u64; 2]> {
    values.iter().map(|z| [z.re.to_bits(), z.im.to_bits()]).collect()
}

#[test]
fn a_loaded_map_evaluates_bit_for_bit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.koebe");
    let hole = koebe::Circle { center: c(0.3, 0.4), radius: 0.2 };
    for exact in [
        Exact::smooth(scattered(20, 3.0, 1), false, 1),
        Exact::lens(1.4, vec![hole], true),
        Exact::cracked_disc(0.4, vec![hole]),
        Exact::airfoils(scattered(14, 1.0, 1), 1),
    ] {
        let map = solve(&exact.region, 1e-9);
        map.save(&path).unwrap();
        let loaded = CircularMap::load(&path).unwrap();
        assert_eq!(
            (loaded.circles(), loaded.alpha(), loaded.error_estimate()),
            (map.circles(), map.alpha(), map.error_estimate())
        );
        assert_eq!(loaded.report().sweeps().len(), map.report().sweeps().len());
        let images = exact.images(200);
        let points = map.inverse(&images);
        assert_eq!(bits(loaded.inverse(&images)), bits(points.clone()));
        assert_eq!(bits(loaded.eval(&points)), bits(map.eval(&points)));
        assert_eq!(bits(loaded.derivative(&points)), bits(map.derivative(&points)));
    }
}

#[test]
fn damaged_and_foreign_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.koebe");
    solve(&example(1).region, 1e-3).save(&path).unwrap();
    let good = fs::read(&path).unwrap();
    let message = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        match CircularMap::load(&path) {
            Err(Error::Read(error)) => error.to_string(),
            other => panic!("{other:?}"),
        }
    };
    for at in (12..good.len()).step_by(97) {
        assert!(message(&good[..at]).contains("damaged"));
        let mut flipped = good.clone();
        flipped[at] ^= 4;
        assert!(message(&flipped).contains("damaged"));
    }
    assert!(message(b"").contains("not a saved map"));
    assert!(message(b"{\"holes\": []}").contains("not a saved map"));
    assert!(message(&[&good[..8], &[3, 0, 0, 0], &good[12..]].concat()).contains("version 3"));
    assert!(matches!(CircularMap::load(folder.path().join("missing")), Err(Error::Io { .. })));
}

#[test]
fn a_map_goes_to_bytes_and_back() {
    let reference = example(3);
    let bytes = solve(&reference.region, 1e-10).to_bytes();
    assert!(crate::common::circle_error(&CircularMap::from_bytes(&bytes).unwrap(), &reference.circles) < 1e-10);
    assert!(matches!(CircularMap::from_bytes(&bytes[..bytes.len() - 1]), Err(Error::Read(_))));
}

/// A saved map with one text replaced by another of the same length, and its checksum made good.
fn edited(mut bytes: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|text| text == old.as_bytes()).unwrap();
    bytes[at..at + old.len()].copy_from_slice(new.as_bytes());
    let end = bytes.len() - 4;
    let checksum = crc32fast::hash(&bytes[..end]);
    bytes[end..].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[test]
fn a_saved_region_and_frame_are_trusted() {
    let discs = [0.0, 3.0].map(|x| koebe::Curve::circle(c(x, 0.0), 1.0));
    let saved = solve(&koebe::Region::unbounded(discs).unwrap(), 1e-10).to_bytes();
    // These stand for a release whose checks let discs touch, and for one that chose its frames otherwise.
    let touching = CircularMap::from_bytes(&edited(saved.clone(), "[3.0,", "[2.0,")).unwrap();
    assert!((touching.eval(&[c(0.0, 2.0)])[0] - c(0.0, 2.0)).norm() < 1e-9);
    let rescaled = CircularMap::from_bytes(&edited(saved.clone(), "\"scale\":2.0", "\"scale\":4.0")).unwrap();
    assert!((rescaled.circles()[1].center - 6.0).norm() < 1e-9);
    let senseless = CircularMap::from_bytes(&edited(saved, "\"scale\":2.0", "\"scale\":0.0"));
    assert!(senseless.unwrap_err().to_string().contains("damaged"));
}

#[test]
fn openings_that_make_no_sense_are_refused_or_harmless() {
    let saved = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version2/crack.koebe")).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut bytes = saved.clone();
        let at = bytes.len() - 4 - 8 * rng.usize(1..900);
        let words = [0, 1, 7, u64::MAX, 0.5f64.to_bits(), (-3.0f64).to_bits(), f64::NAN.to_bits()];
        bytes[at..at + 8].copy_from_slice(&words[rng.usize(..words.len())].to_le_bytes());
        match CircularMap::from_bytes(&edited(bytes, "KOEBE", "KOEBE")) {
            Ok(map) => drop(map.inverse(&map.eval(&[c(-0.7, 0.0), c(-0.4, 0.0), c(0.1, 0.1)]))),
            Err(error) => assert!(error.to_string().contains("damaged"), "{error}"),
        }
    }
}

// The files in `tests/data/version1` and `version2` stand for those that users have saved. Never rewrite them.

#[test]
fn a_map_of_format_version_1_opens() {
    let map = CircularMap::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version1/lens.koebe")).unwrap();
    let exact = Exact::lens(1.4, vec![koebe::Circle { center: c(0.3, 0.4), radius: 0.2 }], true);
    let errors = exact.errors(&map);
    assert!(
        errors.circles < 1e-8 && errors.values < 1e-8 && errors.inverse < 1e-7 && errors.derivatives < 1e-5,
        "{errors:?}"
    );
    assert_eq!((map.tolerance(), map.alpha()), (1e-8, Some(Complex64::ZERO)));
    assert!(map.error_estimate() < 1e-8 && map.report().sweeps().len() > 1);
    assert!(
        crate::common::distance(&map.prevertices(koebe::Boundary::Outer).unwrap(), &[c(1.0, 0.0), c(-1.0, 0.0)]) < 1e-8
    );
}

#[test]
fn a_shifted_unbounded_map_of_format_version_1_opens() {
    // The outside of the ellipse with semi-axes 300 and 100 about 5000 − 7000i.
    let map = CircularMap::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version1/ellipse.koebe")).unwrap();
    let (center, w) = (c(5000.0, -7000.0), c(150.0, 250.0));
    assert!((map.eval(&[center + w + 20_000.0 / w])[0] - (center + w)).norm() < 1e-7);
    assert!((map.circles()[0].radius - 200.0).abs() < 1e-7);
}

#[test]
fn maps_of_format_version_2_open() {
    let disc = koebe::Circle { center: c(0.3, 0.4), radius: 0.2 };
    let beside = koebe::Circle { center: c(0.3, -1.4), radius: 0.3 };
    for (name, exact) in
        [("crack", Exact::cracked_disc(0.4, vec![disc])), ("arc", Exact::plate(0.0, 0.3, vec![beside]))]
    {
        let map =
            CircularMap::load(format!("{}/tests/data/version2/{name}.koebe", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let errors = exact.errors_at(&map, exact.distinct_images(600));
        assert!(errors.circles < 1e-8 && errors.values < 1e-8 && errors.inverse < 1e-7, "{name}: {errors:?}");
    }
}

#[test]
fn a_region_of_format_version_1_opens() {
    let saved = koebe::Region::from_json(include_str!("../data/version1/region.json")).unwrap();
    assert_eq!(saved.alpha(), Some(c(0.0, 5.0)));
    let curves = every_kind_of_curve();
    assert_eq!(saved.holes().len() + 1, curves.len());
    for (saved, curve) in saved.holes().iter().chain(saved.outer()).zip(curves) {
        assert_eq!(saved.corners(), curve.corners());
        assert!((0..20).map(|k| 0.32 * k as f64).all(|t| (saved.point(t) - curve.point(t)).norm() < 1e-13));
    }
}

fn every_kind_of_curve() -> Vec<koebe::Curve> {
    use koebe::{Curve, Piece};
    let diamond = |x: f64| [c(x + 1.0, 0.0), c(x, 0.7), c(x - 1.0, 0.0), c(x, -0.5)];
    let hump = Piece::from_fn(|s| c(10.0 - 2.0 * s, (std::f64::consts::PI * s).sin()));
    vec![
        Curve::ellipse(c(-12.0, 0.0), [1.0, 0.5], 0.3),
        Curve::samples(diamond(-9.0)),
        Curve::polygon(diamond(-6.0)),
        Curve::arcs(diamond(-3.0)),
        Curve::spline(diamond(0.0), &[2]),
        Curve::path("M2 0 Q3 2 4 0 A1 0.5 0 0 0 2 0 Z"),
        Curve::from_fn(|t| 6.0 + Complex64::from_polar(0.8 + 0.1 * (3.0 * t).cos(), t)),
        Curve::from_pieces([Piece::line(c(8.0, 0.0), c(10.0, 0.0)), hump]),
        Curve::circle(Complex64::ZERO, 20.0),
    ]
}

#[test]
fn a_map_that_takes_a_point_to_one_is_the_plain_one_turned_and_is_saved_so() {
    let outer = Curve::polygon([c(0.0, 0.0), c(2.0, 0.0), c(2.0, 1.0), c(1.0, 1.0), c(1.0, 2.0), c(0.0, 2.0)]);
    for hole in [Curve::circle(c(1.5, 0.5), 0.2), Curve::slit([c(1.3, 0.3), c(1.7, 0.6)])] {
        let region = Region::bounded(outer.clone(), [hole]).unwrap().with_alpha(c(0.5, 0.6)).unwrap();
        let plain = Solver::new().tolerance(1e-12).solve(&region).unwrap();
        let turned = Solver::new().solve_to_one(&region, c(1.0, 1.0)).unwrap();
        let saved = CircularMap::from_bytes(&turned.to_bytes()).unwrap();
        assert!(saved.to_one() == Some(c(1.0, 1.0)) && plain.to_one().is_none() && saved.error_estimate() <= 1e-10);
        let points = [c(1.0, 1.0), c(0.3, 1.5), c(1.9, 0.1), c(0.0, 0.7)];
        let (exact, images) = (plain.eval(&points), saved.eval(&points));
        assert_eq!(images, turned.eval(&points));
        assert!(
            images.iter().zip(&exact).all(|(image, plain)| (image - plain / exact[0]).norm() < 1e-10),
            "{images:?}"
        );
        assert!((saved.circles()[0].center - plain.circles()[0].center / exact[0]).norm() < 1e-10);
        assert!((saved.derivative(&points)[1] - plain.derivative(&points)[1] / exact[0]).norm() < 1e-9);
        assert!(saved.inverse(&images).iter().zip(points).all(|(back, z)| (back - z).norm() < 1e-7));
    }
}
