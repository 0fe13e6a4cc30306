//! Writing SVG. Points are complex numbers in pixels, with y downwards.

use std::fmt::{self, Write};

use num_complex::Complex64 as C;

use crate::geometry::distance_to_segment;

/// Text and boundaries.
pub(super) const INK: &str = "#1f2937";

/// Axes and remarks.
pub(super) const MUTED: &str = "#566170";

/// How far a drawn line may stray from the true one, in pixels: once in sampling, and once in thinning.
pub(super) const FLATNESS: f64 = 0.06;

/// Paths are written in whole steps of this fraction of a pixel, which takes half the space of decimals.
const STEPS_PER_PIXEL: f64 = 25.0;

/// The mean width of a character over the font's size; an upper estimate, since the viewer chooses the font.
pub(super) const CHARACTER_WIDTH: f64 = 0.58;

/// A growing document.
pub(super) struct Svg {
    size: C,
    body: String,
}

/// Which point of a text's base line is given.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// How a path is painted.
#[derive(Clone, Copy)]
pub(super) struct Paint<'a> {
    pub(super) fill: &'a str,
    pub(super) stroke: &'a str,
    /// In pixels.
    pub(super) width: f64,
}

impl<'a> Paint<'a> {
    pub(super) fn line(stroke: &'a str, width: f64) -> Self {
        Self { fill: "none", stroke, width }
    }

    pub(super) fn area(fill: &'a str) -> Self {
        Self { fill, stroke: "none", width: 0.0 }
    }
}

impl Svg {
    pub(super) fn new(size: C) -> Self {
        Self { size: C::new(size.re.ceil(), size.im.ceil()), body: String::new() }
    }

    fn element(&mut self, markup: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.body, "{markup}");
    }

    pub(super) fn text(&mut self, at: C, anchor: Anchor, size: f64, colour: &str, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        self.element(format_args!(
            r#"<text x="{:.1}" y="{:.1}" text-anchor="{anchor}" font-size="{size:.1}" fill="{colour}">{}</text>"#,
            at.re,
            at.im,
            escaped(text)
        ));
    }

    /// The `class` says what the path shows, for those who restyle the file.
    pub(super) fn path(&mut self, class: &str, path: &Path, Paint { fill, stroke, width }: Paint) {
        if !path.data.is_empty() {
            let (scale, width, data) = (1.0 / STEPS_PER_PIXEL, width * STEPS_PER_PIXEL, &path.data);
            let paint = format_args!(r#"fill="{fill}" stroke="{stroke}" stroke-width="{width:.1}""#);
            self.element(format_args!(r#"<path class="{class}" {paint} transform="scale({scale})" d="{data}"/>"#));
        }
    }

    /// Shows what `draw` draws only inside a rectangle.
    pub(super) fn clipped(&mut self, corner: C, size: C, draw: impl FnOnce(&mut Self)) {
        // Named after its rectangle, so that pictures pasted into one page can only share a clip that is the same.
        let [x, y, width, height] = [corner.re, corner.im, size.re, size.im].map(f64::round);
        let id = format!("clip-{x}-{y}-{width}-{height}");
        let rectangle = format_args!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}"/>"#);
        self.element(format_args!(r#"<clipPath id="{id}">{rectangle}</clipPath><g clip-path="url(#{id})">"#));
        draw(self);
        self.element(format_args!("</g>"));
    }

    /// The document, with room made for a title unless that is blank.
    pub(super) fn finish(mut self, title: &str) -> String {
        const TITLE_HEIGHT: f64 = 36.0;
        const TITLE_SIZES: [f64; 2] = [9.0, 20.0];
        let width = self.size.re;
        let top = if title.trim().is_empty() { 0.0 } else { TITLE_HEIGHT };
        if top > 0.0 {
            let fitting = width / (CHARACTER_WIDTH * title.chars().count() as f64);
            self.text(
                C::new(0.5 * width, -6.0),
                Anchor::Middle,
                fitting.clamp(TITLE_SIZES[0], TITLE_SIZES[1]),
                INK,
                title,
            );
        }
        let (height, y) = (self.size.im + top, 0.0 - top);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 {y} {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             <rect y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}</svg>\n",
            self.body
        )
    }
}

/// `text` as XML character data. Characters that XML forbids become spaces.
fn escaped(text: &str) -> String {
    let allowed = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The data of one path element.
#[derive(Default)]
pub(super) struct Path {
    data: String,
}

impl Path {
    /// Adds a polyline through finite points, without the vertices that do not show.
    pub(super) fn line(&mut self, points: &[C]) {
        let mut vertices: Vec<[i64; 2]> = thinned(points).into_iter().map(steps).collect();
        vertices.dedup();
        let Some(&first) = vertices.first() else { return };
        self.command('M', &first);
        let moves = vertices.windows(2).flat_map(|pair| [0, 1].map(|axis| pair[1][axis] - pair[0][axis]));
        // A line of no length still shows as a dot.
        self.command('l', &if vertices.len() > 1 { moves.collect() } else { vec![0, 0] });
    }

    /// Adds a closed polyline whose last point repeats its first.
    pub(super) fn ring(&mut self, points: &[C]) {
        if !points.is_empty() {
            self.line(points);
            self.data.push('z');
        }
    }

    pub(super) fn circle(&mut self, center: C, radius: f64) {
        let radius = ((radius * STEPS_PER_PIXEL).round() as i64).max(1);
        let [x, y] = steps(center);
        self.command('M', &[x - radius, y]);
        self.command('a', &[2 * radius, -2 * radius].map(|across| [radius, radius, 0, 0, 0, across, 0]).concat());
        self.data.push('z');
    }

    pub(super) fn rectangle(&mut self, corner: C, size: C) {
        self.ring(&[corner, corner + size.re, corner + size, corner + C::I * size.im, corner]);
    }

    fn command(&mut self, letter: char, numbers: &[i64]) {
        self.data.push(letter);
        for (index, &number) in numbers.iter().enumerate() {
            let _ = write!(self.data, "{}{number}", if index > 0 && number >= 0 { " " } else { "" });
        }
    }
}

fn steps(point: C) -> [i64; 2] {
    // Through i32, so that differences of points far off the page cannot overflow.
    [point.re, point.im].map(|pixels| i64::from((pixels * STEPS_PER_PIXEL).round() as i32))
}

/// The Douglas–Peucker subset of a polyline's vertices.
fn thinned(points: &[C]) -> Vec<C> {
    /// Longer runs are halved unseen, which keeps the time near-linear on jagged lines.
    const LONGEST_RUN: usize = 2048;
    let Some(&start) = points.first() else { return Vec::new() };
    let (mut kept, mut runs) = (vec![start], vec![(0, points.len() - 1)]);
    while let Some((first, last)) = runs.pop() {
        let split = if last - first > LONGEST_RUN {
            Some((first + last) / 2)
        } else {
            let strays = (first + 1..last).map(|i| (distance_to_segment(points[i], points[first], points[last]), i));
            strays.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > FLATNESS).map(|worst| worst.1)
        };
        match split {
            Some(index) => runs.extend([(index, last), (first, index)]),
            None => kept.push(points[last]),
        }
    }
    kept
}
