//! From files to a map: the steps that `solve`, `measure`, `canonical` and `flow` share.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::args::{self, Common, Machine};
use super::{console, outputs};
use crate::{
    Backend, Boundary, CircularMap, Complex64, CurveKind, Error, Method, Picture, Plot, Reader, Reading, Region,
    Result, Side, Solver,
};

/// A region, and a solver set up for it.
pub struct Job<'a> {
    args: &'a Common,
    pub solver: Solver,
    pub reading: Reading,
    /// The point of the outer curve that the map is to take to 1.
    pub to_one: Option<Complex64>,
}

impl<'a> Job<'a> {
    /// Checks the outputs, among them the subcommand's own `extra`, and reads the files.
    pub fn read(args: &'a Common, mut reader: Reader, extra: Option<&'a PathBuf>) -> Result<Self> {
        let pictures = args.plot.iter().chain(&args.convergence);
        outputs::check(pictures.clone().chain(&args.output).chain(extra), &args.files)?;
        pictures.clone().try_for_each(Picture::check_path)?;
        if let Some(path) = args.output.as_ref().filter(|path| Picture::check_path(path).is_ok()) {
            return Err(Error::InvalidInput(format!(
                "-o saves the map; for a picture, write --plot {}",
                path.display()
            )));
        }
        set_threads(&args.machine)?;
        let solver = solver(args);
        if args.inside || args.outside {
            reader = reader.side(if args.inside { Side::Inside } else { Side::Outside });
        }
        reader = reader.slits(args.slits);
        if let Some(number) = args.pick {
            reader = reader.pick(number);
        }
        if let Some(kind) = args.curve {
            reader = reader.curve(match kind {
                args::CurveKind::Polygon => CurveKind::Polygon,
                args::CurveKind::Spline => CurveKind::Spline,
                args::CurveKind::Samples => CurveKind::Samples,
            });
        }
        let reading = read(&reader, &args.files)?;
        reading.warnings().iter().for_each(console::warn);
        Ok(Self { args, solver, reading, to_one: None })
    }

    /// Solves, saves what was asked for, and hands the map to `present`. When the tolerance is not met, all that
    /// is done with the best map, and the shortfall is the error.
    pub fn solve(&self, present: impl FnOnce(&CircularMap) -> Result<()>) -> Result<()> {
        let region = self.region()?;
        let outcome =
            self.to_one.map_or_else(|| self.solver.solve(&region), |point| self.solver.solve_to_one(&region, point));
        console::clear_progress();
        if let Err(Error::ToleranceNotMet(shortfall)) = &outcome {
            for &boundary in
                shortfall.boundaries().iter().filter(|_| self.args.files.len() > 1 || !region.holes().is_empty())
            {
                console::note(format_args!("{boundary} is {}", self.source(boundary)));
            }
        }
        let map = match &outcome {
            Ok(map) => Some(map),
            Err(Error::ToleranceNotMet(shortfall)) => shortfall.map(),
            Err(_) => None,
        };
        let Some(map) = map else { return outcome.map(drop) };
        self.remark_on(map);
        // One output that fails must not cost the others, but a run that is refused leaves the old map in place.
        let map = map.clone();
        let draw = |path| Plot::convergence(&map).draw()?.save(path);
        let shown = all([present(&map), self.args.convergence.as_ref().map_or(Ok(()), draw), outcome.map(drop)]);
        match &self.args.output {
            Some(path) if !shown.as_ref().is_err_and(console::is_bad_input) => all([map.save(path), shown]),
            _ => shown,
        }
    }

