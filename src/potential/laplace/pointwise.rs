//! A finished [`Expansion`], made ready for one point at a time.

use std::fmt;

use num_complex::Complex64;

use super::expansion::{Expansion, ORIGIN_RADIUS, Pole, reflect};
use super::logarithms::{Logarithms, crossing, ln};
use crate::map::GRAIN;
use crate::numerics::{Cache, Circle, NOWHERE, length, parallel};
use crate::sums::{ChargeLookup, FULL_ACCURACY, SeriesLookup};

/// The charges that are near to a point: each costs it a complex logarithm.
const NEAR_CHARGES: usize = 8;
/// Where in a leaf's circle the integral starts. It is irrational, so that no symmetry puts a charge there.
const ANCHOR: Complex64 = Complex64::new(0.061_803_398_874_989, 0.141_421_356_237_309);

pub(crate) struct Pointwise {
    pub(crate) expansion: Expansion,
    /// False if no one looks at the imaginary part, which alone has cuts when the charges are real.
    has_cuts: bool,
    parts: Cache<Lookups>,
}

struct Lookups {
    series: SeriesLookup,
    /// Σ q Log(w − c), and in a bounded region Σ q̄ Log(1 − c̄w).
    logarithms: LogarithmLookup,
    reflections: Option<LogarithmLookup>,
}

impl fmt::Debug for Pointwise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expansion.fmt(f)
    }
}

impl Pointwise {
    pub(crate) fn new(expansion: Expansion) -> Self {
        Self { expansion, has_cuts: true, parts: Cache::default() }
    }

    /// For a function of which only the real part and the derivative are wanted.
    pub(crate) fn real(expansion: Expansion) -> Self {
        Self { has_cuts: expansion.poles.iter().any(|pole| pole.charge.im != 0.0), ..Self::new(expansion) }
    }

    fn parts(&self) -> &Lookups {
        let Expansion { poles, bounded, .. } = &self.expansion;
        self.parts.get_or_build(|| Lookups {
            series: SeriesLookup::new(self.expansion.with_series().map(Pole::series).collect(), FULL_ACCURACY),
            logarithms: LogarithmLookup::new(poles, false),
            reflections: bounded.then(|| LogarithmLookup::new(poles, true)),
        })
    }

    /// F, with the cut of each pole's logarithm to its left; NaN at NaN.
    pub(crate) fn values(&self, points: &[Complex64]) -> Vec<Complex64> {
        let Lookups { series, logarithms, reflections } = self.parts();
        std::iter::once(logarithms).chain(reflections).for_each(|lookup| _ = lookup.constants());
        each(points, &|w| {
            let value = self.expansion.constant
                + self.expansion.linear * w
                + series.at(w)[0]
                + logarithms.value(w, self.has_cuts);
            reflections
                .as_ref()
                .map_or(value, |reflections| value - series.at(reflect(w))[0].conj() - reflections.value(w, false))
        })
    }

    /// F′; NaN at NaN.
    pub(crate) fn derivatives(&self, points: &[Complex64]) -> Vec<Complex64> {
        let Lookups { series, logarithms, reflections } = self.parts();
        each(points, &|w| {
            let (slope, mirrored) = (self.expansion.linear + series.at(w)[1] + logarithms.derivative(w), reflect(w));
            reflections.as_ref().map_or(slope, |reflections| {
                slope + (series.at(mirrored)[1] * mirrored * mirrored).conj() - reflections.derivative(w)
            })
        })
    }
}

fn each(points: &[Complex64], value: &(dyn Fn(Complex64) -> Complex64 + Sync)) -> Vec<Complex64> {
    parallel::map(points.len(), GRAIN, |index| if points[index].is_finite() { value(points[index]) } else { NOWHERE })
}

/// A sum of logarithms. In each leaf of its derivative's lookup it is a constant, the integral of the leaf's
/// expansion, and the near logarithms.
struct LogarithmLookup {
    /// The places c and the charges q.
    charges: Vec<(Complex64, Complex64)>,
    is_reflected: bool,
    derivative: ChargeLookup,
    constants: Cache<(Logarithms, Vec<Complex64>)>,
}

