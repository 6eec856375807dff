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
    /// Add a configuration: a solver's command, or wlog with any of --solver, --only, --skip, --effort and --seed; may be repeated
    #[arg(long, value_name = "[NAME=]CMD", allow_hyphen_values = true)]
    config: Vec<String>,
    /// Run only these techniques, wherever a configuration has no --only of its own
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave out these techniques in every configuration
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    skip: Vec<String>,
    /// Limit wlog's work on each check, wherever a configuration has no --effort of its own
    #[arg(long, value_name = "N")]
    effort: Option<u64>,
    /// The seed of wlog's searches, wherever a configuration has no --seed of its own [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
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
    #[arg(long)]
    pub effort: Option<u64>,
    #[arg(long)]
    pub seed: Option<u64>,
}

impl Flags {
    pub fn of(config: &Config) -> Flags {
        let Config { solver, only, skip, effort, seed, .. } = config.clone();
        Flags { solver, only, skip, effort, seed: Some(seed) }
    }

    pub fn options(&self) -> Result<wlog::Options, wlog::Error> {
        let [only, skip] =
            [&self.only, &self.skip].map(|names| names.iter().map(|name| name.trim()).collect::<Vec<_>>());
        let mut options = wlog::Options::default().techniques(&only, &skip)?.seed(self.seed.unwrap_or(0));
        if let Some(units) = self.effort {
            options = options.effort(units);
        }
        self.solver.iter().try_fold(options, |options, solver| options.solver(solver))
    }

    pub fn words(&self) -> Vec<String> {
        let lists = [("solver", self.solver.as_slice()), ("only", &self.only), ("skip", &self.skip)];
        let lists = lists.iter().flat_map(|(flag, values)| values.iter().map(move |value| format!("--{flag}={value}")));
        let numbers = [("effort", self.effort), ("seed", self.seed)];
        lists.chain(numbers.iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", (*value)?)))).collect()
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

    /// The flags that hold for every run of wlog.
    pub(super) fn flags(&self) -> Flags {
        Flags { solver: None, only: self.only.clone(), skip: self.skip.clone(), effort: self.effort, seed: self.seed }
    }

    fn alone(solver: &str) -> anyhow::Result<Config> {
        Ok(Config { name: short(solver)?, solver: Some(solver.into()), ..Config::default() })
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
            // The kinds of task are not among the techniques, and come after them.
            let techniques = wlog::technique_names();
            let place = |name: &str| techniques.iter().position(|known| *known == name).unwrap_or(usize::MAX);
            *names = names.iter().map(|name| name.trim().to_string()).collect();
            names.sort_by_key(|name| (place(name), name.clone()));
            names.dedup();
            if !names.is_empty() {
                name += &format!(" {word}={}", names.join(","));
            }
        }
        let effort = flags.effort.or(self.effort);
        let seed = flags.seed.or(self.seed).unwrap_or(0);
        name.extend(effort.map(|units| format!(" effort={units}")));
        name.extend((seed != 0).then(|| format!(" seed={seed}")));
        let Flags { solver, only, skip, .. } = flags;
        Ok(Config { name, wlog: true, solver, solver_version: None, only, skip, effort, seed })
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
                misuse(format!(
                    "in {text:?}, wlog takes only --solver CMD, --only LIST, --skip LIST, --effort N and --seed N"
                ))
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
