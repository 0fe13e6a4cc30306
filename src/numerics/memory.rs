//! The memory that this process may still take, and large arrays of zeros.

use std::fs::read_to_string;
use std::path::Path;

/// The memory that this process may still take, in bytes. Linux tells the limits of the process, of its control groups
/// and of the machine. Elsewhere all that is known is the size at which one allocation is refused.
pub(crate) fn available_memory() -> usize {
    if cfg!(target_os = "linux") { on_linux(Path::new("/")) } else { largest_allocation() }
}

/// The number that follows `name` at the start of a line.
fn field(text: &str, name: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// The text of a file, or none if it cannot be read.
fn read(folder: &Path, name: &str) -> String {
    read_to_string(folder.join(name)).unwrap_or_default()
}

/// The least that any limit leaves, according to the `proc` and `sys` folders in `root`.
fn on_linux(root: &Path) -> usize {
    let [limits, status, machine, groups, mounts] =
        ["self/limits", "self/status", "meminfo", "self/cgroup", "self/mountinfo"]
            .map(|name| read(&root.join("proc"), name));
    let left = |limit: &str, used: &str| Some(field(&limits, limit)?.saturating_sub(1024 * field(&status, used)?));
    let bounds = [
        left("Max address space", "VmSize:"),
        left("Max data size", "VmData:"),
        field(&machine, "MemAvailable:").map(|free| 1024 * (free + field(&machine, "SwapFree:").unwrap_or(0))),
    ];
    let in_groups = mounts.lines().map(|mount| left_in_groups(root, mount, &groups));
    bounds.into_iter().chain(in_groups).flatten().min().unwrap_or(usize::MAX)
}

/// The least that is left in the process's control group and in each above it, if `mount` shows a hierarchy of them. A
/// limit binds all groups below it together, and batch systems such as Slurm set it on a parent.
///
/// `mount` is a line of `/proc/self/mountinfo`, and `groups` is `/proc/self/cgroup`: see proc(5) and cgroups(7).
fn left_in_groups(root: &Path, mount: &str, groups: &str) -> Option<usize> {
    /// Version 1 writes "no limit" as a number just below 2⁶³.
    const UNLIMITED: u64 = 1 << 62;
    let (paths, system) = mount.split_once(" - ")?;
    // Cached files count towards a limit too, but give way, so they are not taken for used.
    let (controller, limit_file, used) = match system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => ("", "memory.max", ["anon ", "shmem "]),
        ["cgroup", _, options] if options.split(',').any(|option| option == "memory") => {
            ("memory", "memory.limit_in_bytes", ["total_rss ", "total_shmem "])
        }
        _ => return None,
    };
    let own = groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        controllers.split(',').any(|name| name == controller).then_some(Path::new(path))
    })?;
    // In a container, the mount shows only the groups from `top` down.
    let mut paths = paths.split(' ').skip(3).map(|path| path.replace(r"\040", " "));
    let (top, mounted_at) = (paths.next()?, root.join(paths.next()?.trim_start_matches('/')));
    let left = |group: &Path| {
        let folder = mounted_at.join(group);
        let limit = field(&read(&folder, limit_file), "").filter(|&limit| (limit as u64) < UNLIMITED)?;
        let usage = read(&folder, "memory.stat");
        Some(limit.saturating_sub(used.iter().filter_map(|name| field(&usage, name)).sum()))
    };
    own.strip_prefix(top).ok()?.ancestors().filter_map(left).min()
}

/// The largest allocation that is granted, to within a factor of two. The memory is never touched.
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
    /// The size of a huge page on x86-64, and on AArch64 with 4 KiB pages.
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

#[cfg(all(test, target_os = "linux", target_pointer_width = "64"))]
mod tests {
    use super::*;

    const MACHINE: usize = 64 << 30;
    const V1: &str = "40 36 0:36 / /sys/fs/cgroup/memory rw,relatime shared:9 - cgroup cgroup rw,memory\n";
    const V2: &str = "30 23 0:26 / /sys/fs/cgroup rw,nosuid - cgroup2 cgroup2 rw,nsdelegate\n";

    /// What is available on a machine with these mounts and groups, and these files under `/sys/fs/cgroup`.
    fn available(mounts: &str, groups: &str, files: &[(&str, &str)]) -> usize {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        write("proc/meminfo", &format!("MemAvailable: {} kB\nSwapFree: 0 kB\n", MACHINE / 1024));
        write("proc/self/mountinfo", &format!("22 1 8:1 / / rw - ext4 /dev/sda1 rw\n{mounts}"));
        write("proc/self/cgroup", groups);
        files.iter().for_each(|(path, text)| write(&format!("sys/fs/cgroup/{path}"), text));
        on_linux(root.path())
    }

    #[test]
    fn version_2_takes_the_least_that_any_ancestor_leaves() {
        let mut files = vec![
            ("slurm/job/step/task/memory.max", "max\n"),
            ("slurm/job/step/memory.max", "9000\n"),
            ("slurm/job/step/memory.stat", "anon 1000\nfile 5000\nanon_thp 7\n"),
            ("slurm/other/memory.max", "1\n"),
        ];
        assert_eq!(available(V2, "0::/slurm/job/step/task\n", &files), 8000);
        // The job has the higher limit, but its other steps have used most of that.
        files.extend([("slurm/job/memory.max", "10000\n"), ("slurm/job/memory.stat", "anon 6000\nshmem 500\n")]);
        assert_eq!(available(V2, "0::/slurm/job/step/task\n", &files), 3500);
        assert_eq!(available(V2, "0::/\n", &files), MACHINE);
    }

    #[test]
    fn version_1_finds_the_memory_controller_among_the_others() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/slurm/job/memory.limit_in_bytes", "10000\n"),
            ("memory/slurm/job/memory.stat", "rss 1\ntotal_rss_huge 2\ntotal_rss 3000\ntotal_cache 6000\n"),
            ("memory/slurm/job/step/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/other/memory.limit_in_bytes", "1\n"),
        ];
        let mounts = format!("41 36 0:37 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n{V1}{V2}");
        assert_eq!(available(&mounts, "5:cpu,cpuacct:/other\n4:memory:/slurm/job/step\n0::/\n", &files), 7000);
        assert_eq!(available(&mounts, "4:memory:/\n0::/\n", &files), MACHINE);
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_top() {
        let mount = r"40 36 0:36 /docker/a\040b /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory";
        let files = [("memory/memory.limit_in_bytes", "5000\n"), ("memory/inner/memory.limit_in_bytes", "4000\n")];
        assert_eq!(available(mount, "4:memory:/docker/a b\n", &files), 5000);
        assert_eq!(available(mount, "4:memory:/docker/a b/inner\n", &files), 4000);
        assert_eq!(available(V2, "0::/\n", &[("memory.max", "5000\n"), ("memory.stat", "anon 6000\n")]), 0);
    }

    #[test]
    fn files_that_are_missing_or_garbled_set_no_limit() {
        assert_eq!(available("", "", &[]), MACHINE);
        assert_eq!(available(&format!("- - cgroup2\n{V2}"), "\n0\n0::/job\n", &[("job/memory.max", "-")]), MACHINE);
        assert_eq!(on_linux(Path::new("no such folder")), usize::MAX);
    }
}
