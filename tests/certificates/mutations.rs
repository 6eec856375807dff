//! Valid certificates with one word changed. The script is then written anew from what the certificate says it asserts,
//! so a changed premise is not caught for being foreign: the steps themselves must fail, or z3 must agree.

use crate::common::z3_never;
use crate::written::EXAMPLES;
use crate::{certificate, judged, script, sorted_proofs};
use std::collections::BTreeMap;

const RELATIONS: [&str; 6] = ["<", "<=", "=", "distinct", ">=", ">"];

fn words(line: &str) -> Vec<String> {
    line.replace('(', " ( ").replace(')', " ) ").split_whitespace().map(String::from).collect()
}

/// The script with the assertions of the certificate, in which each label is written out.
fn asserted(certificate: &[Vec<String>], declarations: &str) -> String {
    let mut terms: BTreeMap<&str, String> = BTreeMap::new();
    let mut sorts: BTreeMap<String, &str> = BTreeMap::new();
    let mut script = declarations.to_string();
    for line in certificate.iter().filter(|line| line.len() > 3) {
        let spelled = |words: &[String]| {
            words.iter().map(|word| terms.get(word.as_str()).unwrap_or(word).as_str()).collect::<Vec<_>>().join(" ")
        };
        let rest = &line[3..line.len() - 1];
        let term = match (line[1].as_str(), rest) {
            ("declare", _) => {
                let name = line[2].replace('#', "bound");
                sorts.insert(name.clone(), rest.first().map_or("Real", String::as_str));
                name
            }
            ("define", [_, head, _, rest @ ..]) if head == "bind" => {
                let (vars, body) = rest.split_at(rest.iter().position(|word| word == ")").unwrap());
                let pair = |var: String| format!("({var} {})", sorts.get(&var).unwrap_or(&"Real"));
                let vars: String = vars.chunks(1).map(spelled).map(pair).collect();
                format!("(forall ({vars}{}", spelled(body))
            }
            ("define", [_, head, rest @ ..]) if head == "apply" => format!("({}", spelled(rest)),
            ("define", _) => spelled(rest),
            ("step", [_, clause @ .., _, rule]) if rule == "assertion" => {
                script += &format!("(assert (or false {}))\n", spelled(clause));
                continue;
            }
            _ => continue,
        };
        terms.insert(&line[2], term);
    }
    script + "(check-sat)\n"
}

fn mutated(word: &str, rng: &mut fastrand::Rng) -> Option<String> {
    Some(match word {
        _ if RELATIONS.contains(&word) => rng.choice(RELATIONS)?.into(),
        "and" => "or".into(),
        "or" => "and".into(),
        "+" => "-".into(),
        "Int" => "Real".into(),
        "n" | "m" | "k" => rng.choice(["n", "m", "x"])?.into(),
        "f" => "g".into(),
        "exp" | "sin" | "cos" | "atan" => rng.choice(["exp", "sin", "cos", "atan"])?.into(),
        "lower" => "upper".into(),
        "upper" => "lower".into(),
        "x" | "y" | "z" => rng.choice(["x", "y", "1"])?.into(),
        _ if word.starts_with('#') => format!("#{}", rng.usize(1..=word[1..].parse().ok()?)),
        _ => (word.parse::<u64>().ok()? ^ 1).to_string(),
    })
    .filter(|new| new != word)
}

/// Changes one word in the certificate of each script, so many times. Returns the scripts of the mutants that pass.
fn mutate(scripts: impl IntoIterator<Item = String>, count: usize) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(19);
    let mut accepted = vec![];
    let mut rejected = 0;
    for script in scripts {
        let declarations = &script[..script.find("(assert").unwrap()];
        let lines: Vec<Vec<String>> = certificate(&script).replace("\n  ", " ").lines().map(words).collect();
        let text = |lines: &[Vec<String>]| lines.iter().map(|line| line.join(" ") + "\n").collect::<String>();
        assert!(judged(&asserted(&lines, declarations), &text(&lines), &[]).starts_with("certified"), "{script}");
        assert!(judged(&script, &text(&lines[..rng.usize(..lines.len())]), &[]).starts_with("rejected"));
        let mut mutants = 0;
        while mutants < count {
            let mut mutant = lines.clone();
            // The premises come first.
            let end = rng.usize(3..lines.len());
            let line = &mut mutant[rng.usize(2..end)];
            let at = rng.usize(3..line.len());
            let Some(word) = mutated(&line[at], &mut rng) else { continue };
            line[at] = word;
            mutants += 1;
            let script = asserted(&mutant, declarations);
            match judged(&script, &text(&mutant), &[]).starts_with("rejected") {
                true => rejected += 1,
                false => accepted.push(script),
            }
        }
    }
    assert!(rejected > 2 * accepted.len(), "{rejected} rejected, and {} accepted", accepted.len());
    accepted
}

