//! The sweep's handle on one supervisor.

use super::supervisor::{Job, Measured, own_command};
use anyhow::{Context, anyhow};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::{fs::FileExt, net::UnixStream, process::CommandExt};
use std::process::Child;

pub struct Slot {
    supervisor: Child,
    socket: BufReader<UnixStream>,
    /// Has no name, so that no kill can leave it behind.
    scratch: File,
}

impl Slot {
    /// The supervisor has a process group of its own, so that it outlives a Ctrl-C long enough to end its run.
    pub fn new() -> anyhow::Result<Slot> {
        let scratch = tempfile::tempfile().with_context(Slot::no_scratch)?;
        let (ours, theirs) = UnixStream::pair()?;
        let mut command = own_command()?;
        command
            .args(["sweep-step", "supervise"])
            .process_group(0)
            .stdin(OwnedFd::from(theirs))
            .stdout(scratch.try_clone()?);
        Ok(Slot {
            supervisor: command.spawn().context("cannot start a supervisor")?,
            socket: BufReader::new(ours),
            scratch,
        })
    }

    fn no_scratch() -> String {
        format!("cannot write a scratch file in {}", std::env::temp_dir().display())
    }

    /// Sets the standard input of the runs that follow.
    pub fn load(&mut self, text: &[u8]) -> anyhow::Result<()> {
        self.scratch
            .write_all_at(text, 0)
            .and_then(|()| self.scratch.set_len(text.len() as u64))
            .with_context(Slot::no_scratch)
    }

    /// Fails only if the run could not be made, which says nothing about the file and so must not become a row.
    pub fn run(&mut self, job: &Job) -> anyhow::Result<Measured> {
        let (request, mut reply) = (serde_json::to_string(job)? + "\n", String::new());
        _ = self.socket.get_mut().write_all(request.as_bytes()).and_then(|()| self.socket.read_line(&mut reply));
        let result: Result<Measured, String> = serde_json::from_str(&reply)
            .map_err(|_| anyhow!("the supervisor of a run was killed; the same command resumes the sweep"))?;
        result.map_err(|cause| anyhow!("cannot start {}: {cause}", job.program.as_deref().unwrap_or("wlog")))
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        _ = self.socket.get_ref().shutdown(std::net::Shutdown::Both);
        _ = self.supervisor.wait();
    }
}
