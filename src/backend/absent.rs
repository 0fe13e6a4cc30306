//! The engine of a build without the `gpu` feature.

use num_complex::Complex64;

use super::description::Device;
use super::task::Task;
use crate::discretize::Mesh;
use crate::sums::{Backend, Counters, DeviceUsage};
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Kept {}

pub(crate) struct Engine(Backend);

impl Engine {
    pub fn new(backend: Backend, _adapter: Option<String>) -> Self {
        Self(backend)
    }

    pub fn devices() -> Vec<Device> {
        Vec::new()
    }

    pub fn prepare(&self) -> Result<()> {
        if self.0 != Backend::Gpu {
            return Ok(());
        }
        Err(Error::Device(
            "this build of koebe has no GPU support: enable its `gpu` feature, or use the CPU back end".into(),
        ))
    }

    pub fn counters(&self) -> Counters {
        Counters::default()
    }

    pub fn usage_since(&self, _earlier: Counters) -> DeviceUsage {
        DeviceUsage::default()
    }

    pub fn cauchy(&self, _: &Mesh, _: &Kept, _: &[Complex64], _: bool, _: f64) -> Result<Option<Vec<Complex64>>> {
        Ok(None)
    }

    pub fn solve<T: Task>(&self, mesh: &Mesh, _accuracy: f64, _in_turn: bool, task: &mut T) -> Result<T::Output> {
        task.run(&mesh.nodes)
    }
}