#[test]
fn no_mutant_proves_what_has_a_model() {
    z3_never("sat", &mutate(EXAMPLES.map(|(assertion, _)| script(assertion)), 25));
}

#[test]
fn no_mutant_with_functions_or_integers_proves_what_has_a_model() {
    // A certificate subtracts the elements of a declared sort, which a script cannot do.
    let is_arithmetic = |assertion: &&str| !["box", "(p ", "(h "].iter().any(|word| assertion.contains(word));
    let assertions = sorted_proofs::EXAMPLES.map(|own| own.0).into_iter().filter(is_arithmetic);
    z3_never("sat", &mutate(assertions.map(sorted_proofs::script), 20));
}

/// The value of the term that the words start with, in floats. A formula is 1 if it holds with a margin, −1 if it fails
/// with a margin, and otherwise 0. An undefined term is NaN.
fn value(words: &mut std::slice::Iter<String>, point: [f64; 2]) -> Option<f64> {
    let word = words.next().filter(|word| *word != ")")?;
    if word != "(" {
        return Some(match word.as_str() {
            "x" => point[0],
            "y" => point[1],
            "false" => -1.0,
            number => number.parse().unwrap(),
        });
    }
    let head = words.next()?.as_str();
    let args: Vec<f64> = std::iter::from_fn(|| value(words, point)).collect();
    let positive = |number: f64| if number.abs() > 1e-9 { number.signum() } else { 0.0 };
    Some(match (head, &args[..]) {
        ("pi", []) => std::f64::consts::PI,
        ("+", _) => args.iter().sum(),
        ("*", _) => args.iter().product(),
        ("-" | "not", [a]) => -a,
        ("-", [a, rest @ ..]) => a - rest.iter().sum::<f64>(),
        ("/", [a, b]) => a / b,
        ("^", [a, b]) => a.powf(*b),
        ("exp", [a]) => a.exp(),
        ("log", [a]) => a.ln(),
        ("sqrt", [a]) => a.sqrt(),
        ("sin", [a]) => a.sin(),
        ("cos", [a]) => a.cos(),
        ("tan", [a]) => a.tan(),
        ("atan", [a]) => a.atan(),
        (">" | ">=", [a, b]) => positive(a - b),
        ("<" | "<=", [a, b]) => positive(b - a),
        ("distinct", [a, b]) => positive((a - b).abs()),
        ("=", [a, b]) => -positive((a - b).abs()),
        ("and", _) => args.into_iter().fold(1.0, f64::min),
        ("or", _) => args.into_iter().fold(-1.0, f64::max),
        ("assert", [a]) => *a,
        ("ite", [test, a, b]) if *test != 0.0 => *if *test > 0.0 { a } else { b },
        ("ite", _) => f64::NAN,
        _ => panic!("{head} of {args:?}"),
    })
}

/// Whether all assertions hold, with a margin, at some point of a grid. z3 works to a tolerance on these functions.
fn has_model_on_grid(script: &str) -> bool {
    let assertions: Vec<Vec<String>> = script.lines().filter(|line| line.starts_with("(assert")).map(words).collect();
    let grid = || (-40..=40).map(|at| f64::from(at) / 9.0);
    let holds = |point| assertions.iter().all(|words| value(&mut words.iter(), point) == Some(1.0));
    grid().any(|x| grid().step_by(3).any(|y| holds([x, y])))
}

#[test]
fn no_mutant_with_transcendental_functions_proves_what_has_a_model() {
    assert!(has_model_on_grid("(assert (< (exp x) (+ 1.01 x)))") && !has_model_on_grid("(assert (< (exp x) (+ 1 x)))"));
    for script in mutate(sorted_proofs::ANALYTIC.map(|own| sorted_proofs::script(own.0)), 25) {
        assert!(!has_model_on_grid(&script), "{script}");
    }
}
