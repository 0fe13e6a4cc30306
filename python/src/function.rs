//! Any function of points, applied from one NumPy array to another on the CPU.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::{Pod, cast_slice};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::task::{self, Task};
use crate::worker_pool;

/// So few points take less time than waking a thread. Fitted; it affects only speed.
const FEW: usize = 32;
/// The points between two looks at whether to stop: a millisecond's work, and well under a second of the slowest.
/// Fitted; it affects only speed and how soon Ctrl-C is heeded.
const BATCH: usize = 1024;

type Apply = dyn Fn(&[f64], &mut [f64]) -> koebe::Result<()> + Send + Sync;

#[pyclass(frozen, module = "koebe._native")]
pub struct Function {
    apply: Arc<Apply>,
    /// The doubles in an argument and in a value.
    #[pyo3(get)]
    widths: (usize, usize),
    /// Whether a call has built the indices that the library builds on first use.
    is_ready: AtomicBool,
}

impl Function {
    /// The function that `apply` computes from a share of `subject`.
    pub fn of<S: Clone + Send + Sync + 'static, I: Pod, O: Pod>(
        subject: &S,
        apply: impl Fn(&S, &[I]) -> Vec<O> + Send + Sync + 'static,
    ) -> Self {
        Self::fallible(subject, move |subject, points| Ok(apply(subject, points)))
    }

    pub fn fallible<S: Clone + Send + Sync + 'static, I: Pod, O: Pod>(
        subject: &S,
        apply: impl Fn(&S, &[I]) -> koebe::Result<Vec<O>> + Send + Sync + 'static,
    ) -> Self {
        let subject = subject.clone();
        Self {
            apply: Arc::new(move |points, values| {
                values.copy_from_slice(cast_slice(&apply(&subject, cast_slice(points))?));
                Ok(())
            }),
            widths: (size_of::<I>() / size_of::<f64>(), size_of::<O>() / size_of::<f64>()),
            is_ready: AtomicBool::new(false),
        }
    }

    /// Marks a function that has no index to build.
    pub fn ready(self) -> Self {
        Self { is_ready: AtomicBool::new(true), ..self }
    }
}

#[pymethods]
impl Function {
    fn fill(
        &self,
        py: Python,
        points: PyReadonlyArray1<f64>,
        mut values: PyReadwriteArray1<f64>,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (points, values, (inward, outward)) = (points.as_slice()?, values.as_slice_mut()?, self.widths);
        let (count, task) = (points.len() / inward, Task { threads, ..Task::new(py) });
        if (points.len(), values.len()) != (count * inward, count * outward) {
            return Err(PyValueError::new_err("the arrays of points and of values differ in length"));
        }
        if !self.is_ready.load(Relaxed) {
            // An index cannot be interrupted, so it is built by work that borrows nothing and can be left behind.
            let (apply, first) = (self.apply.clone(), points[..inward * count.min(FEW)].to_vec());
            task.run(move || apply(&first, &mut vec![0.0; first.len() / inward * outward]))?;
            self.is_ready.store(count > 0, Relaxed);
        }
        if count <= FEW {
            return task::run_here(py, || (self.apply)(points, values));
        }
        task.run_borrowing(&mut || {
            let batches = points.par_chunks(BATCH * inward).zip(values.par_chunks_mut(BATCH * outward));
            // Rayon would hand out long runs of batches, and leave a thread idle where some points cost more.
            batches.with_max_len(1).try_for_each(|(points, values)| {
                worker_pool::proceed()?;
                (self.apply)(points, values)
            })
        })
    }
}

/// Values and derivatives, each point's side by side.
pub fn pairs<T>((values, derivatives): (Vec<T>, Vec<T>)) -> Vec<[T; 2]> {
    values.into_iter().zip(derivatives).map(Into::into).collect()
}
