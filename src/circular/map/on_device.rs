//! The map and its inverse on a GPU. The CPU finishes the few points that the device cannot.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, PoisonError};

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::inverse::FIRST_SETTLED;
use super::solution::Solution;
use super::wanted::{Found, Wanted};
use crate::Result;
use crate::backend::Engine;
use crate::backend::gpu::{Charts, Gpu, Query, Reading, Verdict, Workload};
use crate::discretize::OpenedPoint;
use crate::geometry::Location;
use crate::numerics::{NOWHERE, parallel, zeros};

/// Within this share of the region's size from a node, a point may count as on the boundary.
const BAND: f64 = 1e-11;
/// The points that one thread finishes at a time.
const GRAIN: usize = 4096;

impl CircularMap {
    /// `None` if the CPU is to do it.
    pub(super) fn evaluate_on_device(
        &self,
        engine: &Engine,
        points: &[Complex64],
        wanted: Wanted,
    ) -> Result<Option<Found>> {
        let to_chart = if self.kept_charts().is_some() { 0 } else { self.solution.nodes.len() };
        let workload =
            |count: usize, nodes: usize| Workload::of_points(count, wanted == Wanted::Inverse, nodes, self.accuracy());
        engine.route(workload(points.len(), to_chart), |gpu| {
            let (found, on_host) = self.evaluate_with(gpu, points, wanted)?;
            gpu.count_on_host(workload(on_host, 0));
            Ok(found)
        })
    }

    fn kept_charts(&self) -> Option<Arc<Charts>> {
        self.indices.charts.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Also how many points the CPU had to evaluate.
    fn evaluate_with(&self, gpu: &Gpu, points: &[Complex64], wanted: Wanted) -> Result<(Found, usize)> {
        let Solution { nodes, images, .. } = &*self.solution;
        let charts = self.kept_charts().filter(|charts| charts.is_on(&gpu.connection)).unwrap_or_else(|| {
            let charts = Arc::new(Charts::new(&gpu.connection, [nodes, images], self.accuracy()));
            self.indices.charts.lock().unwrap_or_else(PoisonError::into_inner).insert(charts).clone()
        });
        let (query, frame, on_host) = (self.query(wanted, charts.size()), self.region().frame(), AtomicUsize::new(0));
        let local = |point: Complex64| {
            if wanted == Wanted::Inverse && query.outer.is_some() { point } else { frame.to_local(point) }
        };
        // Openings need the side of a point, so the host takes them first.
        let is_opened = self.solution.plane.openings.is_some() && wanted != Wanted::Inverse;
        let opened = parallel::map(if is_opened { points.len() } else { 0 }, GRAIN, |index| self.admit(points[index]));
        let place = |index: usize| match wanted {
            Wanted::Inverse => self.image_in_solver_plane(local(points[index])),
            _ if is_opened => self.in_solver_plane(opened[index].map_or(NOWHERE.into(), |z| z.point)),
            _ => self.in_solver_plane(local(points[index]).into()),
        };
        let finish = |index: usize, reading: Reading| {
            let point = points[index];
            let found = match (reading.verdict, wanted) {
                _ if is_opened => {
                    opened[index].map_or(Some([NOWHERE; 2]), |z| self.accept_opened(z, reading, query.derivative))
                }
                (Verdict::Outside, _) => Some([NOWHERE; 2]),
                (Verdict::Failed, _) => None,
                (_, Wanted::Inverse) => self.accept_inverse(point, local(point), reading),
                _ => self.accept_image(local(point), reading, query.derivative),
            };
            found.unwrap_or_else(|| {
                on_host.fetch_add(1, Relaxed);
                if wanted == Wanted::Inverse {
                    self.backward(point, true)
                } else {
                    self.forward(point, query.derivative)
                }
            })
        };
        let (mut values, mut slopes) = (zeros(points.len()), zeros(if query.derivative { points.len() } else { 0 }));
        charts.evaluate(
            &gpu.session(charts.extent, !nodes.low.is_empty()),
            ([nodes, images], query),
            (points.len(), place),
            |run, readings| {
                let mut slopes = slopes.get_mut(run.clone()).unwrap_or_default().chunks_mut(GRAIN);
                let parts =
                    values[run.clone()].chunks_mut(GRAIN).map(|values| (values, slopes.next().unwrap_or_default()));
                parallel::map_parts(parts.zip((0..).step_by(GRAIN)), |((values, slopes), first)| {
                    for (i, value) in values.iter_mut().enumerate() {
                        let [found, slope] = finish(run.start + first + i, readings.get(first + i));
                        *value = found;
                        if let Some(entry) = slopes.get_mut(i) {
                            *entry = slope;
                        }
                    }
                });
            },
        )?;
        Ok(((values, slopes), on_host.into_inner()))
    }

    /// `size` is the largest coordinate in the solver's plane.
    fn query(&self, wanted: Wanted, size: f64) -> Query {
        let (bounds, scale, outer) =
            (self.region().bounds(), self.region().frame().scale, self.outer_circle().copied());
        let rounding = 8.0 * bounds.rounding() / scale;
        // Next to a corner whose tip has no nodes, the nodes' region is not quite the true one.
        let margins = [(BAND + self.error_estimate) * bounds.size() / scale + rounding, self.slack() + rounding];
        let stretches = outer.map_or([1.0; 2], |outer| [size * size, 4.0 * size * size / outer.radius]);
        let miss = (FIRST_SETTLED * self.error_estimate + 2.0 * f64::EPSILON) * self.image_size;
        Query {
            derivative: wanted != Wanted::Values,
            margins: [0, 1].map(|i| margins[i] * stretches[i]),
            miss: (wanted == Wanted::Inverse).then_some(miss),
            outer,
        }
    }

    /// ω and ω′ at `z`, unless it lies on the boundary.
    #[inline]
    fn accept_image(&self, z: Complex64, reading: Reading, derivative: bool) -> Option<[Complex64; 2]> {
        match if reading.verdict == Verdict::Inside { Location::Inside } else { self.region().locate(z) } {
            Location::Inside => {
                Some(self.image_of(OpenedPoint { point: z.into(), slope: None, curve: None }, reading, derivative))
            }
            Location::Outside => Some([NOWHERE; 2]),
            Location::Near(_) => None,
        }
    }

    /// The same for a point that has been admitted.
    fn accept_opened(&self, z: OpenedPoint, reading: Reading, derivative: bool) -> Option<[Complex64; 2]> {
        let is_read = reading.verdict == Verdict::Inside || reading.verdict == Verdict::Unsure;
        (is_read && z.curve.is_none()).then(|| self.image_of(z, reading, derivative))
    }

    #[inline]
    fn image_of(&self, z: OpenedPoint, reading: Reading, derivative: bool) -> [Complex64; 2] {
        self.deliver(self.displaced(z.point, [reading.displacement, reading.derivative]), z, derivative)
    }

    /// ω⁻¹ and its derivative at `image`, which is `w` between the frames, unless either lies on the boundary.
    fn accept_inverse(&self, image: Complex64, w: Complex64, reading: Reading) -> Option<[Complex64; 2]> {
        let z = self.first_value(w, reading.displacement);
        if reading.verdict == Verdict::Unsure {
            let Some(admitted) = self.admit_image(image) else { return Some([NOWHERE; 2]) };
            (admitted == w && matches!(self.opened().locate(z), Location::Inside)).then_some(())?;
        }
        let [_, slope] = self.displaced(z.into(), [-reading.displacement, reading.derivative]);
        Some(self.deliver_point(self.unless_doubtful(w, self.preimage([z, slope.inv()]))))
    }
}
