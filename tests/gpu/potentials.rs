//! Boundary problems with their Cauchy sums in shaders, against exact answers.

use koebe::internals::usage_of;
use koebe::{Canonical, Curve, Region};

use crate::common::{c, rectangle};
use crate::{assert_within, solver};

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn capacitances_match_their_references() {
    let solver = solver().tolerance(1e-10);
    let wires = Region::bounded(rectangle(6.0, 0.5), [-0.6, 0.6].map(|x| Curve::circle(c(x, 0.0), 0.2))).unwrap();
    let frame = Region::bounded(rectangle(1.0, 1.0), [rectangle(0.5, 0.5)]).unwrap();
    let usage = usage_of(&solver, || {
        let matrix = solver.capacitance_matrix(&wires).unwrap();
        assert_within((matrix[0][0] / 5.450_041_370_600_3 - 1.0).abs(), 1e-10, "a wire's own capacitance");
        assert_within((matrix[0][1] + 0.212_127_235_520_4).abs(), 5e-10, "the mutual one");
        assert_within((solver.capacity(&frame).unwrap() / 10.234_092_569_368_052 - 1.0).abs(), 1e-10, "the frame");
    });
    assert!(usage.round_trips() > 30 && usage.work() > 1_000_000 && usage.host_work() == 0, "{usage:?}");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_slit_map_matches_its_reference() {
    let segments = Region::unbounded([-1.0, 1.0].map(|x| Curve::slit([c(x, 0.0), c(x / 3.0, 0.0)]))).unwrap();
    let map = solver().canonical(&segments, &Canonical::parallel(std::f64::consts::FRAC_PI_2)).unwrap();
    let end = c(0.621_205_594_414_966, 0.5 * 0.690_213_018_166_335);
    assert_within((map.slits()[1].ends()[1] - end).norm(), 2e-12, "a slit's end");
}
