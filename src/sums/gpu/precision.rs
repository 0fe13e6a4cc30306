//! How many terms a sum's expansions have, and which of them are in f32.
//!
//! The terms of a translation beyond its first K × L add up, in magnitude, to no more than the error δ of truncating it
//! there. If they are taken in f32, which errs by η times the magnitudes, they err by ηδ. So a sum with the error ε is
//! split into short expansions in full precision, for δ near ε/η, and a remainder in f32. Each of the two passes has
//! expansions of its own, and their fields are added at the targets.

use super::format::promise;
use super::session::Session;
use super::shader::MOST_TERMS;
use super::stage::Stage;
use crate::sums::accuracy::{Accuracy, WIDEST_RATIO};
use crate::sums::arithmetic::Arithmetic;
use crate::sums::interface::FULL_ACCURACY;

/// The share of a split sum's error that goes to the rounding of its remainder; the rest goes to its truncation. Derived:
/// a term in full precision costs 7 to 40 times one in f32, and near this share the sum of the two costs is least.
const REMAINDER_SHARE: f64 = 0.9;
/// A sum with fewer nodes is not split. Derived: on the card of the cost model, the second pass's dispatches would take
/// longer than it saves.
const SPLIT_NODES: usize = 1 << 13;

/// The expansions in one precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    /// Whether they are in f32.
    pub single: bool,
    /// The room for each.
    pub terms: usize,
}

/// What a sum computes, and how exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// The vectors of charges.
    pub vectors: usize,
    pub derivatives: bool,
    /// Whether all its terms are in f32, the near ones too.
    pub single: bool,
    /// The truncation of the whole, and of the part in full precision.
    whole: Accuracy,
    full: Accuracy,
}

impl Precision {
    /// For a sum with an error of `accuracy` times the sum of its terms' magnitudes, in full precision throughout.
    pub fn full(accuracy: f64, vectors: usize, derivatives: bool) -> Self {
        let whole = Accuracy::new(accuracy, derivatives);
        Self { vectors, derivatives, single: false, whole, full: whole }
    }

    /// For such a sum between so many `nodes`, with as many terms in f32 as pays.
    pub fn new(session: &Session, nodes: usize, accuracy: f64, vectors: usize, derivatives: bool) -> Self {
        let (mut precision, rounding) = (Self::full(accuracy, vectors, derivatives), promise(Arithmetic::F32));
        precision.single = session.tuning.has_single && rounding <= accuracy;
        if session.tuning.has_single && !precision.single && (nodes >= SPLIT_NODES || session.tuning.as_if_large) {
            let remainder = REMAINDER_SHARE * accuracy.max(FULL_ACCURACY) / rounding;
            // Differentiation multiplies the first term left to f32 by its number, which is at most this.
            let number = if derivatives { room(Accuracy::new(remainder, true)) as f64 } else { 1.0 };
            precision.full = Accuracy { idle: derivatives.into(), ..Accuracy::new(remainder / number, false) };
            precision.whole = Accuracy::new((1.0 - REMAINDER_SHARE) * accuracy, derivatives);
        }
        precision
    }

    /// Whether a pass is in f32.
    pub(super) fn has_single(self) -> bool {
        self.single || self.full.logarithm > self.whole.logarithm
    }

    /// The passes that give the far field.
    pub(super) fn passes(self) -> impl Iterator<Item = Pass> {
        let full = (!self.single).then(|| Pass { single: false, terms: room(self.full) });
        full.into_iter().chain(self.has_single().then(|| Pass { single: true, terms: room(self.whole) }))
    }

    /// The `Number`s of a cell's expansions in one pass.
    pub(super) fn numbers(self, pass: Pass) -> usize {
        (self.vectors * pass.terms) >> usize::from(pass.single)
    }

    /// The most `Number`s of a cell's expansions.
    pub fn width(self) -> usize {
        self.vectors * room(self.whole)
    }

    /// Tells a stage of this sum. Its terms are in full precision, and its expansions have all their terms.
    pub fn apply(self, stage: Stage) -> Stage {
        (stage.summing(self.vectors, self.derivatives).set("vectors", self.vectors))
            .set("terms", room(self.whole))
            .set("full_terms", room(self.full))
            .set("idle_terms", self.whole.idle)
            .set("is_remainder", !self.single)
            .set_real("log_error", self.whole.logarithm)
            .set_real("log_remainder", self.full.logarithm)
    }

    /// Tells a stage of one pass of this sum.
    pub(super) fn apply_pass(self, pass: Pass, stage: Stage) -> Stage {
        self.apply(stage).single(pass.single).set("terms", pass.terms)
    }
}

/// The longest expansion at this truncation, in whole blocks of terms.
fn room(truncation: Accuracy) -> usize {
    truncation.terms(WIDEST_RATIO.powi(2)).next_multiple_of(8).min(MOST_TERMS)
}
