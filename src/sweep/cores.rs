//! Gives each run cores of its own. Only Linux can bind a process to cores; elsewhere only their number is kept to.

use super::misuse;

pub struct Cores {
    /// The processors of each run that goes on at the same time.
    pub groups: Vec<Vec<usize>>,
    /// What the user should know about the choice.
    pub note: Option<String>,
    /// While these live, other sweeps on the machine prefer other processors.
    _claims: Vec<std::os::unix::net::UnixDatagram>,
}

#[cfg(target_os = "linux")]
mod system {
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::net::{SocketAddr, UnixDatagram};

    pub fn allowed() -> Option<Vec<usize>> {
        // SAFETY: an all-zero set is valid, and each call gets its size or an index below its capacity.
        unsafe {
            let mut set: libc::cpu_set_t = std::mem::zeroed();
            let is_known = libc::sched_getaffinity(0, size_of_val(&set), &mut set) == 0;
            is_known.then(|| (0..8 * size_of_val(&set)).filter(|&cpu| libc::CPU_ISSET(cpu, &set)).collect())
        }
    }

    /// Binds the calling thread, and all that it starts from now on.
    pub fn bind(cpus: &[usize]) {
        // SAFETY: as above; the numbers come from `allowed`.
        unsafe {
            let mut set: libc::cpu_set_t = std::mem::zeroed();
            cpus.iter().for_each(|&cpu| libc::CPU_SET(cpu, &mut set));
            libc::sched_setaffinity(0, size_of_val(&set), &set);
        }
    }

    /// A name in the abstract socket space is a lock that needs no file and ends with its process.
    pub fn claim(cpu: usize) -> Option<UnixDatagram> {
        UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(format!("wlog-sweep-cpu-{cpu}")).ok()?).ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn allowed() -> Option<Vec<usize>> {
        None
    }

    pub fn bind(_: &[usize]) {}

    pub fn claim(_: usize) -> Option<std::os::unix::net::UnixDatagram> {
        std::os::unix::net::UnixDatagram::unbound().ok()
    }
}

pub use system::bind;

/// Takes `jobs` processors, by default one on each physical core, in groups of `per_run`.
pub fn choose(jobs: Option<usize>, per_run: usize) -> anyhow::Result<Cores> {
    let quota = std::thread::available_parallelism().map_or(1, usize::from);
    let mut seen = rustc_hash::FxHashSet::default();
    let (mut cpus, siblings): (Vec<_>, Vec<_>) =
        system::allowed().unwrap_or((0..quota).collect()).iter().partition(|cpu| {
            let core =
                std::fs::read_to_string(format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list"));
            core.map_or(true, |core| seen.insert(core))
        });
    let wanted = jobs.unwrap_or(cpus.len().min(quota).max(per_run));
    cpus.extend(siblings);
    let usable = wanted.min(quota).min(cpus.len());
    if usable < per_run {
        return Err(misuse(format!("--cores {per_run} is more than the {usable} that the sweep may use")));
    }
    let (count, mut claims, mut chosen) = (usable - usable % per_run, vec![], vec![]);
    for (cpu, claim) in cpus.iter().filter_map(|&cpu| Some((cpu, system::claim(cpu)?))).take(count) {
        chosen.push(cpu);
        claims.push(claim);
    }
    let shared = count - chosen.len();
    cpus.retain(|cpu| !chosen.contains(cpu));
    chosen.extend(&cpus[..shared]);
    let note = match () {
        _ if shared > 0 => {
            Some(format!("another sweep holds {shared} of the {count} cores, so the times of both will suffer"))
        }
        _ if usable < wanted => Some(format!("only {usable} cores are available, so --jobs is {usable}")),
        _ => None,
    };
    Ok(Cores { groups: chosen.chunks(per_run).map(Vec::from).collect(), note, _claims: claims })
}
