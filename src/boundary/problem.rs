//! What is asked, and the boundary data at the nodes.

use num_complex::Complex64;

use super::transform::Transform;
use crate::Result;
use crate::discretize::{Mesh, Nodes, Rules};
use crate::numerics::{DoubleDouble, length, parallel, zeros};

/// The one number for each curve that is found together with f.
#[derive(Clone, Copy)]
pub(crate) enum Unknown<'a> {
    Charges,
    /// For these e^(iθ).
    Levels(&'a [Complex64]),
}

impl Unknown<'_> {
    pub(super) fn turn(self, curve: usize) -> Complex64 {
        match self {
            Self::Charges => Complex64::ONE,
            Self::Levels(turns) => turns[curve],
        }
    }
}

/// One or more problems that differ only in their data.
pub(crate) struct Problem<'a> {
    /// What the caller wants, for messages.
    pub(crate) name: &'a str,
    pub(crate) unknown: Unknown<'a>,
    pub(crate) count: usize,
    /// About how much the solution varies round a curve, as a share of the data's scale.
    pub(crate) variation: f64,
    /// The result's error is at most this many times the largest residual at the probes.
    pub(crate) safety: f64,
    pub(crate) data: &'a mut dyn FnMut(usize, &Grid) -> Result<Samples>,
}

/// The nodes on which data is wanted.
pub(crate) struct Grid<'a> {
    pub(crate) transform: &'a Transform,
    pub(crate) rules: &'a Rules,
    pub(crate) mesh: &'a Mesh,
}

/// γ on a mesh.
pub(crate) struct Samples {
    pub(crate) nodes: Vec<f64>,
    /// dγ/2π, the way that the weights point.
    pub(crate) steps: Vec<f64>,
    pub(crate) probes: Vec<f64>,
    /// How far the rounding of each probe's place can move γ next to a singularity; empty if there is none.
    pub(crate) noise: Vec<f64>,
    /// What errors are relative to.
    pub(crate) scale: f64,
    /// The caller's own function, which may jump, and need not be flat in a cusp.
    pub(crate) is_arbitrary: bool,
}

impl Samples {
    /// The real part of an analytic function on each curve, which `function` gives with its derivative.
    pub(crate) fn of_analytic(mesh: &Mesh, function: &(dyn Fn(usize, DoubleDouble) -> [Complex64; 2] + Sync)) -> Self {
        let at_nodes = on_curves(&mesh.nodes, function);
        Self {
            nodes: parallel::tabulate(at_nodes.len(), |j| at_nodes[j][0].re),
            steps: parallel::tabulate(at_nodes.len(), |j| -(at_nodes[j][1] * mesh.nodes.weights[j]).im),
            probes: on_curves(&mesh.probes, function).iter().map(|[value, _]| value.re).collect(),
            noise: Vec::new(),
            scale: 1.0,
            is_arbitrary: false,
        }
    }

    pub(crate) fn of_constants(mesh: &Mesh, level: &(dyn Fn(usize) -> f64 + Sync)) -> Self {
        Self::of_analytic(mesh, &|curve, _| [level(curve).into(), Complex64::ZERO])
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

    /// For data that has logarithms at these places, with these strengths.
    pub(crate) fn allow_for_rounding(
        &mut self,
        transform: &Transform,
        mesh: &Mesh,
        logarithms: &[(DoubleDouble, f64)],
    ) {
        /// The roundings that a node's place may have had.
        const ROUNDINGS: f64 = 8.0;
        self.noise = parallel::tabulate(mesh.probes.len(), |j| {
            let slope = |&(place, strength): &(DoubleDouble, f64)| strength / length(mesh.probes.place(j) - place);
            ROUNDINGS * transform.blur(mesh.probes.high[j]) * logarithms.iter().map(slope).sum::<f64>()
        });
    }

    pub(super) fn noise_at(&self, probe: usize) -> f64 {
        self.noise.get(probe).copied().unwrap_or(0.0)
    }
}

fn on_curves(nodes: &Nodes, function: &(dyn Fn(usize, DoubleDouble) -> [Complex64; 2] + Sync)) -> Vec<[Complex64; 2]> {
    let mut values = zeros(nodes.len());
    parallel::by_runs(&mut values, &nodes.starts, |curve, values| {
        values.iter_mut().zip(nodes.range(curve)).for_each(|(value, j)| *value = function(curve, nodes.place(j)));
    });
    values
}
