//! The sentence for each rule of a proof.

use super::algebra::{Inference, Upshot};
use super::deduction::{FactId, Reason};
use super::document::{Phrase, listed, phrase};
use super::page::Page;
use super::permutations::by_permutations;
use super::plan::{Plan, termwise};
use crate::algebra::{Poly, Quotients, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::exposition::refutation::linear_identity;
use crate::formula::{Formula, Signs};
use crate::notation::Syntax;
use crate::proof::{Rule, Symmetry};

impl Page<'_> {
    pub fn term(&mut self, poly: &Poly) -> Limited<Syntax> {
        let poly = self.names.shown(poly)?;
        self.introduce(&poly.vars());
        Ok(self.names.poly(&poly))
    }

    pub fn variable(&mut self, var: Var) -> Limited<Syntax> {
        self.term(&Poly::var(var))
    }

    fn by_symmetry(&mut self, symmetry: &Symmetry, conclusion: &Formula) -> Limited<()> {
        let vars: Vec<Syntax> = symmetry.rows.iter().map(|row| self.variable(row.0)).collect::<Limited<_>>()?;
        let parameter = Syntax::name(&self.names.unused("t"));
        let pivot_is = |signs, other: Syntax| Syntax::relation(vars[0].clone(), signs, other);
        let replaced = |image: &dyn Fn(Syntax, &Rat) -> Syntax| {
            let numbers = symmetry.rows.iter().map(|row| row.2.first().map_or(Rat::ONE, Poly::constant_term));
            let images = vars.iter().zip(numbers).map(|(var, number)| image(var.clone(), &number));
            phrase("does not change if we replace @ by @", [listed(vars.clone()), listed(images)])
        };
        let (invariance, assumption) = match symmetry.kind {
            "permutation" => by_permutations(symmetry, &vars).ok_or(Stop::Incomplete)?,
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
                let invariance = phrase("does not change under some rotations of @", [listed(vars.clone())]);
                (invariance, listed(new.map(|own| self.names.formula(&own))))
            }
        };
        self.say(phrase("The problem @, so assume without loss of generality that @.", [invariance, assumption]));
        Ok(())
    }

    /// Tells a step that uses only the meaning of the connectives, or of one term with cases. `denial` is the negated
    /// goal of the claim.
    fn by_logic(&mut self, id: FactId, plan: &Plan, mut inference: Inference, denial: Option<&Formula>) -> Limited<()> {
        let disjunction = plan.disjunction(id).map(|own| &plan.shown[own]);
        if let (Some(denial), Upshot::Fact(conclusion)) =
            (denial.filter(|&own| Some(own) == disjunction), &inference.upshot)
        {
            // The other operands of the denial say that a term is undefined, or that another part of the goal fails.
            let is_defined = self.goal == Some(conclusion.negated());
            let others = inference.premises.iter().filter(|&own| own != denial).cloned();
            match (is_defined, self.denials.contains(conclusion)) {
                (true, true) => self.say("All terms are defined.".into()),
                (true, false) => self.state("All its terms are defined, so".into(), conclusion),
                (false, true) => {
                    let lead = phrase("Since @, it remains to show that", [self.cite_all(others)]);
                    self.state(lead, &conclusion.negated());
                }
                (false, false) => {
                    let lead = phrase("Since @, the supposition gives", [self.cite_all(others)]);
                    self.state(lead, conclusion);
                }
            }
            return Ok(());
        }
        let count = inference.premises.len();
        inference.premises.retain(|own| !plan.meanings.contains(own));
        let reason = match plan.piecewise_term(id) {
            Some(var) => phrase("By the definition of @", [self.variable(var)?.into()]),
            None if inference.premises.len() < count => "By the definitions of the terms".into(),
            None if count == 0 => "By simplifying the assumptions".into(),
            None => Phrase::default(),
        };
        self.conclude(reason, &inference);
        Ok(())
    }

    /// A fact as a step from its premises. In a direct proof, the final contradiction proves the last goal instead.
    fn inference(&self, id: FactId, plan: &Plan) -> Inference {
        let is_squared = plan.squaring(id).is_some();
        let stated = plan.fact(id).premises.iter().filter(|&&own| !(is_squared && plan.is_defining(own, &self.names)));
        let mut premises: Vec<Formula> = stated.map(|&own| plan.shown[own].clone()).collect();
        premises.retain(|own| own.as_const().is_none());
        let upshot = match self.denials.last() {
            _ if !plan.is_contradiction(id) => Upshot::Fact(plan.shown[id].clone()),
            Some(denial) => {
                premises.retain(|own| own != denial);
                Upshot::Goal(denial.negated())
            }
            None => Upshot::Contradiction,
        };
        Inference { premises, upshot }
    }

    /// Writes the sentences for one fact that is not a case.
    pub fn tell(&mut self, id: FactId, plan: &Plan, denial: Option<&Formula>, budget: &Budget) -> Limited<()> {
        if plan.changes[id].is_some() {
            return self.by_changes(id, plan);
        }
        let mut inference = self.inference(id, plan);
        let is_fact = !plan.is_contradiction(id);
        let Reason::Step(step) = plan.fact(id).reason else { return self.by_logic(id, plan, inference, denial) };
        let step = &plan.steps[step];
        let equation =
            |page: &mut Page, var: Syntax, value: &Poly| Ok(Syntax::relation(var, Signs::EQ, page.term(value)?));
        let reason = match &step.rule {
            Rule::Identity(expression) => {
                match (termwise(&step.rule), plan.squaring(id)) {
                    (Some(poly), _) => self.by_terms(&self.names.shown(poly)?, &inference),
                    (_, Some((difference, less))) => {
                        let sides = [&self.names.shown(difference)?, &self.names.shown(less)?];
                        self.by_squaring(sides, &inference, &plan.shown[id]);
                    }
                    _ => self.by_identity(expression, inference, budget)?,
                }
                return Ok(());
            }
            Rule::Farkas(_) => {
                return self.by_identity(&linear_identity(step).ok_or(Stop::Incomplete)?, inference, budget);
            }
            Rule::Symmetry(symmetry) if is_fact => {
                return self.by_symmetry(symmetry, &plan.shown[id]);
            }
            Rule::Assertion | Rule::Connective | Rule::Definition(..) | Rule::Propagation(_) | Rule::Cases(..) => {
                if matches!(step.rule, Rule::Assertion) && !inference.premises.is_empty() {
                    inference.premises.extend(step.clause.iter().cloned());
                }
                return self.by_logic(id, plan, inference, denial);
            }
            Rule::Witness(_, values) if is_fact => {
                let vars: Vec<Syntax> = values.iter().map(|own| self.term(&own.1)).collect::<Limited<_>>()?;
                self.state(phrase("Choose @ such that", [listed(vars)]), &plan.shown[id]);
                return Ok(());
            }
            Rule::Cell(_) | Rule::Obligation => "By an obligation, which is not proved here".into(),
            Rule::Symmetry(_) => "By symmetry".into(),
            Rule::Witness(..) => "By the meaning of the quantifier".into(),
            Rule::Meaning(var) => phrase("By the definition of @", [self.variable(*var)?.into()]),
            Rule::Substitution(values) => self.substitution(values, &mut inference)?,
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
                "By the signs of the polynomials in @ at their real roots and between them",
                [self.variable(*var)?.into()],
            ),
            Rule::Boxes(tree) => self.by_boxes(tree).map(|()| "Therefore".into())?,
            Rule::Congruence(first, second) => {
                let terms = [self.variable(*first)?, self.variable(*second)?].map(Phrase::from);
                phrase("Since @ and @ agree if their arguments do", terms)
            }
            Rule::Integer(poly) => {
                phrase("Since the integer @ does not lie strictly between 0 and 1", [self.term(poly)?.into()])
            }
            Rule::Residues(modulus) => format!("By trying all residues modulo {modulus}").into(),
        };
        self.conclude(reason, &inference);
        Ok(())
    }

    /// The reason for a substitution that is no mere change of one formula. Its equations are in that reason, and are
    /// removed from the premises.
    fn substitution(&mut self, values: &Quotients, inference: &mut Inference) -> Limited<Phrase> {
        let divisor = self.names.shown(&values.denominator)?;
        let scale = divisor.content().recip();
        let denominator = self.term(&divisor.scaled(&scale))?;
        let mut equations = vec![];
        for (&var, numerator) in values.vars.iter().zip(&values.numerators) {
            let equation = self.names.shown(&(&divisor.checked_mul(&Poly::var(var))? - numerator))?;
            let equation = Formula::sign(equation, Signs::EQ);
            inference.premises.retain(|own| *own != equation);
            if self.names.quotient(var).is_none() || divisor.is_constant() {
                let value = Syntax::quotient(self.term(&numerator.scaled(&scale))?, denominator.clone());
                equations.push(Syntax::relation(self.variable(var)?, Signs::EQ, value));
            }
        }
        Ok(match equations.is_empty() {
            true => phrase("By clearing the denominator @", [denominator.into()]),
            false => phrase("By the substitution @", [listed(equations)]),
        })
    }
}
