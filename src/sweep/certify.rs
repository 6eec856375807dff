//! Solves a script with a certificate, and has `wlog-check` judge that.

use super::row::{Certification, Judgement};
use super::supervisor::own_executable;
use anyhow::{Context, ensure};
use std::fs::File;
use std::io::{Seek, Write};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

/// The checker beside wlog itself.
pub fn checker() -> anyhow::Result<PathBuf> {
    let path = own_executable()?.canonicalize()?.with_file_name("wlog-check");
    ensure!(path.is_file(), "--certify needs {}", path.display());
    Ok(path)
}

/// A file that a child inherits, and its path there. It has no name, so that no kill can leave it behind.
fn inherited(bytes: &[u8]) -> std::io::Result<(File, String)> {
    let mut file = tempfile::tempfile()?;
    file.write_all(bytes).and_then(|()| file.rewind())?;
    // SAFETY: the descriptor is open, and only its flag for closing on exec changes.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETFD, 0) };
    let path = format!("/dev/fd/{}", file.as_raw_fd());
    Ok((file, path))
}

pub fn certification(script: Vec<u8>, options: wlog::Options) -> anyhow::Result<Certification> {
    let (_script, script_path) = inherited(&script)?;
    let start = Instant::now();
    let summary = wlog::solve(wlog::Input::text("", script), &options.certify(true), &mut std::io::sink())?;
    let solve_seconds = start.elapsed().as_micros() as f64 / 1e6;
    let Some(certificate) = summary.certificate else { return Ok(Certification::default()) };
    let (_certificate, path) = inherited(certificate.as_bytes())?;
    let start = Instant::now();
    let output = Command::new(checker()?).args(["--certificate", &path, &script_path]).output();
    let output = output.context("cannot run wlog-check")?;
    let check_seconds = start.elapsed().as_micros() as f64 / 1e6;
    let text = String::from_utf8_lossy(&output.stdout);
    let result = match text.split_whitespace().next() {
        Some("certified") => Judgement::Certified,
        Some("conditional") => Judgement::Conditional,
        _ => Judgement::Rejected,
    };
    let message = text.lines().next().filter(|_| result == Judgement::Rejected).map(String::from);
    Ok(Certification { result, message, bytes: certificate.len(), solve_seconds, check_seconds })
}
