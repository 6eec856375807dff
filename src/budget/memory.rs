//! How much memory the process may use, and how much it uses. A failed allocation aborts the process, so work has to
//! end well before that. The figures are available only on Linux, and elsewhere memory never counts as short.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// The milliseconds between two measurements. A shorter run never queries the system.
const INTERVAL: u64 = 10;

/// The size of the machine's memory, or the limit of the process or of a control group around it if that is less.
fn cap() -> u64 {
    let own = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the pointer is to a live value of the type that the call fills.
        unsafe { libc::getrlimit(resource, &mut limit) };
        u64::try_from(i128::from(limit.rlim_cur)).unwrap_or(u64::MAX)
    });
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let files = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
        ("", path) => Some((format!("/sys/fs/cgroup{path}"), "memory.max")),
        ("memory", path) => Some((format!("/sys/fs/cgroup/memory{path}"), "memory.limit_in_bytes")),
        _ => None,
    });
    let of_groups = files.filter_map(|(folder, name)| {
        let limit = |folder: &std::path::Path| std::fs::read_to_string(folder.join(name)).ok()?.trim().parse().ok();
        std::path::Path::new(&folder).ancestors().filter_map(limit).min()
    });
    let machine = setting(libc::_SC_PHYS_PAGES).saturating_mul(setting(libc::_SC_PAGESIZE));
    of_groups.chain(own).fold(machine, u64::min)
}

fn setting(name: libc::c_int) -> u64 {
    // SAFETY: a query without pointers.
    u64::try_from(unsafe { libc::sysconf(name) }).unwrap_or(u64::MAX)
}

/// The bytes that the process may still take.
pub fn room() -> u64 {
    static CAP: OnceLock<u64> = OnceLock::new();
    let resident = || std::fs::read_to_string("/proc/self/statm").ok()?.split(' ').nth(1)?.parse::<u64>().ok();
    resident().map_or(u64::MAX, |pages| CAP.get_or_init(cap).saturating_sub(pages * setting(libc::_SC_PAGESIZE)))
}

/// Watches the memory of one run. The run may take half of the memory that was free at the first measurement.
#[derive(Debug)]
pub struct Gauge {
    start: Instant,
    /// The milliseconds after `start` at which the next measurement is due.
    due: AtomicU64,
    reserve: OnceLock<u64>,
    is_short: AtomicBool,
    /// Whether memory was short at any measurement since this flag was last cleared.
    pub was_short: AtomicBool,
}

impl Gauge {
    pub fn new() -> Gauge {
        let (reserve, is_short, was_short) = Default::default();
        Gauge { start: Instant::now(), due: INTERVAL.into(), reserve, is_short, was_short }
    }

    /// Whether the run had used up its half of the memory at the last measurement. Measures again if that is due.
    pub fn is_short(&self, now: Instant) -> bool {
        let (time, due) = (now.saturating_duration_since(self.start).as_millis() as u64, self.due.load(Relaxed));
        if time >= due && self.due.compare_exchange(due, time + INTERVAL, Relaxed, Relaxed).is_ok() {
            let left = room();
            let reserve = *self.reserve.get_or_init(|| left / 2);
            if left < reserve {
                let start = Instant::now();
                give_back();
                // Returning memory can be slow, so the next measurement is put off by ten times as long as it took.
                self.due.fetch_add(10 * start.elapsed().as_millis() as u64, Relaxed);
            }
            let is_short = left < reserve && room() < reserve;
            self.is_short.store(is_short, Relaxed);
            self.was_short.fetch_or(is_short, Relaxed);
        }
        self.is_short.load(Relaxed)
    }
}

/// Returns freed memory to the system, so that it no longer counts as taken.
fn give_back() {
    // SAFETY: the call only releases pages that hold no allocation.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0)
    };
}
