//! Closed curves, and the kinds of piece that they are made of.

mod chain;
mod closed;
mod conic;
mod fourier_series;
mod path;
mod piece;
mod piece_parameter;
mod polynomial;
mod sampling;
mod spline;

pub(crate) use self::chain::Chain;
pub use self::closed::Curve;
pub(crate) use self::conic::{Ellipse, EllipticArc};
pub(crate) use self::fourier_series::Fourier;
pub(crate) use self::path::parse_path;
pub use self::piece::Piece;
pub(crate) use self::piece::{MAX_CLOSURE_SAMPLES, Shape, bounds_of};
pub(crate) use self::piece_parameter::PieceParameter;
pub(crate) use self::polynomial::Polynomial;
pub(crate) use self::spline::open_spline;
