//! The map and its inverse on a GPU. The CPU finishes the few points that the device cannot.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_complex::Complex64;

use super::circular_map::CircularMap;
use super::inverse::FIRST_SETTLED;
use super::solution::Solution;
use super::wanted::{Found, Wanted};
use crate::Result;
use crate::backend::Engine;
use crate::backend::gpu::{DeviceMap, Query, Reading, Setup, Verdict, Workload};
use crate::discretize::OpenedPoint;
use crate::geometry::Location;
use crate::numerics::{NOWHERE, parallel, zeros};
use crate::sums::gpu::{Session, lock};

/// Within this share of the region's size from a node, a point may count as on the boundary. Fitted, and pinned by
/// `points_outside_or_at_corners_fare_as_on_the_cpu`.
const BAND: f64 = 1e-11;
/// The points that one thread finishes at a time. Fitted: it affects only speed.
const GRAIN: usize = 4096;

impl CircularMap {
    /// What is `wanted` at the points, from a device; `None` if the CPU is to do it.
    pub(super) fn evaluate_on_device(
        &self,
        engine: &Engine,
        points: &[Complex64],
        wanted: Wanted,
    ) -> Result<Option<Found>> {
        let is_sent = self.kept_on_device().is_some();
        let workload = |count: usize, is_sent: bool| {
            Workload::of_points(count, wanted == Wanted::Inverse, (&self.solution.nodes, is_sent), self.accuracy())
        };
        engine.route(workload(points.len(), is_sent), |gpu, setup| {
            let map = self.on_device(&setup);
            let session = setup.session(map.extent());
            let outcome = session.conclude(self.evaluate_with((&map, &session), points, wanted))?;
            Ok(outcome.map(|(found, on_host)| {
                gpu.count_on_host(workload(on_host, true));
                found
            }))
        })
    }

    fn kept_on_device(&self) -> Option<Arc<DeviceMap>> {
        lock(&self.indices.on_device).clone()
    }

    /// The map as the device has it, which is kept from call to call.
    fn on_device(&self, setup: &Setup) -> Arc<DeviceMap> {
        self.kept_on_device().filter(|map| setup.agrees_with(&map.connection, map.format)).unwrap_or_else(|| {
            let Solution { nodes, images, .. } = &*self.solution;
            let map = Arc::new(DeviceMap::new(|extent| setup.session(extent), [nodes, images], self.accuracy()));
            lock(&self.indices.on_device).insert(map).clone()
        })
    }

    /// Returns what was found, and how many points the CPU had to evaluate.
    fn evaluate_with(
        &self,
        (map, session): (&DeviceMap, &Arc<Session>),
        points: &[Complex64],
        wanted: Wanted,
    ) -> Result<(Found, usize)> {
        let Solution { nodes, images, .. } = &*self.solution;
        let (query, frame, on_host) = (self.query(wanted, map.size), self.region().frame(), AtomicUsize::new(0));
        let local = |point: Complex64| {
            if wanted == Wanted::Inverse && query.outer.is_some() { point } else { frame.to_local(point) }
        };
        // Openings need the side of a point, so the host takes them first.
        let is_opened = self.solution.plane.openings.is_some() && wanted != Wanted::Inverse;
        let opened = parallel::map(if is_opened { points.len() } else { 0 }, GRAIN, |index| self.admit(points[index]));
        let position = |index: usize| match wanted {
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
        let (mut values, mut derivatives) =
            (zeros(points.len()), zeros(if query.derivative { points.len() } else { 0 }));
        map.evaluate(session, ([nodes, images], query), (points.len(), position), |run, readings| {
            let mut derivatives = derivatives.get_mut(run.clone()).unwrap_or_default().chunks_mut(GRAIN);
            let parts =
                values[run.clone()].chunks_mut(GRAIN).map(|values| (values, derivatives.next().unwrap_or_default()));
            parallel::map_parts(parts.zip((0..).step_by(GRAIN)), |((values, derivatives), first)| {
                for (i, value) in values.iter_mut().enumerate() {
                    let [found, derivative] = finish(run.start + first + i, readings.get(first + i));
                    *value = found;
                    if let Some(entry) = derivatives.get_mut(i) {
                        *entry = derivative;
                    }
                }
            });
        })?;
        Ok(((values, derivatives), on_host.into_inner()))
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
                Some(self.image_of(OpenedPoint { point: z.into(), derivative: None, curve: None }, reading, derivative))
            }
            Location::Outside => Some([NOWHERE; 2]),
            Location::Near(_) => None,
        }
    }

    /// ω and ω′ at a point that has been admitted, unless it lies on the boundary or the device has failed on it.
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
        let [_, derivative] = self.displaced(z.into(), [-reading.displacement, reading.derivative]);
        Some(self.deliver_point(self.checked_preimage(w, self.preimage([z, derivative.inv()]))))
    }
}
