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
use crate::numerics::{DiscTree, Precise};
use crate::sums::{Field, Points, Sums};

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
    new_weights: &'a [Complex64],
    /// d_j w_j.
    charges: Vec<Complex64>,
}

impl<'a> Interpolant<'a> {
    pub(crate) fn new(
        sums: &'a dyn Sums,
        from: &'a Nodes,
        to: &'a [Complex64],
        new_weights: &'a [Complex64],
        accuracy: f64,
    ) -> Self {
        let charges = (to.iter().zip(&from.high).zip(&from.weights)).map(|((to, from), w)| (to - from) * w).collect();
        Self { sums, accuracy, from, to, new_weights, charges }
    }

    pub(crate) fn between(sums: &'a dyn Sums, from: &'a Nodes, to: &'a Nodes, accuracy: f64) -> Self {
        Self::new(sums, from, &to.high, &to.weights, accuracy)
    }

    /// d and d′ at points that keep clear of the nodes, as those of other curves do.
    pub(crate) fn apart(&self, targets: Points) -> Result<Field> {
        Ok(self.quotient(targets, true)?.0)
    }

    /// d, and d′ if asked for, at points on or near the boundary.
    ///
    /// The quotient's own derivative cancels badly next to a node, so here d′ is interpolated from
    /// its boundary values.
    pub(crate) fn near(&self, targets: impl Iterator<Item = Precise>, derivatives: bool) -> Result<Field> {
        let (high, low): (Vec<_>, Vec<_>) =
            targets.map(|z| (z.high, z.low + NUDGE.max(RELATIVE_NUDGE * z.low.re.abs()))).unzip();
        if high.is_empty() {
            return Ok(Field::default());
        }
        let slopes: Vec<Complex64>;
        let mut charges = vec![&self.from.weights[..], &self.charges];
        if derivatives {
            slopes = self.new_weights.iter().zip(&self.from.weights).map(|(new, old)| new - old).collect();
            charges.push(&slopes);
        }
        let targets = Points { high: &high, low: &low };
        let mut sums = self.sums.cauchy(self.from.points(), &charges, targets, self.accuracy)?.into_iter();
        let denominators = sums.next().unwrap_or_default();
        let mut quotients = sums.map(|mut numerators| {
            numerators.iter_mut().zip(&denominators).for_each(|(numerator, sum)| *numerator /= 1.0 + sum);
            numerators
        });
        let mut field =
            Field { values: quotients.next().unwrap_or_default(), derivatives: quotients.next().unwrap_or_default() };
        let mut tree = None;
        for i in (0..high.len()).filter(|&i| (denominators[i] + 1.0).norm_sqr() < FLAT * FLAT) {
            let tree = tree.get_or_insert_with(|| DiscTree::of_points(self.from.high.iter().copied()));
            let Some((node, _)) = tree.nearest(high[i], f64::INFINITY, None) else { continue };
            field.values[i] = self.to[node] - high[i];
            if derivatives {
                field.derivatives[i] = self.new_weights[node] / self.from.weights[node] - 1.0;
            }
        }
        Ok(field)
    }

    /// d, and d′ if asked for, at any points of the closed region.
    pub(crate) fn anywhere(&self, targets: Points, derivatives: bool) -> Result<Field> {
        let (mut field, excess) = self.quotient(targets, derivatives)?;
        let near: Vec<usize> = (0..excess.len())
            .filter(|&i| excess[i].norm_sqr() > NEAR_BOUNDARY * NEAR_BOUNDARY || !excess[i].is_finite())
            .collect();
        let point = |&i: &usize| Precise { high: targets.high[i], low: targets.low_at(i) };
        let redone = self.near(near.iter().map(point), derivatives)?;
        near.iter().zip(redone.values).for_each(|(&i, value)| field.values[i] = value);
        near.iter().zip(redone.derivatives).for_each(|(&i, derivative)| field.derivatives[i] = derivative);
        Ok(field)
    }

    /// The formula and its derivative as they stand, and the denominators less 1.
    fn quotient(&self, targets: Points, derivatives: bool) -> Result<(Field, Vec<Complex64>)> {
        let (sources, charges) = (self.from.points(), [&self.from.weights[..], &self.charges]);
        let mut sums = if derivatives {
            self.sums.cauchy_with_derivatives(sources, &charges, targets, self.accuracy)?
        } else {
            let sums = self.sums.cauchy(sources, &charges, targets, self.accuracy)?;
            sums.into_iter().map(|values| Field { values, derivatives: Vec::new() }).collect()
        };
        let (mut field, excess) = (sums.pop().unwrap_or_default(), sums.pop().unwrap_or_default());
        for (i, value) in field.values.iter_mut().enumerate() {
            let reciprocal = (excess.values[i] + 1.0_f64).inv();
            *value *= reciprocal;
            if let Some(derivative) = field.derivatives.get_mut(i) {
                *derivative = (*derivative - *value * excess.derivatives[i]) * reciprocal;
            }
        }
        Ok((field, excess.values))
    }
}
