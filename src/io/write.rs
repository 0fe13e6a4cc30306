//! Writing a file so that a failure leaves the old content in place.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::read_error::io_error;
use crate::Result;

/// Linux's own limit on a chain of symbolic links.
const MAX_LINKS: usize = 40;

/// Writes `bytes` to a temporary file beside `path`, then renames it.
///
/// A symbolic link is followed and kept. An existing file keeps its permissions, and a read-only one is refused.
/// A device or a pipe, which cannot be replaced, is written to directly.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    let path = path.as_ref();
    let write = || match destination(path)? {
        Destination::Stream => OpenOptions::new().append(true).open(path)?.write_all(bytes),
        Destination::File(target) => {
            let mut draft = draft_for(&target)?;
            draft.as_file_mut().write_all(bytes)?;
            draft.as_file().sync_all()?;
            draft.persist(&target).map(drop).map_err(|failure| failure.error)
        }
    };
    write().map_err(|source| io_error(path, source))
}

/// Fails if [`write_atomically`] would fail for want of a folder or a permission. Changes nothing.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let check = || match destination(path)? {
        Destination::Stream => Ok(()),
        Destination::File(target) => draft_for(&target).map(drop),
    };
    check().map_err(|source| io_error(path, source))
}

enum Destination {
    /// A regular file, present or not, after all links.
    File(PathBuf),
    Stream,
}

fn destination(path: &Path) -> io::Result<Destination> {
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none();
    match fs::metadata(path) {
        Ok(found) if !found.is_dir() && !found.is_file() => return Ok(Destination::Stream),
        found if names_folder || found.as_ref().is_ok_and(fs::Metadata::is_dir) => {
            return Err(io::Error::new(ErrorKind::IsADirectory, "this names a folder; give a file name"));
        }
        _ => {}
    }
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        // A descriptor that the shell has redirected looks like a regular file, but the shell holds it open.
        if target.starts_with("/dev/fd") || target.starts_with("/proc/self/fd") {
            return Ok(Destination::Stream);
        }
        match fs::read_link(&target) {
            Ok(next) => target = folder_of(&target).join(next),
            Err(_) => return Ok(Destination::File(target)),
        }
    }
    Err(io::Error::other("the symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An empty temporary file in `target`'s folder, with the permissions that `target` has or would be given.
fn draft_for(target: &Path) -> io::Result<NamedTempFile> {
    let permissions = match fs::metadata(target) {
        Ok(found) => Some(found.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let folder = folder_of(target);
    if !folder.is_dir() {
        return Err(io::Error::new(ErrorKind::NotFound, format!("the folder {} does not exist", folder.display())));
    }
    // Opened here rather than by tempfile, whose files only their owner may read.
    let draft = tempfile::Builder::new()
        .prefix(".koebe-")
        .make_in(folder, |name| OpenOptions::new().write(true).create_new(true).open(name))?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    Ok(draft)
}
