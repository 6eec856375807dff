//! Lists the benchmark files in folders and lists, one by one and in the same order on every machine.

use super::key;
use anyhow::{Context, bail};
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const LIST_EXTENSIONS: [&str; 3] = ["txt", "list", "set"];

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let shard =
            text.split_once('/').and_then(|(i, n)| Some(Shard { index: i.parse().ok()?, count: n.parse().ok()? }));
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected I/N with I from 1 to N, such as 2/8")
    }
}

pub struct Benchmark {
    /// Absolute, so that a sweep resumes from any working folder.
    pub path: PathBuf,
    /// Below the folder that was named, or below the folder that a list's entries share.
    pub relative: PathBuf,
    /// The name of that folder.
    pub root_name: PathBuf,
}

/// Distinct paths give distinct text, even if they are not UTF-8.
pub fn text(path: &Path) -> String {
    let chunks = path.as_os_str().as_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

impl Benchmark {
    fn new(root: &Path, path: PathBuf) -> Benchmark {
        let relative = path.strip_prefix(root).unwrap_or(&path).into();
        Benchmark { relative, root_name: root.file_name().unwrap_or("root".as_ref()).into(), path }
    }

    pub fn family(&self) -> String {
        text(self.relative.parent().and_then(|folder| folder.iter().next()).map_or(&self.root_name, Path::new))
    }

    /// Depends on neither the mount point nor the other files, so a file stays in its shard when the set grows.
    pub fn is_in(&self, shard: Option<Shard>) -> bool {
        shard.is_none_or(|shard| key(&text(&self.relative)) % shard.count + 1 == shard.index)
    }
}

/// Resolves the folder, and keeps a file's own name even if it is a link.
fn resolve(path: &Path) -> std::io::Result<PathBuf> {
    let kind = path.metadata()?;
    if !kind.is_dir() && !kind.is_file() {
        return Err(std::io::Error::other("neither a folder nor an ordinary file"));
    }
    match (std::path::absolute(path)?.parent(), path.file_name()) {
        (Some(folder), Some(name)) if kind.is_file() => Ok(folder.canonicalize()?.join(name)),
        _ => path.canonicalize(),
    }
}

fn each_entry(list: &Path, mut each: impl FnMut(PathBuf) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let failed = || format!("cannot read {}", list.display());
    for (index, line) in BufReader::new(std::fs::File::open(list).with_context(failed)?).split(b'\n').enumerate() {
        let line = line.with_context(failed)?;
        if line.trim_ascii().first().is_none_or(|&first| first == b'#') {
            continue;
        }
        let entry = Path::new(std::ffi::OsStr::from_bytes(line.trim_ascii()));
        let found = resolve(&list.with_file_name("").join(entry)).or_else(|error| resolve(entry).or(Err(error)));
        each(found.with_context(|| format!("{}:{}: {}", list.display(), index + 1, entry.display()))?)?;
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|_| !path.is_dir()).unwrap_or(path)
}

pub fn is_notation(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("math"))
}

fn is_problem(path: &Path) -> bool {
    path.extension() == Some("smt2".as_ref()) || is_notation(path)
}

/// Calls `each` once for each file. To find duplicates it stores a hash of each name, and only if names can repeat.
pub fn walk(paths: &[PathBuf], mut each: impl FnMut(Benchmark) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let may_repeat = !matches!(paths, [only] if only.is_dir());
    let mut seen = rustc_hash::FxHashSet::default();
    let mut below = |root: &Path, start: PathBuf| {
        let mut found = |path: PathBuf| {
            if may_repeat && !seen.insert(key(&text(&path))) { Ok(()) } else { each(Benchmark::new(root, path)) }
        };
        if !start.is_dir() {
            return found(start);
        }
        for entry in walkdir::WalkDir::new(&start).follow_links(true).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_problem(entry.path()) => found(entry.into_path())?,
                Err(error) if error.loop_ancestor().is_none() => bail!("{error}"),
                _ => {}
            }
        }
        Ok(())
    };
    for given in paths {
        let path = resolve(given).with_context(|| given.display().to_string())?;
        if path.is_dir() || !LIST_EXTENSIONS.iter().any(|list| path.extension() == Some(list.as_ref())) {
            below(folder_of(&path), path.clone())?;
            continue;
        }
        let mut shared: Option<PathBuf> = None;
        each_entry(given, |entry| {
            let root = shared.get_or_insert_with(|| folder_of(&entry).into());
            while !entry.starts_with(&root) && root.pop() {}
            Ok(())
        })?;
        let root = shared.unwrap_or_default();
        each_entry(given, |entry| below(&root, entry))?;
    }
    Ok(())
}
