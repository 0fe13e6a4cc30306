//! What a picture shows, before it becomes SVG or PNG. Points are complex numbers in pixels, with y downwards.

use num_complex::Complex64 as C;

use super::drawn_path::Path;
use crate::numerics::Bounds;

/// `#rrggbb`, `white` or `none`.
pub(super) type Colour = &'static str;

/// Text and boundaries.
pub(super) const INK: Colour = "#1f2937";

/// Axes and remarks.
pub(super) const MUTED: Colour = "#566170";

/// The mean width of a character over the font's size; an upper estimate, since the viewer chooses the font.
pub(super) const CHARACTER_WIDTH: f64 = 0.58;

/// Which point of a text's base line is given.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// How a path is painted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Paint {
    pub(super) fill: Colour,
    pub(super) stroke: Colour,
    /// In pixels.
    pub(super) width: f64,
}

impl Paint {
    pub(super) fn line(stroke: Colour, width: f64) -> Self {
        Self { fill: "none", stroke, width }
    }

    pub(super) fn area(fill: Colour) -> Self {
        Self { fill, stroke: "none", width: 0.0 }
    }
}

/// One line of text.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) at: C,
    pub(super) anchor: Anchor,
    pub(super) size: f64,
    pub(super) colour: Colour,
    pub(super) text: String,
}

#[derive(Clone, Debug)]
pub(super) enum Element {
    Label(Label),
    /// The `class` says what the path shows, for those who restyle the file.
    Path {
        class: &'static str,
        path: Path,
        paint: Paint,
    },
    /// Shown only inside the rectangle x, y, width, height.
    Clipped {
        rectangle: [f64; 4],
        elements: Vec<Element>,
    },
}

/// The part of the plane that an [`Element::Clipped`] shows.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub(super) caption: String,
    pub(super) view: Bounds,
    /// Pixels to a unit of the plane.
    pub(super) zoom: f64,
    /// The pixel of the view's lower left corner.
    pub(super) origin: C,
    /// The index among the canvas's elements.
    pub(super) element: usize,
}

/// A growing picture on white, later elements on top.
#[derive(Clone, Debug)]
pub(super) struct Canvas {
    pub(super) size: C,
    /// The y of the upper edge: negative where a title stands above the rest.
    pub(super) top: f64,
    pub(super) elements: Vec<Element>,
    pub(super) windows: Vec<Window>,
}

impl Canvas {
    pub(super) fn new(size: C) -> Self {
        Self { size: C::new(size.re.ceil(), size.im.ceil()), top: 0.0, elements: Vec::new(), windows: Vec::new() }
    }

    /// Characters that XML forbids become spaces.
    pub(super) fn text(&mut self, at: C, anchor: Anchor, size: f64, colour: Colour, text: &str) {
        let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        self.elements.push(Element::Label(Label { at, anchor, size, colour, text }));
    }

    pub(super) fn path(&mut self, class: &'static str, path: &Path, paint: Paint) {
        if !path.parts.is_empty() {
            self.elements.push(Element::Path { class, path: path.clone(), paint });
        }
    }

    /// Shows what `draw` draws only inside a rectangle.
    pub(super) fn clipped(&mut self, corner: C, size: C, draw: impl FnOnce(&mut Self)) {
        let first = self.elements.len();
        draw(self);
        let elements = self.elements.split_off(first);
        let rectangle = [corner.re, corner.im, size.re, size.im].map(f64::round);
        self.elements.push(Element::Clipped { rectangle, elements });
    }

    /// This canvas with room made for a title, unless that is blank.
    pub(super) fn titled(mut self, title: &str) -> Self {
        const HEIGHT: f64 = 36.0;
        const SMALLEST_SIZE: f64 = 9.0;
        const LARGEST_SIZE: f64 = 20.0;
        if !title.trim().is_empty() {
            let fitting = self.size.re / (CHARACTER_WIDTH * title.chars().count() as f64);
            let size = fitting.clamp(SMALLEST_SIZE, LARGEST_SIZE);
            self.text(C::new(0.5 * self.size.re, -6.0), Anchor::Middle, size, INK, title);
            (self.size.im, self.top) = (self.size.im + HEIGHT, -HEIGHT);
        }
        self
    }
}
