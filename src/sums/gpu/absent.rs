//! What stands in for the device in a build without the `gpu` feature.

use super::accelerator::{Accelerator, Device};
use crate::{Error, Result};

pub(crate) fn survey() -> Vec<Device> {
    Vec::new()
}

pub(crate) fn open(_adapter: Option<String>) -> Result<Box<dyn Accelerator>> {
    Err(Error::Device(
        "this build of koebe has no GPU support: enable its `gpu` feature, or use the CPU back end".into(),
    ))
}

pub(crate) fn open_hardware(_adapter: Option<String>) -> Result<Option<Box<dyn Accelerator>>> {
    Ok(None)
}
