//! A conformal map known by its boundary values, evaluated by Cauchy's formula in barycentric form.
//!
//! For a map z + d(z) whose displacement d vanishes at infinity, nodes ζ and weights w = dζ/(2πi),
//!
//! ```text
//! d(z) = Σ d_j w_j/(ζ_j − z)  /  (1 + Σ w_j/(ζ_j − z)).
//! ```
//!
//! The quadrature errors of numerator and denominator cancel, so it is accurate up to the boundary (Ioakimidis, Papadakis
//! and Perdios, 1991; Helsing and Ojala, 2008).

use num_complex::Complex64;

use super::nodes::Nodes;
use crate::Result;
use crate::numerics::parallel::LIGHT_GRAIN;
use crate::numerics::{Cache, DiscTree, DoubleDouble, parallel, zeros};
use crate::sums::{ChargeLookup, Cpu, Field, Points, Sums};

/// The denominator is 1 away from the boundary and about 1/2 on it. Where it differs from 1 by more
/// than this, the point may be on a node or next to one. This and the next are fitted, and pinned by
/// `tests/maps/evaluation.rs` and `tests/maps/corners.rs`.
pub(crate) const NEAR_BOUNDARY: f64 = 0.01;
/// At a tip of the region the denominator is the angle in turns, which is 0 at a cusp. Below this the
/// quotient is noise, but the map is so flat that the nearest node's image serves.
pub(crate) const FLAT: f64 = 1e-3;
/// A shift that parts a point from the node it lies on. Derived: even at a slit's tip it moves the image by only 1e-15.
const NUDGE: f64 = 1e-30;
/// The shift, relative to a low part that would absorb it.
const RELATIVE_NUDGE: f64 = 1e-12;

/// d and d′ of the map that takes the nodes `from` to `to`, at points that keep clear of them, as those of other
/// curves do.
pub(crate) fn displacement(from: &Nodes, to: &[Complex64], targets: Points, accuracy: f64) -> Result<Field> {
    let charges = [&from.weights[..], &displacement_charges(from, to)];
    let mut sums = Cpu.cauchy_with_derivatives(from.points(), &charges, targets, accuracy)?;
    let (mut field, excess) = (sums.pop().unwrap_or_default(), sums.pop().unwrap_or_default());
    let parts = field.values.chunks_mut(LIGHT_GRAIN / 4).zip(field.derivatives.chunks_mut(LIGHT_GRAIN / 4)).enumerate();
    parallel::map_parts(parts, |(part, (values, derivatives))| {
        for (i, (value, derivative)) in (part * (LIGHT_GRAIN / 4)..).zip(values.iter_mut().zip(derivatives)) {
            [*value, *derivative] = quotient([*value, *derivative], [excess.values[i], excess.derivatives[i]]);
        }
    });
    Ok(field)
}

/// d at points on or near the boundary, but on no node. It is infinite where the denominator is too small to divide by.
pub(crate) fn displacement_near(
    from: &Nodes,
    to: &[Complex64],
    targets: Points,
    accuracy: f64,
) -> Result<Vec<Complex64>> {
    let mut sums = Cpu.cauchy(from.points(), &[&from.weights, &displacement_charges(from, to)], targets, accuracy)?;
    let (mut values, excess) = (sums.pop().unwrap_or_default(), sums.pop().unwrap_or_default());
    parallel::update(&mut values, LIGHT_GRAIN, |i, value| {
        *value = if is_flat(excess[i]) { f64::INFINITY.into() } else { *value / (excess[i] + 1.0) };
    });
    Ok(values)
}

/// d and d′ at other nodes of the same curves, from d_j w_j and d′_j w_j. `None` where the denominator is too small.
pub(crate) fn on_other_nodes(
    from: &Nodes,
    [values, differentials]: [&[Complex64]; 2],
    targets: &Nodes,
    accuracy: f64,
) -> Result<Vec<Option<[Complex64; 2]>>> {
    let low = parallel::tabulate(targets.len(), |j| nudged(targets.position(j)).low);
    let points = Points { low: &low, ..targets.points() };
    let sums = Cpu.cauchy(from.points(), &[&from.weights, values, differentials], points, accuracy)?;
    Ok(parallel::map(targets.len(), LIGHT_GRAIN, |j| {
        (!is_flat(sums[0][j])).then(|| [sums[1][j], sums[2][j]].map(|sum| sum / (sums[0][j] + 1.0)))
    }))
}

