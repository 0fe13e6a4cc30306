//! From curves to nodes: the [`opening`] of thin bodies, the solver's [`plane`], the [`mesh`], its [`refinement`] and the
//! [`diagnosis`] when that fails. Also Cauchy's formula on the nodes, and the integral equation of one curve.

mod diagnosis;
mod interpolant;
mod inversion;
mod mesh;
mod neumann;
mod nodes;
pub(crate) mod opening;
mod plane;
mod refinement;
mod spacing;

pub use self::diagnosis::Cause;
pub(crate) use self::diagnosis::{Culprit, Diagnosis, Evidence, Limit};
pub(crate) use self::interpolant::{
    PointInterpolant, displacement, displacement_charges, displacement_near, far_displacement, is_flat, on_other_nodes,
    quotient,
};
pub(crate) use self::inversion::Inversion;
pub(crate) use self::mesh::{Gap, Mesh, Rules};
pub(crate) use self::neumann::{Step, map_to_circle};
pub(crate) use self::nodes::Nodes;
pub(crate) use self::plane::{OpenedPoint, Plane};
pub(crate) use self::refinement::{AIMS, Check, Decision, FAILING_SHARE, Refinement};
pub(crate) use self::spacing::Spacing;
#[cfg(feature = "gpu")]
pub(crate) use self::{interpolant::FLAT, interpolant::NEAR_BOUNDARY, neumann::RESIDUAL_FLOOR, spacing::SHORTEST_WAVE};
