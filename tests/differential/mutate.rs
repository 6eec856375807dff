//! Benchmark files with one constant, relation or connective changed. They keep the structure of real problems, and
//! lose the answers that wlog was developed against.

use crate::script::Command;
use crate::term::Term;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A longer file takes most of a case's work just to be read.
const MAX_BYTES: u64 = 400_000;
/// The files that are drawn for one case, before the folders are taken to have none that can be changed.
const MAX_DRAWS: usize = 100;

/// What a numeral `N` becomes, in a script with integers and in one without.
const WHOLE_NUMERALS: &[&str] = &["0", "(- N)", "(+ N 1)", "(- N 1)", "(* N 2)"];
const NUMERALS: &[&str] = &["0", "(- N)", "(+ N 1)", "(* N 2)", "(/ N 2)", "(+ N 0.000001)", "(- N 0.000001)"];
const ORDER: &[&str] = &["<", "<=", ">", ">=", "="];
const CONNECTIVES: &[&str] = &["and", "or", "=>", "xor"];

/// The files by family, which is a folder that was named or one directly in it. So no large family drowns the others.
pub struct Benchmarks(Vec<Vec<PathBuf>>);

pub struct Mutant {
    /// The kind of change.
    pub family: &'static str,
    /// The file and the change, in words.
    pub origin: String,
    pub commands: Vec<Command>,
}

/// A token that may change, with the kind of that change and its possible results.
struct Site {
    command: usize,
    token: usize,
    family: &'static str,
    options: &'static [&'static str],
}

/// The tokens of a script, without its comments.
fn tokens(mut text: &str) -> Option<Vec<&str>> {
    let mut found = vec![];
    while let Some(first) = text.chars().next() {
        let length = match first {
            ';' => text.find('\n').unwrap_or(text.len()),
            '|' | '"' => text[1..].find(first)? + 2,
            _ if first.is_whitespace() || "()".contains(first) => first.len_utf8(),
            _ => text.find(|letter: char| letter.is_whitespace() || "();|\"".contains(letter)).unwrap_or(text.len()),
        };
        found.extend((first != ';' && !first.is_whitespace()).then(|| &text[..length]));
        text = &text[length..];
    }
    Some(found)
}

/// The tokens of each word or list in turn. The end of a list around them comes as a form of its own.
fn forms<'a, 'b>(tokens: &'a [&'b str]) -> impl Iterator<Item = &'a [&'b str]> {
    let mut depth = 0;
    tokens.split_inclusive(move |token| {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        depth <= 0
    })
}

/// Whether a list goes on for two operands or more.
fn has_several(operands: &[&str]) -> bool {
    forms(operands).take(2).all(|form| form != [")"])
}

/// The declarations, definitions and assertions before the first check, unless a scope ends before it.
fn commands(text: &str) -> Option<Vec<Vec<&str>>> {
    let mut found = vec![];
    for command in forms(&tokens(text)?) {
        match command {
            ["(", "check-sat", ")"] => return Some(found),
            ["(", "set-info" | "set-logic" | "set-option" | "push", ..] => {}
            ["(", head, ..] if *head == "assert" || head.starts_with("declare-") || head.starts_with("define-") => {
                found.push(command.to_vec());
            }
            _ => return None,
        }
    }
    None
}

fn is_numeral(token: &str) -> bool {
    token.starts_with(|letter: char| letter.is_ascii_digit())
}

