//! What is known of a GPU adapter.

use std::fmt;

use crate::sums::Arithmetic;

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

    /// Whether a driver imitates it on the CPU. [`Backend::Auto`](crate::Backend::Auto) never takes such a one.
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
