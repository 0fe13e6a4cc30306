//! Regions with known answers, shared by the tests and the benchmarks.
// Each test binary uses a different part.
#![allow(dead_code)]

pub mod exact;
mod published;
mod sharp;

use koebe::{Circle, CircularMap, Complex64, Curve, Region};

pub fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

pub fn polygon(vertices: &[[f64; 2]]) -> Curve {
    Curve::polygon(vertices.iter().map(|&[x, y]| c(x, y)))
}

pub fn rectangle(half_width: f64, half_height: f64) -> Curve {
    let (x, y) = (half_width, half_height);
    polygon(&[[x, y], [-x, y], [-x, -y], [x, -y]])
}

/// A region and its circles.
pub struct Reference {
    pub name: &'static str,
    pub region: Region,
    pub circles: Vec<Circle>,
}

fn reference(name: &'static str, region: koebe::Result<Region>, circles: &[[f64; 3]]) -> Reference {
    let circles = circles.iter().map(|&[x, y, radius]| Circle { center: c(x, y), radius }).collect();
    Reference { name, region: region.unwrap(), circles }
}

fn ellipses(rows: &[[f64; 4]]) -> Vec<Curve> {
    rows.iter().map(|&[x, y, a, b]| Curve::ellipse(c(x, y), [a, b], 0.0)).collect()
}

/// The point that Example 1's map, (z − a)/(1 − az), takes to 0.
pub fn example1_alpha() -> f64 {
    16.0 / (19.0 + 105f64.sqrt())
}

/// The inverse of Example 2's map.
pub fn example2_inverse(w: Complex64) -> Complex64 {
    let (a, beta) = ((7.0 + 2.0 * 6f64.sqrt()) / 5.0, 30.0);
    let (a2, b2) = (a * a, beta * beta);
    let c1 = (a2 * a2 - b2) / (a * (a2 - b2));
    let c2 = -(3.0 * a2 * b2 + a2 - b2 * b2 - 3.0 * b2) / (a2 * b2 + a2 - b2 - b2 * b2);
    let c3 = (a2 + b2) / (a * (b2 + 1.0));
    let v = beta * (w - a) / (a * w - 1.0);
    let v = beta / (b2 + 1.0) * (v + v.inv());
    (c1 * v + c2) / (v - c3)
}

/// Examples 1 to 5 of Nasser's paper.
pub fn example(number: usize) -> Reference {
    let zero = c(0.0, 0.0);
    match number {
        1 => {
            let hole = Curve::circle(zero, 8.0 / (13.0 + 105f64.sqrt()));
            let region =
                Region::bounded(Curve::circle(zero, 1.0), [hole]).unwrap().with_alpha(c(example1_alpha(), 0.0));
            reference("example 1", region, &[[-0.5, 0.0, 0.25]])
        }
        2 => {
            let circles = [[0.0, 0.0, 1.0], [2.5, 0.0, 0.5]];
            let holes = circles.map(|[x, _, r]| Curve::from_fn(|t| example2_inverse(x + Complex64::from_polar(r, -t))));
            reference("example 2", Region::unbounded(holes), &circles)
        }
        3 => {
            let outer = Curve::from_fn(|t| Complex64::from_polar((1.0 - 0.75 * t.cos().powi(2)).sqrt(), t));
            let holes = ellipses(&[[-0.1, 0.5, 0.3, 0.2], [0.1, -0.3, 0.2, 0.4]]);
            reference("example 3", Region::bounded(outer, holes).unwrap().with_alpha(c(-0.3, 0.0)), published::EXAMPLE3)
        }
        4 => {
            let holes =
                ellipses(&[[1.5, 0.0, 1.0, 0.8], [0.0, 1.2, 0.8, 0.6], [-1.5, 0.0, 0.5, 0.8], [0.0, -1.5, 1.0, 0.8]]);
            reference("example 4", Region::unbounded(holes), published::EXAMPLE4)
        }
        5 => {
            let holes = ellipses(&[
                [0.7, -0.2, 2.0, 0.5],
                [0.0, 0.55, 1.35, 0.2],
                [-1.5, 0.0, 0.15, 0.75],
                [0.0, -0.95, 2.0, 0.2],
            ]);
            reference("example 5", Region::unbounded(holes), published::EXAMPLE5)
        }
        _ => panic!("the paper gives no answer for example {number}"),
    }
}

pub fn polygons3() -> Reference {
    let holes = [
        polygon(&[[1.5, 1.0], [1.5, 0.0], [0.5, 0.0], [0.5, 1.0]]),
        polygon(&[[-0.5, 1.0], [-1.5, 0.0], [-1.5, 1.0]]),
        polygon(&[[0.0, -0.5], [0.5, -1.0], [0.5, -1.5], [-0.5, -1.5], [-0.5, -1.0]]),
    ];
    reference("three polygons", Region::unbounded(holes), published::POLYGONS3)
}

/// The centre and the angle of each of the lattice's `side`² holes.
pub fn lattice_places(side: usize) -> impl Iterator<Item = (Complex64, f64)> {
    (0..side * side).map(move |k| (c((k % side) as f64, (k / side) as f64), 2.399963229728653 * k as f64))
}

pub fn lattice_holes(side: usize) -> Vec<Curve> {
    lattice_places(side).map(|(center, angle)| Curve::ellipse(center, [0.35, 0.2], angle)).collect()
}

pub fn lattice10() -> Reference {
    reference("lattice", Region::unbounded(lattice_holes(10)), published::LATTICE10)
}

/// The larger of two errors, or NaN if either is.
pub fn worst(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

pub fn distance(a: &[Complex64], b: &[Complex64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).norm()).fold(0.0, worst)
}

/// The largest absolute error of a centre or a radius.
pub fn circle_error(map: &CircularMap, expected: &[Circle]) -> f64 {
    assert_eq!(map.circles().len(), expected.len());
    let errors = map
        .circles()
        .iter()
        .zip(expected)
        .map(|(a, b)| worst((a.center - b.center).norm(), (a.radius - b.radius).abs()));
    errors.fold(0.0, worst)
}
