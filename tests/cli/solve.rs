//! `solve` and `plot`.

use std::f64::consts::FRAC_1_SQRT_2;

use koebe::CircularMap;

use super::*;

/// The ring ¼ < |z/2| < 1 goes to its image by the Möbius map that takes α/2 = `a` to 0. Returns the hole's centre
/// and radius.
fn ring_hole(a: f64) -> (f64, f64) {
    let [left, right] = [-0.25, 0.25].map(|x: f64| (x - a) / (1.0 - a * x));
    ((left + right) / 2.0, (right - left) / 2.0)
}

#[test]
fn json_has_the_circles_and_the_facts_of_the_solve() {
    let folder = Folder::new();
    for (options, a) in
        [("", -0.75), ("--alpha -1,0 --threads 1", -0.5), ("--method classic --backend cpu --alpha=1,0", 0.5)]
    {
        let result = folder.json(&format!("solve ring.json {options}"));
        assert_eq!(keys(&result), ["alpha", "backend", "circles", "error_estimate", "nodes", "seconds", "sweeps"]);
        let (center, radius) = ring_hole(a);
        assert_near(&result["circles"][0]["center"][0], center, 1e-10);
        assert_near(&result["circles"][0]["center"][1], 0.0, 1e-10);
        assert_near(&result["circles"][0]["radius"], radius, 1e-10);
        assert_near(&result["alpha"][0], 2.0 * a, 0.0);
        assert_near(&result["error_estimate"], 0.0, 1e-10);
    }
}

#[test]
fn the_printed_circles_are_the_saved_ones_to_the_last_bit() {
    let folder = Folder::new();
    let result = folder.json("solve square.csv --outside -o square.koebe");
    assert!(result.get("alpha").is_none());
    assert_near(&result["circles"][0]["radius"], 2.0 * 0.590170299508048, 1e-9);
    let radius = CircularMap::load(folder.path("square.koebe")).unwrap().circles()[0].radius;
    assert_near(&result["circles"][0]["radius"], radius, 0.0);

    let text = folder.succeed("solve square.csv --outside");
    assert!(text.stdout.contains(&radius.to_string()) && text.stdout.contains("outside square.csv"), "{text:?}");
    assert_eq!(text.stderr, "", "no progress unless on a terminal");
}

#[test]
fn outlines_come_from_standard_input_too() {
    let outcome = Folder::new().run_with("solve - disc.svg --tol 1e-4", "0,0\n1,0\n0,1\n");
    assert!(outcome.stdout.contains("inside disc.svg, with 1 hole") && outcome.stdout.contains("standard input"));
}

#[test]
fn fixed_nodes_are_not_held_to_the_tolerance() {
    let result = Folder::new().json("solve frame.csv --nodes 64");
    assert_eq!(result["nodes"], 128);
    assert!(result["error_estimate"].as_f64().unwrap() > 1e-10);
}

#[test]
fn the_corners_of_a_square_go_to_the_diagonals() {
    let result = Folder::new().json("solve square.csv --alpha 0,0 --prevertices --report");
    let corners = result["prevertices"].as_array().unwrap();
    assert_eq!(corners.len(), 4);
    for (corner, axis) in corners.iter().flat_map(|corner| [(corner, 0), (corner, 1)]) {
        assert_near(&corner["image"][axis], corner["corner"][axis].as_f64().unwrap() * FRAC_1_SQRT_2, 1e-10);
    }
    assert_eq!(result["report"].as_array().unwrap().len(), result["sweeps"]);
}

#[test]
fn a_shortfall_still_gives_the_best_map() {
    let folder = Folder::new();
    let outcome = folder.run("solve plate.svg --max-sweeps 2 --json -o rough.koebe");
    assert!(outcome.status == Some(1) && outcome.stderr.contains("--max-sweeps"), "{outcome:?}");
    let result: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(result["error_estimate"].as_f64().unwrap() > 1e-10);
    assert_eq!(result["circles"].as_array().unwrap().len(), 3);
    assert!(folder.run_with("eval rough.koebe -", "10,-40").stderr.contains("above its tolerance"));
}

#[test]
fn crowding_draws_a_warning() {
    let folder = Folder::new();
    folder.write("channel.csv", "0,0\n30,0\n30,1\n0,1\n");
    assert!(folder.run("solve channel.csv --alpha 0.5,0.5 --tol 1e-6").stderr.contains("crowding"));
}

#[test]
fn a_circle_that_is_smaller_than_the_error_draws_a_warning() {
    let folder = Folder::new();
    folder.write("speck.json", r#"{"holes": [{"type": "circle", "center": [0.5, 0], "radius": 1e-7}]}"#);
    let warnings = |options: &str| folder.succeed(&format!("solve square.csv speck.json --alpha 0,0 {options}")).stderr;
    assert!(warnings("--nodes 64").contains("the circle of speck.json"), "{}", warnings("--nodes 64"));
    assert_eq!(warnings("--tol 1e-10"), "");
}

#[test]
fn separate_regions_are_listed_and_one_can_be_picked() {
    let folder = Folder::new();
    folder.refuse("solve ponds.geojson", &["1: ", "Mill Pond", "2: ", "Duck Pond", "--pick"]);
    let outcome = folder.succeed("solve ponds.geojson --pick 2 --tol 1e-4");
    assert!(outcome.stdout.contains("Duck Pond") && outcome.stderr.contains("degrees"), "{outcome:?}");
}

#[test]
fn pictures_are_written_as_svg_and_png() {
    let folder = Folder::new();
    folder.succeed("solve ring.json -o ring.koebe --plot a.svg --convergence b.svg");
    folder.succeed("plot ring.koebe -o same.svg");
    folder.succeed("plot ring.koebe -o polar.svg --grid polar");
    folder.succeed("plot ring.koebe -o back.svg --grid polar --inverse");
    folder.succeed("plot ring.koebe -o c.png --grid rect --title Ring");
    assert!(folder.read("c.png").starts_with(b"\x89PNG"));
    assert!(String::from_utf8(folder.read("b.svg")).unwrap().contains("<svg"));
    assert_eq!(folder.read("a.svg"), folder.read("same.svg"));
    assert!(folder.read("polar.svg") != folder.read("a.svg") && folder.read("polar.svg") != folder.read("back.svg"));
}

#[test]
fn devices_lists_the_cpu_first() {
    assert!(Folder::new().succeed("devices").stdout.starts_with("CPU"));
}
