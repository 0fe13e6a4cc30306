//! A program written against release 0.1 (commit 888ff3a), which uses every public item, flag and output key of it.
//!
//! It stands for the programs of users. Never edit it: CI holds its checksum.

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use koebe::{
    Arithmetic, Backend, Boundary, Cause, Circle, CircularMap, Complex64, Curve, CurveKind, Device, DeviceUsage, Error,
    Evaluator, Flow, FlowConditions, GreensFunction, Grid, HarmonicMeasure, Method, Picture, Piece, Plot, Progress,
    ReadError, Reader, Reading, Region, RegionError, RegionErrorKind, Report, Result, Shortfall, Side, Solver, Sweep,
    SweepKind, devices, read_points, read_points_from,
};

const RING: &str = r#"{"outer": {"type": "circle", "center": [0, 0], "radius": 4}, "alpha": [2, 0],
                       "holes": [{"type": "circle", "center": [0, 0], "radius": 1}]}"#;
const SQUARE: &str = "x,y\n1,1\n-1,1\n-1,-1\n1,-1\n";
const WEDGE: &str = "x,y\n1,0\n0,0.2\n0,-0.2\n";

fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

#[track_caller]
fn near(value: impl Into<Complex64>, expected: impl Into<Complex64>) {
    let (value, expected) = (value.into(), expected.into());
    assert!((value - expected).norm() < 1e-7, "{value} is not {expected}");
}

fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("release_0_1").join(name);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

fn ellipse() -> Result<Region> {
    Region::unbounded([Curve::ellipse(Complex64::ZERO, [3.0, 1.0], 0.0)])
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Debug + Send + Sync + Unpin>() {}
    fn cloned<T: Clone + Debug + Send + Sync + Unpin>() {}
    fn copied<T: Copy + Debug + Send + Sync + Unpin>() {}
    fn compared<T: Copy + Debug + Eq + Send + Sync>() {}
    fn hashed<T: Copy + Debug + Eq + Hash + Send + Sync>() {}
    fn shown<T: Display>() {}
    fn defaulted<T: Default>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn unwinds<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    fn ordered<T: Ord>() {}
    fn stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}

    shared::<(Solver, Shortfall, Error)>();
    cloned::<(Curve, Piece, Region, RegionError, ReadError, Reader, Reading, CircularMap, Report, Sweep)>();
    cloned::<(Device, DeviceUsage, FlowConditions, Flow, GreensFunction, HarmonicMeasure, Plot, Picture)>();
    copied::<(Circle, Progress, Evaluator)>();
    compared::<(Cause, Method, SweepKind, CurveKind, Side, Grid)>();
    hashed::<(Arithmetic, Backend, Boundary, RegionErrorKind)>();
    defaulted::<(Backend, Method, Solver, Reader, Report, Progress, DeviceUsage, FlowConditions)>();
    unwinds::<(Curve, Region, CircularMap, Flow, GreensFunction, HarmonicMeasure)>();
    ordered::<Boundary>();
    stored::<(SweepKind, Complex64)>();
    shown::<Arithmetic>();
    shown::<Backend>();
    shown::<Boundary>();
    shown::<Device>();
    shown::<Progress>();
    shown::<Shortfall>();
    shown::<SweepKind>();
    error::<Error>();
    error::<ReadError>();
    error::<RegionError>();
}

#[test]
fn curves_and_regions() -> Result<()> {
    let diamond = |x: f64| [c(x + 1.0, 0.0), c(x, 1.0), c(x - 1.0, 0.0), c(x, -1.0)];
    let pieces: [Piece; 4] = [
        Piece::line(c(9.0, 0.0), c(10.0, 0.0)),
        Piece::arc(c(10.0, 0.0), c(10.2, 0.5), c(10.0, 1.0)),
        Piece::bezier(c(10.0, 1.0), c(9.7, 1.2), c(9.3, 1.2), c(9.0, 1.0)),
        Piece::from_fn(|s: f64| c(9.0, 1.0 - s)),
    ];
    near(pieces[0].point(0.5), 9.5);
    let holes: Vec<Curve> = vec![
        Curve::ellipse(c(-12.0, 0.0), [1.0, 0.5], 0.3),
        Curve::samples(diamond(-9.0)),
        Curve::polygon(diamond(-6.0)),
        Curve::arcs(diamond(-3.0)),
        Curve::spline(diamond(0.0), &[2]),
        Curve::path("M2 0 Q3 2 4 0 Z"),
        Curve::from_fn(|t: f64| 6.0 + Complex64::cis(t)),
        Curve::from_pieces(pieces),
    ];
    near(holes[6].point(PI), 5.0);
    assert_eq!(holes[2].corners(), [0.0, 0.5 * PI, PI, 1.5 * PI]);
    let region: Region = Region::bounded(Curve::circle(Complex64::ZERO, 20.0), holes)?.with_alpha(c(0.0, 5.0))?;
    let region = Region::from_json(&region.to_json())?;
    let (outer, holes): (Option<&Curve>, &[Curve]) = (region.outer(), region.holes());
    assert!(outer.is_some() && holes.len() == 8 && region.alpha() == Some(c(0.0, 5.0)));
    assert!(region.contains(c(0.0, 5.0)) && !region.contains(c(6.0, 0.0)));
    Ok(())
}

