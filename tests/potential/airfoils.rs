use std::f64::consts::{PI, TAU};

use koebe::{Complex64, Curve, FlowConditions, Piece, Region, Solver};

use crate::common::{c, polygon};
use crate::{assert_all_near, assert_near, outside, parameters, unit_circle};

const I: Complex64 = Complex64::I;

/// The image of the circle through 1 about `center`, with a trailing edge at 0 of the angle (2 − `power`)π.
#[derive(Clone, Copy)]
struct KarmanTrefftz {
    center: Complex64,
    power: f64,
}

impl KarmanTrefftz {
    /// The point at `angle` from the trailing edge's, on a circle `factor` times as large.
    fn circle(self, factor: f64, angle: f64) -> Complex64 {
        self.center + (1.0 - self.center) * Complex64::from_polar(factor, angle)
    }

    /// z and dz/dw.
    fn map(self, w: Complex64) -> (Complex64, Complex64) {
        let q = ((w - 1.0) / (w + 1.0)).powf(self.power);
        (2.0 * self.power * q / (1.0 - q), 4.0 * self.power.powi(2) * q / ((1.0 - q).powi(2) * (w * w - 1.0)))
    }

    /// The edge magnifies an error in the shape to about its square root. Short pieces beside it, and its
    /// place at 0, keep that error below what the test measures.
    fn curve(self) -> Curve {
        let piece = |(a, b): (f64, f64)| Piece::from_fn(|s| self.map(self.circle(1.0, PI * (a + s * (b - a)))).0);
        Curve::from_pieces([(0.0, 0.1), (0.1, 1.0), (-1.0, -0.1), (-0.1, 0.0)].map(piece))
    }

    fn circulation(self, incidence: f64) -> f64 {
        2.0 * TAU * ((1.0 - self.center).conj() * Complex64::cis(incidence)).im
    }

    fn velocity(self, incidence: f64, w: Complex64) -> Complex64 {
        let (turn, offset) = (Complex64::cis(incidence), w - self.center);
        let doublet = (1.0 - self.center).norm_sqr() * turn / (offset * offset);
        ((turn.inv() - doublet + I * self.circulation(incidence) / (TAU * offset)) / self.map(w).1).conj()
    }
}

#[test]
fn a_karman_trefftz_airfoil_has_its_closed_form() {
    let (airfoil, incidence) = (KarmanTrefftz { center: c(-0.1, 0.08), power: 1.9 }, 0.1);
    let map = outside([airfoil.curve()]);
    let flow = FlowConditions::new().stream(1.0, incidence).kutta().solve(&map).unwrap();
    let circulation = airfoil.circulation(incidence);
    assert_near(flow.circulations()[0], circulation, 1e-9);
    assert_near(flow.lift().unwrap(), 2.0 * circulation, 1e-9);
    assert_near(flow.forces().unwrap()[0], I * Complex64::cis(incidence) * circulation, 1e-9);
    let ring = |factor: f64| parameters(24).map(move |angle| airfoil.circle(factor, angle));
    let images: Vec<_> = [1.0, 1.0 + 1e-8, 1.1, 10.0].into_iter().flat_map(ring).collect();
    let points: Vec<_> = images.iter().map(|&w| airfoil.map(w).0).collect();
    assert_all_near(&flow.velocity(&points), images.iter().map(|&w| airfoil.velocity(incidence, w)), 1e-9);

    let edge = Complex64::ZERO;
    assert_near(flow.trailing_edges()[0].unwrap(), edge, 1e-14);
    assert_eq!(flow.pressure_coefficient(&[edge]).unwrap(), [1.0]);
    let surface = flow.surface_pressure(0, 100).unwrap();
    assert_eq!((surface.len(), surface[0].1), (100, 1.0));
    assert!(surface[10].0.im > surface[90].0.im, "the upper side comes first");
    // The circular map inverts z(w), but for the shift that put the edge at 0.
    let images = map.eval(&surface.iter().map(|row| row.0).collect::<Vec<_>>());
    for (&w, (_, pressure)) in images.iter().zip(surface).skip(1) {
        assert_near(pressure, 1.0 - airfoil.velocity(incidence, w + airfoil.power).norm_sqr(), 1e-7);
    }
}

fn lens(center: Complex64, angle: f64) -> Curve {
    Curve::arcs([c(0.5, 0.0), c(0.0, 0.12), c(-0.5, 0.0), c(0.0, -0.06)].map(|z| center + z * Complex64::cis(angle)))
}

#[test]
fn each_of_several_bodies_meets_its_own_condition() {
    let places = [(c(0.0, 0.0), -0.1), (c(1.0, -0.35), -0.5), (c(0.2, 0.8), 0.0)];
    let holes = places.iter().map(|&(center, angle)| lens(center, angle)).chain([Curve::circle(c(-1.5, 0.0), 0.3)]);
    let map = outside(holes);
    let flow = FlowConditions::new()
        .stream(1.0, 0.0)
        .kutta()
        .circulation(2, 0.25)
        .vortex(c(2.0, 1.0), 0.5)
        .solve(&map)
        .unwrap();
    assert_eq!(flow.circulations()[2..], [0.25, 0.0]);
    assert_eq!(flow.trailing_edges()[2..], [None, None]);
    // Towards a trailing edge of this angle the speed falls like r^0.126; without the condition it grows like r^−0.44.
    for (hole, (center, angle)) in places.into_iter().enumerate() {
        let behind = [1e-4, 1e-8].map(|distance| center + Complex64::from_polar(0.5 + distance, angle));
        let speeds = flow.velocity(&behind);
        let exponent = (speeds[0].norm() / speeds[1].norm()).log10() / 4.0;
        let wedge = 2.0 * (0.24_f64.atan() + 0.12_f64.atan());
        assert_near(exponent, if hole < 2 { wedge } else { wedge - PI } / (TAU - wedge), 1e-2);
    }
}

