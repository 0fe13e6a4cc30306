//! The engine's routing, against a device that only pretends.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use num_complex::Complex64 as C;

use super::backend::Backend;
use super::cpu::Cpu;
use super::engine::Engine;
use super::gpu::{Accelerator, Counters, Load};
use super::interface::{Field, Kernel, Points, Series, Sums};
use crate::{Error, Result};

/// Computes on the CPU, pays from two terms on, and fails after `lifetime` sums.
struct Mock {
    sums: AtomicU64,
    lifetime: u64,
}

impl Mock {
    fn engine(backend: Backend, lifetime: u64) -> Engine {
        Engine::on(backend, Self { sums: AtomicU64::new(0), lifetime })
    }

    fn spend(&self) -> Result<Cpu> {
        let spent = self.sums.fetch_update(Relaxed, Relaxed, |sums| (sums < self.lifetime).then_some(sums + 1));
        spent.map(|_| Cpu).map_err(|_| Error::Device("worn out".into()))
    }
}

impl Accelerator for Mock {
    fn name(&self) -> &str {
        "mock"
    }

    fn counters(&self) -> Counters {
        Counters { calls: [0, 0, self.sums.load(Relaxed)], ..Counters::default() }
    }

    fn pays(&self, load: Load, _: f64) -> bool {
        load.terms >= 2.0
    }

    fn close(&self) {}
}

impl Sums for Mock {
    fn cauchy(&self, sources: Points, charges: &[&[C]], targets: Points, accuracy: f64) -> Result<Vec<Vec<C>>> {
        self.spend()?.cauchy(sources, charges, targets, accuracy)
    }

    fn cauchy_with_derivatives(&self, from: Points, charges: &[&[C]], to: Points, accuracy: f64) -> Result<Vec<Field>> {
        self.spend()?.cauchy_with_derivatives(from, charges, to, accuracy)
    }

    fn mutual(&self, nodes: Points, charges: &[C], accuracy: f64) -> Result<Field> {
        self.spend()?.mutual(nodes, charges, accuracy)
    }

    fn series(&self, series: &[Series], targets: Points, accuracy: f64) -> Result<Field> {
        self.spend()?.series(series, targets, accuracy)
    }

    fn kernel<'a>(&'a self, at: Points<'a>, w: &'a [C], e: f64) -> Result<Box<dyn Kernel + 'a>> {
        Ok(Box::new((self, Cpu.kernel(at, w, e)?)))
    }
}

impl Kernel for (&Mock, Box<dyn Kernel + '_>) {
    fn apply(&mut self, density: &[f64]) -> Result<Vec<C>> {
        self.0.spend().and_then(|_| self.1.apply(density))
    }

    fn apply_real(&mut self, density: &[f64], product: &mut [f64]) -> Result<()> {
        self.0.spend().and_then(|_| self.1.apply_real(density, product))
    }

    fn roughness(&self) -> f64 {
        self.1.roughness()
    }
}

/// The field at 0 of `count` unit charges at 2, which is `count`/2.
fn halves(engine: &Engine, count: usize) -> Result<C> {
    let (sources, charges) = (vec![C::from(2.0); count], vec![C::ONE; count]);
    Ok(engine.cauchy(sources[..].into(), &[&charges], [C::ZERO][..].into(), 1e-15)?[0][0])
}

#[test]
fn auto_gives_the_device_only_what_pays_and_gpu_gives_it_everything() {
    for (backend, small_goes_to) in [(Backend::Auto, Backend::Cpu), (Backend::Gpu, Backend::Gpu)] {
        let engine = Mock::engine(backend, 9);
        for (count, goes_to) in [(1, small_goes_to), (4, Backend::Gpu)] {
            let before = engine.counters();
            assert_eq!(halves(&engine, count).unwrap(), C::from(count as f64 / 2.0));
            assert_eq!(engine.usage_since(before).backend(), goes_to, "{count} under {backend}");
        }
    }
}

#[test]
fn a_device_that_fails_between_two_products_is_replaced_under_auto_and_an_error_under_gpu() {
    let (nodes, weights) = ([C::ZERO, C::from(2.0)], [C::ONE, C::from(3.0)]);
    for backend in [Backend::Auto, Backend::Gpu] {
        let engine = Mock::engine(backend, 1);
        let ends = [0, nodes.len()];
        let mut kernel = engine.kernel(Points::on_curves(&nodes, &ends), &weights, 1e-15).unwrap();
        let mut product = [0.0; 2];
        kernel.apply_real(&[0.0, 1.0], &mut product).unwrap();
        assert_eq!(product, [1.5, 0.5]);

        let outcome = kernel.apply_real(&[0.0, 2.0], &mut product);
        if backend == Backend::Auto {
            assert_eq!((outcome.is_ok(), product), (true, [3.0, 1.0]));
            assert_eq!(halves(&engine, 4).unwrap(), C::from(2.0));
            assert_eq!(engine.usage_since(Counters::default()).dropped(), Some("worn out"));
        } else {
            for error in [outcome.unwrap_err(), halves(&engine, 4).unwrap_err(), engine.prepare().unwrap_err()] {
                assert!(matches!(error, Error::Device(cause) if cause == "worn out"));
            }
        }
    }
}

#[test]
fn auto_looks_for_no_adapter_on_a_small_job() {
    // Any search would record that this adapter does not exist.
    let engine = Engine::new(Backend::Auto, Some("no such adapter".into()));
    let points: Vec<_> = (0..2000).map(|k| C::cis(k.into())).collect();
    engine.cauchy(points[..].into(), &[&points], points[..].into(), 1e-3).unwrap();
    assert_eq!(engine.usage_since(Counters::default()).dropped(), None);
}

#[test]
fn gpu_says_why_it_has_no_device() {
    let message = halves(&Engine::new(Backend::Gpu, Some("no such adapter".into())), 1).unwrap_err().to_string();
    assert!(message.contains(if cfg!(feature = "gpu") { "no GPU adapter" } else { "`gpu` feature" }), "{message}");
}
