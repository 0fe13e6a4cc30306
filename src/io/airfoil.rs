//! Airfoil coordinates: Selig's and Lednicer's layouts, and trailing edges that do not close.

use num_complex::Complex64;

use super::closing::extent;
use super::corners;
use super::corners::SHARP_TURN;
use super::table::{Break, Entry};

/// No airfoil table has fewer points.
const MIN_POINTS: usize = 9;

/// Thickness and camber together, over the chord. The thickest wind-turbine roots are about 0.6.
const MAX_HEIGHT: f64 = 0.7;

/// How far, in chords, x may step the wrong way: the nose of a cambered section overhangs.
const OVERHANG: f64 = 0.02;

/// A gap up to this part of the chord is the rounding of a four-digit table.
const ROUNDING_GAP: f64 = 2e-4;

/// The widest blunt trailing edge, in chords. The NACA four-digit sections have 0.0025 at 12 % thickness.
const BLUNT_GAP: f64 = 0.05;

/// The cosine of the largest angle between the two surfaces at a trailing edge (60°). A step that makes a larger
/// angle than this with the chord crosses the base of a blunt edge.
const ALONG_CHORD: f64 = 0.5;

/// The part of the chord in which only a knife edge counts as a corner.
const NOSE: f64 = 0.1;

/// MSES and XFOIL put this row between two elements.
const ELEMENT_BREAK: Complex64 = Complex64::new(999.0, 999.0);

/// The file's elements, each from the trailing edge round the nose and back; `None` if it is not an airfoil table.
///
/// `hints` counts the signs other than the shape: the extension `.dat`, and a title. Ordinary point lists have
/// those too, so it takes two signs, of which a sharp trailing edge is one. Lednicer's layout is sign enough.
pub(super) fn elements(entries: &[Entry], hints: usize, warnings: &mut Vec<String>) -> Option<Vec<Vec<Complex64>>> {
    let points: Vec<Complex64> = entries.iter().map(|entry| entry.point).collect();
    if points.len() < MIN_POINTS || !points.iter().all(|z| z.is_finite()) {
        return None;
    }
    let counts = points[0];
    let has_counts = [counts.re, counts.im].iter().all(|count| count.fract() == 0.0 && *count >= 2.0);
    if let Some(joined) = join_surfaces(&points[usize::from(has_counts)..]) {
        // Only the sum is checked: some published files have the two counts the wrong way round.
        let (stated, found) = (counts.re + counts.im, points.len() - 1);
        let miscounted = has_counts && stated != found as f64;
        if hints > 0 || (has_counts && !miscounted) {
            if miscounted {
                warnings.push(format!("line {} announces {stated} points, but {found} follow", entries[0].line));
            }
            return Some(vec![joined]);
        }
    }
    let is_unbroken = entries[1..].iter().all(|entry| entry.gap != Break::NewCurve);
    let elements: Vec<Vec<Complex64>> = points.split(|&z| z == ELEMENT_BREAK).map(<[_]>::to_vec).collect();
    let is_airfoil = |element: &Vec<Complex64>| is_selig(element) && hints + usize::from(has_edge(element)) >= 2;
    (is_unbroken && elements.iter().all(is_airfoil)).then_some(elements)
}

/// Lednicer's two surfaces, each from the nose to the tail, in Selig's order.
fn join_surfaces(points: &[Complex64]) -> Option<Vec<Complex64>> {
    let chord = extent(points.iter().copied());
    let mut steps_back = (1..points.len()).filter(|&i| points[i].re < points[i - 1].re - OVERHANG * chord);
    let second = steps_back.next().filter(|_| steps_back.next().is_none())?;
    let joined: Vec<Complex64> = points[..second].iter().rev().chain(&points[second..]).copied().collect();
    ((points[0] - points[second]).norm() <= 2.0 * OVERHANG * chord && is_selig(&joined)).then_some(joined)
}

/// Whether x falls and then rises, over a flat shape whose two ends lie in its rear half.
fn is_selig(points: &[Complex64]) -> bool {
    if points.len() < MIN_POINTS {
        return false;
    }
    let nose = (0..points.len()).min_by(|&i, &j| points[i].re.total_cmp(&points[j].re)).unwrap_or(0);
    let chord = extent(points.iter().map(|z| z.re.into()));
    let step_is_right =
        |i: usize| (points[i + 1].re - points[i].re) * if i < nose { -1.0 } else { 1.0 } >= -OVERHANG * chord;
    extent(points.iter().map(|z| z.im.into())) <= MAX_HEIGHT * chord
        && (0..points.len() - 1).all(step_is_right)
        && [0, points.len() - 1].iter().all(|&end| points[end].re - points[nose].re > chord / 2.0)
}

fn has_edge(points: &[Complex64]) -> bool {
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
        let cosine = |a: Complex64, b: Complex64| (a.arg() - b.arg()).cos();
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
pub(super) fn close_edge(points: &mut Vec<Complex64>) -> Option<f64> {
    let edge = TrailingEdge::find(points)?;
    let is_rounding = edge.gap <= ROUNDING_GAP;
    if edge.gap > 0.0 && (is_rounding || edge.surfaces_cross(points)) {
        edge.close(points);
        return (!is_rounding).then_some(edge.gap);
    }
    None
}

/// Whether the list's ends are further apart than a blunt trailing edge or a missing closing point explains.
pub(super) fn is_wide_open(points: &[Complex64]) -> bool {
    let [first, second, .., before, last] = *points else { return false };
    let step = (second - first).norm().max((last - before).norm());
    (first - last).norm() > (BLUNT_GAP * extent(points.iter().copied())).max(2.0 * step)
}

/// Unmarks the corners at the nose, where a coarse table of a thin section turns as a polygon would.
pub(super) fn round_nose(points: &[Complex64], corners: &mut [bool]) {
    let front = points.iter().map(|z| z.re).fold(f64::MAX, f64::min);
    let reach = front + NOSE * extent(points.iter().copied());
    for ((corner, z), turn) in corners.iter_mut().zip(points).zip(corners::turns(points)) {
        *corner &= z.re > reach || turn.abs() >= SHARP_TURN;
    }
}
