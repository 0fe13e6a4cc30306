//! Pictures, read back and compared with maps and flows that have closed forms.

mod drawing;

use drawing::{Drawing, extent};
use koebe::{CircularMap, Complex64 as C, Curve, Error, FlowConditions, Grid, Picture, Plot, Region, Solver};

fn solve(region: koebe::Result<Region>) -> CircularMap {
    Solver::new().tolerance(1e-7).solve(&region.unwrap()).unwrap()
}

const ALPHA: f64 = 0.6;
const HOLE: (C, f64) = (C::new(-0.3, 0.4), 0.25);

/// A circular domain, so that its map is (z − α)/(1 − αz).
fn moebius() -> CircularMap {
    solve(
        Region::bounded(Curve::circle(C::ZERO, 1.0), [Curve::circle(HOLE.0, HOLE.1)]).unwrap().with_alpha(ALPHA.into()),
    )
}

#[test]
fn grid_lines_follow_the_exact_map_and_end_on_the_boundary() {
    let map = moebius();
    for (grid, inverse) in [Grid::Rectangular, Grid::Polar].into_iter().flat_map(|grid| [(grid, false), (grid, true)]) {
        let drawing = Drawing::of(Plot::map(&map).grid(grid).inverse(inverse));
        let (from, to, shift) = if inverse { (1, 0, -ALPHA) } else { (0, 1, ALPHA) };
        let zoom = extent(&drawing.lines(Some(1), "outer")[0]).1;
        let in_plane = |panel: usize| -> Vec<Vec<C>> {
            let (center, radius) = extent(&drawing.lines(Some(panel), "outer")[0]);
            let lines = drawing.lines(Some(panel), "grid").into_iter();
            lines.map(|line| line.iter().map(|pixel| (pixel - center).conj() / radius).collect()).collect()
        };
        let (laid, carried) = (in_plane(from), in_plane(to));
        assert!(laid.len() > 60 && laid.len() == carried.len());
        let center = C::from(if inverse { 0.0 } else { ALPHA });
        for (laid, carried) in laid.iter().zip(&carried) {
            let (first, last) = (laid[0], laid[laid.len() - 1]);
            let round = laid.len() > 2
                || (grid == Grid::Polar && ((first - center).norm() - (last - center).norm()).abs() < 1e-3);
            // The middles of the drawn steps, carried back exactly, lie on the line that was laid.
            for w in carried.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])) {
                let (z, stretch) =
                    ((w + shift) / (1.0 + shift * w), (1.0 + shift * w).norm_sqr() / (1.0 - shift * shift));
                let across = ((z - first) * (last - first).conj()).im / (last - first).norm();
                let miss = if round { (z - center).norm() - (first - center).norm() } else { across };
                assert!(miss.abs() * zoom < 0.1 + 0.2 / stretch, "{grid:?} {inverse}: {miss} at {w}");
            }
        }
        // Polar lines also end at and near their centre, and full circles where they start.
        for line in in_plane(0) {
            let ends = [line[0], line[line.len() - 1]];
            let on_boundary = |z: C| (z.norm() - 1.0).abs().min(((z - HOLE.0).norm() - HOLE.1).abs()) * zoom < 0.1;
            let free = |z: C| grid == Grid::Polar && ((z - ALPHA).norm() < 0.11 || z.im.abs() < 1e-3);
            assert!(ends.iter().all(|&z| on_boundary(z) || free(z)), "{grid:?} {inverse}: {ends:?}");
        }
    }
}

#[test]
fn a_crowded_channel_is_drawn_without_scribbles() {
    let corners = [(-8.0, -0.5), (8.0, -0.5), (8.0, 0.5), (-8.0, 0.5)].map(|(x, y)| C::new(x, y));
    let drawing = Drawing::of(Plot::map(&solve(Region::bounded(Curve::polygon(corners), []))).inverse(true));
    let (center, half_length) = extent(&drawing.lines(Some(0), "outer")[0]);
    // The strip's map is tanh(πz/2): only the ray along its axis gets more than two widths from α.
    for line in drawing.lines(Some(0), "grid") {
        let mut points = line.iter().map(|pixel| (pixel - center) * 8.0 / half_length);
        assert!(points.clone().all(|z| z.re.abs() < 2.0) || points.all(|z| z.re.abs() > 4.0 || z.im.abs() < 0.01));
        assert!(line.len() < 100);
    }
}

