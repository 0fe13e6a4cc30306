//! The map onto a canonical region, and its public methods.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::forms::{self, filled};
use super::rectangle::Rectangle;
use super::request::{Canonical, Form};
use super::ring::Ring;
use super::slit::Slit;
use super::slit_map::SlitMap;
use crate::boundary::{Driver, Effort};
use crate::circular::map::GRAIN;
use crate::circular::{Cause, Shortfall, Solver};
use crate::geometry::Region;
use crate::numerics::{NOWHERE, parallel};
use crate::{Error, Result};

/// A grid of more points than this is taken for a mistake: it would fill gigabytes. It is a documented limit.
const MAX_GRID_POINTS: usize = 100_000_000;
/// A point this many times the error outside the image has no preimage. Fitted for speed alone.
const CLEAR: f64 = 100.0;

/// The conformal map from a region onto a [`Canonical`] one. Cloning is cheap.
///
/// Values are accurate up to and on the boundary, and are NaN for a point outside. They are computed on the CPU.
///
/// ```
/// use koebe::{Canonical, Complex64, Curve, Region, Solver};
///
/// // The outside of the unit circle, onto that of a segment: z + 1/z.
/// let region = Region::unbounded([Curve::circle(Complex64::ZERO, 1.0)])?;
/// let map = Solver::new().canonical(&region, &Canonical::parallel(0.0))?;
/// assert!((map.slits()[0].ends()[1] - 2.0).norm() < 1e-10);
/// assert!((map.eval(&[Complex64::new(2.0, 0.0)])[0] - 2.5).norm() < 1e-10);
/// assert!((map.inverse(&[Complex64::new(2.5, 0.0)])[0] - 2.0).norm() < 1e-10);
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone)]
pub struct CanonicalMap(Arc<Parts>);

struct Parts {
    region: Region,
    form: Form,
    stages: Stages,
    slits: Vec<Slit>,
    alpha: Option<Complex64>,
    /// The points that go to infinity, and their images.
    poles: Vec<(Complex64, Complex64)>,
}

enum Stages {
    Slits(Box<SlitMap>),
    Rectangle(Box<Rectangle>),
    Ring(Box<Ring>),
}

impl Solver {
    /// The map of `region` onto a canonical region.
    ///
    /// The tolerance bounds the error of values and slits, relative to the size of the image or to the value if that is
    /// larger. It bounds the relative error of a modulus.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] for a point that is not where it has to be; [`Error::NotApplicable`] if the form needs an
    /// outer curve and there is none; and as [`Self::dirichlet`].
    pub fn canonical(&self, region: &Region, onto: &Canonical) -> Result<CanonicalMap> {
        Ok(canonical(self, region, onto).map_err(Error::into_released)?.0)
    }
}

/// [`Solver::canonical`], and the work that it took.
pub fn canonical(solver: &Solver, region: &Region, onto: &Canonical) -> Result<(CanonicalMap, Effort)> {
    let angles = onto.angles(region)?;
    let (parts, effort) = solver.with_driver(|driver| Parts::new(driver, region, onto, &angles))?;
    let map = CanonicalMap(parts.into());
    let effort = Effort { error_estimate: map.error_estimate(), ..effort };
    Ok((map, effort))
}