#[test]
fn faults_of_regions() {
    let discs = [0.0, 2.0].map(|x| Curve::circle(c(x, 0.0), 1.0));
    let Err(Error::Region(fault)) = Region::unbounded(discs) else { panic!("the discs touch") };
    assert_eq!(fault.kind(), RegionErrorKind::Touching);
    assert_eq!(fault.boundaries(), [Boundary::Hole(0), Boundary::Hole(1)]);
    assert!((fault.place().unwrap() - 1.0).norm() < 1e-5);
    let name = |boundary: Boundary| match boundary {
        Boundary::Outer => "rim".to_owned(),
        Boundary::Hole(index) => format!("disc {index}"),
    };
    assert!(fault.describe(name).contains("disc 1"));
    assert!(matches!(Error::from(fault), Error::Region(_)));
    let kinds = HashSet::from([
        RegionErrorKind::Empty,
        RegionErrorKind::Malformed,
        RegionErrorKind::NotFinite,
        RegionErrorKind::ZeroSize,
        RegionErrorKind::NotClosed,
        RegionErrorKind::NotSmooth,
        RegionErrorKind::Spike,
        RegionErrorKind::SelfCrossing,
        RegionErrorKind::Crossing,
        RegionErrorKind::Touching,
        RegionErrorKind::HoleOutside,
        RegionErrorKind::NestedHoles,
        RegionErrorKind::Alpha,
    ]);
    assert_eq!(kinds.len(), 13);
}

#[test]
fn errors() {
    let with_messages: [fn(String) -> Error; 4] =
        [Error::InvalidInput, Error::NotApplicable, Error::NotConverged, Error::Device];
    for make in with_messages {
        assert_eq!(make("why".to_owned()).to_string(), "why");
    }
    let Err(Error::Io { path, source, .. }) = CircularMap::load("no such file") else { panic!("there is none") };
    assert_eq!((path, source.kind()), (PathBuf::from("no such file"), std::io::ErrorKind::NotFound));
    let cancelled: Result<CircularMap, Error> =
        Solver::new().progress(|_| ControlFlow::Break(())).solve(&ellipse().unwrap());
    assert!(matches!(cancelled, Err(Error::Cancelled)));

    // Seen from one end of a channel, a pole at the other is lost to crowding.
    let channel = Curve::polygon([c(4.0, 0.5), c(-4.0, 0.5), c(-4.0, -0.5), c(4.0, -0.5)]);
    let region = Region::bounded(channel, []).unwrap().with_alpha(c(-3.3, 0.0)).unwrap();
    let map = Solver::new().solve(&region).unwrap();
    match FlowConditions::new().vortex(c(3.5, 0.0), 1.0).solve(&map) {
        Err(Error::NotConverged(message)) => assert!(message.contains("vortex")),
        other => assert!(other.is_ok()),
    }
}

