//! A program written against the release of commit 5c9d44a, which uses every public item, flag and output key of it.
//!
//! It stands for the programs of users. Never edit it: CI holds its checksum.

#![allow(clippy::all, deprecated, reason = "it cannot follow new advice")]

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{ControlFlow, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use koebe::{
    Arithmetic, Backend, Boundary, Canonical, CanonicalMap, Cause, Circle, CircularMap, Complex64 as C, Curve,
    CurveKind, Device, DeviceUsage, Error, Evaluator, Flow, FlowConditions, GreensFunction, Grid, Harmonic,
    HarmonicMeasure, Method, Picture, Piece, Plot, PrimeFunction, PrimeSection, Progress, ReadError, Reader, Reading,
    Region, RegionError, RegionErrorKind, Report, Result, Shortfall, Side, Slit, Solver, Sweep, SweepKind, devices,
    read_points, read_points_from,
};

const RING: &str = r#"{"outer": {"type": "circle", "center": [0, 0], "radius": 4}, "alpha": [2, 0],
                       "holes": [{"type": "circle", "center": [0, 0], "radius": 1}]}"#;
const DISC: &str = r#"{"outer": {"type": "circle", "center": [0, 0], "radius": 1}, "alpha": [0, 0], "holes": []}"#;
const CYLINDER: &str = r#"{"holes": [{"type": "circle", "center": [0, 0], "radius": 1}]}"#;
const SHEET: &str = "x,y\n0,0\n2,0\n2,1\n0,1\n";
const PLATE: &str = "LINESTRING (-2 0, 2 0)";

fn c(re: f64, im: f64) -> C {
    C::new(re, im)
}

#[track_caller]
fn near(value: impl Into<C>, expected: impl Into<C>) {
    let (value, expected) = (value.into(), expected.into());
    assert!((value - expected).norm() < 1e-7, "{value} is not {expected}");
}

fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("release_5c9d44a").join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// The outside of the ellipse onto which z = w + 2/w takes |w| = 2.
fn ellipse() -> Result<Region> {
    Region::unbounded([Curve::ellipse(C::ZERO, [3.0, 1.0], 0.0)])
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Debug + Send + Sync + Unpin>() {}
    fn unwinds<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn cloned<T: Clone + Debug + Send + Sync + Unpin>() {}
    fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn copied<T: Copy>() {}
    fn compared<T: Copy + PartialEq>() {}
    fn equal<T: Copy + Eq>() {}
    fn hashed<T: Copy + Eq + Hash>() {}
    fn ordered<T: Ord>() {}
    fn defaulted<T: Default>() {}
    fn shown<A: Display, B: Display, D: Display, E: Display>() {}
    fn error<T: std::error::Error + Into<Error> + Send + Sync + 'static>() {}
    fn harmonic<T: AsRef<Harmonic>>() {}
    fn stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}

    shared::<(Solver, Error)>();
    unwinds::<Shortfall>();
    cloned::<(PrimeFunction, PrimeSection, Evaluator)>();
    plain::<(Boundary, Curve, Piece, Region, RegionError, RegionErrorKind, CurveKind, ReadError, Reader, Reading)>();
    plain::<(Side, CircularMap, Report, Sweep, SweepKind, Circle, Grid, Picture, Plot, Canonical, CanonicalMap)>();
    plain::<(Flow, Flow<CircularMap>, FlowConditions, GreensFunction, Harmonic, HarmonicMeasure, Slit, Device)>();
    plain::<(Cause, Method, Progress, Arithmetic, Backend, DeviceUsage)>();
    copied::<(Progress, Evaluator)>();
    compared::<(Circle, Slit)>();
    equal::<(Cause, Method, SweepKind, CurveKind, Side, Grid)>();
    hashed::<(Arithmetic, Backend, Boundary, RegionErrorKind)>();
    ordered::<Boundary>();
    defaulted::<(Backend, Method, Solver, Reader, Report, Progress, DeviceUsage, FlowConditions)>();
    shown::<Arithmetic, Backend, Boundary, Device>();
    shown::<Progress, Shortfall, SweepKind, Error>();
    error::<Error>();
    error::<ReadError>();
    error::<RegionError>();
    harmonic::<Harmonic>();
    harmonic::<HarmonicMeasure>();
    harmonic::<GreensFunction>();
    stored::<(SweepKind, C)>();
    assert_eq!((Backend::default(), Method::default()), (Backend::Auto, Method::Fast));
}

/// Each line compiles only while the function has this signature.
macro_rules! signatures {
    ($($($function:expr),+ => $signature:ty;)*) => { $($(let _: $signature = $function;)+)* };
}

