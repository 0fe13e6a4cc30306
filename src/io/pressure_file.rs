//! A flow's surface pressure as CSV.

use std::fmt::Write;
use std::path::Path;

use super::write::write_atomically;
use crate::Result;
use crate::problems::Flow;

/// The rows for each body in a file: enough to draw an airfoil's suction peak. Fitted:
/// `the_surface_pressure_is_saved_as_csv`.
const FILE_SAMPLES: usize = 256;

impl<M> Flow<'_, M> {
    /// Writes every body's [`surface_pressure`](Self::surface_pressure) as CSV, with the columns `body`
    /// (the hole's index), `x`, `y` and `cp`, and 256 rows a body.
    ///
    /// # Errors
    ///
    /// [`Error::NotApplicable`](crate::Error::NotApplicable) without a stream; [`Error::Io`](crate::Error::Io) if the
    /// file cannot be written.
    pub fn save_surface_pressure(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut text = String::from("body,x,y,cp\n");
        for (row, (point, pressure)) in
            self.field.surfaces(0..self.circulations().len(), FILE_SAMPLES)?.iter().enumerate()
        {
            let _ = writeln!(text, "{},{:?},{:?},{pressure:?}", row / FILE_SAMPLES, point.re, point.im);
        }
        write_atomically(path.as_ref(), text.as_bytes())
    }
}
