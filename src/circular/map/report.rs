//! What a solve did.

use serde::{Deserialize, Serialize};

use crate::sums::DeviceUsage;

/// The work behind a map; see [`CircularMap::report`](crate::CircularMap::report).
///
/// ```
/// # use koebe::{Complex64, Curve, Region, Solver};
/// let ellipse = |x| Curve::ellipse(Complex64::new(x, 0.0), [1.0, 0.5], 0.3);
/// let map = Solver::new().solve(&Region::unbounded([ellipse(0.0), ellipse(3.0)])?)?;
/// for sweep in map.report().sweeps() {
///     println!("{}: step {:.1e}, {} GMRES iterations", sweep.kind(), sweep.step(), sweep.gmres_iterations());
/// }
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) sweeps: Vec<Sweep>,
    pub(crate) nodes: usize,
    pub(crate) seconds: f64,
    pub(crate) device: DeviceUsage,
}

impl Report {
    /// All sweeps in order. If the nodes had to be refined, the iteration starts again within the list.
    pub fn sweeps(&self) -> &[Sweep] {
        &self.sweeps
    }

    /// The map's nodes on all curves.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The time of the whole solve.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// What the GPU did, if anything. A saved map does not keep this.
    pub fn device(&self) -> &DeviceUsage {
        &self.device
    }
}

/// One pass over the curves.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(crate) kind: SweepKind,
    pub(crate) step: f64,
    pub(crate) seconds: f64,
    pub(crate) gmres_iterations: usize,
    pub(crate) device: DeviceUsage,
}

impl Sweep {
    /// The kind of steps that the curves took.
    pub fn kind(&self) -> SweepKind {
        self.kind
    }

    /// The farthest that the sweep moved a node, relative to the size of the image.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The time that the sweep took, in seconds.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The GMRES iterations, summed over the curves.
    pub fn gmres_iterations(&self) -> usize {
        self.gmres_iterations
    }

    /// What the GPU did in the sweep, if anything.
    pub fn device(&self) -> &DeviceUsage {
        &self.device
    }
}

/// How a [`Sweep`] moved the curves. It displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SweepKind {
    /// Koebe's steps one after another, as in the paper.
    Classic,
    /// Koebe's steps, grouped recursively by halves of the set of curves.
    Tree,
    /// The steps of well separated smooth curves all at once, on a GPU of many convex polygons too, and a tree sweep for
    /// any others.
    Batch,
    /// A series for each near-circle, and a tree sweep for any curves that no series serves.
    Series,
}

impl std::fmt::Display for SweepKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Classic => "classic",
            Self::Tree => "tree",
            Self::Batch => "batch",
            Self::Series => "series",
        })
    }
}
