//! cvc5's command line, which follows GNU's `getopt_long`.
//!
//! `getopt_long` accepts any unambiguous prefix of an option, so `--parse-o` means `--parse-only`. What a prefix means
//! depends on the version of cvc5. Only full names are therefore understood here.

use super::cvc5_options::{OTHER_MODES, SWITCHES, VALUED};
use super::{Flags, count, is_in};
use std::time::Duration;

/// The short flags that take a value, and those that do not, with their long names.
const SHORT_VALUED: [(char, &str); 4] = [('L', "lang"), ('o', "output"), ('s', "seed"), ('t', "trace")];
const SHORT_SWITCHES: [(char, &str); 6] =
    [('i', "incremental"), ('m', "produce-models"), ('q', "quiet"), ('v', "verbose"), ('h', "help"), ('V', "version")];
/// The switches that every version of cvc5 accepts, and whose effect wlog reproduces without a running solver.
const FOLLOWED_SWITCHES: &str = "
    incremental quiet produce-models produce-assignments produce-assertions produce-unsat-cores
    produce-unsat-assumptions print-success global-declarations dump-models dump-unsat-cores stats";
/// The same for the options whose value is a count.
const COUNTS: &str = "tlimit tlimit-per rlimit rlimit-per reproducible-resource-limit seed";
/// The values of `--lang` that mean SMT-LIB.
const SMT_LIB: &str = "smt smt2 smt2.6 smtlib smtlib2 smtlib2.6 LANG_SMTLIB_V2_6";
/// Without `--lang`, a file with one of these endings is in SyGuS or TPTP.
const OTHER_ENDINGS: [&str; 4] = [".sy", ".sl", ".p", ".tptp"];

