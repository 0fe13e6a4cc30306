//! Saved maps.

use std::fs;

use koebe::{CircularMap, Complex64, Error};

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
    for exact in [Exact::smooth(scattered(20, 3.0, 1), false, 1), Exact::lens(1.4, vec![hole], true)] {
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
    assert!(message(&[&good[..8], &[2, 0, 0, 0], &good[12..]].concat()).contains("version 2"));
    assert!(matches!(CircularMap::load(folder.path().join("missing")), Err(Error::Io { .. })));
}
