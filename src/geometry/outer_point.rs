//! Finding a point that the caller names on the outer curve.

use num_complex::Complex64;

use super::curve::PieceParameter;
use super::region::Region;
use super::region_error::Boundary;
use crate::numerics::length;
use crate::{Error, Result};

/// A point within this share of the region's size from the outer curve is taken to be on it: six digits will do. The
/// documentation promises it.
const ON_CURVE: f64 = 1e-6;
/// A point means a joint if it is no farther from that than this many times its distance from the curve, or than
/// rounding. Fitted: `a_map_that_takes_a_point_to_one_is_the_plain_one_turned_and_is_saved_so`.
const AT_JOINT: f64 = 4.0;

impl Region {
    /// The parameter of a point of the outer curve; `name` says what it is.
    pub(crate) fn outer_parameter(&self, point: Complex64, name: &str) -> Result<f64> {
        let outer = self.index(Boundary::Outer)?;
        let frame = self.frame();
        let (z, curve) = (frame.to_local(point), &self.local()[outer]);
        // On a slit, the point means the side that the map's value is that of.
        let beside = self.footing(z).and_then(|footing| footing.beside).filter(|&(curve, _)| curve == outer);
        let nearest = || z.is_finite().then(|| self.outline(outer).nearest(z, f64::INFINITY, &|_| true))?;
        let fault =
            |words: String| Error::InvalidInput(format!("the {name} at ({:?}, {:?}) {words}", point.re, point.im));
        let parameter = beside.map(|(_, parameter)| parameter).or_else(|| Some(nearest()?.piece_parameter()));
        let parameter = parameter.ok_or_else(|| fault("is not on the outer curve".into()))?;
        let [foot, joint] =
            [parameter, PieceParameter { offset: 0.0, ..parameter }].map(|parameter| curve.precise(parameter).high);
        if length(foot - z) * frame.scale > ON_CURVE * self.bounds().size() {
            let foot = frame.to_user(foot);
            return Err(fault(format!(
                "is not on the outer curve, whose nearest point is ({:?}, {:?})",
                foot.re, foot.im
            )));
        }
        let is_joint = length(joint - z) <= (AT_JOINT * length(foot - z)).max(self.band());
        Ok(curve.parameter(if is_joint { PieceParameter { offset: 0.0, ..parameter } } else { parameter }))
    }
}
