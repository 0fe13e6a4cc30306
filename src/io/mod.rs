//! Files: reading the outlines that people have, and writing results without losing what was there.
//!
//! `text` decodes a file, a format's module turns it into `outline`s, and `assemble` makes one region of those.

mod airfoil;
mod assemble;
mod closing;
mod corners;
mod error;
mod fit;
mod geojson;
mod outline;
mod point_list;
mod reader;
mod svg;
mod table;
mod text;
mod write;

pub use error::ReadError;
pub use reader::{CurveKind, Reader, Reading, Side, read_points, read_points_from};

pub use error::io_error;
pub use write::{check_writable, write_atomically};
