//! Writes each step as a lemma, which says that the negations of its literals do not all hold.

use super::development::{ClaimNode, Denial, Development};
use super::equivalence::{Hole, OpenTerm, Replacement, placeholder};
use super::hypotheses::Hypotheses;
use crate::algebra::{Mono, Poly, Quotients, Rat, Var, collected};
use crate::budget::{Limited, Stop};
use crate::exposition::refutation::linear_identity;
use crate::formula::Signs;
use crate::proof::{Expression, Rule, Step};

/// What a step does, to complete "step 7, which …".
pub fn purpose(step: &Step) -> String {
    match &step.rule {
        _ if step.clause.iter().any(|literal| literal.is_quantified()) => "has a quantifier".into(),
        Rule::Assertion => "states an assertion".into(),
        Rule::Connective | Rule::Propagation(_) | Rule::Cases(..) => "reasons by propositional logic".into(),
        Rule::Meaning(_) | Rule::Definition(..) => "gives the meaning of a term".into(),
        Rule::Substitution(_) => "substitutes for a variable".into(),
        Rule::Identity(_) | Rule::Farkas(_) => "is an identity".into(),
        Rule::Table(..) => "is a sign table".into(),
        Rule::Symmetry(symmetry) => format!("breaks a symmetry under {}", symmetry.kind),
        Rule::Cell(_) | Rule::Obligation => "is a proof obligation".into(),
        Rule::Congruence(..) => "needs that two undefined terms are equal".into(),
        Rule::Boxes(_) => "uses interval arithmetic".into(),
        _ => "goes beyond real arithmetic without quantifiers".into(),
    }
}

