//! The solver, and its settings.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::alpha;
use super::check;
use super::context::{Context, Controls};
use super::options::{Method, Options};
use super::progress::{Callback, Monitor, Progress};
use crate::backend::Engine;
use crate::circular::map::CircularMap;
use crate::geometry::Region;
use crate::sums::Backend;
use crate::{Error, Result};

/// Far above any machine's cores; more would only exhaust the system. It is a guard, and tunes nothing.
const MAX_THREADS: usize = 4096;

/// Computes circular maps. It keeps its device and its threads from one solve to the next.
///
/// ```
/// use koebe::{Complex64, Curve, Region, Solver};
///
/// // The outside of an ellipse maps onto the outside of a circle of radius (a + b)/2.
/// let region = Region::unbounded([Curve::ellipse(Complex64::ZERO, [3.0, 1.0], 0.0)])?;
/// let map = Solver::new().tolerance(1e-12).solve(&region)?;
/// assert!((map.circles()[0].radius - 2.0).abs() < 4e-12);
/// # Ok::<(), koebe::Error>(())
/// ```
pub struct Solver {
    options: Options,
    backend: Backend,
    adapter: Option<String>,
    engine: Engine,
    threads: Option<usize>,
    pool: OnceLock<Result<ThreadPool, String>>,
    callback: Option<Arc<Callback>>,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Solver").field("options", &self.options))
            .field("backend", &self.backend)
            .field("adapter", &self.adapter)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// The fast method to a tolerance of 1e-10, on all cores, and on a GPU where that pays.
    pub fn new() -> Self {
        let engine = Engine::new(Backend::Auto, None);
        Self {
            options: Options::default(),
            backend: Backend::Auto,
            adapter: None,
            engine,
            threads: None,
            pool: OnceLock::new(),
            callback: None,
        }
    }

    /// Bounds the error of centres, radii and map values, relative to the size of the image: 1 for a
    /// bounded region, else the diameter of the set of circles.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.options.tolerance = tolerance;
        self
    }

    /// Fixes the number of nodes on each curve, as the paper does. The iteration then runs until it
    /// stops improving, and the error estimate is reported but not enforced.
    #[must_use]
    pub fn nodes(mut self, nodes: usize) -> Self {
        self.options.nodes = Some(nodes);
        self
    }

    /// Chooses the iteration.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.options.method = method;
        self
    }

    /// Limits the nodes on all curves together. The default is 500,000, and 500 more for each smooth
    /// curve, side or other piece; with [`Self::nodes`] it is at least 20,000,000.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.options.max_nodes = Some(nodes);
        self
    }

    /// Limits the sweeps on one set of nodes. The default is 500.
    #[must_use]
    pub fn max_sweeps(mut self, sweeps: usize) -> Self {
        self.options.max_sweeps = sweeps;
        self
    }

    /// Chooses where the work is done.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { engine: Engine::new(backend, self.adapter.clone()), backend, ..self }
    }

    /// Picks the GPU among those that [`devices`](crate::devices) lists, by its index or a part of its name.
    #[must_use]
    pub fn adapter(self, adapter: &str) -> Self {
        let adapter = Some(adapter.to_owned());
        Self { engine: Engine::new(self.backend, adapter.clone()), adapter, ..self }
    }

    /// Runs on a pool of this many threads, not on rayon's global one. The result is the same for any number.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), pool: OnceLock::new(), ..self }
    }

    /// Calls `callback` after each sweep, and about ten times a second within long ones. If it
    /// returns [`ControlFlow::Break`], the solve ends with [`Error::Cancelled`]. It may be called on any of the
    /// solver's threads, never twice at once, and may itself use rayon. A [`CircularMap`] keeps it for its own methods.
    #[must_use]
    pub fn progress(self, callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'static) -> Self {
        Self { callback: Some(Arc::new(Callback::new(Box::new(callback)))), ..self }
    }

    /// The circular map of `region`.
    ///
    /// A bounded region without an α gets one far from its boundary. If the map cannot meet the tolerance there, α
    /// moves to where the smallest circle is largest, and [`CircularMap::alpha_was_moved`] says so.
    ///
    /// # Errors
    ///
    /// [`Error::ToleranceNotMet`] with the reason and the best map; [`Error::Device`] if
    /// [`Backend::Gpu`] has no working device; [`Error::InvalidInput`] for an option out of range;
    /// [`Error::Cancelled`].
    pub fn solve(&self, region: &Region) -> Result<CircularMap> {
        self.with_context(|context, options| {
            alpha::solve_moving(region, &|region| check::solve(context, options, region))
        })
    }

    /// The circular map of a bounded `region`, with the disc turned so that `point` of the outer curve goes to 1, in
    /// place of ω′(α) > 0. The point may miss the curve by 1e-6 of the region's size.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidInput`] if there is no outer curve or the point is not on it, and as [`Self::solve`].
    pub fn solve_to_one(&self, region: &Region, point: Complex64) -> Result<CircularMap> {
        let (t, tolerance) = (region.outer_parameter(point, "point that is to go to 1")?, self.options.tolerance);
        let outcome = self.with_context(|context, options| {
            // The turn is as wrong as that point's image, so the two share the tolerance.
            let options = Options { tolerance: 0.5 * tolerance, ..*options };
            alpha::solve_moving(region, &|region| check::solve(context, &options, region))
        });
        match outcome {
            Err(Error::ToleranceNotMet(mut shortfall)) => {
                shortfall.map = shortfall.map.map(|map| map.turned(t, tolerance)).transpose()?;
                shortfall.tolerance = tolerance;
                Err(Error::ToleranceNotMet(shortfall))
            }
            outcome => outcome?.turned(t, tolerance),
        }
    }

    /// Gives `work` this solver's settings, threads, device and callback.
    pub(crate) fn with_context<T: Send>(&self, work: impl FnOnce(&Context, &Options) -> Result<T> + Send) -> Result<T> {
        self.options.check()?;
        let (callback, max_nodes) = (self.callback.clone(), self.options.max_nodes);
        let controls = &Controls { max_nodes, threads: self.threads, callback };
        self.run(|engine| {
            work(&Context { engine, monitor: &Monitor::new(self.callback.as_deref()), controls }, &self.options)
        })
    }

    /// Takes over another solver's node limit, threads and callback.
    pub(crate) fn with_controls(mut self, Controls { max_nodes, threads, callback }: Controls) -> Self {
        self.options.max_nodes = max_nodes;
        Self { threads, pool: OnceLock::new(), callback, ..self }
    }

    /// Puts a prepared engine in place, for fault tests and benchmarks.
    #[cfg(feature = "gpu")]
    pub(crate) fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Does `work` on this solver's threads, with its device ready.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Engine) -> Result<T> + Send) -> Result<T> {
        self.engine.prepare()?;
        let Some(threads) = self.threads else { return work(&self.engine) };
        let pool = self.pool.get_or_init(|| {
            if !(1..=MAX_THREADS).contains(&threads) {
                return Err(format!("the number of threads must lie between 1 and {MAX_THREADS}, but is {threads}"));
            }
            ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(|error| format!("cannot start {threads} threads: {error}"))
        });
        pool.as_ref().map_err(|message| Error::InvalidInput(message.clone()))?.install(|| work(&self.engine))
    }
}
