//! The memory that this process may still take.

use std::fs::read_to_string;

/// In bytes. Linux tells the process's limits, its control group's and the machine's; elsewhere only what one
/// allocation is refused is known.
pub(crate) fn available_memory() -> usize {
    if cfg!(target_os = "linux") { on_linux() } else { largest_allocation() }
}

/// The number that follows `name` at the start of a line.
fn field(text: &str, name: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

fn on_linux() -> usize {
    let read = |path: &str| read_to_string(path).unwrap_or_default();
    let [limits, status, machine, groups] =
        ["self/limits", "self/status", "meminfo", "self/cgroup"].map(|name| read(&format!("/proc/{name}")));
    let left = |limit: &str, used: &str| Some(field(&limits, limit)?.saturating_sub(1024 * field(&status, used)?));
    // A group's cached files count as used, but give way.
    let in_group = |folder: &str, limit: &str, used: &str| {
        let limit = field(&read(&format!("{folder}/{limit}")), "")?;
        Some(limit.saturating_sub(field(&read(&format!("{folder}/memory.stat")), used)?))
    };
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let bounds = [
        left("Max address space", "VmSize:"),
        left("Max data size", "VmData:"),
        field(&machine, "MemAvailable:").map(|free| 1024 * (free + field(&machine, "SwapFree:").unwrap_or(0))),
        in_group(&format!("/sys/fs/cgroup{own_group}"), "memory.max", "anon "),
        in_group("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
    ];
    bounds.into_iter().flatten().min().unwrap_or(usize::MAX)
}

/// To within a factor of two. The memory is never touched.
fn largest_allocation() -> usize {
    let sizes = std::iter::successors(Some(1 << (usize::BITS - 2).min(42)), |size| Some(size / 2));
    sizes.take_while(|&size| size > 0).find(|&size| Vec::<u8>::new().try_reserve_exact(size).is_ok()).unwrap_or(0)
}

/// An array of zeros whose memory is first touched by whoever fills it.
pub(crate) fn zeros<T: bytemuck::Zeroable>(length: usize) -> Vec<T> {
    #[allow(unused_mut, reason = "only Linux takes advice")]
    let mut array = bytemuck::zeroed_vec(length);
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(&mut array);
    array
}

/// Faults on small pages took a fifth of the time of a solve with a million nodes.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(array: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (array.as_mut_ptr().cast::<u8>(), size_of_val(array));
    let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let whole = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the range lies within `array`, which is borrowed exclusively, and this advice changes no content.
        _ = unsafe {
            rustix::mm::madvise(start.wrapping_add(skipped).cast(), whole, rustix::mm::Advice::LinuxHugepage)
        };
    }
}
