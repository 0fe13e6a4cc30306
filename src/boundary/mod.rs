//! Nodes on curves: where they go, the functions that their values define, and the integral equation on them.

mod interpolant;
mod inversion;
mod mesh;
mod neumann;
mod nodes;
mod spacing;

pub(crate) use self::interpolant::{
    Interpolant, PointInterpolant, displacement_charges, far_displacement, interpolate_all, quotient,
};
pub(crate) use self::inversion::Inversion;
pub(crate) use self::mesh::{Gap, Mesh, Rules, TooMany};
pub(crate) use self::neumann::{Step, map_to_circle, map_to_circles};
pub(crate) use self::nodes::Nodes;
pub(crate) use self::spacing::Spacing;
