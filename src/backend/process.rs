//! A child process whose pipes never block wlog, and which never outlives it.
//!
//! The child runs in a process group led by a guardian: a fork of wlog that only waits on a pipe and then kills the
//! group. The pipe closes however wlog ends, SIGKILL included, and the group takes in what a wrapper script starts.

use super::Solver;
use std::io::{ErrorKind, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const LOWEST_PRIORITY: i32 = 19;
/// How much of the end of standard error is kept for a message.
const MAX_COMPLAINT: usize = 300;

/// What went wrong with a solver, in words that follow its name.
pub type Fault = String;

struct Group {
    leader: libc::pid_t,
    _lifeline: PipeWriter,
}

impl Group {
    fn new() -> std::io::Result<Group> {
        let (reader, lifeline) = std::io::pipe()?;
        // SAFETY: the forked child makes only async-signal-safe system calls, and never returns.
        unsafe {
            let leader = libc::fork();
            if leader == 0 {
                libc::setpgid(0, 0);
                libc::dup2(reader.as_raw_fd(), 0);
                #[cfg(target_os = "linux")]
                let is_closed = libc::syscall(libc::SYS_close_range, 1, u32::MAX, 0) == 0;
                #[cfg(not(target_os = "linux"))]
                let is_closed = false;
                (1..if is_closed { 0 } else { lifeline.as_raw_fd() + 1024 })
                    .for_each(|descriptor| _ = libc::close(descriptor));
                while libc::read(0, [0u8].as_mut_ptr().cast(), 1) < 0 {}
                libc::kill(0, libc::SIGKILL);
                libc::_exit(0);
            }
            if leader < 0 {
                return Err(std::io::Error::last_os_error());
            }
            libc::setpgid(leader, leader);
            Ok(Group { leader, _lifeline: lifeline })
        }
    }

    fn kill(&self) {
        // SAFETY: the leader is an unreaped child, so the number still names this group.
        unsafe { libc::killpg(self.leader, libc::SIGKILL) };
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        // SAFETY: waits for a child that this value owns, and stores no status.
        unsafe { libc::waitpid(self.leader, std::ptr::null_mut(), 0) };
    }
}

pub struct Process {
    /// Taken only when dropped.
    child: Option<(Child, Group)>,
    outgoing: Vec<u8>,
    sent: usize,
    /// Whether standard input closes once all is sent.
    pub is_last_input: bool,
    pub incoming: Vec<u8>,
    complaint: Vec<u8>,
    pub started: Instant,
}

/// Lets the calling thread, and those that it starts, run only on a core that nothing else wants. Only Linux gives
/// threads their own priority.
pub fn lower_this_thread() {
    // SAFETY: plain system calls on the calling thread.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::setpriority(libc::PRIO_PROCESS, libc::syscall(libc::SYS_gettid) as libc::id_t, LOWEST_PRIORITY)
    };
}

/// Reads what is there, up to a megabyte. The source is dropped at its end.
fn drain(source: &mut Option<impl Read>, into: &mut Vec<u8>) {
    let mut buffer = [0; 1 << 14];
    for _ in 0..64 {
        match source.as_mut().map(|source| source.read(&mut buffer)) {
            Some(Ok(count @ 1..)) => into.extend_from_slice(&buffer[..count]),
            Some(Err(error)) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => break,
            _ => return *source = None,
        }
    }
}

