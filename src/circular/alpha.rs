//! Moving α, where the caller gave none and the deepest point does not serve.
//!
//! The maps for two α differ by a Möbius transformation of the disc. If α moves to the point whose image is a, the
//! circle (c, r) gets the radius r(1 − |a|²)/(|1 − āc|² − |a|²r²). So one map, even a rough one, tells where the
//! smallest circle would be largest. Only points of the medial axis are considered, as α must keep clear of the curves.

use num_complex::Complex64;

use super::check::Cause;
use crate::circular::map::CircularMap;
use crate::geometry::Region;
use crate::numerics::{Bounds, Circle, parallel};
use crate::{Error, Result};

/// Unless a move enlarges the smallest circle this much, α was not what spoiled the map.
const FIRST_GAIN: f64 = 2.0;

/// A map that holds is solved again for this gain.
const FURTHER_GAIN: f64 = 1.5;

/// A jump towards the holes, a move to the best place, and two more where the circles were too rough to find it.
const MAX_MOVES: usize = 4;

/// A radius, or a distance from the unit circle, that is smaller than this is mostly rounding.
const RESOLVED: f64 = 1e-15;

/// A point's image must lie this far inside the unit circle to predict the circles to a few digits.
const TRUSTED: f64 = 1e-12;

/// Fewer places are judged faster than a job is handed over.
const PLACES_A_JOB: usize = 64;

type Solve<'a> = &'a dyn Fn(&Region) -> Result<CircularMap>;

/// The map at the region's own α or at its deepest point; if the latter fails, at a better place.
pub(super) fn solve_moving(region: &Region, solve: Solve) -> Result<CircularMap> {
    let outcome = solve(region);
    let Err(Error::ToleranceNotMet(shortfall)) = &outcome else { return outcome };
    if matches!(shortfall.cause(), Cause::NodeLimit | Cause::Cusp) {
        return outcome;
    }
    search(region, shortfall.map(), solve)?.map_or(outcome, Ok)
}

/// A map that meets the tolerance at a better α than `spoiled` has, if α is free and there is one.
fn search(region: &Region, spoiled: Option<&CircularMap>, solve: Solve) -> Result<Option<CircularMap>> {
    if region.alpha().is_some() || region.outer().is_none() || region.holes().is_empty() {
        return Ok(None);
    }
    let places = region.medial_points();
    let mut next = match spoiled.filter(|map| map.circles().iter().all(|circle| circle.radius > RESOLVED)) {
        Some(map) => better_place(map, &places, FIRST_GAIN),
        None => amid_holes(region, &places),
    };
    let mut best = None;
    for _ in 0..MAX_MOVES {
        let Some(place) = next else { break };
        log::info!("alpha moves to {}", region.frame().to_user(place));
        next = match solve(&region.with_default_alpha(place)) {
            Ok(map) => better_place(best.insert(map), &places, FURTHER_GAIN),
            Err(Error::ToleranceNotMet(shortfall)) => {
                shortfall.map().and_then(|map| better_place(map, &places, FIRST_GAIN))
            }
            Err(Error::OutOfMemory { .. }) => None,
            Err(error) => return Err(error),
        };
    }
    Ok(best)
}

/// The place that makes the smallest circle largest, if that is `gain` times what it is in `map`.
fn better_place(map: &CircularMap, places: &[Complex64], gain: f64) -> Option<Complex64> {
    let frame = map.region().frame();
    let images = map.eval(&places.iter().map(|&place| frame.to_user(place)).collect::<Vec<_>>());
    let radii = parallel::map(images.len(), PLACES_A_JOB, |index| smallest_radius(map.circles(), images[index]));
    let trusted = (0..places.len()).filter(|&index| 1.0 - images[index].norm() > TRUSTED);
    let best = trusted.max_by(|&a, &b| radii[a].total_cmp(&radii[b]))?;
    (radii[best] > gain * smallest_radius(map.circles(), Complex64::ZERO)).then_some(places[best])
}

/// The radius of the smallest circle once `a` is moved to 0.
fn smallest_radius(circles: &[Circle], a: Complex64) -> f64 {
    let moved = |circle: &Circle| {
        let radius = circle.radius.max(RESOLVED);
        radius * (1.0 - a.norm_sqr()) / ((1.0 - a.conj() * circle.center).norm_sqr() - a.norm_sqr() * radius * radius)
    };
    circles.iter().map(moved).fold(1.0, f64::min)
}

/// The place nearest to the middle of the holes, for a start where no map can tell.
fn amid_holes(region: &Region, places: &[Complex64]) -> Option<Complex64> {
    let holes = &region.local()[..region.holes().len()];
    let middle = holes.iter().map(|hole| hole.bounds()).fold(Bounds::EMPTY, Bounds::union).center();
    places.iter().copied().min_by(|a, b| (a - middle).norm_sqr().total_cmp(&(b - middle).norm_sqr()))
}

impl CircularMap {
    /// Whether the solver moved [`alpha`](Self::alpha) from the point far from the boundary that it tries first.
    /// A saved map keeps its α, but not this.
    pub fn alpha_was_moved(&self) -> bool {
        self.region().alpha().is_none() && self.region().default_alpha().is_some()
    }
}
