//! Congruence, and the two rules on integers: branching and residues.

use super::exactly;
use crate::checker::facts::Facts;
use crate::checker::formula::{Formulas, Node, Sort, TRUE, Value};
use crate::checker::poly::{Mono, Poly, Var, words};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::collections::{BTreeMap, BTreeSet};

/// The most variables whose residues are enumerated.
const MAX_VARIABLES: usize = 1000;

/// The polynomial of a real term, or the polynomial that is positive exactly where a predicate holds.
fn coded(value: &Value, formulas: &Formulas) -> Checked<Poly> {
    let Value::Bool(formula) = value else { return value.real()?.power(1) };
    match &*formulas.node(formula.node) {
        Node::Poly(poly) if formula.signs == Signs::GT => poly.power(1),
        _ => Err("expected an application".into()),
    }
}

/// `congruence TERM TERM`: two applications of one function are equal if their arguments are. For a predicate, the
/// first then implies the second.
pub fn congruence<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [first, second] = exactly(args)?;
    let [first, second] = [proof.terms.value(first)?, proof.terms.value(second)?];
    let formulas = &mut proof.terms.formulas;
    let parts = |value| formulas.application(&coded(value, formulas)?).ok_or(String::from("expected an application"));
    let [(symbol, left), (other, right)] = [parts(&first)?, parts(&second)?];
    require(symbol == other && left.len() == right.len(), "the terms apply different functions")?;
    let mut clause = match first {
        Value::Bool(premise) => vec![!premise, second.formula()?],
        _ => vec![formulas.equal(&first, &second)?],
    };
    for (a, b) in left.iter().zip(right.iter()) {
        clause.push(!formulas.equal(a, b)?);
    }
    facts.propagate(&clause)
}

/// `integer TERM`: a polynomial in integers, with integer coefficients, is at most 0 or at least 1.
pub fn integer<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [term] = exactly(args)?;
    let poly = proof.terms.real(term)?;
    let formulas = &mut proof.terms.formulas;
    require(formulas.has_sort(&poly, Sort::Int), "the term may not be an integer")?;
    facts.propagate(&[formulas.atom(&poly, Signs::LE)?, formulas.atom(&poly.minus(&Poly::integer(1))?, Signs::GE)?])
}

/// The terms of a polynomial modulo a number, without those that vanish.
type Reduced = Vec<(u64, Mono)>;

fn power(base: u64, exponent: u32, modulus: u64) -> u64 {
    match exponent {
        0 => 1,
        _ => power(base, exponent / 2, modulus).pow(2) % modulus * base.pow(exponent % 2) % modulus,
    }
}

/// Whether all the polynomials vanish at some residues that extend `values`. The modulus is below 2³².
fn is_solvable(equations: &[Reduced], modulus: u64, values: &mut BTreeMap<Var, u64>) -> Checked<bool> {
    for (at, equation) in equations.iter().enumerate() {
        let mut powers = equation.iter().flat_map(|term| &term.1);
        charge(1 + powers.clone().count(), 4 * ITEM)?;
        if let Some(&(var, _)) = powers.find(|power| !values.contains_key(&power.0)) {
            for residue in 0..modulus {
                values.insert(var, residue);
                if is_solvable(&equations[at..], modulus, values)? {
                    return Ok(true);
                }
            }
            values.remove(&var);
            return Ok(false);
        }
        let times = |product, &(var, exponent): &(Var, u32)| product * power(values[&var], exponent, modulus) % modulus;
        if equation.iter().fold(0, |sum, (factor, mono)| (sum + mono.iter().fold(*factor, times)) % modulus) != 0 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `residues MODULUS`: the equations over the integers among the facts fail at all residues of their variables.
pub fn residues<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [modulus] = exactly(args)?;
    let modulus = modulus.count()? as u64;
    require(modulus > 1, "the modulus is less than 2")?;
    let formulas = &proof.terms.formulas;
    let mut equations: Vec<Reduced> = vec![];
    for fact in facts.all().into_iter().filter(|fact| fact.signs == Signs::EQ) {
        if let Node::Poly(poly) = &*formulas.node(fact.node)
            && formulas.has_sort(poly, Sort::Int)
        {
            charge(poly.terms().values().map(words).sum(), ITEM)?;
            let residue = |number: &BigInt| number.mod_floor(&modulus.into()).to_u64().filter(|&own| own != 0);
            equations.push(poly.terms().iter().filter_map(|(mono, own)| Some((residue(own)?, mono.clone()))).collect());
        }
    }
    // Short equations come first, so that they are evaluated after few choices.
    equations.sort_by_key(Vec::len);
    let vars: BTreeSet<Var> = equations.iter().flatten().flat_map(|term| &term.1).map(|power| power.0).collect();
    require(vars.len() <= MAX_VARIABLES, "the equations have too many variables")?;
    require(
        !is_solvable(&equations, modulus, &mut BTreeMap::new())?,
        "the equations have a solution modulo that number",
    )?;
    facts.add(!TRUE);
    Ok(())
}
