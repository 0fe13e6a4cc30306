//! `koebe measure`: the conformal invariants that a region has.

use std::cell::Cell;
use std::io::{self, Write};

use koebe::internals::invariants;
use koebe::{Boundary, Circle, CircularMap, Error, Reader, Result};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::args::Measure;
use crate::console::{self, table};
use crate::job::{Assignment, all};
use crate::solve::write_heading;

/// In the order of [`invariants`].
const NAMES: [&str; 4] = ["capacity", "modulus", "conformal_radius", "logarithmic_capacity"];

#[derive(Default, Serialize)]
struct Invariants {
    #[serde(flatten)]
    values: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    harmonic_measures: Option<HarmonicMeasures>,
}

#[derive(Serialize)]
struct HarmonicMeasures {
    #[serde(skip_serializing_if = "Option::is_none")]
    outer: Option<f64>,
    holes: Vec<f64>,
}

pub fn run(args: &Measure) -> Result<()> {
    let problem = Assignment::read(&args.job, Reader::new(), None)?;
    let (known, asked) = (Cell::new(None), Cell::new(0.0));
    let improve = |map: CircularMap| {
        asked.set(map.tolerance());
        let map = sharpen(&problem, args, map)?;
        let values = invariants(&map, map.tolerance());
        if !values.iter().any(|value| matches!(value, Err(Error::NotConverged(_)))) {
            known.set(Some(values));
            return Ok(map);
        }
        problem.solver().move_alpha(&map)?.map_or(Ok(map), |moved| sharpen(&problem, args, moved))
    };
    problem.solve_and_improve(improve, |map| {
        // A circle that is small at any α need only give the digits that were asked for, not those of the sharper map.
        let values = known.take().unwrap_or_else(|| invariants(map, asked.get()));
        let (mut invariants, mut steps) = (Invariants::default(), Vec::new());
        for (name, value) in NAMES.into_iter().zip(values) {
            match value {
                Ok(value) => drop(invariants.values.insert(name.to_owned(), value.into())),
                Err(Error::NotApplicable(_)) => {}
                Err(error) => steps.push(Err(error)),
            }
        }
        if args.harmonic {
            steps.push(harmonic_measures(map).map(|measures| invariants.harmonic_measures = Some(measures)));
        }
        steps.push(if args.job.json {
            if let (Some(alpha), None) = (map.alpha(), map.region().alpha()) {
                console::note(format_args!("the conformal radius is taken at --alpha {}", console::point(alpha)));
            }
            console::print_json(&invariants)
        } else {
            console::print(|out| write_invariants(out, &problem, map, &invariants))
        });
        steps.push(problem.plot(map));
        all(steps)
    })
}

/// Solves again, as far as doubles allow, where the map's error would be a large part of a small circle.
fn sharpen(problem: &Assignment, args: &Measure, map: CircularMap) -> Result<CircularMap> {
    /// The map's error estimate overstates that of a radius by at least this factor.
    const MARGIN: f64 = 30.0;
    const FINEST: f64 = 1e-12;
    let circles = map.circles();
    let reach = |circle: &Circle| (circle.center - circles[0].center).norm() + circle.radius;
    let size = if map.alpha().is_some() { 1.0 } else { 2.0 * circles.iter().map(reach).fold(0.0, f64::max) };
    let smallest = circles.iter().map(|circle| circle.radius / size).fold(1.0, f64::min);
    let needed = (MARGIN * smallest * map.tolerance()).max(FINEST).min(map.tolerance());
    if args.job.nodes.is_some() || map.error_estimate() <= needed {
        return Ok(map);
    }
    match problem.solver().tolerance(needed).solve(map.region()) {
        Err(Error::ToleranceNotMet(shortfall)) => {
            console::warn("the smallest circle could not be had to the tolerance, so the last digits may be off");
            Ok(shortfall.into_map().filter(|sharper| sharper.error_estimate() < map.error_estimate()).unwrap_or(map))
        }
        outcome => outcome,
    }
}

fn harmonic_measures(map: &CircularMap) -> Result<HarmonicMeasures> {
    let green = map.alpha().map_or_else(|| map.greens_function_at_infinity(), |alpha| map.greens_function(alpha))?;
    Ok(HarmonicMeasures {
        outer: map.alpha().map(|_| green.harmonic_measure(Boundary::Outer)).transpose()?,
        holes: (0..map.circles().len())
            .map(|hole| green.harmonic_measure(Boundary::Hole(hole)))
            .collect::<Result<_>>()?,
    })
}

fn write_invariants(
    out: &mut dyn Write,
    problem: &Assignment,
    map: &CircularMap,
    invariants: &Invariants,
) -> io::Result<()> {
    write_heading(out, problem, map)?;
    writeln!(out)?;
    for (name, value) in &invariants.values {
        writeln!(out, "{:22}{value}", name.replace('_', " "))?;
    }
    let Some(HarmonicMeasures { outer, holes }) = &invariants.harmonic_measures else { return Ok(()) };
    writeln!(out)?;
    let holes = holes.iter().enumerate().map(|(hole, &measure)| (Boundary::Hole(hole), measure));
    let curves = outer.map(|measure| (Boundary::Outer, measure)).into_iter().chain(holes);
    let rows = curves.map(|(curve, measure)| [curve.to_string(), format!("{measure:?}"), problem.source(curve)]);
    table(out, ["curve", "harmonic measure", "from"], rows)
}
