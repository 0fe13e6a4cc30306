//! The lengths of expansions, counted in quads of four terms.

use crate::numerics::{Circle, length};
use crate::sums::accuracy::{Accuracy, WIDEST_RATIO};
use crate::sums::cpu::lanes::LANES;

/// The longest expansion: `WIDEST_RATIO` to the power 63 is below rounding. Derived.
pub(super) const MOST_QUADS: usize = 16;

/// Ratios are looked up in steps of 1 over this. They are rounded up, so it is fitted for speed only.
const STEPS: usize = 128;

pub(super) struct Orders {
    /// For each length of expansion, the largest ratio of successive terms that it serves.
    served: [f64; MOST_QUADS],
    /// For each step, the length that serves all its ratios.
    lengths: [u8; STEPS],
}

/// What is asked of a cell's expansion.
#[derive(Clone, Copy)]
pub(super) struct RequiredOrder {
    /// Its length; 0 if it is not needed.
    pub quads: u8,
    /// A lower bound on the distance from the centre to the points on the other side of its interactions.
    reach: f64,
}

impl RequiredOrder {
    pub const NONE: Self = Self { quads: 0, reach: f64::INFINITY };
}

impl Orders {
    pub fn new(accuracy: Accuracy) -> Self {
        let served: [f64; MOST_QUADS] = std::array::from_fn(|index| accuracy.ratio((index + 1) * LANES));
        let mut quads = 1;
        let length = |step: usize| {
            while quads < MOST_QUADS && served[quads - 1] < ((step + 1) as f64 / STEPS as f64).min(WIDEST_RATIO) {
                quads += 1;
            }
            quads as u8
        };
        Self { served, lengths: std::array::from_fn(length) }
    }

    /// The length for a cell whose radius is `ratio` times the distance to the other side.
    #[inline]
    pub fn quads(&self, ratio: f64) -> u8 {
        self.lengths[((ratio * STEPS as f64) as usize).min(STEPS - 1)]
    }

    /// `order`, raised to serve the cell's own interactions, the longest of which takes `quads`.
    pub fn raised(&self, order: RequiredOrder, circle: &Circle, quads: u8) -> RequiredOrder {
        if quads == 0 {
            return order;
        }
        RequiredOrder {
            quads: order.quads.max(quads),
            reach: order.reach.min(circle.radius / self.served[quads as usize - 1]),
        }
    }

    /// What `order` on a cell asks of its child. A shift is exact with the parent's length, and a smaller cell
    /// usually needs less.
    pub fn inherited(&self, order: RequiredOrder, parent: &Circle, child: &Circle) -> RequiredOrder {
        let reach = (order.reach - length(child.center - parent.center)).max(0.0);
        RequiredOrder { quads: order.quads.min(self.quads(child.radius / reach)), reach }
    }
}
