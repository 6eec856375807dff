//! The `wlog` command.

mod cli;
mod sweep;

fn main() -> std::process::ExitCode {
    cli::run()
}