#[test]
fn readers() -> Result<()> {
    let path = folder("readers").join("square.csv");
    std::fs::write(&path, SQUARE).unwrap();
    assert_eq!(read_points(&path)?, read_points_from("square", SQUARE.as_bytes())?);
    for (kind, corners) in [(CurveKind::Polygon, 4), (CurveKind::Samples, 0)] {
        let reading: Reading = Reader::new().curve(kind).side(Side::Inside).bodies(false).read([&path])?;
        assert_eq!(reading.region().outer().unwrap().corners().len(), corners);
        assert!(reading.source(Boundary::Outer).unwrap().contains("square.csv"));
        let _: &[String] = reading.warnings();
    }
    let outside = Reader::default().curve(CurveKind::Spline).side(Side::Outside);
    assert!(outside.read_from([("square.csv", SQUARE.as_bytes())])?.into_region().outer().is_none());
    let two = "0,0\n1,0\n0,1\n\n5,0\n9,0\n5,4\n";
    assert!(Reader::new().side(Side::Inside).pick(9).read_from([("two.csv", two.as_bytes())]).is_err());
    for side in [Side::Inside, Side::Outside] {
        match side {
            Side::Inside | Side::Outside => {}
        }
    }

    let damaged = "0,0\n1,0\n1,x1\n0,1\n";
    let Err(Error::Read(fault)) = Reader::new().read_from([("bad.csv", damaged.as_bytes())]) else { panic!() };
    assert_eq!((fault.file(), fault.line()), (Some(Path::new("bad.csv")), Some(3)));
    let _: (Option<&RegionError>, &[String]) = (fault.region_error(), fault.warnings());
    assert!(matches!(Error::from(fault), Error::Read(_)));
    Ok(())
}

#[test]
fn maps() -> Result<()> {
    let (sender, receiver) = mpsc::channel();
    let solver = Solver::new().tolerance(1e-11).method(Method::Fast).max_nodes(100_000).max_sweeps(50);
    let solver = solver.backend(Backend::Cpu).adapter("0").threads(2).progress(move |progress: &Progress| {
        let state: (usize, usize, Option<f64>, f64) =
            (progress.sweeps(), progress.nodes(), progress.step(), progress.seconds());
        sender.send(state).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    });
    let map: CircularMap = solver.solve(&ellipse()?)?;
    assert!(receiver.try_iter().any(|(sweeps, nodes, step, _)| sweeps > 0 && nodes > 0 && step.is_some()));
    let Circle { center, radius } = map.circles()[0];
    assert_eq!(map.circles(), [Circle { center, radius }]);
    near(radius, 2.0);
    assert!(map.region().outer().is_none() && map.alpha().is_none() && map.crowding().is_none());
    assert!(map.error_estimate() <= map.tolerance());

    // z = w + 2/w.
    let (z, w, slope) = ([c(4.5, 0.0)], [c(4.0, 0.0)], 0.875);
    let evaluator: Evaluator<'_> = solver.evaluator(&map);
    let (forward, backward) = (map.eval_with_derivative(&z), map.inverse_with_derivative(&w));
    let (there, back) = (evaluator.eval_with_derivative(&z)?, evaluator.inverse_with_derivative(&w)?);
    for (expected, results) in [
        (4.0, [map.eval(&z), forward.0, evaluator.eval(&z)?, there.0]),
        (1.0 / slope, [map.derivative(&z), forward.1, evaluator.derivative(&z)?, there.1]),
        (4.5, [map.inverse(&w), backward.0, evaluator.inverse(&w)?, back.0]),
        (slope, [map.inverse_derivative(&w), backward.1, evaluator.inverse_derivative(&w)?, back.1]),
    ] {
        results.iter().for_each(|values: &Vec<Complex64>| near(values[0], expected));
    }
    assert!(map.eval(&[Complex64::ZERO])[0].is_nan());
    assert!(map.prevertices(Boundary::Hole(0))?.is_empty());
    near(map.boundary_correspondence(Boundary::Hole(0), &[1.0])?[0], 1.0);
    near(map.inverse_boundary_correspondence(Boundary::Hole(0), &[1.0])?[0], 1.0);

    let path = folder("maps").join("ellipse.koebe");
    map.save(&path)?;
    assert_eq!(CircularMap::load(&path)?.circles(), map.circles());
    Ok(())
}

