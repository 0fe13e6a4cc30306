//! The options of each subcommand, and their help.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::Complex64;

/// More threads than any one machine has cores only exhaust its memory.
const MAX_THREADS: u64 = 1024;
/// A larger grid would fill gigabytes.
const MAX_GRID_POINTS: f64 = 1e7;

/// Conformal maps from regions with holes onto regions bounded by circles.
#[derive(Parser)]
#[command(
    name = "koebe",
    version,
    after_help = "\
Examples:
  koebe solve plate.svg -o plate.koebe --plot plate.png
  koebe eval plate.koebe points.csv
  koebe measure outer.csv inner.csv
  koebe flow wing.dat --angle 5 --kutta

'koebe COMMAND --help' lists a command's options.
Exit status: 0 done, 1 tolerance not met or device failure, 2 bad input or usage."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Map a region onto one bounded by circles, and print the circles
    #[command(after_help = "\
Examples:
  koebe solve region.json --json
  koebe solve lake.geojson --tol 1e-6 -o lake.koebe --plot lake.png
  koebe solve outer.csv hole1.csv hole2.csv --alpha -0.3,0
  koebe solve main.csv flap.csv --curve spline")]
    Solve(Solve),
    /// Carry points through a saved map, or back
    #[command(after_help = "\
Prints the header re,im and one row for each point; NaN,NaN for a point outside the region.

Examples:
  koebe eval lake.koebe points.csv > images.csv
  koebe eval lake.koebe images.csv --inverse
  echo 0.5,-0.25 | koebe eval lake.koebe - --derivative")]
    Eval(Eval),
    /// Draw a saved map: the region and its image, with a grid
    #[command(after_help = "\
Examples:
  koebe plot lake.koebe -o lake.svg
  koebe plot lake.koebe -o lake.png --grid polar --inverse")]
    Plot(Plot),
    /// Print a region's capacity, capacitance matrix, modulus, conformal radius or logarithmic capacity
    #[command(after_help = "\
Examples:
  koebe measure outer.csv inner.csv --json
  koebe measure box.csv wire1.csv wire2.csv --matrix --plot field.png
  koebe measure square.csv --alpha 0,0
  koebe measure square.csv --outside")]
    Measure(Measure),
    /// Map a region onto one with slits, or onto a rectangle, and print the slits and the modulus
    #[command(after_help = "\
Examples:
  koebe canonical bodies.json --onto parallel --angle 90 --json
  koebe canonical plate.svg --onto annulus --inner 1 --plot annulus.png
  koebe canonical channel.csv --onto strip --end 0,0.5 --end 9,0.5 --points points.csv
  koebe canonical sheet.csv --onto rectangle --corner 0,0 --corner 1,0 --corner 1,3 --corner 0,3 --grid grid.csv")]
    #[command(mut_arg("output", |arg| arg.hide(true)), mut_arg("convergence", |arg| arg.hide(true)))]
    Canonical(Canonical),
    /// Compute the potential flow past bodies, and print the circulations and the lift
    #[command(after_help = "\
Examples:
  koebe flow naca2412.dat --angle 5 --kutta --plot flow.png
  koebe flow main.csv flap.csv --curve spline --kutta --pressure cp.csv
  koebe flow cylinders.json --circulation 0=3 --vortex -2,0.5,-1
  koebe flow lake.geojson --speed 0 --source 1,2,1 --source 4,2,-1 --plot flow.svg")]
    Flow(Flow),
    /// List the GPU adapters, each with the accuracy that its self-test reached
    Devices,
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub common: Common,
    /// Turn the disc so that this point of the outer curve goes to 1
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point, help_heading = "Region")]
    pub to_one: Option<Complex64>,
    /// Also print each sweep's step, time and GMRES iterations, and what the GPU did
    #[arg(long, help_heading = "Output")]
    pub report: bool,
    /// Also print the images of the corners
    #[arg(long, help_heading = "Output")]
    pub prevertices: bool,
}

#[derive(Args)]
pub struct Measure {
    #[command(flatten)]
    pub common: Common,
    /// Also print each curve's harmonic measure, seen from alpha or from infinity
    #[arg(long, help_heading = "Output")]
    pub harmonic: bool,
    /// Also print Maxwell's capacitance matrix of the holes, for unit permittivity (up to 1000 holes)
    #[arg(long, help_heading = "Output")]
    pub matrix: bool,
}

