//! Files: reading the outlines that people have, and writing results without losing what was there.

mod error;
mod write;

pub use error::ReadError;
pub(crate) use write::write_atomically;

pub(crate) mod api {
    pub use super::error::ReadError;
}

pub(crate) mod internals {
    pub use super::write::{check_writable, write_atomically};
}
