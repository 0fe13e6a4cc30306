//! What a device is given to do: its round trips, bytes and terms, and jobs that pass its limits.

use koebe::internals::{Gpu, GpuOptions, solver_on, usage_of};
use koebe::{Arithmetic, Backend, CircularMap, Complex64 as C, Curve, DeviceUsage, Method, Region, Solver, SweepKind};

use crate::common::{self, circle_error};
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
fn tiny_limits_split_the_work_or_leave_it_to_the_cpu() {
    // The device is opened with these limits, so wgpu would refuse any request beyond them.
    let options = GpuOptions { buffer_bytes: Some(1 << 20), groups: Some(8), ..GpuOptions::default() };
    let (solver, reference) = (solver_on(Gpu::open(&options).unwrap()), common::lattice10());
    let large = solver.solve(&lattice(45)).unwrap();
    let usage = large.report().device();
    assert!(usage.host_work() > 0 && usage.dropped().is_none() && large.error_estimate() <= 1e-10, "{usage:?}");
    assert_within(circle_error(&solve(&solver, &reference.region), &reference.circles), 1e-9, "100 holes");
}
