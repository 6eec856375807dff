//! The sentences for the algebraic steps: identities, the signs of terms, and squaring.

use super::addends::{Addend, Base, syntax};
use super::document::{Phrase, listed, phrase};
use super::identity::Equation;
use super::page::{Page, adjective};
use super::plan::{EVIDENT_PREMISES, is_about};
use super::signs::{KnownSigns, minimal};
use crate::algebra::Poly;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Prim, Signs};
use crate::notation::{Syntax, SyntaxKind};
use crate::proof::Expression;

/// An identity with more characters than this is described instead of printed.
const MAX_IDENTITY: usize = 2000;
/// The most inequalities of the means that are stated one by one.
const MAX_MEANS: usize = 3;
const MEANS: &str = "the inequality of the arithmetic and geometric means";

/// What a step arrives at.
#[derive(Clone)]
pub enum Upshot {
    Fact(Formula),
    Contradiction,
    /// The last goal of a direct proof.
    Goal(Formula),
}

/// A step that is being told: what is known, and what follows.
pub struct Inference {
    pub premises: Vec<Formula>,
    pub upshot: Upshot,
}

impl Inference {
    pub fn conclusion(&self) -> Option<&Formula> {
        if let Upshot::Fact(formula) | Upshot::Goal(formula) = &self.upshot { Some(formula) } else { None }
    }

    /// Some premises and the negated conclusion. With all premises, they contradict each other.
    fn hypotheses(&self, premises: &[Formula]) -> KnownSigns {
        KnownSigns::of(premises.iter().chain(&self.conclusion().map(Formula::negated)))
    }

    /// The premises that are about the polynomial, and the others.
    fn split(&self, poly: Option<&Prim>) -> (Vec<Formula>, Vec<Formula>) {
        self.premises.iter().cloned().partition(|own| own.as_atom().is_some_and(|atom| Some(&atom.poly) == poly))
    }
}

/// The sum of the terms of a polynomial that have positive coefficients.
fn positive_part(poly: &Poly) -> Poly {
    Poly::from_terms(poly.terms().iter().filter(|term| term.1.sign() > 0).cloned())
}

