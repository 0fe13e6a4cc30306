//! The self-test's parity tests: the solver's work on a small region, on the device and on the CPU.

use num_complex::Complex64;

use super::device_nodes::DeviceNodes;
use super::evaluation::{DeviceMap, Query, Reading, Verdict};
use crate::backend::interface::{History, NodeBackend};
use crate::discretize::{Inversion, Mesh, Nodes, PointInterpolant, Rules, Step};
use crate::geometry::{Curve, Region};
use crate::numerics::{largest, worst};
use crate::sums::gpu::{Trial, Tuning, promise};
use crate::{Error, Result};

/// Both back ends solve the same equations on any nodes, so a few will do.
const MESH_ERROR: f64 = 1e-3;
/// Their results may differ by this many times the error of a sum; or by this share, where the device takes f32. Both
/// are fitted, and pinned by `a_shader_that_does_not_compile_or_differs_from_the_cpu_is_refused` from above and by
/// `the_adapter_passes_its_self_test_in_every_arithmetic_that_it_has` from below.
const GROWTH: f64 = 100.0;
const SINGLE: f64 = 1e-4;

/// Some results, and whether they have all digits.
#[derive(Clone)]
struct Finding {
    name: &'static str,
    values: Vec<Complex64>,
    is_precise: bool,
}

/// Why the device's work in a solve differs from the CPU's, if it does.
pub(super) fn of_solves(trial: &Trial) -> Result<(), String> {
    let findings = sample(trial.crowded).and_then(|mesh| {
        let (expected, mut findings) = (exercise(&mesh.nodes, &mesh)?.0, Vec::new());
        for as_if_large in [false, true] {
            let session = trial.session(4.0, Tuning { has_single: false, as_if_large });
            let nodes = DeviceNodes::upload(&session, &mesh.nodes, mesh.curves.iter().map(|curve| &curve.spacing));
            findings.extend(exercise(&nodes, &mesh)?.0.into_iter().zip(expected.iter().cloned()));
        }
        Ok(findings)
    });
    compare(trial, findings)
}

/// Why the device's values of a map differ from the CPU's, if they do.
pub(super) fn of_points(trial: &Trial) -> Result<(), String> {
    let findings = sample(trial.crowded)
        .and_then(|mesh| evaluate(trial, [&mesh.nodes, &exercise(&mesh.nodes, &mesh)?.1], mesh.curves[1].inner));
    compare(trial, findings)
}

/// Each pair has the device's finding, and the CPU's.
fn compare(trial: &Trial, findings: Result<Vec<(Finding, Finding)>>) -> Result<(), String> {
    for (found, expected) in findings.map_err(|error| error.to_string())? {
        let error = largest(found.values.iter().zip(&expected.values).map(|(a, b)| a - b))
            / largest(expected.values.into_iter());
        let allowed = if found.is_precise { GROWTH * promise(trial.arithmetic) } else { SINGLE };
        log::debug!("the back ends' {} differ by {error:.0e}", found.name);
        if worst(error, 0.0) > allowed {
            return Err(format!("its {} are off by {error:.0e}, and {allowed:.0e} is allowed", found.name));
        }
    }
    Ok(())
}

/// Two ellipses that lie close, and a square if there may be `corners`, or else a third ellipse.
fn sample(corners: bool) -> Result<Mesh> {
    let center = Complex64::new(1.0, 2.5);
    let square = Curve::polygon((0..4).map(|k| center + Complex64::I.powi(k) * 0.6));
    let third = if corners { square } else { Curve::ellipse(center, [0.6, 0.3], 1.0) };
    let ellipses = [(-0.2, [1.0, 0.7]), (2.0, [0.8, 0.6])].map(|(x, axes)| Curve::ellipse(x.into(), axes, x));
    let (region, inversion) = (Region::unbounded(ellipses.into_iter().chain([third]))?, Inversion::default());
    let rules = Rules::adaptive(&region, inversion, &[MESH_ERROR; 3], usize::MAX / 2);
    Ok(Mesh::new(&region, inversion, rules.map_err(|_| Error::Device("the self-test has no nodes".into()))?))
}

