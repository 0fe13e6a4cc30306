//! The equipotentials and field lines of a harmonic function.

use super::canvas::{Canvas, Paint};
use super::drawn_path::Path;
use super::flow::{add_arrows, scene_round};
use super::scene::Marks;
use crate::problems::Harmonic;

const EQUIPOTENTIAL_COLOUR: &str = "#b5523d";
const FIELD_COLOUR: &str = "#2f62a8";

pub(super) fn draw(function: &Harmonic) -> Canvas {
    let scene = scene_round(function.region(), function.pole().as_slice());
    let contours = function.contours(scene.panel.view);
    let [mut equipotentials, mut field_lines, mut arrows] = [(); 3].map(|()| Path::default());
    contours.equipotentials.into_iter().for_each(|line| equipotentials.line(&scene.panel.pixels(line)));
    for (number, line) in contours.field_lines.iter().enumerate() {
        for seen in line.split(|&point| scene.panel.view.distance(point) > 0.1 * scene.panel.view.size()) {
            let pixels = scene.panel.pixels(seen.iter().copied());
            field_lines.line(&pixels);
            add_arrows(&mut arrows, &pixels, number);
        }
    }
    let mut canvas = Canvas::new(scene.panel.axes.extent());
    let lines = |canvas: &mut Canvas| {
        canvas.path("field-lines", &field_lines, Paint::line(FIELD_COLOUR, 0.7));
        canvas.path("arrows", &arrows, Paint::area(FIELD_COLOUR));
        canvas.path("equipotentials", &equipotentials, Paint::line(EQUIPOTENTIAL_COLOUR, 0.9));
    };
    scene.draw(&mut canvas, "Equipotentials and field lines", lines, &[Marks::solid("singularities", function.pole())]);
    canvas
}