#[test]
fn axes_are_labelled_at_any_scale() {
    for (center, radius, labels) in [
        (0.0, 1.0, ["0.5", "1.0"]),
        (0.0, 1e100, ["5e99", "1.0e100"]),
        (0.0, 1e-100, ["5e−101", "1.0e−100"]),
        (-1e6, 1.0, ["−999999.5", "−999999.0"]),
    ] {
        let drawing = Drawing::of(Plot::map(&solve(Region::bounded(Curve::circle(center.into(), radius), []))));
        let (middle, half_width) = extent(&drawing.lines(Some(0), "outer")[0]);
        for (label, share) in labels.into_iter().zip([0.5, 1.0]) {
            let found =
                |(text, at): &(String, C)| text == label && (at.re - middle.re - share * half_width).abs() < 0.2;
            assert!(drawing.texts().iter().any(found), "{label} is not among {:?}", drawing.texts());
        }
    }
}

#[test]
fn many_holes_match_in_colour_and_stay_small() {
    let hole = |k: u32| Curve::ellipse(C::new((k % 32).into(), (k / 32).into()), [0.35, 0.2], 2.4 * f64::from(k));
    let map = Solver::new().tolerance(1e-3).solve(&Region::unbounded((0..1024).map(hole)).unwrap()).unwrap();
    let drawing = Drawing::of(Plot::map(&map));
    assert!(drawing.0.len() < 400_000, "{} bytes", drawing.0.len());
    let [holes, circles] = [0, 1].map(|panel| drawing.shapes(Some(panel), "holes"));
    assert_eq!((holes.len(), circles.len()), (1024, 1024));
    // Both panels show one view, in which no hole moves by half the lattice's spacing.
    let frames = drawing.lines(None, "frame");
    for (hole, circle) in holes.iter().zip(&circles) {
        let moved = extent(&circle.1).0 - extent(&hole.1).0 - (frames[1][0] - frames[0][0]);
        assert!(hole.0 == circle.0 && moved.norm() < 6.0);
    }
}

#[test]
fn a_title_stays_text() {
    let map = moebius();
    let picture = Plot::convergence(&map).title("</text><a href=\"x\">&amp; ]]>\u{0}ω\u{ffff}!").draw().unwrap();
    let texts = Drawing(picture.to_svg()).texts();
    assert_eq!(texts.last().unwrap().0, "</text><a href=\"x\">&amp; ]]> ω !");
}

#[test]
fn convergence_has_a_dot_at_the_height_of_each_step() {
    let map = solve(Region::unbounded([0.0, 2.5].map(|x| Curve::ellipse(x.into(), [1.0, 0.5], x))));
    let drawing = Drawing::of(Plot::convergence(&map));
    let height = |label: &str| drawing.texts().into_iter().find(|text| text.0 == label).unwrap().1.im - 4.0;
    let mut dots: Vec<C> = drawing.lines(None, "steps").iter().map(|dot| extent(dot).0).collect();
    dots.sort_by(|a, b| a.re.total_cmp(&b.re));
    assert!(dots.len() > 2 && dots.len() == map.report().sweeps().len());
    for (dot, sweep) in dots.iter().zip(map.report().sweeps()) {
        let decade = -2.0 - 4.0 * (dot.im - height("1e−2")) / (height("1e−6") - height("1e−2"));
        assert!((decade - sweep.step().log10()).abs() < 0.01);
    }
}

#[test]
fn streamlines_past_a_cylinder_keep_their_stream_function() {
    let map = solve(Region::unbounded([Curve::circle(C::ZERO, 1.0)]));
    let flow = FlowConditions::new().stream(1.0, 0.0).solve(&map).unwrap();
    let drawing = Drawing::of(Plot::flow(&flow));
    let (center, radius) = extent(&drawing.lines(Some(0), "holes")[0]);
    let stream_function = |pixel: &C| ((pixel - center) / radius + radius / (pixel - center)).im;
    let lines = drawing.lines(Some(0), "streamlines");
    assert!(lines.len() > 30);
    for line in lines {
        assert!(line.iter().all(|pixel| (stream_function(pixel) - stream_function(&line[0])).abs() * radius < 0.5));
    }
    let arrows = drawing.lines(Some(0), "arrows");
    assert!(arrows.len() > 30 && arrows.iter().all(|arrow| arrow[0].re > 0.5 * (arrow[1].re + arrow[2].re)));
}

