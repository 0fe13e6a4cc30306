//! The sessions of a self-test.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use super::connection::Connection;
use super::format::Format;
use super::session::{Session, Tuning};
use crate::sums::arithmetic::Arithmetic;

/// A self-test under way. Its sessions may run kernels that no test has passed, and are not counted as the device's work.
pub(crate) struct Trial {
    pub connection: Arc<Connection>,
    pub arithmetic: Arithmetic,
    /// As [`Format::crowded`].
    pub crowded: bool,
    /// The labels of the kernels that it has run.
    pub kernels: Arc<Mutex<BTreeSet<String>>>,
}

impl Trial {
    /// A session for nodes whose coordinates reach `extent`.
    pub fn session(&self, extent: f64, tuning: Tuning) -> Arc<Session> {
        let format = Format::new(self.arithmetic, extent, self.crowded);
        Session::start(&self.connection, format, tuning, Some(self.kernels.clone()))
    }
}
