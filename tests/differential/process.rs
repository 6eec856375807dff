//! A child process whose output is awaited with a deadline. It is killed when it is dropped.

use anyhow::{Context, Result};
use std::io::{Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

pub struct Process {
    child: Child,
    /// Pieces of output, each with the index of its stream.
    pieces: Receiver<(usize, Vec<u8>)>,
    streams: [Vec<u8>; 2],
}

pub struct Ended {
    /// None if the process was still running at the deadline.
    pub status: Option<ExitStatus>,
    pub stdout: String,
    pub stderr: String,
}

fn forward(mut stream: impl Read + Send + 'static, index: usize, sender: Sender<(usize, Vec<u8>)>) {
    std::thread::spawn(move || {
        let mut buffer = [0; 8192];
        while let Ok(length @ 1..) = stream.read(&mut buffer) {
            _ = sender.send((index, buffer[..length].to_vec()));
        }
    });
}

impl Process {
    pub fn start(command: &mut Command) -> Result<Process> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))?;
        let (sender, pieces) = mpsc::channel();
        forward(child.stdout.take().expect("it is piped"), 0, sender.clone());
        forward(child.stderr.take().expect("it is piped"), 1, sender);
        Ok(Process { child, pieces, streams: Default::default() })
    }

    /// A process that has died is noticed by its output, so a failed write is no error.
    fn send(&mut self, input: &str) {
        _ = self.child.stdin.as_mut().map(|stdin| stdin.write_all(input.as_bytes()));
    }

    fn receive(&mut self, deadline: Instant) -> Result<(), RecvTimeoutError> {
        let (index, piece) = self.pieces.recv_timeout(deadline.saturating_duration_since(Instant::now()))?;
        self.streams[index].extend(piece);
        Ok(())
    }

    fn take(&mut self, index: usize) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.streams[index])).into_owned()
    }

    /// What a solver says to the commands, unless it dies or takes too long.
    pub fn exchange(&mut self, commands: &str, limit: Duration) -> Option<String> {
        let deadline = Instant::now() + limit;
        self.send(&format!("{commands}\n(echo \"over\")\n"));
        while !self.streams[0].ends_with(b"over\n") {
            self.receive(deadline).ok()?;
        }
        self.take(0).strip_suffix("over\n").map(String::from)
    }

    /// What the process has written to standard error so far.
    pub fn complaint(&mut self) -> String {
        self.take(1)
    }

    /// Gives the process its whole input, and waits for its end.
    pub fn finish(mut self, input: &str, limit: Duration) -> Ended {
        let deadline = Instant::now() + limit;
        self.send(input);
        self.child.stdin = None;
        let status = loop {
            match self.receive(deadline) {
                Ok(()) => {}
                Err(RecvTimeoutError::Timeout) => break None,
                Err(RecvTimeoutError::Disconnected) => break self.child.wait().ok(),
            }
        };
        Ended { status, stdout: self.take(0), stderr: self.take(1) }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
