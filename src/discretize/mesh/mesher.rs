//! One curve among its surroundings, while its nodes are placed.
//!
//! L is the exponent of a rule's error, as the [parent module](super) defines it.

use num_complex::Complex64;

use super::rule::Rule;
use crate::Result;
use crate::discretize::inversion::Inversion;
use crate::discretize::spacing::Spacing;
use crate::geometry::{Chord, Curve, Foot, Region};
use crate::numerics::{Bounds, Interval, dot, length};

// These are fitted unless they say otherwise, and pinned by the seeded regions of `tests/maps/tolerance.rs`.
// The check after the solve does not depend on them, so a wrong one costs time or draws a refusal, and gives no wrong number.

/// The range of L. Derived: below it a curve would lose its shape; above it doubles hold no more.
const DIGITS_RANGE: Interval<f64> = Interval { least: 7.0, most: 37.0 };
/// The most that a thin part adds to L.
pub(super) const THIN_DIGITS: f64 = 5.0;
/// A gap amplifies errors by the root of its narrowness, and mixing the many sweeps adds to that.
const GAP_DIGITS: f64 = 0.7;
/// A curve with corners may form a channel, which amplifies them more.
const CHANNEL_DIGITS: f64 = 0.85;
/// In a gap below this share of the curve, rounding errors leave only what needs no margin.
const HOPELESS_GAP: f64 = 1e-9;
/// No margin takes the error below this, where rounding rules.
const FINEST_ERROR: f64 = 1e-15;
/// A curve this share of its size from another would need more terms than any series carries.
const CLOSENESS: f64 = 0.06;

/// Trial panels may have this many times the nodes that are left, and at least `MIN_TRIAL`.
const TRIAL_FACTOR: usize = 4;
const MIN_TRIAL: usize = 10_000;

/// One curve's quadrature rule, and what placing its nodes has shown of its surroundings.
#[derive(Clone, Debug, Default)]
pub(crate) struct CurveMesh {
    pub(super) rule: Rule,
    /// A point inside the curve, in the solver's plane.
    pub(crate) inner: Complex64,
    pub(crate) spacing: Spacing,
    /// Its nodes integrate the Cauchy kernel at those of all other curves.
    pub(crate) isolated: bool,
    /// It is smooth, and either isolated or on equal steps that carry a series.
    pub(crate) may_batch: bool,
    /// Another curve comes so close that no series would do.
    pub(crate) close: bool,
    /// The nodes, counted along this curve, after which the rule leaves out a corner's very tip.
    pub(crate) tips: Vec<usize>,
    pub(crate) cusp: Option<Complex64>,
    pub(crate) narrowest: Option<Gap>,
    /// The factor by which a close neighbour made the nodes more exact than was asked.
    pub(crate) margin: Option<f64>,
}

/// A point where another stretch of the boundary comes near, in the region's frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub(crate) position: Complex64,
    pub(crate) width: f64,
    pub(crate) curves: [usize; 2],
}

/// The nodes would exceed their limit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TooMany {
    /// The narrowest gap of the curve on which they ran out.
    pub(crate) gap: Option<Gap>,
    /// About how many the region needs, if the rest of it is like the part that was meshed.
    pub(crate) needed: usize,
}

pub(super) fn is_outer(region: &Region, index: usize) -> bool {
    index == region.holes().len()
}

/// 1 if the region lies on the left of the curve as it is parametrised, else −1.
pub(super) fn orientation(region: &Region, index: usize) -> f64 {
    if region.is_left_of(index) { 1.0 } else { -1.0 }
}

/// Infinity lies outside the outer curve, and so its image lies inside the inverted one.
pub(super) fn inner_image(inversion: Inversion, inner: Option<Complex64>) -> Complex64 {
    inner.map_or(Complex64::ZERO, |inner| inversion.point(inner))
}

pub(super) fn runs_back(direction: Complex64, tangent: Complex64) -> bool {
    const MIN_COSINE: f64 = 0.3;
    dot(direction, tangent) < -MIN_COSINE * length(direction * tangent)
}

/// The nearest singularity or other stretch of the boundary, from a point of a curve.
pub(super) struct Clearance {
    pub(super) distance: f64,
    /// `None` if it is α, or if there is none.
    pub(super) foot: Option<Foot>,
    /// Where the curve faces itself across a thin part, the map jumps across that part and the
    /// equation amplifies errors; so does a gap to another curve. L is larger by this much.
    pub(super) extra_digits: f64,
}

