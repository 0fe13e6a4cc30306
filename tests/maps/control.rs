//! Options, progress and cancelling.

use std::ops::ControlFlow;
use std::sync::mpsc;

use koebe::{CircularMap, Error, Region, Solver};

use crate::common::{self, example};

#[test]
fn options_out_of_range_are_named() {
    let new = Solver::new;
    let cases = [
        (new().tolerance(0.0), "tolerance"),
        (new().tolerance(-1e-8), "tolerance"),
        (new().tolerance(f64::NAN), "tolerance"),
        (new().tolerance(1e10), "tolerance"),
        (new().nodes(0), "nodes"),
        (new().nodes(6), "corners of hole"),
        (new().nodes(usize::MAX), "limit"),
        (new().threads(0), "threads"),
        (new().max_sweeps(0), "limit"),
        (new().max_nodes(0), "limit"),
    ];
    for (solver, word) in cases {
        let result = solver.solve(&common::polygons3().region);
        assert!(
            matches!(&result, Err(Error::InvalidInput(message)) if message.contains(word)),
            "{solver:?}: {result:?}"
        );
    }
    assert!(new().max_sweeps(usize::MAX).max_nodes(usize::MAX).solve(&example(4).region).is_ok());
}

#[test]
fn absurdly_few_nodes_give_a_large_estimate_or_an_error() {
    for reference in (1..=5).map(example) {
        for nodes in 4..12 {
            match Solver::new().nodes(nodes).solve(&reference.region) {
                Ok(map) => assert!(
                    map.error_estimate() >= 1.0
                        || common::circle_error(&map, &reference.circles) < 5.0 * map.error_estimate(),
                    "{}, {nodes}",
                    reference.name
                ),
                Err(error) => assert!(error.to_string().contains("too few"), "{error}"),
            }
        }
    }
}

#[test]
fn the_callback_hears_of_every_sweep() {
    let (sender, receiver) = mpsc::channel();
    let solver = Solver::new().progress(move |progress| {
        sender.send(progress.sweeps()).unwrap();
        ControlFlow::Continue(())
    });
    let sweeps = solver.solve(&example(4).region).unwrap().report().sweeps().len();
    let mut heard: Vec<usize> = receiver.try_iter().collect();
    heard.dedup();
    assert_eq!(heard, (0..=sweeps).collect::<Vec<_>>());
}

#[test]
fn the_callback_can_cancel_and_the_solver_stays_usable() {
    let mut cancel = true;
    let solver = Solver::new().progress(move |progress| {
        if progress.sweeps() == 2 && std::mem::take(&mut cancel) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let reference = example(4);
    assert!(matches!(solver.solve(&reference.region), Err(Error::Cancelled)));
    assert!(common::circle_error(&solver.solve(&reference.region).unwrap(), &reference.circles) < 1e-9);
}

#[test]
fn the_callback_may_use_rayon_while_solves_share_it() {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let solver = Solver::new().progress(|_| {
            // As any parallel loop may, this takes up the pool's other work: the second solve, or a part of the first.
            while rayon::yield_now() == Some(rayon::Yield::Executed) {}
            ControlFlow::Continue(())
        });
        let errors = std::sync::Mutex::new(Vec::new());
        let reference = example(4);
        let solve = || common::circle_error(&solver.solve(&reference.region).unwrap(), &reference.circles);
        pool.scope(|scope| {
            (0..4).for_each(|_| {
                scope.spawn(|_| {
                    let error = solve();
                    errors.lock().unwrap().push(error);
                })
            })
        });
        sender.send(errors.into_inner().unwrap()).unwrap();
    });
    let errors = receiver.recv_timeout(std::time::Duration::from_secs(60)).expect("the solves are deadlocked");
    assert!(errors.len() == 4 && errors.iter().all(|&error| error < 1e-9));
}

#[test]
fn the_main_types_cross_threads() {
    fn crosses<T: Send + Sync>() {}
    crosses::<(Solver, Region, CircularMap, Error)>();
}