    /// Says what a user should know about a map, though it may have met its tolerance.
    fn remark_on(&self, map: &CircularMap) {
        if let Some(alpha) = map.alpha().filter(|_| map.alpha_was_moved()) {
            console::note(format_args!(
                "alpha was moved to {}; from the point farthest from the boundary, the map crowded",
                console::point(alpha)
            ));
        }
        if let Some(point) = map.crowding() {
            console::warn(format_args!(
                "crowding near {}: the map shrinks the region there to less than its own error, so the values hold but \
                 the inverse is NaN",
                console::position(point)
            ));
        }
        if let [first, others @ ..] = &map.unresolved_holes()[..] {
            console::warn(format_args!(
                "the circle of {}{} is smaller than the map's error, so no digit of its radius is assured; tighten --tol{}",
                self.source(Boundary::Hole(*first)),
                if others.is_empty() { String::new() } else { format!(", like {} more,", others.len()) },
                if map.alpha().is_some() { ", or give an --alpha nearer to it" } else { "" }
            ));
        }
        console::warn_if_dropped(map.report().device());
    }

    /// The region that was read, with the α that was given.
    pub fn region(&self) -> Result<Region> {
        let region = self.reading.region();
        self.args
            .alpha
            .map_or(Ok(region.clone()), |alpha| region.with_alpha(alpha).map_err(|error| self.with_sources(error)))
    }

    /// Draws the map if `--plot` asks for it.
    pub fn plot(&self, map: &CircularMap) -> Result<()> {
        self.args.plot.as_ref().map_or(Ok(()), |path| Plot::map(map).draw()?.save(path))
    }

    pub fn source(&self, boundary: Boundary) -> String {
        self.reading.source(boundary).map_or_else(|| boundary.to_string(), str::to_owned)
    }

    fn with_sources(&self, error: Error) -> Error {
        match error {
            Error::Region(fault) => Error::InvalidInput(fault.describe(|boundary| self.source(boundary))),
            other => other,
        }
    }
}

/// The last failure among steps that have all been tried; the earlier ones are reported here.
pub fn all(steps: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let mut failures: Vec<Error> =
        steps.into_iter().filter_map(Result::err).filter(|e| !console::is_closed_pipe(e)).collect();
    let last = failures.pop();
    failures.iter().for_each(console::error);
    last.map_or(Ok(()), Err)
}

fn read(reader: &Reader, files: &[PathBuf]) -> Result<Reading> {
    if !files.iter().any(|path| console::is_standard_input(path)) {
        return reader.read(files);
    }
    let mut streams: Vec<(&Path, Box<dyn Read>)> = Vec::new();
    for path in files {
        streams.push(match console::is_standard_input(path) {
            true => (Path::new(console::STANDARD_INPUT), Box::new(io::stdin())),
            false => (path, Box::new(File::open(path).map_err(|source| crate::io::io_error(path, source))?)),
        });
    }
    reader.read_from(streams)
}

fn solver(args: &Common) -> Solver {
    let mut solver = solver_on(&args.machine).method(match args.method {
        args::Method::Fast => Method::Fast,
        args::Method::Classic => Method::Classic,
    });
    if let Some(tolerance) = args.tol {
        solver = solver.tolerance(tolerance);
    }
    if let Some(nodes) = args.nodes {
        solver = solver.nodes(nodes);
    }
    if let Some(limit) = args.max_nodes {
        solver = solver.max_nodes(limit);
    }
    if let Some(limit) = args.max_sweeps {
        solver = solver.max_sweeps(limit);
    }
    if console::wants_progress() { solver.progress(console::show_progress) } else { solver }
}

/// Sets the threads of the whole process, as reading and drawing use them too.
pub fn set_threads(machine: &Machine) -> Result<()> {
    let Some(threads) = machine.threads else { return Ok(()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    pool.map_err(|error| Error::InvalidInput(format!("cannot start {threads} threads ({error}); ask for fewer")))
}

/// A solver on the back end asked for.
pub fn solver_on(machine: &Machine) -> Solver {
    let solver = Solver::new().backend(match machine.backend {
        args::Backend::Auto => Backend::Auto,
        args::Backend::Cpu => Backend::Cpu,
        args::Backend::Gpu => Backend::Gpu,
    });
    match &machine.adapter {
        Some(name) => solver.adapter(name),
        None => solver,
    }
}
