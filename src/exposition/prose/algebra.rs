//! The sentences for the algebraic steps: identities, the signs of terms, and changes of form.

use super::addends::{Addend, Base, Hypotheses, syntax};
use super::deduction::FactId;
use super::document::{Phrase, listed, phrase};
use super::identity::Equation;
use super::page::{Page, adjective};
use super::plan::{Change, Plan};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Prim, Signs};
use crate::notation::Syntax;
use crate::proof::Expression;

/// An identity with more characters than this is described instead of printed.
const MAX_IDENTITY: usize = 2000;
/// A sum of multiples of at most this many hypotheses is left to the reader.
const EVIDENT_SUM: usize = 3;
/// The most inequalities of the means that are stated one by one.
const MAX_MEANS: usize = 3;

/// A step that is being told: what is known, and what follows.
pub struct Inference {
    pub premises: Vec<Formula>,
    /// `None` for a contradiction.
    pub conclusion: Option<Formula>,
}

impl Inference {
    /// The premises and the negated conclusion, which contradict each other.
    fn hypotheses(&self) -> Hypotheses {
        let all = self.premises.iter().cloned().chain(self.conclusion.iter().map(Formula::negated));
        Hypotheses(all.filter_map(|own| own.as_atom().cloned()).collect())
    }

    /// The premises that are about the polynomial, and the others that have no variables but `vars`.
    fn split(&self, poly: Option<&Prim>, vars: &[Var]) -> (Vec<Formula>, Vec<Formula>) {
        let relevant = self.premises.iter().filter(|own| own.vars().iter().all(|var| vars.contains(var))).cloned();
        relevant.partition(|own| own.as_atom().is_some_and(|atom| Some(&atom.poly) == poly))
    }
}

/// The inequality that says that a polynomial is not negative, with its negative terms on the right.
fn as_inequality(poly: &Poly, page: &Page) -> Syntax {
    let positive = Poly::from_terms(poly.terms().iter().filter(|term| term.1.sign() > 0).cloned());
    Syntax::relation(page.names.poly(&positive), Signs::GE, page.names.poly(&(&positive - poly)))
}