impl LogarithmLookup {
    fn new(poles: &[Pole], is_reflected: bool) -> Self {
        let counts =
            |pole: &&Pole| pole.charge != Complex64::ZERO && !(is_reflected && length(pole.center) <= ORIGIN_RADIUS);
        let charges: Vec<_> = poles.iter().filter(counts).map(|pole| (pole.center, pole.charge)).collect();
        let singularity =
            |&(c, q): &(Complex64, Complex64)| if is_reflected { (reflect(c), -q.conj()) } else { (c, -q) };
        let (places, residues): (Vec<_>, Vec<_>) = charges.iter().map(singularity).unzip();
        let domain = is_reflected.then_some(Circle { radius: 1.01, ..Circle::UNIT });
        let derivative = ChargeLookup::within(places[..].into(), &[&residues], FULL_ACCURACY, domain, NEAR_CHARGES);
        Self { charges, is_reflected, derivative, constants: Cache::default() }
    }

    fn derivative(&self, w: Complex64) -> Complex64 {
        self.derivative.at::<1, false>(w.into())[0][0]
    }

    fn term(&self, index: usize, w: Complex64) -> Complex64 {
        let (c, q) = self.charges[index];
        if self.is_reflected { q.conj() * ln(1.0 - c.conj() * w) } else { q * ln(w - c) }
    }

    fn by_tree(&self, tree: &Logarithms, w: Complex64) -> Complex64 {
        if self.is_reflected { tree.reflected(w) } else { tree.direct(w) }
    }

    /// The reflections have no cuts inside the unit disc, so their anchor is kept there.
    fn anchor(&self, leaf: Circle) -> Complex64 {
        let anchor = leaf.center + ANCHOR * leaf.radius;
        if self.is_reflected { anchor / length(anchor).max(1.0) } else { anchor }
    }

    fn constants(&self) -> &(Logarithms, Vec<Complex64>) {
        self.constants.get_or_build(|| {
            let tree = Logarithms::new(self.charges.iter().copied(), FULL_ACCURACY);
            let constants = self.derivative.map_leaves(|leaf, near, integral| {
                let anchor = self.anchor(leaf);
                self.by_tree(&tree, anchor)
                    - near.iter().map(|&index| self.term(index, anchor)).sum::<Complex64>()
                    - integral(anchor)
            });
            (tree, constants)
        })
    }

    /// Without `cuts` it is right only up to whole turns of the charges. The reflections have none.
    fn value(&self, w: Complex64, cuts: bool) -> Complex64 {
        let (tree, constants) = self.constants();
        let Some((number, leaf, near, integral)) = self.derivative.far_integral(w) else {
            return self.by_tree(tree, w);
        };
        let mut value = constants[number] + integral;
        // The way from the anchor crosses the cuts of the far charges on its right.
        let way = [self.anchor(leaf), w];
        let mut crossed = if cuts { tree.crossed(way) } else { Complex64::ZERO };
        for index in near {
            value += self.term(index, w);
            crossed -= if cuts { crossing(self.charges[index], way) } else { Complex64::ZERO };
        }
        value + Complex64::new(0.0, std::f64::consts::TAU) * crossed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_keep_their_principal_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut point = || Complex64::from_polar(0.99 * rng.f64().sqrt(), 7.0 * rng.f64());
        let row = (-9..10).map(|k| Pole::point(Complex64::new(0.1 * f64::from(k), 0.0), Complex64::I));
        let poles: Vec<Pole> = (0..500).map(|_| Pole::point(point(), point())).chain(row).collect();
        let [direct, reflected] = [false, true].map(|is_reflected| LogarithmLookup::new(&poles, is_reflected));
        for w in (0..500).map(|_| point()).chain([-0.95, 0.05, 1.0].map(Complex64::from)) {
            let sum = |term: &dyn Fn(Complex64, Complex64) -> Complex64| {
                poles.iter().map(|pole| term(pole.center, pole.charge)).sum::<Complex64>()
            };
            assert!((direct.value(w, true) - sum(&|c, q| q * (w - c).ln())).norm() < 1e-12, "at {w}");
            assert!(
                (reflected.value(w, false) - sum(&|c, q| q.conj() * (1.0 - c.conj() * w).ln())).norm() < 1e-12,
                "at {w}"
            );
            assert!(
                (reflected.derivative(w) - sum(&|c, q| -(q * c).conj() / (1.0 - c.conj() * w))).norm() < 1e-11,
                "at {w}"
            );
        }
    }
}
