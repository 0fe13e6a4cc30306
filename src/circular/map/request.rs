//! Evaluation at many points on the back end that an engine chooses.

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::wanted::{Found, Wanted};
use crate::Result;
use crate::backend::Engine;

impl CircularMap {
    #[cfg_attr(not(feature = "gpu"), allow(unused_variables, reason = "there is only the CPU to choose"))]
    pub(crate) fn evaluate_on(&self, engine: &Engine, points: &[Complex64], wanted: Wanted) -> Result<Found> {
        #[cfg(feature = "gpu")]
        if let Some(found) = self.evaluate_on_device(engine, points, wanted)? {
            return Ok(found);
        }
        Ok(match wanted {
            Wanted::Values => (self.eval(points), Vec::new()),
            Wanted::Derivatives => self.eval_with_derivative(points),
            Wanted::Inverse => self.inverse_with_derivative(points),
        })
    }
}
