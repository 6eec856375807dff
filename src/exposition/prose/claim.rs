//! The claim that a proof proves, in the form in which the user wrote it.
//!
//! A script that asserts `h₁, …, hₙ` and `(not g)` is read as the claim that the hypotheses imply the goal `g`.

use super::names::Names;
use crate::algebra::{Rat, Var};
use crate::budget::deeper;
use crate::exposition::refutation::{Refutation, comparison_signs};
use crate::formula::{Mode, Signs, Sort};
use crate::notation::{Binding, Quantified, Quantifier, Syntax, SyntaxKind, name_for};
use crate::proof::Rule;
use crate::smtlib::{Role, Sexp, Token, assumed_terms};

/// A script with more characters in its assertions than this, or with more atoms, is not repeated in the claim.
const MAX_CHARACTERS: usize = 4000;
const MAX_ATOMS: u64 = 60;
/// The most terms of a claim in normal form, and the most characters of a term that replaces a name from a `let`.
const MAX_TERMS: usize = 120;
const MAX_BOUND_TERM: usize = 120;

#[derive(Default)]
pub struct WrittenClaim {
    /// The variables of the outer universal quantifiers of the goal, which have been removed from it.
    pub variables: Vec<Binding>,
    /// The names of those variables that no other quantifier in the goal's assertion binds as well.
    pub unambiguous: Vec<String>,
    pub hypotheses: Vec<Syntax>,
    /// Without a goal, the claim is that the hypotheses do not all hold.
    pub goal: Option<Syntax>,
}

/// A product in which equal factors in a row have become powers, and whose minus sign stands in front.
fn with_powers(mut factors: Vec<Syntax>) -> Syntax {
    if let [Syntax { kind: SyntaxKind::Number(value), .. }, _, ..] = &mut factors[..]
        && value.sign() < 0
    {
        *value = value.abs();
        return Syntax::negative(with_powers(factors));
    }
    let runs = factors.chunk_by(|a, b| a.to_string() == b.to_string());
    Syntax::product(runs.map(|run| Syntax::power(run[0].clone(), Syntax::number(run.len() as i64))).collect())
}

/// A sum without brackets around its first term.
fn sum(mut terms: Vec<Syntax>) -> Syntax {
    if let Some(SyntaxKind::Sum(first)) = terms.first().map(|first| first.kind.clone()) {
        terms.splice(..1, first);
    }
    Syntax::sum(terms)
}

