//! A canvas as a PNG file.

use tiny_skia::{Color, FillRule, LineCap, LineJoin, Mask, PathBuilder, Pixmap, Rect, Stroke, Transform};

use super::canvas::{Canvas, Colour, Element, Paint};
use super::drawn_path::{DrawnSubpath, Path, STEPS_PER_PIXEL};
use super::lettering::lettering;

/// Pixels to one of the SVG's: thin lines stay sharp on dense screens and in print.
const ZOOM: f32 = 2.0;

pub(super) fn encode(canvas: &Canvas) -> Vec<u8> {
    let [width, height] = [canvas.size.re, canvas.size.im].map(|side| (side as f32 * ZOOM).ceil() as u32);
    let mut pixels = Pixmap::new(width, height).expect("a picture's size is fixed by its layout");
    pixels.fill(Color::WHITE);
    let view = Transform::from_scale(ZOOM, ZOOM).pre_translate(0.0, -canvas.top as f32);
    paint_all(&mut pixels, &canvas.elements, view, None);
    pixels.encode_png().expect("encoding into memory cannot fail")
}

fn paint_all(pixels: &mut Pixmap, elements: &[Element], view: Transform, clip: Option<&Mask>) {
    for element in elements {
        let (outline, Paint { fill, stroke, width }) = match element {
            Element::Label(label) => (lettering(label), Paint::area(label.colour)),
            Element::Path { path, paint, .. } => (outline(path), *paint),
            Element::Clipped { rectangle, elements } => {
                let [x, y, width, height] = rectangle.map(|length| length as f32);
                let mask = Mask::new(pixels.width(), pixels.height());
                if let Some((mut mask, rectangle)) = mask.zip(Rect::from_xywh(x, y, width, height)) {
                    mask.fill_path(&PathBuilder::from_rect(rectangle), FillRule::Winding, false, view);
                    paint_all(pixels, elements, view, Some(&mask));
                }
                continue;
            }
        };
        let Some(outline) = outline else { continue };
        if let Some(brush) = brush(fill) {
            pixels.fill_path(&outline, &brush, FillRule::Winding, view, clip);
        }
        if let Some(brush) = brush(stroke) {
            let pen = Stroke {
                width: width as f32,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                ..Stroke::default()
            };
            pixels.stroke_path(&outline, &brush, &pen, view, clip);
        }
    }
}

fn brush(colour: Colour) -> Option<tiny_skia::Paint<'static>> {
    let svgtypes::Color { red, green, blue, alpha } = colour.parse().ok()?;
    let mut brush = tiny_skia::Paint::default();
    brush.set_color_rgba8(red, green, blue, alpha);
    Some(brush)
}

fn outline(path: &Path) -> Option<tiny_skia::Path> {
    let pixels = |steps: i64| (steps as f64 / STEPS_PER_PIXEL) as f32;
    let mut builder = PathBuilder::new();
    for part in &path.parts {
        match *part {
            DrawnSubpath::Line { ref vertices, closed } => {
                builder.move_to(pixels(vertices[0][0]), pixels(vertices[0][1]));
                // A line of no length still shows as a dot.
                for &[x, y] in &vertices[usize::from(vertices.len() > 1)..] {
                    builder.line_to(pixels(x), pixels(y));
                }
                if closed {
                    builder.close();
                }
            }
            DrawnSubpath::Circle { center: [x, y], radius } => {
                builder.push_circle(pixels(x), pixels(y), pixels(radius))
            }
        }
    }
    builder.finish()
}
