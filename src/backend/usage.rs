//! What a device can do, and what it did.

use std::fmt;

use super::Backend;

/// The number format in which a shader computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Arithmetic {
    /// Single precision: about 7 digits.
    F32,
    /// Pairs of single-precision numbers: about 14 digits, on devices that have no doubles too.
    Extended,
    /// Double precision: about 16 digits.
    F64,
}

impl Arithmetic {
    /// All of them, from the least accurate to the most.
    pub const ALL: &[Self] = &[Self::F32, Self::Extended, Self::F64];
}

impl fmt::Display for Arithmetic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::F32 => "f32",
            Self::Extended => "extended",
            Self::F64 => "f64",
        })
    }
}

/// A GPU adapter, with the outcome of its self-test. Its `Display` is one line.
#[derive(Clone, Debug)]
pub struct Device {
    pub(crate) name: String,
    pub(crate) software: bool,
    pub(crate) errors: [Option<f64>; 3],
    pub(crate) faults: Vec<String>,
}

impl Device {
    /// The adapter's name, followed by its graphics API in brackets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a driver imitates it on the CPU. [`Backend::Auto`] never takes such a one.
    pub fn is_software(&self) -> bool {
        self.software
    }

    /// The largest relative error in the self-test, or `None` if the device lacks this arithmetic
    /// or failed the test in it.
    pub fn accuracy(&self, arithmetic: Arithmetic) -> Option<f64> {
        self.errors[arithmetic as usize]
    }

    /// Why the device could not be opened, or what it got wrong in its self-test.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.name, if self.software { "software" } else { "hardware" })?;
        for &arithmetic in Arithmetic::ALL {
            match self.accuracy(arithmetic) {
                Some(error) => write!(f, "; {arithmetic} {error:.0e}")?,
                None => write!(f, "; no {arithmetic}")?,
            }
        }
        self.faults.iter().try_for_each(|fault| write!(f, "; {fault}"))
    }
}

/// Opens and tests every GPU adapter, the preferred one first. Empty without the `gpu` feature.
pub fn devices() -> Vec<Device> {
    Vec::new()
}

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
    /// [`Backend::Gpu`] if shaders computed any sum, and otherwise [`Backend::Cpu`].
    pub fn backend(&self) -> Backend {
        if self.counters.calls == [0; 3] { Backend::Cpu } else { Backend::Gpu }
    }

    /// The name of the adapter, if one was opened.
    pub fn adapter(&self) -> Option<&str> {
        self.adapter.as_deref()
    }

    /// Why [`Backend::Auto`] gave up its GPU and went on with the CPU.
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
