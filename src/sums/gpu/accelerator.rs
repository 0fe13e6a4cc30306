//! What the engine knows of a device, with or without the `gpu` feature.

use std::fmt;

use super::arithmetic::Arithmetic;
use super::usage::Counters;
use crate::sums::interface::{Points, Sums};

/// A GPU adapter, with the outcome of its self-test. Its `Display` is one line.
#[derive(Clone, Debug)]
pub struct Device {
    pub(crate) name: String,
    pub(crate) software: bool,
    pub(crate) errors: [Option<f64>; 3],
    pub(crate) faults: Vec<String>,
}

impl Device {
    /// The adapter's name, followed by its graphics API in brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a driver imitates it on the CPU. [`Backend::Auto`](crate::Backend::Auto) never takes such a one.
    pub fn is_software(&self) -> bool {
        self.software
    }

    /// The largest relative error in the self-test, or `None` if the device lacks this arithmetic
    /// or failed the test in it.
    pub fn accuracy(&self, arithmetic: Arithmetic) -> Option<f64> {
        self.errors[arithmetic as usize]
    }

    /// Why the device could not be opened, or what it got wrong in its self-test.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.name, if self.software { "software" } else { "hardware" })?;
        for &arithmetic in Arithmetic::ALL {
            match self.accuracy(arithmetic) {
                Some(error) => write!(f, "; {arithmetic} {error:.0e}")?,
                None => write!(f, "; no {arithmetic}")?,
            }
        }
        self.faults.iter().try_for_each(|fault| write!(f, "; {fault}"))
    }
}

/// The size of a sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    /// The sources and targets, which must travel.
    pub points: f64,
    /// The terms of the direct sum.
    pub terms: f64,
}

impl Load {
    /// The CPU's multipole method takes about as long for each point as this many direct terms.
    const TREE_TERMS: f64 = 300.0;

    pub fn of_pairs(sources: usize, targets: usize) -> Self {
        Self { points: (sources + targets) as f64, terms: sources as f64 * targets as f64 }
    }

    /// Of one product with the boundary kernels of `nodes`.
    pub fn of_kernel(nodes: Points) -> Self {
        Self {
            points: 2.0 * nodes.high.len() as f64,
            terms: nodes.ranges().map(|curve| (curve.len() as f64).powi(2)).sum(),
        }
    }

    /// The CPU's time for it, counted in direct terms.
    pub fn terms_on_cpu(self) -> f64 {
        self.terms.min(Self::TREE_TERMS * self.points)
    }
}

/// An open device that has passed its self-test.
pub(crate) trait Accelerator: Sums {
    /// As [`Device::name`].
    fn name(&self) -> &str;

    fn counters(&self) -> Counters;

    /// Whether it can meet `accuracy`, and by its measured speed beats the CPU on `load`.
    fn pays(&self, load: Load, accuracy: f64) -> bool;

    /// Frees the device for good.
    fn close(&self);
}