impl Page<'_> {
    /// Ends a sentence with the conclusion, or with "a contradiction".
    pub fn conclude(&mut self, lead: Phrase, inference: &Inference) {
        match &inference.conclusion {
            Some(conclusion) => self.state(lead, conclusion),
            None => self.say(phrase("@ a contradiction.", [lead])),
        }
    }

    /// Tells a step that compares the sign of a polynomial with the signs of its terms.
    pub fn by_terms(&mut self, poly: &Poly, inference: &Inference) {
        let primitive = (!poly.is_constant()).then(|| Prim::new(poly.clone()).0);
        let (own, others) = inference.split(primitive.as_ref(), &poly.vars());
        let is_numbered = |page: &Page| own.iter().any(|own| page.numbered.iter().any(|known| known.0 == *own));
        let [cited, others] = [&own, &others].map(|formulas| self.cite_all(formulas.iter().cloned()));
        let is_expanded = primitive.as_ref().is_some_and(|own| !self.names.written.contains_key(own) && own.size() > 4);
        let signs = inference.hypotheses().termwise(primitive.as_ref().map_or(poly, Prim::poly));
        let wrong = if signs.implies(Signs::GE) { "negative" } else { "positive" };
        match &inference.conclusion {
            None if is_expanded && is_numbered(self) && signs != Signs::NE && signs != Signs::EQ => {
                let strict = if own.iter().any(|own| own.as_atom().is_some_and(|atom| atom.signs.contains(0))) {
                    ", and not all are zero"
                } else {
                    ""
                };
                let parts = [cited, wrong.into(), strict.into(), others.within(", since @")];
                self.say(phrase("But no term on the left side of @ is @@@. This is a contradiction.", parts));
            }
            None => {
                self.say(phrase("But @ is impossible@, by the signs of its terms.", [cited, others.within(" for @")]))
            }
            Some(conclusion) if cited.is_empty() => {
                self.state(phrase("By the signs of the terms@,", [others.within(", and since @")]), conclusion)
            }
            Some(conclusion) => self.state(
                phrase("By the signs of its terms, @ implies@ that", [cited, others.within(" with @")]),
                conclusion,
            ),
        }
    }

    /// States the inequalities of the means that the addends use.
    fn state_means(&mut self, equation: &Equation) {
        let leaves = equation.left.iter().chain(&equation.right).flat_map(Addend::leaves);
        let means: Vec<&Poly> =
            leaves.filter_map(|base| if let Base::Mean(poly) = base { Some(poly) } else { None }).collect();
        let (shown, rest) = match means.len() {
            0 => return,
            1..=MAX_MEANS => (&means[..], ""),
            _ => (&means[..1], ", and likewise for the other brackets of this form"),
        };
        let inequalities = listed(shown.iter().map(|poly| as_inequality(poly, self)).collect::<Vec<_>>());
        self.say(phrase("By the inequality of the arithmetic and geometric means, @@.", [inequalities, rest.into()]));
    }

    pub fn by_identity(&mut self, expression: &Expression, inference: &Inference, budget: &Budget) -> Limited<()> {
        let mut vars = vec![];
        let expression =
            expression.map(&mut |poly| self.names.shown(poly).inspect(|shown| vars.extend(shown.vars())))?;
        vars.sort_unstable();
        vars.dedup();
        self.introduce(&vars);
        let hypotheses = inference.hypotheses();
        let wanted = inference.conclusion.as_ref().and_then(Formula::as_atom).map(|atom| &atom.poly);
        let equation = match Equation::of(&expression, wanted, &hypotheses, &self.names, budget) {
            Ok(equation) if equation.length() <= MAX_IDENTITY => equation,
            Ok(_) | Err(Stop::TooLarge) => {
                self.omissions += 1;
                let cited = self.cite_all(inference.premises.iter().cloned());
                let lead = "An identity that is too long to print, whose sides are sums of products with known signs, leads@ to";
                self.conclude(phrase(lead, [cited.within(" from @")]), inference);
                return Ok(());
            }
            Err(stop) => return Err(stop),
        };
        let is_multiple = |own: &Addend| match (&own.factors[..], own.mono.degree()) {
            ([(Base::Poly(poly), 1)], 0) => hypotheses.stated(poly) != Signs::ANY,
            (factors, degree) => factors.is_empty() && degree <= 1,
        };
        if (1..=EVIDENT_SUM).contains(&inference.premises.len())
            && equation.left.iter().chain(&equation.right).all(is_multiple)
        {
            let cited = self.cite_all(inference.premises.iter().cloned());
            self.conclude(phrase("From @ we get", [cited]), inference);
            return Ok(());
        }
        let (own, others) = inference.split(equation.pivot.as_ref(), &vars);
        let [own, others] = [own, others].map(|formulas| self.cite_all(formulas));
        let is_direct = equation.is_solved() && (wanted.is_none() || wanted == equation.pivot.as_ref());
        match &inference.conclusion {
            Some(conclusion) if !is_direct => {
                self.state("Suppose that".into(), &conclusion.negated());
                self.say("Consider the identity".into());
            }
            None if is_direct => self.say("But we have the identity".into()),
            _ => self.say("Consider the identity".into()),
        }
        let [left, right] = [&equation.left, &equation.right].map(|side| syntax(side, &self.names));
        self.display(Syntax::relation(left, Signs::EQ, right), None);
        self.state_means(&equation);
        let [left, right] = [&equation.left, &equation.right].map(|side| hypotheses.of_sum(side));
        let since = others.within(", since @");
        if left & right != Signs::NONE {
            // The squares of a definite Gram matrix vanish together only where its whole basis does.
            let reason = "The sides could only be equal if all squares were zero, and that is impossible@@.";
            self.say(phrase(reason, [own.within(" by @"), since]));
        } else if is_direct {
            if !equation.right.is_empty() {
                self.say(phrase("The right side is @@.", [adjective(right).into(), since]));
            }
            match &inference.conclusion {
                Some(conclusion) => self.state(phrase("So@", [own.within(", with @,")]), conclusion),
                None => self.say(phrase("This contradicts @.", [own])),
            }
            return Ok(());
        } else {
            let parts = [adjective(left).into(), own.within(" by @"), adjective(right).into(), since];
            self.say(phrase("The left side is @@, and the right side is @@.", parts));
        }
        match &inference.conclusion {
            Some(conclusion) => {
                self.numbered.retain(|own| own.0 != conclusion.negated());
                self.state("This is impossible, so".into(), conclusion);
            }
            None => self.say("This is a contradiction.".into()),
        }
        Ok(())
    }

    /// Tells a chain of changes in one sentence.
    pub fn by_changes(&mut self, id: FactId, plan: &Plan) -> Limited<()> {
        let (source, changes) = plan.chain(id);
        // The values are composed, so that a variable which the next change replaces again is never mentioned.
        let mut values: Vec<(Var, Poly, Poly)> = vec![];
        let mut denominators: Vec<Atom> = vec![];
        let mut divisor = Poly::constant(1);
        for (own, change) in changes {
            match change {
                Change::Nothing => {}
                Change::Division(monomial) => divisor = divisor.checked_mul(&self.names.shown(monomial)?)?,
                Change::Substitution(solution) => {
                    let denominator = self.names.shown(&solution.denominator)?;
                    let known = plan.fact(own).premises.iter().filter_map(|&own| plan.shown[own].as_atom());
                    let signs = Hypotheses(known.cloned().collect()).stated(&denominator);
                    let atom = Formula::sign(denominator.clone(), signs & Signs::NE).as_atom().cloned();
                    denominators.extend(atom.filter(|atom| !denominators.contains(atom)));
                    for (&var, numerator) in solution.vars.iter().zip(&solution.numerators) {
                        let Some(var) = self.names.shown(&Poly::var(var))?.as_var() else { continue };
                        let numerator = self.names.shown(numerator)?;
                        let Some(constant) = denominator.as_constant() else {
                            values.extend(
                                self.names.quotient(var).is_none().then(|| (var, numerator, denominator.clone())),
                            );
                            continue;
                        };
                        let value = numerator.scaled(&constant.recip());
                        for poly in values.iter_mut().flat_map(|own| [&mut own.1, &mut own.2]).chain([&mut divisor]) {
                            *poly = poly.substitute(|own| (own == var).then_some(&value))?;
                        }
                        let is_seen = plan.shown[source].has(var)
                            || self.names.store.closure(plan.shown[source].vars()).contains(&var);
                        values.extend(is_seen.then(|| (var, value, Poly::constant(1))));
                    }
                }
            }
        }
        if values.is_empty() && denominators.is_empty() && divisor.is_constant() {
            return Ok(());
        }
        let cited = self.cite(&plan.shown[source]);
        let mut vars: Vec<Var> =
            values.iter().flat_map(|own| [own.1.vars(), own.2.vars(), vec![own.0]].concat()).collect();
        vars.extend(denominators.iter().flat_map(|atom| atom.poly.vars()).chain(&divisor.vars()));
        self.introduce(&vars);
        let names = &self.names;
        let equation = |(var, numerator, denominator): &(Var, Poly, Poly)| {
            Syntax::relation(
                names.var(*var),
                Signs::EQ,
                Syntax::quotient(names.poly(numerator), names.poly(denominator)),
            )
        };
        let mut actions = vec![];
        actions.extend((!values.is_empty()).then(|| phrase("substituting @", [listed(values.iter().map(equation))])));
        if !denominators.is_empty() {
            let is_signed = denominators.iter().all(|atom| atom.signs != Signs::NE);
            let positive = |atom: &Atom| {
                names.poly(&if atom.signs == Signs::LT { -atom.poly.poly() } else { atom.poly.poly().clone() })
            };
            let noun = if denominators.len() == 1 { "denominator" } else { "denominators" };
            let words = format!("clearing the {} {noun} @", if is_signed { "positive" } else { "nonzero" });
            actions.push(phrase(&words, [listed(denominators.iter().map(positive))]));
        }
        actions.extend((!divisor.is_constant()).then(|| {
            phrase("dividing by @", [Syntax::relation(names.poly(&divisor), Signs::GT, Syntax::number(0)).into()])
        }));
        let last = actions.pop().unwrap_or_default();
        let others = Phrase(actions.into_iter().flat_map(|own| phrase("@, ", [own]).0).collect());
        let lead = phrase("After @@, @ becomes", [others.within("@and "), last, cited]);
        self.state(lead, &plan.shown[id]);
        Ok(())
    }
}
