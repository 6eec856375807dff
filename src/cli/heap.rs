//! The settings of glibc's allocator for the program. The library leaves the allocator of its caller alone.

/// Sets how the heap grows. It must be called before a second thread starts.
pub fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::prepare();
}

/// Lets all threads use the main heap, which suits a run in which only one of them works at a time.
pub fn share() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    glibc::limit_heaps(1);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    const HUGE_PAGE: usize = 2 << 20;
    /// The main heap grows by so many addresses at a time. They take no memory until they are used.
    const GROWTH: i32 = 64 << 20;
    /// A smaller block comes from a heap. A larger one gets a mapping of its own, which leaves no hole when it is freed.
    const LEAST_MAPPED: i32 = 4 << 20;

    pub fn limit_heaps(count: i32) {
        // SAFETY: the call takes no pointers.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, count) };
    }

    pub fn prepare() {
        match address_limit() {
            // Each thread's own heap sets aside 64 MB of addresses, which would soon use up the limit.
            Some(limit) => limit_heaps((limit >> 30).clamp(1, 64) as i32),
            None => ask_for_huge_pages(),
        }
        if has_one_core() {
            limit_heaps(1);
        }
    }

    fn address_limit() -> Option<libc::rlim_t> {
        let limit_of = |resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: the pointer is to a live value of the type that the call fills.
            unsafe { libc::getrlimit(resource, &mut limit) };
            limit.rlim_cur
        };
        Some(limit_of(libc::RLIMIT_AS).min(limit_of(libc::RLIMIT_DATA))).filter(|&limit| limit != libc::RLIM_INFINITY)
    }

    fn has_one_core() -> bool {
        // SAFETY: an empty set is all zeros, and the call fills no more than the size that it is given.
        unsafe {
            let mut cores: libc::cpu_set_t = std::mem::zeroed();
            libc::sched_getaffinity(0, size_of_val(&cores), &mut cores) == 0 && libc::CPU_COUNT(&cores) == 1
        }
    }

    /// Page faults take a third of the time of a long linear check. So the first growth of the main heap gets huge
    /// pages where the system has them. The part before the first boundary of a huge page keeps small ones.
    fn ask_for_huge_pages() {
        // SAFETY: the block is freed once and never read, and the advice changes no contents.
        unsafe {
            libc::mallopt(libc::M_TOP_PAD, GROWTH);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * GROWTH);
            libc::mallopt(libc::M_MMAP_THRESHOLD, LEAST_MAPPED);
            let before = libc::sbrk(0);
            // A request that the heap cannot yet serve makes it grow.
            libc::free(std::hint::black_box(libc::malloc(HUGE_PAGE)));
            let start = before.addr().next_multiple_of(HUGE_PAGE);
            let length = libc::sbrk(0).addr().saturating_sub(start) / HUGE_PAGE * HUGE_PAGE;
            libc::madvise(before.with_addr(start), length, libc::MADV_HUGEPAGE);
        }
    }
}
