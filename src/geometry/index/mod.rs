//! Curves cut into chords and indexed: what is nearest to a point, and what it lies inside.

mod chord;
mod copies;
mod cusps;
mod facing;
mod interior;
mod nesting;
mod outline;
mod rectangles;

pub(crate) use self::chord::{Chord, Foot, Span};
pub(crate) use self::copies::copies;
pub(crate) use self::interior::{deepest, fat_middle};
pub(crate) use self::nesting::nesting;
pub(crate) use self::outline::{Outline, Outlines};
