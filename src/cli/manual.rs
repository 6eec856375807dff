//! Shell completions and man pages, made from the command line's own definition.

use super::arguments::Arguments;
use super::output;
use anyhow::Context;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use std::path::Path;

/// The command line without its hidden subcommands, which completions would offer.
fn public() -> Command {
    let whole = Arguments::command();
    let shown = whole.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    Command::new("wlog")
        .version(env!("CARGO_PKG_VERSION"))
        .about(whole.get_about().cloned().unwrap_or_default())
        .args(whole.get_arguments().cloned())
        .subcommands(shown)
        .after_help(whole.get_after_help().cloned().unwrap_or_default())
        .args_conflicts_with_subcommands(true)
        .disable_help_subcommand(true)
}

pub fn completions(shell: Shell) -> anyhow::Result<()> {
    let mut script = vec![];
    clap_complete::generate(shell, &mut public(), "wlog", &mut script);
    output::deliver(None, &String::from_utf8(script)?)
}

/// Prints the main page, or writes it and one for each subcommand into the folder.
pub fn pages(folder: Option<&Path>) -> anyhow::Result<()> {
    let mut main = public();
    main.build();
    let render = |command: &Command| -> anyhow::Result<(String, String)> {
        let (page, mut text) = (Man::new(command.clone()).source(main.render_version().trim()), vec![]);
        page.render(&mut text)?;
        Ok((page.get_filename(), String::from_utf8(text)?))
    };
    let Some(folder) = folder else { return output::deliver(None, &render(&main)?.1) };
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    std::iter::once(&main).chain(main.get_subcommands()).try_for_each(|command| {
        let (name, text) = render(command)?;
        output::write_file(&folder.join(name), text.as_bytes())
    })
}
