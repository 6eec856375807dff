//! Reads a script up to its first check, for the commands that describe one problem.

use crate::budget::Budget;
use crate::smtlib::{Assumption, Script, Tree, is_check};
use crate::{Error, Input};
use std::sync::Arc;

/// Where the reading has ended.
pub enum FirstCheck {
    /// At this check, or at `exit`.
    Command(Arc<Tree>),
    EndOfInput,
    /// The caller has stopped the reading, so assertions may be missing.
    CutShort,
}

impl FirstCheck {
    /// Applies the commands of the input to `script`, up to the first check or `exit`. `must_stop` is asked before each
    /// other command.
    pub fn read(
        input: &mut Input,
        script: &mut Script,
        must_stop: impl Fn() -> bool,
        budget: &Budget,
    ) -> Result<FirstCheck, Error> {
        while let Some(command) = input.reader.next()?.map(Arc::new) {
            match command.name() {
                name if is_check(name) || name == "exit" => {
                    script.apply(&command, budget)?;
                    return Ok(FirstCheck::Command(command));
                }
                _ if must_stop() => return Ok(FirstCheck::CutShort),
                name if name.starts_with("set-") && name != "set-logic" => {}
                _ if !script.apply(&command, budget)? => script.skip(&command)?,
                _ => {}
            }
        }
        Ok(FirstCheck::EndOfInput)
    }

    /// The assumptions of the check, if it is a `check-sat-assuming`.
    pub fn assumptions(&self, script: &mut Script, budget: &Budget) -> Result<Vec<Assumption<'_>>, Error> {
        match self {
            FirstCheck::Command(check) => script.assumptions(check.root(), budget),
            FirstCheck::EndOfInput | FirstCheck::CutShort => Ok(vec![]),
        }
    }
}
