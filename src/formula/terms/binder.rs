//! Quantifiers over formulas in which defined variables depend on the bound variables.
//!
//! The variable of an `ite` or a root is bound along with the variables that it depends on, and a division is
//! multiplied out. That is exact where no divisor is zero and no root leaves its domain. Any other quantified formula
//! becomes one abstracted term. Two formulas of real arithmetic approximate that term: the atoms without a known value
//! count as true in the weaker formula and as false in the stronger formula.

use super::functions::Function;
use super::store::TermStore;
use super::term::Definition;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Atom, Bounds, Formula, Mode, NodeKind, Prim, Signs, Substitution};
use std::ops::Not;

/// How a formula of real arithmetic relates to the one that it stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Exact,
    /// An over-approximation: the original formula implies it.
    Weaker,
    /// An under-approximation: it implies the original formula.
    Stronger,
}

impl Not for Side {
    type Output = Side;
    fn not(self) -> Side {
        match self {
            Side::Exact => Side::Exact,
            Side::Weaker => Side::Stronger,
            Side::Stronger => Side::Weaker,
        }
    }
}

impl Side {
    /// What stands for an atom without a known value.
    pub fn unknown(self) -> Limited<Formula> {
        if self == Side::Exact { Err(Stop::Incomplete) } else { Ok((self == Side::Weaker).into()) }
    }
}

/// The formula `exists block: body`, while it is being built.
pub struct Matrix {
    pub block: Vec<Var>,
    pub body: Formula,
}

impl TermStore {
    /// The quantified formula in real arithmetic, or else a literal of the abstracted term that stands for it.
    pub fn quantified(&mut self, mode: Mode, mut vars: Vec<Var>, body: Formula, budget: &Budget) -> Limited<Formula> {
        if self.is_empty() {
            return Ok(Formula::bind(mode, vars, body));
        }
        let used: Vec<Var> = body.vars().into_iter().flat_map(|var| self.binders(var)).copied().collect();
        vars.retain(|var| used.contains(var));
        let body = body.dual_if_all(mode);
        // In a proof a quantifier keeps the body that the checker reads.
        let is_rewritten = |var: Var| self.definition(var).is_some() && self.depends(var, &vars);
        let matrix = match self.is_verbatim && body.vars().into_iter().any(is_rewritten) {
            true => Err(Stop::Incomplete),
            false => self.matrix(&vars, &body, Side::Exact, budget),
        };
        let existential = match matrix {
            Ok(matrix) => Formula::bind(Mode::Any, matrix.block, matrix.body),
            Err(Stop::Interrupted) => return Err(Stop::Interrupted),
            Err(_) => Formula::literal(self.define(Definition::Forall(vars, body.negated()))?, false),
        };
        Ok(existential.dual_if_all(mode))
    }

    /// Replaces each abstracted quantifier that `is_chosen` accepts by its approximation on the given side.
    pub fn bounded(
        &mut self,
        formula: &Formula,
        is_chosen: &dyn Fn(Var) -> bool,
        side: Side,
        budget: &Budget,
    ) -> Limited<Formula> {
        formula.map_leaves(u64::MAX, budget, &mut |leaf| {
            let &NodeKind::Bool(var, holds) = leaf.kind() else { return Ok(leaf.clone()) };
            let Some(Definition::Forall(vars, body)) = self.definition(var).filter(|_| is_chosen(var)).cloned() else {
                return Ok(leaf.clone());
            };
            match deeper(|| self.matrix(&vars, &body.negated(), if holds { !side } else { side }, budget)) {
                Ok(matrix) => {
                    let existential = Formula::bind(Mode::Any, matrix.block, matrix.body);
                    Ok(if holds { existential.negated() } else { existential })
                }
                Err(Stop::Interrupted) => Err(Stop::Interrupted),
                Err(_) => side.unknown(),
            }
        })
    }

    /// Whether a real variable with the constraint of this one may take its place. For an integer and for a
    /// transcendental function that is weaker.
    fn may_bind(&self, var: Var, side: Side) -> bool {
        side == Side::Weaker || self.sort(var).is_plain() && !self.is_transcendental(var)
    }

