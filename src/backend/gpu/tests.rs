//! Faults put into a real device on purpose, each of which must be caught; and `auto` with simulated speeds.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::cost::Workload;
use super::device::{Gpu, open_hardware, prefer_faster};
use super::shaders::shaders;
use super::speeds::Speeds;
use super::tester::Suite;
use crate::backend::{Engine, devices};
use crate::discretize::{Inversion, Mesh, Nodes, Rules};
use crate::sums::Points;
use crate::sums::gpu::{CauchySum, GpuOptions, NodeSet, Sources};
use crate::{Arithmetic, Backend, CircularMap, Curve, Error, Region, Result, Solver};

/// With these `Auto` takes a device for every job, software or not.
const EAGER: Speeds = Speeds { round_trip: 0.0, dispatch: 0.0, term: 0.0, rough_term: 0.0, cpu_term: 1.0 };

fn sabotaged(sabotage: fn(String) -> String) -> GpuOptions {
    GpuOptions { arithmetic: Some(Arithmetic::Extended), sabotage: Some(sabotage), ..GpuOptions::default() }
}

fn failure<T>(outcome: Result<T>) -> String {
    match outcome {
        Err(Error::Device(message)) => message,
        Err(other) => panic!("not the device's error: {other}"),
        Ok(_) => panic!("the fault went unnoticed"),
    }
}

fn solver(backend: Backend, mut gpu: Gpu, speeds: Speeds) -> Solver {
    gpu.speeds.iter_mut().for_each(|entry| entry.1 = speeds);
    // `Auto` gives a job only to a device that is ready for it.
    _ = gpu.setup(Workload::of_solve(&mesh_of(&ellipses(1)), 1e-10, false));
    Solver::new().with_engine(Engine::on(backend, gpu))
}

fn mesh_of(region: &Region) -> Mesh {
    let rules = Rules::adaptive(region, Inversion::default(), &[1e-3], usize::MAX / 2).unwrap();
    Mesh::new(region, Inversion::default(), rules)
}

