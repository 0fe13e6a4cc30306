//! What is remembered of a device from one process to the next: its self-tests, its speeds and its pipelines.
//!
//! Each file starts with a hash of its contents, the driver's version and the shaders' sources. One that does not match
//! is passed over, and so is any failure to read or write: the work is then simply done again.

use std::env::var_os;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::PathBuf;

#[derive(Default)]
pub(crate) struct Store {
    /// `None` if nothing is remembered.
    folder: Option<PathBuf>,
    version: u64,
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// `KOEBE_CACHE_DIR`, or else a folder where the system keeps the user's caches.
fn root() -> Option<PathBuf> {
    if let Some(chosen) = var_os("KOEBE_CACHE_DIR") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let folder = |name| var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = match std::env::consts::OS {
        "windows" => folder("LOCALAPPDATA"),
        "macos" => folder("HOME").map(|home| home.join("Library/Caches")),
        _ => folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache"))),
    };
    Some(caches?.join("koebe"))
}

impl Store {
    /// The store of an adapter, for shaders with these `sources`. Nothing is remembered of a driver that does not tell
    /// its version, since an update would go unnoticed.
    pub(super) fn of(adapter: &wgpu::AdapterInfo, sources: &str) -> Self {
        let device = hash((&adapter.name, adapter.vendor, adapter.device, adapter.backend));
        let driver = [&adapter.driver, &adapter.driver_info];
        let folder = root().filter(|_| driver.iter().any(|text| text.contains(|c: char| c.is_ascii_digit())));
        let version = hash((device, driver, env!("CARGO_PKG_VERSION"), sources));
        Self { folder: folder.map(|root| root.join(format!("{device:016x}"))), version }
    }

    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        let file = std::fs::read(self.folder.as_ref()?.join(name)).ok()?;
        let (seal, bytes) = file.split_first_chunk()?;
        (*seal == self.seal(name, bytes)).then(|| bytes.to_vec())
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        let Some(folder) = &self.folder else { return };
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(folder)?;
            let mut draft = tempfile::NamedTempFile::new_in(folder)?;
            draft.write_all(&self.seal(name, bytes))?;
            draft.write_all(bytes)?;
            Ok(draft.persist(folder.join(name)).map(drop)?)
        };
        write().unwrap_or_else(|error| log::debug!("{name} cannot be kept in {}: {error}", folder.display()));
    }

    fn seal(&self, name: &str, bytes: &[u8]) -> [u8; 8] {
        hash((self.version, name, bytes)).to_le_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_this_version_wrote_is_read_back() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new] = [1, 2].map(|version| Store { folder: Some(folder.path().join("device")), version });
        old.write("test", b"passed");
        assert_eq!([&old, &new].map(|store| store.read("test")), [Some(b"passed".to_vec()), None]);
        let path = folder.path().join("device/test");
        let whole = std::fs::read(&path).unwrap();
        for length in [0, 3, whole.len() - 1] {
            std::fs::write(&path, &whole[..length]).unwrap();
            assert_eq!(old.read("test"), None);
        }
        // A folder that cannot be made is no error.
        Store { folder: Some(path.join("below a file")), version: 1 }.write("test", b"passed");
    }
}
