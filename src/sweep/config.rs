//! The configurations that a command line asks for, and the command that each one runs.

use super::misuse;
use super::row::Config;
use clap::{Args, Parser};
use std::path::Path;

#[derive(Args)]
pub struct Request {
    /// Compare this solver alone, wlog alone, and wlog before it; may be repeated
    #[arg(long, value_name = "CMD")]
    solver: Vec<String>,
    /// Add a configuration: a solver's command, or wlog with any of --solver, --only and --skip; may be repeated
    #[arg(long, value_name = "[NAME=]CMD", allow_hyphen_values = true)]
    config: Vec<String>,
    /// Run only these techniques, wherever a configuration has no --only of its own
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub(super) only: Vec<String>,
    /// Leave out these techniques in every configuration
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub(super) skip: Vec<String>,
}

/// The flags that `wlog` takes in a configuration.
#[derive(Default, Parser)]
pub struct Flags {
    #[arg(long)]
    pub solver: Option<String>,
    #[arg(long, value_delimiter = ',')]
    pub only: Vec<String>,
    #[arg(long, value_delimiter = ',')]
    pub skip: Vec<String>,
}

impl Flags {
    pub fn options(&self) -> Result<wlog::Options, wlog::Error> {
        let [only, skip] =
            [&self.only, &self.skip].map(|names| names.iter().map(|name| name.trim()).collect::<Vec<_>>());
        self.solver
            .iter()
            .try_fold(wlog::Options::default().techniques(&only, &skip)?, |options, solver| options.solver(solver))
    }

    pub fn words(&self) -> Vec<String> {
        let flags = [("solver", self.solver.as_slice()), ("only", &self.only), ("skip", &self.skip)];
        flags.iter().flat_map(|(flag, values)| values.iter().map(move |value| format!("--{flag}={value}"))).collect()
    }
}

/// A solver's command, split as `wlog solve --solver` splits it.
pub fn words(command: &str) -> anyhow::Result<Vec<String>> {
    let words = if Path::new(command).is_file() { Some(vec![command.into()]) } else { shlex::split(command) };
    words.filter(|words| !words.is_empty()).ok_or_else(|| misuse(format!("cannot read the command {command:?}")))
}

fn base_name(program: &str) -> &str {
    program.rsplit('/').next().unwrap_or(program)
}

/// A solver alone gets the flags that it gets behind wlog, so that both read standard input in the same way.
pub fn solver_alone(command: &str, is_incremental: bool) -> anyhow::Result<Vec<String>> {
    let mut words = words(command)?;
    let name = base_name(&words[0]).to_lowercase();
    let is =
        |known| name.strip_prefix(known).is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphanumeric()));
    let is_cvc = is("cvc5") || is("cvc4");
    let must_be_told = is_incremental && (is_cvc || is("yices-smt2") || is("yices_smt2"));
    for (applies, flag, spellings) in [
        (is("z3"), "-in", &["-in"][..]),
        (is_cvc, "--lang=smt2", &["--lang", "-L"]),
        (must_be_told, "--incremental", &["--incremental", "-i", "--no-incremental"]),
    ] {
        if applies && !words.iter().any(|word| spellings.contains(&word.split('=').next().unwrap_or(word))) {
            words.push(flag.into());
        }
    }
    Ok(words)
}

fn short(solver: &str) -> anyhow::Result<String> {
    let mut words = words(solver)?;
    words[0] = base_name(&words[0]).into();
    Ok(words.join(" "))
}

impl Request {
    pub(super) fn has_configs(&self) -> bool {
        !self.solver.is_empty() || !self.config.is_empty()
    }

    fn alone(solver: &str) -> anyhow::Result<Config> {
        let (name, solver) = (short(solver)?, Some(solver.into()));
        Ok(Config { name, wlog: false, solver, solver_version: None, only: vec![], skip: vec![] })
    }

    fn with_wlog(&self, mut flags: Flags) -> anyhow::Result<Config> {
        flags.skip.extend_from_slice(&self.skip);
        if flags.only.is_empty() {
            flags.only.clone_from(&self.only);
        }
        flags.options()?;
        let mut name =
            flags.solver.as_deref().map_or(Ok("wlog".into()), |solver| short(solver).map(|s| format!("wlog+{s}")))?;
        for (word, names) in [("only", &mut flags.only), ("skip", &mut flags.skip)] {
            *names = wlog::technique_names()
                .into_iter()
                .filter(|known| names.iter().any(|name| name.trim() == *known))
                .map(String::from)
                .collect();
            if !names.is_empty() {
                name += &format!(" {word}={}", names.join(","));
            }
        }
        Ok(Config { name, wlog: true, solver: flags.solver, solver_version: None, only: flags.only, skip: flags.skip })
    }

    fn parse(&self, text: &str) -> anyhow::Result<Config> {
        let is_name = |name: &str| !name.is_empty() && !name.contains([' ', '/', '\'', '"']);
        let named = text.split_once('=').filter(|(name, _)| is_name(name));
        let command = named.map_or(text, |(_, command)| command);
        let config = if command.split_whitespace().next() == Some("wlog") {
            let flags = Flags::try_parse_from(
                shlex::split(command).ok_or_else(|| misuse(format!("cannot read the command {command:?}")))?,
            );
            self.with_wlog(flags.map_err(|_| {
                misuse(format!("in {text:?}, wlog takes only --solver CMD, --only LIST and --skip LIST"))
            })?)?
        } else {
            Request::alone(command)?
        };
        Ok(Config { name: named.map_or(config.name, |(name, _)| name.into()), ..config })
    }

    /// The configurations in the order of their rows, still without the solvers' versions.
    pub(super) fn configs(&self) -> anyhow::Result<Vec<Config>> {
        let mut configs = self.solver.iter().map(|solver| Request::alone(solver)).collect::<Result<Vec<_>, _>>()?;
        if self.config.is_empty() || !self.solver.is_empty() {
            for solver in [None].into_iter().chain(self.solver.iter().cloned().map(Some)) {
                configs.push(self.with_wlog(Flags { solver, ..Flags::default() })?);
            }
        }
        for text in &self.config {
            configs.push(self.parse(text)?);
        }
        for (index, config) in configs.iter().enumerate() {
            if configs[..index].iter().any(|other| other.name == config.name) {
                return Err(misuse(format!(
                    "two configurations are called {}; name them with --config NAME=CMD",
                    config.name
                )));
            }
        }
        Ok(configs)
    }
}