impl Parts {
    fn new(driver: Driver, region: &Region, onto: &Canonical, angles: &[Option<f64>]) -> Result<Self> {
        let (&Canonical { form, pole, .. }, infinity) = (onto, Complex64::from(f64::INFINITY));
        let mut poles: Vec<_> = pole.iter().map(|&pole| (pole, infinity)).collect();
        let map = match form {
            Form::Straight => forms::straight(driver, region, pole, angles)?,
            Form::Spiral { zero } => forms::spiral(driver, region, zero, pole, angles)?,
            Form::Disc => forms::disc(driver, region, angles)?,
            Form::Annulus { inner } => forms::annulus(driver, region, inner, region.alpha(), angles, 1.0)?,
            Form::HalfPlane { end } => {
                poles.push((end, infinity));
                forms::half_plane(driver, region, region.outer_parameter(end, "end")?, angles)?
            }
            Form::Strip { ends } => {
                poles.extend([(ends[0], -infinity), (ends[1], infinity)]);
                let ends = [region.outer_parameter(ends[0], "end")?, region.outer_parameter(ends[1], "end")?];
                if ends[0] == ends[1] {
                    return Err(Error::InvalidInput("the two ends of a strip must differ".into()));
                }
                let transform = driver.transform(region, None)?;
                let middle = region.alpha().or(transform.center()).unwrap_or_default();
                forms::strip(driver, transform, ends, middle, angles, 1.0)?
            }
            Form::Rectangle { corners } => return Self::rectangle(driver, region, corners),
        };
        let alpha = region.alpha().or(map.transform.center()).filter(|_| pole.is_none());
        Ok(Self {
            region: region.clone(),
            form,
            slits: map.slits(angles),
            stages: Stages::Slits(map.into()),
            alpha,
            poles,
        })
    }

    fn rectangle(driver: Driver, region: &Region, corners: [Complex64; 4]) -> Result<Self> {
        let [a, b, c, d] = corners.map(|corner| region.outer_parameter(corner, "corner"));
        let (stages, slits, error) = if region.holes().is_empty() {
            let rectangle = Rectangle::new(driver, &filled(region)?, [a?, b?, c?, d?], 1.0)?;
            let error = rectangle.error;
            (Stages::Rectangle(rectangle.into()), Vec::new(), error)
        } else {
            let (ring, slits) = Ring::new(driver, region, [a?, b?, c?, d?])?;
            let error = ring.error;
            (Stages::Ring(ring.into()), slits, error)
        };
        // Two strips that each hold the tolerance disagree on the modulus only if rounding has moved corners that lie close.
        if !driver.accepts(error) {
            return Err(Shortfall::of("the map", Cause::Rounding, driver.options.tolerance)
                .with_residual(error)
                .into());
        }
        Ok(Self {
            region: region.clone(),
            form: Form::Rectangle { corners },
            stages,
            slits,
            alpha: None,
            poles: Vec::new(),
        })
    }
}

impl CanonicalMap {
    /// The images of the holes that become slits, in their order, and then that of the outer curve if it does.
    pub fn slits(&self) -> &[Slit] {
        &self.0.slits
    }

    /// The q of the image q < |w| < 1, or `None` if the image is no annulus.
    pub fn inner_radius(&self) -> Option<f64> {
        let (Form::Annulus { inner }, Stages::Slits(map)) = (self.0.form, &self.0.stages) else { return None };
        Some(map.radius(inner) * map.factor.norm())
    }

    /// The height h of the image, a rectangle of width 1, or `None` if the image is no rectangle.
    pub fn modulus(&self) -> Option<f64> {
        match &self.0.stages {
            Stages::Slits(_) => None,
            Stages::Rectangle(rectangle) => Some(rectangle.height),
            Stages::Ring(ring) => Some(ring.height),
        }
    }

    /// The point that normalises a disc, an annulus, a half-plane or a strip: the region's α, or else its deepest point.
    pub fn alpha(&self) -> Option<Complex64> {
        self.0.alpha
    }

    /// The estimated error, in the units of the tolerance.
    pub fn error_estimate(&self) -> f64 {
        match &self.0.stages {
            Stages::Slits(map) => map.solution.error,
            Stages::Rectangle(rectangle) => rectangle.error,
            Stages::Ring(ring) => ring.error,
        }
    }

    /// The region that is mapped.
    pub fn region(&self) -> &Region {
        &self.0.region
    }

    /// The map at each point; infinite at a pole or an end.
    pub fn eval(&self, points: &[Complex64]) -> Vec<Complex64> {
        parallel::map(points.len(), GRAIN, |j| self.forward(points[j], false)[0])
    }

