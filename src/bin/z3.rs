//! Stands in for z3: takes its command line, and runs wlog in front of it.

mod launch;

fn main() -> std::process::ExitCode {
    launch::stand_in("z3")
}
