//! What a device did.

use std::ops::AddAssign;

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

impl Counters {
    /// What was added since `earlier`.
    pub fn since(self, earlier: Self) -> Self {
        self.combine(earlier, |a, b| a - b)
    }

    fn combine(self, other: Self, with: fn(u64, u64) -> u64) -> Self {
        Self {
            calls: std::array::from_fn(|i| with(self.calls[i], other.calls[i])),
            dispatches: with(self.dispatches, other.dispatches),
            round_trips: with(self.round_trips, other.round_trips),
            bytes_sent: with(self.bytes_sent, other.bytes_sent),
            bytes_received: with(self.bytes_received, other.bytes_received),
            work: with(self.work, other.work),
            host_work: with(self.host_work, other.host_work),
        }
    }
}

impl AddAssign for Counters {
    fn add_assign(&mut self, more: Self) {
        *self = self.combine(more, |a, b| a + b);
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

    /// The terms that the shaders summed, by their own count: pairs of points, and terms of series.
    pub fn work(&self) -> u64 {
        self.counters.work
    }

    /// The terms that the CPU computed instead, because they lay outside the range of the shaders' numbers.
    pub fn host_work(&self) -> u64 {
        self.counters.host_work
    }
}
