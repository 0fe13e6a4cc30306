//! The boundary data γ and its differential, sampled on a mesh.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::transform::Transform;
use crate::Result;
use crate::discretize::{Mesh, Nodes};
use crate::geometry::{Boundary, Curve, Frame, PieceParameter};
use crate::numerics::{DoubleDouble, length, parallel, zeros};

/// The central difference of order 8: the weights of the differences over 1, 2, 3 and 4 steps each way.
const STENCIL: [f64; 4] = [4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0];
/// The stencil's step, as a share of a node's leeway. Derived: its four steps stay within that.
const STENCIL_STEP: f64 = 0.2;
/// A node's leeway, as a share of its weight. Derived: no Gauss node is nearer than this to the end of its panel.
const LEEWAY: f64 = 0.38;
/// The roundings by which a point may miss its place on the curve, as the data sees it. Fitted, and pinned by
/// `layers_and_square_roots_are_resolved_at_every_tolerance`.
const ROUNDINGS: f64 = 8.0;
/// Nodes that are within this many of those blurs of each other lie on a panel that cannot be cut, so that all the change from one
/// to the next is noise. Derived from the length of the shortest panel.
const FINEST_SPACING: f64 = 32.0;
/// The noise at a node disturbs the residual this many nodes to either side. Derived: it is one panel.
const NOISE_REACH: usize = 16;

/// Derived: the golden section is so far from any fraction that no short wave passes for a long one there as well as at the nodes.
pub(super) const WITNESS_SHIFT: f64 = 0.381_966_011_250_105;

/// γ on a mesh.
pub(crate) struct Samples {
    pub(crate) nodes: Vec<f64>,
    /// dγ/2π at the nodes, the way that the weights point.
    pub(crate) steps: Vec<f64>,
    pub(crate) probes: Vec<f64>,
    /// A caller's γ where the nodes and the probes cannot see it: at the end of each node's panel, or on equal steps
    /// [`WITNESS_SHIFT`] steps after the node. Empty for analytic data, which hides nothing there.
    pub(super) witnesses: Vec<f64>,
    /// How far the rounding of the points moves γ round each node. No solution can be held to less. Empty if it is negligible.
    pub(crate) noise: Vec<f64>,
    /// The node at which a caller's γ changes most within the rounding of the point.
    pub(super) steepest: Option<usize>,
    /// What errors are relative to.
    pub(crate) scale: f64,
    /// For each node, the factor by which the result there is smaller than the scale, so that its error counts more. Empty for 1.
    pub(crate) gains: Vec<f64>,
}

/// A caller's function: its values at many points, each with its curve.
pub(crate) type Values<'a> = &'a mut dyn FnMut(&[Boundary], Vec<Complex64>) -> Result<Vec<f64>>;

impl Samples {
    /// The real part of an analytic function on each curve, which `function` gives with its derivative in the solver's plane.
    pub(crate) fn of_analytic(mesh: &Mesh, function: &(dyn Fn(usize, DoubleDouble) -> [Complex64; 2] + Sync)) -> Self {
        let at_nodes = on_curves(&mesh.nodes, |curve, j| function(curve, mesh.nodes.position(j)));
        Self {
            nodes: parallel::tabulate(at_nodes.len(), |j| at_nodes[j][0].re),
            steps: parallel::tabulate(at_nodes.len(), |j| -(at_nodes[j][1] * mesh.nodes.weights[j]).im),
            probes: on_curves(&mesh.probes, |curve, j| function(curve, mesh.probes.position(j))[0].re),
            witnesses: Vec::new(),
            noise: Vec::new(),
            steepest: None,
            scale: 1.0,
            gains: Vec::new(),
        }
    }

    /// A constant on each curve.
    pub(crate) fn of_constants(mesh: &Mesh, level: &(dyn Fn(usize) -> f64 + Sync)) -> Self {
        Self::of_analytic(mesh, &|curve, _| [level(curve).into(), Complex64::ZERO])
    }

