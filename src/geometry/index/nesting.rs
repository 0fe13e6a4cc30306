//! Which curve lies in which, for curves that are not yet known to bound a region.

use super::outline::Outlines;
use crate::geometry::curve::Curve;
use crate::numerics::parallel;

/// The points of a curve that vote on what surrounds it. Where curves touch or cross, one point could mislead. Fitted:
/// `nesting_copes_with_curves_that_bound_no_region`.
const VOTERS: usize = 7;

/// For each curve, the smallest of the larger curves that surround most of it. A faulty curve has none and is none.
pub(crate) fn nesting(curves: &[Curve]) -> Vec<Option<usize>> {
    let mut parents = vec![None; curves.len()];
    let (indices, sound): (Vec<usize>, Vec<Curve>) =
        curves.iter().cloned().enumerate().filter(|(_, curve)| curve.fault().is_none()).unzip();
    if sound.len() > 1 {
        let outlines = Outlines::new(&sound, None);
        let found: Vec<Option<usize>> = parallel::map(sound.len(), 16, |i| parent(&outlines, i));
        for (&index, parent) in indices.iter().zip(found) {
            parents[index] = parent.map(|parent| indices[parent]);
        }
    }
    parents
}

fn parent(outlines: &Outlines, index: usize) -> Option<usize> {
    let (own, area) = (&outlines.all[index], |index: usize| outlines.all[index].area.abs());
    let voters: [_; VOTERS] =
        std::array::from_fn(|i| own.curve.point(std::f64::consts::TAU * (i as f64 + 0.5) / VOTERS as f64));
    let mut candidates = Vec::new();
    // A majority of the voters includes one of the first half.
    for &voter in &voters[..=VOTERS / 2] {
        outlines.visit_around(voter, 0.0, |other, _| candidates.extend((area(other) > area(index)).then_some(other)));
    }
    candidates.sort_by(|&a, &b| area(a).total_cmp(&area(b)).then(a.cmp(&b)));
    candidates.dedup();
    candidates.into_iter().find(|&candidate| {
        let other = &outlines.all[candidate];
        let sides = voters.iter().map(|&voter| other.side(voter, own.resolution.max(other.resolution)));
        sides.filter(|side| !side.close).map(|side| if side.inside { 1 } else { -1 }).sum::<i32>() > 0
    })
}