#[derive(Args)]
pub struct Canonical {
    /// The canonical region
    #[arg(long, value_name = "KIND", ignore_case = true)]
    pub onto: Onto,
    /// Direction of straight slits [default: 0]; for spirals, their angle to the rays [default: 45]
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, value_parser = number)]
    pub angle: Option<f64>,
    /// The point that goes to infinity in a plane with slits [default: infinity, if the region is unbounded]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point)]
    pub pole: Option<Complex64>,
    /// The point that goes to 0, for circular, radial and spiral slits
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point)]
    pub zero: Option<Complex64>,
    /// The hole that becomes the inner circle of an annulus, counted from 0 [default: 0]
    #[arg(long, value_name = "HOLE")]
    pub inner: Option<usize>,
    /// A point of the outer curve that goes to infinity: once for a half-plane, twice for a strip
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point)]
    pub end: Vec<Complex64>,
    /// A point of the outer curve that goes to a corner of the rectangle: four times, anticlockwise
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point)]
    pub corner: Vec<Complex64>,
    #[command(flatten)]
    pub common: Common,
    /// Also print the images of these points; - is standard input
    #[arg(long, value_name = "CSV", help_heading = "Output")]
    pub points: Option<PathBuf>,
    /// Save a rectangle's orthogonal grid in the region, in the columns i,j,x,y
    #[arg(long, value_name = "CSV", help_heading = "Output")]
    pub grid: Option<PathBuf>,
    /// The grid's points along the first side and along the second [default: 21,21]
    #[arg(long, value_name = "M,N", requires = "grid", value_parser = grid_size, help_heading = "Output")]
    pub grid_size: Option<[usize; 2]>,
}

#[derive(Args)]
pub struct Flow {
    /// Direction of the stream, anticlockwise from the x axis
    #[arg(long, value_name = "DEGREES", default_value = "0", allow_hyphen_values = true, value_parser = number)]
    pub angle: f64,
    /// Speed of the stream; 0 for none, as a bounded region needs
    #[arg(long, value_name = "U", default_value = "1", allow_hyphen_values = true, value_parser = not_negative)]
    pub speed: f64,
    /// Give each body the circulation with which the flow leaves its trailing edge smoothly
    #[arg(long)]
    pub kutta: bool,
    /// Clockwise circulation G round a body, counted from 0 (repeatable)
    #[arg(long, value_name = "BODY=G", value_parser = circulation)]
    pub circulation: Vec<(usize, f64)>,
    /// A point vortex of circulation G, which turns clockwise if G is positive (repeatable)
    #[arg(long, value_name = "X,Y,G", allow_hyphen_values = true, value_parser = singularity)]
    pub vortex: Vec<(Complex64, f64)>,
    /// A point source of flux Q, or a sink if Q is negative (repeatable)
    #[arg(long, value_name = "X,Y,Q", allow_hyphen_values = true, value_parser = singularity)]
    pub source: Vec<(Complex64, f64)>,
    #[command(flatten)]
    pub common: Common,
    /// Save the pressure coefficient along the surfaces, in the columns body,x,y,cp
    #[arg(long, value_name = "CSV", help_heading = "Output")]
    pub pressure: Option<PathBuf>,
}

/// What `solve`, `measure`, `canonical` and `flow` share.
#[derive(Args)]
pub struct Common {
    /// Point lists, airfoils (.dat), SVG, DXF, GeoJSON, WKT or region files, which together make one region; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    /// Take the inside of the outermost curve [default for one curve, except airfoils and in flow]
    #[arg(long, conflicts_with = "outside", help_heading = "Region")]
    pub inside: bool,
    /// Take the outside of all curves [default for curves side by side]
    #[arg(long, help_heading = "Region")]
    pub outside: bool,
    /// How to join the points of a list [default: polygon, but spline for airfoils]
    #[arg(long, value_name = "KIND", ignore_case = true, help_heading = "Region")]
    pub curve: Option<CurveKind>,
    /// Take the open lines of drawings and maps for slits [default: leave them out]
    #[arg(long, help_heading = "Region")]
    pub slits: bool,
    /// Take one of several separate regions, by its number in the message that lists them
    #[arg(long, value_name = "NUMBER", help_heading = "Region")]
    pub pick: Option<usize>,
    /// The point of a bounded region that goes to 0 [default: one far from the boundary, moved if need be]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point, help_heading = "Region")]
    pub alpha: Option<Complex64>,

    /// Largest error allowed, relative to the size of the image [default: 1e-10]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = positive, help_heading = "Solver")]
    pub tol: Option<f64>,
    /// Put this many nodes on each curve; the error is then estimated but not enforced
    #[arg(long, value_name = "N", help_heading = "Solver")]
    pub nodes: Option<usize>,
    /// How to iterate
    #[arg(long, default_value = "fast", ignore_case = true, help_heading = "Solver")]
    pub method: Method,
    /// Give up rather than use more nodes than this in all [default: 500000, and 500 more a curve or side]
    #[arg(long, value_name = "N", help_heading = "Solver")]
    pub max_nodes: Option<usize>,
    /// Give up rather than take more sweeps than this [default: 500]
    #[arg(long, value_name = "N", help_heading = "Solver")]
    pub max_sweeps: Option<usize>,
    #[command(flatten)]
    pub machine: Machine,

