//! z3's command line: `-flag`, `-flag:VALUE`, `parameter=VALUE`, and a file.

use super::{Flags, count, is_in};
use std::path::Path;
use std::time::Duration;

/// Without `-smt2`, z3 reads a file with one of these extensions in another language.
const OTHER_EXTENSIONS: &str = "datalog dl dimacs cnf wcnf opb lp log drat p tptp fof tff thf";
/// The parameters that z3 certainly takes, with a truth value and with a count.
const SWITCHES: &str = "model dump_models smtlib2_compliant unsat_core auto_config pp.decimal nlsat.randomize";
const COUNTS: &str = "timeout rlimit pp.decimal_precision sat.random_seed smt.random_seed nlsat.seed";

pub fn parse(words: &[String]) -> Option<Flags> {
    let mut flags = Flags::default();
    let mut reads_stdin = false;
    let mut is_smt2 = false;
    for (at, word) in words.iter().enumerate() {
        if word == "--" {
            flags.name_file(&words[at + 1..].join(" "))?;
            break;
        }
        let Some(flag) = word.strip_prefix("--").or(word.strip_prefix('-')) else {
            match word.split_once('=').filter(|_| !is_script_file(word)) {
                Some((name, value)) => take_parameter(&mut flags, name, value)?,
                None => flags.name_file(word)?,
            }
            continue;
        };
        let (name, value) = flag.split_once(':').unwrap_or((flag, ""));
        match name {
            "file" => {
                flags.name_file(value)?;
                continue;
            }
            "in" | "" => {
                reads_stdin = true;
                continue;
            }
            "smt2" => is_smt2 = true,
            "st" => flags.reports_at_end = true,
            "model" => flags.prints_model_at_end = true,
            "T" => flags.hard_limit = Some(count(value)?).filter(|&seconds| seconds > 0).map(Duration::from_secs),
            "t" => {
                count(value)?;
                flags.set("timeout", value);
            }
            "memory" => _ = count(value)?,
            "nw" => {}
            "v" => flags.has_unknown = true,
            // The other flags of today's z3 choose another input language, or print some text and end.
            _ => return None,
        }
        flags.arguments.push(word.clone());
    }
    let extension = flags.file.as_deref().and_then(|file| Some(file.rsplit_once('.')?.1));
    let is_other_language = !is_smt2 && extension.is_some_and(|extension| is_in(OTHER_EXTENSIONS, extension));
    (!(is_other_language || reads_stdin && flags.file.is_some())).then_some(flags)
}

/// Whether a word with `=` in it names the script, as in `runs/n=3.smt2`, and does not set a parameter.
fn is_script_file(word: &str) -> bool {
    (word.contains('/') || word.ends_with(".smt2")) && Path::new(word).exists()
}

fn take_parameter(flags: &mut Flags, written: &str, value: &str) -> Option<()> {
    // z3 ignores a leading colon and the case of a name, and takes `-` for `_`.
    let name = &*written.strip_prefix(':').unwrap_or(written).to_ascii_lowercase().replace('-', "_");
    if is_in(COUNTS, name) {
        count(value)?;
    } else {
        flags.has_unknown |= !(is_in(SWITCHES, name) && matches!(value, "true" | "false"));
    }
    flags.reports_at_end |= (name, value) == ("stats", "true");
    flags.set(name, value);
    flags.arguments.push(format!("{written}={value}"));
    Some(())
}

#[cfg(test)]
mod tests {
    use super::super::{output_of, parsed};
    use super::*;
    use crate::backend::Kind;

    #[test]
    fn each_flag_in_the_help_is_known() {
        let text = output_of("z3", &["-h"]);
        let mut heading = "";
        let mut seen = 0;
        for line in text.lines() {
            heading = if line.ends_with(':') { line } else { heading };
            let Some(flag) = line.strip_prefix("  -").and_then(|rest| rest.split([' ', ',', '[']).next()) else {
                continue;
            };
            let word = flag.split_once(':').map_or(format!("-{flag}"), |(name, _)| format!("-{name}:1"));
            let is_run = matches!(heading, "Resources:" | "Output:") || is_in("-smt2 -in -model -v:1 -nw --", &word);
            let flags = parsed(Kind::Z3, &word);
            assert_eq!(flags.is_some(), is_run, "{word}");
            // Only the solver can be verbose, so it is started at once.
            assert_eq!(flags.is_some_and(|flags| flags.has_unknown), word == "-v:1", "{word}");
            seen += 1;
        }
        assert!(seen > 20, "{text}");
    }

    #[test]
    fn z3_takes_the_parameters_that_count_as_known() {
        let switches = SWITCHES.split(' ').map(|name| format!("{name}=false"));
        let words: Vec<String> = switches.chain(COUNTS.split(' ').map(|name| format!("{name}=1"))).collect();
        assert!(!parse(&words).unwrap().has_unknown);
        assert!(std::process::Command::new("z3").arg("-in").args(&words).output().unwrap().status.success());
    }

    #[test]
    fn the_file_and_the_limits_are_found() {
        let flags = parsed(Kind::Z3, "-smt2 -T:5 smt.random_seed=42 -t:7 -st -- a b.smt2").unwrap();
        assert_eq!((flags.file.as_deref(), flags.hard_limit), (Some("a b.smt2"), Some(Duration::from_secs(5))));
        assert!(flags.reports_at_end && !flags.has_unknown && flags.options.contains(&(":timeout".into(), "7".into())));
    }

    #[test]
    fn each_spelling_of_a_parameter_sets_it() {
        for word in ["pp.decimal_precision=3", ":pp.decimal_precision=3", "PP.Decimal-Precision=3"] {
            let flags = parsed(Kind::Z3, &format!("-in {word}")).unwrap();
            assert_eq!(flags.options, [(":pp.decimal_precision".into(), "3".into())]);
            assert!(flags.arguments == [word] && !flags.has_unknown);
        }
    }

    #[test]
    fn a_line_that_is_not_surely_one_run_is_left_to_z3() {
        let other_inputs = ["a.cnf", ".cnf", "a.smt2 b.smt2", "-in a.smt2", "-drat a"];
        let unknown = ["-in -ist", "-vers", "-in -T:1.5", "-in -t:+5", "-in -memory", "-in rlimit=4294967296"];
        for line in other_inputs.into_iter().chain(unknown) {
            assert_eq!(parsed(Kind::Z3, line), None, "{line}");
        }
    }
}
