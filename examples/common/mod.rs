//! What the examples of the paper share.
// Each example uses its own part.
#![allow(dead_code)]

use std::io::IsTerminal;
use std::ops::ControlFlow;

use koebe::{CircularMap, Complex64, Curve, Plot, Result, Solver};

/// Angles that are multiples of this never repeat.
pub const GOLDEN_ANGLE: f64 = 2.399963229728653;

/// Point `k` of a sunflower's spiral, whose points lie about 1.7 apart and leave the middle free.
pub fn spiral(k: usize) -> Complex64 {
    Complex64::from_polar((k as f64 + 1.5).sqrt(), GOLDEN_ANGLE * k as f64)
}

/// `count` ellipses of various shapes on the spiral.
pub fn ellipses(count: usize) -> impl Iterator<Item = Curve> {
    (0..count).map(|k| Curve::ellipse(spiral(k), [0.5 + 0.05 * (k % 5) as f64, 0.2 + 0.1 * (k % 3) as f64], k as f64))
}

/// A solver that shows its progress on a terminal, and gives up after `limit` seconds.
pub fn solver(limit: f64) -> Solver {
    let on_terminal = std::io::stderr().is_terminal();
    Solver::new().progress(move |progress| {
        if on_terminal {
            eprint!("{:60}\r", progress.to_string());
        }
        if progress.seconds() > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}

/// Prints the sweeps and the first circles.
pub fn describe(map: &CircularMap) {
    let report = map.report();
    println!("{:60}", "sweep  kind        step   seconds  GMRES iterations");
    for (index, sweep) in report.sweeps().iter().enumerate() {
        println!(
            "{:5}  {:7} {:8.1e} {:9.4} {:17}",
            index + 1,
            sweep.kind(),
            sweep.step(),
            sweep.seconds(),
            sweep.gmres_iterations()
        );
    }
    for (index, circle) in map.circles().iter().enumerate().take(3) {
        println!("hole {index}: centre {:.10}, radius {:.10}", circle.center, circle.radius);
    }
    let (holes, error) = (map.circles().len(), map.error_estimate());
    println!("{holes} holes, {} nodes, error estimate {error:.1e}, {:.2} s", report.nodes(), report.seconds());
}

/// Draws the map into the file that the first argument names, if there is one.
pub fn draw(map: &CircularMap) -> Result<()> {
    std::env::args_os().nth(1).map_or(Ok(()), |path| Plot::map(map).draw()?.save(path))
}