    /// Print the result as one JSON object
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Save the map, for eval and plot
    #[arg(short, long, value_name = "MAP", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Draw the result, as .svg or .png
    #[arg(long, value_name = "PICTURE", help_heading = "Output")]
    pub plot: Option<PathBuf>,
    /// Draw each sweep's step, as .svg or .png
    #[arg(long, value_name = "PICTURE", help_heading = "Output")]
    pub convergence: Option<PathBuf>,
}

#[derive(Args)]
pub struct Machine {
    /// Where to compute the sums
    #[arg(long, default_value = "auto", ignore_case = true, help_heading = "Machine")]
    pub backend: Backend,
    /// Use this GPU of those that 'koebe devices' lists: its number, or a part of its name
    #[arg(long, value_name = "NAME", help_heading = "Machine")]
    pub adapter: Option<String>,
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "K", help_heading = "Machine")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS))]
    pub threads: Option<usize>,
}

#[derive(Args)]
pub struct Eval {
    /// A map saved by 'koebe solve -o'
    pub map: PathBuf,
    /// A list of points, as x,y rows or complex numbers; - is standard input
    pub points: PathBuf,
    /// Carry the points back, from the circles' region to the original one
    #[arg(long)]
    pub inverse: bool,
    /// Print the derivative instead of the value
    #[arg(long)]
    pub derivative: bool,
    #[command(flatten)]
    pub machine: Machine,
}

#[derive(Args)]
pub struct Plot {
    /// A map saved by 'koebe solve -o'
    pub map: PathBuf,
    /// The picture to write, as .svg or .png
    #[arg(short, long, value_name = "PICTURE")]
    pub output: PathBuf,
    /// The kind of grid
    #[arg(long, ignore_case = true)]
    pub grid: Option<Grid>,
    /// Lay the grid on the circles' region and carry it back
    #[arg(long)]
    pub inverse: bool,
    /// A title above the picture
    #[arg(long, value_name = "TEXT")]
    pub title: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CurveKind {
    Polygon,
    Spline,
    Samples,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Onto {
    Parallel,
    Circular,
    Radial,
    Spiral,
    Disc,
    Annulus,
    HalfPlane,
    Strip,
    Rectangle,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    Fast,
    Classic,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Backend {
    Auto,
    Cpu,
    Gpu,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Grid {
    #[value(alias = "rectangular")]
    Rect,
    Polar,
}

fn number(text: &str) -> Result<f64, String> {
    text.trim().parse().ok().filter(|x: &f64| x.is_finite()).ok_or_else(|| format!("'{text}' is not a finite number"))
}

fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&x| x > 0.0).ok_or_else(|| "it must be above 0, as in 1e-8".into())
}

fn not_negative(text: &str) -> Result<f64, String> {
    Some(number(text)?)
        .filter(|&x| x >= 0.0)
        .ok_or_else(|| "it must not be negative; turn the stream with --angle".into())
}

fn numbers<const N: usize>(text: &str, example: &str) -> Result<[f64; N], String> {
    let fault = || format!("give {N} numbers with commas between them, as in {example}");
    let parts = text.trim_matches(['(', ')', '[', ']']).split(',').map(number);
    parts.collect::<Result<Vec<f64>, _>>().map_err(|_| fault())?.try_into().map_err(|_| fault())
}

fn point(text: &str) -> Result<Complex64, String> {
    numbers(text, "-0.3,0").map(|[x, y]| Complex64::new(x, y))
}

fn grid_size(text: &str) -> Result<[usize; 2], String> {
    let sizes = numbers::<2>(&text.replace('x', ","), "41,11")?;
    let is_sound =
        sizes.iter().all(|&size| size >= 2.0 && size.fract() == 0.0) && sizes[0] * sizes[1] <= MAX_GRID_POINTS;
    let fault = || format!("give two whole numbers from 2 up, for at most {MAX_GRID_POINTS} points");
    is_sound.then(|| sizes.map(|size| size as usize)).ok_or_else(fault)
}

fn singularity(text: &str) -> Result<(Complex64, f64), String> {
    numbers(text, "-2,0.5,1").map(|[x, y, strength]| (Complex64::new(x, y), strength))
}

fn circulation(text: &str) -> Result<(usize, f64), String> {
    let parts = text.split_once('=').and_then(|(body, value)| body.trim().parse().ok().zip(number(value).ok()));
    parts.ok_or_else(|| "give the body's number and its circulation, as in 0=-2.5".into())
}
