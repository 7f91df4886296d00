//! Queries available memory on Linux, and tunes glibc's allocator. Elsewhere this does nothing.

/// In bytes: the machine's with its swap, or the container's limit if that is less.
pub fn free_memory() -> Option<u64> {
    let meminfo = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |name: &str| -> Option<u64> {
        meminfo.lines().find_map(|line| line.strip_prefix(name))?.trim_end_matches("kB").trim().parse().ok()
    };
    let free = 1024 * (kilobytes("MemAvailable:")? + kilobytes("SwapFree:").unwrap_or(0));
    let limit =
        std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    Some(free.min(limit.unwrap_or(u64::MAX)))
}

/// Large blocks go back to the system once freed. Else what the parsers used would still count
/// towards the peak while drawing.
pub fn return_large_blocks() {
    set_thresholds(256 << 10, 1 << 20);
}

/// Large blocks are kept for the next frame, which would otherwise fault their pages in again.
pub fn reuse_large_blocks() {
    set_thresholds(32 << 20, 64 << 20);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "declares a C function that takes only numbers")]
fn set_thresholds(own_mapping: i32, trimming: i32) {
    const M_TRIM_THRESHOLD: i32 = -1;
    const M_MMAP_THRESHOLD: i32 = -3;
    unsafe extern "C" {
        safe fn mallopt(parameter: i32, value: i32) -> i32;
    }
    mallopt(M_MMAP_THRESHOLD, own_mapping);
    mallopt(M_TRIM_THRESHOLD, trimming);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn set_thresholds(_: i32, _: i32) {}
