//! The sweeps' steps on a logarithmic scale.

use num_complex::Complex64 as C;

use super::canvas::{Anchor, Canvas, INK, MUTED, Paint};
use super::drawn_path::Path;
use super::panel::{Axes, LABEL_SIZE, multiples, round_step};
use crate::circular::map::{CircularMap, Sweep, SweepKind};

const FRAME: C = C::new(620.0, 380.0);

/// The room for the legend, right of the frame, and for the axis' name below it.
const EXTRA: C = C::new(150.0, 18.0);

/// Smaller steps, and 0, are drawn here.
const FLOOR: f64 = 1e-17;

const KIND_COLOURS: [(SweepKind, &str); 4] = [
    (SweepKind::Classic, "#7a5cc7"),
    (SweepKind::Tree, "#e0563f"),
    (SweepKind::Batch, "#e9a820"),
    (SweepKind::Series, "#2f7fd1"),
];

pub(super) fn draw(map: &CircularMap) -> Canvas {
    let sweeps = map.report().sweeps();
    let levels = [("tolerance", map.tolerance(), INK), ("error estimate", map.error_estimate(), "#1f9a86")];
    let decades = |value: f64| value.max(FLOOR).log10();
    let values = sweeps.iter().map(Sweep::step).chain(levels.map(|level| level.1)).filter(|value| value.is_finite());
    let low = (values.clone().map(decades).fold(-1.0, f64::min) - 0.2).floor();
    let high = (values.map(decades).fold(-1.0, f64::max) + 0.2).ceil();
    let count = sweeps.len() as f64;
    let right = |number: f64| FRAME.re * number / (count + 1.0);
    let up = |decade: f64| FRAME.im * (decade - low) / (high - low);

    let tick_step = |range: f64| round_step((range / 12.0).max(1.0), &[1.0, 2.0, 5.0]);
    let numbers = multiples(1.0, count, tick_step(count)).map(|(_, number)| (right(number), format!("{number}")));
    let power = |decade: f64| if decade == 0.0 { "1".into() } else { format!("1e{decade}").replace('-', "−") };
    let powers: Vec<_> = multiples(low, high, tick_step(high - low)).map(|(_, d)| (up(d), power(d))).collect();
    let axes = Axes::new(0.0, FRAME, [numbers.collect(), powers.clone()]);
    let mut canvas = Canvas::new(axes.extent() + EXTRA);

    let mut rules = Path::default();
    powers.iter().for_each(|&(height, _)| rules.line(&[axes.at(0.0, height), axes.at(FRAME.re, height)]));
    canvas.path("rules", &rules, Paint::line("#e3e8ef", 0.8));
    let mut legend = (0..).map(|row| axes.at(FRAME.re + 24.0, FRAME.im - 12.0 - 22.0 * f64::from(row)));
    let name = |canvas: &mut Canvas, key: C, text: &str| {
        canvas.text(key + C::new(14.0, 4.0), Anchor::Start, LABEL_SIZE, INK, text)
    };
    for ((text, value, colour), key) in levels.into_iter().filter(|level| level.1.is_finite()).zip(&mut legend) {
        let mut path = Path::default();
        path.line(&[0.0, FRAME.re].map(|right| axes.at(right, up(decades(value)))));
        path.line(&[key - 7.0, key + 7.0]);
        canvas.path("level", &path, Paint::line(colour, 1.2));
        name(&mut canvas, key, &format!("{text} {value:.1e}").replace('-', "−"));
    }

    let point =
        |(number, sweep): (u32, &Sweep)| (sweep.kind(), axes.at(right(number.into()), up(decades(sweep.step()))));
    let points: Vec<(SweepKind, C)> = (1..).zip(sweeps).map(point).filter(|point| point.1.is_finite()).collect();
    let mut line = Path::default();
    line.line(&points.iter().map(|point| point.1).collect::<Vec<_>>());
    canvas.path("course", &line, Paint::line(MUTED, 1.0));
    let radius = (0.4 * right(1.0)).clamp(1.0, 4.0);
    let used = KIND_COLOURS.into_iter().filter(|(kind, _)| points.iter().any(|point| point.0 == *kind));
    for ((kind, colour), key) in used.zip(legend) {
        let (mut dots, mut sample) = (Path::default(), Path::default());
        points.iter().filter(|point| point.0 == kind).for_each(|point| dots.circle(point.1, radius));
        sample.circle(key, 4.0);
        canvas.path("steps", &dots, Paint::area(colour));
        canvas.path("key", &sample, Paint::area(colour));
        name(&mut canvas, key, &format!("{kind} sweep"));
    }
    axes.draw(&mut canvas, "Step of each sweep");
    canvas.text(axes.at(0.5 * FRAME.re, -38.0), Anchor::Middle, LABEL_SIZE, INK, "sweep");
    canvas
}
