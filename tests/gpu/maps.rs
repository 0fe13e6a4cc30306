//! Whole maps with every sum in shaders, against published and exact answers.

use koebe::{Arithmetic, Backend, Complex64 as C, Curve, Error, Method, Region, Solver};

use crate::common::exact::{Exact, packed, scattered};
use crate::common::{self, c, circle_error};
use crate::{TOLERANCE, assert_within, solve, solver};

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_adapter_passes_its_self_test_in_every_arithmetic_that_it_has() {
    let devices = koebe::devices();
    let device = devices.first().expect("there is no adapter");
    assert!(device.faults().is_empty(), "{device}");
    // Rounding cannot vanish, so a much smaller figure would mean that nothing was compared.
    assert!(device.accuracy(Arithmetic::F32).is_some_and(|error| error > 1e-8 && error < 1e-6), "{device}");
    assert!(device.accuracy(Arithmetic::Extended).is_some_and(|error| error > 1e-15 && error < 3e-14), "{device}");
    // On Mesa's software drivers Vulkan has f64, and GL stands in for the devices that lack it.
    if device.is_software() && device.name().starts_with("llvmpipe") {
        assert_eq!(device.accuracy(Arithmetic::F64).is_some(), device.name().ends_with("[vulkan]"), "{device}");
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_papers_examples_match_their_references() {
    let solver = solver();

    for example in (1..=5).map(common::example) {
        let error = circle_error(&solve(&solver, &example.region), &example.circles);
        assert_within(error, TOLERANCE, example.name);
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_classic_method_matches_a_reference() {
    let example = common::example(3);
    let map = solve(&solver().method(Method::Classic), &example.region);
    assert_within(circle_error(&map, &example.circles), TOLERANCE, example.name);
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_square_in_a_square_has_its_exact_modulus() {
    const CAPACITY: f64 = 10.234_092_569_368_052;
    let region = Region::bounded(common::rectangle(1.0, 1.0), [common::rectangle(0.5, 0.5)]).unwrap();
    let hole = solve(&solver(), &region).circles()[0];
    // The ring between the unit circle and this one has the modulus q with (q + 1/q)/2 = `mean`.
    let mean = (1.0 + hole.radius.powi(2) - hole.center.norm_sqr()) / (2.0 * hole.radius);
    let modulus = mean - (mean * mean - 1.0).sqrt();
    assert_within((modulus - (-std::f64::consts::TAU / CAPACITY).exp()).abs(), TOLERANCE, "the modulus");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn many_holes_packings_and_corners_have_their_exact_maps() {
    let mut solver = solver();
    for (name, tolerance, exact) in [
        ("100 holes", TOLERANCE, Exact::smooth(scattered(100, 1.0, 1), true, 2)),
        ("a packing", 1e-10, Exact::smooth(packed(5, 0.05), false, 1)),
        ("lobes", 1e-8, Exact::lobed(scattered(18, 1.0, 2), false, 3)),
        (
            "a hole with corners",
            1e-9,
            Exact::lens(1.6, vec![koebe::Circle { center: c(0.5, 2.5), radius: 0.6 }], false),
        ),
        ("an outer curve with corners", 1e-9, Exact::lens(0.5, scattered(2, 0.5, 3), true)),
    ] {
        solver = solver.tolerance(tolerance);
        let errors = exact.errors(&solve(&solver, &exact.region));
        assert_within(errors.circles.max(errors.values), tolerance, name);
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_long_curve_far_out_or_tiny_keeps_its_digits() {
    let solver = solver().nodes(3000);
    for (center, size) in [(C::ZERO, 1.0), (c(100.0, -100.0), 1.0), (C::ZERO, 1e-100), (c(1e100, 0.0), 1e99)] {
        let map = solve(&solver, &Region::unbounded([Curve::ellipse(center, [size, 0.2 * size], 1.0)]).unwrap());
        assert_within((map.circles()[0].radius / size - 0.6).abs(), TOLERANCE, "the radius");
        assert_within(map.error_estimate(), TOLERANCE, "the estimate");
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn what_fails_on_the_cpu_fails_for_the_same_cause_and_keeps_the_device() {
    let channel = Region::bounded(common::rectangle(20.0, 0.5), [Curve::circle(c(18.0, 0.0), 0.2)]).unwrap();
    let (channel, on_gpu) = (channel.with_alpha(c(-18.0, 0.0)).unwrap(), solver().tolerance(1e-3).max_nodes(1500));
    let cause = |solver: &Solver| match solver.solve(&channel) {
        Err(Error::ToleranceNotMet(shortfall)) => std::mem::discriminant(&shortfall.cause()),
        other => panic!("{other:?}"),
    };
    assert_eq!(cause(&on_gpu), cause(&Solver::new().backend(Backend::Cpu).tolerance(1e-3).max_nodes(1500)));
    solve(&on_gpu, &common::example(2).region);
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn threads_share_a_device_and_do_not_change_its_results() {
    use rayon::prelude::*;
    let (solver, regions) =
        (solver().tolerance(1e-8), [2, 3, 4, 5].map(|side| Region::unbounded(common::lattice_holes(side)).unwrap()));
    let circles = |region: &Region| solver.solve(region).unwrap().circles().to_vec();
    assert_eq!(regions.par_iter().map(circles).collect::<Vec<_>>(), regions.iter().map(circles).collect::<Vec<_>>());
}
