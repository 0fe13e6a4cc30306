//! SVG's coordinate systems: lengths, transforms and viewports.

use kurbo::Affine;
use num_complex::Complex64;
use roxmltree::Node;
use svgtypes::{Align, AspectRatio, Length, LengthUnit, Transform, ViewBox};

use super::style::Style;
use crate::Result;
use crate::io::text::quote;
use crate::numerics::Bounds;

/// CSS fixes the inch at 96 user units.
const INCH: f64 = 96.0;

/// The coordinate system in which an element's attributes are read.
#[derive(Clone, Copy)]
pub(super) struct Viewport {
    /// To the region's coordinates.
    pub transform: Affine,
    /// The width and height to which percentages refer, if the file states them.
    pub viewport: Option<[f64; 2]>,
}

impl Viewport {
    /// The root's user units, with y turned upwards.
    pub fn root(svg: Node) -> Result<Self, String> {
        let frame = Self { transform: Affine::FLIP_Y, viewport: None };
        let stated = |name| frame.length(svg, name).ok().flatten();
        let size = || stated("width").zip(stated("height")).map(<[f64; 2]>::from);
        Ok(Self { viewport: view_box(svg)?.map(|view| [view.w, view.h]).or_else(size), ..frame })
    }

    /// The page of the root `svg`, whose frame this is, in the region's coordinates.
    pub fn page(&self, svg: Node) -> Option<Bounds> {
        let [width, height] = self.viewport?;
        let (x, y) = view_box(svg).ok()?.map_or((0.0, 0.0), |view| (view.x, view.y));
        Some(Bounds::of([Complex64::new(x, -y), Complex64::new(x + width, -y - height)]))
    }

    /// The attribute in user units.
    pub fn length(&self, node: Node, name: &str) -> Result<Option<f64>, String> {
        self.measure(name, node.attribute(name))
    }

    /// The value of the attribute or property `name` in user units.
    pub fn measure(&self, name: &str, text: Option<&str>) -> Result<Option<f64>, String> {
        let Some(text) = text.map(str::trim).filter(|&text| text != "auto") else { return Ok(None) };
        let fault = |reason| format!("{name}={} {reason}", quote(text));
        let Length { number, unit } = text.parse().map_err(|_| fault("is not a length"))?;
        let per_unit = match unit {
            LengthUnit::None | LengthUnit::Px => 1.0,
            LengthUnit::In => INCH,
            LengthUnit::Cm => INCH / 2.54,
            LengthUnit::Mm => INCH / 25.4,
            LengthUnit::Pt => INCH / 72.0,
            LengthUnit::Pc => INCH / 6.0,
            LengthUnit::Percent => {
                let [width, height] = self.viewport.ok_or_else(|| fault("needs a viewBox on the <svg>"))?;
                let whole = match name {
                    "x" | "x1" | "x2" | "cx" | "rx" | "width" => width,
                    "y" | "y1" | "y2" | "cy" | "ry" | "height" => height,
                    _ => width.hypot(height) / std::f64::consts::SQRT_2,
                };
                return Ok(Some(number * whole / 100.0));
            }
            LengthUnit::Em | LengthUnit::Ex => return Err(fault("depends on a font; give it in user units")),
        };
        Ok(Some(number * per_unit))
    }

    /// The frame after the element's own `transform`.
    pub fn transformed(self, style: &Style) -> Result<Self, String> {
        let Some(text) = style.get("transform").filter(|&text| text != "none") else { return Ok(self) };
        if style
            .get("transform-origin")
            .is_some_and(|origin| origin.split(' ').any(|part| part != "0" && part != "0px"))
        {
            return Err("transform-origin is not supported; save the drawing as plain SVG".into());
        }
        // CSS spells the same transforms with units.
        let plain = text.replace("px", "").replace("deg", "");
        let Transform { a, b, c, d, e, f } =
            plain.parse().map_err(|error| format!("transform={} cannot be read: {error}", quote(text)))?;
        Ok(Self { transform: self.transform * Affine::new([a, b, c, d, e, f]), ..self })
    }

    /// The frame moved by the element's `x` and `y`.
    pub fn shifted(self, node: Node) -> Result<Self, String> {
        let shift = (self.length(node, "x")?.unwrap_or(0.0), self.length(node, "y")?.unwrap_or(0.0));
        Ok(Self { transform: self.transform * Affine::translate(shift), ..self })
    }

    /// The frame inside a nested `<svg>` or a `<symbol>`. The `<use>` that shows it may set its size.
    pub fn viewport(self, node: Node, user: Option<Node>) -> Result<Self, String> {
        let frame = self.shifted(node)?;
        let side = |name, axis: usize| -> Result<Option<f64>, String> {
            let holder = user.filter(|user| user.has_attribute(name)).unwrap_or(node);
            Ok(self.length(holder, name)?.or(self.viewport.map(|size| size[axis])))
        };
        let size = side("width", 0)?.zip(side("height", 1)?);
        let Some(view) = view_box(node)? else { return Ok(Self { viewport: size.map(Into::into), ..frame }) };
        let (width, height) = size.unwrap_or((view.w, view.h));
        let ratio: AspectRatio =
            node.attribute("preserveAspectRatio").and_then(|text| text.parse().ok()).unwrap_or_default();
        let (mut sx, mut sy) = (width / view.w, height / view.h);
        if ratio.align != Align::None {
            sx = if ratio.slice { sx.max(sy) } else { sx.min(sy) };
            sy = sx;
        }
        let (ax, ay) = match ratio.align {
            Align::None | Align::XMinYMin => (0.0, 0.0),
            Align::XMidYMin => (0.5, 0.0),
            Align::XMaxYMin => (1.0, 0.0),
            Align::XMinYMid => (0.0, 0.5),
            Align::XMidYMid => (0.5, 0.5),
            Align::XMaxYMid => (1.0, 0.5),
            Align::XMinYMax => (0.0, 1.0),
            Align::XMidYMax => (0.5, 1.0),
            Align::XMaxYMax => (1.0, 1.0),
        };
        let (dx, dy) = (ax * (width - sx * view.w) - sx * view.x, ay * (height - sy * view.h) - sy * view.y);
        Ok(Self {
            transform: frame.transform * Affine::new([sx, 0.0, 0.0, sy, dx, dy]),
            viewport: Some([view.w, view.h]),
        })
    }
}

fn view_box(node: Node) -> Result<Option<ViewBox>, String> {
    let parse = |text: &str| text.parse().map_err(|_| format!("viewBox={} is not x, y, width and height", quote(text)));
    node.attribute("viewBox").map(parse).transpose()
}
