//! SVG's paths and basic shapes as curves.

use kurbo::{Affine, Point};
use num_complex::Complex64;
use roxmltree::Node;
use svgtypes::NumberListParser;

use super::viewport::Viewport;
use crate::Result;
use crate::geometry::{Curve, Piece, parse_path};
use crate::io::closing::close_path;

/// A transform that stretches a circle by less than this is a similarity, to rounding.
const ROUND: f64 = 4.0 * f64::EPSILON;

/// One subpath of a shape.
pub(super) enum Stroke {
    Closed(Curve),
    /// Closed by a straight line that the file does not have, as a fill closes it.
    Open(Curve),
    /// Encloses nothing.
    Line,
}

pub(super) fn is_shape(tag: &str) -> bool {
    matches!(tag, "path" | "rect" | "circle" | "ellipse" | "polygon" | "polyline" | "line")
}

/// Empty for a shape of no size, which SVG does not draw.
pub(super) fn strokes(node: Node, frame: &Viewport) -> Result<Vec<Stroke>, String> {
    let position = |name| frame.length(node, name).map(|value| value.unwrap_or(0.0));
    let size = |name| match frame.length(node, name)? {
        Some(value) if value < 0.0 => Err(format!("{name} is negative")),
        value => Ok(value),
    };
    let radii = || -> Result<[f64; 2], String> {
        let (rx, ry) = (size("rx")?, size("ry")?);
        Ok([rx.or(ry).unwrap_or(0.0), ry.or(rx).unwrap_or(0.0)])
    };
    match node.tag_name().name() {
        "path" => path(node.attribute("d").unwrap_or_default(), frame),
        "rect" => {
            let sides = [size("width")?.unwrap_or(0.0), size("height")?.unwrap_or(0.0)];
            path(&rectangle([position("x")?, position("y")?], sides, radii()?), frame)
        }
        tag @ ("circle" | "ellipse") => {
            let radii = if tag == "circle" { [size("r")?.unwrap_or(0.0); 2] } else { radii()? };
            let center = Point::new(position("cx")?, position("cy")?);
            Ok((!radii.contains(&0.0))
                .then(|| Stroke::Closed(ellipse(center, radii, frame.transform)))
                .into_iter()
                .collect())
        }
        tag @ ("polygon" | "polyline") => {
            let text = node.attribute("points").unwrap_or_default().trim();
            let numbers: Result<Vec<f64>, _> = NumberListParser::from(text).collect();
            match numbers.map_err(|error| format!("its points cannot be read: {error}"))?.len() {
                0 => Ok(Vec::new()),
                count if count % 2 == 1 => Err(format!("its points have {count} coordinates, an odd number")),
                _ => path(&format!("M{text}{}", if tag == "polygon" { "z" } else { "" }), frame),
            }
        }
        _ => Ok(vec![Stroke::Line]),
    }
}

fn path(d: &str, frame: &Viewport) -> Result<Vec<Stroke>, String> {
    if d.trim().is_empty() {
        return Ok(Vec::new());
    }
    let stroke = |mut pieces: Vec<Piece>| {
        let was_open = close_path(&mut pieces);
        if pieces.len() < 3 && pieces.iter().all(Piece::is_line) {
            return Stroke::Line;
        }
        let curve = Curve::from_pieces(pieces.iter().map(|piece| piece.transformed(frame.transform.as_coeffs())));
        if was_open { Stroke::Open(curve) } else { Stroke::Closed(curve) }
    };
    Ok(parse_path(d)?.into_iter().map(|subpath| stroke(subpath.pieces)).collect())
}

/// The path of a rectangle with rounded corners.
fn rectangle([left, top]: [f64; 2], [width, height]: [f64; 2], [rx, ry]: [f64; 2]) -> String {
    let (right, bottom) = (left + width, top + height);
    if width == 0.0 || height == 0.0 {
        return String::new();
    }
    if rx == 0.0 || ry == 0.0 {
        return format!("M{left:e} {top:e}H{right:e}V{bottom:e}H{left:e}z");
    }
    let (rx, ry) = (rx.min(width / 2.0), ry.min(height / 2.0));
    // Where two corners meet there must be no side between them, not even one of a rounding's length.
    let inset = |low: f64, side: f64, radius: f64| (low + radius, low + (side - radius));
    let ((x0, x1), (y0, y1)) = (inset(left, width, rx), inset(top, height, ry));
    let arc = format!("A{rx:e} {ry:e} 0 0 1");
    format!(
        "M{x0:e} {top:e}H{x1:e}{arc} {right:e} {y0:e}V{y1:e}{arc} {x1:e} {bottom:e}H{x0:e}{arc} {left:e} {y1:e}V{y0:e}\
         {arc} {x0:e} {top:e}z"
    )
}

/// The image of an upright ellipse. The transform takes e^(it) to p e^(it) + q e^(−it), which has the semi-axes
/// |p| + |q| and ||p| − |q||, the first at the angle (arg p + arg q)/2.
fn ellipse(center: Point, [rx, ry]: [f64; 2], transform: Affine) -> Curve {
    let [a, b, c, d, ..] = transform.as_coeffs();
    let (u, v) = (Complex64::new(a, b) * rx, Complex64::new(c, d) * ry);
    let (p, q) = ((u - Complex64::I * v) / 2.0, (u + Complex64::I * v) / 2.0);
    let Point { x, y } = transform * center;
    let (long, short) = (p.norm() + q.norm(), (p.norm() - q.norm()).abs());
    if long - short <= ROUND * long {
        Curve::circle(Complex64::new(x, y), long)
    } else {
        Curve::ellipse(Complex64::new(x, y), [long, short], (p.arg() + q.arg()) / 2.0)
    }
}