#[test]
fn the_trailing_edge_is_the_sharpest_corner_that_faces_downstream() {
    for scale in [1.0, 1e-100, 1e100] {
        let kite = polygon(&[[2.0, 0.0], [0.0, -0.3], [-1.0, 0.0], [0.0, 0.3]].map(|v| v.map(|x| scale * x)));
        let map = Solver::new().tolerance(1e-6).solve(&Region::unbounded([kite]).unwrap()).unwrap();
        // For a body that is symmetric about its chord, Γ = 4πU sin(incidence) times its capacity.
        let circulation = 2.0 * TAU * 0.2_f64.sin() * map.circles()[0].radius;
        for (angle, edge) in [(0.2, 2.0), (PI + 0.2, -1.0)] {
            let flow = FlowConditions::new().stream(1.0, angle).kutta().solve(&map).unwrap();
            assert_eq!(flow.trailing_edges(), [Some(c(edge * scale, 0.0))]);
            assert_near(flow.circulations()[0] / circulation, 1.0, 1e-5);
        }
    }
}

#[test]
fn the_flow_leaves_a_blunt_edge_from_the_middle_of_its_base() {
    let body = polygon(&[[2.0, 0.01], [0.0, 0.3], [-1.0, 0.0], [0.0, -0.3], [2.0, -0.01]]);
    let map = Solver::new().tolerance(1e-8).solve(&Region::unbounded([body]).unwrap()).unwrap();
    let flow = FlowConditions::new().stream(1.0, 0.2).kutta().solve(&map).unwrap();
    assert_near(flow.trailing_edges()[0].unwrap(), 2.0, 1e-7);
    assert_near(flow.circulations()[0], 2.0 * TAU * 0.2_f64.sin() * map.circles()[0].radius, 1e-7);
}

#[test]
fn a_given_trailing_edge_sets_a_smooth_bodys_circulation() {
    let map = outside([unit_circle()]);
    let flow = FlowConditions::new().stream(3.0, 0.0).circulation(0, 9.0).trailing_edge(0, -0.5).solve(&map).unwrap();
    assert_near(flow.circulations()[0], 2.0 * TAU * 3.0 * 0.5_f64.sin(), 1e-9);
}

#[test]
fn the_surface_pressure_is_saved_as_csv() {
    let map = outside([unit_circle(), Curve::circle(c(0.0, 1e4), 1.0)]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pressure.csv");
    FlowConditions::new().stream(1.0, 0.0).solve(&map).unwrap().save_surface_pressure(&path).unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    assert_eq!((text.lines().next(), text.lines().count()), (Some("body,x,y,cp"), 513));
    for line in text.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        let height = row[2] - 1e4 * row[0];
        assert_near(row[1].hypot(height), 1.0, 1e-6);
        assert_near(row[3], 1.0 - 4.0 * height * height, 1e-6);
    }
}

#[test]
fn a_round_edge_is_where_its_table_starts() {
    // An ellipse whose flow leaves the end of its major axis has the circulation 2π(a + b) sin α.
    let row = |i: u32| Complex64::cis(std::f64::consts::TAU * f64::from(i % 160) / 160.0);
    let rows: String = (0..=160).map(row).map(|z| format!("{} {}\n", 0.5 + 0.5 * z.re, 0.1 * z.im)).collect();
    let reading = koebe::Reader::new().read_from([("ellipse.dat", format!("Ellipse\n{rows}").as_bytes())]).unwrap();
    let map = Solver::new().tolerance(1e-7).solve(reading.region()).unwrap();
    let flow = FlowConditions::new().stream(1.0, 0.1).kutta().solve(&map).unwrap();
    assert_eq!(flow.trailing_edges(), [Some(Complex64::ONE)]);
    assert!((flow.circulations()[0] - std::f64::consts::TAU * 0.6 * 0.1f64.sin()).abs() < 1e-6);
    assert!(FlowConditions::new().stream(1.0, 3.0).kutta().solve(&map).is_err());
}

#[test]
fn stubby_and_wide_edges_are_where_their_tables_put_them() {
    let flatback = |height: fn(f64) -> f64| {
        let half = (0..=20).map(|i| f64::from(i) / 20.0).map(|s| (s * s, height(s)));
        let rows = half.clone().rev().chain(half.skip(1).map(|(x, y)| (x, -y))).map(|(x, y)| format!("{x} {y}\n"));
        format!("Flatback\n{}", rows.collect::<String>())
    };
    // The second flares, so that each corner of its base is sharper than a right angle.
    let (tapering, flaring) = (flatback(|s| 0.3 * s - 0.2 * s.powi(3)), flatback(|s| 0.03 * s));
    for table in [include_str!("../data/cases/stubby-edge.dat"), &tapering, &flaring] {
        let reading = koebe::Reader::new().read_from([("a.dat", table.as_bytes())]).unwrap();
        let map = Solver::new().tolerance(1e-7).solve(reading.region()).unwrap();
        let flow = FlowConditions::new().stream(1.0, 0.1).kutta().solve(&map).unwrap();
        assert!((flow.trailing_edges()[0].unwrap() - 1.0).norm() < 1e-5, "{:?}", flow.trailing_edges());
    }
}
