//! What a device did.

use super::arithmetic::Arithmetic;

/// Running totals of a device's work.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    /// The sums and the terms in each [`Arithmetic`].
    pub calls: [u64; 3],
    pub terms: [u64; 3],
    pub dispatches: u64,
    pub round_trips: u64,
    pub bytes_sent: u64,
    pub bytes_received: u64,
    pub host_work: u64,
    /// The jobs that it finished, those that were too large for it, and the limit that the last of those passed.
    pub jobs_done: u64,
    pub jobs_left: u64,
    #[cfg(feature = "gpu")]
    pub limit_passed: &'static str,
}

impl Counters {
    /// The terms in all arithmetics.
    pub fn work(&self) -> u64 {
        self.terms.iter().sum()
    }

    /// What was added since `earlier`.
    #[cfg(feature = "gpu")]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            calls: std::array::from_fn(|i| self.calls[i] - earlier.calls[i]),
            dispatches: self.dispatches - earlier.dispatches,
            round_trips: self.round_trips - earlier.round_trips,
            bytes_sent: self.bytes_sent - earlier.bytes_sent,
            bytes_received: self.bytes_received - earlier.bytes_received,
            terms: std::array::from_fn(|i| self.terms[i] - earlier.terms[i]),
            jobs_done: self.jobs_done - earlier.jobs_done,
            jobs_left: self.jobs_left - earlier.jobs_left,
            limit_passed: self.limit_passed,
            host_work: self.host_work - earlier.host_work,
        }
    }
}

/// What a GPU did during a solve or a sweep. All counts are zero if the CPU did everything.
#[derive(Clone, Debug, Default)]
pub struct DeviceUsage {
    pub(crate) adapter: Option<String>,
    pub(crate) dropped: Option<String>,
    pub(crate) counters: Counters,
}

impl DeviceUsage {
    /// The name of the adapter, if one was opened.
    pub fn adapter(&self) -> Option<&str> {
        self.adapter.as_deref()
    }

    /// Why work that was meant for the GPU was done by the CPU: a job was too large for the device, or
    /// [`Backend::Auto`](crate::Backend::Auto) gave up a device that failed.
    pub fn dropped(&self) -> Option<&str> {
        self.dropped.as_deref()
    }

    /// The sums whose most exact terms were in `arithmetic`.
    pub fn calls(&self, arithmetic: Arithmetic) -> u64 {
        self.counters.calls[arithmetic as usize]
    }

    /// How often a kernel was launched.
    pub fn dispatches(&self) -> u64 {
        self.counters.dispatches
    }

    /// The times that the CPU waited for results.
    pub fn round_trips(&self) -> u64 {
        self.counters.round_trips
    }

    /// The bytes copied to the device.
    pub fn bytes_sent(&self) -> u64 {
        self.counters.bytes_sent
    }

    /// The bytes copied back from the device.
    pub fn bytes_received(&self) -> u64 {
        self.counters.bytes_received
    }

    /// The terms that the shaders summed, by their own count: pairs of points, and terms of series and of translations.
    pub fn work(&self) -> u64 {
        self.counters.work()
    }

    /// The terms that the shaders summed in one `arithmetic`. A sum in extended or f64 may have most of its terms in f32.
    pub fn work_in(&self, arithmetic: Arithmetic) -> u64 {
        self.counters.terms[arithmetic as usize]
    }

    /// About how many terms the CPU computed instead: for points that the shaders could not settle, and for a job too
    /// large for the device.
    pub fn host_work(&self) -> u64 {
        self.counters.host_work
    }
}
