//! Steps that hold if some script is unsat. These rules only record that script, and do not decide it.

use super::exactly;
use crate::checker::facts::Facts;
use crate::checker::formula::{Formula, Formulas, MAX_DEPTH, Node, Sort, TRUE, Variable};
use crate::checker::poly::{Poly, Var, words};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use num_traits::Signed;
use std::collections::BTreeSet;

/// Writes formulas in standard SMT-LIB, and notes what their script must declare.
struct Printer<'a> {
    formulas: &'a Formulas,
    free: BTreeSet<Var>,
    is_quantified: bool,
    is_nonlinear: bool,
}

impl Printer<'_> {
    /// `binders` is the number of quantifiers around it.
    fn var(&mut self, var: Var, binders: usize) -> Checked<String> {
        let (variable, node) = &self.formulas.variables[var];
        if let Variable::Bound(index) = variable {
            return Ok(format!(" y{}", binders - 1 - index));
        }
        if binders > 0 && matches!(variable, Variable::Application(..)) {
            let inner = self.formulas.walk(*node, true, &mut BTreeSet::new())?;
            let is_constant = |&var: &Var| !matches!(self.formulas.variables[var].0, Variable::Bound(_));
            require(inner.iter().all(is_constant), "an obligation cannot apply a function to a bound variable")?;
        }
        self.free.insert(var);
        Ok(format!(" x{var}"))
    }

    /// A positive multiple of the polynomial.
    fn poly(&mut self, poly: &Poly, binders: usize, text: &mut String) -> Checked<()> {
        *text += "(+ 0.0";
        for (mono, coefficient) in poly.terms() {
            charge(words(coefficient), words(coefficient) + ITEM)?;
            let size = format!("{}.0", coefficient.abs());
            let number = if coefficient.is_negative() { format!("(- {size})") } else { size };
            let mut factors = String::new();
            for &(var, exponent) in mono {
                charge(exponent as usize, ITEM)?;
                factors += &self.var(var, binders)?.repeat(exponent as usize);
            }
            self.is_nonlinear |= !matches!(mono[..], [] | [(_, 1)]);
            *text += &if mono.is_empty() { format!(" {number}") } else { format!(" (* {number}{factors})") };
        }
        *text += ")";
        Ok(())
    }

    fn formula(&mut self, formula: Formula, binders: usize, depth: usize, text: &mut String) -> Checked<()> {
        charge(1, ITEM)?;
        require(depth < MAX_DEPTH, "a formula is too deep")?;
        match (&*self.formulas.node(formula.node), Signs::RELATIONS.iter().find(|own| own.1 == formula.signs)) {
            (Node::Poly(poly), Some((relation, _))) => {
                *text += &format!(" ({relation} ");
                self.poly(poly, binders, text)?;
                *text += " 0.0";
            }
            _ if formula.signs == Signs::LE => {
                *text += " (not";
                self.formula(!formula, binders, depth + 1, text)?;
            }
            (Node::And(parts), _) => {
                *text += " (and";
                parts.iter().try_for_each(|&part| self.formula(part, binders, depth + 1, text))?;
            }
            (Node::Forall(sort, body), _) => {
                require(*sort == Sort::Real, "an obligation cannot quantify over this sort")?;
                self.is_quantified = true;
                *text += &format!(" (forall ((y{binders} Real))");
                self.formula(*body, binders + 1, depth + 1, text)?;
            }
            (Node::Poly(_), None) => return Err("an atom has no relation".into()),
        }
        *text += ")";
        Ok(())
    }
}

/// Records the obligation that the facts are unsat, with each application in them taken for a free real variable.
pub fn obligation<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [] = exactly(args)?;
    let formulas = &proof.terms.formulas;
    let mut printer = Printer { formulas, free: BTreeSet::new(), is_quantified: false, is_nonlinear: false };
    let mut assertions = String::new();
    for fact in facts.all().into_iter().filter(|&fact| fact != TRUE) {
        assertions += "(assert";
        printer.formula(fact, 0, 0, &mut assertions)?;
        assertions += ")\n";
    }
    let prefix = if printer.is_quantified { "" } else { "QF_" };
    let logic = if printer.is_nonlinear { "NRA" } else { "LRA" };
    let declarations: String = printer.free.iter().map(|var| format!("(declare-const x{var} Real)\n")).collect();
    let script = format!("(set-logic {prefix}{logic})\n{declarations}{assertions}(check-sat)\n");
    proof.obligations.push((proof.step, script.into()));
    facts.add(!TRUE);
    Ok(())
}

/// Records the whole check as an obligation. The arguments repeat its assertions and assumptions, so that the step fits
/// no other script.
pub fn script<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let mut claims = proof.check.claims();
    let is_repeated = |arg: &Sexp| claims.any(|claim| claim.is_same(*arg));
    require(args.iter().all(is_repeated), "the script does not assert these terms, in this order")?;
    drop(claims);
    proof.obligations.push((proof.step, proof.check.as_script()?));
    facts.add(!TRUE);
    Ok(())
}
