//! The process that starts, limits and measures one run at a time.
//!
//! Its standard input is a socket to the sweep, with a line of JSON for each job and each result. Its standard output
//! is a scratch file that holds the run's input. When the socket closes, however the sweep ended, the run is killed.

use super::transcript::Transcript;
use super::tree;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::os::fd::{AsFd, AsRawFd, IntoRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::{Duration, Instant};

const SAMPLE_EVERY: Duration = Duration::from_millis(20);

#[derive(Serialize, Deserialize)]
pub struct Job {
    /// `None` stands for wlog itself.
    pub program: Option<String>,
    pub arguments: Vec<OsString>,
    /// Answers count until `limit`, and the run is killed `grace` later.
    pub limit: Duration,
    pub grace: Duration,
    pub memory_kib: u64,
    pub checks: usize,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Exit(i32),
    Signal(i32),
    Timeout,
    Memout,
}

#[derive(Serialize, Deserialize)]
pub struct Measured {
    pub ending: Ending,
    pub wall: Duration,
    pub cpu_seconds: f64,
    pub peak_kib: u64,
    pub transcript: Transcript,
}

/// The running executable. On Linux it stays the same even if a new build replaces the file.
pub fn own_executable() -> std::io::Result<std::path::PathBuf> {
    Some("/proc/self/exe".into())
        .filter(|path: &std::path::PathBuf| path.exists())
        .map_or_else(std::env::current_exe, Ok)
}

pub fn own_command() -> std::io::Result<Command> {
    let mut command = Command::new(own_executable()?);
    command.arg0("wlog");
    Ok(command)
}

/// A wake-up socket, which becomes readable when a child ends.
fn wake_up_socket() -> std::io::Result<UnixStream> {
    static WRITER: AtomicI32 = AtomicI32::new(-1);
    extern "C" fn on_child_exit(_: i32) {
        // SAFETY: `write` is async-signal-safe, and the descriptor is never closed.
        unsafe { libc::write(WRITER.load(Ordering::Relaxed), [0u8].as_ptr().cast(), 1) };
    }
    let (wake_up, writer) = UnixStream::pair()?;
    writer.set_nonblocking(true)?;
    WRITER.store(writer.into_raw_fd(), Ordering::Relaxed);
    // SAFETY: the handler is async-signal-safe.
    unsafe { libc::signal(libc::SIGCHLD, on_child_exit as *const () as libc::sighandler_t) };
    Ok(wake_up)
}

/// Which of the descriptors can be read within `limit`. Negative ones are left out.
fn ready<const N: usize>(descriptors: [i32; N], limit: Duration) -> [bool; N] {
    let mut watched = descriptors.map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 });
    // SAFETY: the pointer and the length describe one live array.
    unsafe { libc::poll(watched.as_mut_ptr(), N as libc::nfds_t, limit.as_micros().div_ceil(1000) as i32) };
    watched.map(|entry| entry.revents != 0)
}

/// Reads once from an output of the run, which is dropped at its end.
fn read_output(pipe: &mut Option<File>, stream: usize, transcript: &mut Transcript, checks: usize) {
    let mut buffer = [0; 1 << 14];
    match pipe.as_mut().map(|pipe| pipe.read(&mut buffer)) {
        Some(Ok(count @ 1..)) => transcript.feed(stream, &buffer[..count], checks),
        _ => *pipe = None,
    }
}

fn descriptor(pipe: &Option<File>) -> i32 {
    pipe.as_ref().map_or(-1, File::as_raw_fd)
}

fn run(job: &Job, sweep: &UnixStream, mut wake_up: &UnixStream) -> std::io::Result<Measured> {
    let mut input = File::from(std::io::stdout().as_fd().try_clone_to_owned()?);
    input.rewind()?;
    let mut command = job.program.as_ref().map_or_else(own_command, |program| Ok(Command::new(program)))?;
    command.args(&job.arguments).process_group(0).stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn()?;
    let pid = child.id() as libc::pid_t;
    let mut pipes =
        [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)].map(|fd| fd.map(File::from));
    let (mut transcript, mut peak_kib, mut next_sample) = (Transcript::default(), 0, SAMPLE_EVERY);
    let wanted = |time| if time <= job.limit { job.checks } else { 0 };
    let stopped = loop {
        let pause = next_sample.min(job.limit + job.grace).saturating_sub(start.elapsed());
        let [out, errors, is_abandoned, was_woken] =
            ready([descriptor(&pipes[0]), descriptor(&pipes[1]), sweep.as_raw_fd(), wake_up.as_raw_fd()], pause);
        for stream in (0..2).filter(|&stream| [out, errors][stream]) {
            read_output(&mut pipes[stream], stream, &mut transcript, wanted(start.elapsed()));
        }
        if was_woken && wake_up.read(&mut [0; 64]).is_ok() && tree::has_ended(pid) {
            break None;
        }
        if is_abandoned || start.elapsed() >= job.limit + job.grace {
            break Some(Ending::Timeout);
        }
        if start.elapsed() >= next_sample {
            (peak_kib, next_sample) = (tree::resident_kib().max(peak_kib), start.elapsed() + SAMPLE_EVERY);
            if peak_kib > job.memory_kib {
                break Some(Ending::Memout);
            }
        }
    };
    let wall = start.elapsed();
    let (status, usage) = tree::finish(pid);
    for (stream, pipe) in pipes.iter_mut().enumerate() {
        while ready([descriptor(pipe)], Duration::ZERO) == [true] {
            read_output(pipe, stream, &mut transcript, wanted(wall));
        }
        transcript.feed(stream, b"\n", wanted(wall));
    }
    let (status, peak_kib) = (ExitStatus::from_raw(status), peak_kib.max(usage.peak_kib));
    let ending = match (stopped, status.signal()) {
        _ if peak_kib > job.memory_kib => Ending::Memout,
        (Some(ending), _) => ending,
        (None, Some(signal)) => Ending::Signal(signal),
        (None, None) => Ending::Exit(status.code().unwrap_or(1)),
    };
    if matches!(ending, Ending::Signal(libc::SIGTERM | libc::SIGKILL | libc::SIGINT | libc::SIGHUP)) {
        // A batch scheduler ends a job by signalling its processes one by one. Wait to see whether the sweep is killed
        // too, in which case this run must not be stored as a crash.
        ready([sweep.as_raw_fd()], Duration::from_millis(500));
    }
    Ok(Measured { ending, wall, cpu_seconds: usage.cpu_seconds, peak_kib, transcript })
}

pub fn serve() -> anyhow::Result<()> {
    let sweep = UnixStream::from(std::io::stdin().as_fd().try_clone_to_owned()?);
    let wake_up = wake_up_socket()?;
    tree::adopt_orphans();
    // SAFETY: lowers a limit of this process, so that crashing runs do not fill the disk with core files.
    unsafe { libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 }) };
    for line in BufReader::new(&sweep).lines().map_while(Result::ok) {
        let result = run(&serde_json::from_str(&line)?, &sweep, &wake_up).map_err(|error| error.to_string());
        if (&sweep).write_all((serde_json::to_string(&result)? + "\n").as_bytes()).is_err() {
            break;
        }
    }
    Ok(())
}
