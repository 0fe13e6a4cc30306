//! Naming the cause when a solve falls short.

use super::attempt::Attempt;
use super::shortfall::{Cause, Shortfall};
use crate::discretize::{Gap, Inversion, Plane};
use crate::numerics::Arrange;

/// A gap is to blame if it is below this width in the region's frame, or amplifies errors this much.
const NARROW_WIDTH: f64 = 1e-5;
const NARROW_AMPLIFICATION: f64 = 30.0;
/// An error below this, before amplification, is rounding: a device without f64 sums to about 4e-14.
const ROUNDING_LEVEL: f64 = 2e-12;

/// A limit of the caller's that was reached.
#[derive(Clone)]
pub(crate) enum Limit {
    Nodes(usize),
    Sweeps(usize),
    /// Finer nodes would not fit, as this says.
    Memory(String),
}

/// What went wrong besides the best attempt.
#[derive(Default)]
pub(crate) struct Trouble {
    pub(crate) limit: Option<Limit>,
    /// The narrowest gap met before the nodes ran out.
    pub(crate) gap: Option<Gap>,
}

impl Trouble {
    /// The shortfall, without its map.
    pub(crate) fn diagnose(self, plane: &Plane, best: Option<&Attempt>, tolerance: f64) -> Shortfall {
        let limit = self.limit.clone().map(|limit| match limit {
            Limit::Memory(message) => message,
            Limit::Nodes(count) => format!("the limit of {count} nodes was reached; it can be raised"),
            Limit::Sweeps(count) => format!("the limit of {count} sweeps was reached; it can be raised"),
        });
        let (cause, mut curves, place) = self.cause(plane.inversion, best);
        let (region, place) = (&plane.given, place.map(|z| plane.close(z).0));
        curves.arrange_by(Ord::cmp);
        curves.dedup();
        let boundaries = curves.into_iter().map(|curve| region.boundary(curve)).collect();
        Shortfall { cause, boundaries, place: place.map(|z| region.frame().to_user(z)), tolerance, limit, map: None }
    }

    fn cause(
        &self,
        inversion: Inversion,
        best: Option<&Attempt>,
    ) -> (Cause, Vec<usize>, Option<num_complex::Complex64>) {
        let curve_meshes = best.map_or(&[][..], |best| &best.mesh.curves);
        if let Some((curve, place)) =
            curve_meshes.iter().enumerate().find_map(|(curve, curve_mesh)| Some((curve, curve_mesh.cusp?)))
        {
            return (Cause::Cusp, vec![curve], Some(place));
        }
        let gaps = curve_meshes.iter().filter_map(|curve_mesh| curve_mesh.narrowest).chain(self.gap);
        if let Some(gap) = gaps.filter(|gap| gap.width < NARROW_WIDTH).min_by(|a, b| a.width.total_cmp(&b.width))
            && best.is_none_or(|best| best.estimate.error > ROUNDING_LEVEL)
        {
            return (Cause::NarrowGap, gap.curves.to_vec(), Some(gap.place));
        }
        let curves = best.map_or(&[][..], |best| &best.estimate.curves).iter().enumerate();
        let place = |node: usize| best.map(|best| inversion.back(best.mesh.probes.high[node]));
        let collapsed = curves.clone().filter(|(_, error)| error.collapsed && error.size.is_finite());
        if let (None, Some((curve, error))) = (&self.limit, collapsed.min_by(|a, b| a.1.size.total_cmp(&b.1.size))) {
            return (Cause::Crowding, vec![curve], place(error.node));
        }
        match (&self.limit, curves.max_by(|a, b| a.1.error.total_cmp(&b.1.error))) {
            (Some(Limit::Nodes(_) | Limit::Memory(_)), _) => (Cause::NodeLimit, Vec::new(), None),
            (_, Some((curve, error))) if error.amplification > NARROW_AMPLIFICATION && error.error > ROUNDING_LEVEL => {
                let at = curve_meshes[curve].narrowest.map(|gap| gap.place).or(place(error.node));
                (Cause::NarrowGap, [curve].into_iter().chain(error.neighbour).collect(), at)
            }
            (Some(Limit::Sweeps(_)), _) => (Cause::SweepLimit, Vec::new(), None),
            (None, Some((_, error))) if error.error < ROUNDING_LEVEL * error.amplification => {
                (Cause::Rounding, Vec::new(), None)
            }
            (None, Some((curve, error))) => (Cause::Stalled, vec![curve], place(error.node)),
            (None, None) => (Cause::Stalled, Vec::new(), None),
        }
    }
}
