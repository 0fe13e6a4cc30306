//! Faults put into a real device on purpose. Each must be caught.

use std::ops::ControlFlow;

use num_complex::Complex64 as C;

use super::cost::Cost;
use super::gpu_options::GpuOptions;
use super::{Gpu, open_hardware};
use crate::geometry::{Curve, Region};
use crate::map::CircularMap;
use crate::solver::Solver;
use crate::sums::backend::Backend;
use crate::sums::engine::Engine;
use crate::sums::gpu::arithmetic::Arithmetic;
use crate::sums::gpu::devices;
use crate::sums::interface::Sums;
use crate::{Error, Result};

fn sabotaged(sabotage: fn(String) -> String) -> GpuOptions {
    GpuOptions { arithmetic: Some(Arithmetic::Extended), sabotage: Some(sabotage), ..GpuOptions::default() }
}

fn replace(source: String, old: &str, new: &str) -> String {
    assert!(source.contains(old), "the shaders no longer contain `{old}`");
    source.replace(old, new)
}

fn failure<T>(outcome: Result<T>) -> String {
    match outcome {
        Err(Error::Device(message)) => message,
        Err(other) => panic!("not the device's error: {other}"),
        Ok(_) => panic!("the fault went unnoticed"),
    }
}

/// The mean of z/(z − target) over `sources` points z of the unit circle, which is 1 at all `targets`.
fn mean(sums: &dyn Sums, sources: usize, targets: usize) -> Result<Vec<C>> {
    let nodes: Vec<_> = (0..sources).map(|j| C::cis(std::f64::consts::TAU * j as f64 / sources as f64)).collect();
    let weights: Vec<_> = nodes.iter().map(|node| node / sources as f64).collect();
    let targets: Vec<_> = (0..targets).map(|k| C::from_polar(0.5, k as f64)).collect();
    Ok(sums.cauchy(nodes[..].into(), &[&weights], targets[..].into(), 1e-12)?.swap_remove(0))
}

/// An engine whose device `Auto` takes for every sum, software or not.
fn eager(backend: Backend, gpu: Gpu) -> Engine {
    Engine::on(backend, Gpu { cpu_cost: Cost { fixed: 1e9, ..Cost::default() }, ..gpu })
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_kernel_without_its_guards_fails_the_self_test() {
    let options = sabotaged(|source| replace(source, " ^ vec2(job.zero)", ""));
    let message = failure(Gpu::open(&options));
    assert!(message.contains("self-test in extended: the error is"), "{message}");

    // Left to choose, a device goes on in f64 if it has that, and is refused otherwise.
    let sabotage: fn(String) -> String = |source| source.replace(" ^ vec2(job.zero)", "");
    match Gpu::open(&GpuOptions { sabotage: Some(sabotage), ..GpuOptions::default() }) {
        Ok(gpu) => {
            assert_eq!(gpu.description().accuracy(Arithmetic::Extended), None);
            assert_eq!(gpu.arithmetic_for(1e-9), Arithmetic::F64);
        }
        refused => assert!(failure(refused).contains("self-test in extended")),
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_shader_that_does_not_compile_or_gives_nonsense_is_refused() {
    let message = failure(Gpu::open(&sabotaged(|source| source + "fn broken(")));
    assert!(message.contains("Validation"), "{message}");
    let poison = |source| replace(source, "output] = value;", "output] = bitcast<Number>(vec4(~job.zero));");
    let message = failure(Gpu::open(&sabotaged(poison)));
    assert!(message.contains("not finite"), "{message}");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_dispatch_cut_short_is_caught() {
    // Both faults spare the self-test, as a watchdog or Mesa's limit on loops would.
    let short_loops = |source: String| source.replace("j < count;", "j < count && summed < 3000u;");
    let gpu = Gpu::open(&sabotaged(short_loops)).unwrap();
    assert!(failure(mean(&gpu, 4000, 10)).contains("cut short"));
    let engine = eager(Backend::Auto, gpu);
    assert!(mean(&engine, 4000, 10).unwrap().iter().all(|mean| (mean - 1.0).norm() < 1e-12));
    assert!(engine.usage_since(Default::default()).dropped().is_some_and(|cause| cause.contains("cut short")));

    // Here the last workgroups write nothing, and the buffers still hold earlier receipts for as many terms.
    let lost_groups = |source| {
        let early_return = "fn sign_off(slot: u32) { if job.outputs == 2u && slot > 300u { return; }";
        replace(source, "fn sign_off(slot: u32) {", early_return)
    };
    let gpu = Gpu::open(&sabotaged(lost_groups)).unwrap();
    let (sources, targets) = ([C::ONE], vec![C::I; 400]);
    gpu.cauchy(sources[..].into(), &[&sources], targets[..].into(), 1e-12).unwrap();
    let outcome = gpu.cauchy(sources[..].into(), &[&sources, &sources], targets[..].into(), 1e-12);
    assert!(failure(outcome).contains("cut short"));
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_buffer_that_the_device_refuses_is_an_error_and_no_panic() {
    let options =
        GpuOptions { arithmetic: Some(Arithmetic::F32), buffer_bytes: Some(1 << 16), ..GpuOptions::default() };
    let mut gpu = Gpu::open(&options).unwrap();
    gpu.context.buffer_bytes = 1 << 24;
    let message = failure(mean(&gpu, 100, 10_000));
    assert!(message.contains("create_buffer") && !message.contains("gave up"), "{message}");
}

/// Solves two ellipses, and destroys the device after the second sweep.
fn solve_with_loss(backend: Backend) -> Result<CircularMap> {
    let gpu = Gpu::open(&GpuOptions { arithmetic: Some(Arithmetic::Extended), ..GpuOptions::default() }).unwrap();
    let device = gpu.context.device.clone();
    let solver = Solver::new().with_engine(eager(backend, gpu)).progress(move |progress| {
        if progress.sweeps() == 2 {
            device.destroy();
        }
        ControlFlow::Continue(())
    });
    solver.solve(&ellipses())
}

fn ellipses() -> Region {
    Region::unbounded([0.0, 3.0].map(|x| Curve::ellipse(C::from(x), [1.0, 0.5], x))).unwrap()
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_device_destroyed_mid_solve_is_dropped_under_auto_and_an_error_under_gpu() {
    let message = failure(solve_with_loss(Backend::Gpu));
    assert!(message.contains("lost") && !message.contains("gave up"), "{message}");

    let map = solve_with_loss(Backend::Auto).unwrap();
    let (usage, last) = (map.report().device(), map.report().sweeps().last().unwrap().device());
    assert!(usage.dispatches() > 0 && usage.dropped().is_some_and(|cause| cause.contains("lost")), "{usage:?}");
    assert_eq!(last.backend(), Backend::Cpu);
    let on_cpu = Solver::new().backend(Backend::Cpu).solve(&ellipses()).unwrap();
    for (found, expected) in map.circles().iter().zip(on_cpu.circles()) {
        assert!((found.center - expected.center).norm() + (found.radius - expected.radius).abs() < 1e-9);
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn auto_never_opens_a_software_adapter() {
    let devices = devices();
    assert!(!devices.is_empty(), "there is no adapter");
    assert_eq!(open_hardware(None).unwrap().is_some(), devices.iter().any(|device| !device.is_software()));
    for (index, _) in devices.iter().enumerate().filter(|(_, device)| device.is_software()) {
        assert!(failure(open_hardware(Some(index.to_string()))).contains("software adapter"));
    }
}
