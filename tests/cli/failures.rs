//! Usage, and what is refused before any work is done.

use super::*;

#[test]
fn help_has_examples() {
    let folder = Folder::new();
    for command in ["", "solve", "eval", "plot", "measure", "canonical", "flow"] {
        let help = folder.succeed(&format!("{command} --help")).stdout;
        assert!(help.contains(&format!("Examples:\n  koebe {command}")), "{help}");
    }
}

#[test]
fn bad_options_are_named() {
    let folder = Folder::new();
    folder.refuse("", &["Usage"]);
    for (options, cause) in [
        ("--tol -1e-3", "above 0"),
        ("--tol nan", "finite"),
        ("--alpha 1", "2 numbers"),
        ("--alpha -3,0", "square.csv"),
        ("--alpha 0,0 --outside", "unbounded"),
        ("--inside --outside", "cannot be used with"),
        ("--threads 0", "--threads"),
        ("--nodes 0", "nodes"),
        ("--curve bezier", "spline"),
    ] {
        folder.refuse(&format!("solve square.csv {options}"), &[cause]);
    }
}

#[test]
fn bad_files_are_named() {
    let folder = Folder::new();
    folder.refuse("solve absent.csv", &["absent.csv"]);
    folder.write("bow.csv", "0,0\n2,2\n2,0\n0,2\n");
    folder.refuse("solve bow.csv", &["bow.csv crosses itself at (1, 1)"]);
    folder.refuse("solve naca2412.dat square.csv", &["naca2412.dat", "square.csv"]);
}

#[test]
fn outputs_are_checked_before_solving() {
    let folder = Folder::new();
    let before = folder.read("plate.svg");
    for (options, cause) in [
        ("--plot ./plate.svg", "is an input"),
        ("-o plate.svg", "is an input"),
        ("--plot a.svg --convergence ./a.svg", "two outputs"),
        ("-o absent/map.koebe", "does not exist"),
        ("-o .", "folder"),
        ("--plot a.jpg", ".png"),
        ("-o a.png", "--plot a.png"),
    ] {
        folder.refuse(&format!("solve plate.svg {options}"), &[cause]);
    }
    folder.refuse("flow square.csv --pressure square.csv", &["is an input"]);
    assert_eq!(folder.read("plate.svg"), before);
}

#[cfg(unix)]
#[test]
fn a_device_is_written_to_and_not_replaced() {
    let outcome = Folder::new().succeed("flow disc.svg --pressure /dev/stdout");
    assert!(outcome.stdout.contains("body,x,y,cp"), "{outcome:?}");
}

#[test]
fn a_missing_gpu_is_status_1() {
    let outcome = Folder::new().run("solve ring.json --backend gpu --adapter no-such-adapter");
    assert!(
        outcome.status == Some(1) && outcome.stdout.is_empty() && outcome.stderr.contains("--backend cpu"),
        "{outcome:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_solve_that_would_not_fit_in_memory_says_so() {
    let folder = Folder::new();
    let vertex = |k: i32| {
        koebe::Complex64::from_polar(1.0 + 1e-4 * f64::from(k % 2), std::f64::consts::TAU * f64::from(k) / 50_000.0)
    };
    folder.write("fine.csv", (0..50_000).map(vertex).map(|z| format!("{},{}\n", z.re, z.im)).collect::<String>());
    for options in ["", "--nodes 5000000"] {
        let line = format!("ulimit -v 1000000; exec \"$0\" solve fine.csv --threads 2 {options}");
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", &line, env!("CARGO_BIN_EXE_koebe")]).current_dir(folder.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && message.contains("GiB of memory, and only")
                && message.contains("MiB is available"),
            "{message}"
        );
    }
}
