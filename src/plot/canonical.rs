//! A region and its images in canonical regions, with a grid carried from one to the other.

use num_complex::Complex64 as C;

use super::canvas::Canvas;
use super::grid::{self, Grid};
use super::map::{GRID_SPACING, SHORTEST_STRETCH, draw_grid};
use super::panel::{Panel, aspect, padded};
use super::scene::{Figure, Marks, Scene};
use super::trace::trace;
use crate::geometry::Boundary;
use crate::numerics::{Bounds, Circle, NOWHERE};
use crate::problems::{CanonicalMap, Form, Slit};

/// The side of a square panel in pixels: for one map, and for more.
const PANEL_SIDES: [f64; 2] = [500.0, 300.0];
const PANELS_A_ROW: usize = 5;
/// The room round what is shown, as a share of its size: the whole plane needs some for its grid.
const CLOSED_MARGIN: f64 = 0.04;
const OPEN_MARGIN: f64 = 0.2;
/// An image is followed this share of the view beyond it, and no farther on its way to a pole.
const OVERHANG: f64 = 1.0;
/// The steps in which a curved slit is drawn.
const SLIT_STEPS: usize = 96;

/// The first map's region, and then every map's image. With several maps the grid is always laid on that region.
pub(super) fn draw(maps: &[CanonicalMap], grid: Grid, inverse: bool) -> Canvas {
    let (region, side, inverse) =
        (maps[0].region(), PANEL_SIDES[usize::from(maps.len() > 1)], inverse && maps.len() == 1);
    let own = padded(region.enclosure(), if region.outer().is_some() { CLOSED_MARGIN } else { OPEN_MARGIN });
    let mut panels: Vec<Panel> = Vec::new();
    for (index, content) in std::iter::once(own).chain(maps.iter().map(content)).enumerate() {
        let stretch = if maps.len() > 1 { 1.0 } else { aspect(content).clamp(0.6, 2.0) };
        let left = panels.last().filter(|_| index % PANELS_A_ROW != 0).map_or(0.0, |last| last.axes.extent().re);
        let mut panel = Panel::new(left, side * C::new(stretch, 1.0), content);
        panel.axes.corner.im += index.checked_sub(PANELS_A_ROW).map_or(0.0, |above| panels[above].axes.extent().im);
        panels.push(panel);
    }
    let corner = Bounds::of(panels.iter().map(|panel| panel.axes.extent())).max;
    let (mut canvas, mut panels) = (Canvas::new(corner), panels.into_iter());
    let Some(own) = panels.next().map(|panel| Scene::of_region(panel, region)) else { return canvas };
    for (index, (map, panel)) in maps.iter().zip(panels).enumerate() {
        let image = scene(map, panel);
        let [from, to] = if inverse { [&image, &own] } else { [&own, &image] };
        let (Panel { view, zoom, .. }, seen) = (&from.panel, padded(to.panel.view, OVERHANG));
        let center = if inverse { C::ZERO } else { map.alpha().unwrap_or(view.center()) };
        let lines = grid.lines(*view, center, GRID_SPACING / zoom);
        let carry = |points: &[C]| {
            let images = if inverse { map.inverse(points) } else { map.eval(points) };
            images.into_iter().map(|image| if seen.distance(image) > 0.0 { NOWHERE } else { image }).collect()
        };
        let traces = trace(grid::cut(&lines, &from.contours, SHORTEST_STRETCH / zoom), carry, [*zoom, to.panel.zoom]);
        if index == 0 {
            let marks = [Marks::solid("singularities", marked(map).into_iter().filter(|_| maps.len() == 1))];
            own.draw(&mut canvas, "Region", |canvas| draw_grid(canvas, &own.panel, &traces, inverse), &marks);
        }
        image.draw(&mut canvas, &caption(map), |canvas| draw_grid(canvas, &image.panel, &traces, !inverse), &[]);
    }
    canvas
}

