//! For a certificate: translates a checked identity into lemmas that derive its contradiction or its new equations.

use super::identity::{Identity, Multiplier, Weight, rows, value_at};
use super::lemmas::is;
use super::system::System;
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};
use crate::proof::{Expression, Mean, Rule, Step};

impl Weight {
    fn expression(&self) -> Expression {
        let first = Poly::term(self.mono.clone(), self.scale.clone()).into();
        let powers = self.atoms.iter().map(|(atom, power)| Expression::from(&atom.poly).power(*power));
        powers.fold(first, Expression::times)
    }
}

impl Multiplier {
    fn expression(&self) -> Expression {
        match self {
            Multiplier::One => Expression::number(1),
            Multiplier::Squares { basis, gram } => Expression::Gram(basis.clone(), gram[..].into()),
            Multiplier::Mean { terms, middle, centre } => {
                let vars = terms.vars();
                let base = |var: &Var| Poly::term(Mono::power(*var, 1), centre.get(var).map_or(Rat::ONE, Rat::recip));
                let weight = |(mono, coefficient): &(Mono, Rat)| coefficient * &value_at(mono, centre);
                let term = |own: &(Mono, Rat)| (weight(own), vars.iter().map(|&var| own.0.degree_in(var)).collect());
                let terms = terms.terms().iter().map(term).collect();
                Expression::Mean(Mean { bases: vars.iter().map(base).collect(), middle: weight(middle), terms }.into())
            }
        }
    }

    /// The multiplier as an expression that is visibly positive wherever `zero`, one of its [`Multiplier::zeros`], does
    /// not vanish. If `zero` is a row of `G·basis`, the expression is the square of that row over the pivot, plus the
    /// Schur complement.
    fn positive_by(&self, zero: &Poly) -> Expression {
        let Multiplier::Squares { basis, gram } = self else { return self.expression() };
        let Some(at) = rows(basis, gram).iter().position(|row| row == zero) else { return self.expression() };
        let entry = |i: usize| &gram[i.max(at)][i.min(at)];
        let rest = |i: usize| (0..=i).map(|j| &gram[i][j] - &(&(entry(i) * entry(j)) / entry(at))).collect();
        let square = Expression::from(zero.clone()).power(2).times(Expression::number(entry(at).recip()));
        square.plus(Expression::Gram(basis.clone(), (0..basis.len()).map(rest).collect()))
    }
}

impl Identity {
    /// The lemmas for [`Identity::applied`]. The identity must have passed its check against this system.
    pub fn lemmas(&self, system: &System, budget: &Budget) -> Limited<Vec<Step>> {
        let atoms = self.terms.iter().flat_map(|term| &term.weight.atoms).map(|(atom, _)| atom.clone().into());
        let equations = self.cofactors.iter().map(|(equation, _)| equation.is(Signs::EQ));
        let mut known: Vec<Formula> = vec![];
        for hypothesis in atoms.chain(equations).chain(system.signs_as_atoms(system.vars())) {
            known.extend(Some(hypothesis).filter(|new| !known.contains(new)));
        }
        let against = |more: Formula, zero| Step::against(known.iter().cloned().chain([more]), Rule::Identity(zero));
        let terms = self.terms.iter().map(|term| term.weight.expression().times(term.multiplier.expression()));
        let multiples = self.cofactors.iter().map(|(equation, cofactor)| Expression::from(-cofactor).times(equation));
        let parts: Vec<Expression> = terms.chain(multiples).collect();
        let mut steps = vec![];
        for (at, term) in self.terms.iter().enumerate() {
            let with = |own: Expression| Expression::Sum([&parts[..at], &[own], &parts[at + 1..]].concat());
            let signs = term.weight.signs(system);
            let mut zeros = term.multiplier.zeros(system, budget)?;
            zeros.retain(|zero| !zero.is_zero());
            match zeros.iter().find(|zero| !system.termwise_signs(zero).contains(0)) {
                Some(zero) if !signs.contains(0) => {
                    let own = term.weight.expression().times(term.multiplier.positive_by(zero));
                    return Ok(vec![against(true.into(), with(own))]);
                }
                Some(zero) => {
                    let weight = term.weight.expanded()?;
                    steps.push(against(is(&weight, !signs), term.weight.expression().minus(weight.clone())));
                    let own = term.multiplier.positive_by(zero).times(weight.clone());
                    steps.push(against(is(&weight, signs & Signs::NE), with(own)));
                    steps.extend(system.showing(&weight));
                }
                None => {
                    for zero in zeros.iter().filter(|_| !signs.contains(0)) {
                        let own = term.weight.expression().times(term.multiplier.positive_by(zero));
                        steps.push(against(is(zero, Signs::NE), with(own)));
                    }
                }
            }
        }
        Ok(steps)
    }
}
