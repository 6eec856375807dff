//! What the fuzzers call, and the properties that they check. A test runs both on damaged samples.

use crate::algebra::Poly;
use crate::backend::{Kind, Replies};
use crate::budget::Budget;
use crate::formula::{Formula, Signs, Symbols};
use crate::notation::{Notation, Translator};
use crate::problem::{confirmed, read_model};
use crate::smtlib::{Dialect, read_value, standard_reply};
use crate::{Error, Input, Options, inspect, reduce, simplify, solve, technique_names};
use std::io::Read;
use std::time::Duration;

/// Gives out so many bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// Any bytes are answered or refused with a place, and what wlog writes for them it can read again.
pub fn script(bytes: &[u8]) {
    let options = Options::default().jobs(1).total_timeout(Duration::from_millis(100)).infix(true);
    let reading = options.clone().techniques(&[], &technique_names()).expect("the names are wlog's own");
    let solving = options.total_timeout(Duration::from_millis(3));
    let summary = solve(Input::stream("", Trickle(bytes, 3 + bytes.len() % 64)), &solving, &mut std::io::sink());
    for error in summary.expect("neither the input nor the output can fail").errors {
        assert!(matches!(error, Error::Input { line: 1.., column: 1.., .. }), "{error}");
    }
    let call = [reduce, simplify][bytes.len() % 2];
    let Ok(written) = call(Input::text("", bytes), &reading) else { return };
    // What wlog does not understand it passes on unchecked.
    if written.notes.is_empty() && inspect(Input::text("", bytes), &reading).is_ok_and(|found| found.understood) {
        let again = call(Input::text("", written.script.clone()), &reading);
        assert!(again.is_ok(), "{again:?} for\n{}", written.script);
    }
}

/// Any bytes are translated or refused with a place. The translation is a well-formed script, and the formulas can be
/// printed and read again.
pub fn notation(bytes: &[u8]) {
    let input = match Input::notation("", bytes) {
        Ok(input) => input,
        Err(error) => return assert!(matches!(error, Error::Input { line: 1.., column: 1.., .. }), "{error}"),
    };
    let read = input.notation.clone().expect("the input is notation");
    let options = Options::default().jobs(1).effort(100).total_timeout(Duration::from_millis(100));
    let answer = solve(input, &options, &mut std::io::sink());
    assert!(answer.is_ok(), "{answer:?} for\n{}", read.document.source.text);
    for formula in &read.document.formulas {
        let again = Notation::read("", formula.to_string(), Translator::clone(&read.translator)).err();
        // The printer adds brackets, which count as levels.
        let is_too_deep = |error: &Error| error.to_string().contains("nests deeper");
        assert!(again.as_ref().is_none_or(is_too_deep), "{again:?} for\n{}", read.document.source.text);
    }
}

/// The replies in a solver's output do not depend on how it arrives.
fn framing(bytes: &[u8]) {
    let outcome = |piece: usize| {
        let mut replies = Replies::new([Kind::Z3, Kind::Cvc5][bytes.len() % 2], 0);
        let mut incoming = vec![];
        let take = |chunk: &[u8]| {
            incoming.extend(chunk);
            replies.take(&mut incoming)
        };
        bytes.chunks(piece).flat_map(take).collect::<Vec<_>>()
    };
    assert_eq!(outcome(1 + bytes.len() % 7), outcome(usize::MAX));
}

/// Any bytes from a solver give a model or none, and a value that is read is the same after printing.
pub fn reply(bytes: &[u8]) {
    framing(bytes);
    let (text, symbols) = (String::from_utf8_lossy(bytes), Symbols::default());
    let Some(tree) = standard_reply(&text) else { return };
    let budget = Budget::unlimited().at_most(Duration::from_millis(20));
    let vars: Vec<_> = (0..tree.root().items().count().min(3)).map(|at| symbols.fresh("", at == 2)).collect();
    let product = vars.iter().take(2).fold(Poly::constant(1), |product, &var| &product * &Poly::var(var));
    let formula = Formula::sign(&product - &Poly::constant(2), Signs::GE);
    let context = Options::default().context(&symbols, budget.clone());
    read_model(&text, &vars, &formula, bytes.len().is_multiple_of(2), &context)
        .map(|model| confirmed(model, &formula, &context));
    let Some(value) = tree.root().descendants().take(8).find_map(|item| read_value(item, &budget)) else { return };
    for dialect in [Dialect::Z3, Dialect::Cvc5, Dialect::Yices, Dialect::Competition] {
        let Ok(printed) = dialect.real(&value, &budget) else { return };
        let again = standard_reply(&printed).and_then(|tree| read_value(tree.root(), &budget));
        let is_same = again.is_some_and(|again| again.compare(&value, &budget).is_ok_and(|order| order.is_eq()));
        assert!(is_same || budget.check().is_err(), "{printed}");
    }
}

#[cfg(test)]
mod tests {
    use walkdir::WalkDir;

    /// Runs the target on each file in the folders, and on copies with a piece cut out or repeated.
    fn damaged(folders: &[&str], target: fn(&[u8])) {
        let mut rng = fastrand::Rng::with_seed(0);
        let entries = folders.iter().flat_map(WalkDir::new).map(Result::unwrap);
        let samples: Vec<Vec<u8>> = entries.filter_map(|entry| std::fs::read(entry.path()).ok()).collect();
        assert!(samples.len() > 5);
        for sample in samples.iter().filter(|sample| sample.len() < 4000) {
            target(sample);
            for _ in 0..8 {
                let [end, start] = [(); 2].map(|()| rng.usize(..=sample.len()));
                target(&[&sample[..end], &sample[start..]].concat());
            }
        }
    }

    #[test]
    fn damaged_scripts_are_answered_or_refused() {
        damaged(&["fuzz/seeds/script", "tests/cases"], super::script);
    }

    /// Most damaged texts are refused early, so this also swaps single words and characters between the samples.
    #[test]
    fn damaged_notation_is_translated_or_refused() {
        let folders = ["fuzz/seeds/notation", "tests/cases/notation"];
        damaged(&folders, super::notation);
        let entries = folders.iter().flat_map(WalkDir::new).map(Result::unwrap);
        let mut samples: Vec<String> = entries.filter_map(|own| std::fs::read_to_string(own.path()).ok()).collect();
        samples.sort();
        let mut rng = fastrand::Rng::with_seed(std::env::var("WLOG_SEED").map_or(0, |seed| seed.parse().unwrap()));
        let pieces = |text| str::split_inclusive(text, |c: char| !c.is_ascii_alphabetic()).collect::<Vec<_>>();
        let lines: Vec<Vec<&str>> = samples.iter().flat_map(|sample| sample.lines()).map(pieces).collect();
        let all = lines.concat();
        for _ in 0..300 {
            let mut line = lines[rng.usize(..lines.len())].clone();
            for _ in 0..rng.usize(1..3) {
                let start = rng.usize(..=line.len());
                let end = line.len().min(start + rng.usize(..3));
                line.splice(start..end, (0..rng.usize(..3)).map(|_| all[rng.usize(..all.len())]));
            }
            super::notation(line.concat().as_bytes());
        }
    }

    #[test]
    fn damaged_replies_give_a_model_or_none() {
        damaged(&["fuzz/seeds/reply"], super::reply);
    }
}
