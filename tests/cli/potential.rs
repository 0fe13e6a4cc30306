//! `measure` and `flow`, against closed forms.

use std::f64::consts::{PI, TAU};

use koebe::Complex64;

use super::*;

#[test]
fn measure_prints_what_applies() {
    let folder = Folder::new();
    let frame = folder.json("measure frame.csv");
    assert_eq!(keys(&frame), ["capacity", "conformal_radius", "error_estimate", "modulus"]);
    assert_near(&frame["capacity"], 10.234092569368052, 1e-8);
    assert_near(&frame["modulus"], (-TAU / 10.234092569368052).exp(), 1e-9);

    let inside = folder.json("measure square.csv --alpha 0,0");
    assert_eq!(keys(&inside), ["conformal_radius", "error_estimate"]);
    assert_near(&inside["conformal_radius"], 1.078705202376759, 1e-9);

    let outside = folder.json("measure square.csv --outside");
    assert_eq!(keys(&outside), ["error_estimate", "logarithmic_capacity"]);
    assert_near(&outside["logarithmic_capacity"], 2.0 * 0.590170299508048, 1e-9);
    assert!(folder.succeed("measure square.csv --outside").stdout.contains("logarithmic capacity  1.18034059"));
}

#[test]
fn fixed_nodes_come_with_an_estimate_that_covers_their_error() {
    let folder = Folder::new();
    folder.write("inner.csv", "-0.9,-0.9\n0.9,-0.9\n0.9,0.9\n-0.9,0.9\n");
    let measured = folder.json("measure square.csv inner.csv --nodes 128");
    let (exact, estimate) = (74.234_915_198_778_8, measured["error_estimate"].as_f64().unwrap());
    assert!(estimate > 1e-10);
    assert_near(&measured["capacity"], exact, exact * estimate);
}

