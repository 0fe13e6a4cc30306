//! Sums with fixed sources, made ready for one point at a time. A point costs the same however many sources there are.

use fearless_simd::prelude::*;
use num_complex::Complex64;

use super::direct::Charges;
use super::fmm::{EvaluationTree, FarField, Leaf, Local, SERIES_PAIRS, Sources, cut_all, near_ranges, series_members};
use super::lanes::{LANES, Lanes, Quad, vectorized};
use super::tally::tally;
use crate::numerics::{Circle, DoubleDouble, NOWHERE, parallel};
use crate::sums::accuracy::Accuracy;
use crate::sums::curve_tree::{Member, grow};
use crate::sums::interface::{Points, Series};

/// The pairs of points that a point's near sources may cost: about as much as finding it and its expansions do. Fitted
/// for speed.
const NEAR_PAIRS: usize = 300;
/// The series that may be near a point. Fitted for speed.
const NEAR_SERIES: usize = 6;
/// The charges that lie beside their points.
const IN_ROW: usize = 2;

/// Σ_j q_j/(source_j − z) for some vectors q of charges.
pub(crate) struct ChargeLookup {
    /// `None` if there is no source, or one that is not finite.
    tree: Option<EvaluationTree>,
    /// Four sources at a time, leaf by leaf: their points, their low parts if any, and their first two charges. A third
    /// is seldom needed, and follows all rows of its leaf.
    rows: Vec<Quad>,
    /// Where each cell's rows start, and last where they end.
    starts: Vec<usize>,
    has_lows: bool,
    vectors: usize,
    /// The sum if there is no tree.
    otherwise: Complex64,
}

impl ChargeLookup {
    pub fn new(points: Points, vectors: &[&[Complex64]], accuracy: f64) -> Self {
        Self::within(points, vectors, accuracy, None, NEAR_PAIRS)
    }

    /// A lookup for only the square round `domain` if there is one, and with about `near` sources near each point.
    pub fn within(
        points: Points,
        vectors: &[&[Complex64]],
        accuracy: f64,
        domain: Option<Circle>,
        near: usize,
    ) -> Self {
        let (mut members, has_lows) = (Member::of_curves(points), !points.low.is_empty());
        let otherwise = if members.is_empty() { Complex64::ZERO } else { NOWHERE };
        let mut lookup =
            Self { tree: None, rows: Vec::new(), starts: vec![0], has_lows, vectors: vectors.len(), otherwise };
        if members.is_empty() || !members.iter().all(Member::is_in_range) {
            return lookup;
        }
        cut_all(&mut members);
        let cells = grow(&mut members, points);
        let far = FarField::new(&cells, Sources::Charges(Charges { points, vectors }), Accuracy::new(accuracy, true));
        lookup.tree = Some(EvaluationTree::new(&far, domain, near));
        drop(far);
        let columns: Vec<&[Complex64]> =
            [points.high].into_iter().chain(has_lows.then_some(points.low)).chain(vectors.iter().copied()).collect();
        let quads =
            |index: usize| if cells[index].second == 0 { cells[index].range().len().div_ceil(LANES) } else { 0 };
        (0..cells.len()).for_each(|index| lookup.starts.push(lookup.starts[index] + quads(index) * columns.len()));
        lookup.rows = Quad::zeros(lookup.starts[cells.len()]);
        let starts = &lookup.starts;
        parallel::by_runs(&mut lookup.rows, starts, |index, rows| {
            let range = cells[index].range();
            let (count, width) = (rows.len() / columns.len(), columns.len() - vectors.len().saturating_sub(IN_ROW));
            for (row, first) in range.clone().step_by(LANES).take(count).enumerate() {
                for (number, column) in columns.iter().enumerate() {
                    let quad = &mut rows[if number < width { row * width + number } else { count * number + row }];
                    // Spare lanes have a position and no charge.
                    let spare = if number + vectors.len() < columns.len() { column[first] } else { Complex64::ZERO };
                    *quad = Quad::of(std::array::from_fn(|lane| {
                        if first + lane < range.end { column[first + lane] } else { spare }
                    }));
                }
            }
        });
        lookup
    }

    /// The sums of the first `K` vectors at `point`, each with its derivative if `DERIVATIVES`. A source that
    /// coincides with the point is left out.
    pub fn at<const K: usize, const DERIVATIVES: bool>(&self, point: DoubleDouble) -> [[Complex64; 2]; K] {
        let Some(tree) = &self.tree else { return [[self.otherwise; 2]; K] };
        let leaf = tree.leaf(point.high).map(|leaf| &leaf.local);
        vectorized!(simd => {
            let mut sums = self.near::<_, K, DERIVATIVES>(simd, leaf, point);
            for (vector, sum) in sums.iter_mut().enumerate() {
                let far = tree.far(simd, leaf, vector, [point.high, point.low]);
                *sum = [sum[0] + far[0], sum[1] + far[1]];
            }
            sums
        })
    }

    /// The number of the leaf that `point` lies in, if any; its circle and near sources; and the integral of the first
    /// vector's sum over all other sources, from that circle's centre to the point.
    pub fn far_integral(&self, point: Complex64) -> Option<(usize, Circle, impl Iterator<Item = usize>, Complex64)> {
        let tree = self.tree.as_ref()?;
        let Leaf { local, number } = tree.leaf(point)?;
        Some((*number, local.circle, near_ranges(&tree.cells, &local.near).flatten(), local.integral(point)))
    }

