//! Streamlines round the bodies of a flow.

use num_complex::Complex64 as C;

use super::canvas::{Canvas, Paint};
use super::drawn_path::Path;
use super::panel::{Panel, aspect, padded};
use super::scene::{Marks, Scene};
use crate::Result;
use crate::geometry::Region;
use crate::numerics::{Bounds, length};
use crate::problems::FlowField;

/// The area of the frame is about the square of this, in pixels.
const PANEL_SIDE: f64 = 740.0;

/// The room round the bodies and singularities, as a share of their size.
const BOUNDED_MARGIN: f64 = 0.03;
const UNBOUNDED_MARGIN: f64 = 0.25;

/// Streamlines in the picture: as many as leave about 12 pixels between them.
const STREAMLINES: usize = 50;

const STREAM_COLOUR: &str = "#2f62a8";

/// The distance between a streamline's arrowheads, and their length, in pixels.
const ARROW_SPACING: f64 = 420.0;
const ARROW_LENGTH: f64 = 7.0;

/// A region with these points in it, in a panel of its own.
pub(super) fn scene_round<'a>(region: &'a Region, points: &[C]) -> Scene<'a> {
    let all = region.enclosure().union(Bounds::of(points.iter().copied()));
    let (margin, narrowest) = if region.outer().is_some() { (BOUNDED_MARGIN, 0.6) } else { (UNBOUNDED_MARGIN, 1.3) };
    let content = padded(all, margin);
    let stretch = aspect(content).clamp(narrowest, 2.5).sqrt();
    Scene::of_region(Panel::new(0.0, PANEL_SIDE * C::new(stretch, 1.0 / stretch), content), region)
}

pub(super) fn draw(flow: &FlowField) -> Result<Canvas> {
    let (scene, singularities) =
        (scene_round(flow.image.map.region(), &flow.singularities), flow.singularities.clone());
    let (mut lines, mut arrows) = (Path::default(), Path::default());
    let Bounds { min, max } = scene.panel.view;
    for (number, streamline) in flow.streamlines(min, max, STREAMLINES)?.into_iter().enumerate() {
        let pixels = scene.panel.pixels(streamline);
        lines.line(&pixels);
        add_arrows(&mut arrows, &pixels, number);
    }
    let mut canvas = Canvas::new(scene.panel.axes.extent());
    let streamlines = |canvas: &mut Canvas| {
        canvas.path("streamlines", &lines, Paint::line(STREAM_COLOUR, 0.9));
        canvas.path("arrows", &arrows, Paint::area(STREAM_COLOUR));
    };
    scene.draw(&mut canvas, "Streamlines", streamlines, &[Marks::solid("singularities", singularities)]);
    Ok(canvas)
}

/// Adds arrowheads along a line. They are staggered by the line's `number`, so that neighbours' do not collide.
pub(super) fn add_arrows(arrows: &mut Path, pixels: &[C], number: usize) {
    let total: f64 = pixels.windows(2).map(|pair| length(pair[1] - pair[0])).sum();
    if total < 8.0 * ARROW_LENGTH {
        return;
    }
    let mut ahead = ARROW_SPACING.min(total) * [0.2, 0.7, 0.45][number % 3];
    for pair in pixels.windows(2) {
        let step = length(pair[1] - pair[0]);
        if step > ahead {
            let direction = (pair[1] - pair[0]) / step;
            let outline = [C::new(0.5, 0.0), C::new(-0.5, 0.32), C::new(-0.5, -0.32), C::new(0.5, 0.0)];
            arrows.ring(&outline.map(|corner| pair[0] + direction * (ahead + ARROW_LENGTH * corner)));
            ahead += ARROW_SPACING;
        }
        ahead -= step;
    }
}