pub(crate) fn is_flat(excess: Complex64) -> bool {
    (excess + 1.0).norm_sqr() < FLAT * FLAT
}

/// The map that takes some nodes to others, made ready for one point at a time.
pub(crate) struct PointInterpolant {
    lookup: ChargeLookup,
    nodes: Cache<DiscTree>,
}

impl PointInterpolant {
    /// It can give derivatives only if they are asked for here.
    pub(crate) fn new(from: &Nodes, to: &Nodes, derivatives: bool, accuracy: f64) -> Self {
        let differentials =
            parallel::tabulate(if derivatives { from.len() } else { 0 }, |j| to.weights[j] - from.weights[j]);
        Self::of_charges(from, &displacement_charges(from, &to.high), &differentials, accuracy)
    }

    /// For any d that vanishes at infinity, from d_j w_j and, unless that is empty, d′_j w_j.
    pub(crate) fn of_charges(from: &Nodes, values: &[Complex64], differentials: &[Complex64], accuracy: f64) -> Self {
        let charges = [&from.weights[..], values, differentials];
        let lookup = ChargeLookup::new(from.points(), &charges[..2 + usize::from(!differentials.is_empty())], accuracy);
        Self { lookup, nodes: Cache::default() }
    }

    /// d at any point of the closed region, and d′ if asked for. `from` and `to` are those of [`Self::new`].
    pub(crate) fn at(&self, [from, to]: [&Nodes; 2], point: DoubleDouble, derivative: bool) -> [Complex64; 2] {
        self.unless_flat(from, point, derivative)
            .unwrap_or_else(|node| [to.high[node] - point.high, to.weights[node] / from.weights[node] - 1.0])
    }

    /// d and d′ as [`Self::at`] gives them, or the nearest node where the formula has no denominator to speak of.
    #[inline]
    pub(crate) fn unless_flat(
        &self,
        from: &Nodes,
        point: DoubleDouble,
        derivative: bool,
    ) -> Result<[Complex64; 2], usize> {
        let point = nudged(point);
        let [excess, numerator] =
            if derivative { self.lookup.at::<2, true>(point) } else { self.lookup.at::<2, false>(point) };
        if !is_near(excess[0]) {
            return Ok(quotient(numerator, excess));
        }
        let tree = || self.nodes.get_or_build(|| DiscTree::of_points(from.high.iter().copied()));
        if is_flat(excess[0])
            && let Some((node, _)) = tree().nearest(point.high, f64::INFINITY, None)
        {
            return Err(node);
        }
        let interpolated = if derivative { self.lookup.at::<3, false>(point)[2][0] } else { Complex64::ZERO };
        Ok([numerator[0], interpolated].map(|sum| sum / (excess[0] + 1.0)))
    }

    /// Whether a point is so near to the boundary that d′ is interpolated there, and is not the derivative of d.
    pub(crate) fn is_near_boundary(&self, point: DoubleDouble) -> bool {
        is_near(self.lookup.at::<2, false>(nudged(point))[0][0])
    }
}

/// The quotient's own derivative cancels badly next to a node, so there d′ is interpolated too.
fn is_near(excess: Complex64) -> bool {
    excess.norm_sqr() > NEAR_BOUNDARY * NEAR_BOUNDARY
}

/// A point that is on no node, and whose image is that of `point`.
fn nudged(point: DoubleDouble) -> DoubleDouble {
    DoubleDouble { low: point.low + NUDGE.max(RELATIVE_NUDGE * point.low.re.abs()), ..point }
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
pub(crate) fn far_displacement(from: &Nodes, to: &[Complex64], targets: Points, accuracy: f64) -> Result<Field> {
    let mut charges = zeros(from.len());
    parallel::by_runs(&mut charges, &from.starts, |curve, charges| {
        let shift = to[from.starts[curve]] - from.high[from.starts[curve]];
        charges
            .iter_mut()
            .zip(from.range(curve))
            .for_each(|(charge, j)| *charge = (to[j] - from.high[j] - shift) * from.weights[j]);
    });
    Ok(Cpu.cauchy_with_derivatives(from.points(), &[&charges], targets, accuracy)?.pop().unwrap_or_default())
}
