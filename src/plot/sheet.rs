//! A picture's panels in the coordinates of the plane, for a program that draws on axes of its own.

use num_complex::Complex64 as C;

use super::canvas::{Element, Paint, Window};
use super::drawn_path::{DrawnSubpath, Path, STEPS_PER_PIXEL};
use super::picture::Picture;

/// One panel.
#[derive(Debug)]
pub struct Sheet {
    /// What stands above it.
    pub caption: String,
    /// Its lower left and upper right corners.
    pub view: [C; 2],
    /// From the bottom up.
    pub layers: Vec<Layer>,
}

/// Outlines that are painted alike.
#[derive(Debug)]
pub struct Layer {
    /// What they show, as the SVG's class names it.
    pub class: &'static str,
    /// The colours of the fill and of the stroke: `#rrggbb`, `white` or `none`.
    pub colours: [&'static str; 2],
    /// The stroke's, in pixels.
    pub width: f64,
    /// Polylines. A closed one repeats its first point.
    pub lines: Vec<Vec<C>>,
    /// Centres and radii.
    pub circles: Vec<(C, f64)>,
}

/// The panels from left to right. A chart, which shows no part of the plane, has none.
pub fn sheets(picture: &Picture) -> Vec<Sheet> {
    let sheet = |window: &Window| {
        let Element::Clipped { elements, .. } = &picture.canvas.elements[window.element] else { return None };
        let layers = elements.iter().filter_map(|element| match element {
            Element::Path { class, path, paint } => Some(layer(window, class, path, *paint)),
            _ => None,
        });
        let (caption, view) = (window.caption.clone(), [window.view.min, window.view.max]);
        Some(Sheet { caption, view, layers: layers.collect() })
    };
    picture.canvas.windows.iter().filter_map(sheet).collect()
}

fn layer(window: &Window, class: &'static str, path: &Path, Paint { fill, stroke, width }: Paint) -> Layer {
    let point = |&[x, y]: &[i64; 2]| {
        window.view.min + (C::new(x as f64, y as f64) / STEPS_PER_PIXEL - window.origin).conj() / window.zoom
    };
    let (mut lines, mut circles) = (Vec::new(), Vec::new());
    for part in &path.parts {
        match part {
            DrawnSubpath::Line { vertices, .. } => lines.push(vertices.iter().map(point).collect()),
            DrawnSubpath::Circle { center, radius } => {
                circles.push((point(center), *radius as f64 / STEPS_PER_PIXEL / window.zoom));
            }
        }
    }
    Layer { class, colours: [fill, stroke], width, lines, circles }
}