impl Development<'_> {
    /// `earlier` has the lemmas of the earlier steps.
    pub fn step(&mut self, step: &Step, earlier: &[Denial]) -> Limited<Denial> {
        let introduced = match &step.rule {
            Rule::Definition(var, _) => vec![*var],
            Rule::Symmetry(symmetry) => symmetry.rows.iter().map(|row| row.1).collect(),
            _ => vec![],
        };
        for var in introduced {
            let name = self.store.symbols.name(var);
            self.announce(var, name.trim_end_matches('\''))?;
        }
        let hypotheses = step.clause.iter().map(|literal| Ok(!self.claim(literal)?)).collect::<Limited<_>>()?;
        self.denial(hypotheses, |this, facts| this.apply(facts, step, earlier))
    }

    fn apply(&mut self, facts: &mut Hypotheses, step: &Step, earlier: &[Denial]) -> Limited<()> {
        let propagate = |this: &mut Self, facts: &mut Hypotheses, steps: &[usize]| {
            steps.iter().try_for_each(|&at| this.propagate(facts, &earlier[at]))
        };
        match &step.rule {
            Rule::Assertion => {
                let (claim, proof) = self.assertions.iter().find(|own| facts.holds(!own.0)).ok_or(Stop::Incomplete)?;
                self.add(facts, *claim, proof);
            }
            Rule::Connective => self.connect(facts)?,
            Rule::Meaning(var) => {
                self.split_conjunctions(facts, &|_| true)?;
                for denial in self.meanings.get(var).cloned().unwrap_or_default() {
                    self.propagate(facts, &denial)?;
                }
                self.connect(facts)?;
            }
            Rule::Definition(var, value) => {
                let text = self.multiple(value);
                let name = self.define(*var, &text);
                let proof = format!("(@of_equation {name} {text} eq_refl)");
                self.learn(facts, Signs::EQ, &format!("({name} - {text})").into(), &(&Poly::var(*var) - value), &proof);
            }
            Rule::Propagation(steps) => propagate(self, facts, steps)?,
            Rule::Cases(formula, [first, second]) => {
                let claim = self.claim(formula)?;
                self.deny(facts, claim, |this, facts| propagate(this, facts, first))?;
                propagate(self, facts, second)?;
            }
            Rule::Substitution(values) => match values.denominator.as_constant() {
                Some(divisor) if divisor.is_zero() => return Err(Stop::Incomplete),
                Some(divisor) => self.substitute(facts, values, &divisor)?,
                None => self.substitute_quotients(facts, values)?,
            },
            Rule::Identity(expression) => self.identity(facts, expression)?,
            Rule::Farkas(_) => self.identity(facts, &linear_identity(step).ok_or(Stop::Incomplete)?)?,
            Rule::Table(var, samples) => {
                self.table(facts, *var, &samples.iter().filter_map(Poly::as_constant).collect::<Vec<_>>())?
            }
            Rule::Symmetry(symmetry) => self.symmetry(facts, symmetry)?,
            _ => return Err(Stop::Incomplete),
        }
        Ok(())
    }

    fn identity(&mut self, facts: &mut Hypotheses, expression: &Expression) -> Limited<()> {
        let term = self.signed(facts, expression)?;
        self.learn_sign(facts, term);
        Ok(())
    }

    /// The hole for a term, given the fact that it equals `value`. The text of the term has the value `poly`.
    fn solved(&mut self, facts: &mut Hypotheses, text: &str, poly: &Poly, value: &Poly) -> Limited<Hole> {
        let solution = self.multiple(value);
        let atom = self.atom_of(Signs::EQ, &format!("({text} - {solution})").into(), &(poly - value), None);
        let proof = format!("to_equation (backward {} {})", atom.proof, self.proof(facts, atom.claim)?);
        Ok(Hole { proof: facts.bind(&format!("{text} = {solution}"), &proof), value: solution })
    }

    fn substitute(&mut self, facts: &mut Hypotheses, values: &Quotients, divisor: &Rat) -> Limited<()> {
        let mut by = Replacement::default();
        for (&var, numerator) in values.vars.iter().zip(&values.numerators) {
            let (name, value) = (self.var(var), numerator.scaled(&divisor.recip()));
            by.holes.insert(var, self.solved(facts, &name, &Poly::var(var), &value)?);
            by.polys.insert(var, value);
        }
        self.replace_in_facts(facts, &by)
    }

    /// Each atom, times a power of the divisor `d`, is written as a polynomial in the products `x·d`, whose values are
    /// the numerators.
    fn substitute_quotients(&mut self, facts: &mut Hypotheses, values: &Quotients) -> Limited<()> {
        let given = facts.all();
        let divisor = self.leaf(facts, &values.denominator)?;
        let numerators = values.numerators.iter().map(|own| own.scaled(&divisor.factor.recip())).collect();
        let values = Quotients { vars: values.vars.clone(), numerators, denominator: divisor.poly.clone() };
        let mut products = vec![];
        let mut open = OpenTerm::default();
        for (&var, numerator) in values.vars.iter().zip(&values.numerators) {
            let product = format!("({} * {})", self.var(var), divisor.text);
            let hole = self.solved(facts, &product, &divisor.poly.checked_mul(&Poly::var(var))?, numerator)?;
            open.holes.insert(placeholder(var), hole);
            products.push(product);
        }
        let place = |var: Var| values.vars.iter().position(|&own| own == var);
        for fact in given {
            let ClaimNode::Poly(poly) = self.node(fact.node).clone() else { continue };
            let (cleared, degree) = values.cleared(&poly)?;
            if degree == 0 || cleared.is_zero() && fact.signs.contains(0) {
                continue;
            }
            let mut homogeneous = |renamed: &dyn Fn(Var) -> Option<String>| {
                let term = |(mono, coefficient): (Mono, Poly)| {
                    let exponent = degree - mono.degree();
                    let part = self.expanded(&coefficient.times_term(&mono, &Rat::ONE), renamed);
                    format!("{part} * {} ^ {exponent}", divisor.text)
                };
                format!("({})", collected(&poly, &values.vars).into_iter().map(term).collect::<Vec<_>>().join(" + "))
            };
            let closed = homogeneous(&|var| place(var).map(|at| products[at].clone()));
            open.text = homogeneous(&|var| place(var).map(|_| placeholder(var)));
            let scaled = divisor.clone().power(degree)?.times(self.leaf(facts, &poly)?)?;
            let proof = format!("(equal {} {})", scaled.proof, self.equation(&scaled.text.into(), &closed));
            self.learn(facts, scaled.signs, &open, &cleared, &proof);
        }
        Ok(())
    }
}
