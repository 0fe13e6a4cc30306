//! A framed view of the plane, with its axes.

use num_complex::Complex64 as C;

use super::canvas::{Anchor, CHARACTER_WIDTH, Canvas, INK, MUTED, Paint, Window};
use super::drawn_path::Path;
use crate::numerics::Bounds;

pub(super) const LABEL_SIZE: f64 = 12.0;
const CAPTION_SIZE: f64 = 15.0;

/// The room round a frame, in pixels; on the left it follows the labels.
pub(super) const TOP_MARGIN: f64 = 38.0;
const RIGHT_MARGIN: f64 = 22.0;
const BOTTOM_MARGIN: f64 = 34.0;

/// The least distance between ticks, in pixels.
const TICK_DISTANCE: f64 = 64.0;

/// A mark on an axis: its distance from the frame's lower left corner in pixels, and its label.
pub(super) type Tick = (f64, String);

/// The frame of a chart, in pixels.
pub(super) struct Axes {
    /// The upper left corner.
    pub(super) corner: C,
    pub(super) size: C,
    ticks: [Vec<Tick>; 2],
}

impl Axes {
    /// A frame whose labels start at the abscissa `left`.
    pub(super) fn new(left: f64, size: C, ticks: [Vec<Tick>; 2]) -> Self {
        let widest = ticks[1].iter().map(|(_, label)| label_width(label)).fold(0.0, f64::max);
        Self { corner: C::new((left + widest + 20.0).round(), TOP_MARGIN), size, ticks }
    }

    /// The lower right corner of the frame's margins.
    pub(super) fn extent(&self) -> C {
        self.corner + self.size + C::new(RIGHT_MARGIN, BOTTOM_MARGIN)
    }

    /// The point `right` of and `up` from the lower left corner.
    pub(super) fn at(&self, right: f64, up: f64) -> C {
        self.corner + C::new(right, self.size.im - up)
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, caption: &str) {
        const TICK_LENGTH: f64 = 4.0;
        let (mut frame, mut marks) = (Path::default(), Path::default());
        frame.rectangle(self.corner, self.size);
        for (right, label) in &self.ticks[0] {
            marks.line(&[self.at(*right, 0.0), self.at(*right, -TICK_LENGTH)]);
            if right + 0.5 * label_width(label) <= self.size.re + RIGHT_MARGIN {
                canvas.text(self.at(*right, -18.0), Anchor::Middle, LABEL_SIZE, INK, label);
            }
        }
        for (up, label) in &self.ticks[1] {
            marks.line(&[self.at(0.0, *up), self.at(-TICK_LENGTH, *up)]);
            canvas.text(self.at(-8.0, up - 4.0), Anchor::End, LABEL_SIZE, INK, label);
        }
        canvas.path("frame", &frame, Paint::line(MUTED, 0.7));
        canvas.path("ticks", &marks, Paint::line(MUTED, 0.7));
        canvas.text(self.at(0.5 * self.size.re, self.size.im + 12.0), Anchor::Middle, CAPTION_SIZE, INK, caption);
    }
}

fn label_width(label: &str) -> f64 {
    CHARACTER_WIDTH * LABEL_SIZE * label.chars().count() as f64
}

/// A part of the plane, at the same scale in both directions.
pub(super) struct Panel {
    pub(super) axes: Axes,
    pub(super) view: Bounds,
    /// Pixels to a unit of the plane.
    pub(super) zoom: f64,
}

impl Panel {
    /// A frame of `size` pixels, with labels from the abscissa `left`, that shows `content` in its middle.
    pub(super) fn new(left: f64, size: C, content: Bounds) -> Self {
        let (size, extent) = (C::new(size.re.round(), size.im.round()), content.max - content.min);
        let zoom = (size.re / extent.re).min(size.im / extent.im);
        let view = Bounds { min: content.center() - 0.5 * size / zoom, max: content.center() + 0.5 * size / zoom };
        let sparse = ticks(view.min.re, view.max.re, zoom, TICK_DISTANCE);
        let room = sparse.iter().map(|(_, label)| label_width(label) + 16.0).fold(TICK_DISTANCE, f64::max);
        let ticks = [ticks(view.min.re, view.max.re, zoom, room), ticks(view.min.im, view.max.im, zoom, TICK_DISTANCE)];
        Self { axes: Axes::new(left, size, ticks), view, zoom }
    }

    pub(super) fn pixel(&self, z: C) -> C {
        let offset = (z - self.view.min) * self.zoom;
        self.axes.at(offset.re, offset.im)
    }

    pub(super) fn pixels(&self, points: impl IntoIterator<Item = C>) -> Vec<C> {
        points.into_iter().filter(|z| z.is_finite()).map(|z| self.pixel(z)).collect()
    }

    /// Draws the axes, and inside them what `content` draws.
    pub(super) fn draw(&self, canvas: &mut Canvas, caption: &str, content: impl FnOnce(&mut Canvas)) {
        let (view, zoom, origin) = (self.view, self.zoom, self.axes.at(0.0, 0.0));
        canvas.windows.push(Window { caption: caption.into(), view, zoom, origin, element: canvas.elements.len() });
        canvas.clipped(self.axes.corner, self.axes.size, content);
        self.axes.draw(canvas, caption);
    }
}

/// `bounds` with a margin of this `share` of its longer side all round.
pub(super) fn padded(bounds: Bounds, share: f64) -> Bounds {
    let margin = C::new(share, share) * bounds.size();
    Bounds { min: bounds.min - margin, max: bounds.max + margin }
}

/// The width of `bounds` over its height.
pub(super) fn aspect(bounds: Bounds) -> f64 {
    (bounds.max.re - bounds.min.re) / (bounds.max.im - bounds.min.im)
}

/// The smallest of the round `factors`, times a power of ten, that is at least `least`.
pub(super) fn round_step(least: f64, factors: &[f64]) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    factors.iter().map(|factor| factor * power).find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// The multiples of `step` from `low` to `high`, each with its count of steps.
pub(super) fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = (i64, f64)> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |count| (count, count as f64 * step))
}

/// Ticks at round numbers that are at least `distance` pixels apart.
fn ticks(low: f64, high: f64, zoom: f64, distance: f64) -> Vec<Tick> {
    let step = round_step(distance / zoom, &[1.0, 2.0, 5.0]);
    // The factor keeps a power of ten that is rounded down in its own decade.
    let decade = |x: f64| (1.001 * x.abs()).log10().floor();
    let plain = step >= 1e-4 && low.abs().max(high.abs()) < 1e8;
    let label = |x: f64| match x {
        0.0 => "0".into(),
        _ if plain => format!("{x:.*}", (-decade(step)).max(0.0) as usize),
        _ => format!("{x:.*e}", (decade(x) - decade(step)).max(0.0) as usize),
    };
    multiples(low, high, step).map(|(_, x)| ((x - low) * zoom, label(x).replace('-', "−"))).collect()
}
