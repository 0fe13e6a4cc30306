//! Nodes on curves: where they go, the functions that their values define, and the integral equation on them.

mod interpolant;
mod inversion;
mod mesh;
mod neumann;
mod nodes;
pub(crate) mod opening;
mod plane;
mod spacing;

pub(crate) use self::interpolant::{
    PointInterpolant, displacement, displacement_charges, displacement_near, far_displacement, is_flat, on_other_nodes,
    quotient,
};
pub(crate) use self::inversion::Inversion;
pub(crate) use self::mesh::{Gap, Mesh, Rules};
pub(crate) use self::neumann::{Step, map_to_circle};
pub(crate) use self::nodes::Nodes;
pub(crate) use self::plane::{OpenedPoint, Plane};
pub(crate) use self::spacing::Spacing;
#[cfg(feature = "gpu")]
pub(crate) use self::{interpolant::FLAT, interpolant::NEAR_BOUNDARY, neumann::RESIDUAL_FLOOR, spacing::SHORTEST_WAVE};