#[test]
fn reports_and_devices() -> Result<()> {
    let map = Solver::default().method(Method::Classic).nodes(64).backend(Backend::Auto).solve(&ellipse()?)?;
    let report: &Report = map.report();
    assert!(report.nodes() == 64 && report.seconds() >= 0.0);
    let sweep: &Sweep = &report.sweeps()[0];
    assert!(sweep.kind() == SweepKind::Classic && sweep.step() > 0.0 && sweep.seconds() >= 0.0);
    assert!(sweep.gmres_iterations() > 0);
    for usage in [report.device(), sweep.device()] {
        let _: (Option<&str>, Option<&str>) = (usage.adapter(), usage.dropped());
        let calls: u64 = Arithmetic::ALL.iter().map(|&arithmetic| usage.calls(arithmetic)).sum();
        let traffic = [usage.dispatches(), usage.round_trips(), usage.bytes_sent(), usage.bytes_received()];
        assert_eq!((usage.backend(), calls, traffic, usage.work(), usage.host_work()), (Backend::Cpu, 0, [0; 4], 0, 0));
    }
    let kinds = [SweepKind::Classic, SweepKind::Tree, SweepKind::Batch, SweepKind::Series];
    assert_eq!(kinds.map(|kind| kind.to_string()), ["classic", "tree", "batch", "series"]);
    assert_eq!([Backend::Auto, Backend::Cpu, Backend::Gpu].map(|b| b.to_string()), ["auto", "cpu", "gpu"]);
    let arithmetics = [Arithmetic::F32, Arithmetic::Extended, Arithmetic::F64];
    assert_eq!(arithmetics.map(|arithmetic| arithmetic.to_string()), ["f32", "extended", "f64"]);

    // Listing the devices opens them, which a machine without drivers need not be asked to do.
    let _: fn() -> Vec<Device> = devices;
    let _: fn(&Device) -> &str = Device::name;
    let _: fn(&Device) -> bool = Device::is_software;
    let _: fn(&Device, Arithmetic) -> Option<f64> = Device::accuracy;
    let _: fn(&Device) -> &[String] = Device::faults;
    Ok(())
}

#[test]
fn shortfalls() -> Result<()> {
    let Err(Error::ToleranceNotMet(shortfall)) = Solver::new().tolerance(1e-20).solve(&ellipse()?) else { panic!() };
    let shortfall: Shortfall = *shortfall;
    let others = [Cause::NodeLimit, Cause::SweepLimit, Cause::Crowding, Cause::Cusp, Cause::NarrowGap, Cause::Stalled];
    assert!(shortfall.cause() == Cause::Rounding && !others.contains(&shortfall.cause()));
    let _: (&[Boundary], Option<Complex64>) = (shortfall.boundaries(), shortfall.place());
    near(shortfall.map().unwrap().circles()[0].radius, 2.0);
    near(shortfall.into_map().unwrap().circles()[0].radius, 2.0);
    Ok(())
}

#[test]
fn invariants() -> Result<()> {
    let ring = Solver::new().solve(&Region::from_json(RING)?)?;
    near(ring.capacity()?, TAU / 4f64.ln());
    near(ring.modulus()?, 0.25);
    assert!(ring.conformal_radius()? > 1.0);
    let measure: HarmonicMeasure<'_> = ring.harmonic_measure(Boundary::Hole(0))?;
    near(measure.eval(&[c(2.0, 0.0)])[0], 0.5);
    near(measure.gradient(&[c(2.0, 0.0)])[0], -0.5 / 4f64.ln());
    let green: GreensFunction<'_> = ring.greens_function(c(2.0, 0.0))?;
    near(green.harmonic_measure(Boundary::Outer)?, 0.5);
    near(green.harmonic_measure_of_arc(Boundary::Outer, 0.0..PI)?, 0.25);

    let outside = Solver::new().solve(&ellipse()?)?;
    near(outside.logarithmic_capacity()?, 2.0);
    let green = outside.greens_function_at_infinity()?;
    near(green.eval(&[c(4.5, 0.0)])[0], 2f64.ln());
    near(green.gradient(&[c(4.5, 0.0)])[0], 0.25 / 0.875);
    assert!(matches!(outside.capacity(), Err(Error::NotApplicable(_))));
    Ok(())
}

/// The map outlives the flow that it is taken from.
fn map_of<'a>(flow: Flow<'a>) -> &'a CircularMap {
    flow.map()
}

