//! The host's part in GMRES on a device: one system's small problem, and what it needs next.

use crate::numerics::{Hessenberg, STALL_RATIO};

/// Products in f32 shrink a residual to this share in a cycle. Derived: a little above their promised error.
const ROUGH_AIM: f64 = 3e-6;
/// They are trusted to shrink it to this share without a check, and given up if they do not. Fitted, and pinned by
/// `many_holes_packings_and_corners_have_their_exact_maps`.
const ROUGH_GAIN: f64 = 1e-3;

/// What is asked of one system.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    pub residual: f64,
    pub max_iterations: usize,
}

#[derive(Clone, Default)]
pub(super) struct System {
    pub hessenberg: Hessenberg,
    /// Known after the first round trip.
    pub demand: Option<Demand>,
    pub iterations: usize,
    /// The residual at the start of this cycle, and that at which it ends.
    start: f64,
    aim: f64,
    pub is_running: bool,
    pub is_solved: bool,
}

impl System {
    /// Starts a cycle from a residual of this `norm`, after one that `was_rough`. Returns whether such products have
    /// failed it.
    pub fn begin(&mut self, norm: f64, demand: Demand, was_rough: bool) -> bool {
        let before = if self.demand.replace(demand).is_some() { self.start } else { f64::INFINITY };
        let may_gain = was_rough || norm < STALL_RATIO * before;
        self.is_running = norm > demand.residual && self.iterations < demand.max_iterations && may_gain;
        (self.start, self.aim, self.is_solved) = (norm, demand.residual, !self.is_running);
        self.hessenberg.start(norm);
        self.is_running && norm >= ROUGH_GAIN * before
    }

    /// Takes the `overlaps` of A v with the basis, whose last vector is v, and the length that they leave.
    pub fn advance(&mut self, overlaps: impl Iterator<Item = f64>, left: f64, rough: bool, restart: usize) {
        let (last, demand) = (self.hessenberg.len(), self.demand.unwrap_or_default());
        let column = overlaps.take(last + 1).enumerate().map(|(row, overlap)| f64::from(row == last) - overlap);
        let is_regular = self.hessenberg.push(column, -left);
        self.iterations += 1;
        self.aim = if rough { demand.residual.max(ROUGH_AIM * self.start) } else { demand.residual };
        let has_arrived = self.hessenberg.residual() <= self.aim;
        let is_trusted = !rough || ROUGH_GAIN * self.start <= demand.residual;
        self.is_solved = (has_arrived && is_trusted) || !is_regular || self.iterations >= demand.max_iterations;
        self.is_running = !self.is_solved && !has_arrived && self.hessenberg.len() < restart;
    }

    /// The iterations that this cycle still needs, if it goes on as it has.
    pub fn outlook(&self) -> usize {
        let (done, residual) = (self.hessenberg.len() as f64, self.hessenberg.residual());
        let more = done * (residual / self.aim).ln() / (self.start / residual).ln();
        if done == 0.0 { 2 } else { (more.ceil() as usize).clamp(1, 2 * done as usize) }
    }
}
