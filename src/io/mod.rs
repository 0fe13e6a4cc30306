//! Files: reading the outlines that people have, and writing results without losing what was there.
//!
//! `text` decodes a file, a format's module turns it into a `drawing`, and `assemble` makes one region of those.
//! SVG and DXF get their curves from `linework`; GeoJSON and WKT from `features`.

mod airfoil;
mod assemble;
mod closing;
mod corners;
mod drawing;
mod dxf;
mod features;
mod foreign;
mod geojson;
mod joining;
mod linework;
mod map_file;
mod opening_file;
mod point_list;
mod pressure_file;
mod read_error;
mod reader;
mod reading;
mod region_file;
mod svg;
mod table;
mod text;
mod wkt;
mod write;

pub use self::read_error::{ReadError, io_error};
pub use self::reader::{Reader, read_points, read_points_from};
pub use self::reading::{CurveKind, Reading, Side};
pub use self::region_file::{check_curve, pack_curve, unpack_curve};
pub use self::write::{check_writable, write_atomically};
