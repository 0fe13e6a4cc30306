//! The shaders. Tests that need an adapter are ignored by default, and fail if they find none:
//! `WGPU_BACKEND=vulkan cargo test -- --ignored`, and the same with `gl`.
#![cfg(feature = "gpu")]

#[path = "../common/mod.rs"]
mod common;
mod limits;
mod maps;
#[allow(dead_code)]
#[path = "../../src/sums/cpu/tests/plain.rs"]
mod plain;
mod ranges;
mod reference;
mod translation;
mod values;

use koebe::Arithmetic;
use koebe::internals::{self as sums, Gpu, GpuOptions};

/// The error that each arithmetic must stay below, relative to the sum of the terms' magnitudes.
const ACCURACIES: [(Arithmetic, f64); 3] =
    [(Arithmetic::F32, 1e-6), (Arithmetic::Extended, 3e-14), (Arithmetic::F64, 1e-14)];

fn open(options: GpuOptions) -> Gpu {
    Gpu::open(&options).unwrap_or_else(|error| panic!("{error}"))
}

/// Runs `test` on a device held to each arithmetic that the adapter has, with that arithmetic's accuracy.
fn in_each_arithmetic(options: GpuOptions, test: impl Fn(&Gpu, f64)) {
    for (arithmetic, accuracy) in ACCURACIES {
        match Gpu::open(&GpuOptions { arithmetic: Some(arithmetic), ..options.clone() }) {
            Ok(gpu) => test(&gpu, accuracy),
            Err(error) => assert!(error.to_string().ends_with("it has no f64"), "{error}"),
        }
    }
}
