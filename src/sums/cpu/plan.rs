//! The plan of the fast multipole method: many sums between the same points, whose trees are built once.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};
use std::ops::Range;

use fearless_simd::{f64x4, prelude::*};
use num_complex::Complex64;

use super::direct::{Charges, add_cauchy};
use super::fmm::{Descent, FarField, Local, Sources, add_locals, cut_all, cut_long, near_ranges};
use super::lanes::{LANES, Lanes, Quad, vectorized};
use super::tally::tally;
use super::tile::{Output, TILE, Tile, VECTORS, Values, ZEROS, tiles};
use crate::numerics::NOWHERE;
use crate::sums::accuracy::Accuracy;
use crate::sums::curve_tree::{Member, TreeCell, grow};
use crate::sums::interface::{Field, Points};

/// Some points, and their tree.
pub(crate) struct FmmPlan<'a> {
    points: Points<'a>,
    /// Empty if some point is not finite.
    cells: Vec<TreeCell>,
}

impl<'a> FmmPlan<'a> {
    /// There must be at least one point.
    pub(crate) fn new(points: Points<'a>) -> Self {
        let mut members = Member::of_curves(points);
        cut_all(&mut members);
        Self::of(members, points)
    }

    /// For the targets of few sources, whose far field is not worth handing down to short parts of a curve.
    pub(crate) fn coarse(points: Points<'a>) -> Self {
        let mut members = Member::of_curves(points);
        cut_long(&mut members);
        Self::of(members, points)
    }

    fn of(mut members: Vec<Member>, points: Points<'a>) -> Self {
        let cells = if members.iter().all(Member::is_in_range) { grow(&mut members, points) } else { Vec::new() };
        Self { points, cells }
    }

    /// Σ q/(s − z) over these points s, at each of the `targets` z. A source that coincides with the target is left out.
    pub(crate) fn cauchy(&self, charges: &[Complex64], targets: &Self, accuracy: f64) -> Vec<Complex64> {
        if self.cells.is_empty() || targets.cells.is_empty() {
            return vec![NOWHERE; targets.points.high.len()];
        }
        let (charges, output) = (Charges { points: self.points, vectors: &[charges] }, targets.output());
        let far = FarField::new(&self.cells, Sources::Charges(charges), Accuracy::new(accuracy, false));
        targets.descend(&far, &|range, local| {
            tiles(targets.points, range, |tile| {
                let mut sums = [ZEROS];
                add_locals(&local.circle, &local.quads, local.length(), tile, &mut sums);
                near_ranges(&self.cells, &local.near).for_each(|near| add_cauchy(charges, near, tile, &mut sums));
                output.store(tile, &sums[0]);
            });
        });
        output.finish()
    }

    /// Σ q log(z − s) and its derivative. The values' imaginary parts mean nothing.
    pub(crate) fn logarithms(&self, charges: &[f64], targets: &Self, accuracy: f64) -> Field {
        if self.cells.is_empty() || targets.cells.is_empty() {
            let values = vec![NOWHERE; targets.points.high.len()];
            return Field { derivatives: values.clone(), values };
        }
        let residues: Vec<Complex64> = charges.iter().map(|charge| (-charge).into()).collect();
        let sources = Charges { points: self.points, vectors: &[&residues] };
        let far = FarField::new(&self.cells, Sources::Charges(sources), Accuracy::new(accuracy, false)).with_levels();
        let outputs = [targets.output(), targets.output()];
        targets.descend(&far, &|range, local| {
            let integral = local.antiderivative();
            tiles(targets.points, range, |tile| {
                let mut sums = [ZEROS; 2];
                add_locals(&local.circle, &integral, integral.len(), tile, &mut sums);
                tally(|| local.near.len() * tile.range.len());
                vectorized!(simd => {
                    for &cell in &local.near {
                        for source in self.cells[cell as usize].range() {
                            add_logarithm(simd, self.points.high[source], charges[source], tile, &mut sums);
                        }
                    }
                });
                outputs.iter().zip(&sums).for_each(|(output, sums)| output.store(tile, sums));
            });
        });
        let [values, derivatives] = outputs.map(Output::finish);
        Field { values, derivatives }
    }

    fn output(&self) -> Output {
        Output::zeros(self.points.high.len())
    }

