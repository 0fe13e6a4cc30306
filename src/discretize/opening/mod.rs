//! Explicit maps that pull apart the two sides of slits, cusps and thin bodies, so that the solver meets only fat curves.
//!
//! `thinness` finds the thin parts of a body and `ends` places branch points for them. One [`opening`] is a square root;
//! a [`sum`] holds those that do not disturb each other; a [`layer`] is a sum with the curves that it makes; and
//! [`Openings`] are as many layers as it takes.

mod body;
mod ends;
mod layer;
#[expect(clippy::module_inception, reason = "the folder is named for what one of these does")]
mod opening;
mod openings;
mod phases;
mod planning;
mod refit;
mod sum;
mod thinness;
mod warp;

pub(crate) use self::opening::{BranchPoint, Cut};
pub(crate) use self::openings::Openings;
pub(crate) use self::planning::{Unopened, open};
