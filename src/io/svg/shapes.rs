//! SVG's paths and basic shapes as curves.

use kurbo::Affine;
use roxmltree::Node;
use svgtypes::NumberListParser;

use super::style::Style;
use super::viewport::Viewport;
use crate::Result;
use crate::geometry::parse_path;
use crate::io::linework::{Closure, Stroke};

pub(super) fn is_shape(tag: &str) -> bool {
    matches!(tag, "path" | "rect" | "circle" | "ellipse" | "polygon" | "polyline" | "line")
}

/// Empty for a shape of no size, which SVG does not draw.
pub(super) fn strokes(node: Node, style: &Style, frame: &Viewport, closure: Closure) -> Result<Vec<Stroke>, String> {
    let path = |d: &str| -> Result<Vec<Stroke>, String> {
        let subpaths = if d.trim().is_empty() { Vec::new() } else { parse_path(d)? };
        Ok(subpaths.into_iter().flat_map(|subpath| Stroke::path(subpath.pieces, frame.transform, closure)).collect())
    };
    let position = |name| frame.measure(name, style.get(name)).map(|value| value.unwrap_or(0.0));
    let size = |name| match frame.measure(name, style.get(name))? {
        Some(value) if value < 0.0 => Err(format!("{name} is negative")),
        value => Ok(value),
    };
    let radii = || -> Result<[f64; 2], String> {
        let (rx, ry) = (size("rx")?, size("ry")?);
        Ok([rx.or(ry).unwrap_or(0.0), ry.or(rx).unwrap_or(0.0)])
    };
    match node.tag_name().name() {
        "path" => path(path_data(style)),
        "rect" => {
            let sides = [size("width")?.unwrap_or(0.0), size("height")?.unwrap_or(0.0)];
            path(&rectangle([position("x")?, position("y")?], sides, radii()?))
        }
        tag @ ("circle" | "ellipse") => {
            let radii = if tag == "circle" { [size("r")?.unwrap_or(0.0); 2] } else { radii()? };
            let placed = Affine::new([radii[0], 0.0, 0.0, radii[1], position("cx")?, position("cy")?]);
            Ok((!radii.contains(&0.0)).then(|| Stroke::ellipse(frame.transform * placed)).into_iter().collect())
        }
        tag @ ("polygon" | "polyline") => {
            let text = node.attribute("points").unwrap_or_default().trim();
            let numbers: Result<Vec<f64>, _> = NumberListParser::from(text).collect();
            match numbers.map_err(|error| format!("its points cannot be read: {error}"))?.len() {
                0 => Ok(Vec::new()),
                count if count % 2 == 1 => Err(format!("its points have {count} coordinates, an odd number")),
                _ => path(&format!("M{text}{}", if tag == "polygon" { "z" } else { "" })),
            }
        }
        _ => {
            let [x1, y1, x2, y2] =
                ["x1", "y1", "x2", "y2"].map(|name| frame.length(node, name).map(Option::unwrap_or_default));
            path(&format!("M{:e} {:e}L{:e} {:e}", x1?, y1?, x2?, y2?))
        }
    }
}

/// The data of a path, which a style sheet spells `path("M …")`.
fn path_data<'a>(style: &Style<'a>) -> &'a str {
    let d = style.get("d").filter(|&d| d != "none").unwrap_or_default();
    d.strip_prefix("path(").map_or(d, |quoted| quoted.trim_matches([' ', '"', '\'', ')']))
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
