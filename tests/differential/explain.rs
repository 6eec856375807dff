//! Reads from the lines of `--explain` which techniques changed the formula, and which decided it, and from those
//! of `--stats` which racers ran.

use std::collections::BTreeSet;

/// How the lines of symmetry begin.
const KINDS: [(&str, &str); 5] = [
    ("scale", "scale"),
    ("translation", "translation"),
    ("rotation", "rotation"),
    ("sign flip", "flip"),
    ("interchangeable variables", "swap"),
];

const PLACES: [(&str, &str); 2] =
    [(", under a quantifier", "under a quantifier"), (", with the free pivot", "free pivot")];

/// These change no formula. Their other lines tell how they decided it.
const ONLY_DECIDING: [&str; 2] = ["squares", "synthesis"];

/// How the steps of an elimination begin.
const METHODS: [(&str, &str); 7] = [
    ("test points for", "virtual"),
    ("the roots of an equation for", "virtual"),
    ("degree shift for", "virtual"),
    ("disequations for", "disequations"),
    ("root counting for", "roots"),
    ("critical points for", "roots"),
    ("cells give", "cells"),
];

/// Each kind of racer, and each "kind: technique", that had a turn, with "ran", and with "won" if it decided a formula.
/// A technique that searched comes by itself too, with "searched".
pub fn racers(stderr: &str) -> BTreeSet<(&'static str, String)> {
    let mut found = BTreeSet::new();
    for line in stderr.lines() {
        let [turns, _, _, answers] = line.trim_end_matches(')').split_whitespace().collect::<Vec<_>>()[..] else {
            continue;
        };
        let Some(name) = turns.strip_prefix(':').and_then(|name| name.strip_suffix("-turns")) else { continue };
        let mut rows = vec![name.replace('.', ": ")];
        if let Some((kind, technique)) = name.split_once('.') {
            rows.push(kind.into());
            found.insert(("searched", technique.into()));
        }
        for row in rows {
            found.extend((answers != "0").then(|| ("won", row.clone())));
            found.insert(("ran", row));
        }
    }
    found
}

/// Each technique, or "technique: part", that took a step, with "changed" or "decided".
pub fn steps(stderr: &str) -> BTreeSet<(&'static str, String)> {
    let (mut found, names) = (BTreeSet::new(), wlog::technique_names());
    for line in stderr.lines() {
        // A step on a mixed script first says which abstraction it is about.
        let line = ["in ", "round "].into_iter().fold(line, |line, opening| {
            line.strip_prefix(opening).and_then(|rest| rest.split_once(", ")).map_or(line, |own| own.1)
        });
        let (head, rest) = line.split_once(": ").unwrap_or((line, ""));
        let (effect, technique, parts): (_, _, Vec<&str>) = match KINDS.iter().find(|kind| head.starts_with(kind.0)) {
            Some(kind) => {
                let places = PLACES.iter().filter(|place| head.contains(place.0));
                ("changed", "symmetry", places.chain([kind]).map(|part| part.1).collect())
            }
            None if !names.contains(&head) && head != "reader" && !head.starts_with("solver") => continue,
            None if matches!(rest.split(' ').next(), Some("sat" | "unsat")) => ("decided", head, vec![]),
            None if rest == "unknown" || ONLY_DECIDING.contains(&head) => continue,
            None => {
                let methods = METHODS.iter().filter(|method| rest.starts_with(method.0));
                ("changed", head, methods.map(|method| method.1).collect())
            }
        };
        found.insert((effect, technique.to_string()));
        found.extend(parts.iter().map(|part| (effect, format!("{technique}: {part}"))));
    }
    found
}
