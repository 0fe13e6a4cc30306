//! Laplace's equation in a circular region: an analytic F whose real part is constant on each circle.
//!
//! F is an [`Expansion`] with a logarithm and a Laurent series for each circle, as in Trefethen, *Series solution of
//! Laplace problems*, ANZIAM J. 60, 2018. The logarithm's coefficient is called its charge. The unit circle of a
//! bounded region is dealt with by reflection, and has Re F = 0. GMRES solves for the series and the unknown charges
//! together; the result is then tested between the collocation points, and the circles that fail get more terms.

mod collocation;
mod evaluator;
mod expansion;
mod preconditioner;
mod problem;
mod reflections;
mod system;
#[cfg(test)]
mod tests;

use num_complex::Complex64;

use self::collocation::round_terms;
pub(crate) use self::evaluator::ExpansionEvaluator;
use self::expansion::{Expansion, Pole};
pub(crate) use self::problem::Problem;
use self::system::{Residual, System};
use crate::Result;
use crate::circular::Shortfall;
use crate::discretize::Cause;
use crate::geometry::Boundary;
use crate::numerics::Circle;

/// The most terms for one circle: enough for equal circles a few millionths of a radius apart, in a few seconds.
/// Fitted: `what_doubles_or_the_terms_cannot_resolve_is_refused`.
const MAX_TERMS: usize = 16_383;
/// The fewest terms for one circle. Fitted: `the_error_follows_the_tolerance_among_random_circles`.
const MIN_TERMS: usize = 3;
/// A circle smaller than this share of its centre's modulus has no distinct points left. Fitted:
/// `what_doubles_or_the_terms_cannot_resolve_is_refused`.
const MIN_RELATIVE_RADIUS: f64 = 1e-14;
/// Enough passes to double `MIN_TERMS` up to `MAX_TERMS`, with some to spare. Derived from those.
const MAX_PASSES: usize = 20;

#[derive(Clone, Debug)]
pub(crate) struct Potential {
    pub(crate) function: Expansion,
    /// The flux of ∇Re F out of each circle, over 2π.
    pub(crate) charges: Vec<f64>,
    /// The largest error of F′ in the conditions on the circles, between the collocation points.
    pub(crate) residual: f64,
    /// The largest |F′| at those points.
    pub(crate) steepest: f64,
}

impl Problem<'_> {
    pub(crate) fn solve(&self) -> Result<Potential> {
        self.solve_counting().map(|(solution, _)| solution)
    }

    /// The solution, and the iterations that it took.
    fn solve_counting(&self) -> Result<(Potential, usize)> {
        let too_small = |circle: &Circle| circle.radius <= MIN_RELATIVE_RADIUS * circle.center.norm();
        if let Some(circle) = self.circles.iter().position(too_small) {
            return Err(self.shortfall(Cause::Crowding, circle).into());
        }
        let system = System::new(self);
        let mut poles = self.first_poles(&system)?;
        let (mut iterations, mut previous, mut pass) = (0, f64::INFINITY, 0);
        loop {
            let (residual, taken) = system.improve(&mut poles);
            iterations += taken;
            let Some((circle, excess)) = residual.worst().filter(|&(_, excess)| excess > 1.0) else {
                let charges = poles.iter().map(|pole| pole.charge.re).collect();
                let ([residual, steepest], function) = (residual.extremes(self.circles), system.function(poles, 1.0));
                return Ok((Potential { function, charges, residual, steepest }, iterations));
            };
            pass += 1;
            let lengthened =
                lengthen(&mut poles, &residual).map_err(|circle| self.shortfall(Cause::NarrowGap, circle))?;
            if pass == MAX_PASSES || !(lengthened || excess < 0.5 * previous) {
                return Err(self.shortfall(Cause::Stalled, circle).with_residual(excess * self.tolerance).into());
            }
            previous = if lengthened { f64::INFINITY } else { excess };
        }
    }

    fn shortfall(&self, cause: Cause, circle: usize) -> Shortfall {
        Shortfall::of("the flow", cause, self.tolerance).on([Boundary::Hole(circle)])
    }

    /// The given charges, and series of zeros as long as the geometry suggests.
    fn first_poles(&self, system: &System) -> Result<Vec<Pole>> {
        let pole = |(index, circle): (usize, &Circle)| {
            let wanted = -self.tolerance.ln() / system.reflections.decay[index];
            // The estimate ignores how strong the neighbour's field is, so a near miss is still tried.
            if wanted > 2.0 * MAX_TERMS as f64 {
                return Err(self.shortfall(Cause::NarrowGap, index).into());
            }
            let terms = round_terms((wanted as usize + MIN_TERMS).min(MAX_TERMS));
            let coefficients = vec![Complex64::ZERO; terms];
            Ok(Pole { center: circle.center, radius: circle.radius, charge: self.charges[index].into(), coefficients })
        };
        self.circles.iter().enumerate().map(pole).collect()
    }
}

/// Gives more terms to the circles that lack them, and says whether any did. Fails with a circle that can have no more.
fn lengthen(poles: &mut [Pole], residual: &Residual) -> Result<bool, usize> {
    let mut lengthened = false;
    for (index, pole) in poles.iter_mut().enumerate().filter(|&(index, _)| residual.is_unresolved(index)) {
        let terms = pole.coefficients.len();
        if terms == MAX_TERMS {
            return Err(index);
        }
        pole.coefficients.resize(round_terms((2 * terms).min(MAX_TERMS)), Complex64::ZERO);
        lengthened = true;
    }
    Ok(lengthened)
}
