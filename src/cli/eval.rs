//! `koebe eval`: points through a saved map.

use std::io;
use std::path::Path;

use super::args::Eval;
use super::console::{self, count};
use super::job::{set_threads, solver_on};
use crate::{CircularMap, Complex64, Result};

pub fn read_points(path: &Path) -> Result<Vec<Complex64>> {
    match console::is_standard_input(path) {
        true => crate::read_points_from(console::STANDARD_INPUT, io::stdin()),
        false => crate::read_points(path),
    }
}

pub fn run(args: &Eval) -> Result<()> {
    set_threads(&args.machine)?;
    let solver = solver_on(&args.machine);
    let map = CircularMap::load(&args.map)?;
    warn_if_rough(&map);
    let points = read_points(&args.points)?;
    let evaluator = solver.evaluator(&map);
    let values = match (args.inverse, args.derivative) {
        (false, false) => evaluator.eval(&points),
        (false, true) => evaluator.derivative(&points),
        (true, false) => evaluator.inverse(&points),
        (true, true) => evaluator.inverse_derivative(&points),
    }?;
    console::warn_if_dropped(&solver.run(|engine| Ok(engine.usage_since(Default::default())))?);
    console::print(|out| {
        writeln!(out, "re,im")?;
        values.iter().try_for_each(|value| writeln!(out, "{:?},{:?}", value.re, value.im))
    })?;

    let missing = values.iter().filter(|value| value.is_nan()).count();
    let (total, is_finite) = (count(points.len(), "point"), points.iter().all(|z| z.is_finite()));
    if points.is_empty() {
        console::warn("the list holds no points");
    } else if missing > 0 {
        let verb = if missing == 1 { "lies" } else { "lie" };
        let region = match args.inverse {
            true => "the circles' region, or where crowding leaves the inverse no accuracy",
            false => "the region",
        };
        let other = if is_finite { "" } else { ", counting those that are not finite" };
        console::warn(format_args!("{missing} of {total} {verb} outside {region}{other}; NaN is printed there"));
    }
    Ok(())
}

/// A map is saved even when it falls short, and whoever uses it later may not have seen that message.
pub fn warn_if_rough(map: &CircularMap) {
    let (estimate, tolerance) = (map.error_estimate(), map.tolerance());
    if estimate > tolerance {
        console::warn(format_args!(
            "this map's error estimate is {estimate:.1e}, above its tolerance of {tolerance:.0e}"
        ));
    }
}
