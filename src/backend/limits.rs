//! The constants that both back ends' work on nodes must agree on.

/// Neighbours nearer than this share of their curve's size are moved by the derivative: the rounding
/// error of the displacement itself would bend the corner that they resolve.
pub(super) const CHAIN_SPACING: f64 = 1e-5;
/// The same only while spacing × change of derivative is below this share, which keeps the
/// trapezoidal rule's error, a small part of that product, at rounding level.
pub(super) const CHAIN_BEND: f64 = 1e-13;
/// Weights below this share of their curve's total may be mostly error.
pub(super) const NOISY_WEIGHT: f64 = 1e-8;
