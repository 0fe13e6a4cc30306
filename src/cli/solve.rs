//! `koebe solve`: the circles, and on request the sweeps and the images of the corners.

use std::io::{self, Write};

use serde::Serialize;

use super::args::Solve;
use super::console::{self, count, signed, table};
use super::job::{Job, all};
use crate::{Boundary, CircularMap, Complex64, DeviceUsage, Reader, Result};

pub fn run(args: &Solve) -> Result<()> {
    let mut job = Job::read(&args.common, Reader::new(), None)?;
    job.to_one = args.to_one;
    job.solve(|map| {
        let corners = args.prevertices.then(|| corners(map)).transpose()?;
        let printed = if args.common.json {
            console::print_json(&Summary::new(map, corners, args.report))
        } else {
            console::print(|out| {
                write_summary(out, &job, map)?;
                corners.map_or(Ok(()), |corners| write_corners(out, &corners))?;
                if args.report { write_report(out, map) } else { Ok(()) }
            })
        };
        all([printed, job.plot(map)])
    })
}

#[derive(Serialize)]
struct Summary {
    circles: Vec<Circle>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alpha: Option<Complex64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to_one: Option<Complex64>,
    error_estimate: f64,
    sweeps: usize,
    nodes: usize,
    backend: String,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    prevertices: Option<Vec<Corner>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<Vec<Sweep>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    device: Option<Device>,
}

#[derive(Serialize)]
struct Circle {
    center: Complex64,
    radius: f64,
}

#[derive(Serialize)]
struct Corner {
    /// `None` on the outer curve.
    hole: Option<usize>,
    corner: Complex64,
    image: Complex64,
}

#[derive(Serialize)]
struct Sweep {
    kind: String,
    step: f64,
    seconds: f64,
    gmres_iterations: usize,
}

#[derive(Serialize)]
struct Device {
    adapter: String,
    dispatches: u64,
    round_trips: u64,
    bytes_sent: u64,
    bytes_received: u64,
    work: u64,
}

impl Summary {
    fn new(map: &CircularMap, prevertices: Option<Vec<Corner>>, with_report: bool) -> Self {
        let report = map.report();
        Self {
            circles: map
                .circles()
                .iter()
                .map(|circle| Circle { center: circle.center, radius: circle.radius })
                .collect(),
            alpha: map.alpha(),
            to_one: map.to_one(),
            error_estimate: map.error_estimate(),
            sweeps: report.sweeps().len(),
            nodes: report.nodes(),
            backend: report.device().backend().to_string(),
            seconds: report.seconds(),
            prevertices,
            report: with_report.then(|| sweeps(map)),
            device: device(report.device()).filter(|_| with_report),
        }
    }
}

fn sweeps(map: &CircularMap) -> Vec<Sweep> {
    let sweep = |sweep: &crate::Sweep| Sweep {
        kind: sweep.kind().to_string(),
        step: sweep.step(),
        seconds: sweep.seconds(),
        gmres_iterations: sweep.gmres_iterations(),
    };
    map.report().sweeps().iter().map(sweep).collect()
}

fn device(usage: &DeviceUsage) -> Option<Device> {
    Some(Device {
        adapter: usage.adapter()?.to_owned(),
        dispatches: usage.dispatches(),
        round_trips: usage.round_trips(),
        bytes_sent: usage.bytes_sent(),
        bytes_received: usage.bytes_received(),
        work: usage.work(),
    })
}

fn corners(map: &CircularMap) -> Result<Vec<Corner>> {
    let region = map.region();
    let holes = region.holes().iter().enumerate().map(|(index, curve)| (Some(index), curve));
    let mut corners = Vec::new();
    for (hole, curve) in region.outer().map(|curve| (None, curve)).into_iter().chain(holes) {
        let images = map.prevertices(hole.map_or(Boundary::Outer, Boundary::Hole))?;
        corners.extend(curve.corners().into_iter().zip(images).map(|(t, image)| Corner {
            hole,
            corner: curve.point(t),
            image,
        }));
    }
    Ok(corners)
}

/// The lines that say which region was read. `alpha` is left out where it plays no part.
pub fn write_region(out: &mut dyn Write, job: &Job, alpha: Option<Complex64>) -> io::Result<()> {
    let (region, holes) = (job.reading.region(), job.reading.region().holes().len());
    match region.outer() {
        Some(_) => {
            writeln!(out, "region          inside {}, with {}", job.source(Boundary::Outer), count(holes, "hole"))?
        }
        None if holes == 1 => writeln!(out, "region          outside {}", job.source(Boundary::Hole(0)))?,
        None => writeln!(out, "region          outside {holes} curves")?,
    }
    alpha.map_or(Ok(()), |alpha| writeln!(out, "alpha           {}", console::point(alpha)))
}

/// The lines that say what was solved and how well.
pub fn write_heading(out: &mut dyn Write, job: &Job, map: &CircularMap, error_estimate: f64) -> io::Result<()> {
    let report = map.report();
    write_region(out, job, map.alpha())?;
    map.to_one().map_or(Ok(()), |point| writeln!(out, "to one          {}", console::point(point)))?;
    writeln!(out, "error estimate  {error_estimate:.1e}")?;
    let (sweeps, backend) = (count(report.sweeps().len(), "sweep"), report.device().backend());
    writeln!(out, "work            {} nodes, {sweeps}, {:.3} s on the {backend}", report.nodes(), report.seconds())
}

fn write_summary(out: &mut dyn Write, job: &Job, map: &CircularMap) -> io::Result<()> {
    write_heading(out, job, map, map.error_estimate())?;
    if map.circles().is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let rows = map.circles().iter().enumerate().map(|(index, circle)| {
        let source = job.source(Boundary::Hole(index));
        [index.to_string(), signed(circle.center.re), signed(circle.center.im), format!("{:?}", circle.radius), source]
    });
    table(out, ["hole", " center x", " center y", "radius", "from"], rows)
}

fn write_corners(out: &mut dyn Write, corners: &[Corner]) -> io::Result<()> {
    writeln!(out)?;
    let rows = corners.iter().map(|Corner { hole, corner, image }| {
        let curve = hole.map_or_else(|| "outer".to_owned(), |index| format!("hole {index}"));
        [curve, signed(corner.re), signed(corner.im), signed(image.re), signed(image.im)]
    });
    table(out, ["curve", " corner x", " corner y", " image x", " image y"], rows)
}

fn write_report(out: &mut dyn Write, map: &CircularMap) -> io::Result<()> {
    writeln!(out)?;
    let rows = (1..).zip(sweeps(map)).map(|(number, Sweep { kind, step, seconds, gmres_iterations })| {
        [format!("{number}"), kind, format!("{step:.2e}"), format!("{seconds:.4}"), gmres_iterations.to_string()]
    });
    table(out, ["sweep", "kind", "step", "seconds", "GMRES iterations"], rows)?;
    let Some(Device { adapter, dispatches, round_trips, bytes_sent, bytes_received, work }) =
        device(map.report().device())
    else {
        return Ok(());
    };
    writeln!(
        out,
        "\n{adapter}: {work} terms in {dispatches} dispatches and {round_trips} round trips; {bytes_sent} bytes sent, \
         {bytes_received} received"
    )
}
