//! Assertions, definitions, unit propagation, case splits, substitution and quantifiers.

use super::{exactly, first_and_rest};
use crate::checker::facts::Facts;
use crate::checker::formula::{Formula, Node, Sort, TRUE, Value};
use crate::checker::functions::exponent;
use crate::checker::poly::{Poly, Values, Var};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::substitution::Assignment;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};

/// The clause is a formula that the script asserts or the check assumes.
pub fn assertion<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [] = exactly(args)?;
    let mut denied = facts.all().into_iter().map(|fact| !fact);
    let unread = proof.unread.as_ref().map(|why| format!(", as far as it is read: {why}")).unwrap_or_default();
    let claim = denied.find(|claim| proof.claims.contains(claim));
    claim.map(|claim| facts.add(claim)).ok_or(format!("the script does not assert this{unread}"))
}

/// Tseitin clauses: a conjunction holds exactly if all its parts do.
pub fn connective<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [] = exactly(args)?;
    let formulas = &proof.terms.formulas;
    let given = facts.all();
    for parts in given.iter().filter_map(|&fact| formulas.conjuncts(fact)) {
        charge(parts.len().min(given.len()), ITEM)?;
        // A long conjunction occurs in many short clauses, so first look up only the parts that this clause has.
        let part_on = |fact: &Formula| parts.binary_search_by_key(&fact.node, |part| part.node).ok();
        if parts.len() > given.len() {
            given.iter().filter_map(part_on).for_each(|at| facts.add(parts[at]));
        }
    }
    if facts.is_contradictory() {
        return Ok(());
    }
    for parts in given.iter().filter_map(|&fact| formulas.conjuncts(fact)) {
        charge(parts.len(), ITEM)?;
        parts.iter().for_each(|&part| facts.add(part));
    }
    for parts in given.iter().filter_map(|&fact| formulas.conjuncts(!fact)) {
        facts.propagate(&parts.iter().map(|&part| !part).collect::<Vec<_>>())?;
    }
    Ok(())
}

/// `(ite c a b)` equals `a` if `c` holds, and `b` otherwise. `(/ a b)` times `b` equals `a`, unless `b` is zero.
/// `x − (to_int x)` lies in `[0, 1)`, and `a − b·(div a b)` lies in `[0, |b|)` unless `b` is zero.
/// In its domain, `v = u^(p/q)` has `v^q = u^p`, and is not negative unless `q` is 1.
pub fn meaning<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [term] = exactly(args)?;
    let terms = &mut proof.terms;
    let value = terms.real(term)?;
    match (term.head(), &term.list()?[..]) {
        (Some(b"ite"), &[_, condition, then, otherwise]) => {
            let condition = terms.formula(condition)?;
            for (case, branch) in [(condition, then), (!condition, otherwise)] {
                let difference = value.minus(&*terms.real(branch)?)?;
                facts.propagate(&[!case, terms.formulas.atom(&difference, Signs::EQ)?])?;
            }
            Ok(())
        }
        (Some(b"/"), &[_, dividend, divisor]) => {
            let divisor = terms.real(divisor)?;
            let difference = value.times(&divisor)?.minus(&*terms.real(dividend)?)?;
            facts.propagate(&[terms.formulas.atom(&divisor, Signs::EQ)?, terms.formulas.atom(&difference, Signs::EQ)?])
        }
        (Some(b"to_int"), &[_, argument]) => {
            let fraction = terms.real(argument)?.minus(&value)?;
            facts.add(terms.formulas.atom(&fraction, Signs::GE)?);
            facts.add(terms.formulas.atom(&fraction.minus(&Poly::integer(1))?, Signs::LT)?);
            Ok(())
        }
        (Some(b"div"), &[_, dividend, divisor]) => {
            let divisor = terms.real(divisor)?;
            let remainder = terms.real(dividend)?.minus(&value.times(&divisor)?)?;
            let formulas = &mut terms.formulas;
            facts.propagate(&[formulas.atom(&divisor, Signs::EQ)?, formulas.atom(&remainder, Signs::GE)?])?;
            for size in [divisor.negated(), divisor.power(1)?] {
                facts.propagate(&[
                    formulas.atom(&size, Signs::LE)?,
                    formulas.atom(&remainder.minus(&size)?, Signs::LT)?,
                ])?;
            }
            Ok(())
        }
        _ => {
            let formulas = &mut terms.formulas;
            let (name, args) = value.as_var().and_then(|var| formulas.called(var)).unwrap_or_default();
            let Some((p, q)) = exponent(name, &args) else { return term.expected("a term that has a meaning") };
            let domain = if q == 1 {
                Signs::NE
            } else if p > 0 {
                Signs::GE
            } else {
                Signs::GT
            };
            let is_undefined = !formulas.atom(&args[0], domain)?;
            let (left, right) = (value.power(q)?, args[0].power(p.unsigned_abs())?);
            let zero = if p < 0 { left.times(&right)?.minus(&Poly::integer(1))? } else { left.minus(&right)? };
            facts.propagate(&[is_undefined, formulas.atom(&zero, Signs::EQ)?])?;
            facts.propagate(&[is_undefined, formulas.atom(&value, if q == 1 { Signs::ANY } else { Signs::GE })?])
        }
    }
}