/// Translates the terms of the standard operators. `meaning` gives the terms for constants and bound names.
fn translated(term: Sexp, meaning: &dyn Fn(&str) -> Option<Syntax>) -> Option<Syntax> {
    let Some(operator) = term.head() else {
        return match term.token() {
            Token::Number => Rat::parse_decimal(term.text()).map(Syntax::number),
            _ => meaning(term.symbol()?).or_else(|| Some(SyntaxKind::Truth(term.symbol()?.parse().ok()?).into())),
        };
    };
    if let ("let", Some([_, pairs, body])) = (operator, term.exactly()) {
        let mut values = vec![];
        for pair in pairs.items() {
            let [name, value] = pair.exactly()?;
            let value = translated(value, meaning).filter(|own| own.to_string().len() <= MAX_BOUND_TERM)?;
            values.push((name.symbol()?, value));
        }
        // A value that is moved under a quantifier could have its names captured.
        body.descendants().all(|own| !matches!(own.head(), Some("forall" | "exists"))).then_some(())?;
        let bound = |name: &str| values.iter().find(|own| own.0 == name).map(|own| own.1.clone());
        return deeper(|| translated(body, &|name| bound(name).or_else(|| meaning(name))));
    }
    if operator == "!" {
        return translated(term.items().nth(1)?, meaning);
    }
    if let ("forall" | "exists", Some([_, bindings, body])) = (operator, term.exactly()) {
        let binding = |pair: Sexp| {
            let [name, sort] = pair.exactly()?;
            let sorts = [("Real", Sort::Real), ("Int", Sort::Int), ("Bool", Sort::Bool)];
            Some(Binding {
                name: name_for(name.symbol()?).into(),
                sort: sorts.into_iter().find(|own| own.0 == sort.text())?.1,
            })
        };
        let variables: Vec<Binding> = bindings.items().map(binding).collect::<Option<_>>()?;
        let bound =
            |name: &str| variables.iter().find(|own| *own.name == name_for(name)).map(|own| Syntax::name(&own.name));
        let body = translated(body, &|name| bound(name).or_else(|| meaning(name)))?;
        let quantifier = if operator == "forall" { Quantifier::Forall } else { Quantifier::Exists };
        return Some(
            SyntaxKind::Quantified(Box::new(Quantified { quantifier, variables, restriction: None, body })).into(),
        );
    }
    let operands = term.items().skip(1).map(|own| deeper(|| translated(own, meaning)));
    let operands: Vec<Syntax> = operands.collect::<Option<_>>()?;
    let is_formula = |own: &Syntax| {
        use SyntaxKind::*;
        matches!(own.kind, Truth(_) | Chain(..) | Not(_) | And(_) | Or(_) | Implies(_) | Equivalent(_) | Quantified(_))
    };
    let pair = |a: &Syntax, b: &Syntax| Box::new([a.clone(), b.clone()]);
    Some(match (operator, &operands[..]) {
        (_, []) => return None,
        ("+", _) => sum(operands),
        ("-", [only]) => Syntax::negative(only.clone()),
        ("-", [first, rest @ ..]) => {
            sum([first.clone()].into_iter().chain(rest.iter().cloned().map(Syntax::negative)).collect())
        }
        ("*", _) => with_powers(operands),
        ("/", [a, b]) => Syntax::quotient(a.clone(), b.clone()),
        ("^", [a, b]) => Syntax::power(a.clone(), b.clone()),
        ("to_real", [only]) => only.clone(),
        ("abs" | "sqrt" | "exp" | "log" | "sin" | "cos" | "tan" | "div" | "mod", _) => Syntax::call(operator, operands),
        ("ite", [test, a, b]) => SyntaxKind::If(Box::new([test.clone(), a.clone(), b.clone()])).into(),
        ("not", [only]) => SyntaxKind::Not(Box::new(only.clone())).into(),
        ("and", _) => Syntax::join(Mode::All, operands),
        ("or", _) => Syntax::join(Mode::Any, operands),
        ("=>", [a, b]) => SyntaxKind::Implies(pair(a, b)).into(),
        ("=", [a, b]) if is_formula(a) || is_formula(b) => SyntaxKind::Equivalent(pair(a, b)).into(),
        _ if operands.iter().any(is_formula) => return None,
        ("distinct", [a, b]) => Syntax::relation(a.clone(), Signs::NE, b.clone()),
        (_, [first, rest @ ..]) => {
            let signs = comparison_signs(operator)?;
            SyntaxKind::Chain(Box::new(first.clone()), rest.iter().map(|own| (signs, own.clone())).collect()).into()
        }
    })
}

/// The assertions and assumptions of the check, if they are short and have only standard operators.
fn as_written(refutation: &Refutation, names: &Names) -> Option<Vec<Syntax>> {
    let entries = &refutation.script.entries;
    let asserted = entries.iter().filter(|entry| matches!(entry.role, Role::Assertion(_)));
    let mut terms: Vec<Sexp> = asserted.map(|entry| entry.source.root().items().nth(1)).collect::<Option<_>>()?;
    terms.extend(assumed_terms(refutation.command));
    let is_defined =
        |term: Sexp| entries.iter().any(|entry| entry.name.is_some() && entry.name.as_deref() == term.head());
    if terms.iter().map(|term| term.text().len()).sum::<usize>() > MAX_CHARACTERS
        || terms.iter().any(|term| term.descendants().any(is_defined))
    {
        return None;
    }
    let is_constant = |name: &str| refutation.premises.constants.iter().any(|var| names.given[var] == name_for(name));
    terms
        .into_iter()
        .map(|term| translated(term, &|name| is_constant(name).then(|| Syntax::name(&name_for(name)))))
        .collect()
}

/// The user's text in notation, if it is short, and if each constant of its translation has a name from that text.
fn as_stated(refutation: &Refutation, names: &Names) -> Option<Vec<Syntax>> {
    let statement = refutation.statement?;
    let is_named = |var: &Var| statement.names.iter().any(|name| **name == names.given[var]);
    let length: usize = statement.formulas.iter().map(|formula| formula.to_string().len()).sum();
    (length <= MAX_CHARACTERS && refutation.premises.constants.iter().all(is_named)).then(|| statement.formulas.clone())
}

