//! A region and its image side by side, with a grid carried from one to the other.

use num_complex::Complex64 as C;

use super::canvas::{Canvas, Paint};
use super::drawn_path::Path;
use super::grid;
use super::grid::Grid;
use super::panel::{Panel, aspect, padded};
use super::scene::{Marks, Scene};
use super::trace::{Trace, trace};
use crate::circular::map::CircularMap;
use crate::numerics::Bounds;

/// The area of a panel's frame is about the square of this, in pixels.
const PANEL_SIDE: f64 = 500.0;

/// The room round the curves, as a share of their size: a bounded region needs none for its grid.
const BOUNDED_MARGIN: f64 = 0.03;
const UNBOUNDED_MARGIN: f64 = 0.14;

/// An unbounded grid goes on beyond its panel by this share, so that its image fills the other.
const OVERHANG: f64 = 0.15;

/// The least distance between grid lines, in pixels.
pub(super) const GRID_SPACING: f64 = 9.5;

/// A stretch of a grid line below this many pixels is where the line touches a curve.
pub(super) const SHORTEST_STRETCH: f64 = 1e-3;

/// More dots on corners than this would hide the curves.
const MAX_CORNERS: usize = 60;

/// The colours of each family's minor and major lines.
const GRID_COLOURS: [[&str; 2]; 2] = [["#86a9d6", "#2f62a8"], ["#d9a396", "#b5523d"]];
const GRID_WIDTHS: [f64; 2] = [0.6, 0.9];

pub(super) fn draw(map: &CircularMap, grid: Grid, inverse: bool) -> Canvas {
    let (alpha, bounded) = (map.alpha(), map.alpha().is_some());
    let [left, right] = panels(map);
    let scenes = [Scene::of_region(left, map.region()), Scene::of_circles(right, map.circles(), bounded)];
    let centers = [alpha, alpha.map(|_| C::ZERO)];

    let (from, to) = (usize::from(inverse), usize::from(!inverse));
    let Panel { view, zoom, .. } = scenes[from].panel;
    let area = padded(view, if bounded { 0.0 } else { OVERHANG });
    let mut lines = grid.lines(area, centers[from].unwrap_or(view.center()), GRID_SPACING / zoom);
    // Carried back, the unit circle is the outer curve again, and where that is crowded only a scribble.
    lines.retain(|line| !(inverse && bounded && line.radius().is_some_and(|radius| (1.0 - radius) * zoom < 1.0)));
    let carry = |points: &[C]| if inverse { map.inverse(points) } else { map.eval(points) };
    let traces =
        trace(grid::cut(&lines, &scenes[from].contours, SHORTEST_STRETCH / zoom), carry, [zoom, scenes[to].panel.zoom]);

    let mut canvas = Canvas::new(scenes[1].panel.axes.extent());
    for (side, (caption, corners)) in ["Region", "Circular image"].into_iter().zip(corners(map)).enumerate() {
        let marks = [Marks::hollow("corners", corners), Marks::solid("alpha", centers[side])];
        scenes[side].draw(
            &mut canvas,
            caption,
            |canvas| draw_grid(canvas, &scenes[side].panel, &traces, side == to),
            &marks,
        );
    }
    canvas
}

/// The region's panel and the image's, of one height. An unbounded map is near the identity, so both show one view.
fn panels(map: &CircularMap) -> [Panel; 2] {
    let disc = |center: C, radius: f64| Bounds::of([center - C::new(radius, radius), center + C::new(radius, radius)]);
    let region = map.region();
    let curves = region.enclosure();
    let (contents, widest) = if region.outer().is_some() {
        ([curves, disc(C::ZERO, 1.0)].map(|bounds| padded(bounds, BOUNDED_MARGIN)), 2.0)
    } else {
        let all = map.circles().iter().map(|circle| disc(circle.center, circle.radius)).fold(curves, Bounds::union);
        ([padded(all, UNBOUNDED_MARGIN); 2], 1.5)
    };
    let aspects = contents.map(|bounds| aspect(bounds).clamp(0.6, widest));
    let height = PANEL_SIDE / (0.5 * (aspects[0] + aspects[1])).sqrt();
    let left = Panel::new(0.0, height * C::new(aspects[0], 1.0), contents[0]);
    let right = Panel::new(left.axes.extent().re, height * C::new(aspects[1], 1.0), contents[1]);
    [left, right]
}

/// The corners and their images, if they are few.
fn corners(map: &CircularMap) -> [Vec<C>; 2] {
    let region = map.region();
    let curves = region.holes().iter().chain(region.outer());
    let on_curves = curves.flat_map(|curve| curve.corners().into_iter().map(|t| curve.point(t)));
    let corners: Vec<C> = on_curves.take(MAX_CORNERS + 1).collect();
    if corners.is_empty() || corners.len() > MAX_CORNERS {
        return Default::default();
    }
    let boundaries = (0..region.local().len()).map(|index| region.boundary(index));
    [corners, boundaries.flat_map(|boundary| map.prevertices(boundary).unwrap_or_default()).collect()]
}

/// Draws the lines as they were laid, or if `carried` their images.
pub(super) fn draw_grid(canvas: &mut Canvas, panel: &Panel, traces: &[Trace], carried: bool) {
    for (major, family) in [(false, 0), (false, 1), (true, 0), (true, 1)] {
        let mut path = Path::default();
        for trace in traces.iter().filter(|trace| (trace.line.major, trace.line.family) == (major, family)) {
            if carried {
                trace.image_runs().for_each(|run| path.line(&panel.pixels(run)));
            } else {
                path.line(&panel.pixels(trace.samples.iter().map(|sample| sample.point)));
            }
        }
        let weight = usize::from(major);
        canvas.path("grid", &path, Paint::line(GRID_COLOURS[family][weight], GRID_WIDTHS[weight]));
    }
}
