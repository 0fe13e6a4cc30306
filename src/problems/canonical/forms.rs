//! The seed and the normalisation of each slit region.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::end::{End, after};
use super::seed::{OuterStrip, Seed};
use super::slit_map::SlitMap;
use crate::Result;
use crate::boundary::{Driver, Transform};
use crate::geometry::{Chord, PieceParameter, Region};
use crate::numerics::length;

/// The points of a circle whose mean gives a function's constant term. Derived: it has half the radius that it could, so that is
/// exact to 2 to the minus this power.
const MEAN_POINTS: usize = 56;

/// The region without its holes.
pub(super) fn filled(region: &Region) -> Result<Region> {
    if region.holes().is_empty() {
        return Ok(region.clone());
    }
    Region::trusted(region.outer().cloned(), Vec::new(), None, region.frame())
}

impl OuterStrip for SlitMap {
    fn forward(&self, point: Complex64, is_checked: bool) -> [Complex64; 2] {
        match self.transform.admit(point).filter(|_| !is_checked) {
            Some((u, stretch)) => {
                let [value, derivative] = self.raw(u, None, true);
                [self.normalise(value), self.factor * derivative * stretch]
            }
            None => self.forward(point, true),
        }
    }

    fn backward(&self, image: Complex64) -> Complex64 {
        self.backward(image, false)
    }
}

type Angles<'a> = &'a [Option<f64>];

pub(super) fn straight(driver: Driver, region: &Region, pole: Option<Complex64>, angles: Angles) -> Result<SlitMap> {
    let transform = driver.transform(region, pole)?;
    let (seed, frame) = (Seed::Pole(transform.finite_image(pole)), region.frame());
    let map = SlitMap::new(driver, transform, seed, angles, 1.0)?;
    let Some(pole) = pole else { return Ok(SlitMap { factor: frame.scale.into(), offset: frame.origin, ..map }) };
    let map = SlitMap { factor: map.residue(pole).finv(), ..map };
    let room = region.nearest(frame.to_local(pole), f64::INFINITY, |_| true).map_or(0.0, |foot| foot.distance);
    let regular = |k: usize| {
        let point = pole + Complex64::from_polar(0.5 * room * frame.scale, TAU * k as f64 / MEAN_POINTS as f64);
        map.forward(point, false)[0] - (point - pole).finv()
    };
    let offset = -(0..MEAN_POINTS).map(regular).sum::<Complex64>() / MEAN_POINTS as f64;
    Ok(SlitMap { offset, ..map })
}

pub(super) fn spiral(
    driver: Driver,
    region: &Region,
    zero: Complex64,
    pole: Option<Complex64>,
    angles: Angles,
) -> Result<SlitMap> {
    let transform = driver.transform(region, pole)?;
    let seed = Seed::Ratio { zero: transform.finite_image(Some(zero)), pole: transform.finite_image(pole) };
    let map = SlitMap::new(driver, transform, seed, angles, 1.0)?;
    Ok(SlitMap { factor: pole.map_or(region.frame().scale.into(), |pole| map.residue(pole).finv()), ..map })
}

pub(super) fn disc(driver: Driver, region: &Region, angles: Angles) -> Result<SlitMap> {
    let transform = driver.transform(region, region.alpha())?;
    let seed = Seed::Ratio { zero: None, pole: Some(transform.inner(angles.len() - 1)) };
    let map = SlitMap::new(driver, transform, seed, angles, 1.0)?;
    Ok(SlitMap { factor: map.radius(angles.len() - 1).recip().into(), ..map })
}

/// `positive` is the point that goes to the positive axis, if that is not the deepest.
pub(super) fn annulus(
    driver: Driver,
    region: &Region,
    inner: usize,
    positive: Option<Complex64>,
    angles: Angles,
    margin: f64,
) -> Result<SlitMap> {
    let (transform, outer) = (driver.transform(region, None)?, angles.len() - 1);
    let seed = Seed::Ratio { zero: Some(transform.inner(inner)), pole: Some(transform.inner(outer)) };
    let map = SlitMap::new(driver, transform, seed, angles, margin)?;
    let angle = positive.map_or(0.0, |point| map.forward(point, false)[0].arg());
    Ok(SlitMap { factor: Complex64::from_polar(map.radius(outer).recip(), -angle), ..map })
}