/// The map and its inverse at some points in the region, at one `in_hole` and at a NaN, on the device and on the CPU.
fn evaluate(trial: &Trial, nodes: [&Nodes; 2], in_hole: Complex64) -> Result<Vec<(Finding, Finding)>> {
    let session = |extent| trial.session(extent, Tuning { has_single: false, as_if_large: false });
    let map = DeviceMap::new(session, nodes, 0.0);
    let (session, odd) = (&session(map.extent()), [in_hole, f64::NAN.into()]);
    let points = [(-0.2, 1.6), (1.0, -1.5), (4.0, 2.0), (-30.0, 9.0)].map(|(x, y)| Complex64::new(x, y));
    let forward = PointInterpolant::new(nodes[0], nodes[1], true, 0.0);
    let expected = points.map(|z| forward.at(nodes, z.into(), true));
    let read = |miss: Option<f64>, point: &(dyn Fn(usize) -> Complex64 + Sync)| -> Result<Vec<Complex64>> {
        let (query, mut values) = (Query { derivative: true, margins: [0.0; 2], miss, outer: None }, Vec::new());
        let point = |i: usize| if i < points.len() { point(i) } else { odd[i - points.len()] }.into();
        map.evaluate(session, (nodes, query), (points.len() + odd.len(), point), |run, readings| {
            let parts =
                |reading: Reading| [reading.displacement, reading.derivative, f64::from(reading.verdict as u8).into()];
            values.extend(run.flat_map(|i| parts(readings.get(i))));
        })?;
        Ok(values)
    };
    let pair = |name, found, sign: f64| {
        let inside =
            expected.iter().flat_map(|&[displacement, derivative]| [sign * displacement, derivative, Complex64::ZERO]);
        let refused = [Verdict::Outside, Verdict::Failed].map(|verdict| [0.0, 0.0, f64::from(verdict as u8)]);
        let values = inside.chain(refused.into_iter().flatten().map(Complex64::from)).collect();
        (Finding { name, values: found, is_precise: true }, Finding { name, values, is_precise: true })
    };
    let miss = Some(promise(session.format.arithmetic));
    Ok(vec![
        pair("images", read(None, &|i| points[i])?, 1.0),
        pair("inverses", read(miss, &|i| points[i] + expected[i][0])?, -1.0),
    ])
}

/// Returns what each kind of work gave, and the nodes after the first sweep.
fn exercise<R: NodeBackend>(start: &R, mesh: &Mesh) -> Result<(Vec<Finding>, Nodes)> {
    let mut findings = Vec::new();
    let mut note = |name, is_precise, values: Vec<Complex64>| findings.push(Finding { name, values, is_precise });
    let rows = |nodes: &R| nodes.clone().fetch().map(|Nodes { high, weights, .. }| [high, weights].concat());
    let reals = |values: &[f64]| values.iter().map(Complex64::from).collect();
    let step = |curve: usize| {
        let (inner, spacing) = (mesh.curves[curve].inner, &mesh.curves[curve].spacing);
        Step { curve, inner, spacing, error: 0.0, last: false, isolated: false, nearly_round: false }
    };
    let (mut nodes, scales) = (start.clone(), [1.0, 2.0, 0.5]);
    nodes.step(&[step(0), step(1)], &|| Ok(()))?;
    note("steps", true, rows(&nodes)?);
    let influence = nodes.superpose(start, &[0, 1], 0.0)?;
    note("sums of steps", true, rows(&nodes)?);
    let bearing = nodes.bearings(start, &[step(2)])?[0];
    note("bearings", true, vec![bearing.inner, bearing.turns.into()]);
    let old = nodes.select(&[2]);
    nodes.step(&[Step { inner: bearing.inner, ..step(2) }], &|| Ok(()))?;
    nodes.carry(&[0, 1], [&old, &nodes.select(&[2])], false, 0.0)?;
    let first = nodes.clone();
    let inner = nodes.bearings(start, &[step(0)])?[0].inner;
    nodes.step(&[Step { inner, nearly_round: true, ..step(0) }], &|| Ok(()))?;
    note("moves", true, rows(&nodes)?);
    note("probes", true, start.probe(&nodes, &mesh.probes, 0.0)?);
    note("sizes", false, reals(&[influence, nodes.largest_move(start, &scales)?, start.fits_and_gaps()?[0].1]));

    let (spectra, coefficients) = first.analyse(&[false, false, true])?;
    note(
        "circles",
        false,
        spectra.iter().flat_map(|spectrum| [spectrum.fit.circle.center, spectrum.fit.circle.radius.into()]).collect(),
    );
    // Short curves alone have kernels of their own.
    let alone = first.select(&[0]).analyse(&[false])?.0[0];
    note("spectra", false, reals(&[spectra[1].fit.departure, spectra[1].largest, alone.fit.departure, alone.largest]));
    let mut rounder = first.clone();
    let derivative = rounder.add_series(coefficients, &[4, 5, 0], 0.0)?;
    note(
        "series",
        false,
        rows(&rounder)?.iter().zip(rows(&first)?).map(|(a, b)| a - b).chain([derivative.into()]).collect(),
    );

    // Fast-math may lose a NaN, which is how a sweep shows that it has broken down.
    let mut spoilt = mesh.nodes.clone();
    spoilt.high[1] = f64::NAN.into();
    note("NaNs", false, reals(&[f64::from(!start.load(spoilt, &[]).largest_move(start, &scales)?.is_finite())]));

    let mut history = R::History::default();
    history.record(start, &first, &scales, 2)?;
    let overlaps = history.record(&first, &nodes, &scales, 2)?[0];
    let weight_change = history.combine(&[0.25], &nodes, &scales)?;
    history.correct(&mut nodes, 0.5);
    note("overlaps", true, reals(&[overlaps.with_newest, overlaps.with_residual]));
    note("mixtures", true, rows(&nodes)?);
    note("shares", false, reals(&[weight_change]));
    Ok((findings, first.fetch()?))
}