impl Page<'_> {
    /// Writes a sentence that starts with `reason`, if there is one, and that leads from the premises to the upshot.
    pub fn conclude(&mut self, reason: Phrase, inference: &Inference) {
        let cited = self.cite_all(inference.premises.iter().cloned());
        let lead = match reason.is_empty() {
            true if cited.is_empty() => "We get".into(),
            true => phrase("From @ we get", [cited.clone()]),
            false => phrase("@,@ we get", [reason.clone(), cited.clone().within(" from @")]),
        };
        match &inference.upshot {
            Upshot::Fact(conclusion) => self.state(lead, conclusion),
            Upshot::Contradiction => self.say(phrase("@ a contradiction.", [lead])),
            Upshot::Goal(goal) => {
                let start =
                    if reason.is_empty() { self.subject(goal) } else { phrase("@, @", [reason, self.mention(goal)]) };
                let end = if cited.is_empty() { "holds".into() } else { cited.within("follows from @") };
                self.say(phrase("@ @.", [start, end]));
            }
        }
    }

    /// Tells a step that compares the sign of a polynomial with the signs of its terms.
    pub fn by_terms(&mut self, poly: &Poly, inference: &Inference) {
        let primitive = (!poly.is_constant()).then(|| Prim::new(poly.clone()).0);
        let (own, others) = inference.split(primitive.as_ref());
        let [cited, others] = [own, others].map(|formulas| self.cite_all(formulas));
        let hypotheses = inference.hypotheses(&inference.premises);
        let labelled = primitive.as_ref().and_then(|own| Some((own, self.names.label(own)?)));
        let observation = labelled.and_then(|(poly, (label, sign))| {
            let signs = hypotheses.termwise(poly).times(sign);
            let wrong = match signs {
                Signs::GT | Signs::GE => "negative",
                Signs::LT | Signs::LE => "positive",
                _ => return None,
            };
            let strict = if hypotheses.stated(poly).contains(0) { ", and not all are zero" } else { "" };
            Some(phrase("no term of @ is @@", [label.into(), wrong.into(), strict.into()]))
        });
        let is_written = primitive.as_ref().is_some_and(|own| self.names.written.contains_key(own));
        let terms = Phrase::from(if is_written { "the signs of its expanded terms" } else { "the signs of its terms" });
        match (&inference.upshot, observation) {
            (Upshot::Goal(goal), observation) if inference.conclusion().is_some_and(|own| is_about(own, poly)) => {
                let reason = observation.map_or(terms.within("by @"), |own| own.within("because @"));
                let subject = self.subject(goal);
                self.say(phrase("@ holds @@.", [subject, reason, others.within(" for @")]));
            }
            (Upshot::Contradiction, Some(observation)) => {
                self.say(phrase("But @@. This contradicts @.", [observation, others.within(" for @"), cited]))
            }
            (Upshot::Contradiction, None) if !cited.is_empty() => {
                self.say(phrase("But @ is impossible@, by @.", [cited, others.within(" for @"), terms]))
            }
            _ => self.conclude("By the signs of the terms".into(), inference),
        }
    }

    /// Tells that `difference + less > less`, where `less` is not negative, is squared. In a direct proof the negation
    /// of that premise is the goal.
    pub fn by_squaring(&mut self, [difference, less]: [&Poly; 2], inference: &Inference, conclusion: &Formula) {
        let (own, others) = inference.split(Some(&Prim::new(difference.clone()).0));
        let equations = others.into_iter().filter(|own| own.as_atom().is_some_and(|atom| atom.signs == Signs::EQ));
        let using = self.cite_all(equations);
        self.introduce(&[difference.vars(), less.vars()].concat());
        let signs = KnownSigns::of(&own).stated(difference);
        let number = less.as_constant();
        let [greater, less] = [&(difference + less), less].map(|own| self.names.poly(own));
        if !self.denials.contains(conclusion) {
            let chain = SyntaxKind::Chain(Box::new(greater), vec![(signs, less), (Signs::GE, Syntax::number(0))]);
            let lead = phrase("Squaring @@ gives", [Syntax::from(chain).into(), using.within(" and using @")]);
            return self.state(lead, conclusion);
        }
        let square = |side: &Syntax| Syntax::power(side.clone(), Syntax::number(2));
        let bound = number.as_ref().map_or_else(|| square(&less), |number| Syntax::number(number.pow(2)));
        let squared = Syntax::relation(square(&greater), !signs, bound);
        self.say(match number {
            Some(_) => "It suffices to show that".into(),
            None => phrase(
                "Since @, it suffices to show that",
                [Syntax::relation(less, Signs::GE, Syntax::number(0)).into()],
            ),
        });
        self.display(squared, None);
        let lead = if using.is_empty() { "Multiplied out, this is".into() } else { using.within("By @, this is") };
        self.state(lead, &conclusion.negated());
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
        let inequality = |poly: &&Poly| {
            let positive = positive_part(poly);
            Syntax::relation(self.names.poly(&positive), Signs::GE, self.names.poly(&(&positive - poly)))
        };
        self.say(phrase("By @, @@.", [MEANS.into(), listed(shown.iter().map(inequality)), rest.into()]));
    }

    /// The reason for a step whose identity is not worth a display. It is empty if the step is evident.
    fn instead_of(&self, equation: &Equation, inference: &Inference) -> Option<Phrase> {
        let hypotheses = inference.hypotheses(&inference.premises);
        let is_multiple = |own: &Addend| match (&own.factors[..], own.mono.degree()) {
            ([(Base::Poly(poly), 1)], 0) => hypotheses.stated(poly) != Signs::ANY,
            (factors, degree) => factors.is_empty() && degree <= 1,
        };
        if inference.premises.len() <= EVIDENT_PREMISES && equation.left.iter().chain(&equation.right).all(is_multiple)
        {
            return Some(Phrase::default());
        }
        if let [Addend { factors, mono, .. }] = &equation.right[..]
            && let [(Base::Mean(poly), 1)] = &factors[..]
            && equation.is_solved()
            && mono.is_one()
        {
            return Some(phrase(
                "By @ for the terms of @",
                [MEANS.into(), self.names.poly(&positive_part(poly)).into()],
            ));
        }
        let [left, right] = [&equation.left, &equation.right].map(|side| syntax(side, &self.names).to_string());
        (left == right).then(|| {
            if inference.premises.len() <= 1 && left.contains("^2") {
                "Since squares are not negative".into()
            } else {
                Phrase::default()
            }
        })
    }

    pub fn by_identity(&mut self, expression: &Expression, inference: Inference, budget: &Budget) -> Limited<()> {
        let mut vars = vec![];
        let expression =
            expression.map(&mut |poly| self.names.shown(poly).inspect(|shown| vars.extend(shown.vars())))?;
        vars.sort_unstable();
        vars.dedup();
        self.introduce(&vars);
        let wanted = inference.conclusion().and_then(Formula::as_atom).map(|atom| &atom.poly);
        let hypotheses = inference.hypotheses(&inference.premises);
        let equation = match Equation::of(&expression, wanted, &hypotheses, &self.names, budget) {
            Ok(equation) if equation.length() <= MAX_IDENTITY => equation,
            Ok(_) | Err(Stop::TooLarge) => {
                self.omissions += 1;
                let reason = "By an identity between sums of products with known signs, which is too long to print";
                self.conclude(reason.into(), &inference);
                return Ok(());
            }
            Err(stop) => return Err(stop),
        };
        let suffices = |premises: &[Formula]| equation.is_impossible(&inference.hypotheses(premises));
        let premises = minimal(inference.premises.clone(), suffices).unwrap_or_else(|| inference.premises.clone());
        let inference = Inference { premises, upshot: inference.upshot };
        match self.instead_of(&equation, &inference) {
            Some(reason) => self.conclude(reason, &inference),
            None => {
                let hypotheses = inference.hypotheses(&inference.premises);
                if [&equation.left, &equation.right].iter().any(|side| hypotheses.of_sum(side) == Signs::NONE) {
                    // A hypothesis contradicts the signs of its own terms, so the identity would explain nothing.
                    self.conclude("By the signs of the terms".into(), &inference);
                } else if equation.is_impossible(&hypotheses) || equation.has_no_common_zero(&hypotheses)? {
                    self.by_equation(&equation, &inference);
                } else {
                    self.omissions += 1;
                    self.conclude("By an identity whose signs are left to the certificate".into(), &inference);
                }
            }
        }
        Ok(())
    }

    /// Displays an identity, and says why the signs of its sides give the upshot.
    fn by_equation(&mut self, equation: &Equation, inference: &Inference) {
        let hypotheses = inference.hypotheses(&inference.premises);
        let (own, others) = inference.split(equation.pivot.as_ref());
        let [own, others] = [own, others].map(|formulas| self.cite_all(formulas));
        let since = others.within(", since @");
        let wanted = inference.conclusion().map(|own| own.as_atom().map(|atom| &atom.poly));
        let is_plain = equation.is_solved()
            && equation.is_impossible(&hypotheses)
            && wanted.is_none_or(|poly| poly == equation.pivot.as_ref());
        match (&inference.upshot, is_plain) {
            (Upshot::Goal(goal), true) => {
                let subject = self.subject(goal);
                self.say(phrase("@ follows from the identity", [subject]));
            }
            (Upshot::Contradiction, true) => self.say("But we have the identity".into()),
            _ => self.say("Consider the identity".into()),
        }
        let [left, right] = [&equation.left, &equation.right].map(|side| syntax(side, &self.names));
        self.display(Syntax::relation(left, Signs::EQ, right), None);
        self.state_means(equation);
        let [left, right] =
            [&equation.left, &equation.right].map(|side| Phrase::from(adjective(hypotheses.of_sum(side))));
        if is_plain {
            if !equation.right.is_empty() {
                self.say(phrase("The right side is @@.", [right, since]));
            }
            return match &inference.upshot {
                Upshot::Fact(conclusion) => self.state(phrase("So@", [own.within(", with @,")]), conclusion),
                Upshot::Contradiction => self.say(phrase("This contradicts @.", [own])),
                Upshot::Goal(_) => {}
            };
        }
        // If the signs allow both sides to be zero, the caller has checked that the addends have no common zero.
        let is_definite = !equation.is_impossible(&hypotheses);
        let own = own.within(" by @");
        let Some(conclusion) = inference.conclusion() else {
            return self.say(match is_definite {
                true => phrase("So@ the terms on the right are all zero. But they have no common zero@.", [own, since]),
                false => phrase(
                    "The left side is @@, and the right side is @@. This is a contradiction.",
                    [left, own, right, since],
                ),
            });
        };
        let denial = match self.inline(&conclusion.negated()) {
            Some(denial) => phrase("If @, then", [denial.into()]),
            None if matches!(inference.upshot, Upshot::Goal(_)) => {
                phrase("If @ is false, then", [self.mention(conclusion)])
            }
            None => "Unless the next formula holds,".into(),
        };
        self.say(match is_definite {
            true => phrase(
                "@@ the terms on the right are all zero. But they have no common zero then@.",
                [denial, own, since],
            ),
            false => phrase(
                "@ the left side is @@ and the right side is @@. That is impossible.",
                [denial, left, own, right, since],
            ),
        });
        if let Upshot::Fact(conclusion) = &inference.upshot {
            self.state("So".into(), conclusion);
        }
    }
}
