//! The `wlog` command.

mod cli;
mod sweep;

// With the unwinder linked in, the program loads one shared library less. That is a tenth of the time of a small check.
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[link(name = "gcc_eh", kind = "static", modifiers = "+whole-archive,-bundle")]
unsafe extern "C" {}

fn main() -> std::process::ExitCode {
    cli::run()
}
