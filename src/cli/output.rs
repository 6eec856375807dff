//! Writing results, so that nothing of the user's is lost or half-written.

use anyhow::Context;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// Replaces the file in one step, or leaves it as it was. A link is followed, and a device or pipe is written to.
pub fn write_file(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    // SAFETY: no handler is involved. Past a limit on file sizes the write then fails, and the process can clean up.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let write = || -> std::io::Result<()> {
        let (target, old) = (path.canonicalize().unwrap_or_else(|_| path.into()), path.metadata().ok());
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return std::fs::write(path, bytes);
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new()
            .prefix(".wlog-")
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(folder)?;
        file.write_all(bytes)?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Whether both paths name one ordinary file, which need not exist yet. `-` names no file.
pub fn is_same_file(first: Option<&Path>, second: Option<&Path>) -> bool {
    let real = |path: Option<&Path>| {
        let path = path.filter(|path| *path != Path::new("-"))?;
        match path.canonicalize() {
            Ok(real) => real.is_file().then_some(real),
            Err(_) => Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?)),
        }
    };
    real(first).is_some_and(|first| Some(first) == real(second))
}

/// Writes to the file, or to standard output if there is none or it is `-`.
pub fn deliver(path: Option<&Path>, text: &str) -> anyhow::Result<()> {
    if let Some(path) = path.filter(|path| *path != Path::new("-")) {
        return write_file(path, text.as_bytes());
    }
    let mut out = std::io::stdout().lock();
    Ok(out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| wlog::Error::Output(error.kind()))?)
}