#[test]
fn flows_and_pictures() -> Result<()> {
    let map = Solver::new().solve(&Region::unbounded([Curve::circle(Complex64::ZERO, 1.0)])?)?;
    let flow: Flow<'_> = FlowConditions::new().stream(1.0, 0.0).circulation(0, TAU).solve(&map)?;
    assert_eq!((flow.circulations(), flow.trailing_edges()), (&[TAU][..], &[None][..]));
    near(flow.velocity(&[Complex64::I])[0], 3.0);
    near(flow.pressure_coefficient(&[Complex64::I])?[0], -8.0);
    near(flow.potential(&[c(2.0, 0.0)])[0], c(2.5, 2f64.ln()));
    near(flow.forces()?[0], c(0.0, TAU));
    near(flow.lift()?, 2.0 * TAU);
    let surface: Vec<(Complex64, f64)> = flow.surface_pressure(0, 8)?;
    let lines: Vec<Vec<Complex64>> = flow.streamlines(c(-3.0, -3.0), c(3.0, 3.0), 6)?;
    assert!(surface.len() == 8 && !lines.is_empty());
    let folder = folder("flows");
    flow.save_surface_pressure(folder.join("pressure.csv"))?;
    assert!(std::fs::read_to_string(folder.join("pressure.csv")).unwrap().starts_with("body,x,y,cp\n"));

    let edge = FlowConditions::default().stream(1.0, 0.1).trailing_edge(0, 0.0).kutta().solve(&map)?;
    near(edge.circulations()[0], 2.0 * TAU * 0.1f64.sin());
    let singular = FlowConditions::new().vortex(c(3.0, 0.0), 1.0).source(c(-3.0, 0.0), 1.0).solve(&map)?;
    near(singular.velocity(&[Complex64::ONE])[0].re, 0.0);

    let plots: [Plot<'_>; 4] = [
        Plot::map(&map).grid(Grid::Polar).inverse(true),
        Plot::map(&map).grid(Grid::Rectangular),
        Plot::convergence(&map),
        Plot::flow(&flow),
    ];
    for plot in plots {
        let picture: Picture = plot.title("A disc").draw()?;
        assert!(picture.to_svg().contains("A disc"));
    }
    let picture = Plot::convergence(map_of(edge)).draw()?;
    Picture::check_path("picture.svg")?;
    picture.save(folder.join("picture.svg"))?;
    #[cfg(feature = "png")]
    assert!(picture.to_png().starts_with(b"\x89PNG"));
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line() {
    let folder = folder("command");
    let files = [("ring.json", RING), ("square.csv", SQUARE), ("wedge.csv", WEDGE), ("points.csv", "2,0\n0,0\n")];
    for (name, text) in files {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let run = |line: &str, status: i32| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_koebe"));
        let output = command.args(line.split_whitespace()).current_dir(&folder).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let json = |line: &str, keys: &str| {
        let value: serde_json::Value = serde_json::from_str(&run(line, 0)).unwrap();
        keys.split_whitespace().for_each(|key| assert!(value.pointer(key).is_some(), "{line}: no {key}"));
        value
    };

    let solved = json(
        "solve ring.json --alpha 2,0 --tol 1e-9 --method fast --max-nodes 100000 --max-sweeps 50 --backend cpu \
         --adapter 0 --threads 2 --json --report -o ring.koebe --plot ring.png --convergence steps.svg",
        "/circles/0/center/1 /circles/0/radius /alpha/1 /error_estimate /sweeps /nodes /backend /seconds \
         /report/0/kind /report/0/step /report/0/seconds /report/0/gmres_iterations",
    );
    assert_eq!(solved["backend"], "cpu");
    json(
        "solve square.csv --inside --curve polygon --prevertices --json --output square.koebe --backend auto",
        "/prevertices/3/hole /prevertices/3/corner/1 /prevertices/3/image/1",
    );
    assert!(run("solve square.csv --outside --curve samples --nodes 32 --method classic", 0).contains("radius"));
    run("solve square.csv --curve spline --tol 1e-20", 1);
    run("solve square.csv --pick 9 --alpha 5,5", 2);

    assert_eq!(run("eval ring.koebe points.csv", 0), "re,im\n0.0,0.0\nNaN,NaN\n");
    assert_eq!(
        run("eval ring.koebe points.csv --inverse --derivative --backend cpu --threads 1", 0).lines().count(),
        3
    );
    run("plot ring.koebe -o polar.svg --grid polar --inverse --title Ring", 0);
    run("plot ring.koebe --output rect.png --grid rect", 0);

    let measured = json(
        "measure ring.json --harmonic --json",
        "/capacity /modulus /conformal_radius /harmonic_measures/outer /harmonic_measures/holes/0",
    );
    near(measured["modulus"].as_f64().unwrap(), 0.25);
    json("measure square.csv --outside --json", "/logarithmic_capacity");
    json(
        "flow wedge.csv --tol 1e-6 --angle 5 --speed 2 --kutta --pressure cp.csv --plot flow.svg --json",
        "/circulations/0 /lift /forces/0/1",
    );
    json("flow square.csv --tol 1e-6 --circulation 0=1 --vortex 3,0,1 --source -3,0,1 --json", "/lift");
    assert!(run("devices --help", 0).contains("devices") && run("--version", 0).starts_with("koebe"));
}
