//! Finding the corners of a curve from points on it.
//!
//! The turn at a point is the angle between the chords that meet there. A smooth bend spreads its turning over
//! neighbouring points, however coarse they are; a corner turns alone, or next to a straight side.

use std::f64::consts::PI;

use num_complex::Complex64;

const DEGREE: f64 = PI / 180.0;

// These constants are fitted; `a_spline_keeps_the_corners_of_an_outline_and_no_others` pins them.

/// Always a corner. The round nose of a 4 % airfoil at the classic NACA stations turns by 126°.
pub(super) const SHARP_TURN: f64 = 140.0 * DEGREE;

/// Never a corner: rounding to four digits turns close points by nearly as much.
const SLIGHT_TURN: f64 = 10.0 * DEGREE;

/// A turn stands alone if both neighbours' are this much smaller than it and than the angle it leaves. At a
/// parabolic nose the ratio stays below 4 whatever the thickness.
const ALONE: f64 = 5.0;

/// A turn of at least `CLEAR_TURN` ends a straight side if one neighbour's is `STRAIGHT` times smaller.
const CLEAR_TURN: f64 = 30.0 * DEGREE;
const STRAIGHT: f64 = 20.0;

/// Two such turns in a row belong to a polygon: a pentagon is one, and a hexagon is a coarse circle.
const POLYGON_TURN: f64 = 65.0 * DEGREE;

/// A chord this much longer than both its neighbours is a straight side, which a spline would blow up.
const LONG_SIDE: f64 = 10.0;

/// The signed turn at each point of a closed curve.
pub(super) fn turns(points: &[Complex64]) -> Vec<f64> {
    let n = points.len();
    let heading = |i: usize| (points[(i + 1) % n] - points[i]).arg();
    (0..n).map(|i| (heading(i) - heading((i + n - 1) % n) + PI).rem_euclid(2.0 * PI) - PI).collect()
}

/// Whether each point of a closed curve is a corner. No point may repeat the one before it.
pub(super) fn find(points: &[Complex64]) -> Vec<bool> {
    let n = points.len();
    let turns = turns(points);
    let neighbours = |i: usize| [(i + n - 1) % n, (i + 1) % n];
    let chord = |i: usize| (points[(i + 1) % n] - points[i]).norm();
    let is_long = |i: usize| neighbours(i).iter().all(|&j| chord(i) > LONG_SIDE * chord(j));
    let is_corner = |i: usize| {
        let turn = turns[i].abs();
        let [before, after] = neighbours(i).map(|j| turns[j].abs());
        let (less, more) = (before.min(after), before.max(after));
        turn >= SHARP_TURN
            || (turn >= SLIGHT_TURN && ALONE * more < turn.min(PI - turn))
            || (turn >= CLEAR_TURN && STRAIGHT * less < turn)
            || (turn >= POLYGON_TURN && more >= POLYGON_TURN)
            || is_long(i)
            || is_long(neighbours(i)[0])
    };
    let mut corners: Vec<bool> = (0..n).map(is_corner).collect();
    // Next to a corner there is no sign of a smooth bend on that side, so a clear turn is a corner too.
    let mut pending: Vec<usize> = (0..n).filter(|&i| corners[i]).collect();
    while let Some(i) = pending.pop() {
        for j in neighbours(i) {
            if !corners[j] && turns[j].abs() >= CLEAR_TURN {
                corners[j] = true;
                pending.push(j);
            }
        }
    }
    corners
}
