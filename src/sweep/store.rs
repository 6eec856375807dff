//! The file of rows. It only grows, by whole lines, so a kill can at worst leave a torn last line.

use super::key;
use super::row::{FORMAT, Row};
use anyhow::{Context, bail};
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// How much work a power cut may cost.
const SYNC_EVERY: Duration = Duration::from_secs(5);
const OPENING: &[u8] = b"{\"format\":";

fn parse(line: &[u8]) -> Result<Row, String> {
    #[derive(serde::Deserialize)]
    struct Header {
        format: u32,
    }
    let row = serde_json::from_slice::<Row>(line);
    let format = row.as_ref().map(|row| row.format).or_else(|_| serde_json::from_slice(line).map(|h: Header| h.format));
    if let Some(format) = format.ok().filter(|&format| format != FORMAT) {
        return Err(format!("the row has format {format}, and this wlog reads format {FORMAT}"));
    }
    let row = row.map_err(|error| {
        format!("not a row of a sweep: {}", error.to_string().replace(" at line 1 column ", " at column "))
    })?;
    let is_time = |seconds: f64| (0.0..1e12).contains(&seconds);
    if ![row.limits.seconds, row.wall_seconds, row.cpu_seconds].into_iter().all(is_time) {
        return Err("a time in the row is negative or too large".into());
    }
    Ok(row)
}

/// Calls `each` with each row, its offset and its length. Returns the offset of a torn last line, if there is one.
pub fn scan(path: &Path, file: &File, mut each: impl FnMut(Row, u64, usize)) -> anyhow::Result<Option<u64>> {
    let (mut reader, mut line, mut offset) = (BufReader::new(file), vec![], 0);
    for number in 1u64.. {
        line.clear();
        let length = reader.read_until(b'\n', &mut line).with_context(|| format!("cannot read {}", path.display()))?;
        match parse(line.trim_ascii_end()) {
            Ok(row) => each(row, offset, length),
            Err(_) if length == 0 => break,
            Err(_) if line.trim_ascii().is_empty() => {}
            Err(_) if is_torn(&line) => return Ok(Some(offset)),
            Err(cause) => bail!("{}:{number}: {cause}", path.display()),
        }
        offset += length as u64;
    }
    Ok(None)
}

fn is_torn(line: &[u8]) -> bool {
    let is_cut_short = || serde_json::from_slice::<serde::de::IgnoredAny>(line).is_err();
    !line.ends_with(b"\n") && line.iter().zip(OPENING).all(|(a, b)| a == b) && is_cut_short()
}

pub struct Store {
    path: PathBuf,
    file: File,
    /// For each earlier row, the key of its file name, its offset and its length, sorted. The rows stay on disk.
    index: Vec<(u64, u64, usize)>,
    /// Held while writing.
    synced: Mutex<Instant>,
}

impl Store {
    /// Creates or reopens the file, for this process alone.
    pub fn open(path: &Path) -> anyhow::Result<Store> {
        let failed = || format!("cannot write {}", path.display());
        let mut file = File::options().read(true).append(true).create(true).open(path).with_context(failed)?;
        if !file.metadata().with_context(failed)?.is_file() {
            bail!("{}: rows need an ordinary file, so that the sweep can resume", path.display());
        }
        // SAFETY: a plain system call on an open descriptor.
        let is_locked = unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) } == 0;
        // Some cluster file systems have no locks, and there the sweep goes on without.
        if !is_locked && std::io::Error::last_os_error().kind() == ErrorKind::WouldBlock {
            bail!("{}: another sweep is writing to this file", path.display());
        }
        let mut index = vec![];
        if let Some(torn) = scan(path, &file, |row, offset, length| index.push((key(&row.file), offset, length)))? {
            file.set_len(torn).with_context(failed)?;
        }
        index.sort_unstable();
        let mut last = [b'\n'];
        file.read_at(&mut last, file.metadata()?.len().saturating_sub(1)).with_context(failed)?;
        if last != [b'\n'] {
            file.write_all(b"\n").with_context(failed)?;
        }
        Ok(Store { path: path.into(), file, index, synced: Mutex::new(Instant::now()) })
    }

    /// The rows of a benchmark file that were there at the start, oldest first.
    pub fn earlier(&self, name: &str) -> anyhow::Result<Vec<Row>> {
        let (wanted, mut rows) = (key(name), vec![]);
        let first = self.index.partition_point(|entry| entry.0 < wanted);
        for &(_, offset, length) in self.index[first..].iter().take_while(|entry| entry.0 == wanted) {
            let (mut line, changed) = (vec![0; length], || format!("{} changed during the sweep", self.path.display()));
            self.file.read_exact_at(&mut line, offset).with_context(changed)?;
            rows.push(parse(&line).map_err(anyhow::Error::msg).with_context(changed)?);
        }
        rows.retain(|row| row.file == name);
        Ok(rows)
    }

    pub fn append(&self, row: &Row) -> anyhow::Result<()> {
        let line = serde_json::to_string(row)? + "\n";
        let mut synced = self.synced.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let end = self.file.metadata()?.len();
        if let Err(error) = (&self.file).write_all(line.as_bytes()) {
            // Another thread may find room again, and must not write behind half a row.
            _ = self.file.set_len(end);
            bail!("cannot write {}: {error}", self.path.display());
        }
        if synced.elapsed() > SYNC_EVERY {
            *synced = Instant::now();
            self.sync()?;
        }
        Ok(())
    }

    pub fn sync(&self) -> anyhow::Result<()> {
        self.file.sync_data().with_context(|| format!("cannot write {}", self.path.display()))
    }
}
