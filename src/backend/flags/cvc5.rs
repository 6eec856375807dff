//! cvc5's command line, in the manner of GNU's `getopt_long`.

use super::{Flags, is_in};
use std::time::Duration;

/// The long flags that take a value, which may be the next word.
const VALUED: &str = "
    approx-branch-depth arith-prop arith-prop-clauses arrays-prop bitblast bool-to-bv bv-sat-solver bv-solver
    bvand-integer-granularity cbqi-mode cegis-sample cegqi-bv-ineq check checks-before-partition
    checks-between-partitions compute-partitions cond-var-split-quant conjecture-gen-gt-enum conjecture-gen-max-depth
    conjecture-gen-per-round dag-thresh decision decision-mode deep-restart deep-restart-factor
    diagnostic-output-channel difficulty-mode dio-turns ee-mode enum-inst-limit err error-selection-rule expr-depth
    ext-rew-prep ff-incrementality fmf-mbqi fmf-type-completion-thresh force-logic heuristic-pivots iand-mode ieval in
    input-language inst-max-level inst-max-rounds inst-when inst-when-phase interpolants-mode ite-lift-quant jh-skolem
    jh-skolem-rlv lang literal-matching macros-quant-mode maxCutsInContext minisat-simplification miniscope-quant
    miplib-trick-subs model-cores model-u-print nl-cov-lift nl-cov-linear-model nl-cov-proj nl-ext
    nl-ext-tf-taylor-deg nl-rlv out output output-lang output-language partition partition-check
    partition-conflict-size partition-strategy partitions-out pivot-threshold portfolio-jobs pp-assert-max-sub-size
    pre-skolem-quant prenex-quant print-inst proof-check proof-format-mode proof-granularity proof-mode proof-pedantic
    prop-row-length quant-dsplit quant-rep-mode random-freq random-frequency re-elim re-inter-mode
    regular-output-channel replay-early-close-depth replay-lemma-reject-cut replay-num-err-penalty replay-reject-cut
    reproducible-resource-limit restart-int-base restart-int-inc rlimit rlimit-per rr-turns rweight sat-random-seed
    seed seq-array simplex-check-period simplification simplification-mode solve-bv-as-int solve-int-as-bv
    standard-effort-variable-order-pivots strings-alpha-card strings-model-max-len strings-process-loop-mode
    sygus-abort-size sygus-enum sygus-enum-fast-num-consts sygus-enum-random-p sygus-eval-unfold
    sygus-expr-miner-check-timeout sygus-fair sygus-filter-sol sygus-grammar-cons sygus-inst-mode sygus-inst-scope
    sygus-inst-term-sel sygus-inv-templ sygus-out sygus-pbe-multi-fair-diff sygus-query-gen sygus-query-gen-dump-files
    sygus-query-gen-thresh sygus-rec-fun-eval-limit sygus-repair-const-timeout sygus-rewriter
    sygus-rr-synth-input-nvars sygus-samples sygus-si sygus-si-rcons sygus-si-rcons-limit sygus-simple-sym-break
    sygus-unif-pi sygus-verify-inst-max-rounds sygus-verify-timeout tc-mode term-db-mode theoryof-mode tlimit
    tlimit-per trace trigger-active-sel trigger-sel uf-ss uf-ss-abort-card unate-lemmas unsat-cores-mode user-pat
    verbosity write-partitions-to";
/// The short flags that take a value, and those that do not, with their long names.
const SHORT_VALUED: [(char, &str); 4] = [('L', "lang"), ('o', "output"), ('s', "seed"), ('t', "trace")];
const SHORT_SWITCHES: [(char, &str); 6] =
    [('i', "incremental"), ('m', "produce-models"), ('q', "quiet"), ('v', "verbose"), ('h', "help"), ('V', "version")];
/// The flags for no run, for other channels, or for a report on cvc5's own search.
const OTHER_MODES: &str = "
    help version copyright show-config show-trace-tags parse-only preprocess-only sygus in out regular-output-channel
    output output-lang output-language dump-difficulty dump-instantiations dump-instantiations-debug dump-proofs
    stats-every-query compute-partitions";
