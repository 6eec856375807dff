//! Translates a quantifier-free formula back into a term over the caller's constants.

use super::encoding::Encoding;
use super::expr::{Expr, Operator};
use crate::algebra::{Poly, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Definition, Formula, NodeKind, Term, TermStore, Value};
use rustc_hash::FxHashMap;

/// The term that equals the formula. `Incomplete` if the formula has a quantifier, or a defined variable hides one.
pub fn decoded(formula: &Formula, encoding: &Encoding) -> Limited<Expr> {
    let vars = encoding.constants.iter().map(|(constant, var)| (*var, constant.clone())).collect();
    Decoder { store: &encoding.store, vars, formulas: FxHashMap::default() }.formula(formula)
}

struct Decoder<'a> {
    store: &'a TermStore,
    vars: FxHashMap<Var, Expr>,
    formulas: FxHashMap<Formula, Expr>,
}

impl Decoder<'_> {
    fn formula(&mut self, formula: &Formula) -> Limited<Expr> {
        if let Some(known) = self.formulas.get(formula) {
            return Ok(known.clone());
        }
        let expr = match formula.kind() {
            NodeKind::Const(value) => Expr::truth(*value),
            NodeKind::Bool(var, true) => self.var(*var)?,
            NodeKind::Bool(var, false) => self.var(*var)?.negated(),
            NodeKind::Atom(atom) => {
                let (left, right) = atom.sides();
                Expr::new(Operator::Compare(atom.signs), [self.poly(&left)?, self.poly(&right)?])
            }
            NodeKind::Join(mode, parts) => {
                Expr::join(*mode, parts.iter().map(|part| deeper(|| self.formula(part))).collect::<Limited<_>>()?)
            }
            NodeKind::Bind(..) => return Err(Stop::Incomplete),
        };
        self.formulas.insert(formula.clone(), expr.clone());
        Ok(expr)
    }

    fn poly(&mut self, poly: &Poly) -> Limited<Expr> {
        let mut terms = vec![];
        for (mono, coefficient) in poly.terms() {
            let size = coefficient.abs();
            let mut factors = if size.is_one() { vec![] } else { vec![Expr::rational(size)] };
            for &(var, exponent) in mono.powers() {
                factors.push(self.var(var)?.power(exponent));
            }
            let term = Expr::product(factors);
            terms.push(if coefficient.sign() < 0 { term.negative() } else { term });
        }
        Ok(Expr::sum(terms))
    }

    fn term(&mut self, term: &Term) -> Limited<Expr> {
        match term {
            Term::Poly(poly) => self.poly(poly),
            Term::Ite(ite) => {
                Ok(Expr::new(Operator::Ite, [self.formula(&ite.0)?, self.term(&ite.1)?, self.term(&ite.2)?]))
            }
        }
    }

    fn var(&mut self, var: Var) -> Limited<Expr> {
        if let Some(known) = self.vars.get(&var) {
            return Ok(known.clone());
        }
        let definition = self.store.definition(var).ok_or(Stop::Incomplete)?;
        let expr = deeper(|| self.definition(definition))?;
        self.vars.insert(var, expr.clone());
        Ok(expr)
    }

    fn definition(&mut self, definition: &Definition) -> Limited<Expr> {
        let (operator, arguments): (Operator, Limited<Vec<Expr>>) = match definition {
            Definition::Term(term) => return self.term(term),
            Definition::Algebraic(number) => (Operator::Algebraic(number.clone()), Ok(vec![])),
            Definition::Call(function, arguments) => {
                let operator = match function.is_algebraic() {
                    true => Operator::Call(function.clone()),
                    false => Operator::Transcendental(function.operator().0),
                };
                (operator, function.written(arguments).iter().map(|poly| self.poly(poly)).collect())
            }
            Definition::Apply(symbol, arguments) => {
                let arguments = arguments.iter().map(|argument| match argument {
                    Value::Bool(formula) => self.formula(formula),
                    Value::Real(term) => self.term(term),
                });
                (Operator::Apply(symbol.clone()), arguments.collect())
            }
            Definition::Forall(..) | Definition::Recursive(_) => return Err(Stop::Incomplete),
        };
        Ok(Expr::new(operator, arguments?))
    }
}
