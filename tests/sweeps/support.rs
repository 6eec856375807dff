//! A scratch folder, and ways to run commands in it, for the tests of sweeps, reports and the harness.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "most of these tests need Linux"))]

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

pub const WLOG: &str = env!("CARGO_BIN_EXE_wlog");
pub const SAT: &str = "(set-logic QF_NRA)(declare-const x Real)(assert (> x 1))(check-sat)\n";
pub const UNSAT: &str = "(set-logic QF_NRA)(declare-const x Real)(assert (< (* x x) 0))(check-sat)\n";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub errors: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.errors);
        self
    }

    #[track_caller]
    pub fn tells(self, words: &str) -> Ran {
        assert!(self.errors.contains(words), "{words:?} is not in:\n{}", self.errors);
        self
    }
}

pub fn run(command: &mut Command) -> Ran {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs it"));
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { code: output.status.code(), out, errors }
}

/// The deadline only turns a hang into a failure.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub struct Place(tempfile::TempDir);

impl Place {
    pub fn with(files: &[(&str, &str)]) -> Place {
        let place = Place(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| place.write(name, text));
        place
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A stand-in for a solver, to be run as `sh NAME`. `$script` holds its input.
    pub fn solver(&self, name: &str, body: &str) {
        self.write(name, &format!("[ \"$1\" = --version ] && echo 'stand-in 1' && exit\nscript=$(cat)\n{body}\n"));
    }

    /// `words` is split as a shell would split it.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(words).unwrap()).current_dir(self.0.path());
        command
    }

    pub fn wlog(&self, words: &str) -> Ran {
        run(&mut self.command(WLOG, words))
    }

    pub fn rows(&self, name: &str) -> Vec<Value> {
        self.read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Each row as `FILE CONFIGURATION ANSWER`, sorted.
    pub fn answers(&self, name: &str) -> Vec<String> {
        let brief = |row: &Value| {
            let [file, config, answer] =
                [&row["file"], &row["config"]["name"], &row["answer"]].map(|v| v.as_str().unwrap());
            format!("{} {config} {answer}", file.rsplit('/').next().unwrap())
        };
        let mut answers: Vec<_> = self.rows(name).iter().map(brief).collect();
        answers.sort();
        answers
    }
}