/// The places in a command where a change keeps the sorts.
fn sites(command: usize, tokens: &[&str], numerals: &'static [&'static str]) -> Vec<Site> {
    let mut found = vec![];
    let mut heads = vec![];
    for (token, &word) in tokens.iter().enumerate() {
        let mut add = |family, options| found.push(Site { command, token, family, options });
        match (word, &tokens[token + 1..]) {
            ("(", [head, ..]) => heads.push(*head),
            (")", _) => _ = heads.pop(),
            ("<" | "<=" | ">" | ">=", _) | ("=", ["(", "+" | "-" | "*" | "/", ..]) => add("mutant: relation", ORDER),
            ("=", _) => add("mutant: relation", &["distinct"]),
            ("distinct", _) => add("mutant: relation", &["="]),
            ("not", _) => add("mutant: connective", &["and true"]),
            (_, operands) if CONNECTIVES.contains(&word) && has_several(operands) => {
                add("mutant: connective", CONNECTIVES);
            }
            // An exponent, an index or the value of an attribute must stay a numeral.
            _ if is_numeral(word) && tokens[token - 1].starts_with(':') => {}
            _ if is_numeral(word) && !heads.iter().any(|head| ["^", "_", "root-obj"].contains(head)) => {
                add("mutant: constant", numerals);
            }
            _ => {}
        }
    }
    found
}

fn joined(tokens: &[&str]) -> String {
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        text += if at == 0 || tokens[at - 1] == "(" || *token == ")" { "" } else { " " };
        text += token;
    }
    text
}

fn command(tokens: &[&str]) -> Command {
    match tokens {
        ["(", "assert", term @ .., ")"] => Command::Assert(Term::Verbatim(joined(term).into())),
        _ => Command::Symbol(joined(tokens).into()),
    }
}

/// Chooses the kind of change first, since most sites are constants.
fn mutated(path: &Path, text: &str, rng: &mut Rng) -> Option<Mutant> {
    let mut commands = commands(text)?;
    let mut families: BTreeMap<&str, Vec<Site>> = BTreeMap::new();
    let numerals = if commands.iter().any(|tokens| tokens.contains(&"Int")) { WHOLE_NUMERALS } else { NUMERALS };
    let with_terms = commands.iter().enumerate().filter(|(_, tokens)| ["assert", "define-fun"].contains(&tokens[1]));
    let mut with_terms: Vec<_> = with_terms.collect();
    // The goal comes last, and few axioms of a long prelude bear on it.
    if rng.bool() {
        with_terms.drain(..with_terms.len().saturating_sub(1));
    }
    for site in with_terms.into_iter().flat_map(|(at, tokens)| sites(at, tokens, numerals)) {
        families.entry(site.family).or_default().push(site);
    }
    let sites = rng.choice(families.values())?;
    let site = rng.choice(sites)?;
    let old = commands[site.command][site.token];
    let options: Vec<&&str> = site.options.iter().filter(|option| **option != old).collect();
    let new = rng.choice(options)?.replace('N', old);
    commands[site.command][site.token] = &new;
    Some(Mutant {
        family: site.family,
        origin: format!("{}, with {new} for one {old}", path.display()),
        commands: commands.iter().map(|tokens| command(tokens)).chain([Command::Check(vec![])]).collect(),
    })
}

impl Benchmarks {
    pub fn find(folders: &[PathBuf]) -> Result<Benchmarks> {
        let mut families: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
        for folder in folders {
            for entry in walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name() {
                let entry = entry?;
                if entry.path().extension() == Some("smt2".as_ref()) && entry.metadata()?.len() <= MAX_BYTES {
                    let family = entry.path().ancestors().nth(entry.depth().saturating_sub(1).max(1));
                    families.entry(family.unwrap_or(folder).into()).or_default().push(entry.path().into());
                }
            }
        }
        ensure!(!families.is_empty(), "there is no .smt2 file of at most {MAX_BYTES} bytes to mutate");
        Ok(Benchmarks(families.into_values().collect()))
    }

    pub fn mutant(&self, rng: &mut Rng) -> Result<Mutant> {
        for _ in 0..MAX_DRAWS {
            let family = &self.0[rng.usize(..self.0.len())];
            let path = &family[rng.usize(..family.len())];
            let bytes = std::fs::read(path).with_context(|| path.display().to_string())?;
            if let Some(mutant) = mutated(path, &String::from_utf8_lossy(&bytes), rng) {
                return Ok(mutant);
            }
        }
        anyhow::bail!("none of {MAX_DRAWS} files is a script with something to change")
    }
}
