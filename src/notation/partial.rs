//! What a formula means when it is written in notation, if it has terms that can be undefined.
//!
//! In a [`Formula`], a term such as `1/x` has some unknown value outside its domain. In notation, a relation with that
//! term is false there. So the text of a formula means the formula with each atom `a` replaced by `defined(a) and a`.

use crate::algebra::Var;
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Limited, deeper};
use crate::engine::find_model;
use crate::formula::{Atom, Definition, Formula, NodeKind, Term, TermStore, Value};
use crate::scheduler::Context;
use crate::search::Theories;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The work of one attempt to prove that a text means the same as its formula. The proof is nearly always propositional
/// or linear, since the formula has the guard of each term, or a bound that implies it.
const PROVING: Work = units(50_000);

/// Where the terms of a store are defined, as the notation sees it.
pub struct Definedness<'a> {
    store: &'a TermStore,
    /// Which defined variables are written as their terms. The others are written as variables.
    is_term: &'a dyn Fn(Var) -> bool,
    known: FxHashMap<Var, Formula>,
}

impl<'a> Definedness<'a> {
    pub fn new(store: &'a TermStore, is_term: &'a dyn Fn(Var) -> bool) -> Definedness<'a> {
        Definedness { store, is_term, known: FxHashMap::default() }
    }

    fn of_vars(&mut self, vars: &[Var]) -> Formula {
        Formula::all(vars.iter().map(|&var| self.of_var(var)).collect::<Vec<_>>())
    }

    fn of_var(&mut self, var: Var) -> Formula {
        let Some(definition) = self.store.definition(var).filter(|_| (self.is_term)(var)) else { return true.into() };
        if let Some(known) = self.known.get(&var) {
            return known.clone();
        }
        let arguments: Vec<_> = match definition {
            Definition::Call(function, arguments) => function.written(arguments).iter().collect(),
            Definition::Apply(_, arguments) => arguments.iter().filter_map(Value::as_poly).collect(),
            _ => vec![],
        };
        let formula = deeper(|| match definition {
            Definition::Term(term) => self.of_term(term),
            _ => arguments.iter().fold(self.store.domain(var), |all, poly| all.and(&self.of_vars(&poly.vars()))),
        });
        self.known.insert(var, formula.clone());
        formula
    }

    /// Of an `if`, only the branch that is taken counts.
    fn of_term(&mut self, term: &Term) -> Formula {
        match term {
            Term::Poly(poly) => self.of_vars(&poly.vars()),
            Term::Ite(ite) => match [self.of_term(&ite.1), self.of_term(&ite.2)] {
                [then, otherwise] if then == otherwise => then,
                [then, otherwise] => ite.0.negated().or(&then).and(&ite.0.or(&otherwise)),
            },
        }
    }

    /// Removes each conjunct that only says that another conjunct is defined, such as `x > 0` beside `log(x) < y`.
    pub fn drop_guards(&mut self, conjuncts: &mut Vec<Formula>) {
        let mut implied = FxHashMap::default();
        for atom in conjuncts.iter().filter_map(Formula::as_atom) {
            for guard in self.of_vars(atom.poly.vars()).conjuncts().iter().filter_map(Formula::as_atom) {
                implied.entry(guard.poly.clone()).and_modify(|own| *own = guard.signs & *own).or_insert(guard.signs);
            }
        }
        let is_implied = |atom: &Atom| implied.get(&atom.poly).is_some_and(|signs| signs.implies(atom.signs));
        conjuncts.retain(|conjunct| !conjunct.as_atom().is_some_and(is_implied));
    }

    /// Removes each disjunct that needs a term which is defined nowhere, such as `m = 0 and mod(n, 0) = 2`.
    pub fn drop_undefined(&mut self, disjuncts: &mut Vec<Formula>) {
        let mut is_undefined = |atom: &Atom| self.of_vars(atom.poly.vars()).as_const() == Some(false);
        disjuncts.retain(|own| !own.conjuncts().iter().filter_map(Formula::as_atom).any(&mut is_undefined));
    }

    /// Whether a short search proves that the text of the formula is equivalent to the formula where `known` holds.
    /// The text implies the formula, since that is in negation normal form. So the search is for a point where only the formula holds.
    pub fn reads_back(&mut self, formula: &Formula, known: &Formula, context: &Context) -> Limited<bool> {
        if self.store.is_empty() || self.of_vars(&formula.vars()).as_const() == Some(true) {
            return Ok(true);
        }
        let budget = &context.budget;
        let matrix = without_quantifiers(&formula.with_distinct_binders(&self.store.symbols, budget)?, budget)?;
        let as_read = matrix.map_leaves(u64::MAX, budget, &mut |leaf| Ok(self.of_vars(&leaf.vars()).and(leaf)))?;
        let difference = matrix.and(&as_read.negated()).and(known);
        let mut terms = self.store.behind(|| difference.vars());
        terms.retain(|&var| (self.is_term)(var));
        let constraints = Formula::all(terms.iter().filter_map(|&var| self.store.constraint(var)).cloned());
        let is_refuted = |formula: Formula| {
            let brief = Context { threads: 0, ..context.with(budget.with_work(PROVING)) };
            matches!(find_model(formula, &Arc::new(Theories::default()), &brief), Ok(None))
        };
        Ok(matrix == as_read || is_refuted(difference.clone()) || is_refuted(difference.and(&constraints)))
    }
}

/// The matrix of a formula whose quantifiers all bind different variables.
fn without_quantifiers(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    formula.transform(budget, &Formula::is_quantified, &mut |node| {
        Ok(if let NodeKind::Bind(_, _, body) = node.kind() { body.clone() } else { node.clone() })
    })
}
