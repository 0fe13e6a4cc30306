//! Explicit maps that pull apart the two sides of slits, cusps and thin bodies, so that the solver meets only fat curves.
//!
//! A *body* is the side of a curve away from the region. An *opening* is the inverse of Joukowski's map, with its branch
//! cut inside a body: a preliminary map, as Kármán and Trefftz's is for Theodorsen's method. `thinness` finds the thin
//! stretches of a body and `ends` chooses branch points for them. A [`sum`] holds openings that do not disturb each
//! other; a [`stage`] is a sum with the curves that it makes; and [`Openings`] is the composition of all stages.

mod body;
mod ends;
#[expect(clippy::module_inception, reason = "the folder is named for what one of these does")]
mod opening;
mod openings;
mod planning;
mod refit;
mod reparametrisation;
mod root_branch;
mod stage;
mod sum;
mod thinness;

pub(crate) use self::opening::{BranchPoint, Cut};
pub(crate) use self::openings::Openings;
pub(crate) use self::planning::{Unopened, open};
