//! Finds wlog and the real solver, and becomes `wlog stand-in`. So an installation holds the library only once.

use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// As a shell has it.
const NOT_FOUND: u8 = 127;

/// The program that a variable names, or else the first of this name beside the stand-in or on `PATH`. The stand-in
/// may itself be installed under the solver's name, and is passed over.
fn find(variable: &str, name: &str, own: Option<&Path>) -> OsString {
    let given = env::var_os(variable).filter(|program| !program.is_empty());
    given.unwrap_or_else(|| {
        let path = env::var_os("PATH").unwrap_or_default();
        let folders = own.and_then(Path::parent).map(PathBuf::from).into_iter().chain(env::split_paths(&path));
        let is_other = |file: &PathBuf| file.is_file() && file.canonicalize().ok().as_deref() != own;
        folders.map(|folder| folder.join(name)).find(is_other).map_or(name.into(), PathBuf::into_os_string)
    })
}

pub fn stand_in(solver: &str) -> ExitCode {
    let own = env::current_exe().and_then(|file| file.canonicalize()).ok();
    let variable = format!("WLOG_{}", solver.to_uppercase());
    let wlog = find("WLOG", "wlog", own.as_deref());
    let error = Command::new(&wlog)
        .args(["stand-in", solver])
        .args(env::args_os().skip(1))
        .env(&variable, find(&variable, solver, own.as_deref()))
        .exec();
    eprintln!("{solver}-wlog: cannot run {}: {error}; set WLOG to the wlog binary", wlog.to_string_lossy());
    ExitCode::from(NOT_FOUND)
}