#[test]
fn a_limit_of_nodes_names_its_flag() {
    for line in ["measure frame.csv", "canonical frame.csv --onto annulus"] {
        let outcome = Folder::new().run(&format!("{line} --max-nodes 100"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains("--max-nodes"), "{outcome:?}");
    }
}

#[test]
fn the_matrix_is_printed_for_programs_and_for_people() {
    let folder = Folder::new();
    let matrix = &folder.json("measure pair.json --matrix --plot field.svg")["capacitance_matrix"];
    assert_near(&matrix[1][1], 5.4500413706003, 1e-9);
    assert_near(&matrix[1][0], -0.2121272355204, 1e-9);
    assert!(String::from_utf8(folder.read("field.svg")).unwrap().contains("equipotentials"));
    let table = folder.succeed("measure pair.json --matrix").stdout;
    assert!(table.lines().any(|row| row.starts_with("hole 1") && row.contains("-0.21212723")), "{table}");
    folder.refuse("measure square.csv --matrix", &["two curves"]);
}

#[test]
fn measure_saves_a_map_if_asked_and_does_without_one_that_fails() {
    let folder = Folder::new();
    assert_near(&folder.json("measure ring.json -o ring.koebe")["modulus"], 0.25, 1e-10);
    assert!(folder.read("ring.koebe").starts_with(b"KOEBEMAP"));
    let outcome = folder.run("measure pair.json --max-sweeps 1 -o pair.koebe");
    assert!(outcome.status == Some(1) && outcome.stdout.contains("10.47582827"), "{outcome:?}");
}

#[test]
fn the_harmonic_measure_of_a_ring_is_logarithmic() {
    let measures = &Folder::new().json("measure ring.json --harmonic")["harmonic_measures"];
    let hole = (1.5f64 / 2.0).ln() / 0.25f64.ln();
    assert_near(&measures["holes"][0], hole, 1e-9);
    assert_near(&measures["outer"], 1.0 - hole, 1e-9);
}

#[test]
fn a_cylinder_has_the_lift_and_the_pressure_of_its_circulation() {
    let folder = Folder::new();
    let result = folder.json("flow disc.svg --speed 2 --circulation 0=-3 --pressure cp.csv --plot flow.svg");
    assert_near(&result["circulations"][0], -3.0, 1e-12);
    assert_near(&result["lift"], 2.0 * -3.0 / 2.0, 1e-9);
    assert_near(&result["error_estimate"], 0.0, 1e-9);

    let table = String::from_utf8(folder.read("cp.csv")).unwrap();
    assert!(table.lines().count() > 20 && folder.path("flow.svg").exists());
    for row in table.lines().skip(1) {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let speed = cells[2] - 3.0 / (TAU * 2.0 * 2.0);
        assert!((cells[3] - (1.0 - speed * speed)).abs() < 1e-8, "{row}");
    }
}

#[test]
fn a_karman_trefftz_table_has_its_exact_lift() {
    let (center, power) = (Complex64::new(-0.1, 0.0), 1.9);
    let point = |i: u32| {
        let w = center + 1.1 * Complex64::cis(TAU * f64::from(i) / 120.0);
        let ratio = ((w - 1.0) / (w + 1.0)).powf(power);
        let z = power * (1.0 + ratio) / (1.0 - ratio);
        format!("{:.9} {:.9}\n", z.re, z.im)
    };
    let folder = Folder::new();
    folder.write("foil.dat", format!("Karman-Trefftz\n{}", (0..=120).map(point).collect::<String>()));
    let result = folder.json("flow foil.dat --angle -5 --kutta --tol 1e-7");
    let circulation = 4.0 * PI * 1.1 * (-5f64).to_radians().sin();
    // The spline through 120 points differs from the true section by about this much.
    assert_near(&result["circulations"][0], circulation, 1e-5);
    assert_near(&result["lift"], 2.0 * circulation, 2e-5);
}

#[test]
fn kutta_takes_a_blunt_trailing_edge() {
    let result = Folder::new().json("flow naca2412.dat --kutta --tol 1e-6");
    // Thin-airfoil theory gives 2π × 2.077°, and a thickness of 12 % adds about a tenth.
    let thin = TAU * 2.077f64.to_radians();
    assert_near(&result["lift"], 1.1 * thin, 0.05 * thin);
}

#[test]
fn kutta_warns_of_a_body_that_it_passes_over() {
    let folder = Folder::new();
    folder.write("flap.svg", "<svg><ellipse cx='1.3' cy='0.2' rx='0.2' ry='0.04'/></svg>");
    let warnings =
        |options: &str| folder.succeed(&format!("flow naca2412.dat flap.svg --kutta --tol 1e-4 {options}")).stderr;
    assert!(warnings("").contains("warning: body 1, flap.svg"), "{}", warnings(""));
    assert!(!warnings("--circulation 1=0.1").contains("flap.svg"));
}

#[test]
fn a_source_pulls_a_cylinder_towards_it() {
    // Milne-Thomson: the force is Q²a²/(2πd(d² − a²)) for a source at the distance d from the centre.
    let result = Folder::new().json("flow disc.svg --speed 0 --source -4,0,3");
    assert_near(&result["forces"][0][0], -9.0 * 4.0 / (TAU * 4.0 * 12.0), 1e-9);
    assert!(result.get("lift").is_none());
}

#[test]
fn requests_that_do_not_apply_say_so() {
    let folder = Folder::new();
    folder.refuse("flow ring.json", &["bounded", "--outside"]);
    folder.refuse("flow disc.svg --kutta", &["sharp"]);
    folder.refuse("flow disc.svg --circulation 1=2", &["body 1", "counted from 0"]);
    folder.refuse("flow disc.svg --vortex -1,0,1", &["-1.0,0.0", "fluid"]);
    folder.refuse("flow disc.svg --speed 0", &["--vortex"]);
}

#[test]
fn a_capacity_holds_its_tolerance_when_the_holes_circle_is_tiny() {
    let folder = Folder::new();
    let strip = r#"{"type": "polygon", "vertices": [[-9, -0.5], [9, -0.5], [9, 0.5], [-9, 0.5]]}"#;
    let hole = r#"{"type": "circle", "center": [4, 0], "radius": 0.01}"#;
    folder.write("strip.json", format!(r#"{{"outer": {strip}, "alpha": [0, 0], "holes": [{hole}]}}"#));
    // The strip's conformal radius on its axis is 2/π; the hole's size enters to the fourth power.
    let capacity = TAU / (2.0 / (PI * 0.01)).ln();
    assert_near(&folder.json("measure strip.json --tol 1e-4")["capacity"], capacity, 1e-4);
}
