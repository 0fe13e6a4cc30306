//! A finished picture, and its files.

use std::path::Path;

use super::canvas::Canvas;
use crate::io::write_atomically;
use crate::{Error, Result};

/// A picture from [`Plot::draw`](super::Plot::draw).
///
/// ```no_run
/// # let map = koebe::CircularMap::load("region.map")?;
/// koebe::Plot::convergence(&map).draw()?.save("convergence.svg")?;
/// # Ok::<(), koebe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture {
    pub(super) canvas: Canvas,
}

enum PictureFormat {
    Svg,
    #[cfg(feature = "png")]
    Png,
}

impl PictureFormat {
    fn of(path: &Path) -> Result<Self> {
        let advice = match path.extension().map(|name| name.to_string_lossy().to_lowercase()).as_deref() {
            Some("svg") => return Ok(Self::Svg),
            #[cfg(feature = "png")]
            Some("png") => return Ok(Self::Png),
            #[cfg(not(feature = "png"))]
            Some("png") => "PNG needs koebe's feature `png`; turn it on, or end the name in .svg",
            _ => "a picture's name must end in .svg or .png",
        };
        Err(Error::InvalidInput(format!("{}: {advice}", path.display())))
    }
}

impl Picture {
    pub(super) fn new(canvas: Canvas) -> Self {
        Self { canvas }
    }

    /// The text of an SVG file.
    pub fn to_svg(&self) -> String {
        super::svg::document(&self.canvas)
    }

    /// The bytes of a PNG file, with two pixels to the SVG's one. No font of the system is used.
    #[cfg(feature = "png")]
    pub fn to_png(&self) -> Vec<u8> {
        super::png::encode(&self.canvas)
    }

    /// Writes the picture as SVG or PNG, by the file's extension. An existing file is replaced in one step, or kept.
    ///
    /// # Errors
    /// Any error of [`Picture::check_path`], such as an unknown extension; [`Error::Io`] if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match PictureFormat::of(path)? {
            PictureFormat::Svg => write_atomically(path, self.to_svg().as_bytes()),
            #[cfg(feature = "png")]
            PictureFormat::Png => write_atomically(path, &self.to_png()),
        }
    }

    /// Checks that [`Picture::save`] knows this file's extension, so that a program can refuse it before a long solve.
    ///
    /// # Errors
    /// [`Error::InvalidInput`] unless the extension is `svg`, or `png` with the feature of that name.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        PictureFormat::of(path.as_ref()).map(drop)
    }
}
