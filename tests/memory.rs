//! Solves that do not fit the memory are refused with `Error::OutOfMemory`, and do not abort the process.

use koebe::{Complex64, Curve, Error, Region, Result, Solver};

/// The bytes that a refused solve needed, and those that were available.
#[track_caller]
fn shortage<T>(outcome: Result<T>) -> (u64, u64) {
    match outcome.err() {
        Some(Error::OutOfMemory { needed, available, .. }) if needed > available => (needed, available),
        other => panic!("{other:?}"),
    }
}

fn ellipse() -> Region {
    Region::unbounded([Curve::ellipse(Complex64::ZERO, [3.0, 1.0], 0.0)]).unwrap()
}

#[cfg(target_pointer_width = "64")]
#[test]
fn more_nodes_than_any_machine_holds() {
    let nodes = 1 << 40;
    let solver = Solver::new().nodes(nodes).max_nodes(usize::MAX);
    for (needed, _) in [shortage(solver.solve(&ellipse())), shortage(solver.logarithmic_capacity(&ellipse()))] {
        assert!(needed > (nodes * size_of::<Complex64>()) as u64);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn under_a_limit_of_the_process() {
    const LIMIT: u64 = 1 << 30;
    const IS_LIMITED: &str = "KOEBE_TEST_IS_LIMITED";
    if std::env::var_os(IS_LIMITED).is_none() {
        // The test runs itself again, with a limit on its address space and then on its data.
        for resource in ["-v", "-d"] {
            let line = format!("ulimit {resource} {}; exec \"$0\" --exact under_a_limit_of_the_process", LIMIT / 1024);
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &line]).arg(std::env::current_exe().unwrap());
            let output = shell.env(IS_LIMITED, "1").env("RAYON_NUM_THREADS", "2").output().unwrap();
            assert!(
                output.status.success() && String::from_utf8_lossy(&output.stdout).contains("1 passed"),
                "{output:?}"
            );
        }
        return;
    }
    let vertex =
        |k: i32| Complex64::from_polar(1.0 + 1e-4 * f64::from(k % 2), std::f64::consts::TAU * f64::from(k) / 5e4);
    let (rough, solver) = (Region::unbounded([Curve::polygon((0..50_000).map(vertex))]).unwrap(), Solver::new());
    for (_, available) in [shortage(solver.solve(&rough)), shortage(solver.logarithmic_capacity(&rough))] {
        assert!(0 < available && available < LIMIT);
    }
    // What fits is still solved.
    assert!((solver.logarithmic_capacity(&ellipse()).unwrap() - 2.0).abs() < 2e-10);
}
