//! The crate's error type.

use std::fmt;
use std::path::PathBuf;

use crate::circular::Shortfall;
use crate::geometry::RegionError;
use crate::io::ReadError;

/// A result whose error is the crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message names the cause and, where there is one, the remedy.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The curves do not bound a region.
    Region(RegionError),
    /// A file's content cannot be understood.
    Read(ReadError),
    /// A file cannot be opened, read or written.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: std::io::Error,
    },
    /// An option or an argument is out of its range.
    InvalidInput(String),
    /// The request makes no sense for this region, as a uniform stream in a bounded one.
    NotApplicable(String),
    /// A circular map, or the invariants of [`Solver::measure`](crate::Solver::measure), did not reach the tolerance. Carries
    /// the cause, the place and the best map found.
    ToleranceNotMet(Box<Shortfall>),
    /// A capacity, a harmonic function, a canonical map or a flow did not reach the tolerance. The message names the cause and
    /// the place, and [`Error::residual`] gives the error that was left.
    NotConverged(String),
    /// The GPU that was asked for is missing, or failed.
    Device(String),
    /// The solve would need more memory than the process may have.
    #[non_exhaustive]
    OutOfMemory {
        /// An estimate, in bytes.
        needed: u64,
        /// What was left under the process's limits and on the machine, in bytes.
        available: u64,
    },
    /// The progress callback asked to stop.
    Cancelled,
}

/// What stands before the residual at the end of a [`Shortfall`]'s message.
pub(crate) const RESIDUAL_MARK: &str = "; the relative error reached is ";

impl Error {
    /// The error that a released function other than a circular map's solve returns. Inside the crate every failure to converge
    /// is a [`Shortfall`], but programs match on [`Self::NotConverged`] for those functions.
    pub(crate) fn into_released(self) -> Self {
        match self {
            Self::ToleranceNotMet(shortfall) => Self::NotConverged(shortfall.to_string()),
            other => other,
        }
    }

    /// For a failure to converge, the error that was left, in the units of the tolerance. `None` for other errors,
    /// and where not even a rough result was had.
    pub fn residual(&self) -> Option<f64> {
        match self {
            Self::ToleranceNotMet(shortfall) => shortfall.residual(),
            // The variant is released with nothing but its message, so this promise can be kept in no other way.
            Self::NotConverged(message) => message.rsplit_once(RESIDUAL_MARK)?.1.parse().ok(),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Region(error) => error.fmt(f),
            Self::Read(error) => error.fmt(f),
            Self::Io { path, source } => write!(f, "{}: {source}", path.display()),
            Self::ToleranceNotMet(shortfall) => shortfall.fmt(f),
            Self::InvalidInput(message)
            | Self::NotApplicable(message)
            | Self::NotConverged(message)
            | Self::Device(message) => f.write_str(message),
            Self::OutOfMemory { needed, available } => {
                let [needed, available] = [needed, available].map(|&bytes| match bytes as f64 / f64::from(1 << 20) {
                    mebibytes @ ..1024.0 => format!("{mebibytes:.0} MiB"),
                    mebibytes => format!("{:.1} GiB", mebibytes / 1024.0),
                });
                write!(
                    f,
                    "the solve needs about {needed} of memory, and only {available} is available; loosen the \
                     tolerance, or give the outline fewer points"
                )
            }
            Self::Cancelled => f.write_str("cancelled by the progress callback"),
        }
    }
}

impl std::error::Error for Error {}

impl From<RegionError> for Error {
    fn from(error: RegionError) -> Self {
        Self::Region(error)
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Read(error)
    }
}
