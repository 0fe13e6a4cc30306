//! `eval`, on the disc |z| < 2 with α = 1, whose map is w = (2z − 2)/(4 − z).

use koebe::{Complex64, read_points_from};

use super::*;

fn solved() -> Folder {
    let folder = Folder::new();
    folder.succeed("solve disc.svg --alpha 1,0 --tol 1e-12 -o disc.koebe");
    folder
}

#[test]
fn values_and_derivatives_go_forward_and_back() {
    let folder = solved();
    let points = [Complex64::new(0.5, -0.25), Complex64::new(-1.5, 1.0), Complex64::new(0.0, 2.0)];
    let images = points.map(|z| (2.0 * z - 2.0) / (4.0 - z));
    let slopes = points.map(|z| 6.0 / (4.0 - z).powi(2));
    for (options, input, expected) in [
        ("", points, images),
        ("--derivative", points, slopes),
        ("--inverse", images, points),
        ("--inverse --derivative --backend cpu", images, slopes.map(|slope| slope.inv())),
    ] {
        let rows: String = input.iter().map(|z| format!("{},{}\n", z.re, z.im)).collect();
        let outcome = folder.run_with(&format!("eval disc.koebe - {options}"), &rows);
        assert!(outcome.stdout.starts_with("re,im\n") && outcome.stderr.is_empty(), "{outcome:?}");
        let found = read_points_from("output", outcome.stdout.as_bytes()).unwrap();
        assert!(
            found.len() == 3 && found.iter().zip(expected).all(|(a, b)| (a - b).norm() < 1e-9),
            "{options}: {found:?}"
        );
    }
}

#[test]
fn points_outside_give_nan_and_one_warning() {
    let folder = solved();
    folder.write("points.csv", "x;y\r\n2,5;0\r\n1;0\r\n0;-7\r\n");
    let outcome = folder.succeed("eval disc.koebe points.csv");
    let rows: Vec<&str> = outcome.stdout.lines().collect();
    assert!(rows.len() == 4 && rows[1] == "NaN,NaN" && rows[2] != "NaN,NaN" && rows[3] == "NaN,NaN", "{rows:?}");
    assert!(outcome.stderr.lines().count() == 1 && outcome.stderr.contains("2 of 3 points"), "{outcome:?}");
}

#[test]
fn points_that_crowding_has_lost_are_nan_with_one_warning() {
    let folder = Folder::new();
    folder.write(
        "thin.json",
        r#"{"outer": {"type": "ellipse", "center": [0, 0], "semi_axes": [1, 0.03]}, "alpha": [0, 0]}"#,
    );
    folder.write("points.csv", "0.1,0\n0.6,0\n");
    folder.succeed("solve thin.json -o thin.koebe");
    folder.write("images.csv", folder.succeed("eval thin.koebe points.csv").stdout);
    let outcome = folder.succeed("eval thin.koebe images.csv --inverse");
    let rows: Vec<&str> = outcome.stdout.lines().collect();
    assert!((rows[1].split(',').next().unwrap().parse::<f64>().unwrap() - 0.1).abs() < 1e-8 && rows[2] == "NaN,NaN");
    assert!(outcome.stderr.contains("1 of 2 points") && outcome.stderr.contains("crowding"), "{outcome:?}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = solved();
    for (line, input) in [("eval disc.koebe -", "0,0\n"), ("solve - -o kept.koebe", "0,0\n1,0\n1,1\n0,1\n")] {
        let mut child = folder.command(line).spawn().unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
    assert!(folder.path("kept.koebe").exists());
}

#[test]
fn a_damaged_map_is_refused() {
    let folder = solved();
    let saved = folder.read("disc.koebe");
    let mut flipped = saved.clone();
    flipped[saved.len() / 2] ^= 1;
    for bytes in [&saved[..saved.len() - 1], &saved[..saved.len() / 2], &flipped, &[]] {
        folder.write("bad.koebe", bytes);
        folder.refuse("eval bad.koebe square.csv", &["bad.koebe"]);
    }
    folder.refuse("eval ring.json square.csv", &["ring.json", "map"]);
    folder.refuse("solve disc.koebe", &["disc.koebe", "saved map"]);
    folder.write("bad.csv", "0,0\n0,oops\n");
    folder.refuse("eval disc.koebe bad.csv", &["bad.csv, line 2", "oops"]);
}
