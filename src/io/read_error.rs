//! What is wrong with a file's content, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::geometry::RegionError;

/// A file's content cannot be understood. The message names the file, the line where there is one, and the cause.
#[derive(Debug, Clone)]
pub struct ReadError {
    message: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: Option<Box<RegionError>>,
    warnings: Vec<String>,
    separate_regions: Option<usize>,
}

impl ReadError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            file: None,
            line: None,
            cause: None,
            warnings: Vec::new(),
            separate_regions: None,
        }
    }

    /// Names the line, counted from 1. The innermost caller knows best, so an earlier line is kept.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    pub(super) fn caused_by(self, fault: RegionError) -> Self {
        Self { cause: Some(Box::new(fault)), ..self }
    }

    pub(super) fn after(self, warnings: Vec<String>) -> Self {
        Self { warnings, ..self }
    }

    pub(super) fn listing(self, regions: usize) -> Self {
        Self { separate_regions: Some(regions), ..self }
    }

    /// The number of regions that the message lists, if the curves bound several or the one picked does not exist.
    /// [`Reader::pick`](crate::Reader::pick) then chooses one, and [`Side::Outside`](crate::Side::Outside) the region
    /// around them all.
    pub fn separate_regions(&self) -> Option<usize> {
        self.separate_regions
    }

    /// The fault in the geometry, if the files were understood but their curves bound no region.
    pub fn region_error(&self) -> Option<&RegionError> {
        self.cause.as_deref()
    }

    /// What the reader had assumed before it failed, which may explain why it did.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The file at fault, unless the fault lies between several.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}

/// The system's refusal to open, read or write `path`.
pub fn io_error(path: impl AsRef<Path>, source: std::io::Error) -> Error {
    Error::Io { path: path.as_ref().to_owned(), source }
}
