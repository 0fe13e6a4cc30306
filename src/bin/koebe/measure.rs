//! `koebe measure`: the conformal invariants that a region has.

use std::io::{self, Write};

use koebe::{Boundary, CircularMap, Error, Reader, Result};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::args::Measure;
use crate::console::{self, table};
use crate::job::{Assignment, all};
use crate::solve::write_heading;

type Invariant = fn(&CircularMap) -> Result<f64>;

const INVARIANTS: [(&str, Invariant); 4] = [
    ("capacity", CircularMap::capacity),
    ("modulus", CircularMap::modulus),
    ("conformal_radius", CircularMap::conformal_radius),
    ("logarithmic_capacity", CircularMap::logarithmic_capacity),
];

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
    let mut problem = Assignment::read(&args.job, Reader::new(), None)?;
    problem.relative_radii = true;
    problem.solve(|map| {
        let (mut invariants, mut steps) = (Invariants::default(), Vec::new());
        for (name, invariant) in INVARIANTS {
            match invariant(map) {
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
