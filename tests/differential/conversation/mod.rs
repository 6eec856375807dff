//! Whole conversations, through a solver and through its stand-in.

mod compare;
mod generate;

use crate::process::Process;
use crate::shrink::omissions;
use anyhow::{Result, ensure};
use compare::{Comparison, script};
use generate::Conversation;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// The solver of the same name, which waits before each check.
const SLOWED: &str = "#!/usr/bin/env bash\nexec \"${0##*/}\" \"$@\" < <(sed -u '/^(check-sat/e sleep 0.05')\n";

fn install(folder: &Path, name: &str) -> Result<()> {
    // Written by a child, so that no thread of this process holds the file open when it is run.
    let mut command = Command::new("sh");
    command.args(["-c", "cat > \"$0\" && chmod +x \"$0\""]).arg(folder.join(name));
    let ended = Process::start(&mut command)?.finish(SLOWED, Duration::from_secs(60));
    ensure!(ended.status.is_some_and(|status| status.success()), "cannot write {name}: {}", ended.stderr);
    Ok(())
}

/// Drops commands and flags for as long as the stand-in still differs.
fn shrink(mut talk: Conversation, mut fault: String, wlog: &Path, folder: &Path) -> Result<(Conversation, String)> {
    let mut at = 0;
    loop {
        let fewer_commands = omissions(&talk.commands).map(|commands| Conversation { commands, ..talk.clone() });
        // The flags that keep the stand-in for cvc5 strict stay.
        let fewer_flags = omissions(&talk.flags).map(|flags| Conversation { flags, ..talk.clone() });
        let fewer_flags = fewer_flags.skip(if talk.solver == "z3" { 1 } else { 3 });
        let Some(conversation) = fewer_commands.chain(fewer_flags).nth(at) else { return Ok((talk, fault)) };
        match (Comparison { conversation: &conversation, wlog, folder }).judge()? {
            Err(other) => (talk, fault) = (conversation, other),
            Ok(_) => at += 1,
        }
    }
}

/// Runs these conversations, prints each difference and the totals, and fails if there was a difference.
pub fn run(wlog: &Path, seed: u64, numbers: Range<u64>) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    ["z3", "cvc5"].into_iter().try_for_each(|name| install(folder, name))?;
    let mut replies = 0;
    let mut confirmed = 0;
    let mut faults = 0;
    for number in numbers.clone() {
        let conversation = Conversation::new(seed, number);
        match (Comparison { conversation: &conversation, wlog, folder }).judge()? {
            Ok(agreement) => {
                replies += agreement.replies;
                confirmed += agreement.confirmed;
            }
            Err(fault) => {
                let (talk, fault) = shrink(conversation, fault, wlog, folder)?;
                let Conversation { solver, flags, is_piped, is_slowed, .. } = &talk;
                eprintln!("conversation {number} of seed {seed}: {fault}");
                eprintln!("; {solver} {}, piped: {is_piped}, slowed: {is_slowed}", flags.join(" "));
                eprintln!("{}\n", script(&talk.commands));
                faults += 1;
            }
        }
    }
    let count = numbers.count();
    println!("{count} conversations: {replies} replies, {confirmed} other models and cores confirmed, {faults} faults");
    ensure!(faults == 0, "a stand-in differs from its solver in {faults} conversations");
    ensure!(count < 50 || confirmed > 0, "wlog gave no model or core of its own");
    Ok(())
}
