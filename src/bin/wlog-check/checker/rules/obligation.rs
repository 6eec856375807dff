//! Steps that hold if a script is unsat. Nothing here looks at whether it is.

use super::exactly;
use crate::checker::facts::Facts;
use crate::checker::formula::{Node, TRUE};
use crate::checker::poly::{Poly, words};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use num_traits::Signed;
use std::collections::BTreeSet;

/// A positive multiple of the polynomial, in standard SMT-LIB.
fn spelled(poly: &Poly) -> Checked<String> {
    let mut text = "(+ 0.0".to_string();
    for (mono, coefficient) in poly.terms() {
        charge(words(coefficient), words(coefficient) + ITEM)?;
        let number =
            if coefficient.is_negative() { format!("(- {}.0)", -coefficient) } else { format!("{coefficient}.0") };
        let mut factors = String::new();
        for &(var, exponent) in mono {
            charge(exponent as usize, ITEM)?;
            factors += &format!(" x{var}").repeat(exponent as usize);
        }
        text += &if mono.is_empty() { format!(" {number}") } else { format!(" (* {number}{factors})") };
    }
    Ok(text + ")")
}

/// The atoms that the clause denies have no common solution.
pub fn obligation<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [] = exactly(args)?;
    let mut vars = BTreeSet::new();
    let mut assertions = String::new();
    for fact in facts.all().into_iter().filter(|&fact| fact != TRUE) {
        let node = proof.terms.formulas.node(fact.node);
        let relation = Signs::RELATIONS.iter().find(|relation| relation.1 == fact.signs);
        let (Node::Poly(poly), Some((relation, _))) = (&*node, relation) else {
            return Err("the clause of an obligation must consist of atoms".into());
        };
        vars.extend(poly.vars());
        assertions += &format!("(assert ({relation} {} 0.0))\n", spelled(poly)?);
    }
    let declarations: String = vars.iter().map(|var| format!("(declare-const x{var} Real)\n")).collect();
    proof.obligations.push((proof.step, format!("(set-logic QF_NRA)\n{declarations}{assertions}(check-sat)\n").into()));
    facts.add(!TRUE);
    Ok(())
}

/// The check itself is unsat. The arguments repeat what it asserts and assumes, so that the step fits no other script.
pub fn script<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let check = &proof.check;
    charge(check.commands.iter().chain(&check.assumptions).map(|own| own.bytes().len()).sum(), 4)?;
    let mut claims = check.claims();
    let is_repeated = |arg: &Sexp| claims.any(|claim| claim.is_same(*arg));
    require(args.iter().all(is_repeated), "the script does not assert these terms, in this order")?;
    let mut text = vec![];
    check.commands.iter().for_each(|command| text.extend([command.bytes(), b"\n"].concat()));
    check.assumptions.iter().for_each(|term| text.extend([b"(assert ", term.bytes(), b")\n"].concat()));
    text.extend(b"(check-sat)\n");
    proof.obligations.push((proof.step, text));
    facts.add(!TRUE);
    Ok(())
}
