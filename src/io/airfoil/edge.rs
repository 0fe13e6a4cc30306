//! The trailing edge between the two ends of an airfoil's table.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::io::closing::extent;
use crate::io::corners::{self, SHARP_TURN};

/// A gap up to this part of the chord is the rounding of a four-digit table. Fitted:
/// `a_gap_or_an_overlap_of_rounding_is_closed_silently`.
const ROUNDING_GAP: f64 = 2e-4;

/// The widest blunt trailing edge, in chords. The NACA four-digit sections have 0.0025 at 12 % thickness. Fitted:
/// `a_blunt_edge_gets_a_base`.
const BLUNT_GAP: f64 = 0.05;

/// The cosine of the largest angle between the two surfaces at a trailing edge (60°). A step that makes a larger angle
/// than this with the chord crosses the base of a blunt edge. Fitted: `a_short_base_is_kept`.
const ALONG_CHORD: f64 = 0.5;

fn cosine(a: Complex64, b: Complex64) -> f64 {
    (a.arg() - b.arg()).cos()
}

/// Whether the list ends in a wedge, sharp or blunt.
pub(super) fn has_edge(points: &[Complex64]) -> bool {
    let turns = corners::turns(points);
    TrailingEdge::find(points).is_some() || turns[0].abs().max(turns[points.len() - 1].abs()) >= SHARP_TURN
}

/// A trailing edge between the two ends of a list of points.
struct TrailingEdge {
    /// The points that are not on its base.
    surface: std::ops::Range<usize>,
    middle: Complex64,
    /// From the nose to `middle`.
    chord: Complex64,
    /// In chords.
    gap: f64,
}

impl TrailingEdge {
    fn find(points: &[Complex64]) -> Option<Self> {
        let tail = *points.first()?;
        let nose = *points.iter().max_by(|a, b| (*a - tail).norm().total_cmp(&(*b - tail).norm()))?;
        let runs_aft = |from: usize, to: usize| cosine(points[to] - points[from], tail - nose) > ALONG_CHORD;
        let first = (0..points.len() - 1).find(|&i| runs_aft(i + 1, i))?;
        let last = (first + 2..points.len()).rfind(|&i| runs_aft(i - 1, i))?;
        let (base, middle) = (points[first] - points[last], (points[first] + points[last]) / 2.0);
        let gap = base.norm() / (middle - nose).norm();
        let is_base = gap <= ROUNDING_GAP || (gap <= BLUNT_GAP && cosine(base, tail - nose).abs() < ALONG_CHORD);
        let is_short =
            (points[first] - tail).norm().max((points[last] - tail).norm()) <= BLUNT_GAP * (tail - nose).norm();
        let is_wedge = cosine(points[first] - points[first + 1], points[last] - points[last - 1]) > ALONG_CHORD;
        (is_base && is_short && is_wedge).then_some(Self {
            surface: first..last + 1,
            middle,
            chord: middle - nose,
            gap,
        })
    }

    /// Draws the two surfaces together. Each point moves by (x/c)⁴ of what its surface's end moves: the usual way
    /// to close a NACA four-digit section, which keeps the mean line and the nose.
    fn close(&self, points: &mut Vec<Complex64>) {
        let mut surface = points[self.surface.clone()].to_vec();
        let station = |z: Complex64| 1.0 + ((z - self.middle) / self.chord).re;
        let nose = (0..surface.len()).min_by(|&i, &j| station(surface[i]).total_cmp(&station(surface[j]))).unwrap_or(0);
        let ends = [surface[0], surface[surface.len() - 1]];
        for (i, z) in surface.iter_mut().enumerate() {
            let end = ends[usize::from(i > nose)];
            *z += (self.middle - end) * (station(*z) / station(end)).powi(4);
        }
        let last = surface.len() - 1;
        (surface[0], surface[last]) = (self.middle, self.middle);
        *points = surface;
    }

    fn surfaces_cross(&self, points: &[Complex64]) -> bool {
        let (first, last) = (self.surface.start, self.surface.end - 1);
        let across = |i: usize, j: usize| ((points[i] - points[j]) / self.chord).im;
        let area: f64 =
            (first..last).map(|i| ((points[i] - self.middle).conj() * (points[i + 1] - self.middle)).im).sum();
        across(first, last) * area < 0.0
    }
}

/// Brings a trailing edge between the list's ends to a point, if its gap is rounding or its surfaces cross.
/// Returns by how many chords they crossed, if that was more than rounding.
pub(crate) fn close_edge(points: &mut Vec<Complex64>) -> Option<f64> {
    let edge = TrailingEdge::find(points)?;
    let is_rounding = edge.gap <= ROUNDING_GAP;
    if edge.gap > 0.0 && (is_rounding || edge.surfaces_cross(points)) {
        edge.close(points);
        return (!is_rounding).then_some(edge.gap);
    }
    None
}

/// Whether the list's ends are further apart than a blunt trailing edge or a missing closing point explains.
pub(crate) fn is_wide_open(points: &[Complex64]) -> bool {
    let [first, second, .., before, last] = *points else { return false };
    let step = (second - first).norm().max((last - before).norm());
    (first - last).norm() > (BLUNT_GAP * extent(points.iter().copied())).max(2.0 * step)
}

/// Whether a blunt edge's base lies between the list's ends. However short, it is then no gap of rounding.
pub(crate) fn has_base(points: &[Complex64]) -> bool {
    TrailingEdge::find(points).is_some_and(|edge| edge.gap > ROUNDING_GAP && edge.surface.len() == points.len())
}

/// The parameters between which the table puts the edge, on a curve with a piece from each of its three or more points
/// to the next. `closed` says that the table went on to repeat its first point.
pub(crate) fn stated_edge(points: &[Complex64], closed: bool) -> [f64; 2] {
    let (first, last) = (points[0], points[points.len() - 1]);
    let to_tail = points.iter().map(|z| (first + last) / 2.0 - z);
    let chord = to_tail.max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
    let is_across = |side: Complex64| cosine(side, chord).abs() < ALONG_CHORD;
    let is_wide_base = |side: Complex64| is_across(side) && side.norm() > BLUNT_GAP * chord.norm();
    let step = TAU / points.len() as f64;
    match (closed, first - last, points[1] - first) {
        (false, gap, _) if is_across(gap) => [TAU - step, 0.0],
        (false, gap, _) if cosine(gap, chord) < 0.0 => [TAU - step; 2],
        (true, before, after) if is_wide_base(before) && !is_across(after) => [TAU - step, 0.0],
        (true, before, after) if is_wide_base(after) && !is_across(before) => [0.0, step],
        _ => [0.0; 2],
    }
}
