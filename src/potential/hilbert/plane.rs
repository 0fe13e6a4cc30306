//! Every conversion between a region and the plane in which its boundary problems are solved.

use num_complex::Complex64;

use crate::boundary::{Inversion, Mesh, Nodes, Rules};
use crate::geometry::{Location, Region};
use crate::map::{bring_in, onto_boundary, precise_point};
use crate::numerics::{Bounds, Precise, length, parallel};
use crate::{Error, Result};

/// A point within this many sizes of the boundary is on it, as it is for the map.
const ON_BOUNDARY: f64 = 1e-12;
/// The farthest singularity, in sizes of the region; beyond it, squares may overflow.
const HORIZON: f64 = 1e100;

#[derive(Clone, Debug)]
pub(crate) struct Plane {
    pub(crate) region: Region,
    inversion: Inversion,
}

impl Plane {
    /// The plane in which a bounded region is least distorted, whatever its own α.
    pub(crate) fn new(region: &Region) -> Self {
        let alpha = region.outer().map(|_| region.frame().to_local(Self::deepest(region)));
        Self { region: region.clone(), inversion: Inversion { alpha } }
    }

    /// The point of a bounded region that goes to infinity.
    pub(crate) fn center(&self) -> Option<Complex64> {
        self.inversion.alpha.map(|alpha| self.region.frame().to_user(alpha))
    }

    fn deepest(region: &Region) -> Complex64 {
        region.frame().to_user(region.deep_point())
    }

    pub(crate) fn curves(&self) -> usize {
        self.region.local().len()
    }

    /// Rules for which each curve errs by about its share of `errors`, or the place and width of a gap that takes more
    /// nodes than the `limit`.
    pub(crate) fn rules(&self, errors: &[f64], limit: usize) -> Result<Rules, Option<(Complex64, f64)>> {
        Rules::adaptive(&self.region, self.inversion, errors, limit).map_err(|too_many| {
            too_many.gap.map(|gap| (self.region.frame().to_user(gap.place), gap.width * self.region.frame().scale))
        })
    }

    pub(crate) fn fixed_rules(&self, count: usize) -> Result<Rules> {
        Rules::fixed(&self.region, self.inversion, count)
    }

    pub(crate) fn mesh(&self, rules: Rules) -> Mesh {
        Mesh::new(&self.region, self.inversion, rules)
    }

    /// The size of a curve's image in a map of size 1. Rules take the function to vary by that much along it.
    pub(crate) fn prominence(&self, curve: usize) -> f64 {
        let bounds = Bounds::of(self.region.chords(curve).iter().map(|chord| chord.a));
        let reach = match self.inversion.alpha {
            Some(alpha) => length(bounds.center() - alpha),
            None => self.region.bounds().size() / self.region.frame().scale,
        };
        (bounds.size() / reach).min(1.0)
    }

    /// The place of a point of the closed region, and du/dz there; `None` for other points.
    pub(crate) fn admit(&self, point: Complex64) -> Option<(Precise, Complex64)> {
        let z = self.region.frame().to_local(point);
        let z = match self.region.locate(z) {
            Location::Inside => z,
            Location::Near(foot) => onto_boundary(z, &foot),
            Location::Outside => return None,
        };
        let u = self.inversion.precise_point(z.into());
        let u = if self.inversion.alpha.is_some() || u.high.l1_norm() > HORIZON { bring_in(u) } else { u };
        Some((u, self.inversion.derivative(u.high) / self.region.frame().scale))
    }

    /// The same for a point that must keep off the boundary; `name` says what it is.
    pub(crate) fn interior(&self, point: Complex64, name: &str) -> Result<(Precise, Complex64)> {
        let local = self.region.frame().to_local(point);
        let fault = match self.admit(point) {
            None => "is not inside the region".into(),
            Some(_) if local.norm() > HORIZON => format!("is more than {HORIZON:e} times the region's size away"),
            Some(_) if self.region.nearest(local, ON_BOUNDARY, |_| true).is_some() => {
                "is on the boundary: move it into the region".into()
            }
            Some(place) => return Ok(place),
        };
        Err(Error::InvalidInput(format!("the {name} at ({:?}, {:?}) {fault}", point.re, point.im)))
    }

    /// The place of a curve's point.
    pub(crate) fn on_curve(&self, curve: usize, t: f64) -> Precise {
        self.inversion.precise_point(precise_point(&self.region.local()[curve], t))
    }

    /// The region's point at a place.
    pub(crate) fn back(&self, u: Complex64) -> Complex64 {
        self.region.frame().to_user(self.inversion.back(u))
    }

    /// The region's points that nodes or probes stand for.
    pub(crate) fn points(&self, nodes: &Nodes) -> Vec<Complex64> {
        parallel::tabulate(nodes.len(), |j| self.back(nodes.high[j]))
    }

    /// How far rounding may have moved a node at this place.
    pub(crate) fn blur(&self, u: Complex64) -> f64 {
        f64::EPSILON * (length(u) + length(self.inversion.derivative(u)))
    }
}