/// The flags that cvc5 certainly takes, without a value and with a count.
const SWITCHES: &str = "
    incremental quiet produce-models produce-assignments produce-assertions produce-unsat-cores
    produce-unsat-assumptions print-success global-declarations dump-models dump-unsat-cores stats";
const COUNTS: &str = "tlimit tlimit-per rlimit rlimit-per seed";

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
        } else if let Some(mut letters) = word.strip_prefix('-').map(str::chars) {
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
                ("lang" | "input-language", Some("auto")) | ("interactive" | "no-interactive", None) => {}
                ("lang" | "input-language", Some(language)) if language.starts_with("smt") => is_smt2 = true,
                ("lang" | "input-language", _) => return None,
                _ if is_in(OTHER_MODES, name) => return None,
                _ => take(&mut flags, name, value),
            }
        }
    }
    let is_other_language = |file: &str| [".sy", ".sl", ".p", ".tptp"].iter().any(|ending| file.ends_with(ending));
    (is_smt2 || !flags.file.as_deref().is_some_and(is_other_language)).then_some(flags)
}

fn take(flags: &mut Flags, name: &str, value: Option<&str>) {
    match (value, name.strip_prefix("no-")) {
        (Some(value), _) => {
            let count = flags.count(value);
            flags.has_unknown |= !is_in(COUNTS, name);
            if name == "tlimit" {
                flags.hard_limit = count.filter(|&count| count > 0).map(Duration::from_millis);
            } else {
                flags.set(name, value);
            }
        }
        (None, negated) => {
            let switch = negated.unwrap_or(name);
            flags.has_unknown |= !is_in(SWITCHES, switch);
            flags.reports_at_end |= name.starts_with("stats");
            flags.set(switch, if negated.is_some() { "false" } else { "true" });
        }
    }
    flags.arguments.push(value.map_or(format!("--{name}"), |value| format!("--{name}={value}")));
}

#[cfg(test)]
mod tests {
    use super::super::{help, parsed};
    use super::*;
    use crate::backend::Kind;

    #[test]
    fn the_tables_agree_with_the_help() {
        let text = help("cvc5", "--help");
        let mut seen = 0;
        for line in text.lines().filter(|line| line.starts_with("  --")) {
            // The spellings of one flag stand between bars, and its description follows the last.
            let spellings: Vec<&str> = line.split(" | ").filter_map(|part| part.split_whitespace().next()).collect();
            let has_value = spellings[0].contains('=');
            for spelling in spellings.iter().filter(|spelling| spelling.starts_with('-')) {
                let is_valued = match spelling.strip_prefix("--") {
                    Some(long) => is_in(VALUED, long.split('=').next().unwrap()),
                    None => SHORT_VALUED.iter().any(|pair| spelling.ends_with(pair.0)),
                };
                assert_eq!(is_valued, has_value, "{spelling}");
                seen += 1;
            }
        }
        assert!(seen > 300, "{text}");
        for name in [OTHER_MODES, SWITCHES, COUNTS].into_iter().flat_map(str::split_ascii_whitespace) {
            assert!(text.contains(&format!("--{name}")), "{name}");
        }
    }

    #[test]
    fn a_value_is_never_taken_for_the_file() {
        let flags = parsed(Kind::Cvc5, "--simplification none -ims 3 -Lsmt2 a.smt2 --tlimit 50 --no-stats").unwrap();
        let expected = "--simplification=none --incremental --produce-models --seed=3 --tlimit=50 --no-stats";
        assert_eq!((flags.file.as_deref(), flags.arguments.join(" ")), (Some("a.smt2"), expected.into()));
        assert!(flags.has_unknown && !flags.reports_at_end && flags.hard_limit == Some(Duration::from_millis(50)));
        for line in ["a.sy", "--lang sygus2 a", "--simplif none a.smt2", "-V", "--seed", "-x"] {
            assert_eq!(parsed(Kind::Cvc5, line), None, "{line}");
        }
    }
}