    /// A function that is known only by its `values`, and only at points of the curves. It is differentiated along them by
    /// finite differences.
    pub(crate) fn of_values(transform: &Transform, mesh: &Mesh, values: Values) -> Result<Self> {
        let (region, all) = (transform.region(), &mesh.nodes);
        let boundaries: Vec<Boundary> =
            (0..all.curves()).flat_map(|curve| all.range(curve).map(move |_| region.boundary(curve))).collect();
        // Each node's point, given its curve's index and its own, as a piece parameter of the curve as given.
        let mut at = |parameter: &(dyn Fn(usize, usize) -> PieceParameter + Sync)| {
            let point =
                |curve: usize, j| region.frame().to_user(region.local()[curve].precise(parameter(curve, j)).high);
            values(&boundaries, on_curves(all, point))
        };
        let given = |curve: usize, j: usize| transform.given_parameter(curve, mesh.node_parameter(curve, j).0);
        let nodes = at(&given)?;
        let probes = at(&|curve, j| transform.given_parameter(curve, mesh.probe_parameter(curve, j)))?;
        let ends = parallel::map_items(&all.starts, |curve| mesh.curves[curve].panel_ends());
        let advanced = |curve: usize, j: usize, weights: f64| {
            let ((parameter, weight), opened) = (mesh.node_parameter(curve, j), &transform.opened().local()[curve]);
            parameter.advanced(weights * weight, opened.pieces().len())
        };
        let witnesses = at(&|curve, j| {
            let end = ends[curve].get(j - all.starts[curve]).copied();
            transform.given_parameter(curve, end.unwrap_or_else(|| advanced(curve, j, WITNESS_SHIFT)))
        })?;

        let leeways = on_curves(all, |curve, j| {
            let (parameter, weight) = mesh.node_parameter(curve, j);
            // The paper's graded rule comes nearer to a corner than Gauss's does.
            if transform.opened().local()[curve].is_loop() {
                LEEWAY
            } else {
                LEEWAY.min(parameter.offset.abs() / weight)
            }
        });
        let mut steps = vec![0.0; all.len()];
        for (distance, factor) in (1..).zip(STENCIL) {
            for way in [1.0, -1.0] {
                let step = way * f64::from(distance) * STENCIL_STEP;
                let shifted = at(&|curve, j| transform.given_parameter(curve, advanced(curve, j, step * leeways[j])))?;
                parallel::update(&mut steps, parallel::LIGHT_GRAIN, |j, step| {
                    *step += way * factor * (shifted[j] - nodes[j])
                });
            }
        }
        let steps = on_curves(all, |curve, j| {
            steps[j] * mesh.curves[curve].spacing.orientation / (TAU * STENCIL_STEP * leeways[j])
        });

        let mut blurred = |way: f64| at(&|curve, j| blur(&region.local()[curve], region.frame(), given(curve, j), way));
        let (ahead, behind) = (blurred(1.0)?, blurred(-1.0)?);
        let own_noise = parallel::tabulate(all.len(), |j| {
            let (blurred, change) = ((ahead[j] - nodes[j]).abs() + (behind[j] - nodes[j]).abs(), TAU * steps[j].abs());
            if change < FINEST_SPACING * blurred { blurred.max(change) } else { blurred }
        });
        let noise = on_curves(all, |curve, j| {
            let (first, count) = (all.starts[curve], all.range(curve).len());
            let around = (0..=2 * NOISE_REACH).map(|k| first + (j - first + k + NOISE_REACH * (count - 1)) % count);
            around.map(|k| own_noise[k]).fold(0.0, f64::max)
        });
        let steepest = (0..all.len()).max_by(|&a, &b| own_noise[a].total_cmp(&own_noise[b]));
        Ok(Self {
            scale: Self::magnitude_of(&nodes),
            nodes,
            steps,
            probes,
            witnesses,
            noise,
            steepest,
            gains: Vec::new(),
        })
    }

    /// Makes the data continuous along each curve, where it jumps by `jump(curve)` whenever the `phases` at the nodes and at
    /// the probes jump by 1.
    pub(crate) fn mend_cuts(&mut self, mesh: &Mesh, [nodes, probes]: [&[f64]; 2], jump: &dyn Fn(usize) -> f64) {
        for curve in 0..mesh.nodes.curves() {
            let (range, jump) = (mesh.nodes.range(curve), jump(curve));
            let mut before = nodes[range.start];
            for j in range {
                let turns = (before - nodes[j]).round();
                before = nodes[j] + turns;
                self.nodes[j] += jump * turns;
                self.probes[j] += jump * (before - probes[j]).round();
            }
        }
    }

    /// Sets the noise of data that has `logarithms` about these points of the solver's plane, with these strengths.
    pub(crate) fn allow_for_rounding(
        &mut self,
        transform: &Transform,
        mesh: &Mesh,
        logarithms: &[(DoubleDouble, f64)],
    ) {
        self.noise = parallel::tabulate(mesh.probes.len(), |j| {
            let derivative =
                |&(center, strength): &(DoubleDouble, f64)| strength / length(mesh.probes.position(j) - center);
            ROUNDINGS * transform.blur(mesh.probes.high[j]) * logarithms.iter().map(derivative).sum::<f64>()
        });
    }

    /// Whether γ is the caller's own function, which may jump, and need not be flat in a cusp.
    pub(super) fn is_arbitrary(&self) -> bool {
        !self.witnesses.is_empty()
    }

    pub(super) fn noise_at(&self, node: usize) -> f64 {
        self.noise.get(node).copied().unwrap_or(0.0)
    }

    /// The largest of some `values` in size, or 1 if they are all 0.
    pub(crate) fn magnitude_of(values: &[f64]) -> f64 {
        Some(values.iter().fold(0.0, |most, value| value.abs().max(most)))
            .filter(|most| most.is_normal())
            .unwrap_or(1.0)
    }
}

/// The piece parameter that lies a few roundings of the caller's coordinates from this one, ahead or behind as `way` is 1 or −1.
fn blur(curve: &Curve, frame: Frame, parameter: PieceParameter, way: f64) -> PieceParameter {
    let (point, speed) = (curve.precise(parameter), length(curve.derivative(parameter)));
    let arm = speed * if curve.is_loop() { 0.5 } else { parameter.offset.abs() };
    let reach = ROUNDINGS * f64::EPSILON * (length(frame.to_user(point.high)) / frame.scale + arm);
    // Where a piece starts from rest, its speed foretells too long a step.
    let steps =
        std::iter::successors(Some((reach / speed).min(0.5)), |step| Some(0.25 * step).filter(|&step| step > 0.0));
    let mut moved = steps.map(|step| parameter.advanced(way * step, curve.pieces().len()));
    moved.find(|&moved| length(curve.precise(moved) - point) <= 2.0 * reach).unwrap_or(parameter)
}

/// The array of `entry(curve, node)`.
pub(super) fn on_curves<T: Send + bytemuck::Zeroable>(
    nodes: &Nodes,
    entry: impl Fn(usize, usize) -> T + Sync,
) -> Vec<T> {
    let mut array = zeros(nodes.len());
    parallel::by_runs(&mut array, &nodes.starts, |curve, entries| {
        entries.iter_mut().zip(nodes.range(curve)).for_each(|(slot, j)| *slot = entry(curve, j));
    });
    array
}
