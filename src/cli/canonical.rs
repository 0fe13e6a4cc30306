//! `koebe canonical`: the map onto a slit region or a rectangle.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::args::{self, Onto};
use super::console::{self, count, signed, table};
use super::eval::read_points;
use super::job::{Job, all};
use super::measure::write_effort;
use super::outputs;
use super::solve::write_region;
use crate::io::write_atomically;
use crate::problems::canonical;
use crate::{Boundary, Canonical, CanonicalMap, Complex64, Error, Plot, Reader, Result};

/// The points across a grid and up it, unless the user says.
const GRID_SIZE: [usize; 2] = [21, 21];
/// The angle of a spiral, unless the user says.
const SPIRAL_DEGREES: f64 = 45.0;

#[derive(Serialize)]
struct Summary {
    error_estimate: f64,
    slits: Vec<Slit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alpha: Option<Complex64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inner_radius: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulus: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<Complex64>>,
}

#[derive(Serialize)]
struct Slit {
    /// `None` for the outer curve.
    hole: Option<usize>,
    ends: [Complex64; 2],
}

pub fn run(args: &args::Canonical) -> Result<()> {
    let onto = request(args)?;
    if args.points.as_deref().is_some_and(console::is_standard_input)
        && args.common.files.iter().any(|file| console::is_standard_input(file))
    {
        return Err(Error::InvalidInput("standard input cannot hold both the region and the points".into()));
    }
    outputs::check(args.common.plot.iter().chain(&args.grid), args.points.as_slice())?;
    let job = Job::read(&args.common, Reader::new(), args.grid.as_ref())?;
    let points = args.points.as_deref().map(read_points).transpose()?;
    let outcome = canonical(&job.solver, &job.region()?, &onto);
    console::clear_progress();
    let (map, effort) = outcome?;
    console::warn_if_dropped(&effort.device);

    let values = points.as_ref().map(|points| map.eval(points));
    let outside = values.iter().flatten().filter(|value| value.is_nan()).count();
    if outside > 0 {
        console::warn(format_args!("{} outside the region, with no value", count(outside, "point")));
    }
    let slit = |slit: &crate::Slit| Slit {
        hole: if let Boundary::Hole(hole) = slit.boundary() { Some(hole) } else { None },
        ends: slit.ends(),
    };
    let summary = Summary {
        error_estimate: map.error_estimate(),
        slits: map.slits().iter().map(slit).collect(),
        alpha: map.alpha(),
        inner_radius: map.inner_radius(),
        modulus: map.modulus(),
        values,
    };
    let printed = if args.common.json {
        console::print_json(&summary)
    } else {
        console::print(|out| {
            write_region(out, &job, map.alpha())?;
            write_effort(out, &effort)?;
            write_summary(out, &job, &summary, points.as_deref().unwrap_or_default())
        })
    };
    let draw = |path| Plot::canonical(std::slice::from_ref(&map)).inverse(map.modulus().is_some()).draw()?.save(path);
    let save = |path| save_grid(&map, args.grid_size.unwrap_or(GRID_SIZE), path);
    all([printed, args.common.plot.as_ref().map_or(Ok(()), draw), args.grid.as_deref().map_or(Ok(()), save)])
}

/// What the options ask for, if they suit each other.
fn request(args: &args::Canonical) -> Result<Canonical> {
    use Onto::*;
    let kind = clap::ValueEnum::to_possible_value(&args.onto).map_or(String::new(), |value| value.get_name().into());
    let options: [(&str, bool, &[Onto]); 10] = [
        ("--angle", args.angle.is_some(), &[Parallel, Spiral, HalfPlane, Strip]),
        ("--pole", args.pole.is_some(), &[Parallel, Circular, Radial, Spiral]),
        ("--zero", args.zero.is_some(), &[Circular, Radial, Spiral]),
        ("--inner", args.inner.is_some(), &[Annulus]),
        ("--end", !args.end.is_empty(), &[HalfPlane, Strip]),
        ("--corner", !args.corner.is_empty(), &[Rectangle]),
        ("--grid", args.grid.is_some(), &[Rectangle]),
        ("--alpha", args.common.alpha.is_some(), &[Disc, Annulus, HalfPlane, Strip]),
        ("-o", args.common.output.is_some(), &[]),
        ("--convergence", args.common.convergence.is_some(), &[]),
    ];
    if let Some((option, ..)) = options.iter().find(|(_, is_given, kinds)| *is_given && !kinds.contains(&args.onto)) {
        return Err(Error::InvalidInput(format!("{option} does not apply to --onto {kind}")));
    }
    let needs = |words: &str| Error::InvalidInput(format!("--onto {kind} needs {words}"));
    let zero = || args.zero.ok_or_else(|| needs("--zero X,Y: the point that goes to 0"));
    let onto = match args.onto {
        Parallel => Canonical::parallel(0.0),
        Circular => Canonical::circular(zero()?),
        Radial => Canonical::radial(zero()?),
        Spiral => Canonical::spiral(zero()?, SPIRAL_DEGREES.to_radians()),
        Disc => Canonical::disc(),
        Annulus => Canonical::annulus(args.inner.unwrap_or(0)),
        HalfPlane => {
            let [end] =
                args.end[..].try_into().map_err(|_| needs("--end X,Y once: the point that goes to infinity"))?;
            Canonical::half_plane(end)
        }
        Strip => Canonical::strip(
            args.end[..].try_into().map_err(|_| needs("--end X,Y twice: for its left end and its right"))?,
        ),
        Rectangle => Canonical::rectangle(
            args.corner[..].try_into().map_err(|_| needs("--corner X,Y four times, anticlockwise"))?,
        ),
    };
    let onto = args.pole.into_iter().fold(onto, Canonical::pole);
    Ok(args.angle.map(f64::to_radians).into_iter().fold(onto, Canonical::angle))
}

fn save_grid(map: &CanonicalMap, [columns, rows]: [usize; 2], path: &Path) -> Result<()> {
    let (points, mut text) = (map.grid(columns, rows)?, String::from("i,j,x,y\n"));
    for (index, z) in points.iter().enumerate() {
        let _ = writeln!(text, "{},{},{:?},{:?}", index % columns, index / columns, z.re, z.im);
    }
    let lost = points.iter().filter(|z| z.is_nan()).count();
    if lost > 0 {
        console::warn(format_args!(
            "the grid has NaN for {}, where the map is too flat to invert",
            count(lost, "point")
        ));
    }
    write_atomically(path, text.as_bytes())
}

fn write_summary(out: &mut dyn Write, job: &Job, summary: &Summary, points: &[Complex64]) -> io::Result<()> {
    for (name, value) in [("inner radius", summary.inner_radius), ("modulus", summary.modulus)] {
        value.map_or(Ok(()), |value| writeln!(out, "\n{name:16}{value:?}"))?;
    }
    if !summary.slits.is_empty() {
        writeln!(out)?;
        let rows = summary.slits.iter().map(|&Slit { hole, ends: [start, end] }| {
            let name = hole.map_or_else(|| "outer".to_owned(), |hole| format!("hole {hole}"));
            let source = job.source(hole.map_or(Boundary::Outer, Boundary::Hole));
            [name, signed(start.re), signed(start.im), signed(end.re), signed(end.im), source]
        });
        table(out, ["slit", " start x", " start y", " end x", " end y", "from"], rows)?;
    }
    let Some(values) = &summary.values else { return Ok(()) };
    writeln!(out)?;
    let rows = points.iter().zip(values).map(|(z, w)| [z.re, z.im, w.re, w.im].map(signed));
    table(out, [" point x", " point y", " image x", " image y"], rows)
}
