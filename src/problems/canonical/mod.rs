//! Maps onto Koebe's slit regions, and onto a rectangle.
//!
//! A slit map is an explicit seed with the right poles and zeros, plus the solution of one boundary problem that
//! straightens the curves. A rectangle is made of such maps and an elliptic integral.

mod elliptic;
mod end;
mod forms;
mod inverse;
mod map;
mod rectangle;
mod request;
mod ring;
mod seed;
mod slit;
mod slit_map;

pub use self::map::{CanonicalMap, canonical};
pub use self::request::Canonical;
pub(crate) use self::request::Form;
pub use self::slit::Slit;
