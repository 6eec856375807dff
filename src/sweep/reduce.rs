//! `--reduce-to`: the reduced copy of a tree, which never takes the place of an input.

use super::config::Flags;
use super::files::{Benchmark, text};
use super::progress::Progress;
use super::row::Limits;
use super::runs::job;
use super::slot::Slot;
use super::supervisor::{Ending, Job};
use super::{key, misuse};
use anyhow::Context;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

/// After the limit, `reduce` still has to print its best form so far.
const PRINTING: Duration = Duration::from_secs(10);

/// Where a path leads, even if its end does not exist yet.
fn destination(path: &Path) -> std::io::Result<PathBuf> {
    let mut result = PathBuf::new();
    for part in std::path::absolute(path)?.components() {
        match part {
            Component::ParentDir => _ = result.pop(),
            part => result.push(part),
        }
        result = result.canonicalize().unwrap_or(result);
    }
    Ok(result)
}

pub struct Reduction {
    folder: PathBuf,
    /// With several paths, the copy of each goes into a folder of its name.
    has_several_roots: bool,
    flags: Flags,
    limits: Limits,
    taken: rustc_hash::FxHashSet<u64>,
}

impl Reduction {
    pub fn new(folder: &Path, paths: &[PathBuf], flags: Flags, limits: Limits) -> anyhow::Result<Reduction> {
        let folder = destination(folder).with_context(|| folder.display().to_string())?;
        if let Some(path) = paths.iter().find(|path| path.canonicalize().is_ok_and(|path| folder.starts_with(path))) {
            return Err(misuse(format!("--reduce-to must lie outside {}", path.display())));
        }
        Ok(Reduction { folder, has_several_roots: paths.len() > 1, flags, limits, taken: Default::default() })
    }

    fn target(&self, file: &Benchmark) -> PathBuf {
        self.folder.join(if self.has_several_roots { &file.root_name } else { Path::new("") }).join(&file.relative)
    }

    /// Refuses, before anything is written, a file that could be overwritten or whose copy could be.
    pub fn admit(&mut self, file: &Benchmark) -> anyhow::Result<()> {
        let (source, target) = (destination(&file.path)?, self.target(file));
        let fault = match () {
            _ if source.starts_with(&self.folder) || file.path.starts_with(&self.folder) => "lies inside --reduce-to",
            _ if !destination(&target)?.starts_with(&self.folder) => {
                "would be written through a link that leaves --reduce-to"
            }
            _ if !self.taken.insert(key(&text(&target))) => "would have the same copy as another file",
            _ => return Ok(()),
        };
        Err(misuse(format!("{} {fault}", file.path.display())))
    }

    pub fn write(&self, file: &Benchmark, slot: &mut Slot, progress: &Progress) -> anyhow::Result<()> {
        let target = self.target(file);
        let folder = target.parent().unwrap_or(&self.folder);
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        let limits = [format!("--timeout={}", self.limits.seconds), format!("--jobs={}", self.limits.cores)];
        let mut words: Vec<OsString> = vec!["reduce".into(), file.path.clone().into(), "-o".into(), target.into()];
        words.extend(limits.into_iter().chain(self.flags.words()).map(OsString::from));
        let run = slot.run(&Job { grace: PRINTING, ..job(None, words, self.limits) })?;
        progress.advance(1, true);
        let cause = match run.ending {
            Ending::Exit(0) => return Ok(()),
            Ending::Exit(_) => run.transcript.complaint.unwrap_or_default().replacen("wlog: ", "", 1),
            Ending::Signal(signal) => format!("signal {signal}"),
            Ending::Timeout => "out of time".into(),
            Ending::Memout => "out of memory".into(),
        };
        progress.fail(&format!("cannot reduce {}: {cause}", file.path.display()));
        Ok(())
    }
}