    fn depends(&self, var: Var, vars: &[Var]) -> bool {
        self.binders(var).iter().any(|binder| vars.contains(binder))
    }

    /// `exists vars: body` in real arithmetic, on the given side. `Incomplete` if there is no exact form.
    pub fn matrix(&mut self, vars: &[Var], body: &Formula, side: Side, budget: &Budget) -> Limited<Matrix> {
        // Relaxing an existential integer to a real gives a weaker formula, so it serves only for that side.
        if side != Side::Weaker && vars.iter().any(|&var| !self.sort(var).is_plain()) {
            return Ok(Matrix { block: vec![], body: side.unknown()? });
        }
        let mut matrix = Matrix { block: vars.to_vec(), body: body.clone() };
        loop {
            budget.check()?;
            let mut open = matrix.body.vars();
            open.retain(|&var| self.depends(var, vars) && !matrix.block.contains(&var));
            let is_total = |var: &Var| match self.definition(*var) {
                Some(Definition::Call(..)) => self.may_bind(*var, side) && self.domain(*var).as_const() == Some(true),
                other => matches!(other, Some(Definition::Term(_))),
            };
            let total: Vec<Var> = open.iter().copied().filter(is_total).collect();
            if !total.is_empty() {
                let constraints = total.iter().filter_map(|&var| self.constraint(var)).cloned();
                matrix.body = Formula::all(constraints.chain([matrix.body]));
                matrix.block.extend(total);
                continue;
            }
            // The newest goes first, since its definition may bring in older ones.
            let Some(&var) = open.last() else { break };
            matrix.body = self.without(var, vars, &mut matrix, side, budget)?;
        }
        if side == Side::Weaker {
            matrix.body = self.rounded(&matrix.body, budget)?;
        }
        Ok(matrix)
    }

    /// Removes the defined variable `var`, which depends on `vars`, from the body, or else adds it to the block.
    /// Returns the new body.
    fn without(
        &mut self,
        var: Var,
        vars: &[Var],
        matrix: &mut Matrix,
        side: Side,
        budget: &Budget,
    ) -> Limited<Formula> {
        let body = &matrix.body;
        match self.definition(var).cloned() {
            Some(Definition::Forall(..)) if side != Side::Exact => self.bounded(body, &|own| own == var, side, budget),
            Some(Definition::Call(Function::Quotient, arguments)) => {
                let (dividend, divisor) = (&arguments[0], &arguments[1]);
                let signs = signs_that_matter(body, var, divisor, budget)?;
                let is_zero = Formula::sign(divisor.clone(), Signs::EQ);
                let is_known = !dividend.vars().iter().any(|&var| self.depends(var, vars));
                let at_zero = self.call(&Function::Quotient, vec![dividend.clone(), Poly::zero()])?;
                body.map_atoms_with(var, budget, |atom| {
                    let cleared = cleared(atom, var, dividend, divisor, signs)?;
                    let otherwise = match is_known {
                        _ if !signs.contains(0) => return Ok(cleared),
                        true => {
                            Formula::sign(atom.poly.substitute(|own| (own == var).then_some(&at_zero))?, atom.signs)
                        }
                        false => side.unknown()?,
                    };
                    Ok(is_zero.ite(&otherwise, &cleared))
                })
            }
            Some(Definition::Call(function, arguments)) if self.may_bind(var, side) => {
                let (poly, signs) = function.domain(&arguments);
                let is_inside = signs_that_matter(body, var, &poly, budget)?.implies(signs);
                let inside = Formula::sign(poly, signs);
                let guarded = body.map_atoms_with(var, budget, |atom| {
                    Ok(if is_inside { atom.clone().into() } else { inside.ite(&atom.clone().into(), &side.unknown()?) })
                })?;
                matrix.block.push(var);
                Ok(guarded.and(&inside.negated().or(&function.graph(var, &arguments)?)))
            }
            _ => replace_leaves(body, &[var], &side.unknown()?, budget),
        }
    }
}

