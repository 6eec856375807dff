//! The sentence for each rule of a proof.

use super::algebra::Inference;
use super::deduction::{FactId, Reason};
use super::document::{Phrase, listed, phrase};
use super::page::Page;
use super::plan::{Plan, termwise};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};
use crate::notation::Syntax;
use crate::proof::{Expression, Rule, Step, Symmetry, farkas_weights};

/// The identity of a step with Farkas multipliers.
fn linear_identity(step: &Step) -> Option<Expression> {
    let Rule::Farkas(multipliers) = &step.rule else { return None };
    let bounds: Vec<Atom> = step.clause.iter().map(|own| own.as_atom().map(Atom::negated)).collect::<Option<_>>()?;
    let terms = farkas_weights(&bounds, multipliers).zip(&bounds).map(|(weight, own)| own.poly.scaled(&weight).into());
    Some(Expression::Sum(terms.collect()))
}

impl Page<'_> {
    fn term(&mut self, poly: &Poly) -> Limited<Syntax> {
        let poly = self.names.shown(poly)?;
        self.introduce(&poly.vars());
        Ok(self.names.poly(&poly))
    }

    fn variable(&mut self, var: Var) -> Limited<Syntax> {
        self.term(&Poly::var(var))
    }

    fn by_symmetry(&mut self, symmetry: &Symmetry, conclusion: &Formula) -> Limited<()> {
        let vars: Vec<Syntax> = symmetry.rows.iter().map(|row| self.variable(row.0)).collect::<Limited<_>>()?;
        let parameter = Syntax::name(&self.names.unused("t"));
        let pivot_is = |signs, other: Syntax| Syntax::relation(vars[0].clone(), signs, other);
        let replaced = |image: &dyn Fn(Syntax, &Rat) -> Syntax| {
            let numbers = symmetry.rows.iter().map(|row| row.2.first().map_or(Rat::ONE, Poly::constant_term));
            let images = vars.iter().zip(numbers).map(|(var, number)| image(var.clone(), &number));
            phrase("do not change if we replace @ by @", [listed(vars.clone()), listed(images)])
        };
        let (invariance, assumption) = match symmetry.kind {
            "permutation" => (
                phrase("are symmetric in @", [listed(vars.clone())]),
                listed(vars[1..].iter().map(|other| pivot_is(Signs::LE, other.clone()))),
            ),
            "translation" => (
                replaced(&|var, speed| Syntax::sum(vec![var, Syntax::multiple(speed, vec![parameter.clone()])])),
                pivot_is(Signs::EQ, Syntax::number(0)).into(),
            ),
            "flip" => (replaced(&|var, _| Syntax::negative(var)), pivot_is(Signs::GE, Syntax::number(0)).into()),
            "scale" => {
                let power = |weight: &Rat| Syntax::power(parameter.clone(), Syntax::number(weight.clone()));
                let positive = Syntax::relation(parameter.clone(), Signs::GT, Syntax::number(0));
                let change = replaced(&|var, weight| Syntax::product(vec![power(weight), var]));
                let values = [vars[0].clone(), Syntax::number(-1), Syntax::number(0), Syntax::number(1)];
                (phrase("@ for some @", [change, positive.into()]), phrase("@ is @, @ or @", values.map(Phrase::from)))
            }
            _ => {
                let known = self.names.shown_formula(&symmetry.formula)?.conjuncts();
                let new = conclusion.conjuncts().into_iter().filter(|own| !known.contains(own));
                let invariance = phrase("do not change under some rotations of @", [listed(vars.clone())]);
                (invariance, listed(new.map(|own| self.names.formula(&own))))
            }
        };
        self.say(phrase("The conditions @. So assume without loss of generality that @.", [invariance, assumption]));
        Ok(())
    }

    /// Tells a step that uses only the meaning of the connectives. `denial` is the negated goal of the claim.
    fn by_logic(&mut self, id: FactId, plan: &Plan, inference: &Inference, denial: Option<&Formula>) {
        let disjunction = plan.disjunction(id).map(|own| &plan.shown[own]);
        let others = inference.premises.iter().filter(|&own| Some(own) != disjunction);
        let others = self.cite_all(others.cloned());
        let lead = match disjunction {
            Some(own) if plan.meanings.contains(own) => {
                phrase("From @ and the definition of the term we get", [others])
            }
            Some(own) if Some(own) == denial => phrase("Since @, this supposition gives", [others]),
            Some(own) => phrase("From @ and @ we get", [self.cite(own), others]),
            None if others.is_empty() => "The assumptions simplify to".into(),
            None => phrase("From @ we get", [others]),
        };
        self.conclude(lead, inference);
    }

    /// Writes the sentences for one fact that is not a case.
    pub fn tell(&mut self, id: FactId, plan: &Plan, denial: Option<&Formula>, budget: &Budget) -> Limited<()> {
        if plan.changes[id].is_some() {
            return self.by_changes(id, plan);
        }
        let fact = plan.fact(id);
        let mut premises: Vec<Formula> = fact.premises.iter().map(|&own| plan.shown[own].clone()).collect();
        premises.retain(|own| own.as_const().is_none());
        let conclusion = (!plan.is_contradiction(id)).then(|| plan.shown[id].clone());
        let inference = &Inference { premises, conclusion };
        let Reason::Step(step) = fact.reason else {
            self.by_logic(id, plan, inference, denial);
            return Ok(());
        };
        let step = &plan.steps[step];
        let equation =
            |page: &mut Page, var: Syntax, value: &Poly| Ok(Syntax::relation(var, Signs::EQ, page.term(value)?));
        let reason = match &step.rule {
            Rule::Identity(expression) => {
                match termwise(&step.rule) {
                    Some(poly) => self.by_terms(&self.names.shown(poly)?, inference),
                    None => self.by_identity(expression, inference, budget)?,
                }
                return Ok(());
            }
            Rule::Farkas(_) => {
                return self.by_identity(&linear_identity(step).ok_or(Stop::Incomplete)?, inference, budget);
            }
            Rule::Symmetry(symmetry) if inference.conclusion.is_some() => {
                return self.by_symmetry(symmetry, &plan.shown[id]);
            }
            Rule::Assertion | Rule::Connective | Rule::Definition(..) | Rule::Propagation(_) | Rule::Cases(..) => {
                self.by_logic(id, plan, inference, denial);
                return Ok(());
            }
            Rule::Witness(_, values) if inference.conclusion.is_some() => {
                let vars: Vec<Syntax> = values.iter().map(|own| self.term(&own.1)).collect::<Limited<_>>()?;
                self.conclude(phrase("Choose @ such that", [listed(vars)]), inference);
                return Ok(());
            }
            Rule::Cell(_) | Rule::Obligation => {
                let cited = self.cite_all(inference.premises.iter().cloned());
                let lead = "The next step is an obligation, which is not proved here. It claims that@ one gets";
                self.conclude(phrase(lead, [cited.within(" from @")]), inference);
                return Ok(());
            }
            Rule::Symmetry(_) => "By symmetry".into(),
            Rule::Witness(..) => "By the meaning of the quantifier".into(),
            Rule::Meaning(var) => phrase("By the definition of @", [self.variable(*var)?.into()]),
            Rule::Substitution(values) => {
                let denominator = self.term(&values.denominator)?;
                let mut equations = vec![];
                for (&var, numerator) in values.vars.iter().zip(&values.numerators) {
                    let value = Syntax::quotient(self.term(numerator)?, denominator.clone());
                    equations.push(Syntax::relation(self.variable(var)?, Signs::EQ, value));
                }
                phrase("By the substitution @", [listed(equations)])
            }
            Rule::Instance(_, values) => {
                let own = |(var, value): &(Var, Poly)| {
                    let name = self.names.var(*var);
                    equation(self, name, value)
                };
                phrase("With @", [listed(values.iter().map(own).collect::<Limited<Vec<_>>>()?)])
            }
            Rule::SortedInstance(_, values) => {
                let own = |(var, value): &(Var, _)| {
                    Syntax::relation(self.names.var(*var), Signs::EQ, self.names.value(value))
                };
                phrase("With @", [listed(values.iter().map(own))])
            }
            Rule::Table(var, _) => phrase(
                "By the signs of these polynomials in @ at their real roots and between them",
                [self.variable(*var)?.into()],
            ),
            Rule::Boxes(_) => "By interval arithmetic and the signs of derivatives".into(),
            Rule::Congruence(first, second) => {
                let terms = [self.variable(*first)?, self.variable(*second)?].map(Phrase::from);
                phrase("Since @ and @ agree if their arguments do", terms)
            }
            Rule::Integer(poly) => {
                phrase("Since the integer @ does not lie strictly between 0 and 1", [self.term(poly)?.into()])
            }
            Rule::Residues(modulus) => format!("By trying all residues modulo {modulus}").into(),
        };
        // The equations of a substitution are in the reason already.
        let is_given = |own: &&Formula| matches!(&step.rule, Rule::Substitution(_)) && self.is_definition(own);
        let premises: Vec<Formula> = inference.premises.iter().filter(|own| !is_given(own)).cloned().collect();
        let cited = self.cite_all(premises);
        self.conclude(phrase("@,@ we get", [reason, cited.within(" from @")]), inference);
        Ok(())
    }

    /// Whether the formula is an equation with a variable that the proof defines.
    fn is_definition(&self, formula: &Formula) -> bool {
        let is_defined = |var: &Var| self.names.definitions.contains_key(var);
        formula.as_atom().is_some_and(|atom| {
            atom.signs == Signs::EQ
                && atom.poly.degree() == 1
                && atom.poly.size() > 1
                && atom.poly.vars().iter().any(is_defined)
        })
    }
}
