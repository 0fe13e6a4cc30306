//! What a device did.

use super::arithmetic::Arithmetic;

/// Running totals of a device's work.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub calls: [u64; 3],
    pub dispatches: u64,
    pub round_trips: u64,
    pub bytes_sent: u64,
    pub bytes_received: u64,
    pub work: u64,
    pub host_work: u64,
}

#[cfg(feature = "gpu")]
impl Counters {
    /// What was added since `earlier`.
    pub fn since(self, earlier: Self) -> Self {
        Self {
            calls: std::array::from_fn(|i| self.calls[i] - earlier.calls[i]),
            dispatches: self.dispatches - earlier.dispatches,
            round_trips: self.round_trips - earlier.round_trips,
            bytes_sent: self.bytes_sent - earlier.bytes_sent,
            bytes_received: self.bytes_received - earlier.bytes_received,
            work: self.work - earlier.work,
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

    /// Why [`Backend::Auto`](crate::Backend::Auto) gave up its GPU and went on with the CPU.
    pub fn dropped(&self) -> Option<&str> {
        self.dropped.as_deref()
    }

    /// The sums computed in `arithmetic`.
    pub fn calls(&self, arithmetic: Arithmetic) -> u64 {
        self.counters.calls[arithmetic as usize]
    }

    /// The launches of a shader.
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

    /// The bytes copied back.
    pub fn bytes_received(&self) -> u64 {
        self.counters.bytes_received
    }

    /// The terms that the shaders summed, by their own count: pairs of points, and terms of series and of translations.
    pub fn work(&self) -> u64 {
        self.counters.work
    }

    /// About how many terms the CPU computed instead: for points that the shaders could not settle, and for a job too
    /// large for the device.
    pub fn host_work(&self) -> u64 {
        self.counters.host_work
    }
}
