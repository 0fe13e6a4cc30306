//! A conformal map known by its boundary values, evaluated by Cauchy's formula in barycentric form.
//!
//! For a map z + d(z) whose displacement d vanishes at infinity, nodes ζ and weights w = dζ/(2πi),
//!
//! ```text
//! d(z) = Σ d_j w_j/(ζ_j − z)  /  (1 + Σ w_j/(ζ_j − z)).
//! ```
//!
//! The quadrature errors of numerator and denominator cancel, so it is accurate up to the boundary.

use num_complex::Complex64;

use super::nodes::Nodes;
use crate::Result;
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{Cache, DiscTree, Precise, parallel, zeros};
use crate::sums::{ChargeLookup, Field, Points, Sums};

/// The denominator is 1 away from the boundary and about 1/2 on it. Where it differs from 1 by more
/// than this, the point may be on a node or next to one.
const NEAR_BOUNDARY: f64 = 0.01;
/// At a tip of the region the denominator is the angle in turns, which is 0 at a cusp. Below this the
/// quotient is noise, but the map is so flat that the nearest node's image serves.
const FLAT: f64 = 1e-3;
/// A shift that parts a point from the node it lies on. Even at a slit's tip it moves the image by only 1e-15.
const NUDGE: f64 = 1e-30;
/// The same, relative to a low part that would absorb it; a GPU keeps about 46 bits of that.
const RELATIVE_NUDGE: f64 = 1e-12;

/// The map that takes the nodes `from` to `to`.
pub(crate) struct Interpolant<'a> {
    sums: &'a dyn Sums,
    accuracy: f64,
    from: &'a Nodes,
    to: &'a [Complex64],
    /// d_j w_j.
    charges: Vec<Complex64>,
}

impl<'a> Interpolant<'a> {
    pub(crate) fn new(sums: &'a dyn Sums, from: &'a Nodes, to: &'a [Complex64], accuracy: f64) -> Self {
        let charges = displacement_charges(from, to);
        Self { sums, accuracy, from, to, charges }
    }

    pub(crate) fn between(sums: &'a dyn Sums, from: &'a Nodes, to: &'a Nodes, accuracy: f64) -> Self {
        Self::new(sums, from, &to.high, accuracy)
    }

    /// d and d′ at points that keep clear of the nodes, as those of other curves do.
    pub(crate) fn apart(&self, targets: Points) -> Result<Field> {
        let charges = [&self.from.weights[..], &self.charges];
        let mut sums = self.sums.cauchy_with_derivatives(self.from.points(), &charges, targets, self.accuracy)?;
        let (mut field, excess) = (sums.pop().unwrap_or_default(), sums.pop().unwrap_or_default());
        let parts =
            field.values.chunks_mut(LIGHT_GRAIN / 4).zip(field.derivatives.chunks_mut(LIGHT_GRAIN / 4)).enumerate();
        parallel::map_parts(parts, |(part, (values, derivatives))| {
            for (i, (value, derivative)) in (part * (LIGHT_GRAIN / 4)..).zip(values.iter_mut().zip(derivatives)) {
                [*value, *derivative] = quotient([*value, *derivative], [excess.values[i], excess.derivatives[i]]);
            }
        });
        Ok(field)
    }

    /// d at points on or near the boundary, but on no node.
    pub(crate) fn near(&self, targets: Points) -> Result<Vec<Complex64>> {
        let mut sums =
            self.sums.cauchy(self.from.points(), &[&self.from.weights, &self.charges], targets, self.accuracy)?;
        let (mut values, excess) = (sums.pop().unwrap_or_default(), sums.pop().unwrap_or_default());
        let nodes = Cache::default();
        parallel::update(&mut values, LIGHT_GRAIN, |i, value| {
            let flat = flat_node(excess[i], targets.high[i], self.from, &nodes);
            *value = flat.map_or_else(|| *value / (excess[i] + 1.0), |node| self.to[node] - targets.high[i]);
        });
        Ok(values)
    }
}

/// The node nearest to `point`, if the denominator 1 + `excess` is too small to divide by.
fn flat_node(excess: Complex64, point: Complex64, from: &Nodes, tree: &Cache<DiscTree>) -> Option<usize> {
    let tree = ((excess + 1.0).norm_sqr() < FLAT * FLAT)
        .then(|| tree.get_or_build(|| DiscTree::of_points(from.high.iter().copied())))?;
    Some(tree.nearest(point, f64::INFINITY, None)?.0)
}

/// The same map, made ready for one point at a time.
pub(crate) struct PointInterpolant {
    lookup: ChargeLookup,
    nodes: Cache<DiscTree>,
}

impl PointInterpolant {
    /// It can give derivatives only if they are asked for here.
    pub(crate) fn new(from: &Nodes, to: &Nodes, derivatives: bool, accuracy: f64) -> Self {
        let slopes = parallel::tabulate(if derivatives { from.len() } else { 0 }, |j| to.weights[j] - from.weights[j]);
        let charges = [&from.weights[..], &displacement_charges(from, &to.high), &slopes];
        let lookup = ChargeLookup::new(from.points(), &charges[..2 + usize::from(derivatives)], accuracy);
        Self { lookup, nodes: Cache::default() }
    }

