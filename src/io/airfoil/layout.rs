//! Telling airfoil tables from other lists of points: the layouts of Selig, Lednicer and MSES.

use num_complex::Complex64;

use super::edge::has_edge;
use crate::io::closing::extent;
use crate::io::table::{Break, Entry};

// These constants are fitted; `other_dat_files_are_point_lists` and `a_section_is_an_airfoil_at_any_angle` pin them.

/// No airfoil table has fewer points.
const MIN_POINTS: usize = 9;

/// Thickness and camber together, over the chord. The thickest wind-turbine roots are about 0.6.
const MAX_HEIGHT: f64 = 0.7;

/// That ratio where x runs from 0 to 1, as it does in few other lists. A circle still is no airfoil.
const MAX_UNIT_HEIGHT: f64 = 0.9;

/// How far, in chords, x may step the wrong way: the nose of a cambered section overhangs.
const OVERHANG: f64 = 0.02;

/// MSES and XFOIL put this row between two elements.
const ELEMENT_BREAK: Complex64 = Complex64::new(999.0, 999.0);

/// The signs that make a list in Selig's order an airfoil.
const ENOUGH_SIGNS: usize = 2;

/// The file's elements, each from the trailing edge round the nose and back; `None` if it is not an airfoil table.
///
/// `hints` counts the signs other than the shape: the extension `.dat`, and a title. Ordinary point lists have
/// those too, so it takes two signs, of which a sharp trailing edge is one. Lednicer's layout is sign enough, and so
/// is a camber line.
pub(crate) fn elements(entries: &[Entry], hints: usize, warnings: &mut Vec<String>) -> Option<Vec<Vec<Complex64>>> {
    if entries.len() < MIN_POINTS || !entries.iter().all(|entry| entry.point.is_finite()) {
        return None;
    }
    if let Some(joined) = lednicer(entries, hints, warnings) {
        return Some(vec![joined]);
    }
    if entries.iter().any(|entry| entry.point == ELEMENT_BREAK) {
        // One plain section vouches for the others, which may have coves.
        let parts = entries.split(|entry| entry.point == ELEMENT_BREAK).filter(|part| !part.is_empty());
        let elements: Vec<Vec<Complex64>> = parts.map(points_of).collect();
        return elements.iter().any(|element| is_airfoil(element, hints + 1)).then_some(elements);
    }
    // A blank row may fall within a section, as at its nose, or between two.
    sections(entries.chunk_by(|_, next| next.gap != Break::NewCurve), hints, warnings)
        .or_else(|| sections(entries.chunk_by(|_, next| next.gap == Break::None), hints, warnings))
}

fn points_of(entries: &[Entry]) -> Vec<Complex64> {
    entries.iter().map(|entry| entry.point).collect()
}

/// The blocks as sections, if each is one, or a line from the first one's nose to its tail.
fn sections<'a>(
    mut blocks: impl Iterator<Item = &'a [Entry]>,
    hints: usize,
    warnings: &mut Vec<String>,
) -> Option<Vec<Vec<Complex64>>> {
    let first = points_of(blocks.next()?);
    let (nose, tail) = nose_and_tail(&first);
    let is_at =
        |entry: &Entry, position: Complex64| (entry.point - position).norm() <= 2.0 * OVERHANG * (tail - nose).norm();
    let (lines, others): (Vec<&[Entry]>, Vec<&[Entry]>) = blocks.partition(|block| {
        let (start, end) = (&block[0], &block[block.len() - 1]);
        (is_at(start, nose) && is_at(end, tail)) || (is_at(start, tail) && is_at(end, nose))
    });
    let hints = if lines.is_empty() { hints } else { ENOUGH_SIGNS };
    let elements: Vec<Vec<Complex64>> = std::iter::once(first).chain(others.into_iter().map(points_of)).collect();
    elements.iter().all(|element| is_airfoil(element, hints)).then_some(())?;
    warnings.extend(lines.iter().map(|line| {
        let (from, to) = (line[0].line, line[line.len() - 1].line);
        format!("lines {from}–{to} run from the nose to the tail, as a camber or chord line does, and are left out")
    }));
    Some(elements)
}

