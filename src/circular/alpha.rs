//! Moving α, where the caller gave none and the deepest point does not serve.
//!
//! Crowding spoils a map in two ways. Far down a channel from α, a hole gets a tiny circle. And if α lies in a pocket
//! of a hole, as inside a split ring, the rest of that curve and all other curves are crowded as seen from α. The outer
//! curve still becomes the unit circle, so the hole's circle passes close to 0, and errors grow with the inverse of
//! that clearance.
//!
//! The maps for two α differ by a Möbius transformation of the disc. If α moves to the point whose image is a, the
//! circle (c, r) becomes (c′, r′) with
//!
//! ```text
//! r′ = r(1 − |a|²)/D,    |c′|² − r′² = (|c − a|² − r²)/D,    D = |1 − āc|² − |a|²r².
//! ```
//!
//! So one map, even a rough one, predicts the radii and the clearances for every α. Only points of the medial axis are
//! considered, as α must keep clear of the curves.

use num_complex::Complex64;

use crate::circular::map::CircularMap;
use crate::discretize::Cause;
use crate::geometry::{MedialDisc, Region};
use crate::numerics::{Bounds, Circle, length, parallel};
use crate::{Error, Result};

// The constants are fitted; `tests/potential/alpha.rs` pins them.

/// Unless a move raises the [`merit`] by this factor, α was not what spoiled the map.
const FIRST_GAIN: f64 = 2.0;
/// A map that meets the tolerance is solved again for this factor.
const FURTHER_GAIN: f64 = 1.5;
/// Two starts, a move to the best point, and two more where the circles were too rough to find it.
const MAX_MOVES: usize = 5;
/// A clearance counts as much as a radius of this power of it: maps fail from a radius of about 1e-13, but from a
/// clearance of about 1e-3.
const CLEARANCE_POWER: i32 = 4;
/// A smaller radius is mostly rounding.
const RESOLVED: f64 = 1e-15;
/// A point's image must lie this far inside the unit circle to predict the circles to a few digits.
const TRUSTED: f64 = 1e-12;

type Solve<'a> = &'a dyn Fn(&Region) -> Result<CircularMap>;

/// The map at the region's own α or at its deepest point; if the latter fails, at a better point.
pub(super) fn solve_moving(region: &Region, solve: Solve) -> Result<CircularMap> {
    let outcome = solve(region);
    let Err(Error::ToleranceNotMet(shortfall)) = &outcome else { return outcome };
    let is_free = region.alpha().is_none() && region.outer().is_some() && !region.holes().is_empty();
    if !is_free || matches!(shortfall.cause(), Cause::NodeLimit | Cause::Cusp) {
        return outcome;
    }
    search(region, shortfall.map(), solve)?.map_or(outcome, Ok)
}

/// A map that meets the tolerance at a better α than `failed` has, if there is one.
fn search(region: &Region, failed: Option<&CircularMap>, solve: Solve) -> Result<Option<CircularMap>> {
    let discs = region.medial_discs();
    let mut starts = starts(region, &discs);
    let mut after_failure = |map: Option<&CircularMap>| match map.filter(|map| map.error_estimate() < 1.0) {
        Some(map) => better_point(map, &discs, FIRST_GAIN),
        None => starts.next(),
    };
    // From a circle that is lost in rounding, a start is a longer step than a prediction.
    let mut next = after_failure(failed.filter(|map| map.circles().iter().all(|circle| circle.radius > RESOLVED)));
    let mut best = None;
    for _ in 0..MAX_MOVES {
        let Some(point) = next else { break };
        log::info!("alpha moves to {}", region.frame().to_user(point));
        next = match solve(&region.with_default_alpha(point)) {
            Ok(map) => better_point(best.insert(map), &discs, FURTHER_GAIN),
            Err(Error::ToleranceNotMet(shortfall)) if best.is_none() => after_failure(shortfall.map()),
            Err(Error::ToleranceNotMet(_) | Error::OutOfMemory { .. }) => None,
            Err(error) => return Err(error),
        };
    }
    Ok(best)
}

/// Points to try where no map can tell: the one nearest to the middle of the holes, unless α has just failed there;
/// and the middle of the widest gap between a hole and the outer curve, which lies in no pocket of a hole.
fn starts(region: &Region, discs: &[MedialDisc]) -> impl Iterator<Item = Complex64> + use<> {
    let outer = region.holes().len();
    let middle = region.local()[..outer].iter().map(|hole| hole.bounds()).fold(Bounds::EMPTY, Bounds::union).center();
    let from_middle = |disc: &Circle| length(disc.center - middle);
    let amid_holes = discs.iter().map(|medial| medial.disc).min_by(|a, b| from_middle(a).total_cmp(&from_middle(b)));
    let gaps = discs.iter().filter(|medial| (medial.curves[0] == outer) != (medial.curves[1] == outer));
    let widest_gap = gaps.map(|medial| medial.disc).max_by(|a, b| a.radius.total_cmp(&b.radius));
    let failed = region.deep_point();
    [amid_holes, widest_gap]
        .into_iter()
        .flatten()
        .filter(move |disc| disc.distance(failed) > 0.0)
        .map(|disc| disc.center)
}

/// The centre with the highest merit, if that is `gain` times the merit of the map's own α.
fn better_point(map: &CircularMap, discs: &[MedialDisc], gain: f64) -> Option<Complex64> {
    let frame = map.region().frame();
    let images = map.eval(&discs.iter().map(|medial| frame.to_user(medial.disc.center)).collect::<Vec<_>>());
    let merits = parallel::map(images.len(), 64, |index| merit(map.circles(), images[index]));
    let trusted = (0..discs.len()).filter(|&index| 1.0 - images[index].norm() > TRUSTED);
    let best = trusted.max_by(|&a, &b| merits[a].total_cmp(&merits[b]))?;
    (merits[best] > gain * merit(map.circles(), Complex64::ZERO)).then_some(discs[best].disc.center)
}

/// Once `a` is moved to 0: the least of the circles' radii and of the powers of their clearances from 0.
fn merit(circles: &[Circle], a: Complex64) -> f64 {
    let moved = |circle: &Circle| {
        let (center, radius) = (circle.center, circle.radius.max(RESOLVED));
        let denominator = (1.0 - a.conj() * center).norm_sqr() - a.norm_sqr() * radius * radius;
        let power = (((center - a).norm_sqr() - radius * radius) / denominator).max(0.0);
        let radius = radius * (1.0 - a.norm_sqr()) / denominator;
        radius.min((power / ((power + radius * radius).sqrt() + radius)).powi(CLEARANCE_POWER))
    };
    circles.iter().map(moved).fold(1.0, f64::min)
}

impl CircularMap {
    /// Whether the solver moved [`alpha`](Self::alpha) from the point far from the boundary that it tries first.
    /// A saved map keeps its α, but not this.
    pub fn alpha_was_moved(&self) -> bool {
        self.region().alpha().is_none() && self.region().default_alpha().is_some()
    }
}