fn ellipses(count: usize) -> Region {
    Region::unbounded((0..count).map(|k| Curve::ellipse((3.0 * k as f64).into(), [1.0, 0.5], k as f64))).unwrap()
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_kernel_without_its_guards_fails_the_self_test() {
    let sabotage: fn(String) -> String = |source| source.replace(" ^ vec2(job.zero)", "");
    match Gpu::open(&sabotaged(sabotage)) {
        // Mesa's compiler reorders unguarded sums. One that does not, such as SwiftShader's, must still have all the digits.
        Ok(gpu) if !gpu.description().name().contains("llvmpipe") => {
            let map = solver(Backend::Gpu, gpu, EAGER).tolerance(1e-11).solve(&ellipses(1)).unwrap();
            assert!((map.circles()[0].radius - 0.75).abs() < 1.5e-11);
        }
        outcome => {
            let message = failure(outcome);
            assert!(message.contains("self-test in extended: the error is"), "{message}");
        }
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_shader_that_does_not_compile_or_differs_from_the_cpu_is_refused() {
    let message = failure(Gpu::open(&sabotaged(|source| source + "fn broken(")));
    assert!(message.contains("Validation"), "{message}");
    let slip = |source: String| source.replace("-turn[node]", "-add(turn[node], real(1e-8))");
    // The kernel is first needed by a solve, and is tested then.
    let message = failure(solver(Backend::Gpu, Gpu::open(&sabotaged(slip)).unwrap(), EAGER).solve(&ellipses(1)));
    assert!(message.contains("its steps are off"), "{message}");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_loop_or_a_dispatch_cut_short_is_caught() {
    // Both faults spare the self-test, as a watchdog or Mesa's limit on loops would.
    let short_loop = |source: String| source.replace("site < rule.count;", "site < min(rule.count, 600u);");
    let lost_items = |source: String| {
        source.replace("if begin(id.x) { put_on_circle(", "if begin(id.x) && id.x <= 600u { put_on_circle(")
    };
    let strict = solver(Backend::Gpu, Gpu::open(&sabotaged(short_loop)).unwrap(), EAGER).nodes(700);
    assert!(failure(strict.solve(&ellipses(1))).contains("cut short"));

    let map = solver(Backend::Auto, Gpu::open(&sabotaged(lost_items)).unwrap(), EAGER).solve(&ellipses(20)).unwrap();
    assert!(
        map.report().device().dropped().is_some_and(|cause| cause.contains("cut short")),
        "{:?}",
        map.report().device()
    );
    assert_agrees_with_the_cpu(&map);
}

fn assert_agrees_with_the_cpu(map: &CircularMap) {
    let on_cpu = Solver::new().backend(Backend::Cpu).solve(map.region()).unwrap();
    for (found, expected) in map.circles().iter().zip(on_cpu.circles()) {
        assert!((found.center - expected.center).norm() + (found.radius - expected.radius).abs() < 1e-9);
    }
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_buffer_that_the_device_refuses_is_an_error_and_no_panic() {
    let options = GpuOptions { buffer_bytes: Some(1 << 20), believed_bytes: Some(1 << 26), ..GpuOptions::default() };
    let message = failure(solver(Backend::Gpu, Gpu::open(&options).unwrap(), EAGER).nodes(1000).solve(&ellipses(70)));
    assert!(message.contains("create_buffer") && !message.contains("gave up"), "{message}");
}

/// Solves two ellipses, and destroys the device after the second sweep.
fn solve_with_loss(backend: Backend) -> Result<CircularMap> {
    let gpu = Gpu::open(&GpuOptions::default()).unwrap();
    let connection = gpu.connection.clone();
    let lose = move |progress: &crate::Progress| {
        if progress.sweeps() == 2 {
            connection.close();
        }
        ControlFlow::Continue(())
    };
    solver(backend, gpu, EAGER).progress(lose).solve(&ellipses(2))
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
    assert_agrees_with_the_cpu(&map);
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn auto_goes_by_the_speeds_and_by_the_digits() {
    let open = || Gpu::open(&GpuOptions { arithmetic: Some(Arithmetic::Extended), ..GpuOptions::default() }).unwrap();
    let threads = rayon::current_num_threads() as f64;
    let backend = |solver: &Solver, count| solver.solve(&ellipses(count)).unwrap().report().device().backend();
    let fast = solver(
        Backend::Auto,
        open(),
        Speeds { round_trip: 1e-4, dispatch: 1e-6, term: 1e-11, rough_term: 1e-11, cpu_term: 1e-9 * threads },
    );
    assert_eq!([2, 200].map(|count| backend(&fast, count)), [Backend::Cpu, Backend::Gpu]);
    assert_eq!(backend(&fast.tolerance(1e-13), 200), Backend::Cpu);
    let slow = solver(
        Backend::Auto,
        open(),
        Speeds { round_trip: 1e-4, dispatch: 1e-6, term: 2e-9, rough_term: 2e-9, cpu_term: 1e-9 * threads },
    );
    assert_eq!(backend(&slow, 200), Backend::Cpu);
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn auto_never_opens_a_software_adapter() {
    let devices = devices();
    assert!(!devices.is_empty(), "there is no adapter");
    assert_eq!(
        open_hardware(&GpuOptions::default()).unwrap().is_some(),
        devices.iter().any(|device| !device.is_software())
    );
    for (index, _) in devices.iter().enumerate().filter(|(_, device)| device.is_software()) {
        let named = GpuOptions { adapter: Some(index.to_string()), ..GpuOptions::default() };
        assert!(failure(open_hardware(&named)).contains("software adapter"));
    }
}

/// Whether the engine gives so many points to a device.
fn is_routed(engine: &Engine, points: usize) -> bool {
    let workload = Workload::of_points(points, false, (&Nodes::default(), true), 1e-10);
    engine.route(workload, |_, _| Ok(Some(()))).unwrap().is_some()
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn auto_opens_a_card_while_the_cpu_works_and_gives_it_the_next_job() {
    let mut engine = Engine::new(Backend::Auto, None);
    engine.open_for_auto = |options| {
        assert_eq!(std::thread::current().name(), Some("koebe gpu"));
        let mut gpu = Gpu::open(options)?;
        gpu.speeds.iter_mut().for_each(|entry| entry.1 = EAGER);
        Ok(Some(gpu))
    };
    assert!(!is_routed(&engine, 1 << 40));
    engine.wait_for_helper();
    assert!(is_routed(&engine, 1000));
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_device_that_is_no_longer_wanted_compiles_nothing() {
    let abandoned = GpuOptions { background: Some(Arc::new(true.into())), retest: true, ..GpuOptions::default() };
    assert!(failure(Gpu::open(&abandoned)).contains("no longer wanted"));
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn a_kernel_runs_only_after_its_self_test_and_is_compiled_only_when_needed() {
    let (gpu, mesh) = (Gpu::open(&GpuOptions::default()).unwrap(), mesh_of(&ellipses(1)));
    let session = gpu.setup(Workload::of_sum(&mesh.nodes, 1e-10)).unwrap().session(4.0);
    let nodes = NodeSet::upload(&session, Points::on_curves(&mesh.nodes.high, &mesh.nodes.starts), &[], |_| 0);
    let sum = |derivatives| {
        let sums = CauchySum::new([&nodes; 2], Sources::All, 0.0, 1, derivatives).sums(&nodes.tabulate(|_| [0; 4]));
        nodes.read(&sums, |number| session.format.value(number))
    };
    assert!(sum(false).is_ok());
    assert!(failure(sum(true)).contains("no self-test has run its kernel direct_sums"));
    let compiled = gpu.connection.compiled();
    assert!(compiled.iter().all(|label| !label.contains("neumann") && !label.contains("derivatives")), "{compiled:?}");
}

#[test]
#[ignore = "needs a GPU adapter; a software one will do"]
fn the_self_tests_run_every_kernel() {
    for crowded in [false, true] {
        let (gpu, mut workload) =
            (Gpu::open(&GpuOptions::default()).unwrap(), Workload::of_sum(&Nodes::default(), 1e-10));
        for suite in [Suite::Solve, Suite::Points] {
            (workload.suite, workload.crowded) = (suite, crowded);
            gpu.setup(workload).unwrap();
        }
        let trusted = gpu.connection.trusted();
        for kernel in shaders().flat_map(|shader| shader.kernels) {
            let is_tested = trusted.iter().any(|label| label.split(' ').next() == Some(kernel));
            assert!(is_tested || (*kernel == "measure_extents" && !crowded), "{kernel}");
        }
    }
}

#[test]
fn extended_is_preferred_to_f64_only_where_it_is_clearly_faster() {
    for (term, first) in [(0.3, Arithmetic::Extended), (0.9, Arithmetic::F64), (5.0, Arithmetic::F64)] {
        let mut speeds =
            [(Arithmetic::F64, Speeds { term: 1.0, ..EAGER }), (Arithmetic::Extended, Speeds { term, ..EAGER })];
        prefer_faster(&mut speeds);
        assert_eq!(speeds[0].0, first);
    }
}

#[test]
fn with_no_card_auto_takes_the_cpu_and_looks_for_one_only_for_a_large_job() {
    // Any search records that this adapter does not exist.
    let engine = Engine::new(Backend::Auto, Some("no such adapter".into()));
    for (points, searches) in [(1000, false), (1 << 40, true)] {
        assert!(!is_routed(&engine, points));
        engine.wait_for_helper();
        assert_eq!(engine.usage_since(Default::default()).dropped().is_some(), searches);
    }
}

#[test]
fn gpu_says_why_it_has_no_device() {
    let message = failure(Solver::new().backend(Backend::Gpu).adapter("no such adapter").solve(&ellipses(1)));
    assert!(message.contains("no GPU adapter"), "{message}");
}
