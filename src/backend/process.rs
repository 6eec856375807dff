//! A child process whose pipes never block wlog, and which never outlives it.
//!
//! The child runs in a process group led by a guardian: a fork of wlog that only waits on a pipe and then kills the
//! group. The pipe closes however wlog ends, SIGKILL included, and the group takes in what a wrapper script starts.

use super::{Feed, Share, Solver};
use std::io::{ErrorKind, PipeWriter, Read};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// An environment variable that is set for the solver behind a stand-in. A stand-in that finds it set has been started
/// as its own solver.
pub const INSIDE: &str = "WLOG_INSIDE";
/// How much of the end of standard error is kept for a message.
const MAX_STDERR_TAIL: usize = 300;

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
    /// Its standard input, until that is closed.
    input: Option<Feed>,
    outgoing: Vec<u8>,
    sent: usize,
    /// Whether standard input closes once all is sent.
    pub is_last_input: bool,
    pub incoming: Vec<u8>,
    stderr_tail: Vec<u8>,
    pub started: Instant,
}

/// How a solver is started.
#[derive(Clone, Copy, Default)]
pub struct Launch {
    pub is_incremental: bool,
    /// Its share of a core, if it must have a lower priority than the solver on the user's script.
    pub share: Option<Share>,
    /// Whether its standard error goes to wlog's standard error.
    pub inherits_stderr: bool,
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
    pub fn start(solver: &Solver, launch: Launch) -> Result<Process, Fault> {
        let failed = |error: std::io::Error| format!("could not be started: {error}");
        let group = Group::new().map_err(failed)?;
        let (stdin, input) = Feed::open().map_err(failed)?;
        let child = Command::new(&solver.program)
            .args(&solver.arguments)
            .args(solver.incremental_flag.filter(|_| launch.is_incremental))
            .envs(solver.is_imitated.then_some((INSIDE, "1")))
            .process_group(group.leader)
            .stdin(stdin)
            .stdout(Stdio::piped())
            .stderr(if launch.inherits_stderr { Stdio::inherit() } else { Stdio::piped() })
            .spawn()
            .map_err(failed)?;
        if let Some(share) = launch.share {
            share.give_group(group.leader);
        }
        let process = Process {
            child: Some((child, group)),
            input: Some(input),
            outgoing: vec![],
            sent: 0,
            is_last_input: false,
            incoming: vec![],
            stderr_tail: vec![],
            started: Instant::now(),
        };
        for pipe in process.descriptors().into_iter().flatten() {
            // SAFETY: a plain system call on a descriptor that is owned here.
            unsafe { libc::fcntl(pipe, libc::F_SETFL, libc::O_NONBLOCK) };
        }
        Ok(process)
    }

    fn descriptors(&self) -> [Option<RawFd>; 3] {
        let Some((child, _)) = &self.child else { return [None; 3] };
        [
            self.input.as_ref().map(AsRawFd::as_raw_fd),
            child.stdout.as_ref().map(AsRawFd::as_raw_fd),
            child.stderr.as_ref().map(AsRawFd::as_raw_fd),
        ]
    }

    /// Queues a line.
    pub fn send(&mut self, line: &str) {
        self.outgoing.extend_from_slice(line.as_bytes());
        self.outgoing.push(b'\n');
    }

    /// Removes the newline after the line that was just queued.
    pub fn leave_line_open(&mut self) {
        if self.sent < self.outgoing.len() {
            self.outgoing.pop();
        }
    }

    /// Writes queued input and reads available output, without blocking. Returns whether more output may come.
    pub fn pump(&mut self) -> bool {
        let Some((child, _)) = &mut self.child else { return false };
        if let Some(input) = self.input.as_ref().filter(|_| self.sent < self.outgoing.len()) {
            match input.write(&self.outgoing[self.sent..]) {
                Ok(count) => self.sent += count,
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(_) => self.input = None,
            }
        }
        if self.sent == self.outgoing.len() {
            (self.sent, self.outgoing) = (0, vec![]);
            self.input.take_if(|_| self.is_last_input);
        }
        drain(&mut child.stderr, &mut self.stderr_tail);
        self.stderr_tail.drain(..self.stderr_tail.len().saturating_sub(MAX_STDERR_TAIL));
        drain(&mut child.stdout, &mut self.incoming);
        child.stdout.is_some()
    }

    /// The exit status of a process that closed its output, if it ends within `patience`.
    pub fn status(&mut self, patience: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        let mut pause = Duration::from_micros(50);
        loop {
            let status = self.child.as_mut()?.0.try_wait().ok()?;
            self.pump();
            if status.is_some() || start.elapsed() > patience {
                return status;
            }
            std::thread::sleep(pause);
            pause = (2 * pause).min(Duration::from_millis(2));
        }
    }

    /// How it ended, in words.
    pub fn ending(&self, status: Option<ExitStatus>) -> Fault {
        let status = status.map_or("closed its output".into(), |status| format!("ended ({status})"));
        let stderr_tail = String::from_utf8_lossy(&self.stderr_tail).split_whitespace().collect::<Vec<_>>().join(" ");
        if stderr_tail.is_empty() { status } else { format!("{status}: {stderr_tail}") }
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

/// Sleeps until a process is ready for input or output, or `wake_up_pipe` can be read, or for at most `limit`.
pub fn wait<'a>(processes: impl IntoIterator<Item = &'a Process>, wake_up_pipe: Option<RawFd>, limit: Duration) {
    let mut watched: Vec<libc::pollfd> = vec![];
    let mut watch = |descriptor: Option<RawFd>, events| {
        watched.extend(descriptor.map(|fd| libc::pollfd { fd, events, revents: 0 }))
    };
    watch(wake_up_pipe, libc::POLLIN);
    for process in processes {
        let [input, output, errors] = process.descriptors();
        watch(input.filter(|_| !process.outgoing.is_empty()), libc::POLLOUT);
        watch(output, libc::POLLIN);
        watch(errors, libc::POLLIN);
    }
    let milliseconds = limit.as_micros().div_ceil(1000).min(1000) as i32;
    // SAFETY: the pointer and the length describe one live array.
    unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as libc::nfds_t, milliseconds) };
}
