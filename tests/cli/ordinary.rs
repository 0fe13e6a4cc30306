//! Files as they come from other programs give the right region, with no options.

use super::*;

/// The modulus of the frame between two squares with sides in the ratio 2, from its capacity by elliptic integrals.
fn frame_modulus() -> f64 {
    (-std::f64::consts::TAU / 10.234092569368052).exp()
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.copy_from("tests/data/cases");
    folder
}

/// The JSON result, after checking that the warning is the one expected.
#[track_caller]
fn result(folder: &Folder, line: &str, warning: Option<&str>) -> Value {
    let outcome = folder.succeed(&format!("{line} --json"));
    let is_expected = warning.map_or(!outcome.stderr.contains("warning"), |words| outcome.stderr.contains(words));
    assert!(is_expected, "{line}: {outcome:?}");
    serde_json::from_str(&outcome.stdout).unwrap()
}

#[test]
fn what_is_not_seen_is_no_boundary() {
    let folder = folder();
    for (name, warning) in [
        ("page-background.svg", Some("background")),
        ("fill-opacity-0.svg", None),
        ("css-desc.svg", None),
        ("css-tagid.svg", None),
    ] {
        let disc = result(&folder, &format!("measure {name}"), warning);
        assert_eq!(keys(&disc), ["conformal_radius", "error_estimate"]);
        assert_near(&disc["conformal_radius"], 40.0, 1e-8);
    }
}

#[test]
fn rings_have_their_moduli() {
    let folder = folder();
    folder.write("whole.svg", "<svg><path d='M10 10H90V90H10z'/><circle cx='30' cy='50' r='5'/></svg>");
    let whole = folder.json("measure whole.svg")["modulus"].as_f64().unwrap();
    for (name, modulus, warning) in [
        ("css-order.svg", 0.25, None),
        ("css-r.svg", 0.25, None),
        ("switch-lang.svg", 0.25, None),
        ("fill-and-stroke-twice.svg", 0.25, None),
        ("keyhole.svg", 0.25, None),
        ("nonzero-no-hole.svg", 0.25, Some("fill-rule")),
        ("ring.dxf", 0.25, None),
        ("frame.wkt", frame_modulus(), None),
        ("empty-point.geojson", frame_modulus(), None),
        ("separate-edges-hole.svg", whole, None),
    ] {
        assert_near(&result(&folder, &format!("measure {name}"), warning)["modulus"], modulus, 1e-9);
    }
}

#[test]
fn tables_lose_no_row() {
    let folder = folder();
    assert_near(&result(&folder, "measure hash-label.csv --alpha 0,0", None)["conformal_radius"], 2.2650567131, 1e-9);
    let marked = result(&folder, "measure third-column.txt --alpha 1,0.5", Some("column 3"));
    assert_near(&marked["conformal_radius"], 0.7122507794, 1e-9);
    folder.refuse("solve unclosed-quote.csv", &["line 4", "quote"]);
    folder.refuse("solve frame.poly", &["Triangle"]);
    result(&folder, "solve lon-lat.csv --tol 1e-3", Some("degrees"));
    result(&folder, "solve antimeridian.geojson --tol 1e-3", Some("180°"));
}

#[test]
fn airfoils_have_their_lift() {
    let folder = folder();
    let lift = |files: &str, warning| {
        result(&folder, &format!("flow {files} --angle 5 --kutta --tol 1e-7"), warning)["lift"].clone()
    };
    for (name, chord, warning) in [
        ("reference-foil.dat", 1.0, None),
        ("remarks-below.dat", 1.0, Some("remarks")),
        ("digit-title.dat", 1.0, None),
        ("blade.demo", 1.0, None),
        ("foil-with-camber-and-chord.csv", 100.0, Some("camber")),
    ] {
        assert_near(&lift(name, warning), 0.85737 * chord, 5e-6 * chord);
    }
    let parts = lift("mses-part-main.dat mses-part-flap.dat", None).as_f64().unwrap();
    assert_near(&lift("mses-steep-flap.dat", None), parts, 1e-6);
    assert!(folder.succeed("solve tilted-slat.dat --tol 1e-3").stdout.contains("outside tilted-slat.dat"));
    assert!(folder.succeed("flow reference-foil.dat --angle 5 --tol 1e-3").stderr.contains("--kutta"));
    let thin = result(&folder, "flow spline-crosses.dat --angle 5 --kutta", Some("cross itself"));
    assert_near(&thin["lift"], 0.78, 0.01);
    assert_near(&lift("thin-edge.dat", None), 0.77964, 5e-6);
}

#[test]
fn a_saved_airfoil_keeps_its_trailing_edge() {
    let folder = folder();
    let direct = folder.json("flow stubby-edge.dat --angle 5 --kutta --tol 1e-6 -o foil.koebe");
    let map = koebe::CircularMap::load(folder.path("foil.koebe")).unwrap();
    let flow = koebe::FlowConditions::new().stream(1.0, 5f64.to_radians()).kutta().solve(&map).unwrap();
    assert_near(&direct["lift"], flow.lift().unwrap(), 1e-12);
}

#[test]
fn cusps_and_slits_meet_the_tolerance() {
    let folder = folder();
    assert!(result(&folder, "solve cusp.svg", None)["error_estimate"].as_f64().unwrap() <= 1e-10);
    folder.write("plate.wkt", "LINESTRING (0 0, 3 4)");
    assert_near(&result(&folder, "measure plate.wkt --slits", None)["logarithmic_capacity"], 1.25, 1e-10);
    folder.refuse("measure plate.wkt", &["no polygon"]);
}

#[test]
fn alpha_moves_only_if_it_is_free_and_fails() {
    let folder = folder();
    let outer = r#"{"type": "polygon", "vertices": [[-3, -2], [0, -2], [0, 0], [20, 0], [20, 1], [-3, 1]]}"#;
    let hole = r#"{"type": "circle", "center": [14, 0.5], "radius": 0.1}"#;
    folder.write("inlet.json", format!(r#"{{"outer": {outer}, "holes": [{hole}]}}"#));
    assert_near(&result(&folder, "solve inlet.json --tol 1e-6", Some("alpha was moved"))["alpha"][0], 14.0, 1.0);
    assert!(!folder.run("solve inlet.json --tol 1e-6 --alpha -1,0").stderr.contains("moved"));
    assert!(!folder.succeed("solve stripline.json").stderr.contains("moved"));
    for line in ["measure stripline.json", "measure stripline.json --alpha 3.3,0"] {
        assert_near(&folder.json(line)["capacity"], 5.8858829141, 1e-9);
    }
}

#[test]
fn a_refused_run_leaves_the_old_map() {
    let folder = folder();
    folder.write("kept.koebe", "old");
    folder.refuse("flow disc.svg --kutta -o kept.koebe", &["sharp"]);
    assert_eq!(folder.read("kept.koebe"), b"old");
    folder.succeed("flow disc.svg -o kept.koebe");
    assert!(folder.read("kept.koebe").starts_with(b"KOEBEMAP"));
}