/// The assertions that the proof uses, in their normal form, if they are short.
fn as_used(refutation: &Refutation, names: &Names) -> Option<Vec<Syntax>> {
    let asserted =
        refutation.steps.iter().filter(|step| matches!(step.rule, Rule::Assertion)).flat_map(|step| &step.clause);
    let atoms = asserted.clone().fold(0, |sum, formula| formula.size().saturating_add(sum));
    let is_short = atoms <= MAX_ATOMS && asserted.clone().map(|own| own.terms()).sum::<usize>() <= MAX_TERMS;
    is_short.then(|| asserted.map(|formula| names.formula(formula)).collect())
}

/// The negation of a single relation.
fn opposite(formula: &Syntax) -> Option<Syntax> {
    let SyntaxKind::Chain(left, links) = &formula.kind else { return None };
    let [(signs, right)] = &links[..] else { return None };
    Some(Syntax::relation((**left).clone(), !*signs, right.clone()))
}

fn conjuncts(formula: &Syntax) -> Vec<Syntax> {
    match &formula.kind {
        SyntaxKind::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![formula.clone()],
    }
}

impl WrittenClaim {
    /// The claim of a check, or `None` if its assertions are too long to repeat.
    pub fn of(refutation: &Refutation, names: &Names) -> Option<WrittenClaim> {
        let mut claim = WrittenClaim::default();
        let stated = as_stated(refutation, names);
        // The outer quantifiers of a claim in notation have become constants already.
        let constants = refutation.premises.constants.iter().filter(|_| stated.is_none());
        let taken: Vec<&str> = constants.map(|var| names.given[var].as_str()).collect();
        let is_stated = stated.is_some();
        let assertions = stated.or_else(|| as_written(refutation, names)).or_else(|| as_used(refutation, names))?;
        let mut parts: Vec<Syntax> = assertions.iter().flat_map(conjuncts).collect();
        // The last assertion is the negated goal if it is a negation, or a relation that is longer than the others.
        let last = parts.pop()?;
        parts.into_iter().for_each(|part| claim.assume(part));
        let is_longest = claim.hypotheses.iter().all(|own| own.to_string().len() < last.to_string().len());
        // In notation, a relation and its opposite are both false where a term is undefined.
        let has_opposite = !is_stated || last.is_evidently_total();
        match (&last.kind, opposite(&last)) {
            (SyntaxKind::Not(goal), _) => claim.aim_at((**goal).clone(), &taken),
            (_, Some(goal)) if is_longest && has_opposite => claim.goal = Some(goal),
            _ => claim.assume(last),
        }
        let bound: Vec<&str> = assertions.last()?.subtrees().flat_map(Syntax::bound_names).collect();
        let variables = claim.variables.iter().map(|own| own.name.to_string());
        claim.unambiguous = variables.filter(|name| bound.iter().filter(|own| *own == name).count() == 1).collect();
        Some(claim)
    }

    fn assume(&mut self, formula: Syntax) {
        for part in conjuncts(&formula) {
            if self.hypotheses.iter().all(|known| known.to_string() != part.to_string()) {
                self.hypotheses.push(part);
            }
        }
    }

    /// Sets the goal, after moving its outer universal quantifiers and its conditions to the hypotheses. A
    /// quantifier stays if a name of its variables is `taken`, or is free in a hypothesis.
    fn aim_at(&mut self, goal: Syntax, taken: &[&str]) {
        let is_new = |own: &Binding| {
            self.variables.iter().all(|known| known.name != own.name)
                && !taken.contains(&&*own.name)
                && !self.hypotheses.iter().any(|known| known.mentions(&own.name))
        };
        match &goal.kind {
            SyntaxKind::Quantified(all) if all.quantifier == Quantifier::Forall && all.variables.iter().all(is_new) => {
                self.variables.extend(all.variables.iter().cloned());
                all.restriction.iter().for_each(|own| self.assume(own.clone()));
                self.aim_at(all.body.clone(), taken);
            }
            SyntaxKind::Implies(parts) => {
                self.assume(parts[0].clone());
                self.aim_at(parts[1].clone(), taken);
            }
            _ => self.goal = Some(goal),
        }
    }
}