    /// For each leaf, `work` on its circle, its near sources and its far integral.
    pub fn map_leaves<T: Send>(
        &self,
        work: impl Fn(Circle, &[usize], &dyn Fn(Complex64) -> Complex64) -> T + Sync,
    ) -> Vec<T> {
        let Some(tree) = &self.tree else { return Vec::new() };
        let leaves = tree.leaves();
        parallel::map(leaves.len(), 16, |number| {
            let local = leaves[number];
            work(local.circle, &near_ranges(&tree.cells, &local.near).flatten().collect::<Vec<_>>(), &|z| {
                local.integral(z)
            })
        })
    }

    fn rows_of(&self, cell: u32) -> &[Quad] {
        &self.rows[self.starts[cell as usize]..self.starts[cell as usize + 1]]
    }

    #[inline(always)]
    fn near<S: Simd, const K: usize, const DERIVATIVES: bool>(
        &self,
        simd: S,
        leaf: Option<&Local>,
        point: DoubleDouble,
    ) -> [[Complex64; 2]; K] {
        let (high, low) = (Lanes::splat(simd, point.high), Lanes::splat(simd, point.low));
        let first_charge = 1 + usize::from(self.has_lows);
        let mut sums = [[Lanes::zero(simd); 2]; K];
        let (near, width) = (leaf.map_or(&[][..], |leaf| &leaf.near), first_charge + self.vectors.min(IN_ROW));
        let split =
            |cell: u32| self.rows_of(cell).split_at(self.rows_of(cell).len() / (first_charge + self.vectors) * width);
        for (rows, thirds) in near.iter().map(|&cell| split(cell)) {
            tally(|| K * LANES * rows.len() / width);
            for (index, row) in rows.chunks_exact(width).enumerate() {
                let apart = row[0].load(simd).minus(high);
                let inverse = if self.has_lows { apart.plus(row[1].load(simd).minus(low)) } else { apart.minus(low) }
                    .inverse(simd);
                for (vector, sum) in sums.iter_mut().enumerate() {
                    let charge = if vector < IN_ROW { &row[first_charge + vector] } else { &thirds[index] };
                    let term = charge.load(simd).times(inverse);
                    sum[0] = sum[0].plus(term);
                    if DERIVATIVES {
                        sum[1] = term.times_plus(inverse, sum[1]);
                    }
                }
            }
        }
        let mut totals = [[Complex64::ZERO; 2]; K];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = [sum[0].total(), sum[1].total()];
        }
        totals
    }
}

/// Reads `values` for nothing. A large index lies far outside the cache, and in so short a loop the processor waits for
/// many lines at once, not for one after another.
fn fetch(values: impl Iterator<Item = f64>) {
    std::hint::black_box(values.fold(0, |bits, value| bits | value.to_bits()));
}

/// The sum of some series.
pub(crate) struct SeriesLookup {
    series: Vec<Series>,
    accuracy: Accuracy,
    /// `None` if there are no terms.
    tree: Option<EvaluationTree>,
}

impl SeriesLookup {
    /// The series must be finite.
    pub fn new(series: Vec<Series>, accuracy: f64) -> Self {
        let (mut members, accuracy) = (series_members(&series), Accuracy::new(accuracy, true));
        let tree = (!members.is_empty()).then(|| {
            let cells = grow(&mut members, Points::from(&[][..]));
            EvaluationTree::new(
                &FarField::new(&cells, Sources::Series(&series), accuracy),
                None,
                NEAR_SERIES * SERIES_PAIRS,
            )
        });
        Self { series, accuracy, tree }
    }

    /// The sum and its derivative.
    pub fn at(&self, point: Complex64) -> [Complex64; 2] {
        let ([mut value, mut derivative], near) = self.far(point);
        let near = near.map(|index| &self.series[index]);
        fetch(near.clone().flat_map(|series| series.coefficients.iter().step_by(LANES)).map(|a| a.re));
        for Series { center, radius, coefficients } in near {
            let inverse = (point - center).inv();
            let ratio = inverse * radius;
            // With u the ratio, the series is u P(u), and its derivative is −u (P + u P′)/(z − center).
            let terms = &coefficients[..coefficients.len().min(self.accuracy.terms(ratio.norm_sqr()))];
            let zero = (Complex64::ZERO, Complex64::ZERO);
            let (sum, rate) = terms.iter().rev().fold(zero, |(sum, rate), a| (sum * ratio + a, rate * ratio + sum));
            value += sum * ratio;
            derivative -= (sum + rate * ratio) * ratio * inverse;
        }
        [value, derivative]
    }

    /// The sum and its derivative without the series that are near, and the indices of those.
    pub fn far(&self, point: Complex64) -> ([Complex64; 2], impl Iterator<Item = usize> + Clone) {
        let (field, near, cells) = self.tree.as_ref().map_or(([Complex64::ZERO; 2], &[][..], &[][..]), |tree| {
            let leaf = tree.leaf(point).map(|leaf| &leaf.local);
            let field = vectorized!(simd => tree.far(simd, leaf, 0, [point, Complex64::ZERO]));
            (field, leaf.map_or(&[][..], |leaf| &leaf.near), &tree.cells[..])
        });
        (field, near.iter().map(|&cell| cells[cell as usize].curve as usize))
    }
}
