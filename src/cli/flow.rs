//! `koebe flow`: potential flow past the bodies.

use std::io::{self, Write};

use serde::Serialize;

use super::args;
use super::console::{self, signed, table};
use super::job::{Job, all};
use super::solve::write_heading;
use crate::{Boundary, Complex64, Error, Flow, FlowConditions, Plot, Reader, Region, Result};

#[derive(Serialize)]
struct Loads<'a> {
    circulations: &'a [f64],
    /// Over dynamic pressure, so only in a stream.
    #[serde(skip_serializing_if = "Option::is_none")]
    lift: Option<f64>,
    /// For unit density.
    #[serde(skip_serializing_if = "Option::is_none")]
    forces: Option<Vec<Complex64>>,
    error_estimate: f64,
}

pub fn run(args: &args::Flow) -> Result<()> {
    let job = Job::read(&args.common, Reader::new().bodies(true), args.pressure.as_ref())?;
    let conditions = conditions(args, job.reading.region())?;
    job.solve(|map| {
        let flow = conditions.solve(map)?;
        for &body in flow.skipped_by_kutta() {
            console::warn(format_args!(
                "body {body}, {}, has no sharp trailing edge, so --kutta leaves it without circulation; give it one with \
                 --circulation {body}=G",
                job.source(Boundary::Hole(body))
            ));
        }
        if !args.kutta && args.circulation.is_empty() && args.vortex.is_empty() && args.source.is_empty() {
            console::note("no circulation, so no lift; for an airfoil add --kutta, or else give a --circulation");
        }
        let loads = Loads {
            circulations: flow.circulations(),
            lift: (args.speed > 0.0).then(|| flow.lift()).transpose()?,
            forces: flow
                .forces()
                .inspect_err(|error| console::warn(format_args!("the forces are left out: {error}")))
                .ok(),
            error_estimate: flow.error_estimate(),
        };
        all([
            match args.common.json {
                true => console::print_json(&loads),
                false => console::print(|out| write_loads(out, &job, &flow, &loads)),
            },
            args.pressure.as_ref().map_or(Ok(()), |path| flow.save_surface_pressure(path)),
            args.common.plot.as_ref().map_or(Ok(()), |path| Plot::flow(&flow).draw()?.save(path)),
        ])
    })
}

/// Refuses what the region alone shows to be impossible, before its map is computed.
fn conditions(args: &args::Flow, region: &Region) -> Result<FlowConditions> {
    let refuse = |message: &str| Err(Error::NotApplicable(message.to_owned()));
    let mut conditions = FlowConditions::new();
    if args.speed > 0.0 {
        if region.outer().is_some() {
            return refuse(
                "a uniform stream needs an unbounded region, and this one is bounded; add --outside for the flow past \
                 its outer curve, or --speed 0 for vortices and sources within it",
            );
        }
        conditions = conditions.stream(args.speed, args.angle.to_radians());
    } else if args.pressure.is_some() {
        return refuse(
            "the pressure coefficient is relative to a stream; give --speed above 0, or leave out --pressure",
        );
    } else if args.circulation.is_empty() && args.vortex.is_empty() && args.source.is_empty() {
        return refuse("nothing moves the fluid at --speed 0; add a --circulation, --vortex or --source");
    }
    if args.kutta {
        conditions = conditions.kutta();
    }
    for &(body, circulation) in &args.circulation {
        if body >= region.holes().len() {
            let bodies = region.holes().len();
            return refuse(&format!("--circulation names body {body}, but the region has {bodies}, counted from 0"));
        }
        conditions = conditions.circulation(body, circulation);
    }
    if let Some((point, _)) = args.vortex.iter().chain(&args.source).find(|(point, _)| !region.contains(*point)) {
        return refuse(&format!("the vortex or source at {} does not lie in the fluid", console::point(*point)));
    }
    conditions = args.vortex.iter().fold(conditions, |all, &(point, circulation)| all.vortex(point, circulation));
    Ok(args.source.iter().fold(conditions, |all, &(point, flux)| all.source(point, flux)))
}

fn write_loads(out: &mut dyn Write, job: &Job, flow: &Flow, loads: &Loads) -> io::Result<()> {
    write_heading(out, job, flow.map(), loads.error_estimate)?;
    if let Some(lift) = loads.lift {
        writeln!(out, "lift            {lift:?} (over dynamic pressure, in the file's unit of length)")?;
    }
    if loads.circulations.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let rows = loads.circulations.iter().enumerate().map(|(body, &circulation)| {
        let force = loads.forces.as_ref().map(|forces| [signed(forces[body].re), signed(forces[body].im)]);
        let [x, y] = force.unwrap_or_default();
        [body.to_string(), signed(circulation), x, y, job.source(Boundary::Hole(body))]
    });
    table(out, ["body", " circulation", " force x", " force y", "from"], rows)
}
