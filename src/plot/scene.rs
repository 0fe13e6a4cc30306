//! A region or a circular domain as it appears in a panel.

use std::f64::consts::TAU;

use num_complex::Complex64 as C;

use super::canvas::{Canvas, INK, Paint};
use super::drawn_path::{FLATNESS, Path};
use super::panel::Panel;
use crate::geometry::{Curve, Region};
use crate::numerics::Circle;

/// The tint of the region itself.
const GROUND: &str = "#f3f6fb";

/// The fill and the outline of hole 0, 1, …, and round again. Neighbours in the list differ in hue and in lightness,
/// and the count is prime, so that a lattice's columns seldom repeat one colour.
const HOLE_COLOURS: [(&str, &str); 11] = [
    ("#ef6f5e", "#a83a2c"),
    ("#f7c548", "#a87c0c"),
    ("#3fb5a3", "#1a7567"),
    ("#9a7fdb", "#5d43a0"),
    ("#f59b4c", "#ad5c14"),
    ("#4f9be3", "#215f9c"),
    ("#a3cc5a", "#5f8520"),
    ("#e87fb4", "#a53f73"),
    ("#7fd3ec", "#2d87a3"),
    ("#b98a64", "#77502f"),
    ("#8492a8", "#48566c"),
];

/// A slit's width, in outlines.
const SLIT_WIDTH: f64 = 2.4;

/// One closed curve of a scene.
pub(super) struct Contour<'a> {
    shape: Figure<'a>,
    /// Parameters from 0 to 2π and their points, near enough for straight lines to join them.
    pub(super) vertices: Vec<(f64, C)>,
}

pub(super) enum Figure<'a> {
    Curve(&'a Curve),
    Circle(Circle),
    /// One that comes back the way it went is a slit.
    Polygon(Vec<C>),
}

impl<'a> Contour<'a> {
    fn new(shape: Figure<'a>, parameters: impl Iterator<Item = f64>) -> Self {
        let mut contour = Self { shape, vertices: Vec::new() };
        contour.vertices = parameters.chain([TAU]).map(|t| (t, contour.point(t))).collect();
        contour
    }

    fn of_circle(circle: Circle, zoom: f64) -> Self {
        let steps = (TAU * (circle.radius * zoom / (8.0 * FLATNESS)).sqrt()).ceil().max(8.0);
        Self::new(Figure::Circle(circle), (0..steps as usize).map(|step| TAU * step as f64 / steps))
    }

    pub(super) fn point(&self, t: f64) -> C {
        match self.shape {
            Figure::Curve(curve) => curve.point(t),
            Figure::Circle(circle) => circle.center + C::from_polar(circle.radius, t % TAU),
            Figure::Polygon(ref vertices) => {
                let position = t / TAU * vertices.len() as f64;
                let [start, end] = [0, 1].map(|step| vertices[(position as usize + step) % vertices.len()]);
                start + (end - start) * position.fract()
            }
        }
    }
}

/// The curves that bound a domain, holes first, and the panel that shows them.
pub(super) struct Scene<'a> {
    pub(super) panel: Panel,
    pub(super) contours: Vec<Contour<'a>>,
    holes: usize,
    /// Whether the curve after the holes surrounds the domain.
    is_bounded: bool,
}

impl<'a> Scene<'a> {
    pub(super) fn of_region(panel: Panel, region: &'a Region) -> Self {
        let zoom = panel.zoom * region.frame().scale;
        let contour = |(index, curve): (usize, &'a Curve)| {
            let parameters = region.chords(index).iter().flat_map(|chord| {
                // Sag falls with the square of the step.
                let steps = (chord.sag * zoom / FLATNESS).sqrt().ceil().max(1.0);
                (0..steps as usize).map(move |step| {
                    let s = chord.s0 + (chord.s1 - chord.s0) * step as f64 / steps;
                    TAU * ((chord.piece as f64 + s) / curve.pieces().len() as f64)
                })
            });
            Contour::new(Figure::Curve(curve), parameters)
        };
        let contours = region.holes().iter().chain(region.outer()).enumerate().map(contour).collect();
        Self { panel, contours, holes: region.holes().len(), is_bounded: region.outer().is_some() }
    }

