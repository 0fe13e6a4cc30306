use num_complex::Complex64;

use super::{Condition, Problem, Samples};
use crate::{Curve, Region, Solver};

/// u = 3 + Re(z − r²/z) + ln|z − a| − ln|z − r²/a| + ln|z| is constant on |z| = r, and has no flux through that circle.
#[test]
fn a_floating_conductor_beside_given_values_finds_its_level() {
    let (radius, a) = (0.3, 0.7);
    let exact =
        |z: Complex64| 3.0 + (z - radius * radius / z).re + ((z - a) * z / (z - radius * radius / a)).norm().ln();
    let circle = |center: f64, radius: f64| Curve::circle(center.into(), radius);
    let region = Region::bounded(circle(0.0, 1.0), [circle(0.0, radius), circle(a, 0.1)]).unwrap();
    let solve = Solver::new().drive(|driver| {
        let transform = driver.transform(&region, None)?;
        let values = &mut |curves: &[crate::Boundary], points: Vec<Complex64>| {
            let value = |(&curve, z)| if curve == crate::Boundary::Hole(0) { 0.0 } else { exact(z) };
            Ok(curves.iter().zip(points).map(value).collect())
        };
        let mut problem =
            Problem::dirichlet("u", &transform, vec![Box::new(|mesh| Samples::of_values(&transform, mesh, values))]);
        problem.conditions[0] = Condition::Level { rotation: Complex64::ONE };
        driver.solve(problem)
    });
    let solution = solve.unwrap();
    approx::assert_abs_diff_eq!(solution.levels[0] - solution.levels[2], 3.0 + a.ln(), epsilon = 4e-10);
    approx::assert_abs_diff_eq!(solution.charges[..], [0.0, 1.0, -1.0], epsilon = 1e-10);
}
