//! Airfoil coordinates: the layouts of tables, trailing edges, and the spline through a section.

mod edge;
mod layout;
mod section;

pub(super) use self::edge::{close_edge, has_base, is_wide_open, stated_edge};
pub(super) use self::layout::elements;
pub(super) use self::section::{round_nose, untangled};