    /// The outside of `circles`, within the unit circle if `bounded`.
    pub(super) fn of_circles(panel: Panel, circles: &[Circle], bounded: bool) -> Self {
        let contour = |circle: Circle| Contour::of_circle(circle, panel.zoom);
        let outer = bounded.then_some(Circle::UNIT);
        let contours = circles.iter().copied().chain(outer).map(contour).collect();
        Self { panel, contours, holes: circles.len(), is_bounded: bounded }
    }

    /// The outside of so many `holes`, and a side of one more figure if there is one.
    pub(super) fn of_slits(panel: Panel, figures: Vec<Figure<'a>>, holes: usize, is_bounded: bool) -> Self {
        let contour = |figure: Figure<'a>| match figure {
            Figure::Circle(circle) => Contour::of_circle(circle, panel.zoom),
            Figure::Polygon(ref vertices) => {
                let count = vertices.len();
                Contour::new(figure, (0..count).map(|vertex| TAU * vertex as f64 / count as f64))
            }
            Figure::Curve(_) => Contour::new(figure, std::iter::empty()),
        };
        let contours = figures.into_iter().map(contour).collect();
        Self { panel, contours, holes, is_bounded }
    }

    /// Of a hole, in pixels, and the least radius drawn. Among many holes a full outline would hide their colours.
    fn outline_width(&self) -> f64 {
        (8.0 / (self.holes as f64).sqrt()).clamp(0.3, 1.3)
    }

    fn path<'b>(&self, contours: impl IntoIterator<Item = &'b Contour<'b>>) -> Path {
        let mut path = Path::default();
        for contour in contours {
            match contour.shape {
                Figure::Circle(circle) => path.circle(
                    self.panel.pixel(circle.center),
                    (circle.radius * self.panel.zoom).max(self.outline_width()),
                ),
                _ => path.ring(&self.panel.pixels(contour.vertices.iter().map(|vertex| vertex.1))),
            }
        }
        path
    }

    /// Draws the domain with what `lines` draws in it, and over that its boundary and the `marks`.
    pub(super) fn draw(&self, canvas: &mut Canvas, caption: &str, lines: impl FnOnce(&mut Canvas), marks: &[Marks]) {
        let (holes, outer) = self.contours.split_at(self.holes);
        let mut ground = self.path(outer.iter().filter(|_| self.is_bounded));
        if !self.is_bounded {
            ground.rectangle(self.panel.axes.corner, self.panel.axes.size);
        }
        self.panel.draw(canvas, caption, |canvas| {
            canvas.path("ground", &ground, Paint::area(GROUND));
            lines(canvas);
            canvas.path("outer", &self.path(outer), Paint::line(INK, 1.6));
            for (first, (fill, stroke)) in HOLE_COLOURS.into_iter().enumerate() {
                let path = self.path(holes.iter().skip(first).step_by(HOLE_COLOURS.len()));
                canvas.path("holes", &path, Paint { fill, stroke, width: self.outline_width() });
                let own = holes.iter().skip(first).step_by(HOLE_COLOURS.len());
                let slits = self.path(own.filter(|hole| matches!(hole.shape, Figure::Polygon(_))));
                canvas.path("slits", &slits, Paint::line(fill, SLIT_WIDTH * self.outline_width()));
            }
            for Marks { class, points, radius, fill, stroke } in marks {
                let mut dots = Path::default();
                self.panel.pixels(points.iter().copied()).into_iter().for_each(|pixel| dots.circle(pixel, *radius));
                canvas.path(class, &dots, Paint { fill, stroke, width: 0.9 });
            }
        });
    }
}

/// Dots on some points of a scene.
pub(super) struct Marks {
    class: &'static str,
    points: Vec<C>,
    radius: f64,
    fill: &'static str,
    stroke: &'static str,
}

impl Marks {
    pub(super) fn solid(class: &'static str, points: impl IntoIterator<Item = C>) -> Self {
        Self { class, points: points.into_iter().collect(), radius: 3.2, fill: INK, stroke: "white" }
    }

    pub(super) fn hollow(class: &'static str, points: Vec<C>) -> Self {
        Self { class, points, radius: 2.0, fill: "white", stroke: INK }
    }
}
