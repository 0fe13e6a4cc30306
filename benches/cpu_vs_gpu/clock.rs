//! The time that some work takes: by the wall, and on the host's processors.

use std::collections::HashMap;
use std::fs::{read_dir, read_to_string};
use std::time::Instant;

use cpu_time::ProcessTime;

/// The start of the names of the benchmark's own threads, but for the first.
pub const WORKER: &str = "worker";

/// Seconds.
#[derive(Clone, Copy)]
pub struct Times {
    pub wall: f64,
    /// Of all threads, a driver's too, but for those in which Mesa's software drivers run shaders.
    pub host: f64,
}

impl Times {
    pub const NEVER: Self = Self { wall: f64::INFINITY, host: f64::INFINITY };

    pub fn of<T>(work: impl FnOnce() -> T) -> (Self, T) {
        let (before, processor, wall) = (foreign_threads(), ProcessTime::now(), Instant::now());
        let result = work();
        let (wall, processor, after) =
            (wall.elapsed().as_secs_f64(), processor.elapsed().as_secs_f64(), foreign_threads());
        // Mesa names only its drawing threads. It has as many for compute shaders, and they are its busiest.
        let shading = after.values().filter(|(name, _)| name.starts_with("llvmpipe")).count();
        let mut spent: Vec<f64> =
            after.iter().map(|(id, (_, now))| now - before.get(id).map_or(0.0, |thread| thread.1)).collect();
        spent.sort_by(|a, b| b.total_cmp(a));
        (Self { wall, host: processor - spent.iter().take(shading).sum::<f64>() }, result)
    }

    pub fn least(self, other: Self) -> Self {
        Self { wall: self.wall.min(other.wall), host: self.host.min(other.host) }
    }
}

/// The name and the seconds so far of each thread that a driver has started. Only Linux tells.
fn foreign_threads() -> HashMap<u32, (String, f64)> {
    let thread = |entry: std::fs::DirEntry| {
        let (id, read) =
            (entry.file_name().to_str()?.parse().ok()?, |name| read_to_string(entry.path().join(name)).ok());
        let (name, nanoseconds) = (read("comm")?, read("schedstat")?.split(' ').next()?.parse::<f64>().ok()?);
        (id != std::process::id() && !name.starts_with(WORKER)).then_some((id, (name, 1e-9 * nanoseconds)))
    };
    read_dir("/proc/self/task").into_iter().flatten().flatten().filter_map(thread).collect()
}