impl Process {
    /// With `yields`, the process runs only on a core that nothing else wants.
    pub fn start(solver: &Solver, incremental: bool, yields: bool) -> Result<Process, Fault> {
        let failed = |error: std::io::Error| format!("could not be started: {error}");
        let group = Group::new().map_err(failed)?;
        let mut command = Command::new(&solver.program);
        command
            .args(&solver.arguments)
            .args(solver.incremental_flag.filter(|_| incremental))
            .process_group(group.leader);
        let child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(failed)?;
        // SAFETY: plain system calls on a group and on descriptors that are owned here.
        unsafe {
            if yields {
                libc::setpriority(libc::PRIO_PGRP, group.leader as libc::id_t, LOWEST_PRIORITY);
            }
            Process::descriptors(&child)
                .into_iter()
                .flatten()
                .for_each(|pipe| _ = libc::fcntl(pipe, libc::F_SETFL, libc::O_NONBLOCK));
        }
        let (outgoing, incoming, complaint) = Default::default();
        Ok(Process {
            child: Some((child, group)),
            outgoing,
            sent: 0,
            is_last_input: false,
            incoming,
            complaint,
            started: Instant::now(),
        })
    }

    fn descriptors(child: &Child) -> [Option<RawFd>; 3] {
        [
            child.stdin.as_ref().map(AsRawFd::as_raw_fd),
            child.stdout.as_ref().map(AsRawFd::as_raw_fd),
            child.stderr.as_ref().map(AsRawFd::as_raw_fd),
        ]
    }

    /// Queues a line.
    pub fn send(&mut self, line: &str) {
        self.outgoing.extend(line.bytes().chain([b'\n']));
    }

    /// Moves what can move without waiting. Returns whether more output may come.
    pub fn pump(&mut self) -> bool {
        let Some((child, _)) = &mut self.child else { return false };
        if let Some(input) = child.stdin.as_mut().filter(|_| self.sent < self.outgoing.len()) {
            match input.write(&self.outgoing[self.sent..]) {
                Ok(count) => self.sent += count,
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(_) => child.stdin = None,
            }
        }
        if self.sent == self.outgoing.len() {
            (self.sent, self.outgoing) = (0, vec![]);
            child.stdin.take_if(|_| self.is_last_input);
        }
        drain(&mut child.stderr, &mut self.complaint);
        self.complaint.drain(..self.complaint.len().saturating_sub(MAX_COMPLAINT));
        drain(&mut child.stdout, &mut self.incoming);
        child.stdout.is_some()
    }

    /// How a process that closed its output ended.
    pub fn ending(&mut self) -> Fault {
        let mut polls = (0..20).map(|_| {
            std::thread::sleep(Duration::from_millis(1));
            self.pump();
            self.child.as_mut()?.0.try_wait().ok()?
        });
        let status =
            polls.find_map(|status| status).map_or("closed its output".into(), |status| format!("ended ({status})"));
        let complaint = String::from_utf8_lossy(&self.complaint).split_whitespace().collect::<Vec<_>>().join(" ");
        if complaint.is_empty() { status } else { format!("{status}: {complaint}") }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let Some((mut child, group)) = self.child.take() else { return };
        group.kill();
        _ = child.kill();
        // Freeing a large solver's memory takes time, which the answer should not wait for.
        _ = std::thread::Builder::new().stack_size(1 << 16).spawn(move || drop((child.wait(), group)));
    }
}

/// Sleeps until a process or `bell` can move, or for `limit`.
pub fn wait<'a>(processes: impl IntoIterator<Item = &'a Process>, bell: Option<RawFd>, limit: Duration) {
    let mut watched: Vec<libc::pollfd> = vec![];
    let mut watch = |descriptor: Option<RawFd>, events| {
        watched.extend(descriptor.map(|fd| libc::pollfd { fd, events, revents: 0 }))
    };
    watch(bell, libc::POLLIN);
    for process in processes {
        let [input, output, errors] =
            process.child.as_ref().map_or([None; 3], |(child, _)| Process::descriptors(child));
        watch(input.filter(|_| !process.outgoing.is_empty()), libc::POLLOUT);
        watch(output, libc::POLLIN);
        watch(errors, libc::POLLIN);
    }
    let milliseconds = limit.as_micros().div_ceil(1000).min(1000) as i32;
    // SAFETY: the pointer and the length describe one live array.
    unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as libc::nfds_t, milliseconds) };
}