/// The formula with `image` in place of each atom and literal that has one of `vars`. `vars` must be sorted.
pub fn replace_leaves(formula: &Formula, vars: &[Var], image: &Formula, budget: &Budget) -> Limited<Formula> {
    let mask = vars.iter().fold(0, |mask, var| mask | var.mask());
    formula.map_leaves(mask, budget, &mut |leaf| {
        let is_hit = leaf.vars().iter().any(|var| vars.binary_search(var).is_ok());
        Ok(if is_hit { image.clone() } else { leaf.clone() })
    })
}

/// The atom with `dividend / divisor` substituted for `var`, and the denominator cleared. The result is equivalent
/// wherever the divisor is not zero and has one of `signs`.
fn cleared(atom: &Atom, var: Var, dividend: &Poly, divisor: &Poly, signs: Signs) -> Limited<Formula> {
    let coefficients = atom.poly.coefficients_in(var);
    let mut sum = Poly::zero();
    let mut scale = Poly::constant(1);
    for (at, coefficient) in coefficients.iter().rev().enumerate() {
        if at > 0 {
            scale = scale.checked_mul(divisor)?;
        }
        sum = &sum.checked_mul(dividend)? + &coefficient.checked_mul(&scale)?;
    }
    let keeps_sign = atom.poly.degree_in(var).is_multiple_of(2) || atom.signs == -atom.signs || !signs.contains(-1);
    Ok(match signs.contains(1) {
        _ if keeps_sign => Formula::sign(sum, atom.signs),
        false => Formula::sign(sum, -atom.signs),
        true => Formula::sign(sum.checked_mul(divisor)?, atom.signs),
    })
}

/// The signs that a polynomial can have where the atoms with the variable matter. Its form and the guards around those
/// atoms rule out the others.
fn signs_that_matter(body: &Formula, var: Var, poly: &Poly, budget: &Budget) -> Limited<Signs> {
    if let Some(value) = poly.as_constant() {
        return Ok(Signs::of(value.sign()));
    }
    // A formula in negation normal form is monotone in its atoms. So the atoms with `var` do not matter where setting
    // them all to false and setting them all to true give the same formula.
    let least = replace_leaves(body, &[var], &false.into(), budget)?;
    let greatest = replace_leaves(body, &[var], &true.into(), budget)?;
    let matters = |poly: &Poly, sign: i32| -> Limited<bool> {
        let known = Formula::sign(poly.clone(), Signs::of(sign));
        Ok(evident_signs(poly).contains(sign)
            && least.assuming(&known, budget)? != greatest.assuming(&known, budget)?)
    };
    let mut signs = Signs::NONE;
    for sign in [-1, 0, 1] {
        if matters(poly, sign)? {
            signs = signs | Signs::of(sign);
        }
    }
    // They do not matter outside a box around the models of `greatest` either. So `a > 0 ∧ b > 0` guards `1 / (a + b)`.
    let mut bounds = Bounds::default();
    if signs.contains(0) && bounds.contract(&greatest, budget)? {
        signs = signs & Signs::within(&bounds.values(poly));
    }
    if !signs.contains(0) {
        return Ok(signs);
    }
    for (factor, _) in Prim::new(poly.clone()).0.factors(budget) {
        let is_guarded = !matters(&factor, 0)?
            || match root_of(&factor) {
                Some(root) => root.apply(&least, budget)? == root.apply(&greatest, budget)?,
                None => false,
            };
        if !is_guarded {
            return Ok(signs);
        }
    }
    Ok(signs & Signs::NE)
}

/// The signs that a sum of even powers can have; any for another polynomial.
fn evident_signs(poly: &Poly) -> Signs {
    let is_even = poly.terms().iter().all(|(mono, _)| mono.powers().iter().all(|power| power.1.is_multiple_of(2)));
    let signs = poly.terms().iter().fold(Signs::NONE, |signs, term| signs | Signs::of(term.1.sign()));
    match poly.constant_term().is_zero() {
        _ if !is_even || signs == Signs::NE => Signs::ANY,
        true => signs | Signs::EQ,
        false => signs,
    }
}

/// The substitution that makes a polynomial zero, if it can be solved for a variable.
fn root_of(poly: &Poly) -> Option<Substitution> {
    let (var, value) = poly.vars().into_iter().find_map(|var| Some((var, poly.solved_for(var)?)))?;
    let mut substitution = Substitution::default();
    substitution.reals.insert(var, value);
    Some(substitution)
}
