//! A smooth piece that is stored as several polynomials, because one would need too high a degree.

use num_complex::Complex64 as C;

use super::polynomial::Polynomial;

/// The polynomials agree to rounding where they meet, so their ends are no joints. A chain is made in a region's frame,
/// and never moved.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    /// The parameter and the point at which each link starts, and last where the chain ends. The parameters are halves
    /// of halves, so that they are as exact from the end.
    pub(crate) knots: Vec<(f64, C)>,
    pub(crate) links: Vec<Polynomial>,
    /// Whether it is a whole smooth loop.
    pub(crate) closed: bool,
}

impl Chain {
    /// The offset from the start and the derivative; `backwards`, those of the reversed chain.
    pub(crate) fn leave(&self, s: f64, backwards: bool) -> (C, C) {
        let inner = &self.knots[1..self.links.len()];
        let link = inner.partition_point(|&(knot, _)| if backwards { 1.0 - knot > s } else { knot <= s });
        let ((from, a), (to, b)) = (self.knots[link], self.knots[link + 1]);
        let (passed, base) =
            if backwards { (1.0 - to, b - self.knots[self.links.len()].1) } else { (from, a - self.knots[0].1) };
        let (offset, derivative) = self.links[link].eval(b - a, (s - passed) / (to - from), backwards);
        (base + offset, derivative / (to - from))
    }

    /// How many periods of the links' highest terms lie between two parameters. The parameters of a loop may lie outside 0 to 1.
    pub(crate) fn waves(&self, s0: f64, s1: f64) -> f64 {
        if self.closed && (s0 < 0.0 || s1 > 1.0) {
            let part = |shift: f64| self.waves((s0 + shift).clamp(0.0, 1.0), (s1 + shift).clamp(0.0, 1.0));
            return [-1.0, 0.0, 1.0].map(part).iter().sum();
        }
        let first = self.knots[1..].partition_point(|&(knot, _)| knot <= s0);
        let links = self.knots.windows(2).zip(&self.links).skip(first).take_while(|(ends, _)| ends[0].0 < s1);
        let local = |s: f64, ends: &[(f64, C)]| ((s - ends[0].0) / (ends[1].0 - ends[0].0)).clamp(0.0, 1.0);
        links.map(|(ends, link)| link.waves(local(s0, ends), local(s1, ends))).sum()
    }
}
