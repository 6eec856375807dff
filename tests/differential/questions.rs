//! The checks of optima, and of the commands that ask one question about the assertions of a script.

use crate::case::Case;
use crate::check::{Block, Checker, Stop, fault};
use crate::notation::guarded;
use crate::script::{Problem, forms, inside};

/// An unbounded objective must exceed this, and one that is not attained must come within its reciprocal.
const FAR: &str = "1000000.0";

impl Checker {
    /// `reply` is that of `get-objectives` after a `maximize`. `model` has the definitions behind a `sat`.
    pub fn optimised(&mut self, problem: &Problem, reply: &str, model: Option<&str>) -> Result<(), Stop> {
        let Some(objective) = &problem.objective else { return Ok(()) };
        let pair = inside(reply).and_then(|list| forms(list).get(1).copied()).and_then(inside);
        let Some(value) = pair.and_then(|pair| forms(pair).pop()) else { return fault("malformed output", vec![]) };
        let given = |symbols: &str, relation: &str, bound: &str| {
            format!("{symbols}(assert {})(assert ({relation} {objective} {bound}))", problem.formula())
        };
        let query = |relation, bound: &str| given(&problem.declarations(), relation, bound);
        let (kind, upper) = match forms(inside(value).unwrap_or_default())[..] {
            ["interval", _, upper] => ("bounded", upper),
            _ if value == "oo" => ("unbounded", value),
            _ if value.contains("epsilon") => ("not attained", value),
            _ if value.contains('?') => ("enclosed", value),
            _ => ("attained", value),
        };
        self.tally.add("verdict", &format!("maximize: {kind}"));
        if !upper.contains("oo") {
            let relation = if kind == "not attained" { ">=" } else { ">" };
            self.never("sat", query(relation, &upper.replace("epsilon", "0.0")), "optimum too low", None)?;
        }
        let reaching = match (kind, model) {
            ("unbounded", _) => query(">", FAR),
            ("not attained", _) => query(">", &value.replace("epsilon", &format!("(/ 1.0 {FAR})"))),
            ("attained" | "enclosed", Some(model)) => given(model, ">=", value),
            _ => return Ok(()),
        };
        self.never("unsat", reaching, "optimum too high", None)
    }

    /// The claim is that the assertions do not all hold.
    pub fn proved(&mut self, case: &Case, problem: &Problem, reply: &str) -> Result<(), Stop> {
        let word = reply.lines().next().unwrap_or_default();
        self.tally.add("verdict", &format!("prove: {word}"));
        match word {
            "true" => self.refuted(case, problem),
            "false" => self.never("unsat", problem.query(), "wrong counterexample", None),
            "unknown" => Ok(()),
            _ => fault("malformed output", vec![]),
        }
    }

    pub fn eliminated(&mut self, problem: &Problem, reply: &str) -> Result<(), Stop> {
        let is_refused = reply.starts_with("(error") || reply == "unsupported";
        self.tally.add("verdict", if is_refused { "get-qe: refused" } else { "get-qe: a term" });
        if is_refused { Ok(()) } else { self.equivalent(problem.declarations(), &problem.formula(), reply) }
    }

    /// `script` is wlog's translation of the notation. It must say what the tester's own translation says.
    pub fn translated(&mut self, case: &Case, problem: &Problem, script: &str, reply: &str) -> Result<(), Stop> {
        let meaning = problem.with_assertion(guarded(&problem.formula()));
        let block = Block::read(script);
        self.equivalent(problem.declarations() + &block.definitions, &meaning.formula(), &block.formula)?;
        let word = reply.lines().next().unwrap_or_default();
        self.tally.add("verdict", &format!("notation: {word}"));
        match word {
            "unsat" => self.refuted(case, &meaning),
            "sat" => self.never("unsat", meaning.query(), "wrong sat", None),
            "unknown" => Ok(()),
            _ => fault("malformed output", vec![]),
        }
    }
}
