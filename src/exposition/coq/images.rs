//! The terms and formulas of the assertions, each with the proof that relates it to its image in the steps.
//!
//! They are translated as the elaborator translates them, so each `ite`, quotient and root gets the variable that the
//! steps have for it.

use super::development::{Development, TRUE};
use super::equivalence::{Equivalence, Hole, OpenTerm};
use super::hypotheses::Hypotheses;
use super::spelling::{radical, signs_name};
use super::stated::StatedHead;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Signs, Term};

/// A real term, and the polynomial that it equals.
#[derive(Clone)]
pub struct RealImage {
    pub term: OpenTerm,
    pub poly: Poly,
}

/// A formula, and the proof that a proposition is equivalent to its normal form.
pub type PropositionImage = (Formula, Equivalence);

fn polynomial(term: Term) -> Limited<Poly> {
    if let Term::Poly(poly) = term { Ok(poly) } else { Err(Stop::Incomplete) }
}

impl RealImage {
    pub fn negative(&self) -> RealImage {
        RealImage {
            term: OpenTerm { text: format!("(Ropp {})", self.term.text), ..self.term.clone() },
            poly: -&self.poly,
        }
    }

    /// The two terms with the operator between them, which together have the value `poly`.
    pub fn combined(mut self, operator: char, other: RealImage, poly: Poly) -> RealImage {
        self.term.text = format!("({} {operator} {})", self.term.text, other.term.text);
        self.term.holes.extend(other.term.holes);
        RealImage { poly, ..self }
    }
}

