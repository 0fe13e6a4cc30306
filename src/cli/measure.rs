//! `koebe measure`: the conformal invariants that a region has.

use std::f64::consts::TAU;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use super::args::Measure;
use super::console::{self, columns, count, signed, table};
use super::job::{Job, all};
use super::solve::write_region;
use crate::problems::{Effort, Measures, measure};
use crate::{Boundary, Complex64, Harmonic, Plot, Reader, Region, Result};

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    values: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    harmonic_measures: Option<HarmonicMeasures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacitance_matrix: Option<&'a [Vec<f64>]>,
    error_estimate: f64,
}

#[derive(Serialize)]
struct HarmonicMeasures {
    #[serde(skip_serializing_if = "Option::is_none")]
    outer: Option<f64>,
    holes: Vec<f64>,
}

pub fn run(args: &Measure) -> Result<()> {
    let job = Job::read(&args.common, Reader::new(), None)?;
    let region = job.region()?;
    if args.common.output.is_none() && args.common.convergence.is_none() {
        return present(&job, args, &region, region.alpha());
    }
    // Only these two outputs need the map, and a region that has none still has its invariants.
    let mut is_presented = false;
    let solved = job.solve(|map| {
        is_presented = true;
        present(&job, args, &region, map.alpha())
    });
    match solved {
        Err(error) if !is_presented && !console::is_bad_input(&error) => {
            all([present(&job, args, &region, region.alpha()), Err(error)])
        }
        solved => solved,
    }
}

fn present(job: &Job, args: &Measure, region: &Region, alpha: Option<Complex64>) -> Result<()> {
    let outcome = measure(&job.solver, region, alpha, [args.harmonic || args.common.plot.is_some(), args.matrix]);
    console::clear_progress();
    let (Measures { invariants: found, condenser, green, shortfalls }, effort) = outcome?;
    console::warn_if_dropped(&effort.device);
    let alpha = found.alpha();
    let named = [
        ("capacity", found.capacity()),
        ("modulus", found.modulus()),
        ("conformal_radius", found.conformal_radius()),
        ("logarithmic_capacity", found.logarithmic_capacity()),
    ];
    let invariants = Summary {
        values: named.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?.into()))).collect(),
        harmonic_measures: green.as_ref().filter(|_| args.harmonic).map(harmonic_measures).transpose()?,
        capacitance_matrix: found.capacitance_matrix(),
        error_estimate: effort.error_estimate,
    };
    let printed = if invariants.values.is_empty() && invariants.capacitance_matrix.is_none() {
        Ok(())
    } else if args.common.json {
        if let (Some(alpha), None) = (alpha, region.alpha()) {
            console::note(format_args!("the conformal radius is taken at --alpha {}", console::point(alpha)));
        }
        console::print_json(&invariants)
    } else {
        console::print(|out| {
            write_region(out, job, alpha)?;
            write_effort(out, &effort)?;
            write_invariants(out, job, &invariants)
        })
    };
    let drawn = match (&args.common.plot, condenser.or(green)) {
        (Some(path), Some(function)) => Plot::potential(&function).draw().and_then(|picture| picture.save(path)),
        _ => Ok(()),
    };
    all(shortfalls.into_iter().map(Err).chain([printed, drawn]))
}

fn harmonic_measures(green: &Harmonic) -> Result<HarmonicMeasures> {
    let share = |curve: Boundary| Ok((-green.charge(curve)? / TAU).clamp(0.0, 1.0));
    Ok(HarmonicMeasures {
        outer: green.region().outer().map(|_| share(Boundary::Outer)).transpose()?,
        holes: (0..green.region().holes().len()).map(Boundary::Hole).map(share).collect::<Result<_>>()?,
    })
}

pub fn write_effort(out: &mut dyn Write, effort: &Effort) -> io::Result<()> {
    let Effort { error_estimate, nodes, iterations, seconds, device } = effort;
    writeln!(out, "error estimate  {error_estimate:.1e}")?;
    let (iterations, backend) = (count(*iterations, "iteration"), device.backend());
    writeln!(out, "work            {nodes} nodes, {iterations}, {seconds:.3} s on the {backend}")
}

fn write_invariants(out: &mut dyn Write, job: &Job, invariants: &Summary) -> io::Result<()> {
    writeln!(out)?;
    for (name, value) in &invariants.values {
        writeln!(out, "{:22}{value}", name.replace('_', " "))?;
    }
    if let Some(HarmonicMeasures { outer, holes }) = &invariants.harmonic_measures {
        writeln!(out)?;
        let holes = holes.iter().enumerate().map(|(hole, &measure)| (Boundary::Hole(hole), measure));
        let curves = outer.map(|measure| (Boundary::Outer, measure)).into_iter().chain(holes);
        let rows = curves.map(|(curve, measure)| [curve.to_string(), format!("{measure:?}"), job.source(curve)]);
        table(out, ["curve", "harmonic measure", "from"], rows)?;
    }
    let Some(matrix) = invariants.capacitance_matrix else { return Ok(()) };
    writeln!(out)?;
    let line = |first: String, cells: Vec<String>, last: String| [vec![first], cells, vec![last]].concat();
    let heads = (0..matrix.len()).map(|hole| format!(" {}", Boundary::Hole(hole))).collect();
    let rows = (0..).map(Boundary::Hole).zip(matrix);
    let rows =
        rows.map(|(hole, row)| line(hole.to_string(), row.iter().copied().map(signed).collect(), job.source(hole)));
    columns(out, std::iter::once(line("capacitance".into(), heads, "from".into())).chain(rows).collect())
}