#[test]
fn the_extension_chooses_the_format() {
    let (folder, picture) = (tempfile::tempdir().unwrap(), Plot::convergence(&moebius()).draw().unwrap());
    picture.save(folder.path().join("a.SVG")).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("a.SVG")).unwrap(), picture.to_svg());
    assert!(matches!(picture.save(folder.path().join("a.pdf")), Err(Error::InvalidInput(_))));
    assert!(matches!(picture.save(folder.path().join("missing/a.svg")), Err(Error::Io { .. })));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(Picture::check_path("a.png").is_ok(), cfg!(feature = "png"));
}

#[cfg(feature = "png")]
#[test]
fn a_png_shows_the_holes_and_the_text() {
    let picture = Plot::map(&moebius()).title("Title").draw().unwrap();
    let pixels = tiny_skia::Pixmap::decode_png(&picture.to_png()).unwrap();
    let (fill, hole) = Drawing(picture.to_svg()).shapes(Some(0), "holes").remove(0);
    // Two pixels to one, below the title's 36.
    let at = 2.0 * (extent(&hole).0 + C::new(0.0, 36.0));
    let colour = pixels.pixel(at.re as u32, at.im as u32).unwrap();
    assert_eq!(format!("#{:02x}{:02x}{:02x}", colour.red(), colour.green(), colour.blue()), fill);
    let title_rows = &pixels.pixels()[..72 * pixels.width() as usize];
    assert!(title_rows.iter().filter(|pixel| pixel.red() < 128).count() > 200);
}

#[test]
fn a_grid_line_along_a_side_ends_with_the_side() {
    let house = [(-3.0, -2.0), (3.0, -2.0), (3.0, 0.8), (0.0, 2.6), (-3.0, 0.8)].map(|(x, y)| C::new(x, y));
    let drawing = Drawing::of(Plot::map(&solve(Region::bounded(Curve::polygon(house), []))).grid(Grid::Rectangular));
    let (center, half_width) = extent(&drawing.lines(Some(0), "outer")[0]);
    for pixel in drawing.lines(Some(0), "grid").concat() {
        let z = (pixel - center).conj() * (3.0 / half_width) + C::new(0.0, 0.3);
        assert!(z.re.abs() < 3.01 && z.im > -2.01 && z.im < 2.61 - 0.6 * z.re.abs(), "{z}");
    }
}

#[test]
fn a_ring_has_round_equipotentials_at_equal_steps_and_radial_field_lines() {
    let ring = Region::bounded(Curve::circle(C::ZERO, 1.0), [Curve::circle(C::ZERO, 0.25)]).unwrap();
    let potential = Solver::new().tolerance(1e-7).harmonic_measure(&ring, koebe::Boundary::Hole(0)).unwrap();
    let drawing = Drawing::of(Plot::potential(&potential));
    let (center, zoom) = extent(&drawing.lines(Some(0), "outer")[0]);
    let equipotentials = drawing.lines(Some(0), "equipotentials");
    assert_eq!(equipotentials.len(), 16);
    for pixel in equipotentials.iter().flatten() {
        let step = 16.0 * ((pixel - center).norm() / zoom).log(0.25) - 0.5;
        assert!((step - step.round()).abs() < 0.03, "{step} at {pixel}");
    }
    // With the equipotentials they make squares.
    let field_lines = drawing.lines(Some(0), "field-lines");
    assert_eq!(field_lines.len(), (16.0 * std::f64::consts::TAU / 4f64.ln()).round() as usize);
    for line in &field_lines {
        let [start, end] = [line[0], line[line.len() - 1]].map(|pixel| (pixel - center) / zoom);
        assert!((4.0 * start - end).norm() < 0.01 && (end.norm() - 1.0).abs() < 0.002, "{start} to {end}");
    }
}