    /// d at any point of the closed region, and d′ if asked for. `from` and `to` are those of [`Self::new`].
    pub(crate) fn at(&self, [from, to]: [&Nodes; 2], point: Precise, derivative: bool) -> [Complex64; 2] {
        let point = nudged(point);
        let sums = if derivative { self.lookup.at::<2, true>(point) } else { self.lookup.at::<2, false>(point) };
        let slope =
            if derivative && is_near(sums[0][0]) { self.lookup.at::<3, false>(point)[2][0] } else { Complex64::ZERO };
        interpolate([from, to], &self.nodes, point.high, sums, slope)
    }
}

/// As [`PointInterpolant::at`] for many points at once, through `sums`.
pub(crate) fn interpolate_all(
    sums: &dyn Sums,
    [from, to]: [&Nodes; 2],
    points: &[Precise],
    derivative: bool,
    accuracy: f64,
) -> Result<Vec<[Complex64; 2]>> {
    let (high, low): (Vec<_>, Vec<_>) =
        points.iter().map(|&point| nudged(point)).map(|point| (point.high, point.low)).unzip();
    let (charges, targets) =
        ([&from.weights[..], &displacement_charges(from, &to.high)], Points { low: &low, ..high[..].into() });
    let mut slopes = zeros(points.len());
    let fields = if derivative {
        let fields = sums.cauchy_with_derivatives(from.points(), &charges, targets, accuracy)?;
        let near: Vec<usize> = (0..points.len()).filter(|&i| is_near(fields[0].values[i])).collect();
        let (high, low): (Vec<_>, Vec<_>) = near.iter().map(|&i| (high[i], low[i])).unzip();
        let changes = parallel::tabulate(from.len(), |j| to.weights[j] - from.weights[j]);
        let found = sums.cauchy(from.points(), &[&changes], Points { low: &low, ..high[..].into() }, accuracy)?;
        near.into_iter().zip(&found[0]).for_each(|(i, &slope)| slopes[i] = slope);
        fields
    } else {
        let values = sums.cauchy(from.points(), &charges, targets, accuracy)?;
        values.into_iter().map(|values| Field { derivatives: zeros(values.len()), values }).collect()
    };
    let nodes = Cache::default();
    Ok(parallel::map(points.len(), LIGHT_GRAIN, |i| {
        interpolate(
            [from, to],
            &nodes,
            high[i],
            [0, 1].map(|k| [fields[k].values[i], fields[k].derivatives[i]]),
            slopes[i],
        )
    }))
}

/// The quotient's own derivative cancels badly next to a node, so there d′ is interpolated too.
fn is_near(excess: Complex64) -> bool {
    excess.norm_sqr() > NEAR_BOUNDARY * NEAR_BOUNDARY
}

/// d and d′ from the sums of the weights and of the displacements, with their derivatives. Near the boundary, `slope` is
/// the sum of the weights' changes.
#[inline]
fn interpolate(
    [from, to]: [&Nodes; 2],
    nodes: &Cache<DiscTree>,
    point: Complex64,
    [excess, numerator]: [[Complex64; 2]; 2],
    slope: Complex64,
) -> [Complex64; 2] {
    if !is_near(excess[0]) {
        return quotient(numerator, excess);
    }
    match flat_node(excess[0], point, from, nodes) {
        Some(node) => [to.high[node] - point, to.weights[node] / from.weights[node] - 1.0],
        None => [numerator[0], slope].map(|sum| sum / (excess[0] + 1.0)),
    }
}

/// A point that is on no node, and whose image is that of `point`.
fn nudged(point: Precise) -> Precise {
    Precise { low: point.low + NUDGE.max(RELATIVE_NUDGE * point.low.re.abs()), ..point }
}

/// d_j w_j.
pub(crate) fn displacement_charges(from: &Nodes, to: &[Complex64]) -> Vec<Complex64> {
    parallel::tabulate(from.len(), |j| (to[j] - from.high[j]) * from.weights[j])
}

/// The formula and its derivative, from those of its numerator and of its denominator less 1.
pub(crate) fn quotient(numerator: [Complex64; 2], excess: [Complex64; 2]) -> [Complex64; 2] {
    let reciprocal = (excess[0] + 1.0_f64).inv();
    let value = numerator[0] * reciprocal;
    [value, (numerator[1] - value * excess[1]) * reciprocal]
}

/// d and d′ at points where plain quadrature holds, so that the denominator is 1. A constant integrates to 0 there, so
/// each curve gives up its own, which its few nodes might not integrate as well as they do the rest.
pub(crate) fn far_displacement(
    sums: &dyn Sums,
    from: &Nodes,
    to: &[Complex64],
    targets: Points,
    accuracy: f64,
) -> Result<Field> {
    let mut charges = zeros(from.len());
    parallel::by_runs(&mut charges, &from.starts, |curve, charges| {
        let shift = to[from.starts[curve]] - from.high[from.starts[curve]];
        charges
            .iter_mut()
            .zip(from.range(curve))
            .for_each(|(charge, j)| *charge = (to[j] - from.high[j] - shift) * from.weights[j]);
    });
    Ok(sums.cauchy_with_derivatives(from.points(), &[&charges], targets, accuracy)?.pop().unwrap_or_default())
}
