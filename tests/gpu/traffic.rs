//! What a device is given to do: its round trips, bytes and terms, and jobs that pass its limits.

use koebe::internals::{Gpu, GpuOptions, solver_on, usage_of};
use koebe::{Arithmetic, Backend, CircularMap, Complex64 as C, Curve, DeviceUsage, Method, Region, Solver, SweepKind};

use crate::common;
use crate::common::exact::{Exact, packed, scattered};
use crate::{assert_within, solve, solver};

fn lattice(side: usize) -> Region {
    Region::unbounded(common::lattice_holes(side)).unwrap()
}

fn bytes(usage: &DeviceUsage) -> u64 {
    usage.bytes_sent() + usage.bytes_received()
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_bytes_of_a_later_sweep_do_not_grow_with_the_nodes() {
    let mut solver = solver().max_sweeps(3);
    for (method, side) in [(Method::Fast, 4), (Method::Classic, 2)] {
        let [few, many] = [64, 192].map(|nodes| {
            solver = std::mem::take(&mut solver).method(method).nodes(nodes);
            bytes(solve(&solver, &lattice(side)).report().sweeps()[1].device())
        });
        // Longer curves have more levels, and so a few more dispatches to describe.
        assert!(many < few + 3000, "{few} and {many} bytes");
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn work_grows_linearly_round_trips_hardly_and_late_sweeps_take_single_precision() {
    let solver = solver().tolerance(1e-9);
    let [small, large] = [10, 32].map(|side| solve(&solver, &lattice(side)));
    let usage = |map: &CircularMap| map.report().device().clone();
    assert!(usage(&large).work() <= 13 * usage(&small).work(), "{:?}, then {:?}", usage(&small), usage(&large));
    assert!(usage(&large).round_trips() <= 40, "{:?}", usage(&large));
    assert!(4 * usage(&large).work_in(Arithmetic::F32) > 3 * usage(&large).work(), "{:?}", usage(&large));
    let series: Vec<_> = small.report().sweeps().iter().filter(|sweep| sweep.kind() == SweepKind::Series).collect();
    assert_eq!(
        [series[0], series[series.len() - 1]].map(|sweep| sweep.device().calls(Arithmetic::F32)),
        [0, 1],
        "{series:?}"
    );
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_polygon_takes_under_three_round_trips() {
    let square =
        |(center, angle): (C, f64)| Curve::polygon((0..4).map(|k| center + C::I.powi(k) * C::from_polar(0.3, angle)));
    let map = solve(&solver().tolerance(1e-4), &Region::unbounded(common::lattice_places(4).map(square)).unwrap());
    let first = map.report().sweeps()[0].device();
    assert!(first.round_trips() < 3 * 16, "{first:?}");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn many_convex_polygons_step_together() {
    const TOLERANCE: f64 = 1e-7;
    let triangle = [(0.3, 0.0), (-0.15, 0.26), (-0.15, -0.26)];
    let dart = [(0.3, 0.0), (-0.15, 0.26), (0.0, 0.0), (-0.15, -0.26)];
    // The dart has a re-entrant corner, and steps alone.
    let hole = |(k, (center, angle)): (usize, (C, f64))| {
        let polygon = |vertices: &[(f64, f64)]| {
            Curve::polygon(vertices.iter().map(|&(x, y)| center + C::cis(angle) * C::new(x, y)))
        };
        match k {
            40 => polygon(&dart),
            _ if k % 5 == 0 => Curve::ellipse(center, [0.35, 0.2], angle),
            _ => polygon(&triangle),
        }
    };
    let region = Region::unbounded(common::lattice_places(9).enumerate().map(hole)).unwrap();
    let map = solve(&solver().tolerance(TOLERANCE), &region);
    let on_cpu = Solver::new().backend(Backend::Cpu).tolerance(1e-3 * TOLERANCE).solve(&region).unwrap();
    // The tolerance is relative to the size of the image.
    assert_within(common::circle_error(&map, on_cpu.circles()), 8.0 * TOLERANCE, "the circles");
    assert!(map.report().device().round_trips() < 100, "{:?}", map.report());
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_map_is_sent_once_and_the_host_has_no_part_in_ordinary_points() {
    let (solver, map) = (solver(), Solver::new().backend(Backend::Cpu).solve(&lattice(10)).unwrap());
    let points: Vec<C> = (0..1000).map(|k| C::new(4.5, 4.5) + C::from_polar(0.005 * f64::from(k), k.into())).collect();
    let [first, second] =
        [(); 2].map(|()| usage_of(&solver, || drop(solver.evaluator(&map).inverse(&points).unwrap())));
    assert!(first.bytes_sent() > 100 * map.report().nodes() as u64, "{first:?}");
    assert!(
        second.bytes_sent() < 50 * points.len() as u64 && second.round_trips() == 1 && second.host_work() == 0,
        "{second:?}"
    );
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn tiny_limits_split_the_work_and_only_a_curve_that_passes_them_leaves_the_device() {
    // The device is opened with these limits, so wgpu would refuse any request beyond them.
    let options = GpuOptions { buffer_bytes: Some(1 << 20), groups: Some(8), ..GpuOptions::default() };
    let solver = solver_on(Gpu::open(&options).unwrap()).tolerance(1e-9);
    // Each of these has several parts. Neighbours in the packing are close, and the outer curve steps alone.
    for exact in [Exact::smooth(scattered(500, 1.0, 1), true, 2), Exact::smooth(packed(14, 0.05), false, 1)] {
        let map = solve(&solver, &exact.region);
        let errors = exact.errors(&map);
        assert!(map.report().nodes() > (1 << 20) / 80, "{:?}", map.report().nodes());
        assert_within(errors.circles.max(errors.values), 1e-9, "a map in parts");
    }
    let holes = lattice(20);
    let on_cpu = Solver::new().backend(Backend::Cpu).tolerance(1e-9).logarithmic_capacity(&holes).unwrap();
    let usage = usage_of(&solver, || {
        assert_within((solver.logarithmic_capacity(&holes).unwrap() / on_cpu - 1.0).abs(), 2e-9, "a capacity")
    });
    assert!(usage.backend() == Backend::Gpu && usage.host_work() == 0, "{usage:?}");

    let long =
        solver.nodes(40_000).solve(&Region::unbounded([Curve::ellipse(C::ZERO, [1.0, 0.2], 0.0)]).unwrap()).unwrap();
    let usage = long.report().device();
    assert!(usage.host_work() > 0 && usage.backend() == Backend::Cpu, "{usage:?}");
    assert!(usage.dropped().is_some_and(|cause| cause.contains("too large for the GPU")), "{usage:?}");
    assert_within((long.circles()[0].radius - 0.6).abs(), 1e-9, "the radius");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_profile_accounts_for_every_dispatch_and_term() {
    let gpu = Gpu::open(&GpuOptions { profile: true, ..GpuOptions::default() }).unwrap();
    let (log, solver) = (gpu.dispatch_log(), solver_on(gpu));
    let (map, dispatches) = (solve(&solver, &lattice(2)), log());
    let usage = map.report().device();
    assert_eq!(dispatches.len() as u64, usage.dispatches());
    assert_eq!(dispatches.iter().map(|dispatch| dispatch.terms).sum::<u64>(), usage.work());
    if usage.adapter().is_some_and(|name| name.starts_with("llvmpipe") && name.ends_with("[vulkan]")) {
        assert!(dispatches.iter().all(|dispatch| dispatch.seconds.is_some()));
    }
}