#[allow(dead_code, reason = "it only has to compile")]
fn functions_keep_their_signatures<'a>(_: &'a ()) {
    type Points = Vec<C>;
    signatures! {
        Error::residual => fn(&Error) -> Option<f64>;
        Error::Region => fn(RegionError) -> Error;
        Error::Read => fn(ReadError) -> Error;
        Error::ToleranceNotMet => fn(Box<Shortfall>) -> Error;
        Error::InvalidInput, Error::NotApplicable, Error::NotConverged, Error::Device => fn(String) -> Error;
        Curve::circle => fn(C, f64) -> Curve;
        Curve::ellipse => fn(C, [f64; 2], f64) -> Curve;
        Curve::samples, Curve::polygon, Curve::arcs, Curve::slit => fn(Points) -> Curve;
        Curve::from_fn => fn(fn(f64) -> C) -> Curve;
        Curve::spline => fn(Points, &[usize]) -> Curve;
        Curve::path, Curve::slit_path => fn(&str) -> Curve;
        Curve::from_pieces, Curve::slit_from_pieces => fn(Vec<Piece>) -> Curve;
        Curve::point => fn(&Curve, f64) -> C;
        Curve::corners => fn(&Curve) -> Vec<f64>;
        Piece::line => fn(C, C) -> Piece;
        Piece::arc => fn(C, C, C) -> Piece;
        Piece::bezier => fn(C, C, C, C) -> Piece;
        Piece::from_fn => fn(fn(f64) -> C) -> Piece;
        Piece::point => fn(&Piece, f64) -> C;
        Region::bounded => fn(Curve, Vec<Curve>) -> Result<Region>;
        Region::unbounded => fn(Vec<Curve>) -> Result<Region>;
        Region::with_alpha => fn(&Region, C) -> Result<Region>;
        Region::alpha => fn(&Region) -> Option<C>;
        Region::outer => fn(&Region) -> Option<&Curve>;
        Region::holes => fn(&Region) -> &[Curve];
        Region::contains => fn(&Region, C) -> bool;
        Region::from_json => fn(&str) -> Result<Region, Error>;
        Region::to_json => fn(&Region) -> String;
        RegionError::kind => fn(&RegionError) -> RegionErrorKind;
        RegionError::boundaries => fn(&RegionError) -> &[Boundary];
        RegionError::place => fn(&RegionError) -> Option<C>;
        RegionError::describe => fn(&RegionError, fn(Boundary) -> String) -> String;
        ReadError::region_error => fn(&ReadError) -> Option<&RegionError>;
        ReadError::warnings => fn(&ReadError) -> &[String];
        ReadError::file => fn(&ReadError) -> Option<&Path>;
        ReadError::line => fn(&ReadError) -> Option<usize>;
        Reader::new => fn() -> Reader;
        Reader::curve => fn(Reader, CurveKind) -> Reader;
        Reader::side => fn(Reader, Side) -> Reader;
        Reader::pick => fn(Reader, usize) -> Reader;
        Reader::bodies, Reader::slits => fn(Reader, bool) -> Reader;
        Reader::read => fn(&Reader, Vec<PathBuf>) -> Result<Reading>;
        Reader::read_from => fn(&Reader, Vec<(String, std::fs::File)>) -> Result<Reading>;
        Reading::region => fn(&Reading) -> &Region;
        Reading::into_region => fn(Reading) -> Region;
        Reading::warnings => fn(&Reading) -> &[String];
        Reading::source => fn(&Reading, Boundary) -> Option<&str>;
        read_points => fn(PathBuf) -> Result<Points>;
        read_points_from => fn(String, std::io::Stdin) -> Result<Points>;
        CircularMap::save => fn(&CircularMap, PathBuf) -> Result<()>;
        CircularMap::load => fn(PathBuf) -> Result<CircularMap>;
        CircularMap::from_bytes => fn(&[u8]) -> Result<CircularMap>;
        CircularMap::to_bytes => fn(&CircularMap) -> Vec<u8>;
        CircularMap::circles => fn(&CircularMap) -> &[Circle];
        CircularMap::region => fn(&CircularMap) -> &Region;
        CircularMap::alpha, CircularMap::crowding, CircularMap::to_one => fn(&CircularMap) -> Option<C>;
        CircularMap::alpha_was_moved => fn(&CircularMap) -> bool;
        CircularMap::error_estimate, CircularMap::tolerance => fn(&CircularMap) -> f64;
        CircularMap::report => fn(&CircularMap) -> &Report;
        CircularMap::eval, CircularMap::derivative, CircularMap::inverse, CircularMap::inverse_derivative
            => fn(&CircularMap, &[C]) -> Points;
        CircularMap::eval_with_derivative, CircularMap::inverse_with_derivative
            => fn(&CircularMap, &[C]) -> (Points, Points);
        CircularMap::prevertices => fn(&CircularMap, Boundary) -> Result<Points>;
        CircularMap::boundary_correspondence, CircularMap::inverse_boundary_correspondence
            => fn(&CircularMap, Boundary, &[f64]) -> Result<Vec<f64>>;
        CircularMap::capacity, CircularMap::modulus, CircularMap::conformal_radius, CircularMap::logarithmic_capacity
            => fn(&CircularMap) -> Result<f64>;
        CircularMap::harmonic_measure => fn(&CircularMap, Boundary) -> Result<HarmonicMeasure<'_>>;
        CircularMap::greens_function => fn(&CircularMap, C) -> Result<GreensFunction<'_>>;
        CircularMap::greens_function_at_infinity => fn(&CircularMap) -> Result<GreensFunction<'_>>;
        CircularMap::prime_function => fn(&CircularMap) -> Result<PrimeFunction>;
        Report::sweeps => fn(&Report) -> &[Sweep];
        Report::nodes => fn(&Report) -> usize;
        Report::seconds => fn(&Report) -> f64;
        Report::device => fn(&Report) -> &DeviceUsage;
        Sweep::kind => fn(&Sweep) -> SweepKind;
        Sweep::step, Sweep::seconds => fn(&Sweep) -> f64;
        Sweep::gmres_iterations => fn(&Sweep) -> usize;
        Sweep::device => fn(&Sweep) -> &DeviceUsage;
        Picture::to_svg => fn(&Picture) -> String;
        Picture::save => fn(&Picture, PathBuf) -> Result<()>;
        Picture::check_path => fn(PathBuf) -> Result<()>;
        Plot::map, Plot::convergence => fn(&'a CircularMap) -> Plot<'a>;
        Plot::canonical => fn(&'a [CanonicalMap]) -> Plot<'a>;
        Plot::flow => fn(&'a Flow<'a>) -> Plot<'a>;
        Plot::flow => fn(&'a Flow<'a, CircularMap>) -> Plot<'a>;
        Plot::potential => fn(&'a Harmonic) -> Plot<'a>;
        Plot::grid => fn(Plot<'a>, Grid) -> Plot<'a>;
        Plot::inverse => fn(Plot<'a>, bool) -> Plot<'a>;
        Plot::title => fn(Plot<'a>, &str) -> Plot<'a>;
        Plot::draw => fn(&Plot<'a>) -> Result<Picture>;
        Canonical::parallel => fn(f64) -> Canonical;
        Canonical::circular, Canonical::radial, Canonical::half_plane => fn(C) -> Canonical;
        Canonical::spiral => fn(C, f64) -> Canonical;
        Canonical::disc => fn() -> Canonical;
        Canonical::annulus => fn(usize) -> Canonical;
        Canonical::strip => fn([C; 2]) -> Canonical;
        Canonical::rectangle => fn([C; 4]) -> Canonical;
        Canonical::pole => fn(Canonical, C) -> Canonical;
        Canonical::angle => fn(Canonical, f64) -> Canonical;
        Canonical::slit_angle => fn(Canonical, Boundary, f64) -> Canonical;
        CanonicalMap::slits => fn(&CanonicalMap) -> &[Slit];
        CanonicalMap::inner_radius, CanonicalMap::modulus => fn(&CanonicalMap) -> Option<f64>;
        CanonicalMap::alpha => fn(&CanonicalMap) -> Option<C>;
        CanonicalMap::error_estimate => fn(&CanonicalMap) -> f64;
        CanonicalMap::region => fn(&CanonicalMap) -> &Region;
        CanonicalMap::eval, CanonicalMap::derivative, CanonicalMap::inverse => fn(&CanonicalMap, &[C]) -> Points;
        CanonicalMap::grid => fn(&CanonicalMap, usize, usize) -> Result<Points>;
        Slit::boundary => fn(&Slit) -> Boundary;
        Slit::ends => fn(&Slit) -> [C; 2];
        Slit::point => fn(&Slit, f64) -> C;
        Flow::save_surface_pressure => fn(&Flow<'a>, PathBuf) -> Result<()>;
        Flow::map => fn(&Flow<'a>) -> &'a CircularMap;
        Flow::map => fn(&Flow<'static, CircularMap>) -> CircularMap;
        Flow::into_owned => fn(Flow<'a>) -> Flow<'static, CircularMap>;
        Flow::circulations => for<'b> fn(&'b Flow<'a>) -> &'b [f64];
        Flow::trailing_edges => for<'b> fn(&'b Flow<'a>) -> &'b [Option<C>];
        Flow::potential, Flow::velocity => fn(&Flow<'a>, &[C]) -> Points;
        Flow::pressure_coefficient => fn(&Flow<'a>, &[C]) -> Result<Vec<f64>>;
        Flow::forces => fn(&Flow<'a>) -> Result<Points>;
        Flow::lift => fn(&Flow<'a>) -> Result<f64>;
        Flow::streamlines => fn(&Flow<'a>, C, C, usize) -> Result<Vec<Points>>;
        Flow::surface_pressure => fn(&Flow<'a>, usize, usize) -> Result<Vec<(C, f64)>>;
        FlowConditions::new => fn() -> FlowConditions;
        FlowConditions::stream => fn(FlowConditions, f64, f64) -> FlowConditions;
        FlowConditions::circulation, FlowConditions::trailing_edge => fn(FlowConditions, usize, f64) -> FlowConditions;
        FlowConditions::kutta => fn(FlowConditions) -> FlowConditions;
        FlowConditions::vortex, FlowConditions::source => fn(FlowConditions, C, f64) -> FlowConditions;
        FlowConditions::solve => fn(&FlowConditions, &'a CircularMap) -> Result<Flow<'a>>;
        GreensFunction::into_owned => fn(GreensFunction<'a>) -> GreensFunction<'static>;
        GreensFunction::eval => fn(&GreensFunction<'a>, &[C]) -> Vec<f64>;
        GreensFunction::gradient => fn(&GreensFunction<'a>, &[C]) -> Points;
        GreensFunction::harmonic_measure => fn(&GreensFunction<'a>, Boundary) -> Result<f64>;
        GreensFunction::harmonic_measure_of_arc => fn(&GreensFunction<'a>, Boundary, Range<f64>) -> Result<f64>;
        Harmonic::eval => fn(&Harmonic, &[C]) -> Vec<f64>;
        Harmonic::gradient => fn(&Harmonic, &[C]) -> Points;
        Harmonic::charge => fn(&Harmonic, Boundary) -> Result<f64>;
        Harmonic::error_estimate => fn(&Harmonic) -> f64;
        Harmonic::region => fn(&Harmonic) -> &Region;
        HarmonicMeasure::into_owned => fn(HarmonicMeasure<'a>) -> HarmonicMeasure<'static>;
        HarmonicMeasure::eval => fn(&HarmonicMeasure<'a>, &[C]) -> Vec<f64>;
        HarmonicMeasure::gradient => fn(&HarmonicMeasure<'a>, &[C]) -> Points;
        PrimeFunction::new => fn(&[Circle]) -> Result<PrimeFunction>;
        PrimeFunction::with_solver => fn(&[Circle], Solver) -> Result<PrimeFunction>;
        PrimeFunction::circles => fn(&PrimeFunction) -> &[Circle];
        PrimeFunction::at => fn(&PrimeFunction, C) -> Result<PrimeSection>;
        PrimeSection::eval, PrimeSection::derivative => fn(&PrimeSection, &[C]) -> Points;
        PrimeSection::error_estimate => fn(&PrimeSection) -> f64;
        devices => fn() -> Vec<Device>;
        Device::name => fn(&Device) -> &str;
        Device::is_software => fn(&Device) -> bool;
        Device::accuracy => fn(&Device, Arithmetic) -> Option<f64>;
        Device::faults => fn(&Device) -> &[String];
        Evaluator::eval, Evaluator::derivative, Evaluator::inverse, Evaluator::inverse_derivative
            => fn(&Evaluator<'a>, &[C]) -> Result<Points>;
        Evaluator::eval_with_derivative, Evaluator::inverse_with_derivative
            => fn(&Evaluator<'a>, &[C]) -> Result<(Points, Points)>;
        Progress::sweeps, Progress::nodes => fn(&Progress) -> usize;
        Progress::step => fn(&Progress) -> Option<f64>;
        Progress::seconds => fn(&Progress) -> f64;
        Shortfall::cause => fn(&Shortfall) -> Cause;
        Shortfall::boundaries => fn(&Shortfall) -> &[Boundary];
        Shortfall::place => fn(&Shortfall) -> Option<C>;
        Shortfall::map => fn(&Shortfall) -> Option<&CircularMap>;
        Shortfall::into_map => fn(Shortfall) -> Option<CircularMap>;
        Solver::new => fn() -> Solver;
        Solver::tolerance => fn(Solver, f64) -> Solver;
        Solver::nodes, Solver::max_nodes, Solver::max_sweeps, Solver::threads => fn(Solver, usize) -> Solver;
        Solver::method => fn(Solver, Method) -> Solver;
        Solver::backend => fn(Solver, Backend) -> Solver;
        Solver::adapter => fn(Solver, &str) -> Solver;
        Solver::progress => fn(Solver, Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>) -> Solver;
        Solver::solve => fn(&Solver, &Region) -> Result<CircularMap>;
        Solver::solve_to_one => fn(&Solver, &Region, C) -> Result<CircularMap>;
        Solver::evaluator => fn(&'a Solver, &'a CircularMap) -> Evaluator<'a>;
        Solver::canonical => fn(&Solver, &Region, &Canonical) -> Result<CanonicalMap>;
        Solver::dirichlet => fn(&Solver, &Region, Box<dyn FnMut(Boundary, C) -> f64 + Send + 'a>) -> Result<Harmonic>;
        Solver::potential => fn(&Solver, &Region, Box<dyn FnMut(Boundary) -> f64 + 'a>) -> Result<Harmonic>;
        Solver::harmonic_measure => fn(&Solver, &Region, Boundary) -> Result<HarmonicMeasure<'static>>;
        Solver::greens_function => fn(&Solver, &Region, C) -> Result<GreensFunction<'static>>;
        Solver::greens_function_at_infinity => fn(&Solver, &Region) -> Result<GreensFunction<'static>>;
        Solver::capacity, Solver::modulus, Solver::logarithmic_capacity => fn(&Solver, &Region) -> Result<f64>;
        Solver::conformal_radius => fn(&Solver, &Region, C) -> Result<f64>;
        Solver::capacitance_matrix => fn(&Solver, &Region) -> Result<Vec<Vec<f64>>>;
        DeviceUsage::backend => fn(&DeviceUsage) -> Backend;
        DeviceUsage::adapter, DeviceUsage::dropped => fn(&DeviceUsage) -> Option<&str>;
        DeviceUsage::calls => fn(&DeviceUsage, Arithmetic) -> u64;
        DeviceUsage::dispatches, DeviceUsage::round_trips, DeviceUsage::bytes_sent, DeviceUsage::bytes_received,
            DeviceUsage::work, DeviceUsage::host_work => fn(&DeviceUsage) -> u64;
    }
    #[cfg(feature = "png")]
    signatures!(Picture::to_png => fn(&Picture) -> Vec<u8>;);
}

#[test]
fn enums_keep_their_variants() {
    use {Cause::*, RegionErrorKind::*};
    fn differ<T: PartialEq + Debug>(variants: &[T]) {
        (0..variants.len()).for_each(|k| assert!(!variants[..k].contains(&variants[k]), "{variants:?}"));
    }
    differ(&[Empty, Malformed, NotFinite, ZeroSize, NotClosed, NotSmooth, Spike, SelfCrossing, Crossing, Touching]);
    differ(&[HoleOutside, NestedHoles, Alpha]);
    differ(&[NodeLimit, SweepLimit, Crowding, Cusp, NarrowGap, Rounding, Stalled]);
    differ(&[CurveKind::Polygon, CurveKind::Spline, CurveKind::Samples]);
    differ(&[SweepKind::Classic, SweepKind::Tree, SweepKind::Batch, SweepKind::Series]);
    differ(&[Grid::Rectangular, Grid::Polar]);
    differ(&[Method::Fast, Method::Classic]);
    differ(&[Backend::Auto, Backend::Cpu, Backend::Gpu]);
    assert_eq!(Arithmetic::ALL, [Arithmetic::F32, Arithmetic::Extended, Arithmetic::F64]);

    // These two are exhaustive.
    let _ = |side: Side, boundary: Boundary| match (side, boundary) {
        (Side::Inside | Side::Outside, Boundary::Outer) => 0usize,
        (_, Boundary::Hole(index)) => index,
    };
    let _ = |error: Error| match error {
        Error::OutOfMemory { needed, available, .. } => drop::<Vec<u64>>(vec![needed, available]),
        Error::Io { path, source, .. } => drop::<(PathBuf, std::io::Error)>((path, source)),
        other => assert!(matches!(other, Error::Cancelled)),
    };
}

#[test]
fn slits() -> Result<()> {
    let ends = [c(-2.0, 0.0), c(2.0, 0.0)];
    let read = Reader::new().slits(true).read_from([("plate.wkt", PLATE.as_bytes())])?.into_region();
    let made =
        [Curve::slit(ends), Curve::slit_path("M-2 0 H2"), Curve::slit_from_pieces([Piece::line(ends[0], ends[1])])];
    for slit in made.into_iter().chain(read.holes().iter().cloned()) {
        // z = w + 1/w.
        let map = Solver::new().solve(&Region::unbounded([slit])?)?;
        let Circle { center, radius } = map.circles()[0];
        near(center, 0.0);
        near(radius, 1.0);
        near(map.eval(&[c(2.5, 0.0)])[0], 2.0);
    }
    Ok(())
}

#[test]
fn maps_turn_and_travel_as_bytes() -> Result<()> {
    let turned = Solver::new().solve_to_one(&Region::from_json(DISC)?, C::I)?;
    let map = CircularMap::from_bytes(&turned.to_bytes())?;
    near(map.to_one().unwrap(), C::I);
    near(map.eval(&[c(0.0, 0.5)])[0], 0.5);
    assert!(!map.alpha_was_moved() && map.alpha() == Some(C::ZERO));
    assert!(CircularMap::from_bytes(b"no map").is_err());
    Ok(())
}

#[test]
fn failures_have_a_residual() -> Result<()> {
    let error = Solver::new().tolerance(1e-20).solve(&ellipse()?).unwrap_err();
    assert!(matches!(error, Error::ToleranceNotMet(_)) && error.residual().unwrap() > 1e-20);
    let error = Solver::new().tolerance(1e-20).logarithmic_capacity(&ellipse()?).unwrap_err();
    assert!(matches!(error, Error::NotConverged(_)) && error.residual().unwrap() > 1e-20);
    assert_eq!(Error::Cancelled.residual(), None);
    let stopped = Solver::new().progress(|_| ControlFlow::Break(())).logarithmic_capacity(&ellipse()?);
    assert!(matches!(stopped, Err(Error::Cancelled)));
    assert!(matches!(Solver::new().capacity(&ellipse()?), Err(Error::NotApplicable(_))));
    Ok(())
}

#[test]
fn invariants() -> Result<()> {
    let (solver, ring, capacity) = (Solver::new(), Region::from_json(RING)?, TAU / 4f64.ln());
    near(solver.capacity(&ring)?, capacity);
    near(solver.modulus(&ring)?, 0.25);
    near(solver.capacitance_matrix(&ring)?[0][0], capacity);
    near(solver.conformal_radius(&Region::from_json(DISC)?, c(0.5, 0.0))?, 0.75);
    near(solver.logarithmic_capacity(&ellipse()?)?, 2.0);
    Ok(())
}

#[test]
fn harmonic_functions() -> Result<()> {
    let (solver, ring, z) = (Solver::new(), Region::from_json(RING)?, [c(2.0, 0.0)]);
    let mut calls = 0;
    let u: Harmonic = solver.dirichlet(&ring, |_, z| {
        calls += 1;
        (z * z).re
    })?;
    near(u.eval(&z)[0], 4.0);
    near(u.gradient(&z)[0], 4.0);
    assert!(calls > 0 && u.error_estimate() <= 1e-10 && u.region().holes().len() == 1);
    assert!(u.eval(&[C::ZERO])[0].is_nan());

    let v = solver.potential(&ring, |curve| if curve == Boundary::Outer { 1.0 } else { 3.0 })?;
    near(v.eval(&z)[0], 2.0);
    near(v.charge(Boundary::Hole(0))?, 2.0 * TAU / 4f64.ln());
    near(v.charge(Boundary::Outer)?, -2.0 * TAU / 4f64.ln());

    let measure = solver.harmonic_measure(&ring, Boundary::Hole(0))?.into_owned();
    near(measure.eval(&z)[0], 0.5);
    near(measure.gradient(&z)[0], -0.5 / 4f64.ln());
    near(measure.as_ref().charge(Boundary::Hole(0))?, TAU / 4f64.ln());
    let green = solver.greens_function(&ring, z[0])?.into_owned();
    near(green.harmonic_measure(Boundary::Outer)?, 0.5);
    near(green.harmonic_measure_of_arc(Boundary::Outer, 0.0..PI)?, 0.25);
    let far = solver.greens_function_at_infinity(&ellipse()?)?;
    near(far.eval(&[c(4.5, 0.0)])[0], 2f64.ln());
    near(far.gradient(&[c(4.5, 0.0)])[0], 0.25 / 0.875);

    let _: [Plot<'_>; 2] = [Plot::potential(&measure), Plot::potential(&green)];
    assert!(Plot::potential(&v).title("A ring").draw()?.to_svg().contains("A ring"));
    Ok(())
}

#[test]
fn canonical_maps() -> Result<()> {
    let solver = Solver::new();
    let [ring, disc, cylinder] = [Region::from_json(RING)?, Region::from_json(DISC)?, Region::from_json(CYLINDER)?];
    let (zero, hole) = (c(2.0, 0.0), Boundary::Hole(0));
    for (region, onto, z, w) in [
        (&cylinder, Canonical::parallel(0.0), 2.0, c(2.5, 0.0)),
        (&cylinder, Canonical::parallel(0.0).angle(FRAC_PI_2), 2.0, c(1.5, 0.0)),
        (&cylinder, Canonical::parallel(0.0).slit_angle(hole, FRAC_PI_2), 2.0, c(1.5, 0.0)),
        (&disc, Canonical::parallel(0.0).pole(C::ZERO), 0.5, c(2.5, 0.0)),
        (&cylinder, Canonical::circular(zero), 3.0, c(1.2, 0.0)),
        (&cylinder, Canonical::radial(zero), 4.0, c(1.75, 0.0)),
        (&cylinder, Canonical::spiral(zero, FRAC_PI_2), 3.0, c(1.2, 0.0)),
        (&disc, Canonical::disc(), 0.5, c(0.5, 0.0)),
        (&ring, Canonical::annulus(0), 3.0, c(0.75, 0.0)),
        (&disc, Canonical::half_plane(C::ONE), 0.5, c(0.0, 3.0)),
        (&disc, Canonical::strip([-C::ONE, C::ONE]), 0.5, c(3f64.ln() / PI, 0.5)),
    ] {
        let map: CanonicalMap = solver.canonical(region, &onto)?;
        near(map.eval(&[z.into()])[0], w);
        near(map.inverse(&[w])[0], z);
        assert!(map.error_estimate() <= 1e-10 && map.region().holes().len() == region.holes().len());
    }

    let flat = solver.canonical(&cylinder, &Canonical::parallel(0.0))?;
    let slit: Slit = flat.slits()[0];
    near(flat.derivative(&[zero])[0], 0.75);
    near(slit.ends()[0], -2.0);
    near(slit.ends()[1], 2.0);
    near(slit.point(0.75), 1.0);
    assert_eq!((slit.boundary(), flat.modulus(), flat.inner_radius(), flat.alpha()), (hole, None, None, None));
    assert!(Plot::canonical(&[flat]).title("Flat").draw()?.to_svg().contains("Flat"));

    let annulus = solver.canonical(&ring, &Canonical::annulus(0))?;
    near(annulus.inner_radius().unwrap(), 0.25);
    near(annulus.alpha().unwrap(), 2.0);
    let corners = [C::ZERO, c(2.0, 0.0), c(2.0, 1.0), C::I];
    let sheet = solver.canonical(&Region::bounded(Curve::polygon(corners), [])?, &Canonical::rectangle(corners))?;
    near(sheet.modulus().unwrap(), 0.5);
    let grid = sheet.grid(5, 3)?;
    assert_eq!(grid.len(), 15);
    near(grid[6], c(0.5, 0.5));
    Ok(())
}

#[test]
fn prime_functions() -> Result<()> {
    let circles = [Circle { center: C::ZERO, radius: 0.25 }];
    let (z, a) = (c(0.3, 0.4), c(-0.6, 0.1));
    let factors =
        (1..20).map(|n| 0.25f64.powi(2 * n)).map(|p| (1.0 - p * z / a) * (1.0 - p * a / z) / (1.0 - p).powi(2));
    let exact = (z - a) * factors.product::<C>();
    for prime in [PrimeFunction::new(&circles)?, PrimeFunction::with_solver(&circles, Solver::new().tolerance(1e-9))?] {
        let section: PrimeSection = prime.at(a)?;
        near(section.eval(&[z])[0], exact);
        near(section.derivative(&[a])[0], 1.0);
        assert!(prime.circles() == circles && section.error_estimate() <= 1e-9);
    }
    let map = Solver::new().solve(&Region::from_json(RING)?)?;
    assert_eq!(map.prime_function()?.circles(), map.circles());
    Ok(())
}

#[test]
fn a_flow_can_own_its_map() -> Result<()> {
    let flow: Flow<'static, CircularMap> = {
        let map = Solver::new().solve(&Region::from_json(CYLINDER)?)?;
        FlowConditions::new().stream(1.0, 0.0).circulation(0, TAU).solve(&map)?.into_owned()
    };
    near(flow.velocity(&[C::I])[0], 3.0);
    near(flow.lift()?, 2.0 * TAU);
    near(flow.map().circles()[0].radius, 1.0);
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line() {
    let folder = folder("command");
    let files = [("ring.json", RING), ("disc.json", DISC), ("cylinder.json", CYLINDER), ("sheet.csv", SHEET)];
    for (name, text) in files.into_iter().chain([("plate.wkt", PLATE), ("half.csv", "0.5,0\n"), ("three.csv", "3,0\n")])
    {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let run = |line: &str, status: i32| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_koebe"));
        let output = command.args(line.split_whitespace()).current_dir(&folder).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    // A key stands alone, or with the number that it must have.
    let json = |line: &str, keys: &str| {
        let value: serde_json::Value = serde_json::from_str(&run(&format!("{line} --json"), 0)).unwrap();
        for key in keys.split_whitespace() {
            let (pointer, expected) = key.split_once('=').unwrap_or((key, ""));
            let found = value.pointer(pointer).unwrap_or_else(|| panic!("{line}: no {pointer}"));
            if let Ok(expected) = expected.parse::<f64>() {
                assert!((found.as_f64().unwrap() - expected).abs() < 1e-7, "{line}: {found} for {key}");
            }
        }
    };
    let shared = "--tol 1e-9 --method fast --max-nodes 100000 --max-sweeps 50 --backend cpu --adapter 0 --threads 2";
    let capacity = TAU / 4f64.ln();

    json(
        &format!("solve ring.json --alpha 2,0 {shared} --report -o ring.koebe --plot ring.svg --convergence steps.svg"),
        "/circles/0/center/1=0 /circles/0/radius /alpha/0=2 /error_estimate /sweeps /nodes /backend /seconds \
         /report/0/kind /report/0/step /report/0/seconds /report/0/gmres_iterations",
    );
    json("solve disc.json --to-one 0,1 --output disc.koebe --backend auto", "/to_one/1=1");
    json("solve plate.wkt --slits", "/circles/0/radius=1");
    json(
        "solve sheet.csv --inside --curve polygon --prevertices",
        "/prevertices/3/hole /prevertices/3/corner/1 /prevertices/3/image/1",
    );
    run("solve sheet.csv --outside --curve samples --nodes 32 --method classic", 0);
    run("solve sheet.csv --curve spline --tol 1e-20", 1);
    run("solve sheet.csv --pick 9 --alpha 5,5", 2);

    for (flags, re, im) in [("", 0.0, -0.5), ("--inverse", 0.0, 0.5), ("--derivative --threads 1", 0.0, -1.0)] {
        let printed = run(&format!("eval disc.koebe half.csv --backend cpu --adapter 0 {flags}"), 0);
        let (x, y) = printed.strip_prefix("re,im\n").unwrap().trim_end().split_once(',').unwrap();
        near(c(x.parse().unwrap(), y.parse().unwrap()), c(re, im));
    }
    run("plot ring.koebe -o polar.svg --grid polar --inverse --title Ring", 0);
    run("plot ring.koebe --output rect.png --grid rect", 0);
    run("plot disc.koebe --output rect.svg --grid rectangular", 0);

    json(
        &format!("measure ring.json --harmonic --matrix {shared} --plot field.svg -o map.koebe --convergence c.svg"),
        &format!(
            "/capacity={capacity} /modulus=0.25 /conformal_radius /harmonic_measures/outer=0.5 \
             /harmonic_measures/holes/0=0.5 /capacitance_matrix/0/0={capacity}"
        ),
    );
    json("measure disc.json --alpha 0.5,0 --nodes 128", "/conformal_radius=0.75");
    json("measure plate.wkt --slits --outside", "/logarithmic_capacity=1");

    json(
        &format!("canonical cylinder.json --onto parallel --angle 90 {shared} --plot flat.svg"),
        "/error_estimate /slits/0/hole=0 /slits/0/ends/0/1=-2 /slits/0/ends/1/1=2",
    );
    json("canonical disc.json --onto parallel --pole 0,0 --points half.csv", "/values/0/0=2.5 /slits/0/hole");
    json("canonical cylinder.json --onto circular --zero 2,0 --points three.csv", "/values/0/0=1.2");
    json("canonical cylinder.json --onto radial --zero 2,0", "/slits/0/ends/0/1=0");
    json("canonical cylinder.json --onto spiral --zero 2,0 --angle 90 --points three.csv", "/values/0/0=1.2");
    json("canonical disc.json --onto disc --alpha 0.5,0 --points half.csv", "/alpha/0=0.5 /values/0/0=0");
    json("canonical ring.json --onto annulus --inner 0", "/inner_radius=0.25");
    json("canonical disc.json --onto half-plane --end 1,0 --points half.csv", "/values/0/1=3");
    json("canonical disc.json --onto strip --end -1,0 --end 1,0 --points half.csv", "/values/0/1=0.5");
    let corners = "--corner 0,0 --corner 2,0 --corner 2,1 --corner 0,1";
    json(&format!("canonical sheet.csv --onto rectangle {corners} --grid grid.csv --grid-size 5,3"), "/modulus=0.5");
    let grid = std::fs::read_to_string(folder.join("grid.csv")).unwrap();
    assert!(grid.starts_with("i,j,x,y") && grid.lines().count() == 16);

    let circulation = 8.0 * PI * 5f64.to_radians().sin();
    json(
        &format!("flow plate.wkt --slits --angle 5 --speed 2 --kutta {shared} --plot flow.svg"),
        &format!("/circulations/0={circulation} /lift={circulation}"),
    );
    json("flow cylinder.json --circulation 0=1 --pressure cp.csv", "/lift=2 /forces/0/1=1");
    assert!(std::fs::read_to_string(folder.join("cp.csv")).unwrap().starts_with("body,x,y,cp\n"));
    json("flow cylinder.json --vortex 3,0,1 --source -3,0,1", "/circulations/0=0 /lift");
    assert!(run("devices --help", 0).contains("devices") && run("--version", 0).starts_with("koebe"));
}