/// Takes a fresh variable whose value will depend on `given`. The variables of `given` are marked as used first, so
/// that the definition cannot be circular.
fn choose(proof: &mut Proof, var: Var, given: &Poly) -> Checked<()> {
    given.vars().try_for_each(|other| proof.mention(proof.terms.formulas.variables[other].1))?;
    let sort = proof.terms.formulas.sorts[var];
    require(proof.terms.formulas.has_sort(given, sort), "a term may not have the sort of its variable")?;
    proof.take_fresh(var, sort)
}

/// `definition VARIABLE TERM`: a fresh variable equals the term.
pub fn definition<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [var, term] = exactly(args)?;
    let var = proof.terms.variable(var)?;
    let value = proof.terms.real(term)?;
    let difference = Poly::var(var).minus(&value)?;
    choose(proof, var, &value)?;
    facts.add(proof.terms.formulas.atom(&difference, Signs::EQ)?);
    Ok(())
}

/// `propagation STEP...`: unit propagation on the clauses of these earlier steps, once each and in order.
pub fn propagation<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    args.iter().try_for_each(|&label| facts.propagate(proof.clause(label)?))
}

/// `cases FORMULA (STEP...) (STEP...)`: propagation on the first steps must refute the formula. Its negation then
/// becomes a fact, and the second steps propagate.
pub fn cases<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [formula, first, second] = exactly(args)?;
    let formula = proof.terms.formula(formula)?;
    let mut case = Facts::negating(&facts.all().into_iter().chain([formula]).map(|fact| !fact).collect::<Vec<_>>());
    propagation(proof, &mut case, &first.list()?)?;
    require(case.is_contradictory(), "the first case is not refuted")?;
    facts.add(!formula);
    propagation(proof, facts, &second.list()?)
}

/// Pairs `(VARIABLE TERM)`.
fn assignment<'a>(proof: &mut Proof<'a>, pairs: &[Sexp<'a>]) -> Checked<Vec<(Var, Value)>> {
    let mut found = vec![];
    for pair in pairs {
        let [var, term] = pair.exactly()?;
        found.push((proof.terms.variable(var)?, proof.terms.value(term)?));
    }
    Ok(found)
}

/// `substitution DIVISOR (VARIABLE TERM)...`: the facts must imply `DIVISOR ≠ 0` and each `VARIABLE · DIVISOR = TERM`.
/// They then also hold with `TERM / DIVISOR` substituted for each variable.
pub fn substitution<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let (divisor, pairs) = first_and_rest(args)?;
    let divisor = proof.terms.real(divisor)?;
    let values = assignment(proof, pairs)?.into_iter().map(|(var, value)| Ok((var, value.real()?.power(1)?)));
    let values = values.collect::<Checked<Values>>()?;
    let formulas = &mut proof.terms.formulas;
    let signs = facts.of_poly(&divisor, formulas)?;
    require(!signs.meets(Signs::EQ), "the divisor may be zero")?;
    for (&var, value) in &values {
        let equation = formulas.atom(&Poly::var(var).times(&divisor)?.minus(value)?, Signs::EQ)?;
        require(facts.holds(equation), "the clause does not deny the equation of a variable")?;
    }
    for fact in facts.all() {
        if let Node::Poly(poly) = &*formulas.node(fact.node) {
            let (cleared, degree) = poly.cleared(&values, &divisor)?;
            facts.add(formulas.atom(&cleared, fact.signs.times(signs.power(degree)))?);
        } else if fact != TRUE && *divisor == Poly::integer(1) {
            facts.add(formulas.substituted(fact, &values)?);
        }
    }
    Ok(())
}

/// Reads `BODY (VARIABLE TERM)...`. Returns the universal formula, the substitution, and the instance of the body.
fn instantiated<'a>(proof: &mut Proof<'a>, args: &[Sexp<'a>]) -> Checked<(Formula, Assignment, Formula)> {
    let (body, pairs) = first_and_rest(args)?;
    let body = proof.terms.formula(body)?;
    let pairs = assignment(proof, pairs)?;
    let formulas = &mut proof.terms.formulas;
    for (var, value) in &pairs {
        // A formula counts as the real 1 where it holds, and as 0 elsewhere.
        let sort = formulas.sorts[*var];
        let fits = value.real().map_or(sort == Sort::Real, |poly| formulas.has_sort(&poly, sort));
        require(fits, "a term may not have the sort of its variable")?;
    }
    let is_deep = formulas.is_extended;
    let universal = formulas.forall(&pairs.iter().map(|pair| pair.0).collect::<Vec<_>>(), body, is_deep)?;
    let values: Assignment = pairs.into_iter().collect();
    let instance = formulas.instance(body, &values, is_deep)?;
    Ok((universal, values, instance))
}

/// Instantiation: a universal formula implies its body at any terms of the right sorts.
pub fn instance<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let (universal, _, instance) = instantiated(proof, args)?;
    facts.propagate(&[!universal, instance])
}

/// Skolemization: if a universal formula is false, its body is false at some values, which fresh variables take.
pub fn witness<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let (universal, values, instance) = instantiated(proof, args)?;
    proof.mention(universal.node)?;
    for (&var, value) in &values {
        proof.take_fresh(value.real()?.as_var().ok_or("a witness is no variable")?, proof.terms.formulas.sorts[var])?;
    }
    facts.propagate(&[universal, !instance])
}
