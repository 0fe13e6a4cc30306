//! The constants that both back ends' work on nodes must agree on.

/// Neighbours nearer than this share of their curve's size are moved by the derivative: the rounding
/// error of the displacement itself would bend the corner that they resolve. Fitted, and pinned by
/// `a_square_in_a_square_has_its_exact_modulus`.
pub(super) const CHAIN_SPACING: f64 = 1e-5;
/// They are moved so only while spacing × change of derivative is below this share. Derived: it keeps the
/// trapezoidal rule's error, a small part of that product, at rounding level.
pub(super) const CHAIN_BEND: f64 = 1e-13;
/// Weights below this share of their curve's total may be mostly error. Fitted: it decides how far mixing may go
/// on curves that had corners, as in `many_holes_packings_and_corners_have_their_exact_maps`.
pub(super) const NOISY_WEIGHT: f64 = 1e-8;
