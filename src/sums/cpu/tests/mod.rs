//! The sums against plain sums and closed forms.

mod charges;
mod kernel;
mod plain;
mod series;