/// The points of the region that the caller chose.
fn marked(map: &CanonicalMap) -> Vec<C> {
    let own = match map.form() {
        Form::Spiral { zero } => vec![zero],
        Form::Rectangle { corners } => corners.into(),
        _ => map.alpha().into_iter().collect(),
    };
    map.poles().chain(own).collect()
}

fn caption(map: &CanonicalMap) -> String {
    let are_all = |part: fn(C) -> f64| {
        map.slits().iter().all(|slit| {
            let turn = (slit.point(0.01) / slit.point(0.0)).ln();
            part(turn).abs() <= 1e-3 * turn.norm()
        })
    };
    match map.form() {
        Form::Straight => "Straight slits",
        Form::Spiral { .. } if are_all(|turn| turn.re) => "Circular slits",
        Form::Spiral { .. } if are_all(|turn| turn.im) => "Radial slits",
        Form::Spiral { .. } => "Spiral slits",
        Form::Disc => "Disc",
        Form::Annulus { .. } => "Annulus",
        Form::HalfPlane { .. } => "Half-plane",
        Form::Strip { .. } => "Strip",
        Form::Rectangle { .. } => "Rectangle",
    }
    .into()
}

fn polyline(slit: &Slit) -> impl Iterator<Item = C> {
    (0..=SLIT_STEPS).map(|step| slit.point(step as f64 / SLIT_STEPS as f64))
}

/// What an image's panel has to show.
fn content(map: &CanonicalMap) -> Bounds {
    let with = |points: &[C]| Bounds::of(map.slits().iter().flat_map(polyline).chain(points.iter().copied()));
    match map.form() {
        Form::Straight => padded(with(&[]), OPEN_MARGIN),
        Form::Spiral { .. } => padded(with(&[C::ZERO]), OPEN_MARGIN),
        Form::Disc | Form::Annulus { .. } => padded(Bounds::round([Circle::UNIT]), CLOSED_MARGIN),
        Form::HalfPlane { .. } => padded(with(&[C::new(-1.5, 0.0), C::new(1.5, 2.0)]), OPEN_MARGIN),
        Form::Strip { .. } => padded(with(&[C::new(-0.7, 0.0), C::new(0.7, 1.0)]), OPEN_MARGIN),
        Form::Rectangle { .. } => padded(with(&[C::ZERO, C::new(1.0, map.modulus().unwrap_or(1.0))]), CLOSED_MARGIN),
    }
}

fn scene(map: &CanonicalMap, panel: Panel) -> Scene<'static> {
    let (Bounds { min, max }, holes) = (padded(panel.view, 1.0), map.region().holes().len());
    let frame = |[left, right]: [f64; 2], top: f64| {
        Figure::Polygon([(left, 0.0), (right, 0.0), (right, top), (left, top)].map(|(x, y)| C::new(x, y)).into())
    };
    let mut figures: Vec<Figure> = (map.slits().iter())
        .map(|slit| {
            Figure::Polygon(polyline(slit).chain(polyline(slit).collect::<Vec<_>>().into_iter().rev()).collect())
        })
        .collect();
    if let (Form::Annulus { inner }, Some(radius)) = (map.form(), map.inner_radius()) {
        figures.insert(inner, Figure::Circle(Circle { center: C::ZERO, radius }));
    }
    figures.extend(match map.form() {
        Form::Straight | Form::Spiral { .. } => None,
        Form::Disc | Form::Annulus { .. } => Some(Figure::Circle(Circle::UNIT)),
        Form::HalfPlane { .. } => Some(frame([min.re, max.re], max.im)),
        Form::Strip { .. } => Some(frame([min.re, max.re], 1.0)),
        Form::Rectangle { .. } => Some(frame([0.0, 1.0], map.modulus().unwrap_or(1.0))),
    });
    let is_plane = map.slits().last().is_some_and(|slit| slit.boundary() == Boundary::Outer);
    Scene::of_slits(panel, figures, holes, !is_plane && map.region().outer().is_some())
}