/// `ends` are parameters of the outer curve, and `middle` is the point that goes to the imaginary axis.
pub(super) fn strip(
    driver: Driver,
    transform: Transform,
    ends: [f64; 2],
    middle: Complex64,
    angles: Angles,
    margin: f64,
) -> Result<SlitMap> {
    let (ends, opened, outer) =
        ([End::new(&transform, ends[0])?, End::new(&transform, ends[1])?], transform.opened(), angles.len() - 1);
    // The lower edge runs anticlockwise from the first end to the second.
    let [from, to] = if opened.anticlockwise(outer) { [0, 1] } else { [1, 0] }.map(|end| ends[end].parameter);
    let lower = transform
        .at_parameter(outer, from.advanced(0.5 * after(opened, from, to), opened.local()[outer].pieces().len()));
    let map = SlitMap::new(driver, transform, Seed::Ends(ends.into()), angles, margin)?;
    let offset = -Complex64::new(map.forward(middle, false)[0].re, map.raw(lower, None, false)[0].im);
    Ok(SlitMap { offset, ..map })
}

/// The seed is the half-plane of the outer curve alone, by way of a strip: that holds at a corner too.
pub(super) fn half_plane(driver: Driver, region: &Region, end: f64, angles: Angles) -> Result<SlitMap> {
    /// Derived: both maps add their errors, and the exponential multiplies the strip's by π.
    const MARGIN: f64 = 2.0;
    let (transform, whole) = (driver.transform(region, None)?, filled(region)?);
    let alpha = region.alpha().or(transform.center()).unwrap_or_default();
    let ends = [other_end(&whole, alpha, end), end];
    let outer = strip(driver, driver.transform(&whole, None)?, ends, alpha, &[None], PI * MARGIN)?;
    let error = outer.solution.error;
    let mut map = SlitMap::new(driver, transform, Seed::HalfPlane(Box::new(outer)), angles, MARGIN)?;
    map.solution.error = (map.solution.error + error) / MARGIN;
    let (image, level) = (map.forward(alpha, false)[0], map.solution.levels[angles.len() - 1]);
    let factor = (image.im - level).recip();
    Ok(SlitMap { factor: factor.into(), offset: -factor * Complex64::new(image.re, level), ..map })
}

impl SlitMap {
    /// The radius of a curve that becomes a circle about 0, before the normalisation.
    pub(super) fn radius(&self, curve: usize) -> f64 {
        (-self.solution.levels[curve]).exp()
    }

    /// The residue at its pole, before the normalisation.
    fn residue(&self, pole: Complex64) -> Complex64 {
        let position = self.transform.admit(pole).filter(|_| self.transform.center().is_none());
        let Some((position, stretch)) = position else { return self.transform.region().frame().scale.into() };
        match self.seed {
            Seed::Ratio { zero: Some(zero), .. } => {
                (position - zero) * self.solution.at(position, false).1[0].exp() / stretch
            }
            _ => stretch.finv(),
        }
    }
}

/// The parameter of a point near α and clear of the `end`. The two arcs between them then look about alike from α.
fn other_end(region: &Region, alpha: Complex64, end: f64) -> f64 {
    let (curve, z) = (&region.local()[0], region.frame().to_local(alpha));
    let (point, room) =
        (curve.point(end), region.nearest(z, f64::INFINITY, |_| true).map_or(0.0, |foot| foot.distance));
    let foot = region.nearest(z, f64::INFINITY, |chord: &Chord| chord.clearance(point) > 0.5 * room);
    // Within a chord it is at no corner.
    let chord = foot.and_then(|foot| {
        region.chords(0).iter().find(|chord| chord.piece == foot.piece && foot.s <= chord.s1).map(|chord| (chord, foot))
    });
    chord.map_or(end + PI, |(chord, foot)| {
        let inset = (chord.s1 - chord.s0) * (0.25 * room / length(chord.b - chord.a)).min(0.25);
        curve.parameter(PieceParameter::on(foot.piece, foot.s.clamp(chord.s0 + inset, chord.s1 - inset)))
    })
}