    /// The map's derivative at each point; NaN outside the region, and where no digit of it holds.
    ///
    /// On the boundary it has two or three digits fewer than the map. Beside a corner it loses one more for each factor of 10 by
    /// which the point comes nearer.
    pub fn derivative(&self, points: &[Complex64]) -> Vec<Complex64> {
        parallel::map(points.len(), GRAIN, |j| self.forward(points[j], true)[1])
    }

    /// The inverse at each point of the image. A point of a slit has two preimages, and gets either.
    ///
    /// Its error is the map's over the derivative. Where that leaves the point uncertain by more than 1e-3 of the region's
    /// size, as deep in a pocket, the result is NaN.
    pub fn inverse(&self, images: &[Complex64]) -> Vec<Complex64> {
        match &self.0.stages {
            Stages::Slits(map) => _ = map.prepare_backward(),
            Stages::Rectangle(rectangle) => rectangle.prepare_backward(),
            Stages::Ring(ring) => ring.prepare_backward(),
        }
        parallel::map(images.len(), GRAIN / 8, |j| match &self.0.stages {
            Stages::Slits(_) if self.is_clear_of(images[j]) => NOWHERE,
            Stages::Slits(map) => map.backward(images[j], true),
            Stages::Rectangle(rectangle) => rectangle.backward(images[j]),
            Stages::Ring(ring) => ring.backward(images[j]),
        })
    }

    /// An orthogonal grid in the region: the [`inverse`](Self::inverse) of so many equally spaced points across a
    /// rectangle and up it, sides included. They come row by row, from the first corner.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`] for any other canonical region; [`Error::InvalidInput`] for fewer than 2 points either
    /// way, or more than 100,000,000 in all.
    pub fn grid(&self, columns: usize, rows: usize) -> Result<Vec<Complex64>> {
        let height =
            self.modulus().ok_or_else(|| Error::NotApplicable("a grid needs the map onto a rectangle".into()))?;
        if columns.min(rows) < 2 || columns.saturating_mul(rows) > MAX_GRID_POINTS {
            return Err(Error::InvalidInput(format!(
                "a grid needs 2 points or more each way, and at most {MAX_GRID_POINTS} in all, but has {columns} by {rows}"
            )));
        }
        let share = |index: usize, count: usize| index as f64 / (count - 1) as f64;
        let image = |j: usize| Complex64::new(share(j % columns, columns), height * share(j / columns, rows));
        Ok(self.inverse(&parallel::tabulate(columns * rows, image)))
    }

    pub(crate) fn form(&self) -> Form {
        self.0.form
    }

    /// The points that go to infinity.
    pub(crate) fn poles(&self) -> impl Iterator<Item = Complex64> {
        self.0.poles.iter().map(|pole| pole.0)
    }

    /// Whether a point lies so far outside the image that no search need be spent on it.
    fn is_clear_of(&self, w: Complex64) -> bool {
        let margin = CLEAR * self.error_estimate().max(f64::EPSILON) * w.norm().max(1.0);
        match self.0.form {
            Form::Disc | Form::Annulus { .. } => {
                w.norm() > 1.0 + margin || w.norm() < self.inner_radius().unwrap_or(0.0) * (1.0 - margin)
            }
            Form::HalfPlane { .. } => w.im < -margin,
            Form::Strip { .. } => w.im < -margin || w.im > 1.0 + margin,
            _ => false,
        }
    }

    fn forward(&self, point: Complex64, derivative: bool) -> [Complex64; 2] {
        if let Some(&(_, image)) = self.0.poles.iter().find(|pole| pole.0 == point) {
            return [image, f64::INFINITY.into()];
        }
        match &self.0.stages {
            Stages::Slits(map) => map.forward(point, derivative),
            Stages::Rectangle(rectangle) => rectangle.forward(point, derivative),
            Stages::Ring(ring) => ring.forward(point, derivative),
        }
    }
}

impl fmt::Debug for CanonicalMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("CanonicalMap").field("form", &self.0.form))
            .field("slits", &self.0.slits)
            .field("error_estimate", &self.error_estimate())
            .finish_non_exhaustive()
    }
}