    fn descend(&self, far: &FarField, visit: &(dyn Fn(Range<usize>, &Local) + Sync)) {
        Descent { far, targets: &self.cells, others_only: false, visit }.run();
    }
}

#[inline(always)]
fn add_logarithm<S: Simd>(
    simd: S,
    position: Complex64,
    charge: f64,
    tile: &Tile,
    [values, derivatives]: &mut [Values; 2],
) {
    let mut squares = [[0.0; LANES]; VECTORS];
    for (v, square) in squares.iter_mut().enumerate() {
        let target = tile.vector(simd, v);
        let apart = target.high.minus(Lanes::splat(simd, position)).plus(target.low);
        *square = apart.square().to_array();
        derivatives[v].accumulate(simd, apart.inverse(simd).scaled(f64x4::splat(simd, charge)));
    }
    for (value, logarithm) in values.iter_mut().zip(logarithms(simd, squares)) {
        let Quad { re, .. } = value;
        *re = logarithm.mul_add(f64x4::splat(simd, 0.5 * charge), f64x4::load_array_ref(simd, re)).to_array();
    }
}

/// Of positive normal numbers. With x = 2^k m and m between √½ and √2, ln x = k ln 2 + 2 atanh((m − 1)/(m + 1)).
#[inline(always)]
fn logarithms<S: Simd>(simd: S, mut numbers: [[f64; LANES]; VECTORS]) -> [f64x4<S>; VECTORS] {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    /// An integer put in the fraction of this number is added to it.
    const HOLDER: f64 = (1_u64 << FRACTION_BITS) as f64;
    const BIAS: f64 = (f64::MAX_EXP - 1) as f64;
    /// Derived: the first one left out is below 1e-17.
    const TERMS: usize = 10;
    let mut powers = [[0.0; LANES]; VECTORS];
    for lane in 0..TILE {
        let number = &mut numbers.as_flattened_mut()[lane];
        let bits = number.to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
        powers.as_flattened_mut()[lane] = f64::from_bits(HOLDER.to_bits() | bits >> FRACTION_BITS) - (HOLDER + BIAS);
        *number = f64::from_bits((bits & ((1 << FRACTION_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    }
    let mut results = [f64x4::splat(simd, 0.0); VECTORS];
    for v in 0..VECTORS {
        let mantissa = f64x4::load_array_ref(simd, &numbers[v]);
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let mut series = f64x4::splat(simd, 0.0);
        for term in (0..TERMS).rev() {
            series = series.mul_add(ratio * ratio, 2.0 / (2 * term + 1) as f64);
        }
        results[v] = f64x4::load_array_ref(simd, &powers[v]).mul_add(f64x4::splat(simd, LN_2), series * ratio);
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_sums_are_those_of_a_plain_loop() {
        let mut rng = fastrand::Rng::with_seed(1);
        let positions: Vec<_> = (0..400).map(|_| Complex64::from_polar(rng.f64().powi(3), 7.0 * rng.f64())).collect();
        let charges: Vec<f64> = positions.iter().map(|_| rng.f64() - 0.5).collect();
        let rings = positions.iter().flat_map(|c| (0..50).map(move |k| c + c * Complex64::from_polar(0.02, k.into())));
        let (points, starts): (Vec<_>, Vec<_>) = (rings.collect(), (0..=400).map(|ring| 50 * ring).collect());
        let (sources, targets) =
            (FmmPlan::new(positions[..].into()), FmmPlan::new(Points::on_curves(&points, &starts)));
        let field = sources.logarithms(&charges, &targets, 1e-15);
        let cauchy = sources.cauchy(&charges.iter().map(Complex64::from).collect::<Vec<_>>(), &targets, 1e-15);
        for (j, z) in points.iter().enumerate().step_by(7) {
            let terms = || positions.iter().zip(&charges);
            let value: f64 = terms().map(|(c, q)| q * (z - c).norm().ln()).sum();
            let derivative: Complex64 = terms().map(|(c, q)| q / (z - c)).sum();
            let size: f64 = terms().map(|(c, q)| (q / (z - c)).norm()).sum();
            assert!((field.values[j].re - value).abs() < 1e-12, "at {z}");
            assert!(
                (field.derivatives[j] - derivative).norm().max((cauchy[j] + derivative).norm()) < 1e-14 * size,
                "at {z}"
            );
        }
    }
}
