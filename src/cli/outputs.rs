//! Checking the files to be written before any work is spent on them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::io::check_writable;
use crate::{Error, Result};

/// Refuses an output that cannot be written, or that would replace an input or another output.
pub fn check<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>, inputs: &[PathBuf]) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| identity(input)).collect();
    let mut earlier = Vec::new();
    for output in outputs {
        let refuse = |reason| Err(Error::InvalidInput(format!("{} {reason}; choose another name", output.display())));
        if output == Path::new("-") {
            return refuse("is not a file to write to");
        }
        if let Some(identity) = identity(output) {
            if inputs.contains(&identity) {
                return refuse("is an input, and would be overwritten");
            }
            if earlier.contains(&identity) {
                return refuse("is given for two outputs");
            }
            earlier.push(identity);
        }
        check_writable(output)?;
    }
    Ok(())
}

/// One spelling for all paths to a regular file, present or not. `None` for a device, which many may share.
fn identity(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return fs::canonicalize(path).ok().filter(|file| file.is_file());
    }
    let path = std::path::absolute(path).ok()?;
    Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
}