impl Development<'_> {
    /// The polynomial of a term as a text, and the proof that the term equals that text.
    fn evaluated(&mut self, real: &RealImage) -> Hole {
        let value = self.multiple(&real.poly);
        Hole { proof: self.equation(&real.term, &value), value }
    }

    /// The term of which `proof` shows that it equals the polynomial.
    fn hole(&mut self, poly: Poly, proof: &str) -> Limited<RealImage> {
        let (name, value) = (self.fresh("z"), self.multiple(&poly));
        let proof = format!("({proof} : _ = {value})");
        self.check(&proof)?;
        Ok(RealImage {
            term: OpenTerm { text: name.clone(), holes: [(name, Hole { value, proof })].into(), tactic: None },
            poly,
        })
    }

    /// Gives its value to the variable of a term. Returns its name, unless it has been given the value before.
    fn introduce(&mut self, poly: &Poly, stem: &str, value: &str) -> Limited<Option<(Var, String)>> {
        let var = poly.as_var().ok_or(Stop::Incomplete)?;
        Ok(self.announce(var, stem).is_ok().then(|| (var, self.define(var, value))))
    }

    /// Records that the condition implies `has signs text`, where the text has the value `poly`. `proof` derives that
    /// from the proof of the condition.
    fn imply(
        &mut self,
        var: Var,
        condition: &Equivalence,
        (signs, text, poly): (Signs, String, Poly),
        proof: &dyn Fn(&str) -> String,
    ) -> Limited<()> {
        let conclusion = self.atom(&poly, signs);
        let denial = self.denial(vec![condition.claim, !conclusion], |this, facts: &mut Hypotheses| {
            if !facts.is_contradictory() {
                let given = format!("(backward {} {})", condition.proof, this.proof(facts, condition.claim)?);
                let proof = format!("({} : has {} {text})", proof(&given), signs_name(signs));
                this.learn(facts, signs, &text.into(), &poly, &proof);
            }
            Ok(())
        })?;
        self.meanings.entry(var).or_default().push(denial);
        Ok(())
    }

    pub fn quotient(&mut self, dividend: RealImage, divisor: RealImage) -> Limited<RealImage> {
        let poly =
            polynomial(self.store.quotient(Term::Poly(dividend.poly.clone()), Term::Poly(divisor.poly.clone()))?)?;
        let below = self.evaluated(&divisor);
        if divisor.poly.is_constant() && !divisor.poly.is_zero() {
            let is_numeral = divisor.term.holes.is_empty() && divisor.term.text == below.value;
            let divisor = if is_numeral { divisor } else { self.hole(divisor.poly, &below.proof)? };
            return Ok(dividend.combined('/', divisor, poly));
        }
        let above = self.evaluated(&dividend);
        if let Some((var, name)) = self.introduce(&poly, "quotient", &format!("{} / {}", above.value, below.value))? {
            let domain = self.atom_of(Signs::NE, &below.value.clone().into(), &divisor.poly, None);
            let text = format!("({name} * {} - {})", below.value, above.value);
            let graph = (Signs::EQ, text, &poly.checked_mul(&divisor.poly)? - &dividend.poly);
            self.imply(var, &domain, graph, &|given| format!("quotient_meaning {} {given}", above.value))?;
        }
        self.hole(poly, &format!("f_equal2 Rdiv {} {}", above.proof, below.proof))
    }

    pub fn radical(&mut self, base: &RealImage, exponent: &Rat, is_sqrt: bool) -> Limited<RealImage> {
        let poly = polynomial(self.store.root(&Term::Poly(base.poly.clone()), exponent, is_sqrt)?)?;
        let Hole { value, proof } = self.evaluated(base);
        if let Some((var, name)) = self.introduce(&poly, "root", &radical(&value, exponent))? {
            let [count, degree] =
                [exponent.num(), exponent.den()].map(|own| own.small().unwrap_or(1).unsigned_abs() as u32);
            let (left, right) = (poly.checked_pow(degree)?, base.poly.checked_pow(count)?);
            let is_direct = exponent.sign() > 0;
            let (power, raised) = match is_direct && count == 1 {
                true => (value.clone(), "".into()),
                false => (format!("{value} ^ {count}"), format!("power {count}")),
            };
            let inverse = || Ok::<_, Stop>(&left.checked_mul(&right)? - &Poly::constant(1));
            let (signs, lemma, text, graph) = match is_direct {
                _ if degree == 1 => {
                    (Signs::NE, "quotient_meaning 1".into(), format!("{name} * {power} - 1"), inverse()?)
                }
                true => {
                    let lemma = if (count, degree) == (1, 2) {
                        "sqrt_meaning".into()
                    } else {
                        format!("root_meaning {}", degree - 1)
                    };
                    (Signs::GE, lemma, format!("{name} ^ {degree} - {power}"), &left - &right)
                }
                false => (
                    Signs::GT,
                    format!("inverse_root_meaning {}", degree - 1),
                    format!("{name} ^ {degree} * {power} - 1"),
                    inverse()?,
                ),
            };
            let domain = self.atom_of(signs, &value.into(), &base.poly, None);
            let meaning = |given: &str| format!("({lemma} (weaken {} ({raised} {given}) eq_refl))", signs_name(signs));
            let graph = (Signs::EQ, format!("({text})"), graph);
            if degree == 1 {
                self.imply(var, &domain, graph, &meaning)?;
            } else {
                self.imply(var, &domain, (Signs::GE, name, poly.clone()), &|given| {
                    format!("proj1 {}", meaning(given))
                })?;
                self.imply(var, &domain, graph, &|given| format!("proj2 {}", meaning(given)))?;
            }
        }
        self.hole(poly, &format!("f_equal (fun x : R => {}) {proof}", radical("x", exponent)))
    }

    /// A real `ite`. `lemma` is an equation whose right side is that `ite`, if the term is written in another way.
    pub fn choice(
        &mut self,
        (formula, test): PropositionImage,
        branches: [&RealImage; 2],
        lemma: Option<&str>,
    ) -> Limited<RealImage> {
        let [then, otherwise] = branches.map(|branch| Term::Poly(branch.poly.clone()));
        let poly = polynomial(self.store.ite(&formula, then, otherwise)?)?;
        let [then, otherwise] = branches.map(|branch| self.evaluated(branch));
        let values = format!("{} {}", then.value, otherwise.value);
        let mut proof = format!("ite_parts {} {} {}", test.proof, then.proof, otherwise.proof);
        match formula.as_const() {
            Some(value) if test.claim != if value { TRUE } else { !TRUE } => return Err(Stop::Incomplete),
            Some(true) => proof = format!("eq_trans ({proof}) (ite_true {values} I)"),
            Some(false) => proof = format!("eq_trans ({proof}) (@ite_false (~ True) {values} (fun h => h I))"),
            None if branches[0].poly == branches[1].poly => proof = format!("eq_trans ({proof}) (ite_same _ _)"),
            None => {
                let condition = self.text(test.claim);
                if let Some((var, name)) = self.introduce(&poly, "choice", &format!("ite ({condition}) {values}"))? {
                    let same = self.unchanged(test.claim);
                    let cases = [(same.clone(), "ite_true", then), (self.negation(same), "ite_false", otherwise)];
                    for ((case, lemma, branch), real) in cases.into_iter().zip(branches) {
                        let equation = (Signs::EQ, format!("({name} - {})", branch.value), &poly - &real.poly);
                        self.imply(var, &case, equation, &|given| format!("of_equation ({lemma} {values} {given})"))?;
                    }
                }
            }
        }
        self.hole(poly, &lemma.map_or(proof.clone(), |lemma| format!("eq_trans ({lemma}) ({proof})")))
    }

    pub fn comparison(&mut self, signs: Signs, left: &RealImage, right: &RealImage) -> PropositionImage {
        let lemma = match signs {
            Signs::LT => "less",
            Signs::LE => "at_most",
            Signs::EQ => "equals",
            Signs::GE => "at_least",
            Signs::GT => "greater",
            _ => "differs",
        };
        let RealImage { term, poly } = left.clone().combined('-', right.clone(), &left.poly - &right.poly);
        let atom = self.atom_of(signs, &term, &poly, None).after(&format!("chain ({lemma} _ _)"));
        (Formula::sign(poly, signs), atom)
    }

    pub fn not(&self, (formula, equivalence): PropositionImage) -> PropositionImage {
        (formula.negated(), self.negation(equivalence))
    }

    /// A conjunction, a disjunction, or a chain of implications.
    pub fn junction(&mut self, head: &StatedHead, parts: Vec<PropositionImage>) -> Limited<PropositionImage> {
        let last = parts.len() - 1;
        let (lemma, first_negated) = match head {
            StatedHead::And => ("and_parts", usize::MAX),
            StatedHead::Or => ("not_or_parts", 0),
            _ => ("not_implies_parts", last),
        };
        let parts =
            parts.into_iter().enumerate().map(|(at, part)| if at >= first_negated { self.not(part) } else { part });
        let (formulas, parts): (Vec<Formula>, Vec<Equivalence>) = parts.unzip();
        let whole = (Formula::join(Mode::All, formulas), self.conjunction(lemma, parts)?);
        if matches!(head, StatedHead::And) {
            return Ok(whole);
        }
        let (formula, twice_negated) = self.not(whole);
        Ok((formula, twice_negated.after("not_not")))
    }
}