fn is_airfoil(points: &[Complex64], hints: usize) -> bool {
    if points.len() < MIN_POINTS {
        return false;
    }
    // Many shapes are flat along some line, so a tilted one must have the edge.
    let has_edge = has_edge(points);
    hints + usize::from(has_edge) >= ENOUGH_SIGNS && (is_selig(points) || (has_edge && is_selig(&levelled(points))))
}

/// The point that is farthest from the tail, and the tail, midway between the list's ends.
pub(super) fn nose_and_tail(points: &[Complex64]) -> (Complex64, Complex64) {
    let tail = (points[0] + points[points.len() - 1]) / 2.0;
    let farthest = points.iter().max_by(|a, b| (*a - tail).norm().total_cmp(&(*b - tail).norm()));
    (*farthest.unwrap_or(&tail), tail)
}

/// The section with its nose at 0 and its tail at 1.
pub(super) fn levelled(points: &[Complex64]) -> Vec<Complex64> {
    let (nose, tail) = nose_and_tail(points);
    points.iter().map(|z| (z - nose) / (tail - nose)).collect()
}

/// Lednicer's table, with or without its line of counts, in Selig's order.
fn lednicer(entries: &[Entry], hints: usize, warnings: &mut Vec<String>) -> Option<Vec<Complex64>> {
    let counts = entries[0].point;
    let has_counts = [counts.re, counts.im].iter().all(|count| count.fract() == 0.0 && *count >= 2.0);
    let joined = join_surfaces(&points_of(&entries[usize::from(has_counts)..]))?;
    // Only the sum is checked: some published files have the two counts the wrong way round.
    let (stated, found) = (counts.re + counts.im, entries.len() - 1);
    let miscounted = has_counts && stated != found as f64;
    if hints > 0 && miscounted {
        warnings.push(format!("line {} announces {stated} points, but {found} follow", entries[0].line));
    }
    (hints > 0 || (has_counts && !miscounted)).then_some(joined)
}

/// Two surfaces, each from the nose to the tail, in Selig's order.
fn join_surfaces(points: &[Complex64]) -> Option<Vec<Complex64>> {
    let chord = extent(points.iter().copied());
    let mut steps_back = (1..points.len()).filter(|&i| points[i].re < points[i - 1].re - OVERHANG * chord);
    let second = steps_back.next().filter(|_| steps_back.next().is_none())?;
    let joined: Vec<Complex64> = points[..second].iter().rev().chain(&points[second..]).copied().collect();
    ((points[0] - points[second]).norm() <= 2.0 * OVERHANG * chord && is_selig(&joined)).then_some(joined)
}

/// Whether x falls and then rises, over a flat shape whose two ends lie in its rear half.
pub(super) fn is_selig(points: &[Complex64]) -> bool {
    if points.len() < MIN_POINTS {
        return false;
    }
    let nose = (0..points.len()).min_by(|&i, &j| points[i].re.total_cmp(&points[j].re)).unwrap_or(0);
    let chord = extent(points.iter().map(|z| z.re.into()));
    let is_unit = points[nose].re.abs().max((chord - 1.0).abs()) <= OVERHANG;
    let step_is_right =
        |i: usize| (points[i + 1].re - points[i].re) * if i < nose { -1.0 } else { 1.0 } >= -OVERHANG * chord;
    extent(points.iter().map(|z| z.im.into())) <= if is_unit { MAX_UNIT_HEIGHT } else { MAX_HEIGHT } * chord
        && (0..points.len() - 1).all(step_is_right)
        && [0, points.len() - 1].iter().all(|&end| points[end].re - points[nose].re > chord / 2.0)
}