pub fn parse(words: &[String]) -> Option<Flags> {
    let mut flags = Flags::default();
    let mut is_smt2 = false;
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let mut named: Vec<(&str, Option<&str>)> = vec![];
        if word == "--" {
            words.by_ref().try_for_each(|file| flags.name_file(file))?;
        } else if let Some(long) = word.strip_prefix("--") {
            named.push(match long.split_once('=') {
                Some((name, value)) => (name, Some(value)),
                None if is_in(VALUED, long) => (long, Some(words.next()?)),
                None => (long, None),
            });
        } else if let Some(mut letters) = word.strip_prefix('-').filter(|rest| !rest.is_empty()).map(str::chars) {
            while let Some(letter) = letters.next() {
                let long = |table: &[(char, &'static str)]| Some(table.iter().find(|pair| pair.0 == letter)?.1);
                let Some(name) = long(&SHORT_VALUED) else {
                    named.push((long(&SHORT_SWITCHES)?, None));
                    continue;
                };
                let rest = letters.as_str();
                named.push((name, Some(if rest.is_empty() { words.next()? } else { rest })));
                break;
            }
        } else {
            flags.name_file(word)?;
        }
        for (name, value) in named {
            match (name, value) {
                ("interactive" | "no-interactive", None) => {}
                ("lang" | "input-language", Some("auto")) => is_smt2 = false,
                ("lang" | "input-language", Some(language)) if is_in(SMT_LIB, language) => is_smt2 = true,
                // With the value `help`, cvc5 lists the option's values and ends.
                ("lang" | "input-language", _) | (_, Some("help")) => return None,
                _ if is_in(OTHER_MODES, name) => return None,
                (_, Some(value)) => take_value(&mut flags, name, value)?,
                (_, None) => take_switch(&mut flags, name)?,
            }
        }
    }
    flags.file.take_if(|file| file == "-");
    let is_other_language = |file: &str| OTHER_ENDINGS.iter().any(|ending| file.ends_with(ending));
    (is_smt2 || !flags.file.as_deref().is_some_and(is_other_language)).then_some(flags)
}

fn take_value(flags: &mut Flags, name: &str, value: &str) -> Option<()> {
    let number = if is_in(COUNTS, name) { Some(count(value)?) } else { None };
    flags.has_unknown |= number.is_none();
    if name == "tlimit" {
        flags.hard_limit = number.filter(|&milliseconds| milliseconds > 0).map(Duration::from_millis);
    } else {
        flags.set(name, value);
    }
    flags.arguments.push(format!("--{name}={value}"));
    is_in(VALUED, name).then_some(())
}

fn take_switch(flags: &mut Flags, name: &str) -> Option<()> {
    let negated = name.strip_prefix("no-");
    let switch = negated.unwrap_or(name);
    // `--quiet` lowers a level, and has no opposite.
    flags.has_unknown |= !is_in(FOLLOWED_SWITCHES, switch) || name == "no-quiet";
    flags.reports_at_end |= name.starts_with("stats");
    flags.set(switch, if negated.is_some() { "false" } else { "true" });
    flags.arguments.push(format!("--{name}"));
    is_in(SWITCHES, switch).then_some(())
}

#[cfg(test)]
mod tests {
    use super::super::{output_of, parsed};
    use super::*;
    use crate::backend::Kind;

    #[track_caller]
    fn assert_is_listed(name: &str, has_value: bool) {
        let lists = [VALUED, SWITCHES, OTHER_MODES].map(|list| is_in(list, name));
        assert!(lists == [has_value, !has_value, false] || lists == [false, false, true], "{name}: {lists:?}");
    }

    #[test]
    fn the_tables_agree_with_the_help() {
        let text = output_of("cvc5", &["--help"]);
        let mut seen = 0;
        for line in text.lines().filter(|line| line.starts_with("  --")) {
            // The spellings of one flag stand between bars, and its description follows the last.
            let spellings: Vec<&str> = line.split(" | ").filter_map(|part| part.split_whitespace().next()).collect();
            let has_value = spellings[0].contains('=');
            for spelling in spellings.iter().filter(|spelling| spelling.starts_with('-')) {
                match spelling.strip_prefix("--") {
                    Some(long) => assert_is_listed(long.split('=').next().unwrap(), has_value),
                    None => {
                        let is_valued = SHORT_VALUED.iter().any(|pair| spelling.ends_with(pair.0));
                        assert_eq!(is_valued, has_value, "{spelling}");
                    }
                }
                seen += 1;
            }
        }
        assert!(seen > 300, "{text}");
        for name in [FOLLOWED_SWITCHES, COUNTS].into_iter().flat_map(str::split_ascii_whitespace) {
            assert!(text.contains(&format!("--{name}")), "{name}");
        }
    }

    /// Debian's cvc5 is older than the Python package, which has no command but lists its options.
    #[test]
    fn the_tables_agree_with_a_recent_cvc5() {
        let program = "import cvc5\nsolver = cvc5.Solver()\n\
            for name in solver.getOptionNames(): print(name, solver.getOptionInfo(name)['type'] is bool)";
        let text = output_of("python3", &["-c", program]);
        for (name, is_bool) in text.lines().filter_map(|line| line.split_once(' ')) {
            assert_is_listed(name, is_bool == "False" && !is_in("quiet verbose", name));
        }
        assert!(text.lines().count() > 500, "{text}");
    }

    #[test]
    fn a_value_is_never_taken_for_the_file() {
        let flags = parsed(Kind::Cvc5, "--simplification none -ims 3 -Lsmt2 a.smt2 --tlimit 50 --no-stats").unwrap();
        let expected = "--simplification=none --incremental --produce-models --seed=3 --tlimit=50 --no-stats";
        assert_eq!((flags.file.as_deref(), flags.arguments.join(" ")), (Some("a.smt2"), expected.into()));
        assert!(flags.has_unknown && !flags.reports_at_end && flags.hard_limit == Some(Duration::from_millis(50)));
        for line in ["--sat-solver cadical", "--safe-mode safe -", "--lang smt2.6 -- -"] {
            assert_eq!(parsed(Kind::Cvc5, line).map(|flags| flags.file), Some(None), "{line}");
        }
    }

    #[test]
    fn a_line_that_is_not_surely_one_run_is_left_to_cvc5() {
        let other_modes =
            ["a.sy", "--lang sygus2 a", "-L smt2 -L auto a.sy", "-V", "--decision=help", "--use-portfolio"];
        let unknown = ["--seed", "-x", "--lang smtx", "--tlimit=+5", "--incremental=true", "--no-seed 1", "- a.smt2"];
        for line in other_modes.into_iter().chain(unknown) {
            assert_eq!(parsed(Kind::Cvc5, line), None, "{line}");
        }
    }

    #[test]
    fn no_abbreviation_is_guessed() {
        let names: Vec<&str> =
            [VALUED, SWITCHES, OTHER_MODES].into_iter().flat_map(str::split_ascii_whitespace).collect();
        for prefix in names.iter().map(|name| &name[..name.len() - 1]).filter(|prefix| !names.contains(prefix)) {
            for line in [format!("--{prefix}"), format!("--{prefix}=1"), format!("--no-{prefix}")] {
                assert_eq!(parsed(Kind::Cvc5, &line), None, "{line}");
            }
        }
    }
}
