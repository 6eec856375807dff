//! Everything below the supervisor: its memory while it runs, its end, and its cost.
//!
//! On Linux the supervisor adopts orphans, so a solver that wlog killed and never waited for is still counted, and
//! nothing escapes by leaving its process group. Elsewhere only the run's group is killed and its leader measured.

use libc::pid_t;
use std::fs::{read_dir, read_to_string};

#[derive(Default)]
pub struct Usage {
    pub cpu_seconds: f64,
    /// Of the largest single process.
    pub peak_kib: u64,
}

pub fn adopt_orphans() {
    // SAFETY: sets a flag of this process.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1)
    };
}

fn numbered(folder: &str) -> impl Iterator<Item = pid_t> + use<> {
    read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
}

fn children(parent: pid_t) -> Vec<pid_t> {
    let lists = numbered(&format!("/proc/{parent}/task"));
    let lists = lists.filter_map(|task| read_to_string(format!("/proc/{parent}/task/{task}/children")).ok());
    lists.collect::<Vec<_>>().join(" ").split_whitespace().filter_map(|pid| pid.parse().ok()).collect()
}

fn parent(pid: pid_t) -> Option<pid_t> {
    read_to_string(format!("/proc/{pid}/stat")).ok()?.rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()
}

fn descendants() -> Vec<pid_t> {
    // Some kernels keep no lists of children, and then every process must be asked for its parent.
    let parents: Option<Vec<_>> = (!std::path::Path::new("/proc/thread-self/children").exists())
        .then(|| numbered("/proc").map(|pid| (pid, parent(pid))).collect());
    let (mut found, mut next) = (vec![std::process::id() as pid_t], 0);
    while let Some(&pid) = found.get(next) {
        match &parents {
            Some(parents) => found.extend(parents.iter().filter(|pair| pair.1 == Some(pid)).map(|pair| pair.0)),
            None => found.extend(children(pid)),
        }
        next += 1;
    }
    found.split_off(1)
}

/// The resident memory of all processes together.
pub fn resident_kib() -> u64 {
    let pages = |pid| read_to_string(format!("/proc/{pid}/statm")).ok()?.split(' ').nth(1)?.parse::<u64>().ok();
    // SAFETY: reads a constant of the system.
    let page_kib = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64 / 1024;
    descendants().into_iter().filter_map(pages).sum::<u64>() * page_kib
}

/// Whether a child has ended. It is left unreaped, so that its number still names its group.
pub fn has_ended(child: pid_t) -> bool {
    // SAFETY: an all-zero record is valid, and the call only fills it.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        libc::waitid(libc::P_PID, child as libc::id_t, &mut info, libc::WEXITED | libc::WNOHANG | libc::WNOWAIT);
        info.si_signo != 0
    }
}

/// Kills and reaps everything. Returns the wait status of `leader`, and the cost of all.
pub fn finish(leader: pid_t) -> (i32, Usage) {
    let (mut leader_status, mut usage, mut flags) = (0, Usage::default(), 0);
    // SAFETY: signals go only to descendants of this process, and `wait4` fills records that are valid when zero.
    unsafe {
        libc::killpg(leader, libc::SIGKILL);
        libc::kill(leader, libc::SIGKILL);
        loop {
            let (mut status, mut used) = (0, std::mem::zeroed::<libc::rusage>());
            match libc::wait4(-1, &mut status, flags, &mut used) {
                -1 if std::io::Error::last_os_error().kind() == std::io::ErrorKind::Interrupted => {}
                -1 => return (leader_status, usage),
                0 => {
                    descendants().into_iter().for_each(|pid| _ = libc::kill(pid, libc::SIGKILL));
                    std::thread::sleep(std::time::Duration::from_micros(200));
                }
                pid => {
                    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
                    usage.cpu_seconds += seconds(used.ru_utime) + seconds(used.ru_stime);
                    let per_kib = if cfg!(target_vendor = "apple") { 1024 } else { 1 };
                    usage.peak_kib = usage.peak_kib.max(used.ru_maxrss as u64 / per_kib);
                    if pid == leader {
                        (leader_status, flags) = (status, libc::WNOHANG);
                    }
                }
            }
        }
    }
}
