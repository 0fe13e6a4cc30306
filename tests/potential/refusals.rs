use std::fmt::Debug;

use koebe::{Boundary, Error, FlowConditions, Region, Result, Solver};

use crate::common::{c, rectangle};
use crate::{outside, solve, unit_circle};

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, kind: fn(String) -> Error, words: &str) {
    let error = result.unwrap_err();
    let same_kind = std::mem::discriminant(&error) == std::mem::discriminant(&kind(String::new()));
    assert!(same_kind && error.to_string().contains(words), "{error:?}");
}

fn stream() -> FlowConditions {
    FlowConditions::new().stream(1.0, 0.0)
}

#[test]
fn requests_that_do_not_apply_say_why() {
    let (disc, cylinder) = (solve(Region::bounded(unit_circle(), [])), outside([unit_circle()]));
    let kind = Error::NotApplicable;
    assert_refused(disc.capacity(), kind, "at least one hole");
    assert_refused(cylinder.capacity(), kind, "is unbounded");
    assert_refused(disc.modulus(), kind, "two curves");
    assert_refused(cylinder.modulus(), kind, "two curves");
    assert_refused(cylinder.conformal_radius(), kind, "needs a bounded region");
    assert_refused(disc.logarithmic_capacity(), kind, "needs an unbounded region");
    assert_refused(disc.greens_function_at_infinity(), kind, "needs an unbounded region");
    assert_refused(stream().solve(&disc), kind, "needs an unbounded region");
    assert_refused(FlowConditions::new().source(c(0.0, 0.0), 2.0).solve(&disc), kind, "add up to 2");
    assert_refused(FlowConditions::new().kutta().solve(&cylinder), kind, "needs a stream");
    assert_refused(stream().kutta().solve(&cylinder), kind, "sharp trailing edge");
    let square = Solver::new().tolerance(1e-4).solve(&Region::unbounded([rectangle(1.0, 1.0)]).unwrap()).unwrap();
    assert_refused(stream().kutta().solve(&square), kind, "sharper than a right angle");
    let swirl = FlowConditions::new().circulation(0, 1.0).solve(&cylinder).unwrap();
    assert_refused(swirl.lift(), kind, "no stream");
    assert_refused(swirl.pressure_coefficient(&[c(2.0, 0.0)]), kind, "no stream");
    assert_refused(swirl.surface_pressure(0, 10), kind, "no stream");
}

#[test]
fn bad_arguments_are_named() {
    let (map, kind, nan) = (outside([unit_circle()]), Error::InvalidInput, f64::NAN);
    for (conditions, words) in [
        (stream().stream(-1.0, 0.0), "speed"),
        (stream().stream(1.0, nan), "angle"),
        (stream().stream(f64::MAX, 0.0), "overflows"),
        (stream().circulation(1, 1.0), "no hole 1"),
        (stream().circulation(0, f64::INFINITY), "circulation on hole 0"),
        (stream().trailing_edge(0, nan), "parameter on hole 0"),
        (stream().vortex(c(0.5, 0.0), 1.0), "vortex at (0.5, 0.0) is not inside"),
        (stream().source(c(nan, 0.0), 1.0), "source at (NaN, 0.0) is not inside"),
        (stream().source(c(0.0, 1.0), 1.0), "on the boundary"),
        (stream().source(c(2.0, 0.0), nan), "strength of the source"),
    ] {
        assert_refused(conditions.solve(&map), kind, words);
    }
    assert_refused(map.harmonic_measure(Boundary::Outer), kind, "no outer curve");
    assert_refused(map.greens_function(c(0.0, 0.0)), kind, "pole at (0.0, 0.0) is not inside");
    let green = map.greens_function_at_infinity().unwrap();
    assert_refused(green.harmonic_measure(Boundary::Hole(4)), kind, "no hole 4");
    for (start, end) in [(1.0, 0.0), (0.0, 7.0), (0.0, nan), (0.0, f64::INFINITY)] {
        assert_refused(green.harmonic_measure_of_arc(Boundary::Hole(0), start..end), kind, "an arc needs");
    }
    let flow = stream().solve(&map).unwrap();
    assert_refused(flow.surface_pressure(1, 10), kind, "no hole 1");
    assert_refused(flow.surface_pressure(0, usize::MAX), kind, "limit");
    assert!(flow.surface_pressure(0, 0).unwrap().is_empty());
    assert_refused(flow.streamlines(c(1.0, 0.0), c(0.0, 1.0), 10), kind, "rectangle");
    assert_refused(flow.streamlines(c(0.0, 0.0), c(nan, 1.0), 10), kind, "rectangle");
    assert_refused(flow.streamlines(c(0.0, 0.0), c(1.0, 1.0), usize::MAX), kind, "limit");
}

#[test]
fn a_singularity_whose_place_crowding_has_blurred_is_refused() {
    let map = solve(Region::bounded(rectangle(4.0, 0.5), []).unwrap().with_alpha(c(-3.3, 0.0)));
    assert_refused(FlowConditions::new().vortex(c(3.5, 0.0), 1.0).solve(&map), Error::NotConverged, "vortex at (3.5");
}
