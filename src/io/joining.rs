//! The closed curve through a list of points.

use num_complex::Complex64;

use super::closing::{drop_closing_point, drop_repeats};
use super::reading::CurveKind;
use super::table::MIN_POINTS;
use super::{airfoil, corners};
use crate::Result;
use crate::geometry::Curve;

/// A gap this many times the longest step of a list is a side that is missing. Fitted:
/// `a_wide_opening_draws_a_warning_and_a_missing_closing_point_none`.
const WIDE_GAP: f64 = 3.0;

/// The closed curve through finite `points`. Without a `kind`, an airfoil is a spline and all else a polygon.
pub(super) fn join_points(
    mut points: Vec<Complex64>,
    kind: Option<CurveKind>,
    is_airfoil: bool,
    mut warn: impl FnMut(String),
) -> Result<Curve, String> {
    let kind = kind.unwrap_or(if is_airfoil { CurveKind::Spline } else { CurveKind::Polygon });
    drop_repeats(&mut points);
    if kind != CurveKind::Samples
        && is_airfoil
        && let Some(gap) = airfoil::close_edge(&mut points)
    {
        let percent = 100.0 * gap;
        warn(format!(
            "the surfaces cross at the trailing edge by {percent:.2} % of the chord, and were drawn to a point"
        ));
    }
    let is_blunt = is_airfoil && airfoil::has_base(&points);
    let (closed, gap) = if is_blunt { (false, None) } else { drop_closing_point(&mut points) };
    if let Some(gap) = gap {
        warn(format!("the last point, {gap:.1e} from the first, is taken to repeat it"));
    }
    if points.len() < MIN_POINTS {
        return Err(format!("a curve needs {MIN_POINTS} different points, and this one has {}", points.len()));
    }

    let (first, last) = (points[0], points[points.len() - 1]);
    let longest_step = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).fold(0.0, f64::max);
    let is_open = !closed
        && match is_airfoil {
            true => airfoil::is_wide_open(&points),
            false => kind != CurveKind::Polygon && (first - last).norm() > WIDE_GAP * longest_step,
        };
    if is_open {
        let ends = format!("the outline is open from ({}, {}) to ({}, {})", last.re, last.im, first.re, first.im);
        if kind == CurveKind::Samples {
            return Err(format!("{ends}, so its points are not at equal steps round a closed curve; fit a spline"));
        }
        let size = if is_airfoil { ", far more than a blunt trailing edge" } else { "" };
        warn(format!("{ends}{size}; it was closed with a straight line"));
    }

    let edge = is_airfoil.then(|| airfoil::stated_edge(&points, closed));
    let mut curve = match kind {
        CurveKind::Polygon => Curve::polygon(points),
        CurveKind::Samples => Curve::samples(points),
        CurveKind::Spline => {
            let mut marks = corners::find(&points);
            if is_airfoil {
                airfoil::round_nose(&points, &mut marks);
            }
            let ends = [0, points.len() - 1];
            let corners: Vec<usize> =
                (0..points.len()).filter(|i| marks[*i] || (is_open && ends.contains(i))).collect();
            Curve::spline(points, &corners)
        }
    };
    if is_airfoil
        && kind == CurveKind::Spline
        && let Some((untangled, position)) = airfoil::untangled(&curve)
    {
        let (x, y) = (position.re as f32, position.im as f32);
        warn(format!("the spline through the points would cross itself at ({x}, {y}), and was made straighter there"));
        curve = untangled;
    }
    curve.trailing_edge = edge;
    Ok(curve)
}
