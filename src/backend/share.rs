//! Shares a core between the solver and wlog's portfolio, through the weights of the system's scheduler.
//!
//! Linux weighs a thread by 1024 / 1.25ⁿ at niceness n. The solver has 1024, the techniques 110, and all second solvers
//! together 87. So the portfolio gets a sixth of a shared core. On a free core, weights change nothing.

const TECHNIQUES: i32 = 10;
const SECOND_SOLVER: i32 = 11;
const NICEST: i32 = 19;
const WEIGHT_PER_STEP: f64 = 1.25;

/// A lower priority, as the number of steps of niceness that are added to the caller's.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Share(i32);

/// A thread of this process, as the system knows it.
#[derive(Clone, Copy)]
pub struct Thread(libc::id_t);

impl Thread {
    /// `None` where threads have no priority of their own.
    pub fn current() -> Option<Thread> {
        // SAFETY: a plain system call without arguments.
        #[cfg(target_os = "linux")]
        return Some(Thread(unsafe { libc::syscall(libc::SYS_gettid) } as libc::id_t));
        #[cfg(not(target_os = "linux"))]
        None
    }
}

impl Share {
    /// The share of each of `count` threads that together weigh as much as one thread of this niceness.
    fn divided(niceness: i32, count: usize) -> Share {
        Share(niceness + (count as f64).log(WEIGHT_PER_STEP).round() as i32)
    }

    /// The share of each of `count` second solvers.
    pub fn of_second_solvers(count: usize) -> Share {
        Share::divided(SECOND_SOLVER, count)
    }

    /// The share of each thread that runs techniques. Together they weigh as much as one would, so that a machine with
    /// one wlog for each core is still shared fairly.
    pub fn of_techniques(threads: usize) -> Share {
        Share::divided(TECHNIQUES, threads)
    }

    fn niceness(self) -> i32 {
        // SAFETY: a plain system call on the calling thread.
        self.0 + unsafe { libc::getpriority(libc::PRIO_PROCESS, 0) }
    }

    /// Lowers a thread that is still running, and those that it starts from now on.
    pub fn give_thread(self, thread: Thread) {
        let niceness = self.niceness();
        // SAFETY: plain system calls on a thread of this process.
        unsafe {
            libc::setpriority(libc::PRIO_PROCESS, thread.0, niceness.min(NICEST));
            #[cfg(target_os = "linux")]
            if self.0 > NICEST {
                libc::sched_setscheduler(thread.0 as libc::pid_t, libc::SCHED_IDLE, &std::mem::zeroed());
            }
        }
    }

    /// Lowers a process group whose leader is an unreaped child.
    pub(super) fn give_group(self, leader: libc::pid_t) {
        // SAFETY: a plain system call.
        unsafe { libc::setpriority(libc::PRIO_PGRP, leader as libc::id_t, self.niceness().min(NICEST)) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portfolio_weighs_about_a_sixth_however_many_threads_there_are() {
        let weight = |share: Share| WEIGHT_PER_STEP.powi(-share.0);
        for (threads, solvers) in [(1, 1), (1, 2), (2, 1), (3, 2), (7, 1), (15, 2)] {
            let portfolio = threads as f64 * weight(Share::of_techniques(threads))
                + solvers as f64 * weight(Share::of_second_solvers(solvers));
            assert!((0.15..0.18).contains(&(portfolio / (1.0 + portfolio))), "{threads} threads");
        }
    }
}
