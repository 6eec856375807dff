//! Asks a solver about an obligation.

use std::io::{Error, Result, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

const POLL: Duration = Duration::from_millis(2);

pub struct Solver {
    pub command: String,
    pub timeout: Duration,
}

pub enum Answer {
    Sat,
    Unsat,
    /// The solver gave no verdict. The text says what it did instead.
    Neither(String),
}

impl Solver {
    fn wait(&self, child: &mut Child) -> Result<()> {
        let start = Instant::now();
        while child.try_wait()?.is_none() {
            if start.elapsed() > self.timeout {
                child.kill().and_then(|()| child.wait())?;
                return Err(Error::other("its time is up"));
            }
            std::thread::sleep(POLL);
        }
        Ok(())
    }

    fn reply(&self, script: &[u8]) -> Result<String> {
        let words = shlex::split(&self.command).unwrap_or_default();
        let (program, flags) = words.split_first().ok_or_else(|| Error::other("its command cannot be read"))?;
        let mut input = tempfile::Builder::new().suffix(".smt2").tempfile()?;
        input.write_all(script)?;
        let output = NamedTempFile::new()?;
        let mut command = Command::new(program);
        command.args(flags).arg(input.path()).stdin(Stdio::null()).stdout(output.reopen()?).stderr(Stdio::null());
        self.wait(&mut command.spawn()?)?;
        std::fs::read_to_string(output.path())
    }

    /// Runs the solver on a script. A verdict counts only if it is the whole output, since a solver may report an error
    /// for a command and then answer for the rest of the script.
    pub fn ask(&self, script: &[u8]) -> Answer {
        match self.reply(script).as_deref().map(str::trim) {
            Ok("sat") => Answer::Sat,
            Ok("unsat") => Answer::Unsat,
            Ok(other) => Answer::Neither(format!("says {:?}", other.chars().take(100).collect::<String>())),
            Err(error) => Answer::Neither(format!("fails: {error}")),
        }
    }
}
