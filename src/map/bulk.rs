//! The map and its inverse at many points through a few large sums, which is the form that a device takes.

use num_complex::Complex64;

use super::circular_map::{CircularMap, GRAIN};
use super::solution::Solution;
use crate::Result;
use crate::boundary::interpolate_all;
use crate::numerics::{NOWHERE, parallel};
use crate::sums::Sums;

impl CircularMap {
    /// As [`Self::forward`] at each point.
    pub(crate) fn forward_through(
        &self,
        sums: &dyn Sums,
        points: &[Complex64],
        derivative: bool,
    ) -> Result<Vec<[Complex64; 2]>> {
        let admitted = parallel::map(points.len(), GRAIN, |index| self.admit(points[index]));
        let inside: Vec<Complex64> = admitted.iter().flatten().map(|&(z, _)| z).collect();
        let mut found = self.local_forward_through(sums, &inside, derivative)?.into_iter();
        let deliver = |admitted: Option<(Complex64, Option<usize>)>| {
            admitted.and_then(|(_, curve)| Some(self.deliver(found.next()?, curve)))
        };
        Ok(admitted.into_iter().map(deliver).map(|pair| pair.unwrap_or([NOWHERE; 2])).collect())
    }

    /// As [`Self::backward`] at each point. The few whose first value does not stand take their further steps on the CPU.
    pub(crate) fn backward_through(&self, sums: &dyn Sums, points: &[Complex64]) -> Result<Vec<[Complex64; 2]>> {
        let Solution { nodes, images, .. } = &*self.solution;
        self.circle_tree();
        let admitted = parallel::map(points.len(), GRAIN, |index| self.admit_image(points[index]));
        let inside: Vec<Complex64> = admitted.iter().flatten().copied().collect();
        let places = parallel::map(inside.len(), GRAIN, |i| self.image_in_solver_plane(inside[i]));
        let displacements = interpolate_all(sums, [images, nodes], &places, false, self.accuracy())?;
        let first = |i: usize| self.first_value(inside[i], displacements[i][0]);
        let held = parallel::map(inside.len(), GRAIN, |i| self.bring_into_region(first(i)));
        let known = self.local_forward_through(sums, &held, true)?;
        let settle = |i: usize| self.deliver_point(self.settle(inside[i], first(i), Some(known[i]), true));
        let mut found = parallel::map(inside.len(), GRAIN, settle).into_iter();
        Ok(admitted.iter().map(|w| w.and_then(|_| found.next()).unwrap_or([NOWHERE; 2])).collect())
    }

    fn local_forward_through(
        &self,
        sums: &dyn Sums,
        points: &[Complex64],
        derivative: bool,
    ) -> Result<Vec<[Complex64; 2]>> {
        let Solution { nodes, images, .. } = &*self.solution;
        let places = parallel::map(points.len(), GRAIN, |i| self.in_solver_plane(points[i].into()));
        let mut found = interpolate_all(sums, [nodes, images], &places, derivative, self.accuracy())?;
        parallel::update(&mut found, GRAIN, |i, pair| *pair = self.displaced(points[i].into(), *pair));
        Ok(found)
    }
}