/// One curve among its surroundings, in the region's frame.
pub(super) struct Mesher<'a> {
    pub(super) region: &'a Region,
    pub(super) alpha: Option<Complex64>,
    pub(super) index: usize,
    pub(super) curve: &'a Curve,
    /// The point inside a hole about which its equation takes a logarithm.
    pub(super) inner: Option<Complex64>,
    pub(super) size: f64,
    pub(super) region_size: f64,
    pub(super) error: f64,
    /// The most nodes that this curve may have.
    limit: usize,
    pub(super) curve_mesh: CurveMesh,
}

impl<'a> Mesher<'a> {
    pub(super) fn new(
        region: &'a Region,
        inversion: Inversion,
        index: usize,
        region_size: f64,
        error: f64,
        limit: usize,
    ) -> Self {
        let size = Bounds::of(region.chords(index).iter().map(|chord| chord.a)).size();
        let curve = &region.local()[index];
        let inner = (!is_outer(region, index)).then(|| region.inner_point(index));
        Self {
            region,
            alpha: inversion.alpha,
            index,
            curve,
            inner,
            size,
            region_size,
            error,
            limit,
            curve_mesh: CurveMesh { inner: inner_image(inversion, inner), isolated: true, ..CurveMesh::default() },
        }
    }

    /// Starts again with a margin if the first rule has found a close neighbour, for a gap amplifies the errors of the
    /// whole curve. False if there is none.
    pub(super) fn allow_for_gap(&mut self) -> bool {
        let Some(gap) =
            self.curve_mesh.narrowest.filter(|gap| self.curve_mesh.close && gap.width > HOPELESS_GAP * self.size)
        else {
            return false;
        };
        let power = if self.curve.is_loop() { GAP_DIGITS } else { CHANNEL_DIGITS };
        let margin = Some((self.size / gap.width).powf(power).min(self.error / FINEST_ERROR).max(1.0));
        self.curve_mesh = CurveMesh { inner: self.curve_mesh.inner, isolated: true, margin, ..CurveMesh::default() };
        true
    }

    /// L for a stretch of this length. Its image is longest at the tip of a slit, where lengths go
    /// as their square root.
    pub(super) fn digits(&self, position: Complex64, stretch: f64) -> f64 {
        let reach = self.alpha.map_or(self.region_size, |alpha| length(position - alpha));
        let amplitude = ((stretch * self.size.min(reach)).sqrt() / reach).min(1.0);
        (amplitude * self.curve_mesh.margin.unwrap_or(1.0) / self.error)
            .ln()
            .clamp(DIGITS_RANGE.least, DIGITS_RANGE.most)
    }

    /// What is nearest to `position` among α, other curves, and the chords of this one that `own`
    /// accepts; at most `within` away. `tangent` is this curve's direction there.
    pub(super) fn clearance(
        &self,
        position: Complex64,
        tangent: Complex64,
        within: f64,
        own: impl Fn(&Chord) -> bool,
    ) -> Clearance {
        let within = self.alpha.map_or(within, |alpha| within.min(length(position - alpha)));
        let foot = self.region.nearest(position, within, |chord| chord.curve != self.index || own(chord));
        let distance = foot.as_ref().map_or(within, |foot| foot.distance);
        let faces = |foot: &Foot| runs_back(self.curve.pieces()[foot.piece].derivative(foot.s), tangent);
        let narrowness = (self.size / distance).ln().max(0.0);
        let extra_digits = match &foot {
            Some(foot) if foot.curve != self.index => GAP_DIGITS * narrowness,
            Some(foot) if faces(foot) => narrowness.min(THIN_DIGITS),
            _ => 0.0,
        };
        Clearance { distance, foot, extra_digits }
    }

    /// `within`, or the distance to the inner point if that is less.
    pub(super) fn short_of_inner(&self, position: Complex64, within: f64) -> f64 {
        self.inner.map_or(within, |inner| within.min(length(position - inner)))
    }

    pub(super) fn note(&mut self, gap: Option<Gap>) {
        self.curve_mesh.close |=
            gap.is_some_and(|gap| gap.curves[1] != self.index && gap.width < CLOSENESS * self.size);
        if gap.is_some_and(|gap| self.curve_mesh.narrowest.is_none_or(|known| gap.width < known.width)) {
            self.curve_mesh.narrowest = gap;
        }
    }

    /// Checks that a rule with this many nodes may still be completed. A loop's panels are only a trial, which
    /// equal steps may undercut.
    pub(super) fn admit(&self, nodes: usize) -> Result<(), TooMany> {
        let limit =
            if self.curve.is_loop() { self.limit.saturating_mul(TRIAL_FACTOR).max(MIN_TRIAL) } else { self.limit };
        if nodes > limit { Err(TooMany { gap: self.curve_mesh.narrowest, needed: nodes }) } else { Ok(()) }
    }
}
