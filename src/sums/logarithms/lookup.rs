//! A sum of many logarithms, made ready for one point at a time.

use num_complex::Complex64;

use super::tree::{Logarithms, crossing, ln};
use crate::numerics::{Cache, Circle, DoubleDouble, length};
use crate::sums::{ChargeLookup, FULL_ACCURACY};

/// Derived: reflections of points nearer to the origin than this are at infinity, to rounding.
pub(crate) const ORIGIN_RADIUS: f64 = 1e-18;
/// The charges that are near to a point: each costs it a complex logarithm. Fitted for speed alone.
const NEAR_CHARGES: usize = 8;
/// Where in a leaf's circle the integral starts. Derived: it is irrational, so that no symmetry puts a charge there.
const ANCHOR: Complex64 = Complex64::new(0.061_803_398_874_989, 0.141_421_356_237_309);

/// The reflection in the unit circle.
pub(crate) fn reflect(w: Complex64) -> Complex64 {
    match w.norm_sqr() {
        square if square < ORIGIN_RADIUS * ORIGIN_RADIUS => Complex64::from(1.0 / ORIGIN_RADIUS),
        square => w / square,
    }
}

/// A sum of logarithms. In each leaf of its derivative's lookup it is a constant, the integral of the leaf's
/// expansion, and the near logarithms.
pub(crate) struct LogarithmLookup {
    /// The positions c and the charges q.
    charges: Vec<(Complex64, Complex64)>,
    is_reflected: bool,
    derivative: ChargeLookup,
    constants: Cache<(Logarithms, Vec<Complex64>)>,
}

impl LogarithmLookup {
    /// For Σ q Log(w − c), or if it `is_reflected` for Σ q̄ Log(1 − c̄w), from pairs of c and q.
    pub(crate) fn new(mut charges: Vec<(Complex64, Complex64)>, is_reflected: bool) -> Self {
        charges.retain(|&(c, q)| q != Complex64::ZERO && !(is_reflected && length(c) <= ORIGIN_RADIUS));
        let singularity =
            |&(c, q): &(Complex64, Complex64)| if is_reflected { (reflect(c), -q.conj()) } else { (c, -q) };
        let (positions, residues): (Vec<_>, Vec<_>) = charges.iter().map(singularity).unzip();
        let domain = is_reflected.then_some(Circle { radius: 1.01, ..Circle::UNIT });
        let derivative = ChargeLookup::within(positions[..].into(), &[&residues], FULL_ACCURACY, domain, NEAR_CHARGES);
        Self { charges, is_reflected, derivative, constants: Cache::default() }
    }

    pub(crate) fn derivative(&self, w: DoubleDouble) -> Complex64 {
        self.derivative.at::<1, false>(w)[0][0]
    }

    fn term(&self, index: usize, w: DoubleDouble) -> Complex64 {
        let (c, q) = self.charges[index];
        if self.is_reflected { q.conj() * ln(1.0 - c.conj() * w.high) } else { q * ln(w - c.into()) }
    }

    fn by_tree(&self, tree: &Logarithms, w: Complex64) -> Complex64 {
        if self.is_reflected { tree.reflected(w) } else { tree.direct(w) }
    }

    /// The reflections have no cuts inside the unit disc, so their anchor is kept there.
    fn anchor(&self, leaf: Circle) -> Complex64 {
        let anchor = leaf.center + ANCHOR * leaf.radius;
        if self.is_reflected { anchor / length(anchor).max(1.0) } else { anchor }
    }

    /// Builds what values need on all threads, which the first point's thread would otherwise do while the others wait.
    pub(crate) fn prepare(&self) {
        self.constants();
    }

    fn constants(&self) -> &(Logarithms, Vec<Complex64>) {
        self.constants.get_or_build(|| {
            let tree = Logarithms::new(self.charges.iter().copied(), FULL_ACCURACY);
            let constants = self.derivative.map_leaves(|leaf, near, integral| {
                let anchor = self.anchor(leaf);
                self.by_tree(&tree, anchor)
                    - near.iter().map(|&index| self.term(index, anchor.into())).sum::<Complex64>()
                    - integral(anchor)
            });
            (tree, constants)
        })
    }

    /// Without `cuts` it is right only up to whole turns of the charges. The reflections have none.
    pub(crate) fn value(&self, point: DoubleDouble, cuts: bool) -> Complex64 {
        let ((tree, constants), w) = (self.constants(), point.high);
        let Some((number, leaf, near, integral)) = self.derivative.far_integral(w) else {
            return self.by_tree(tree, w);
        };
        let mut value = constants[number] + integral;
        // The way from the anchor crosses the cuts of the far charges on its right.
        let way = [self.anchor(leaf), w];
        let mut crossed = if cuts { tree.crossed(way) } else { Complex64::ZERO };
        for index in near {
            value += self.term(index, point);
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
        let row = (-9..10).map(|k| (Complex64::new(0.1 * f64::from(k), 0.0), Complex64::I));
        let poles: Vec<_> = (0..500).map(|_| (point(), point())).chain(row).collect();
        let [direct, reflected] = [false, true].map(|is_reflected| LogarithmLookup::new(poles.clone(), is_reflected));
        for w in (0..500).map(|_| point()).chain([-0.95, 0.05, 1.0].map(Complex64::from)) {
            let sum = |term: &dyn Fn(Complex64, Complex64) -> Complex64| {
                poles.iter().map(|&(c, q)| term(c, q)).sum::<Complex64>()
            };
            assert!((direct.value(w.into(), true) - sum(&|c, q| q * (w - c).ln())).norm() < 1e-12, "at {w}");
            assert!(
                (reflected.value(w.into(), false) - sum(&|c, q| q.conj() * (1.0 - c.conj() * w).ln())).norm() < 1e-12,
                "at {w}"
            );
            assert!(
                (reflected.derivative(w.into()) - sum(&|c, q| -(q * c).conj() / (1.0 - c.conj() * w))).norm() < 1e-11,
                "at {w}"
            );
        }
    }
}
